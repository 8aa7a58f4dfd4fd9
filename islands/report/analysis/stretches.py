"""When each person works on what: only in their own hours, and never across a night."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from islands.kernels.vectors import Floats, Ints
from islands.report.analysis.arrays import ResultArrays, ScheduleArrays
from islands.shop.model.operator import Crew
from islands.shop.time.availability import Availability


class Stretches(NamedTuple):
    """Side by side, by operation, place and time. A load has them under its leader."""

    operation: Ints
    person: Ints  # As a resource.
    start: Floats
    end: Floats
    place: Ints  # In the crew.

    def of(self, operation: int) -> range:
        return range(*np.searchsorted(self.operation, [operation, operation + 1]))


def stretches_of(plans: ResultArrays, plan: ScheduleArrays) -> Stretches:
    begun = plan.tasks[: len(plans.begun)].tolist()
    logged = [
        (operation, plans.people[stint.operator], stint.start, stint.end, place)
        for operation, task in zip(begun, plans.begun, strict=True)
        for place, stints in enumerate(task.crew)
        for stint in stints
        if task.status == "finished" and plan.hands[operation] >= 0
    ]
    staffed = np.setdiff1d(np.flatnonzero(plan.hands >= 0), [row[0] for row in logged])
    instants = staffed[plan.released[staffed] <= plan.start[staffed]]
    staffed, people = (
        np.setdiff1d(staffed, instants),
        np.c_[plan.operator, plan.crewmates][instants],
    )
    row, place = np.nonzero(people >= 0)
    at = plan.start[instants[row]]
    parts = [
        np.reshape(logged, (-1, 5)).T,
        np.array([instants[row], people[row, place], at, at, place]),
    ]
    crews, kinds = plans.crews(plan, staffed)
    order = np.argsort(kinds, kind="stable")
    kinds, firsts = np.unique(kinds[order], return_index=True)
    for kind, tasks in zip(kinds.tolist(), np.split(staffed[order], firsts[1:]), strict=False):
        for number, person, duty in _duties(plans, *crews[kind]):
            task, *spans = overlaps(
                plan.start[tasks], plan.released[tasks], *plans.clock.presence(duty)
            )
            parts.append(np.array(np.broadcast_arrays(tasks[task], person, *spans, number)))
    rows = np.concatenate(parts, axis=1)
    operation, person, start, end, place = rows[:, np.lexsort(rows[[2, 4, 0]])]
    return Stretches(
        operation.astype(np.int64), person.astype(np.int64), start, end, place.astype(np.int64)
    )


def _duties(
    plans: ResultArrays, machine: str, crew: Crew
) -> Iterator[tuple[int, int, Availability]]:
    """Each person's place, their resource, and when they work."""
    for place, relay in enumerate(crew):
        duties = plans.layout.available.duties_in(machine, relay, crew)
        yield from ((place, plans.people[n], duty) for n, duty in zip(relay, duties, strict=True))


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
