"""The tables of shifts and of holidays, and the start date."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from itertools import permutations
from unicodedata import normalize

from islands.formats.cells import Cell, folded, text_of
from islands.formats.moments import as_date, days_in, serial_date, time_of_day
from islands.formats.problems import Problems
from islands.formats.tables.machines import Machines
from islands.formats.tables.operators import Operators, whom
from islands.formats.tables.records import NOTHING, Record, records
from islands.formats.tables.table import Table
from islands.shop.calendar import Calendar, Shift
from islands.shop.dates import as_datetime
from islands.shop.errors import InputError

_CLOSED = "closed", "off", "休息", "休", "geschlossen", "frei"
_LONGEST_SPAN = timedelta(days=732)  # Of one row; a longer one has a mistyped year.


def read_calendar(
    tables: Mapping[str, Sequence[Table]],
    start: Cell | None,
    order: str | None,
    unit: str,
    machines: Machines,
    people: Operators,
    problems: Problems,
) -> tuple[Calendar | None, tzinfo | None]:
    """With the time zone of the start date, if that has one."""
    shifts: list[Shift] = []
    places: list[str] = []
    holidays = []
    fields = (
        "machine group",
        "day date",
        "date",
        "start from start_date",
        "end to",
        "break",
        "operator",
    )
    for record in records(tables.get("shifts", ()), problems, *fields):
        with problems.at(record.place):
            if _is_day_off(record, problems):
                continue
            shifts += _shifts(record, order, whom(record, machines, people))
            places += [record.place] * (len(shifts) - len(places))
    _check_nesting(shifts, places, problems)
    for record in records(
        tables.get("holidays", ()), problems, "date day start from start_date", "end to"
    ):
        with problems.at(record.place):
            holidays += _holidays(record, order)
    stated = [
        (r.place, r["start_date"])
        for r in records(tables.get("calendar", ()), problems, "start_date")
    ]
    if not start and len({folded(cell) for _, cell in stated}) > 1:
        problems.add(stated[1][0], "expected one start date")
    for place, cell in [("read.start", start)] if start else stated[:1]:
        with problems.at(place):
            moment = as_datetime(_date(cell, order))
            if not unit:
                raise InputError(
                    "a start date needs a unit for the operations' times, as in 'time (min)'"
                )
            return Calendar(
                moment.replace(tzinfo=None), shifts, dict.fromkeys(holidays)
            ), moment.tzinfo
        return None, None
    # Shifts that all machines share only change what dates a plan has. Others change the plan.
    changes_plan = machines.has_unlimited or any(
        s.machine or s.operator or isinstance(s.day, date) for s in shifts
    )
    for table in (*tables.get("shifts", ()), *tables.get("holidays", ())):
        if changes_plan and table.rows:
            problems.add(table.place(), "needs the shop's start date; give it with read.start")
        elif table.rows:
            problems.note(table.sheet.place, "ignored, since no start date is given (read.start)")
    return None, None


def _is_day_off(record: Record, problems: Problems) -> bool:
    times = {folded(record[end]) for end in ("start", "end")}
    if record["day"] != "" and times <= {*NOTHING, *_CLOSED} and not as_date(record["day"], "dmy"):
        problems.note(record.place, "no shift on this day")
        return True
    if all(re.fullmatch(r"0[0:]*", text) for text in times):
        problems.warn(
            record.place,
            "a shift from 00:00 to 00:00 is taken to last all day; delete the row if the shop is "
            "closed, or write 24:00 as its end if it is open",
        )
    return False


def _check_nesting(shifts: Sequence[Shift], places: Sequence[str], problems: Problems) -> None:
    days: dict[object, list[tuple[float, float, str]]] = defaultdict(list)
    for shift, place in zip(shifts, places, strict=True):
        days[shift.day, shift.machine, shift.operator].append(
            (*shift._span(shift.start, shift.end), place)
        )
    for spans in days.values():
        for (begin, end, place), (first, last, _) in permutations(spans, 2):
            if first <= begin and end <= last and (begin, end) != (first, last):
                problems.warn(
                    place,
                    "this shift lies within another, and so adds nothing; if it is a break, put it "
                    "in the other's column break, as in 12:00-12:30",
                )


def _shifts(record: Record, order: str | None, named: list[tuple[str, str]]) -> Iterator[Shift]:
    names, breaks = named or [("", "")], _breaks(record["break"])
    day = record["date"] if record["date"] != "" else record["day"]
    spans: list[tuple[str | date, time, time]]
    if day == "":
        spans = list(_day_by_day(*(_date(record[end], order) for end in ("start", "end"))))
    else:
        times = time_of_day(record["start"]), time_of_day(record["end"])
        dated = as_date(day, order) or serial_date(day)
        spans = [(each, *times) for each in ([_day_of(dated)] if dated else days_in(day))]
    return (
        Shift(*span, machine, breaks, operator) for span in spans for machine, operator in names
    )


def _day_by_day(first: date, last: date) -> Iterator[tuple[date, time, time]]:
    begin, end = (
        m.replace(tzinfo=None) for m in (as_datetime(first), as_datetime(last, is_end=True))
    )
    _check_span(begin, end)
    while begin < end:
        finish = min(end, begin + timedelta(days=1))
        yield begin.date(), begin.time(), finish.time()
        begin = finish


def _breaks(cell: Cell) -> tuple[tuple[time, time], ...]:
    text, breaks = normalize("NFKC", text_of(cell)), []
    for part in () if text.casefold() in (*NOTHING, "0") else re.split(r"[,;/、\n]", text):
        ends = re.split(r"[-–—~至到]|to|bis", folded(part))
        if len(ends) != 2:
            raise InputError(f"break: expected its start and end, as in 12:00-12:30, got {text!r}")
        breaks.append((time_of_day(ends[0]), time_of_day(ends[1])))
    return tuple(breaks)


def _holidays(record: Record, order: str | None) -> list[date]:
    first = _day_of(_date(record["date"], order))
    last = first if folded(record["end"]) in NOTHING else _day_of(_date(record["end"], order))
    _check_span(as_datetime(first), as_datetime(last, is_end=True))
    return [first + timedelta(days) for days in range((last - first).days + 1)]


def _check_span(begin: datetime, end: datetime) -> None:
    if not timedelta() < end - begin <= _LONGEST_SPAN:
        raise InputError("expected an end after the start, and within two years of it")


def _date(cell: Cell, order: str | None) -> date:
    if not (moment := as_date(cell, order) or serial_date(cell)):
        raise InputError(f"expected a date such as 2026-03-02, got {text_of(cell)!r}")
    return moment


def _day_of(moment: date) -> date:
    return as_datetime(moment).date()
