"""From a log's rows to its clockings. A bad row is named and left out; the rest still teach."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache

from islands.formats.cells.amounts import one_time_in
from islands.formats.cells.dates import Dates
from islands.formats.cells.headers import Vocabulary
from islands.formats.cells.values import Cell, Numbers, folded, text_of
from islands.formats.logs.columns import log_table
from islands.formats.logs.names import step_and_machine
from islands.formats.logs.rows import LEFT_OUT, Row, as_log, credible, paired, transition_of
from islands.formats.logs.stamps import Stamps, order_of_dates
from islands.formats.options import ReadOptions
from islands.formats.problems import Problems, about
from islands.formats.sources.sheets import Sheet
from islands.formats.tables.orders.routings import number_and_name, step_and_name
from islands.formats.tables.progress.clockings import STARTS
from islands.formats.tables.progress.counting import why_no_work
from islands.formats.tables.progress.status import (
    CANCELLED,
    WAITING,
    status_of,
)
from islands.formats.tables.records import Record, columns_of, is_time_of_day
from islands.formats.tables.table import Table
from islands.learning.hours import DAY
from islands.learning.log import Log
from islands.shop.errors import InputError

_FIELDS = (
    "job",
    "operation label",
    "label operation",
    "machine group",
    "operator",
    "part",
    "quantity",
    "status",
    "date",
    "transition",
    " ".join(STARTS),
    "end to stamp",
    "worked",
    "done",
    "reversed",
    "loss",
)
_MOST_BAD = 0.5  # Of the rows. More are no slips, but a log that is misread.


def read_log(
    sheets: Sequence[Sheet],
    place: str,
    vocabulary: Vocabulary,
    options: ReadOptions,
    problems: Problems,
) -> Log:
    """A dated log's times are minutes since `stamps.MONDAY`."""
    reader = _LogReader(options, problems)
    for sheet in sheets:
        if table := log_table(sheet, vocabulary):
            reader.read(table)
        elif len(sheets) > 1:
            problems.warn(sheet.place, "is not used, as it has no columns job, step and start")
    if not reader.stamps:
        raise InputError(
            f"{place}: expected a log with the columns job, step, machine, start and end; name "
            "others with columns.job=HEADER, columns.operation=HEADER and so on"
        )
    problems.raise_any()
    if reader.bad > _MOST_BAD * (reader.bad + len(reader.rows)):
        raise InputError(
            "\n  ".join([f"{place}: most rows cannot be read", *problems.take_warnings()])
        )
    if not any(row.end > row.start for row in reader.rows):
        raise InputError(f"{place}: expected some work with both a start and a later end")
    rows = credible(reader.rows, problems) if reader.stamps.is_dated else reader.rows
    return as_log(rows, reader.stamps, place, problems)


class _LogReader:
    def __init__(self, options: ReadOptions, problems: Problems) -> None:
        self._options, self._problems = options, problems
        self.rows: list[Row] = []
        self.stamps: Stamps | None = None
        self.bad = 0
        self._split = cache(self._step_and_machine)

    def read(self, table: Table) -> None:
        if not table.candidates("operator") and len(table.candidates("machine")) > 1:
            for i in table.candidates("machine")[1:]:  # XES has one word for machines and people.
                if folded(table.title(i)) == "org:resource":
                    table.headers[i] = table.headers[i]._replace(field="operator")
        if not table.candidates(*STARTS, "transition"):  # Then a status says what happened.
            for i in table.candidates("status"):
                table.headers[i] = table.headers[i]._replace(field="transition")
        columns, problems = columns_of(table, self._problems, *_FIELDS), self._problems
        # Of two such columns, that with numbers is the operation.
        if None not in (pair := (columns["operation"], columns["label"])):
            first, second = (_has_numbers(table, i) for i in pair)
            columns["operation"], columns["label"] = pair[::-1] if second > first else pair
            if not (first or second):
                columns["label"] = None
        taken = (f"{table.title(i)} = {field}" for i, field in sorted(table.used.items()))
        problems.understood.append(f"{table.sheet.place}: {', '.join(taken)}")
        if unused := [table.title(i) for i in table.unused()]:
            problems.note(table.sheet.place, f"the columns {', '.join(unused)} are not used")
        if columns["machine"] is None:
            problems.warn(
                table.place(),
                "has no machines, so each step stands for its own; name their column with "
                "columns.machine=HEADER",
            )
        numbers = Numbers(
            self._options.mark,
            lambda: (c for _, row in table.rows for c in row),
            table.sheet.separator == ";",
        )
        self.stamps = self.stamps or self._stamps_of(table, columns, numbers)
        rows = self._rows(table, columns, numbers)
        is_of_events = columns["start"] is None
        for row in paired(rows) if is_of_events else (row for row, _ in rows):
            if math.isnan(row.end - row.start):
                lacks = "never ended" if math.isnan(row.end) else "has no start"
                problems.warn(
                    table.place(row.number),
                    f"{lacks}, so it counts for the routing, but not for the times",
                )
            self.rows.append(row)

    def _stamps_of(
        self, table: Table, columns: dict[str, int | None], numbers: Numbers
    ) -> Stamps | None:
        field = "end" if columns["start"] is None else "start"
        dated = next(
            i for name in (f"{field}_day", "date", field) if (i := columns.get(name)) is not None
        )
        dates = Dates(
            self._options.dates or order_of_dates(row[dated] for _, row in table.rows),
            is_of_log=True,
        )
        if self._options.time_zone:
            dates.set_zone(self._options.time_zone)
        errors = []
        for record in (Record(table, columns, *row) for row in table.rows):
            try:
                if record[field] != "":
                    return Stamps(record.stamp(field), record.unit(field), dates, numbers)
            except InputError as error:
                errors.append(f"{record.place}: {field}: {error}")
                if len(errors) > 10:
                    break
        if errors:
            raise InputError(errors[0])
        return None

    def _rows(
        self, table: Table, columns: dict[str, int | None], numbers: Numbers
    ) -> Iterator[tuple[Row, str]]:
        """Each with its transition, if it is an event."""
        width, quantity = (
            len(table.headers),
            cache(lambda cell: numbers.amount(cell).number if cell != "" else 0.0),
        )

        @cache
        def hours(cell: Cell) -> float:
            if cell == "":
                return math.nan
            with about("actual time"):
                (time,), _ = one_time_in(
                    cell, Record(table, columns, 0, []).header("worked"), numbers
                )
                if not (stamps and bool(time.unit) == bool(stamps.unit)):
                    raise InputError("expected a unit if the log has one, as in actual time (min)")
            return time.in_unit(stamps.unit)

        named = [width if (i := columns[name.split()[0]]) is None else i for name in _FIELDS]
        has_numbers = _has_numbers(table, columns["operation"])
        has_days = any(columns.get(name) is not None for name in ("date", "start_day", "end_day"))
        units = [Record(table, columns, 0, []).unit(field) for field in ("start", "end")]
        for number, cells in table.rows if (stamps := self.stamps) else ():
            assert stamps
            try:
                if len(cells) > width and any(cell != "" for cell in cells[width:]):
                    raise InputError(f"expected {width} cells, got {len(cells)}")
                own = [*map([*cells, ""].__getitem__, named)]
                job, step, label, machine, person, part, pieces, status = own[:8]
                transition, began, ended, worked, done, *verdict = own[9:]
                if remark := why_no_work(*verdict):
                    self._problems.note(table.place(number), remark)
                    continue
                if status != "" and status_of(status) in (CANCELLED, WAITING):
                    self._problems.note(
                        table.place(number), "ignored, as it is cancelled or not begun"
                    )
                    continue
                if not (text_of(job) and text_of(step)):
                    raise InputError("expected a job and a step, got an empty cell")
                is_on_date = has_days and is_time_of_day(ended) and columns.get("end_day") is None
                if has_days:
                    began, ended = map(
                        Record(table, columns, number, cells).stamp, ("start", "end")
                    )
                start, end = stamps.read(began, units[0]), stamps.read(ended, units[1])
                if (end := end + DAY * (is_on_date and end < start)) < start:
                    raise InputError("expected the end to be after the start")
                if math.isnan(start) and math.isnan(end):
                    self._problems.note(table.place(number), "ignored, as it has no times")
                    continue
                names = (
                    *self._split(step, label, machine, table.sheet.place),
                    text_of(person),
                    text_of(part),
                )
                amounts = start, end, hours(worked), quantity(done)
                if has_numbers and not names[0]:
                    raise InputError(f"expected a step's number, got {text_of(step)!r}")
                yield (
                    Row(job, *names, quantity(pieces), *amounts, table, number),
                    transition_of(transition),
                )
            except InputError as error:
                self.bad += 1
                self._problems.warn(table.place(number), f"{error}; {LEFT_OUT}")

    def _step_and_machine(
        self, operation: Cell, label: Cell, machine: Cell, place: str
    ) -> tuple[str, str, str]:
        """After the step's number, if it has one."""
        number, name = step_and_name(operation)
        number *= number_and_name(operation)[0] is not None
        step, on = step_and_machine(name := text_of(label) or name or number, text_of(machine))
        if step != name:
            self._problems.note(
                place,
                "steps that are named with their machine are taken to be one step on several "
                "machines",
            )
        return number, step, on


def _has_numbers(table: Table, column: int | None) -> bool:
    """Nearly all of its cells are."""
    cells, count = [row[column or 0] for _, row in table.rows[:200]], 0
    for cell in cells:
        with suppress(InputError):  # Its row is named later.
            count += number_and_name(cell)[0] is not None
    return count > 0.8 * len(cells)
