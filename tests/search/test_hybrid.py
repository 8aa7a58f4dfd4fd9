from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from islands import Model, Scale, Stop, replay, solve
from islands.api.run import Hooks, run
from islands.kernels.pareto import non_dominated
from islands.runtime.places import Runtime
from islands.search.settings import HybridSearch, Settings
from islands.shop.generate import generate_shop
from tests.helpers import CLASSIC, TIMES, assemblies, assert_replays, models, shops, working_shops

TINY = {"most_jobs": 3, "most_steps": 2, "most_machines": 2}


def is_tiny(shop):
    return len(shop.operations) <= 5


def enumerated_front(shop, model, objectives):
    index = {machine.name: k for k, machine in enumerate(shop.machines)}
    work = [(j, p) for j, job in enumerate(shop.jobs) for p in range(len(job.operations))]
    options = [[index[name] for name in operation.times] for operation in shop.operations]
    before = [
        {work.index((j, p)) for p in shop.jobs[j]._predecessors[position]}
        | {i for i, (other, _) in enumerate(work) if shop.jobs[other].name in shop.jobs[j].after}
        for j, position in work
    ]
    values = []
    for order in permutations(range(len(work))):
        if all(before[i] <= set(order[:turn]) for turn, i in enumerate(order)):
            sequence, operations = zip(*(work[i] for i in order), strict=True)
            for assignment in product(*(options[i] for i in order)):
                true = replay(shop, sequence, assignment, model, operations=operations).values
                values.append([true[name] for name in objectives])
    values = np.array(values)
    return values[non_dominated(values)]


@settings(max_examples=40)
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


@settings(max_examples=40)
@given(
    working_shops(**TINY).filter(lambda shop: is_tiny(shop) and not shop.state.begun),
    models,
    st.sampled_from([*CLASSIC, "tardiness"]),
)
def test_the_optimum_of_a_tiny_working_shop(shop, model, objective):
    found = solve(shop, Stop(8), objectives=[objective], model=model).values
    assert found == pytest.approx(enumerated_front(shop, model, [objective]))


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
        paper, small, Stop(25), Runtime(), Hooks([lambda progress, _: bests.append(progress.best)])
    )
    assert np.all(np.diff(bests, axis=0) <= 1e-12 * np.array(bests[1:]))
    assert_replays(result)
