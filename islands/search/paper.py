"""The paper's islands: its fish swarm, and its genetic baseline."""

import numpy as np

from islands.kernels.arrays import PackedShop, School, join, new_school, take
from islands.kernels.chance import Stream
from islands.kernels.decode import evaluate_school, new_ledger
from islands.kernels.genetic import OPERATORS, Odds, breed
from islands.kernels.operators import first_population
from islands.kernels.pareto import fittest_first
from islands.kernels.swarm import Habits, new_pond, swim
from islands.kernels.tally import Tally
from islands.search.island import Island, Migration
from islands.search.settings import GeneticSearch, PaperSearch, Settings


class _PaperIsland(Island):
    def populate(self, tally: Tally, stream: Stream) -> School:
        first_population(self.shop, self.school, stream)
        evaluate_school(self.shop, self.school, new_ledger(self.shop))
        tally.evaluations[0] += self.settings.fish
        self.school = take(self.school, fittest_first(self.school.values))
        return self.school


class SwarmIsland(_PaperIsland):
    def __init__(self, shop: PackedShop, settings: Settings, index: int) -> None:
        super().__init__(shop, settings, index)
        search = settings.search
        assert isinstance(search, PaperSearch)
        visual = float(round(search.visual * mean_distance(shop)))
        self.habits = Habits(visual, float(search.crowding), int(search.tries))
        self.pond = new_pond(shop, settings.fish)

    def evolve(self, migration: Migration, tally: Tally, stream: Stream) -> School:
        pool = join(new_school(self.shop, 2 * self.settings.fish), migration.elites)
        fittest = swim(self.shop, self.habits, self.school, pool, self.pond, tally, stream)
        leaders = take(self.school, self.pond.followed)
        self.school = take(pool, fittest[: self.settings.fish])
        return join(pool, leaders)


class GeneticIsland(_PaperIsland):
    behaviours = OPERATORS

    def __init__(self, shop: PackedShop, settings: Settings, index: int) -> None:
        super().__init__(shop, settings, index)
        search = settings.search
        assert isinstance(search, GeneticSearch)
        self.odds = Odds(float(search.crossover), float(search.mutation))
        self.ledger = new_ledger(shop)

    def evolve(self, migration: Migration, tally: Tally, stream: Stream) -> School:
        pool = join(new_school(self.shop, self.settings.fish), self.school, migration.elites)
        fittest = breed(self.shop, self.odds, self.school, pool, self.ledger, tally, stream)
        self.school = take(pool, fittest[: self.settings.fish])
        return pool


def mean_distance(shop: PackedShop) -> float:
    """The number of genes in which two random fish differ, on average."""
    operations = len(shop.job)
    same_job = np.sum((np.diff(shop.first_operation) / operations) ** 2)
    return float(operations * (1 - same_job) + np.sum(1 - 1 / np.diff(shop.first_option)))
