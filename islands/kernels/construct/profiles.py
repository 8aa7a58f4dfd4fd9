"""How many units of each resource are free at any time, so that work can go into the gaps."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, owners
from islands.kernels.jit import inner, slim
from islands.kernels.vectors import Floats, Indices, Ints, offsets, signed


@slim
class Profiles(NamedTuple):
    # Per resource: where its levels begin, and one past the last. That one lasts for ever.
    first: Indices
    end: Indices
    # Per level. Neighbours differ, so a busy past is one level.
    since: Floats
    free: Ints


def new_profiles(shop: PackedShop) -> Profiles:
    operation, count = owners(shop.first_option), len(shop.clock)
    users = np.append(operation, operation[owners(shop.uses.first)])
    pairs = np.unique(users * count + np.append(shop.resource, shop.uses.to))
    first = offsets(2 * np.bincount(pairs % count, minlength=count) + 2 * shop.units + 2)
    return Profiles(first, first[1:].copy(), np.zeros(first[-1]), np.zeros(first[-1], np.int64))


@inner
def clear(shop: PackedShop, profiles: Profiles) -> None:
    """Of all but running work."""
    for resource in range(len(shop.clock)):
        level = profiles.first[resource]
        profiles.since[level], profiles.free[level] = 0.0, shop.units[resource]
        profiles.end[resource] = level + 1
        for unit in range(resource, resource + shop.units[resource]):
            reserve(profiles, resource, 1, 0.0, shop.fixed_end[shop.operations + unit])


@inner
def level_at(profiles: Profiles, resource: int, time: float) -> int:
    first, level = signed(profiles.first[resource]), signed(profiles.end[resource]) - 1
    while level > first and profiles.since[level] > time:
        level -= 1
    return level


@inner
def first_gap(profiles: Profiles, resource: int, amount: int, start: float, length: float) -> float:
    """From that start on, the first at which so many units are free for so long."""
    level, last = level_at(profiles, resource, start), signed(profiles.end[resource]) - 1
    while length > 0 and level < last and profiles.since[level] < start + length:
        if profiles.free[level] < amount:
            start = profiles.since[level + 1]
        level += 1
    return start


@inner
def gap_around(profiles: Profiles, resource: int, time: float) -> tuple[float, float]:
    """When the level that holds at that time begins, and when it ends."""
    level = level_at(profiles, resource, time)
    is_last = level + 1 == profiles.end[resource]
    return profiles.since[level], math.inf if is_last else profiles.since[level + 1]


@inner
def reserve(profiles: Profiles, resource: int, amount: int, start: float, end: float) -> None:
    if end > start:
        first = _split(profiles, resource, start)
        after = _split(profiles, resource, end)
        for level in range(first, after):
            profiles.free[level] -= amount
        _merge(profiles, resource, after)
        _merge(profiles, resource, first)


@inner
def _split(profiles: Profiles, resource: int, time: float) -> int:
    """Returns the level that now begins then."""
    level = level_at(profiles, resource, time)
    if profiles.since[level] < time:
        for later in range(signed(profiles.end[resource]), level, -1):
            _copy_level(profiles, later - 1, later)
        level += 1
        profiles.since[level] = time
        profiles.end[resource] += 1
    return level


@inner
def _merge(profiles: Profiles, resource: int, level: int) -> None:
    """With the one before it, if they are equal."""
    if level > profiles.first[resource] and profiles.free[level - 1] == profiles.free[level]:
        profiles.end[resource] -= 1
        for later in range(level, signed(profiles.end[resource])):
            _copy_level(profiles, later + 1, later)


@inner
def _copy_level(profiles: Profiles, source: int, target: int) -> None:
    profiles.since[target], profiles.free[target] = profiles.since[source], profiles.free[source]
