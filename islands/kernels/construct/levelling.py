"""Lowering the greatest load by its last few ticks, which prices are too coarse to find.

Annealing on the loads alone: an operation goes to another machine, and may push one off it.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.core.arrays import PackedShop, owners
from islands.kernels.jit import frugal_kernel, inner, slim
from islands.kernels.random import Stream, below, random_option, uniform
from islands.kernels.vectors import Floats, Indices, as_indices, copy, offsets, signed

_LOOKS = 3  # At a machine's options, for one in use to push off it.


@slim
class _Plan(NamedTuple):
    grain: float  # The least step by which a load can fall.
    first_option: Indices
    operation: Indices  # Per option, like the next two.
    machine: Indices
    time: Floats
    by_machine: Indices  # All options, machine after machine.
    first: Indices  # Per machine, and one more: where its options begin there.
    load: Floats  # Per machine, with what counts beside it.
    trial: Indices  # Choices.


def level_loads(
    shop: PackedShop, overhead: Floats, choices: Indices, heat: float, moves: int, stream: Stream
) -> None:
    """Change the choices to those with the least peak of load + overhead that is met."""
    quarters, time = 4 * shop.time, shop.time * (shop.machine < shop.queues)
    whole = np.array_equal(quarters, np.rint(quarters)) and quarters.max(initial=0) < 2**53
    grain = np.gcd.reduce(quarters.astype(np.int64)) / 4 if whole else shop.time.mean() / 1000
    plan = _Plan(
        float(grain),
        shop.first_option,
        as_indices(owners(shop.first_option)),
        shop.machine,
        time,
        as_indices(np.argsort(shop.machine, kind="stable")),
        offsets(np.bincount(shop.machine, minlength=shop.machines)),
        overhead + np.bincount(shop.machine[choices], time[choices], shop.machines),
        choices.copy(),
    )
    _level(plan, choices, heat, moves, stream)


@frugal_kernel
def _level(plan: _Plan, choices: Indices, heat: float, moves: int, stream: Stream) -> None:
    trial, load = plan.trial, plan.load
    target, excess = _aim_lower(load, plan.grain)
    for _ in range(moves):
        operation = below(stream, len(trial))
        left, taken = signed(trial[operation]), random_option(plan.first_option, operation, stream)
        if taken == left:
            continue
        freed, refuge = _push_off(plan, taken, stream)
        change = _shift(plan, target, left, taken) + _shift(plan, target, freed, refuge)
        if change > 0 and change > -heat * math.log(1 - uniform(stream)):
            _shift(plan, target, refuge, freed)
            _shift(plan, target, taken, left)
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
    for k in range(len(load)):
        peak = max(peak, load[k])
    for k in range(len(load)):
        excess += max(0.0, load[k] - peak + grain)
    return peak - grain, excess


@inner
def _push_off(plan: _Plan, taken: int, stream: Stream) -> tuple[int, int]:
    """An option in use on the machine of `taken`, and one to go to; or `taken` twice, for none."""
    machine = plan.machine[taken]
    first, count = plan.first[machine], plan.first[machine + 1] - plan.first[machine]
    for _ in range(_LOOKS):
        option = plan.by_machine[first + below(stream, count)]
        if plan.trial[plan.operation[option]] == option:
            return option, random_option(plan.first_option, signed(plan.operation[option]), stream)
    return taken, taken


@inner
def _shift(plan: _Plan, target: float, old: int, new: int) -> float:
    """Move work from one option to another, and return what that adds to the excess."""
    change, load = 0.0, plan.load
    for option, sign in ((old, -1.0), (new, 1.0)):
        machine = plan.machine[option]
        change -= max(0.0, load[machine] - target)
        load[machine] += sign * plan.time[option]
        change += max(0.0, load[machine] - target)
    return change
