"""The operations table, long or wide, as a plain list of options."""

from collections.abc import Sequence
from itertools import product
from operator import itemgetter
from typing import NamedTuple

from islands.formats.cells.basis import PIECE, RATE, UNSAID, Basis, in_words, split_basis
from islands.formats.cells.values import Amount, Cell, Numbers, folded, text_of
from islands.formats.problems import Problems
from islands.formats.tables.orders.durations import (
    NOT_ABLE,
    TimeColumns,
    is_filled_with_times,
    machine_columns,
    time_columns,
    time_fields,
    with_units,
)
from islands.formats.tables.orders.naming import NamedRow
from islands.formats.tables.orders.orders import quantity_in
from islands.formats.tables.progress.status import (
    CANCELLED,
    FINISHED,
    ON_HOLD,
    PAUSED,
    RELEASED,
    UNDER_WAY,
    UNKNOWN,
    status_of,
    unknown_status,
)
from islands.formats.tables.records import NOTHING
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.resources.operators import Operators
from islands.formats.tables.resources.rates import Stated, read_rate
from islands.formats.tables.resources.tools import Tools
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.model.operation import OptionKey

NEEDS_PROGRESS = "under way, but planned from the beginning; give the real starts with progress="
_WAIT_IS_OVER = (
    "is finished, so its wait is taken to be over; if it may not be, clear its status and give "
    "its real end with progress="
)
_NO_TIME, _FREE = (Amount(0.0, ""),), Stated()


class Effort(NamedTuple):
    """What a row says of its time."""

    times: tuple[Amount, ...] = ()  # One, the ends of a range, or three.
    basis: Basis = UNSAID
    setup: tuple[Amount, ...] = ()
    setup_basis: Basis = UNSAID
    quantity: Amount | None = None
    batch: float | None = None  # Its size.


class Option(NamedTuple):
    row: int
    job: str
    operation: Cell
    step: str
    label: str
    after: str = ""
    status: int = RELEASED
    choice: str = ""
    route: str = ""
    tools: tuple[str, ...] = ()
    odds: float | None = None
    # None of the rest is read for work that is finished or cancelled.
    machines: tuple[str, ...] = ()
    effort: Effort = Effort()
    cost: Stated = _FREE
    wait: tuple[Amount, ...] = ()  # One at most.
    operators: tuple[str, ...] = ()  # By default all who can run the machine.


class _Amounts(NamedTuple):
    """The fields of an `Option` that many rows of a long table have alike."""

    effort: Effort
    cost: Stated
    wait: tuple[Amount, ...]


def read_options(
    table: Table,
    rows: Sequence[NamedRow],
    known: Machines,
    people: Operators,
    tools: Tools,
    numbers: Numbers,
    problems: Problems,
) -> list[Option]:
    reader, options, under_way = _RowReader(table, known, people, tools, numbers, problems), [], []
    for row in rows:
        try:
            option = reader.option(row)
        except InputError as error:
            problems.add(f"{table.place(row.row)}, job {row.job}", error)
            continue
        if option.status in (FINISHED, CANCELLED):
            problems.note(table.place(row.row), "not planned, as it is finished or cancelled")
            if option.status == FINISHED and reader.has_wait(row.cells):
                problems.warn(table.place(row.row), _WAIT_IS_OVER)
            options.append(option)
        else:
            under_way += [row.row] * (option.status in (UNDER_WAY, PAUSED))
            options += reader.on_machines(option, row.cells)
    if under_way:
        problems.warn(table.places(under_way), NEEDS_PROGRESS)
    return options


class _RowReader:
    def __init__(
        self,
        table: Table,
        known: Machines,
        people: Operators,
        tools: Tools,
        numbers: Numbers,
        problems: Problems,
    ) -> None:
        self._table, self._known, self._numbers, self._problems = table, known, numbers, problems
        self._after, self._status, self._quantity, units = (
            table.take(problems, field) for field in ("after", "status", "quantity", "time_unit")
        )
        self._batch, self._base = (table.take(problems, f) for f in ("batch_size", "base_quantity"))
        self._people, self._operator = people, table.take(problems, "operator")
        self._cost, self._choice = table.take(problems, "cost"), table.take(problems, "choice")
        self._odds = table.take(problems, "odds")
        # Without choices, an export's route is more likely the name of its routing.
        self._route = None if self._choice is None else table.take(problems, "route")

        def reading(columns: list[int]) -> TimeColumns:
            return TimeColumns(table, with_units(table, columns), units)

        is_long = table.candidates("machine") or (table.candidates("group") and time_fields(table))
        # In a wide table, a column of that name which is filled with times is a machine.
        has_tools = is_long or not all(
            is_filled_with_times(table, i, numbers) for i in table.candidates("tools")
        )
        self._known_tools, self._tools = tools, table.take(problems, "tools") if has_tools else None
        setup = table.take(problems, "setup") if time_fields(table) or not is_long else None
        self._setup = None if setup is None else reading([setup])
        wait = table.take(problems, "wait_after")
        self._wait = None if wait is None else reading([wait])
        # A row that names no machine may name a group.
        named = (table.take(problems, field) for field in ("machine", "group") if is_long)
        self._machines = [column for column in named if column is not None]
        if is_long:
            alone = None if time_fields(table) else table.take(problems, "setup")
            self._times = [reading(time_columns(table, problems) if alone is None else [alone])]
        else:
            self._times = [reading([i]) for i in machine_columns(table, known, numbers, problems)]
        for column in (i for each in self._times for i, _ in each.columns):
            table.used[column] += in_words(table.headers[column].basis)
        counts = self._quantity, self._batch, self._base
        shared = [i for i in (units, setup, wait, *counts, self._cost) if i is not None]
        self._keys = [itemgetter(*dict(each.columns), *shared) for each in self._times]
        self._known_amounts: list[dict[object, _Amounts]] = [{} for _ in self._times]

    def option(self, row: NamedRow) -> Option:
        columns = self._after, self._status, self._choice, self._route
        if columns == (None,) * 4 and self._tools is None and self._odds is None:
            return Option(row.row, row.job, row.operation, row.step, row.label)
        after, status, choice, route = ("" if i is None else text_of(row.cells[i]) for i in columns)
        if status_of(status) in (UNKNOWN, ON_HOLD):
            self._problems.warn(self._table.place(row.row), unknown_status(status))
        choice, route = (name * (folded(name) not in NOTHING) for name in (choice, route))
        place, tools = (
            self._table.place(row.row),
            "" if self._tools is None else row.cells[self._tools],
        )
        return Option(
            row.row,
            row.job,
            row.operation,
            row.step,
            row.label,
            after,
            status_of(status),
            choice,
            route,
            self._known_tools.named(tools, place),
            self._odds_in(row.cells),
        )

    def _odds_in(self, cells: list[Cell]) -> float | None:
        if self._odds is None or folded(cell := cells[self._odds]) in NOTHING:
            return None
        number, unit = self._numbers.amount(cell)
        is_percent = "%" in (unit, self._table.headers[self._odds].unit)
        if unit not in ("", "%") or not 0 <= number <= (100 if is_percent else 1):
            raise InputError(
                f"odds: expected from 0 to 1, or a percentage such as 30%, got {text_of(cell)!r}"
            )
        return round(number / 100, 12) if is_percent else number

    def on_machines(self, bare: Option, cells: list[Cell]) -> list[Option]:
        table, options, is_able = self._table, [], False
        for times, key_of, known in zip(self._times, self._keys, self._known_amounts, strict=True):
            column = times.columns[0][0]
            if self._machines:
                machine = cells[self._machines[0]]
                machine = cells[self._machines[-1]] if machine == "" else machine
            elif folded(cells[column]) in NOT_ABLE:
                continue
            else:
                machine = table.title(column)
            is_able = True
            try:
                machines, key = self._known.named(machine), key_of(cells)
                if key not in known:
                    known[key] = self._amounts(bare.row, times, cells)
                people = self._operators(cells, machines)
                options.append(Option(*bare[:11], machines, *known[key], people))
            except InputError as error:
                place = f"{table.place(bare.row)}, job {bare.job}, machine {machine or '?'}"
                self._problems.add(place, error)
        if not is_able:
            place = f"{table.place(bare.row)}, job {bare.job}"
            self._problems.add(place, "expected a time on some machine")
        if len(options) < 2:
            # A faulty row keeps its step, or other rows would be blamed for its lack.
            return options or [bare]
        real = [option for option in options if any(number for number, _ in option.effort.times)]
        if 0 < len(real) < len(options):
            self._problems.warn(
                table.place(bare.row),
                "a time of 0 is taken to mean that the machine cannot do it; write - for that, or "
                "a small time if it can",
            )
        return real or options

    def _amounts(self, row: int, times: TimeColumns, cells: list[Cell]) -> _Amounts:
        reading = row, cells, self._numbers, self._problems
        has_setup = self._setup and not self._setup.is_blank(cells)
        setup, of_setup = self._setup.read(*reading) if self._setup and has_setup else ((), UNSAID)
        if self._setup and of_setup.kind and of_setup == self._row_basis(cells):
            of_setup = UNSAID  # The row's unit, such as min/pc, speaks of its main time.
        read, basis = (
            (_NO_TIME, UNSAID) if setup and times.is_blank(cells) else times.read(*reading)
        )
        if of_setup.kind == RATE or (basis.kind == RATE and not all(n for n, _ in read)):
            raise InputError("expected a rate above 0, and a time as the setup")
        quantity, batch, base = (
            None if i is None else quantity_in(cells[i], self._table.headers[i].unit, self._numbers)
            for i in (self._quantity, self._batch, self._base)
        )
        if base and base.number:
            if basis._replace(measure="") not in (UNSAID, Basis(PIECE), Basis(PIECE, base.number)):
                raise InputError(f"expected a time for {base} pieces, got one{in_words(basis)}")
            basis = basis._replace(kind=PIECE, pieces=base.number)
        effort = Effort(read, basis, setup, of_setup, quantity, (batch and batch.number) or None)
        return _Amounts(effort, self._price(cells), self._wait_in(row, cells))

    def _row_basis(self, cells: list[Cell]) -> Basis:
        units = self._times[0].units
        return UNSAID if units is None else split_basis(text_of(cells[units]))[1]

    def has_wait(self, cells: list[Cell]) -> bool:
        return bool(self._wait and folded(cells[self._wait.columns[0][0]]) not in (*NOTHING, "0"))

    def _wait_in(self, row: int, cells: list[Cell]) -> tuple[Amount, ...]:
        if not (self._wait and self.has_wait(cells)):
            return ()
        had_days, wait = self._numbers.has_days, self._wait
        if wait.columns[0][1]:  # Its header's unit goes before that of the row's other times.
            wait = wait._replace(units=None)
        try:
            amounts, basis = wait.read(row, cells, self._numbers, self._problems)
            if len(amounts) > 1:
                raise InputError("expected one time, since a wait is certain")
            if basis.kind in (PIECE, RATE) and basis != self._row_basis(cells):
                raise InputError(f"expected one wait for all pieces, got one{in_words(basis)}")
        except InputError as error:
            raise InputError(f"wait after: {error}") from None
        self._numbers.has_days = had_days  # In a wait, a day is one on the clock.
        return amounts

    def _operators(self, cells: list[Cell], machines: tuple[str, ...]) -> tuple[str, ...]:
        if self._operator is None:
            return ()
        return tuple(self._people.named(cells[self._operator], machines))

    def _price(self, cells: list[Cell]) -> Stated:
        if self._cost is None or folded(cells[self._cost]) in NOTHING:
            return _FREE
        try:
            price = read_rate(
                cells[self._cost], [self._table.headers[self._cost].unit], self._numbers, False
            )
            if price.unit and price.unit.per:
                raise InputError("expected a fixed amount; a rate belongs in the table of machines")
        except InputError as error:
            raise InputError(f"cost: {error}") from None
        return price


def place_of(table: Table, option: Option) -> str:
    return f"{table.place(option.row)}, job {option.job}, operation {text_of(option.operation)}"


def keys_of(option: Option) -> Sequence[OptionKey]:
    return list(product(option.machines, option.operators)) if option.operators else option.machines
