"""Names and numbers as people read them."""

import math

from islands.shop.objectives import OBJECTIVES
from islands.shop.shop import Units


def title(objective: str) -> str:
    return objective.replace("_", " ")


def unit_of(objective: str, units: Units) -> str:
    unit = OBJECTIVES[objective].unit if objective in OBJECTIVES else "time"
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


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
