"""What makes an operation urgent on a list, and the usual rule that weighs it."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, owners
from islands.kernels.clocks import longest_stretch_of, stretch_of
from islands.kernels.construct.ordering import longest_tails
from islands.kernels.vectors import Flags, Floats, Indices, as_indices

_FIRST = 1e4  # In the longest times: more urgency than any rule or aversion takes off.
_USUAL_SLACK, _USUAL_BREVITY = 0.3, 1.0


class Traits(NamedTuple):
    """Per operation, in ticks, and given that it is needed. Pauses count as they do on average."""

    work: Floats
    remaining: Floats  # The longest path from its start.
    weight: Floats  # Its job's, over the mean one.
    typical: float  # Of the work that queues.

    @property
    def brevity(self) -> Floats:
        """The logarithm of its weight over its work, as in the apparent tardiness cost."""
        brevity: Floats = self.typical * np.log(self.weight / (self.work / self.typical + 0.05))
        return brevity


def usual_urgency(shop: PackedShop, choices: Indices, due: Floats | None = None) -> Floats:
    """Where no search has said otherwise. By default for the shop's own dates."""
    traits, due = (
        traits_of(shop, choices),
        np.minimum(shop.due, shop.promised) if due is None else due,
    )
    lead = _USUAL_SLACK * traits.remaining + _USUAL_BREVITY * traits.brevity
    return lead - deadlines_of(shop, due)


def traits_of(shop: PackedShop, choices: Indices) -> Traits:
    planned = (shop.time * stretch_of(shop.clocks)[shop.work_clock])[choices]
    work, waits = planned / odds_of(shop), np.zeros(shop.operations + 1)
    if len(lag := shop.successors.lag):
        np.maximum.at(waits, np.minimum(owners(shop.successors.first), shop.operations), lag)
    lags = waits[:-1] * bool(len(shop.wall.down))  # Others are on the paths already.
    remaining = planned + lags + longest_tails(shop, planned + lags)
    queues = (shop.machine[choices] < shop.queues) & (work > 0)
    weight = np.maximum(1e-6, shop.weight / (shop.weight.mean() or 1))[shop.job]
    typical = float(work[queues].mean()) if queues.any() else 1.0
    return Traits(work, remaining + _rest_of_route(shop, work - planned), weight, typical)


def odds_of(shop: PackedShop) -> Floats:
    return shop.chances.odds if shop.chances.exist else np.ones(shop.operations)


def _rest_of_route(shop: PackedShop, extra: Floats) -> Floats:
    """Summed over each operation and the later ones that the same finding needs."""
    chances, sums = shop.chances, np.zeros(shop.operations)
    if chances.findings:
        route = chances.finding + chances.least / 2
        order = np.lexsort((-np.arange(shop.operations), route))
        total = np.cumsum(extra[order])
        sums[order] = total - (total - extra[order])[np.searchsorted(route[order], route[order])]
    return sums


def deadlines_of(shop: PackedShop, due: Floats) -> Floats:
    """Per operation, from a time for each job. A job is due as soon as any that waits for it."""
    work = np.minimum.reduceat(shop.time, shop.first_option[:-1]).sum() / shop.machines
    distant = 2 * (due[due < np.inf].max(initial=0) + work)
    return -longest_tails(shop, np.zeros(shop.operations), -np.minimum(due, distant)[shop.job])


def may_be_unbroken(shop: PackedShop, choices: Indices) -> Flags:
    """Per operation: whoever does it pauses every week, and it fits between two such pauses."""
    longest = longest_stretch_of(shop.clocks)[shop.work_clock]
    counts = np.where(shop.machine == shop.routes.skipping, math.inf, longest)
    work = shop.time[choices] / odds_of(shop)
    may: Flags = (np.minimum.reduceat(counts, shop.first_option[:-1]) > 0) & (work > 0)
    may &= work <= longest[choices]
    if shop.side.exist:
        may &= (shop.side.room[shop.resource[choices]] == 0) & (shop.side.pin == math.inf)
    if len(
        (crews := shop.side.demands.crews).first
    ):  # Those wait for their whole crew, or not at all.
        may &= (np.diff(crews.first) == 0) & ~crews.unbroken
    return may


def most_urgent_first(urgency: Floats) -> Indices:
    """In each row. A stable sort is too slow, so each key's last bits become its operation."""
    count = urgency.shape[-1]
    bits, last = urgency.view(np.int64), (1 << count.bit_length()) - 1
    keys = np.where(bits < 0, bits & np.iinfo(np.int64).max, ~bits) & ~last
    return as_indices(np.sort(keys | np.arange(count)) & last)


def with_limits(shop: PackedShop, choices: Indices, urgency: Floats) -> Floats:
    """What a pin waits for goes first, then what may wait only so long. Pins get their options."""
    if not shop.side.exist:
        return urgency
    side, top = shop.side, np.ptp(urgency) + _FIRST * shop.time.max()
    urgency = np.add(urgency, top * (side.max_wait < math.inf))
    is_pinned = (side.pin_option >= 0) & (shop.machine[choices] != shop.routes.skipping)
    if is_pinned.any():
        choices[is_pinned] = side.pin_option[is_pinned]
        work = shop.time[choices]
        haste = longest_tails(shop, work, np.where(is_pinned, -side.pin - work, -math.inf)) + work
        is_awaited = haste > -math.inf
        urgency[..., is_awaited] = urgency.max() + top + haste[is_awaited] - haste[is_awaited].min()
    return np.asarray(urgency)
