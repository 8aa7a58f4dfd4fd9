"""Inner functions are plain Python too, so these tests step through them one move at a time."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from islands import Job, Machine, Shop
from islands.kernels.arrays import LOADS, TARDINESS, fish_at
from islands.kernels.clocks import WORKING_TIME
from islands.kernels.graph.anneal import appraise
from islands.kernels.graph.edits import Move, make, read_fish, write_fish
from islands.kernels.graph.graph import is_exact, longest_path, new_graph, start_of
from islands.kernels.graph.lateness import (
    DelayCosts,
    cheapest_insertion,
    measure_delay_costs,
    slide_cost,
)
from islands.kernels.graph.moves import begin_slide, best_insertion, can_slide, slide_on
from islands.kernels.graph.paths import ready_on, update_ends, update_tails
from islands.kernels.timing.replay import new_workspace
from islands.shop.generate.shops import as_crisp_shop, as_working_shop, generate_shop
from tests.helpers import (
    REPLAYED,
    TIMES,
    assemblies,
    models,
    random_school,
    replay_row,
    shops,
    working_shops,
)
from tests.kernels.graphs import as_graph


def every_move(packed, graph):
    """Yield operation, option, whom to stand behind, the estimate, and the operations passed."""
    for operation in range(graph.operations):
        current = graph.choices[operation]
        for option in range(*packed.first_option[operation : operation + 2]):
            if option != current:
                estimate, behind = best_insertion(packed, graph, operation, option, 0.0)
                if estimate < math.inf:
                    yield operation, option, behind, estimate, []
                # Random costs draw every place that may be chosen.
                costs = DelayCosts(
                    *np.random.default_rng(option).normal(size=(2, len(graph.end))), 0
                )
                cost, behind = cheapest_insertion(packed, graph, costs, operation, option, 0)
                if cost < math.inf:
                    yield operation, option, behind, math.inf, []
        for forwards in (True, False):
            slide, passed = begin_slide(graph, operation, forwards), []
            while can_slide(graph, slide):
                passed = [*passed, slide.facing]
                slide = slide_on(graph, slide)
                yield operation, current, slide.behind, slide.estimate, passed


@settings(max_examples=120)
@given(
    shops() | assemblies() | working_shops(TIMES["tied"]), models, st.randoms(use_true_random=False)
)
@pytest.mark.slow
def test_moves_keep_the_graph_true_and_stay_within_their_estimates(shop, model, rng):
    objectives = REPLAYED[: rng.choice([6, 7, 8])]
    packed, school = random_school(shop, 1, model, objectives)
    assume(packed.operations)
    fish, workspace, in_full = (
        fish_at(school, 0),
        new_workspace(packed),
        not is_exact(packed, new_graph(packed)),
    )
    graph, rebuilt = as_graph(packed, fish), as_graph(packed, fish)
    for _ in range(12):
        if not (moves := list(every_move(packed, graph))):
            return
        operation, option, behind, estimate, passed = rng.choice(moves)
        before = longest_path(graph)
        first, last = make(packed, graph, Move(operation, option, behind, 0))
        update_ends(graph, first)
        update_tails(graph, last)

        # A cycle would leave the order against some link, which the plain replay refuses.
        write_fish(graph, fish)
        true = replay_row(shop, school, 0, model).values
        read_fish(packed, fish, rebuilt)
        for field in ("end", "tail", "load", "before", "after"):
            assert np.array_equal(getattr(graph, field), getattr(rebuilt, field)), field
        appraise(packed, graph, in_full, workspace, fish)
        np.testing.assert_allclose(fish.values, [true[o] for o in objectives], 1e-13, 1e-12)

        if graph.has_pauses or packed.setups.exist:
            continue  # An estimate cannot see pauses move, or setups left behind.
        through = max(start_of(graph, o) + graph.tail[o] for o in (operation, *passed))
        assert through <= estimate
        assert longest_path(graph) <= max(before, estimate)
        if len(passed) == 1:
            assert through == estimate


def with_delay_costs(shop):
    """A random schedule as a graph with its delay costs, and a way to replay what it becomes."""
    packed, school = random_school(shop, 1, objectives=["tardiness"])
    graph = as_graph(packed, fish_at(school, 0))
    costs = DelayCosts(*np.zeros((2, len(graph.end))), 0.0)
    measure_delay_costs(packed, graph, np.eye(LOADS)[TARDINESS], costs)
    update_tails(graph, graph.operations - 1)

    def tardiness():
        write_fish(graph, fish_at(school, 0))
        return replay_row(shop, school, 0).values["tardiness"]

    return packed, graph, costs, tardiness


@pytest.mark.parametrize("seed", range(6))
def test_a_delay_cost_is_what_a_slight_delay_costs(seed):
    shop = as_working_shop(as_crisp_shop(generate_shop(5, 4, seed, branches=seed % 2)), seed)
    packed, graph, costs, _ = with_delay_costs(shop)
    count, first_job = packed.operations, packed.operations + len(packed.clock)
    work = graph.time[:count] + np.random.default_rng(seed).random(count)  # Breaks ties.

    def tardiness_with(times):
        graph.time[:count] = times
        update_ends(graph, 0)
        ends = [ready_on(graph, first_job + job, WORKING_TIME) for job in range(len(shop.jobs))]
        return np.sum(packed.weight * np.maximum(0, ends - packed.due))

    delays = [tardiness_with(work + 1e-6 * one) for one in np.eye(count)]
    true = (np.array(delays) - tardiness_with(work)) / 1e-6
    measure_delay_costs(packed, graph, np.eye(LOADS)[TARDINESS], costs)
    assert true.max() > 0
    np.testing.assert_allclose(costs.whole[:count], true, atol=1e-4)


def test_delay_costs_foresee_moves_exactly_among_late_jobs_of_one_operation():
    jobs = [Job(f"J{j}", [{"A": 2 + j, "B": 9 - j}], due=0, weight=1 + j % 3) for j in range(6)]
    shop = Shop(jobs, [Machine("A"), Machine("B")])
    moves = list(every_move(*with_delay_costs(shop)[:2]))
    for operation, option, behind, _, passed in moves:
        packed, graph, costs, tardiness = with_delay_costs(shop)
        if passed:
            cost = slide_cost(graph, costs, operation, behind)
        else:
            cost, behind = cheapest_insertion(packed, graph, costs, operation, option, 0)
        before = tardiness()
        make(packed, graph, Move(operation, option, behind, 0))
        assert tardiness() - before == cost
    assert len(moves) > 15
