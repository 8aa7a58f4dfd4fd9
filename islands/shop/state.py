"""The state of a shop that is planned again: the work that has begun, and the earlier plan."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from islands.shop.dates import Dated, as_datetime, as_moment
from islands.shop.errors import InputError, check_whole, suggest
from islands.shop.fuzzy import Triangle, as_triangle
from islands.shop.job import Job, machines_of, waits_for
from islands.shop.machine import Machine, is_unlimited
from islands.shop.routes import Taken, routes_of, skipped

# A job, and the position, from 1, of one of its operations.
OperationKey: TypeAlias = tuple[str, int]


@dataclass(frozen=True)
class Begun:
    """An operation, counted from 1, with its real times. Without an end it is still running."""

    job: str
    operation: int
    machine: str
    start: float
    end: float | None = None
    remaining: Triangle | None = None  # What running work still needs from now, if that is known.
    operator: str = ""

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


class Slot(NamedTuple):
    """Where an operation stands in a schedule."""

    machine: str  # Empty for an operation on a route that it skipped.
    behind: OperationKey | None  # None too where nothing queues.


@dataclass(frozen=True)
class ShopState:
    """Where a shop stands when it is planned again."""

    now: float = 0.0
    begun: tuple[Begun, ...] = ()  # In the order of their starts.
    earlier: Mapping[OperationKey, Slot] = field(default_factory=dict)  # For `changes`.
    routes: Taken = field(default_factory=dict)  # Those that have begun.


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
            if entry.machine not in (able := machines_of(route[entry.operation - 1])):
                yield (
                    index,
                    f"expected one of the machines {', '.join(able)}, got {entry.machine!r}",
                )
            if (entry.end or entry.start) > now:
                yield index, "expected times up to now"


def routes_begun(jobs: Sequence[Job], begun: Sequence[Begun], known: Taken) -> Taken:
    """Where a choice has several, the one that began last. `known` ones may have left the shop."""
    by_name, in_turn = {job.name: job for job in jobs}, sorted(begun, key=lambda entry: entry.turn)
    return {**known, **routes_of((by_name[entry.job], entry.operation - 1) for entry in in_turn)}


def oddities(
    jobs: Sequence[Job], machines: Sequence[Machine], begun: Sequence[Begun], known: Taken
) -> Iterator[tuple[int, str]]:
    """The same for what has happened although no plan would allow it."""
    seen = {(entry.job, entry.operation - 1): index for index, entry in enumerate(begun)}
    by_name, taken = {job.name: job for job in jobs}, routes_begun(jobs, begun, known)
    left_out = {job.name: set(skipped(job, taken)) for job in jobs}

    def ends_by(job: Job, position: int, time: float) -> bool:
        if (job.name, position) in seen:
            return begun[seen[job.name, position]].turn[1] <= time
        return position in left_out[job.name]

    for (name, own), index in seen.items():
        job, start, step = by_name[name], begun[index].start, by_name[name].operations[own]
        if own in left_out[name]:
            yield index, f"is on the route {step.route}, but {taken[name, step.choice]} began later"
        for position in waits_for(job, own, left_out[name]):
            if not ends_by(job, position, start):
                yield index, f"starts before operation {job._steps[position]} has ended"
        for earlier in (by_name[other] for other in job.after):
            if not all(ends_by(earlier, p, start) for p in range(len(earlier.operations))):
                yield index, f"starts before job {earlier.name} has ended"
    yield from _overlaps(by_name, machines, begun)


def _overlaps(
    jobs: Mapping[str, Job], machines: Sequence[Machine], begun: Sequence[Begun]
) -> Iterator[tuple[int, str]]:
    unlimited = {machine.name for machine in machines if is_unlimited(machine)}
    by_resource = defaultdict(list)
    for index, entry in sorted(enumerate(begun), key=lambda pair: pair[1].turn):
        if entry.machine not in unlimited:
            by_resource[f"on {entry.machine}"].append(index)
        if entry.operator:
            by_resource[f"by {entry.operator}"].append(index)
    for where, indices in by_resource.items():
        other = begun[indices[0]]
        for index in indices[1:]:
            if other.turn[1] > begun[index].start:
                step = jobs[other.job]._steps[other.operation - 1]
                yield index, f"overlaps job {other.job}, operation {step} {where}"
            other = max(other, begun[index], key=lambda entry: entry.turn[1])
