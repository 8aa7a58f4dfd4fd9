from itertools import pairwise

import numba
import numpy as np

from islands import Job, Machine, Model, Shop
from islands.kernels.arrays import School, fish_at, new_school
from islands.kernels.chance import new_stream
from islands.kernels.operators import cross, diversity, first_population, mutate
from islands.kernels.packing import pack_shop


def populated(shop, size):
    packed = pack_shop(shop, Model(), ["makespan"])
    school = new_school(packed, size)
    first_population(packed, school, new_stream(5))
    return packed, school


def test_one_fish_in_ten_follows_the_papers_rule():
    times = {"optimistic": (1, 8, 9), "likely": (5, 5, 9), "pessimistic": (6, 6, 6)}
    jobs = [Job("J1", [times]), Job("J2", [{"strong": 1}] * 2), Job("J3", [{"likely": 12}])]
    packed, school = populated(Shop(jobs, [*map(Machine, times), Machine("strong", 10)]), 40)
    assert school.sequences[9::10].tolist() == [[1, 2, 1, 0]] * 4  # 20, 12, 10, 6.5
    assert sorted(packed.machine[school.choices[9::10, 0]]) == [0, 1, 1, 2]
    assert len({tuple(sequence) for sequence in school.sequences}) > 8


def test_a_child_takes_everything_from_a_parent(paper):
    _, school = populated(paper, 3)
    mother, father, child = (fish_at(school, row) for row in range(3))
    kept = np.zeros(10, np.uint32)
    numba.njit(lambda *arguments: cross(*arguments))(mother, father, child, kept, new_stream(1))
    hers = kept[mother.sequence] == 1
    assert 0 < hers.sum() < 35
    assert np.array_equal(child.sequence[hers], mother.sequence[hers])
    assert np.array_equal(child.sequence[~hers], father.sequence[kept[father.sequence] == 0])
    assert np.all((child.choices == mother.choices) | (child.choices == father.choices))
    assert np.any(child.choices != mother.choices) and np.any(child.choices != father.choices)


def test_a_mutation_changes_the_sequence_or_one_machine(paper):
    packed, school = populated(paper, 1)
    fish, stream, seen = fish_at(school, 0), new_stream(1), set()
    compiled = numba.njit(lambda *arguments: mutate(*arguments))
    for _ in range(200):
        sequence, choices = fish.sequence.copy(), fish.choices.copy()
        compiled(packed, fish, stream)
        assert sorted(fish.sequence) == sorted(sequence)
        assert all(
            a <= c < b
            for c, (a, b) in zip(fish.choices, pairwise(packed.first_option), strict=True)
        )
        seen.add((bool(np.any(sequence != fish.sequence)), int(np.sum(choices != fish.choices))))
    assert seen == {(False, 0), (True, 0), (False, 1)}


def test_diversity_is_the_share_of_differing_genes():
    genes = np.array([[0, 1], [1, 0]], np.uint32), np.array([[0, 2], [0, 3]], np.uint32)
    assert diversity(School(*genes, np.zeros((2, 1)))) == 3 / 4
