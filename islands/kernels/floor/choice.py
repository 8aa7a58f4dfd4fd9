"""Which work a resource starts next, and when."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Links, PackedShop, setup_time
from islands.kernels.clocks import runs_until
from islands.kernels.floor.day import Day, WorkList, if_needed
from islands.kernels.floor.queues import NONE, Queues, next_queued
from islands.kernels.jit import inner, shared, slim
from islands.kernels.timing.place import all_free, finish, first_worked, run_on
from islands.kernels.timing.routes import options_on_route
from islands.kernels.vectors import Floats, Indices, Ints, signed
from islands.shop.model.rules import ROUNDING

# Which options an operation may take in place of the one that it was given.
NO_OTHER, SAME_MACHINE, ANY_OTHER = range(3)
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


class Start(NamedTuple):
    time: float
    worth: float  # Of a start that is not now, this and the time are only bounds.
    operation: int
    option: int


@inner
def best_start(shop: PackedShop, floor: Floor, resource: int, now: float) -> Start:
    """The best of the work that can start now. Failing that, a time before which none can."""
    queues, day, policy, slot = floor.queues, floor.day, floor.policy, floor.queues.head[resource]
    best, looks = Start(math.inf, -math.inf, NONE, NONE), policy.looks
    if queues.size[resource] and shop.secondary:
        least = _anyone_can(shop, floor, resource, now)
        if least > now * (1 + ROUNDING):
            return Start(least, floor.work.urgency[queues.operation[slot]], NONE, NONE)
    for rank in range(queues.size[resource]):
        slot = next_queued(queues, slot) if rank else slot
        operation = signed(queues.operation[slot])
        urgency = floor.work.urgency[operation]
        if looks <= 0 or (best.time <= now and urgency <= best.worth):
            break
        if day.end[operation] > now:
            best = _better(best, Start(day.end[operation], urgency, NONE, NONE))
            continue
        if policy.setup_aversion:
            setup = setup_time(shop.setups, resource, day.last[resource], operation)
            urgency -= policy.setup_aversion * setup
        looks, own, first = looks - 1, signed(day.choices[operation]), signed(queues.option[slot])
        end = signed(queues.end[slot])
        for other in range(first - (first <= own < end), end):  # Its own option comes first.
            if best.time <= now and urgency <= best.worth:
                break
            if other != own:
                start = Start(now, urgency, operation, own if other < first else other)
                best, looks = _better(best, _weighed(shop, floor, start)), looks - 1
    return best


@inner
def _better(one: Start, other: Start) -> Start:
    is_better = other.time < one.time or (other.time == one.time and other.worth > one.worth)
    return other if is_better else one


@inner
def _weighed(shop: PackedShop, floor: Floor, start: Start) -> Start:
    """The start as it can be: later, or worth less."""
    (now, worth, operation, option), policy = start, floor.policy
    time = _can_start(shop, floor, option, now)
    time = time if time > now * (1 + ROUNDING) else now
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
    crews = shop.crews
    least = math.inf if crews.first[resource] < crews.first[resource + 1] else now
    for crew in range(crews.first[resource], crews.first[resource + 1]):
        least = min(
            least, max(floor.day.free[crews.use[crew]], _opens(shop, floor, crews.clock[crew], now))
        )
    return least


@inner
def _can_start(shop: PackedShop, floor: Floor, option: int, now: float) -> float:
    """It cannot start sooner."""
    opens = _opens(shop, floor, shop.work_clock[option], now) if shop.time[option] > 0 else now
    return float(all_free(shop, floor.day.free, option, opens, False) if shop.secondary else opens)


@inner
def _opens(shop: PackedShop, floor: Floor, clock: int, now: float) -> float:
    if not floor.asked[clock] <= now < floor.closes[clock]:
        _ask_clock(shop, floor, signed(clock), now)
    return float(floor.opens[clock])


@shared
def _ask_clock(shop: PackedShop, floor: Floor, clock: int, time: float) -> None:
    floor.asked[clock], floor.opens[clock] = time, first_worked(shop.clocks, clock, time)
    floor.closes[clock] = runs_until(shop.clocks, clock, floor.opens[clock])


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
