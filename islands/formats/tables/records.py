"""A table's rows by field, for the tables in which each row stands by itself."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import time, timedelta

from islands.formats.cells.amounts import is_nothing, one_time_in, times_in
from islands.formats.cells.basis import split_basis
from islands.formats.cells.dates import serial_date
from islands.formats.cells.fields import MOMENTS
from islands.formats.cells.headers import Header
from islands.formats.cells.moments import Moments
from islands.formats.cells.units import time_unit
from islands.formats.cells.values import Amount, Cell, Numbers, folded, text_of
from islands.formats.problems import Problems, about
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.table import Table
from islands.shop.time.dates import Dated, as_datetime

EVERY = "all", "*", "any", "全部", "alle"


class Record:
    """A row, by field. A field that the table lacks is an empty cell."""

    def __init__(
        self, table: Table, columns: Mapping[str, int | None], row: int, cells: list[Cell]
    ) -> None:
        self.row, self.place = row, table.place(row)
        self.table, self._columns, self.cells = table, columns, cells

    def __getitem__(self, field: str) -> Cell:
        column = self._columns.get(field)
        return "" if column is None else self.cells[column]

    def has(self, field: str) -> bool:
        return self._columns.get(field) is not None

    def stamp(self, field: str) -> Cell:
        """With its day, if that stands in a column of its own."""
        day = self[f"{field}_day"] if self.has(f"{field}_day") else self["date"]
        cell = self[field]
        if day == "" or cell == "":
            return day if self.has(f"{field}_day") and cell == "" else cell
        if not is_time_of_day(cell):
            return cell
        return f"{text_of(serial_date(day) or day).removesuffix(' 00:00:00')} {text_of(cell)}"

    def period(self, moments: Moments) -> tuple[float | None, float | None]:
        """Its start and end. On one date, an end before the start lies past midnight."""
        start, end = self.moment("start", moments), self.moment("end", moments, is_end=True)
        if isinstance(start, Dated) and isinstance(end, Dated):
            is_on_date = is_time_of_day(self["end"]) and not self.has("end_day")
            if is_on_date and as_datetime(end.date) < as_datetime(start.date):
                end = moments.read(end.date + timedelta(days=1))
        return start, end

    def header(self, field: str) -> Header:
        column = self._columns.get(field)
        return Header("") if column is None else self.table.headers[column]

    def unit(self, field: str) -> str:
        return self.header(field).unit

    def times(self, field: str, numbers: Numbers, is_certain: bool = False) -> tuple[Amount, ...]:
        """None for a blank. Without a unit of its own, a time has its row's."""
        if is_nothing(self[field]):
            return ()
        read, usual = one_time_in if is_certain else times_in, split_basis(str(self["unit"]))[0]
        with about(field):
            return read(self[field], self.header(field), numbers, time_unit(usual) or "").amounts

    def moment(self, field: str, moments: Moments, *, is_end: bool = False) -> float | None:
        if (cell := self.stamp(field)) == "":
            return None
        with about(field):
            return moments.read(cell, self.unit(field), is_end=is_end)

    def since_start(self, field: str, moments: Moments, *, is_end: bool = False) -> float | None:
        """A moment, for which a date before the start counts as 0."""
        return from_start(self.moment(field, moments, is_end=is_end))


def from_start(moment: float | None) -> float | None:
    return Dated(max(0.0, moment), moment.date) if isinstance(moment, Dated) else moment


def records(tables: Iterable[Table], problems: Problems, *fields: str) -> Iterator[Record]:
    """A field may be followed by others that can stand for it, as in "start from"."""
    for table in tables:
        columns = columns_of(table, problems, *fields)
        yield from (Record(table, columns, row, cells) for row, cells in table.rows)


def columns_of(table: Table, problems: Problems, *fields: str) -> dict[str, int | None]:
    columns: dict[str, int | None] = {}
    for names in map(str.split, fields):
        name, times = names[0], [i for i in table.candidates(*names) if _holds_times(table, i)]
        days = [i for field in names for i in table.candidates(field) if i not in times]
        if (
            name in MOMENTS and times and days and table.kind != "shifts"
        ):  # Such as start date and start time.
            columns[name] = table.use(times[0], name)
            columns[f"{name}_day"] = table.use(days[0], f"{name} day")
        else:
            columns[name] = table.take(problems, *names)
    return columns


def is_time_of_day(cell: Cell) -> bool:
    return isinstance(cell, time) or bool(re.fullmatch(r"\d\d?(:\d\d){1,2}([ap]m)?", folded(cell)))


def _holds_times(table: Table, column: int) -> bool:
    filled = (cells[column] for _, cells in table.rows if not is_nothing(cells[column]))
    return is_time_of_day(next(filled, "")) and all(map(is_time_of_day, filled))


def machines_in(cell: Cell, known: Machines) -> tuple[str, ...]:
    """None stand for all."""
    return (
        ()
        if (is_nothing(cell) or folded(cell) in EVERY) and not known.knows(text_of(cell))
        else known.named(cell)
    )
