from contextlib import suppress
from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from islands import InputError, Model, Scale, Stop, replay, solve
from islands.kernels.pareto import non_dominated
from islands.runs.problem import problem_of
from islands.runs.run import Hooks, run
from islands.runtime.runtimes import Runtime
from islands.search.settings import HybridSearch, Settings
from islands.shop.generate.shops import generate_shop
from islands.shop.model.job import waits_for
from islands.shop.model.operator import options_of, skills_of
from tests.helpers import (
    CLASSIC,
    TIMES,
    assemblies,
    assert_replays,
    models,
    shops,
    staffed_shops,
    working_shops,
)

pytestmark = pytest.mark.slow

TINY = {"most_jobs": 3, "most_steps": 2, "most_machines": 2}


def is_tiny(shop):
    return len(shop.operations) <= 5


def ways_to_do(shop):
    """Each set of operations that takes one route of each choice."""
    choices = [(j, c, list(r)) for j, job in enumerate(shop.jobs) for c, r in job._choices.items()]
    for routes in product(*(names for *_, names in choices)):
        taken = {(j, choice, route) for (j, choice, _), route in zip(choices, routes, strict=True)}
        yield [
            (j, p)
            for j, job in enumerate(shop.jobs)
            for p, step in enumerate(job.operations)
            if not step.choice or (j, step.choice, step.route) in taken
        ]


def enumerated_front(shop, model, objectives):
    machines = {machine.name: k for k, machine in enumerate(shop.machines)}
    people = {"": -1, **{person.name: p for p, person in enumerate(shop.operators)}}
    skills, values = skills_of(shop.operators), []

    def is_in_order(order):
        return not any(
            shop.jobs[k].name in shop.jobs[j].after
            or (j == k and q in waits_for(shop.jobs[j], p, range(9)))
            for (j, p), (k, q) in combinations(order, 2)
        )

    for order in filter(is_in_order, (o for work in ways_to_do(shop) for o in permutations(work))):
        sequence, operations = zip(*order, strict=True)
        for options in product(*(options_of(shop.jobs[j].operations[p], skills) for j, p in order)):
            assignment, by = [machines[m] for m, _ in options], [people[p] for _, p in options]
            with suppress(InputError):  # The operator is never there.
                true = replay(
                    shop, sequence, assignment, model, operations=operations, operators=by
                )
                values.append([true.values[name] for name in objectives])
    values = np.array(values)
    return values[non_dominated(values)]


@settings(max_examples=25)
@given(
    shops(TIMES["whole"] | TIMES["tied"], **TINY)
    | assemblies(TIMES["whole"], most_jobs=2, most_steps=3, most_machines=2).filter(is_tiny),
    models,
    st.lists(st.sampled_from(CLASSIC), min_size=1, max_size=4, unique=True),
)
def test_the_front_of_a_tiny_shop_is_complete(shop, model, objectives):
    result = solve(shop, Stop(8), objectives=objectives, model=model)
    found = [list(solution.values.values()) for solution in result.solutions]
    true = enumerated_front(shop, model, objectives)
    assert sorted(np.round(found, 6).tolist()) == sorted(np.round(true, 6).tolist())


@settings(max_examples=25)
@given(
    working_shops(**TINY).filter(lambda shop: is_tiny(shop) and not shop.state.begun),
    models,
    st.sampled_from([*CLASSIC, "tardiness"]),
)
def test_the_optimum_of_a_tiny_working_shop(shop, model, objective):
    found = solve(shop, Stop(8), objectives=[objective], model=model).values
    assert found == pytest.approx(enumerated_front(shop, model, [objective]))


@settings(max_examples=20)
@given(
    (staffed_shops(**TINY) | working_shops(staffed=True, **TINY)).filter(
        lambda shop: len(shop.operations) <= 4 and not shop.state.begun
    ),
    models,
    st.sampled_from([["makespan"], ["makespan", "cost"], ["cost", "energy"]]),
)
def test_the_front_with_people_and_routes_is_complete(shop, model, objectives):
    result = solve(shop, Stop(6), objectives=objectives, model=model)
    true = enumerated_front(shop, model, objectives)
    assert sorted(np.round(result.values, 6).tolist()) == sorted(np.round(true, 6).tolist())
    least = enumerated_front(shop, model, ["makespan"]).min()
    assert result.run.makespan_bound <= least * (1 + 1e-12)
    assert_replays(result)


@pytest.mark.parametrize(
    ("objective", "optimum"), [("makespan", 65.5), ("cost", 2.571025), ("energy", 155315)]
)
def test_the_proved_optima_of_the_papers_shop(paper, objective, optimum):
    result = solve(paper, Stop(30), objectives=[objective])
    assert result.recommended.values[objective] == pytest.approx(optimum, rel=1e-12)


@pytest.mark.parametrize(
    ("objective", "rules"),
    [
        ("makespan", {"max": "componentwise"}),
        ("energy", {"idle": "horizon"}),
        ("energy", {"idle": "between"}),
    ],
)
def test_other_rules_are_optimised_and_not_just_reported(objective, rules):
    model, gains = Model(**rules), []
    for seed in (1, 2, 3):
        shop = generate_shop(jobs=10, machines=15, seed=seed)
        aware, unaware = (
            solve(shop, Stop(10), objectives=[objective], model=m).recommended
            for m in (model, None)
        )
        relabelled = replay(shop, unaware.sequence, unaware.assignment, model).values[objective]
        gains.append(1 - aware.values[objective] / relabelled)
    assert np.mean(gains) > 0.002


@pytest.mark.parametrize("elites", [0, 8])
def test_no_best_value_ever_worsens(paper, elites):
    bests = []
    small = Settings(CLASSIC, search=HybridSearch(elites=elites), scale=Scale(2, 2), archive_size=6)
    result = run(
        problem_of(paper, small),
        Stop(25),
        Runtime(),
        Hooks([lambda progress, _: bests.append(progress.best)]),
    )
    assert np.all(np.diff(bests, axis=0) <= 1e-12 * np.array(bests[1:]))
    assert_replays(result)
