"""What is in stock at any time, as work takes and yields it.

Work takes an item only if that leaves enough for all that has taken it before. So the order of the
operations decides who gets what is scarce.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop
from islands.kernels.demands import Amounts
from islands.kernels.jit import inner, shared, slim
from islands.kernels.timing.times import Time, at, certain, later, planned
from islands.kernels.vectors import Floats, Indices, Ints, signed
from islands.shop.model.stock import SHORT

NOBODY = -1


@slim
class Ledger(NamedTuple):
    # Per item.
    moves: Indices
    level: Floats  # After all of them.
    # Per move, in the order of their times.
    time: Floats
    amount: Floats
    node: Ints  # Or NOBODY, for a delivery.


def new_ledger(shop: PackedShop) -> Ledger:
    items = shop.side.demands.items
    count, room = len(items.buyable), len(items.time)
    moves = np.zeros(room), np.zeros(room), np.zeros(room, np.int64)
    return Ledger(np.zeros(count, np.uint32), np.zeros(count), *moves)


@shared
def open_ledger(shop: PackedShop, ledger: Ledger, ends: Time) -> None:
    """With the deliveries, and what running work will yield."""
    items = shop.side.demands.items
    for item in range(len(items.buyable)):
        ledger.moves[item], ledger.level[item], first = 0, 0.0, items.first_move[item]
        for move in range(first, first + items.deliveries[item]):
            _note(shop, ledger, item, items.time[move], items.amount[move], NOBODY)
    for node in range(shop.operations, len(items.yields.first) - 1):
        note_moves(shop, ledger, items.yields, node, planned(at(ends, node)), 1.0)


@shared
def note_moves(
    shop: PackedShop, ledger: Ledger, amounts: Amounts, node: int, time: float, factor: float
) -> None:
    for entry in range(amounts.first[node], amounts.first[node + 1]):
        _note(shop, ledger, signed(amounts.item[entry]), time, factor * amounts.amount[entry], node)


@inner
def _note(
    shop: PackedShop, ledger: Ledger, item: int, time: float, amount: float, node: int
) -> None:
    """What comes or goes once any amount can be had makes no difference."""
    if time < shop.side.demands.items.buyable[item]:
        first = signed(shop.side.demands.items.first_move[item])
        move = first + signed(ledger.moves[item])
        while move > first and ledger.time[move - 1] > time:
            _shift(ledger, move - 1, move)
            move -= 1
        ledger.time[move], ledger.amount[move], ledger.node[move] = time, amount, node
        ledger.moves[item] += 1
        ledger.level[item] += amount


@inner
def _shift(ledger: Ledger, source: int, target: int) -> None:
    ledger.time[target], ledger.amount[target] = ledger.time[source], ledger.amount[source]
    ledger.node[target] = ledger.node[source]


@shared
def strike_moves(shop: PackedShop, ledger: Ledger, amounts: Amounts, node: int) -> None:
    """All that the node has of these items, whichever way they go."""
    for entry in range(amounts.first[node], amounts.first[node + 1]):
        item = amounts.item[entry]
        kept = first = signed(shop.side.demands.items.first_move[item])
        for move in range(first, first + signed(ledger.moves[item])):
            if ledger.node[move] == node:
                ledger.level[item] -= ledger.amount[move]
            else:
                _shift(ledger, move, kept)
                kept += 1
        ledger.moves[item] = kept - first


@shared
def in_stock(
    shop: PackedShop, ledger: Ledger, ends: Time, operation: int, share: float, ready: Time
) -> tuple[Time, int]:
    """That time, or when so much of the operation's needs is there. With whom it waits for."""
    items, cause = shop.side.demands.items, NOBODY
    for entry in range(items.needs.first[operation], items.needs.first[operation + 1]):
        item, amount = items.needs.item[entry], share * items.needs.amount[entry] - SHORT
        level, first = ledger.level[item], signed(items.first_move[item])
        end = move = first + signed(ledger.moves[item])
        # By component, even an earlier time can make a triangle later.
        soonest = -math.inf if shop.componentwise else planned(ready)
        while move > first and level >= amount and (move == end or ledger.time[move] >= soonest):
            move -= 1
            level -= ledger.amount[move]
        node = ledger.node[move] if move < end else NOBODY
        time = ledger.time[move] if move < end else min(items.buyable[item], shop.clocks.never)
        if level < amount:
            if time > planned(ready):
                cause = node if node != NOBODY else _last_taker(ledger, first, move)
            there = certain(ready, time) if node == NOBODY else at(ends, node)
            ready = later(ready, there, shop.componentwise)
    return ready, cause


@inner
def _last_taker(ledger: Ledger, first: int, end: int) -> int:
    for move in range(end - 1, first - 1, -1):
        if ledger.amount[move] < 0:
            return signed(ledger.node[move])
    return NOBODY
