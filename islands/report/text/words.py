"""Names and numbers as people read them."""

import math
from collections.abc import Sequence
from datetime import date, datetime

from islands.shop.model.moments import on_clock
from islands.shop.model.objectives import formula_of
from islands.shop.model.shop import Shop
from islands.shop.time.units import SECONDS, Units


def title(objective: str) -> str:
    return objective.replace("_", " ")


def unit_of(objective: str, units: Units) -> str:
    unit = "time" if objective in ("p50", "p90") else formula_of(objective).unit
    return getattr(units, unit, "")


def heading(objective: str, units: Units) -> str:
    unit = unit_of(objective, units)
    return f"{title(objective)} ({unit})" if unit else title(objective)


def figure(value: float) -> str:
    """Five significant digits, or all the whole ones."""
    if value == math.inf:
        return "never"
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.5g}"
    text = f"{value:,.{max(0, 4 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(chance: float) -> int:
    """Rounded down, so that only a certainty shows as 100."""
    return math.floor(round(100 * chance, 6))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some_of(names: Sequence[str], most: int, count: int = 0) -> str:
    """`count` is how many there are, if not all are given."""
    more = (count or len(names)) - most
    return ", ".join(names[:most]) + f" and {more:,} more" * (more > 0)


def duration(time: float, shop: Shop) -> str:
    """By the clock. In a shop with dates, as the two largest of days, hours and minutes."""
    if not shop.calendar or time == math.inf or (count := _minutes(time, shop) // 60) < 24:
        return hours(time, shop)
    return f"{count // 24} d" + f" {count % 24} h" * bool(count % 24)


def hours(time: float, shop: Shop) -> str:
    """Working time has no days, since people would take them for the calendar's."""
    if not shop.calendar or time == math.inf:
        return f"{figure(time)} {shop.units.time}".strip()
    whole, minutes = divmod(_minutes(time, shop), 60)
    parts = (whole, "h"), (minutes * (whole < 100), "min")
    return " ".join(f"{count:,} {unit}" for count, unit in parts if count) or "0 min"


def _minutes(time: float, shop: Shop) -> int:
    return math.ceil(round(time * SECONDS[shop.units.time] / 60, 6))


def moment(time: float | date) -> str:
    if isinstance(time, date):
        return f"{time:%a %Y-%m-%d %H:%M}" if isinstance(time, datetime) else f"{time:%a %Y-%m-%d}"
    return figure(time)


def time_in_words(end: float, shop: Shop) -> str:
    if shop.calendar and end < math.inf:
        return moment(on_clock(shop, end, is_end=True))
    return f"{figure(end)} {shop.units.time * (end < math.inf)}".strip()
