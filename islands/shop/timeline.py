"""A shop's jobs and machines as work is added to them: the rules of time, in exact decimals."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce
from typing import NamedTuple

from islands.shop.availability import ALWAYS, Availability, availabilities
from islands.shop.begun import uncounted_work
from islands.shop.errors import InputError
from islands.shop.fuzzy import (
    ZERO,
    Exact,
    Triangle,
    add,
    certain,
    componentwise_max,
    decimal,
    delayed,
    exact,
    expected,
    rank_max,
    rounded,
)
from islands.shop.job import Job, waits_for
from islands.shop.machine import is_unlimited
from islands.shop.model import Model
from islands.shop.shop import Shop
from islands.shop.state import Begun, OperationKey, Place


class Task(NamedTuple):
    """An operation in a schedule.

    Attributes
    ----------
    operation, step
        Its position in the job, from 1, and the number or name that the shop gives it.
    start, end
        As triangles.
    planned_start, planned_end
        Their expected values. The start is the first moment at which it is worked on.
    setup
        The planned start and end of the setup before it, or None.
    status
        When planning again, perhaps ``"finished"``, ``"running"``, ``"changed"`` or ``"new"``.
    """

    job: str
    operation: int
    machine: str
    start: Triangle
    end: Triangle
    planned_start: float
    planned_end: float
    setup: tuple[float, float] | None
    status: str
    step: str


@dataclass
class Log:
    """What a machine has done so far. Where nothing queues, only its load is kept."""

    availability: Availability
    queues: bool
    first_start: Exact | None = None
    last_end: Exact = ZERO
    last: OperationKey | None = None
    load: Decimal = Decimal(0)

    def span(self, ready: Exact, work: Exact) -> tuple[Exact, Exact]:
        """When work starts and ends. Pauses come from the planned times and delay all three."""
        if self.availability is ALWAYS or not expected(work):
            return ready, add(ready, work)
        begin = expected(ready)
        end = delayed(add(ready, work), self.availability.pause(begin, expected(work)))
        return delayed(ready, self.availability.wait(begin)), end


class Timeline:
    """Starts with the work that has begun."""

    def __init__(self, shop: Shop, model: Model) -> None:
        self.later = rank_max if model.max == "rank" else componentwise_max
        self.now = certain(shop.state.now)
        self.jobs = {job.name: job for job in shop.jobs}
        self.ends: dict[OperationKey, Exact] = {}
        self.job_ends = dict.fromkeys(self.jobs, ZERO)
        self.tasks: list[Task] = []
        self._placed = Counter[str]()
        self._begun: dict[str, set[int]] = defaultdict(set)
        self._earlier = shop.state.earlier
        self._setups = {(s.machine, s.before, s.after): exact(s.time) for s in shop.setups}
        available = availabilities(shop)
        self.logs = {m.name: Log(available[m.name], not is_unlimited(m)) for m in shop.machines}
        for entry in shop.state.begun:
            self._add_begun(entry, shop)

    def add(self, job: Job, number: int, machine: str) -> None:
        """Put an open operation behind those that it comes after, and its machine's last."""
        log, time = self.logs[machine], exact(job.operations[number - 1].times[machine])
        free = self.later(log.last_end, self.now) if self.now != ZERO else log.last_end
        setup, setting_up = self._setup(machine, job), None
        if setup != ZERO:
            begin, free = log.span(free, setup)
            setting_up = float(expected(begin)), float(expected(free))
            log.load += expected(setup)
        log.load += expected(time)

        earlier, status = self._earlier.get((job.name, number)), ""
        if self._earlier and earlier != Place(machine, log.last):
            status = "changed" if earlier else "new"
        start, end = log.span(self.later(self._ready(job, number), free), time)
        self._record(job, number, machine, start, end, setting_up, status)

    def _ready(self, job: Job, number: int) -> Exact:
        ends = [certain(job.release)] if job.release else []
        for position in waits_for(job, number - 1, self._begun[job.name]):
            if (end := self.ends.get((job.name, position + 1))) is None:
                raise InputError(
                    f"job {job.name}, operation {number}: expected it after operation "
                    f"{position + 1} in the sequence"
                )
            ends.append(end)
        for name in job.after:
            if self._placed[name] < len(self.jobs[name].operations):
                raise InputError(f"job {job.name}: expected it after job {name} in the sequence")
            ends.append(self.job_ends[name])
        return reduce(self.later, ends) if ends else ZERO

    def _add_begun(self, entry: Begun, shop: Shop) -> None:
        job, log, start = self.jobs[entry.job], self.logs[entry.machine], certain(entry.start)
        uncounted, status = decimal(uncounted_work(shop, entry)), "running"
        if entry.end is not None:
            end, status = certain(entry.end), "finished"
        elif entry.remaining:
            end = log.span(self.now, exact(entry.remaining))[1]
        else:
            time = exact(job.operations[entry.operation - 1].times[entry.machine])
            left = componentwise_max(ZERO, delayed(time, -uncounted))
            end = self.later(self.now, log.span(start, left)[1])
        self._begun[job.name].add(entry.operation - 1)
        before = log.last_end, log.last
        self._record(job, entry.operation, entry.machine, start, end, None, status)
        if self.later(end, before[0]) != end:  # Clockings may overlap.
            log.last_end, log.last = before
        log.load += expected(end) - start[0] + uncounted
        log.load -= log.availability.paused_between(start[0], expected(end))

    def _setup(self, machine: str, job: Job) -> Exact:
        last = self.logs[machine].last
        if not (last and self._setups):
            return ZERO
        pair = self.jobs[last[0]].family, job.family
        return self._setups.get((machine, *pair)) or self._setups.get(("", *pair), ZERO)

    def _record(
        self,
        job: Job,
        number: int,
        machine: str,
        start: Exact,
        end: Exact,
        setup: tuple[float, float] | None,
        status: str,
    ) -> None:
        key, step, log = (job.name, number), job._steps[number - 1], self.logs[machine]
        if end[0].is_infinite():
            raise InputError(
                f"job {job.name}, operation {step}, machine {machine}: never ends, since the "
                "machine stops for good; give its downtime an end or it more shifts, or start the "
                "work anew"
            )
        if log.queues:
            log.first_start, log.last_end, log.last = log.first_start or start, end, key
        self.ends[key], self.job_ends[job.name] = end, self.later(self.job_ends[job.name], end)
        self._placed[job.name] += 1
        planned = float(expected(start)), float(expected(end))
        self.tasks.append(
            Task(*key, machine, rounded(start), rounded(end), *planned, setup, status, step)
        )
