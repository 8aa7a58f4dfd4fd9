"""A shop's jobs and machines as work is added to them: the rules of time, in exact decimals."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce
from typing import NamedTuple

from islands.shop.availability import ALWAYS, Availabilities, Availability
from islands.shop.begun import uncounted_work, worked_until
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
    rank,
    rank_max,
    rounded,
)
from islands.shop.job import Job, Operation, waits_for
from islands.shop.machine import is_unlimited
from islands.shop.model import Model
from islands.shop.operator import fixed_cost, time_of
from islands.shop.routes import Taken, skipped
from islands.shop.shop import Shop
from islands.shop.state import Begun, OperationKey, Slot
from islands.shop.tool import scarce_tools
from islands.shop.waits import Wall


class _TaskFields(NamedTuple):
    job: str
    operation: int
    machine: str
    start: Triangle
    end: Triangle
    planned_start: float
    planned_end: float
    setup: tuple[float, float] | None
    status: str


class Task(_TaskFields):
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
        When planning again, perhaps ``"finished"``, ``"running"``, ``"paused"``, ``"changed"``
        or ``"new"``.
    operator
        Who does it, or an empty text.
    """

    # Not among the fields, which programs may unpack.
    step: str = ""
    operator: str = ""


@dataclass
class Log:
    """What a machine, a person or a tool has done so far. Where nothing queues, only the load."""

    queues: bool = True
    first_start: Exact | None = None
    last_end: Exact = ZERO
    last: OperationKey | None = None
    load: Decimal = Decimal(0)
    family: str = ""  # That a machine is set up for.


class Work(NamedTuple):
    """An operation, counted from 1, and where and by whom it is done."""

    job: Job
    number: int
    machine: str
    operator: str

    @property
    def operation(self) -> Operation:
        return self.job.operations[self.number - 1]

    @property
    def time(self) -> Exact:
        return exact(time_of(self.operation, self.machine, self.operator))


class Timeline:
    """Starts with the work that has begun. The shop's paused work has the times that are left."""

    def __init__(self, shop: Shop, model: Model, routes: Taken) -> None:
        self.later = rank_max if model.max == "rank" else componentwise_max
        self.now = certain(shop.state.now)
        self.jobs = {job.name: job for job in shop.jobs}
        self.ends: dict[OperationKey, Exact] = {}
        self.job_ends = dict.fromkeys(self.jobs, ZERO)
        self.wall = Wall(shop)
        self.waits_over: dict[str, dict[int, Exact]] = defaultdict(dict)  # By job and position.
        self.tasks: list[Task] = []
        self.fixed_costs = Decimal(0)
        self.available = Availabilities(shop)
        self.logs = {machine.name: Log(not is_unlimited(machine)) for machine in shop.machines}
        self.people = {person.name: Log() for person in shop.operators}
        scarce = scarce_tools(shop.tools, shop.operations)
        self.tools = {tool.name: [Log() for _ in range(tool.count)] for tool in scarce}
        # By job: the positions that are skipped or have begun, and those that are yet to be added.
        self._passed = {job.name: set(skipped(job, routes)) for job in shop.jobs}
        self._left = {
            j.name: set(range(len(j.operations))) - self._passed[j.name] for j in shop.jobs
        }
        self._earlier = shop.state.earlier
        self._paused = {(entry.job, entry.operation) for entry in shop.state.paused}
        self._setups = {(s.machine, s.before, s.after): exact(s.time) for s in shop.setups}
        for entry in shop.state.begun:
            self._add_begun(entry, shop)
        for entry in shop.state.paused:
            self._add_paused(entry, shop)
        for machine in shop.machines:
            if machine.set_up_for and not is_unlimited(machine):
                self.logs[machine.name].family = machine.set_up_for

    def add(self, work: Work) -> None:
        """Put an open operation behind those that it comes after, and its resources' last."""
        job, number, machine, operator = work
        log, time, ready = self.logs[machine], work.time, self._ready(job, number)
        free = self.later(log.last_end, self.now) if self.now != ZERO else log.last_end
        setup, setting_up = self._setup(machine, job), None
        if setup != ZERO:
            begin, free = _span(self.available.of(machine), free, setup)
            setting_up = float(expected(begin)), float(expected(free))
            log.load += expected(setup)
        for other in self._secondary(work):
            ready = self.later(ready, other.last_end)

        earlier = self._earlier.get((job.name, number))
        status = "paused" if (job.name, number) in self._paused else ""
        if self._earlier and earlier != Slot(machine, log.last):
            status = "changed" if earlier else "new"
        start, end = _span(self.available.of(machine, operator), self.later(ready, free), time)
        self._record(work, start, end, expected(time), setting_up, status)
        if wait := work.operation.wait_after:
            self.waits_over[job.name][number - 1] = self.wall.after(end, wait, not expected(time))

    def _secondary(self, work: Work) -> list[Log]:
        """Its operator, and of each of its tools the one that is free first."""
        pools = (self.tools[name] for name in work.operation.tools if name in self.tools)
        units = [min(pool, key=lambda log: rank(log.last_end)) for pool in pools]
        return [self.people[work.operator], *units] if work.operator else units

    def _ready(self, job: Job, number: int) -> Exact:
        ends = [certain(job.release)] if job.release else []
        for position in waits_for(job, number - 1, self._passed[job.name]):
            if position in self._left[job.name]:
                raise InputError(
                    f"job {job.name}, operation {number}: expected it after operation "
                    f"{position + 1} in the sequence"
                )
            ends.append(self.ends.get((job.name, position + 1), ZERO))
            ends.append(self.waits_over[job.name].get(position, ZERO))
        for name in job.after:
            if self._left[name]:
                raise InputError(f"job {job.name}: expected it after job {name} in the sequence")
            ends += self.job_ends[name], *self.waits_over[name].values()
        return reduce(self.later, ends) if ends else ZERO

    def _add_begun(self, entry: Begun, shop: Shop) -> None:
        work = Work(self.jobs[entry.job], entry.operation, entry.machine, entry.operator)
        start, hours = certain(entry.start), self.available.of(entry.machine, entry.operator)
        uncounted, status = decimal(uncounted_work(shop, entry)), "running"
        if entry.end is not None:
            end, status = certain(entry.end), "finished"
        elif entry.remaining:
            end = _span(hours, self.now, exact(entry.remaining))[1]
        else:
            left = componentwise_max(ZERO, delayed(work.time, -uncounted))
            end = self.later(self.now, _span(hours, start, left)[1])
        self._passed[entry.job].add(entry.operation - 1)
        _check_it_ends(work, end)
        load = expected(end) - start[0] + uncounted - hours.paused_between(start[0], expected(end))
        self._record(work, start, end, load, None, status)
        if wait := work.operation.wait_after:
            self.waits_over[entry.job][entry.operation - 1] = (
                self.wall.after(end, wait, False)
                if entry.end is None
                else self.wall.after_finished(entry.end, wait)
            )

    def _add_paused(self, entry: Begun, shop: Shop) -> None:
        """The clocking counts as load. Its operation is added when it is taken up again."""
        assert entry.end is not None
        start, end = certain(entry.start), certain(entry.end)
        hours = self.available.of(entry.machine, entry.operator)
        for log in filter(None, (self.logs[entry.machine], self.people.get(entry.operator))):
            log.load += decimal(round(worked_until(shop, entry, hours, entry.end), 9))
            if log.queues:
                log.first_start = min(log.first_start or start, start)
                if rank(end) > rank(log.last_end):
                    log.last_end, log.family = end, self.jobs[entry.job].family

    def _setup(self, machine: str, job: Job) -> Exact:
        if not self._setups:
            return ZERO
        pair = self.logs[machine].family, job.family
        return self._setups.get((machine, *pair)) or self._setups.get(("", *pair), ZERO)

    def _record(
        self,
        work: Work,
        start: Exact,
        end: Exact,
        load: Decimal,
        setup: tuple[float, float] | None,
        status: str,
    ) -> None:
        _check_it_ends(work, end)
        job, number, machine, operator = work
        key = job.name, number
        for log in (self.logs[machine], *self._secondary(work)):
            log.load += load
            if log.queues:
                log.first_start = log.first_start or start
                if self.later(end, log.last_end) == end:  # Clockings may overlap.
                    log.last_end, log.last, log.family = end, key, job.family
        if cost := fixed_cost(work.operation, machine, operator):
            self.fixed_costs += decimal(cost)
        self.ends[key], self.job_ends[job.name] = end, self.later(self.job_ends[job.name], end)
        self._left[job.name].discard(number - 1)
        planned = float(expected(start)), float(expected(end))
        task = Task(*key, machine, rounded(start), rounded(end), *planned, setup, status)
        task.step, task.operator = job._steps[number - 1], operator
        self.tasks.append(task)


def _span(hours: Availability, ready: Exact, work: Exact) -> tuple[Exact, Exact]:
    """When work starts and ends. Pauses come from the planned times and delay all three."""
    if hours is ALWAYS or not expected(work):
        return ready, add(ready, work)
    begin = expected(ready)
    end = delayed(add(ready, work), hours.pause(begin, expected(work)))
    return delayed(ready, hours.wait(begin)), end


def _check_it_ends(work: Work, end: Exact) -> None:
    if end[0].is_infinite():
        who = f"the machine or {work.operator}" if work.operator else "the machine"
        raise InputError(
            f"job {work.job.name}, operation {work.job._steps[work.number - 1]}, machine "
            f"{work.machine}: never ends, since {who} stops for good; give its downtime an end or "
            "it more shifts, or start the work anew"
        )
