"""Making an order for given machines: no resource waits while an operation does."""

from typing import NamedTuple

import numpy as np

from islands.kernels import tuning
from islands.kernels.build.heap import pop, push, raise_to_top
from islands.kernels.core.arrays import Fish, PackedShop, setup_time
from islands.kernels.core.place import first_worked, place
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
    woken: Indices  # Room for the resources that an event touches.


def dispatch_effort(shop: PackedShop) -> int:
    return 70 * shop.operations


def dispatch(shop: PackedShop, fish: Fish, urgency: Floats, setup_aversion: float) -> Floats:
    """Fill in the order. A free resource takes the most urgent operation of those waiting.

    Each tick of setup takes `setup_aversion` off an operation's urgency. Returns each one's end.
    """
    count, resources, nodes = shop.operations, len(shop.clock), len(shop.fixed_end)
    state = _Queues(
        urgency=np.ascontiguousarray(urgency, float),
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
        woken=np.empty(nodes + len(shop.successors.to), np.uint32),
    )
    _dispatch(shop, fish, state, float(setup_aversion))
    return state.end[:count]


@frugal_kernel
def _dispatch(shop: PackedShop, fish: Fish, state: _Queues, aversion: float) -> None:
    count, links, pending, started = shop.operations, shop.successors, 0, 0
    for node in range(count, len(state.end)):
        push(state.events, 0, pending, node, state.earliness)
        pending += 1
    while pending:
        # All that happens at one time is taken in before any resource chooses.
        now, woken = -state.earliness[state.events[0]], 0
        while pending and state.earliness[state.events[0]] >= -now:
            node, pending = pop(state.events, 0, pending, state.earliness), pending - 1
            resource = shop.resource[fish.choices[node]] if node < count else node - count
            if resource < len(state.busy):
                state.busy[resource], state.woken[woken], woken = False, resource, woken + 1
            if node >= count and state.earliness[node] < -state.end[node]:
                continue  # The end of a pause.
            for link in range(links.first[node], links.first[node + 1]):
                operation = links.to[link]
                if operation >= count:
                    continue
                state.ready[operation] = max(state.ready[operation], state.end[node])
                state.unmet[operation] -= 1
                if not state.unmet[operation]:
                    resource = shop.resource[fish.choices[operation]]
                    base, size = state.first[resource], state.waiting[resource]
                    push(state.queues, base, size, operation, state.urgency)
                    state.waiting[resource] += 1
                    state.woken[woken], woken = resource, woken + 1
        for index in range(woken):
            resource = state.woken[index]
            if state.busy[resource] or not state.waiting[resource]:
                continue
            node, resumes = count + resource, first_worked(shop.clocks, shop.clock[resource], now)
            if now * (1 + ROUNDING) < resumes < shop.clocks.never:
                state.earliness[node] = -resumes  # More urgent work may come during the pause.
            else:
                node = _start_next(shop, fish, state, resource, aversion)
                fish.order[started], started = node, started + 1
            state.busy[resource] = True
            push(state.events, 0, pending, node, state.earliness)
            pending += 1


@inner
def _start_next(
    shop: PackedShop, fish: Fish, state: _Queues, resource: int, aversion: float
) -> int:
    base, size, last = state.first[resource], state.waiting[resource], state.last[resource]
    if shop.setups.exist:
        chosen, most = 0, -np.inf
        for candidate in range(min(size, tuning.CONSIDERED)):
            other = state.queues[base + candidate]
            worth = state.urgency[other] - aversion * setup_time(shop.setups, resource, last, other)
            if worth > most:
                chosen, most = candidate, worth
        raise_to_top(state.queues, base, chosen)
    operation = pop(state.queues, base, size, state.urgency)
    setup = setup_time(shop.setups, resource, last, operation)
    work = shop.time[fish.choices[operation]]
    ready, free = state.ready[operation], state.end[last]
    end = place(shop.clocks, shop.clock[resource], ready, free, setup, work, False)[1]
    state.end[operation], state.earliness[operation] = end, -end
    state.waiting[resource], state.last[resource] = size - 1, operation
    return signed(operation)
