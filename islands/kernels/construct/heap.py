"""Heaps of numbers, greatest key first. Several can lie side by side in one array."""

from islands.kernels.jit import inner
from islands.kernels.vectors import Floats, Indices, signed


@inner
def push(heap: Indices, base: int, size: int, item: int, keys: Floats) -> None:
    slot = size
    while slot > 0 and keys[heap[base + ((slot - 1) >> 1)]] < keys[item]:
        heap[base + slot] = heap[base + ((slot - 1) >> 1)]
        slot = (slot - 1) >> 1
    heap[base + slot] = item


@inner
def pop(heap: Indices, base: int, size: int, keys: Floats) -> int:
    top, item, slot = heap[base], heap[base + size - 1], 0
    while 2 * slot + 1 < size - 1:
        child = 2 * slot + 1
        child += child + 1 < size - 1 and keys[heap[base + child + 1]] > keys[heap[base + child]]
        if keys[heap[base + child]] <= keys[item]:
            break
        heap[base + slot], slot = heap[base + child], child
    heap[base + slot] = item
    return signed(top)
