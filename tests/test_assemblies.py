"""Branches, capacity and the clock, from a planner's files to the plan."""

import csv
import json
from pathlib import Path

import pytest

from islands import Job, Machine, Operation, Shop, Stop, load_result, read_shop, replay, solve
from islands.search.settings import SEARCHES
from islands.shop.generate.shops import generate_shop
from tests.helpers import assert_replays

pytestmark = pytest.mark.slow

CASES = Path(__file__).parent / "data/cases"
HEADER = ["job", "operation", "machine", "start", "end"]


def planned(command, shop, *words):
    """The rows of `schedule.csv`."""
    quickly = "objectives=[makespan]", "runtime=threads", "stop.generations=2", "out=run"
    status, _, error = command("solve", shop, *quickly, *words)
    assert (status, error) == (0, "")
    return list(csv.DictReader(Path("run/schedule.csv").read_text().splitlines()))


@pytest.mark.parametrize(
    ("case", "last"),
    [
        ("branches", [("7", "10")]),
        ("sub-orders", [("5", "8")]),
        ("three-benches", [("0", "1")] * 3 + [("1", "2")]),
        ("plating", [("2026-03-09 09:00", "2026-03-09 10:00")]),
        (
            "own-shifts",
            [("2026-03-02 06:00", "2026-03-02 10:00"), ("2026-03-02 14:00", "2026-03-02 18:00")],
        ),
        ("dated-shift", [("2026-03-02 06:00", "2026-03-02 10:00")]),
        ("saturday", [("2026-03-06 08:00", "2026-03-07 10:00")]),
        ("holiday", [("2026-03-02 08:00", "2026-03-04 16:00")]),
        ("lunch", [("2026-03-02 08:00", "2026-03-02 13:30")]),
        ("start-in-downtime", [("20", "23")]),
    ],
)
@pytest.mark.parametrize("kind", ["", "tables", "shop.xlsx", "shop.json"])
def test_the_last_work_of_a_small_shop_in_any_format(command, case, last, kind):
    if kind:
        assert command("convert", CASES / case, kind)[0] == 0
    rows = planned(command, kind or CASES / case)
    spans = sorted((row["planned_start"][:16], row["planned_end"][:16]) for row in rows)
    assert spans[-len(last) :] == last


def test_steps_and_positions_are_both_recorded(command):
    rows = planned(command, CASES / "branches")
    assert {(row["operation"], row["step"]) for row in rows} == {(n, f"{n}0") for n in "1234"}
    (solution,) = json.loads(Path("run/result.json").read_text())["solutions"]
    assert solution["operations"] in ([0, 1, 2, 3], [0, 2, 1, 3])
    assert load_result("run").timetable().values["makespan"] == 10


@pytest.mark.parametrize("search", SEARCHES)
def test_every_search_plans_overhauls(search):
    shop = generate_shop(6, 8, 1, branches=True)
    result = solve(shop, Stop(4), search=search)
    assert_replays(result)
    assert any(len(before) > 1 for job in shop.jobs for before in job._predecessors)
    assert solve(read_shop(CASES / "sub-orders"), Stop(2), search=search).values[0, 0] == 8


def test_an_outside_process_has_no_queue_and_no_say_in_the_loads():
    jobs = [Job(name, [{"Bench": 1}, {"Plater": 50}]) for name in "AB"]
    machines = [Machine("Bench"), Machine("Plater", 1, 9, 2, capacity="unlimited")]
    values = replay(Shop(jobs, machines), [0, 1, 0, 1], [0, 0, 1, 1]).values
    assert [values[name] for name in ("makespan", "load_balance", "max_workload")] == [52, 0, 2]
    assert [values[name] for name in ("cost", "energy", "total_workload")] == [200, 100, 102]


def test_the_simulation_waits_for_the_later_of_two_branches():
    parts = [Operation({name: (0, 0, 1)}, after=()) for name in "AB"]
    job = Job("J", [*parts, Operation({"A": 1}, after=[1, 2])])
    risk = solve(Shop([job]), Stop(0)).recommended.risk
    medians = [2 - (1 - share**0.5) ** 0.5 for share in (0.5, 0.9)]  # Both parts are done by then.
    assert risk == pytest.approx((1, *medians, 2), abs=0.01)


def test_planning_again_with_one_branch_begun():
    shop = read_shop(CASES / "branches")
    earlier = solve(shop, Stop(1), objectives=["makespan"])
    progress = [HEADER, ["Pump", 10, "Bench", 0, 2], ["Pump", 30, "Mill", 3, ""]]
    result = solve(shop, Stop(1), progress=progress, now=4, warm_start=earlier)
    assert [(t.step, t.planned_start, t.planned_end) for t in result.timetable().tasks] == [
        ("10", 0, 2),
        ("30", 3, 7),
        ("20", 4, 9),
        ("40", 9, 12),
    ]


def test_several_jobs_may_be_at_the_plater_when_planning_again():
    jobs = [Job(name, [{"Plater": 9}, {"Bench": 1}]) for name in "AB"]
    shop = Shop(jobs, [Machine("Plater", capacity="unlimited"), Machine("Bench")])
    progress = [HEADER, ["A", 1, "Plater", 0, ""], ["B", 1, "Plater", 3, ""]]
    best = solve(shop, Stop(1), objectives=["makespan"], progress=progress, now=4).recommended
    assert (best.values["makespan"], best.risk.p90) == (13, 13)
