"""Points in time as people type them: working time, or dates and clock times."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, tzinfo
from unicodedata import normalize

from dateutil.parser import parse

from islands.formats.cells import Cell, Numbers, folded, text_of
from islands.formats.problems import Problems
from islands.formats.units import convert, time_unit
from islands.shop.calendar import DAYS, Calendar
from islands.shop.dates import Dated
from islands.shop.errors import InputError
from islands.shop.units import working_time

_DAY_ZERO = datetime(1899, 12, 30)
_YEAR_LAST = re.compile(r"(?<![\d:./-])(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d\d)(?!\d)")
_DATE_LIKE = re.compile(
    r"\d([./-])\d{1,2}\1\d|年|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.I
)
_OFFSET = re.compile(r":\d\d(\.\d+)? ?(Z|UTC|[-+]\d\d(:?\d\d)?)$")
_TIME_OF_DAY = re.compile(r"(\d{1,2})(?:[:.h点时](\d\d)?(?::(\d\d))?分?)?(am|pm)?")
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GERMAN_DAYS = ("montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag")
_MANY_DAYS = {
    "daily": "1-7",
    "all": "1-7",
    "täglich": "1-7",
    "每天": "1-7",
    "weekdays": "1-5",
    "工作日": "1-5",
}


class Moments:
    """Reads a point in time as the shop's working time."""

    def __init__(
        self,
        numbers: Numbers,
        unit: str,
        calendar: Calendar | None,
        order: str | None,
        zone: tzinfo | None,
    ) -> None:
        """`zone` is the start date's, to which dates with an offset are converted."""
        self.zone, self.guessed_zone = zone, False
        self.numbers = numbers
        self.unit = unit
        self._calendar = calendar
        self._order = order

    def read(self, cell: Cell, header_unit: str = "", *, is_end: bool = False) -> float:
        """A day without a time means its beginning, or for an end the whole day."""
        moment = as_date(cell, self._order)
        if moment is None:
            if self._calendar and (isinstance(cell, time) or ":" in folded(cell)):
                raise InputError(f"expected a date with the time {text_of(cell)}")
            (number, unit), *others = self.numbers.times(cell, time_unit(header_unit) or "")
            if others:
                raise InputError(
                    f"expected one time, or a date with its year, got {text_of(cell)!r}"
                )
            if not unit and could_be_a_date(number, self._calendar):
                raise InputError(
                    f"{number:g} could be a spreadsheet's number for a date; format it as a date, "
                    f"or write {number:g} {self.unit} for working time"
                )
            return self.in_shop_unit(number, unit)
        if not self._calendar:
            raise InputError(
                f"the date {text_of(cell)} needs the shop's start date; give it with "
                "read.start=2026-03-02, or in a table with the column 'start date'"
            )
        if isinstance(moment, datetime) and moment.tzinfo:
            self.guessed_zone |= not self.zone
            self.zone = self.zone or moment.tzinfo
            moment = moment.astimezone(self.zone).replace(tzinfo=None)
        return Dated(working_time(self._calendar, self.unit, moment, is_end=is_end), moment)

    def check_zone(self, place: str, problems: Problems) -> None:
        if self.guessed_zone:
            problems.warn(
                place,
                "dates have a time zone, and the first one's is taken to be the shop's; give the "
                "start date the shop's own, as in read.start=2026-03-02T00:00+01:00",
            )

    def duration(self, cells: Iterable[tuple[Cell, str]]) -> list[float]:
        """A triangle in the shop's unit, from one cell or three, each with its header's unit."""
        numbers = [
            self.in_shop_unit(*amount)
            for cell, unit in cells
            for amount in self.numbers.times(cell, time_unit(unit) or "")
        ]
        if len(numbers) == 2:
            numbers.insert(1, sum(numbers) / 2)
        return numbers * 3 if len(numbers) == 1 else numbers

    def in_shop_unit(self, number: float, unit: str) -> float:
        if unit and not self.unit:
            raise InputError(f"is in {unit}, but the operations' times have no unit; give them one")
        return number if unit in ("", self.unit) else round(convert(number, unit, self.unit), 6)


def could_be_a_date(number: float, calendar: Calendar | None) -> bool:
    """Whether a spreadsheet would show it as a date within a year of the start."""
    return calendar is not None and abs(number - (calendar.start - _DAY_ZERO).days) <= 366


def serial_date(cell: Cell) -> date | None:
    """A date that has lost its format, where nothing else can be meant."""
    is_serial = re.fullmatch(r"[3-7]\d{4}(\.\d+)?", text := folded(cell))
    moment = _DAY_ZERO + timedelta(seconds=round(float(text) * 86400)) if is_serial else None
    return moment.date() if moment and "." not in text else moment


def as_date(cell: Cell, order: str | None) -> date | None:
    """The date or datetime in a cell, or None if it does not look like one."""
    if isinstance(cell, datetime):
        return datetime.combine(cell.date(), cell.timetz())
    if isinstance(cell, str | float) and re.fullmatch(
        r"20\d\d(0[1-9]|1[0-2])[0-3]\d", folded(cell)
    ):
        cell = re.sub(r"(....)(..)(..)", r"\1-\2-\3", folded(cell))
    if not isinstance(cell, str) or not _DATE_LIKE.search(text := normalize("NFKC", text_of(cell))):
        return cell if isinstance(cell, date) else None
    text = re.sub(r"(\d+)年(\d+)月(\d+)[日号]", r"\1-\2-\3 ", text)
    text = re.sub(r"(\d+)[点时](\d*)分?", lambda m: f"{m[1]}:{m[2] or '00'}", text)
    if numeric := _YEAR_LAST.search(text):
        first, second, year = int(numeric[1]), int(numeric[3]), int(numeric[4])
        if not order and first != second and max(first, second) <= 12:
            raise InputError(
                f"{numeric[0]} could have the day or the month first; say which with "
                "read.dates=dmy or read.dates=mdy"
            )
        day, month = (
            (first, second) if order == "dmy" or (not order and first > 12) else (second, first)
        )
        if month > 12:
            raise InputError(
                f"expected a date in the order {order or 'dmy or mdy'}, got {numeric[0]}"
            )
        text = text.replace(numeric[0], f"{year + 2000 * (year < 100)}-{month:02}-{day:02} ")
    try:
        # What the text leaves out comes from the default, and so differs between these two.
        defaults = datetime(2004, 1, 1), datetime(2008, 3, 2, 1)
        has_offset = _OFFSET.search(text)
        one, other = (parse(text, default=d, ignoretz=not has_offset) for d in defaults)
    except (ValueError, OverflowError):
        one, other = defaults
    if one.date() != other.date():
        raise InputError(
            f"expected a date with its year, such as 2026-03-02 08:00, got {text_of(cell)!r}"
        )
    moment: date = one if one == other else one.date()
    return moment


def time_of_day(cell: Cell) -> time:
    if isinstance(cell, datetime | time):
        return time(cell.hour, cell.minute, cell.second)
    if isinstance(cell, timedelta) or (
        isinstance(cell, float) and 0 <= cell <= 24 and cell % 1 in (0, 0.5)
    ):
        return (
            datetime.min
            + (cell if isinstance(cell, timedelta) else timedelta(hours=cell)) % timedelta(1)
        ).time()
    if parts := _TIME_OF_DAY.fullmatch(folded(cell)):
        hour, minute, second = (int(part or 0) for part in parts.groups()[:3])
        hour = hour % 12 + 12 * (parts[4] == "pm") if parts[4] else hour
        if (hour, minute, second) <= (24, 0, 0) and minute < 60 and second < 60:
            return time(hour % 24, minute, second)
    raise InputError(f"expected a time of day such as 06:30, got {text_of(cell)!r}")


def days_in(cell: Cell) -> list[str]:
    """From `Mon`, `Mon-Fri`, `Mon, Wed`, `周一至周五`, `daily`, or 1 for Monday to 7."""
    text, days = folded(cell), []
    for part in re.split(r"[,;/、]", _MANY_DAYS.get(text, text)):
        first, *_, last = [_day(name) for name in re.split(r"[-–~至到]|to", part)] * 2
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
