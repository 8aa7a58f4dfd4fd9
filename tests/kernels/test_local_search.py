"""The moves that tabu search and annealing choose, each against a full replay."""

import math
from copy import deepcopy

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from islands.kernels.arrays import LOAD_SPREAD, fish_at
from islands.kernels.evaluation import evaluate_school
from islands.kernels.graph import proposals, tabu
from islands.kernels.graph.candidates import kept
from islands.kernels.graph.edits import make, write_fish
from islands.kernels.graph.graph import longest_path, new_graph, start_of
from islands.kernels.random import new_stream
from islands.search.engines.annealing import Annealing
from islands.search.engines.goal import goal_of
from islands.search.engines.survey import Survey
from tests.helpers import (
    TIMES,
    assemblies,
    graph_shops,
    models,
    new_turn,
    random_school,
    replay_row,
)
from tests.kernels.graphs import as_graph

LARGER = {"most_jobs": 5, "most_steps": 5}
seeds = st.integers(0, 99)


@pytest.mark.filterwarnings("ignore:overflow")  # Random numbers are made so.
@given(assemblies(TIMES["whole"], **LARGER), seeds)
def test_a_tabu_move_is_critical_and_keeps_its_promise(shop, seed):
    packed, school = random_school(shop, 1, seed=seed)
    fish, memory = fish_at(school, 0), tabu.new_tabu(packed, 0 * packed.time, True, 1.0, 0, 0)
    for step in range(8):
        graph = as_graph(packed, fish)
        makespan = longest_path(graph)
        (score, chosen), *_ = tabu.choose_move(
            packed, graph, memory, step, makespan, new_stream(step)
        )
        if score == math.inf:
            return
        assert start_of(graph, chosen.operation) + graph.tail[chosen.operation] == makespan
        make(packed, graph, chosen)
        write_fish(graph, fish)
        assert replay_row(shop, school, 0).values["makespan"] <= max(makespan, score)
        after = as_graph(packed, fish)
        assert start_of(after, chosen.operation) + after.tail[chosen.operation] <= score


@given(assemblies(TIMES["whole"], **LARGER), seeds)
def test_annealing_foresees_exactly_what_a_new_machine_does_to_the_loads(shop, seed):
    objectives, weights = ["cost", "total_workload", "load_balance"], np.array([1.0, 2.0, 3.0])
    packed, school = random_school(shop, 1, objectives=objectives, seed=seed)
    local, graph = Annealing(Survey(packed)), as_graph(packed, fish_at(school, 0))
    annealing = local.cooling(goal_of(local.survey, weights), 1, new_turn(packed))
    evaluate_school(packed, school, local.workspace)
    mean = graph.load[: packed.queues].sum() / max(1, packed.queues)
    loads = proposals.Loads(mean, local.workspace.totals.measures[LOAD_SPREAD])
    for operation in range(packed.operations):
        for option in range(*packed.first_option[operation : operation + 2]):
            if option != graph.choices[operation]:
                moved = deepcopy(school)
                moved.choices[0, operation] = option
                values = replay_row(shop, moved, 0).values
                true = weights @ ([values[name] for name in objectives] - school.values[0])
                foreseen = proposals.load_change(packed, annealing, graph, operation, option, loads)
                assert foreseen == pytest.approx(true, abs=1e-4)


@settings(max_examples=100)
@given(graph_shops(**LARGER), models, st.sampled_from(["makespan", "tardiness"]), seeds)
@pytest.mark.slow
def test_annealing_knows_the_true_values_of_what_it_passes(shop, model, timed, seed):
    objectives, weights = [timed, "energy", "changes", "cost"], np.array([1.0, 0.1, 0.5, 0.2])
    packed, school = random_school(shop, 1, model, objectives, seed)
    assume(packed.operations)
    survey, turn, before = Survey(packed), new_turn(packed, seed), school.values[0] @ weights
    Annealing(survey).improve(school, goal_of(survey, weights), 50_000, turn)
    candidates = turn.candidates

    def replayed(fish, row):
        return [replay_row(shop, fish, row, model).values[name] for name in objectives]

    assert replayed(school, 0) @ weights <= before * (1 + 1e-12)
    for row, values in enumerate(kept(candidates).values):
        assert values == pytest.approx(replayed(kept(candidates), row), rel=1e-12, abs=1e-9)


@settings(max_examples=100)
@given(graph_shops(times=TIMES["whole"].map(lambda time: time + 1), **LARGER), seeds)
@pytest.mark.slow
def test_tabu_search_never_lengthens_a_schedule(shop, seed):
    packed, school = random_school(shop, 1, seed=seed)
    assume(packed.operations)
    memory = tabu.new_tabu(packed, 0 * packed.time, True, 1.0, 20_000, packed.operations)
    tabu.tabu_search(packed, fish_at(school, 0), memory, new_graph(packed), new_stream(seed))
    assert replay_row(shop, school, 0).values["makespan"] <= school.values[0, 0]
