"""Spare parts, cores and rotables, which steps take from the shelf and put back on it."""

from collections.abc import Iterable
from dataclasses import dataclass

from islands.shop.errors import as_number, check_name
from islands.shop.model.operation import Operation
from islands.shop.time.dates import Moment, as_moment

SHORT = 1e-6  # An amount that is missing by less is there. Shares of an item are rounded.


@dataclass(frozen=True, init=False)
class Stock:
    """So much of an item. A further one for the same item is a delivery.

    Parameters
    ----------
    item
        The name that operations have in their `needs` and `yields`.
    quantity
        What work that has begun has left of it. What finished work has yielded is part of it.
    available
        When it is there: a working time, or a date. By default now.
    lead_time
        Any amount more can be bought, and is there so long after now, by the clock. By default
        none can.
    """

    item: str
    quantity: float
    available: float
    lead_time: float | None

    def __init__(
        self,
        item: str,
        quantity: float = 0.0,
        available: Moment = 0.0,
        lead_time: float | None = None,
    ) -> None:
        check_name("stock item", item)
        lead = None if lead_time is None else as_number(f"item {item}, lead_time", lead_time)
        object.__setattr__(self, "item", item)
        object.__setattr__(self, "quantity", as_number(f"item {item}, quantity", quantity))
        object.__setattr__(self, "available", as_moment(f"item {item}, available", available))
        object.__setattr__(self, "lead_time", lead)


def items_of(stock: Iterable[Stock], steps: Iterable[Operation]) -> list[str]:
    named = (item for step in steps for item in (*step.needs, *step.yields))
    return list(dict.fromkeys([*(each.item for each in stock), *named]))


def lead_times(stock: Iterable[Stock]) -> dict[str, float]:
    """Of the items that can be bought."""
    return {each.item: each.lead_time for each in stock if each.lead_time is not None}
