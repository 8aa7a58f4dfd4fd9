"""One turn of the hybrid's engines, for a search that is not the hybrid."""

from functools import partial
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, School, join, take
from islands.kernels.random import Stream
from islands.kernels.vectors import Floats
from islands.search.engines.engine import NO_RULE, RuleEngine
from islands.search.engines.goal import goal_of
from islands.search.engines.portfolio import Portfolio
from islands.search.engines.relaxation import lists_lead
from islands.search.engines.survey import Survey
from islands.search.islands.pace import efforts, new_turn, within
from islands.search.objectives.bounds import bounds_of
from islands.search.objectives.weights import WeightSampler, scores
from islands.search.settings import Settings


class Improved(NamedTuple):
    schedule: School  # It is no worse by its weights.
    passed: School
    evaluations: int


class Improver:
    """It remembers nothing from one turn to the next, so a population is all that must be saved."""

    def __init__(self, shop: PackedShop, settings: Settings) -> None:
        self._shop, self._survey = shop, Survey(shop, settings.judge)
        self._portfolio, self._bounds = Portfolio(self._survey), bounds_of(shop, settings.judge)
        self._effort = efforts(self._survey, 1.0)[0]

    def improved(
        self, schedule: School, front: Floats, share: float, allowed: float, stream: Stream
    ) -> Improved:
        """With that share of a generation's effort, and at most so many evaluations."""
        turn = partial(self._turn, schedule, front, stream)
        return within(allowed, int(share * self._effort), turn, lambda done: done.evaluations)

    def _turn(self, schedule: School, front: Floats, stream: Stream, effort: int) -> Improved:
        portfolio, trial = self._portfolio, join(schedule)
        turn = new_turn(self._shop, front, stream.copy())
        weights = WeightSampler(front, self._bounds, turn.rng).most_favourable(trial.values[0])
        goal, rules = goal_of(self._survey, weights), portfolio.engine(RuleEngine)  # type: ignore[type-abstract]
        if rules and lists_lead(self._shop) and effort:
            rules.rule = NO_RULE
            work = rules.improve(trial, goal, effort, turn)
            portfolio.repair(trial, goal, turn)
            portfolio.evaluated(trial)
        else:
            work = portfolio.improve(trial, goal, effort, turn)
        both = join(trial, schedule)
        best = take(both, np.array([scores(both.values, weights).argmin()]))
        return Improved(best, portfolio.passed(turn, effort // 2), work.evaluations)
