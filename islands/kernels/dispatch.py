"""Making a sequence for given machines: no machine waits while a job does."""

import numpy as np

from islands.kernels.arrays import Fish, Floats, Indices, PackedShop, signed
from islands.kernels.floor import (
    Floor,
    Machinery,
    has_setups,
    machinery_of,
    mean_of,
    pause,
    setup_time,
)
from islands.kernels.jit import inner, kernel

_CONSIDERED = 31  # Of the most urgent operations in a queue, for a shorter setup.


def dispatch_effort(shop: PackedShop) -> int:
    return 70 * len(shop.job)


@kernel
def dispatch(shop: PackedShop, fish: Fish, urgency: Floats, setup_aversion: float) -> Floats:
    """Fill in the sequence. A free machine takes the most urgent operation of those waiting.

    Each tick of setup takes `setup_aversion` off an operation's urgency. Returns about when each
    operation ends.
    """
    machines, operations, jobs = len(shop.power), len(shop.job), len(shop.first_operation) - 1
    # Heaps: one for each machine's waiting operations, side by side, and one of coming events.
    # Events are numbered: operations that end, then jobs that arrive, then machines that do.
    queues, waiting = np.zeros(operations, np.uint32), np.zeros(machines, np.int64)
    queue_start = np.zeros(machines + 1, np.int64)
    events, busy = np.zeros(machines + jobs, np.uint32), np.zeros(machines, np.bool_)
    earliness = np.zeros(operations + jobs + machines)  # Minus the time: heaps give their greatest.
    last, pending = np.zeros(machines, np.int64), 0
    machinery = machinery_of(shop.floor)
    _note_arrivals(shop.floor, earliness[operations:])
    for option in fish.choices:
        queue_start[shop.machine[option] + 1] += 1
    for k in range(machines):
        queue_start[k + 1] += queue_start[k]
        busy[k], last[k] = earliness[operations + jobs + k] < 0, operations
    for event in range(operations, len(earliness)):
        if earliness[event] < 0:
            pending = _push(events, pending, event, earliness)
        elif event < operations + jobs:
            operation = signed(shop.first_operation[event - operations])
            k = signed(shop.machine[fish.choices[operation]])
            waiting[k] = _push(queues[queue_start[k] :], waiting[k], operation, urgency)

    to_check, checks = np.arange(machines + 1), machines
    now, started = 0.0, 0
    while True:
        for k in to_check[:checks]:
            if waiting[k] and not busy[k]:
                queue = queues[queue_start[k] :]
                if has_setups(machinery):
                    _promote(machinery, queue, waiting[k], urgency, setup_aversion, k, last[k])
                operation = _pop(queue, waiting[k], urgency)
                work = (
                    setup_time(machinery, k, last[k], operation)
                    + shop.time[fish.choices[operation]]
                )
                earliness[operation] = -now - work - pause(machinery, k, now, work)
                waiting[k], busy[k], last[k] = waiting[k] - 1, True, operation
                fish.sequence[started], started = shop.job[operation], started + 1
                pending = _push(events, pending, operation, earliness)
        if not pending:
            ends = np.zeros(operations)
            for operation in range(operations):
                ends[operation] = -earliness[operation]
            return ends
        event, pending = _pop(events, pending, earliness), pending - 1
        now, checks, arriving = -earliness[event], 0, -1
        if operations <= event < operations + jobs:
            arriving = signed(shop.first_operation[event - operations])
        else:
            ended = event < operations
            to_check[0] = (
                signed(shop.machine[fish.choices[event]]) if ended else event - operations - jobs
            )
            busy[to_check[0]], checks = False, 1
            if ended and event + 1 < shop.first_operation[shop.job[event] + 1]:
                arriving = event + 1
        if arriving >= 0:
            k = signed(shop.machine[fish.choices[arriving]])
            waiting[k] = _push(queues[queue_start[k] :], waiting[k], arriving, urgency)
            to_check[checks], checks = k, checks + 1


@inner
def _note_arrivals(floor: Floor | None, earliness: Floats) -> None:
    if floor is not None:
        for job in range(len(floor.release)):
            earliness[job] = -mean_of(floor.release[job])
        for k in range(len(floor.machinery.free)):
            earliness[len(floor.release) + k] = -mean_of(floor.machinery.free[k])


@inner
def _promote(
    machinery: Machinery | None,
    heap: Indices,
    size: int,
    urgency: Floats,
    aversion: float,
    machine: int,
    last: int,
) -> None:
    """Bring the operation that is most urgent, given its setup, to the top to be popped."""
    place, most = 0, -np.inf
    for candidate in range(min(size, _CONSIDERED)):
        operation = signed(heap[candidate])
        net = urgency[operation] - aversion * setup_time(machinery, machine, last, operation)
        if net > most:
            place, most = candidate, net
    while place > 0:
        parent = (place - 1) >> 1
        heap[place], heap[parent], place = heap[parent], heap[place], parent


@inner
def _push(heap: Indices, size: int, item: int, keys: Floats) -> int:
    place = size
    while place > 0 and keys[heap[(place - 1) >> 1]] < keys[item]:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = item
    return size + 1


@inner
def _pop(heap: Indices, size: int, keys: Floats) -> int:
    top, item, place = heap[0], heap[size - 1], 0
    while 2 * place + 1 < size - 1:
        child = 2 * place + 1
        child += child + 1 < size - 1 and keys[heap[child + 1]] > keys[heap[child]]
        if keys[heap[child]] <= keys[item]:
            break
        heap[place], place = heap[child], child
    heap[place] = item
    return signed(top)
