"""The work that waits at each resource, and which resource chooses next.

Urgencies do not change during a day. So each operation has a fixed *slot* in the queue of each
resource that it may go to, and a queue is a row of bits. Identical machines may all have the first
one's queue. Each resource has a *turn*, before which
it can start nothing, and a bound on what it is worth to start then.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop
from islands.kernels.jit import inner, shared, slim
from islands.kernels.vectors import Indices, Ints, fill

NONE, ROOT = -1, 1
# Any five bits in a row of this number differ from all others, and so tell how far it is shifted.
_DE_BRUIJN = 0x077CB531
_SHIFTS = np.argsort([(_DE_BRUIJN << shift >> 27) & 31 for shift in range(32)])


@slim
class Queues(NamedTuple):
    first_slot: Ints  # Per operation.
    # Per slot.
    operation: Indices
    option: Indices  # The first of the operation's in this queue, and the end of those.
    end: Indices
    queue: Indices  # Its resource.
    sibling: Ints  # The operation's next slot.
    is_queued: Indices  # In each of these, 32 slots have a bit.
    # Per resource.
    size: Ints
    head: Ints
    # A knock-out tree of the turns. The next is at its root, and its second half has the resources.
    # Times and worths are kept as whole numbers in the same order, which compare without a branch.
    turn: Ints
    worth: Ints
    winner: Ints


def new_queues(shop: PackedShop, slots: int) -> Queues:
    leaves = 1 << (len(shop.clock) - 1).bit_length()
    operation, option, end, queue = np.empty((4, slots), np.uint32)
    (size, head), (turn, worth) = (
        np.zeros((2, leaves), np.int64),
        np.zeros((2, 2 * leaves), np.int64),
    )
    first_slot, sibling, winner = (
        np.empty(n, np.int64) for n in (shop.operations, slots, 2 * leaves)
    )
    bits = np.zeros(slots // 32 + 1, np.uint32)
    return Queues(
        first_slot, operation, option, end, queue, sibling, bits, size, head, turn, worth, winner
    )


@inner
def clear_turns(queues: Queues) -> None:
    fill(queues.turn, _ordinal(math.inf))
    fill(queues.worth, 0)
    for resource in range(len(queues.size)):
        queues.winner[len(queues.size) + resource] = resource


@shared
def set_turn(queues: Queues, resource: int, time: float, worth: float) -> None:
    node, turn, bound = resource + len(queues.size), _ordinal(time), _ordinal(worth)
    while node:
        queues.turn[node], queues.worth[node], queues.winner[node] = turn, bound, resource
        theirs, their_bound = queues.turn[node ^ 1], queues.worth[node ^ 1]
        wins = -int(theirs < turn + (their_bound > bound))
        turn, bound = min(turn, theirs), bound ^ ((bound ^ their_bound) & wins)
        resource, node = resource ^ ((resource ^ queues.winner[node ^ 1]) & wins), node >> 1


@inner
def next_turn(queues: Queues) -> float:
    return float(np.int64(queues.turn[ROOT]).view(np.float64))


@inner
def beats_turn(queues: Queues, resource: int, time: float, worth: float) -> bool:
    leaf = resource + len(queues.size)
    return bool(_ordinal(time) < queues.turn[leaf] + (_ordinal(worth) > queues.worth[leaf]))


@inner
def keeps_turn(queues: Queues, time: float, worth: float) -> bool:
    """Whether the resource whose turn it is can make good on its bounds."""
    return bool(_ordinal(time) <= queues.turn[ROOT] and _ordinal(worth) >= queues.worth[ROOT])


@inner
def _ordinal(number: float) -> int:
    bits = int(np.float64(number + 0.0).view(np.int64))
    return bits ^ ((bits >> 63) & 0x7FFF_FFFF_FFFF_FFFF)


@inner
def enqueue(queues: Queues, resource: int, slot: int) -> None:
    queues.is_queued[slot >> 5] |= 1 << (slot & 31)
    queues.head[resource] = min(queues.head[resource], slot) if queues.size[resource] else slot
    queues.size[resource] += 1


@inner
def dequeue(queues: Queues, operation: int) -> None:
    slot = queues.first_slot[operation]
    while slot != NONE:
        resource = queues.queue[slot]
        queues.is_queued[slot >> 5] ^= 1 << (slot & 31)
        queues.size[resource] -= 1
        if queues.size[resource] and queues.head[resource] == slot:
            queues.head[resource] = next_queued(queues, slot)
        slot = queues.sibling[slot]


@inner
def next_queued(queues: Queues, slot: int) -> int:
    """After this slot. There must be one."""
    word, bits = slot >> 5, int(queues.is_queued[slot >> 5]) & (-2 << (slot & 31))
    while not bits:
        word += 1
        bits = int(queues.is_queued[word])
    return int(32 * word + _SHIFTS[((bits & -bits) * _DE_BRUIJN >> 27) & 31])
