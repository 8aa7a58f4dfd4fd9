"""Tables of shifts: a row for each shift, or a rota with a column for each day."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple, TypeAlias
from unicodedata import normalize

from islands.formats.cells.amounts import is_nothing
from islands.formats.cells.dates import Dates, looks_like_date, serial_date
from islands.formats.cells.flags import yes_or_no
from islands.formats.cells.units import time_unit
from islands.formats.cells.values import Cell, Numbers, folded, text_of
from islands.formats.cells.weeks import TimesOfDay, days_in
from islands.formats.problems import Problems
from islands.formats.tables.kinds import day_columns
from islands.formats.tables.records import Record, records
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.resources.operators import Operators, whom
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.time.calendar import DAYS, Calendar, Shift
from islands.shop.time.dates import as_datetime
from islands.shop.time.hours import DAY
from islands.shop.time.units import SECONDS

_Day: TypeAlias = str | date
_Stretch: TypeAlias = tuple[time, time]

_CLOSED = ("closed", "off", "休息", "休", "geschlossen", "frei")
_BREAK_NAME = re.compile(r"(?<![a-z])(lunch|break|pause|mittag)|午休", re.I)
_RANGE = re.compile(r"[-–—~至到]|to|bis")
_LONGEST_SPAN = timedelta(days=732)  # Of one row; a longer one has a mistyped year.
_FIELDS = (
    "machine group",
    "day date",
    "date",
    "start from start_date",
    "end to",
    "time",
    "day_period",
)
_BREAKS = "break", "break_start", "break_end"


class ShiftRow(NamedTuple):
    place: str
    shifts: list[Shift]
    is_named_break: bool


def read_shifts(
    tables: Sequence[Table],
    days_off: Calendar | None,
    machines: Machines,
    people: Operators,
    dates: Dates,
    numbers: Numbers,
    problems: Problems,
) -> list[ShiftRow]:
    """`days_off` has the start and the holidays."""
    rows = []
    for table in tables:
        reader = _ShiftReader(table, dates, numbers, problems)
        is_of_people = reader.by_day and not table.candidates("machine", "group")
        person = "operator name" if is_of_people and people.are_listed_in(table) else "operator"
        for record in records([table], problems, *_FIELDS, *_BREAKS, person):
            with problems.at(record.place):
                spans = list(reader.while_valid(record, reader.spans(record), days_off))
                names = whom(record, machines, people) or [("", "")] if spans else []
                shifts = [
                    Shift(day, *span, machine, breaks, operator)
                    for day, span in spans
                    for breaks in [reader.breaks(record, span)]
                    for machine, operator in names
                ]
                if shifts:
                    reader.check_its_length(record, shifts[0])
                    rows.append(
                        ShiftRow(record.place, shifts, reader.is_named_break(record, shifts[0]))
                    )
                else:
                    problems.note(record.place, "no shift on this day")
    return rows


def check_span(begin: datetime, end: datetime) -> None:
    if not timedelta() < end - begin <= _LONGEST_SPAN:
        raise InputError("expected an end after the start, and within two years of it")


class _ShiftReader:
    def __init__(self, table: Table, dates: Dates, numbers: Numbers, problems: Problems) -> None:
        self._table, self._dates, self._numbers, self._problems = table, dates, numbers, problems
        self.by_day = day_columns(table.headers)
        table.used |= dict.fromkeys(self.by_day, "day")
        self._validity = _validity(table)
        table.used |= {column: f"valid {end}" for end, column in self._validity.items()}
        days = {folded(cells[i]) for i in table.candidates("day") for _, cells in table.rows}
        # Odoo, whose headers these are, counts from 0 for Monday.
        is_odoo = any(header.text == "hour_from" for header in table.headers)
        self._counts_from_0 = is_odoo or "0" in days
        if "0" in days and not is_odoo:
            problems.add(table.place(), "day 0 could be Monday or Sunday; write Mon to Sun")
        fields = "start", "from", "end", "to", "break_start", "break_end"
        columns = [column for field in fields for column in table.candidates(field)]
        self._clock = TimesOfDay((cells[i] for _, cells in table.rows for i in columns), problems)

    def spans(self, record: Record) -> Iterator[tuple[_Day, _Stretch]]:
        day = record["date"] if record["date"] != "" else record["day"]
        if _BREAK_NAME.search(str(record["day_period"])):
            return
        if self.by_day and day == "":
            for column in self.by_day:
                cell, days = record.cells[column], self._days(self._table.title(column))
                if not record.has("start") or re.search(r"\d\s*[-–—~]\s*\d", str(cell)):
                    stretches = self._stretches(cell)
                else:
                    is_worked = not _is_closed(cell) and yes_or_no(cell, "day")
                    stretches = [self._stretch(record)] if is_worked else []
                yield from ((each, stretch) for each in days for stretch in stretches)
        elif _is_stamp(record["start"]) and (day == "" or self._date_in(day)):
            yield from self._between_stamps(record, day)
        elif day == "":
            raise InputError(
                "expected the days on which this shift is worked; add a column day, with such as "
                "Mon-Fri, daily or a date"
            )
        elif not record.has("start"):
            stretches = self._stretches(record["time"])
            yield from ((each, stretch) for each in self._days(day) for stretch in stretches)
        elif all(_is_closed(record[end]) for end in ("start", "end")):
            if self._date_in(day):
                raise InputError("expected a start and an end; a day off belongs in holidays")
        else:
            yield from ((each, self._stretch(record)) for each in self._days(day))

    def while_valid(
        self, record: Record, spans: Iterator[tuple[_Day, _Stretch]], days_off: Calendar | None
    ) -> Iterator[tuple[_Day, _Stretch]]:
        """A weekly shift that is not valid for the whole first year becomes one for each date."""
        cells = {end: record.cells[i] for end, i in self._validity.items()}
        given = {end: self._date_in(c) for end, c in cells.items() if not is_nothing(c)}
        today = days_off.start.date() if days_off else None
        if not (days_off and today and given):
            yield from spans
            return
        first = max(today, given.get("from") or today)
        last = min(today + _LONGEST_SPAN, given.get("to") or date.max)
        days = [first + timedelta(n) for n in range((last - first).days + 1)]
        for day, stretch in spans:
            if isinstance(day, date) or (first == today and len(days) > 365):
                yield day, stretch
            else:
                dated = (each for each in days if DAYS[each.weekday()] == day)
                yield from ((each, stretch) for each in dated if each not in days_off.holidays)

    def breaks(self, record: Record, shift: _Stretch) -> tuple[_Stretch, ...]:
        ends, cell = (record["break_start"], record["break_end"]), record["break"]
        if not all(map(is_nothing, ends)):
            return ((self._clock.read(ends[0]), self._clock.read(ends[1])),)
        if is_nothing(cell):
            return ()
        try:
            if isinstance(cell, str) and _RANGE.search(folded(cell)):
                return tuple(self._stretches(cell))
            length, whole = self._length(cell, record.unit("break"), "min"), _seconds_of(shift)
            if not (length == 0 or 60 <= length < whole / 2):
                raise InputError(
                    f"expected its length, or such as 12:00-12:30, got {text_of(cell)!r}"
                )
        except InputError as error:
            raise InputError(f"break: {error}") from None
        if not length:
            return ()
        begin = _later(shift[0], (whole - length) // 120 * 60)
        self._problems.note(
            record.place,
            "its break is put in the middle of the shift; to move it, write such as 12:00-12:30",
        )
        return ((begin, _later(begin, length)),)

    def is_named_break(self, record: Record, shift: Shift) -> bool:
        unused = (cell for i, cell in enumerate(record.cells) if i not in self._table.used)
        is_short = _seconds_of((shift.start, shift.end)) <= 2 * 3600
        return is_short and any(_BREAK_NAME.search(str(cell)) for cell in unused)

    def check_its_length(self, record: Record, shift: Shift) -> None:
        stated = record["time"]
        if (
            not is_nothing(stated)
            and not is_nothing(record["end"])
            and not _is_stamp(record["start"])
        ):
            worked = sum(end - begin for begin, end in shift._spans())
            lengths = worked, _seconds_of((shift.start, shift.end))
            if all(abs(self._length(stated, record.unit("time"), "h") - n) > 60 for n in lengths):
                raise InputError(
                    f"is worked for {worked / 3600:g} h, by its start and end, and not for "
                    f"{text_of(stated)}; add its break, or correct either"
                )

    def _stretch(self, record: Record) -> _Stretch:
        if all(re.fullmatch(r"0[0:.]*", folded(record[end])) for end in ("start", "end")):
            raise InputError(
                "a shift from 00:00 to 00:00 could last all day or not at all; delete the row if "
                "the shop is closed, or write 24:00 as its end if it is open"
            )
        start = self._time_of_day(record["start"])
        if record["end"] != "" or record["time"] == "":
            end = self._time_of_day(record["end"])
            if 0 < end.hour < start.hour <= 12 and _seconds_of((start, end)) > 17 * 3600:
                raise InputError(
                    f"could end at {end:%H:%M} on the next day, or in the afternoon; add pm, or "
                    "make it two shifts"
                )
            return start, end
        if not 0 < (length := self._length(record["time"], record.unit("time"), "h")) <= DAY:
            raise InputError(f"expected a shift of up to 24 h, got {text_of(record['time'])!r}")
        return start, _later(start, length)

    def _time_of_day(self, cell: Cell) -> time:
        return self._clock.read(self._dates.read(cell) or cell)

    def _stretches(self, cell: Cell) -> list[_Stretch]:
        text = normalize("NFKC", text_of(cell))
        if _is_closed(text) or text == "0":
            return []
        pairs = [
            _RANGE.split(folded(part)) for part in re.split(r"[,;/、\n]", text) if part.strip()
        ]
        if any(len(ends) != 2 for ends in pairs):
            raise InputError(f"expected a start and an end, as in 08:00-16:00, got {text!r}")
        clock = TimesOfDay((end for ends in pairs for end in ends), self._problems)
        return [(clock.read(start), clock.read(end)) for start, end in pairs]

    def _length(self, cell: Cell, header_unit: str, usual: str) -> int:
        """In seconds. 0:30 is half an hour, whatever the header says."""
        is_clock = isinstance(cell, str) and ":" in cell
        (number, unit, _), *others = self._numbers.times(
            cell, "" if is_clock else time_unit(header_unit) or usual
        )
        if others:
            raise InputError(f"expected one length of time, got {text_of(cell)!r}")
        return round(number * SECONDS[unit])

    def _date_in(self, cell: Cell) -> date | None:
        unit = next((h.unit for h in self._table.headers if h.field in ("date", "day")), "")
        moment = self._dates.read(serial_date(cell) or cell, unit)
        return moment and as_datetime(moment).date()

    def _days(self, cell: Cell) -> Sequence[_Day]:
        if self._counts_from_0 and re.fullmatch(r"[0-6]", folded(cell)):
            return [DAYS[int(folded(cell))]]
        return [day] if (day := self._date_in(cell)) else days_in(cell)

    def _between_stamps(self, record: Record, day: Cell) -> Iterator[tuple[date, _Stretch]]:
        begin = as_datetime(self._dates.expect(record["start"], record.unit("start")))
        if _is_stamp(record["end"]):
            end = as_datetime(self._dates.expect(record["end"], record.unit("end")), is_end=True)
        else:
            end = begin + timedelta(seconds=_seconds_of(self._stretch(record)))
        check_span(begin, end)
        if day != "" and self._date_in(day) not in (begin.date(), end.date()):
            raise InputError(f"its start and end are not on the day {text_of(day)}; correct either")
        while begin < end:
            finish = min(end, begin + timedelta(days=1))
            yield begin.date(), (begin.time(), finish.time())
            begin = finish


def _validity(table: Table) -> dict[str, int]:
    """The columns of the dates from which and to which a row's days are worked."""
    if not (table.candidates("day") or day_columns(table.headers)) or table.candidates("date"):
        return {}
    found = {}
    for end, fields in (("from", ("start_date", "start", "from")), ("to", ("end", "to"))):
        columns = [i for field in fields for i in table.candidates(field)]
        dated = [i for i in columns if all(c[i] == "" or _is_day(c[i]) for _, c in table.rows)]
        if dated and len(columns) > 1:
            found[end] = dated[0]
    return found


def _is_day(cell: Cell) -> bool:
    return looks_like_date(cell) or bool(serial_date(cell))


def _is_stamp(cell: Cell) -> bool:
    """Databases give a bare time of day a date such as 1970-01-01."""
    if isinstance(cell, date):
        return cell.year > 2000
    return _is_day(cell) and not re.match(r"(1899|1900|1970|2000)-", str(cell))


def _seconds_of(stretch: _Stretch) -> int:
    start, end = (datetime.combine(date.min, moment) for moment in stretch)
    return (end - start).seconds or DAY


def _later(moment: time, seconds: int) -> time:
    return (datetime.combine(date.min, moment) + timedelta(seconds=seconds)).time()


def _is_closed(cell: Cell) -> bool:
    return is_nothing(cell) or folded(cell) in _CLOSED
