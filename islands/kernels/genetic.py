"""A generation of the paper's genetic baseline."""

from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Ints, PackedShop, School, copy_fish, fish_at
from islands.kernels.chance import Stream, below, uniform
from islands.kernels.decode import Ledger, evaluate
from islands.kernels.jit import inner, kernel
from islands.kernels.operators import cross, mutate
from islands.kernels.pareto import dominates, fittest_first
from islands.kernels.tally import Tally, count

OPERATORS = ("crossover", "mutation")
CROSSOVER, MUTATION = range(len(OPERATORS))


class Odds(NamedTuple):
    crossover: float
    mutation: float


@kernel
def breed(
    shop: PackedShop,
    odds: Odds,
    parents: School,
    pool: School,
    ledger: Ledger,
    tally: Tally,
    stream: Stream,
) -> Ints:
    """Put a child per parent at the head of the pool. Return the pool's rows, fittest first."""
    size = len(parents.values)
    kept = np.zeros(len(shop.first_operation) - 1, np.uint32)
    for row in range(size):
        mother, child = fish_at(parents, _tournament(size, stream)), fish_at(pool, row)
        crossed, mutated = uniform(stream) < odds.crossover, uniform(stream) < odds.mutation
        if crossed:
            cross(mother, fish_at(parents, _tournament(size, stream)), child, kept, stream)
        else:
            copy_fish(mother, child)
        if mutated:
            mutate(shop, child, stream)
        evaluate(shop, child, ledger)
        tally.evaluations[0] += 1
        if crossed:
            count(tally, CROSSOVER, dominates(child.values, mother.values))
        if mutated:
            count(tally, MUTATION, dominates(child.values, mother.values))
    return fittest_first(pool.values)


@inner
def _tournament(size: int, stream: Stream) -> int:
    """The fitter of two random parents, who stand fittest first."""
    return min(below(stream, size), below(stream, size))
