"""Powers, cost rates and prices, whose units must agree throughout a shop."""

from collections.abc import Iterable
from typing import NamedTuple

from islands.formats.cells.units import Rate, rate_unit
from islands.formats.cells.values import Cell, Numbers, text_of
from islands.shop.time.units import SECONDS


class Stated(NamedTuple):
    number: float = 0.0
    unit: Rate | None = None

    def per(self, time_unit: str, smallest: float = 1.0) -> float:
        """For each unit of the shop's time, where both units are known."""
        number, unit = self
        if unit and unit.per and time_unit:
            return number * unit.size * SECONDS[time_unit] / SECONDS[unit.per]
        return number * (unit.size / smallest) if unit and unit.what == "kWh" else number


def read_rate(cell: Cell, others: Iterable[Cell], numbers: Numbers, is_power: bool) -> Stated:
    """The cell's unit goes before the others, but `€60` under `per hour` is in €/h."""
    number, own, _ = numbers.amount(cell)
    if not (units := [rate_unit(text_of(text), is_power) for text in (own, *others) if text]):
        return Stated(number)
    what, per = (next((unit[i] for unit in units if unit[i]), "") for i in (1, 2))
    return Stated(number, Rate(units[0].size, str(what), str(per)))
