"""The floor's stock. Whatever can be bought is taken to have been ordered on the first morning."""

import math
from collections import defaultdict
from collections.abc import Mapping

from islands.shop.floor.plant import TINY
from islands.shop.model.shop import Shop
from islands.shop.model.stock import SHORT, Stock
from islands.shop.replay.shelves import buyable_from
from islands.shop.time.fuzzy import decimal
from islands.shop.time.waits import Wall


class Store:
    def __init__(self, shop: Shop) -> None:
        self._wall, self._deliveries = Wall(shop), defaultdict[str, list[Stock]](list)
        self._buyable = {item: float(t) for item, t in buyable_from(shop, self._wall).items()}
        self._moved = defaultdict[str, float](float)  # What work has yielded, less what it took.
        for each in shop.stock:
            self._deliveries[each.item].append(each)
        self.arrivals = sorted({*(each.available for each in shop.stock), *self._buyable.values()})

    def has(self, needs: Mapping[str, float], now: float) -> bool:
        return all(
            self._buyable.get(item, math.inf) <= now + TINY
            or self._level(item, now) >= amount - SHORT
            for item, amount in needs.items()
        )

    def move(self, amounts: Mapping[str, float], sign: int) -> None:
        for item, amount in amounts.items():
            self._moved[item] += sign * amount

    def stock_at(self, now: float) -> tuple[Stock, ...]:
        """As a plan that is made then has it."""
        moment, rows = self._wall.moment(decimal(now), now > 0), []
        for item in {**self._deliveries, **self._moved}:
            time = self._buyable.get(item)
            lead = None if time is None else float(self._wall.moment(decimal(time), False) - moment)
            rows.append(Stock(item, max(0.0, self._level(item, now)), 0.0, lead and max(0.0, lead)))
            later = (each for each in self._deliveries[item] if each.available > now + TINY)
            rows += (Stock(item, each.quantity, float(each.available)) for each in later)
        return tuple(rows)

    def _level(self, item: str, now: float) -> float:
        come = (each.quantity for each in self._deliveries[item] if each.available <= now + TINY)
        return self._moved[item] + sum(come)
