"""OpenDocument spreadsheets, in which each cell states its type."""

import io
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from odf import namespaces, opendocument, table, teletype, text

from islands.formats.cells.basis import is_unit
from islands.formats.cells.values import Amount, Cell, Numbers
from islands.formats.sources.sheets import (
    Range,
    Sheet,
    as_cell,
    check_workbook_extent,
    error_in,
    merged,
)

_NUMBERS = Numbers(".", tuple, False)


def ods_sheets(data: bytes) -> Iterator[Sheet]:
    book = opendocument.load(io.BytesIO(data))
    hidden = {
        each.parentNode.getAttribute("name")
        for style in book.automaticstyles.childNodes
        for each in style.childNodes
        if getattr(each, "attributes", {}).get((namespaces.TABLENS, "display")) == "false"
    }
    for sheet in book.spreadsheet.getElementsByType(table.Table):
        rows, merges, top, width = list[list[Cell]](), list[Range](), 0, 0
        for row in sheet.getElementsByType(table.TableRow):
            cells, left, height = list[Cell](), 0, _count(row, "rows-repeated")
            for cell in (each for each in row.childNodes if each.nodeType == each.ELEMENT_NODE):
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if down * across > 1:
                    merges.append(((top, left), (top + down - 1, left + across - 1)))
                right = left + _count(cell, "columns-repeated")
                if (value := _value(cell, top, left)) != "":
                    check_workbook_extent(top + height, width := max(width, right))
                    cells += [""] * (left - len(cells))
                    cells += [value] * (right - left)
                left = right
            if cells:
                rows += ([] for _ in range(top - len(rows)))
                rows += (list(cells) for _ in range(height))
            top += height
        is_hidden = sheet.getAttribute("stylename") in hidden
        yield Sheet("", sheet.getAttribute("name"), merged(rows, merges), "", is_hidden)


def _count(element: Any, what: str) -> int:
    return int(element.attributes.get((namespaces.TABLENS, f"number-{what}"), 1))


def _value(cell: Any, row: int, column: int) -> Cell:
    given = {name: value for (_, name), value in cell.attributes.items()}
    lines = (each for each in cell.childNodes if each.isInstanceOf(text.P))
    shown = "\n".join(map(teletype.extractText, lines))
    if "formula" in given and shown.startswith(("#", "Err:")):
        return error_in(row, column, shown)
    if "formula" in given and not (shown or any(name.endswith("value") for name in given)):
        return error_in(row, column, "#CALC!")
    if "time-value" in given:
        length = timedelta(minutes=_NUMBERS.times(given["time-value"])[0].number)
        return length if length.days else (datetime.min + length).time()
    if "date-value" in given:
        moment = datetime.fromisoformat(given["date-value"])
        is_day = not (moment.hour or moment.minute or re.search(r"\d[:时]\d", shown))
        return as_cell(moment.date() if is_day else moment)
    if "value" in given:
        number, unit = float(given["value"]), shown.lstrip("0123456789.,- \xa0")
        return Amount(number, unit) if is_unit(unit) else number
    return shown.strip()
