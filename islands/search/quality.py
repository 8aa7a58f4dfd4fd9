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

    # Work that has begun, the longest wait for a job or a machine, and the longest setup.
    begun, wait, slow, floor = np.zeros(machines), 0.0, time, shop.floor
    if floor:
        begun = floor.begun_load / shop.ticks
        ends = floor.machinery.windows[floor.machinery.windows < floor.never]
        wait = (
            max(floor.release.max(initial=0), floor.machinery.free.max(), ends.max(initial=0))
            / shop.ticks
        )
        slow = time + floor.machinery.setups.max() / shop.ticks

    def total(rates: Floats) -> tuple[float, float]:
        spent = (begun * rates).sum()
        return spent + least(time * rates[shop.machine]).sum(), 1.1 * (
            spent + most(slow * rates[shop.machine]).sum()
        )

    even_load = (least(time).sum() + begun.sum()) / machines
    # The load of the busiest machine, when each operation is shared evenly among its options.
    blind_load = (
        np.bincount(shop.machine, slow / np.repeat(counts, counts), machines) + begun
    ).max()
    longest_job = np.add.reduceat(least(time), job_starts).max(initial=0)
    poor_makespan = wait + 2 * (blind_load + np.add.reduceat(most(slow), job_starts).max(initial=0))
    late = floor.begun_tardiness / shop.ticks if floor else 0.0
    later = (
        (floor.weight * np.maximum(0, poor_makespan - floor.due / shop.ticks)).sum()
        if floor
        else 0.0
    )
    least_energy, most_energy = total(shop.power)
    bounds = np.array(
        [
            (max(even_load, longest_job), poor_makespan),
            (0, blind_load),
            total(shop.cost_rate),
            (least_energy, most_energy + shop.idle_power.sum() * poor_makespan),
            total(np.ones(machines)),
            (even_load, 2 * max(blind_load, slow.max(initial=0))),
            (late, late + later),
            (0, 1.1 * len(shop.job)),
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
