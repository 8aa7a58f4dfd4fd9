"""Measures of how urgent each operation is, for dispatching."""

import math

import numpy as np

from islands.kernels.arrays import Floats, PackedShop
from islands.kernels.floor import Floor


def any_setup_aversion(rng: np.random.Generator) -> float:
    """From a slight one, to one that outweighs any difference in urgency."""
    return math.exp(rng.uniform(2, 8))


def work_remaining(shop: PackedShop, work: Floats) -> Floats:
    """For each operation, its own work and that of the rest of its job."""
    done = np.concatenate([[0], np.cumsum(work)])
    remaining: Floats = done[shop.first_operation[shop.job + 1]] - done[:-1]
    return remaining


def latest_ends(shop: PackedShop, work: Floats, deadlines: Floats) -> Floats:
    """When each operation must end, if it and the rest of its job are to meet their deadlines."""
    # Lifting each job above all before it keeps one running minimum from crossing between jobs.
    lift = work_remaining(shop, work) - work + shop.job * (np.ptp(deadlines) + work.sum())
    latest: Floats = np.minimum.accumulate((deadlines + lift)[::-1])[::-1] - lift
    return latest


def slack(
    shop: PackedShop, floor: Floor, work: Floats, remaining: Floats, rng: np.random.Generator
) -> Floats:
    """Per operation: its job's due time, put off for long and light jobs by a random amount."""
    due = np.minimum(
        floor.due, 2 * (floor.due[floor.due < np.inf].max(initial=0) + work.sum() / len(shop.power))
    )
    lightness = (floor.weight.mean() or 1) / (floor.weight + 1e-9 * (floor.weight.max() or 1))
    slack: Floats = due[shop.job] + 4 * rng.random() ** 2 * remaining * lightness[shop.job]
    return slack
