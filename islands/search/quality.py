"""The quality of a front, on a scale that comes from the shop alone."""

from typing import NamedTuple

import moocore
import numpy as np

from islands.kernels.arrays import Floats, PackedShop

# Beyond this many objectives the exact hypervolume would take longer than a generation.
_MOST_EXACT = 4
_SAMPLES = 2048


class Bounds(NamedTuple):
    """Per objective: a value that no schedule beats, and one that any fair schedule does."""

    best: Floats
    poor: Floats


def shop_bounds(shop: PackedShop) -> Bounds:
    machines = len(shop.power)
    starts, job_starts = shop.first_option[:-1].astype(int), shop.first_operation[:-1].astype(int)
    counts = np.diff(shop.first_option).astype(int)
    time = shop.time / shop.ticks

    def least(per_option: Floats) -> Floats:
        return np.minimum.reduceat(per_option, starts)

    def most(per_option: Floats) -> Floats:
        return np.maximum.reduceat(per_option, starts)

    cost, energy = time * shop.cost_rate[shop.machine], time * shop.power[shop.machine]
    even_load = least(time).sum() / machines
    # The load of the busiest machine, when each operation is shared evenly among its options.
    blind_load = np.bincount(shop.machine, time / np.repeat(counts, counts)).max()
    poor_makespan = 2 * (blind_load + np.add.reduceat(most(time), job_starts).max())
    bounds = np.array(
        [
            (max(even_load, np.add.reduceat(least(time), job_starts).max()), poor_makespan),
            (0, blind_load),
            (least(cost).sum(), 1.1 * most(cost).sum()),
            (least(energy).sum(), 1.1 * most(energy).sum() + shop.idle_power.sum() * poor_makespan),
            (least(time).sum(), 1.1 * most(time).sum()),
            (even_load, 2 * max(blind_load, time.max())),
        ]
    )[shop.objectives]
    best, poor = bounds.T
    return Bounds(best, np.where(poor > best, poor, best + 1))


def hypervolume(values: Floats, bounds: Bounds) -> float:
    """The share of the box between the bounds that the front dominates."""
    scaled = (values - bounds.best) / (bounds.poor - bounds.best)
    inside = scaled[(scaled < 1).all(axis=1)]
    if len(inside) == 0:
        return 0.0
    if values.shape[1] == 1:
        return float(1 - inside.min())
    reference = np.ones(values.shape[1])
    if values.shape[1] <= _MOST_EXACT:
        return float(moocore.hypervolume(inside, ref=reference))
    return float(moocore.hv_approx(inside, ref=reference, nsamples=_SAMPLES, method="Rphi-FWE+"))


def normalised(values: Floats) -> Floats:
    """Scale each objective from 0 at its least to 1 at its greatest; a constant one is 0."""
    least, span = values.min(axis=0), np.ptp(values, axis=0)
    scaled: Floats = (values - least) / np.where(span > 1e-12 * least, span, np.inf)
    return scaled
