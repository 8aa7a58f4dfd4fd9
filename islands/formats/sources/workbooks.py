"""Reading xlsx, xls and ods. A merged cell counts in every place that it covers."""

import io
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from zipfile import ZipFile

from islands.formats.cells import Cell
from islands.formats.sources.sheets import Sheet, as_cell
from islands.formats.sources.workbook_xml import Details, Range, details_of, error_in
from islands.shop.errors import InputError

LARGEST_UNPACKED = 400 * 2**20

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_EARLIEST_DATE = 1000  # In days. A smaller number is a length of time.


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _XLS))


def workbook_sheets(data: bytes, place: str) -> list[Sheet]:
    try:
        sheets = list(_xls_sheets(data) if data.startswith(_XLS) else _zipped_sheets(data))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged file fails in many ways, Rust's panics among them.
        raise InputError(
            f"{place}: expected a workbook that is whole and has no password ({error})"
        ) from None
    return [sheet._replace(place=f"{place}, sheet {sheet.name}") for sheet in sheets]


def _zipped_sheets(data: bytes) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    archive = ZipFile(io.BytesIO(data))
    _check_unpacked_size(archive)
    found = details_of(archive)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for index, facts in enumerate(book.sheets_metadata):
        sheet, details = book.get_sheet_by_index(index), found[index] if found else Details()
        rows: list[list[Cell]] = [
            [cell if type(cell) is float else as_cell(cell) for cell in row]
            for row in sheet.to_python(skip_empty_area=False)
        ]
        for (row, column), cell in details.cells.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = cell
        _fill_merged(rows, details.merges or sheet.merged_cell_ranges or [])
        yield Sheet(
            "", facts.name, rows, "", facts.visible != SheetVisibleEnum.Visible, details.hidden_rows
        )


def _xls_sheets(data: bytes) -> Iterator[Sheet]:
    import xlrd  # Unlike calamine, it tells an error from an empty cell.

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def read(cell: xlrd.sheet.Cell, row: int, column: int) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_in(row, column, xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_DATE:
            if 1 <= cell.value < _EARLIEST_DATE:
                return timedelta(seconds=round(cell.value * 86_400))
            moment: datetime = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment if cell.value % 1 else moment.date()
        return as_cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    for sheet in book.sheets():
        rows = [
            [read(c, r, i) for i, c in enumerate(row)] for r, row in enumerate(sheet.get_rows())
        ]
        _fill_merged(rows, [((r, c), (s - 1, d - 1)) for r, s, c, d in sheet.merged_cells])
        hidden = {row + 1 for row, facts in sheet.rowinfo_map.items() if facts.hidden}
        yield Sheet("", sheet.name, rows, "", bool(sheet.visibility), hidden)


def _fill_merged(rows: list[list[Cell]], merges: Iterable[Range]) -> None:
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
