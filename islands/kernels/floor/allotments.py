"""Who gets an item that is scarce.

The floor starts whatever is ready, so work that comes first would take the last part from work
that is more urgent. A list therefore holds work back until the delivery that is meant for it.
"""

import math

import numpy as np

from islands.kernels.arrays import PackedShop, owners
from islands.kernels.construct.ordering import longest_heads
from islands.kernels.vectors import Floats, Indices
from islands.shop.model.stock import SHORT


def allotted(shop: PackedShop, orders: Indices, choices: Indices) -> Floats:
    """Per operation, for each order of them: when its parts are there, if they go in that order.

    A pool that work gives back to has no such times, and goes to whoever is ready.
    """
    items, orders = shop.side.demands.items, orders.reshape(-1, shop.operations or 1)
    if not len(items.buyable):
        return np.zeros(shop.operations)
    holds, rows = np.zeros(orders.shape), np.arange(len(orders))[:, None]
    position, taker = np.argsort(orders), owners(items.needs.first)
    # Work that is skipped takes nothing, nor does work that cannot start before more is bought.
    soonest = longest_heads(shop, shop.time[choices])[taker]
    counts = (shop.machine[choices[taker]] != shop.routes.skipping) & (
        soonest < items.buyable[items.needs.item]
    )
    for item in np.setdiff1d(items.needs.item[counts], items.yields.item):
        own = np.flatnonzero(counts & (items.needs.item == item))
        in_turn = own[np.argsort(position[:, taker[own]])]
        moves = slice(items.first_move[item], items.first_move[item] + items.deliveries[item])
        taken = np.cumsum(items.needs.amount[in_turn], axis=1) - SHORT
        delivery = np.searchsorted(np.cumsum(items.amount[moves]), taken)
        time = np.minimum(np.append(items.time[moves], math.inf)[delivery], items.buyable[item])
        cells = rows, taker[in_turn]
        holds[cells] = np.maximum(holds[cells], np.where(time < math.inf, time, 0))
    return holds.ravel()
