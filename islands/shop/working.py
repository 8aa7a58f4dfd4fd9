"""What a working shop has beyond the paper's: setups, downtime, and work that has begun."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from islands.shop.errors import InputError, as_number, check_whole, suggest
from islands.shop.fuzzy import TimeLike, Triangle, as_triangle

if TYPE_CHECKING:
    from islands.shop.shop import Job

Step: TypeAlias = tuple[str, int]  # A job, and the number of one of its operations.


@dataclass(frozen=True, init=False)
class Setup:
    """The time that a machine needs between jobs of two families.

    Parameters
    ----------
    before, after
        The families of the earlier and the later job.
    time
        One time, or (optimistic, likely, pessimistic).
    machine
        By default all. A setup for one machine overrides one for all.
    """

    before: str
    after: str
    time: Triangle
    machine: str

    def __init__(self, before: str, after: str, time: TimeLike, machine: str = "") -> None:
        if not all(isinstance(name, str) for name in (before, after, machine)) or not (
            before and after
        ):
            raise InputError(f"setup: expected two families, got {before!r} and {after!r}")
        for name, value in (("before", before), ("after", after), ("machine", machine)):
            object.__setattr__(self, name, value)
        try:
            object.__setattr__(self, "time", as_triangle(time))
        except InputError as error:
            raise InputError(f"setup from {before} to {after}: {error}") from None


@dataclass(frozen=True)
class Downtime:
    """Work on the machine pauses from `start` until `end`, which by default is never."""

    machine: str
    start: float
    end: float | None = None

    def __post_init__(self) -> None:
        place = f"downtime of {self.machine}"
        object.__setattr__(self, "start", as_number(f"{place}, start", self.start))
        if self.end is not None:
            object.__setattr__(self, "end", as_number(f"{place}, end", self.end))
            if self.end < self.start:
                raise InputError(f"{place}: expected its end to be after its start")


@dataclass(frozen=True)
class Begun:
    """An operation, counted from 1, with its real times. Without an end it is still running."""

    job: str
    operation: int
    machine: str
    start: float
    end: float | None = None

    def __post_init__(self) -> None:
        check_whole("operation", self.operation, 1)
        object.__setattr__(self, "start", as_number("start", self.start))
        if self.end is not None:
            object.__setattr__(self, "end", as_number("end", self.end))
            if self.end < self.start:
                raise InputError("expected the end to be after the start")

    @property
    def turn(self) -> tuple[float, float, int]:
        return self.start, math.inf if self.end is None else self.end, self.operation


class Place(NamedTuple):
    """Where an operation stands in a schedule."""

    machine: str
    behind: Step | None


@dataclass(frozen=True)
class Standing:
    """Where a shop stands when it is planned again."""

    now: float = 0.0
    begun: tuple[Begun, ...] = ()  # In the order of their starts.
    earlier: Mapping[Step, Place] = field(default_factory=dict)  # What `changes` counts against.


def contradictions(
    jobs: Sequence[Job], begun: Sequence[Begun], now: float
) -> Iterator[tuple[int, str]]:
    """Yield the index of each entry that cannot be true, and why."""
    routes, seen = {job.name: job.operations for job in jobs}, {}
    for index, entry in enumerate(begun):
        route = routes.get(entry.job, ())
        if not route:
            yield index, f"expected one of the shop's jobs{suggest(entry.job, routes)}"
        elif entry.operation > len(route):
            yield index, f"expected an operation from 1 to {len(route)}"
        elif (entry.job, entry.operation) in seen:
            yield index, "expected each operation once"
        else:
            seen[entry.job, entry.operation] = index
            if entry.machine not in (able := route[entry.operation - 1].times):
                yield (
                    index,
                    f"expected one of the machines {', '.join(able)}, got {entry.machine!r}",
                )
            if (entry.end or entry.start) > now:
                yield index, "expected times up to now"

    by_machine = defaultdict(list)
    for (job, number), index in seen.items():
        by_machine[begun[index].machine].append(index)
        if number > 1 and (
            (job, number - 1) not in seen
            or begun[seen[job, number - 1]].turn[1] > begun[index].start
        ):
            yield index, f"starts before operation {number - 1} has ended"
    for indices in by_machine.values():
        for first, second in pairwise(sorted(indices, key=lambda index: begun[index].turn)):
            if (other := begun[first]).turn[1] > begun[second].start:
                yield (
                    second,
                    f"overlaps job {other.job}, operation {other.operation} on {other.machine}",
                )
