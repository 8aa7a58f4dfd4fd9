"""The state of a shop that is planned again: the work that has begun, and the earlier plan."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple, TypeAlias

from islands.shop.errors import InputError, check_whole, suggest
from islands.shop.model.job import Job, waits_for
from islands.shop.model.machine import Machine, is_unlimited
from islands.shop.model.operation import attended_for, machines_of
from islands.shop.model.routes import Taken, routes_of, ruled_out
from islands.shop.time.dates import Dated, as_datetime, as_moment
from islands.shop.time.fuzzy import Triangle, as_triangle

# A job, and the position, from 1, of one of its operations.
OperationKey: TypeAlias = tuple[str, int]


@dataclass(frozen=True)
class Begun:
    """An operation, counted from 1, with its real times. Without an end it is still running.

    Among a state's paused work it is a clocking that ended before its operation did.
    """

    job: str
    operation: int
    machine: str
    start: float
    end: float | None = None
    # What running work still needs from now, if that is known. What paused work needs after this
    # clocking; or None if it has to be begun anew.
    remaining: Triangle | None = None
    operator: str = ""
    pieces: float | None = None  # How many are done by now or by its end, if that is known.
    scrap: float = 0.0  # Of those, in this clocking.
    worked: float | None = None  # Its actual hours, where the log gives them apart.
    crewmates: tuple[str, ...] = ()  # The rest of its crew.

    def __post_init__(self) -> None:
        check_whole("operation", self.operation, 1)
        object.__setattr__(self, "start", as_moment("start", self.start))
        if self.end is not None:
            object.__setattr__(self, "end", as_moment("end", self.end))
            if self.end < self.start or _is_before(self.end, self.start):
                raise InputError("expected the end to be after the start")
        object.__setattr__(self, "crewmates", tuple(self.crewmates))
        if self.remaining is not None:
            object.__setattr__(self, "remaining", as_triangle(self.remaining))

    @property
    def people(self) -> tuple[str, ...]:
        return (self.operator, *self.crewmates) if self.operator else ()

    @property
    def turn(self) -> tuple[float, float, int]:
        return self.start, math.inf if self.end is None else self.end, self.operation


def _is_before(end: float, start: float) -> bool:
    """By the clock, which also tells apart two moments between the same shifts."""
    if isinstance(end, Dated) and isinstance(start, Dated):
        last, first = as_datetime(end.date, is_end=True), as_datetime(start.date)
        return not (first.tzinfo or last.tzinfo or last.fold) and last < first
    return False


class Slot(NamedTuple):
    """Where an operation stands in a schedule."""

    machine: str  # Empty for an operation on a route that it skipped.
    behind: OperationKey | None  # None too where nothing queues.
    operator: str | None = None  # None if it is not known, like the next.
    start: float | None = None


class Foreseen(NamedTuple):
    """What a schedule says of an order."""

    end: float
    promise: float
    due: float | None
    weight: float
    on_time: float
    is_finished: bool


class Done(NamedTuple):
    """A step of an order that has left the shop."""

    step: str
    label: str
    machine: str
    operator: str
    start: float
    end: float


@dataclass(frozen=True)
class ShopState:
    """Where a shop stands when it is planned again."""

    now: float = 0.0
    begun: tuple[Begun, ...] = ()  # In the order of their starts.
    earlier: Mapping[OperationKey, Slot] = field(default_factory=dict)  # For `changes`.
    routes: Taken = field(default_factory=dict)  # Those that have begun.
    # In the order of their starts. An operation that has been taken up again is in `begun` too.
    paused: tuple[Begun, ...] = ()
    orders: Mapping[str, Foreseen] = field(
        default_factory=dict
    )  # In the baseline, if it is a run's.
    # For each pin that can no longer be met: how soon its operation can start instead.
    missed_pins: Mapping[OperationKey, float] = field(default_factory=dict)
    # The baseline's orders that the shop lacks because they have ended.
    finished: Mapping[str, tuple[Done, ...]] = field(default_factory=dict)
    # Of now, where lead times count from it. Working time stands still between two shifts.
    date: datetime | None = None

    @property
    def is_replanned(self) -> bool:
        return bool(self.now or self.begun or self.paused or self.earlier)


def contradictions(
    jobs: Sequence[Job], begun: Sequence[Begun], paused: Sequence[Begun], now: float
) -> Iterator[tuple[int, str]]:
    """Yield the index of each entry that cannot be true, counting through both, and why."""
    routes, seen = {job.name: job.operations for job in jobs}, {}
    for index, entry in enumerate([*begun, *paused]):
        route = routes.get(entry.job, ())
        if not route:
            yield index, f"expected one of the shop's jobs{suggest(entry.job, routes)}"
        elif entry.operation > len(route):
            yield index, f"expected an operation from 1 to {len(route)}"
        elif index >= len(begun) and entry.end is None:
            yield index, "expected an end, since it is paused"
        elif index < len(begun) and (entry.job, entry.operation) in seen:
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


def begun_positions(begun: Iterable[Begun]) -> dict[str, set[int]]:
    """By job, from 0."""
    positions = defaultdict(set)
    for entry in begun:
        positions[entry.job].add(entry.operation - 1)
    return positions


def oddities(
    jobs: Sequence[Job], machines: Sequence[Machine], begun: Sequence[Begun], taken: Taken
) -> Iterator[tuple[int, str]]:
    """The same for what has happened although no plan would allow it."""
    seen = {(entry.job, entry.operation - 1): index for index, entry in enumerate(begun)}
    by_name = {job.name: job for job in jobs}
    positions = begun_positions(begun)
    left_out = {job.name: ruled_out(job, taken, positions[job.name]) for job in jobs}
    ends: dict[str, float] = {}  # Of the jobs that others come after.

    def end_of(job: Job, position: int) -> float:
        if (job.name, position) in seen:
            return begun[seen[job.name, position]].turn[1]
        return 0 if position in left_out[job.name] else math.inf

    for (name, own), index in seen.items():
        job, start, step = by_name[name], begun[index].start, by_name[name].operations[own]
        if own in left_out[name] and taken.get((name, step.choice), step.route) != step.route:
            yield index, f"is on the route {step.route}, but {taken[name, step.choice]} began later"
        for position in waits_for(job, own, left_out[name]):
            if end_of(job, position) > start and not job.operations[position].transfer:
                yield index, f"starts before operation {job._steps[position]} has ended"
        for earlier in (by_name[other] for other in job.after):
            if earlier.name not in ends:
                ends[earlier.name] = max(end_of(earlier, p) for p in range(len(earlier.operations)))
            if ends[earlier.name] > start:
                yield index, f"starts before job {earlier.name} has ended"
    yield from _overlaps(by_name, machines, begun)


def _overlaps(
    jobs: Mapping[str, Job], machines: Sequence[Machine], begun: Sequence[Begun]
) -> Iterator[tuple[int, str]]:
    unlimited = {machine.name for machine in machines if is_unlimited(machine)}
    takes_loads = {machine.name for machine in machines if machine.batch_size}
    by_resource, loads = defaultdict(list), set()
    for index, entry in sorted(enumerate(begun), key=lambda pair: pair[1].turn):
        if entry.machine in takes_loads and (entry.machine, entry.start) in loads:
            continue
        loads.add((entry.machine, entry.start))
        if entry.machine not in unlimited:
            by_resource[f"on {entry.machine}"].append(index)
        step = jobs[entry.job].operations[entry.operation - 1]
        if attended_for(step, entry.machine, entry.operator) == math.inf:
            for name in entry.people:
                by_resource[f"by {name}"].append(index)
    for where, indices in by_resource.items():
        other = begun[indices[0]]
        for index in indices[1:]:
            if other.turn[1] > begun[index].start:
                name = jobs[other.job]._steps[other.operation - 1]
                yield index, f"overlaps job {other.job}, operation {name} {where}"
            other = max(other, begun[index], key=lambda entry: entry.turn[1])
