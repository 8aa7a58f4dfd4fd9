"""What a run returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from islands.result.choice import choose, lateness_floor
from islands.result.record import Record
from islands.shop.errors import LARGEST_NUMBER, InputError, check_choice
from islands.shop.model.rules import ROUNDING, Model
from islands.shop.model.shop import Shop
from islands.shop.model.traits import floor_of
from islands.shop.replay.replay import Timetable, appearances, replay
from islands.shop.state.arrivals import arrival_rate
from islands.shop.state.baseline import is_as_it_was
from islands.shop.time.fuzzy import Triangle
from islands.shop.time.waits import Wait


class Risk(NamedTuple):
    """True makespans, on the floor that the model names.

    `optimistic` and `pessimistic` have every time so. `p50` and `p90` are met in half and in nine
    tenths of a simulation that draws each time from its triangle.
    """

    optimistic: float
    p50: float
    p90: float
    pessimistic: float


class Outcome(NamedTuple):
    """A job's promise, if one of its choices with odds turns out so."""

    job: str
    choice: str
    route: str  # Empty if none is needed.
    odds: float
    promise: float


@dataclass(frozen=True, eq=False)
class Solution:
    """A schedule of the front.

    Attributes
    ----------
    id
        From 1, in the order of the objectives' values.
    values
        Each objective of the run, by name.
    makespan
        The makespan as a triangle, which follows one critical path and so flatters.
    risk
        How far to trust it: ``optimistic``, ``p50``, ``p90`` and ``pessimistic`` makespans.
    on_time
        For each job with a due time, the share of that simulation in which it is met.
    sequence, assignment, operations
        Side by side: indices into the shop's jobs, into its machines, and into the job's
        operations. Without the last, a job's k-th appearance is its k-th operation. Operations on
        routes that are not taken are absent.
    promises
        For each job, the end in working time that nine in ten of those draws meet.
    unfinished
        The share of the draws in which some work never ends, because its machine stops for good.
        A promise or a risk that such draws decide is infinite.
    operators
        Side by side with `sequence`: indices into the shop's operators, or -1 for nobody.
        A person with a post stands for all who have it.
    crewmates
        A row for each entry of `sequence`, with the rest of its crew, filled up with -1. Empty in a
        shop without crews.
    batches, holds
        Side by side with `sequence`, as for `replay`; or empty if there are none.
    priorities, not_before, unbroken
        Side by side with `sequence`, the list that the floor follows: 1 for the most urgent; a time
        before which a step is not begun, or 0; and whether it must fit before the next pause. Each
        is empty if it says nothing. Begun work has zeros.
    kept
        For each job with a `promised` date, the share of the draws in which it is met.
    waits
        As in a `Timetable`, each with its `chance` of being breached in the draws.
    hinges
        What the promises hang on. For the choice with odds that matters most to each `job`: that
        `choice`, and for each `route` its `odds` and the `promise` if inspection finds so.
    """

    id: int
    values: dict[str, float]
    makespan: Triangle
    risk: Risk
    on_time: dict[str, float]
    sequence: NDArray[np.int32]
    assignment: NDArray[np.int32]
    operations: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32))
    promises: dict[str, float] = field(default_factory=dict)
    unfinished: float = 0.0
    operators: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32))
    batches: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32))
    holds: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    waits: tuple[Wait, ...] = ()
    hinges: tuple[Outcome, ...] = ()
    priorities: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32))
    not_before: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    unbroken: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, np.bool_))
    kept: dict[str, float] = field(default_factory=dict)
    crewmates: NDArray[np.int32] = field(default_factory=lambda: np.zeros(0, np.int32))

    def __post_init__(self) -> None:
        if not len(self.operators):
            object.__setattr__(self, "operators", np.full(len(self.sequence), -1, np.int32))
        if not len(self.operations):
            object.__setattr__(
                self, "operations", np.array(appearances(self.sequence.tolist()), np.int32)
            )

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Solution)
            and (self.id, self.values, self.makespan) == (other.id, other.values, other.makespan)
            and self.sequence.tobytes() == other.sequence.tobytes()
            and self.assignment.tobytes() == other.assignment.tobytes()
            and self.operations.tobytes() == other.operations.tobytes()
            and self.operators.tobytes() == other.operators.tobytes()
            and self.crewmates.tobytes() == other.crewmates.tobytes()
            and self.batches.tobytes() == other.batches.tobytes()
            and self.priorities.tobytes() == other.priorities.tobytes()
        )

    def __repr__(self) -> str:
        return f"Solution(id={self.id}, values={self.values})"


def list_columns(
    solution: Solution, starts: NDArray[np.float64], begun: int
) -> NDArray[np.float64]:
    """Its priorities, times not before and unbroken work. Without a list, by the planned starts."""
    columns, holds = np.zeros((3, len(starts))), solution.holds
    columns[0, begun + np.argsort(starts[begun:], kind="stable")] = 1 + np.arange(
        len(starts) - begun
    )
    not_before = solution.not_before if len(solution.priorities) else holds
    given: list[NDArray[Any]] = [solution.priorities, not_before, solution.unbroken]
    for row, column in enumerate(given):
        columns[row, : len(column)] = column
    return columns


class EngineUse(NamedTuple):
    """One of the hybrid search's ways to improve a schedule, and whether a run has it."""

    name: str
    used: bool
    reason: str  # Why it is left out, or what it leaves alone. May be empty.


@dataclass(frozen=True)
class Run:
    """How a result came about. The same settings and `generations` give it again.

    Attributes
    ----------
    hypervolume
        From 0 to 1, on a scale that depends on the shop and the objectives alone.
    startup_seconds
        Starting the runtime and compiling, which `search_seconds` does not include.
    stopped_by
        ``"generations"``, ``"seconds"``, ``"stall"``, ``"evaluations"``, ``"callback"``,
        ``"interrupt"``, ``"fault"``, ``"optimal"`` if a lone makespan met its bound, ``"done"`` if
        no work was left to plan, or ``"checkpoint"`` if the run is still going or was killed.
    makespan_bound, makespan_gap
        A makespan that no schedule beats, and the share of the front's least makespan that lies
        above it: the most that more search could save. None in a run stored without them.
    engines
        For each engine of the hybrid search: its `name`, whether it was `used`, and the `reason`
        if it was left out. Empty for other searches, and in a run stored without them.
    """

    search: str
    islands: int
    fish: int
    seed: int
    generations: int
    evaluations: int
    hypervolume: float
    search_seconds: float
    startup_seconds: float
    stopped_by: str
    makespan_bound: float | None = None
    makespan_gap: float | None = None
    engines: tuple[EngineUse, ...] = ()


def gap_to(bound: float, makespan: float) -> float:
    return 1 - bound / makespan if makespan > bound * (1 + ROUNDING) else 0.0


@dataclass(frozen=True, repr=False)
class ResultData:
    """All that a result holds. `islands.Result` describes it, and adds writing files."""

    shop: Shop
    model: Model
    objectives: tuple[str, ...]
    solutions: tuple[Solution, ...]
    run: Run
    history: Sequence[Sequence[float]]
    _recommended: int | None = None  # The id that a stored result names.
    _doubts: tuple[str, ...] = ()  # About the plans, beside those about the shop.
    _evaluations: Sequence[float] = ()  # So far, at each point of the history. Not always known.
    _record: Record | None = field(default=None, compare=False)
    # The floor and the rate of arrivals, where the shop and the model would give others.
    _drawn_with: tuple[str, float] | None = field(default=None, compare=False)

    @property
    def _floor(self) -> str:
        return self._drawn_with[0] if self._drawn_with else floor_of(self.shop, self.model)

    @property
    def arrivals(self) -> float:
        """The new orders a working day that the promises allow for, as given or as measured."""
        rate = self._drawn_with[1] if self._drawn_with else arrival_rate(self.shop, self.model)
        return rate * (self._floor == "ready")

    @property
    def _asked(self) -> Record:
        """The record, or as much of one as the result shows."""
        return self._record or Record(self.shop._reading, self.model, self.objectives)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What may make these plans wrong, and how to settle it."""
        return *self._doubts, *self.shop.warnings

    @property
    def values(self) -> NDArray[np.float64]:
        """The front as an array: a row for each solution, a column for each objective."""
        return np.array([list(solution.values.values()) for solution in self.solutions])

    @property
    def recommended(self) -> Solution:
        """The schedule nearest the ideal point, with each objective scaled from 0 to 1.

        Where lateness is an objective, only those within 5% of its least are considered. With
        ``expected_tardiness`` or ``changes``, so are those within a quarter of an hour of it for
        each order. With ``changes``, an earlier plan that still holds is kept.
        """
        return self.solutions[self._choice - 1]

    @property
    def _choice(self) -> int:
        if self._recommended:
            return self._recommended
        if self._is_kept:
            return self.best("changes").id
        return self._chosen({}, {}).id

    @property
    def _is_kept(self) -> bool:
        counts = "changes" in self.objectives
        return counts and not self.best("changes").values["changes"] and is_as_it_was(self.shop)

    def pick(
        self,
        *,
        weights: Mapping[str, float] | None = None,
        limits: Mapping[str, float] | None = None,
        least: str | None = None,
    ) -> Solution:
        """Choose a schedule by the objectives' names, or by ``"p50"`` and ``"p90"``.

        Parameters
        ----------
        weights
            Take the least weighted sum, with each value scaled from 0 to 1 over the front.
        limits
            The most that is allowed of each.
        least
            Instead of weights: take the least of this one.

        Raises
        ------
        InputError
            If no schedule keeps the limits.
        """
        if least is not None:
            check_choice("least", least, (*self.objectives, "p50", "p90"))
            if weights:
                raise InputError("expected weights or least, not both")
            weights = {least: 1}
        return self._chosen(weights or {}, limits or {}) if weights or limits else self.recommended

    def _chosen(self, weights: Mapping[str, float], limits: Mapping[str, float]) -> Solution:
        measures = dict(zip(self.objectives, self.values.T, strict=True))
        risks = np.minimum([solution.risk for solution in self.solutions], LARGEST_NUMBER)
        _, measures["p50"], measures["p90"], _ = risks.T
        floor = lateness_floor(self.shop, self.objectives)
        return self.solutions[choose(measures, self.objectives, weights, limits, floor)]

    def best(self, objective: str) -> Solution:
        """The schedule with the least value in this objective."""
        check_choice("objective", objective, self.objectives)
        return min(self.solutions, key=lambda solution: solution.values[objective])

    def timetable(self, solution: Solution | None = None) -> Timetable:
        """Spell out a schedule, by default the recommended one."""
        solution = solution or self.recommended
        table = replay(
            self.shop,
            solution.sequence.tolist(),
            solution.assignment.tolist(),
            self.model,
            operations=solution.operations.tolist(),
            operators=solution.operators.tolist(),
            batches=solution.batches.tolist(),
            holds=solution.holds.tolist(),
            crewmates=solution.crewmates.tolist(),
        )
        starts = np.array([task.planned_start for task in table.tasks])
        columns = list_columns(solution, starts, len(self.shop.state.begun)).T.tolist()
        for task, (priority, not_before, unbroken) in zip(table.tasks, columns, strict=True):
            task.priority, task.not_before, task.unbroken = int(priority), not_before, unbroken > 0
        return table
