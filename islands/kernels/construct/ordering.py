"""Passes over the shop's own graph: orders that respect it, and longest paths through it."""

from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, owners
from islands.kernels.construct.heap import pop, push
from islands.kernels.jit import frugal_kernel, shared, slim
from islands.kernels.links import Arcs
from islands.kernels.timing.place import latest_start
from islands.kernels.vectors import Flags, Floats, Indices


@slim
class Sorter(NamedTuple):
    successors: Arcs
    # Per operation.
    priority: Floats
    waiting: Indices  # For how many predecessors.
    ready: Indices  # A heap.


def new_sorter(shop: PackedShop, priority: Floats) -> Sorter:
    waiting, ready = np.zeros((2, shop.operations), np.uint32)
    return Sorter(shop.successors, np.array(priority, float), waiting, ready)


def by_priority(shop: PackedShop, priority: Floats) -> Indices:
    """The order that always takes the ready operation of highest priority."""
    order = np.zeros(shop.operations, np.uint32)
    _sort(new_sorter(shop, priority), order)
    return order


def longest_tails(
    shop: PackedShop, work: Floats, least: Floats | float = 0.0, is_done: Flags | None = None
) -> Floats:
    """Per operation: the longest path after it, which is no shorter than `least`."""
    paths = np.zeros(len(shop.fixed_end))
    paths[: shop.operations] = least
    _longest_paths(_sure(shop, shop.successors, is_done), work, paths, True)
    return paths[: shop.operations]


def longest_heads(
    shop: PackedShop, work: Floats, least: Floats | float = 0.0, is_done: Flags | None = None
) -> Floats:
    """Per operation: the longest path before it, releases and running work included."""
    paths = shop.fixed_end.copy()
    paths[: shop.operations] = least
    _longest_paths(_sure(shop, shop.predecessors, is_done), work, paths, False)
    return paths[: shop.operations]


def latest_starts(shop: PackedShop, choices: Indices, work: Floats, deadlines: Floats) -> Floats:
    """Per operation, if it and all after it are to meet their deadlines. Lags do not count."""
    starts = deadlines.copy()
    _latest_starts(shop, choices, work, starts)
    return starts


def _sure(shop: PackedShop, arcs: Arcs, is_done: Flags | None) -> Arcs:
    """With only the lags that take working time between operations that are surely done."""
    if not len(arcs.lag) or len(shop.wall.down):
        return arcs._replace(lag=arcs.lag[:0])
    is_done = shop.routes.choice < 0 if is_done is None else is_done
    is_done = np.append(is_done, np.ones(len(shop.fixed_end), np.bool_))
    return arcs._replace(lag=arcs.lag * is_done[arcs.to] * is_done[owners(arcs.first)])


@shared
def sort(sorter: Sorter, order: Indices) -> None:
    links, waiting, count, size = sorter.successors, sorter.waiting, len(order), 0
    for link in range(links.first[count]):
        if links.to[link] < count:
            waiting[links.to[link]] += 1
    for operation in range(count):
        if not waiting[operation]:
            push(sorter.ready, 0, size, operation, sorter.priority)
            size += 1
    for position in range(count):
        order[position] = operation = pop(sorter.ready, 0, size, sorter.priority)
        size -= 1
        for link in range(links.first[operation], links.first[operation + 1]):
            other = links.to[link]
            if other < count:
                waiting[other] -= 1
                if not waiting[other]:
                    push(sorter.ready, 0, size, other, sorter.priority)
                    size += 1


@frugal_kernel
def _sort(sorter: Sorter, order: Indices) -> None:
    sort(sorter, order)


@frugal_kernel
def _latest_starts(shop: PackedShop, choices: Indices, work: Floats, times: Floats) -> None:
    arcs = shop.successors
    for operation in range(shop.operations - 1, -1, -1):
        end = times[operation]
        for arc in range(arcs.first[operation], arcs.first[operation + 1]):
            end = min(end, times[arcs.to[arc]]) if arcs.to[arc] < shop.operations else end
        clock = shop.work_clock[choices[operation]]
        times[operation] = latest_start(shop.clocks, clock, end, work[operation])


@frugal_kernel
def _longest_paths(links: Arcs, work: Floats, paths: Floats, backwards: bool) -> None:
    count = len(work)
    for turn in range(count):
        operation = count - 1 - turn if backwards else turn
        for link in range(links.first[operation], links.first[operation + 1]):
            other, lag = links.to[link], links.lag[link] if len(links.lag) else 0.0
            if other < count:
                paths[operation] = max(paths[operation], paths[other] + work[other] + lag)
            elif not backwards:
                paths[operation] = max(paths[operation], paths[other] + lag)
