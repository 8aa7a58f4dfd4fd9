"""Moves on the order and the options themselves, which need no graph and so suit any rule."""

import math
from typing import NamedTuple

from islands.kernels.carry import Carrier, carry, carry_one
from islands.kernels.core.arrays import Fish, PackedShop
from islands.kernels.core.routes import options_on_route, random_option_on_route
from islands.kernels.core.timing import is_skipped
from islands.kernels.jit import inner, shared, slim
from islands.kernels.local.neighbours import reroute
from islands.kernels.random import Stream, below, uniform
from islands.kernels.side.arrange import is_breach
from islands.kernels.vectors import Floats, Indices, signed
from islands.shop.model import ROUNDING


@slim
class Known(NamedTuple):
    """Of the schedule that moves are tried on, per operation."""

    start: Floats
    end: Floats
    wait: Floats
    cause: Indices
    leader: Indices
    position: Indices
    carrier: Carrier


@slim
class Odds(NamedTuple):
    """Of the kinds of move. Each applies to what those before it leave."""

    critical: float  # That the operation is one that holds up a job whose end counts.
    rerouting: float
    joining: float  # A load, for an operation that can.
    whole_load: float  # For an operation that is in one.
    reassigning: float
    whole_job: float
    again: float  # That a move of a neighbour follows.


@shared
def move(
    shop: PackedShop, fish: Fish, known: Known, operation: int, odds: Odds, stream: Stream
) -> None:
    """The fish is a copy of the known schedule, or one move from it."""
    option = signed(fish.choices[operation])
    takes_loads = shop.side.room[shop.resource[option]] > 0
    if shop.routes.skipping >= 0 and uniform(stream) < odds.rerouting:
        reroute(shop, fish, stream)
    elif takes_loads and uniform(stream) < odds.joining:
        _join(shop, fish, known, operation, stream)
    elif takes_loads and uniform(stream) < odds.whole_load:
        _move_load(shop, fish, known, signed(known.leader[operation]), stream)
    elif uniform(stream) < odds.reassigning and _reassign(shop, fish, operation, stream):
        if uniform(stream) < 0.4:
            _overtake(shop, fish, known, operation, 2 * below(stream, 2) - 1, 1 + _few(stream))
    elif uniform(stream) < odds.whole_job:
        _shift_job(shop, fish, known, operation, stream)
    elif known.cause[operation] != operation and uniform(stream) < 0.5:
        _reverse(shop, fish, known, operation, stream)
    else:
        _overtake(shop, fish, known, operation, 2 * below(stream, 2) - 1, 1 + _few(stream))


@inner
def _few(stream: Stream) -> int:
    return int(-1.5 * math.log(1 - uniform(stream)))


@shared
def holding_up(shop: PackedShop, known: Known, node: int, reach: float, stream: Stream) -> int:
    """An operation on the critical path to the node. With `reach` it passes to other jobs."""
    operation = node if node < shop.operations else _last_before(shop, known, node)
    chosen, met = operation, 0
    while operation >= 0:
        waits = known.cause[operation] != operation or known.leader[operation] != operation
        if waits or uniform(stream) < 0.2:
            met += 1
            chosen = operation if below(stream, met) == 0 else chosen
        if waits and uniform(stream) < reach:
            other = (
                known.cause[operation]
                if known.leader[operation] == operation
                else known.leader[operation]
            )
            operation = signed(other)
        else:
            operation = _last_before(shop, known, operation)
    return chosen if chosen >= 0 else below(stream, shop.operations)


@inner
def _last_before(shop: PackedShop, known: Known, node: int) -> int:
    arcs, last = shop.predecessors, -1
    for arc in range(arcs.first[node], arcs.first[node + 1]):
        other = signed(arcs.to[arc])
        if other < shop.operations and (last < 0 or known.end[other] > known.end[last]):
            last = other
    return last


@inner
def end_of_job(shop: PackedShop, known: Known, job: int) -> float:
    last = _last_before(shop, known, shop.operations + len(shop.clock) + job)
    return float(known.end[last]) if last >= 0 else 0.0


@shared
def at_fault(shop: PackedShop, fish: Fish, known: Known, stream: Stream) -> int:
    """An operation that misses its pin or waits too long, or -1."""
    chosen, met = -1, 0
    for operation in range(shop.operations):
        start = known.start[operation]
        is_late = start > shop.side.pin[operation] * (1 + ROUNDING) or is_breach(
            shop, operation, known.wait[operation], start
        )
        if is_late and not is_skipped(shop.routes, fish.choices, operation):
            met += 1
            chosen = operation if below(stream, met) == 0 else chosen
    return chosen


@shared
def close_up(shop: PackedShop, fish: Fish, known: Known, operation: int, stream: Stream) -> None:
    """Let nothing come between it and the operation before it."""
    earlier = _last_before(shop, known, operation)
    if earlier < 0:
        return
    source, target = signed(known.position[operation]), signed(known.position[earlier])
    if uniform(stream) < 0.5:
        _carry_one(shop, fish, known, source, target + 1)
    else:
        _carry_one(shop, fish, known, target, source - 1)


@inner
def _reassign(shop: PackedShop, fish: Fish, operation: int, stream: Stream) -> bool:
    current = option = signed(fish.choices[operation])
    for _ in range(3):
        option = (
            random_option_on_route(shop, operation, current, stream)
            if option == current
            else option
        )
    fish.choices[operation] = option
    return option != current


@inner
def _find(fish: Fish, known: Known, operation: int) -> int:
    position = signed(known.position[operation])
    if fish.order[position] != operation:
        position = 0
        while fish.order[position] != operation:
            position += 1
    return position


@inner
def _reverse(shop: PackedShop, fish: Fish, known: Known, operation: int, stream: Stream) -> None:
    """It goes before the one that it waits for, or that one behind it."""
    other = signed(known.cause[operation])
    if uniform(stream) < 0.5:
        _carry_one(
            shop,
            fish,
            known,
            _find(fish, known, operation),
            _find(fish, known, signed(known.leader[other])),
        )
    else:
        _carry_one(shop, fish, known, _find(fish, known, other), _find(fish, known, operation))


@inner
def _passing(shop: PackedShop, fish: Fish, known: Known, source: int, step: int, count: int) -> int:
    """The position past so many loads or operations that need the same machine or person."""
    operation, target, found = signed(fish.order[source]), source, source
    option, last = signed(fish.choices[operation]), signed(known.leader[operation])
    while 0 <= target + step < shop.operations:
        target += step
        other = signed(fish.order[target])
        if _compete(shop, option, signed(fish.choices[other])):
            count -= known.leader[other] != last
            if count < 0:
                break
            found, last = target, signed(known.leader[other])
            if count == 0 and shop.side.room[shop.resource[fish.choices[other]]] == 0:
                break
    return found


@inner
def _compete(shop: PackedShop, one: int, other: int) -> bool:
    uses = shop.uses
    if shop.resource[one] == shop.resource[other]:
        return True
    have_uses = uses.first[one] < uses.first[one + 1] and uses.first[other] < uses.first[other + 1]
    return bool(have_uses and uses.to[uses.first[one]] == uses.to[uses.first[other]])


@inner
def _overtake(
    shop: PackedShop, fish: Fish, known: Known, operation: int, step: int, count: int
) -> None:
    source = _find(fish, known, operation)
    _carry_one(shop, fish, known, source, _passing(shop, fish, known, source, step, count))


@inner
def _shift_job(shop: PackedShop, fish: Fish, known: Known, operation: int, stream: Stream) -> None:
    """All of it from this operation on, or up to it, by as many positions each."""
    source, step = _find(fish, known, operation), 2 * below(stream, 2) - 1
    distance = _passing(shop, fish, known, source, step, 1 + 2 * _few(stream)) - source
    job, is_whole, last = shop.job[operation], uniform(stream) < 0.5, shop.operations - 1
    for turn in range(shop.operations if distance else 0):
        position = last - turn if step > 0 else turn
        if shop.job[fish.order[position]] == job and (is_whole or position >= source):
            _carry_one(shop, fish, known, position, min(last, max(0, position + distance)))


@inner
def _with_team(shop: PackedShop, operation: int, current: int, team: int) -> int:
    """Its option for that team, or -1. Of two twins, the one that may lengthen a load."""
    first, end = options_on_route(shop.first_option, shop.routes, operation, current)
    found = -1
    for option in range(first, end):
        found = option if shop.side.team[option] == team else found
    return found


@inner
def _join(shop: PackedShop, fish: Fish, known: Known, operation: int, stream: Stream) -> None:
    """A nearby load of its recipe, or one of that load's operations takes its place."""
    side, source, step = shop.side, _find(fish, known, operation), 2 * below(stream, 2) - 1
    count, target, found = 1 + _few(stream), source, -1
    while count and 0 <= target + step < shop.operations:
        target += step
        other = signed(fish.order[target])
        if (
            side.recipe[other] == side.recipe[operation]
            and known.leader[other] == other != known.leader[operation]
        ):
            own = signed(fish.choices[other])
            if (
                side.room[shop.resource[own]] > 0
                and _with_team(shop, operation, signed(fish.choices[operation]), side.team[own])
                >= 0
            ):
                count, found = count - 1, target
    if found < 0:
        _overtake(shop, fish, known, operation, step, 1)
        return
    leader, former = signed(fish.order[found]), signed(fish.choices[operation])
    resource, last, filled, member, members = (
        shop.resource[fish.choices[leader]],
        found,
        0.0,
        leader,
        0,
    )
    for position in range(found, shop.operations):
        other = signed(fish.order[position])
        if known.leader[other] == leader:
            last, filled, members = position, filled + side.size[other], members + 1
            member = other if below(stream, members) == 0 else member
        elif shop.resource[fish.choices[other]] == resource:
            break
    fish.choices[operation] = _with_team(shop, operation, former, side.team[fish.choices[leader]])
    back = _with_team(shop, member, signed(fish.choices[member]), side.team[former])
    if filled + side.size[operation] > side.room[resource] * (1 + ROUNDING) and back >= 0:
        fish.choices[member], place = back, _find(fish, known, member)
        _carry_one(shop, fish, known, source, place)
        _carry_one(shop, fish, known, _find(fish, known, member), source)
        return
    earlier = _last_before(shop, known, operation)
    is_late = earlier >= 0 and known.end[earlier] > known.start[leader]
    goes_first = is_late or uniform(stream) < 0.3
    # A load on another machine may have operations on both sides of this one.
    target = found - (found > source) if goes_first else last + (last < source)
    _carry_one(shop, fish, known, source, target)
    if goes_first:
        fish.choices[leader] = _with_team(
            shop, leader, signed(fish.choices[leader]), side.team[fish.choices[leader]]
        )


@inner
def _move_load(shop: PackedShop, fish: Fish, known: Known, leader: int, stream: Stream) -> None:
    """To another team, or past its neighbours, or both."""
    first = last = _find(fish, known, leader)
    resource = shop.resource[fish.choices[leader]]
    changes_team = uniform(stream) < 0.4 and _reassign(shop, fish, leader, stream)
    known.carrier.marked[leader] = True
    for position in range(first + 1, shop.operations):
        other = signed(fish.order[position])
        if known.leader[other] == leader:
            option = _with_team(
                shop, other, signed(fish.choices[other]), shop.side.team[fish.choices[leader]]
            )
            fish.choices[other] = option if option >= 0 else fish.choices[other]
            known.carrier.marked[other], last = True, position
        elif shop.resource[fish.choices[other]] == resource:
            break
    step, count = 2 * below(stream, 2) - 1, _few(stream) + (not changes_team)
    source, edge = (first, last) if step > 0 else (last, first)
    carry(
        shop,
        fish.order,
        known.carrier,
        source,
        _passing(shop, fish, known, edge, step, count) if count else edge,
    )


@inner
def _carry_one(shop: PackedShop, fish: Fish, known: Known, source: int, target: int) -> None:
    carry_one(shop, fish.order, known.carrier, source, target)
