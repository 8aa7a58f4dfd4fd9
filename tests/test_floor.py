"""A plan reaches the floor as lists, and the floor obeys those and nothing else."""

import csv
from dataclasses import replace
from datetime import datetime, time
from random import Random

import numpy as np
import pytest

from islands import (
    Calendar,
    Job,
    Machine,
    Model,
    Operation,
    Operator,
    Shift,
    Shop,
    ShopWarning,
    Stop,
    Units,
    load_result,
    read_shop,
    solve,
)
from islands.kernels.evaluation import draws_of
from islands.kernels.floor.lists import plan_by_list
from islands.kernels.floor.urgency import may_be_unbroken
from islands.kernels.packing.alike import identical_machines
from islands.kernels.packing.chances import findings_of
from islands.kernels.packing.layout import Layout
from islands.kernels.timing.lanes import FIRST_DRAW
from islands.kernels.vectors import as_indices
from islands.runs.simulation import lists_of
from islands.shop.floor.floor import Floor
from islands.shop.floor.plant import Plant
from islands.shop.floor.rules import RULES, Foreman
from islands.shop.generate.demands import with_crews, with_stock, with_transfers
from islands.shop.generate.plants import generate_plant, with_posts, with_side_rules
from islands.shop.generate.shops import as_crisp_shop
from islands.shop.model.copies import remade
from islands.shop.model.job import changed
from islands.shop.model.traits import floor_of
from islands.shop.time.calendar import DAYS
from tests import random_plants
from tests.helpers import CASES, assert_replays, random_school, solution_of, tables

READY, LATENESS = Model(floor="ready"), ["expected_tardiness"]


def played(shop, policy, luck=""):
    floor = Floor(Plant(shop), 0.0, luck)
    floor.run(policy)
    return floor


def tardiness(shop, policy_of, draws):
    floors = (played(shop, policy_of(), str(draw)) for draw in range(draws))
    return np.mean(
        [sum(o.late_by(np.inf) * o.job.weight for o in f.orders.values()) for f in floors]
    )


def unsure_plant(seed):
    rng, shop = Random(seed), generate_plant(8, 5, seed, load=3)
    shop = with_side_rules(
        with_posts(shop) if seed % 2 else shop, seed, ["attended", "tools", "parts"]
    )

    def varied(step):
        odds, wait = rng.choice([None, None, 0.2, 0.6]), rng.choice([0, 0, 0, 700])
        return replace(step, odds=odds, wait_after=wait, tools=step.tools * (seed < 2))

    machines = [
        replace(m, batch_size=2 * (seed > 1 and not k)) for k, m in enumerate(shop.machines)
    ]
    jobs = [changed(job, operations=map(varied, job.operations)) for job in shop.jobs]
    return remade(shop, jobs=jobs, machines=machines, tools=None)


def with_any_list(packed, school, seed):
    rng = np.random.default_rng(seed)
    unbroken = may_be_unbroken(packed, school.choices[0]) & (rng.random(packed.operations) < 0.5)
    plan_by_list(packed, school, as_indices(rng.permutation(packed.operations)), unbroken)


@pytest.mark.parametrize("seed", range(40))
def test_the_timetable_is_a_day_on_the_floor(seed):
    rng, left_out = Random(seed), ("fuzzy", "odds", "breakdowns", "pins", "instants", "piece odds")
    # Two loads that are planned for one moment on identical machines would be filled as one.
    left_out += (rng.choice(("batches", "capacity")),)
    rules = [rule for rule in random_plants.RULES if rule not in left_out and rng.random() < 0.4]
    shop = random_plants.Plant(rng, [*rules, "shifts", "people"][: 30 if seed % 3 else -2], 4).shop(
        6, 4
    )
    packed, school = random_school(shop, 1, READY, seed=seed)
    if seed % 2:
        with_any_list(packed, school, seed)
    result = solution_of(shop, packed, school, READY)
    floor = played(shop, lists_of(result, result.recommended))
    ends = {(t.job, t.operation): t.planned_end for t in result.timetable().tasks}
    steps = ((name, step) for name, order in floor.orders.items() for step in order.steps)
    assert {(n, s.position + 1): s.end for n, s in steps if s.way} == pytest.approx(ends)


@pytest.mark.parametrize("seed", range(12))
def test_the_compiled_floor_does_what_the_plain_one_does(seed):
    shop = as_crisp_shop(unsure_plant(seed % 4))
    for with_rule in (with_crews, with_stock, with_transfers) * (seed >= 4):
        shop = with_rule(shop, seed)
    packed, school = random_school(shop, 1, seed=seed)
    with_any_list(packed, school, seed)
    drawn, result = draws_of(packed, school, 20, seed), solution_of(shop, packed, school)
    layout, lists = Layout(shop), result.recommended
    for draw in range(FIRST_DRAW, 22):
        floor = Floor(Plant(shop), 0.0, "")
        orders = list(floor.orders.values())
        for finding, lot in zip(findings_of(layout), drawn.lots[:, draw], strict=True):
            for i in finding.routes["needed"]:
                orders[layout.job[i]].steps[layout.position[i]].is_needed = (
                    lot < layout.steps[i].odds
                )
        floor.run(lists_of(result, lists))
        assert drawn.ends[0, :, draw] / packed.ticks == pytest.approx([o.end for o in orders])


@pytest.mark.slow
def test_promises_and_the_reported_lateness_hold_on_the_plain_floor():
    shop = unsure_plant(3)
    machines = [replace(m, mtbf=2000, repair_time=(60, 120, 400)) for m in shop.machines]
    shop = remade(shop, machines=machines, jobs=[changed(j, due=j.release) for j in shop.jobs])
    result = solve(shop, Stop(2), objectives=LATENESS)
    lists = lists_of(result, result.recommended)
    ends = np.array(
        [[o.end for o in played(shop, lists, str(n)).orders.values()] for n in range(400)]
    )
    assert np.mean(ends <= [*result.recommended.promises.values()]) == pytest.approx(0.9, abs=0.03)
    late = (ends - [job.due for job in shop.jobs]) @ [job.weight for job in shop.jobs]
    assert late.mean() == pytest.approx(result.values[0, 0], rel=0.03)


@pytest.mark.slow
def test_its_lists_beat_every_rule():
    shop = generate_plant(40, 6, 1, load=1.2)
    result = solve(shop, Stop(15), objectives=LATENESS)
    lists = lists_of(result, result.recommended)
    best = min(tardiness(shop, lambda rule=rule: Foreman(rule), 8) for rule in RULES)
    assert tardiness(shop, lambda: lists, 8) < 0.85 * best


def test_the_default_floor_and_lateness_follow_the_shop():
    certain, unsure = (Job("A", [{"Lathe": time}]) for time in (2, (1, 2, 4)))
    assert floor_of(Shop([unsure]), Model()) == "order"
    assert floor_of(Shop([unsure], operators=[Operator("Turner", "Lathe")]), Model()) == "ready"
    for job, model, lateness in (
        (certain, Model(), "tardiness"),
        (certain, Model(arrivals=2), "expected_tardiness"),
        (unsure, Model(), "expected_tardiness"),
    ):
        result = solve(Shop([changed(job, due=1)]), Stop(0), model=model)
        assert (result._floor, result.objectives[-1]) == ("ready", lateness)


def test_machines_are_identical_by_their_capacity_or_their_group():
    machines = "machine,group,capacity\nL1,Lathe,\nL2,Lathe,\nM1,Mill,\nM2,Mill,2\nSaw,,\nAxe,,"
    operations = "job,operation,machine,time\nA,1,Lathe,3\nA,2,M1,4\nA,2,M2,5\nA,3,Saw; Axe,1"
    layout = Layout(read_shop(tables(machines=machines, operations=operations)))
    names = [[layout.machines[k].name for k in own] for own in identical_machines(layout)]
    assert names == [["L1", "L2"], ["M2 #1", "M2 #2"]]


def test_identical_machines_share_one_list():
    jobs = [Job(name, [{"Lathe": (1, 1, 9)}], due=1) for name in "AB"] + [
        Job("C", [{"Lathe": 20}], due=99)
    ]
    result = solve(Shop(jobs, [Machine("Lathe", capacity=2)]), Stop(2), objectives=LATENESS)
    # It waits for the first of two, whose P90 is 4.5. For one of them it would be 6.5.
    assert result.recommended.promises["C"] == pytest.approx(24.5, abs=0.2)


def test_a_certain_plan_that_leaves_a_machine_idle_says_so_on_its_list(tmp_path):
    jobs = [Job("Long", [{"Lathe": 9}], due=20), Job("Rush", [{"Lathe": 1}], release=1, due=2)]
    result = solve(Shop(jobs), Stop(2), objectives=["tardiness"], out=tmp_path / "run")
    with (tmp_path / "run/schedule.csv").open() as file:
        rows = [
            (r["job"], r["priority"], r["not_before"], r["unbroken"]) for r in csv.DictReader(file)
        ]
    assert rows == [("Rush", "1", "", ""), ("Long", "2", "2", "")]
    assert result.recommended.promises == {"Long": 11, "Rush": 2}


def shift_work():
    """Work that the early turner cannot end would lie on the lathe all through the late shift."""
    hours = (time(6), time(22), ""), (time(6), time(14), "Early"), (time(14), time(22), "Late")
    shifts = [Shift(day, start, end, operator=who) for day in DAYS[:5] for start, end, who in hours]
    jobs = [Job(name, [{"Lathe": (4.5, 5, 5.5)}], due=16) for name in "AB"]
    people = [Operator(name, "Lathe") for name in ("Early", "Late")]
    calendar = Calendar(datetime(2027, 3, 1), shifts)
    return Shop(jobs, units=Units("h"), calendar=calendar, operators=people)


def test_unbroken_work_waits_for_someone_who_can_end_it(tmp_path):
    result = solve(shift_work(), Stop(2), objectives=LATENESS, out=tmp_path / "run")
    assert_replays(result)
    second = max(result.timetable().tasks, key=lambda task: task.planned_start)
    assert (second.operator, second.planned_start, second.unbroken) == ("Late", 8, True)
    assert result.values[0, 0] == 0
    assert load_result(tmp_path / "run").timetable().tasks[1].unbroken


@pytest.mark.parametrize("form", ["run", "run/schedule.csv"])
@pytest.mark.filterwarnings("ignore::islands.ShopWarning")
def test_a_list_comes_back_unmoved_if_nothing_has_happened(form, tmp_path):
    shop = generate_plant(10, 4, 2, load=2)
    first = solve(shop, Stop(3), objectives=LATENESS, out=tmp_path / "run").recommended
    assert first.unbroken.any()
    again = solve(shop, Stop(0), objectives=[*LATENESS, "changes"], warm_start=tmp_path / form)
    assert again.best("changes").values["changes"] == 0
    assert sorted(again.best("changes").priorities) == sorted(first.priorities)


def test_an_order_is_not_listed_for_after_its_promise():
    case = CASES / "list-after-promise"
    monday = solve(read_shop(case / "monday"), Stop(2), objectives=LATENESS)
    order = solve(
        read_shop(case / "shop"), Stop(2), objectives=LATENESS, warm_start=monday
    ).orders()[1]
    assert order["planned_end"] <= order["promise"] <= datetime(2027, 3, 1, 8)


@pytest.mark.parametrize("floor", ["ready", "order"])
@pytest.mark.parametrize("objective", ["expected_tardiness", "tardiness", "makespan"])
def test_a_promised_date_binds_every_plan(objective, floor):
    shop = read_shop(CASES / "promised/shop")
    shop = remade(shop, jobs=[shop.jobs[0], changed(shop.jobs[1], due=16)])
    result = solve(shop, Stop(2), objectives=[objective], model=Model(floor=floor))
    assert result.orders()[0]["promise"] <= datetime(2027, 3, 1, 10)
    assert result.recommended.kept == {"A": 1}
    assert result.history[-1][-1] < 25


def test_a_promise_that_no_plan_keeps_comes_first_with_its_chance(command):
    operations = "job,operation,machine,time,due,promised\nA,1,Lathe,2/4/6,9,4\nB,1,Lathe,1,1,"
    with pytest.warns(ShopWarning, match="A was promised for 4, has a chance of"):
        solve(read_shop(tables(operations=operations)), Stop(2), out="run")
    lines = command("report", "run")[1].splitlines()
    first = lines.index("Promised dates that are not kept:")
    assert "can be promised for" in lines[first + 1]
    assert not any("late" in line and "job" in line for line in lines[:first])


def test_the_search_weighs_the_risk_to_a_max_wait():
    """By its date the long job would go first, and be in the oven in half of the draws."""
    coated = [{"Booth": (1, 2, 3)}, Operation({"Oven": 0.1}, max_wait=0.1)]
    jobs = [Job("Coated", coated, due=50), Job("Long", [{"Booth": 1}, {"Oven": 2}], due=4)]
    result = solve(Shop(jobs), Stop(8), objectives=LATENESS)
    assert result.recommended.waits[0].chance == 0 < result.values[0, 0]
