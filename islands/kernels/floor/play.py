"""The floor's one loop, for a rule or a list, and at planned or drawn times.

An operation is queued as soon as its last predecessor starts, when its ready time is known. The
resource whose turn comes first looks at its queue, and starts something or puts its turn off.
"""

import math

import numpy as np

from islands.kernels.arrays import Links, PackedShop
from islands.kernels.construct.heap import pop, push
from islands.kernels.floor.choice import ANY_OTHER, NO_OTHER, Floor, Policy, best_start
from islands.kernels.floor.day import (
    STARTED,
    Day,
    WorkList,
    begin_day,
    end_day,
    note_start,
    ready_time,
    run_load,
)
from islands.kernels.floor.queues import (
    NONE,
    ROOT,
    beats_turn,
    clear_turns,
    dequeue,
    enqueue,
    keeps_turn,
    new_queues,
    next_queued,
    next_turn,
    set_turn,
)
from islands.kernels.jit import frugal_kernel, inner, shared
from islands.kernels.timing.place import is_skipped, own_uses
from islands.kernels.timing.routes import options_on_route
from islands.kernels.vectors import fill, signed
from islands.shop.model.rules import ROUNDING

_OFFERS = 8  # To a load, for each of the policy's looks.


def new_floor(shop: PackedShop, policy: Policy, work: WorkList, reserved: Links, day: Day) -> Floor:
    count = shop.operations
    queues = new_queues(shop, len(shop.time) if policy.freedom == ANY_OTHER else count)
    of_operations = np.empty(count, np.int64), np.empty(count, np.uint32), np.empty(count)
    clocks = np.zeros((3, len(shop.clocks.closes)))
    return Floor(policy, work, reserved, day, queues, *of_operations, *clocks)


@frugal_kernel
def play(shop: PackedShop, floor: Floor) -> None:
    """A day for each draw of the sample, or one as planned."""
    queues, day = floor.queues, floor.day
    _give_slots(shop, floor)
    for lane in range(max(1, day.sample.size)):
        unreleased = _open(shop, floor, lane)
        while day.counts[STARTED] < shop.operations:
            resource, first = queues.winner[ROOT], day.counts[STARTED]
            now = next_turn(queues)
            if unreleased and -floor.earliness[floor.unreleased[0]] <= now:
                _arrive(shop, floor, pop(floor.unreleased, 0, unreleased, floor.earliness))
                unreleased -= 1
            else:
                _take_turn(shop, floor, resource, now)
            _pass_on(shop, floor, first)
        end_day(shop, day)


@inner
def _give_slots(shop: PackedShop, floor: Floor) -> None:
    """The first pass counts each queue's slots. The second hands them out, from the last."""
    queues, policy, bounds = floor.queues, floor.policy, floor.queues.head
    fill(bounds, 0)
    for is_counted in range(2):
        for position in range(shop.operations - 1, -1, -1):
            operation = signed(floor.work.order[position])
            own = signed(floor.work.choices[operation])
            option, end = options_on_route(shop.first_option, shop.routes, operation, own)
            is_pinned = shop.side.exist and shop.side.pin[operation] < math.inf
            if policy.freedom == NO_OTHER or (is_pinned and not policy.frees_pins):
                option, end = own, own + 1
            queues.first_slot[operation] = NONE
            while option < end:
                first, resource = option, shop.resource[option]
                while option < end and shop.resource[option] == resource:
                    option += 1
                if policy.freedom == ANY_OTHER or first <= own < option:
                    slot = bounds[resource] = bounds[resource] + 1 - 2 * is_counted
                    if is_counted:
                        queues.operation[slot], queues.option[slot] = operation, first
                        queues.end[slot], queues.sibling[slot] = (
                            option,
                            queues.first_slot[operation],
                        )
                        queues.first_slot[operation] = slot
        for resource in range(1, 0 if is_counted else len(bounds)):
            bounds[resource] += bounds[resource - 1]


@inner
def _open(shop: PackedShop, floor: Floor, lane: int) -> int:
    """Returns how many operations wait for no other."""
    arcs, count = shop.predecessors, 0
    begin_day(shop, floor.work, floor.day, lane)
    clear_turns(floor.queues)
    for operation in range(shop.operations):
        unmet = 0
        for arc in range(arcs.first[operation], arcs.first[operation + 1]):
            unmet += arcs.to[arc] < shop.operations
        floor.unmet[operation] = unmet
        if not unmet:
            floor.earliness[operation] = -ready_time(shop, floor.day, operation)
            push(floor.unreleased, 0, count, operation, floor.earliness)
            count += 1
    return count


@inner
def _take_turn(shop: PackedShop, floor: Floor, resource: int, now: float) -> None:
    queues, day, first = floor.queues, floor.day, floor.day.counts[STARTED]
    best = best_start(shop, floor, resource, now)
    if not keeps_turn(queues, best.time, best.worth):
        set_turn(queues, resource, best.time, best.worth)
        if best.time > now or queues.winner[ROOT] != resource:
            return
    note_start(day, best.operation, best.option)
    if shop.side.exist and shop.side.room[resource] > 0:
        _fill_load(shop, floor, first, now)
    for position in range(first, day.counts[STARTED]):
        dequeue(shop, queues, signed(day.order[position]))
    # In a draw no time is got back. A plan starts work as early as its replay will.
    run_load(shop, day, first, now if day.sample.size else 0.0)
    time, worth = math.inf, -math.inf
    if queues.size[resource]:
        head = queues.operation[queues.head[resource]]
        time, worth = day.free[resource], floor.work.urgency[head]
    set_turn(queues, resource, time, worth)


@inner
def _pass_on(shop: PackedShop, floor: Floor, position: int) -> None:
    """Tell the successors of all that has started from that position on."""
    arcs, day = shop.successors, floor.day
    while position < day.counts[STARTED]:
        operation, position = day.order[position], position + 1
        for arc in range(arcs.first[operation], arcs.first[operation + 1]):
            other = signed(arcs.to[arc])
            if other < shop.operations:
                floor.unmet[other] -= 1
                if not floor.unmet[other]:
                    _arrive(shop, floor, other)


@shared
def _arrive(shop: PackedShop, floor: Floor, operation: int) -> None:
    """Queue it. If it is skipped, it starts and ends at once."""
    day, queues, urgency = floor.day, floor.queues, floor.work.urgency[operation]
    day.end[operation] = ready_time(shop, day, operation)
    if is_skipped(shop.routes, day.choices, operation):
        note_start(day, operation, signed(day.choices[operation]))
        return
    if len(floor.work.hold):
        day.end[operation] = max(day.end[operation], floor.work.hold[operation])
    slot = queues.first_slot[operation]
    while slot != NONE:
        resource = signed(shop.resource[queues.option[slot]])
        enqueue(queues, resource, slot)
        time = max(day.end[operation], day.free[resource])
        if beats_turn(queues, resource, time, urgency):
            set_turn(queues, resource, time, urgency)
        slot = queues.sibling[slot]


@inner
def _fill_load(shop: PackedShop, floor: Floor, first: int, now: float) -> None:
    """With the ready work in its queue that fits, the most urgent first."""
    side, day, queues, leader = shop.side, floor.day, floor.queues, signed(floor.day.order[first])
    option, resource = day.choices[leader], shop.resource[day.choices[leader]]
    room, slot = side.room[resource] * (1 + ROUNDING) - side.size[leader], queues.head[resource]
    for rank in range(min(queues.size[resource], _OFFERS * floor.policy.looks)):
        slot = next_queued(queues, slot) if rank else slot
        other = signed(queues.operation[slot])
        fits = side.size[other] <= room and side.recipe[other] == side.recipe[leader]
        if not fits or other == leader or day.end[other] > now:
            continue
        # Of two twins, the later may lengthen a load.
        begin, end = options_on_route(shop.first_option, shop.routes, other, day.choices[other])
        for own in range(end - 1, begin - 1, -1):
            is_brief = shop.time[own] / floor.policy.lengthening <= shop.time[option]
            if (
                side.team[own] == side.team[option]
                and is_brief
                and _has_tools(shop, day, own, first, now)
            ):
                note_start(day, other, own)
                room -= side.size[other]
                break


@inner
def _has_tools(shop: PackedShop, day: Day, option: int, first: int, now: float) -> bool:
    """Beside those that the load's members take, who have started from that position on."""
    uses = shop.uses
    for use in range(*own_uses(shop, option)):
        pool, spare = uses.to[use], 0
        for unit in range(pool, pool + shop.units[pool]):
            spare += day.free[unit] <= now
        for position in range(first, day.counts[STARTED]):
            for other in range(*own_uses(shop, signed(day.choices[day.order[position]]))):
                spare -= uses.to[other] == pool
        if spare <= 0:
            return False
    return True
