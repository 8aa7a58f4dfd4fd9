"""Annealing by filling gaps: from some time on, all the work is placed again in another order."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop
from islands.kernels.construct.gaps import Gaps, Placement, find_gap, take_gap
from islands.kernels.construct.heap import pop, push
from islands.kernels.construct.profiles import clear
from islands.kernels.jit import frugal_kernel, inner, shared, slim
from islands.kernels.random import Stream, below, uniform
from islands.kernels.vectors import Floats, Indices, signed

# The mean time at which people's work is done falls with every gap that is filled. So it shows a
# way across plateaus of the makespan, beside which it weighs this much.
_PER_MEAN_END = 2.0
_FROM_THE_BEGINNING = 0.3  # The share of trials that place all of a stage's work again.


@slim
class Refilling(NamedTuple):
    """One stage. The work that is not `open` stays where it is."""

    open: Indices  # In the order of their numbers.
    placements: int
    heat: float
    typical_time: float
    # Per operation: reasons to place it early.
    tail: Floats  # The longest path from its start on.
    hours: Floats  # Of all its people.
    rarity: Floats  # From 0 to 1: how few can do it.


@slim
class Queue(NamedTuple):
    """Room for the work that is placed again."""

    priority: Floats
    heap: Indices
    placed: Indices


def new_queue(shop: PackedShop) -> Queue:
    return Queue(np.zeros(shop.operations), *np.zeros((2, shop.operations), np.uint32))


@frugal_kernel
def refill(
    shop: PackedShop,
    stage: Refilling,
    gaps: Gaps,
    queue: Queue,
    schedules: tuple[Placement, Placement, Placement],
    stream: Stream,
) -> int:
    """The three schedules begin alike, and the last becomes the best. Returns the trials."""
    kept, trial, best = schedules
    floor = _hold_the_rest(shop, stage, gaps, kept)
    record = makespan, score = _measured(stage, kept, floor)
    trials = placed = 0
    while placed < stage.placements:
        heat = stage.heat * (1 - placed / stage.placements)
        allowed = score - heat * math.log(1 - uniform(stream))
        _copy(shop, stage, kept, trial)
        cut = _shake(shop, stage, queue, kept, makespan, stream)
        count = _fill(shop, stage, gaps, queue, trial, cut, makespan + stage.typical_time)
        trials, placed = trials + 1, placed + count + 1
        if count == len(stage.open):
            new = _measured(stage, trial, floor)
            if new < record:
                record = new
                _copy(shop, stage, trial, best)
            if new[1] <= allowed:
                makespan, score = new
                _copy(shop, stage, trial, kept)
    return trials


@inner
def _hold_the_rest(shop: PackedShop, stage: Refilling, gaps: Gaps, schedule: Placement) -> float:
    """Returns when it ends."""
    clear(shop, gaps.profiles)
    passed, end = 0, 0.0
    for operation in range(shop.operations):
        if passed < len(stage.open) and stage.open[passed] == operation:
            passed += 1
        else:
            take_gap(shop, gaps.profiles, schedule, operation, 1)
            end = max(end, schedule.end[operation])
    return end


@inner
def _between(least: float, most: float, stream: Stream) -> float:
    """Each order of size is as likely."""
    return least * math.exp(uniform(stream) * math.log(most / least))


@inner
def _shake(
    shop: PackedShop, stage: Refilling, queue: Queue, kept: Placement, end: float, stream: Stream
) -> float:
    """Give the work new priorities, and return the time from which it is placed again."""
    unit, begin = stage.typical_time, end
    for entry in range(len(stage.open)):
        begin = min(begin, kept.start[stage.open[entry]])
    cut = begin + max(0.0, uniform(stream) - _FROM_THE_BEGINNING) * (end - begin)
    length = unit + end - begin
    window, noise = _between(unit, length, stream), _between(unit / 3, length, stream)
    # Each reason counts in half the trials, and by anything from a little to all else.
    by_tail = _between(0.03, 10.0, stream) * below(stream, 2)
    by_hours = _between(0.1, 30.0, stream) * below(stream, 2)
    by_rarity = _between(unit, 4 * length, stream) * below(stream, 2)
    arcs, priority = shop.successors, queue.priority
    for entry in range(len(stage.open) - 1, -1, -1):
        operation = stage.open[entry]
        start = kept.start[operation]
        own = by_tail * stage.tail[operation] + by_hours * stage.hours[operation] - start
        own += by_rarity * stage.rarity[operation]
        own += (noise if start < cut + window else 1e-3 * unit) * (2 * uniform(stream) - 1)
        for arc in range(arcs.first[operation], arcs.first[operation + 1]):
            if arcs.to[arc] < shop.operations:
                other = priority[arcs.to[arc]]
                own = max(own, other + 1e-9 * (abs(other) + unit))
        priority[operation] = own
    return cut


@inner
def _fill(
    shop: PackedShop,
    stage: Refilling,
    gaps: Gaps,
    queue: Queue,
    trial: Placement,
    cut: float,
    limit: float,
) -> int:
    """Returns how many were placed before one ended after the limit. It leaves their gaps free."""
    count = size = 0
    for entry in range(len(stage.open)):
        operation = signed(stage.open[entry])
        if trial.start[operation] < cut:
            take_gap(shop, gaps.profiles, trial, operation, 1)
            queue.placed[count], count = operation, count + 1
        else:
            push(queue.heap, 0, size, operation, queue.priority)
            size += 1
    while size:
        operation, size = signed(pop(queue.heap, 0, size, queue.priority)), size - 1
        find_gap(shop, gaps, trial, operation)
        if trial.end[operation] > limit:
            break
        take_gap(shop, gaps.profiles, trial, operation, 1)
        queue.placed[count], count = operation, count + 1
    for entry in range(count - 1, -1, -1):
        take_gap(shop, gaps.profiles, trial, signed(queue.placed[entry]), -1)
    return count


@shared
def _measured(stage: Refilling, schedule: Placement, makespan: float) -> tuple[float, float]:
    """The makespan, and a score that also tells apart schedules with the same."""
    moment, work = 0.0, 1e-300
    for entry in range(len(stage.open)):
        operation = signed(stage.open[entry])
        own, end = stage.hours[operation], schedule.end[operation]
        moment, work, makespan = moment + own * end, work + own, max(makespan, end)
    return makespan, makespan + _PER_MEAN_END * moment / work


@shared
def _copy(shop: PackedShop, stage: Refilling, source: Placement, target: Placement) -> None:
    first = shop.side.demands.crews.first
    for entry in range(len(stage.open)):
        i = stage.open[entry]
        target.choices[i], target.released[i] = source.choices[i], source.released[i]
        target.start[i], target.end[i] = source.start[i], source.end[i]
        for mate in range(first[i], first[i + 1]):
            target.crewmates[mate] = source.crewmates[mate]
