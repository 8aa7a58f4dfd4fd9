"""What inspection has found, and the orders that are still to come."""

from datetime import date, datetime

import pytest

from islands import InputError, Job, Model, Shop, ShopWarning, Stop, load_result, read_shop, solve
from islands.shop.model.copies import planned_odds, remade
from islands.shop.state.arrivals import arrival_rate, known_orders
from tests.helpers import CASES, table, tables

CASE, NOW = CASES / "finding", "2027-03-01 07:00"
ROUTINGS = """job,operation,label,choice,route,odds,machine,time
Pump,10,Inspect,,,,Bench,1
Pump,20,Turn,Shaft,Repair,50%,Lathe,10
Pump,30,Buy,Shaft,Replace,20%,Supplier,40
Pump,40,Rework,,,10%,Bench,100
Pump,50,Paint,,,,Bench,2"""


def planned(shop, **options):
    return solve(shop, Stop(1), objectives=["expected_tardiness"], **options)


@pytest.mark.parametrize(
    "news",
    [
        {"progress": CASE / "progress.csv", "findings": CASE / "findings.csv"},
        {"progress": CASE / "not-needed.csv", "findings": table("order,choice,route\nB,,")},
    ],
)
def test_an_order_does_not_wait_for_what_it_does_not_need(news, tmp_path):
    shop = read_shop(CASE / "shop")
    if news["progress"].name == "not-needed.csv":  # The odds that are left add up to 1.
        assert planned_odds(planned(shop, now=NOW, **news).shop).keys() == {("B", 2), ("B", 3)}
    result = planned(shop, now=NOW, out=tmp_path / "run", **news)
    assert result.orders()[0]["promise"] == datetime(2027, 3, 1, 10)
    again = planned(shop, warm_start=tmp_path / "run")
    assert again.orders()[0]["promise"] == datetime(2027, 3, 1, 10)


@pytest.mark.parametrize(
    ("findings", "odds", "steps"),
    [
        ("order,choice,route\npump,shaft,REPLACE", {4: 0.1}, "10 30 40 50"),
        ("order,choice,route\nPump,Shaft,none", {4: 0.1}, "10 40 50"),
        ("order,operation,needed\nPump,40,yes", {2: 0.5, 3: 0.2}, "10 20 30 40 50"),
        ("order,operation,needed\nPump,Rework,no\nPump,20,no", {3: 0.4}, "10 30 50"),
    ],
)
def test_findings_among_the_shops_tables(findings, odds, steps):
    shop = read_shop(tables(operations=ROUTINGS, findings=findings), strict=True)
    assert {number: own for (_, number), own in planned_odds(shop).items()} == odds
    result = solve(shop, Stop(0), objectives=["makespan"])
    assert " ".join(task.step for task in result.timetable().tasks) == steps


def test_a_finding_settles_a_choice_that_the_plan_would_make():
    operations = ROUTINGS.replace("50%", "").replace("20%", "")
    shop = read_shop(
        tables(operations=operations, findings="order,choice,route\nPump,Shaft,Replace")
    )
    assert solve(shop, Stop(0)).orders()[0]["routes"] == {"Shaft": "Replace"}


def test_a_later_finding_replaces_an_earlier_one_and_begun_work():
    shop = read_shop(tables(operations=ROUTINGS, jobs="job,due\nPump,9"))
    progress = table("job,operation,machine,start,end\nPump,10,Bench,0,1\nPump,20,Lathe,1,3")
    first = planned(
        shop, findings=table("order,choice,route\nPump,Shaft,Repair"), progress=progress
    )
    second = planned(
        shop, findings=table("order,choice,route\nPump,Shaft,Replace"), warm_start=first
    )
    assert "30" not in [task.step for task in first.timetable().tasks]
    assert "30" in [task.step for task in second.timetable().tasks]


@pytest.mark.parametrize(
    ("findings", "message"),
    [
        (
            "order,choice,route\nPump,Shaft,Repare",
            "row 2, job Pump: route: expected Repair or Replace",
        ),
        ("order,choice,route\nPump,Seal,Repair", "choice: expected Shaft, got 'Seal'"),
        ("order,operation,needed\nPump,40,maybe", "needed: expected yes or no"),
        ("order,operation,needed\nPump,45,no", "expected one of the steps"),
        ("order,choice,route\nPump,Shaft,Repair\nPump,Shaft,Replace", "but row 2 has another"),
        ("order,due\nPump,3", "expected the columns order, choice and route"),
    ],
)
def test_a_wrong_finding_is_named(findings, message):
    with pytest.raises(InputError, match=message):
        solve(read_shop(tables(operations=ROUTINGS)), Stop(0), findings=table(findings))


def test_a_finding_for_an_unknown_order_is_not_dropped_in_silence():
    with pytest.warns(ShopWarning, match="no such open order"):
        read_shop(tables(operations=ROUTINGS, findings="order,choice,route\nAxle,Shaft,Repair"))


def book(orders):
    routings = "part,operation,machine,time per piece (h)\nPump,10,Lathe,2\nAxle,10,Lathe,3"
    shifts, calendar = "day,start,end\nMon-Fri,06:00,14:00", "start date\n2027-03-08"
    return read_shop(
        tables(orders=orders, routings=routings, shifts=shifts, calendar=calendar), strict=True
    )


ORDERS = """order,part,quantity,ordered,due,status
A,Axle,1,2027-03-01,2027-03-02,finished
B,Axle,2,2027-03-03,2027-03-04,finished
C,Pump,1,2027-03-04,2027-03-05,cancelled
D,Pump,1,2027-03-05,2027-03-19,open
E,Pump,9,2027-03-05,2027-03-31,open"""


def test_the_rate_counts_finished_orders_and_working_days(tmp_path):
    result = solve(book(ORDERS), Stop(1), out=tmp_path / "run")
    for shop in (result.shop, load_result(tmp_path / "run").shop):
        assert arrival_rate(shop, Model()) == 4 / 5
        copies = {
            o.job.name: (o.job.operations[0].times["Lathe"][1], o.due.days)
            for o in known_orders(shop)
        }
        assert copies == {"A": (3, 1), "B": (6, 1), "D": (2, 10), "E": (18, 18)}
    assert arrival_rate(result.shop, Model(arrivals=0)) == 0


def test_promises_allow_for_the_orders_to_come_and_lateness_does_not_count_them():
    job = Job("Long", [{"Lathe": 1}] * 20, due=date(2027, 4, 30))
    shop = remade(book(ORDERS), jobs=[job])
    closed, busy = (planned(shop, model=Model(arrivals=rate)) for rate in (0, 1.5))
    assert closed.recommended.promises == {"Long": 20}
    assert 35 < busy.recommended.promises["Long"] < 320
    assert busy.values[0, 0] == 0


def test_the_rate_is_measured_from_the_runs_of_a_warm_start():
    jobs = [Job(f"J{number}", [{"Lathe": 0.1}], due=9) for number in range(6)]
    result = planned(Shop(jobs[:1]))
    assert result.arrivals == 0
    for day, known in ((1, 4), (2, 4), (3, 6)):
        result = planned(Shop(jobs[day:known]), warm_start=result, now=day)
    assert result.arrivals == pytest.approx(5 / 3)


def test_promises_say_what_they_allow_for(command):
    solve(book(ORDERS), Stop(0), out="open")
    solve(book(ORDERS), Stop(0), model=Model(arrivals=0), out="closed")
    assert "allow for 0.8 new orders a working day" in command("report", "open")[1]
    assert "if no more orders come." in command("report", "closed")[1]


def test_a_number_of_pieces_is_not_taken_for_a_day():
    with pytest.raises(InputError, match="ordered: expected the day on which it came, got 4"):
        book("order,part,quantity,ordered\nA,Pump,1,4")


def test_a_review_judges_the_first_date_and_passes_over_newer_orders():
    old, new = Job("Pump", [{"Lathe": 4}], due=20), Job("Rush", [{"Lathe": 3}], due=3)
    second = planned(Shop([old, new]), warm_start=planned(Shop([old])))
    progress = table(
        "job,operation,machine,start,end\nRush,1,Lathe,0,3\nPump,1,Lathe,3,7\nNext,1,Lathe,7,"
    )
    row = second.review(progress, now=8)["orders"][0]
    assert [row[key] for key in ("promise", "verdict", "first_promise", "first_verdict")] == [
        7,
        "kept",
        4,
        "broken",
    ]
