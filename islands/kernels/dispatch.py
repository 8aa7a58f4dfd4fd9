"""Making a sequence for given machines: no machine waits while a job does."""

import numpy as np

from islands.kernels.arrays import Fish, Floats, Indices, PackedShop
from islands.kernels.jit import inner, kernel


@kernel
def dispatch(shop: PackedShop, fish: Fish, urgency: Floats) -> None:
    """Fill in the sequence. A free machine takes the most urgent operation of those waiting."""
    machines, operations = len(shop.power), len(shop.job)
    # Heaps: one for each machine's waiting operations, side by side, and one of running ones.
    queues, waiting = np.zeros(operations, np.uint32), np.zeros(machines, np.int64)
    queue_start = np.zeros(machines + 1, np.int64)
    running, busy = np.zeros(machines, np.uint32), np.zeros(machines, np.bool_)
    earliness = np.zeros(operations)  # Minus the end, since the heaps give their greatest.
    for option in fish.choices:
        queue_start[shop.machine[option] + 1] += 1
    for k in range(machines):
        queue_start[k + 1] += queue_start[k]
    for operation in shop.first_operation[:-1]:
        k = shop.machine[fish.choices[operation]]
        waiting[k] = _push(queues[queue_start[k] :], waiting[k], operation, urgency)

    to_check, checks = np.arange(machines + 1), machines
    now, started, active = 0.0, 0, 0
    while True:
        for k in to_check[:checks]:
            if waiting[k] and not busy[k]:
                operation = _pop(queues[queue_start[k] :], waiting[k], urgency)
                waiting[k], busy[k] = waiting[k] - 1, True
                fish.sequence[started], started = shop.job[operation], started + 1
                earliness[operation] = -now - shop.time[fish.choices[operation]]
                active = _push(running, active, operation, earliness)
        if not active:
            return
        operation, active = _pop(running, active, earliness), active - 1
        now, checks = -earliness[operation], 1
        to_check[0] = shop.machine[fish.choices[operation]]
        busy[to_check[0]] = False
        if operation + 1 < shop.first_operation[shop.job[operation] + 1]:
            k = shop.machine[fish.choices[operation + 1]]
            waiting[k] = _push(queues[queue_start[k] :], waiting[k], operation + 1, urgency)
            to_check[1], checks = k, 2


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
    return int(top)
