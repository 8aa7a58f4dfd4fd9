"""Looking into a run, limiting its evaluations, and starting it from any schedule."""

import json
from pathlib import Path

import pytest
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from islands import (
    InputError,
    Job,
    Scale,
    Shop,
    ShopWarning,
    Stop,
    load_result,
    read_shop,
    replay,
    resume,
    solve,
)

SMALL = Scale(2, 4)
TWO = Shop([Job("A", [{"M": 4, "N": 5}, {"N": 1}]), Job("B", [{"M": 3}])])


def test_a_running_run_is_reported_from_its_checkpoint(paper, command):
    seen = []

    def look(generation):
        if generation.number == 2:
            expected = generation.result()  # It also saves the checkpoint.
            (job,) = json.loads(command("status", "run", "--json")[1])["jobs"]
            seen.append(
                (job["state"], job["generation"], job["best"]["makespan"] == expected.values[0, 0])
            )
            assert "as of generation 2" in command("report", "run")[1]
            assert command("export", "run", "now.csv")[0] == 0
            assert load_result("run").solutions == expected.solutions

    solve(paper, Stop(0), scale=SMALL, out="run", pictures=False)  # Its result is then outdated.
    resume("run", Stop(3), callback=look)
    assert seen == [("running", 2, True)]
    assert "1 run: 1 finished" in command("status", "run")[1]


def test_the_run_ends_with_its_evaluations(paper, tmp_path):
    result = solve(
        paper,
        Stop(evaluations=500),
        search="paper_ga",
        scale=Scale(2, 40),
        out=tmp_path,
        pictures=False,
    )
    counts = json.loads((tmp_path / "result.json").read_text())["history_evaluations"]
    assert {len(row) for row in result.history} == {3 + len(result.objectives)}
    assert (result.run.stopped_by, counts[0], counts[-1]) == ("evaluations", 80, 500)
    board = EventAccumulator(str(tmp_path / "tensorboard")).Reload()
    assert [event.value for event in board.Scalars("speed/evaluations")] == counts
    bests = [board.Scalars(f"island_best_makespan/island_{n}")[-1].value for n in (1, 2)]
    assert (
        min(bests) == result.values[0, 0] and board.Scalars("island_seconds/island_2")[0].value > 0
    )


def test_going_on_in_a_folder_never_answers_another_question(command):
    Path("a.fjs").write_text("1 2 1\n1 2 1 3 2 2\n")
    line = "solve", "a.fjs", "runtime=threads", "pictures=false", "out=run", "resume=true"
    assert command(*line, "stop.generations=0")[0] == 0
    assert "Resuming" in command(*line, "stop.generations=1")[1]
    assert "seed was 1, and is now 2" in command(*line, "seed=2")[2]
    Path("a.fjs").write_text("1 2 1\n1 2 1 3 2 9\n")
    assert "the shop has changed" in command(*line)[2]


def test_elites_and_lag_from_python(paper, command):
    words = "search.elites=1", "archive.lag=1", "scale.islands=2", "scale.fish=4", "pictures=false"
    command("solve", *words, "stop.generations=3", "runtime=threads", "out=run")
    result = solve(paper, Stop(3), scale=SMALL, search_elites=1, archive_lag=1)
    assert (
        result.solutions
        == load_result("run").solutions
        != solve(paper, Stop(3), scale=SMALL).solutions
    )


def unchanged(shop, warm_start):
    result = solve(shop, Stop(0), objectives=["changes"], warm_start=warm_start, scale=Scale(1, 2))
    assert result.values.tolist() == [[0]]
    return sorted(
        (t.job, t.operation, t.machine, t.planned_start) for t in result.timetable().tasks
    )


@pytest.mark.parametrize(
    "given",
    [
        ([1, 0, 0], [0, 0, 1]),
        {"sequence": [1, 0, 0], "assignment": [0, 0, 1]},
        replay(TWO, [1, 0, 0], [0, 0, 1]),
        [
            ["job", "operation", "machine", "start"],
            ["A", 2, "N", 7],
            ["A", 1, "M", 3],
            ["B", 1, "M", 0],
        ],
        [
            {"job": j, "operation": o, "machine": m}
            for j, o, m in (("B", 1, "M"), ("A", 1, "M"), ("A", 2, "N"))
        ],
    ],
)
def test_a_warm_start_from_any_schedule(given):
    assert unchanged(TWO, given) == [("A", 1, "M", 3), ("A", 2, "N", 7), ("B", 1, "M", 0)]


@pytest.mark.parametrize("form", ["csv", "xlsx", "solution"])
def test_our_own_schedule_with_dates_people_and_routes_comes_back(tmp_path, form):
    shop = read_shop("example:overhauls")
    earlier = solve(shop, Stop(0), objectives=["makespan"], scale=Scale(1, 2))
    given = earlier.recommended
    if form != "solution":
        earlier.export(given := tmp_path / f"plan.{form}")
    result = solve(
        shop, Stop(0), objectives=["changes", "makespan"], warm_start=given, scale=Scale(1, 2)
    )
    assert result.values[0, 0] == 0 and result.values[0, 1] <= earlier.values[0, 0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (5, "warm_start: expected a result or its folder"),
        ("none.csv", "warm_start: none.csv: cannot be read"),
        (([0, 0], [0, 1]), "warm_start: "),
        (
            [{"job": "B", "operation": 1, "machine": "N"}],
            r"row \d: job B, operation 1: expected one of its machines",
        ),
        ([{"job": "B", "operation": 1, "machine": "M"}] * 2, "is also in row"),
        ([{"job": "Z", "operation": 1, "machine": "M"}], "has no operation of this shop"),
        ([{"makespan": 3}], "expected the columns job, operation, machine"),
    ],
)
def test_a_bad_warm_start(given, message):
    with pytest.raises(InputError, match=message):
        solve(TWO, Stop(0), warm_start=given)


def test_a_schedule_with_work_that_has_gone_and_without_new_work():
    rows = [{"job": job, "operation": 1, "machine": "M"} for job in "ZB"]
    with pytest.warns(ShopWarning, match="is left out of the warm start"):
        result = solve(TWO, Stop(0), objectives=["changes"], warm_start=rows)
    assert [task.status for task in result.timetable().tasks if task.job == "A"] == ["new", "new"]
