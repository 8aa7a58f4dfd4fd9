"""The scorer that averages rows of draws, and renews them before moves come to fit them."""

from typing import NamedTuple

from islands.kernels.arrays import PackedShop
from islands.kernels.compile.row import WIDTH, load, total
from islands.kernels.jit import frugal_kernel, inner, slim
from islands.kernels.order.anneal import Cooling, Trial, annealer
from islands.kernels.order.draw_rows import HORIZON, DrawRow, Timer
from islands.kernels.order.draw_timing import (
    begin_draws,
    draw_times,
    note_starts,
    pass_over,
    reprice,
    retime,
    take_back,
)
from islands.kernels.order.moves import MoveOdds, move_somewhere
from islands.kernels.order.walk import FIRST, HIGH, LOW, Walk, settle, sort
from islands.kernels.random import Stream
from islands.kernels.vectors import copy, fill, signed

_LATEST = WIDTH * HORIZON  # Ends stop growing somewhere beyond it, and no longer show the order.


@slim
class Stretch(NamedTuple):
    first: int  # The positions that may change.
    end: int
    window: int  # Positions among which it moves at a time. Each window overlaps the last by half.
    margin: int  # Positions after those, whose ends stand for all later ones.
    renewal: int  # Moves between one row of draws being renewed and the next.
    odds: MoveOdds


class _Scorer(NamedTuple):
    timer: Timer
    rows: tuple[DrawRow, ...]
    stretch: Stretch
    stop: int  # Of the window's margin.


@inner
def _propose(shop: PackedShop, walk: Walk, scorer: _Scorer, number: int, stream: Stream) -> None:
    (timer, rows, stretch, stop), low = scorer, walk.bounds[LOW]
    if number % stretch.renewal == 0:
        draws = rows[number // stretch.renewal % len(rows)]
        if number:
            draw_times(shop, timer, draws, low, stop, stream)
            retime(shop, timer, draws, (low, low, stop), stream)
        # By the ends less the work. That keeps the order on every resource.
        for position in range(low, walk.bounds[HIGH]):
            operation = walk.order[position]
            work = total(load(draws.work, timer.variant[walk.choices[operation]]))
            walk.key[operation] = min(draws.sums[draws.row[operation]] - work, _LATEST)
        sort(walk)
        settle(walk, True)
    move_somewhere(shop, walk, stretch.odds, stream)


@inner
def _judge(
    shop: PackedShop, walk: Walk, scorer: _Scorer, trial: Trial, stream: Stream
) -> tuple[bool, int]:
    """A move meets one row after another, for as long as it may still be taken."""
    rows, low, first, stop = scorer.rows, walk.bounds[LOW], walk.bounds[FIRST], scorer.stop
    allowed, rise, met, effort = len(rows) * trial.allowed, 0.0, 0, 200
    while first < stop and met < len(rows) and rise <= allowed and (not met or rows[0].changes[0]):
        rise += retime(shop, scorer.timer, rows[met], (low, first, stop), stream)
        effort, met = effort + 3 * (stop - low) + 12 * rows[met].changes[0], met + 1
    for row in range(met if rise > allowed else 0):
        take_back(rows[row])
    return rise <= allowed, effort


_anneal = annealer(_propose, _judge)


@frugal_kernel
def anneal_on_draws(
    shop: PackedShop,
    timer: Timer,
    rows: tuple[DrawRow, ...],
    stretch: Stretch,
    cooling: Cooling,
    stream: Stream,
) -> int:
    """Each window has the whole cooling, and a share of its effort. Returns the trials."""
    walk, span, trials, opened = timer.walk, stretch.end - stretch.first, 0, 0
    windows = max(1, round(2 * span / stretch.window) - 1)
    cooling = Cooling(cooling.hottest, cooling.coldest, cooling.effort // windows)
    fill(timer.awaited, -1)
    for row in range(len(rows)):
        begin_draws(shop, timer, rows[row], stream)
        draw_times(shop, timer, rows[row], 0, shop.operations, stream)
        retime(shop, timer, rows[row], (0, 0, shop.operations), stream)
        note_starts(shop, timer, rows[row], stretch.first)
    for number in range(windows):
        low = walk.bounds[LOW] = stretch.first + number * span // (windows + 1)
        high = walk.bounds[HIGH] = stretch.first + (number + 2) * span // (windows + 1)
        stop = min(shop.operations, high + stretch.margin)
        _set_prices(shop, timer, stop)
        for row in range(len(rows)):
            retime(shop, timer, rows[row], (opened, opened, stop), stream)
            reprice(timer, rows[row], low, stop)
            pass_over(shop, timer, rows[row], opened, low)
            copy(timer.last, rows[row].opening)
        opened = low
        trials += _anneal(shop, walk, _Scorer(timer, rows, stretch, stop), cooling, stream)
    return trials


@inner
def _set_prices(shop: PackedShop, timer: Timer, stop: int) -> None:
    """A job's last operation before the stop stands for it, and the margin for all that follow."""
    walk, costs = timer.walk, timer.costs
    low, high = walk.bounds[LOW], walk.bounds[HIGH]
    beyond, first_job, arcs = 0.0, shop.operations + len(shop.clock), shop.predecessors
    for job in range(len(shop.due)):
        if walk.position[arcs.to[arcs.first[first_job + job]] % shop.operations] >= stop:
            beyond += costs.delay[job] + costs.end[job]
    each, arcs = beyond / max(1, stop - high), shop.successors
    for position in range(low, stop):
        operation = walk.order[position]
        following, job = arcs.to[arcs.first[operation]], shop.job[operation]
        goes_on = following < shop.operations and walk.position[following] >= stop
        timer.price[operation] = each * (position >= high) + goes_on * (
            costs.delay[job] + costs.end[job]
        )
        timer.awaited[operation] = signed(following) if goes_on else -1
    for resource in range(len(shop.clock)):
        timer.awaited[shop.operations + resource] = -1
    for position in range(shop.operations - 1, stop - 1, -1):
        operation = walk.order[position]
        option = walk.choices[operation]
        timer.awaited[shop.operations + shop.resource[option]] = operation
        for use in range(shop.uses.first[option], shop.uses.first[option + 1]):
            timer.awaited[shop.operations + shop.uses.to[use]] = operation
