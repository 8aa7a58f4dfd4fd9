"""How far apart two of the hybrid's fish are, and what lies between them."""

import numpy as np

from islands.kernels.arrays import Fish, PackedShop, positions
from islands.kernels.construct.ordering import by_priority
from islands.kernels.vectors import Ints


def difference(shop: PackedShop, fish: Fish, other: Fish) -> float:
    """The share of operations that follow another one on their resource in the other fish."""
    return float(np.mean(_neighbours(shop, fish) != _neighbours(shop, other)))


def centre_of(
    shop: PackedShop, fish: Fish, other: Fish, centre: Fish, rng: np.random.Generator
) -> None:
    """Take each job a random share of the way from its positions in one fish to the other's.

    That is also the chance that each of its operations takes the other's machine. A job's routes
    all come from one of the two.
    """
    here, there = positions(fish.order), positions(other.order)
    share = rng.random(len(shop.due))[shop.job]
    centre.order[:] = by_priority(shop, share * (here - there) - here)
    lots = rng.random(len(share))
    if shop.routes.skipping >= 0:
        lots = np.where(shop.routes.choice < 0, lots, rng.random(len(shop.due))[shop.job])
    centre.choices[:] = np.where(lots < share, other.choices, fish.choices)


def _neighbours(shop: PackedShop, fish: Fish) -> Ints:
    one_by_one = fish.order[np.argsort(shop.resource[fish.choices[fish.order]], kind="stable")]
    before = np.empty(len(one_by_one), np.int64)
    before[one_by_one] = np.roll(one_by_one, 1)
    return before
