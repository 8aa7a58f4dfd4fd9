"""How busy each machine and each operator is, day by day, from now to the schedule's end."""

from typing import NamedTuple

import numpy as np

from islands.kernels.vectors import Floats, Ints
from islands.report.analysis.arrays import ResultArrays, ScheduleArrays, kinds_of
from islands.report.analysis.stretches import Stretches, overlaps
from islands.shop.time.availability import Availability


class Loads(NamedTuple):
    """A row for each resource, and a column for each period that the schedule reaches."""

    load: Floats
    available: Floats
    overall: Floats  # Per resource: the share that is used of its time until the end, or 0.

    @property
    def bottleneck(self) -> int:
        return int(self.overall.argmax())


def loads_of(plans: ResultArrays, plan: ScheduleArrays, stretches: Stretches) -> Loads:
    last, count = plan.end.max(), len(plans.names)
    reached = [period for period in plans.periods if period.start < last]
    edges = np.array([*(period.start for period in reached), reached[-1].end if reached else last])
    load, tasks = (
        np.zeros((count, len(edges) - 1)),
        plan.tasks[plan.leader[plan.tasks] == plan.tasks],
    )

    def add(on: Ints, starts: Floats, ends: Floats, hours: list[Availability], kinds: Ints) -> None:
        task, *times = overlaps(starts, ends, edges[:-1], edges[1:])
        period = np.searchsorted(edges[:-1], times[0], "right") - 1
        begin, end = (plans.clock.worked(hours, kinds[task], each) for each in times)
        np.add.at(load, (on[task], period), end - begin)

    machine, running = plan.machine[tasks], kinds_of(plans.hours, plan.machine[tasks])
    add(machine, plan.start[tasks], plan.released[tasks], *plans.joint_hours(plan, tasks))
    add(machine, plan.released[tasks], plan.end[tasks], *running)
    add(machine, plan.setup_start[tasks], plan.setup_end[tasks], *running)
    add(stretches.person, stretches.start, stretches.end, *kinds_of(plans.hours, stretches.person))
    hours = kinds_of(plans.hours, np.repeat(np.arange(count), len(edges)))
    available = np.diff(plans.clock.worked(*hours, np.tile(edges, count)).reshape(count, -1))
    ends = np.tile([edges[0], last], count)
    spans = np.diff(plans.clock.worked(*kinds_of(plans.hours, np.arange(count).repeat(2)), ends))[
        ::2
    ]
    overall = load.sum(axis=1) / np.maximum(spans, 1e-300) * plans.queues
    return Loads(load, available, overall)
