"""Annealing on draws, and the choice of a run's schedules on fresh ones."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings

from islands import Job, Model, Scale, Shop, Stop, replay, solve
from islands.kernels.arrays import fish_at, join, take
from islands.kernels.compile.row import WIDTH
from islands.kernels.evaluation import draws_of
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack_shop
from islands.kernels.random import new_stream
from islands.kernels.timing.lanes import FIRST_DRAW, LANES, new_lanes, simulate
from islands.kernels.vectors import as_indices
from islands.search.cooperation.finalists import FORMER, as_state, finalists
from islands.search.cooperation.joint import JointAnnealing
from islands.search.engines.on_draws import DrawAnnealing, margin_of
from islands.search.engines.survey import Survey
from islands.search.objectives.judge import evaluated
from islands.search.settings import Settings
from islands.shop.generate.plants import generate_plant
from islands.shop.generate.shops import as_crisp_shop
from islands.shop.model.copies import remade
from islands.shop.model.job import changed
from tests.helpers import (
    assert_replays,
    graph_shops,
    new_turn,
    priced_school,
    random_school,
    replay_row,
)
from tests.random_plants import Plant

LATENESS = ["expected_tardiness"]


def annealed(shop, effort):
    packed = pack_shop(shop, Model(), LATENESS)
    (school, goal), engine = priced_school(packed), DrawAnnealing(Survey(packed))
    before = school.values[0, 0]
    engine.improve(school, goal, effort, new_turn(packed))
    return packed, evaluated(packed, school, None), engine, before


@pytest.mark.parametrize("seed", range(3))
def test_its_ends_stay_those_of_the_simulation_through_all_its_moves(seed):
    packed, school, engine, before = annealed(
        as_crisp_shop(generate_plant(20, 6, seed, 3)), 3_000_000
    )
    timer, last = engine._timer, packed.predecessors.to[-len(packed.due) :]
    for draws in engine._rows:
        ends = draws.sums[draws.row[last]] / WIDTH / timer.scale
        assert ends == pytest.approx(
            draws_of(packed, school, 1, 0).ends[0, :, FIRST_DRAW], rel=1e-4
        )
    assert school.values[0, 0] < 1.01 * before  # It is left where its walk ends.
    assert (school.orders != priced_school(packed)[0].orders).mean() > 0.5


def replayed_ends(shop, school, times):
    """Of the operations by the plain replay, if each is certain to take that time."""
    layout = Layout(shop)

    def certain(job):
        own = (times[layout.ids[job.name, n + 1]] for n in range(len(job.operations)))
        steps = zip(job.operations, own, strict=True)
        return [replace(step, times=dict.fromkeys(step.times, time)) for step, time in steps]

    drawn = remade(shop, jobs=[changed(job, operations=certain(job)) for job in shop.jobs])
    tasks = replay(drawn, **layout.schedule(fish_at(school, 0))._asdict()).tasks
    return [
        task.planned_end for task in sorted(tasks, key=lambda t: layout.ids[t.job, t.operation])
    ]


def uncertain_plant(seed):
    """Tools and waits are left out, as the annealer's lanes keep those only on average."""
    rules = (
        "choice",
        "fuzzy",
        "branches",
        "releases",
        "due",
        "downtime",
        "shifts",
        "people",
        "parts",
    )
    return Plant(Random(seed), (*rules, *["posts", "unlimited"] * (seed % 2)), 4).shop(6, 6)


@pytest.mark.parametrize("seed", range(4))
def test_each_of_its_lanes_is_the_plain_replay_of_its_own_times(seed):
    packed, school, engine, _ = annealed(shop := uncertain_plant(seed), 1_000_000)
    timer, draws = engine._timer, engine._rows[seed]
    work, ends = (
        rows.reshape(-1, WIDTH) / (timer.scale * packed.ticks) for rows in (draws.work, draws.ends)
    )
    work, ends = work[timer.variant[school.choices[0]]].T, ends[draws.row[: packed.operations]].T
    assert len(np.unique(ends.sum(axis=1))) == WIDTH
    for times, own in zip(work.tolist(), ends, strict=True):
        assert own == pytest.approx(replayed_ends(shop, school, times), abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_and_so_is_each_lane_of_the_simulation(seed):
    packed, school = random_school(shop := uncertain_plant(seed), 1)
    lanes, count = (
        new_lanes(packed, as_indices(np.arange(len(packed.fixed_end)))),
        packed.operations,
    )
    simulate(packed, school, lanes, np.zeros((1, len(shop.jobs), LANES)), new_stream(seed))
    roots, ends = (rows.reshape(-1, LANES)[:count].T for rows in (lanes.below, lanes.end))
    a, b, c = packed.triangle[school.choices[0]].T / packed.ticks
    for share, own in list(zip(roots**2, ends / packed.ticks, strict=True))[FIRST_DRAW::4]:
        early, late = share * (c - a) * (b - a), (1 - share) * (c - a) * (c - b)
        times = np.where(share * (c - a) < b - a, a + early**0.5, c - late**0.5)
        assert own == pytest.approx(replayed_ends(shop, school, times.tolist()))


@settings(max_examples=25)
@given(graph_shops())
def test_it_leaves_a_schedule_in_any_shop(shop):
    packed = pack_shop(shop, Model(), LATENESS)
    if packed.operations and packed.clocks.closes.min() == np.inf and not packed.side.exist:
        _, school, *_ = annealed(shop, 50_000)
        assert len(replay_row(shop, school, 0).tasks) >= len(shop.state.begun)


@pytest.mark.slow
def test_islands_take_a_window_each_and_their_gains_add_up():
    shop = generate_plant(110, 12, 1, 1.2)
    one, two = (
        solve(shop, Stop(3), objectives=LATENESS, scale=Scale(n, 2), model=Model(floor="order"))
        for n in (1, 2)
    )
    assert_replays(two)
    assert two.values[0, 0] < one.values[0, 0] < one.history[0][3]


def test_a_schedule_that_only_the_searchs_draws_favour_loses_to_a_former_one():
    shop = Shop([Job("A", [{"Sure": 5, "Risky": (0, 4, 30)}], due=5)])
    packed, school = random_school(shop, 2, objectives=LATENESS)
    school.choices[:, 0], school.values[:, 0] = (0, 1), (0.2, 0.1)
    archive = join(take(school, slice(1, 2)))._asdict() | as_state(FORMER, take(school, slice(1)))
    assert finalists(packed, archive, 100, False).choices.tolist() == [[0]]


def test_a_shop_with_more_resources_has_longer_margins_and_fewer_windows():
    narrow, wide = (
        pack_shop(generate_plant(300, n, 1, 1.2), Model(floor="order"), LATENESS) for n in (12, 120)
    )
    assert margin_of(wide) > len(wide.clock) > margin_of(narrow)
    many = Settings(tuple(LATENESS), scale=Scale(16))
    assert 1 <= JointAnnealing(wide, many).windows < JointAnnealing(narrow, many).windows
