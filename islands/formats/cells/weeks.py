"""Days of the week and times of day, as people type them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, time, timedelta

from islands.formats.cells.values import Cell, folded, text_of
from islands.formats.problems import Problems
from islands.shop.errors import InputError
from islands.shop.time.calendar import DAYS
from islands.shop.time.hours import DAY

_TIME_OF_DAY = re.compile(r"(\d{1,2})(?:[:.,h点时]?(\d\d)?(?::(\d\d)(?:\.0+)?)?分?)?(am|pm|uhr)?")
_NUMBER = re.compile(r"(\d{1,2})(?:[.,](\d+))?")
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GERMAN_DAYS = ("montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag")
_MANY_DAYS = {
    "daily": "1-7",
    "all": "1-7",
    "täglich": "1-7",
    "每天": "1-7",
    "weekdays": "1-5",
    "weekday": "1-5",
    "weekend": "6-7",
    "weekends": "6-7",
    "everyday": "1-7",
    "工作日": "1-5",
}


class TimesOfDay:
    """The cells of one table settle among them whether 8.50 is half past eight."""

    def __init__(self, cells: Iterable[Cell], problems: Problems) -> None:
        self._problems = problems
        texts = {folded(cell) for cell in cells if isinstance(cell, str | float)}
        numbers = [number for text in texts if (number := _NUMBER.fullmatch(text))]
        decimals = {number[2] for number in numbers if number[2]}
        self._are_decimal = any(len(digits) != 2 or digits >= "60" for digits in decimals)
        self._could_be_decimal = decimals <= {"00", "25", "50"}
        # As a spreadsheet keeps them, once their format is lost.
        self._are_of_day = any(
            len(digits) > 2 or digits in ("25", "5", "75") for digits in decimals
        ) and all(_value(number) <= 1 for number in numbers)

    def read(self, cell: Cell) -> time:
        if isinstance(cell, datetime | time):
            return time(cell.hour, cell.minute, cell.second)
        if isinstance(cell, timedelta):
            return _after_midnight(cell.total_seconds())
        number = _NUMBER.fullmatch(text := folded(cell))
        if number and self._are_of_day:
            return _after_midnight(60 * round(_value(number) * 24 * 60))
        if number and (self._are_decimal or isinstance(cell, float)) and _value(number) <= 24:
            moment = _after_midnight(60 * round(_value(number) * 60))
            if moment.minute % 5:
                self._doubt(text, moment)
            return moment
        if parts := _TIME_OF_DAY.fullmatch(re.sub(r"([ap])\.m\.?", r"\1m", text)):
            hour, minute, second = (int(part or 0) for part in parts.groups()[:3])
            hour = hour % 12 + 12 * (parts[4] == "pm") if parts[4] in ("am", "pm") else hour
            if (hour, minute, second) <= (24, 0, 0) and minute < 60 and second < 60:
                if number and minute and self._could_be_decimal:
                    self._doubt(text, time(hour, minute))
                return time(hour % 24, minute, second)
        raise InputError(f"expected a time of day such as 06:30, got {text_of(cell)!r}")

    def _doubt(self, text: str, moment: time) -> None:
        self._problems.doubt(f"{text} is read as {moment:%H:%M}; write it with a colon")


def _value(number: re.Match[str]) -> float:
    return float(number[0].replace(",", "."))


def _after_midnight(seconds: float) -> time:
    return (datetime.min + timedelta(seconds=round(seconds) % DAY)).time()


def names_days(text: str) -> bool:
    """In words, as the header of a column for them does."""
    with suppress(InputError):
        return not re.search(r"\d|^all$", folded(text)) and bool(days_in(text))
    return False


def days_in(cell: Cell) -> list[str]:
    """From `Mon`, `Mon-Fri`, `Mon, Wed`, `周一至周五`, `daily`, or 1 for Monday to 7."""
    text, days = folded(cell), []
    for part in re.split(r"[,;/、&+]", _MANY_DAYS.get(text, text)):
        first, *_, last = [
            _day(name) for name in re.split(r"[-–—~至到]|to|through|thru|bis", part)
        ] * 2
        days += [DAYS[(first + i) % 7] for i in range((last - first) % 7 + 1)]
    return days


def _day(name: str) -> int:
    bare = re.sub(r"周|星期|礼拜|\.", "", name).replace("天", "日")
    for day, full in enumerate(_DAY_NAMES):
        if bare in (str(day + 1), "一二三四五六日"[day]) or (
            len(bare) > 1 and (full.startswith(bare) or _GERMAN_DAYS[day].startswith(bare))
        ):
            return day
    raise InputError(f"expected a day such as Mon, or days such as Mon-Fri, got {name!r}")
