"""Making an order for given machines: no resource waits while an operation does."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels import tuning
from islands.kernels.construct.heap import pop, push, raise_to_top
from islands.kernels.core.arrays import Fish, PackedShop, setup_time
from islands.kernels.core.timing import finish, first_worked, place
from islands.kernels.jit import frugal_kernel, inner
from islands.kernels.vectors import Flags, Floats, Indices, offsets, signed, slim
from islands.shop.model import ROUNDING


@slim
class _Queues(NamedTuple):
    urgency: Floats  # Per operation, like the next two.
    ready: Floats
    unmet: Indices  # Predecessors.
    queues: Indices  # A heap for each resource, side by side.
    # Per resource.
    first: Indices  # In `queues`.
    waiting: Indices
    last: Indices
    busy: Flags
    # Per node.
    end: Floats
    earliness: Floats  # Of its event: minus the time, since heaps give their greatest.
    events: Indices  # A heap of the nodes that are yet to end, and of resources that pause.
    woken: Indices  # Room for the resources that an event touches, or that wait for an operator.
    is_woken: Flags  # Per resource.
    aversion: float
    restaff: bool


def dispatch_effort(shop: PackedShop) -> int:
    return (500 if shop.people else 70) * shop.operations


def dispatch(
    shop: PackedShop, fish: Fish, urgency: Floats, setup_aversion: float, restaff: bool = False
) -> Floats:
    """Fill in the order. A free resource takes the most urgent operation of those waiting.

    Each tick of setup takes `setup_aversion` off an operation's urgency. With `restaff`, any free
    operator may take the place of the chosen one. Returns each operation's end.
    """
    count, resources, nodes = shop.operations, len(shop.clock), len(shop.fixed_end)
    state = _Queues(
        urgency=np.fmax(urgency, -1e300),
        ready=np.zeros(count),
        unmet=np.diff(shop.predecessors.first[: count + 1]),
        queues=np.empty(count, np.uint32),
        first=offsets(np.bincount(shop.resource[fish.choices], minlength=resources)),
        waiting=np.zeros(resources, np.uint32),
        last=np.arange(count, count + resources, dtype=np.uint32),
        busy=np.ones(resources, np.bool_),
        end=shop.fixed_end.copy(),
        earliness=-shop.fixed_end,
        events=np.empty(nodes, np.uint32),
        woken=np.empty(resources, np.uint32),
        is_woken=np.zeros(resources, np.bool_),
        aversion=float(setup_aversion),
        restaff=restaff,
    )
    _dispatch(shop, fish, state)
    return state.end[:count]


class _Start(NamedTuple):
    worth: float
    place: int  # In its resource's queue.
    option: int  # Or -1, if nothing can start.
    alarm: float  # When more might, although no work has ended.


@frugal_kernel
def _dispatch(shop: PackedShop, fish: Fish, state: _Queues) -> None:
    count, pending, started, woken, alarm = shop.operations, 0, 0, 0, math.inf
    for node in range(count, len(state.end)):
        push(state.events, 0, pending, node, state.earliness)
        pending += 1
    while started < count:
        # All that happens at one time is taken in before any resource chooses.
        now = min(alarm, -state.earliness[state.events[0]]) if pending else alarm
        while pending and state.earliness[state.events[0]] >= -now:
            node, pending = pop(state.events, 0, pending, state.earliness), pending - 1
            woken = _take_in(shop, fish, state, node, woken)
        while True:
            best, alarm, index = _Start(-math.inf, 0, -1, math.inf), math.inf, 0
            # Machines compete only for operators. Without those, the first that can start does.
            while index < woken and (shop.people or best.option < 0):
                resource = state.woken[index]
                is_idle = not state.busy[resource] and state.waiting[resource] > 0
                if is_idle and _pauses(shop, state, resource, now):
                    push(state.events, 0, pending, count + resource, state.earliness)
                    is_idle, pending = False, pending + 1
                if not is_idle:
                    state.is_woken[resource], woken = False, woken - 1
                    state.woken[index] = state.woken[woken]
                    continue
                start, index = _best_start(shop, fish, state, resource, now, best.worth), index + 1
                best, alarm = start if start.option >= 0 else best, min(alarm, start.alarm)
            if best.option < 0:
                break
            fish.order[started] = node = _begin(shop, fish, state, best)
            push(state.events, 0, pending, node, state.earliness)
            started, pending = started + 1, pending + 1


@inner
def _take_in(shop: PackedShop, fish: Fish, state: _Queues, node: int, woken: int) -> int:
    """Free the node's resources, and queue what waited for it. Returns how many are woken."""
    count, links = shop.operations, shop.successors
    resource = shop.resource[fish.choices[node]] if node < count else node - count
    if node < count:
        state.busy[shop.person[fish.choices[node]]] = False
    if resource < len(state.busy):
        state.busy[resource], woken = False, _wake(state, resource, woken)
    if node >= count and state.earliness[node] < -state.end[node]:
        return woken  # The end of a pause.
    for link in range(links.first[node], links.first[node + 1]):
        operation = links.to[link]
        if operation >= count:
            continue
        state.ready[operation] = max(state.ready[operation], state.end[node])
        state.unmet[operation] -= 1
        if not state.unmet[operation]:
            resource = shop.resource[fish.choices[operation]]
            push(
                state.queues,
                state.first[resource],
                state.waiting[resource],
                operation,
                state.urgency,
            )
            state.waiting[resource] += 1
            woken = _wake(state, resource, woken)
    return woken


@inner
def _pauses(shop: PackedShop, state: _Queues, resource: int, now: float) -> bool:
    """If so, it is busy until the pause ends, during which more urgent work may come."""
    resumes = first_worked(shop.clocks, shop.clock[resource], now)
    if now * (1 + ROUNDING) < resumes < shop.clocks.never:
        state.busy[resource], state.earliness[shop.operations + resource] = True, -resumes
    return bool(state.busy[resource])


@inner
def _wake(state: _Queues, resource: int, woken: int) -> int:
    if state.is_woken[resource]:
        return woken
    state.is_woken[resource], state.woken[woken] = True, resource
    return woken + 1


@inner
def _best_start(
    shop: PackedShop, fish: Fish, state: _Queues, resource: int, now: float, bar: float
) -> _Start:
    """Of the most urgent operations, the one worth most that an operator is there for."""
    base, last, place, chosen, alarm = state.first[resource], state.last[resource], 0, -1, math.inf
    if not (shop.people or shop.setups.exist):
        return _Start(0.0, 0, signed(fish.choices[state.queues[base]]), alarm)
    looks = tuning.CONSIDERED
    for candidate in range(state.waiting[resource]):
        operation = state.queues[base + candidate]
        setup = setup_time(shop.setups, resource, last, operation)
        worth, own, soonest = (
            state.urgency[operation] - state.aversion * setup,
            signed(fish.choices[operation]),
            math.inf,
        )
        first, end, looks = own, own + 1, looks - 1
        if not shop.people and worth > bar:
            bar, place, chosen = worth, candidate, own
        if state.restaff:
            first, end = (
                signed(shop.first_option[operation]),
                signed(shop.first_option[operation + 1]),
            )
        for option in range(first, end if worth > bar else first):
            if shop.resource[option] != resource:
                continue
            looks -= option != own
            if state.busy[shop.person[option]]:
                continue
            clock = shop.work_clock[option]
            resumes = first_worked(shop.clocks, clock, now)
            if resumes > now * (1 + ROUNDING) and shop.time[option] > 0:
                alarm = min(alarm, resumes)
                continue
            ends = finish(shop.clocks, clock, now, shop.time[option])
            if ends < soonest or (ends == soonest and option == own):
                soonest, bar, place, chosen = ends, worth, candidate, option
        if looks <= 0:
            break
    return _Start(bar, place, chosen, alarm)


@inner
def _begin(shop: PackedShop, fish: Fish, state: _Queues, start: _Start) -> int:
    option, resource, person = start.option, shop.resource[start.option], shop.person[start.option]
    base, size, last = state.first[resource], state.waiting[resource], state.last[resource]
    raise_to_top(state.queues, base, start.place)
    operation = pop(state.queues, base, size, state.urgency)
    setup, work = setup_time(shop.setups, resource, last, operation), shop.time[option]
    ready, free = max(state.ready[operation], state.end[state.last[person]]), state.end[last]
    clock, work_clock = shop.clock[resource], shop.work_clock[option]
    end = place(shop.clocks, clock, work_clock, ready, free, setup, work, False)[1]
    state.end[operation], state.earliness[operation], fish.choices[operation] = end, -end, option
    state.waiting[resource] = size - 1
    state.last[resource] = state.last[person] = operation
    state.busy[resource] = state.busy[person] = True
    return signed(operation)
