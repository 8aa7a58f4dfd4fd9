"""Shops as textbooks print them: a row for each job, and a column for each of its steps."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from islands.formats.cells.headers import Header, Vocabulary
from islands.formats.cells.values import Cell, folded, text_of
from islands.formats.problems import Problems
from islands.formats.sources.sheets import Sheet
from islands.formats.tables.orders.durations import NOT_ABLE
from islands.formats.tables.table import TOTALS, Table
from islands.shop.errors import InputError

_JOB = re.compile(r"(j|job|order|工件)[-_#]?\d+")
_STEP = re.compile(r"(o|op|operation|step|task|工序)[-_#]?\d+")
_OF_MACHINES = re.compile(r"machine|sequence|routing|order|设备|机器|maschine", re.I)
_HALF_OF_PAIR = re.compile(
    r"(?:(m|machine|设备|机器)|t|pt?|time|duration|processingtime|时间)[-_.#]?(\d*)"
)
_PAIR = re.compile(
    r"[(\[]?\s*([^\W\d_][^(\[,;:/]*?|\d+(?=\s*(?:[(\[;]|,[^()]*\)$)))"
    r"\s*[(\[,;:/ ]\s*(\(?\d[^A-Z]*?)[)\]]?"
)
_OF_JOBS = (
    "release",
    "due",
    "promised",
    "weight",
    "priority",
    "family",
    "quantity",
    "status",
    "remark",
)
_HEADERS = [Header(name, name) for name in ("job", "operation", "machine")]


class _Matrix(NamedTuple):
    sheet: Sheet
    header_row: int
    headers: list[Header]
    rows: list[tuple[int, list[Cell]]]
    steps: list[int]  # The columns that hold them.

    @property
    def names(self) -> list[str]:
        return [folded(self.headers[i].text) for i in self.steps]

    def cells(self) -> list[Cell]:
        every = (cells[i] for _, cells in self.rows for i in self.steps)
        return [cell for cell in every if folded(cell) not in NOT_ABLE]


def with_matrix(
    sheets: Sequence[Sheet], found: list[Table], vocabulary: Vocabulary, problems: Problems
) -> list[Table]:
    """The tables, with one of operations in place of what was found in the matrix's sheet."""
    kinds = {id(table.sheet): table.kind for table in found}
    free = (sheet for sheet in sheets if kinds.get(id(sheet), "jobs") == "jobs")
    matrices = [matrix for sheet in free if (matrix := _matrix_in(sheet, vocabulary))]
    matrices.sort(key=lambda matrix: bool(_OF_MACHINES.search(matrix.sheet.name)))
    if not matrices:
        return found
    times, *others = matrices
    routes = next(
        (m for m in others if m.names == times.names and _OF_MACHINES.search(m.sheet.name)), None
    )
    unit = next(
        (header.unit for header in times.headers if header.unit and header.field not in _OF_JOBS),
        "",
    )
    further = [i for i in range(1, len(times.headers)) if i not in times.steps]
    headers = [*_HEADERS, Header("time", "time", unit), *(times.headers[i] for i in further)]
    table = Table(times.sheet, "operations", times.header_row, headers)
    with problems.at(table.place()):
        for row, cells, steps in _jobs(times, routes, problems):
            if TOTALS.fullmatch(folded(cells[0])):
                table.totals.append((row, cells))
                continue
            done = ((machine, time) for machine, time in steps if folded(time) not in NOT_ABLE)
            for number, (machine, time) in enumerate(done, 1):
                table.rows.append(
                    (row, [cells[0], float(number), machine, time, *(cells[i] for i in further)])
                )
    problems.raise_any()
    read = [table]
    if routes:
        used = dict.fromkeys([0, *routes.steps], "machine")
        read.append(
            Table(
                routes.sheet,
                "machines of steps",
                routes.header_row,
                routes.headers,
                routes.rows,
                used=used,
            )
        )
    return [*read, *(t for t in found if all(t.sheet is not each.sheet for each in read))]


def _matrix_in(sheet: Sheet, vocabulary: Vocabulary) -> _Matrix | None:
    filled = [(n, row) for n, row in enumerate(sheet.rows, 1) if sum(c != "" for c in row) > 1]
    if len(filled) < 2:
        return None
    width = max(len(row) for _, row in filled)
    (number, top), *rows = [(n, [*row, *[""] * (width - len(row))]) for n, row in filled]
    if names := [i for i, cell in enumerate(top) if vocabulary.header(cell).field == "job"]:
        for row in (top, *(row for _, row in rows)):
            row.insert(0, row.pop(names[0]))
    corner = vocabulary.header(re.split(r"[/\\]", str(top[0]))[0]).field
    if corner == "machine" or all(_JOB.fullmatch(folded(cell)) for cell in top[1:] if cell != ""):
        top, *columns = map(list, zip(top, *(row for _, row in rows), strict=True))
        rows = [(number, column) for column in columns if column[0] != ""]
    elif corner not in ("job", "part") and not all(
        _JOB.fullmatch(folded(row[0])) for _, row in rows
    ):
        return None
    headers = [vocabulary.header(text_of(cell)) for cell in top]
    steps = [i for i, h in enumerate(headers) if i and h.text and h.field not in _OF_JOBS]
    steps = [i for i in steps if not TOTALS.fullmatch(folded(top[i]))]
    matrix = _Matrix(sheet, number, headers, rows, steps)
    cells = matrix.cells()
    has_figures = 2 * sum(bool(re.search(r"\d", str(cell))) for cell in cells) >= len(cells) > 0
    return matrix if len(steps) > 1 and (has_figures or _OF_MACHINES.search(sheet.name)) else None


def _jobs(
    times: _Matrix, routes: _Matrix | None, problems: Problems
) -> Iterator[tuple[int, list[Cell], list[tuple[Cell, Cell]]]]:
    """Each job's row, with the machine and the time of each step."""
    halves = [_HALF_OF_PAIR.fullmatch(name) for name in times.names]
    are_halves = len(halves) % 2 == 0 and all(
        h and bool(h[1]) != i % 2 for i, h in enumerate(halves)
    )
    are_pairs = all(isinstance(cell, str) and _PAIR.fullmatch(cell) for cell in times.cells())
    machines = {folded(cells[0]): cells for _, cells in routes.rows} if routes else {}
    if not (routes or are_halves or are_pairs):
        if all(map(_STEP.fullmatch, times.names)) or not all(
            re.match(r"[(\[.\d]", folded(c)) for c in times.cells()
        ):
            raise InputError(
                "expected each step's machine and time; write them in each cell as in M1 (5), or "
                "give a table with the headers job, operation, machine and time"
            )
        problems.understood.append(
            "the columns are each job's steps, from left to right, as there is no column operation"
        )
    for row, cells in times.rows:
        own = [cells[i] for i in times.steps]
        if routes:
            if folded(cells[0]) not in machines:
                raise InputError(f"job {text_of(cells[0])}: expected a row in {routes.sheet.place}")
            steps = list(
                zip((machines[folded(cells[0])][i] for i in routes.steps), own, strict=True)
            )
        elif are_halves:
            steps = list(zip(own[::2], own[1::2], strict=True))
        elif are_pairs:
            steps = [(pair[1], pair[2]) for cell in own if (pair := _PAIR.fullmatch(str(cell)))]
        else:
            steps = list(zip((times.headers[i].text for i in times.steps), own, strict=True))
        yield row, cells, steps
