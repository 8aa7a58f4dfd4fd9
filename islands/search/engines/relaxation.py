"""Where an engine works as if the shop had no side rules, odds or breakdowns.

The exact replay and the floor then judge what it has found.
"""

from islands.kernels.arrays import TARDINESS, PackedShop
from islands.search.engines.engine import Support
from islands.search.engines.goal import lone_measure
from islands.search.engines.survey import likely_stretch

MOST_SIDE_SHARE = 0.08  # Of the operations. From here on, work on the graph does not pay.
_LEAST_STRETCH = 1.02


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


def graph_support(shop: PackedShop, own: Support) -> Support:
    """For an engine that works on the graph, and has no other objection than its own."""
    for support in (own, relaxed_support(shop)):
        if not support.is_used:
            return support
    if lone_measure(shop) == TARDINESS and draws_support(shop).is_used:
        return Support(False, "annealing on draws does better here")
    return own
