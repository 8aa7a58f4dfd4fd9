"""Which job and which operation each row of the operations table is about."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from islands.formats.cells.amounts import is_nothing
from islands.formats.cells.values import Cell, folded, text_of
from islands.formats.problems import Problems
from islands.formats.tables.table import COMBINED, Table
from islands.shop.errors import InputError

_ROUTING = re.compile(r"routing|bom|billof|arbeitsplan")


class NamedRow(NamedTuple):
    row: int
    cells: list[Cell]
    job: str  # Or part.
    operation: Cell
    step: str  # Where the table has one beside the operation's number.
    label: str


def named_rows(table: Table, problems: Problems) -> list[NamedRow]:
    job, operation, steps, labels = _naming_columns(table, problems)
    rows = []
    for row, cells, name, number in _named_rows(table, job, operation, problems):
        try:
            step = "" if steps is None else text_of(cells[steps])
            label = "" if labels is None or is_nothing(cells[labels]) else text_of(cells[labels])
        except InputError as error:
            problems.add(f"{table.place(row)}, job {name}", error)
        else:
            rows.append(NamedRow(row, cells, name, number, step, label))
    return rows


def _naming_columns(
    table: Table, problems: Problems
) -> tuple[int | None, int, int | None, int | None]:
    """The columns of the job, of the operation's place in it, of its step and of its label."""
    jobs = table.candidates("job") + table.candidates("part")
    job = table.take(problems, "job", "part")
    if job is None:
        operation = next(i for i, cell in enumerate(table.rows[0][1]) if cell != "")
        table.used[operation] = "job and operation"
        return None, operation, None, None
    table.used[job] = table.headers[job].field
    is_outright = table.headers[job].rank < (4 if table.used[job] == "job" else 0)
    # Beside a part, the name of its routing is a key, as a revision is.
    contender = (
        jobs[1]
        if jobs[1:] and not is_outright and not _ROUTING.search(folded(table.title(jobs[1])))
        else None
    )
    if contender is not None:  # Neither says "job" outright, as with an order and a part.
        pairs = {
            (cells[job], cells[contender]) for _, cells in table.rows if cells[contender] != ""
        }
        if len(pairs) > len({first for first, _ in pairs}):
            problems.add(
                table.place(),
                f"either {table.title(job)!r} or {table.title(contender)!r} could be the job; "
                "say which with columns.job=HEADER",
            )
    steps = table.candidates("operation") + table.candidates("label")
    steps = steps or [i for i in jobs[1:] if folded(table.title(i)) == "order"]
    if not steps:
        raise InputError(
            f"{table.place()}: expected a column for the operation; "
            "name yours with columns.operation=HEADER"
        )

    def is_numeric(column: int) -> bool:
        return all(re.fullmatch(r"[\d.]*", folded(cells[column])) for _, cells in table.rows[:200])

    operation = (
        steps[0] if table.headers[steps[0]].rank < 0 else next(filter(is_numeric, steps), steps[0])
    )
    others = [i for i in steps if i != operation]
    step = next((i for i in others if folded(table.title(i)) == "step"), None)
    label = next((i for i in others if i != step), None)
    uses = {operation: "operation", step: "step", label: "label"}
    table.used |= {column: use for column, use in uses.items() if column is not None}
    return job, operation, step, label


def _named_rows(
    table: Table, job: int | None, operation: int, problems: Problems
) -> Iterator[tuple[int, list[Cell], str, Cell]]:
    """Each row with its job and operation.

    An empty cell repeats the one above only in a table that never writes out a repeat.
    """
    naming = [operation] if job is None else [job, operation]
    spelled_out = [
        any(
            above[naming[depth]] == below[naming[depth]] != ""
            and (depth == 0 or below[naming[0]] in ("", above[naming[0]]))
            for (_, above), (_, below) in pairwise(table.rows)
        )
        for depth in range(len(naming))
    ]
    name: str = ""
    step: Cell = ""
    names = set()
    for row, cells in table.rows:
        try:
            given = text_of(cells[job]) if job is not None else ""
            if cells.count("") >= len(cells) - 1 or cells.count(cells[0]) == len(cells) > 1:
                lone = next(cell for cell in cells if cell != "")
                if given and not spelled_out[0] and cells[operation] == "":
                    name, step = given, ""  # A heading, perhaps, over the job's rows.
                if isinstance(lone, str) and lone not in names and not lone[0].isdigit():
                    problems.note(table.place(row), f"no operation in {lone[:40]!r}")
                    continue
            if job is None:
                if not (both := COMBINED.fullmatch(folded(cells[operation]))):
                    raise InputError(
                        f"expected a name such as O23 or O10,2, got {cells[operation]!r}"
                    )
                name, step = f"J{both[1] or both[3]}", both[2] or both[4]
            else:
                if not given and (spelled_out[0] or not name):
                    raise InputError("expected a job, got an empty cell")
                if cells[operation] == "" and (
                    spelled_out[1] or step == "" or given not in ("", name)
                ):
                    raise InputError(
                        f"expected an operation of job {given or name}, got an empty cell"
                    )
                name, step = given or name, step if cells[operation] == "" else cells[operation]
                text_of(step)
        except InputError as error:
            problems.add(table.place(row), error)
        else:
            names.add(name)
            yield row, cells, name, step
