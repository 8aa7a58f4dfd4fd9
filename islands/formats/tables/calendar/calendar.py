"""The start date and the time zone, which with shifts and holidays make the calendar."""

from collections.abc import Mapping, Sequence
from datetime import date

from islands.formats.cells.dates import Dates
from islands.formats.cells.values import Cell, Numbers, folded, text_of
from islands.formats.options import ReadOptions
from islands.formats.problems import Problems
from islands.formats.tables.calendar.holidays import read_holidays
from islands.formats.tables.calendar.shifts import ShiftRow, read_shifts
from islands.formats.tables.records import Record, records
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.resources.operators import Operators
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.time.calendar import Calendar
from islands.shop.time.dates import as_datetime


def read_calendar(
    tables: Mapping[str, Sequence[Table]],
    settings: ReadOptions,
    unit: str,
    machines: Machines,
    people: Operators,
    dates: Dates,
    numbers: Numbers,
    problems: Problems,
) -> tuple[Calendar | None, list[ShiftRow]]:
    of_days = [*tables["shifts"], *tables["holidays"]]
    with_zone = [t for t in (*tables["calendar"], *of_days) if t.candidates("time_zone")]
    zones = list(records(with_zone, problems, "time_zone"))
    zone_place, zone_cell, _ = _the_one("time_zone", zones, settings, problems)
    starts = list(records(tables["calendar"], problems, "start start_date"))
    place, cell, header_unit = _the_one("start", starts, settings, problems)
    zone, start = "", None
    with problems.at(zone_place):
        if text_of(zone_cell):
            dates.set_zone(text_of(zone_cell))
            zone = text_of(zone_cell)
    with problems.at(place):
        if cell != "" and not unit:
            raise InputError(
                "a start date needs a unit for the operations' times, as in 'time (min)'"
            )
        start = None if cell == "" else as_datetime(dates.start(cell, header_unit))
    closures = read_holidays(tables["holidays"], machines, dates, problems)
    days_off: Calendar | None = None
    with problems.at(place):
        days_off = Calendar(start, closures=closures) if start else None
    rows = read_shifts(tables["shifts"], days_off, machines, people, dates, numbers, problems)
    shifts = [shift for row in rows for shift in row.shifts]
    if start:
        with problems.at(place):
            return Calendar(start, shifts, closures=closures, time_zone=zone), rows
    if cell != "":
        problems.raise_any()
    # Shifts that all machines share only change what dates a plan has. Others change the plan.
    changes_plan = (
        machines.has_unlimited
        or any(s.machine or s.operator or isinstance(s.day, date) for s in shifts)
        or any(closure.machine for closure in closures)
    )
    for table in (table for table in of_days if table.rows):
        if changes_plan:
            problems.add(table.place(), "needs the shop's start date; give it with read.start")
        else:
            problems.note(table.sheet.place, _NO_START)
    if zone:
        problems.note(zone_place, _NO_START)
    return None, []


_NO_START = "ignored, since no start date is given (read.start)"


def _the_one(
    field: str, rows: Sequence[Record], settings: ReadOptions, problems: Problems
) -> tuple[str, Cell, str]:
    """Its place, its cell and its header's unit. The setting of that name goes before the rows."""
    if setting := getattr(settings, field):
        return f"read.{field}", setting, ""
    stated = [
        (row.place, row.stamp(field), row.unit(field)) for row in rows if row.stamp(field) != ""
    ]
    for place, cell, _ in stated:
        if folded(cell) != folded(stated[0][1]):
            problems.add(place, f"expected one {'start date' if field == 'start' else 'time zone'}")
    return stated[0] if stated else ("", "", "")
