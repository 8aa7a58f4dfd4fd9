"""Inner functions are plain Python too, so these tests step through them one move at a time."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from islands import Job, Machine, Model, Shop
from islands.kernels.arrays import TARDINESS, fish_at, new_school
from islands.kernels.chance import new_stream
from islands.kernels.decode import new_ledger
from islands.kernels.graph import (
    appraise,
    longest_path,
    move,
    new_graph,
    read_fish,
    start_of,
    update_ends,
    update_tails,
    write_fish,
)
from islands.kernels.moves import begin_slide, best_place, can_slide, slide_on
from islands.kernels.operators import first_population
from islands.kernels.packing import pack_shop
from islands.kernels.pressure import Pressure, cheapest_place, measure_pressure, slide_cost
from islands.shop.generate import as_crisp_shop, as_working_shop, generate_shop
from islands.shop.model import OBJECTIVES
from tests.helpers import TIMES, models, replay_row, shops, working_shops


def every_move(packed, graph):
    """Yield operation, option, whom to stand behind, the estimate, and the operations passed."""
    size = graph.none + 1
    for operation in range(graph.none):
        current = graph.choices[operation]
        for option in range(*packed.first_option[operation : operation + 2]):
            if option != current:
                estimate, behind = best_place(packed, graph, operation, option, 0.0)
                if estimate < math.inf:
                    yield operation, option, behind, estimate, []
                if packed.floor:  # Random pressure draws every place that may be chosen.
                    pressure = Pressure(*np.random.default_rng(option).normal(size=(2, size)), 0)
                    cost, behind = cheapest_place(packed, graph, pressure, 0, operation, option, 0)
                    if cost < math.inf:
                        yield operation, option, behind, cost, []
        for forwards in (True, False):
            slide, passed = begin_slide(graph, operation, forwards), []
            while can_slide(graph, slide):
                passed = [*passed, slide.facing]
                slide = slide_on(graph, slide)
                yield operation, current, slide.behind, slide.estimate, passed


@settings(max_examples=200)
@given(shops() | working_shops(TIMES["tied"]), models, st.randoms(use_true_random=False))
def test_moves_keep_the_graph_true_and_stay_within_their_estimates(shop, model, rng):
    objectives = OBJECTIVES[: rng.choice([6, 7, 8])]
    packed = pack_shop(shop, model, objectives)
    assume(len(packed.job))
    school, ledger = new_school(packed, 1), new_ledger(packed)
    first_population(packed, school, new_stream(1))
    fish, graph, rebuilt = fish_at(school, 0), new_graph(packed), new_graph(packed)
    read_fish(packed, fish, graph, ledger)
    for _ in range(12):
        if not (moves := list(every_move(packed, graph))):
            return
        operation, option, behind, estimate, passed = rng.choice(moves)
        before = longest_path(graph)
        first, last = move(packed, graph, operation, option, behind)
        update_ends(graph, first)
        update_tails(graph, last)

        # An order in which every arc points forwards shows that there is no cycle.
        assert np.array_equal(graph.position[graph.order], np.arange(graph.none))
        for links in (graph.job_before, graph.before):
            linked = np.flatnonzero(links[:-1] != graph.none)
            assert np.all(graph.position[links[linked]] < graph.position[linked])

        write_fish(packed, graph, fish)
        read_fish(packed, fish, rebuilt, ledger)
        for field in ("end", "tail", "load", "lane_end"):
            assert np.array_equal(getattr(graph, field), getattr(rebuilt, field)), field
        appraise(packed, graph, fish, ledger)
        true = replay_row(shop, packed, school, 0, model).values
        np.testing.assert_allclose(
            ledger.totals[packed.objectives], [true[o] for o in objectives], 1e-13
        )

        if packed.floor:  # There an estimate cannot see pauses move, or setups left behind.
            continue
        through = max(start_of(graph, o) + graph.tail[o] for o in (operation, *passed))
        assert through <= estimate
        assert longest_path(graph) <= max(before, estimate)
        if len(passed) == 1:
            assert through == estimate


def under_pressure(shop):
    """A random schedule as a graph with its pressure, and a way to replay what it becomes."""
    packed = pack_shop(shop, Model(), ["tardiness"])
    school, graph = new_school(packed, 1), new_graph(packed)
    first_population(packed, school, new_stream(1))
    read_fish(packed, fish_at(school, 0), graph, new_ledger(packed))
    pressure = Pressure(*np.zeros((2, graph.none + 1)), 0.0)
    measure_pressure(packed.floor, packed, graph, np.eye(len(OBJECTIVES))[TARDINESS], pressure)
    update_tails(graph, graph.none - 1)

    def tardiness():
        write_fish(packed, graph, fish_at(school, 0))
        return replay_row(shop, packed, school, 0).values["tardiness"]

    return packed, graph, pressure, tardiness


@pytest.mark.parametrize("seed", range(5))
def test_pressure_is_what_a_slight_delay_costs(seed):
    packed, graph, pressure, _ = under_pressure(
        as_working_shop(as_crisp_shop(generate_shop(5, 4, seed)), seed)
    )
    floor, lasts = packed.floor, packed.first_operation[1:] - 1
    work = graph.work + np.random.default_rng(seed).random(graph.none + 1)  # Breaks ties.

    def tardiness_with(times):
        graph.work[:] = times
        update_ends(graph, 0)
        return np.sum(floor.weight * np.maximum(0, graph.end[lasts] - floor.due))

    delays = [tardiness_with(work + 1e-6 * one) for one in np.eye(graph.none + 1)]
    costs = (np.array(delays) - tardiness_with(work)) / 1e-6
    measure_pressure(floor, packed, graph, np.eye(len(OBJECTIVES))[TARDINESS], pressure)
    assert costs.max() > 0
    np.testing.assert_allclose(pressure.whole, costs, atol=1e-4)


def test_pressure_foresees_moves_exactly_among_late_jobs_of_one_operation():
    jobs = [Job(f"J{j}", [{"A": 2 + j, "B": 9 - j}], due=0, weight=1 + j % 3) for j in range(6)]
    shop = Shop(jobs, [Machine("A"), Machine("B")])
    moves = list(every_move(*under_pressure(shop)[:2]))
    for operation, option, behind, _, passed in moves:
        packed, graph, pressure, tardiness = under_pressure(shop)
        makespan = longest_path(graph)
        if passed:
            cost = slide_cost(graph, pressure, makespan, operation, behind)
        else:
            cost, behind = cheapest_place(packed, graph, pressure, makespan, operation, option, 0)
        before = tardiness()
        move(packed, graph, operation, option, behind)
        assert tardiness() - before == cost
    assert len(moves) > 15
