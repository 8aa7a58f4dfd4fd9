"""Writing workbooks, in which text stays text."""

import io
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple

from islands.formats.writing import replacing
from islands.shop.errors import InputError

_MOST_ROWS = 1_048_576
_LONGEST_NAME = 31
_WIDEST, _DATE_WIDTH = 70, 17


class Page(NamedTuple):
    name: str
    rows: Iterable[Sequence[object]]  # The first is the header.
    width: int = 15  # The least, of a column.
    is_for_printing: bool = False


def write_workbook(path: Path, pages: Iterable[Page]) -> None:
    import xlsxwriter

    taken = {"history"}  # Excel keeps that name for itself.
    # It is made in memory, as xlsxwriter cannot close a file of its own that has failed.
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(buffer := io.BytesIO(), options) as book:
        for page in pages:
            sheet = book.add_worksheet(_free_name(page.name, taken))
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.fit_to_pages(1, 0)
            if page.is_for_printing:
                sheet.set_landscape()
                sheet.set_header("&L&B&A&RPage &P of &N")
            _fill(book, sheet, page, path)
    with replacing(path) as file:
        file.write(buffer.getbuffer())


def _fill(book: Any, sheet: Any, page: Page, path: Path) -> None:
    lines = {"border": 1, "valign": "top"} if page.is_for_printing else {}
    header, plain = book.add_format(lines | {"bold": True, "bottom": 1}), book.add_format(lines)
    long = book.add_format(lines | {"text_wrap": True})
    day = book.add_format(lines | {"num_format": "yyyy-mm-dd"})
    minute = book.add_format(lines | {"num_format": "yyyy-mm-dd hh:mm"})
    widths: dict[int, int] = defaultdict(lambda: page.width)
    for number, row in enumerate(page.rows):
        if number == _MOST_ROWS:
            raise InputError(f"{path}: a sheet holds {_MOST_ROWS:,} rows; write CSV instead")
        for column, value in enumerate(row):
            width = 0
            if isinstance(value, date):
                sheet.write(number, column, value, minute if isinstance(value, datetime) else day)
                width = _DATE_WIDTH
            elif isinstance(value, int | float):
                sheet.write(number, column, value, plain)
            elif value not in ("", None):  # `write` would run "{=1+1}" as an array formula.
                width = len(str(value)) + 2
                style = header if not number else long if width > _WIDEST else plain
                sheet.write_string(number, column, str(value), style)
            elif lines:
                sheet.write_blank(number, column, None, plain)
            widths[column] = max(widths[column], min(width, _WIDEST))
    for column, width in widths.items():
        sheet.set_column(column, column, width)


def _free_name(wanted: str, taken: set[str]) -> str:
    stem = _shortened(re.sub(r"[\[\]:*?/\\\0-\x1f]", "_", wanted), _LONGEST_NAME).strip("'") or "_"
    name, copy = stem, 1
    while name.casefold() in taken:
        copy += 1
        name = f"{_shortened(stem, _LONGEST_NAME - 7)} ({copy})"
    taken.add(name.casefold())
    return name


def _shortened(text: str, length: int) -> str:
    """Excel counts an emoji as two."""
    return text.encode("utf-16-le", "ignore")[: 2 * length].decode("utf-16-le", "ignore")
