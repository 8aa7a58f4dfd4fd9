"""A batch of draws for the floor: of times, of what inspection finds, and of breakdowns."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop
from islands.kernels.jit import frugal_kernel, inner, slim
from islands.kernels.links import Arcs
from islands.kernels.random import Stream, branch, next_root, uniform
from islands.kernels.timing.lanes import (
    ALL_PESSIMISTIC,
    LANES,
    NO_LANES,
    Lanes,
    draw,
    end_begun_work,
    new_lanes,
    quantile_of,
)
from islands.kernels.vectors import Flags, Floats, as_indices, signed
from islands.shop.model.machine import MOST_FAILURES
from islands.shop.model.rules import ROUNDING


@slim
class Sample(NamedTuple):
    size: int  # Of its lanes. With none, times are as planned.
    first: int  # The first lane that is random. In those before it, all goes well or nothing does.
    lanes: Lanes
    lots: Floats  # By finding and lane.
    # By lane and operation. Empty if the shop has no odds, or no breakdowns.
    is_needed: Flags
    failures: Floats  # A number from 0 to 1, which decides the failures during it.
    pieces: Floats  # That need it, if the shop has piece odds.


AS_PLANNED = Sample(0, 0, NO_LANES, np.zeros(0), np.zeros(0, np.bool_), np.zeros(0), np.zeros(0))


def new_sample(shop: PackedShop) -> Sample:
    chances, size = shop.chances, LANES * shop.operations
    return Sample(
        size=LANES,
        first=0,
        lanes=new_lanes(shop, as_indices(np.arange(len(shop.fixed_end)))),
        lots=np.zeros(chances.findings * LANES),
        is_needed=np.ones(size * bool(chances.findings or len(chances.pieces.mean)), np.bool_),
        failures=np.zeros(size * bool((chances.mtbf < math.inf).any())),
        pieces=np.zeros(size * bool(len(chances.pieces.mean))),
    )


@frugal_kernel
def draw_sample(shop: PackedShop, sample: Sample, stream: Stream) -> None:
    """When all goes well nothing with odds is needed, and when nothing does all of it is."""
    chances, count = shop.chances, shop.operations
    draw(shop, sample.lanes, sample.first, stream)
    end_begun_work(shop, sample.lanes)
    for lane in range(sample.size):
        root, is_random = next_root(stream), lane >= sample.first
        for finding in range(chances.findings):
            branch(stream, root, chances.keys[finding])
            sample.lots[finding * LANES + lane] = uniform(stream)
        for operation in range(count if len(sample.failures) else 0):
            branch(stream, root, shop.uncertainty.keys[operation])
            sample.failures[lane * count + operation] = (
                uniform(stream) if is_random else 1 - ROUNDING
            )
        for operation in range(count if chances.findings else 0):
            if chances.finding[operation] >= 0:
                lot = (
                    sample.lots[chances.finding[operation] * LANES + lane]
                    - chances.least[operation]
                )
                is_needed = (
                    0 <= lot < chances.odds[operation] if is_random else lane == ALL_PESSIMISTIC
                )
                sample.is_needed[lane * count + operation] = is_needed
        for operation in range(len(chances.pieces.mean)):
            if has_piece_odds(shop, operation):
                branch(stream, root, ~shop.uncertainty.keys[operation] + 1)
                lot = uniform(stream) if is_random else 1.0 * (lane == ALL_PESSIMISTIC)
                cell, is_sure = lane * count + operation, chances.finding[operation] < 0
                sample.pieces[cell] = pieces = _count_for(chances.pieces.counts, operation, lot)
                sample.is_needed[cell] = pieces > 0 and (is_sure or sample.is_needed[cell])
        branch(stream, root, 0)


@inner
def has_piece_odds(shop: PackedShop, operation: int) -> bool:
    first = shop.chances.pieces.counts.first
    return bool(len(first) and first[operation] < first[operation + 1])


@inner
def _count_for(counts: Arcs, operation: int, lot: float) -> int:
    entry, last = signed(counts.first[operation]), signed(counts.first[operation + 1]) - 1
    while entry < last and (counts.lag[entry] <= lot or lot == 1):
        entry += 1
    return signed(counts.to[entry])


@inner
def repairs(shop: PackedShop, machine: int, work: float, lot: float) -> float:
    """Running times are exponential, so how long the machine has run before does not matter."""
    mtbf, total = shop.chances.mtbf[machine], 0.0
    for _ in range(2 * MOST_FAILURES if mtbf < math.inf else 0):
        work += mtbf * math.log(1 - lot)
        if work <= 0:
            break
        quantile = _next(lot)
        roots = math.sqrt(quantile), math.sqrt(1 - quantile)
        total, lot = total + quantile_of(shop.chances.repair[machine], *roots), _next(quantile)
    return total


@inner
def _next(lot: float) -> float:
    """Another number from 0 to 1, out of the lower digits of this one."""
    return (lot * 40_503.618_033_988_7 + 0.381_966) % 1
