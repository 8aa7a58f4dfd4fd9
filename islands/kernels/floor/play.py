"""The floor's one loop, for a rule or a list, and at planned or drawn times.

An operation is queued as soon as its last predecessor starts, when its ready time is known. The
resource whose turn comes first looks at its queue, and starts something or puts its turn off.
"""

import math

import numpy as np

from islands.kernels.arrays import PackedShop, setup_time
from islands.kernels.construct.heap import pop, push
from islands.kernels.floor.choice import ANY_OTHER, NO_OTHER, SAME_LIST, Floor, Policy, best_start
from islands.kernels.floor.day import (
    STARTED,
    Day,
    WorkList,
    admitted,
    begin_day,
    end_day,
    is_unbroken,
    note_start,
    ready_time,
    row_of,
    run_load,
    take_parts,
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
from islands.kernels.links import Links
from islands.kernels.timing.demanding import amount_of, has_demands
from islands.kernels.timing.place import finish, first_fit, is_skipped, own_uses
from islands.kernels.timing.routes import options_on_route
from islands.kernels.vectors import fill, signed
from islands.shop.model.rules import ROUNDING

_OFFERS = 8  # To a load, for each of the policy's looks.


def new_floor(shop: PackedShop, policy: Policy, work: WorkList, reserved: Links, day: Day) -> Floor:
    count = shop.operations
    queues = new_queues(shop, len(shop.time) if policy.freedom >= SAME_LIST else count)
    of_operations = np.empty(count, np.int64), np.empty(count, np.uint32), np.empty(count)
    clocks = np.zeros((4, len(shop.clocks.closes)))
    return Floor(policy, work, reserved, day, queues, *of_operations, *clocks)


@frugal_kernel
def play(shop: PackedShop, floor: Floor) -> None:
    """A day for each draw of the sample, or one as planned."""
    queues, day = floor.queues, floor.day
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
    queues, policy, work, bounds = floor.queues, floor.policy, floor.work, floor.queues.head
    row = row_of(shop, floor.day, len(work.order))
    fill(bounds, 0)
    for is_counted in range(2):
        for position in range(shop.operations - 1, -1, -1):
            operation = signed(work.order[row + position])
            if len(work.order) > shop.operations:
                work.urgency[operation] = -position
            own = signed(work.choices[operation])
            model = (
                signed(shop.alike.model[operation])
                if own < shop.first_option[operation]
                else operation
            )
            option, end = options_on_route(shop.first_option, shop.routes, model, own)
            is_pinned = shop.side.exist and shop.side.pin[operation] < math.inf
            if policy.freedom == NO_OTHER or (is_pinned and not policy.frees_pins):
                option, end = own, own + 1
            queues.first_slot[operation] = NONE
            while option < end:
                first, queue = option, _queue_of(shop, floor, option)
                while option < end and _queue_of(shop, floor, option) == queue:
                    option = min(end, signed(shop.alike.option_end[option]))
                if policy.freedom == ANY_OTHER or queue == _queue_of(shop, floor, own):
                    slot = bounds[queue] = bounds[queue] + 1 - 2 * is_counted
                    if is_counted:
                        queues.operation[slot], queues.queue[slot] = operation, queue
                        queues.option[slot], queues.end[slot] = first, option
                        queues.sibling[slot] = queues.first_slot[operation]
                        queues.first_slot[operation] = slot
        for queue in range(1, 0 if is_counted else len(bounds)):
            bounds[queue] += bounds[queue - 1]


@inner
def _queue_of(shop: PackedShop, floor: Floor, option: int) -> int:
    resource = shop.resource[option]
    return signed(shop.alike.first[resource] if floor.policy.freedom >= SAME_LIST else resource)


@inner
def _first_free(shop: PackedShop, floor: Floor, queue: int) -> float:
    """When one of the queue's machines is."""
    time, other = floor.day.free[queue], shop.alike.following[queue]
    while other and floor.policy.freedom >= SAME_LIST:
        time, other = min(time, floor.day.free[other]), shop.alike.following[other]
    return float(time)


@inner
def _open(shop: PackedShop, floor: Floor, lane: int) -> int:
    """Returns how many operations wait for no other."""
    arcs, count = shop.predecessors, 0
    begin_day(shop, floor.work, floor.day, lane)
    if not lane or len(floor.work.order) > shop.operations:
        _give_slots(shop, floor)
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
def _take_turn(shop: PackedShop, floor: Floor, queue: int, now: float) -> None:
    queues, day, first = floor.queues, floor.day, floor.day.counts[STARTED]
    best = best_start(shop, floor, queue, now)
    if not keeps_turn(queues, best.time, best.worth):
        set_turn(queues, queue, best.time, best.worth)
        if best.time > now or queues.winner[ROOT] != queue:
            return
    if len(floor.work.start) and _is_put_off(shop, floor, best.operation, best.option, now):
        return
    _begin(shop, day, best.operation, best.option, now)
    if shop.side.exist and shop.side.room[queue] > 0:
        _fill_load(shop, floor, queue, first, now)
    for position in range(first, day.counts[STARTED]):
        dequeue(queues, signed(day.order[position]))
    # In a draw no time is got back. A plan starts work as early as its replay will.
    is_now = day.sample.size or is_unbroken(shop, floor.work, day, best.operation)
    run_load(shop, floor.work, day, first, now if is_now else 0.0)
    time, worth = math.inf, -math.inf
    if queues.size[queue]:
        head = queues.operation[queues.head[queue]]
        time, worth = max(now, _first_free(shop, floor, queue)), floor.work.urgency[head]
    set_turn(queues, queue, time, worth)
    for position in range(first, day.counts[STARTED] if len(shop.side.demands.has_any) else first):
        _wake_takers(shop, floor, signed(day.order[position]))


@inner
def _begin(shop: PackedShop, day: Day, operation: int, option: int, now: float) -> None:
    note_start(day, operation, option)
    if has_demands(shop, day.choices, operation):
        take_parts(shop, day, operation, now)


@shared
def _wake_takers(shop: PackedShop, floor: Floor, operation: int) -> None:
    """Work that waits for what this one yields can be looked at again when it ends."""
    items, queues, end = shop.side.demands.items, floor.queues, floor.day.end[operation]
    for entry in range(items.yields.first[operation], items.yields.first[operation + 1]):
        item = items.yields.item[entry]
        for link in range(items.takers.first[item], items.takers.first[item + 1]):
            taker = items.takers.to[link]
            slot, urgency = queues.first_slot[taker], floor.work.urgency[taker]
            while slot != NONE:
                queue = signed(queues.queue[slot])
                if queues.size[queue] and beats_turn(queues, queue, end, urgency):
                    set_turn(queues, queue, end, urgency)
                slot = queues.sibling[slot]


@shared
def _is_put_off(shop: PackedShop, floor: Floor, operation: int, option: int, now: float) -> bool:
    """If it is planned for later, it gets what keeps it until then."""
    work, day, resource = floor.work, floor.day, shop.resource[option]
    planned, own, time = work.start[operation], signed(work.choices[operation]), shop.time[option]
    setup = setup_time(shop.setups, resource, day.last[resource], operation)
    is_alone = option == own and shop.uses.first[own] == shop.uses.first[own + 1]
    set_up = finish(shop.clocks, shop.clock[resource], day.free[resource], setup)
    if max(now, set_up * is_alone) * (1 + ROUNDING) >= planned or planned >= shop.clocks.never:
        return False
    may_wait = work.may_wait[operation] and not work.unbroken[operation]
    if (
        may_wait
        and first_fit(shop, option, now, time) > now
        and _fits_as_planned(shop, work, operation)
    ):
        work.unbroken[operation] = True
    else:
        work.hold[operation] = day.end[operation] = planned
    return True


@inner
def _fits_as_planned(shop: PackedShop, work: WorkList, operation: int) -> bool:
    own, start = signed(work.choices[operation]), work.start[operation]
    return bool(first_fit(shop, own, start, shop.time[own]) == start)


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
    hold = floor.work.hold[row_of(shop, day, len(floor.work.hold)) + operation]
    day.end[operation] = max(day.end[operation], hold)
    slot = queues.first_slot[operation]
    while slot != NONE:
        queue = signed(queues.queue[slot])
        enqueue(queues, queue, slot)
        time = max(day.end[operation], _first_free(shop, floor, queue))
        if beats_turn(queues, queue, time, urgency):
            set_turn(queues, queue, time, urgency)
        slot = queues.sibling[slot]


@inner
def _fill_load(shop: PackedShop, floor: Floor, queue: int, first: int, now: float) -> None:
    """With the ready work in its queue that fits, the most urgent first."""
    side, day, queues, leader = shop.side, floor.day, floor.queues, signed(floor.day.order[first])
    option = day.choices[leader]
    room, slot = side.room[queue] * (1 + ROUNDING) - side.size[leader], queues.head[queue]
    for rank in range(min(queues.size[queue], _OFFERS * floor.policy.looks)):
        slot = next_queued(queues, slot) if rank else slot
        other = signed(queues.operation[slot])
        fits = side.size[other] <= room and side.recipe[other] == side.recipe[leader]
        # Its slots in one queue stand side by side, so one that has joined is the last to start.
        has_started = other == leader or other == day.order[day.counts[STARTED] - 1]
        if not fits or has_started or day.end[other] > now:
            continue
        # Of two twins, the later may lengthen a load.
        begin, end = options_on_route(shop.first_option, shop.routes, other, day.choices[other])
        for own in range(end - 1, begin - 1, -1):
            is_brief = shop.time[own] / floor.policy.lengthening <= shop.time[option]
            if (
                side.team[own] == side.team[option]
                and is_brief
                and (
                    not has_demands(shop, day.choices, other)
                    or _may_join(shop, day, other, own, option, now)
                )
                and _has_tools(shop, day, own, first, now)
            ):
                if not (len(floor.work.start) and _is_put_off(shop, floor, other, own, now)):
                    _begin(shop, day, other, own, now)
                    room -= side.size[other]
                break


@inner
def _may_join(
    shop: PackedShop, day: Day, operation: int, own: int, leading: int, now: float
) -> bool:
    """An unbroken load fits as it is, and so may not grow longer."""
    attended = shop.side.attended
    is_longer = shop.time[own] > shop.time[leading] or attended[own] > attended[leading]
    if is_longer and shop.side.demands.crews.unbroken[operation]:
        return False
    return admitted(shop, day, operation, own, now) <= now * (1 + ROUNDING)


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
                spare -= amount_of(shop, other) * (uses.to[other] == pool)
        if spare < amount_of(shop, use):
            return False
    return True
