"""The hours that a few people must work, because crews need them or their certificates."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from islands.kernels.arrays import PackedShop
from islands.kernels.vectors import Flags, Floats, Ints
from islands.search.objectives.quality import attended_loads, least_per_operation

_GROUPS = 30  # Those with the most work for each.


def holders_in(shop: PackedShop) -> list[Flags]:
    """For crews' first certificates, their second, and so on: the options that hold them."""
    holds = shop.side.demands.crews.holds
    return [holds >> bit & 1 > 0 for bit in range(int(holds.max()).bit_length())]


def hours_of_the_few(shop: PackedShop) -> Iterator[tuple[Ints, Floats]]:
    """Groups of people, each with the least time that every operation takes of them."""
    if not shop.crewmates:
        return
    is_staffed, holders = shop.side.attended > 0, holders_in(shop)
    person = np.where(is_staffed, np.append(shop.uses.to, 0)[shop.uses.first[:-1]], -1)
    # A *call* is an operation's options on one resource. A crew comes from one call.
    _, firsts, call = np.unique(shop.alike.option_end, return_index=True, return_inverse=True)
    sizes, time = shop.crew_sizes[firsts], attended_loads(shop) * is_staffed

    shares: Counter[frozenset[int]] = Counter()
    for is_member in (is_staffed, *holders):
        members = np.split(np.where(is_member, person, -1), firsts[1:])
        for own, work in zip(members, time[firsts].tolist(), strict=True):
            if group := frozenset(own.tolist()) - {-1}:
                shares[group] += work / len(group)
    groups = [group for group, _ in shares.most_common(_GROUPS)]
    pairs = {one | other for one in groups[:6] for other in groups[:6]}
    for people in sorted(map(sorted, {*groups, *pairs})):
        is_other = ~np.isin(person, people)
        needed = np.maximum(0, sizes - np.bincount(call, is_other))
        for is_holder in holders:
            is_theirs = np.bincount(call, is_holder & is_other) == 0
            needed = np.maximum(needed, is_theirs & (np.bincount(call, is_holder) > 0))
        if (hours := least_per_operation(shop, time * needed[call])).any():
            yield np.array(people), hours
