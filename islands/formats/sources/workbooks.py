"""Reading xlsx, xls and ods. A merged cell counts in every place that it covers."""

import io
from collections.abc import Iterator
from zipfile import ZipFile

from islands.formats.sources.sheets import Sheet
from islands.formats.sources.text import LARGEST_UNPACKED
from islands.shop.errors import InputError

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _XLS))


def workbook_sheets(data: bytes, place: str) -> list[Sheet]:
    try:
        sheets = list(_sheets(data))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged file fails in many ways, Rust's panics among them.
        raise InputError(
            f"{place}: expected a workbook that is whole and has no password ({error})"
        ) from None
    return [sheet._replace(place=f"{place}, sheet {sheet.name}") for sheet in sheets]


def _sheets(data: bytes) -> Iterator[Sheet]:
    from islands.formats.sources import excel, ods  # Late, as their libraries are slow to load.

    if data.startswith(_XLS):
        return excel.xls_sheets(data)
    archive = ZipFile(io.BytesIO(data))
    is_ods = "content.xml" in archive.namelist()
    most = LARGEST_UNPACKED // (4 if is_ods else 1)  # Its library holds all of an ods in memory.
    if sum(part.file_size for part in archive.infolist()) > most:
        raise InputError(f"expected a workbook that unpacks to at most {most >> 20} MB")
    if damaged := archive.testzip():  # Calamine would not stop at a part's declared size.
        raise InputError(f"expected a whole workbook, but its part {damaged} is damaged")
    return ods.ods_sheets(data) if is_ods else excel.xlsx_sheets(data, archive)
