"""When each person works on what: only in their own hours, and never across a night."""

from typing import NamedTuple

import numpy as np

from islands.kernels.vectors import Floats, Ints
from islands.report.analysis.arrays import ResultArrays, ScheduleArrays


class Stretches(NamedTuple):
    """Side by side, by operation and then by time. A load has them under its leader."""

    operation: Ints
    person: Ints  # As a resource.
    start: Floats
    end: Floats

    def of(self, operation: int) -> range:
        return range(*np.searchsorted(self.operation, [operation, operation + 1]))


def stretches_of(plans: ResultArrays, plan: ScheduleArrays) -> Stretches:
    begun = plan.tasks[: len(plans.begun)].tolist()
    logged = [
        (operation, plans.people[stint.operator], stint.start, stint.end)
        for operation, task in zip(begun, plans.begun, strict=True)
        for stint in task.stints
        if task.status == "finished" and plan.hands[operation] >= 0
    ]
    staffed = np.setdiff1d(np.flatnonzero(plan.hands >= 0), [row[0] for row in logged])
    instants = staffed[plan.released[staffed] <= plan.start[staffed]]
    staffed = np.setdiff1d(staffed, instants)
    parts = [
        np.reshape(logged, (-1, 4)).T,
        np.array([instants, plan.operator[instants], plan.start[instants], plan.start[instants]]),
    ]
    staffed = staffed[np.argsort(plan.team[staffed], kind="stable")]
    teams, firsts = np.unique(plan.team[staffed], return_index=True)
    for team, tasks in zip(teams.tolist(), np.split(staffed, firsts[1:]), strict=False):
        (machine, *crew), starts, ends = plans.teams[team], plan.start[tasks], plan.released[tasks]
        for name, duty in zip(crew, plans.layout.available.duties(machine, *crew), strict=True):
            task, *spans = overlaps(starts, ends, *plans.clock.presence(duty))
            parts.append(np.array([tasks[task], np.full(len(task), plans.people[name]), *spans]))
    operation, person, start, end = np.concatenate(parts, axis=1)
    order = np.lexsort((start, operation))
    return Stretches(
        operation[order].astype(np.int64), person[order].astype(np.int64), start[order], end[order]
    )


def overlaps(
    starts: Floats, ends: Floats, begins: Floats, stops: Floats
) -> tuple[Ints, Floats, Floats]:
    """Of spans with others that are in order: the first one's index, and the common part."""
    first = np.searchsorted(stops, starts, "right")
    counts = np.maximum(0, np.searchsorted(begins, ends) - first)
    index = np.repeat(np.arange(len(starts)), counts)
    other = first[index] + np.arange(len(index)) - (np.cumsum(counts) - counts)[index]
    return index, np.maximum(starts[index], begins[other]), np.minimum(ends[index], stops[other])


def with_first_people(plan: ScheduleArrays, stretches: Stretches) -> ScheduleArrays:
    """Each operation's operator is the one who begins it, in place of any of the post."""
    operations, first = np.unique(stretches.operation, return_index=True)
    operator = plan.operator.copy()
    operator[operations] = stretches.person[first]
    return plan._replace(operator=np.where(plan.operator < 0, -1, operator[plan.leader]))
