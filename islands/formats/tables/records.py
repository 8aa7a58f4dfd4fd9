"""A table's rows by field, for the tables in which each row stands by itself."""

from collections.abc import Iterable, Iterator, Mapping

from islands.formats.cells import Cell, folded, text_of
from islands.formats.moments import Moments
from islands.formats.problems import Problems
from islands.formats.tables.machines import Machines
from islands.formats.tables.table import Table
from islands.shop.dates import Dated
from islands.shop.errors import InputError

NOTHING = ("", "-", "–", "—", "never", "none", "无")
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

    def unit(self, field: str) -> str:
        column = self._columns.get(field)
        return "" if column is None else self.table.headers[column].unit

    def moment(self, field: str, moments: Moments, *, is_end: bool = False) -> float | None:
        if folded(self[field]) in NOTHING:
            return None
        try:
            return moments.read(self[field], self.unit(field), is_end=is_end)
        except InputError as error:
            raise InputError(f"{field}: {error}") from None

    def since_start(self, field: str, moments: Moments, *, is_end: bool = False) -> float | None:
        """A moment, for which a date before the start counts as 0."""
        time = self.moment(field, moments, is_end=is_end)
        return Dated(max(0.0, time), time.date) if isinstance(time, Dated) else time


def records(tables: Iterable[Table], problems: Problems, *fields: str) -> Iterator[Record]:
    """A field may be followed by others that can stand for it, as in "start from"."""
    for table in tables:
        columns = {names.split()[0]: table.take(problems, *names.split()) for names in fields}
        yield from (Record(table, columns, row, cells) for row, cells in table.rows)


def machines_in(cell: Cell, known: Machines) -> tuple[str, ...]:
    """None stand for all."""
    return (
        ()
        if folded(cell) in (*NOTHING, *EVERY) and not known.knows(text_of(cell))
        else known.named(cell)
    )
