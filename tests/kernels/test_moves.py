"""Inner functions are plain Python too, so these tests step through them one move at a time."""

import math

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from islands.kernels.arrays import fish_at, new_school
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
from islands.shop.model import OBJECTIVES
from tests.helpers import TIMES, models, replay_row, shops, working_shops


def every_move(packed, graph):
    """Yield operation, option, whom to stand behind, the estimate, and the operations passed."""
    for operation in range(graph.none):
        current = graph.choices[operation]
        for option in range(*packed.first_option[operation : operation + 2]):
            if option != current:
                estimate, behind = best_place(packed, graph, operation, option, 0.0)
                if estimate < math.inf:
                    yield operation, option, behind, estimate, []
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
