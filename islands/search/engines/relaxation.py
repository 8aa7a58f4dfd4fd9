"""Where an engine works as if the shop had no side rules, odds, breakdowns or promises.

The exact replay and the floor then judge what it has found.
"""

import numpy as np

from islands.kernels.arrays import TARDINESS, PackedShop
from islands.kernels.evaluation import needs_draws
from islands.search.engines.engine import Support
from islands.search.engines.goal import lone_measure
from islands.search.engines.survey import likely_stretch

MOST_SIDE_SHARE = 0.08  # Of the operations. From here on, work on the graph does not pay.
_LEAST_STRETCH = 1.02
_PROMISE_WEIGHT = 10


def relaxed_support(shop: PackedShop) -> Support:
    if shop.side.share >= MOST_SIDE_SHARE:
        return Support(False, f"side rules concern {MOST_SIDE_SHARE:.0%} of the work or more")
    return Support(True)


def draws_support(shop: PackedShop) -> Support:
    if shop.uncertainty.objective < 0:
        return Support(False, "it is for the expected tardiness")
    if shop.chances.takes_ready:
        return Support(False, "it is for a floor that keeps the planned order")
    if likely_stretch(shop) < _LEAST_STRETCH:
        return Support(False, "work seldom pauses, and other engines then do better")
    return Support(True, "it leaves the side rules to annealing by replay" * shop.side.exist)


def lists_support(shop: PackedShop) -> Support:
    if not needs_draws(shop):
        return Support(False, "it is for the expected tardiness, and for promised dates")
    if not shop.chances.takes_ready:
        return Support(False, "it is for a floor that follows lists")
    return Support(True)


def lists_lead(shop: PackedShop) -> bool:
    """Whether the search is for nothing but how lists do in the draws."""
    is_lone = lone_measure(shop) == TARDINESS and shop.uncertainty.objective >= 0
    return is_lone and shop.chances.takes_ready


def with_promises_due(shop: PackedShop) -> PackedShop:
    """For an engine that knows only lateness."""
    is_sooner = shop.promised < shop.due
    weight = np.where(is_sooner, _PROMISE_WEIGHT * shop.weight.max(), shop.weight)
    return shop._replace(due=np.minimum(shop.due, shop.promised), weight=weight)


def graph_support(shop: PackedShop, own: Support) -> Support:
    """For an engine that works on the graph, and has no other objection than its own."""
    for support in (own, relaxed_support(shop)):
        if not support.is_used:
            return support
    if lone_measure(shop) == TARDINESS and draws_support(shop).is_used:
        return Support(False, "annealing on draws does better here")
    return Support(False, "list search does better here") if lists_lead(shop) else own
