"""A generation of the paper's genetic baseline."""

from typing import NamedTuple

from islands.kernels.arrays import PackedShop, School, copy_fish, fish_at
from islands.kernels.jit import frugal_kernel, inner
from islands.kernels.paper.variation import Crossing, cross, mutate
from islands.kernels.pareto import dominates
from islands.kernels.random import Stream, below, uniform
from islands.kernels.tally import Tally, count
from islands.kernels.timing.replay import Workspace, evaluate

VARIATIONS = ("crossover", "mutation")
CROSSOVER, MUTATION = range(len(VARIATIONS))


class BreedingOdds(NamedTuple):
    crossover: float
    mutation: float


@frugal_kernel
def breed(
    shop: PackedShop,
    odds: BreedingOdds,
    parents: School,
    pool: School,
    workspace: Workspace,
    crossing: Crossing,
    tally: Tally,
    stream: Stream,
) -> None:
    """Put a child per parent at the head of the pool."""
    size = len(parents.values)
    for row in range(size):
        mother, child = fish_at(parents, _tournament(size, stream)), fish_at(pool, row)
        crossed, mutated = uniform(stream) < odds.crossover, uniform(stream) < odds.mutation
        if crossed:
            cross(mother, fish_at(parents, _tournament(size, stream)), child, crossing, stream)
        else:
            copy_fish(mother, child)
        if mutated:
            mutate(shop, child, stream)
        evaluate(shop, child, workspace, False)
        tally.evaluations[0] += 1
        if crossed:
            count(tally, CROSSOVER, dominates(child.values, mother.values))
        if mutated:
            count(tally, MUTATION, dominates(child.values, mother.values))


@inner
def _tournament(size: int, stream: Stream) -> int:
    """The fitter of two random parents, who stand fittest first."""
    return min(below(stream, size), below(stream, size))
