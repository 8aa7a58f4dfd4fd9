"""Choosing machines by price, which settles most of a large shop before any sequence is made.

Each operation takes its least price x time. A machine's price rises with its load, and keeps
rising while it stays overloaded: the method of multipliers, on the loads alone.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Floats, Indices, PackedShop, copy, signed, total
from islands.kernels.chance import Stream, shuffle
from islands.kernels.floor import Floor
from islands.kernels.jit import inner, kernel
from islands.kernels.operators import random_option

_SWEEPS = 60
_BLOCKS = 512
# The share by which one more operation raises a price. Soft prices find the right mix of machines;
# stiff ones then even out the last few operations.
_SOFTEST, _STIFFEST = 0.01, 0.3


class Tariff(NamedTuple):
    """A weighted sum of objectives, as far as the loads decide it. All are per tick."""

    rate: Floats  # Per machine: for its load.
    peak: float  # For the greatest of load + overhead.
    spread: float  # For the standard deviation of load.
    overhead: Floats  # Per machine: ticks that it must wait for its first job and after its last.
    unit: float  # What a typical operation weighs in all of these.
    surcharge: Floats  # Per option, and not per tick.


def pricing_effort(shop: PackedShop) -> int:
    return 2 * _SWEEPS * len(shop.time)


@kernel
def price_machines(shop: PackedShop, tariff: Tariff, choices: Indices, stream: Stream) -> Floats:
    """Fill in the choices, and return how much of the peak is blamed on each machine."""
    machines, operations = len(shop.power), len(choices)
    load, trial = np.zeros(machines), np.zeros(operations, np.uint32)
    turns = np.zeros(operations, np.uint32)
    _deal_turns(turns, np.zeros(min(operations, _BLOCKS), np.uint32), stream)
    for operation in turns:
        trial[operation] = random_option(shop, signed(operation), stream)
        load[shop.machine[trial[operation]]] += shop.time[trial[operation]]

    # Both prices are lines in the load, with a common slope; these are their values at no load.
    peak, spread = np.zeros(machines), np.zeros(machines)
    peak_price, spread_price = np.zeros(machines), np.zeros(machines)
    prices, least = np.zeros(machines), math.inf
    typical = total(load) / operations or 1.0
    _add_begun_load(shop.floor, load)
    for sweep in range(_SWEEPS):
        slope = tariff.unit / typical**2 * _SOFTEST * (_STIFFEST / _SOFTEST) ** (sweep / _SWEEPS)
        _update_peak(tariff, load, slope, peak_price, peak)
        spread_slope = _update_spread(tariff, load, slope, spread_price, spread)
        for operation in turns:
            chosen, cheapest = trial[operation], math.inf
            load[shop.machine[chosen]] -= shop.time[chosen]
            for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
                k, time = shop.machine[option], shop.time[option]
                halfway = load[k] + time / 2
                price = max(0.0, peak[k] + slope * halfway) + spread[k] + spread_slope * halfway
                charge = time * (tariff.rate[k] + price) + tariff.surcharge[option]
                chosen = np.uint32(option) if charge < cheapest else chosen
                cheapest = min(cheapest, charge)
            trial[operation] = chosen
            load[shop.machine[chosen]] += shop.time[chosen]
        bill = _bill(tariff, load, trial)
        if bill < least:
            least = bill
            copy(trial, choices)
        for k in range(machines):
            prices[k] += peak_price[k] * (sweep >= _SWEEPS // 4)
    return prices


@inner
def _deal_turns(turns: Indices, blocks: Indices, stream: Stream) -> None:
    """A random order, in which a large shop's neighbours stay together for the cache's sake."""
    for block in range(len(blocks)):
        blocks[block] = block
    shuffle(stream, blocks)
    turn = 0
    for block in blocks:
        first, end = signed(block) * len(turns), (signed(block) + 1) * len(turns)
        for operation in range(first // len(blocks), end // len(blocks)):
            turns[turn] = operation
            turn += 1


@inner
def _add_begun_load(floor: Floor | None, load: Floats) -> None:
    if floor is not None:
        for k in range(len(load)):
            load[k] += floor.begun_load[k]


@inner
def _update_peak(tariff: Tariff, load: Floats, slope: float, price: Floats, line: Floats) -> None:
    """Raise each price by its load, then lower all alike until those above 0 add up to `peak`."""
    for k in range(len(load)):
        price[k] += slope * (load[k] + tariff.overhead[k])
    level, count = -math.inf, len(load) + 1
    while True:
        excess, above = 0.0, 0
        for value in price:
            excess += value * (value > level)
            above += value > level
        if above == 0 or above >= count:
            break
        level, count = (excess - tariff.peak) / above, above
    for k in range(len(load)):
        price[k] = max(0.0, price[k] - level) if tariff.peak > 0 else 0.0
        line[k] = price[k] + slope * tariff.overhead[k] if tariff.peak > 0 else -math.inf
    # Where the next update would put the level, if no load changed.
    height = 0.0
    for k in range(len(load)):
        height += (load[k] + tariff.overhead[k]) * price[k] / max(tariff.peak, 1e-300)
    for k in range(len(load)):
        line[k] -= slope * height


@inner
def _update_spread(
    tariff: Tariff, load: Floats, slope: float, price: Floats, line: Floats
) -> float:
    """Raise each price by its excess load, then shrink all to what `spread` can pay."""
    mean, squares = total(load) / len(load), 0.0
    for k in range(len(load)):
        price[k] += slope * (load[k] - mean)
        squares += price[k] ** 2
    shrink = min(1.0, tariff.spread / max(math.sqrt(squares * len(load)), 1e-300))
    for k in range(len(load)):
        price[k] *= shrink
        line[k] = shrink * (price[k] - slope * mean)
    return shrink * slope


@inner
def _bill(tariff: Tariff, load: Floats, choices: Indices) -> float:
    mean = total(load) / len(load)
    bill = peak = squares = 0.0
    for option in choices:
        bill += tariff.surcharge[option]
    for k in range(len(load)):
        bill += tariff.rate[k] * load[k]
        peak = max(peak, load[k] + tariff.overhead[k])
        squares += (load[k] - mean) ** 2
    return bill + tariff.peak * peak + tariff.spread * math.sqrt(squares / len(load))
