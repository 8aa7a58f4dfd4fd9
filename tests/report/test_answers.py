import re
from collections import Counter
from datetime import date, datetime, time

import pytest
from hypothesis import given, settings
from python_calamine import CalamineWorkbook

from islands import (
    Calendar,
    Downtime,
    Job,
    Machine,
    Model,
    Operation,
    Operator,
    Setup,
    Shift,
    Shop,
    Stop,
    Units,
    solve,
)
from islands.report.text.dates import summary_of_orders
from islands.shop.model.copies import with_warnings
from islands.shop.time.calendar import DAYS
from tests.helpers import any_shops, models, read_noting, tables


@pytest.fixture(scope="module")
def result():
    """Each order meets another hindrance."""
    jobs = [
        Job("Rush", [{"Lathe": 5}], due=5, weight=99, family="a"),
        Job("Pump", [{"Lathe": 4}, {"Plater": 2}], due=datetime(2026, 3, 2, 12), family="b"),
        Job("Axle", [{"Mill": 1}], release=2, due=2),
    ]
    shifts = [Shift(day, time(8), time(16), on) for day in ("Mon", "Tue") for on in ("", "Plater")]
    shop = Shop(
        jobs,
        [Machine("Lathe"), Machine("Mill"), Machine("Plater", capacity="unlimited")],
        units=Units("h"),
        setups=[Setup("a", "b", 1)],
        downtime=[Downtime("Mill", 5, 5.5), Downtime(operator="Turner", start=8, end=9)],
        calendar=Calendar(datetime(2026, 3, 2, 8), shifts),
        operators=[Operator("Turner", ["Lathe", "Mill"])],
    )
    return solve(with_warnings(shop, ["=a doubt"]), Stop(5), objectives=["tardiness"])


def test_why_orders_are_late(result):
    delays = {(d["job"], d["cause"]): (d["time"], d["name"], d["behind"]) for d in result.delays()}
    assert delays == {
        ("Rush", "work"): (5, "", []),
        ("Axle", "release"): (2, "", []),
        ("Axle", "operator"): (3, "Turner", ["Rush"]),
        ("Axle", "downtime"): (0.5, "Mill", []),
        ("Axle", "work"): (1, "", []),
        ("Pump", "machine"): (5, "Lathe", ["Rush"]),
        ("Pump", "setup"): (1, "", []),
        ("Pump", "operator"): (0.5, "Turner", ["Axle"]),
        ("Pump", "shift"): (16, "", []),
        ("Pump", "absence"): (1, "Turner", []),
        ("Pump", "work"): (4, "", []),
        ("Pump", "outside"): (2, "Plater", []),
    }
    pump = result.orders()[1]
    assert (pump["planned_end"], pump["late_by"], pump["on_time"]) == (
        datetime(2026, 3, 3, 13, 30),
        25.5,
        0,
    )
    assert pump["why"].startswith("5 h waiting for Lathe behind Rush; 2 h at Plater")


def test_loads_by_day(result):
    rows = [
        (r["day"], r["load"], r["available"], r["is_bottleneck"])
        for r in result.loads()
        if r["name"] == "Turner"
    ]
    assert rows == [(date(2026, 3, 2), 7.5, 8, True), (date(2026, 3, 3), 2.5, 7, True)]


def test_the_workbook(result, tmp_path):
    result.export(tmp_path / "plan.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    sheets = {
        name: book.get_sheet_by_name(name, load_merged_cells=False).to_python()
        for name in book.sheet_names
    }
    assert list(sheets) == [
        "warnings",
        "schedule",
        "orders",
        "late",
        "loads",
        "Lathe",
        "Mill",
        "Plater",
        "Turner",
    ]
    assert sheets["warnings"][1] == ["=a doubt"]
    assert [(row[0], row[3]) for row in sheets["late"][1:]] == [("Pump", 25.5), ("Axle", 4.5)]
    assert [(row[0], row[3]) for row in sheets["Lathe"][1:]] == [
        ("Rush", "1"),
        ("", "setup"),
        ("Pump", "1"),
    ]
    assert [row[0] for row in sheets["Turner"][1:]] == [
        "Rush",
        "Axle",
        "Pump",
        "Pump",
    ]  # On two days.
    assert not solve(result.shop, Stop(0), progress=tmp_path / "plan.xlsx").shop.state.begun


@settings(max_examples=50)
@given(any_shops(), models)
@pytest.mark.slow
def test_the_answers_add_up_to_the_plain_replay(shop, model):
    result = solve(shop, Stop(0), objectives=["makespan"], model=model, search="paper_ga")
    timetable, sums, loads = result.timetable(), Counter(), Counter()
    for delay in result.delays():
        sums[delay["job"]] += delay["time"]
    for order in result.orders():
        end = order["planned_end"]
        if shop.calendar:
            end = shop.calendar._local.between(shop.calendar.start, end) / 3600
        assert sums[order["job"]] == pytest.approx(end, rel=1e-7, abs=1e-3) or _ends_at_once(
            timetable, order
        )
    done = {(row["job"], row["step"]) for row in result.work() if row["kind"] == "work"}
    assert done == {(task.job, task.step) for task in timetable.tasks}
    for row in result.loads():
        loads[row["name"]] += row["load"]
    for name, usage in (
        (timetable.usage | timetable.operators).items() if not shop.state.now else ()
    ):
        assert loads[name] == pytest.approx(usage.load, abs=1e-6)


def _ends_at_once(timetable, order):
    """Its date is the first shift's, which may come later than the start."""
    return not any(task.planned_end for task in timetable.tasks if task.job == order["job"])


def test_only_a_certainty_is_on_time_in_all_draws():
    result = solve(Shop([Job("A", [{"M": (0, 5, 10)}], due=9.7)]), Stop(0))
    assert 0.995 < result.recommended.on_time["A"] < 1
    assert "on time in 99% of the draws" in next(summary_of_orders(result, result.recommended))


def test_a_picture_of_several_days_is_marked_where_they_begin(tmp_path):
    calendar = Calendar(datetime(2026, 3, 2), [Shift(day, time(7), time(15)) for day in DAYS])
    shop = Shop([Job("A", [{"M": 30}])], units=Units("h"), calendar=calendar)
    solve(shop, Stop(0)).export(tmp_path / "chart.svg")
    assert re.findall(r">(\d\d:\d\d)<", (tmp_path / "chart.svg").read_text()) == ["07:00"] * 4


@pytest.mark.parametrize(("wait", "end"), [("", "02 16:00"), (1, "03 08:00")])
def test_orders_agree_with_the_work_when_the_last_step_takes_no_time(wait, end):
    texts = tables(
        operations=f"job,step,machine,time (h),wait after (h)\nA,1,M,8,{wait}\nA,2,M,0,",
        jobs="job,due\nA,2026-03-02",
        shifts="day,start,end\nMon-Fri,8:00,16:00",
    )
    result = solve(read_noting(texts, start="2026-03-02"), Stop(0))
    (order,), last = result.orders(), result.work()[-1]
    assert order["planned_end"] == order["promise"] == last["start"] == last["end"]
    assert (f"{last['end']:%d %H:%M}", order["late_by"]) == (end, 8 if wait else 0)


def test_orders_agree_with_the_objectives_by_component():
    steps = [Operation({"M": (1, 5, 9)}), Operation({"N": (4, 4, 4)}, after=())]
    result = solve(
        Shop([Job("A", steps, due=0)]),
        Stop(0),
        objectives=["makespan", "tardiness"],
        model=Model(max="componentwise"),
    )
    (order,), values = result.orders(), result.recommended.values
    assert (order["planned_end"], order["late_by"]) == (values["makespan"], values["tardiness"])
    assert sum(row["time"] for row in result.delays()) == 5.75


def test_a_long_queue_is_counted_whole_and_listed_in_part():
    shop = Shop([Job(f"J{j}", [{"M": 1}] * (1 + j % 2), due=0) for j in range(150)])
    result = solve(shop, Stop(0), objectives=["tardiness"])
    row = max(result.delays(), key=lambda row: row["jobs_ahead"])
    assert (len(set(row["behind"])), row["jobs_ahead"]) == (100, 149)
    assert any("and 146 more" in order["why"] for order in result.orders())
