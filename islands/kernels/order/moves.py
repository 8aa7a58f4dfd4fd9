"""Moves on the order and the options themselves, which need no graph and so suit any rule."""

import math
from typing import NamedTuple

from islands.kernels.arrays import PackedShop
from islands.kernels.jit import inner, shared, slim
from islands.kernels.order.walk import (
    HIGH,
    LOW,
    Walk,
    assign,
    carry,
    find,
    is_within,
    within,
)
from islands.kernels.random import Stream, below, uniform
from islands.kernels.timing.routes import options_on_route, random_option_on_route
from islands.kernels.vectors import signed

_NEAR = 10  # In positions.


@slim
class MoveOdds(NamedTuple):
    """Of the kinds of move. Each of the first five applies to what those before it leave."""

    rerouting: float = 0.0
    exchanging: float = 0.0
    whole_job: float = 0.0
    reassigning: float = 0.0
    loosening: float = 0.0  # That what is moved takes the options that end it soonest.
    staying: float = 0.0  # For an operation that is reassigned.
    from_end: float = 0.0  # That a job's move begins at its first or last operation.
    again: float = 0.0  # That a move of a neighbour follows.
    # A usual distance: in positions, or if that is 0, in further competitors beyond the nearest.
    reach: float = 0.0
    passing: float = 0.0


@inner
def move_somewhere(shop: PackedShop, walk: Walk, odds: MoveOdds, stream: Stream) -> None:
    source = walk.bounds[LOW] + below(stream, walk.bounds[HIGH] - walk.bounds[LOW])
    move(shop, walk, odds, source, stream)
    while uniform(stream) < odds.again:
        source = within(walk, source + below(stream, 2 * _NEAR + 1) - _NEAR)
        move(shop, walk, odds, source, stream)


@shared
def move(shop: PackedShop, walk: Walk, odds: MoveOdds, source: int, stream: Stream) -> None:
    """Of the operation at that position."""
    operation, step = signed(walk.order[source]), either_way(stream)
    if shop.routes.skipping >= 0 and uniform(stream) < odds.rerouting:
        _reroute(shop, walk, stream)
    elif uniform(stream) < odds.exchanging:
        _exchange(shop, walk, source, step, stream)
    elif uniform(stream) < odds.whole_job:
        distance = 2 * (_target(shop, walk, odds, source, step, stream) - source)
        _shift_job(shop, walk, odds, operation, distance, stream)
    elif uniform(stream) < odds.reassigning and reassign(shop, walk, operation, stream):
        if uniform(stream) >= odds.staying:
            carry(shop, walk, source, _target(shop, walk, odds, source, step, stream))
    elif uniform(stream) < odds.loosening:
        walk.is_loose[operation] = True
        carry(shop, walk, source, _target(shop, walk, odds, source, step, stream))
    else:
        carry(shop, walk, source, past(shop, walk, source, step, 1 + few(stream, odds.passing)))


@inner
def either_way(stream: Stream) -> int:
    return 2 * below(stream, 2) - 1


@shared
def few(stream: Stream, usual: float) -> int:
    return int(-usual * math.log(1 - uniform(stream)))


@shared
def _target(
    shop: PackedShop, walk: Walk, odds: MoveOdds, source: int, step: int, stream: Stream
) -> int:
    if odds.reach:
        return within(walk, source + step * (1 + few(stream, odds.reach)))
    return past(shop, walk, source, step, 1 + few(stream, odds.passing))


@shared
def past(shop: PackedShop, walk: Walk, source: int, step: int, count: int) -> int:
    """The position past so many loads or operations that need the same machine or person."""
    operation, target, found = walk.order[source], source + step, source
    option, last = signed(walk.choices[operation]), walk.leader[operation]
    resource, person = shop.resource[option], _first_use(shop, option)
    # Any two with demands may need the same crewmate, tool or item.
    demanding = shop.side.demands.has_any
    is_demanding = len(demanding) > 0 and demanding[operation]
    while is_within(walk, target):
        other, own = walk.order[target], signed(walk.choices[walk.order[target]])
        is_rival = shop.resource[own] == resource or _first_use(shop, own) == person >= 0
        if is_rival or (is_demanding and demanding[other]):
            count -= walk.leader[other] != last
            if count < 0:
                break
            found, last = target, walk.leader[other]
            if not count and not (shop.side.exist and shop.side.room[shop.resource[own]] > 0):
                break
        target += step
    return found


@inner
def _first_use(shop: PackedShop, option: int) -> int:
    first = shop.uses.first[option]
    return signed(shop.uses.to[first]) if first < shop.uses.first[option + 1] else -1


@shared
def reassign(shop: PackedShop, walk: Walk, operation: int, stream: Stream) -> bool:
    """Whether it has another option to take."""
    current = signed(walk.choices[operation])
    first, end = options_on_route(shop.first_option, shop.routes, operation, current)
    if end - first > 1:
        option = first + below(stream, end - first - 1)
        assign(walk, operation, option + (option >= current))
    return end - first > 1


@inner
def _reroute(shop: PackedShop, walk: Walk, stream: Stream) -> None:
    routes, members = shop.routes, shop.routes.members
    choice = below(stream, len(routes.first) - 1)
    first, end = signed(routes.first[choice]), signed(routes.first[choice + 1])
    taken = first + below(stream, end - first)
    for route in range(first, end):
        for member in range(members.first[route], members.first[route + 1]):
            operation = signed(members.to[member])
            option = random_option_on_route(shop, operation, -1, stream)
            assign(walk, operation, option if route == taken else routes.skip[operation])


@inner
def _shift_job(
    shop: PackedShop, walk: Walk, odds: MoveOdds, operation: int, distance: int, stream: Stream
) -> None:
    """This operation and some behind it, each by as many positions. The leading one goes first."""
    ahead = shop.successors if distance > 0 else shop.predecessors
    behind = shop.predecessors if distance > 0 else shop.successors
    onwards, loosens = 1.0 if uniform(stream) < 0.5 else 0.7, uniform(stream) < odds.loosening
    if uniform(stream) < odds.from_end:
        while ahead.to[ahead.first[operation]] < shop.operations:
            operation, onwards = signed(ahead.to[ahead.first[operation]]), 1.0
    while operation < shop.operations:
        source = find(walk, operation)
        if not is_within(walk, source):
            break
        carry(shop, walk, source, within(walk, source + distance))
        walk.is_loose[operation] = loosens
        if uniform(stream) > onwards:
            break
        operation = signed(behind.to[behind.first[operation]])


@inner
def _exchange(shop: PackedShop, walk: Walk, source: int, step: int, stream: Stream) -> None:
    """Two operations take each other's turns and resources, and so may those that follow them."""
    one, target, passed = signed(walk.order[source]), source + step, few(stream, 1.0)
    while is_within(walk, target):
        other = signed(walk.order[target])
        if shop.job[other] != shop.job[one] and _like(shop, walk, one, other) >= 0:
            if not passed:
                break
            passed -= 1
        target += step
    arcs, onwards = shop.successors, 0.9 * uniform(stream) ** 0.5
    while is_within(walk, source) and is_within(walk, target):
        one, other = signed(walk.order[source]), signed(walk.order[target])
        mine, theirs = _like(shop, walk, one, other), _like(shop, walk, other, one)
        if mine < 0 or theirs < 0:
            break
        walk.choices[one], walk.choices[other] = mine, theirs
        carry(shop, walk, max(source, target), min(source, target))
        carry(shop, walk, find(walk, one if source < target else other), max(source, target))
        one, other = signed(arcs.to[arcs.first[one]]), signed(arcs.to[arcs.first[other]])
        if max(one, other) >= shop.operations or one == other or uniform(stream) > onwards:
            break
        source, target = find(walk, one), find(walk, other)


@shared
def _like(shop: PackedShop, walk: Walk, operation: int, other: int) -> int:
    """Its option with the machine and the person that the other has, or -1."""
    model, found = signed(walk.choices[other]), -1
    first, end = options_on_route(
        shop.first_option, shop.routes, operation, walk.choices[operation]
    )
    for option in range(first, end):
        is_alike = found < 0 or _first_use(shop, option) == _first_use(shop, model) >= 0
        found = option if shop.machine[option] == shop.machine[model] and is_alike else found
    return found
