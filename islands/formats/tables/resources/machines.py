"""The machines table: names, groups, capacities and rates."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cache

from islands.formats.cells.amounts import amount_in, times_in
from islands.formats.cells.basis import counts_pieces
from islands.formats.cells.moments import Moments
from islands.formats.cells.units import convert, in_measure
from islands.formats.cells.values import Amount, Cell, Numbers, folded, text_of
from islands.formats.problems import Problems, about
from islands.formats.tables.progress.status import CANCELLED, UNKNOWN, status_of, unknown_status
from islands.formats.tables.resources.rates import Stated, read_rate
from islands.formats.tables.table import Table
from islands.shop.errors import InputError, suggest
from islands.shop.model.machine import RATES, UNLIMITED, Machine, unit_names
from islands.shop.time.calendar import Calendar
from islands.shop.time.fuzzy import as_triangle
from islands.shop.time.hours import DAY
from islands.shop.time.units import Units

PIECES = "pcs"
_LIST = re.compile(r"\s*(?:[,;|，；、\n]|\sor\s|或)\s*")
_UNLIMITED = (UNLIMITED, "infinite", "inf", "∞", "nolimit", "无限", "不限", "无限制", "unbegrenzt")


class Machines:
    """The shop's machines. With no table of them, any name that an operation uses is one."""

    def __init__(self, table: Table | None, numbers: Numbers, problems: Problems) -> None:
        self.table = table
        self.closed = table is not None  # No other name can become a machine.
        self._problems = problems
        self._rates: dict[str, list[Stated]] = {}
        self._spellings: dict[str, list[str]] = defaultdict(list)
        self.groups: dict[str, list[str]] = defaultdict(list)
        self.out_of_use: dict[str, str] = {}  # Why, for each machine that never works.
        self._capacities: dict[str, int | str] = {}
        self.batch_sizes: dict[str, Amount] = {}  # Those that compare have one unit.
        self.set_up_for: dict[str, tuple[str, str]] = {}  # A family, and the place that names it.
        self._units: dict[str, str] = {}  # Such as Bench #2, by its folded name.
        self.named = cache(self._named)
        if table:
            self._read(table, numbers)

    @property
    def names(self) -> list[str]:
        return list(self._rates)

    @property
    def has_unlimited(self) -> bool:
        return UNLIMITED in self._capacities.values()

    def units_of(self, names: Iterable[str]) -> list[str]:
        """With Bench #1 to Bench #n for a Bench."""
        return [unit for name in names for unit in unit_names(name, self._capacities.get(name, 1))]

    def queues(self, name: str) -> bool:
        return self._capacities.get(name) != UNLIMITED

    def batch_size_of(self, name: str) -> Amount | None:
        """Also of Oven #2."""
        return self.batch_sizes.get(name) or self.batch_sizes.get(name.rpartition(" #")[0])

    def knows(self, name: str) -> bool:
        return any(folded(name) in names for names in (self._spellings, self.groups, self._units))

    def machines(
        self, time_unit: str, wages: Collection[Stated], currencies: Collection[str]
    ) -> tuple[list[Machine], Units]:
        """The wages, and the currencies of fixed costs, have to agree with the cost rates."""
        stated = [[rates[i][1] for rates in self._rates.values() if rates[i][0]] for i in range(3)]
        powers, costs = (
            set(stated[0] + stated[1]),
            {*stated[2], *(w.unit for w in wages if w.number)},
        )
        place = self.table.place() if self.table else "costs"
        moneys = sorted({*currencies, *(unit.what for unit in costs if unit)} - {""})
        if len({money.upper() for money in moneys}) > 1 and any(currencies):
            self._problems.add(
                place, f"expected all costs in one currency, got {', '.join(moneys)}"
            )
        for what, units in (
            ("power", powers),
            ("cost rate and wage" if any(w.number for w in wages) else "cost rate", costs),
        ):
            if len({(unit.what.upper(), bool(unit.per)) if unit else None for unit in units}) > 1:
                self._problems.add(
                    place, f"expected every {what} in comparable units, or none with a unit"
                )
            elif not time_unit and any(unit and unit.per for unit in units):
                self._problems.note(place, f"times have no unit, so each {what} is used as it is")
        smallest = min((unit.size for unit in powers if unit), default=1.0)

        names = list(self._rates) if self.table else sorted(self._rates, key=natural_order)
        # Of a machine's groups, the smallest is likeliest to be of identical machines.
        by_size = sorted(self.groups.items(), key=lambda pair: -len(pair[1]))
        groups, machines = {name: g for g, own in by_size if own[1:] for name in own}, []
        for name in names:
            power, idle_power, cost_rate = (r.per(time_unit, smallest) for r in self._rates[name])
            machines.append(
                Machine(
                    name,
                    power,
                    idle_power,
                    cost_rate,
                    self._capacities.get(name, 1),
                    batch_size=self.batch_sizes[name].number if name in self.batch_sizes else 0,
                    group=groups.get(name, ""),
                )
            )
        energy = "kWh" if time_unit and any(powers) else ""
        return machines, Units(time_unit, energy, min(moneys, default=""))

    def with_failures(self, machines: list[Machine], moments: Moments) -> list[Machine]:
        """Once the unit of time is known."""
        if not (table := self.table):
            return machines
        columns = [table.take(self._problems, field) for field in ("mtbf", "repair_time")]
        names, found = (
            next(i for i, use in table.used.items() if use == "machine"),
            {m.name: m for m in machines},
        )
        for row, cells in table.rows if columns != [None, None] else ():
            with self._problems.at(f"{table.place(row)}, machine {cells[names]}"):
                day = moments.day_of(name := text_of(cells[names]))
                mtbf, repair = (self._length(table, i, cells, moments, day) for i in columns)
                if mtbf[0] != mtbf[2] or bool(mtbf[0]) != bool(repair[2]):
                    raise InputError("expected one mtbf and a repair time, or neither")
                if name in found:
                    found[name] = replace(
                        found[name], mtbf=mtbf[0], repair_time=as_triangle(repair)
                    )
        return list(found.values())

    def _length(
        self, table: Table, column: int | None, cells: list[Cell], moments: Moments, day: float
    ) -> list[float]:
        if column is None or cells[column] == "":
            return [0.0] * 3
        header = table.headers[column]
        with about(header.field):
            times = times_in(cells[column], header, moments.numbers).amounts
            if moments.unit and not all(time.unit or not time.number for time in times):
                raise InputError("expected a unit; put it here or in the header, as in MTBF (h)")
            if header.field == "repair_time":
                times = tuple(_by_the_clock(time, day, moments.calendar) for time in times)
            return moments.duration(times, day)

    def _named(self, cell: Cell) -> tuple[str, ...]:
        """The machines that a cell stands for: one, a group, or a list of either."""
        text = text_of(cell)
        if not text:
            raise InputError("expected a machine, got an empty cell")
        parts = [text] if self.table and self.knows(text) else [p for p in _LIST.split(text) if p]
        if len(parts) == 1 and not (self.table and self.knows(text)):
            pieces = re.split(r"\s*/\s*|\s+" if self.table else r"\s*/\s*", text)
            if all(map(self.knows if self.table else re.compile(r"[^\W\d]").search, pieces)):
                parts = pieces
        return tuple(
            dict.fromkeys(name for part in parts or [text] for name in self._members(part))
        )

    def _members(self, name: str) -> list[str]:
        spellings, group = self._spellings.get(folded(name), []), self.groups.get(folded(name), [])
        if group and spellings and group != spellings:
            raise InputError(f"{name} is both a machine and a group; rename one of them")
        if name in self._rates:
            return [name]
        if len(spellings) == 1 or group:
            return spellings or group
        if folded(name) in self._units:
            return [self._units[folded(name)]]
        if self.closed:
            where = self.table.sheet.place if self.table else "the shop"
            raise InputError(
                f"expected a machine or a group of {where}, "
                f"got {name!r}{suggest(name, self._rates)}"
            )
        self._add(name)
        return [name]

    def _add(self, name: str) -> None:
        self._rates[name] = [Stated()] * len(RATES)
        self._spellings[folded(name)].append(name)

    def _read(self, table: Table, numbers: Numbers) -> None:
        problems = self._problems
        names = table.take(problems, "machine", "name", "group")
        groups, statuses = table.take(problems, "group"), table.take(problems, "status")
        assert names is not None
        columns = [table.take(problems, rate) for rate in RATES]
        power_units, cost_units = (table.take(problems, f) for f in ("power_unit", "cost_unit"))
        capacities = table.take(problems, "capacity", "quantity")
        families, sizes = (table.take(problems, f) for f in ("set_up_for", "batch_size"))
        for row, cells in table.rows:
            place, name = f"{table.place(row)}, machine {cells[names] or '?'}", ""
            with problems.at(place):
                if not (name := text_of(cells[names])):
                    raise InputError("expected a name")
                if name in self._rates:
                    raise InputError("expected each machine once")
                self._add(name)
                for group in _LIST.split(text_of(cells[groups])) if groups is not None else ():
                    self.groups[folded(group)].append(name)
                if statuses is not None:
                    self._read_status(name, cells[statuses], table.place(row))
                if families is not None and cells[families] != "":
                    self.set_up_for[name] = text_of(cells[families]), place
                if capacities is not None:
                    capacity = _capacity(cells[capacities], table.headers[capacities].unit)
                    self._capacities[name] = capacity
                    self._units |= {folded(unit): unit for unit in unit_names(name, capacity)}
                if sizes is not None and folded(cells[sizes]) not in ("", "0"):
                    if not self.queues(name):
                        raise InputError(f"expected no batch size, as its capacity is {UNLIMITED}")
                    with about("batch size"):
                        (size,), _ = amount_in(cells[sizes], table.headers[sizes], numbers)
                    self.batch_sizes[name] = self._like_the_others(with_plain_unit(size))
            for i, (column, units) in enumerate(
                zip(columns, (power_units, power_units, cost_units), strict=True)
            ):
                if column is None or name not in self._rates:
                    continue
                if cells[column] == "":
                    problems.note(place, f"no {table.title(column)}, so it counts as 0")
                    continue
                with problems.at(f"{place}, {table.title(column)}"):
                    written = cells[units] if units is not None else "", table.headers[column].unit
                    self._rates[name][i] = read_rate(
                        cells[column], written, numbers, RATES[i] != "cost_rate"
                    )
        self.groups.pop("", None)

    def _read_status(self, name: str, cell: Cell, place: str) -> None:
        status = status_of(text_of(cell), is_machine=True)
        if status == CANCELLED:
            self.out_of_use[name] = f"{place} has it out of service"
        elif status == UNKNOWN:
            raise InputError(unknown_status(cell))

    def _like_the_others(self, size: Amount) -> Amount:
        for unit in dict.fromkeys(other.unit for other in self.batch_sizes.values()):
            if (number := in_measure(size.number, size.unit, unit)) is not None:
                return Amount(number, unit)
        return size


def with_plain_unit(size: Amount) -> Amount:
    return size._replace(unit=PIECES) if size.unit and counts_pieces(size.unit) else size


def _by_the_clock(time: Amount, day: float, calendar: Calendar | None) -> Amount:
    """Of so many days from the week's first morning, only the working days are lost."""
    weekdays = len({s.day for s in calendar.shifts if isinstance(s.day, str)}) if calendar else 0
    weeks, rest = divmod(time.days, 7)
    lost = weeks * weekdays + min(rest, weekdays) if weekdays and day < DAY else time.days
    return Amount(time.number - convert(time.days - lost, "d", time.unit or "d"), time.unit, lost)


def _capacity(cell: Cell, unit: str) -> int | str:
    text = folded(text_of(cell))
    if text in _UNLIMITED:
        return UNLIMITED
    if unit or not re.fullmatch(r"|-|[1-9]\d{0,3}([.,]0+)?", text):
        raise InputError(
            f"capacity: expected a whole number of machines from 1, or {UNLIMITED}, got "
            f"{f'{text_of(cell)} {unit}'.strip()!r}; rename the column if it means something else"
        )
    return int(re.split(r"[.,]", text)[0].strip("-") or 1)


def natural_order(name: str) -> list[str]:
    """A sort key that puts M2 before M10."""
    parts = re.split(r"(\d+)", name)
    return [*(part.zfill(20) if part.isdecimal() else part for part in parts), name]
