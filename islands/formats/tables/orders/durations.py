"""The columns of an operations table that hold times, in the long layout and the wide one."""

import re
from typing import NamedTuple

from islands.formats.cells.amounts import Measured, is_nothing, times_in, without_basis
from islands.formats.cells.basis import UNSAID, split_basis
from islands.formats.cells.fields import FIELDS
from islands.formats.cells.headers import TRIANGLE, Header
from islands.formats.cells.units import time_unit
from islands.formats.cells.values import Amount, Cell, Numbers, folded, text_of
from islands.formats.problems import Problems
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.table import Table
from islands.shop.errors import InputError, suggest

NOT_ABLE = {"", "-", "--", "–", "—", "——", "/", "x", "×", "n/a", "na", "none", "无", "∞", "inf"}
NOT_ABLE |= {"false", "null", "nan"}
_COMPONENTS = {word for field in TRIANGLE for word in FIELDS[field].headers.split()}
_NO_MACHINE = re.compile(
    r".*(comment|note|remark|priority|quantity|qty|customer|date|due|weight|total|备注|数量|优先).*"
    r"|no\.?|#|row|index|序号"
)
_NO_MACHINE_FIELDS = (
    "remark",
    "label",
    "name",
    "part",
    "start",
    "end",
    "cost_rate",
    "status",
    "choice",
    "route",
    "done",
)


class TimeColumns(NamedTuple):
    """One column, or two or three that make one time together."""

    table: Table
    columns: list[tuple[int, str]]  # Each with its header's unit.
    units: int | None  # A column that has each row's unit.

    def is_blank(self, cells: list[Cell]) -> bool:
        return all(is_nothing(cells[i]) for i, _ in self.columns)

    def read(self, cells: list[Cell], numbers: Numbers) -> Measured:
        """The row's unit goes before the header's."""
        columns, given = self.columns, "" if self.units is None else text_of(cells[self.units])
        written, of_row = split_basis(given)
        if written and not time_unit(written):
            raise InputError(f"expected s, min, h or d as a unit, got {given!r}")
        if len(columns) == 3 and cells[columns[0][0]] == cells[columns[2][0]] == "":
            columns = columns[1:2]  # Only the likely time is given: a certain one.
        times, bases = list[Amount](), [self.table.headers[i].basis for i, _ in self.columns]
        for i, of_column in columns:
            header = Header("", "time", time_unit(written) or of_column, basis=of_row)
            read = times_in(cells[i], header, numbers)
            if len(read.amounts) > 1 and len(columns) > 1:
                raise InputError(f"expected one time in each column, got {cells[i]!r}")
            times, bases = [*times, *read.amounts], [read.basis, *bases]
        return Measured(tuple(times), next((basis for basis in bases if basis.kind), UNSAID))


def time_fields(table: Table) -> list[str]:
    return [field for field in ("time", *TRIANGLE) if table.candidates(field)]


def time_columns(table: Table, problems: Problems) -> list[int]:
    fields = time_fields(table)
    if "time" in fields and "likely" not in fields and len(fields) == 3:
        fields = ["optimistic", "time", "pessimistic"]
    fields = fields[1:] if len(fields) == 4 else fields
    if len(fields) < 3 and fields not in (["time"], ["likely"], ["optimistic", "pessimistic"]):
        missing = [field for field in TRIANGLE if field not in fields] if fields else ["time"]
        raise InputError(
            f"{table.place()}: expected one column of times, or optimistic, likely and pessimistic "
            f"ones; name yours with {' '.join(f'columns.{field}=HEADER' for field in missing)}"
        )
    columns = [i for field in fields if (i := table.take(problems, field)) is not None]
    if len(columns) == 2 and (others := [i for i in table.unused() if columns[0] < i < columns[1]]):
        raise InputError(
            f"{table.place()}: is {table.title(others[0])!r} the likely time? If so, say "
            "columns.likely=HEADER; if not, move it from between the other two times"
        )
    return columns


def is_filled_with_times(table: Table, column: int, numbers: Numbers) -> bool:
    def holds_times(cell: Cell) -> bool:
        try:
            return bool(numbers.times(without_basis(cell)[0]))
        except InputError:
            return False

    cells = _filled(table, column)
    return 2 * sum(map(holds_times, cells)) >= len(cells)


def _filled(table: Table, column: int) -> list[Cell]:
    return [row[column] for _, row in table.rows[:500] if folded(row[column]) not in NOT_ABLE]


def machine_columns(
    table: Table, known: Machines, numbers: Numbers, problems: Problems
) -> list[int]:
    """In a wide table: the known machines, and any other column that is filled like one."""
    columns = []
    for i, header in enumerate(table.headers):
        if i in table.used or not header.text:
            continue
        cells, timed = _filled(table, i), is_filled_with_times(table, i, numbers)
        is_other = header.field in _NO_MACHINE_FIELDS or _NO_MACHINE.fullmatch(folded(header.text))
        if known.knows(header.text) or (timed and not is_other and (cells or not known.closed)):
            if header.field == "time" or (header.field in TRIANGLE and len(header.text) > 2):
                break
            columns.append(i)
    else:
        if columns:
            table.used |= dict.fromkeys(columns, "machine")
            _check_strangers(table, columns, known, problems)
            return columns
    raise InputError(
        f"{table.place()}: expected a column of machines, or a column of times for each machine; "
        "name yours with columns.machine=HEADER"
    )


def _check_strangers(table: Table, columns: list[int], known: Machines, problems: Problems) -> None:
    """A column that is no machine would give a misleading problem in every row."""

    def remedy(name: str) -> str:
        return (
            f"say what it is with columns.FIELD=HEADER, or leave it aside with read.ignore={name}"
        )

    names = [table.title(i) for i in columns]
    if known.table and (unknown := [name for name in names if not known.knows(name)]):
        raise InputError(
            f"{table.place()}: the column {', '.join(map(repr, unknown))} is no machine of "
            f"{known.table.sheet.place}{suggest(unknown[0], known.names)}; add it there, "
            f"{remedy(','.join(unknown))}"
        )
    with_unit = [table.title(i) for i in columns if table.headers[i].unit]
    if len(with_unit) == 1 < len(columns) - 1:
        raise InputError(
            f"{table.place()}: of the machines' columns only {with_unit[0]!r} has a unit; give all "
            f"one, {remedy(with_unit[0])}"
        )
    stems = [re.sub(r"\d+$", "", name) for name in names]
    for i, name, stem in zip(columns, names, stems, strict=True):
        is_odd = len(set(stems)) == 2 and stems.count(stem) == 1 and len(stems) > 2
        if is_odd and not known.table and all(folded(c[i]) not in NOT_ABLE for _, c in table.rows):
            problems.add(
                table.place(),
                f"the column {name!r} may or may not be a machine that can do every operation; "
                f"list it in a table of machines, {remedy(name)}",
            )


def lists_components(unit: str) -> bool:
    """As in the header `time (a, b, c)`."""
    parts = re.split(r"[,/;]", folded(unit))
    return len(parts) > 1 and all(
        part in _COMPONENTS or re.fullmatch(r"[a-z]\d?|\w*(时间|time)", part) for part in parts
    )


def with_units(table: Table, columns: list[int]) -> list[tuple[int, str]]:
    """Each column with its header's unit; one unit among three columns holds for all."""
    units = []
    for i in columns:
        written = table.headers[i].unit
        if written and not time_unit(written) and not lists_components(written):
            raise InputError(
                f"{table.place()}: expected s, min, h or d as the unit of {table.title(i)!r}, "
                f"perhaps as in min/100 pcs, min/batch or pcs/h, got {written!r}"
            )
        units.append(time_unit(written) or "")
    shared = max(units) if len(set(units) - {""}) == 1 else ""
    return [(i, unit or shared) for i, unit in zip(columns, units, strict=True)]
