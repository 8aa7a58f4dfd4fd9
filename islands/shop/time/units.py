"""A shop's units, and seconds and dates in its unit of time."""

from dataclasses import dataclass
from datetime import date

from islands.shop.errors import InputError, check_choice
from islands.shop.time.calendar import Calendar
from islands.shop.time.dates import as_datetime

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}


@dataclass(frozen=True, slots=True)
class Units:
    """What a shop's numbers are in. Reports show these; they change no number.

    Parameters
    ----------
    time
        ``"s"``, ``"min"``, ``"h"`` or ``"d"``; empty if unknown, like the others.
    energy
        What a machine's power times a time gives, such as ``"kWh"``.
    currency
        What its cost rate times a time gives, such as ``"€"``.
    """

    time: str = ""
    energy: str = ""
    currency: str = ""

    def __post_init__(self) -> None:
        if self.time:
            check_choice("units.time", self.time, SECONDS)
        if not (isinstance(self.energy, str) and isinstance(self.currency, str)):
            raise InputError(f"units: expected text, got {self.energy!r} and {self.currency!r}")


def in_unit(seconds: float, unit: str) -> float:
    """Six decimals keep sums exact, and so whether work ends before a pause or in it."""
    return round(seconds / SECONDS[unit], 6)


def working_time(calendar: Calendar, unit: str, moment: date, *, is_end: bool = False) -> float:
    return in_unit(calendar.working_seconds(as_datetime(moment, is_end=is_end)), unit)
