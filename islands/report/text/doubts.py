"""What a planner must know about the plans: missed pins, breached waits, work left lying."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from islands.kernels.vectors import Floats
from islands.report.analysis.arrays import ResultArrays, ScheduleArrays
from islands.report.analysis.stretches import overlaps
from islands.report.text.pins import missed_pins
from islands.report.text.quotes import QUOTE
from islands.report.text.words import (
    counted,
    duration,
    hours,
    moment,
    percent,
    some_of,
    time_in_words,
)
from islands.result.data import ResultData, Solution
from islands.shop.model.conflicts import shown
from islands.shop.model.moments import as_given
from islands.shop.model.operator import operators_of, skills_of
from islands.shop.model.rules import SAFE
from islands.shop.time.fitting import has_demands
from islands.shop.time.hours import Span, merged, without
from islands.shop.time.waits import Wait


def doubts_about(result: ResultData) -> tuple[str, ...]:
    return *_promises(result), *_pins(result), *_breaches(result), *_handover(result)


def riskiest_first(waits: Iterable[Wait]) -> list[Wait]:
    return sorted(waits, key=lambda wait: (not wait.is_breached, -(wait.chance or 0)))


def chance_of(wait: Wait) -> int:
    """In percent, rounded up, so that only what never happened shows as 0."""
    return math.ceil(round(100 * (wait.chance or 0), 6))


def broken_promises(result: ResultData, solution: Solution) -> list[str]:
    """The least likely first. Nothing is said of an order that has ended."""
    shop = result.shop
    broken = [job for job in shop.jobs if solution.kept.get(job.name, 1) < SAFE]
    return [
        f"{job.name} was promised for {moment(as_given(shop, job.promised or 0.0))}, has a "
        f"chance of {percent(solution.kept[job.name])}%, and can be promised for "
        f"{time_in_words(solution.promises[job.name], shop)}"
        for job in sorted(broken, key=lambda job: solution.kept[job.name])
        if solution.promises[job.name] > shop.state.now
    ]


def _promises(result: ResultData) -> Iterator[str]:
    if result.run.search != QUOTE and (broken := broken_promises(result, result.recommended)):
        yield f"found no plan that keeps every promised date: {'; '.join(broken)}"


def _pins(result: ResultData) -> Iterator[str]:
    shop = result.shop
    for task, pin, late in missed_pins(result, result.recommended):
        yield (
            f"job {task.job}, operation {task.step} misses its fixed start at {shown(shop, pin)} "
            f"by {duration(late, shop)}; it starts as soon as it can, at "
            f"{shown(shop, task.planned_start)}"
        )


def _breaches(result: ResultData) -> Iterator[str]:
    shop, ids = result.shop, defaultdict(list)
    for solution in result.solutions:
        breached = (wait for wait in solution.waits if wait.is_breached)
        lines = (
            f"job {wait.job}, operation {wait.step} waits {duration(wait.length, shop)}, and may "
            f"{duration(wait.limit, shop)}"
            for wait in breached
        )
        ids["; ".join(lines)].append(str(solution.id))
    for listed, own in (pair for pair in ids.items() if pair[0]):
        which = f"In schedule {some_of(own, 10)}, " if len(ids) > 1 else "In the best, "
        yield f"found no plan that keeps every max wait. {which}{listed}"


def _handover(result: ResultData) -> Iterator[str]:
    shop = result.shop
    has_hours = any(down.operator for down in shop.downtime) or (
        shop.calendar and any(s.operator for s in shop.calendar.shifts)
    )
    if not has_hours or len(shop.operators) < 2 or any(person.post for person in shop.operators):
        return
    plans = ResultArrays(result)
    plan = plans.of(result.recommended)
    if lost := [time for time in _left_lying(plans, plan) if time > 0]:
        yield (
            f"work waits {hours(sum(lost), shop)} in all for its own person, in "
            f"{counted(len(lost), 'operation')}, while another who could go on with it is there "
            "and idle; if people hand work over, give those who "
            "relieve each other the same post in the table of operators"
        )


def _left_lying(plans: ResultArrays, plan: ScheduleArrays) -> Iterator[float]:
    """For each operation that pauses: for how long somebody else could have gone on with it."""
    skills, available, now = (
        skills_of(plans.shop.operators),
        plans.layout.available,
        plans.shop.state.now,
    )
    staffed = np.flatnonzero(plan.hands >= 0)
    busy = {
        p: np.sort([plan.start[own], plan.released[own]])
        for p in plans.people.values()
        for own in [
            staffed[(plan.hands[staffed] == p) | (plan.crewmates[staffed] == p).any(axis=1)]
        ]
    }

    def within(start: float, end: float, begins: Floats, stops: Floats) -> list[Span]:
        return list(
            zip(
                *(
                    part.tolist()
                    for part in overlaps(np.array([start]), np.array([end]), begins, stops)[1:]
                ),
                strict=True,
            )
        )

    staffed = (
        staffed[[not has_demands(plans.steps[i]) for i in staffed]] if len(staffed) else staffed
    )
    joint = plans.joint_hours(plan, staffed)
    starts, ends = np.maximum(now, plan.start[staffed]), plan.released[staffed]
    pauses = (
        ends - starts
        > plans.clock.worked(*joint, ends) - plans.clock.worked(*joint, starts) + 1e-9 * ends
    )
    for operation, start, end in zip(staffed[pauses], starts[pauses], ends[pauses], strict=True):
        machine, person = plans.teams[plan.team[operation]]
        own = within(start, end, *plans.clock.presence(available.of(machine, person)))
        idle: list[Span] = []
        for other in operators_of(plans.steps[operation], machine, skills):
            if other != person:
                there = within(start, end, *plans.clock.presence(available.of(machine, other)))
                idle += without(there, [*own, *within(start, end, *busy[plans.people[other]])])
        yield sum(stop - begin for begin, stop in merged(idle))
