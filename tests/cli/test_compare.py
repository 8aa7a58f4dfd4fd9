import csv
from pathlib import Path

import numpy as np
import pytest

from islands import Job, Shop, Stop, solve
from islands.report.comparison.ranks import holm, mean_ranks, rank_tests
from islands.report.comparison.scores import Entry, Problem, Scored
from islands.report.comparison.tables import Table, statistics
from islands.report.comparison.writing import as_latex


def scored(name="shop", **fronts):
    entries = [
        Entry(key, "", "", np.array(front, float)) for key, own in fronts.items() for front in own
    ]
    return Scored(Problem(name, ("a", "b"), entries))


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_runs_far_behind_the_best_are_still_told_apart():
    shop = scored(good=[[[0, 1], [1, 0]]], poor=[[[8, 8]], [[10, 10]]])
    whole = 11 * 11 - 1
    assert shop.by_settings("hypervolume") == {
        "good": [1],
        "poor": pytest.approx([9 / whole, 1 / whole]),
    }
    assert shop.by_settings("igd_plus")["poor"][0] == pytest.approx(np.hypot(0.8, 0.7))


def test_the_statistics_and_holms_correction():
    assert statistics([1, 2, 3, 6]) == pytest.approx(
        {
            "mean": 3,
            "sd": (14 / 3) ** 0.5,
            "median": 2.5,
            "q1": 1.75,
            "q3": 3.75,
            "min": 1,
            "max": 6,
        }
    )
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])
    assert mean_ranks({"a": np.array([1, 5]), "b": np.array([2, 5])}) == {"a": 1.25, "b": 1.75}


def test_rank_tests_within_and_across_shops():
    def runs(least):
        return [[[least + seed, least + seed]] for seed in range(6)]

    shops = [scored(str(n), x=runs(0), y=runs(10 + n), z=runs(10 + n)) for n in range(8)]
    found = {
        (f.shop, f.test, f.first, f.second): f
        for f in rank_tests(shops)
        if f.indicator == "hypervolume"
    }
    within, across = found["0", "Mann-Whitney", "x", "y"], found["all shops", "Wilcoxon", "x", "z"]
    assert (within.p, within.p_holm, within.better) == (
        pytest.approx(2 / 924),
        pytest.approx(6 / 924),
        "x",
    )
    assert (across.p_holm, across.better) == (pytest.approx(3 * 2 / 2**8), "x")
    assert (
        found["0", "Mann-Whitney", "y", "z"].p,
        found["all shops", "Wilcoxon", "y", "z"].better,
    ) == (1, "")
    assert found["all shops", "Friedman", "", ""].p == pytest.approx(3 / 3**8, rel=0.3)


def test_names_stay_text_in_latex():
    text = as_latex([Table("T", "5%", ["a_b"], [["[\\input{x} & $"]], 1)])
    assert r"{[}\textbackslash{}input\{x\} \& \$ \\" in text and r"a\_b" in text and r"5\%" in text


@pytest.fixture
def ours(command):  # noqa: ARG001 - the files go in its folder.
    shop = Shop([Job("A", [{"M": 4, "N": 5}]), Job("B", [{"M": 3}])])  # Its front: (5, 8), (7, 7).
    solve(shop, Stop(2), objectives=["makespan", "total_workload"], out="ours", pictures=False)


@pytest.mark.usefixtures("ours")
def test_another_optimisers_fronts_a_reference_front_and_a_reference_point(command):
    Path("nsga.csv").write_text("seed,total_workload,makespan\n1,8,6\n2,9,9\n2,8,12\n")
    Path("tabu-3.csv").write_text("7;7,5\n")
    Path("best.csv").write_text("makespan,total workload\n4,6\n")
    words = "ours", "nsga.csv", "tabu-3.csv", "--reference", "best.csv", "--ref-point"
    status, out, _ = command("compare", *words, "total_workload=10,makespan=10")
    assert (status, "10; 10" in out) == (0, True)
    found = [
        (r["settings"], r["seed"], float(r["hypervolume_raw"])) for r in rows_of("ours/runs.csv")
    ]
    assert found == [("islands", "1", 13), ("nsga", "1", 8), ("nsga", "2", 1), ("tabu", "3", 7.5)]
    assert float(rows_of("ours/compare.csv")[1]["hypervolume_mean"]) == 4.5 / 24
    assert all(
        Path("ours", name).exists() for name in ("compare.tex", "time.png", "evaluations.png")
    )
    assert "3 of the runs have no schedule within" in command("compare", *words, "6,9")[2]


@pytest.mark.usefixtures("ours")
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("makespan,cost\n1,2\n", "f.csv: expected the columns makespan, total_workload"),
        ("makespan,total_workload\n1,nan\n", "f.csv, row 2: total_workload: expected a number"),
        ("makespan,total_workload\n1\n", "f.csv, row 2: expected 2 cells"),
        ("shop,makespan,total_workload\nmk01,1,2\n", "which of ours it is for, got 'mk01'"),
        ("", "f.csv: "),
    ],
)
def test_a_bad_front(command, text, message):
    Path("f.csv").write_text(text)
    status, _, error = command("compare", "ours", "f.csv")
    assert (status, message in error) == (2, True), error
