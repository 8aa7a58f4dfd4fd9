"""The tables of a working shop: jobs, setups, downtime, shifts and the start date."""

from collections.abc import Iterator, Mapping
from datetime import datetime, time

from islands.formats.cells import Cell, folded, text_of
from islands.formats.machines_table import Park
from islands.formats.moments import Moments, as_date, days_in, time_of_day
from islands.formats.problems import Problems
from islands.formats.tables import Table
from islands.formats.units import time_unit
from islands.shop.calendar import Calendar, Shift
from islands.shop.errors import InputError, suggest
from islands.shop.shop import Job
from islands.shop.working import Downtime, Setup

_NOTHING = ("", "-", "–", "—", "never", "none", "无")
_EVERY_MACHINE = (*_NOTHING, "all", "*", "any", "全部")


class Record:
    """A row, by field. A field that the table lacks is an empty cell."""

    def __init__(
        self, table: Table, columns: Mapping[str, int | None], row: int, cells: list[Cell]
    ) -> None:
        self.place = table.place(row)
        self._table, self._columns, self._cells = table, columns, cells

    def __getitem__(self, field: str) -> Cell:
        column = self._columns[field]
        return "" if column is None else self._cells[column]

    def unit(self, field: str) -> str:
        column = self._columns[field]
        return "" if column is None else self._table.headers[column].unit

    def moment(self, field: str, moments: Moments, *, is_end: bool = False) -> float | None:
        if folded(self[field]) in _NOTHING:
            return None
        try:
            return moments.read(self[field], self.unit(field), is_end=is_end)
        except InputError as error:
            raise InputError(f"{field}: {error}") from None


def records(table: Table | None, problems: Problems, *fields: str) -> Iterator[Record]:
    """A field may be followed by others that can stand for it, as in "start from"."""
    if table:
        columns = {names.split()[0]: table.take(problems, *names.split()) for names in fields}
        yield from (Record(table, columns, row, cells) for row, cells in table.rows)


def read_calendar(
    tables: Mapping[str, Table],
    start: Cell | None,
    order: str | None,
    unit: str,
    problems: Problems,
) -> Calendar | None:
    shifts = []
    for record in records(tables.get("shifts"), problems, "day", "start from", "end to"):
        with problems.at(record.place):
            span = time_of_day(record["start"]), time_of_day(record["end"])
            shifts += [Shift(day, *span) for day in days_in(record["day"])]
    stated = [
        (r.place, r["start_date"]) for r in records(tables.get("calendar"), problems, "start_date")
    ]
    for place, cell in [("read.start", start)] if start else stated[:1]:
        with problems.at(place):
            if not (moment := as_date(cell, order)):
                raise InputError(f"expected a date such as 2026-03-02, got {text_of(cell)!r}")
            if not unit:
                raise InputError(
                    "a start date needs a unit for the operations' times, as in 'time (min)'"
                )
            return Calendar(
                moment if isinstance(moment, datetime) else datetime.combine(moment, time()), shifts
            )
    if shifts:
        problems.note(
            tables["shifts"].sheet.place, "ignored, since no start date is given (read.start)"
        )
    return None


def with_dates(
    jobs: list[Job], table: Table | None, moments: Moments, problems: Problems
) -> list[Job]:
    by_name, seen = {job.name: job for job in jobs}, set()
    spellings = {folded(name): name for name in by_name}
    for record in records(
        table, problems, "job", "release start", "due end", "weight", "family group"
    ):
        with problems.at(f"{record.place}, job {record['job'] or '?'}"):
            if not (name := spellings.get(folded(record["job"]))):
                raise InputError(
                    f"expected a job that has operations{suggest(record['job'], by_name)}"
                )
            if name in seen:
                raise InputError("expected each job once")
            seen.add(name)
            due = record.moment("due", moments, is_end=True)
            weight, unit = moments.numbers.amount(
                1.0 if record["weight"] == "" else record["weight"]
            )
            if unit or record.unit("weight"):
                raise InputError("weight: expected how much lateness counts, without a unit")
            by_name[name] = Job(
                name,
                by_name[name].operations,
                release=max(0, record.moment("release", moments) or 0),
                due=due and max(0, due),
                weight=weight,
                family=text_of(record["family"]),
            )
    return list(by_name.values())


def read_setups(
    table: Table | None, jobs: list[Job], park: Park, moments: Moments, problems: Problems
) -> list[Setup]:
    families = {folded(job.family): job.family for job in jobs}
    setups: dict[tuple[str, ...], Setup] = {}
    three = table is not None and not table.candidates("time")
    columns = ("optimistic", "likely", "pessimistic") if three else ("time",)
    for record in records(table, problems, "machine group", "from", "to", *columns):
        with problems.at(record.place):
            numbers = [
                moments.in_shop_unit(number, unit or time_unit(record.unit(column)) or "")
                for column in columns
                for number, unit in moments.numbers.times(record[column])
            ]
            if len(numbers) == 2:
                numbers.insert(1, sum(numbers) / 2)
            pair = [
                families.get(folded(record[end]), text_of(record[end])) for end in ("from", "to")
            ]
            for machine in _machines(record["machine"], park) or [""]:
                setup = Setup(
                    pair[0], pair[1], numbers * 3 if len(numbers) == 1 else numbers, machine
                )
                if setups.setdefault((machine, *pair), setup) != setup:
                    raise InputError("expected one time for this setup, got a second")
    named = {name for setup in setups.values() for name in (setup.before, setup.after)}
    if table and (absent := sorted(named - {*families.values()})):
        problems.note(table.sheet.place, f"no job has the family {', '.join(absent)}")
    return list(setups.values())


def read_downtime(
    table: Table | None, park: Park, moments: Moments, problems: Problems
) -> list[Downtime]:
    downtime = []
    for record in records(table, problems, "machine group", "start from start_date", "end to"):
        with problems.at(f"{record.place}, machine {record['machine'] or '?'}"):
            start, end = record.moment("start", moments), record.moment("end", moments, is_end=True)
            if start is None or record["machine"] == "":
                raise InputError("expected a machine, or 'all', and a start")
            for machine in _machines(record["machine"], park) or park.names:
                downtime.append(Downtime(machine, max(0, start), end and max(0, end)))
    return downtime


def _machines(cell: Cell, park: Park) -> tuple[str, ...]:
    """None stand for all."""
    return (
        () if folded(cell) in _EVERY_MACHINE and not park.knows(text_of(cell)) else park.named(cell)
    )
