"""What inspection decides, breakdowns, and the two floors."""

from pathlib import Path

import numpy as np
import pytest

from islands import (
    InputError,
    Job,
    Machine,
    Model,
    Operation,
    Operator,
    Shop,
    Stop,
    load_result,
    read_shop,
    solve,
)
from tests.helpers import assert_replays, table, tables

SHAFT = """job,operation,label,choice,route,odds,machine,time,cost
Pump,10,Inspect,,,,Bench,1,
Pump,20,Turn,Shaft,Repair,30%,Lathe,10,
Pump,30,Buy,Shaft,Replace,0.2,Supplier,40,500
Pump,40,Assemble,,,,Bench,2,"""


def shaft(text=SHAFT, **options):
    shop = read_shop(tables(operations=text, jobs="job,due\nPump,10"), strict=True)
    result = solve(shop, Stop(1), objectives=["expected_tardiness", "cost"], **options)
    assert_replays(result)
    return result


@pytest.mark.parametrize("search", ["hybrid", "paper"])
def test_a_plan_reserves_by_the_odds_and_a_draw_takes_one_route(search, tmp_path):
    result = shaft(search=search)
    assert [task.planned_end for task in result.timetable().tasks] == [1, 4, 12, 14]
    assert result.values[0] == pytest.approx([0.3 * 3 + 0.2 * 33, 100], rel=0.03)
    (order,) = result.orders()
    assert (order["promise"], order["routes"]) == (43, {})
    assert order["on_time"] == pytest.approx(0.5, abs=0.015)
    assert order["hangs_on"] == (
        "3 if Shaft: none of these (50%); 13 if Shaft: Repair (30%); 43 if Shaft: Replace (20%)"
    )
    result.save(tmp_path / "run")
    assert load_result(tmp_path / "run").orders() == [order]
    odds = [row.split(",")[-4] for row in (tmp_path / "run/schedule.csv").read_text().split()]
    assert odds == ["odds", "", "0.3", "0.2", ""]


@pytest.mark.parametrize(
    "known",
    [
        {"text": SHAFT.replace("30%", "1")},
        {"progress": table("job,operation,machine,start,end\nPump,10,Bench,0,1\nPump,20,Lathe,1,")},
    ],
)
def test_a_route_that_is_found_or_begun_is_certain(known):
    result = shaft(**known)
    assert result.values.tolist() == [[3, 0]]
    assert result.orders()[0]["routes"] == {"Shaft": "Repair"}


def test_odds_above_one_are_named():
    with pytest.raises(InputError, match=r"rows 3, 4.*add up to at most 1"):
        shaft(SHAFT.replace("30%", "90%"))


def test_breakdowns_occur_only_in_the_draws():
    shop = Shop([Job("A", [{"M": 10}], due=10)], [Machine("M", mtbf=20, repair_time=(1, 2, 6))])
    best = solve(shop, Stop(0), objectives=["expected_tardiness"]).recommended
    assert best.makespan.expected == 10
    assert best.on_time["A"] == pytest.approx(np.exp(-0.5), abs=0.015)
    assert best.values["expected_tardiness"] == pytest.approx(0.5 * 3, rel=0.04)


@pytest.mark.parametrize(("floor", "promise"), [("order", 23), ("ready", 5), (None, 5)])
def test_only_the_ready_floor_lets_work_pass(floor, promise):
    unsure = Job("Unsure", [Operation({"Supplier": 20}, odds=0.15), {"M": 1}], due=4, weight=9)
    shop = Shop([unsure, Job("Sure", [{"M": 2}], release=3)], operators=[Operator("P", ["M"])])
    result = solve(shop, Stop(1), objectives=["tardiness"], model=Model(floor=floor))
    assert result.recommended.promises["Sure"] == promise


def test_the_report_names_its_floor_and_what_a_date_hangs_on(command):
    Path("shop.csv").write_text(SHAFT)
    shown = command("solve", "shop.csv", "runtime=threads", "stop.generations=1", "out=run")[1]
    assert "model.floor=ready" in shown
    assert "43 if Shaft: Replace (20%)" in shown
    assert "Routes taken" not in shown
