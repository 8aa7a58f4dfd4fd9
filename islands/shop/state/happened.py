"""Fitting what has happened to today's shop."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any

from islands.shop.model.job import changed
from islands.shop.model.machine import Machine
from islands.shop.model.moments import on_clock
from islands.shop.model.operation import machines_of
from islands.shop.model.operator import Operator
from islands.shop.model.shop import Shop
from islands.shop.model.working_hours import calendar_for
from islands.shop.state.identity import same_operations
from islands.shop.state.state import Begun, ShopState
from islands.shop.time.dates import Dated
from islands.shop.time.fuzzy import Triangle
from islands.shop.time.units import SECONDS, in_unit, working_time


def carried_over(earlier: Shop, today: Shop) -> ShopState:
    """What the earlier shop knew to have begun, in today's positions and working time."""
    if not (earlier.state.begun or earlier.state.paused or earlier.state.now):
        return ShopState()
    same, is_moved = same_operations(earlier, today), earlier.calendar != today.calendar

    def length(time: float) -> float:
        units = earlier.units.time, today.units.time
        return (
            in_unit(time * SECONDS[units[0]], units[1])
            if all(units) and len(set(units)) > 1
            else time
        )

    def moment(time: float | None, is_end: bool = False) -> Any:
        if time is None or not (today.calendar and earlier.calendar):
            return time and length(float(time))
        if not (is_moved or isinstance(time, Dated)):
            return length(time)
        date = time.date if isinstance(time, Dated) else on_clock(earlier, time, is_end=is_end)
        assert not isinstance(date, float | int)
        return Dated(
            max(0.0, working_time(today.calendar, today.units.time, date, is_end=is_end)), date
        )

    def moved(entry: Begun) -> Begun:
        return replace(
            entry,
            operation=same[entry.job, entry.operation][1],
            start=moment(entry.start),
            end=moment(entry.end, entry.end != entry.start or isinstance(entry.end, Dated)),
            worked=entry.worked and length(entry.worked),
            remaining=entry.remaining and Triangle(*map(length, entry.remaining)),
        )

    begun, paused = (
        tuple(moved(entry) for entry in entries if (entry.job, entry.operation) in same)
        for entries in (earlier.state.begun, earlier.state.paused)
    )
    choices = {
        (job.name, choice) for job in today.jobs for choice in (*job._choices, *job._findings)
    }
    routes = {key: route for key, route in earlier.state.routes.items() if key in choices}
    now, date = float(moment(earlier.state.now)), earlier.state.date
    return ShopState(now, begun, routes=routes, paused=paused, date=date)


def allowing(shop: Shop, begun: Sequence[Begun]) -> Shop:
    """Where work ran on a machine that is not listed for it, that takes the middle listed time.

    Machines and operators that the shop does not know are added.
    """
    jobs, names = {job.name: job for job in shop.jobs}, [machine.name for machine in shop.machines]
    for entry in begun:
        route = list(jobs[entry.job].operations)
        if entry.machine not in machines_of(route[entry.operation - 1]):
            times = route[entry.operation - 1].times
            middle = sorted(times.values())[len(times) // 2]
            route[entry.operation - 1] = replace(
                route[entry.operation - 1], times={**times, entry.machine: middle}
            )
            jobs[entry.job] = changed(jobs[entry.job], operations=route)
    people = {"", *(person.name for person in shop.operators)}
    machines = [Machine(name) for name in sorted({e.machine for e in begun}.difference(names))]
    operators = [
        Operator(name, ()) for name in sorted({n for e in begun for n in e.people} - people)
    ]
    today = copy(shop)
    today._set(
        jobs=tuple(jobs.values()),
        machines=(*shop.machines, *machines),
        operators=(*shop.operators, *operators),
    )
    if shop.calendar and (machines or operators):
        today._set(calendar=calendar_for(shop.calendar, today.machines, today.operators))
    return today
