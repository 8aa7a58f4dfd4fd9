"""Writing workbooks, in which text stays text."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

from islands.formats.writing import replacing
from islands.shop.errors import InputError

_MOST_ROWS = 1_048_576
_LONGEST_NAME = 31


class Page(NamedTuple):
    name: str
    rows: Iterable[Sequence[object]]  # The first is the header.
    width: int = 15


def write_workbook(path: Path, pages: Iterable[Page]) -> None:
    import xlsxwriter

    options = {"strings_to_formulas": False, "strings_to_urls": False}
    options |= {"default_date_format": "yyyy-mm-dd hh:mm"}  # type: ignore[dict-item]
    taken = {"history"}  # Excel keeps that name for itself.
    with replacing(path) as file, xlsxwriter.Workbook(file, options) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        for page in pages:
            sheet = book.add_worksheet(_free_name(page.name, taken))
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.fit_to_pages(1, 0)
            for number, row in enumerate(page.rows):
                if number == _MOST_ROWS:
                    raise InputError(
                        f"{path}: a sheet holds {_MOST_ROWS:,} rows; write CSV instead"
                    )
                if number == 0:
                    sheet.set_column(0, len(row) - 1, page.width)
                for column, value in enumerate(row):
                    if type(value) is date:
                        sheet.write(number, column, value, day)
                    elif isinstance(value, int | float | datetime):
                        sheet.write(number, column, value)
                    elif value != "":  # `write` would run "{=1+1}" as an array formula.
                        sheet.write_string(number, column, str(value), None if number else bold)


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
