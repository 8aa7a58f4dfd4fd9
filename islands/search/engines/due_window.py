"""A whole schedule as a window, with what scans for the tardiness need beside it."""

from collections.abc import Iterable

import numpy as np

from islands.kernels.arrays import PackedShop, owners
from islands.kernels.construct.ordering import Sorter
from islands.kernels.graph.due_scan import Dues, cool_for_dues
from islands.kernels.graph.scan import Heat
from islands.kernels.random import Stream
from islands.kernels.vectors import Floats, Indices, as_indices
from islands.search.engines.window import Cut


class DueWindow:
    """`scale` is that of `Dues`."""

    def __init__(self, cut: Cut, shop: PackedShop, scale: float) -> None:
        self._cut, window = cut, cut.window
        count, arcs, jobs = window.operations, window.tails.arcs, len(shop.due)
        first_node, finishes = count + len(window.table), arcs.to >= count
        best_order, waiting, ready = np.zeros((3, count), np.uint32)
        self._sorter = Sorter(arcs, np.zeros(count), waiting, ready)
        self._dues = Dues(
            first_node=first_node,
            scale=scale,
            last=as_indices(owners(arcs.first)[finishes]),
            job=as_indices(arcs.to[finishes] - first_node),
            due=shop.due,
            weight=shop.weight,
            log_weight=np.log(np.maximum(shop.weight / (shop.weight.max() or 1), 1e-9)),
            true_end=np.zeros(jobs),
            soft_end=np.zeros(jobs),
            best_order=best_order,
        )

    def cool(self, places: Floats, heats: Iterable[Heat], steps: int, stream: Stream) -> Indices:
        """Once from each row of places, which are per operation of the shop.

        The window stays where the last cooling ended. Returns the least late order of each, which
        is of use only if the window does not reassign.
        """
        (window, scratch, operations, _), (hot, cold) = self._cut, heats
        places, orders = places.take(operations, axis=1), np.zeros(places.shape, np.uint32)
        cool_for_dues(
            window, scratch, self._dues, self._sorter, places, orders, (hot, cold), steps, stream
        )
        return operations[orders]
