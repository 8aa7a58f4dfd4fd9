"""The rules of `timing/place.py` for a row of draws, worked out only where something has changed.

Three are relaxed. All lanes take the unit of a pool that is free first on average, a lag spans the
working time that it does at the mean, and running work ends as planned.
"""

import math
from typing import Any

from islands.kernels.arrays import PackedShop, setup_index
from islands.kernels.clocks import WORKING_TIME
from islands.kernels.compile.row import (
    WIDTH,
    any_above,
    any_differs,
    greater,
    least,
    load,
    store,
    total,
    where_positive,
)
from islands.kernels.jit import inner, shared
from islands.kernels.order.draw_rows import CELL, HORIZON, DrawRow, Rows, Timer
from islands.kernels.random import Stream, below, uniform
from islands.kernels.timing.lanes import quantile_of
from islands.kernels.timing.place import after_lag, lag_of
from islands.kernels.timing.routes import options_on_route
from islands.kernels.vectors import Floats, copy, signed

_CELLS = (HORIZON >> CELL) + 1
_LONGEST = 3 * HORIZON


@shared
def draw_times(
    shop: PackedShop,
    timer: Timer,
    draws: DrawRow,
    first: int,
    end: int,
    stream: Stream,
) -> None:
    """New ones for the operations at these positions."""
    rows = len(timer.costs.roots) // (2 * WIDTH)
    for position in range(first, end):
        operation, lot = timer.walk.order[position], 2 * WIDTH * below(stream, rows)
        row = -1
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            if row != timer.variant[option]:
                row = signed(timer.variant[option])
                _draw(draws.work, row, shop.triangle[option], timer.scale, timer.costs.roots, lot)
        draws.inputs[operation] = 0


@inner
def _draw(rows: Rows, row: int, triangle: Any, scale: float, roots: Floats, lot: int) -> None:
    for lane in range(WIDTH):
        time = scale * quantile_of(triangle, roots[lot + lane], roots[lot + WIDTH + lane])
        rows[row * WIDTH + lane] = int(min(time + 0.5, HORIZON))


@inner
def begin_draws(shop: PackedShop, timer: Timer, draws: DrawRow, stream: Stream) -> None:
    """Draw the setups, and end the nodes that are no operations."""
    for index in range(len(shop.setups.time) if shop.setups.exist else 0):
        lot = 2 * WIDTH * below(stream, len(timer.costs.roots) // (2 * WIDTH))
        _draw(draws.setup, index, shop.setups.triangle[index], timer.scale, timer.costs.roots, lot)
    for node in range(len(shop.fixed_end)):
        end = int(min(shop.fixed_end[node] * timer.scale + 0.5, HORIZON))
        draws.row[node], draws.sums[2 * node], draws.inputs[node] = 2 * node, end * WIDTH, 0
        draws.stamp[node], draws.cost[node] = int(uniform(stream) * 2.0**52), 0.0
        for lane in range(WIDTH):
            draws.ends[2 * node * WIDTH + lane] = end
    for resource in range(len(shop.clock)):
        draws.opening[resource] = shop.operations + resource


@inner
def pass_over(shop: PackedShop, timer: Timer, draws: DrawRow, low: int, first: int) -> None:
    """Have `last` as it is at a position. The window begins at `low`."""
    copy(draws.opening, timer.last)
    for position in range(low, first):
        _occupy(
            shop,
            timer,
            draws,
            timer.walk.order[position],
            timer.walk.choices[timer.walk.order[position]],
        )


@shared
def retime(
    shop: PackedShop,
    timer: Timer,
    draws: DrawRow,
    positions: tuple[int, int, int],
    stream: Stream,
) -> float:
    """In a window that begins at one position, from the next to the last. Returns the rise."""
    low, first, end = positions
    pass_over(shop, timer, draws, low, first)
    count, rise, arcs = 0, 0.0, shop.predecessors
    for position in range(first, end):
        operation = signed(timer.walk.order[position])
        if timer.walk.is_loose[operation]:
            timer.walk.is_loose[operation] = False
            timer.walk.choices[operation] = _soonest(shop, timer, draws, operation, stream)
        option = signed(timer.walk.choices[operation])
        inputs = 1 + option + 3 * draws.stamp[timer.last[shop.resource[option]]]
        for arc in range(arcs.first[operation], arcs.first[operation + 1]):
            inputs += draws.stamp[arcs.to[arc]]
        for use in range(shop.uses.first[option], shop.uses.first[option + 1]):
            inputs += draws.stamp[timer.last[_unit(shop, timer, draws, shop.uses.to[use])]]
        if inputs != draws.inputs[operation]:
            _note(draws, count, operation)
            draws.inputs[operation], count = inputs, count + 1
            ends = _ends(shop, timer, draws, operation, option)
            if any_differs(ends, load(draws.ends, draws.row[operation])):
                row = draws.row[operation] = draws.row[operation] ^ 1
                store(draws.ends, row, ends)
                draws.sums[row] = total(ends)
                draws.stamp[operation] = (draws.stamp[operation] * 0x5DEECE66D + inputs) >> 8
                rise += timer.price[operation] * (draws.sums[row] - draws.sums[row ^ 1])
                if timer.awaited[operation] >= 0:
                    cost = _overrun(timer, draws, operation, operation)
                    rise, draws.cost[operation] = rise + cost - draws.cost[operation], cost
            rise += (
                timer.costs.option[option] - timer.costs.option[timer.walk.kept_choices[operation]]
            )
        _occupy(shop, timer, draws, operation, option)
    draws.changes[0] = count
    for index in range(count):
        operation = draws.changed[index]
        for arc in range(shop.successors.first[operation], shop.successors.first[operation + 1]):
            if shop.successors.to[arc] >= shop.operations:
                rise += _finish_job(shop, timer, draws, shop.successors.to[arc])
    for resource in range(len(shop.clock) if end < shop.operations else 0):
        node = shop.operations + resource
        if timer.awaited[node] >= 0:
            rise += _charge(draws, node, _overrun(timer, draws, node, timer.last[resource]))
    return rise


@inner
def _overrun(timer: Timer, draws: DrawRow, node: int, holder: int) -> float:
    return timer.costs.overrun * max(
        0, draws.sums[draws.row[holder]] - draws.start[timer.awaited[node]]
    )


@inner
def note_starts(shop: PackedShop, timer: Timer, draws: DrawRow, first: int) -> None:
    """From that position on. All ends must be known."""
    pass_over(shop, timer, draws, 0, first)
    for position in range(first, shop.operations):
        operation = signed(timer.walk.order[position])
        option = signed(timer.walk.choices[operation])
        start = _start(shop, timer, draws, operation, option)
        instant = where_positive(load(draws.work, timer.variant[option]), 1)
        draws.start[operation] = total(_finish(timer, shop.work_clock[option], start, instant))
        _occupy(shop, timer, draws, operation, option)


@inner
def reprice(timer: Timer, draws: DrawRow, low: int, stop: int) -> None:
    for position in range(low, stop):
        node = signed(timer.walk.order[position])
        draws.cost[node] = _overrun(timer, draws, node, node) if timer.awaited[node] >= 0 else 0.0


@inner
def _note(draws: DrawRow, index: int, node: int) -> None:
    draws.changed[index], draws.old_cost[index] = node, draws.cost[node]
    draws.old_stamp[index], draws.old_inputs[index] = draws.stamp[node], draws.inputs[node]


@inner
def take_back(draws: DrawRow) -> None:
    for index in range(draws.changes[0]):
        node = draws.changed[index]
        draws.row[node] ^= draws.stamp[node] != draws.old_stamp[index]
        draws.stamp[node], draws.inputs[node] = draws.old_stamp[index], draws.old_inputs[index]
        draws.cost[node] = draws.old_cost[index]


@inner
def _finish_job(shop: PackedShop, timer: Timer, draws: DrawRow, node: int) -> float:
    job, ends = node - shop.operations - len(shop.clock), _ready(shop, timer, draws, node)
    due = int(min(max(0.0, shop.due[job]) * timer.scale + 0.5, _LONGEST))
    late = total(greater(ends - due, 0))
    return _charge(
        draws, node, timer.costs.lateness[job] * late + timer.costs.end[job] * total(ends)
    )


@inner
def _charge(draws: DrawRow, node: int, cost: float) -> float:
    rise = cost - draws.cost[node]
    if rise:
        _note(draws, draws.changes[0], node)
        draws.cost[node] = cost
        draws.changes[0] += 1
    return float(rise)


@inner
def _unit(shop: PackedShop, timer: Timer, draws: DrawRow, pool: int) -> int:
    chosen = signed(pool)
    for unit in range(pool + 1, pool + shop.units[pool]):
        if _mean_end(draws, timer.last[unit]) < _mean_end(draws, timer.last[chosen]):
            chosen = unit
    return chosen


@inner
def _mean_end(draws: DrawRow, node: int) -> float:
    return float(draws.sums[draws.row[node]] / WIDTH)


@inner
def _occupy(shop: PackedShop, timer: Timer, draws: DrawRow, operation: int, option: int) -> None:
    timer.last[shop.resource[option]] = operation
    for use in range(shop.uses.first[option], shop.uses.first[option + 1]):
        timer.last[_unit(shop, timer, draws, shop.uses.to[use])] = operation


@inner
def _ready(shop: PackedShop, timer: Timer, draws: DrawRow, node: int) -> Any:
    arcs = shop.predecessors
    ready = load(draws.ends, draws.row[arcs.to[arcs.first[node]]])
    for arc in range(arcs.first[node] + (not len(arcs.lag)), arcs.first[node + 1]):
        lag, ends = (
            lag_of(arcs, arc, node, shop.routes, timer.walk.choices),
            load(draws.ends, draws.row[arcs.to[arc]]),
        )
        if lag:
            mean = _mean_end(draws, arcs.to[arc]) / timer.scale
            ends = ends + int(
                min((after_lag(shop.wall, mean, lag, False) - mean) * timer.scale, HORIZON)
            )
        ready = greater(ready, ends)
    return ready


@inner
def _start(shop: PackedShop, timer: Timer, draws: DrawRow, operation: int, option: int) -> Any:
    resource = shop.resource[option]
    free = load(draws.ends, draws.row[timer.last[resource]])
    if shop.setups.exist:
        setup = load(
            draws.setup, setup_index(shop.setups, resource, timer.last[resource], operation)
        )
        free = _finish(timer, shop.clock[resource], free, setup)
    start = greater(_ready(shop, timer, draws, operation), free)
    for use in range(shop.uses.first[option], shop.uses.first[option + 1]):
        holder = timer.last[_unit(shop, timer, draws, shop.uses.to[use])]
        start = greater(start, load(draws.ends, draws.row[holder]))
    return start


@inner
def _ends(shop: PackedShop, timer: Timer, draws: DrawRow, operation: int, option: int) -> Any:
    start = _start(shop, timer, draws, operation, option)
    ends = _finish(timer, shop.work_clock[option], start, load(draws.work, timer.variant[option]))
    return ends - greater(ends - _LONGEST, 0)


@inner
def _finish(timer: Timer, clock: int, start: Any, work: Any) -> Any:
    ends, pauses = start + work, timer.pauses
    if clock == WORKING_TIME or not any_above(work, 0):
        return ends
    pause = pauses.first[clock * _CELLS + (min(least(start), HORIZON) >> CELL)]
    while any_above(ends, pauses.down[pause]):
        lost = greater(pauses.up[pause] - greater(start, pauses.down[pause]), 0)
        ends, pause = ends + where_positive(ends - pauses.down[pause], lost), pause + 1
    return ends


@shared
def _soonest(shop: PackedShop, timer: Timer, draws: DrawRow, operation: int, stream: Stream) -> int:
    """Roughly, or it would always be the same. A slow option counts as later than it ends."""
    chosen, best = signed(timer.walk.choices[operation]), math.inf
    first, end = options_on_route(shop.first_option, shop.routes, operation, chosen)
    for option in range(first, end if end - first > 1 else first):
        noise = WIDTH * timer.scale * shop.time[option] * (0.5 + 0.5 * uniform(stream))
        late = total(_ends(shop, timer, draws, operation, option)) + noise
        if late < best:
            chosen, best = option, late
    return chosen
