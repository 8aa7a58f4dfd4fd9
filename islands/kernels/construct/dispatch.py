"""Scheduling as a foreman would: whatever is free takes the most urgent work that is ready."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.construct.heap import pop, push, raise_to_top
from islands.kernels.construct.ordering import longest_tails
from islands.kernels.core.arrays import Fish, PackedShop, setup_time
from islands.kernels.core.routes import options_on_route
from islands.kernels.core.timing import (
    all_free,
    finish,
    first_free,
    first_worked,
    occupy,
    place,
    ready,
    run_on,
)
from islands.kernels.jit import frugal_kernel, inner, slim
from islands.kernels.vectors import Flags, Floats, Indices, Ints, offsets, signed
from islands.shop.model import ROUNDING

# Which options an operation may take in place of the one that it was given.
NO_OTHER, SAME_MACHINE, ANY_OTHER = range(3)
_CONSIDERED = 31  # Of the most urgent in a queue: the first five levels of its heap.
_FIRST = 1e4  # In the longest times: more urgency than any aversion takes off.
_MOST_OFFERED = 200  # Of a queue, to a load.
_LONGER = 1.5  # The most by which work that joins a load may lengthen it.
_TIE = 1e-3
_BITS = 62  # A set of secondary resources is kept in so many bits, which several may share.
_NOBODY = 1 << _BITS  # This one is always free.


@slim
class Manner(NamedTuple):
    """How work is given out, beside its urgency."""

    setup_aversion: float = 0.0  # What a tick of setup takes off the urgency.
    freedom: int = NO_OTHER
    # The rest is for ANY_OTHER.
    delay_aversion: float = 0.0  # The same for a tick that is lost to a pause or a slower option.
    # Per operation, or empty: it waits if another option would end it sooner by more than this.
    patience: Floats = np.zeros(0)


@slim
class _Floor(NamedTuple):
    manner: Manner
    # Per operation.
    urgency: Floats
    unmet: Indices  # Predecessors.
    has_begun: Flags
    # Per entry. An operation enters the queue of each primary resource that it may go to.
    operation: Indices
    option: Indices  # Its first one there.
    key: Floats
    queues: Indices  # A heap of entries for each resource, side by side.
    # Per resource.
    first: Indices  # In `queues`.
    waiting: Indices
    last: Indices
    free: Floats
    busy: Flags  # At work or in a pause. A secondary resource's work shows in `free` instead.
    needs: Ints  # A set of which one has to be free for any work to start.
    is_woken: Flags
    woken: Indices  # Room for those that may be idle with work in their queues.
    # Per node.
    end: Floats
    earliness: Floats  # Of its event: minus the time, since heaps give their greatest.
    events: Indices  # A heap of the nodes that are yet to end, to get ready, or to resume.
    sizes: Ints


# In `sizes`. The last is a set that has at least the secondary resources which are free.
_ENTRIES, _WOKEN, _EVENTS, _STARTED, _FREE = range(5)


class _Start(NamedTuple):
    worth: float
    slot: int  # In its resource's queue.
    option: int  # Or -1, if nothing can start.


def dispatch_effort(shop: PackedShop, freedom: int = NO_OTHER) -> int:
    for_options = 15 * len(shop.time) * (freedom == ANY_OTHER)
    return int(shop.operations * (70 + 430 * shop.share_with_uses)) + for_options


def dispatch(shop: PackedShop, fish: Fish, urgency: Floats, manner: Manner) -> Floats:
    """Fill in the order, and change the options as far as allowed. Returns each operation's end."""
    count, resources = shop.operations, len(shop.clock)
    if shop.side.exist:
        urgency = _with_limits(shop, fish, urgency)
    offered = shop.resource if manner.freedom == ANY_OTHER else shop.resource[fish.choices]
    operation, option, queues = np.empty((3, len(offered)), np.uint32)
    floor = _Floor(
        manner=manner,
        urgency=np.fmax(urgency, -1e300),
        unmet=np.diff(shop.predecessors.first[: count + 1]),
        has_begun=np.zeros(count, np.bool_),
        operation=operation,
        option=option,
        key=np.empty(len(offered)),
        queues=queues,
        first=offsets(np.bincount(offered, minlength=resources)),
        waiting=np.zeros(resources, np.uint32),
        last=np.arange(count, count + resources, dtype=np.uint32),
        free=shop.fixed_end[count : count + resources].copy(),
        busy=np.ones(resources, np.bool_),
        needs=np.zeros(resources, np.int64),
        is_woken=np.zeros(resources, np.bool_),
        woken=np.empty(resources, np.uint32),
        end=shop.fixed_end.copy(),
        earliness=-shop.fixed_end,
        events=np.empty(len(shop.fixed_end), np.uint32),
        sizes=np.zeros(5, np.int64),
    )
    _dispatch(shop, fish, floor)
    return floor.end[:count]


def _with_limits(shop: PackedShop, fish: Fish, urgency: Floats) -> Floats:
    """What a pin waits for goes first, then what may wait only so long. Pins get their options."""
    side, top = shop.side, np.ptp(urgency) + _FIRST * shop.time.max()
    urgency = np.add(urgency, top * (side.max_wait < math.inf))
    if (
        is_pinned := (side.pin_option >= 0) & (shop.machine[fish.choices] != shop.routes.skipping)
    ).any():
        fish.choices[is_pinned] = side.pin_option[is_pinned]
        work = shop.time[fish.choices]
        haste = longest_tails(shop, work, np.where(is_pinned, -side.pin - work, -math.inf)) + work
        is_awaited = haste > -math.inf
        urgency[is_awaited] = urgency.max() + top + haste[is_awaited] - haste[is_awaited].min()
    return np.asarray(urgency)


@frugal_kernel
def _dispatch(shop: PackedShop, fish: Fish, floor: _Floor) -> None:
    for node in range(shop.operations, len(floor.end)):
        _announce(floor, node, floor.end[node])
    now = 0.0
    while floor.sizes[_STARTED] < shop.operations:
        may_wait = False  # With no event to come, nothing is worth waiting for.
        if floor.sizes[_EVENTS]:
            now = max(now, -floor.earliness[floor.events[0]])
            may_wait = True
        # All that happens at one time is taken in before any resource chooses.
        while floor.sizes[_EVENTS] and floor.earliness[floor.events[0]] >= -now:
            node = pop(floor.events, 0, floor.sizes[_EVENTS], floor.earliness)
            floor.sizes[_EVENTS] -= 1
            _take_in(shop, fish, floor, node, now)
        while True:
            start = _best_of_all(shop, fish, floor, now, may_wait)
            if start.option < 0:
                break
            _begin(shop, fish, floor, start)


@inner
def _announce(floor: _Floor, node: int, time: float) -> None:
    floor.earliness[node] = -time
    push(floor.events, 0, floor.sizes[_EVENTS], node, floor.earliness)
    floor.sizes[_EVENTS] += 1


@inner
def _take_in(shop: PackedShop, fish: Fish, floor: _Floor, node: int, now: float) -> None:
    """Free the node's resource, and queue what waited for it."""
    count, arcs = shop.operations, shop.successors
    if node < count and not floor.has_begun[node]:
        _enqueue(shop, fish, floor, node)
        return
    resource = node - count
    if node < count:
        option = fish.choices[node]
        resource = signed(shop.resource[option])
        for use in range(shop.uses.first[option], shop.uses.first[option + 1]):
            floor.sizes[_FREE] |= _bit(shop.uses.to[use])
    elif resource < len(floor.busy):
        floor.sizes[_FREE] = -1
    if resource < len(floor.busy):
        floor.busy[resource] = False
        _wake(floor, resource)
    if -floor.earliness[node] > floor.end[node]:
        return  # It was the end of a pause.
    for arc in range(arcs.first[node], arcs.first[node + 1]):
        operation = signed(arcs.to[arc])
        if operation < count:
            floor.unmet[operation] -= 1
            if not floor.unmet[operation]:
                time = ready(shop, fish.choices, floor.end, operation, False)
                floor.end[operation] = time  # Until it begins.
                if time > now:
                    _announce(floor, operation, time)
                else:
                    _enqueue(shop, fish, floor, operation)


@inner
def _enqueue(shop: PackedShop, fish: Fish, floor: _Floor, operation: int) -> None:
    first, end = _allowed(shop, fish, floor, operation)
    own, previous = shop.resource[fish.choices[operation]], -1
    for option in range(first, end):
        resource = signed(shop.resource[option])
        if resource != previous and (floor.manner.freedom == ANY_OTHER or resource == own):
            entry = floor.sizes[_ENTRIES]
            floor.operation[entry], floor.option[entry] = operation, option
            floor.key[entry] = floor.urgency[operation]
            push(floor.queues, floor.first[resource], floor.waiting[resource], entry, floor.key)
            floor.sizes[_ENTRIES] += 1
            floor.waiting[resource] += 1
            _wake(floor, resource)
        previous, use = resource, shop.uses.first[option]
        floor.needs[resource] |= (
            _bit(shop.uses.to[use]) if use < shop.uses.first[option + 1] else _NOBODY
        )


@inner
def _allowed(shop: PackedShop, fish: Fish, floor: _Floor, operation: int) -> tuple[int, int]:
    own = signed(fish.choices[operation])
    if floor.manner.freedom == NO_OTHER or (
        shop.side.exist and shop.side.pin_option[operation] >= 0
    ):
        return own, own + 1
    return options_on_route(shop.first_option, shop.routes, operation, own)


@inner
def _wake(floor: _Floor, resource: int) -> None:
    if not floor.is_woken[resource]:
        floor.is_woken[resource], floor.woken[floor.sizes[_WOKEN]] = True, resource
        floor.sizes[_WOKEN] += 1


@inner
def _bit(resource: int) -> int:
    return 1 << (signed(resource) % _BITS)


@inner
def _best_of_all(shop: PackedShop, fish: Fish, floor: _Floor, now: float, may_wait: bool) -> _Start:
    """Where resources compete for nothing, the first that can start does."""
    best, index = _Start(-math.inf, 0, -1), 0
    compete = shop.secondary > 0 or floor.manner.freedom == ANY_OTHER
    while index < floor.sizes[_WOKEN] and (compete or best.option < 0):
        resource = signed(floor.woken[index])
        if floor.needs[resource] & floor.sizes[_FREE] or not floor.waiting[resource]:
            if not _has_work(floor, resource) or _is_away(shop, floor, resource, now):
                floor.sizes[_WOKEN] -= 1
                floor.is_woken[resource] = False
                floor.woken[index] = floor.woken[floor.sizes[_WOKEN]]
                continue
            if floor.key[floor.queues[floor.first[resource]]] > best.worth:
                start = _best_start(shop, fish, floor, resource, now, best.worth, may_wait)
                best = start if start.option >= 0 else best
        index += 1
    return best


@inner
def _has_work(floor: _Floor, resource: int) -> bool:
    """First drops from the head of its queue what has begun elsewhere."""
    base = floor.first[resource]
    while floor.waiting[resource] and floor.has_begun[floor.operation[floor.queues[base]]]:
        pop(floor.queues, base, floor.waiting[resource], floor.key)
        floor.waiting[resource] -= 1
    return bool(floor.waiting[resource] > 0)


@inner
def _is_away(shop: PackedShop, floor: _Floor, resource: int, now: float) -> bool:
    """In a pause it counts as busy, since more urgent work may come before the pause ends."""
    if not floor.busy[resource]:
        resumes = first_worked(shop.clocks, shop.clock[resource], now)
        if resumes > now * (1 + ROUNDING):
            floor.busy[resource] = True
            _announce(floor, shop.operations + resource, resumes)
    return bool(floor.busy[resource])


@inner
def _best_start(
    shop: PackedShop,
    fish: Fish,
    floor: _Floor,
    resource: int,
    now: float,
    bar: float,
    may_wait: bool,
) -> _Start:
    """Of the most urgent work in the resource's queue, what is worth most and can start now."""
    manner, base, looks = floor.manner, floor.first[resource], _CONSIDERED
    best = _Start(bar, 0, -1)
    for slot in range(min(floor.waiting[resource], _CONSIDERED)):
        entry = floor.queues[base + slot]
        operation, option = signed(floor.operation[entry]), signed(floor.option[entry])
        if looks <= 0 or floor.key[floor.queues[base]] <= best.worth:
            break
        setup = setup_time(shop.setups, resource, floor.last[resource], operation)
        at_best = floor.key[entry] - manner.setup_aversion * setup
        if floor.has_begun[operation] or at_best <= best.worth:
            continue
        end = _allowed(shop, fish, floor, operation)[1]
        while option < end and shop.resource[option] == resource and at_best > best.worth:
            looks -= 1
            if _has_all(shop, floor, option, now) and not (
                shop.side.exist and may_wait and _is_in_the_way(shop, floor, operation, option, now)
            ):
                worth = at_best - _loss(shop, fish, floor, operation, option, now, may_wait)
                best = _Start(worth, slot, option) if worth > best.worth else best
            option += 1
    return best


@inner
def _loss(
    shop: PackedShop,
    fish: Fish,
    floor: _Floor,
    operation: int,
    option: int,
    now: float,
    may_wait: bool,
) -> float:
    """What it takes off the urgency to start by this option. Infinite if the work should wait."""
    manner, own = floor.manner, fish.choices[operation]
    if manner.freedom == NO_OTHER:
        return 0.0
    ends = finish(shop.clocks, shop.work_clock[option], now, shop.time[option])
    if manner.freedom == SAME_MACHINE:  # The soonest end breaks ties, and then its own option.
        return float(_TIE * (ends - now) * (1 + _TIE * (option != own)))
    delay = max(0.0, ends - now - shop.time[own])
    if may_wait and len(manner.patience) and delay > manner.patience[operation]:
        sooner = ends - manner.patience[operation]
        delay = math.inf if _can_end_by(shop, floor, operation, own, now, sooner) else delay
    return float(manner.delay_aversion * delay) if delay < math.inf else delay


@inner
def _has_all(shop: PackedShop, floor: _Floor, option: int, now: float) -> bool:
    """Whether each of the option's secondary resources is to be had now."""
    for use in range(shop.uses.first[option], shop.uses.first[option + 1]):
        unit = first_free(shop.units, floor.free, shop.uses.to[use])
        if floor.free[unit] > now or (shop.time[option] > 0 and _is_away(shop, floor, unit, now)):
            _note_taken(shop, floor, shop.uses.to[use], now)
            return False
    return True


@inner
def _note_taken(shop: PackedShop, floor: _Floor, resource: int, now: float) -> None:
    """Clear its bit, unless a resource that has this bit is free."""
    if floor.sizes[_FREE] & _bit(resource):
        first = shop.queues + (resource - shop.queues) % _BITS
        for other in range(first, shop.queues + shop.secondary, _BITS):
            unit = first_free(shop.units, floor.free, other)
            if floor.free[unit] <= now and not floor.busy[unit]:
                return
        floor.sizes[_FREE] &= ~_bit(resource)


@inner
def _can_end_by(
    shop: PackedShop, floor: _Floor, operation: int, own: int, now: float, time: float
) -> bool:
    """By any option on its route, once that option's resources are free."""
    first, end = options_on_route(shop.first_option, shop.routes, operation, own)
    for option in range(first, end):
        free, work = max(now, floor.free[shop.resource[option]]), shop.time[option]
        start = all_free(shop, floor.free, option, free, False)
        if start + work < time and finish(shop.clocks, shop.work_clock[option], start, work) < time:
            return True
    return False


@inner
def _is_in_the_way(
    shop: PackedShop, floor: _Floor, operation: int, option: int, now: float
) -> bool:
    """Whether it would still hold a resource when a pin needs that."""
    side, resource = shop.side, signed(shop.resource[option])
    if not len(side.reserved.to) or side.pin[operation] < math.inf:
        return False
    clock, first = shop.clock[resource], signed(shop.uses.first[option])
    setup = setup_time(shop.setups, resource, floor.last[resource], operation)
    start = max(now, finish(shop.clocks, clock, floor.free[resource], setup))
    released, end = run_on(
        shop.clocks, clock, shop.work_clock[option], start, shop.time[option], side.attended[option]
    )
    for use in range(first - 1, signed(shop.uses.first[option + 1])):
        own = resource if use < first else signed(shop.uses.to[use])
        for link in range(side.reserved.first[own], side.reserved.first[own + 1]):
            pinned = signed(side.reserved.to[link])
            if side.pin[pinned] >= now and not floor.has_begun[pinned]:
                until = released if use == first and side.attended[option] > 0 else end
                if use < first:
                    until = finish(
                        shop.clocks, clock, end, setup_time(shop.setups, own, operation, pinned)
                    )
                if until > side.pin[pinned]:
                    return True
                break
    return False


@inner
def _begin(shop: PackedShop, fish: Fish, floor: _Floor, start: _Start) -> None:
    option, resource = start.option, signed(shop.resource[start.option])
    base, size, first = floor.first[resource], floor.waiting[resource], floor.sizes[_STARTED]
    raise_to_top(floor.queues, base, start.slot)
    operation = signed(floor.operation[pop(floor.queues, base, size, floor.key)])
    setup = setup_time(shop.setups, resource, floor.last[resource], operation)
    may_start = all_free(shop, floor.free, option, floor.end[operation], False)
    clock, work_clock, free = shop.clock[resource], shop.work_clock[option], floor.free[resource]
    begins, end = place(
        shop.clocks, clock, work_clock, may_start, free, setup, shop.time[option], False
    )
    floor.waiting[resource] = size - 1
    _note_begun(fish, floor, operation, option)
    released = end
    if shop.side.exist:
        work, attended = _fill_load(
            shop, fish, floor, operation, first_worked(shop.clocks, work_clock, begins)
        )
        released, end = run_on(shop.clocks, clock, work_clock, begins, work, attended)
    occupy(shop, floor.free, option, end)
    if released < end:
        person = shop.uses.to[shop.uses.first[option]]
        floor.free[person], floor.busy[person] = released, True
        _announce(floor, shop.operations + person, released)
    for position in range(first, floor.sizes[_STARTED]):
        floor.last[resource] = member = signed(fish.order[position])
        floor.end[member] = end
        _announce(floor, member, end)
    floor.free[resource], floor.busy[resource] = end, True


@inner
def _note_begun(fish: Fish, floor: _Floor, operation: int, option: int) -> None:
    fish.order[floor.sizes[_STARTED]], fish.choices[operation] = operation, option
    floor.has_begun[operation] = True
    floor.sizes[_STARTED] += 1


@inner
def _fill_load(
    shop: PackedShop, fish: Fish, floor: _Floor, leader: int, start: float
) -> tuple[float, float]:
    """With queued work that needs no tools. Returns the load's time, and its attended one."""
    side, option = shop.side, signed(fish.choices[leader])
    resource, work, attended = shop.resource[option], shop.time[option], side.attended[option]
    room = side.room[resource] * (1 + ROUNDING) - side.size[leader]
    for slot in range(min(floor.waiting[resource], _MOST_OFFERED) if room > 0 and work else 0):
        other = signed(floor.operation[floor.queues[floor.first[resource] + slot]])
        fits = side.recipe[other] == side.recipe[leader] and side.size[other] <= room
        if floor.has_begun[other] or not fits or floor.end[other] > start:
            continue
        for own in range(
            signed(shop.first_option[other + 1]) - 1, signed(shop.first_option[other]) - 1, -1
        ):
            has_tools = shop.uses.first[own + 1] - shop.uses.first[own] > (attended > 0)
            if (
                side.team[own] == side.team[option]
                and not has_tools
                and shop.time[own] <= _LONGER * shop.time[option]
            ):
                _note_begun(fish, floor, other, own)
                work, attended = max(work, shop.time[own]), max(attended, side.attended[own])
                room -= side.size[other]
                break
    return work, attended
