"""A schedule as scans see it."""

from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Fish, PackedShop, owners, positions
from islands.kernels.graph.scan import HARD, Scratch, Side, Window, measure_paths
from islands.kernels.links import Arcs
from islands.kernels.vectors import Flags, Floats, Indices, Ints, as_indices, offsets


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
    """All of the fish. Operations are numbered by their positions, for the cache's sake.

    An operation with secondary resources keeps them, and its turn on them, by further arcs.
    """
    count = shop.operations
    nodes = as_indices(np.append(fish.order, np.arange(count, len(shop.fixed_end))))
    renamed = positions(nodes)
    # A window keeps the routes: a skipped operation has only that option, and the others lack it.
    is_skipped = shop.machine[fish.choices] == shop.routes.skipping
    begins = shop.first_option[:-1] + ((shop.routes.choice >= 0) & ~is_skipped)
    begins = np.where(shop.may_have_uses, fish.choices, begins)
    ends = np.where(is_skipped | shop.may_have_uses, begins + 1, shop.first_option[1:])
    first_option, options = _spans(begins[fish.order], ends[fish.order])
    choices = first_option[:-1] + (fish.choices - begins)[fish.order]
    rings = _rings(shop.resource[options[choices]], len(shop.clock), len(nodes))

    earlier, later = _turns_on_secondary(shop, fish)
    # Scans know no clocks, so a lag counts as the working time that it spans on average.
    working_share = shop.wall.per_period[0] / shop.wall.period[0] if shop.wall.period[0] else 1.0
    is_done = np.append(~is_skipped, np.ones(len(nodes) - count, np.bool_))

    def side(arcs: Arcs, of: Ints, to: Ints, ring: Indices, path: Floats, family: Indices) -> Side:
        first, entries = _lists(arcs.first, fish.order)
        linked, lag = renamed[arcs.to[entries]], np.zeros(len(entries))
        if len(arcs.lag):
            lag = (working_share * arcs.lag * is_done[arcs.to] * is_done[owners(arcs.first)])[
                entries
            ]
        if len(of):
            of, linked = np.append(owners(first), of), np.append(linked, to)
            order, first = np.argsort(of, kind="stable"), offsets(np.bincount(of))
            linked, lag = linked[order], np.pad(lag, (0, len(to)))[order]
        return Side(Arcs(first, as_indices(linked), lag), ring, path, family[nodes])

    heads = side(
        shop.predecessors, later, earlier, rings[0], shop.fixed_end.copy(), shop.setups.row
    )
    tails = side(
        shop.successors, earlier, later, rings[1], np.zeros(len(nodes)), shop.setups.column
    )
    are_chains = len(heads.arcs.to) == len(tails.arcs.to) == count and not heads.arcs.lag.any()
    window = Window(
        operations=count,
        is_plain=are_chains and not shop.setups.exist,
        reassign=reassign and bool(has_choice(first_option, shop.resource[options]).any()),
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


def has_choice(first_option: Indices, resource: Indices) -> Flags:
    """Per operation: whether its options are on more than one resource."""
    differ: Flags = resource[first_option[:-1]] != resource[first_option[1:] - 1]
    return differ


def as_fish(part: Part, fish: Fish) -> None:
    """Give the fish the genes of a part that has all the operations."""
    fish.order[:], fish.choices[part.order] = part.order, part.choices


def _turns_on_secondary(shop: PackedShop, fish: Fish) -> tuple[Ints, Ints]:
    """Pairs of positions, of which the later takes over a secondary resource from the earlier."""
    first, uses = _lists(shop.uses.first, fish.choices[fish.order])
    by_resource = np.argsort(shop.uses.to[uses], kind="stable")
    resource, position = shop.uses.to[uses][by_resource], owners(first)[by_resource]
    previous = np.arange(len(uses)) - shop.units[resource]
    follows = (previous >= 0) & (resource[np.maximum(0, previous)] == resource)
    return position[previous[follows]], position[follows]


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
