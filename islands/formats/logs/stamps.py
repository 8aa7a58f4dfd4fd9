"""A log's starts and ends as numbers. A million are read by reading each hour's date only once."""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import cache

import numpy as np

from islands.formats.cells.amounts import is_nothing
from islands.formats.cells.dates import Dates, looks_like_date, serial_date
from islands.formats.cells.units import convert, time_unit
from islands.formats.cells.values import Cell, Numbers, text_of
from islands.learning.hours import DAY
from islands.learning.log import Floats
from islands.shop.errors import InputError
from islands.shop.time.dates import as_datetime

MONDAY, _MINUTE = datetime(2001, 1, 1), timedelta(minutes=1)
_STAMP = re.compile(r"(.*[ T]\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(\D.*)?")
_YEAR_LAST = re.compile(r"(\d\d?)([./-])(\d\d?)\2\d{4}")
_YEARS = range(1970, 2200)  # Others stand for "not yet".


def order_of_dates(cells: Iterable[Cell]) -> str | None:
    """In a long log, some day past the 12th shows whether days or months come first."""
    days = {cell[:10] for cell in cells if isinstance(cell, str)}
    found = [(int(m[1]), int(m[3])) for m in map(_YEAR_LAST.match, days) if m]
    orders = {"dmy" if first > 12 else "mdy" for first, second in found if max(first, second) > 12}
    return orders.pop() if len(orders) == 1 else None


class Stamps:
    """Dates become minutes since `MONDAY` in UTC, so lengths are true. Numbers are working time."""

    def __init__(self, first: Cell, unit: str, dates: Dates, numbers: Numbers) -> None:
        self._dates, self._numbers = dates, numbers
        self.is_dated = looks_like_date(first) or bool(serial_date(first) and not time_unit(unit))
        self.unit = "min" if self.is_dated else time_unit(unit) or numbers.times(first)[0].unit
        self._of_date = cache(self._minutes)
        if self.is_dated:
            dates.start(first, unit)

    def read(self, cell: Cell, unit: str) -> float:
        """NaN for none."""
        if self.is_dated and isinstance(cell, str) and (stamp := _STAMP.fullmatch(cell)):
            hour, minutes, seconds, rest = stamp.groups()
            if math.isfinite(whole := self._of_date(f"{hour}:00{rest or ''}", unit, True)):
                return whole + int(minutes) + float(seconds or 0) / 60
        if is_nothing(cell):
            return math.nan
        if self.is_dated:
            return self._minutes(cell, unit, False)
        (number, own, _), *others = self._numbers.times(cell, time_unit(unit) or "")
        if others or bool(own) != bool(self.unit):
            raise InputError(f"expected one time like the log's first, got {text_of(cell)!r}")
        return convert(number, own, self.unit)

    def _minutes(self, cell: Cell, unit: str, is_lenient: bool) -> float:
        try:
            is_plain = isinstance(cell, datetime) and not (cell.tzinfo or unit)
            moment = (
                cell if is_plain and isinstance(cell, datetime) else self._dates.expect(cell, unit)
            )
        except InputError:
            if is_lenient:  # The error is then raised for the whole cell.
                return math.nan
            raise
        if type(moment) is date and isinstance(cell, str):
            raise InputError(f"expected a date with its time of day, got {cell!r}")
        if moment.year not in _YEARS:
            return math.nan
        local = as_datetime(moment)
        return (local - MONDAY - self._dates.offset_of(local)) / _MINUTE

    def on_the_wall(self, start: Floats, end: Floats) -> tuple[Floats, Floats]:
        """Work that goes on while the clocks change keeps its length."""
        if not self.is_dated:
            return start, end
        hours, index = np.unique(np.nan_to_num([start, end]) // 60, return_inverse=True)
        moments = (MONDAY + timedelta(hours=hour) for hour in hours.tolist())
        offsets = np.array([self._dates.offset_at(moment) / _MINUTE for moment in moments])
        first, last = offsets[index.reshape(2, -1)]
        return start + first, end + np.where(end - start < DAY, first, last)
