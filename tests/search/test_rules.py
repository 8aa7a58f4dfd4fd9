"""Plants with shifts and weeks of orders, beside what a foreman would do by hand."""

from datetime import datetime, time

import pytest

from islands import Calendar, Job, Operator, Scale, Shift, Shop, Stop, Units, solve
from islands.runs.problem import problem_of
from islands.runs.run import Hooks, run
from islands.runtime.runtimes import Runtime
from islands.runtime.wire import as_kind, pack, unpack
from islands.search.islands.archipelago import Snapshot
from islands.search.settings import HybridSearch, Settings
from islands.shop.generate.plants import generate_plant
from scripts.bench.rules import RULES, by_rule
from tests.helpers import assert_replays

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "objectives",
    [["tardiness"], ["makespan", "cost", "energy", "tardiness"]],
    ids=["alone", "in a front"],
)
@pytest.mark.parametrize(("jobs", "machines", "load"), [(30, 6, 1.6), (80, 10, 1.0), (80, 14, 2.0)])
def test_the_first_generation_is_ahead_of_every_rule(jobs, machines, load, objectives):
    shop = generate_plant(jobs, machines, 5, load)
    by_hand = min(by_rule(shop, rule).values["tardiness"] for rule in RULES)
    result = solve(shop, Stop(0), objectives=objectives, scale=Scale(1, 2))
    assert result.best("tardiness").values["tardiness"] < by_hand
    assert_replays(result)


def test_work_waits_for_the_next_shift_rather_than_lie_overnight():
    shifts = [Shift(day, time(6), time(22)) for day in ("Mon", "Tue")]
    shifts += [Shift(day, time(6), time(14), operator="Early") for day in ("Mon", "Tue")]
    shifts += [Shift(day, time(14), time(22), operator="Late") for day in ("Mon", "Tue")]
    shop = Shop(
        [Job("First", [{"Bench": 7}], due=7), Job("Second", [{"Bench": 3}], due=11)],
        units=Units("h"),
        calendar=Calendar(datetime(2026, 3, 2), shifts),
        operators=[Operator("Early", "Bench"), Operator("Late", "Bench")],
    )
    assert by_rule(shop, "earliest due date").values["tardiness"] == 7
    assert solve(shop, Stop(0), objectives=["tardiness"]).values[0, 0] == 0


@pytest.mark.parametrize("lag", [0, 2])
def test_the_rule_improves_and_survives_a_checkpoint(lag):
    shop, states = generate_plant(100, 10, 1, 1.5), []
    settings = Settings(("tardiness",), search=HybridSearch(effort=0.3), scale=Scale(3, 2), lag=lag)
    whole = run(problem_of(shop, settings), Stop(8), Runtime(), Hooks(keep=states.append))
    last_value = states[-1].snapshot.archive["rule"][-1]
    run(problem_of(shop, settings), Stop(2), Runtime(), Hooks(keep=states.append))
    stored = states[-1]._replace(snapshot=as_kind(Snapshot, unpack(pack(states[-1].snapshot))))
    assert last_value < stored.snapshot.archive["rule"][-1]
    assert (
        run(problem_of(shop, settings), Stop(8), Runtime(), start=stored).solutions
        == whole.solutions
    )
