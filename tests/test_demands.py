"""Crews, stock, transfers and piece odds, on shops whose answers a reader can see."""

import csv
from random import Random

import numpy as np
import openpyxl
import pytest

from islands import (
    Downtime,
    InputError,
    Job,
    Machine,
    Model,
    Operation,
    Operator,
    Shop,
    Stock,
    Stop,
    Tool,
    load_result,
    read_shop,
    simulate,
    solve,
)
from islands.formats.write import write_shop
from islands.kernels.evaluation import draws_of
from islands.kernels.packing.pack import pack_shop
from islands.kernels.timing.lanes import FIRST_DRAW
from islands.runs.simulation import lists_of
from islands.search.engines.gap_filling import GapFilling
from islands.search.engines.survey import Survey
from islands.search.objectives.judge import evaluated
from islands.search.objectives.lower_bound import makespan_bound
from islands.search.settings import SEARCHES
from islands.shop.floor.floor import Floor
from islands.shop.floor.plant import Plant as FloorPlant
from tests.helpers import (
    assert_replays,
    new_turn,
    priced_school,
    random_school,
    solution_of,
    table,
    tables,
)
from tests.random_plants import DEMANDS, RULES, Plant

MAKESPAN = ["makespan"]
HANGAR = [Machine("Hangar", capacity="unlimited")]


def people(*certificates):
    return [
        Operator(f"T{n}", "Hangar", 1, certificates=own.split())
        for n, own in enumerate(certificates)
    ]


def project(steps, *certificates, **more):
    operations = [Operation({"Hangar": time}, after=(), **rules) for time, rules in steps]
    return Shop([Job("Aircraft", operations)], HANGAR, operators=people(*certificates), **more)


def planned(shop, **options):
    result = solve(shop, Stop(3), **{"objectives": MAKESPAN} | options)
    assert_replays(result)
    return result


def lots(first, second, **rules):
    steps = [Operation({"Hone": first}, pieces=4, **rules), Operation({"Gauge": second}, pieces=4)]
    return Shop([Job("Barrels", steps)])


def borrowers(count, *stock):
    steps = [Operation({"Hangar": 2}, needs="Rod"), Operation({"Hangar": 3}, yields="Rod")]
    return Shop([Job(f"J{n}", steps) for n in range(count)], HANGAR, stock=stock)


TWO, AWAY = {"crew": 2}, [Downtime("", 3, 5, operator="T1")]
OPTIMA = {
    "two crews of two from three": (project([(4, TWO), (4, TWO), (8, {})], "", "", ""), 8),
    "one holder for all": (project([(3, TWO | {"certificates": "B1"})] * 2, "B1", "", "", ""), 6),
    "two holders": (project([(3, TWO | {"certificates": ["B1", "B2"]})] * 2, *["B1", "B2"] * 2), 3),
    "a crew pauses with anyone": (project([(4, TWO)], "", "", downtime=AWAY), 6),
    "unbroken work waits": (project([(4, TWO | {"unbroken": True})], "", "", downtime=AWAY), 9),
    "places": (project([(2, {"tools": {"Bay": 2}})] * 3, "", "", "", tools=[Tool("Bay", 3)]), 6),
    "a rotable": (borrowers(3, Stock("Rod", 2)), 10),
    "a delivery": (borrowers(2, Stock("Rod", 1), Stock("Rod", 1, 2)), 7),
    "buying": (borrowers(9, Stock("Rod", 1, lead_time=4)), 9),
    "the first piece goes on": (lots(4, 8, transfer=1), 1 + 8),
    "the last piece is awaited": (lots(8, 4, transfer=1), 8 + 1),
    "with a setup and a wait": (lots(6, 8, transfer=2, setup=2, wait_after=1), 2 + 2 + 1 + 8),
}


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("name", OPTIMA)
def test_every_search_finds_the_optimum(name, search):
    shop, optimum = OPTIMA[name]
    result = planned(shop, search=search)
    assert result.run.makespan_bound <= result.values.min() == optimum


@pytest.mark.parametrize("ending", ["", ".xlsx", ".json"])
@pytest.mark.parametrize("name", OPTIMA)
def test_a_written_shop_is_read_as_it_was(name, ending, tmp_path):
    shop, optimum = OPTIMA[name]
    write_shop(shop, path := tmp_path / f"shop{ending}")
    assert (again := read_shop(path, strict=True)).operations == shop.operations
    assert (again.stock, again.operators) == (shop.stock, shop.operators)
    assert planned(again).values.min() == optimum


def test_each_of_a_crew_is_paid_and_named(tmp_path):
    shop = project([(4, TWO)], "", "")
    planned(shop, objectives=["cost"], out=tmp_path)
    assert load_result(tmp_path).timetable().values["cost"] == 8
    (row,) = csv.DictReader((tmp_path / "schedule.csv").read_text("utf-8-sig").splitlines())
    assert sorted(row["operator"].split(" + ")) == ["T0", "T1"]


def test_running_work_keeps_its_crew_and_has_taken_its_parts():
    steps = [(4, TWO | {"needs": "Seal"}), (1, TWO)]
    shop = project(steps, "", "", "", stock=[Stock("Seal", 0, lead_time=50)])
    progress = table("job,operation,machine,operator,start\nAircraft,1,Hangar,T0 + T2,0")
    running, other = planned(shop, progress=progress, now=1).timetable().tasks
    assert (running.people, other.planned_start) == ("T0 + T2", 4)


RODS = tables(
    orders="order,part,quantity,due (h)\nA,Cylinder,2,30\nB,Cylinder,3,4",
    routings="part,operation,machine,time per piece (h),needs\nCylinder,10,Bench,1,Rod; 2 x Seal",
    stock="item,quantity,lead time (h)\nRod,3,10\nSeal,10,",
)


def test_the_urgent_order_gets_the_rods_and_the_rest_is_bought(tmp_path):
    result = planned(read_shop(RODS), objectives=["tardiness", "makespan"])
    starts = {task.job: task.planned_start for task in result.timetable().tasks}
    assert starts == {"B": 0, "A": 10}
    (purchase,) = result.purchases()
    assert (purchase["item"], purchase["quantity"], purchase["order_by"]) == ("Rod", 2, 0)
    assert [row["level"] for row in result.stock() if row["item"] == "Seal"] == [10, 4, 0]
    assert {row["cause"] for row in result.delays() if row["job"] == "A"} == {"stock", "work"}
    result.export(tmp_path / "plan.xlsx")
    _, row = openpyxl.load_workbook(tmp_path / "plan.xlsx")["to buy"].values
    assert row[1:3] == ("Rod", 2)


def test_a_lot_is_promised_for_the_pieces_that_may_need_a_step():
    shop = read_shop(
        tables(
            orders="order,part,quantity\nLot,Turbo,20",
            routings="part,operation,machine,time per piece (h),piece odds\n"
            "Turbo,10,Bench,0.1,\nTurbo,20,Welder,1,10%",
        )
    )
    result = planned(shop)
    # Four or fewer of twenty need it in 96% of the lots, and three or fewer in 87%.
    assert (result.values.min(), result.recommended.promises["Lot"]) == (4, 6)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: project([(1, {"crew": 3})], "", ""), "crew of 3, but at most 2"),
        (lambda: project([(1, {"certificates": "B2"})], "B1"), "holds the certificate B2"),
        (lambda: project([(1, {"certificates": ["A", "B"]})], "A", "B"), "no crew of 1 holds all"),
        (lambda: project([(1, {"tools": {"Bay": 2}})], "", tools=[Tool("Bay")]), "the shop has 1"),
        (
            lambda: project([(4, {"unbroken": True})], "", downtime=[Downtime("Hangar", 3)]),
            "is unbroken, but fits between no two pauses",
        ),
        (
            lambda: project([(1, {"needs": {"Seal": 2}})] * 2, "", stock=[Stock("Seal", 3)]),
            "item Seal: there are 1 too few for job Aircraft.*1.*job Aircraft.*2",
        ),
        (lambda: borrowers(1), "item Rod: there are too few until after it is needed"),
    ],
)
def test_what_no_plan_can_give_is_named(make, message):
    with pytest.raises(InputError, match=message):
        planned(make())


@pytest.mark.parametrize("seed", range(30))
def test_compiled_and_plain_floors_agree_and_the_bound_holds(seed):
    rng, ready = Random(seed), Model(floor="ready")
    left_out = "fuzzy", "odds", "breakdowns", "pins", "instants", "piece odds", "capacity"
    rules = [r for r in RULES if r not in left_out and rng.random() < 0.2 + 0.4 * (r in DEMANDS)]
    shop = Plant(rng, rules, 3).shop(4, 4)
    result = planned(shop, model=ready)
    assert result.run.makespan_bound <= result.timetable().values["makespan"] * (1 + 1e-9)
    packed, school = random_school(shop, 1, ready, seed=seed)
    result, floor = solution_of(shop, packed, school, ready), Floor(FloorPlant(shop), 0.0, "")
    floor.run(lists_of(result, result.recommended))
    drawn = draws_of(packed, school, 1, seed).ends[0, :, FIRST_DRAW] / packed.ticks
    assert drawn == pytest.approx([order.end for order in floor.orders.values()])


@pytest.mark.parametrize("seed", range(4))
def test_filling_gaps_leaves_nobody_idle_in_a_project_cut_from_a_full_plan(seed):
    """The first two people hold a certificate, which all their work needs."""
    rng, steps = Random(seed), []
    for _ in range(20):
        free = list(range(6))
        while free:
            crew = [free.pop() for _ in range(rng.randint(1, min(3, len(free))))]
            rules = {"crew": len(crew), "certificates": ["B1"] * (min(crew) < 2)}
            steps += [(length, rules) for length in rng.choice(([6], [4, 2], [1, 2, 3]))]
    rng.shuffle(steps)
    packed = pack_shop(project(steps, "B1", "B1", "", "", "", ""), Model(), MAKESPAN)
    school, goal = priced_school(packed)
    school.orders[0] = np.arange(packed.operations)
    assert evaluated(packed, school, None).values[0, 0] > 130
    for turn in range(4):
        GapFilling(Survey(packed)).improve(school, goal, 10_000_000, new_turn(packed, turn))
    assert evaluated(packed, school, None).values[0, 0] == makespan_bound(packed) == 120


def test_generated_rules_are_planned_and_played(command):
    sizes = "--jobs", 4, "--machines", 6, "--plant", "--crews", "--stock", "--lots"
    assert command("generate", "plant", *sizes)[0] == 0
    shop = read_shop("plant", strict=True)
    for field in ("certificates", "needs", "yields", "transfer", "piece_odds"):
        assert any(getattr(step, field) for step in shop.operations), field
    assert max(step.crew for step in shop.operations) > 1
    rows = simulate(shop, Stop(0), days=15, runs=1).rows
    assert {row["finished"] for row in rows} == {4}
    assert "needs people" in command("generate", "other", "--crews")[2]
