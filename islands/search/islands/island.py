"""What every kind of island does in a generation, and what it trades with the archive."""

import socket
import time
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from islands.kernels.arrays import PackedShop, School, new_school, take
from islands.kernels.paper.variation import diversity
from islands.kernels.pareto import non_dominated_beyond
from islands.kernels.random import Stream, new_stream
from islands.kernels.tally import BEHAVIOURS, Tally, new_tally
from islands.kernels.vectors import Floats, as_indices
from islands.search.engines.engine import NO_RULE, Rule
from islands.search.engines.window import NO_PART, Part
from islands.search.settings import Settings

State: TypeAlias = dict[str, NDArray[Any]]


class Migration(NamedTuple):
    """From the archive to an island."""

    elites: School  # During joint annealing, just the working schedule or population.
    front: Floats  # The archive's values, so that the island sends nothing they cover.
    rule: Rule = NO_RULE  # The best that any island has found.


class Findings(NamedTuple):
    """From an island to the archive."""

    candidates: School
    tally: Tally
    diversity: float
    part: Part = NO_PART  # What the island made of its window of the working schedule.
    cooled: float = 0.0  # How far, from 0 to 1.
    rule: Rule = NO_RULE
    latest: School | None = None  # What a rule for lists has made, however it fared.
    # Only for people to see.
    best: Floats = np.zeros(0)  # Among its fish, for each objective.
    seconds: float = 0.0
    node: str = ""


def rule_state(rule: Rule) -> State:
    return {"rule": np.append(rule.genes, rule.value), "listed": np.append(rule.choices, rule.age)}


def rule_in(state: State) -> Rule:
    if "rule" not in state:
        return NO_RULE
    listed = state["listed"]
    return Rule(
        state["rule"][:-1], float(state["rule"][-1]), as_indices(listed[:-1]), int(listed[-1])
    )


class Island(ABC):
    """A subpopulation. Its next state follows from its state, the generation and the migration."""

    behaviours: ClassVar[tuple[str, ...]] = BEHAVIOURS

    def __init__(self, shop: PackedShop, settings: Settings, index: int) -> None:
        self.shop = shop
        self.settings = settings
        self.index = index
        self.node = socket.gethostname()
        self.school = new_school(shop, settings.fish)
        self.spent = 0  # Evaluations.

    @property
    def allowed(self) -> float:
        """What is left of its share of the run's evaluations. No island need ask another."""
        return self.settings.evaluations / self.settings.islands - self.spent

    def step(self, generation: int, migration: Migration) -> Findings:
        """Live one generation. Generation 0 makes the first population."""
        began, stream = time.perf_counter(), new_stream(self.settings.seed, self.index, generation)
        tally = new_tally(len(self.behaviours))
        findings = self.live(generation, migration, tally, stream)
        self.spent += int(findings.tally.evaluations[0])
        cooled = findings.best.reshape(-1, self.school.values.shape[1])
        best = np.concatenate([self.school.values, findings.candidates.values, cooled]).min(axis=0)
        return findings._replace(best=best, seconds=time.perf_counter() - began, node=self.node)

    @abstractmethod
    def live(self, generation: int, migration: Migration, tally: Tally, stream: Stream) -> Findings:
        """Move the school on, or in generation 0 fill it."""

    def findings(self, found: School, migration: Migration, tally: Tally) -> Findings:
        candidates = take(found, non_dominated_beyond(migration.front, found.values))
        return Findings(candidates, tally, diversity(self.shop, self.school))

    def state(self) -> State:
        fish = {name: array.copy() for name, array in self.school._asdict().items()}
        return fish | {"spent": np.array([self.spent])}

    def restore(self, state: State) -> None:
        self.school = School(*(state[name].copy() for name in School._fields))
        self.spent = int(state["spent"][0])
