"""The comparison's tests and tables, on figures whose answers can be counted by hand."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest

from islands import Stop, load_result, solve
from islands.report.comparison import exact

stats = pytest.importorskip("scipy.stats", reason="needs the extra `stats`")


def test_ties_do_not_make_three_runs_enough():
    assert exact.mann_whitney(np.full(3, 40.0), np.full(3, 41.0)) == pytest.approx(2 / 20)
    assert exact.wilcoxon(np.full(5, 40.0), np.full(5, 41.0)) == 2 / 32
    assert exact.wilcoxon(np.ones(5), np.ones(5)) == exact.mann_whitney(np.ones(2), np.ones(3)) == 1
    assert exact.kruskal_wallis([np.full(2, n) for n in (1.0, 2, 3)]) == pytest.approx(6 / 90)
    assert exact.friedman([np.full(3, n) for n in (1.0, 2, 3)]) == pytest.approx(6 / 216)


@pytest.mark.parametrize("seed", range(8))
def test_each_p_is_that_of_all_permutations(seed):
    first, second = np.random.default_rng(seed).integers(5, size=(2, 6)).astype(float)
    every = stats.PermutationMethod()
    assert exact.mann_whitney(first, second[1:]) == pytest.approx(
        stats.mannwhitneyu(first, second[1:], method=every).pvalue
    )
    gaps = (first - second)[first != second]
    assert exact.wilcoxon(first, second) == pytest.approx(stats.wilcoxon(gaps, method=every).pvalue)


def test_the_critical_difference_is_demsars():
    assert exact.critical_difference(4, 14, 0.05) == pytest.approx(1.25, abs=0.005)


def rows(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def test_a_rivals_dominated_rows_change_nothing_and_its_effort_is_kept(command, paper):
    solve(paper, Stop(1), objectives=["makespan", "cost"]).save("run")
    front = "makespan,cost,seconds,evaluations\n70,9000,2.5,800\n"
    found = []
    for text in front, f"{front}900,90000,1,10\n":
        Path("rival.csv").write_text(text)
        assert command("compare", "run", "rival.csv", "--out", "c")[0] == 0
        found.append(rows("c/runs.csv"))
    assert found[0] == found[1]
    assert (found[0][1]["search_seconds"], found[0][1]["evaluations"]) == ("2.5", "800")
    assert Path("c/fronts.png").exists() and Path("c/attainment.png").exists()


def test_gaps_targets_and_wins(command):
    for name, time in (("a", 40), ("b", 50)):
        Path(f"{name}.fjs").write_text(f"1 1 1\n1 1 1 {time}\n")
    words = "seed=1,2,3", "objectives=[makespan]", "runtime=threads", "pictures=false", "out=s"
    assert command("solve", "a.fjs", "b.fjs", *words)[0] == 0
    lines = [
        f"{shop},{seed},{value}" for seed in (1, 2, 3) for shop, value in (("a", 45), ("b", 50))
    ]
    lines = [f"{line},4" for line in lines] + [f"b,{seed},{50 + seed % 2},1" for seed in (1, 2, 3)]
    Path("rival.csv").write_text("\n".join(["shop,seed,makespan,seconds", *lines]))
    Path("best.csv").write_text("shop,lower_bound,best_known\nset/a.fjs,1,32\nb,1,50\nc,1,1\n")
    status, out, error = command("compare", "s", "rival.csv", "--best-known", "best.csv")
    assert status == 0
    assert [row["gap_makespan_mean"] for row in rows("s/compare.csv")] == ["25", "40.625", "0", "0"]
    ours, _, _, theirs = rows("s/targets.csv")
    assert (ours["reached"], ours["seconds"]) == ("0", "")
    assert (theirs["reached"], theirs["seconds"]) == ("3", "4")
    assert (
        int(rows("s/targets.csv")[2]["evaluations"]) == load_result("s/3-b,seed=1").run.evaluations
    )
    assert re.search("islands +rival +1 / 1 / 0 +0 / 2 / 0", out)
    assert "that takes 4 runs of each" in error and "that takes 6 shops" in error
    assert Path("s/ranks.png").exists()
