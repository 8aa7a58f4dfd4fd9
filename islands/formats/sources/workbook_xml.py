"""What calamine does not tell of an xlsx or ods sheet: errors, formats, hidden rows, merges."""

import io
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from xml.etree import ElementTree
from zipfile import ZipFile

from islands.formats.cells.values import Cell
from islands.formats.sources.number_formats import NumberFormat, number_format
from islands.formats.sources.sheets import Range, check_extent

_MOST_CELLS = 20_000_000  # Each takes more memory than one of a text file.

_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_DETAILS = (
    rb'-spanned="|-repeated="\d{3}|:formula="|:(time|date)-value="|:visibility="|="error"'
)


@dataclass
class Details:
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)  # By row and column, from 0.
    merges: list[Range] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)  # From 1.


def is_ods(archive: ZipFile) -> bool:
    return "content.xml" in archive.namelist()


def details_of(archive: ZipFile) -> list[Details]:
    """For each sheet in turn, or for none. Also refuses what would come to a huge size."""
    if is_ods(archive):
        return list(_ods_details(archive.read("content.xml")))
    book = archive.read("xl/workbook.xml")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    # A program that cannot calculate stores 0 for each formula, and asks for this.
    is_stale, found = bool(re.search(rb'fullCalcOnLoad="(1|true)"', book)), []
    formats, is_1904 = _xlsx_formats(archive), bool(re.search(rb'date1904="(1|true)"', book))
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        xml = archive.read(posixpath.join("/xl", targets[link]).lstrip("/"))
        xml = _with_references(xml) if re.search(rb"<(\w+:)?c(?![^>]*\br=)[ >/]", xml) else xml
        found.append(_xlsx_details(xml, is_stale))
        found[-1].cells = dict(_formatted(xml, formats, is_1904)) | found[-1].cells
    return found


def error_in(row: int, column: int, error: str) -> str:
    remedy = " (a formula without a value; open the workbook and save it)" * (error == "#CALC!")
    return f"{error} in cell {_letters(column)}{row + 1}{remedy}"


def _letters(column: int) -> str:
    return "" if column < 0 else _letters(column // 26 - 1) + chr(65 + column % 26)


def _xlsx_formats(archive: ZipFile) -> dict[bytes, NumberFormat]:
    """By the number of a style, those that say more than how many digits to show."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {f.get("numFmtId"): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/*")}
    numbers = (style.get("numFmtId", "0") for style in styles.iterfind("{*}cellXfs/*"))
    formats = enumerate(number_format(int(number), codes.get(number, "")) for number in numbers)
    return {b"%d" % style: each for style, each in formats if any(each)}


def _formatted(
    xml: bytes, formats: dict[bytes, NumberFormat], is_1904: bool
) -> Iterator[tuple[tuple[int, int], Cell]]:
    cells = (
        rb'c(?=[^>]* s="(%s)")(?![^>]* t="[^n])[^>]* r="([A-Z]+)(\d+)"[^>/]*>'
        rb"\s*(?:<(?:\w+:)?f\b[^<]*(?:</[^>]*>)?\s*)?<(?:\w+:)?v>([^<]+)<"
    ) % b"|".join(formats)
    for style, column, row, number in re.findall(rb"[<:]" + cells, xml) if formats else ():
        yield (int(row) - 1, _column(column)), formats[style].read(float(number), is_1904)


def _with_references(xml: bytes) -> bytes:
    """A cell need not say where it is, if it follows the one before."""
    row, column = 0, -1

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given = re.search(rb'\br="([A-Z]*)(\d+)"', tag[2])
        if tag[1].endswith(b"row"):
            row, column = int(given[2]) if given else row + 1, -1
            reference = str(row)
        else:
            column = _column(given[1]) if given else column + 1
            reference = f"{_letters(column)}{row}"
        return tag[0] if given else b'<%s r="%s"%s>' % (tag[1], reference.encode(), tag[2])

    return re.sub(rb"<((?:\w+:)?(?:row|c))((?:[ /][^>]*)?)>", placed, xml)


def _xlsx_details(xml: bytes, is_stale: bool) -> Details:
    _check_xlsx_extent(xml)
    details = Details()
    if b"hidden=" in xml:
        rows = re.findall(rb'row (?=[^>]*hidden="[1t])[^>]*\br="(\d+)"', xml)
        details.hidden_rows = set(map(int, rows))
    if b't="e"' in xml or re.search(rb"[<:]f[ >]", xml):
        cells = rb'c ([^>]*\br="([A-Z]+)(\d+)"[^>/]*)>(.*?)</(?:\w+:)?c>'
        for attributes, column, row, inside in re.findall(cells, xml, re.S):
            value, place = re.search(rb"v>([^<]+)<", inside), (int(row) - 1, _column(column))
            is_empty = value[1] == b"0" and is_stale if value else b't="str"' not in attributes
            if b't="e"' in attributes:
                details.cells[place] = error_in(*place, value[1].decode() if value else "#ERROR!")
            elif is_empty and re.search(rb"[<:]f[ >]", inside):
                details.cells[place] = error_in(*place, "#CALC!")
    return details


def _check_xlsx_extent(xml: bytes) -> None:
    if letters := set(re.findall(rb' r="([A-Z]{1,3})\d+"[^>/]*>', xml)):
        columns = max(map(_column, letters)) + 1
        digits = len(str(_MOST_CELLS // columns))  # Shorter row numbers cannot be past the limit.
        rows = re.findall(rb' r="[A-Z]{1,3}(\d{%d,})"[^>/]*>' % digits, xml)
        check_extent(max(map(int, rows), default=0), columns, _MOST_CELLS)


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _ods_details(xml: bytes) -> Iterator[Details]:
    details, row, width = Details(), 0, 0
    for _, element in (
        ElementTree.iterparse(io.BytesIO(xml)) if re.search(_ODS_DETAILS, xml) else ()
    ):
        if element.tag == f"{_ODS}table":
            yield details
            details, row, width = Details(), 0, 0
        elif element.tag == f"{_ODS}table-row":
            rows, column = range(row, row + int(element.get(f"{_ODS}number-rows-repeated", 1))), 0
            for cell in element:
                down, across = (
                    int(cell.get(f"{_ODS}number-{n}-spanned", 1)) for n in ("rows", "columns")
                )
                if down * across > 1:
                    details.merges.append(((row, column), (row + down - 1, column + across - 1)))
                columns = range(column, column + int(cell.get(f"{_ODS}number-columns-repeated", 1)))
                if len(cell) or any(
                    key.endswith(("value-type", "}formula")) for key in cell.attrib
                ):
                    width = max(width, columns.stop)
                    check_extent(rows.stop, width, _MOST_CELLS)
                    if element.get(f"{_ODS}visibility", "visible") != "visible":
                        details.hidden_rows.update(number + 1 for number in rows)
                    if (value := _ods_value(cell, row, column)) is not None:
                        details.cells |= {(r, c): value for r in rows for c in columns}
                column = columns.stop
            row = rows.stop
            element.clear()


def _ods_value(cell: ElementTree.Element, row: int, column: int) -> Cell | None:
    values = {key.rpartition("}")[2]: value for key, value in cell.items()}
    text = "".join(cell.itertext())
    if "error" in cell.attrib.values() or ("formula" in values and text.startswith(("#", "Err:"))):
        return error_in(row, column, text or "#ERROR!")
    if "formula" in values and not text and not any(key.endswith("value") for key in values):
        return error_in(row, column, "#CALC!")
    if parts := re.fullmatch(
        r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?", values.get("time-value", "")
    ):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
        length = timedelta(days, seconds, hours=hours, minutes=minutes)
        return length if length.days else None
    if (stamp := values.get("date-value", "")) and re.fullmatch(r"[-\d]{10}(T00:00:00)?", stamp):
        midnight = datetime.fromisoformat(stamp)
        if midnight.year > 1900:
            return midnight if re.search(r"\d[:时]\d", text or stamp) else midnight.date()
    return None
