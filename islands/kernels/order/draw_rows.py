"""A schedule with the ends of its operations in many draws, in whole numbers of a fine unit."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from islands.kernels.arrays import PackedShop
from islands.kernels.compile.row import WIDTH
from islands.kernels.jit import slim
from islands.kernels.order.walk import Walk
from islands.kernels.vectors import Floats, Indices, Ints, as_indices

Rows = NDArray[np.int32]  # Of `WIDTH` numbers each, end to end.

HORIZON = 1 << 24  # Pauses are known up to here. A row of times four times as long still adds up.
CELL = 12  # Bits of a time that do not count in looking up its next pause.
_LAST = 1 << 30


@slim
class Pauses(NamedTuple):
    """Each clock's are listed in full, and end with one that never comes."""

    down: Rows
    up: Rows
    first: Indices  # By clock and cell: the first pause that ends after the cell begins.


@slim
class Costs(NamedTuple):
    """What a schedule's score is made of. Times count for each unit in each lane."""

    lateness: Floats  # Per job, like the next.
    end: Floats
    delay: Floats  # What it costs to delay the job, by how often it is late.
    option: Floats
    overrun: float  # Of keeping work beyond the margin waiting.
    roots: Floats  # Rows of quantiles' roots, from which each operation's draws are taken.


@slim
class Timer(NamedTuple):
    """What all rows of draws share."""

    walk: Walk
    costs: Costs
    scale: float  # Units in a tick.
    pauses: Pauses
    variant: Indices  # Per option: its row of drawn times. Neighbours with one triangle share it.
    price: Floats  # Per operation: of its end, for the work beyond the window.
    awaited: Ints  # Per operation and resource: what waits for it beyond the margin, or -1.
    last: Indices  # Per resource: the node that holds it.


@slim
class DrawRow(NamedTuple):
    """The walk's times in one row of draws."""

    work: Rows  # Per variant.
    setup: Rows  # Per entry of the setups.
    opening: Indices  # Per resource: the node that holds it where the window begins.
    start: Ints  # Per operation: the sum of its starts before the walk.
    # Per node. Each has two rows of ends, so that a trial can be taken back.
    ends: Rows
    row: Indices
    sums: Ints  # Per row.
    stamp: Ints  # A random number that changes with its ends,
    inputs: Ints  # and the sum of those from which they were worked out.
    cost: Floats  # Of its lateness, or of keeping later work waiting.
    # What the trial has changed: how many nodes, which, and what they had before.
    changes: Ints
    changed: Indices
    old_stamp: Ints
    old_inputs: Ints
    old_cost: Floats


def new_timer(shop: PackedShop, walk: Walk, costs: Costs, horizon: float) -> Timer:
    """For schedules that end by that time, in ticks."""
    scale, count, resources = HORIZON / horizon, shop.operations, len(shop.clock)
    room = np.zeros(count), np.zeros(count + resources, np.int64), np.zeros(resources, np.uint32)
    return Timer(walk, costs, scale, _pauses(shop, horizon, scale), _variants(shop), *room)


def new_row(shop: PackedShop) -> DrawRow:
    nodes = len(shop.fixed_end)
    stamp, inputs, old_stamp, old_inputs = np.zeros((4, nodes), np.int64)
    return DrawRow(
        work=_rows(int(_variants(shop)[-1]) + 1),
        setup=_rows(len(shop.setups.time)),
        opening=np.zeros(len(shop.clock), np.uint32),
        start=np.zeros(shop.operations, np.int64),
        ends=_rows(2 * nodes),
        row=np.arange(0, 2 * nodes, 2, dtype=np.uint32),
        sums=np.zeros(2 * nodes, np.int64),
        stamp=stamp,
        inputs=inputs,
        cost=np.zeros(nodes),
        changes=np.zeros(1, np.int64),
        changed=np.zeros(nodes, np.uint32),
        old_stamp=old_stamp,
        old_inputs=old_inputs,
        old_cost=np.zeros(nodes),
    )


def _variants(shop: PackedShop) -> Indices:
    is_new = np.append(False, (shop.triangle[1:] != shop.triangle[:-1]).any(axis=1))
    is_new[shop.first_option[1:-1]] = True
    return as_indices(np.cumsum(is_new))


def _rows(count: int) -> Rows:
    """None of them straddles two lines of the processor's cache."""
    room = np.zeros((count + 1) * WIDTH, np.int32)
    return room[-room.ctypes.data % 64 // 4 :][: count * WIDTH]


def _pauses(shop: PackedShop, horizon: float, scale: float) -> Pauses:
    clocks, spans, firsts, count = shop.clocks, [], [], 0
    for clock, closes in enumerate(clocks.closes):
        own = slice(*clocks.first_pause[clock : clock + 2])
        listed = np.array([clocks.down[own], clocks.up[own]])
        begin, period = clocks.repeats_from[clock], clocks.period[clock]
        week = np.maximum(begin, listed[:, listed[1] > begin])
        weeks = range(1, math.ceil((horizon - begin) / period) if begin < horizon else 0)
        every = np.concatenate([listed, *(week + number * period for number in weeks)], axis=1)
        end = min(closes, horizon)
        every = np.append(np.minimum(every[:, every[0] < end], end), [[end], [horizon]], axis=1)
        spans.append(np.append(np.rint(every * scale), [[_LAST], [_LAST]], axis=1))
        cells = np.arange(0, HORIZON + 1, 1 << CELL)
        firsts.append(count + np.searchsorted(spans[-1][1], cells, "right"))
        count += spans[-1].shape[1]
    down, up = np.concatenate(spans, axis=1).astype(np.int32, order="C")
    return Pauses(down, up, np.concatenate(firsts).astype(np.uint32))
