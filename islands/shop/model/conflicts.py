"""Rules of steps that no schedule can meet together, found before any search."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from islands.shop.errors import InputError
from islands.shop.model.job import Job, may_be_skipped
from islands.shop.model.moments import on_clock
from islands.shop.model.operation import Operation, is_optional, machines_of, not_before
from islands.shop.model.operator import Posts, options_of, skills_of
from islands.shop.model.precedence import topological_order
from islands.shop.model.shop import Shop, job_order
from islands.shop.replay.timeline import Timeline
from islands.shop.state.state import OperationKey
from islands.shop.time.availability import Availabilities
from islands.shop.time.dates import Dated, as_datetime
from islands.shop.time.fuzzy import certain, decimal, exact, expected

_PASSED = "that time has passed; clear the pin, or give the step's real start with progress="
_MOST_LISTED = 10


class Conflict(NamedTuple):
    steps: tuple[OperationKey, ...]
    message: str


class _Pin(NamedTuple):
    job: Job
    number: int
    start: Decimal
    # For each machine, post or tool that it cannot do without: until when it needs that at least.
    needs: dict[str, Decimal]


def place_of(job: Job, number: int) -> str:
    return f"job {job.name}, operation {job._steps[number - 1]}"


def shown(shop: Shop, time: float) -> str:
    moment = as_datetime(time.date) if isinstance(time, Dated) else on_clock(shop, time)
    return f"{moment:%Y-%m-%d %H:%M}" if isinstance(moment, datetime) else f"{moment:g}"


def raise_any(found: Iterable[Conflict]) -> None:
    if messages := [each.message for each in islice(found, _MOST_LISTED)]:
        raise InputError("\n  ".join(messages))


def steps_to_do(shop: Shop) -> Iterator[tuple[Job, int, Operation]]:
    """Those that have not begun, each with its number from 1."""
    begun = {(entry.job, entry.operation) for entry in shop.state.begun}
    for job in shop.jobs:
        yield from (
            (job, n, s) for n, s in enumerate(job.operations, 1) if (job.name, n) not in begun
        )


def conflicts(shop: Shop) -> Iterator[Conflict]:
    """Those of loads and of waits."""
    room = {machine.name: machine.batch_size for machine in shop.machines if machine.batch_size}
    for job, number, step in steps_to_do(shop):
        if room and not can_be_avoided(step) and (cause := too_large(step, room)):
            yield Conflict(((job.name, number),), f"{place_of(job, number)}: {cause}")
        if step.max_wait is not None:
            yield from _too_long_waits(job, number)


def too_large(step: Operation, room: Mapping[str, float]) -> str:
    """Why it fits in no load, or nothing. `room` has the machines that take loads."""
    machines = machines_of(step)
    if any(step.size <= room.get(name, step.size) for name in machines):
        return ""
    sizes = " or ".join(f"{name} ({room[name]:g})" for name in machines)
    return f"its size of {step.size:g} is more than the batch size of {sizes}"


def unmet_pins(shop: Shop) -> Iterator[Conflict]:
    """Those that the shifts, the downtime or another pin rule out."""
    ways, pins = _Ways(shop), []
    for job, number, step in steps_to_do(shop):
        if _has_passed(shop, step.fixed_start) and not can_be_avoided(step):
            yield _unmet(shop, job, number, _PASSED)
        elif step.fixed_start and not can_be_avoided(step):
            if cause := _cannot_start(shop, ways, job, step):
                yield _unmet(shop, job, number, cause)
            elif not step.route:
                pins.append(_Pin(job, number, decimal(step.fixed_start), ways.needs(step)))
    yield from _clashes(shop, pins)


def can_be_avoided(step: Operation) -> bool:
    """A schedule may take another route, or the step is never needed."""
    return bool(step.route) if step.odds is None else step.odds == 0


def early_pins(shop: Shop, line: Timeline) -> Iterator[Conflict]:
    """Those that the work before them cannot meet, even with all machines to itself."""
    if all(step.fixed_start is None for step in shop.operations):
        return
    ways, job_ends = _Ways(shop), dict[str, Decimal]()
    for job in (shop.jobs[j] for j in job_order(shop.jobs)):
        ends, may_skip = dict[int, Decimal](), may_be_skipped(job)
        first = max([line.now[0], decimal(job.release), *(job_ends[name] for name in job.after)])
        for position in topological_order(job._predecessors, job._steps):
            step, ready = (
                job.operations[position],
                max([first, *(ends[p] for p in job._predecessors[position])]),
            )
            if (end := line.ends.get((job.name, position + 1))) is not None:
                over = expected(line.waits_over[job.name].get(position, end))
                ends[position] = first if step.transfer else over
                continue
            if (
                (pin := step.fixed_start) is not None
                and (cause := _too_soon(shop, pin, ready))
                and position not in may_skip
            ):
                yield _unmet(shop, job, position + 1, cause)
            ends[position] = ready
            if position not in may_skip:
                start = max(ready, decimal(not_before(step)))
                soonest = min(end for _, _, end in ways.of(step, start))
                ends[position] = soonest = start if step.transfer else soonest
                if step.wait_after and soonest.is_finite():
                    ends[position] = expected(
                        line.wall.after((soonest,) * 3, step.wait_after, False)
                    )
        job_ends[job.name] = max(ends.values())


class _Ways:
    def __init__(self, shop: Shop) -> None:
        self.available, self.posts = Availabilities(shop), Posts(shop.operators)
        self.skills = skills_of(shop.operators)
        self._queues = {m.name for m in shop.machines if m.capacity == 1}

    def of(self, step: Operation, start: Decimal) -> Iterator[tuple[str, tuple[str, ...], Decimal]]:
        """For each option: its machine, its relay, and a time before which it cannot end."""
        for (machine, operator), time in options_of(step, self.skills).items():
            relay, work = self.posts.relay(step, machine, operator), expected(exact(time))
            hours = self.available.of(machine, *(() if step.attended else relay))
            yield machine, relay, start + work + hours.pause(start, work)

    def needs(self, step: Operation) -> dict[str, Decimal]:
        start = decimal(step.fixed_start or 0)
        ways = [
            way
            for way in self.of(step, start)
            if not self.available.of(way[0], *way[1]).wait(start)
        ]
        if not ways:
            return {}
        machines, end = {machine for machine, _, _ in ways}, min(end for _, _, end in ways)
        posts = {" or ".join(self.posts.members[relay[0]]) if relay else "" for _, relay, _ in ways}
        needs = dict.fromkeys((f"the tool {name}" for name in step.tools), end)
        if len(machines) == 1 and machines <= self._queues:
            needs[machines.pop()] = end
        if len(posts) == 1 and (post := posts.pop()):
            needs[f"the operator {post}"] = min(
                [end, *(start + decimal(length) for length in step.attended.values())]
            )
        return needs


def _unmet(shop: Shop, job: Job, number: int, cause: str) -> Conflict:
    pin = job.operations[number - 1].fixed_start
    assert pin is not None
    return Conflict(
        ((job.name, number),),
        f"{place_of(job, number)}: its fixed start at {shown(shop, pin)} cannot be met, as {cause}",
    )


def _too_long_waits(job: Job, number: int) -> Iterator[Conflict]:
    step, before = job.operations[number - 1], job._predecessors[number - 1]
    earlier = job.operations[before[0]] if len(before) == 1 else None
    if not earlier or earlier.transfer or is_optional(earlier) or is_optional(step):
        return
    if step.max_wait is not None and earlier.wait_after > step.max_wait:
        yield Conflict(
            ((job.name, before[0] + 1), (job.name, number)),
            f"{place_of(job, number)}: its max wait of {step.max_wait:g} is less than the wait of "
            f"{earlier.wait_after:g} after operation {job._steps[before[0]]}",
        )


def _cannot_start(shop: Shop, ways: _Ways, job: Job, step: Operation) -> str:
    pin = step.fixed_start or 0.0
    for time, what in (
        (job.release, "the job's release"),
        (step.earliest_start, "its earliest start"),
    ):
        if pin < time:
            return f"{what} is at {shown(shop, time)}"
    if _is_off_hours(shop, pin):
        return "no machine is on shift then"
    start, machines = decimal(pin), machines_of(step)
    if not any(time.pessimistic for time in step.times.values()):
        return ""
    if all(ways.available.of(name).wait(start) for name in machines):
        return f"{' or '.join(machines)} is off shift or down then"
    if all(
        ways.available.of(machine, *relay).wait(start) for machine, relay, _ in ways.of(step, start)
    ):
        return "nobody who can do it is there then"
    return ""


def _is_off_hours(shop: Shop, pin: float) -> bool:
    """A day without a time means when work begins on it."""
    if not isinstance(pin, Dated):
        return False
    first = on_clock(shop, float(pin))
    assert isinstance(first, datetime)
    return (
        first != pin.date.replace(microsecond=0)
        if isinstance(pin.date, datetime)
        else first.date() != pin.date
    )


def _has_passed(shop: Shop, pin: float | None) -> bool:
    if not (isinstance(pin, Dated) and shop.calendar):
        return False
    return as_datetime(pin.date, is_end=True) < shop.calendar.start


def _too_soon(shop: Shop, pin: float, ready: Decimal) -> str:
    if _has_passed(shop, pin):
        return _PASSED
    if not pin and _is_off_hours(shop, pin):
        return "no machine is on shift then"
    if ready.is_infinite():
        return "the work before it can never end"
    return (
        f"it cannot be ready before {shown(shop, float(ready))}" if ready > certain(pin)[0] else ""
    )


def _clashes(shop: Shop, pins: list[_Pin]) -> Iterator[Conflict]:
    counts = Counter({f"the tool {tool.name}": tool.count - 1 for tool in shop.tools})
    room = {machine.name: machine.batch_size for machine in shop.machines}
    holders: dict[str, list[_Pin]] = {}
    for pin in sorted(pins, key=lambda pin: pin.start):
        step = pin.job.operations[pin.number - 1]
        for name in pin.needs:
            others = holders[name] = [
                other for other in holders.get(name, ()) if other.needs[name] > pin.start
            ]
            together = [o.job.operations[o.number - 1] for o in others if o.start == pin.start]
            is_one_load = (
                len(together) == len(others)
                and all(other.recipe == step.recipe for other in together)
                and step.size + sum(other.size for other in together)
                <= max(room[m] for m in machines_of(step))
                and name not in counts
            )
            if len(others) > counts[name] and not is_one_load:
                other = others[-1]
                pinned = f"{place_of(other.job, other.number)} is pinned"
                cause = f"{pinned} at {shown(shop, float(other.start))}, and needs {name} then"
                steps = (other.job.name, other.number), (pin.job.name, pin.number)
                yield _unmet(shop, pin.job, pin.number, cause)._replace(steps=steps)
                break
            others.append(pin)
