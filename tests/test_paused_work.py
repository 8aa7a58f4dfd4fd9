"""Progress beyond finished and running: pauses, pieces, cancelled clockings, present setups."""

import re
import warnings

import pytest

from islands import Downtime, Job, Machine, Operation, Setup, Shop, Stop, load_result, solve
from tests.helpers import assert_replays, read_noting, table, tables

HEADER = "job,operation,machine,start,end"
JOBS = [Job("A", [{"M": 10, "N": 1}]), Job("B", [{"M": 3}])]
SHOP = Shop(JOBS, [Machine("M", cost_rate=1), Machine("N")])


def again(rows, now, columns="status", shop=SHOP, doubt="", **options):
    with warnings.catch_warnings(action="ignore"):
        progress = table(f"{HEADER},{columns}\n{rows}")
        result = solve(
            shop, Stop(1), objectives=["makespan"], progress=progress, now=now, **options
        )
    assert [bool(re.search(doubt, text)) for text in result.warnings] == [True] * bool(doubt)
    assert_replays(result)
    return result


def spans(result):
    return {t.job: (t.planned_start, t.planned_end, t.status) for t in result.timetable().tasks}


def test_paused_work_stays_on_its_machine_but_does_not_hold_it():
    result = again("A,1,M,0,4,paused\nB,1,M,4,,running", 5)
    assert spans(result) == {"A": (7, 13, "paused"), "B": (4, 7, "running")}
    assert result.timetable().values["cost"] == 13


@pytest.mark.parametrize(
    ("rows", "columns", "end", "doubt"),
    [
        ("A,1,M,0,4,in progress", "status", 14, ""),
        ("A,1,M,0,4,in progress", "order status", 4, ""),
        ("A,1,M,0,2,on hold\nA,1,M,3,4,on hold", "status", 15, ""),
        ("A,1,M,0,2,paused\nA,1,M,6,,", "status", 14, ""),
        ("A,1,M,0,2,paused\nA,1,M,6,7,done", "status", 7, ""),
        ("A,1,M,0,2,\nA,1,M,6,,", "status", 14, ""),
        ("A,1,M,0,5,paused\nA,1,N,6,6.25,paused", "status", 8.25, ""),
        ("A,1,M,0,,paused", "status", 10, "worked on until now"),
        ("A,1,M,20,30,planned", "status", 9, ""),
        ("A,1,M,0,4,cancelled\nA,1,M,6,,", "status", 16, ""),
        ("A,1,M,0,30,in progress", "status", 10, ""),
        ("A,1,M,0,4,0", "remaining", 4, ""),
        ("A,1,M,0,4,2,done", "remaining,status", 4, "time or pieces remain"),
        ("A,1,M,0,4,2,10", "pieces done,quantity", 16, ""),
        ("A,1,M,0,4,2", "pieces done", 4, "how many there are"),
    ],
)
def test_when_it_ends(rows, columns, end, doubt):
    assert spans(again(rows, 8, columns, Shop(JOBS[:1]), doubt))["A"][1] == end


LOT = tables(
    orders="order,part,quantity\nA,Hub,10",
    routings="part,operation,machine,setup,time per piece\nHub,1,M,5,1/2/3",
)


@pytest.mark.parametrize(
    ("rows", "columns", "left"),
    [
        ("A,1,M,0,13,4", "completed qty", 12),
        ("A,1,M,0,,4", "completed qty", 12),
        ("A,1,M,,,4", "completed qty", 12),
        ("A,1,M,0,9,2\nA,1,M,10,13,3", "completed qty", 10),
        ("A,1,M,0,9,2\nA,1,M,10,13,3", "total completed qty", 14),
        ("A,1,M,0,13,4", "remaining (pcs)", 8),
        ("A,1,M,0,5,0", "completed qty", 20),
        ("A,1,M,0,9,4\nA,1,M,10,20,6", "completed qty", 0),
    ],
)
def test_pieces_that_are_left_need_no_second_setup(rows, columns, left):
    assert spans(again(rows, 20, columns, read_noting(LOT)))["A"][1] == 20 + left


def test_a_run_remembers_pauses_and_pieces(tmp_path):
    shop = read_noting(LOT)
    monday = again("A,1,M,0,13,4", 20, "pieces done", shop, out=tmp_path)
    assert load_result(tmp_path).shop == monday.shop
    for today in (shop, read_noting(tmp_path)):
        assert spans(again("", 30, shop=today, warm_start=tmp_path))["A"][1] == 42
        assert spans(again("A,1,M,25,,", 30, shop=today, warm_start=tmp_path))["A"][1] == 37
        tuesday = again("A,1,M,20,26,3", 30, "pieces done", today, warm_start=tmp_path)
        assert spans(tuesday)["A"][1] == 36
        assert tuesday.timetable().values["total_workload"] == 13 + 6 + 6
    with pytest.warns(match="was paused, and is planned in full"):
        solve(shop, Stop(0), progress=tmp_path / "schedule.csv")


def test_paused_work_on_a_machine_that_is_gone_is_begun_anew():
    shop = Shop(JOBS[:1], downtime=[Downtime("M", 4)])
    assert spans(again("A,1,M,0,4,paused", 5, shop=shop, doubt="begun anew"))["A"][1] == 6


def test_a_machine_may_be_set_up_for_a_family_that_has_left():
    shop = tables(
        operations="job,step,machine,time,family\nA,1,M,1,a\nB,1,M,1,b",
        machines="machine,set up for\nM,Gone",
        setups="from,to,time\ngone,a,2\n*,b,7\nb,a,9",
    )
    result = solve(read_noting(shop), Stop(1), objectives=["makespan"])
    assert (result.recommended.values["makespan"], result.warnings) == (11, ())
    assert_replays(result)


def test_a_paused_clocking_leaves_its_machine_set_up():
    jobs = [Job(name, [{"M": 3}], family=name) for name in "AB"]
    shop = Shop(jobs, setups=[Setup("B", "A", 5), Setup("A", "B", 5)])
    assert spans(again("B,1,M,0,3,\nA,1,M,8,9,paused", 9, shop=shop))["A"][1] == 11


@pytest.mark.parametrize(
    ("last", "doubt"),
    [
        ("2026-03-02 12:00", ""),
        ("2026-03-20 12:00", "long after"),
        ("2126-03-02 12:00", "still to come"),
    ],
)
def test_a_row_in_the_future_says_that_it_moves_now(last, doubt):
    shop = read_noting(tables(a="job,step,machine,time (h)\nA,1,M,2\nB,1,M,2"), start="2026-03-02")
    rows = f"A,1,M,2026-03-02 08:00,2026-03-02 10:00,\nB,1,M,2026-03-02 10:00,{last},"
    again(rows, None, shop=shop, doubt=doubt and f"row 3.*sets now to {last}, which is {doubt}")


def test_a_step_that_has_begun_rules_out_the_route_that_it_comes_after():
    steps = [
        Operation({"M": 9}, "Weld", choice="c", route="repair", after=()),
        Operation({"M": 1}, "Buy", choice="c", route="replace", after=()),
        Operation({"N": 2}, "Unpack", after="Buy"),
    ]
    result = again("A,3,N,0,2,", 2, shop=Shop([Job("A", steps)]))
    assert result.timetable().routes == {("A", "c"): "repair"}
