"""Lowering the greatest load by its last few ticks, which prices are too coarse to find.

Annealing on the loads alone: an operation goes to another machine, and may push one off it.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Floats, Indices, Ints, PackedShop, copy, signed
from islands.kernels.chance import Stream, below, uniform
from islands.kernels.jit import inner, kernel
from islands.kernels.operators import random_option

_LOOKS = 3  # At a machine's options, for one that is taken.


class Levelling(NamedTuple):
    overhead: Floats  # Per machine: what counts beside its load.
    grain: float  # The least step by which a load can fall.
    operation: Indices  # Per option.
    by_machine: Ints  # All options, machine after machine.
    first: Ints  # Per machine, and one more: where its options begin there.


def new_levelling(shop: PackedShop, overhead: Floats) -> Levelling:
    quarters = 4 * shop.time
    whole = np.array_equal(quarters, np.rint(quarters)) and quarters.max(initial=0) < 2**53
    grain = np.gcd.reduce(quarters.astype(np.int64)) / 4 if whole else shop.time.mean() / 1000
    operations = np.arange(len(shop.job), dtype=np.uint32)
    counts = np.bincount(shop.machine, minlength=len(overhead))
    return Levelling(
        overhead,
        float(grain),
        np.repeat(operations, np.diff(shop.first_option)),
        np.argsort(shop.machine, kind="stable"),
        np.concatenate([[0], np.cumsum(counts)]),
    )


@kernel
def level_loads(
    shop: PackedShop, plan: Levelling, choices: Indices, heat: float, moves: int, stream: Stream
) -> None:
    """Change the choices to those with the least peak of load + overhead that is met."""
    trial, load = np.zeros(len(choices), np.uint32), np.zeros(len(plan.overhead))
    copy(choices, trial)
    copy(plan.overhead, load)
    for option in trial:
        load[shop.machine[option]] += shop.time[option]
    target, excess = _aim_lower(load, plan.grain)
    for _ in range(moves):
        operation = below(stream, len(trial))
        left, taken = signed(trial[operation]), random_option(shop, operation, stream)
        if taken == left:
            continue
        freed, refuge = _push_off(shop, plan, trial, taken, stream)
        change = _shift(shop, load, target, left, taken) + _shift(shop, load, target, freed, refuge)
        if change > 0 and change > -heat * math.log(1 - uniform(stream)):
            _shift(shop, load, target, refuge, freed)
            _shift(shop, load, target, taken, left)
            continue
        trial[operation] = taken
        trial[plan.operation[refuge]] = refuge
        excess += change
        if excess < plan.grain / 2:
            copy(trial, choices)
            target, excess = _aim_lower(load, plan.grain)


@inner
def _aim_lower(load: Floats, grain: float) -> tuple[float, float]:
    """A target just below the peak, and how far the loads are above it in all."""
    peak = excess = 0.0
    for value in load:
        peak = max(peak, value)
    for value in load:
        excess += max(0.0, value - peak + grain)
    return peak - grain, excess


@inner
def _push_off(
    shop: PackedShop, plan: Levelling, trial: Indices, taken: int, stream: Stream
) -> tuple[int, int]:
    """An option in use on the machine of `taken`, and one to go to; or `taken` twice, for none."""
    machine = signed(shop.machine[taken])
    first, count = plan.first[machine], plan.first[machine + 1] - plan.first[machine]
    for _ in range(_LOOKS):
        option = plan.by_machine[first + below(stream, count)]
        if trial[plan.operation[option]] == option:
            return option, random_option(shop, signed(plan.operation[option]), stream)
    return taken, taken


@inner
def _shift(shop: PackedShop, load: Floats, target: float, old: int, new: int) -> float:
    """Move work from one option to another, and return what that adds to the excess."""
    change = 0.0
    for option, sign in ((old, -1.0), (new, 1.0)):
        machine = shop.machine[option]
        change -= max(0.0, load[machine] - target)
        load[machine] += sign * shop.time[option]
        change += max(0.0, load[machine] - target)
    return change
