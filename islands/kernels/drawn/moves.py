"""Moves on an order that is sorted by time, so that a distance in it is a length of time."""

import math
from typing import NamedTuple

from islands.kernels.carry import carry_one
from islands.kernels.core.arrays import PackedShop
from islands.kernels.core.routes import options_on_route, random_option_on_route
from islands.kernels.drawn.state import Walker
from islands.kernels.jit import inner, shared, slim
from islands.kernels.random import Stream, below, uniform
from islands.kernels.vectors import signed


@slim
class Odds(NamedTuple):
    """Of the kinds of move. Each applies to what those before it leave."""

    exchanging: float
    whole_job: float
    reassigning: float
    staying: float  # For an operation that is reassigned.
    loosening: float  # That what is moved takes the options that end it soonest.
    again: float  # That a move of a neighbour follows.
    reach: float  # In positions: a usual distance.


@shared
def move(
    shop: PackedShop, walker: Walker, odds: Odds, source: int, low: int, high: int, stream: Stream
) -> tuple[int, int]:
    """From that position, and within the two others. Returns the span that it has touched."""
    operation, step = signed(walker.order[source]), 2 * below(stream, 2) - 1
    distance = step * (1 + int(-odds.reach * math.log(1 - uniform(stream))))
    if uniform(stream) < odds.exchanging:
        return _exchange(shop, walker, source, step, low, high, stream)
    if uniform(stream) < odds.whole_job:
        return _shift_job(
            shop, walker, source, 2 * distance, low, high, uniform(stream) < odds.loosening, stream
        )
    target = min(high - 1, max(low, source + distance))
    if uniform(stream) < odds.reassigning:
        walker.choices[operation] = random_option_on_route(
            shop, operation, walker.choices[operation], stream
        )
        target = source if uniform(stream) < odds.staying else target
    elif uniform(stream) < odds.loosening:
        walker.is_loose[operation] = True
    else:
        target = _rival(shop, walker, source, step, low, high)
    carry_one(shop, walker.order, walker.carrier, source, target)
    return min(source, target), max(source, target) + 1


@inner
def _rival(shop: PackedShop, walker: Walker, source: int, step: int, low: int, high: int) -> int:
    """The position of the nearest operation that needs its machine or its person."""
    option, target, uses = walker.choices[walker.order[source]], source + step, shop.uses
    person = uses.to[uses.first[option]] if uses.first[option] < uses.first[option + 1] else -1
    while low <= target < high:
        other = walker.choices[walker.order[target]]
        has_person = uses.first[other] < uses.first[other + 1]
        if shop.resource[other] == shop.resource[option] or (
            has_person and uses.to[uses.first[other]] == person
        ):
            return target
        target += step
    return source


@inner
def _shift_job(
    shop: PackedShop,
    walker: Walker,
    source: int,
    distance: int,
    low: int,
    high: int,
    loosens: bool,
    stream: Stream,
) -> tuple[int, int]:
    """This operation and some after it, each by as many positions. The leading one goes first."""
    arcs = shop.predecessors if distance > 0 else shop.successors
    operation, first, end = signed(walker.order[source]), source, source
    onwards = 1.0 if uniform(stream) < 0.5 else 0.7
    while low <= source < high:
        target = min(high - 1, max(low, source + distance))
        carry_one(shop, walker.order, walker.carrier, source, target)
        walker.is_loose[operation] = loosens
        first, end = min(first, source, target), max(end, source + 1, target + 1)
        operation = signed(arcs.to[arcs.first[operation]])
        if operation >= shop.operations or uniform(stream) > onwards:
            break
        source = _find(walker, operation)
    return first, end


@inner
def _find(walker: Walker, operation: int) -> int:
    """It is near where it was."""
    position = signed(walker.position[operation])
    for distance in range(len(walker.order)):
        if walker.order[max(0, position - distance)] == operation:
            return max(0, position - distance)
        if walker.order[min(len(walker.order) - 1, position + distance)] == operation:
            return min(len(walker.order) - 1, position + distance)
    return position


@inner
def _exchange(
    shop: PackedShop, walker: Walker, source: int, step: int, low: int, high: int, stream: Stream
) -> tuple[int, int]:
    """Two operations take each other's turns and resources, and so may those that follow them."""
    one, target, passed = (
        signed(walker.order[source]),
        source + step,
        int(-math.log(1 - uniform(stream))),
    )
    while low <= target < high:
        other = signed(walker.order[target])
        if shop.job[other] != shop.job[one] and _like(shop, walker, one, other) >= 0:
            if not passed:
                break
            passed -= 1
        target += step
    first, end, onwards = source, source + 1, 0.9 * uniform(stream) ** 0.5
    while low <= min(source, target) and max(source, target) < high:
        one, other = signed(walker.order[source]), signed(walker.order[target])
        mine, theirs = _like(shop, walker, one, other), _like(shop, walker, other, one)
        if mine < 0 or theirs < 0:
            break
        walker.choices[one], walker.choices[other] = mine, theirs
        early, late = min(source, target), max(source, target)
        leading = one if source < target else other
        carry_one(shop, walker.order, walker.carrier, late, early)
        carry_one(shop, walker.order, walker.carrier, _find(walker, leading), late)
        first, end = min(first, early), max(end, late + 1)
        one, other = _next(shop, one), _next(shop, other)
        if max(one, other) >= shop.operations or one == other or uniform(stream) > onwards:
            break
        source, target = _find(walker, one), _find(walker, other)
    return first, end


@inner
def _next(shop: PackedShop, operation: int) -> int:
    return signed(shop.successors.to[shop.successors.first[operation]])


@inner
def _like(shop: PackedShop, walker: Walker, operation: int, other: int) -> int:
    """Its option with the machine and the person that the other has, or -1."""
    model, uses = walker.choices[other], shop.uses
    first, end = options_on_route(
        shop.first_option, shop.routes, operation, walker.choices[operation]
    )
    has_person, found = uses.first[model] < uses.first[model + 1], -1
    for option in range(first, end):
        if shop.machine[option] == shop.machine[model]:
            is_staffed = has_person and uses.first[option] < uses.first[option + 1]
            if found < 0 or (
                is_staffed and uses.to[uses.first[option]] == uses.to[uses.first[model]]
            ):
                found = option
    return found
