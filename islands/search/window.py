"""Cutting a window from a schedule.

A window is a slice of the schedule's order. However each slice is reordered, and whichever options
its operations take, the slices laid end to end are a schedule again.
"""

from typing import NamedTuple

import numpy as np

from islands.kernels.core.arrays import Fish, Links, PackedShop, owners, positions
from islands.kernels.local.scan import Scratch, Side, Window, measure_paths
from islands.kernels.vectors import Floats, Indices, Ints, as_indices, offsets

HARD = 1e-9  # The softness of a plain maximum.


class Part(NamedTuple):
    """Some operations in their order, and side by side with them their options."""

    order: Indices
    choices: Indices
    score: float  # Less is better: the longest path through them, unless an objective is known.


NO_PART = Part(as_indices([]), as_indices([]), 0.0)


class Cut(NamedTuple):
    """A window, and what its operations and options are called in the shop."""

    window: Window
    scratch: Scratch
    operations: Indices
    options: Ints

    def part(self) -> Part:
        """What the window holds now, in the order of the middles of its operations' slack."""
        window = self.window
        length = measure_paths(window, self.scratch, HARD)
        middles = (window.heads.path - window.tails.path)[window.order]
        order = window.order[np.argsort(middles, kind="stable")]
        return Part(self.operations[order], as_indices(self.options[window.choices[order]]), length)


def whole(shop: PackedShop, fish: Fish, time: Floats, penalty: Floats, reassign: bool) -> Cut:
    """All of the fish. Operations are numbered by their positions, for the cache's sake."""
    count = shop.operations
    nodes = as_indices(np.append(fish.order, np.arange(count, len(shop.fixed_end))))
    renamed = positions(nodes)
    # A window keeps the routes: a skipped operation has only that option, and the others lack it.
    is_skipped = shop.machine[fish.choices] == shop.routes.skipping
    begins = shop.first_option[:-1] + ((shop.routes.choice >= 0) & ~is_skipped)
    ends = np.where(is_skipped, begins + 1, shop.first_option[1:])
    first_option, options = _spans(begins[fish.order], ends[fish.order])
    choices = first_option[:-1] + (fish.choices - begins)[fish.order]
    rings = _rings(shop.resource[options[choices]], len(shop.clock), len(nodes))

    def side(links: Links, neighbour: Indices, path: Floats, family: Indices) -> Side:
        first, entries = _lists(links.first, fish.order)
        linked = as_indices(renamed[links.to[entries]])
        return Side(Links(first, linked), neighbour, path, family[nodes])

    heads = side(shop.predecessors, rings[0], shop.fixed_end.copy(), shop.setups.row)
    tails = side(shop.successors, rings[1], np.zeros(len(nodes)), shop.setups.column)
    window = Window(
        operations=count,
        is_plain=not shop.setups.exist and len(heads.links.to) == len(tails.links.to) == count,
        reassign=reassign and len(options) > count,
        heads=heads,
        tails=tails,
        order=np.arange(count, dtype=np.uint32),
        choices=as_indices(choices),
        first_option=first_option,
        resource=shop.resource[options],
        time=time[options],
        penalty=penalty[options],
        table=shop.setups.table,
        setup=shop.setups.time,
    )
    return Cut(window, _scratch(window), fish.order.copy(), options)


def narrowed(cut: Cut, begin: int, end: int) -> Cut:
    """A slice of a fresh cut, with fixed paths where links and resources leave it.

    Windows that are searched at once must not all spend the same slack. So each gets as much of it
    as it has of the operations.
    """
    old, count, resources = cut.window, end - begin, len(cut.window.table)
    longest, inside = measure_paths(old, cut.scratch, HARD), old.order[begin:end]
    first_option, options = _lists(old.first_option, inside)
    resource = old.resource[old.choices]
    lists = [_lists(side.links.first, inside) for side in (old.heads, old.tails)]
    nodes = count + resources + max(len(entries) for _, entries in lists)
    rings = _rings(resource[begin:end], resources, nodes)

    def side(near: Side, far: Side, number: int, passed: Indices) -> Side:
        first, entries = lists[number]
        linked = near.links.to[entries].astype(np.int64)
        leaves = (linked < begin) | (linked >= end)
        last = old.operations + np.arange(resources)
        last[resource[passed]] = passed
        outer = np.append(last, linked[leaves])
        inner = np.append(far.neighbour[last], inside[owners(first)][leaves])
        slack = np.maximum(0, longest - near.path[outer] - far.path[inner])
        share = len(passed) / old.operations * (outer < old.operations)
        path, family = np.zeros(nodes), np.zeros(nodes, np.uint32)
        path[count:][: len(outer)] = near.path[outer] + share * slack
        family[: count + resources] = near.family[np.append(inside, last)]
        linked = np.where(leaves, count + resources + np.cumsum(leaves) - 1, linked - begin)
        return Side(Links(first, as_indices(linked)), rings[number], path, family)

    window = old._replace(
        operations=count,
        heads=side(old.heads, old.tails, 0, old.order[:begin]),
        tails=side(old.tails, old.heads, 1, old.order[end:][::-1]),
        order=np.arange(count, dtype=np.uint32),
        choices=old.choices[begin:end] - old.first_option[begin],
        first_option=first_option,
        resource=old.resource[options],
        time=old.time[options],
        penalty=old.penalty[options],
    )
    return Cut(window, _scratch(window), cut.operations[begin:end], cut.options[options])


def as_fish(part: Part, fish: Fish) -> None:
    """Give the fish the genes of a part that has all the operations."""
    fish.order[:], fish.choices[part.order] = part.order, part.choices


def _scratch(window: Window) -> Scratch:
    count = window.operations
    done, bucket = np.zeros((2, count), np.uint32)
    is_done, front = np.ones(len(window.heads.path), np.bool_), np.zeros_like(window.table)
    return Scratch(is_done, front, np.zeros(count), done, bucket, np.zeros(count + 2, np.uint32))


def _lists(first: Indices, chosen: Indices) -> tuple[Indices, Ints]:
    """Some of several lists, laid end to end anew: where each begins, and their old entries."""
    return _spans(first[chosen], first[chosen + 1])


def _spans(begins: Indices, ends: Indices) -> tuple[Indices, Ints]:
    counts = ends.astype(np.int64) - begins
    new = offsets(counts)
    return new, np.repeat(begins.astype(np.int64) - new[:-1], counts) + np.arange(new[-1])


def _rings(resource: Indices, resources: int, nodes: int) -> tuple[Indices, Indices]:
    """Each node's neighbours on its resource, given the resources of the operations in order."""
    count = len(resource)
    keys = np.append(np.arange(resources), resource)
    ring = np.append(count + np.arange(resources), np.arange(count))
    ring = ring[np.argsort(keys.astype(np.min_scalar_type(resources)), kind="stable")]
    following = np.roll(ring, -1)
    following[following >= count] = count + np.arange(resources)
    before, after = np.zeros((2, nodes), np.uint32)
    after[ring], before[following] = following, ring
    return before, after
