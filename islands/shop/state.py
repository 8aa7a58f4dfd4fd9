"""The state of a shop that is planned again: the work that has begun, and the earlier plan."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from islands.shop.dates import Dated, as_datetime, as_moment
from islands.shop.errors import InputError, check_whole, suggest
from islands.shop.fuzzy import Triangle, as_triangle
from islands.shop.job import Job
from islands.shop.machine import Machine, is_unlimited

OperationKey: TypeAlias = tuple[
    str, int
]  # A job, and the position, from 1, of one of its operations.


@dataclass(frozen=True)
class Begun:
    """An operation, counted from 1, with its real times. Without an end it is still running."""

    job: str
    operation: int
    machine: str
    start: float
    end: float | None = None
    remaining: Triangle | None = None  # What running work still needs from now, if that is known.

    def __post_init__(self) -> None:
        check_whole("operation", self.operation, 1)
        object.__setattr__(self, "start", as_moment("start", self.start))
        if self.end is not None:
            object.__setattr__(self, "end", as_moment("end", self.end))
            if self.end < self.start or _is_before(self.end, self.start):
                raise InputError("expected the end to be after the start")
        if self.remaining is not None:
            object.__setattr__(self, "remaining", as_triangle(self.remaining))

    @property
    def turn(self) -> tuple[float, float, int]:
        return self.start, math.inf if self.end is None else self.end, self.operation


def _is_before(end: float, start: float) -> bool:
    """By the clock, which also tells apart two moments between the same shifts."""
    if isinstance(end, Dated) and isinstance(start, Dated):
        return as_datetime(end.date, is_end=True) < as_datetime(start.date)
    return False


class Place(NamedTuple):
    """Where an operation stands in a schedule."""

    machine: str
    behind: OperationKey | None  # None too where nothing queues.


@dataclass(frozen=True)
class ShopState:
    """Where a shop stands when it is planned again."""

    now: float = 0.0
    begun: tuple[Begun, ...] = ()  # In the order of their starts.
    earlier: Mapping[OperationKey, Place] = field(
        default_factory=dict
    )  # What `changes` counts against.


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


def oddities(
    jobs: Sequence[Job], machines: Sequence[Machine], begun: Sequence[Begun]
) -> Iterator[tuple[int, str]]:
    """The same for what has happened although no plan would allow it."""
    seen = {(entry.job, entry.operation): index for index, entry in enumerate(begun)}
    by_name, by_machine = {job.name: job for job in jobs}, defaultdict(list)
    unlimited = {machine.name for machine in machines if is_unlimited(machine)}
    counts, ends = Counter(job for job, _ in seen), dict.fromkeys(by_name, 0.0)
    for (name, _), index in seen.items():
        ends[name] = max(ends[name], begun[index].turn[1])
    for (name, number), index in seen.items():
        job, start = by_name[name], begun[index].start
        if begun[index].machine not in unlimited:
            by_machine[begun[index].machine].append(index)
        for position in job._predecessors[number - 1]:
            if (name, position + 1) not in seen or begun[seen[name, position + 1]].turn[1] > start:
                yield index, f"starts before operation {job._steps[position]} has ended"
        for earlier in job.after:
            if counts[earlier] < len(by_name[earlier].operations) or ends[earlier] > start:
                yield index, f"starts before job {earlier} has ended"
    for indices in by_machine.values():
        indices.sort(key=lambda index: begun[index].turn)
        other = begun[indices[0]]
        for index in indices[1:]:
            if other.turn[1] > begun[index].start:
                step = by_name[other.job]._steps[other.operation - 1]
                yield index, f"overlaps job {other.job}, operation {step} on {other.machine}"
            other = max(other, begun[index], key=lambda entry: entry.turn[1])
