from itertools import pairwise

import numba
import numpy as np
from hypothesis import given

from islands import Job, Machine, Shop
from islands.kernels.arrays import School, fish_at
from islands.kernels.paper.variation import cross, diversity, mutate, new_crossing
from islands.kernels.random import new_stream
from tests.helpers import assemblies, random_school, replay_row

compiled_cross = numba.njit(lambda *arguments: cross(*arguments))
compiled_mutate = numba.njit(lambda *arguments: mutate(*arguments))


def test_one_fish_in_ten_follows_the_papers_rule():
    times = {"optimistic": (1, 8, 9), "likely": (5, 5, 9), "pessimistic": (6, 6, 6)}
    jobs = [Job("J1", [times]), Job("J2", [{"strong": 1}] * 2), Job("J3", [{"likely": 12}])]
    packed, school = random_school(Shop(jobs, [*map(Machine, times), Machine("strong", 10)]), 40)
    assert packed.job[school.orders[9::10]].tolist() == [[1, 2, 1, 0]] * 4  # 20, 12, 10, 6.5
    assert sorted(packed.machine[school.choices[9::10, 0]]) == [0, 1, 1, 2]
    assert len({tuple(sequence) for sequence in school.orders}) > 8


def test_a_child_takes_everything_from_a_parent(paper):
    packed, school = random_school(paper, 3)
    mother, father, child = (fish_at(school, row) for row in range(3))
    crossing = new_crossing(packed)
    compiled_cross(mother, father, child, crossing, new_stream(1))
    kept = crossing.kept[packed.job]
    hers = kept[mother.order] == 1
    assert 0 < hers.sum() < 35
    assert np.array_equal(child.order[hers], mother.order[hers])
    assert np.array_equal(child.order[~hers], father.order[kept[father.order] == 0])
    assert np.all((child.choices == mother.choices) | (child.choices == father.choices))
    assert np.any(child.choices != mother.choices) and np.any(child.choices != father.choices)


def test_a_mutation_changes_the_sequence_or_one_machine(paper):
    packed, school = random_school(paper, 1)
    fish, stream, seen = fish_at(school, 0), new_stream(1), set()
    for _ in range(200):
        order, choices = fish.order.copy(), fish.choices.copy()
        compiled_mutate(packed, fish, stream)
        assert sorted(fish.order) == sorted(order)
        assert all(
            a <= c < b
            for c, (a, b) in zip(fish.choices, pairwise(packed.first_option), strict=True)
        )
        seen.add((bool(np.any(order != fish.order)), int(np.sum(choices != fish.choices))))
    assert seen == {(False, 0), (True, 0), (False, 1)}


@given(assemblies())
def test_children_and_mutants_respect_the_graph(shop):
    packed, school = random_school(shop, 3)
    fish, stream = [fish_at(school, row) for row in range(3)], new_stream(1)
    for _ in range(5):
        compiled_cross(*fish, new_crossing(packed), stream)
        for _ in range(5):
            compiled_mutate(packed, fish[2], stream)
        assert len(replay_row(shop, school, 2).tasks) == packed.operations  # Or it refuses.


def test_diversity_is_the_share_of_differing_genes():
    genes = np.array([[0, 1], [1, 0]], np.uint32), np.array([[0, 2], [0, 3]], np.uint32)
    packed, _ = random_school(Shop([Job(name, [{"A": 1, "B": 1}]) for name in "JK"]), 1)
    assert (
        diversity(packed, School(*genes, np.zeros((2, 1)), genes[0], genes[0] > 0, genes[0]))
        == 3 / 4
    )
