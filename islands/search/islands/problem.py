"""A shop as a user's own search sees it: ways to make schedules, which all come back evaluated."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from islands.kernels.arrays import PackedShop, School, join, new_school, positions, take
from islands.kernels.construct.ordering import by_priority
from islands.kernels.paper.variation import cross_all, mutate_all, new_crossing
from islands.kernels.pareto import non_dominated_beyond
from islands.kernels.random import Stream
from islands.kernels.tally import Tally, new_tally
from islands.kernels.timing.columns import Numbering
from islands.kernels.timing.replay import new_workspace
from islands.kernels.vectors import Floats
from islands.search.islands.improving import Improver
from islands.search.islands.paper import first_population
from islands.search.islands.schedules import Schedules
from islands.search.objectives.judge import evaluated
from islands.search.settings import Settings

VARIATIONS = "crossover", "mutation", "improvement"
_CROSSOVER, _MUTATION, _IMPROVEMENT = range(len(VARIATIONS))


class Option(NamedTuple):
    """One way to do an operation."""

    machine: int  # An index into the shop's machines, or -1 to skip a step on a route.
    operator: int  # The same for its operators, or -1 for nobody.
    time: float


class Exhausted(BaseException):
    """The island has no evaluations left. It is no `Exception`, which a search might catch."""


class SearchProblem:
    """What a search of your own is given. The archive is offered each schedule that it makes.

    Operations are numbered from 0, and only those that are still open have a number.

    Attributes
    ----------
    objectives
        The names of the columns of `Schedules.values`.
    fish
        The population that `Scale` asks for. A search may take any size.
    job, operation
        Per operation: an index into the shop's jobs, and its position in that job from 0.
    options
        Per operation, a tuple of the ways to do it. Each has a `machine` and an `operator`, which
        are indices into the shop's or else -1, and an expected `time`. A step on a route has first
        the option of being skipped.
    """

    def __init__(self, shop: PackedShop, settings: Settings, numbering: Numbering | None) -> None:
        self.objectives, self.fish = settings.objectives, settings.fish
        self.job = shop.job.astype(np.int64)
        self._shop, self._settings, self._numbering = shop, settings, numbering
        self._workspace, self._crossing = new_workspace(shop), new_crossing(shop)
        self._begin(self._school().values, new_tally(len(VARIATIONS)), math.inf, True)

    @cached_property
    def operation(self) -> NDArray[np.int64]:
        assert self._numbering
        return self._numbering.in_shop - self._numbering.first[self.job]

    @cached_property
    def options(self) -> list[tuple[Option, ...]]:
        assert self._numbering
        columns = (
            self._numbering.machine,
            self._numbering.operator,
            self._shop.time / self._shop.ticks,
        )
        every = list(map(Option, *(column.tolist() for column in columns)))
        first = self._shop.first_option.tolist()
        return [tuple(every[first[i] : first[i + 1]]) for i in range(self._shop.operations)]

    def random(self, count: int, rng: np.random.Generator) -> Schedules:
        """The paper's start: every tenth puts long jobs first, on the fastest machines."""
        return self._evaluated(first_population(self._shop, count, _stream(rng)))

    def mutate(self, schedules: Schedules, rng: np.random.Generator) -> Schedules:
        """Each with one operation moved in the sequence, or given a random option."""
        parents = _school_in(schedules)
        mutants = self._school(len(schedules))
        mutants.orders[:], mutants.choices[:] = parents.orders, parents.choices
        mutate_all(self._shop, mutants, _stream(rng))
        return self._counted(_MUTATION, self._evaluated(mutants), parents)

    def cross(self, a: Schedules, b: Schedules, rng: np.random.Generator) -> Schedules:
        """A child of each pair. Half the jobs stand as in `a`, and the rest follow as in `b`.

        Each option comes from either. A single schedule is paired with all on the other side.
        """
        sides = _school_in(a), _school_in(b)
        rows = np.broadcast_arrays(np.arange(len(a)), np.arange(len(b)))
        mothers, fathers = map(take, sides, rows)
        children = self._school(len(rows[0]))
        cross_all(mothers, fathers, children, self._crossing, _stream(rng))
        return self._counted(_CROSSOVER, self._evaluated(children), mothers)

    def improve(self, schedules: Schedules, rng: np.random.Generator) -> Schedules:
        """Each after a turn of our engines, for the weights under which it does best.

        One call takes about as long as a generation of the default search, so give it few.
        """
        given, tally, better = _school_in(schedules), self._tally, self._school()
        for row in range(len(schedules)):
            left = self._allowed - tally.evaluations[0]
            front = np.concatenate([self._front, self._found.values, given.values])
            one = take(given, np.array([row]))
            turn = self._improver.improved(one, front, 1 / len(schedules), left, _stream(rng))
            tally.evaluations[0] += turn.evaluations
            self._offer(join(turn.schedule, turn.passed))
            better = join(better, turn.schedule)
        return self._counted(_IMPROVEMENT, self._as_schedules(better), given)

    def schedules(self, sequences: Any, assignments: Any) -> Schedules:
        """From rows such as `Schedules` has. Any permutation will do as a sequence.

        An operation that stands before one that it must follow waits for it. Of a choice whose
        options disagree, one route is taken.
        """
        count, first = self._shop.operations, self._shop.first_option
        orders, options = (
            _table("sequences", sequences, count),
            _table("assignments", assignments, count),
        )
        if len(orders) != len(options):
            raise ValueError(f"expected {len(orders)} rows of assignments, got {len(options)}")
        for row in np.flatnonzero((np.sort(orders) != np.arange(count)).any(axis=1))[:1]:
            raise ValueError(f"sequences, row {row}: expected each number below {count} once")
        for row, operation in np.argwhere((options < 0) | (options >= np.diff(first)))[:1]:
            raise ValueError(
                f"assignments, row {row}: operation {operation} has {np.diff(first)[operation]} "
                f"options, which count from 0, but got {options[row, operation]}"
            )
        school = self._school(len(orders))
        school.choices[:] = first[:-1] + options
        for row, order in enumerate(orders):
            school.orders[row] = by_priority(self._shop, -positions(order).astype(float))
        return self._evaluated(school)

    @cached_property
    def _improver(self) -> Improver:
        return Improver(self._shop, self._settings)

    def _begin(self, front: Floats, tally: Tally, allowed: float, is_first: bool) -> None:
        """A generation. The first population is always made whole."""
        self._front, self._tally, self._allowed, self._is_first = front, tally, allowed, is_first
        self._found = self._school()

    def _school(self, size: int = 0) -> School:
        return new_school(self._shop, size)

    def _as_schedules(self, school: School) -> Schedules:
        return Schedules(school, self._shop.first_option)

    def _evaluated(self, school: School) -> Schedules:
        wanted = len(school.values)
        left = max(0.0, self._allowed - self._tally.evaluations[0])
        if wanted > left and not self._is_first:
            school = take(school, slice(math.ceil(left)))
        if len(school.values):
            self._offer(evaluated(self._shop, school, self._settings.judge, self._workspace))
        self._tally.evaluations[0] += len(school.values)
        if len(school.values) < wanted:
            raise Exhausted
        return self._as_schedules(school)

    def _offer(self, school: School) -> None:
        found = join(self._found, school)
        self._found = take(found, non_dominated_beyond(self._front, found.values))

    def _counted(self, variation: int, children: Schedules, parents: School) -> Schedules:
        gain = parents.values - children.values
        self._tally.tried[variation] += len(gain)
        self._tally.succeeded[variation] += ((gain >= 0).all(axis=1) & gain.any(axis=1)).sum()
        return children


def _stream(rng: np.random.Generator) -> Stream:
    return rng.integers(2**64, size=1, dtype=np.uint64)


def _school_in(schedules: Schedules) -> School:
    if not isinstance(schedules, Schedules):
        raise TypeError(f"expected Schedules, got {type(schedules).__name__}")
    return schedules._school


def _table(name: str, rows: Any, width: int) -> Any:
    table = np.atleast_2d(rows) if len(rows) else np.zeros((0, width), np.int64)
    if table.dtype.kind not in "iu" or table.shape[1:] != (width,):
        raise ValueError(f"{name}: expected rows of {width} whole numbers")
    return table.astype(np.int64)
