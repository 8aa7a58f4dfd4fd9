"""Choosing machines by price, which settles most of a large shop before any sequence is made.

Each operation takes its least price x time. A machine's price rises with its load, and keeps
rising while it stays overloaded: the method of multipliers, on the loads alone. Secondary
resources have prices too, and each choice takes the route whose operations cost least.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop
from islands.kernels.jit import frugal_kernel, inner, slim
from islands.kernels.random import Stream, random_option, shuffle
from islands.kernels.vectors import Floats, Indices, copy, signed

# Rounds over all operations. Prices have settled after the most, and very many options get fewer.
_ROUNDS, _PRICED_OPTIONS = (12, 60), 6_000_000
_REVIEWS = 24  # About how often in a round a choice's routes are compared, at most.
_BLOCKS = 512  # Operations take turns in this many blocks, so that neighbours share the cache.
# The share by which one more operation raises a price. Soft prices find the right mix of machines;
# stiff ones then even out the last few operations.
_SOFTEST, _STIFFEST = 0.01, 0.3


@slim
class Prices(NamedTuple):
    """A weighted sum of objectives, as far as the loads decide it. All are per tick."""

    rate: Floats  # Per machine: for its load.
    peak: float  # For the greatest of load + overhead.
    spread: float  # For the standard deviation of load.
    overhead: Floats  # Per machine: ticks that it must wait for its first job and after its last.
    unit: float  # What a typical operation weighs in all of these.
    surcharge: Floats  # Per option, and not per tick.


@slim
class _Market(NamedTuple):
    trial: Indices  # Choices.
    cheapest: Indices  # Per operation: its best option if it is done, and with the next its charge.
    charge: Floats
    turns: Indices
    blocks: Indices
    share: Floats  # Per resource: of a use's time, that which falls to each of its units.
    # Per machine. The two prices are lines in the load, with their values at no load here.
    load: Floats
    peak: Floats
    spread: Floats
    blame: Floats
    peak_price: Floats  # Per machine that does one thing at a time.
    spread_price: Floats  # Per machine on which work queues.


def pricing_effort(shop: PackedShop) -> int:
    return 2 * _rounds(shop) * len(shop.time)


@inner
def _rounds(shop: PackedShop) -> int:
    return max(_ROUNDS[0], min(_ROUNDS[1], _PRICED_OPTIONS // len(shop.time)))


def price_machines(shop: PackedShop, prices: Prices, choices: Indices, stream: Stream) -> Floats:
    """Fill in the choices, and return how much of the peak is blamed on each machine."""
    trial, turns = np.zeros((2, shop.operations), np.uint32)
    blocks = np.arange(min(shop.operations, _BLOCKS), dtype=np.uint32)
    load, peak, spread, blame = np.zeros((4, shop.machines))
    cheapest, charge = shop.first_option[1:] - 1, np.zeros(shop.operations)
    by_machine = load, peak, spread, blame, np.zeros(shop.unary), np.zeros(shop.queues)
    market = _Market(trial, cheapest, charge, turns, blocks, 1 / shop.units, *by_machine)
    _price(shop, prices, market, choices, stream)
    return np.asarray(blame)


@frugal_kernel
def _price(
    shop: PackedShop, prices: Prices, market: _Market, choices: Indices, stream: Stream
) -> None:
    trial, turns, load = market.trial, market.turns, market.load
    _deal_turns(turns, market.blocks, stream)
    copy(shop.begun_load, load)
    typical, least, rounds = 0.0, math.inf, _rounds(shop)
    for operation in range(len(trial)):
        trial[operation] = random_option(shop.first_option, operation, stream)
        _add_load(shop, load, trial[operation], 1.0, True)
        typical += shop.time[trial[operation]] / len(trial)
    for number in range(rounds):
        stiffness = _SOFTEST * (_STIFFEST / _SOFTEST) ** (number / rounds)
        slope = prices.unit / (typical or 1.0) ** 2 * stiffness
        _update_peak(prices, load, slope, market.peak_price, market.peak)
        spread_slope = _update_spread(prices, load, slope, market.spread_price, market.spread)
        if shop.secondary or shop.routes.skipping >= 0:
            _take_turns(shop, prices, market, slope, spread_slope, False)
        else:  # A constant, for which the compiler makes a leaner loop.
            _take_turns(shop, prices, market, slope, spread_slope, True)
        bill = _bill(prices, load, shop.queues, len(market.peak_price), trial)
        if bill < least:
            least = bill
            copy(trial, choices)
        for k in range(len(market.peak_price)):
            market.blame[k] += market.peak_price[k] * (number >= rounds // 4)


@inner
def _take_turns(
    shop: PackedShop,
    prices: Prices,
    market: _Market,
    slope: float,
    spread_slope: float,
    is_plain: bool,
) -> None:
    trial, load, has_uses = market.trial, market.load, not is_plain and shop.secondary > 0
    for turn in range(len(market.turns)):
        operation = market.turns[turn]
        chosen, cheapest = trial[operation], math.inf
        _add_load(shop, load, chosen, -1.0, has_uses)
        is_on_route = not is_plain and shop.routes.choice[operation] >= 0
        for option in range(
            shop.first_option[operation] + is_on_route, shop.first_option[operation + 1]
        ):
            k, time = shop.machine[option], shop.time[option]
            halfway = load[k] + time / 2 if k < shop.queues else 0.0
            price = max(0.0, market.peak[k] + slope * halfway)
            price += market.spread[k] + spread_slope * halfway
            charge = time * (prices.rate[k] + price) + prices.surcharge[option]
            if has_uses and charge < cheapest:
                charge += time * _price_of_uses(shop, market, option, slope)
            chosen = option if charge < cheapest else chosen
            cheapest = min(cheapest, charge)
        if is_on_route:
            market.cheapest[operation], market.charge[operation] = chosen, cheapest
        else:
            trial[operation] = chosen
        _add_load(shop, load, trial[operation], 1.0, has_uses)
        if is_on_route and _reviews_routes(shop, operation):
            _take_cheapest_route(shop, market, shop.routes.choice[operation])


@inner
def _price_of_uses(shop: PackedShop, market: _Market, option: int, slope: float) -> float:
    first, end = shop.uses.first[option], shop.uses.first[option + 1]
    price = _price_of_use(shop, market, option, first, slope) if first < end else 0.0
    for use in range(first + 1, end):  # Apart from the first, since most have only one.
        price += _price_of_use(shop, market, option, use, slope)
    return price


@inner
def _price_of_use(shop: PackedShop, market: _Market, option: int, use: int, slope: float) -> float:
    used = shop.uses.to[use]
    halfway = market.load[used] + market.share[used] * shop.time[option] / 2
    return float(market.share[used] * max(0.0, market.peak[used] + slope * halfway))


@inner
def _add_load(shop: PackedShop, load: Floats, option: int, sign: float, has_uses: bool) -> None:
    load[shop.machine[option]] += sign * shop.time[option]
    first = shop.uses.first[option]
    for use in range(first, shop.uses.first[option + 1] if has_uses else first):
        load[shop.uses.to[use]] += sign * shop.time[option] / shop.units[shop.uses.to[use]]


@inner
def _reviews_routes(shop: PackedShop, operation: int) -> bool:
    """In a choice among very many, only some operations do. Else the time would be quadratic."""
    routes, choice = shop.routes, shop.routes.choice[operation]
    first, end = (
        routes.members.first[routes.first[choice]],
        routes.members.first[routes.first[choice + 1]],
    )
    return bool(
        (signed(operation) - signed(routes.members.to[first]))
        % (1 + signed(end - first) // _REVIEWS)
        == 0
    )


@inner
def _take_cheapest_route(shop: PackedShop, market: _Market, choice: int) -> None:
    routes, members, taken, least = shop.routes, shop.routes.members, 0, math.inf
    for route in range(routes.first[choice], routes.first[choice + 1]):
        charge = 0.0
        for member in range(members.first[route], members.first[route + 1]):
            charge += market.charge[members.to[member]]
        taken, least = (route, charge) if charge < least else (taken, least)
    for route in range(routes.first[choice], routes.first[choice + 1]):
        for member in range(members.first[route], members.first[route + 1]):
            operation = members.to[member]
            option = market.cheapest[operation] if route == taken else shop.first_option[operation]
            _add_load(shop, market.load, market.trial[operation], -1.0, True)
            _add_load(shop, market.load, option, 1.0, True)
            market.trial[operation] = option


@inner
def _deal_turns(turns: Indices, blocks: Indices, stream: Stream) -> None:
    """A random order, in which a large shop's neighbours stay together for the cache's sake."""
    shuffle(stream, blocks)
    turn = 0
    for index in range(len(blocks)):
        first, end = signed(blocks[index]) * len(turns), (signed(blocks[index]) + 1) * len(turns)
        for operation in range(first // len(blocks), end // len(blocks)):
            turns[turn] = operation
            turn += 1


@inner
def _update_peak(prices: Prices, load: Floats, slope: float, price: Floats, line: Floats) -> None:
    """Raise each price by its load, then lower all alike until those above 0 add up to `peak`."""
    for k in range(len(price)):
        price[k] += slope * (load[k] + prices.overhead[k])
    level, count = -math.inf, len(price) + 1
    while True:
        excess, above = 0.0, 0
        for k in range(len(price)):
            excess += price[k] * (price[k] > level)
            above += price[k] > level
        if above == 0 or above >= count:
            break
        level, count = (excess - prices.peak) / above, above
    for k in range(len(price)):
        price[k] = max(0.0, price[k] - level) if prices.peak > 0 else 0.0
        line[k] = price[k] + slope * prices.overhead[k] if prices.peak > 0 else -math.inf
    # Where the next update would put the level, if no load changed.
    height = 0.0
    for k in range(len(price)):
        height += (load[k] + prices.overhead[k]) * price[k] / max(prices.peak, 1e-300)
    for k in range(len(price)):
        line[k] -= slope * height


@inner
def _update_spread(
    prices: Prices, load: Floats, slope: float, price: Floats, line: Floats
) -> float:
    """Raise each price by its excess load, then shrink all to what `spread` can pay."""
    mean, squares = _mean(load, len(price)), 0.0
    for k in range(len(price)):
        price[k] += slope * (load[k] - mean)
        squares += price[k] ** 2
    shrink = min(1.0, prices.spread / max(math.sqrt(squares * len(price)), 1e-300))
    for k in range(len(price)):
        price[k] *= shrink
        line[k] = shrink * (price[k] - slope * mean)
    return shrink * slope


@inner
def _bill(prices: Prices, load: Floats, queues: int, unary: int, choices: Indices) -> float:
    bill = peak = squares = 0.0
    for operation in range(len(choices)):
        bill += prices.surcharge[choices[operation]]
    for k in range(len(load)):
        bill += prices.rate[k] * load[k]
    mean = _mean(load, queues)
    for k in range(unary):
        peak = max(peak, load[k] + prices.overhead[k])
    for k in range(queues):
        squares += (load[k] - mean) ** 2
    return bill + prices.peak * peak + prices.spread * math.sqrt(squares / max(1, queues))


@inner
def _mean(load: Floats, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += load[k]
    return total / max(1, count)
