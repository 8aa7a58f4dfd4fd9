"""The paper's fish swarm."""

import numpy as np

from islands.kernels.arrays import PackedShop, School, join, new_school, owners, take
from islands.kernels.construct.ordering import by_priority, longest_heads
from islands.kernels.evaluation import simulate_values
from islands.kernels.paper.swarm import SwarmRules, new_swarm_space, swim
from islands.kernels.pareto import fittest_first
from islands.kernels.random import Stream
from islands.kernels.tally import Tally
from islands.kernels.timing.replay import new_workspace, replay_graphs
from islands.search.engines.dispatching import work_remaining
from islands.search.islands.island import Findings, Island, Migration
from islands.search.objectives.judge import evaluated
from islands.search.objectives.quality import least_per_operation
from islands.search.settings import PaperSearch, Settings

# The component by which a rule-made fish judges machines: the paper's 1:2:1.
_JUDGED_BY = (1, 0, 1, 2)


class SwarmIsland(Island):
    def __init__(self, shop: PackedShop, settings: Settings, index: int) -> None:
        super().__init__(shop, settings, index)
        search = settings.search
        assert isinstance(search, PaperSearch)
        visual = float(round(search.visual * mean_distance(shop)))
        self.rules = SwarmRules(visual, float(search.crowding), int(search.tries))
        self.space = new_swarm_space(shop, settings.fish)

    def live(self, generation: int, migration: Migration, tally: Tally, stream: Stream) -> Findings:
        found = (
            self.evolve(migration, tally, stream) if generation else self.populate(tally, stream)
        )
        return self.findings(found, migration, tally)

    def populate(self, tally: Tally, stream: Stream) -> School:
        self.school = first_population(self.shop, self.settings.fish, stream)
        evaluated(self.shop, self.school, self.settings.judge)
        tally.evaluations[0] += self.settings.fish
        self.school = take(self.school, fittest_first(self.school.values))
        return self.school

    def evolve(self, migration: Migration, tally: Tally, stream: Stream) -> School:
        """Only the choice of survivors knows users' functions and the side rules."""
        shop, judge, school = self.shop, self.settings.judge, self.school
        pool = join(new_school(shop, 2 * self.settings.fish), migration.elites)
        if judge or shop.side.exist:
            replay_graphs(shop, school := join(school), new_workspace(shop), False)
        rules = self.rules._replace(evaluations=self.allowed)
        swim(shop, rules, school, pool, self.space, tally, stream)
        if judge or shop.side.exist:
            evaluated(shop, pool, judge)
        else:
            simulate_values(shop, pool)
        leaders = take(self.school, self.space.followed)
        self.school = take(pool, fittest_first(pool.values)[: self.settings.fish])
        return join(pool, leaders)


def first_population(shop: PackedShop, size: int, stream: Stream) -> School:
    """Nine fish in ten are random. The tenth puts complex jobs first, on the fastest machines."""
    rng, school = np.random.Generator(np.random.PCG64(stream)), new_school(shop, size)
    count, first, turn = shop.operations, shop.first_option[:-1], rng.integers(len(_JUDGED_BY))
    energy = np.where(shop.power > 0, shop.power, 1)[shop.machine] * shop.time
    complexity = work_remaining(shop, -least_per_operation(shop, -energy))
    for row in range(size):
        if row % 10 == 9:
            time = shop.triangle[:, _JUDGED_BY[(turn + row // 10) % len(_JUDGED_BY)]]
            ranked = np.lexsort((rng.random(len(time)), time, owners(shop.first_option)))
            school.choices[row] = ranked[first]
            priority = np.argsort(np.lexsort((rng.random(count), complexity)))
        else:
            school.choices[row] = first + rng.integers(np.diff(shop.first_option))
            # A random sequence of jobs, in which each job's operations come in a random order.
            in_turn = np.lexsort((longest_heads(shop, 1 + rng.random(count)), shop.job))
            priority = np.empty(count, np.int64)
            priority[in_turn] = -np.argsort(rng.permutation(shop.job), kind="stable")
        school.orders[row] = by_priority(shop, priority.astype(float))
    return school


def mean_distance(shop: PackedShop) -> float:
    """The number of genes in which two random fish differ, on average."""
    operations = shop.operations
    same_job = np.sum((np.bincount(shop.job) / operations) ** 2)
    return float(operations * (1 - same_job) + np.sum(1 - 1 / np.diff(shop.first_option)))
