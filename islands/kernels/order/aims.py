"""Moves that need a replay's times: on the critical path, at a fault, of loads and crews."""

from typing import NamedTuple

from islands.kernels.arrays import PackedShop
from islands.kernels.jit import inner, shared, slim
from islands.kernels.order.moves import either_way, few, past, reassign
from islands.kernels.order.walk import Walk, assign, carry, find
from islands.kernels.random import Stream, below, uniform
from islands.kernels.timing.crews import crew_size, options_beside
from islands.kernels.timing.place import first_worked, is_breach, is_skipped, misses_pin
from islands.kernels.timing.routes import options_on_route
from islands.kernels.vectors import Floats, Indices, signed
from islands.shop.model.rules import ROUNDING

_FURTHER = 1.5  # Loads, beyond the nearest.
_NAMING, _FREEING = 0.2, 0.5  # Of the moves of an operation with a crew.


@slim
class Known(NamedTuple):
    """Of the kept schedule, per operation, as in `Arrangement`."""

    start: Floats
    end: Floats
    wait: Floats
    cause: Indices


@shared
def holding_up(
    shop: PackedShop, walk: Walk, known: Known, node: int, reach: float, stream: Stream
) -> int:
    """An operation on the critical path to the node. With `reach` it passes to other jobs."""
    operation = node if node < shop.operations else last_before(shop, known, node)
    chosen, met = operation, 0
    while operation >= 0:
        leader = signed(walk.leader[operation])
        awaited = signed(known.cause[operation]) if leader == operation else leader
        if awaited != operation or uniform(stream) < 0.2:
            met += 1
            chosen = operation if below(stream, met) == 0 else chosen
        passes = awaited != operation and uniform(stream) < reach
        operation = awaited if passes else last_before(shop, known, operation)
    return chosen if chosen >= 0 else below(stream, shop.operations)


@shared
def last_before(shop: PackedShop, known: Known, node: int) -> int:
    """Its predecessor that ends last, or -1."""
    arcs, last = shop.predecessors, -1
    for arc in range(arcs.first[node], arcs.first[node + 1]):
        other = signed(arcs.to[arc])
        if other < shop.operations and (last < 0 or known.end[other] > known.end[last]):
            last = other
    return last


@inner
def at_fault(shop: PackedShop, walk: Walk, known: Known, stream: Stream) -> int:
    """An operation that misses its pin or waits too long, or -1."""
    chosen, met = -1, 0
    for operation in range(shop.operations):
        start, wait = known.start[operation], known.wait[operation]
        is_late = misses_pin(shop, operation, start) or is_breach(shop, operation, wait, start)
        if is_late and not is_skipped(shop.routes, walk.choices, operation):
            met += 1
            chosen = operation if below(stream, met) == 0 else chosen
    return chosen


@inner
def close_up(shop: PackedShop, walk: Walk, known: Known, operation: int, stream: Stream) -> None:
    """Let nothing come between it and the operation before it."""
    earlier = last_before(shop, known, operation)
    if earlier >= 0:
        source, target = find(walk, operation), find(walk, earlier)
        if uniform(stream) < 0.5:
            carry(shop, walk, source, target + 1)
        else:
            carry(shop, walk, target, source - 1)


@inner
def reverse(shop: PackedShop, walk: Walk, known: Known, operation: int, stream: Stream) -> None:
    """It goes before the one that it waits for, or that one behind it."""
    other = signed(known.cause[operation])
    if uniform(stream) < 0.5:
        carry(shop, walk, find(walk, operation), find(walk, signed(walk.leader[other])))
    else:
        carry(shop, walk, find(walk, other), find(walk, operation))


@shared
def change_crew(shop: PackedShop, walk: Walk, known: Known, operation: int, stream: Stream) -> bool:
    """Returns whether it has named a crewmate. Otherwise it may leave them to whoever is free."""
    option, lot = signed(walk.choices[operation]), uniform(stream)
    first, count = (
        signed(shop.side.demands.crews.first[operation]),
        crew_size(shop, operation, option) - 1,
    )
    if count and lot < _NAMING:
        begin, end = options_beside(shop, operation, option)
        other, start = begin + below(stream, end - begin), known.start[operation]
        if first_worked(shop.clocks, shop.work_clock[other], start) <= start:
            walk.crewmates[first + below(stream, count)] = other + 1
            return True
    for place in range(first, first + count if lot > 1 - _FREEING else first):
        walk.crewmates[place] = 0
    return False


@shared
def _beside(shop: PackedShop, walk: Walk, operation: int, model: int) -> int:
    """Its option with that option's team, or -1. Of two twins, the one that may lengthen a load."""
    first, end = options_on_route(
        shop.first_option, shop.routes, operation, walk.choices[operation]
    )
    found = -1
    for option in range(first, end):
        found = option if shop.side.team[option] == shop.side.team[model] else found
    return found


@inner
def join_load(shop: PackedShop, walk: Walk, known: Known, operation: int, stream: Stream) -> None:
    """A nearby one of its recipe, or one of that load's operations takes its place."""
    side, source, step = shop.side, find(walk, operation), either_way(stream)
    found = _nearby_load(shop, walk, source, step, 1 + few(stream, _FURTHER))
    if found < 0:
        carry(shop, walk, source, past(shop, walk, source, step, 1))
        return
    leader, former = signed(walk.order[found]), signed(walk.choices[operation])
    option = signed(walk.choices[leader])
    last, filled, member, members = found, side.size[operation], leader, 0
    for position in range(found, shop.operations):
        other = signed(walk.order[position])
        if walk.leader[other] == leader:
            last, filled, members = position, filled + side.size[other], members + 1
            member = other if below(stream, members) == 0 else member
        elif shop.resource[walk.choices[other]] == shop.resource[option]:
            break
    assign(walk, operation, _beside(shop, walk, operation, option))
    back = _beside(shop, walk, member, former)
    if filled > side.room[shop.resource[option]] * (1 + ROUNDING) and back >= 0:
        assign(walk, member, back)
        carry(shop, walk, source, find(walk, member))
        carry(shop, walk, find(walk, member), source)
        return
    earlier = last_before(shop, known, operation)
    is_late = earlier >= 0 and known.end[earlier] > known.start[leader]
    # A load on another machine may have operations on both sides of this one.
    if is_late or uniform(stream) < 0.3:
        carry(shop, walk, source, found - (found > source))
        assign(walk, leader, _beside(shop, walk, leader, option))
    else:
        carry(shop, walk, source, last + (last < source))


@inner
def _nearby_load(shop: PackedShop, walk: Walk, source: int, step: int, count: int) -> int:
    """The position of the first of a load that the operation may join, or -1."""
    side, operation, target, found = shop.side, signed(walk.order[source]), source + step, -1
    while count and 0 <= target < shop.operations:
        other, own = signed(walk.order[target]), signed(walk.choices[walk.order[target]])
        leads = walk.leader[other] == other != walk.leader[operation]
        is_alike = (
            side.recipe[other] == side.recipe[operation] and side.room[shop.resource[own]] > 0
        )
        if leads and is_alike and _beside(shop, walk, operation, own) >= 0:
            count, found = count - 1, target
        target += step
    return found


@inner
def move_load(shop: PackedShop, walk: Walk, leader: int, stream: Stream) -> None:
    """To another team, or past its neighbours, or both."""
    first = last = find(walk, leader)
    resource = shop.resource[walk.choices[leader]]
    changes_team = uniform(stream) < 0.4 and reassign(shop, walk, leader, stream)
    walk.marked[leader] = True
    for position in range(first + 1, shop.operations):
        other = signed(walk.order[position])
        if walk.leader[other] == leader:
            option = _beside(shop, walk, other, signed(walk.choices[leader]))
            if option >= 0:
                assign(walk, other, option)
            walk.marked[other], last = True, position
        elif shop.resource[walk.choices[other]] == resource:
            break
    step, count = either_way(stream), few(stream, _FURTHER) + (not changes_team)
    source, edge = (first, last) if step > 0 else (last, first)
    carry(shop, walk, source, past(shop, walk, edge, step, count) if count else edge)
