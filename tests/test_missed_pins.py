"""When planning again, a pin that can no longer be met starts as soon as it can."""

from datetime import datetime
from pathlib import Path

import pytest

from islands import InputError, Model, ShopWarning, Stop, load_result, quote, read_shop, solve
from tests.helpers import assert_replays, table, tables

pytestmark = pytest.mark.filterwarnings("ignore::islands.ShopWarning")

HEAD = "job,operation,machine,time (h),fixed start\n"
SHOP = f"{HEAD}A,10,Lathe,2,\nA,20,Mill,1,2\nB,10,Drill,1,\nB,20,Mill,4,\n"
LATE = table("job,step,machine,start,end\nA,10,Lathe,0,2.1\nB,10,Drill,0,1")


def starts(result, solution=None):
    assert_replays(result)
    return {(task.job, task.step): task.planned_start for task in result.timetable(solution).tasks}


@pytest.mark.parametrize("search", ["hybrid", "paper", "paper_ga"])
def test_it_goes_first_in_every_schedule_and_among_the_warnings(search):
    shop = read_shop(tables(operations=SHOP, notes="colour\nred"))
    with pytest.warns(ShopWarning, match="misses its fixed start"):
        result = solve(shop, Stop(2), progress=LATE, search=search)
    assert {starts(result, each)["A", "20"] for each in result.solutions} == {2.1}
    assert result.warnings[0].startswith("job A, operation 20 misses its fixed start at 2 by 0.1 h")


@pytest.mark.parametrize(
    ("texts", "morning", "start"),
    [
        ({}, {"now": 3}, 5),  # Its time has passed, and the step before it has not begun.
        ({}, {"progress": table("job,step,machine,start,remaining\nA,10,Lathe,0,3"), "now": 1}, 4),
        ({"downtime": "machine,start,end\nMill,1,6"}, {"progress": LATE}, 6),
        (  # Another order is running on its machine.
            {},
            {"progress": [*LATE[:1], ["A", 10, "Lathe", 0, 2], LATE[2], ["B", 20, "Mill", 1, ""]]},
            5,
        ),
    ],
)
def test_whatever_has_come_between(texts, morning, start):
    shop = read_shop(tables(operations=SHOP, **texts), replanning=True)
    result = solve(shop, Stop(1), **morning)
    assert (starts(result)["A", "20"], "misses" in result.warnings[0]) == (start, True)


def test_a_pin_that_can_still_be_met_is_not_given_up_for_it():
    shop = read_shop(tables(operations=SHOP.replace("Mill,4,", "Mill,4,3")))
    result = solve(shop, Stop(1), progress=LATE)
    assert (starts(result)["B", "20"], starts(result)["A", "20"], len(result.warnings)) == (3, 7, 1)


def test_with_uncertain_times_taken_componentwise():
    shop = read_shop(tables(operations=f"{HEAD}A,10,Lathe,1/2/7,\nA,20,Mill,1,9"))
    result = solve(shop, Stop(1), now=8, model=Model("componentwise"))
    assert starts(result)["A", "20"] == 11


def test_a_first_plan_is_still_refused():
    shop = read_shop(
        tables(operations=SHOP, downtime="machine,start,end\nMill,1,6"), replanning=True
    )
    with pytest.raises(InputError, match="Mill is off shift or down then"):
        solve(shop, Stop(1))


def test_a_quote_is_given_too():
    plan = solve(read_shop(tables(operations=SHOP)), Stop(1))
    result = quote(plan, read_shop(tables(operations=f"{SHOP}N,10,Mill,1,")), progress=LATE)
    assert {starts(result, each)["A", "20"] for each in result.solutions} == {2.1}


def test_the_command_lists_one_from_before_the_start_and_the_run_resumes(command):
    Path("shop.csv").write_text(f"{HEAD}A,10,Mill,1,2026-03-02 10:00\n")
    words = "shop.csv", "runtime=threads", "stop.generations=1"
    command("solve", *words, "read.start=2026-03-02", "out=monday")
    again = "solve", *words, "read.start=2026-03-03", "warm_start=monday", "out=run"
    status, shown, error = command(*again, "now=2026-03-03 07:00")
    assert (status, "Pins that can no longer be met: A step 10 by 21 h." in shown) == (0, True)
    assert error.startswith(
        "warning: job A, operation 10 misses its fixed start at 2026-03-02 10:00"
    )
    assert "finished already" in command(*again, "now=2026-03-03 07:00", "resume=true")[1]
    assert command("resume", "run", "stop.generations=2")[0] == 0
    assert load_result("run").work()[0]["start"] == datetime(2026, 3, 3, 7)
    assert "A step 10 by 14 h" in command(*again, "overwrite=true")[1]
