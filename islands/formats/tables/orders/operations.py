"""The operations table, long or wide, as a plain list of options."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, product
from operator import itemgetter
from typing import NamedTuple

from islands.formats.cells.amounts import Measured, amount_in, is_nothing, one_time_in
from islands.formats.cells.basis import PIECE, RATE, UNSAID, Basis, in_words, split_basis
from islands.formats.cells.fields import FIELDS
from islands.formats.cells.headers import Header
from islands.formats.cells.units import rate_unit, time_unit
from islands.formats.cells.values import Amount, Cell, Numbers, folded, text_of
from islands.formats.problems import Problems, about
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
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.resources.operators import Operators
from islands.formats.tables.resources.rates import Stated
from islands.formats.tables.resources.tools import Tools
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.model.operation import OptionKey

NEEDS_PROGRESS = "under way, but planned from the beginning; give the real starts with progress="
_WAIT_IS_OVER = (
    "is finished, so its wait is taken to be over; if it may not be, clear its status and give "
    "its real end with progress="
)
_NO_TIME = Measured((Amount(0.0, ""),))
_WAITS, _COSTS = ("wait_after", "move_time"), ("cost", "cost_per_piece")


class Effort(NamedTuple):
    """What a row says of its time."""

    time: Measured = Measured()
    setup: Measured = Measured()
    quantity: Amount | None = None
    batch: float | None = None  # Its size.


class Amounts(NamedTuple):
    """What many rows of a long table have alike."""

    effort: Effort = Effort()
    costs: tuple[tuple[Stated, Basis], ...] = ()
    waits: tuple[Amount, ...] = ()  # They add up.
    attended: Measured = Measured()
    size: Measured = Measured()


class Option(NamedTuple):
    row: int
    job: str
    operation: Cell
    step: str
    label: str
    after: str = ""
    next: str = ""
    status: int = RELEASED
    choice: str = ""
    route: str = ""
    tools: tuple[str, ...] = ()
    odds: float | None = None
    # None of the rest is read for work that is finished or cancelled.
    machines: tuple[str, ...] = ()
    amounts: Amounts = Amounts()
    operators: tuple[str, ...] = ()  # By default all who can run the machine.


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
        self._next, self._choice = table.take(problems, "next"), table.take(problems, "choice")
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
        # Without a machine that takes loads, a size is more likely the part's.
        fields = *_WAITS, *_COSTS, "attended", *["size"] * bool(known.batch_sizes)
        taken = {field: table.take(problems, field) for field in fields}
        self._further, self._units = {f: i for f, i in taken.items() if i is not None}, units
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
        shared = [i for i in (units, setup, *counts, *taken.values()) if i is not None]
        self._keys = [itemgetter(*dict(each.columns), *shared) for each in self._times]
        self._known_amounts: list[dict[object, Amounts]] = [{} for _ in self._times]

    def option(self, row: NamedRow) -> Option:
        columns = self._after, self._next, self._status, self._choice, self._route, self._tools
        if columns == (None,) * 6 and self._odds is None:
            return Option(row.row, row.job, row.operation, row.step, row.label)
        texts = ("" if i is None else text_of(row.cells[i]) for i in columns)
        after, following, status, choice, route, tools = texts
        if status_of(status) in (UNKNOWN, ON_HOLD):
            raise InputError(unknown_status(status))
        return Option(
            *(row.row, row.job, row.operation, row.step, row.label, after, following),
            *(status_of(status), choice, route * (not is_nothing(route))),
            tools=self._known_tools.named(tools),
            odds=self._odds_in(row.cells),
        )

    def _odds_in(self, cells: list[Cell]) -> float | None:
        if self._odds is None or (cell := cells[self._odds]) == "":
            return None
        return odds_in(cell, self._table.headers[self._odds].unit, self._numbers, "odds")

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
                    known[key] = self._amounts(times, cells)
                people = self._operators(cells, machines)
                options.append(Option(*bare[:12], machines, known[key], people))
            except InputError as error:
                place = f"{table.place(bare.row)}, job {bare.job}, machine {machine or '?'}"
                self._problems.add(place, error)
        if not is_able:
            place = f"{table.place(bare.row)}, job {bare.job}"
            self._problems.add(place, "expected a time on some machine")
        if len(options) < 2:
            # A faulty row keeps its step, or other rows would be blamed for its lack.
            return options or [bare]
        real = [o for o in options if any(time.number for time in o.amounts.effort.time.amounts)]
        if 0 < len(real) < len(options):
            self._problems.note(table.place(bare.row), "a machine with a time of 0 cannot do it")
        return real or options

    def _amounts(self, times: TimeColumns, cells: list[Cell]) -> Amounts:
        def read(field: str, how: Callable[[Cell, Header, Numbers], Measured]) -> Measured:
            if (i := self._further.get(field)) is None or cells[i] == "":
                return Measured()
            with about(field):
                return how(cells[i], self._table.headers[i], self._numbers)

        unit, of_row = split_basis("" if self._units is None else text_of(cells[self._units]))
        effort, one_time = (
            self._effort(times, cells, of_row),
            partial(one_time_in, usual=time_unit(unit) or ""),
        )
        waits = (time for field in _WAITS for time in read(field, one_time).amounts if time.number)
        costs = (_price(field, read(field, amount_in)) for field in _COSTS)
        further = read("attended", one_time), read("size", amount_in)
        return Amounts(effort, tuple(chain(*costs)), tuple(waits), *further)

    def _effort(self, times: TimeColumns, cells: list[Cell], of_row: Basis) -> Effort:
        has_setup = self._setup and not self._setup.is_blank(cells)
        setup = self._setup.read(cells, self._numbers) if self._setup and has_setup else Measured()
        if setup.basis == of_row:  # The row's unit, such as min/pc, speaks of its main time.
            setup = setup._replace(basis=UNSAID)
        is_blank = has_setup and times.is_blank(cells)
        read, basis = _NO_TIME if is_blank else times.read(cells, self._numbers)
        if setup.basis.kind == RATE or (basis.kind == RATE and not all(t.number for t in read)):
            raise InputError("expected a rate above 0, and a time as the setup")
        quantity, batch, base = (
            None if i is None else quantity_in(cells[i], self._table.headers[i].unit, self._numbers)
            for i in (self._quantity, self._batch, self._base)
        )
        if base and base.number:
            if basis._replace(measure="") not in (UNSAID, Basis(PIECE), Basis(PIECE, base.number)):
                raise InputError(f"expected a time for {base} pieces, got one{in_words(basis)}")
            basis = Basis(PIECE, base.number, basis.measure)
        return Effort(Measured(read, basis), setup, quantity, (batch and batch.number) or None)

    def has_wait(self, cells: list[Cell]) -> bool:
        return "wait_after" in self._further and cells[self._further["wait_after"]] not in (
            "",
            "0",
            0,
        )

    def _operators(self, cells: list[Cell], machines: tuple[str, ...]) -> tuple[str, ...]:
        if self._operator is None:
            return ()
        return tuple(self._people.named(cells[self._operator], machines))


def odds_in(cell: Cell, header_unit: str, numbers: Numbers, column: str) -> float:
    number, unit, _ = numbers.amount(cell)
    is_percent = "%" in (unit, header_unit)
    if unit not in ("", "%") or not 0 <= number <= (100 if is_percent else 1):
        raise InputError(
            f"{column}: expected from 0 to 1, or a percentage such as 30%, got {text_of(cell)!r}"
        )
    return round(number / 100, 12) if is_percent else number


def _price(field: str, price: Measured) -> Iterator[tuple[Stated, Basis]]:
    for number, written, _ in price.amounts:
        with about(field):
            unit = rate_unit(written, False) if written else None
            if (unit and unit.per) or price.basis.kind == RATE:
                raise InputError("expected a fixed amount; a rate belongs in the table of machines")
        yield Stated(number, unit), price.basis if price.basis.kind else Basis(FIELDS[field].lot)


def place_of(table: Table, option: Option) -> str:
    return f"{table.place(option.row)}, job {option.job}, operation {text_of(option.operation)}"


def keys_of(option: Option) -> Sequence[OptionKey]:
    return list(product(option.machines, option.operators)) if option.operators else option.machines
