"""Finding the tables in a sheet, among titles, repeated headers, totals and empty rows."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from islands.formats.cells.amounts import is_nothing
from islands.formats.cells.basis import is_unit, split_basis
from islands.formats.cells.fields import AMOUNTS, LENGTHS, Kind, fields_of
from islands.formats.cells.headers import TRIANGLE, Header, Vocabulary
from islands.formats.cells.units import time_unit
from islands.formats.cells.values import Amount, Cell, folded, text_of
from islands.formats.problems import Problems
from islands.formats.sources.sheets import Sheet
from islands.formats.tables.kinds import in_context, kind_of

# The paper's Table 3 has one column for job and operation, with cells such as O23 and O10,2.
COMBINED = re.compile(r"o_?\{?(?:(\d+)[,._-](\d+)|(\d)(\d))\}?")
SEVERAL = (
    "shifts",
    "holidays",
    "setups",
    "downtime",
    "findings",
    "stock",
)  # The kinds whose tables add up.
_AS_TYPED = {*fields_of(Kind.KEY), "time", *TRIANGLE}
_NAMING = ("job", "part", "machine", "group", "name", "operator")
TOTALS = re.compile(r"((sub|grand)?totals?|sum|summe|gesamt|合计|总计|小计):?")
_MACHINES_SHEET = re.compile(
    r"machines?|resources?|equipment|work.?cent(er|re)s?|maschinen|设备.*|机器.*"
)
_NUMBER = re.compile(r"(no|nr)\.?", re.I)
_CENTRE = re.compile(r"(work|machine)cent(er|re)|arbeitsplatz(gruppe)?|")
_UNIT = re.compile(r"[(\[]?(k?w|[$€£¥元]|pcs?|stk|件|\D{0,3}/[^\W\d]{1,5})[)\]]?")


@dataclass
class Table:
    sheet: Sheet
    kind: str
    header_row: int
    headers: list[Header]
    rows: list[tuple[int, list[Cell]]] = field(default_factory=list)  # With their numbers.
    totals: list[tuple[int, list[Cell]]] = field(default_factory=list)  # Rows that seem to be.
    used: dict[int, str] = field(default_factory=dict)  # What each column was taken for.
    origins: dict[int, str] = field(default_factory=dict)  # The places of a scenario's rows.

    def place(self, row: int | None = None) -> str:
        return self.origins.get(row or 0) or f"{self.sheet.place}, row {row or self.header_row}"

    def places(self, rows: Iterable[int]) -> str:
        numbers = sorted(set(rows))
        if laid := [self.origins[number] for number in numbers if number in self.origins]:
            return "; ".join(laid[:10])
        listed = ", ".join(map(str, numbers[:10])) + ", …" * (len(numbers) > 10)
        return f"{self.sheet.place}, row{'s' * (len(numbers) > 1)} {listed}"

    def candidates(self, *fields: str) -> list[int]:
        """The columns that could be the first of these fields that any is, the clearest first."""
        for name in fields:
            found = [
                i for i, h in enumerate(self.headers) if h.field == name and i not in self.used
            ]
            if found:
                return sorted(found, key=lambda i: self.headers[i].rank)
        return []

    def take(self, problems: Problems, *fields: str) -> int | None:
        """The column for a field. Two that are equally clear must agree."""
        if not (candidates := self.candidates(*fields)):
            return None
        first, *others = candidates
        for other in (i for i in others if self.headers[i].text == self.headers[first].text):
            if any(cells[other] != cells[first] for _, cells in self.rows):
                problems.add(self.place(), f"expected one column {self.headers[first].text!r}")
        return self.use(first, fields[0])

    def use(self, column: int, field: str) -> int:
        """Words for nothing are blank from here on, unless the field gives them a meaning."""
        self.used[column] = field
        if field not in _AS_TYPED:
            for _, cells in self.rows:
                cells[column] = "" if is_nothing(cells[column]) else cells[column]
        return column

    def fold_units(self) -> None:
        """A column of units belongs to the amounts on its left. Put it into their cells."""
        columns = self.candidates("time_unit")
        for column in sorted(columns):
            left = range(column - 1, -1, -1)
            owners = list(takewhile(lambda i: self.headers[i].field in AMOUNTS, left))
            is_of_time = any(_is_time_unit(str(cells[column])) for _, cells in self.rows)
            if not (owners or is_of_time):  # Such as the orders' unit of measure.
                owners = self.candidates("quantity")[:1]
            if not owners or (self.kind == "operations" and len(columns) == 1 and is_of_time):
                continue  # It is for all the row's times.
            if self.kind == "operations" and not is_of_time:
                owners = [i for i in owners[:1] if self.headers[i].field not in LENGTHS]
            for owner in owners:
                self.used[column] = f"unit of {self.title(owner)}"
                for _, cells in self.rows:
                    amount, unit = cells[owner], str(cells[column])
                    if isinstance(amount, float):
                        cells[owner] = Amount(amount, unit) if unit else amount
                    elif isinstance(amount, str) and amount[-1:] in set("0123456789)"):
                        cells[owner] = f"{amount} {unit}".strip()

    def join_type_and_number(self) -> None:
        """Business Central says in Type that No. is a work centre's, or a machine centre's."""
        numbers = [i for i, header in enumerate(self.headers) if _NUMBER.fullmatch(header.text)]
        for kind in self.candidates("group") if numbers and not self.candidates("machine") else ():
            pairs = {(folded(cells[kind]), cells[numbers[-1]]) for _, cells in self.rows}
            if all(_CENTRE.fullmatch(centre) for centre, _ in pairs):
                self.headers[numbers[-1]], self.used[kind] = Header("No.", "machine"), "its type"
                for _, cells in self.rows if len(pairs) > len({n for _, n in pairs}) else ():
                    cells[numbers[-1]] = f"{cells[kind]} {text_of(cells[numbers[-1]])}"

    def take_back_totals(self, names: Collection[str]) -> None:
        """Those that begin with one of these folded names, since a job may be called Total."""
        for number, cells in [row for row in self.totals if folded(row[1][0]) in names]:
            self.totals.remove((number, cells))
            self.rows.append((number, cells + [""] * (len(self.headers) - len(cells))))
            self.rows.sort(key=lambda row: row[0])

    def unused(self) -> list[int]:
        columns = (i for i in range(len(self.headers)) if i not in self.used)
        return [i for i in columns if any(cells[i] != "" for _, cells in self.rows)]

    def title(self, column: int) -> str:
        return self.headers[column].text or f"column {column + 1}"


def find_tables(sheet: Sheet, vocabulary: Vocabulary, problems: Problems) -> Iterator[Table]:
    """Each row becomes a header or a table's row, or else is reported."""
    table: Table | None = None
    skip, above = 0, []
    for number, cells in enumerate(sheet.rows, 1):
        first = next((cell for cell in cells if cell != ""), None)
        if first is None or number == skip:
            continue
        # Only a row that begins like a header is looked at closely, for the sake of long tables.
        if table is None or vocabulary.header(first).field or first == table.headers[0].text:
            following = sheet.rows[number] if number < len(sheet.rows) else []
            kind, headers, took_two = _header_at(sheet, cells, following, vocabulary)
            if kind and (
                table is None
                or not (table.kind == kind == "setups" or any(isinstance(c, float) for c in cells))
                or headers == table.headers
            ):
                skip = number + took_two
                if table is None or in_context(headers, kind) != table.headers:
                    table = Table(sheet, kind, number, in_context(headers, kind))
                    yield table
                else:
                    problems.note(table.place(number), "ignored, as the header again")
                continue
        if table is None:
            above.append(number)
            continue
        width = len(table.headers)
        if len(cells) > width and any(cell != "" for cell in cells[width:]) and sheet.separator:
            problems.add(
                table.place(number),
                f"expected {width} cells, got {len(cells)}; put quotes round any cell that holds "
                f"a {sheet.separator!r}",
            )
        elif TOTALS.fullmatch(folded(first)) and _is_total(table, cells):
            table.totals.append((number, cells))
        else:
            if len(cells) > width and not sheet.separator:
                table.headers += [Header("")] * (len(cells) - width)
                for _, earlier in table.rows:
                    earlier += [""] * (len(cells) - width)
            table.rows.append((number, row := cells + [""] * (width - len(cells))))
            for i in table.candidates("status") if vocabulary.statuses else ():
                row[i] = vocabulary.statuses.get(folded(row[i]), row[i])
    for number in above if table else ():
        place, cells = f"{sheet.place}, row {number}", sheet.rows[number - 1]
        if looks_like_data(cells):
            problems.warn(place, "is not used, as no header stands above it; move or delete it")
        else:
            problems.note(place, "ignored, as a title")


def looks_like_data(cells: Sequence[Cell]) -> bool:
    filled = {folded(cell) for cell in cells} - {""}
    return len(filled) > 2 and any(re.fullmatch(r"[(\d][\d.,/()~-]*", text) for text in filled)


def _is_total(table: Table, cells: list[Cell]) -> bool:
    """A job may be called Total; then its row has a machine too."""
    pairs = zip(table.headers, cells, strict=False)
    names = [c for h, c in pairs if h.field in _NAMING and c != ""]
    return len(names) <= 1


def _header_at(
    sheet: Sheet, cells: Sequence[Cell], following: Sequence[Cell], vocabulary: Vocabulary
) -> tuple[str, list[Header], bool]:
    """The kind of table that begins here, its headers, and whether they take up two rows."""

    def read(cell: Cell) -> Header:
        return vocabulary.header(cell) if isinstance(cell, str) else Header(text_of(cell))

    headers, below = [read(cell) for cell in cells], [read(cell) for cell in following]
    if kind_of(below, sheet.name) and below != headers:
        known = (sum(bool(header.field) for header in row) for row in (below, headers))
        if next(known) > next(known):
            return "", headers, False  # These are group names over the real headers.
    filled = [folded(cell) for cell in following if cell != ""]
    kind = kind_of(headers, sheet.name) or (
        _kind_by_content(sheet, headers, following) if filled else ""
    )
    if not (kind and filled) or below == headers:
        return kind, headers, False

    wide = headers + [Header("")] * (len(below) - len(headers))
    if _is_units_row(headers, following):
        for i, cell in enumerate(following):
            if unit := str(cell).strip("()[]-"):
                rest, basis = (
                    split_basis(unit) if wide[i].field in ("", "size", *LENGTHS) else (unit, None)
                )
                basis = basis if basis and basis.kind else wide[i].basis
                wide[i] = wide[i]._replace(unit=rest or wide[i].unit, basis=basis)
        return kind, wide, True
    # As under "Time": a second row that names no job or operation, and holds no number.
    naming = [
        i for i, h in enumerate(headers[: len(below)]) if h.field in ("job", "part", "operation")
    ]
    is_blank = len(naming) > 1 and all(below[i] in (Header(""), headers[i]) for i in naming)
    if not is_blank or any(text[0].isdigit() for text in filled):
        return kind, headers, False
    shared = next((header.unit for header in headers if header.field == "time"), "")
    for i, header in enumerate(below):
        if header.text and header != wide[i]:
            wide[i] = header._replace(unit=header.unit or wide[i].unit or shared)
    return kind, wide, True


def _is_time_unit(text: str) -> bool:
    return bool(time_unit(split_basis(text)[0]))


def _is_units_row(headers: list[Header], cells: Sequence[Cell]) -> bool:
    """A name has no unit, so a machine may be called M or W."""
    names = {i for i, header in enumerate(headers) if header.field in _NAMING}
    return all(
        i not in names and (is_unit(str(cell).strip("()[]")) or _UNIT.fullmatch(text))
        for i, cell in enumerate(cells)
        if (text := folded(cell)) not in ("", "-")
    )


def _kind_by_content(sheet: Sheet, headers: list[Header], below: Sequence[Cell]) -> str:
    fields = {header.field for header in headers}
    first_below = folded(next(c for c in below if c != ""))
    first_date = next(
        (folded(c) for h, c in zip(headers, below, strict=False) if h.field == "date"), ""
    )
    if COMBINED.fullmatch(first_below) and sum(bool(header.text) for header in headers) > 1:
        return "operations"
    is_dated = "date" in fields and fields <= {"date", "end", "to", "name", "label", "remark", ""}
    if is_dated and re.match(r"\d{1,4}[-./年]\d{1,2}[-./月]\d", first_date):
        return "holidays"
    named = _MACHINES_SHEET.fullmatch(folded(sheet.name))
    return (
        "machines"
        if named and fields & {"machine", "name", "group"} and not _is_title(headers)
        else ""
    )


def _is_title(headers: list[Header]) -> bool:
    return len(headers) > 1 and len({header.text for header in headers} - {""}) == 1
