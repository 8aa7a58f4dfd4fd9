"""A shop's jobs and machines as work is added to them: the rules of time, in exact decimals."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from islands.shop.calendar import merged
from islands.shop.errors import InputError
from islands.shop.fuzzy import (
    ZERO,
    Exact,
    Triangle,
    add,
    certain,
    componentwise_max,
    exact,
    expected,
    rank_max,
    rounded,
)
from islands.shop.model import Model
from islands.shop.shop import Job, Shop
from islands.shop.working import Begun, Place, Step


class Task(NamedTuple):
    """An operation with its machine and its times. `operation` counts from 1 within the job."""

    job: str
    operation: int
    machine: str
    start: Triangle
    end: Triangle
    planned_start: float
    planned_end: float
    setup: tuple[float, float] | None  # Its planned start and end.
    status: str  # When replanning: finished, running, changed or new. Otherwise empty.


@dataclass
class Log:
    """What a machine has done so far, and when it cannot work."""

    downtime: list[tuple[Decimal, Decimal]] = field(default_factory=list)
    first_start: Exact | None = None
    last_end: Exact = ZERO
    last_step: Step | None = None
    load: Decimal = Decimal(0)

    def down_between(self, start: Decimal, end: Decimal) -> Decimal:
        overlaps = (min(end, up) - max(start, down) for down, up in self.downtime)
        return sum((overlap for overlap in overlaps if overlap > 0), Decimal(0))

    def after(self, start: Exact, work: Exact) -> Exact:
        """When the work ends. Its pause comes from the planned times and delays all three."""
        if not self.downtime:
            return add(start, work)
        begin, length, pause = expected(start), expected(work), Decimal(0)
        for down, up in self.downtime:
            if length and up > begin and down < begin + length + pause:
                pause += up - max(down, begin)
        return add(add(start, work), (pause, pause, pause))


class Timeline:
    """Starts with the work that has begun."""

    def __init__(self, shop: Shop, model: Model) -> None:
        self.later = rank_max if model.max == "rank" else componentwise_max
        self.now = certain(shop.standing.now)
        self.jobs = {job.name: job for job in shop.jobs}
        self.job_end = {job.name: certain(job.release) for job in shop.jobs}
        self.tasks: list[Task] = []
        self._earlier = shop.standing.earlier
        self._setups = {(s.machine, s.before, s.after): exact(s.time) for s in shop.setups}
        windows = defaultdict(list)
        for down in shop.downtime:
            windows[down.machine].append((down.start, math.inf if down.end is None else down.end))
        self.logs = {
            m.name: Log([(certain(a)[0], certain(b)[0]) for a, b in merged(windows[m.name])])
            for m in shop.machines
        }
        for entry in shop.standing.begun:
            self._add_begun(entry)

    def add(self, job: Job, number: int, machine: str) -> None:
        """Put an open operation behind all that its job and its machine have so far."""
        log, time = self.logs[machine], exact(job.operations[number - 1].times[machine])
        free = self.later(log.last_end, self.now) if self.now != ZERO else log.last_end
        setup = self._setup(machine, job)
        set_up = log.after(free, setup) if setup != ZERO else free
        start = self.later(self.job_end[job.name], set_up)
        log.load += expected(setup) + expected(time) if setup != ZERO else expected(time)

        earlier, status = self._earlier.get((job.name, number)), ""
        if self._earlier and earlier != Place(machine, log.last_step):
            status = "changed" if earlier else "new"
        span = (float(expected(free)), float(expected(set_up))) if setup != ZERO else None
        self._record((job.name, number), machine, start, log.after(start, time), span, status)

    def _add_begun(self, entry: Begun) -> None:
        log, start = self.logs[entry.machine], certain(entry.start)
        if entry.end is None:
            time = self.jobs[entry.job].operations[entry.operation - 1].times[entry.machine]
            end, status = self.later(self.now, log.after(start, exact(time))), "running"
        else:
            end, status = certain(entry.end), "finished"
        self._record((entry.job, entry.operation), entry.machine, start, end, None, status)
        log.load += expected(end) - start[0] - log.down_between(start[0], expected(end))

    def _setup(self, machine: str, job: Job) -> Exact:
        last = self.logs[machine].last_step
        if not (last and self._setups):
            return ZERO
        pair = self.jobs[last[0]].family, job.family
        return self._setups.get((machine, *pair)) or self._setups.get(("", *pair), ZERO)

    def _record(
        self,
        step: Step,
        machine: str,
        start: Exact,
        end: Exact,
        setup: tuple[float, float] | None,
        status: str,
    ) -> None:
        if end[0].is_infinite():
            raise InputError(
                f"job {step[0]}, operation {step[1]}, machine {machine}: never ends, since the "
                "machine goes down for good; give its downtime an end, or start the work anew"
            )
        log = self.logs[machine]
        log.first_start, log.last_end, log.last_step = log.first_start or start, end, step
        self.job_end[step[0]] = end
        planned = float(expected(start)), float(expected(end))
        self.tasks.append(
            Task(*step, machine, rounded(start), rounded(end), *planned, setup, status)
        )
