"""The operations table, long or wide, as a plain list of options."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from islands.formats.cells import Amount, Cell, Numbers, folded, text_of
from islands.formats.headers import TRIANGLE
from islands.formats.problems import Problems
from islands.formats.tables.machines import Machines
from islands.formats.tables.table import COMBINED, Table
from islands.formats.units import time_unit
from islands.shop.errors import InputError

_NOT_ABLE = {"", "-", "--", "–", "—", "——", "/", "x", "×", "n/a", "na", "none", "无", "∞", "inf"}
_NO_MACHINE = re.compile(
    r".*(comment|note|remark|priority|quantity|qty|customer|date|due|weight|total|备注|数量|优先).*"
    r"|no\.?|#|row|index|序号"
)


class Option(NamedTuple):
    row: int
    job: str
    operation: Cell
    step: str  # Where the table has one beside the operation's number.
    label: str
    after: str
    machines: tuple[str, ...]
    times: tuple[Amount, ...]  # One, the ends of a range, or three.


_Reader: TypeAlias = Callable[[list[Cell]], tuple[Amount, ...]]


def read_options(
    table: Table, known: Machines, numbers: Numbers, problems: Problems
) -> list[Option]:
    job, operation, step, label = _naming_columns(table, problems)
    after = table.take(problems, "after")
    units = table.take(problems, "time_unit")
    is_long = table.candidates("machine") or (table.candidates("group") and _time_fields(table))
    # Each source gives a row's machine cell and its times.
    sources: list[tuple[int | str, int | None, _Reader]]
    if is_long:
        machine = table.take(problems, "machine", "group")
        assert machine is not None
        columns = _time_columns(table, problems)
        sources = [(machine, None, partial(_times, numbers, _with_units(table, columns), units))]
    else:
        sources = [
            (table.title(i), i, partial(_times, numbers, _with_units(table, [i]), units))
            for i in _machine_columns(table, known, numbers)
        ]

    options = []
    for row, cells, name, number in _named_rows(table, job, operation, problems):
        able = False
        for source, column, read_times in sources:
            if column is not None and folded(cells[column]) in _NOT_ABLE:
                continue
            able, cell = True, cells[source] if isinstance(source, int) else source
            try:
                own = text_of(cells[step]) if step is not None else ""
                title = text_of(cells[label]) if label is not None else ""
                waits = text_of(cells[after]) if after is not None else ""
                machines, times = known.named(cell), read_times(cells)
                options.append(Option(row, name, number, own, title, waits, machines, times))
            except InputError as error:
                problems.add(f"{table.place(row)}, job {name}, machine {cell or '?'}", error)
        if not able:
            problems.add(f"{table.place(row)}, job {name}", "expected a time on some machine")
    return options


def _naming_columns(
    table: Table, problems: Problems
) -> tuple[int | None, int, int | None, int | None]:
    """The columns of the job, of the operation's place in it, of its step and of its label."""
    jobs = table.candidates("job")
    job = table.take(problems, "job")
    if job is None:
        operation = next(i for i, cell in enumerate(table.rows[0][1]) if cell != "")
        table.used.add(operation)
        return None, operation, None, None
    rival = jobs[1] if jobs[1:] and table.headers[job].rank > 3 else None
    if rival is not None:  # Neither says "job" outright, as with an order and a part.
        pairs = {(cells[job], cells[rival]) for _, cells in table.rows if cells[rival] != ""}
        if len(pairs) > len({first for first, _ in pairs}):
            problems.add(
                table.place(),
                f"either {table.title(job)!r} or {table.title(rival)!r} could be the job; "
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
    table.used |= {i for i in (operation, step, label) if i is not None}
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


def _time_fields(table: Table) -> list[str]:
    return [field for field in ("time", *TRIANGLE) if table.candidates(field)]


def _time_columns(table: Table, problems: Problems) -> list[int]:
    fields = _time_fields(table)
    if "time" in fields and "likely" not in fields and len(fields) == 3:
        fields = ["optimistic", "time", "pessimistic"]
    fields = fields[1:] if len(fields) == 4 else fields
    if len(fields) < 3 and fields not in (["time"], ["likely"], ["optimistic", "pessimistic"]):
        missing = [field for field in TRIANGLE if field not in fields] if fields else ["time"]
        raise InputError(
            f"{table.place()}: expected one column of times, or optimistic, likely and pessimistic "
            f"ones; name yours with {' '.join(f'columns.{field}=HEADER' for field in missing)}"
        )
    columns = [i for field in fields if (i := table.take(problems, field)) is not None]
    if len(columns) == 2 and (others := [i for i in table.unused() if columns[0] < i < columns[1]]):
        raise InputError(
            f"{table.place()}: is {table.title(others[0])!r} the likely time? If so, say "
            "columns.likely=HEADER; if not, move it from between the other two times"
        )
    return columns


def _machine_columns(table: Table, known: Machines, numbers: Numbers) -> list[int]:
    """In a wide table: the known machines, and any other column that is filled like one."""

    def holds_times(cell: Cell) -> bool:
        try:
            return bool(numbers.times(cell))
        except InputError:
            return False

    columns = []
    for i, header in enumerate(table.headers):
        if i in table.used or not header.text:
            continue
        cells = [row[i] for _, row in table.rows[:500] if folded(row[i]) not in _NOT_ABLE]
        timed = 2 * sum(map(holds_times, cells)) >= len(cells)
        if known.knows(header.text) or (timed and not _NO_MACHINE.fullmatch(folded(header.text))):
            if header.field == "time" or (header.field in TRIANGLE and len(header.text) > 2):
                break
            columns.append(i)
    else:
        if columns:
            table.used.update(columns)
            return columns
    raise InputError(
        f"{table.place()}: expected a column of machines, or a column of times for each machine; "
        "name yours with columns.machine=HEADER"
    )


def _with_units(table: Table, columns: list[int]) -> list[tuple[int, str]]:
    """Each column with its header's unit; one unit among three columns holds for all."""
    units = []
    for i in columns:
        written = table.headers[i].unit
        if written and not time_unit(written) and not re.search(r"[,/]", written):
            raise InputError(f"{table.place()}: expected s, min, h or d as a unit, got {written!r}")
        units.append(time_unit(written) or "")
    shared = max(units) if len(set(units) - {""}) == 1 else ""
    return [(i, unit or shared) for i, unit in zip(columns, units, strict=True)]


def _times(
    numbers: Numbers, columns: list[tuple[int, str]], units: int | None, cells: list[Cell]
) -> tuple[Amount, ...]:
    of_row = ""
    if (
        units is not None
        and cells[units] != ""
        and not (of_row := time_unit(text_of(cells[units])) or "")
    ):
        raise InputError(f"expected s, min, h or d as a unit, got {cells[units]!r}")
    if len(columns) == 3 and cells[columns[0][0]] == cells[columns[2][0]] == "":
        columns = columns[1:2]  # Only the likely time is given: a certain one.
    times: list[Amount] = []
    for i, of_column in columns:
        read, unit = numbers.times(cells[i]), of_row or of_column
        if len(read) > 1 and len(columns) > 1:
            raise InputError(f"expected one time in each column, got {cells[i]!r}")
        times += [Amount(number, own or unit) for number, own in read] if unit else read
    return tuple(times)
