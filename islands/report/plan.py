"""A result's schedules as arrays, from which delays, loads and the page are worked out.

Operations are numbered through the whole shop, job after job. Resources are the shop's machines,
and after them its operators.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from islands.kernels.construct.ordering import by_priority
from islands.kernels.core.arrays import PackedShop, School, owners
from islands.kernels.core.layout import Columns, Layout
from islands.kernels.core.packing import pack
from islands.kernels.core.timetable import Times, times_of
from islands.kernels.vectors import Flags, Floats, Ints
from islands.report.clock import Clock
from islands.result.data import ResultData, Solution
from islands.search.risk import draws_for, outlook
from islands.shop.availability import Availability
from islands.shop.fuzzy import rounded
from islands.shop.machine import is_unlimited
from islands.shop.replay import exactly
from islands.shop.timeline import Timeline

_BEYOND = 1.05  # How far past the latest end pauses are known, for charts to show.


class Plan(NamedTuple):
    solution: Solution
    school: School  # Of its one fish.
    times: Times  # Of the packed shop's operations.
    tasks: Ints  # The operations that are done, in the order of the sequence.
    # Per operation, in planned times. One that is skipped has no machine, and ends at -1.
    machine: Ints
    operator: Ints  # As a resource, or -1.
    start: Floats
    end: Floats
    setup_start: Floats
    setup_end: Floats


def as_school(layout: Layout, packed: PackedShop, solution: Solution) -> School:
    """Skipped operations are passed as soon as they can be."""
    columns = solution.sequence, solution.operations, solution.assignment, solution.operators
    turns, choices = layout.turns_and_options(Columns(*columns))
    order = by_priority(packed, -turns.astype(float)) if len(turns) else choices
    return School(order[None], choices[None], np.zeros((1, len(packed.terms.first) - 1)))


class Plans:
    """What all of a result's schedules share."""

    def __init__(self, result: ResultData) -> None:
        self.shop = shop = result.shop
        self.layout = layout = Layout(shop)
        self.packed = pack(layout, result.model, ["changes"])
        with exactly():
            self.line = line = Timeline(layout.rest, result.model, {})
        self.begun, self._worked = line.tasks, [float(log.load) for log in line.people.values()]
        self.clock = Clock(shop, _BEYOND * max(max(s.makespan) for s in result.solutions))
        self.periods = self.clock.periods()
        self.first = layout.first_operation.astype(np.int64)
        self.job = owners(layout.first_operation)
        self.names = [m.name for m in shop.machines] + [person.name for person in shop.operators]
        self.queues: Flags = np.array(
            [not is_unlimited(m) for m in shop.machines] + [True] * len(shop.operators)
        )
        self.hours = [layout.available.of(machine.name) for machine in shop.machines]
        self.hours += [layout.available.of("", person.name) for person in shop.operators]

    def of(self, solution: Solution) -> Plan:
        layout, packed, begun = self.layout, self.packed, len(self.begun)
        school = as_school(layout, packed, solution)
        if not solution.promises:  # It was stored before there were any.
            promises = outlook(packed, school, draws_for(packed.operations)).promises[0].tolist()
            names = (job.name for job in self.shop.jobs)
            solution = replace(solution, promises=dict(zip(names, promises, strict=True)))
        times, tasks = (
            times_of(packed, school, 0),
            self.first[solution.sequence] + solution.operations,
        )
        machine, operator = np.full((2, len(self.job)), -1)
        machine[tasks] = solution.assignment
        operator[tasks] = np.where(
            solution.operators < 0, -1, solution.operators + len(self.shop.machines)
        )
        columns = np.zeros((4, len(self.job)))
        planned = (np.average(triangles, 1, (1, 2, 1)) for triangles in (times.start, times.end))
        in_ticks = np.array([*planned, times.setup_start, times.setup_end])
        columns[:, self.first[layout.job] + layout.position] = in_ticks / packed.ticks
        columns[0, tasks[:begun]] = [task.planned_start for task in self.begun]
        columns[1, tasks[:begun]] = [task.planned_end for task in self.begun]
        columns[1, machine < 0] = -1
        return Plan(solution, school, times, tasks, machine, operator, *columns)

    def job_ends(self, plan: Plan) -> Floats:
        """As the objectives have them. By component, a job may end after all its operations."""
        ends: Floats = np.maximum(0, np.maximum.reduceat(plan.end, self.first[:-1]))
        if self.packed.componentwise:
            latest, operations = (
                np.zeros((len(ends), 3)),
                self.first[self.layout.job] + self.layout.position,
            )
            is_done = plan.machine[operations] >= 0
            np.maximum.at(
                latest, self.layout.job[is_done], plan.times.end[is_done] / self.packed.ticks
            )
            begun = [rounded(end) for end in self.line.job_ends.values()]
            ends = np.average(np.maximum(latest, begun), 1, (1, 2, 1))
        return ends

    def worked(self, plan: Plan) -> Floats:
        """Per operator."""
        choices, count = plan.school.choices[0], len(self._worked)
        ticks = np.bincount(self.layout.operator[choices] + 1, self.packed.time[choices], count + 1)
        worked: Floats = ticks[1:] / self.packed.ticks + self._worked
        return worked

    def joint_hours(self, plan: Plan, operations: Ints) -> tuple[list[Availability], Ints]:
        """When their machines and operators both work: each kind once, and each operation's."""
        width, names = len(self.names) + 1, [*self.names, ""]
        pairs = plan.machine[operations] * width + plan.operator[operations] % width
        unique, inverse = np.unique(pairs, return_inverse=True)
        hours = [self.layout.available.of(names[p // width], names[p % width]) for p in unique]
        return kinds_of(hours, inverse)


def kinds_of(hours: list[Availability], indices: Ints) -> tuple[list[Availability], Ints]:
    """Those that differ, and the indices into them."""
    known: dict[int, int] = {}
    kinds = np.array([known.setdefault(id(each), len(known)) for each in hours], np.int64)
    return list({id(each): each for each in hours}.values()), kinds[indices]


class Queues:
    """The tasks of each machine, or of each operator, in their order."""

    def __init__(self, plan: Plan, resource: Ints, plans: Plans) -> None:
        queues = plans.queues
        tasks = plan.tasks[(resource[plan.tasks] >= 0) & queues[resource[plan.tasks]]]
        self._tasks = tasks = tasks[np.argsort(resource[tasks], kind="stable")]
        self._end, self._place, self._first = plan.end, *np.zeros((2, len(resource)), np.int64)
        self._place[tasks] = np.arange(len(tasks))
        self._first[tasks] = np.searchsorted(resource[tasks], resource[tasks])
        # Per place: its job, the place of that job's task before it in the queue, and how many
        # places up to it have such a task.
        self._job, self._last_of_job = plans.job[tasks], np.full(len(tasks), -1, np.int32)
        by_job = np.argsort(self._job, kind="stable")
        is_again = (np.diff(self._job[by_job]) == 0) & (np.diff(resource[tasks][by_job]) == 0)
        self._last_of_job[by_job[1:][is_again]] = by_job[:-1][is_again]
        self._repeats = np.append(0, np.cumsum(self._last_of_job >= 0))

    def free_for(self, operations: Ints) -> Floats:
        """When the task before each one ends."""
        place = self._place[operations]
        return np.where(
            place > self._first[operations], np.append(0, self._end[self._tasks])[place], 0
        )

    def ahead_of(self, operations: Ints, since: Floats) -> Ints:
        """How many of the tasks before each one end after that time."""
        low, high, ends = (
            self._first[operations],
            self._place[operations],
            np.append(self._end[self._tasks], 0),
        )
        while (low < high).any():
            middle = (low + high) // 2
            is_over = (ends[middle] <= since) & (low < high)
            low, high = np.where(is_over, middle + 1, low), np.where(is_over, high, middle)
        ahead: Ints = self._place[operations] - low
        return ahead

    def jobs_before(self, operation: int, count: int, most: int) -> tuple[list[int], int]:
        """Among so many tasks before it: the first jobs, and how many there are in all."""
        end = self._place[operation]
        begin = end - count
        is_first = self._last_of_job[begin : min(end, begin + 100 * most)] < begin
        first = self._job[begin:end][: len(is_first)][is_first][:most].tolist()
        if self._repeats[begin] < self._repeats[end]:
            count = int(np.count_nonzero(self._last_of_job[begin:end] < begin))
        return first, count
