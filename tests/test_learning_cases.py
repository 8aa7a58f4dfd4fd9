"""`learn` writes only what a log shows, and its tables are read without a warning."""

import shutil
from datetime import datetime, timedelta

import pytest

from islands import ShopWarning, Stop, learn, read_shop, solve
from tests.helpers import CASES

LOGS = CASES.parent / "logs"


@pytest.fixture
def learnt(tmp_path):
    def shop_from(log, quantity=1, **reading):
        log = next((LOGS / log).glob("log.*")) if isinstance(log, str) else log
        shop_from.facts = learn(log, out := tmp_path / "shop", **reading)
        part = (out / "routings.csv").read_text().splitlines()[1].partition(",")[0]
        (out / "orders.csv").write_text(f"order,part,quantity\nA,{part},{quantity}\n")
        return read_shop(out, start="2027-03-01", strict=True)

    return shop_from


def minutes(shop):
    return [tuple(min(step.times.values())) for step in shop.jobs[0].operations]


@pytest.mark.parametrize(
    ("case", "times"),
    [
        ("crew", [120]),
        ("start-copied", [60]),
        ("pieces-done", [6]),
        ("child-rows", [6]),
        ("net-hours", [120]),
        ("blocked", [60]),
        ("status-events", [60]),
        ("revisit", [60, 120, 30]),
        ("abort", [40, 20]),
        ("spring", [40]),
        ("autumn", [40, 40]),
    ],
)
def test_the_time_that_was_worked(learnt, case, times):
    zone = {"time_zone": "Europe/Berlin"} if case in ("spring", "autumn") else {}
    assert minutes(learnt(case, **zone)) == [(time,) * 3 for time in times]


def test_loads(learnt):
    shop = learnt("loads", quantity=7)
    assert (shop.machines[0].batch_size, minutes(shop)) == (3, [(3 * 240,) * 3])


def test_no_weekend_is_invented(learnt):
    days = {shift.day for shift in learnt("weekend").calendar.shifts}
    assert days == {"Mon", "Tue", "Wed", "Thu", "Fri"}
    assert learnt.facts["arrivals"] == 2


def test_steps_keep_their_numbers_and_descriptions(learnt, tmp_path):
    steps = [(step.step, step.label) for step in learnt("renumbered").operations]
    assert steps == [("10", "Strip"), ("15", "Wash"), ("20", "Assemble"), ("30", "Test")]
    shutil.copy(LOGS / "renumbered/orders.csv", tmp_path / "shop")
    shop = read_shop(tmp_path / "shop", start="2027-03-01")
    result = solve(shop, Stop(0), progress=LOGS / "renumbered/progress.csv")
    assert [task.step for task in result.timetable().tasks if task.status != "finished"] == ["30"]


def test_an_absurd_row_is_named_and_left_out(learnt):
    with pytest.warns(ShopWarning, match="row 6: lasts 13,149 days; the row is left out"):
        shop = learnt("typed-year")
    assert max(time[2] for time in minutes(shop)) < 300


def test_capacities_and_outside_processes(learnt):
    rows, monday = [["order", "part", "step", "machine", "start", "end"]], datetime(2026, 1, 5, 8)
    for day in (day for day in range(26) if day % 7 < 5):
        for n in range(2):
            start = monday + timedelta(day, hours=n)
            back = start + timedelta(7, hours=3)
            rows.append([f"{day}-{n}", "P", "Strip", "Bench", start, start + timedelta(hours=3)])
            rows.append([f"{day}-{n}", "P", "Plate", "Acme", start + timedelta(hours=3), back])
    shop = learnt(rows, quantity=5)
    assert {m.name: m.capacity for m in shop.machines} == {
        "Bench #1": 1,
        "Bench #2": 1,
        "Acme": "unlimited",
    }
    assert [time[1] for time in minutes(shop)] == [5 * 180, 7 * 1440]
