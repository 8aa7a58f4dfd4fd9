"""Heaps of numbers, greatest key first. Several can lie side by side in one array."""

from islands.kernels.jit import inner
from islands.kernels.vectors import Floats, Indices, signed


@inner
def push(heap: Indices, base: int, size: int, item: int, keys: Floats) -> None:
    place = size
    while place > 0 and keys[heap[base + ((place - 1) >> 1)]] < keys[item]:
        heap[base + place] = heap[base + ((place - 1) >> 1)]
        place = (place - 1) >> 1
    heap[base + place] = item


@inner
def pop(heap: Indices, base: int, size: int, keys: Floats) -> int:
    top, item, place = heap[base], heap[base + size - 1], 0
    while 2 * place + 1 < size - 1:
        child = 2 * place + 1
        child += child + 1 < size - 1 and keys[heap[base + child + 1]] > keys[heap[base + child]]
        if keys[heap[base + child]] <= keys[item]:
            break
        heap[base + place], place = heap[base + child], child
    heap[base + place] = item
    return signed(top)


@inner
def raise_to_top(heap: Indices, base: int, place: int) -> None:
    """So that this entry is the next to be popped."""
    while place > 0:
        parent = (place - 1) >> 1
        heap[base + place], heap[base + parent] = heap[base + parent], heap[base + place]
        place = parent
