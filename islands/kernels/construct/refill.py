"""Annealing by filling gaps: from some point on, all the work is placed again in another order."""

import math
from typing import NamedTuple

from islands.kernels.arrays import Fish, PackedShop, copy_fish
from islands.kernels.construct.gaps import Gaps, Times, find_gap, take_gap
from islands.kernels.construct.ordering import Sorter, sort
from islands.kernels.construct.profiles import clear
from islands.kernels.jit import frugal_kernel, inner, slim
from islands.kernels.random import Stream, uniform
from islands.kernels.timing.crews import crew_size
from islands.kernels.vectors import Floats, copy, signed


@slim
class Refilling(NamedTuple):
    placements: int  # The budget.
    heat: float
    typical_time: float
    per_busy_time: float  # What the mean time at which people are busy weighs beside the makespan.
    # Per operation: two reasons to place it early, in ticks.
    tail: Floats
    bulk: Floats
    p: Floats


class Filled(NamedTuple):
    fish: Fish
    times: Times


@frugal_kernel
def refill(
    shop: PackedShop,
    aim: Refilling,
    gaps: Gaps,
    sorter: Sorter,
    schedules: tuple[Filled, Filled, Filled],
    stream: Stream,
) -> int:
    """The first schedule has the times to begin with, and the last becomes the best. Returns the trials."""
    kept, trial, best = schedules
    makespan, score = _measured(shop, aim, kept)
    record, trials, placed = (makespan, score), 0, 0
    while placed < aim.placements:
        cut = _shake(shop, aim, kept.times, makespan, sorter, stream)
        allowed = score - aim.heat * (1 - placed / aim.placements) * math.log(1 - uniform(stream))
        _copy(kept, trial)
        sort(sorter, trial.fish.order)
        count = _fill(shop, gaps, trial, cut, makespan + allowed - score + aim.typical_time)
        placed, trials = placed + abs(count) + shop.operations // 4 + 1, trials + 1
        if count >= 0:
            new = _measured(shop, aim, trial)
            if new < record:
                record = new
                _copy(trial, best)
            if new[1] <= allowed:
                makespan, score = new
                _copy(trial, kept)
    return trials


@inner
def _log_uniform(least: float, most: float, stream: Stream) -> float:
    return least * math.exp(uniform(stream) * math.log(most / least))


@inner
def _shake(
    shop: PackedShop, aim: Refilling, times: Times, makespan: float, sorter: Sorter, stream: Stream
) -> float:
    """Give the sorter its priorities. Returns the time from which work is placed again."""
    now, p = shop.uncertainty.now, aim.p
    length = max(makespan - now, aim.typical_time)
    cut = makespan - min(length, _log_uniform(aim.typical_time * p[0], p[1] * length, stream))
    window = _log_uniform(aim.typical_time, length, stream)
    noise = _log_uniform(p[2], p[3], stream) * aim.typical_time
    by_tail = _log_uniform(p[4], p[5], stream) * (uniform(stream) < p[8])
    by_bulk = _log_uniform(p[6], p[7], stream) * (uniform(stream) < p[9])
    for operation in range(shop.operations):
        start = times.start[operation]
        priority = by_tail * aim.tail[operation] + by_bulk * aim.bulk[operation] - start
        if start < cut:
            priority = 1e9 * (length + cut - start)
        elif start < cut + window:
            priority += noise * (2 * uniform(stream) - 1)
        sorter.priority[operation] = priority + 1e-6 * aim.typical_time * uniform(stream)
    return cut


@inner
def _fill(shop: PackedShop, gaps: Gaps, schedule: Filled, cut: float, limit: float) -> int:
    """Returns how many were placed anew; less than 0, if one ended after the limit."""
    (fish, times), count = schedule, 0
    clear(shop, gaps.profiles)
    for position in range(shop.operations):
        operation = signed(fish.order[position])
        if times.start[operation] >= cut:
            find_gap(shop, gaps, fish, times, operation)
            count += 1
            if times.end[operation] > limit:
                return -count
        take_gap(shop, gaps.profiles, fish, times, operation)
    return count


@inner
def _measured(shop: PackedShop, aim: Refilling, schedule: Filled) -> tuple[float, float]:
    """The makespan, and a score that also tells apart schedules with the same."""
    (fish, times), makespan, moment, work = schedule, 0.0, 0.0, 1e-300
    for operation in range(shop.operations):
        option = signed(fish.choices[operation])
        own = shop.time[option] * crew_size(shop, operation, option)
        moment, work = moment + own * times.end[operation], work + own
        makespan = max(makespan, times.end[operation])
    return makespan, makespan + aim.per_busy_time * moment / work


@inner
def _copy(source: Filled, target: Filled) -> None:
    copy_fish(source.fish, target.fish)
    copy(source.times.start, target.times.start)
    copy(source.times.released, target.times.released)
    copy(source.times.end, target.times.end)
