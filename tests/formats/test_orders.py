import warnings
from datetime import date, datetime

import pandas as pd
import pytest

from islands import InputError, Job, Setup, ShopWarning, Stop, read_shop, solve
from islands.formats.read import Reader
from tests.helpers import CASES, table

pytestmark = pytest.mark.filterwarnings("error::islands.ShopWarning")


@pytest.mark.parametrize(
    ("case", "options", "makespan", "doubt"),
    [
        ("per-piece", {}, 195, None),
        ("routings", {}, 270, None),
        ("bare-time", {"times": "per_piece"}, 60, None),
        ("bare-time", {"times": "total"}, 10, None),
        ("status", {}, 8, None),
        ("setups-by-job", {}, 4, None),
        ("setup-matrix", {}, 4, None),
        ("zero-for-cannot", {}, 12, None),
        ("lunch-row", {}, 5, "row 3.*within another"),
        ("long-durations", {}, 2070, None),
    ],
)
def test_makespans(case, options, makespan, doubt):
    with pytest.warns(ShopWarning, match=doubt) if doubt else warnings.catch_warnings():
        shop = read_shop(CASES / case / "shop", **options)
    result = solve(shop, Stop(1), objectives=["makespan"])
    assert (result.values[0, 0], bool(result.warnings)) == (makespan, bool(doubt))
    if doubt:
        with pytest.raises(InputError, match=doubt):
            read_shop(CASES / case / "shop", strict=True)


@pytest.mark.parametrize(
    ("case", "order"), [("due-beside-time", "CAB"), ("promised-date", "BA"), ("offsets", "AB")]
)
def test_due_dates(case, order):
    result = solve(read_shop(CASES / case / "shop"), Stop(2), objectives=["tardiness"])
    assert result.values[0, 0] == 0
    assert "".join(task.job for task in result.timetable().tasks) == order


EXPORTS = {
    "erpnext": (
        "ID,Item To Manufacture,Qty To Manufacture,Status,Expected Delivery Date,Company\n"
        "W1,Pump,4,Not Started,2026-03-04,Ours\nW2,Pump,9,Completed,2026-03-01,Ours",
        "Item,Sequence ID,Operation,Workstation,Setup Time (min),Operation Time (min)\n"
        "Pump,1,Turn,Lathe,10,5",
    ),
    "odoo": (
        "Reference,Product,Quantity To Produce,Unit of Measure,Deadline,State\n"
        "W1,Pump,4,Units,2026-03-04,Confirmed\nW2,Pump,9,Units,2026-03-01,Done",
        "Product,Operation,Work Center,Setup (min),Duration (minutes)\nPump,Turn,Lathe,10,05:00",
    ),
    "chinese": (
        "工单号,物料编码,数量,交货日期,状态,客户\nW1,Pump,4,2026年3月4日,未开工,甲\nW2,Pump,9,,已完工,乙",
        "物料编码,工序号,工作中心,准备时间(分钟),单件工时(分钟)\nPump,10,Lathe,10,5",
    ),
    "german": (
        "Auftragsnummer,Artikel,Menge,Einheit,Liefertermin,Status,Kunde\n"
        "W1,Pump,4,Stk,2026-03-04,freigegeben,X\nW2,Pump,9,Stk,,storniert,Y",
        "Artikel,Vorgang,Arbeitsplatz,Rüstzeit,Einheit,Stückzeit,Einheit\nPump,10,Lathe,10,min,5,min",
    ),
    "in cells": (
        "order,part,qty,due\nW1,Pump,4 pcs,2026-03-04",
        "part,step,machine,setup,time\nPump,10,Lathe,10 min,5 min/pc\nAxle,10,Mill,?,?",
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_exports_in_three_languages(name):
    orders, routings = (
        pd.DataFrame(rows[1:], columns=rows[0]) for rows in map(table, EXPORTS[name])
    )
    shop = read_shop({"a": orders, "b": routings}, start="2026-03-02")
    assert shop.jobs == (Job("W1", [{"Lathe": 30}], due=3 * 24 * 60),)
    assert [machine.name for machine in shop.machines] == ["Lathe"]


def shop_of(operations, **others):
    options = {key: others.pop(key) for key in ("priority", "start") if key in others}
    return read_shop(
        {name: table(text) for name, text in {"a": operations, **others}.items()}, **options
    )


THREE = "job,step,machine,time\nA,1,M,1\nB,1,M,1\nC,1,M,1"


def test_time_is_setup_and_pieces_by_component():
    shop = shop_of("job,step,machine,setup,time per piece,quantity\nA,1,M,1/2/4,2/3/5,10")
    assert shop.operations[0].times["M"] == (21, 32, 54)


def test_orders_without_numbers_are_named_by_their_part():
    shop = shop_of("part,step,machine,time\nHub,1,M,2", b="part,quantity\nHub,2\nHub,3")
    assert shop.jobs == (Job("Hub", [{"M": 4}]), Job("Hub (2)", [{"M": 6}]))


def test_priorities():
    def weights(cells, **options):
        rows = "\n".join(f"{job},5,{cell}" for job, cell in zip("ABC", cells, strict=True))
        return [job.weight for job in shop_of(THREE, b=f"job,due,priority\n{rows}", **options).jobs]

    assert weights(["low", "", "加急"]) == [0.5, 1, 4]
    assert weights([1, 30, 2], priority="low_first") == [3, 1, 2]
    assert weights([1, 30, 2], priority="high_first") == [1, 3, 2]
    with pytest.raises(InputError, match=r"read\.priority=low_first"):
        weights([1, 30, 2])


def test_rows_of_one_job_must_agree():
    with pytest.raises(InputError, match=r"due: .* 5 in a, row 2 and 6 in a, row 3"):
        shop_of("job,step,machine,time,due\nA,1,M,1,5\nA,2,M,1,6\nA,3,M,1,")


def test_what_came_after_finished_work_waits_for_what_that_did():
    shop = shop_of(
        "job,step,after,machine,time,status\nA,10,,M,1,\nA,20,-,M,1,\nA,30,10;20,M,1,cancelled\n"
        "A,40,,M,1,\nB,10,,M,1,done",
        b="job,after\nA,B",
    )
    assert [(job._steps, job._predecessors, job.after) for job in shop.jobs] == [
        (("10", "20", "40"), ((), (), (0, 1)), ())
    ]


def test_the_most_particular_setup_counts():
    shop = shop_of(THREE, b="job,family\nA,x\nB,x\nC,y", c="from,to,time\n*,*,9\nx,*,5\nA,y,2")
    assert set(shop.setups) == {
        *(Setup("A", "x", 5), Setup("A", "y", 2), Setup("x", "A", 5), Setup("x", "y", 5)),
        *(Setup("y", "A", 9), Setup("y", "x", 9)),
    }


def test_a_date_with_an_offset_needs_the_shops_own():
    jobs = "job,due\nA,2026-03-02T10:00Z"
    hours = THREE.replace("time", "hours")
    assert shop_of(hours, b=jobs, start="2026-03-02T00:00+01:00").jobs[0].due.date == datetime(
        2026, 3, 2, 11
    )
    with pytest.raises(InputError, match="time zone"):
        shop_of(hours, b=jobs, start=date(2026, 3, 2))


def test_check_shows_meanings_notes_and_what_is_overdue(command):
    status, output, error = command("check", CASES / "promised-date/shop")
    assert (status, error) == (0, "")
    for text in ("Promised date = due", "Rush = 4", "ignored Customer"):
        assert text in output
    assert "on Fri 2026-02-20; 1 already overdue" in command("check", CASES / "overdue/shop")[1]


@pytest.mark.parametrize("name", ["orders", "orders.xlsx"])
def test_the_template_is_a_clean_shop(command, name):
    assert command("convert", name, "--orders")[0] == 0
    assert Reader(strict=True).read(name).jobs[1].operations[1].times == {"Lathe 2": (130,) * 3}
    assert command("check", name)[2] == ""
