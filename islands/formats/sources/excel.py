"""Excel's workbooks. They keep dates, times and amounts as numbers, which formats tell apart."""

import io
import re
import warnings
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any
from zipfile import ZipFile

import openpyxl
import xlrd
from openpyxl.styles.numbers import is_datetime, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, to_excel
from python_calamine import CalamineWorkbook

from islands.formats.cells.basis import is_unit
from islands.formats.cells.dates import DAY_ZERO
from islands.formats.cells.values import Amount, Cell
from islands.formats.sources.sheets import Sheet, as_cell, check_workbook_extent, error_in, merged
from islands.shop.time.hours import DAY

_EARLIEST_DATE, _LATEST_DATE = 1000, 2_958_466  # In days. A smaller number is a length of time.
# East Asian formats that a file names only by number, in ECMA-376, part 1, 18.8.30.
_EAST_ASIAN = dict.fromkeys((*range(27, 37), *range(50, 59)), "d") | {32: "h:mm", 33: "h:mm"}


def xlsx_sheets(data: bytes, archive: ZipFile) -> Iterator[Sheet]:
    """openpyxl gives a formula or its value, and while it streams it knows no merged cells."""
    warnings.filterwarnings("ignore", module="openpyxl")  # Of features that it cannot write back.
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=is_of_values)
        for is_of_values in (True, False)
    )
    # A program that cannot calculate stores 0 for each formula, and asks for this.
    unknown = (None, 0) if b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml") else (None,)
    for sheet in values.worksheets:
        rows, width, doubtful = list[list[Cell]](), 0, set()
        for cells in _rows(sheet):
            rows.append([_xlsx_cell(cell, values.epoch) for cell in cells])
            doubtful |= {
                (c.row, c.column)
                for c in cells
                if c.value in unknown and c.data_type == "n" and hasattr(c, "row")
            }
            while rows[-1] and rows[-1][-1] == "":
                rows[-1].pop()
            if rows[-1]:
                check_workbook_extent(len(rows), width := max(width, len(rows[-1])))
        for cell in (c for cells in doubtful and _rows(formulas[sheet.title]) for c in cells):
            if cell.data_type == "f" and (cell.row, cell.column) in doubtful:
                row = rows[cell.row - 1]
                row += [""] * (cell.column - len(row))
                row[cell.column - 1] = error_in(cell.row - 1, cell.column - 1, "#CALC!")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        merges = (
            book.get_sheet_by_name(sheet.title, load_merged_cells=True).merged_cell_ranges or []
        )
        yield Sheet("", sheet.title, merged(rows, merges), "", sheet.sheet_state != "visible")


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs declare a wrong size.
    yield from sheet.iter_rows()


def _xlsx_cell(cell: Any, epoch: datetime) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return error_in(cell.row - 1, cell.column - 1, value or "#ERROR!")
    if isinstance(value, date | time | timedelta):
        value = to_excel(value, epoch)
    if type(value) not in (int, float):
        return as_cell(value)
    code = _EAST_ASIAN.get(cell.style_array.numFmtId) or cell.number_format
    return _as_formatted(float(value), code, epoch == MAC_EPOCH)


def xls_sheets(data: bytes) -> Iterator[Sheet]:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    codes = [
        _EAST_ASIAN.get(style.format_key) or book.format_map[style.format_key].format_str or ""
        for style in book.xf_list
    ]

    def read(cell: xlrd.sheet.Cell, row: int, column: int) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_in(row, column, xlrd.error_text_from_code[cell.value])
        if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER):
            return _as_formatted(float(cell.value), codes[cell.xf_index], bool(book.datemode))
        # A program that cannot calculate names no user, and stores "" for each formula.
        if not book.user_name.strip() and (cell.ctype, cell.value) == (xlrd.XL_CELL_TEXT, ""):
            return error_in(row, column, "#CALC!")
        return as_cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    for sheet in book.sheets():
        rows = [
            [read(c, r, i) for i, c in enumerate(row)] for r, row in enumerate(sheet.get_rows())
        ]
        merges = [((r, c), (s - 1, d - 1)) for r, s, c, d in sheet.merged_cells]
        yield Sheet("", sheet.name, merged(rows, merges), "", bool(sheet.visibility))


def _as_formatted(number: float, code: str, is_1904: bool) -> Cell:
    shown, unit = _meaning(code)
    if not (shown and 0 <= number < _LATEST_DATE - 1462 * is_1904):
        return Amount(number, unit) if unit else number
    length = timedelta(milliseconds=round(number * DAY * 1000))
    if shown == "length" or (length.days and number < _EARLIEST_DATE):
        return length
    zero = MAC_EPOCH if is_1904 else DAY_ZERO
    moment = zero + min(length, datetime.max - zero)
    if number < 1:
        return moment.time()
    return moment if shown != "date" or length.seconds else moment.date()


@lru_cache(1024)
def _meaning(code: str) -> tuple[str | None, str]:
    """What kind of time it shows, if any; and its unit, as with 0 "min"."""
    first = code.split(";")[0]
    unit = "".join(map("".join, re.findall(r'"([^"]*)"|\\(.)', first))).strip()
    if is_unit(unit) and re.search(r"[0#]|general", first, re.I):
        return None, unit
    signs = re.sub(r'"[^"]*"|\\.|\[\$[^\]]*\]', "", first.lower())
    return "length" if is_timedelta_format(signs) else is_datetime(signs), ""
