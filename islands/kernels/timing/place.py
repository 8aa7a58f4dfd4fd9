"""When an operation is ready, when it starts and ends, and what it occupies until then.

The replays and the floor call `place`. The graph and the lanes of draws keep their own record of
what is free, and call `span`. All of it holds for expected, fuzzy and drawn times alike.
"""

import math
from typing import NamedTuple

from islands.kernels.arrays import PackedShop, Routes
from islands.kernels.clocks import WORKING_TIME, Clocks, moment, runs_until, worked
from islands.kernels.jit import inner, shared
from islands.kernels.links import Arcs
from islands.kernels.timing.times import Time, at, certain, delayed, later, planned, plus
from islands.kernels.vectors import Indices, signed
from islands.shop.model.rules import MOST_PAUSES, ROUNDING


class Load(NamedTuple):
    """What a machine does at one time: one operation, or several that share it."""

    option: int  # Of the first.
    ready: Time
    setup: Time
    work: Time
    attended: float  # Its person is free after so much of the work. 0 for all of it.


@inner
def place(shop: PackedShop, free: Time, load: Load, is_plain: bool) -> tuple[Time, Time]:
    """Occupy the load's resources. Returns its start, which may lie in a pause, and its end."""
    option, ready, by_parts = load.option, load.ready, shop.componentwise
    resource, clock, work_clock = shop.resource[option], WORKING_TIME, WORKING_TIME
    if not is_plain:
        clock, work_clock = signed(shop.clock[resource]), signed(shop.work_clock[option])
        ready = all_free(shop, free, option, ready, by_parts) if shop.secondary else ready
    start = _start(shop.clocks, clock, ready, at(free, resource), load.setup, by_parts)
    released, end = run_on(shop.clocks, clock, work_clock, start, load.work, load.attended)
    free[resource] = end
    if not is_plain and shop.secondary:
        occupy(shop, free, option, released, end)
    return start, end


@inner
def held_back(ready: Time, hold: float, componentwise: bool) -> Time:
    return later(ready, certain(ready, hold), componentwise) if hold > 0 else ready


@inner
def start_of(shop: PackedShop, free: Time, load: Load) -> Time:
    """As `place` would give it, with nothing occupied."""
    by_parts, resource = shop.componentwise, shop.resource[load.option]
    ready = all_free(shop, free, load.option, load.ready, by_parts)
    return _start(
        shop.clocks, shop.clock[resource], ready, at(free, resource), load.setup, by_parts
    )


@shared
def unbroken_hold(shop: PackedShop, free: Time, load: Load) -> float:
    """Until when the load must be held, so that it does not pause; or 0."""
    option, start = load.option, start_of(shop, free, load)
    soonest = first_worked(shop.clocks, shop.work_clock[option], planned(start))
    fit = first_fit(shop, option, soonest, planned(load.work))
    return fit if soonest < fit < shop.clocks.never else 0.0


@shared
def first_fit(shop: PackedShop, option: int, start: float, work: float) -> float:
    """From a time at which it can be worked on: the first start from which it does not pause."""
    clocks, clock, work_clock = (
        shop.clocks,
        shop.clock[shop.resource[option]],
        shop.work_clock[option],
    )
    attended = shop.side.attended[option] if shop.side.exist else 0.0
    for _ in range(MOST_PAUSES):
        if run_on(clocks, clock, work_clock, start, work, attended)[1] <= (start + work) * (
            1 + ROUNDING
        ):
            return start
        start = first_worked(clocks, work_clock, runs_until(clocks, work_clock, start))
    return float(max(start, clocks.never))


@inner
def ready(shop: PackedShop, choices: Indices, ends: Time, node: int, componentwise: bool) -> Time:
    """When all of the node's predecessors have ended, and the lags after them are over."""
    arcs = shop.predecessors
    first = arcs.first[node]
    time = at(ends, arcs.to[first])
    for arc in range(first + 1, arcs.first[node + 1]):
        time = later(time, at(ends, arcs.to[arc]), componentwise)
    for arc in range(first, arcs.first[node + 1] if len(arcs.lag) else first):
        lag = lag_of(arcs, arc, node, shop.routes, choices)
        over = after_lag(
            shop.wall, at(ends, arcs.to[arc]), lag, is_instant(shop, choices, arcs.to[arc])
        )
        time = later(time, over, componentwise)
    return time


@inner
def all_free(shop: PackedShop, free: Time, option: int, time: Time, componentwise: bool) -> Time:
    """That time, or when a unit of each of the option's secondary resources is free."""
    for use in range(shop.uses.first[option], shop.uses.first[option + 1]):
        unit = first_free(shop.units, free, shop.uses.to[use])
        time = later(time, at(free, unit), componentwise)
    return time


@inner
def span(
    clocks: Clocks,
    clock: int,
    work_clock: int,
    ready: float,
    free: float,
    setup: float,
    work: float,
) -> tuple[float, float]:
    """The start and the end of attended work. It pauses when any of its resources does."""
    start = _start(clocks, clock, ready, free, setup, False)
    return start, finish(clocks, work_clock, start, work)


@inner
def _start(
    clocks: Clocks, clock: int, ready: Time, free: Time, setup: Time, by_parts: bool
) -> Time:
    """The primary resource is set up as soon as it is `free`. All else is `ready` by then."""
    return later(ready, finish(clocks, clock, free, setup), by_parts)


@inner
def run_on(
    clocks: Clocks, clock: int, work_clock: int, start: Time, work: Time, attended: float
) -> tuple[Time, Time]:
    """When its person is free again, and when it ends. Alone, it pauses only with its machine."""
    if not 0 < attended < planned(work):
        end = finish(clocks, work_clock, start, work)
        return end, end
    loaded = finish(clocks, work_clock, start, certain(work, attended))
    return loaded, finish(clocks, clock, loaded, delayed(work, -attended))


@inner
def occupy(shop: PackedShop, free: Time, option: int, released: Time, end: Time) -> None:
    """Keep a unit of each of the option's secondary resources until the end, or its release."""
    first = shop.uses.first[option]
    for use in range(first, shop.uses.first[option + 1]):
        free[first_free(shop.units, free, shop.uses.to[use])] = end if use > first else released


@inner
def own_uses(shop: PackedShop, option: int) -> tuple[int, int]:
    """The first and the end of those that work still needs if it joins a load: its tools."""
    first = signed(shop.uses.first[option]) + (shop.side.attended[option] > 0)
    return first, signed(shop.uses.first[option + 1])


@inner
def first_free(units: Indices, free: Time, resource: int) -> int:
    """The unit of the resource that an operation takes."""
    chosen = signed(resource)
    for unit in range(resource + 1, resource + units[resource]):
        if later(at(free, unit), at(free, chosen), False) != at(free, unit):
            chosen = unit
    return chosen


@inner
def lag_of(arcs: Arcs, arc: int, node: int, routes: Routes, choices: Indices) -> float:
    """On one of the node's arcs. It counts only if neither end is skipped."""
    if not len(arcs.lag) or is_skipped(routes, choices, node):
        return 0.0
    return 0.0 if is_skipped(routes, choices, arcs.to[arc]) else float(arcs.lag[arc])


@inner
def after_lag(wall: Clocks, end: Time, lag: float, of_instant: bool) -> Time:
    """A lag goes by the clock on the wall, which also runs while working time does not.

    Between two shifts, work ends with the first, but work of no length lies in the second.
    """
    if lag == 0:
        return end
    over = worked(wall, 0, moment(wall, 0, planned(end), of_instant) + lag)
    return delayed(end, over - planned(end))


@inner
def is_instant(shop: PackedShop, choices: Indices, node: int) -> bool:
    return bool(node < shop.operations and shop.time[choices[node]] == 0)


@inner
def before_lag(wall: Clocks, start: float, lag: float) -> float:
    """The latest end after which the lag is over by that start."""
    return min(start, worked(wall, 0, moment(wall, 0, start, True) - lag)) if lag else start


@inner
def finish(clocks: Clocks, clock: int, start: Time, work: Time) -> Time:
    """A pause is worked out on the planned times, and delays all three of a triangle's."""
    end = plus(start, work)
    if clock == WORKING_TIME or planned(work) <= 0:
        return end
    reading = worked(clocks, clock, planned(start)) + planned(work)
    return delayed(end, moment(clocks, clock, reading, False) - planned(end))


@inner
def first_worked(clocks: Clocks, clock: int, start: Time) -> Time:
    """The start, put off to the end of any pause that it lies in."""
    if clock == WORKING_TIME:
        return start
    reading = worked(clocks, clock, planned(start))
    return delayed(start, moment(clocks, clock, reading, True) - planned(start))


@inner
def latest_start(clocks: Clocks, clock: int, end: float, work: float) -> float:
    """The other way round from `finish`."""
    if clock == WORKING_TIME or work <= 0:
        return end - work
    return min(end - work, moment(clocks, clock, worked(clocks, clock, end) - work, True))


@inner
def is_skipped(routes: Routes, choices: Indices, node: int) -> bool:
    return bool(node < len(choices) and choices[node] == routes.skip[node])


@inner
def misses_pin(shop: PackedShop, operation: int, start: float) -> bool:
    """An arc keeps it from starting sooner."""
    return bool(start > shop.side.pin[operation] * (1 + ROUNDING))


@inner
def wait_of(shop: PackedShop, choices: Indices, ends: Time, operation: int, start: float) -> float:
    """On the wall; or -1 if it is skipped, or has nothing to wait for."""
    links, since = shop.side.awaited, shop.side.since[operation]
    for link in range(links.first[operation], links.first[operation + 1]):
        other = signed(links.to[link])
        if not is_skipped(shop.routes, choices, other):
            since = max(
                since,
                moment(shop.wall, 0, planned(at(ends, other)), is_instant(shop, choices, other)),
            )
    if since == -math.inf or is_skipped(shop.routes, choices, operation):
        return -1.0
    return float(moment(shop.wall, 0, start, True) - since)


@inner
def is_breach(shop: PackedShop, operation: int, wait: float, start: float) -> bool:
    return bool(wait > shop.side.max_wait[operation] + ROUNDING * start)
