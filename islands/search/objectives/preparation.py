"""The shop as a search sees it, whose values say more than the true ones."""

from islands.kernels.arrays import PackedShop
from islands.search.objectives.approximation import with_approximations
from islands.search.objectives.bounds import bounds_of
from islands.search.objectives.judge import Judge

_BREACH = 20  # In poor values of an objective: no schedule without a breach is so bad.


def for_search(shop: PackedShop, judge: Judge | None) -> PackedShop:
    return with_breach_costs(with_approximations(shop, judge), judge)


def with_breach_costs(shop: PackedShop, judge: Judge | None) -> PackedShop:
    if not ((shop.side.exist or shop.has_promises) and shop.operations):
        return shop
    best, poor = bounds_of(shop, judge)
    return shop._replace(side=shop.side._replace(breach_cost=_BREACH * (abs(poor) + abs(best))))
