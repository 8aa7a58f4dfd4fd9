"""Annealing on the mean of a row of draws, which are renewed before it can come to rely on them."""

import math
from typing import NamedTuple

from islands.kernels.compile.row import WIDTH, load, total
from islands.kernels.core.arrays import PackedShop
from islands.kernels.drawn.moves import Odds, move
from islands.kernels.drawn.state import HORIZON, Draws, Walker
from islands.kernels.drawn.timing import (
    Costs,
    begin_draws,
    draw_times,
    note_starts,
    pass_over,
    reprice,
    retime,
    take_back,
)
from islands.kernels.jit import frugal_kernel, inner, slim
from islands.kernels.random import Stream, below, uniform
from islands.kernels.vectors import copy, fill, signed

_LATEST = (
    WIDTH * HORIZON
)  # Ends stop growing somewhere beyond it, and then no longer show the order.


@slim
class Course(NamedTuple):
    first: int  # The positions that it may change.
    end: int
    window: int  # Positions among which it moves at a time. Each window overlaps the last by half.
    margin: int  # Positions after those, whose ends stand for all later ones.
    effort: int
    hottest: float
    coldest: float
    renewal: int  # Moves between one row of draws being renewed and the next.
    odds: Odds


class _Window(NamedTuple):
    low: int
    high: int
    stop: int  # Of its margin.


@frugal_kernel
def anneal_on_draws(
    shop: PackedShop,
    walker: Walker,
    rows: tuple[Draws, ...],
    costs: Costs,
    course: Course,
    stream: Stream,
) -> int:
    """Walks with the walker's schedule. Returns the moves that were judged."""
    _keep(walker, 0, shop.operations)
    span, moves, opened = course.end - course.first, 0, 0
    windows = max(1, round(2 * span / course.window) - 1)
    fill(walker.awaited, -1)
    for row in range(len(rows)):
        begin_draws(shop, walker, rows[row], costs, stream)
        draw_times(shop, walker, rows[row], costs, 0, shop.operations, stream)
        retime(shop, walker, rows[row], costs, 0, 0, shop.operations, stream)
        note_starts(shop, walker, rows[row], course.first)
    for number in range(windows):
        low = course.first + number * span // (windows + 1)
        high = course.first + (number + 2) * span // (windows + 1)
        stop = min(shop.operations, high + course.margin)
        _set_prices(shop, walker, costs, low, high, stop)
        for row in range(len(rows)):
            retime(shop, walker, rows[row], costs, opened, opened, stop, stream)
            reprice(walker, rows[row], costs, low, stop)
            pass_over(shop, walker, rows[row], opened, low)
            copy(walker.last, rows[row].opening)
        opened = low
        window = _Window(low, high, stop)
        moves += _anneal(
            shop, walker, rows, costs, course, window, course.effort // windows, stream
        )
    return moves


@inner
def _set_prices(
    shop: PackedShop, walker: Walker, costs: Costs, low: int, high: int, stop: int
) -> None:
    """A job's last operation before the stop stands for it, and the margin for all that follow."""
    beyond, first_job, arcs = 0.0, shop.operations + len(shop.clock), shop.predecessors
    for job in range(len(shop.due)):
        if walker.position[arcs.to[arcs.first[first_job + job]] % shop.operations] >= stop:
            beyond += costs.delay[job] + costs.end[job]
    each, arcs = beyond / max(1, stop - high), shop.successors
    for position in range(low, stop):
        operation = walker.order[position]
        following, job = arcs.to[arcs.first[operation]], shop.job[operation]
        goes_on = following < shop.operations and walker.position[following] >= stop
        walker.price[operation] = each * (position >= high) + goes_on * (
            costs.delay[job] + costs.end[job]
        )
        walker.awaited[operation] = signed(following) if goes_on else -1
    for resource in range(len(shop.clock)):
        walker.awaited[shop.operations + resource] = -1
    for position in range(shop.operations - 1, stop - 1, -1):
        operation = walker.order[position]
        option = walker.choices[operation]
        walker.awaited[shop.operations + shop.resource[option]] = operation
        for use in range(shop.uses.first[option], shop.uses.first[option + 1]):
            walker.awaited[shop.operations + shop.uses.to[use]] = operation


@inner
def _anneal(
    shop: PackedShop,
    walker: Walker,
    rows: tuple[Draws, ...],
    costs: Costs,
    course: Course,
    window: _Window,
    most: int,
    stream: Stream,
) -> int:
    """A move meets one row after another, for as long as it may still be taken."""
    (low, high, stop), effort, moves, temperature = window, 0, 0, 0.0
    while effort < most:
        if moves % 64 == 0:
            temperature = course.hottest * (course.coldest / course.hottest) ** (effort / most)
        if moves % course.renewal == 0:
            draws = rows[moves // course.renewal % len(rows)]
            if moves:
                draw_times(shop, walker, draws, costs, low, stop, stream)
                retime(shop, walker, draws, costs, low, low, stop, stream)
            _sort(walker, draws, low, high)
        source = low + below(stream, high - low)
        first, end = move(shop, walker, course.odds, source, low, high, stream)
        while uniform(stream) < course.odds.again:
            source = min(high - 1, max(low, source + below(stream, 21) - 10))
            also = move(shop, walker, course.odds, source, low, high, stream)
            first, end = min(first, also[0]), max(end, also[1])
        allowed, rise, met = -len(rows) * temperature * math.log(1 - uniform(stream)), 0.0, 0
        while met < len(rows) and rise <= allowed and not (met and rows[0].changes[0] == 0):
            rise += retime(shop, walker, rows[met], costs, low, first, stop, stream)
            effort, met = effort + 3 * (stop - low) + 12 * rows[met].changes[0], met + 1
        effort, moves = effort + 200, moves + 1
        if rise <= allowed:
            _keep(walker, first, end)
            continue
        for row in range(met):
            take_back(rows[row])
        for position in range(first, end):
            operation = walker.order[position] = walker.kept_order[position]
            walker.choices[operation] = walker.kept_choices[operation]
    return moves


@inner
def _keep(walker: Walker, first: int, end: int) -> None:
    for position in range(first, end):
        operation = walker.kept_order[position] = walker.order[position]
        walker.position[operation], walker.kept_choices[operation] = (
            position,
            walker.choices[operation],
        )


@inner
def _sort(walker: Walker, draws: Draws, low: int, high: int) -> None:
    """By the ends less the work. That keeps the order on every resource."""
    keys = walker.keys
    for position in range(low, high):
        operation, free = signed(walker.order[position]), position
        key = draws.sums[draws.row[operation]] - total(
            load(draws.work, walker.variant[walker.choices[operation]])
        )
        key = min(key, _LATEST)
        while free > low and keys[free - 1] > key:
            walker.order[free], keys[free], free = walker.order[free - 1], keys[free - 1], free - 1
        walker.order[free], keys[free] = operation, key
    _keep(walker, low, high)
