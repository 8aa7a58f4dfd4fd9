"""Playing a plant for weeks."""

import csv
import math
from pathlib import Path

import pytest

from islands import InputError, Job, Model, Shop, Stop, read_shop, simulate
from islands.result.simulation import PLANS
from islands.runs.simulation import mornings_of
from islands.shop.floor.rules import RULES
from tests.helpers import CASES, table

ONE_LATHE = Shop([Job("Pump", [{"Lathe": (0.2, 0.4, 0.9)}], due=1)])


def test_every_policy_meets_the_same_luck():
    """With one kind of order and one machine, there is nothing to decide."""
    simulation = simulate(ONE_LATHE, Stop(0), days=6, runs=2, model=Model(arrivals=2))
    assert [row["policy"] for row in simulation.rows] == [PLANS, *RULES] * 2
    first, second = simulation.tardiness("earliest due date")
    assert 0 < first != second
    assert simulation.tardiness("least slack") == [first, second]
    assert len({(row["run"], row["orders"]) for row in simulation.rows}) == 2


def test_orders_come_at_the_rate_on_working_days():
    shop = read_shop(CASES / "finding/shop")
    mornings = mornings_of(shop, 2.5, 400, "luck")
    assert sum(len(morning.new) for morning in mornings) == pytest.approx(1000, rel=0.1)
    assert [morning.time for morning in mornings[:6]] == [0, 30, 54, 78, 102, 174]
    allowed = {job.due - job.release for morning in mornings for job in morning.new}
    assert allowed == {42, 90}  # Until the next working day's end, which may be after a weekend.


def test_open_orders_count_until_the_end_and_running_work_goes_on():
    shop = Shop([Job("A", [{"Lathe": 5}, {"Mill": 9}], due=2, weight=2)])
    progress = table("job,operation,machine,start\nA,1,Lathe,0")
    simulation = simulate(shop, Stop(0), days=9, runs=1, progress=progress, now=1)
    assert {(row["tardiness"], row["finished"]) for row in simulation.rows} == {(2 * (10 - 2), 0)}
    assert math.isnan(simulation.promises_kept)


@pytest.mark.slow
def test_the_command_gives_the_same_on_ray_and_replaces_nothing(command):
    words = (
        "simulate",
        CASES / "finding/shop",
        "days=4",
        "runs=2",
        "model.arrivals=1",
        "stop.generations=1",
    )
    status, output, _ = command(*words, "out=ray")
    assert status == 0 and "that of the best rule" in output
    assert command(*words, "out=threads", "runtime=threads")[0] == 0
    assert Path("ray/simulation.csv").read_text() == Path("threads/simulation.csv").read_text()
    assert len(list(csv.DictReader(Path("ray/simulation.csv").read_text().splitlines()))) == 14
    assert "<table>" in Path("ray/simulation.html").read_text()
    status, _, error = command(*words, "out=ray")
    assert status == 2 and "simulation.csv" in error


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"days": 0}, "days"),
        ({"runs": 1.5}, "runs"),
        ({"objectives": ["lateness"]}, "objectives"),
        ({"model": Model(arrivals=900), "days": 100}, "at most 20,000 new orders"),
    ],
)
def test_bad_settings_are_refused_at_once(options, message):
    with pytest.raises(InputError, match=message):
        simulate(ONE_LATHE, **options)
