from dataclasses import replace
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given

from islands import (
    Downtime,
    InputError,
    Job,
    Model,
    Operation,
    Shop,
    Stop,
    load_result,
    replay,
    solve,
)
from islands.kernels.arrays import fish_at
from islands.kernels.packing.layout import Layout
from islands.result.choice import lateness_floor
from islands.search.objectives.risk import outlook
from islands.shop.generate.shops import as_working_shop, generate_shop
from islands.shop.model.copies import in_state, remade
from islands.shop.model.job import changed
from tests.helpers import assemblies, random_school, staffed_shops, working_shops


def crisp(shop, draw):
    jobs = [
        Job(j.name, [{m: draw(t) for m, t in o.times.items()} for o in j.operations])
        for j in shop.jobs
    ]
    return Shop(jobs, shop.machines)


@pytest.fixture(scope="module")
def result(paper):
    return solve(paper, Stop(5))


def test_one_operation_has_its_triangles_quantiles():
    risk = solve(Shop([Job("J", [{"M": (0, 2, 10)}])]), Stop(0)).recommended.risk
    assert risk == pytest.approx((0, 10 - 40**0.5, 10 - 8**0.5, 10), abs=0.07)


def test_risk_agrees_with_replays_of_drawn_shops(paper, result):
    chosen, rng = result.best("makespan"), np.random.default_rng(1)

    def makespan(draw):
        return replay(crisp(paper, draw), chosen.sequence, chosen.assignment).values["makespan"]

    drawn = [makespan(lambda time: rng.triangular(*time)) for _ in range(600)]
    assert (chosen.risk.optimistic, chosen.risk.pessimistic) == (makespan(min), makespan(max))
    assert chosen.risk[1:3] == pytest.approx(np.percentile(drawn, [50, 90]), abs=0.5)
    assert chosen.risk.p50 > chosen.values["makespan"]


@given(
    assemblies()
    | staffed_shops()
    | working_shops(staffed=True).filter(lambda s: not (s.state.begun or s.state.paused))
)
@pytest.mark.slow
def test_the_extreme_draws_are_replays_of_certain_shops(shop):
    packed, school = random_school(shop, 1, Model(floor="order"))
    makespans = outlook(packed, school, 1).makespans[0]
    for part, drawn in ((min, makespans[0]), (max, makespans[-1])):

        def certain(step, part=part):
            return replace(step, times={key: part(time) for key, time in step.times.items()})

        jobs = [changed(job, operations=map(certain, job.operations)) for job in shop.jobs]
        setups = [replace(setup, time=part(setup.time)) for setup in shop.setups]
        has_instants = any(part(t) == 0 < t[2] for o in shop.operations for t in o.times.values())
        if not (has_instants and shop.calendar):  # A wait begins by the planned length of its step.
            schedule = Layout(shop).schedule(fish_at(school, 0))._asdict()
            true = replay(in_state(remade(shop, jobs=jobs, setups=setups), shop.state), **schedule)
            assert drawn == pytest.approx(true.values["makespan"])


def test_picking_by_limits_and_by_weights(result):
    within = [s for s in result.solutions if s.values["makespan"] <= 80]
    assert result.pick(limits={"makespan": 80}, least="energy") == min(
        within, key=lambda s: s.values["energy"]
    )
    assert result.pick(limits={"makespan": 80}) in within
    assert result.pick(weights={"cost": 1e6, "energy": 1}) == result.best("cost")
    assert result.pick(least="p90").risk.p90 == min(s.risk.p90 for s in result.solutions)
    with pytest.raises(InputError, match="no schedule has at most 10; the least is 6"):
        result.pick(limits={"makespan": 10})
    with pytest.raises(InputError, match="did you mean energy"):
        result.pick(weights={"enrgy": 1})


def drawn_ends(result, wear, draws=20_000):
    """By job, from a simulation that shares nothing with ours."""
    rng, shop = np.random.default_rng(7), result.shop
    jobs, ends, free = {job.name: job for job in shop.jobs}, {}, {}
    worn = {name: rng.normal(size=draws) for name in jobs}
    for task in result.timetable().tasks:
        a, b, c = jobs[task.job].operations[task.operation - 1].times[task.machine]
        z = wear**0.5 * worn[task.job] + (1 - wear) ** 0.5 * rng.normal(size=draws)
        u = np.vectorize(NormalDist().cdf)(z)
        early, late = a + np.sqrt(u * (c - a) * (b - a)), c - np.sqrt((1 - u) * (c - a) * (c - b))
        start = np.maximum(ends.get(task.job, jobs[task.job].release), free.get(task.machine, 0))
        ends[task.job] = free[task.machine] = start + np.where(u * (c - a) < b - a, early, late)
    return ends


@pytest.fixture(scope="module")
def due_shop():
    shop = as_working_shop(generate_shop(6, 5, 1), 1)
    return Shop(shop.jobs, shop.machines)


@pytest.mark.parametrize("wear", [0, 0.6])
def test_promises_and_lateness_hold_in_another_simulation(due_shop, wear):
    result = solve(
        due_shop, Stop(3), objectives=["expected_tardiness"], model=Model(wear=wear, floor="order")
    )
    ends, chosen = drawn_ends(result, wear), result.recommended
    for job in due_shop.jobs:
        assert np.mean(ends[job.name] <= chosen.promises[job.name]) == pytest.approx(0.9, abs=0.015)
    late = sum(job.weight * np.maximum(0, ends[job.name] - job.due).mean() for job in due_shop.jobs)
    assert chosen.values["expected_tardiness"] == pytest.approx(late, rel=0.03)


def test_the_expected_tardiness_avoids_a_risk_that_the_plan_does_not_show():
    """Each branch may be slow, and the job waits for the slowest."""
    branches = [Operation({f"Fast {n}": (0, 10, 20), f"Sure {n}": 11}, after=()) for n in range(6)]
    shop = Shop([Job("Pump", branches, due=0)])
    plans = [
        solve(shop, Stop(8), objectives=[name]) for name in ("tardiness", "expected_tardiness")
    ]
    assert [plan.recommended.values[plan.objectives[0]] for plan in plans] == [10, 11]
    assert plans[0].recommended.risk.p50 > 15


def test_work_that_may_never_end_shows(tmp_path):
    shop = Shop([Job("J", [{"M": (0, 5, 10)}], due=20)], downtime=[Downtime("M", 6)])
    result = solve(shop, Stop(0), out=tmp_path)
    chosen = load_result(tmp_path).recommended
    assert chosen.unfinished == pytest.approx(0.32, abs=0.015)
    assert chosen.on_time["J"] == pytest.approx(1 - chosen.unfinished)
    assert chosen.risk.p90 == chosen.promises["J"] == np.inf
    assert result.orders()[0]["promise"] is None


def test_the_recommended_schedule_puts_due_dates_first(due_shop):
    result = solve(due_shop, Stop(3))
    least = result.best(name := "expected_tardiness").values[name]
    floor = lateness_floor(due_shop, result.objectives)
    assert (
        result.recommended.values[name]
        <= max(1.05 * least, least + floor)
        < result.values[:, -1].max()
    )


def test_check_suggests_a_spread_and_then_the_expected_tardiness(command):
    Path("shop.csv").write_text("job,operation,machine,time,due\nJ,1,M,10,12\n")
    assert "islands learn" in command("check", "shop.csv")[1]
    assert "expected_tardiness" in command("check", "shop.csv", "read.spread=[0.9,1.5]")[1]
