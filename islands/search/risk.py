"""How far each schedule's makespan can be trusted."""

import numpy as np

from islands.kernels.arrays import Floats, PackedShop, School
from islands.kernels.chance import new_stream
from islands.kernels.simulate import ALL_OPTIMISTIC, ALL_PESSIMISTIC, FIRST_DRAW, LANES, simulate

# A large shop's makespan varies little from draw to draw, so it needs fewer of them.
_FEWEST_DRAWS, _MOST_DRAWS, _DRAWN_OPERATIONS = 256, 20_000, 10_000_000


def draws_for(operations: int) -> int:
    return min(_MOST_DRAWS, max(_FEWEST_DRAWS, _DRAWN_OPERATIONS // operations))


def risks(shop: PackedShop, school: School) -> Floats:
    """For each schedule: the makespan with all times optimistic, P50, P90, and all pessimistic."""
    draws = draws_for(len(shop.job))
    # One seed for all runs, so that a schedule's risk is the same wherever it is found.
    makespans = simulate(shop, school, -(-(FIRST_DRAW + draws) // LANES), new_stream(0))
    p50, p90 = np.percentile(makespans[:, FIRST_DRAW : FIRST_DRAW + draws], [50, 90], axis=1)
    return np.stack([makespans[:, ALL_OPTIMISTIC], p50, p90, makespans[:, ALL_PESSIMISTIC]], 1)
