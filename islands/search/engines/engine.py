"""What every engine offers."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from islands.kernels.core.arrays import PackedShop, School
from islands.kernels.local.candidates import Candidates
from islands.kernels.random import Stream
from islands.search.goal import Goal
from islands.search.survey import Survey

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


class Work(NamedTuple):
    """*Effort* counts visits to an operation, about 2 ns each, so no result hangs on the clock."""

    effort: int = 0
    evaluations: int = 0


class Engine(ABC):
    name: ClassVar[str]

    def __init__(self, survey: Survey) -> None:
        self.survey, self.shop = survey, survey.shop

    @staticmethod
    @abstractmethod
    def supports(shop: PackedShop) -> Support:
        """Whether it runs on this shop with its objectives. This calls no kernel."""

    @abstractmethod
    def improve(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        """Change the genes of the school's one fish, with at most about this much effort."""


def varied(value: float, rng: np.random.Generator) -> float:
    """No one setting suits every shop, so each turn draws its own near the usual one."""
    return value * math.exp(rng.uniform(-_VARIETY, _VARIETY))
