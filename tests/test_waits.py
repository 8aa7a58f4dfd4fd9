"""Curing and cooling: the wait after a step."""

from datetime import datetime, time

import pytest

from islands import (
    Calendar,
    InputError,
    Job,
    Operation,
    Shift,
    Shop,
    Stop,
    Units,
    read_shop,
    solve,
)
from islands.formats.write import write_shop
from islands.shop.model.copies import in_state
from islands.shop.state.state import Begun, ShopState
from tests.helpers import assert_replays

HEAD = "job,operation,machine,time (h),wait after (h)\n"
WEEKDAYS = [Shift(day, time(8), time(16)) for day in ("Mon", "Tue", "Wed", "Thu", "Fri")]


def painting(wait, start=datetime(2026, 3, 5), paint=2):
    """From a Thursday."""
    job = Job("Pump", [Operation({"Paint": paint}, wait_after=wait), {"Pack": 1}], due=0)
    return Shop([job], units=Units("h"), calendar=Calendar(start, WEEKDAYS))


def planned(shop, **options):
    result = solve(shop, Stop(1), objectives=["makespan"], **options)
    assert_replays(result)
    assert result.recommended.risk == (result.values[0, 0],) * 4
    assert result.run.makespan_bound <= result.values[0, 0]
    return result


def read(folder, text, **options):
    (folder / "operations.csv").write_text(text, "utf-8")
    return read_shop(folder, strict=True, **options)


@pytest.mark.parametrize("search", ["hybrid", "paper", "paper_ga"])
def test_a_wait_holds_no_machine(search):
    cured = Job("Cured", [Operation({"M": 2}, wait_after=5), {"M": 1}])
    result = planned(Shop([Job("Other", [{"M": 5}]), cured]), search=search)
    assert (result.values[0, 0], result.run.makespan_bound) == (8, 8)


@pytest.mark.parametrize(
    ("wait", "paint", "packed"),
    [
        (3, 2, datetime(2026, 3, 5, 13)),
        (12, 2, datetime(2026, 3, 6, 8)),
        (24, 2, datetime(2026, 3, 6, 10)),
        (48, 2, datetime(2026, 3, 9, 8)),
        (24 * 28 + 1, 2, datetime(2026, 4, 2, 11)),
        (17, 8, datetime(2026, 3, 6, 9)),  # From the end of the shift.
        (3, 0, datetime(2026, 3, 5, 11)),  # From its start, and not from midnight.
    ],
)
def test_waits_go_by_the_clock(wait, paint, packed):
    result = planned(painting(wait, paint=paint))
    assert result.work()[-1]["start"] == packed
    delays = {row["cause"]: row["time"] for row in result.delays()}
    assert sum(delays.values()) == (packed - datetime(2026, 3, 5)).total_seconds() / 3600 + 1
    assert delays["wait"] >= wait


@pytest.mark.parametrize(
    ("end", "packed"),
    [
        (datetime(2026, 3, 4, 15), datetime(2026, 3, 6, 15)),  # Before the plan's start.
        (datetime(2026, 3, 2, 15), datetime(2026, 3, 5, 9)),
        (None, datetime(2026, 3, 9, 8)),
    ],
)
def test_the_wait_after_begun_work_goes_on(end, packed):
    begun = Begun("Pump", 1, "Paint", datetime(2026, 3, 2, 13) if end else 0, end)
    assert planned(in_state(painting(48), ShopState(1, (begun,)))).work()[-1]["start"] == packed


def test_it_reaches_past_skipped_steps_and_to_later_jobs():
    steps = [
        Operation({"M": 1}, wait_after=10),
        Operation({"M": 50}, choice="Shaft", route="Repair", wait_after=99),
        Operation({"M": 2}, choice="Shaft", route="Replace"),
        Operation({"M": 1}, wait_after=20),
    ]
    result = planned(Shop([Job("Part", steps), Job("Whole", [{"M": 1}], after="Part")]))
    assert [task.planned_start for task in result.timetable().tasks] == [0, 11, 13, 34]


def test_it_is_never_multiplied_by_a_quantity(tmp_path):
    (tmp_path / "orders.csv").write_text("order,part,quantity\n1,Pump,10\n")
    shop = read(
        tmp_path,
        "part,operation,machine,time per piece (h),Liegezeit\nPump,1,A,1,30 min\n"
        "Pump,1,B,1,\nPump,2,A,1,2 d\nPump,3,A,1,-\n",
    )
    assert [step.wait_after for step in shop.operations] == [30, 2880, 0]
    assert shop.operations[0].times["A"] == (600,) * 3


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1,M,1,soon\nA,2,M,1,\n", "row 2, job A, machine M: wait after: "),
        ("A,1,M,1,-2\nA,2,M,1,\n", "row 2, job A, machine M: wait after: "),
        ("A,1,M,1,1/2/3\nA,2,M,1,\n", "wait after: expected one time"),
        ("A,1,M,1,2\nA,1,N,1,3\nA,2,M,1,\n", "row 3, job A, operation 1: wait after: .* row 2"),
    ],
)
def test_what_cannot_be_meant_is_named(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, HEAD + rows)


def test_a_status_cannot_say_whether_a_wait_is_over(tmp_path):
    with pytest.raises(InputError, match="row 2: is finished, so its wait is taken to be over"):
        read(tmp_path, f"status,{HEAD}done,A,1,M,1,8\nopen,A,2,M,1,\n")


@pytest.mark.parametrize("name", ["tables", "shop.xlsx", "shop.json"])
def test_each_writer_keeps_it(tmp_path, name):
    write_shop(painting(7.5), tmp_path / name)
    assert read_shop(tmp_path / name, strict=True) == painting(7.5)
