"""When an operation is ready, when it starts and ends, and what it occupies until then.

The replay, dispatching, the graph and the draws all take these rules from here. They hold for
expected, fuzzy and drawn times alike.
"""

from islands.kernels.core.arrays import Arcs, PackedShop, Routes
from islands.kernels.core.availability import WORKING_TIME, Clocks, moment, worked
from islands.kernels.core.times import Time, at, certain, delayed, later, planned, plus
from islands.kernels.jit import inner
from islands.kernels.vectors import Indices, signed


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
def place(
    clocks: Clocks,
    clock: int,
    work_clock: int,
    ready: Time,
    free: Time,
    setup: Time,
    work: Time,
    componentwise: bool,
) -> tuple[Time, Time]:
    """When the operation may start, and when it ends.

    Its primary resource is set up as soon as it is `free`. The work starts once it is also `ready`,
    which includes its secondary resources. It pauses whenever any of them does, by the work clock.
    """
    start = later(ready, finish(clocks, clock, free, setup), componentwise)
    return start, finish(clocks, work_clock, start, work)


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
def occupy(shop: PackedShop, free: Time, option: int, end: Time) -> None:
    """Keep a unit of each of the option's secondary resources until then."""
    for use in range(shop.uses.first[option], shop.uses.first[option + 1]):
        free[first_free(shop.units, free, shop.uses.to[use])] = end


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
