"""How much of a load an order fills, and how many of its pieces go into one."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from islands.formats.cells.amounts import Measured
from islands.formats.cells.basis import PIECE
from islands.formats.cells.units import in_measure, measure_of
from islands.formats.cells.values import Amount
from islands.formats.tables.orders.orders import Order
from islands.formats.tables.resources.machines import PIECES, Machines, with_plain_unit
from islands.shop.errors import InputError
from islands.shop.model.rules import ROUNDING


class Filling(NamedTuple):
    size: float = 1.0
    per_load: float = 0.0  # Its pieces in each load, if it takes several.


class Sizes:
    def __init__(self, known: Machines, by_part: bool) -> None:
        self._known, self._by_part = known, by_part

    def filling(
        self, machines: Sequence[str], size: Measured, order: Order, quantity: Amount
    ) -> Filling:
        """Several loads go on the largest of its machines."""
        rooms = {name: own for name in machines if (own := self._known.batch_size_of(name))}
        if not rooms:
            return Filling(*(amount.number for amount in size.amounts))
        units = {room.unit for room in rooms.values()} - {""}
        if len(units) > 1:
            raise InputError(
                f"its machines' batch sizes are in {' and '.join(sorted(units))}; give all one unit"
            )
        whole = round(self._whole(rooms, min(units, default=""), size, order, quantity), 9)
        room, each = max(rooms.values()).number, whole / (quantity.number or 1)
        if whole <= room or each > room:
            return Filling(whole)
        per_load = room / each if quantity.unit else math.floor(room / each * (1 + ROUNDING))
        return Filling(round(per_load * each, 9), per_load)

    def _whole(
        self, rooms: dict[str, Amount], unit: str, size: Measured, order: Order, quantity: Amount
    ) -> float:
        is_counted, is_of_step = unit == PIECES, bool(size.amounts)
        amounts, basis = size if is_of_step else order.size
        if not amounts or (is_counted and measure_of(amounts[0].unit)):
            if is_counted or not unit:
                return quantity.number if is_counted or self._by_part else 1.0
            if (weight := in_measure(quantity.number, quantity.unit, unit)) is None:
                raise InputError(
                    f"size: expected one, as the batch size of {next(iter(rooms))} is in {unit}"
                )
            return weight
        amount = with_plain_unit(amounts[0])
        if not unit and measure_of(amount.unit):
            raise InputError(
                f"has a size in {amount.unit}, so the batch size of {next(iter(rooms))} needs a "
                "unit; or leave that size aside with read.ignore"
            )
        number = in_measure(amount.number, amount.unit or unit, unit or amount.unit)
        if number is None:
            raise InputError(f"size: expected it in {unit}, as the batch size is, got {amount}")
        if not (basis.kind or is_of_step or quantity.number == 1):
            raise InputError(
                "the order's size could be for one piece or for all; head it as in weight (kg/pc), "
                "or total weight (kg)"
            )
        is_each = basis.kind == PIECE or (not basis.kind and self._by_part)
        return number * quantity.number / basis.pieces if is_each else number
