"""The paper's genetic baseline, written as any user's own search is."""

import numpy as np

from islands.kernels.pareto import fittest_first
from islands.search.islands.problem import SearchProblem
from islands.search.islands.schedules import Schedules


def paper_ga(
    problem: SearchProblem,
    population: Schedules | None,
    elites: Schedules,
    rng: np.random.Generator,
    crossover: float,
    mutation: float,
) -> Schedules:
    size = problem.fish
    if population is None:
        pool = problem.random(size, rng)
    else:
        # Of two random parents the fitter wins, and the population stands fittest first.
        mothers, fathers = (
            population[rng.integers(size, size=(2, size)).min(axis=0)] for _ in "mf"
        )
        crossed, mutated = rng.random(size) < crossover, rng.random(size) < mutation
        children = problem.cross(mothers[crossed], fathers[crossed], rng) + mothers[~crossed]
        children = problem.mutate(children[mutated], rng) + children[~mutated]
        pool = children + population + elites
    return pool[fittest_first(pool.values)[:size]]
