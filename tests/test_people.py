"""Operators and routes, on shops whose best schedule a reader can see."""

import csv
import json
from datetime import datetime, time
from pathlib import Path

import pytest

from islands import (
    Calendar,
    Downtime,
    InputError,
    Job,
    Machine,
    Operation,
    Operator,
    Shift,
    Shop,
    ShopWarning,
    Stop,
    Units,
    load_result,
    read_shop,
    replay,
    solve,
)
from islands.shop.generate.shops import generate_shop, with_operators, with_routes
from tests.helpers import assert_replays

TWO_JOBS = [Job("A", [{"Lathe": 4}]), Job("B", [{"Mill": 3}])]
TURNER = Operator("Turner", ["Lathe", "Mill"], 2)


def best(shop, objective="makespan", **settings):
    result = solve(shop, Stop(3), objectives=[objective], **settings)
    assert_replays(result)
    return result.recommended.values[objective]


def shaft(name="Pump", price=50, lead=2):
    repair, new = ({"choice": "Shaft", "route": route} for route in ("Repair", "Replace"))
    return Job(
        name,
        [
            Operation({"Bench": 1}, "Strip"),
            Operation({"Welder": 4}, "Weld", **repair),
            Operation({"Lathe": 3}, "Turn", **repair),
            Operation({"Supplier": lead}, "Buy", **new, cost=price),
            Operation({"Bench": 1}, "Assemble"),
        ],
    )


def test_one_person_does_one_thing_at_a_time_and_is_paid_for_it():
    shop = Shop(TWO_JOBS, operators=[TURNER])
    assert (best(shop), best(shop, "cost")) == (7, 14)
    assert best(Shop(TWO_JOBS, operators=[Operator("Turner", "Lathe")])) == 4


def test_times_differ_by_person():
    job = Job("A", [{"Lathe": 4, ("Lathe", "Learner"): 6}])
    shop = Shop([job], operators=[Operator("Turner", "Lathe", 3), Operator("Learner", "Lathe", 1)])
    result = solve(shop, Stop(2))
    assert (result.objectives, result.values.tolist()) == (("makespan", "cost"), [[4, 12], [6, 6]])
    assert result.timetable(result.best("cost")).tasks[0].operator == "Learner"


def test_work_pauses_while_its_operator_is_away_and_the_machine_idles():
    away = [Downtime(operator="Turner", start=1, end=6)]
    shop = Shop(
        TWO_JOBS[:1], [Machine("Lathe"), Machine("Mill")], operators=[TURNER], downtime=away
    )
    timetable = replay(shop, [0], [0])
    assert (timetable.makespan.expected, timetable.usage["Lathe"][:2]) == (9, (4, 5))
    assert timetable.operators["Turner"].cost == 8


def test_a_persons_shifts_do_not_change_working_time():
    shifts = [Shift("Mon", time(6), time(22)), Shift("Mon", time(14), time(23), operator="Turner")]
    calendar = Calendar(datetime(2026, 3, 2, 6), shifts)
    shop = Shop(TWO_JOBS, units=Units("h"), calendar=calendar, operators=[TURNER])
    assert best(shop) == 8 + 7


def test_the_front_trades_repair_against_replacement():
    result = solve(Shop([shaft()]), Stop(2))
    assert result.values.tolist() == [[4, 50], [9, 0]]
    fast, cheap = result.solutions
    assert (fast.operations.tolist(), cheap.operations.tolist()) == ([0, 3, 4], [0, 1, 2, 4])
    assert result.timetable(fast).routes == {("Pump", "Shaft"): "Replace"}
    assert result.orders(cheap)[0]["routes"] == {"Shaft": "Repair"}


def test_a_route_that_needs_a_dead_machine_is_not_taken():
    assert best(Shop([shaft()], downtime=[Downtime("Lathe", 0)]), "cost") == 50


@pytest.mark.parametrize("operations", [[0, 1, 4], [0, 1, 2, 3, 4], [0, 4]])
def test_a_schedule_takes_one_whole_route(operations):
    shop, machines = Shop([shaft()]), [[0, 1, 2, 3, 0][p] for p in operations]
    with pytest.raises(InputError, match="on one route of each choice"):
        replay(shop, [0] * len(operations), machines, operations=operations)


def test_a_schedule_names_its_people():
    shop = Shop(TWO_JOBS, operators=[TURNER, Operator("Miller", "Mill")])
    assert replay(shop, [0, 1], [0, 1], operators=[0, 1]).makespan.expected == 4
    for operators in (None, [1, 1]):
        with pytest.raises(InputError, match="expected as its operator Turner"):
            replay(shop, [0, 1], [0, 1], operators=operators)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Operation({"A": 1}, choice="Shaft"), "both a choice and a route"),
        (lambda: Job("J", [Operation({"A": 1}, choice="c", route="r")]), "at least two routes"),
        (lambda: Shop([Job("J", [{("Lathe", "Tuner"): 1}])], operators=[TURNER]), "Mill"),
        (
            lambda: Shop([*TWO_JOBS, Job("J", [{("Mill", "Tuner"): 1}])], operators=[TURNER]),
            "Turner",
        ),
        (lambda: Shop(TWO_JOBS, downtime=[Downtime(operator="Nobody")]), "operator of a downtime"),
        (
            lambda: best(
                Shop(TWO_JOBS, operators=[TURNER], downtime=[Downtime(operator="Turner")])
            ),
            "nobody",
        ),
    ],
)
def test_what_cannot_be_is_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_route_that_has_begun_is_chosen_even_after_its_steps_have_left():
    begun = [["job", "operation", "machine", "start", "end"], ["Pump", "Strip", "Bench", 0, 1]]
    first = solve(Shop([shaft()]), Stop(2), progress=[*begun, ["Pump", "Weld", "Welder", 1, 5]])
    assert first.values.tolist() == [[9, 0]]
    fresh = Shop([Job("Pump", shaft().operations[2:])])
    assert best(fresh, warm_start=first) == 5 + 3 + 1


def test_changing_the_route_counts_as_change():
    first = solve(Shop([shaft()]), Stop(2))
    objectives, cheap = ["makespan", "changes"], first.best("cost").id
    again = solve(Shop([shaft()]), Stop(2), objectives=objectives, warm_start=first, baseline=cheap)
    assert again.values.tolist() == [[4, 2], [9, 0]]  # The step after it starts sooner, too.


def test_running_work_keeps_its_operator_busy_in_the_plan_and_in_the_draws():
    shop = Shop([Job("A", [{"Lathe": (2, 4, 12)}]), TWO_JOBS[1]], operators=[TURNER])
    progress = [{"job": "A", "operation": 1, "machine": "Lathe", "start": 0, "end": None}]
    chosen = solve(shop, Stop(1), progress=progress, now=1).recommended
    assert chosen.values["makespan"] == 5.5 + 3
    assert chosen.promises["B"] == pytest.approx(chosen.promises["A"] + 3)


def test_progress_without_an_operator_is_warned_of():
    shop = Shop(TWO_JOBS, operators=[TURNER, Operator("Miller", "Mill")])
    progress = [{"job": "B", "operation": 1, "machine": "Mill", "start": 0, "end": None}]
    with pytest.warns(ShopWarning, match="names no operator"):
        solve(shop, Stop(0), progress=progress)
    progress[0]["operator"] = "miller"
    assert best(shop, progress=progress) == 4


@pytest.mark.parametrize("search", ["hybrid", "paper", "paper_single", "paper_ga"])
def test_every_search(search):
    shop = with_operators(with_routes(generate_shop(4, 6, 1, branches=True), 1), 4, 1)
    first = solve(shop, Stop(2), search=search)
    assert_replays(first)
    assert len({len(solution.sequence) for solution in first.solutions}) > 1
    assert_replays(solve(shop, Stop(1), search=search, warm_start=first, now=50))


@pytest.mark.parametrize("people", [0, 20])
def test_a_large_shop(people):
    shop = with_routes(generate_shop(100, 25, 1), 1)
    result = solve(
        with_operators(shop, people, 1) if people else shop, Stop(4), objectives=["makespan"]
    )
    assert_replays(result)
    assert 0 <= result.run.makespan_gap < 0.3


@pytest.mark.slow
def test_the_built_in_week(command):
    quickly = "stop.generations=3", "runtime=threads", "archive.size=12"
    status, out, error = command("solve", "example:overhauls", "out=week", *quickly)
    assert (status, error) == (0, "")
    assert "Routes taken" in out
    result, stored = load_result("week"), json.loads(Path("week/result.json").read_text())
    assert_replays(result)
    assert len(stored["operators"]) == 6
    rows = list(csv.DictReader(Path("week/schedule.csv").read_text().splitlines()))
    assert len(rows) == len(stored["solutions"][stored["recommended"] - 1]["operators"]) < 71
    assert {row["operator"] for row in rows if row["machine"] == "Welding bay"} <= {"Welder"}

    # The day goes as planned, and the filled-in schedule is its progress.
    now = "2026-03-02 15:00:00"
    for row in (row for row in rows if row["planned_start"] < now):
        row |= {
            "start": row["planned_start"],
            "end": row["planned_end"] * (row["planned_end"] <= now),
        }
    again = solve(result.shop, Stop(1), progress=rows, now=now, warm_start=result, archive_size=12)
    assert_replays(again)
    assert all(entry.operator for entry in again.shop.state.begun if "Bench" in entry.machine)
    again.save("again")
    assert load_result("again").shop == again.shop


@pytest.mark.parametrize("out", ["tables", "shop.xlsx", "shop.json"])
def test_converting_keeps_people_and_routes(command, out):
    assert command("convert", "example:overhauls", out)[0::2] == (0, "")
    one, other = read_shop("example:overhauls"), read_shop(out)
    assert (one.jobs, one.downtime, one.calendar, one.units) == (
        other.jobs,
        other.downtime,
        other.calendar,
        other.units,
    )
    assert [(p.name, p.machines, pytest.approx(p.cost_rate)) for p in one.operators] == [
        (p.name, p.machines, p.cost_rate) for p in other.operators
    ]
    assert command("generate", f"made-{out}", "--jobs", 3, "--operators", 4, "--routes")[0] == 0
    assert read_shop(f"made-{out}") == with_operators(with_routes(generate_shop(3, 15, 1), 1), 4, 1)
