"""The work that must come before and after each operation, whichever routes are taken."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, owners
from islands.kernels.construct.ordering import longest_heads, longest_tails
from islands.kernels.vectors import Flags, Floats, Ints
from islands.search.objectives.quality import least_per_operation, time_to_first_pieces

_MOST_VISITS = 2_000_000  # Of operations. Choices beyond that count as taking no time.


class Paths(NamedTuple):
    heads: Floats  # Per operation: it starts no sooner.
    tails: Floats  # So much follows its end.
    longest: float


def least_paths(shop: PackedShop) -> Paths:
    first_out = shop.side.demands.transfers.first_out
    if len(first_out):
        shop = shop._replace(fixed_end=np.minimum(shop.fixed_end, first_out))
    skips, group = shop.machine == shop.routes.skipping, _groups(shop)
    whole, first = (
        least_per_operation(shop, np.where(skips, np.inf, time))
        for time in (shop.time, time_to_first_pieces(shop))
    )
    cases = [*islice(_cases(shop, group), 1 + _MOST_VISITS // shop.operations)]

    def least(paths: Callable[..., Floats], step: int) -> Iterator[tuple[list[Flags], Floats]]:
        """What one choice has added stays, so choices in a row add up."""
        known = np.zeros(shop.operations)
        for routes in cases[::step]:
            each = np.array([paths(shop, first * done, known, done) for done in routes])
            known = each.min(axis=0)
            yield routes, each

    longest = 0.0
    for routes, heads in least(longest_heads, 1):
        ends = np.zeros((len(routes), len(shop.due) + 1))
        for own, done, starts in zip(ends, routes, heads, strict=True):
            np.maximum.at(own, group, starts + whole * done)
        longest = max(longest, ends.min(axis=0).max())
    *_, (_, tails) = least(longest_tails, -1)
    overlaps = least_per_operation(shop, time_to_first_pieces(shop) - shop.time) < 0
    return Paths(heads.min(axis=0), tails.min(axis=0) * ~overlaps, float(longest))


def _groups(shop: PackedShop) -> Ints:
    """Per operation: its job, or one more for all jobs that are linked with another."""
    arcs, count, job = shop.successors, shop.operations, shop.job.astype(np.int64)
    earlier, later = owners(arcs.first[: count + 1]), arcs.to[: arcs.first[count]]
    pairs = job[np.array([earlier, later])[:, later < count]]
    return np.where(np.isin(job, pairs[:, pairs[0] != pairs[1]]), len(shop.due), job)


def _cases(shop: PackedShop, group: Ints) -> Iterator[list[Flags]]:
    """For each group's first choice, then its second, and so on: what is done on each route."""
    routes, is_sure = shop.routes, shop.routes.choice < 0
    if routes.skipping < 0:
        yield [is_sure]
        return
    members, route = routes.members.to, owners(routes.members.first)
    choice, counts = owners(routes.first)[route], np.diff(routes.first).astype(np.int64)
    firsts = np.full(len(counts), shop.operations)
    np.minimum.at(firsts, choice, members)
    order = np.lexsort((firsts, group[firsts]))
    rank, groups = np.zeros(len(order), np.int64), group[firsts][order]
    rank[order] = np.arange(len(order)) - np.searchsorted(groups, groups)
    for turn in range(rank.max() + 1):
        dones = [is_sure.copy() for _ in range(counts[rank == turn].max())]
        for number, done in enumerate(dones):
            is_taken = route == routes.first[choice] + number % counts[choice]
            done[members[is_taken & (rank[choice] == turn)]] = True
        yield dones
