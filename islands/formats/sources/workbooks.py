"""Reading xlsx, xls and ods. A merged cell counts in every place that it covers."""

import io
import posixpath
import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias
from xml.etree import ElementTree
from zipfile import ZipFile

from islands.formats.cells import Cell
from islands.formats.sources.sheets import Sheet, as_cell
from islands.shop.errors import InputError

LARGEST_UNPACKED = 400 * 2**20
MOST_CELLS = 20_000_000  # In the rectangle that a sheet uses.

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_Range: TypeAlias = tuple[tuple[int, int], tuple[int, int]]  # First and last (row, column).
_Errors: TypeAlias = dict[tuple[int, int], str]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _XLS))


def workbook_sheets(data: bytes, place: str) -> list[Sheet]:
    try:
        grids = list(_xls_grids(data) if data.startswith(_XLS) else _zipped_grids(data))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged file fails in many ways, Rust's panics among them.
        raise InputError(
            f"{place}: expected a workbook that is whole and has no password ({error})"
        ) from None
    return [Sheet(f"{place}, sheet {name}", name, rows) for name, rows in grids]


def _zipped_grids(data: bytes) -> Iterator[tuple[str, list[list[Cell]]]]:
    from python_calamine import CalamineWorkbook

    archive = ZipFile(io.BytesIO(data))
    _check_unpacked_size(archive)
    is_ods = "content.xml" in archive.namelist()
    merges = _ods_merges(archive.read("content.xml")) if is_ods else {}
    errors = {} if is_ods else {name: _xlsx_errors(xml) for name, xml in _xlsx_sheets(archive)}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        rows: list[list[Cell]] = [
            [cell if type(cell) is float else as_cell(cell) for cell in row]
            for row in sheet.to_python(skip_empty_area=False)
        ]
        for (row, column), error in errors.get(name, {}).items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = error
        _fill_merged(rows, merges.get(name) or sheet.merged_cell_ranges or [])
        yield name, rows


def _xls_grids(data: bytes) -> Iterator[tuple[str, list[list[Cell]]]]:
    import xlrd  # Unlike calamine, it tells an error from an empty cell.

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def read(cell: xlrd.sheet.Cell) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return as_cell(moment.time() if cell.value < 1 else moment)
        return as_cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    for sheet in book.sheets():
        rows = [[read(cell) for cell in row] for row in sheet.get_rows()]
        _fill_merged(rows, [((r, c), (s - 1, d - 1)) for r, s, c, d in sheet.merged_cells])
        yield sheet.name, rows


def _fill_merged(rows: list[list[Cell]], merges: Iterable[_Range]) -> None:
    for (top, left), (bottom, right) in merges:
        if top < len(rows) and left < len(rows[top]):
            for row in rows[top : bottom + 1]:
                row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])


def _check_unpacked_size(archive: ZipFile) -> None:
    """Unpacks each part once: `zipfile` stops at the declared size, and calamine would not."""
    if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
        raise InputError(f"expected a workbook that unpacks to at most {LARGEST_UNPACKED >> 20} MB")
    if damaged := archive.testzip():
        raise InputError(f"expected a whole workbook, but its part {damaged} is damaged")


def _check_extent(rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"expected at most {MOST_CELLS:,} cells in a sheet, got {rows:,} rows of {columns:,}; "
            "delete any stray cells far from the table"
        )


def _xlsx_sheets(archive: ZipFile) -> Iterator[tuple[str, bytes]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        yield sheet.get("name", ""), archive.read(posixpath.join("/xl", targets[link]).lstrip("/"))


def _xlsx_errors(xml: bytes) -> _Errors:
    """Errors and formulas without a value, which calamine would show as empty cells."""
    _check_xlsx_extent(xml)
    errors = {}
    if b't="e"' in xml or re.search(rb"[<:]f[ >]", xml):
        cells = rb'c ([^>]*\br="([A-Z]+)(\d+)"[^>/]*)>(.*?)</(?:\w+:)?c>'
        for attributes, column, row, inside in re.findall(cells, xml, re.S):
            value = re.search(rb"v>([^<]+)<", inside)
            if b't="e"' in attributes:
                errors[int(row) - 1, _column(column)] = value[1].decode() if value else "#ERROR!"
            elif not value and b't="str"' not in attributes and re.search(rb"[<:]f[ >]", inside):
                errors[int(row) - 1, _column(column)] = "#CALC! (open and save the workbook)"
    return errors


def _check_xlsx_extent(xml: bytes) -> None:
    if letters := set(re.findall(rb' r="([A-Z]{1,3})\d+"[^>/]*>', xml)):
        columns = max(map(_column, letters)) + 1
        digits = len(str(MOST_CELLS // columns))  # Shorter row numbers cannot be past the limit.
        rows = re.findall(rb' r="[A-Z]{1,3}(\d{%d,})"[^>/]*>' % digits, xml)
        _check_extent(max(map(int, rows), default=0), columns)


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _ods_merges(xml: bytes) -> dict[str, list[_Range]]:
    """Merged cells, which calamine does not give; also refuses what repeats to a huge size."""
    merges: dict[str, list[_Range]] = {}
    if not re.search(rb'-spanned="|-repeated="\d{3}', xml):
        return merges
    row = width = 0
    ranges: list[_Range] = []
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag == f"{_ODS}table":
            merges[element.get(f"{_ODS}name", "")], ranges, row, width = ranges, [], 0, 0
        elif element.tag == f"{_ODS}table-row":
            height, column = int(element.get(f"{_ODS}number-rows-repeated", 1)), 0
            for cell in element:
                down, across = (
                    int(cell.get(f"{_ODS}number-{n}-spanned", 1)) for n in ("rows", "columns")
                )
                if down * across > 1:
                    ranges.append(((row, column), (row + down - 1, column + across - 1)))
                column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
                if len(cell) or any(key.endswith("value-type") for key in cell.attrib):
                    width = max(width, column)
                    _check_extent(row + height, width)
            row += height
            element.clear()
    return merges
