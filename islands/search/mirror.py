"""Dispatching backwards and forwards in turn, which tells each pass what the other found urgent."""

import numpy as np

from islands.kernels.arrays import Fish, Floats, Indices, PackedShop
from islands.kernels.dispatch import dispatch


class Mirror:
    """The shop with time running backwards, and without the rules of a working shop."""

    def __init__(self, shop: PackedShop) -> None:
        self._shop = shop
        self._reversed = shop._replace(
            first_operation=_from_the_end(shop.first_operation),
            job=_flipped(shop.job, len(shop.first_operation) - 2),
            first_option=_from_the_end(shop.first_option),
            machine=shop.machine[::-1].copy(),
            time=shop.time[::-1].copy(),
            floor=None,
        )

    def dispatch(self, fish: Fish, urgency: Floats, setup_aversion: float, rounds: int) -> None:
        """Fill in the sequence. What ends last in one direction is most urgent in the other."""
        choices = _flipped(fish.choices, len(self._shop.time) - 1)
        image = Fish(np.empty_like(choices), choices, fish.values)
        ends = dispatch(self._shop, fish, urgency, setup_aversion)
        for _ in range(rounds):
            tails = dispatch(self._reversed, image, ends[::-1].copy(), 0.0)
            ends = dispatch(self._shop, fish, tails[::-1].copy(), setup_aversion)


def _from_the_end(offsets: Indices) -> Indices:
    return _flipped(offsets, int(offsets[-1]))


def _flipped(indices: Indices, greatest: int) -> Indices:
    return (greatest - indices[::-1].astype(np.int64)).astype(np.uint32)
