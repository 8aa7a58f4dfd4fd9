"""The holidays table: whole days or parts of one, for the shop or for some machines."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta

from islands.formats.cells.amounts import is_nothing
from islands.formats.cells.dates import Dates, looks_like_date
from islands.formats.cells.weeks import TimesOfDay
from islands.formats.problems import Problems
from islands.formats.tables.calendar.shifts import check_span
from islands.formats.tables.records import Record, is_time_of_day, machines_in, records
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.table import Table
from islands.shop.time.calendar import Closure
from islands.shop.time.dates import as_datetime


def read_holidays(
    tables: Sequence[Table], machines: Machines, dates: Dates, problems: Problems
) -> list[Closure]:
    closures = []
    for table in tables:
        rows = []
        # A column day may hold the day of the week.
        days = (cells[i] for i in table.candidates("day") for _, cells in table.rows)
        first = "date day" if any(map(looks_like_date, days)) else "date start from start_date day"
        for record in records([table], problems, first, "start from", "end to", "machine group"):
            with problems.at(record.place):
                rows.append((record, *_span(record, dates, problems)))
        # Some programs add 00:00 to every date. Then a holiday of one day ends as it starts.
        are_days = any(_is_midnight(start) and start == end for _, start, end in rows)
        for record, start, end in rows:
            with problems.at(record.place):
                last = as_datetime(end).date() if are_days and _is_midnight(end) else end
                check_span(as_datetime(start), as_datetime(last, is_end=True))
                names = machines_in(record["machine"], machines) or ("",)
                closures += [Closure(start, last, name) for name in names]
    return closures


def _span(record: Record, dates: Dates, problems: Problems) -> tuple[date, date]:
    def read(field: str) -> date | None:
        if is_nothing(cell := record[field]):
            return None
        if is_time_of_day(cell) and not record.has(f"{field}_day"):
            moment = datetime.combine(day, TimesOfDay([], problems).read(cell))
            return moment + timedelta(days=field == "end" and moment <= as_datetime(start))
        return dates.expect(record.stamp(field), record.unit(field))

    ends = re.split(r"\s+(?:[-–—]|to|bis)\s+|\s*[~–至到]\s*", str(record["date"]))
    if len(ends) == 2 and record["end"] == "":
        return dates.expect(ends[0], record.unit("date")), dates.expect(
            ends[1], record.unit("date")
        )
    day = start = dates.expect(record["date"], record.unit("date"))
    start = read("start") or start
    return start, read("end") or as_datetime(start).date()


def _is_midnight(moment: date) -> bool:
    return isinstance(moment, datetime) and moment.time() == time()
