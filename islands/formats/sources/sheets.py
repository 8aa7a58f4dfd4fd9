"""Grids of cells, from delimited text or from Python."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from xlsxwriter.utility import xl_rowcol_to_cell

from islands.formats.cells.headers import Vocabulary
from islands.formats.cells.values import Cell
from islands.formats.writing import unguarded
from islands.shop.errors import InputError
from islands.shop.time.dates import as_datetime

MOST_ROWS, MOST_COLUMNS = 2_000_000, 16_384
MOST_CELLS = 50_000_000  # In the rectangle that a table uses.
_MOST_IN_WORKBOOK = 20_000_000  # Each of its cells takes more memory than one of a text file.
_OF_LISTS = "machine", "group", "name", "tools", "date", "start_date"
_SEPARATORS = ",;\t|，；"
Range: TypeAlias = tuple[tuple[int, int], tuple[int, int]]  # First and last (row, column).


class Sheet(NamedTuple):
    place: str  # For messages.
    name: str  # Of the file or of the sheet: a hint at its kind.
    rows: list[list[Cell]]
    separator: str = ""
    is_hidden: bool = False


def delimited_sheet(text: str, place: str, name: str, vocabulary: Vocabulary) -> Sheet:
    if text.count("\n") > MOST_ROWS:
        raise InputError(f"{place}: expected at most {MOST_ROWS:,} rows")
    text = re.sub(r"(?m)^```.*$", "", text) if "```" in text else text
    if declared := re.match(r'"?sep=(.)"?\n', text, re.I):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _likely_separator(text[:20_000], vocabulary)
    if text.count(separator) > MOST_CELLS:
        raise InputError(f"{place}: expected at most {MOST_CELLS:,} cells")
    reader, rows, width = _reader(text, separator), list[list[Cell]](), 0
    tidy = unguarded if "'" in text else str.strip
    try:
        for row in reader:
            # A spreadsheet may save thousands of empty columns after the last one in use.
            while len(row) > MOST_COLUMNS and not row[-1]:
                row.pop()
            check_extent(len(rows) + 1, width := max(width, len(row)))
            rows.append(list(map(tidy, row)))
    except (csv.Error, InputError) as error:
        hint = "; is a quote left open?" * isinstance(error, csv.Error)
        raise InputError(f"{place}, row {reader.line_num}: {error}{hint}") from None
    return Sheet(place, name, rows, separator)


def check_extent(rows: int, columns: int, most_cells: int = MOST_CELLS) -> None:
    if columns > MOST_COLUMNS:
        raise InputError(f"expected at most {MOST_COLUMNS:,} columns, got {columns:,}")
    if rows * columns > most_cells:
        raise InputError(
            f"expected at most {most_cells:,} cells in a sheet, got {rows:,} rows of {columns:,}; "
            "delete any stray cells far from the table"
        )


def python_sheet(table: Any, name: str) -> Sheet:
    """From a pandas or Polars data frame, rows as mappings, or a header and rows as sequences."""
    if hasattr(table, "itertuples"):
        table = table.reset_index() if any(table.index.names) else table
        table = [table.columns, *table.astype(object).where(table.notna(), None).to_numpy()]
    elif hasattr(table, "iter_rows"):
        table = [table.columns, *table.iter_rows()]
    rows: list[Any] = list(table) if isinstance(table, Iterable) else [None]
    if not all(isinstance(row, Iterable) and not isinstance(row, str | bytes) for row in rows):
        raise InputError(
            f"{name}: expected a path, a data frame or rows, got {type(table).__name__}"
        )
    is_named = all(isinstance(row, Mapping) for row in rows)
    header = list(dict.fromkeys(key for row in rows for key in row)) if is_named else []
    rows = rows if is_named else list(map(list, rows))
    try:
        check_extent(len(rows), max(map(len, [header, *rows])))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if is_named:
        rows = [header, *([row.get(key) for key in header] for row in rows)]
    return Sheet(name, name, [[as_cell(value) for value in row] for row in rows])


def as_cell(value: object) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float | Real | Decimal) and not isinstance(value, bool):
        return float(value) if value == value else ""  # Data frames have NaN for an empty cell.
    if isinstance(value, date) and value.year == 1900:  # A spreadsheet's time of 24 hours or more.
        length = as_datetime(value).replace(tzinfo=None) - datetime(1899, 12, 31)
        return length + timedelta(days=value.month > 2)  # Its year 1900 has a 29 February.
    if isinstance(value, date | time | timedelta):
        return value
    if isinstance(value, tuple | list):
        return "; ".join(map(str, value))
    return "" if value is None else str(value)


def check_workbook_extent(rows: int, columns: int) -> None:
    check_extent(rows, columns, _MOST_IN_WORKBOOK)


def merged(rows: list[list[Cell]], merges: Iterable[Range]) -> list[list[Cell]]:
    """A workbook's rows at one width, with each merged cell in every place that it covers."""
    width = max(map(len, rows), default=0)
    for row in filter(None, rows):
        row += [""] * (width - len(row))
    for (top, left), (bottom, right) in merges:
        if top < len(rows) and left < len(rows[top]):
            for row in rows[top : bottom + 1]:
                row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])
    return rows


def error_in(row: int, column: int, error: str) -> str:
    """Both count from 0."""
    remedy = " (a formula without a value; open the workbook and save it)" * (error == "#CALC!")
    return f"{error} in cell {xl_rowcol_to_cell(row, column)}{remedy}"


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _likely_separator(text: str, vocabulary: Vocabulary) -> str:
    fits = {separator: _fit(text, separator, vocabulary) for separator in _SEPARATORS}
    first = text.strip().partition("\n")[0]
    is_list = set(first).isdisjoint(_SEPARATORS) and vocabulary.header(first).field in _OF_LISTS
    if is_list and max(fits.values())[0] < 2:
        return next((s for s in _SEPARATORS if not fits[s][1]), ",")  # It has one column.
    return max(fits, key=fits.__getitem__)


def _fit(text: str, separator: str, vocabulary: Vocabulary) -> tuple[int, int]:
    """How many headers a separator brings out, and then how many rows of equal length."""
    rows = list(islice(_reader(text, separator), 60))
    known = (sum(bool(vocabulary.header(cell).field) for cell in row) for row in rows if row[1:])
    return max(known, default=0), max(Counter(len(r) for r in rows if r[1:]).values(), default=0)
