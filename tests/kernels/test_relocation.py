"""Moves of work that needs people or tools, each against a full replay."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from islands.kernels.arrays import fish_at
from islands.kernels.graph.edits import make, write_fish
from islands.kernels.graph.graph import is_exact, longest_path, start_of
from islands.kernels.graph.relocation import Scoring, best_relocation
from islands.kernels.random import new_stream
from islands.kernels.timing.routes import options_on_route
from tests.helpers import TIMES, random_school, replay_row, staffed_shops, working_shops
from tests.kernels.graphs import as_graph, signed

POSITIVE = TIMES["whole"].map(lambda time: time + 1)


@pytest.mark.filterwarnings("ignore:overflow")  # Random numbers are made so.
@settings(max_examples=100)
@given(staffed_shops(POSITIVE) | working_shops(POSITIVE, True), st.randoms(use_true_random=False))
@pytest.mark.slow
def test_a_relocation_foresees_its_end_and_its_path(shop, rng):
    packed, school = random_school(shop, 1)
    assume(packed.operations and packed.share_with_uses)
    packed = signed(packed)
    fish, scoring = fish_at(school, 0), Scoring(0 * packed.time, 0.0, 0.0, 1e3, False, math.inf)
    for step in range(6):
        graph = as_graph(packed, fish)
        operation = rng.choice(np.flatnonzero(graph.relocates).tolist())
        options = options_on_route(
            packed.first_option, packed.routes, operation, graph.choices[operation]
        )
        ends, tails, before = graph.end.copy(), graph.tail.copy(), longest_path(graph)
        found, _ = best_relocation(packed, graph, operation, options, scoring, new_stream(step))
        count = packed.operations
        assert np.array_equal(graph.end[:count], ends[:count]), "weighing left a trace"
        assert np.array_equal(graph.tail[:count], tails[:count])
        if found.score == math.inf:
            continue

        make(packed, graph, found.move)
        write_fish(graph, fish)
        makespan = replay_row(shop, school, 0).values["makespan"] * packed.ticks
        after = as_graph(packed, fish)
        if not shop.state.begun:
            assert longest_path(after) == pytest.approx(makespan)
        if not is_exact(packed, graph) or graph.has_own_clocks:
            continue  # The replay may take other units of a pool.
        assert after.end[operation] == ends[operation] + found.delay
        if not (graph.has_pauses or packed.setups.exist or len(packed.successors.lag)):
            assert start_of(after, operation) + after.tail[operation] == found.path
            assert makespan <= max(before, found.path)
