"""What is in stock at any time, as work takes and yields it."""

from bisect import insort
from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal

from islands.shop.model.shop import Shop
from islands.shop.model.stock import SHORT, lead_times
from islands.shop.time.fuzzy import ZERO, Exact, certain, decimal, expected
from islands.shop.time.waits import Wall


def buyable_from(shop: Shop, wall: Wall) -> dict[str, Decimal]:
    """For each item that can be bought: the working time from which any amount is there."""
    return {item: wall.after_now(lead) for item, lead in lead_times(shop.stock).items()}


def scarce_items(shop: Shop) -> list[str]:
    """Those that work may have to wait for."""
    missing = defaultdict[str, float](float)
    for step in shop.operations:
        for item, amount in step.needs.items():
            missing[item] += amount
    for each in (each for each in shop.stock if each.available <= shop.state.now):
        missing[each.item] -= each.quantity
    leads = lead_times(shop.stock)
    return [item for item, amount in missing.items() if amount > SHORT and leads.get(item) != 0]


class Shelves:
    """Work takes an item only if that leaves enough for all that has taken it before."""

    def __init__(self, shop: Shop, wall: Wall) -> None:
        self.buyable = buyable_from(shop, wall)
        self._moves: dict[str, list[tuple[Exact, float]]] = defaultdict(list)
        for each in shop.stock:
            time = each.available if each.available > shop.state.now else 0.0
            self.move({each.item: each.quantity}, certain(time), 1)

    def move(self, amounts: Mapping[str, float], time: Exact, sign: int) -> None:
        """What comes or goes once any amount can be had makes no difference."""
        for item, amount in amounts.items():
            if expected(time) < self.buyable.get(item, Decimal("inf")):
                insort(self._moves[item], (time, sign * amount), key=lambda m: expected(m[0]))

    def enough_from(self, item: str, amount: float) -> Exact:
        """From when so much is there to spare for good. Infinite if it never is."""
        moves, time = self._moves[item], (self.buyable.get(item, decimal(float("inf"))),) * 3
        level = sum(change for _, change in moves)
        for moment, change in reversed(moves):
            if level < amount - SHORT:
                return time
            time, level = moment, level - change
        return time if amount > SHORT else ZERO
