"""An island on which a function lives each generation: a user's, or the paper's genetic one."""

from functools import partial

import numpy as np

from islands.kernels.arrays import PackedShop, School, join
from islands.kernels.random import Stream
from islands.kernels.tally import Tally
from islands.search.islands.island import Findings, Island, Migration
from islands.search.islands.paper_ga import paper_ga
from islands.search.islands.problem import VARIATIONS, Exhausted, SearchProblem
from islands.search.islands.schedules import Schedules
from islands.search.settings import MOST_FISH, GeneticSearch, OwnSearch, Settings
from islands.shop.model.functions import FunctionError


class OwnIsland(Island):
    behaviours = VARIATIONS

    def __init__(self, shop: PackedShop, settings: Settings, index: int) -> None:
        super().__init__(shop, settings, index)
        search = settings.search
        if isinstance(search, GeneticSearch):
            function = partial(paper_ga, crossover=search.crossover, mutation=search.mutation)
            search = OwnSearch(search.name, function=function)
        assert isinstance(search, OwnSearch) and search.function
        self._name, self._function = f"search {search.name}", search.function
        self._problem = SearchProblem(shop, settings, search.numbering)

    def live(self, generation: int, migration: Migration, tally: Tally, stream: Stream) -> Findings:
        """A generation that runs out of evaluations leaves the population as it was."""
        problem, rng = self._problem, np.random.Generator(np.random.PCG64(stream))
        problem._begin(migration.front, tally, self.allowed, not generation)
        population = problem._as_schedules(self.school) if generation else None
        try:
            given = self._function(
                problem, population, problem._as_schedules(migration.elites), rng
            )
            self.school = self._checked(given)
        except Exhausted:
            pass
        except FunctionError:
            raise
        except (Exception, SystemExit) as error:
            raise FunctionError(f"{self._name}: {type(error).__name__}: {error}") from error
        return self.findings(join(problem._found, self.school), migration, tally)

    def _checked(self, given: object) -> School:
        if not isinstance(given, Schedules):
            cause = f"{type(given).__name__}, and not Schedules"
        elif not np.array_equal(given._first_option, self.shop.first_option):
            cause = "schedules of another shop"
        elif not 1 <= len(given) <= MOST_FISH:
            cause = f"{len(given):,} schedules, and not from 1 to {MOST_FISH:,}"
        else:
            return given._school
        raise FunctionError(f"{self._name}: returned {cause}")
