"""A new plan against its baseline: what counts as a change, and which plan is recommended."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from islands import (
    Downtime,
    Job,
    Operation,
    Operator,
    Shop,
    Stock,
    Stop,
    Units,
    load_result,
    read_shop,
    solve,
)
from islands.result.choice import choose, lateness_floor
from islands.shop.generate.plants import generate_plant
from islands.shop.model.copies import remade
from islands.shop.model.job import changed
from tests.helpers import as_planned, assert_replays, table, tables

CALM = ["expected_tardiness", "changes"]
MINUTES = Units("min")


def least_changes(earlier, today, **options):
    first = solve(earlier, Stop(1), objectives=["makespan"])
    result = solve(today, Stop(2), objectives=["changes"], warm_start=first, **options)
    assert_replays(result)
    return result.values[0, 0]


@pytest.mark.parametrize(("down", "changes"), [(60, 0), (61, 2)])
def test_a_start_counts_once_it_moves_by_over_an_hour(down, changes):
    shop = Shop([Job("A", [{"M": 30}, {"N": 30}])], units=MINUTES)
    assert least_changes(shop, remade(shop, downtime=[Downtime("M", 0, down)])) == changes


@pytest.mark.parametrize(("post", "changes"), [("", 1), ("Bench", 0)])
def test_another_person_counts_unless_they_share_a_post(post, changes):
    def away(name):
        people = [Operator(each, ["M"], post=post) for each in ("Ann", "Ben")]
        absence = Downtime("", 0, 900, operator=name)
        return Shop([Job("A", [{"M": 30}])], operators=people, downtime=[absence], units=MINUTES)

    assert least_changes(away("Ben"), away("Ann")) == changes


def test_starts_are_compared_by_their_dates_when_the_export_begins_later():
    def export(start):
        rows = tables(operations="job,operation,machine,time (h),release\nA,1,M,2,2026-03-04")
        return read_shop(rows, start=start)

    assert least_changes(export("2026-03-02"), export("2026-03-03")) == 0


@pytest.mark.slow
@pytest.mark.parametrize("shop", [generate_plant(8, 6, 1, 1.6), read_shop("example:overhauls")])
def test_when_nothing_has_happened_the_plan_comes_back_as_it_was(shop):
    # A table of stock is that of one day, and would have to be counted again.
    shop = remade(shop, stock=[Stock(each.item, 99) for each in shop.stock])
    first = solve(shop, Stop(0), objectives=["expected_tardiness"])
    now = shop.calendar.start + timedelta(hours=30)
    again = solve(
        shop, Stop(2), objectives=CALM, warm_start=first, now=now, progress=as_planned(first, now)
    )
    before, after = (
        {
            (t.job, t.step): (t.machine, t.operator, round(t.planned_start))
            for t in r.timetable().tasks
        }
        for r in (first, again)
    )
    assert after == before
    assert {row["steps_moved"] for row in again.changes()} == {0}


def test_but_not_once_an_order_is_due_sooner():
    jobs = [Job("A", [{"M": 300}], due=300), Job("B", [{"M": 300}], due=900)]
    first = solve(Shop(jobs, units=MINUTES), Stop(1), objectives=["tardiness"])
    today = Shop([changed(jobs[0], due=900), changed(jobs[1], due=300)], units=MINUTES)
    again = solve(today, Stop(2), objectives=["tardiness", "changes"], warm_start=first)
    assert again.recommended.values == {"tardiness": 0, "changes": 2}


@pytest.mark.parametrize(
    ("late", "chosen"), [([0.01, 0.34, 5], 2), ([0.01, 0.34, 9], 1), ([400, 415, 440], 1)]
)
def test_nothing_is_moved_to_save_a_quarter_of_an_hour_an_order(late, chosen):
    shop = Shop([Job(f"J{n}", [{"M": 1}], due=9) for n in range(30)], units=Units("h"))
    front = dict(zip(CALM, np.array([late, [141, 88, 3]]), strict=True))
    assert choose(front, CALM, {}, {}, lateness_floor(shop, CALM)) == chosen


def test_before_and_after_in_python_the_terminal_and_the_workbook(command):
    def export(*jobs, downtime=""):
        rows = "".join(f"\n{job},1,{job}'s,2,2026-03-02 {due}:00" for job, due in jobs)
        texts = {"operations": f"job,operation,machine,time (h),due{rows}"}
        texts |= {"downtime": f"machine,start,end\n{downtime}"} if downtime else {}
        return read_shop(tables(**texts), start="2026-03-02 08:00")

    old = ("Done", 12), ("Tight", 12), ("Loose", 23)
    first = solve(export(*old, ("Left", 12)), Stop(0), objectives=["tardiness"])
    today = export(*old, ("Fresh", 23), downtime="Tight's,0,5\nLoose's,0,4")
    done = table("job,operation,machine,start,end\nDone,1,Done's,0,2")
    solve(today, Stop(0), objectives=["tardiness"], warm_start=first, progress=done, out="run")
    rows = load_result("run").changes()
    ten, three = datetime(2026, 3, 2, 10), datetime(2026, 3, 2, 15)
    assert list(rows[0].values()) == ["Tight", "newly at risk", ten, three, ten, three, 1]
    news = [(row["job"], row["news"]) for row in rows]
    assert news[1:] == [
        ("Fresh", "new"),
        ("Loose", "later"),
        ("Done", "finished"),
        ("Left", "gone"),
    ]
    shown = command("report", "run")[1]
    assert "2 steps moved. Orders: 1 newly at risk, 1 new, 1 later, 1 finished, 1 gone." in shown
    assert "Tight, newly at risk: end Mon 2026-03-02 10:00 -> Mon 2026-03-02 15:00" in shown
    command("export", "run", "plan.xlsx")
    sheet = (
        CalamineWorkbook.from_path("plan.xlsx")
        .get_sheet_by_name("changes", load_merged_cells=False)
        .to_python()
    )
    assert [tuple(row[:2]) for row in sheet[1:]] == news


def test_work_that_is_not_attended_has_not_changed_hands():
    shop = Shop([Job("A", [Operation({"M": 2}, attended=0)])], operators=[Operator("Ann", ["M"])])
    again = solve(shop, Stop(1), objectives=["changes"], warm_start=solve(shop, Stop(0)))
    assert again.values.tolist() == [[0]]
