"""Reading xlsx, xls and ods. A merged cell counts in every place that it covers."""

import io
from collections.abc import Iterator
from zipfile import ZipFile

from islands.formats.cells.values import Cell
from islands.formats.sources.sheets import Sheet, as_cell, fill_merged
from islands.formats.sources.text import LARGEST_UNPACKED
from islands.formats.sources.workbook_xml import Details, details_of, is_ods
from islands.shop.errors import InputError

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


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
        # Calamine knows no merges in ods, so the details have those.
        sheet = book.get_sheet_by_index(index, load_merged_cells=not is_ods(archive))
        details = found[index] if found else Details()
        rows: list[list[Cell]] = [
            [cell if type(cell) is float else as_cell(cell) for cell in row]
            for row in sheet.to_python(skip_empty_area=False)
        ]
        for (row, column), cell in details.cells.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = cell
        fill_merged(rows, details.merges if is_ods(archive) else sheet.merged_cell_ranges or [])
        yield Sheet(
            "", facts.name, rows, "", facts.visible != SheetVisibleEnum.Visible, details.hidden_rows
        )


def _xls_sheets(data: bytes) -> Iterator[Sheet]:
    from islands.formats.sources.xls import xls_sheets

    return xls_sheets(data)


def _check_unpacked_size(archive: ZipFile) -> None:
    """Unpacks each part once: `zipfile` stops at the declared size, and calamine would not."""
    if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
        raise InputError(f"expected a workbook that unpacks to at most {LARGEST_UNPACKED >> 20} MB")
    if damaged := archive.testzip():
        raise InputError(f"expected a whole workbook, but its part {damaged} is damaged")
