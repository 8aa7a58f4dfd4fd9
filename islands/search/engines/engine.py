"""What every engine offers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from islands.kernels.arrays import MAKESPAN, OF_JOBS, PackedShop, School, new_school
from islands.kernels.graph.candidates import Candidates, new_candidates
from islands.kernels.random import Stream, new_stream
from islands.kernels.vectors import Floats, Indices, as_indices
from islands.search.engines.goal import Goal, objective_with
from islands.search.engines.survey import Survey

_VARIETY = 0.5  # The logarithm of the widest factor.


class Support(NamedTuple):
    is_used: bool
    reason: str = ""  # Why it is left out, or what it leaves alone.


class Turn(NamedTuple):
    """What the engines share while they work on one fish."""

    rng: np.random.Generator
    stream: Stream  # For the kernels. It is the state of `rng` at first.
    candidates: Candidates
    is_fresh: bool = True  # The order has not been searched yet.
    reassigns: bool = False  # A search for the makespan may change options, and not only the order.
    is_scanned: bool = False  # For due times, so that annealing has only to polish it.
    island: int = 0
    islands: int = 1


def seedless_turn(shop: PackedShop) -> Turn:
    """For work that is to come out the same in every run."""
    front = new_school(shop, 0).values
    return Turn(np.random.default_rng(0), new_stream(0), new_candidates(shop, front, 1))


class Work(NamedTuple):
    """*Effort* counts visits to an operation, about 2 ns each, so no result hangs on the clock."""

    effort: int = 0
    evaluations: int = 0


class Engine(ABC):
    name: ClassVar[str]
    needs_functions: ClassVar[bool] = False  # It is for runs with users' own.

    def __init__(self, survey: Survey) -> None:
        self.survey, self.shop = survey, survey.shop

    @staticmethod
    @abstractmethod
    def supports(shop: PackedShop) -> Support:
        """Whether it runs on this shop with its objectives. It calls no kernel."""

    @abstractmethod
    def improve(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        """Change the genes of the school's one fish, with at most about this much effort."""

    def claim(self, _goal: Goal, _turn: Turn) -> float:
        """Its share of what is left of a turn. The graph's engines get what none claims."""
        return 0.0

    def repair(self, _schedule: School, _goal: Goal, _turn: Turn) -> int:
        """Mend what engines that know fewer rules have broken. Returns the effort."""
        return 0

    def passed(self, _front: Floats) -> School:
        """What it has met on its way since the last call, beside the turn's candidates."""
        return new_school(self.shop, 0)


class Rule(NamedTuple):
    genes: Floats
    value: float  # Less is better, among rules of one age.
    # Of a rule for lists: the options of its work, and for how many generations it has been sought.
    choices: Indices = as_indices([])
    age: int = 0


NO_RULE = Rule(np.zeros(0), math.inf)


def merged(rules: Sequence[Rule]) -> Rule:
    """The best of the oldest. Where each has made a step from the same rule, their mean."""
    oldest = [rule for rule in rules if rule.age == max(each.age for each in rules)]
    best = min(oldest, key=lambda rule: rule.value)
    return best._replace(genes=np.mean([r.genes for r in oldest], axis=0)) if best.age > 1 else best


class RuleEngine(Engine):
    """It makes schedules by a `rule`, which the islands pass on through the archive."""

    def __init__(self, survey: Survey) -> None:
        super().__init__(survey)
        self.rule, shop = NO_RULE, survey.shop
        lead = shop.uncertainty.objective if shop.chances.takes_ready else -1
        self.objective = max(0, lead if lead >= 0 else objective_with(shop, *OF_JOBS, MAKESPAN))

    @abstractmethod
    def effort_in(self, front: Floats, effort: int) -> int:
        """Its part of a generation that has so much effort."""


def varied(value: float, rng: np.random.Generator) -> float:
    """No one setting suits every shop, so each turn draws its own near the usual one."""
    return value * math.exp(rng.uniform(-_VARIETY, _VARIETY))
