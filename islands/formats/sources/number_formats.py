"""A workbook keeps dates, times and amounts as numbers. Only a cell's format tells which it is."""

import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from islands.formats.cells.basis import split_basis
from islands.formats.cells.dates import DAY_ZERO
from islands.formats.cells.units import time_unit
from islands.formats.cells.values import Amount, Cell
from islands.shop.time.hours import DAY

_EARLIEST_DATE = 1000  # In days. A smaller number is a length of time.
_LATEST_DATE = 2_957_003  # The end of the year 9999, counted from 1904.
_DAY_ZERO_1904 = datetime(1904, 1, 1)
# The formats that a file names only by number, in ECMA-376, part 1, 18.8.30. Those from 27 to 58
# are East Asian, and whether some show a date or a time depends on the language.
_BUILT_IN = {
    **dict.fromkeys((*range(14, 18), *range(27, 37), *range(50, 59)), "d"),
    **dict.fromkeys((*range(18, 23), 32, 33, 45, 47), "h:mm"),
    46: "[h]:mm",
}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]|general|e[-+]', re.I)


class NumberFormat(NamedTuple):
    shows_date: bool = False
    shows_time: bool = False
    is_length: bool = False  # As with [h]:mm.
    unit: str = ""  # As with 0 "min".

    def read(self, number: float, is_1904: bool) -> Cell:
        if self.unit:
            return Amount(number, self.unit)
        if not (any(self) and 0 <= number < _LATEST_DATE + 1462 * (not is_1904) + 1):
            return number
        length = timedelta(milliseconds=round(number * DAY * 1000))
        if self.is_length or 1 <= number < _EARLIEST_DATE:
            return length
        try:
            moment = (_DAY_ZERO_1904 if is_1904 else DAY_ZERO) + length
        except OverflowError:
            moment = datetime.max
        if number < 1:
            return length if length.days else moment.time()
        return moment if self.shows_time or length.seconds else moment.date()


@lru_cache(1024)
def number_format(number: int, code: str) -> NumberFormat:
    """`code` is empty for a format that is built in."""
    section = (code or _BUILT_IN.get(number, "")).split(";")[0]
    signs = _LITERAL.sub("", section).lower()
    if re.search(r"[ymdhs]", signs) and not re.search(r"[#?]|(?<![.0])0", signs):
        has_time = bool(re.search(r"[hs]", signs))
        return NumberFormat(not has_time, has_time, "[" in signs)
    unit = "".join(quoted + escaped for quoted, escaped in _LITERAL.findall(section)).strip()
    return NumberFormat(unit=unit if time_unit(split_basis(unit)[0]) else "")
