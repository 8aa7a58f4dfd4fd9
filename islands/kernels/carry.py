"""Moving operations within an order, along with whatever must stay before or behind them."""

from typing import NamedTuple

import numpy as np

from islands.kernels.core.arrays import PackedShop
from islands.kernels.jit import inner, shared, slim
from islands.kernels.vectors import Flags, Indices


@slim
class Carrier(NamedTuple):
    marked: Flags  # Per node.
    carried: Indices


def new_carrier(shop: PackedShop) -> Carrier:
    return Carrier(np.zeros(len(shop.fixed_end), np.bool_), np.zeros(shop.operations, np.uint32))


@inner
def carry_one(shop: PackedShop, order: Indices, carrier: Carrier, source: int, target: int) -> None:
    carrier.marked[order[source]] = True
    carry(shop, order, carrier, source, target)


@shared
def carry(shop: PackedShop, order: Indices, carrier: Carrier, source: int, target: int) -> None:
    """Take the marked operations past the target, with all on the way that must follow them."""
    step, marked = 1 if target > source else -1, carrier.marked
    arcs = shop.predecessors if step > 0 else shop.successors
    carried, free = 0, source
    for position in range(source, target + step, step):
        operation = order[position]
        is_tied = marked[operation]
        for arc in range(arcs.first[operation], arcs.first[operation + 1]):
            is_tied |= marked[arcs.to[arc]]
        if is_tied:
            marked[operation], carrier.carried[carried] = True, operation
            carried += 1
        else:
            order[free], free = operation, free + step
    for index in range(carried):
        order[free], marked[carrier.carried[index]] = carrier.carried[index], False
        free += step
