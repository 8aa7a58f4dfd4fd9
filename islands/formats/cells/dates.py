"""Dates as people type them, and as they are on the shop's wall."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from unicodedata import normalize

from dateutil.parser import parse

from islands.formats.cells.values import Cell, folded, text_of
from islands.shop.errors import InputError
from islands.shop.time.calendar import DAYS
from islands.shop.time.zones import zone_named

DAY_ZERO = datetime(1899, 12, 30)  # Of spreadsheets.
_YEAR_LAST = re.compile(r"(?<![\d:./-])(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d\d)(?!\d)")
_DATE_LIKE = re.compile(
    r"\d([./-])\d{1,2}\1\d|年|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.I
)
_ZONE = re.compile(
    r"(?P<time>\d:\d\d(?:\.\d+)?(?: ?[AaPp][Mm])?) ?(?:(?P<utc>Z|UTC|GMT)|"
    r"(?P<offset>(?:UTC|GMT) ?[-+]\d\d?(?::?\d\d)?|[-+]\d\d(?::?\d\d)?)|"
    r"\(?(?P<name>[A-Z]{3,5}|(?![AP]M)[A-Z]T|[A-Z]\w+/[\w/]+)\)?)$"
)
_PATTERN = re.compile(r"([ymdhsjt]{1,4}\b[-./: ]*)+", re.I)  # Such as dd/mm/yyyy.
_GIVE_ZONE = "give the calendar a column time zone, or say read.time_zone=Europe/Berlin"


class Dates:
    """Converts those that have an offset. In a log, only the lengths between them must be true."""

    def __init__(self, order: str | None, is_of_log: bool = False) -> None:
        self._order, self._is_of_log = order, is_of_log
        self._zone: tzinfo | None = None
        self._is_named = False
        self._offsets: set[timedelta | None] = set()

    def set_zone(self, name: str) -> None:
        self._zone, self._is_named = zone_named(name), True

    def offset_of(self, moment: datetime) -> timedelta:
        """Of the shop's clocks from UTC, when they show this. 0 if they never change."""
        offset = moment.replace(tzinfo=self._zone).utcoffset() if self._is_named else None
        return offset or timedelta()

    def offset_at(self, utc: datetime) -> timedelta:
        zone = self._zone if self._is_named else UTC
        return utc.replace(tzinfo=UTC).astimezone(zone).utcoffset() or timedelta()

    def start(self, cell: Cell, header_unit: str = "") -> date:
        """Without a time zone, the start's own offset is the shop's."""
        moment = as_date(cell, self._order_in(header_unit))
        if not self._is_named and isinstance(moment, datetime):
            self._zone = moment.tzinfo
        return self.expect(cell, header_unit)

    def expect(self, cell: Cell, header_unit: str = "") -> date:
        if not (moment := self.read(serial_date(cell) or cell, header_unit)):
            raise InputError(f"expected a date such as 2026-03-02, got {text_of(cell)!r}")
        return moment

    def read(self, cell: Cell, header_unit: str = "") -> date | None:
        """None if it does not look like a date."""
        moment = as_date(cell, self._order_in(header_unit))
        written = _ZONE.search(cell) if isinstance(cell, str) else None
        if moment and (named := re.match(r"(mon|tue|wed|thu|fri|sat|sun)", folded(cell))):
            day = DAYS[moment.weekday()]
            if day.lower() != named[1]:
                raise InputError(f"{cell} is a {day}; correct its day or its date")
        if not isinstance(moment, datetime):
            return moment
        if not moment.tzinfo and (name := (written and written["name"]) or header_unit):
            moment = self._in_zone(moment, name, is_in_cell=bool(written and written["name"]))
        if (
            re.search(r" \d\d:\d\d-\d\d:\d\d$", str(cell))
            and isinstance(cell, str)
            and cell[-5:] > cell[-11:-6]
        ):
            raise InputError(
                f"{cell[-6:]} could be an end or an offset from UTC; give an end a column of its "
                "own, or write a T before the time"
            )
        if moment.tzinfo:
            return self._converted(moment, is_utc=bool(written and written["utc"]))
        self._check_it_occurs_once(moment)
        return moment

    def _order_in(self, header_unit: str) -> str | None:
        first = header_unit[:1].lower() if _PATTERN.fullmatch(header_unit) else ""
        is_of_date = "/" in header_unit or "." in header_unit or "-" in header_unit
        return {"d": "dmy", "t": "dmy", "m": "mdy"}.get(first * is_of_date, self._order)

    def _in_zone(self, moment: datetime, name: str, is_in_cell: bool) -> datetime:
        """An abbreviation such as CET is understood only if it is the shop's own."""
        for local in (moment.replace(tzinfo=self._zone, fold=fold) for fold in (0, 1)):
            if local.tzname() == name:
                return local
        if zone := zone_in(name):
            return moment.replace(tzinfo=zone)
        if is_in_cell and not self._is_of_log:
            raise InputError(
                f"{name} may not be the shop's own time; write an offset such as +01:00, or "
                f"{_GIVE_ZONE}"
            )
        return moment

    def _converted(self, moment: datetime, is_utc: bool) -> datetime:
        if not (self._zone or self._is_of_log):
            raise InputError(f"has an offset, but the shop's own is not known; {_GIVE_ZONE}")
        self._zone, offset = self._zone or moment.tzinfo, moment.utcoffset() or timedelta()
        if not (self._is_named or is_utc or self._is_of_log):
            if {offset - timedelta(hours=1), offset + timedelta(hours=1)} & self._offsets:
                raise InputError(f"offsets differ by an hour, as with summer time; {_GIVE_ZONE}")
            self._offsets.add(offset)
        try:
            return moment.astimezone(self._zone).replace(tzinfo=None)
        except OverflowError:  # Such as the year 9999, for never.
            return moment.replace(tzinfo=None)

    def _check_it_occurs_once(self, moment: datetime) -> None:
        first, second = (moment.replace(tzinfo=self._zone, fold=f).utcoffset() for f in (0, 1))
        if first is not None and second is not None and first != second:
            raise InputError(
                f"the clocks show {moment:%Y-%m-%d %H:%M} "
                f"{'twice' if first > second else 'never'}, as they change then; add its offset"
            )


@lru_cache(256)
def zone_in(name: str) -> tzinfo | None:
    """Of a text that leaves no doubt about it."""
    if re.match(r"UTC|GMT|\w+/[A-Z]", name) and not _PATTERN.fullmatch(name):
        with suppress(InputError):
            return zone_named(name)
    return None


def is_date_pattern(text: str) -> bool:
    return bool(_PATTERN.fullmatch(text))


def serial_date(cell: Cell) -> date | None:
    """A date that has lost its format, where nothing else can be meant."""
    is_serial = re.fullmatch(r"[3-7]\d{4}(\.\d+)?", text := folded(cell))
    moment = DAY_ZERO + timedelta(seconds=round(float(text) * 86400)) if is_serial else None
    return moment.date() if moment and "." not in text else moment


def looks_like_date(cell: Cell) -> bool:
    return isinstance(cell, date) or bool(_DATE_LIKE.search(folded(cell)))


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
    text = re.sub(r"(?<=\d\d) (\d\d?)\.(\d\d)( Uhr)?$", r" \1:\2", text)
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
    zone = None
    if written := _ZONE.search(text):
        text = text[: written.end("time")]
        zone = (
            UTC if written["utc"] else zone_named(written["offset"]) if written["offset"] else None
        )
    try:
        # What the text leaves out comes from the default, and so differs between these two.
        defaults = datetime(2004, 1, 1), datetime(2008, 3, 2, 1)
        one, other = (parse(text, default=d, ignoretz=True) for d in defaults)
    except (ValueError, OverflowError):
        one, other = defaults
    # The parser would make a time of day from a second date, or from other numbers after the first.
    numbers = re.findall(
        r"\d+", re.sub(r"(?i)\d+(:\d\d)+(\.\d+)?|\d+ ?([ap]\.?m|h\d*)", "", text, count=1)
    )
    if one.date() != other.date() or len(numbers) > 3:
        raise InputError(
            f"expected a date with its year, such as 2026-03-02 08:00, got {text_of(cell)!r}"
        )
    moment: date = one.replace(tzinfo=zone) if one == other else one.date()
    return moment
