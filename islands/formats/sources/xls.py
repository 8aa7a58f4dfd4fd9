"""Reading xls, with xlrd. Unlike calamine, it tells an error from an empty cell."""

import io
import struct
from collections.abc import Iterator

import xlrd
from xlrd.compdoc import CompDoc

from islands.formats.cells.values import Cell
from islands.formats.sources.number_formats import NumberFormat, number_format
from islands.formats.sources.sheets import Sheet, as_cell, fill_merged
from islands.formats.sources.workbook_xml import error_in

_FORMULA = 0x0006
_EMPTY_TEXT = b"\x17\x00\x00"  # The token for "" in a formula.


def xls_sheets(data: bytes) -> Iterator[Sheet]:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    formats, is_stale = [_format(book, xf.format_key) for xf in book.xf_list], _is_stale(data)

    def read(cell: xlrd.sheet.Cell, row: int, column: int) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_in(row, column, xlrd.error_text_from_code[cell.value])
        if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER):
            return formats[int(cell.xf_index)].read(float(cell.value), bool(book.datemode))
        if is_stale and cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
            return error_in(row, column, "#CALC!")
        return as_cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    for sheet in book.sheets():
        rows = [
            [read(c, r, i) for i, c in enumerate(row)] for r, row in enumerate(sheet.get_rows())
        ]
        fill_merged(rows, [((r, c), (s - 1, d - 1)) for r, s, c, d in sheet.merged_cells])
        hidden = {row + 1 for row, facts in sheet.rowinfo_map.items() if facts.hidden}
        yield Sheet("", sheet.name, rows, "", bool(sheet.visibility), hidden)


def _format(book: xlrd.Book, number: int) -> NumberFormat:
    known = book.format_map.get(number)
    return number_format(number, (known and known.format_str) or "")


def _is_stale(data: bytes) -> bool:
    """A program that cannot calculate stores an empty text for every formula.

    So does Excel where that is the value, but then the formula has "" in it.
    """
    stream = CompDoc(data, logfile=io.StringIO()).get_named_stream("Workbook") or b""
    position, is_stale = 0, False
    while position + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, position)
        position += 4 + length
        if kind == _FORMULA:
            record = stream[position - length : position]
            if (record[6], record[12:14]) != (3, b"\xff\xff"):
                return False
            is_stale |= _EMPTY_TEXT not in record[22:]
    return is_stale
