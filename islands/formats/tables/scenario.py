"""A scenario: tables that are laid over a shop's.

A row replaces the columns that it gives in the rows with the same key, or else is added.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from islands.formats.cells.headers import TRIANGLE, Header
from islands.formats.cells.values import Cell, folded, text_of
from islands.formats.problems import Problems
from islands.formats.tables.table import SEVERAL, Table
from islands.shop.errors import InputError, suggest
from islands.shop.model.operation import machines_of
from islands.shop.model.shop import Shop

_MACHINE = "machine name group"
# For each kind of table: what names a row's thing, and what tells several rows of one thing apart.
# Fields in one text can stand for each other.
_KEYS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "operations": (("job part", "operation label"), (_MACHINE, "operator")),
    "jobs": (("job name part",), ()),
    "machines": ((_MACHINE,), ()),
    "operators": (("operator name",), ("skills machine group",)),
    "tools": (("tools name",), ()),
    "stock": (("part name", "release date due"), ()),
    "setups": (("from", "to after"), (_MACHINE,)),
    "shifts": (("day date", _MACHINE, "operator"), ("start from",)),
    "downtime": ((_MACHINE, "operator", "tools", "start from start_date date"), ()),
    "holidays": (("date start start_date from day", _MACHINE), ()),
    "calendar": ((), ()),
}
_OF_JOBS = "release", "due", "promised", "ordered", "weight", "priority", "family"
_TIMES = {"time", *TRIANGLE}
_NAMES = "job", "part", "machine", "name", "group", "operator", "tools", "operation", "label"
_FIRST_ROW = 10_000_000  # Added rows are numbered from here, beyond any table's own.


class Added(NamedTuple):
    kind: str
    name: str
    place: str
    hint: str


class Scenario:
    def __init__(self, tables: Sequence[Table], base: Shop, problems: Problems) -> None:
        self._tables, self._base, self._problems = tables, base, problems
        self._added: list[Added] = []

    def lay_over(self, tables: dict[str, list[Table]]) -> None:
        """Given the shop's own, by kind."""
        for own in self._tables:
            with self._problems.at(own.place()):
                if own.kind not in _KEYS:
                    raise InputError("a scenario holds no clockings; give those as progress")
                own.fold_units()
                if own.kind == "machines" and not tables["machines"]:
                    tables["machines"].append(self._listed_machines(own))
                self._lay(own, tables[own.kind])
                if own.kind == "jobs":
                    _clear_beside_operations(own, tables["operations"][0])
        self._problems.raise_any()

    def check(self, shop: Shop) -> None:
        """An added row that plays no part in the shop is a slip of the pen."""
        used = {name.partition(" #")[0] for step in shop.operations for name in machines_of(step)}
        known = {
            "machines": (used, "no operation can use it; give it a group that one names"),
            "tools": (
                {name for step in shop.operations for name in step.tools},
                "nothing holds it",
            ),
            "operators": ({p.name for p in shop.operators if p.machines}, "it names no machines"),
        }
        for kind, name, place, hint in self._added:
            if kind in known and folded(name) not in map(folded, known[kind][0]):
                self._problems.add(
                    place, f"{name!r}{hint} matches no row of the shop's, and {known[kind][1]}"
                )
        self._problems.raise_any()

    def _listed_machines(self, own: Table) -> Table:
        """For a shop whose operations alone name its machines."""
        rows: list[tuple[int, list[Cell]]] = [
            (_FIRST_ROW - n, [machine.name]) for n, machine in enumerate(self._base.machines, 1)
        ]
        origins = {number: own.place() for number, _ in rows}
        return replace(
            own, headers=[Header("machine", "machine")], rows=rows, used={}, origins=origins
        )

    def _lay(self, own: Table, theirs: list[Table]) -> None:
        added = replace(own, rows=[])
        for number, cells in own.rows:
            with self._problems.at(place := own.place(number)):
                matches = [(t, row) for t in theirs for row in _matching(t, own, cells, True)]
                for table, (row, target) in matches:
                    _copy(own, cells, table, target)
                    table.origins[row] = f"{place}, over {table.place(row)}"
                if matches:
                    self._problems.note(place, f"replaces what it gives in the shop's {own.kind}")
                    continue
                self._problems.note(place, f"is added to the shop's {own.kind}")
                if theirs and own.kind not in SEVERAL:
                    self._add(own, cells, place, theirs[0])
                else:
                    added.rows.append((number, cells))
        if added.rows:
            theirs.append(added)
        else:
            own.used |= dict.fromkeys(range(len(own.headers)), "scenario")

    def _add(self, own: Table, cells: list[Cell], place: str, table: Table) -> None:
        """A further machine for an operation takes the rest of its row from the first."""
        kin = next(_matching(table, own, cells, False), None)
        first = (*_KEYS[own.kind][0], "")[0]
        name, names = _cell(own, cells, first), [_cell(table, row, first) for _, row in table.rows]
        hint = suggest(name, names)
        if own.kind == "operations" and not kin and not _gives_work(own, cells):
            raise InputError(
                f"matches no operation of the shop's{hint * (name not in names)}, and lacks the "
                "machine or the time of a new one"
            )
        row: list[Cell] = list(kin[1]) if kin else [""] * len(table.headers)
        last = kin[0] if kin else None
        at = next((i + 1 for i, (n, _) in enumerate(table.rows) if n == last), len(table.rows))
        table.rows.insert(at, (number := _FIRST_ROW + len(table.origins), row))
        table.origins[number] = place
        _copy(own, cells, table, row)
        self._added.append(Added(own.kind, name, place, hint))


def _clear_beside_operations(own: Table, operations: Table) -> None:
    """What a scenario says of a job also replaces what the job's operations say of it."""
    column, job = _column(operations, "job"), ""
    given = {_key(_cell(own, cells, "job name part")): cells for _, cells in own.rows}
    for _, row in operations.rows if column is not None else ():
        job = _key(_cell(operations, row, "job")) or job
        for field in (f for f in _OF_JOBS if job in given and _cell(own, given[job], f)):
            for i in operations.candidates(field):
                row[i] = ""


def _column(table: Table, fields: str) -> int | None:
    return next(iter(table.candidates(*fields.split())), None)


def _cell(table: Table, cells: list[Cell], fields: str) -> str:
    column = _column(table, fields)
    return "" if column is None else text_of(cells[column])


def _gives_work(table: Table, cells: list[Cell]) -> bool:
    return all(_cell(table, cells, fields) for fields in (_MACHINE, "time likely"))


def _matching(
    table: Table, own: Table, cells: list[Cell], is_strict: bool
) -> Iterator[tuple[int, list[Cell]]]:
    """The table's rows that have the key of one of ours. If not strict, any of the same thing."""
    naming, telling = _KEYS[own.kind]

    def agree(row: list[Cell], fields: str) -> bool:
        given = next(
            (f for f in fields.split() if own.candidates(f) and table.candidates(f)), fields
        )
        ours, theirs = _cell(own, cells, given), _cell(table, row, given)
        return _key(ours) == _key(theirs)

    rows = [row for row in table.rows if all(agree(row[1], fields) for fields in naming)]
    if is_strict and not (own.kind == "operators" and len(rows) == 1):
        given = [fields for fields in telling if _cell(own, cells, fields)]
        rows = [row for row in rows if all(agree(row[1], fields) for fields in given)]
    return iter(rows)


def _key(text: str) -> str:
    """A workbook's 06:00:00 is a typist's 6:00."""
    key = folded(text).removesuffix("00:00:00") if text[8:] else folded(text)
    return (key.removesuffix(":00") if key.count(":") == 2 else key).lstrip("0")


def _copy(own: Table, cells: list[Cell], table: Table, target: list[Cell]) -> None:
    fields = {header.field for header in table.headers}
    naming = next((f.split() for f in _KEYS[own.kind][0] if _column(table, f) is not None), [])
    for header, cell in zip(own.headers, cells, strict=True):
        if cell == "":
            continue
        if header.field in _TIMES - fields and fields & _TIMES:
            theirs = ", ".join(h.text for h in table.headers if h.field in _TIMES)
            raise InputError(f"{header.text}: expected the shop's own columns ({theirs})")
        column = _place_for(header, table, naming)
        if (header.unit or header.basis.kind) and _form(header) != _form(table.headers[column]):
            raise InputError(
                f"{header.text}: expected the unit of the shop's own column "
                f"({table.headers[column].unit or 'none'})"
            )
        if _key(text_of(target[column])) != _key(text_of(cell)) or header.field not in _NAMES:
            target[column] = cell  # A name keeps the shop's spelling.


def _form(header: Header) -> tuple[object, ...]:
    return folded(header.unit), header.basis


def _place_for(header: Header, table: Table, naming: list[str]) -> int:
    """The table gains the column if it lacks it."""
    same = [i for i, other in enumerate(table.headers) if folded(other.text) == folded(header.text)]
    alike = [header.field, *naming * (header.field in naming and header.field != "group")]
    if found := same or (table.candidates(*alike) if header.field else []):
        return found[0]
    table.headers.append(header)
    for _, row in table.rows:
        row.append("")
    return len(table.headers) - 1
