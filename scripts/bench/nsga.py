"""pymoo's NSGA-II and NSGA-III, with our compiled operators and replay, and greedy starts."""

import time

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.util.ref_dirs import get_reference_directions

from islands import Machine, Shop
from islands.kernels.arrays import PackedShop, School, fish_at, new_school, take
from islands.kernels.floor.choice import Policy
from islands.kernels.floor.dispatch import dispatch
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack_shop
from islands.kernels.paper.variation import cross_all, mutate_all, new_crossing
from islands.kernels.pareto import non_dominated
from islands.kernels.random import new_stream
from islands.kernels.timing.replay import new_workspace
from islands.search.engines.dispatching import work_remaining
from islands.search.islands.paper import first_population
from islands.search.objectives.judge import evaluated
from islands.search.settings import Settings
from scripts.bench.trial import Trial, replayed

_POPULATION = 100


class _Scheduling(Problem):
    def __init__(self, shop: PackedShop, settings: Settings) -> None:
        super().__init__(n_var=2 * shop.operations, n_obj=len(shop.terms.first) - 1)
        self.shop, self.stream, self.judge = shop, new_stream(settings.seed), settings.judge
        self.workspace, self.crossing = new_workspace(shop), new_crossing(shop)

    def school(self, genes: np.ndarray) -> School:
        halves = (np.ascontiguousarray(half, np.uint32) for half in np.hsplit(genes, 2))
        lists = np.zeros((len(genes), 0), np.uint32), np.zeros((len(genes), 0), bool)
        crewmates = np.zeros((len(genes), self.shop.crewmates), np.uint32)
        return School(*halves, np.zeros((len(genes), self.n_obj)), *lists, crewmates)

    def _evaluate(self, genes: np.ndarray, out: dict, *_: object, **__: object) -> None:
        school = self.school(genes)
        evaluated(self.shop, school, self.judge, self.workspace)
        out["F"] = school.values


class _Crossing(Crossover):
    def _do(self, problem: _Scheduling, parents: np.ndarray, **_: object) -> np.ndarray:
        children = new_school(problem.shop, parents.shape[1])
        cross_all(*map(problem.school, parents), children, problem.crossing, problem.stream)
        return np.hstack(children[:2])[None]


class _Mutating(Mutation):
    def _do(self, problem: _Scheduling, genes: np.ndarray, **_: object) -> np.ndarray:
        school = problem.school(genes)
        mutate_all(problem.shop, school, problem.stream)
        return np.hstack(school[:2])


def _greedy_population(shop: PackedShop, machines: list[Machine | None], seed: int) -> np.ndarray:
    """The paper's start, of which half then take their fastest, cheapest or thriftiest machines."""
    school, rng = first_population(shop, _POPULATION, new_stream(seed)), np.random.default_rng(seed)
    operation = np.repeat(np.arange(shop.operations), np.diff(shop.first_option))
    rates = np.array([(1, m.cost_rate or 1, m.power or 1) if m else (0, 0, 0) for m in machines]).T
    for row in range(0, _POPULATION, 2):
        noise = rng.uniform(1, 1 + row / _POPULATION, len(shop.time))
        charge = shop.time * rates[row % 3][shop.machine] * noise
        school.choices[row] = np.lexsort((charge, operation))[shop.first_option[:-1]]
        dispatch(
            shop,
            fish_at(school, row),
            work_remaining(shop, shop.time[school.choices[row]]),
            Policy(),
        )
    return np.hstack(school[:2])


def run_nsga(version: int, shop: Shop, settings: Settings, seconds: float) -> Trial:
    packed = pack_shop(shop, settings.model, settings.objectives)
    problem = _Scheduling(packed, settings)
    parts = {
        "pop_size": _POPULATION,
        "sampling": _greedy_population(
            packed,
            [shop.machines[k] if k >= 0 else None for k in Layout(shop).in_shop],
            settings.seed,
        ),
        "crossover": _Crossing(n_parents=2, n_offsprings=1),
        "mutation": _Mutating(),
        "eliminate_duplicates": False,
    }
    if version == 2:
        algorithm = NSGA2(**parts)
    else:
        directions = get_reference_directions("energy", problem.n_obj, _POPULATION, seed=1)
        algorithm = NSGA3(directions, **parts)
    algorithm.setup(problem, termination=NoTermination(), seed=settings.seed)
    for _ in range(2):  # Compiles, off the clock.
        algorithm.next()
    began, history = time.perf_counter(), []
    while time.perf_counter() - began < seconds:
        algorithm.next()
        history.append((time.perf_counter() - began, algorithm.pop.get("F")))
    school = problem.school(algorithm.pop.get("X"))._replace(values=algorithm.pop.get("F"))
    front = replayed(shop, settings, take(school, non_dominated(school.values)))
    return Trial(front, history, algorithm.evaluator.n_eval)
