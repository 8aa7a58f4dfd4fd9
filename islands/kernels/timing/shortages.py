"""Mending genes by which some work would wait for ever for an item that cannot be bought."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, School
from islands.kernels.demands import Amounts
from islands.kernels.jit import frugal_kernel, inner, shared, slim
from islands.kernels.timing.place import is_skipped
from islands.kernels.timing.routes import settle_routes
from islands.kernels.vectors import Flags, Floats, Indices, fill, signed
from islands.shop.model.stock import SHORT


@slim
class Stocktake(NamedTuple):
    level: Floats  # Per item.
    # Per operation, or empty if all items can be bought.
    is_placed: Flags
    waiting: Indices


def new_stocktake(shop: PackedShop) -> Stocktake:
    buyable = shop.side.demands.items.buyable
    count = shop.operations * bool((buyable == math.inf).any())
    return Stocktake(np.zeros(len(buyable)), np.zeros(count, np.bool_), np.zeros(count, np.uint32))


def mend_shortages(shop: PackedShop, school: School) -> None:
    """Fish without any stay as they are."""
    if len(shop.side.demands.items.buyable):
        mend_school(shop, school, new_stocktake(shop))


@frugal_kernel
def mend_school(shop: PackedShop, school: School, stocktake: Stocktake) -> None:
    for row in range(len(school.values)):
        mend(shop, stocktake, school.orders[row], school.choices[row])


@shared
def mend(shop: PackedShop, stocktake: Stocktake, order: Indices, choices: Indices) -> None:
    if not len(stocktake.waiting):
        return
    if shop.routes.skipping >= 0:
        settle_routes(shop.first_option, shop.routes, choices)
        _reroute(shop, stocktake.level, choices)
    if not _put_off(shop, stocktake, order, choices):
        # Job after job, none holds on to a part that another is waiting for.
        for position in range(shop.operations):
            order[position] = position
        _put_off(shop, stocktake, order, choices)


@shared
def _count_supplies(shop: PackedShop, level: Floats) -> None:
    items = shop.side.demands.items
    for item in range(len(level)):
        level[item] = 0.0 if items.buyable[item] == math.inf else math.inf
        for move in range(items.first_move[item], items.first_move[item] + items.deliveries[item]):
            level[item] += items.amount[move]
    for node in range(shop.operations, len(items.yields.first) - 1):
        _add(items.yields, level, node, 1.0)


@inner
def _add(amounts: Amounts, level: Floats, node: int, factor: float) -> None:
    for entry in range(amounts.first[node], amounts.first[node + 1]):
        level[amounts.item[entry]] += factor * amounts.amount[entry]


@shared
def _count(shop: PackedShop, level: Floats, operation: int, factor: float) -> None:
    _add(shop.side.demands.items.needs, level, operation, -factor)
    _add(shop.side.demands.items.yields, level, operation, factor)


@shared
def _reroute(shop: PackedShop, level: Floats, choices: Indices) -> None:
    """From the last choice on, each takes another route if less is then missing in all."""
    routes, members = shop.routes, shop.routes.members
    _count_supplies(shop, level)
    for operation in range(shop.operations):
        _count(shop, level, operation, 1.0 - is_skipped(routes, choices, operation))
    for choice in range(len(routes.first) - 2, -1, -1):
        first, end = signed(routes.first[choice]), signed(routes.first[choice + 1])
        taken, missing = first, _missing(level)
        if not missing:
            return
        while is_skipped(routes, choices, members.to[members.first[taken]]):
            taken += 1
        for route in range(first, end):
            _switch(shop, level, taken, route)
            if _missing(level) < missing - SHORT:
                for member in range(members.first[first], members.first[end]):
                    is_done = members.first[route] <= member < members.first[route + 1]
                    choices[members.to[member]] = routes.skip[members.to[member]] + is_done
                taken, missing = route, _missing(level)
            else:
                _switch(shop, level, route, taken)


@shared
def _switch(shop: PackedShop, level: Floats, old: int, new: int) -> None:
    members = shop.routes.members
    for route, factor in ((old, -1.0), (new, 1.0)):
        for member in range(members.first[route], members.first[route + 1]):
            _count(shop, level, signed(members.to[member]), factor)


@inner
def _missing(level: Floats) -> float:
    missing = 0.0
    for item in range(len(level)):
        missing -= level[item] if level[item] < -SHORT else 0.0
    return missing


@shared
def _put_off(shop: PackedShop, stocktake: Stocktake, order: Indices, choices: Indices) -> bool:
    """Each operation goes behind what yields its needs. Returns whether all get theirs."""
    waiting, yields, placed, count = stocktake.waiting, shop.side.demands.items.yields, 0, 0
    _count_supplies(shop, stocktake.level)
    fill(stocktake.is_placed, False)
    for position in range(shop.operations):
        waiting[count], index, count = order[position], count, count + 1
        while index < count:
            operation, index = signed(waiting[index]), index + 1
            if _can_go(shop, stocktake, choices, operation):
                order[placed], stocktake.is_placed[operation], placed = operation, True, placed + 1
                _count(
                    shop,
                    stocktake.level,
                    operation,
                    1.0 - is_skipped(shop.routes, choices, operation),
                )
                for other in range(index, count):
                    waiting[other - 1] = waiting[other]
                has_yields = yields.first[operation] < yields.first[operation + 1]
                count, index = count - 1, 0 if has_yields else index - 1
    for index in range(count):
        order[placed + index] = waiting[index]
    return not count


@inner
def _can_go(shop: PackedShop, stocktake: Stocktake, choices: Indices, operation: int) -> bool:
    arcs, needs, can_go = shop.predecessors, shop.side.demands.items.needs, True
    for entry in range(needs.first[operation], needs.first[operation + 1]):
        can_go &= stocktake.level[needs.item[entry]] >= needs.amount[entry] - SHORT
    can_go |= is_skipped(shop.routes, choices, operation)
    for arc in range(arcs.first[operation], arcs.first[operation + 1]):
        can_go &= arcs.to[arc] >= shop.operations or stocktake.is_placed[arcs.to[arc]]
    return bool(can_go)
