"""Which work a resource starts next, and when."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, setup_time
from islands.kernels.clocks import runs_until
from islands.kernels.floor.day import (
    Day,
    WorkList,
    admitted,
    crew_time,
    if_needed,
    is_unbroken,
    supplied,
)
from islands.kernels.floor.queues import NONE, Queues, next_queued
from islands.kernels.jit import inner, shared, slim
from islands.kernels.links import Links
from islands.kernels.timing.demanding import has_demands
from islands.kernels.timing.place import all_free, finish, first_fit, first_worked, run_on
from islands.kernels.timing.routes import options_on_route
from islands.kernels.vectors import Floats, Indices, Ints, signed
from islands.shop.model.rules import ROUNDING

# Which options an operation may take in place of the one that it was given.
# With the last two, identical machines share a queue.
NO_OTHER, SAME_MACHINE, SAME_LIST, ANY_OTHER = range(4)
_SOON = 1 / 64  # Of its time: patient work looks again once the better resource has chosen.


@slim
class Policy(NamedTuple):
    """How work is given out, beside its urgency. The defaults are those of a dispatching rule."""

    setup_aversion: float = 0.0  # What a tick of setup takes off the urgency.
    freedom: int = NO_OTHER
    delay_aversion: float = 0.0  # The same for a tick that is lost to a pause or a slower option.
    # Per operation, or empty: it waits if another option would end it sooner by more than this.
    patience: Floats = np.zeros(0)
    looks: int = 40  # At ready operations and their options, for one choice.
    lengthening: float = 1.5  # The most by which work that joins a load may lengthen it.
    frees_pins: bool = False  # A pinned operation has the same freedom as others.


@slim
class Floor(NamedTuple):
    policy: Policy
    work: WorkList
    reserved: Links  # Per resource: the pinned operations that it is kept free for, in their order.
    day: Day
    queues: Queues
    unmet: Ints  # Per operation: predecessors that have not started.
    # A heap of the operations that wait for no other, by minus the time at which they are ready.
    # Queuing them only then keeps weeks of orders out of the queues.
    unreleased: Indices
    earliness: Floats
    # Per clock: the time for which it was last asked when it next works, and that span.
    asked: Floats
    opens: Floats
    closes: Floats
    reopens: Floats


class Start(NamedTuple):
    time: float
    worth: float  # Of a start that is not now, this and the time are only bounds.
    operation: int
    option: int


@inner
def best_start(shop: PackedShop, floor: Floor, queue: int, now: float) -> Start:
    """The best of the work that can start now. Failing that, a time before which none can."""
    queues, day, slot = floor.queues, floor.day, floor.queues.head[queue]
    best, looks = Start(math.inf, -math.inf, NONE, NONE), floor.policy.looks
    if queues.size[queue] and shop.secondary:
        least = _anyone_can(shop, floor, shop.alike.first[queue], now)
        if least > now * (1 + ROUNDING):
            return Start(least, floor.work.urgency[queues.operation[slot]], NONE, NONE)
    room, change = -1.0, math.inf
    for rank in range(queues.size[queue]):
        slot = next_queued(queues, slot) if rank else slot
        operation = signed(queues.operation[slot])
        urgency = floor.work.urgency[operation]
        if looks <= 0 or (best.time <= now and urgency <= best.worth):
            break
        ready = day.end[operation]
        if ready <= now and len(shop.side.demands.items.buyable):
            ready = supplied(shop, day, operation, now)
        if ready > now:
            best = _better(best, Start(ready, urgency, NONE, NONE))
            continue
        # Towards the end of a shift, a long queue may have nothing that fits.
        if rank and shop.secondary and is_unbroken(shop, floor.work, day, operation):
            if room < 0:
                room, change = _room_left(shop, floor, shop.alike.first[queue], now)
            work = shop.alike.least_work[operation]
            # An attended time does not grow with the odds.
            if (work if shop.side.exist else if_needed(shop, day, operation, work)) > room:
                best = _better(best, Start(change, urgency, NONE, NONE))
                continue
        best, looks = _best_of_slot(shop, floor, slot, now, best), looks - 2
    return best


@inner
def _room_left(shop: PackedShop, floor: Floor, resource: int, now: float) -> tuple[float, float]:
    """The longest that anyone who is free can work without a pause; and when others next can."""
    staffing, room, change = shop.staffing, 0.0, math.inf
    for way in range(staffing.first[resource], staffing.first[resource + 1]):
        clock = staffing.clock[way]
        time = max(floor.day.free[staffing.use[way]], _opens(shop, floor, clock, now))
        if time <= now * (1 + ROUNDING):
            time, closes = floor.reopens[clock], floor.closes[clock]
            room = max(room, closes * (1 + ROUNDING) - now if time > closes else math.inf)
        change = min(change, time)
    has_any = staffing.first[resource] < staffing.first[resource + 1] and now < shop.clocks.never
    return room if has_any else math.inf, change


@inner
def _best_of_slot(shop: PackedShop, floor: Floor, slot: int, now: float, best: Start) -> Start:
    """Its own machine comes first. Of others that are alike in all, one free machine is enough."""
    queues, day, operation = floor.queues, floor.day, signed(floor.queues.operation[slot])
    own, end, tried = shop.resource[day.choices[operation]], signed(queues.end[slot]), NONE
    for is_other in range(2):
        following = signed(queues.option[slot])
        while following < end:
            first, following = following, min(end, signed(shop.alike.option_end[following]))
            resource, urgency = shop.resource[first], floor.work.urgency[operation]
            if best.time <= now and urgency <= best.worth:
                return best
            if (resource != own) != is_other or shop.alike.kind[resource] == tried:
                continue
            if day.free[resource] > now:
                best = _better(best, Start(day.free[resource], urgency, NONE, NONE))
                continue
            if floor.policy.setup_aversion and shop.setups.exist:
                setup = setup_time(shop.setups, resource, day.last[resource], operation)
                urgency -= floor.policy.setup_aversion * setup
            else:
                tried = signed(shop.alike.kind[resource])
            best = _best_on(shop, floor, Start(now, urgency, operation, first), following, best)
    return best


@inner
def _best_on(shop: PackedShop, floor: Floor, start: Start, end: int, best: Start) -> Start:
    """Of one machine's options, from the start's to that end. The planned person comes first."""
    now, urgency, operation, first = start
    own = signed(floor.day.choices[operation])
    usual = own if first <= own < end else first
    for other in range(first, end if usual != own else first):
        usual = other if _first_use(shop, other) == _first_use(shop, own) else usual
    for other in range(first - 1, end):
        if best.time <= now and urgency <= best.worth:
            break
        if other != usual:
            option = usual if other < first else other
            best = _better(best, _weighed(shop, floor, Start(now, urgency, operation, option)))
    return best


@inner
def _first_use(shop: PackedShop, option: int) -> int:
    first = shop.uses.first[option]
    return signed(shop.uses.to[first]) if first < shop.uses.first[option + 1] else NONE


@inner
def _better(one: Start, other: Start) -> Start:
    is_better = other.time < one.time or (other.time == one.time and other.worth > one.worth)
    return other if is_better else one


@inner
def _weighed(shop: PackedShop, floor: Floor, start: Start) -> Start:
    """The start as it can be: later, or worth less."""
    (now, worth, operation, option), policy = start, floor.policy
    time = _can_start(shop, floor, option, now)
    if time <= now * (1 + ROUNDING) and has_demands(shop, floor.day.choices, operation):
        time = admitted(shop, floor.day, operation, option, now)
        time = crew_time(shop, floor.work, floor.day, operation, option, time)
    time = time if time > now * (1 + ROUNDING) else now
    if time <= now and is_unbroken(shop, floor.work, floor.day, operation):
        time = _until_it_may_fit(shop, floor, operation, option, now)
    if time <= now and len(floor.reserved.to):
        time = _clear_of_pins(shop, floor, operation, option, now)
    if time <= now and policy.delay_aversion:
        ends = finish(shop.clocks, shop.work_clock[option], now, shop.time[option])
        usual = shop.time[floor.day.choices[operation]] if policy.freedom == ANY_OTHER else 0.0
        delay = max(0.0, ends - now - usual)
        if len(policy.patience) and delay > policy.patience[operation] and ends < shop.clocks.never:
            time = _worth_waiting(shop, floor.day, start, ends - policy.patience[operation])
        worth -= policy.delay_aversion * delay if time <= now else 0.0
    return Start(time, worth, operation, option)


@inner
def _anyone_can(shop: PackedShop, floor: Floor, resource: int, now: float) -> float:
    """Many machines wait for one person, and all but one find that person taken again."""
    staffing = shop.staffing
    least = math.inf if staffing.first[resource] < staffing.first[resource + 1] else now
    for way in range(staffing.first[resource], staffing.first[resource + 1]):
        least = min(
            least,
            max(floor.day.free[staffing.use[way]], _opens(shop, floor, staffing.clock[way], now)),
        )
        if least <= now:
            break
    return least


@inner
def _can_start(shop: PackedShop, floor: Floor, option: int, now: float) -> float:
    """It cannot start sooner."""
    opens = _opens(shop, floor, shop.work_clock[option], now) if shop.time[option] > 0 else now
    return float(all_free(shop, floor.day.free, option, opens, False) if shop.secondary else opens)


@inner
def _until_it_may_fit(
    shop: PackedShop, floor: Floor, operation: int, option: int, now: float
) -> float:
    """Its clock has just been asked."""
    clock, work = shop.work_clock[option], if_needed(shop, floor.day, operation, shop.time[option])
    if now + work <= floor.closes[clock] * (1 + ROUNDING) or now >= shop.clocks.never:
        return now
    runs_alone = shop.side.exist and shop.side.attended[option] < work
    if floor.reopens[clock] > floor.closes[clock] and not runs_alone:
        return float(floor.reopens[clock])
    return first_fit(shop, option, now, work)


@inner
def _opens(shop: PackedShop, floor: Floor, clock: int, now: float) -> float:
    if not floor.asked[clock] <= now < floor.closes[clock]:
        _ask_clock(shop, floor, signed(clock), now)
    return float(floor.opens[clock])


@shared
def _ask_clock(shop: PackedShop, floor: Floor, clock: int, time: float) -> None:
    floor.asked[clock], floor.opens[clock] = time, first_worked(shop.clocks, clock, time)
    floor.closes[clock] = runs_until(shop.clocks, clock, floor.opens[clock])
    closes = min(floor.closes[clock], shop.clocks.never)
    floor.reopens[clock] = first_worked(shop.clocks, clock, closes)


@inner
def _worth_waiting(shop: PackedShop, day: Day, start: Start, sooner: float) -> float:
    """When to look again, if another option can end it by that time; or else now."""
    now, _, operation, option = start
    first, end = options_on_route(shop.first_option, shop.routes, operation, option)
    for other in range(first, end):
        free, work, clock = day.free[shop.resource[other]], shop.time[other], shop.work_clock[other]
        free = all_free(shop, day.free, other, max(now, free), False)
        if free + work < sooner and finish(shop.clocks, clock, free, work) < sooner:
            soon = now * (1 + 2 * ROUNDING) + _SOON * shop.time[option]
            return float(max(soon, first_worked(shop.clocks, clock, free)))
    return now


@inner
def _clear_of_pins(
    shop: PackedShop, floor: Floor, operation: int, option: int, now: float
) -> float:
    """Now, or the time of a more urgent pin that would find a resource still held by it."""
    day, reserved, pins, resource = (
        floor.day,
        floor.reserved,
        shop.side.pin,
        signed(shop.resource[option]),
    )
    clock, first = shop.clock[resource], signed(shop.uses.first[option])
    setup = setup_time(shop.setups, resource, day.last[resource], operation)
    start = max(now, finish(shop.clocks, clock, day.free[resource], setup))
    work, attended = if_needed(shop, day, operation, shop.time[option]), shop.side.attended[option]
    released, end = run_on(shop.clocks, clock, shop.work_clock[option], start, work, attended)
    for use in range(first - 1, signed(shop.uses.first[option + 1])):
        own = resource if use < first else signed(shop.uses.to[use])
        for link in range(reserved.first[own], reserved.first[own + 1]):
            pinned = signed(reserved.to[link])
            is_due = shop.routes.skip[pinned] != day.choices[pinned] and pins[pinned] > now
            if is_due and floor.work.urgency[pinned] > floor.work.urgency[operation]:
                until = released if use == first else end
                if use < first:
                    until = finish(
                        shop.clocks, clock, end, setup_time(shop.setups, own, operation, pinned)
                    )
                if until > pins[pinned]:
                    return float(pins[pinned])
                break
    return now
