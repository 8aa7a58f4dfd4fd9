"""From the sheets of a folder or a workbook to a shop."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import Any

from islands.formats.cells.dates import Dates
from islands.formats.cells.fields import AMOUNTS
from islands.formats.cells.headers import Header, Vocabulary
from islands.formats.cells.moments import Moments
from islands.formats.cells.values import Cell, Numbers, folded
from islands.formats.options import ReadOptions
from islands.formats.problems import Problems
from islands.formats.sources.sheets import Sheet
from islands.formats.tables.accounting import account_for
from islands.formats.tables.calendar.calendar import read_calendar
from islands.formats.tables.calendar.downtime import read_downtime
from islands.formats.tables.calendar.unworked import check_shifts
from islands.formats.tables.orders.checks import WorkChecks
from islands.formats.tables.orders.jobs import ordered_in, with_dates
from islands.formats.tables.orders.keys import joined
from islands.formats.tables.orders.matrices import with_matrix
from islands.formats.tables.orders.naming import named_rows
from islands.formats.tables.orders.operations import read_options
from islands.formats.tables.orders.orders import read_orders
from islands.formats.tables.orders.steps import StepRules
from islands.formats.tables.orders.work import OpenWork
from islands.formats.tables.progress.findings import read_findings
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.resources.operators import Operators
from islands.formats.tables.resources.setups import read_setups
from islands.formats.tables.resources.stock import Items
from islands.formats.tables.resources.tools import Tools
from islands.formats.tables.scenario import Scenario
from islands.formats.tables.spelling import look_alikes
from islands.formats.tables.table import SEVERAL, Table, find_tables
from islands.shop.errors import InputError
from islands.shop.model.copies import with_book
from islands.shop.model.machine import Machine
from islands.shop.model.operator import Operator
from islands.shop.model.shop import Shop
from islands.shop.model.working_hours import calendar_for, never_on_shift
from islands.shop.state.arrivals import MOST_KNOWN, days_of
from islands.shop.state.book import OrderBook
from islands.shop.time.calendar import Calendar

_OWN_NAMES = {"operations": ("operations", "routings"), "jobs": ("jobs", "orders")}


class Assembly:
    """The stages in which one shop is read. Each adds to the problems that all of them share."""

    def __init__(
        self,
        place: str,
        settings: ReadOptions,
        dates: Dates,
        problems: Problems,
        reopened: Collection[str] = (),
    ) -> None:
        self._place, self._settings, self._dates, self._problems = place, settings, dates, problems
        self._reopened = reopened

    def shop(
        self, sheets: Sequence[Sheet], vocabulary: Vocabulary, scenario: Scenario | None
    ) -> Shop:
        found = self._find_tables(sheets, vocabulary, scenario)
        has_semicolons = any(sheet.separator == ";" for sheet in sheets)
        self._numbers = Numbers(self._settings.mark, lambda: _numeric_cells(found), has_semicolons)
        self._read_resources()
        self._read_work()
        self._read_skills()
        fields = self._with_times()
        fields["tools"] = self._tools.tools(self._operations.sheet.place)
        self._problems.raise_any()
        try:
            shop = Shop(**fields)
        except InputError as error:
            raise InputError(f"{self._place}: {error}") from None
        self._check(shop)
        if scenario:
            scenario.check(shop)
        shop = with_book(shop, self._book(shop, sheets, vocabulary, scenario))
        shop = read_findings(shop, self._tables["findings"], self._problems)
        account_for(sheets, found, self._problems)
        return shop

    def _book(
        self, shop: Shop, sheets: Sequence[Sheet], vocabulary: Vocabulary, scenario: Scenario | None
    ) -> OrderBook:
        """Finished orders are read apart, so that a fault in one cannot stop today's plan."""
        closed = frozenset(map(folded, self._orders.finished))
        if self._reopened or not self._came:
            return OrderBook(closed=closed)
        days, jobs = days_of(shop), {}
        names = sorted(self._came, key=lambda name: days.day_of(self._came[name]))
        again = Assembly(self._place, self._settings, self._dates, Problems(), names[-MOST_KNOWN:])
        with suppress(InputError):
            if (whole := again.shop(sheets, vocabulary, scenario)).units == shop.units:
                jobs = {job.name: job for job in whole.jobs if job.name in self._came}
        return OrderBook(self._came, self._came[names[0]], jobs, closed=closed)

    def _find_tables(
        self, sheets: Sequence[Sheet], vocabulary: Vocabulary, scenario: Scenario | None
    ) -> list[Table]:
        """Returns all, also those that are not chosen."""
        problems = self._problems
        found = [table for sheet in sheets for table in tables_in(sheet, vocabulary, problems)]
        if not any(table.kind == "operations" for table in found):
            found = with_matrix(sheets, found, vocabulary, problems)
        if any(table.totals for table in found):
            rows_of_work = (cells for t in found if t.kind == "operations" for _, cells in t.rows)
            names = {folded(cell) for cells in rows_of_work for cell in cells}
            for table in (table for table in found if table.kind != "operations"):
                table.take_back_totals(names)
        self._tables = tables = _chosen(found, problems)
        if not tables["operations"] or not tables["operations"][0].rows:
            problems.add(
                self._place,
                "expected benchmark text, or a table of operations with headers such as job, "
                "operation, machine and time, and with rows below them; name your own headers "
                "with columns.job=HEADER and so on",
            )
            problems.raise_any()
        self._operations = tables["operations"][0]
        if scenario:
            scenario.lay_over(tables)
            found += (t for own in tables.values() for t in own if all(t is not f for f in found))
        return found

    def _read_resources(self) -> None:
        first, common = (
            {kind: own[0] for kind, own in self._tables.items() if own},
            (self._numbers, self._problems),
        )
        self._machines = known = Machines(first.get("machines"), *common)
        self._people = Operators(first.get("operators"), *common)
        self._tools, operations = Tools(first.get("tools"), *common), self._operations
        self._items = Items(self._tables["stock"], *common)
        if not operations.candidates("machine", "group"):  # A machine may have a field's name.
            operations.headers = [
                Header(h.text, unit=h.unit) if known.knows(h.text) else h
                for h in operations.headers
            ]

    def _read_work(self) -> None:
        operations, jobs, problems = self._operations, self._tables["jobs"], self._problems
        resources = self._machines, self._people, self._tools
        try:
            rows = named_rows(operations, problems)
            further = self._reopened, bool(self._machines.batch_sizes)
            orders = read_orders(jobs, operations, rows, self._numbers, problems, *further)
            self._orders, rows = joined(orders, jobs, operations, rows, problems)
            wanted = {order.routing for order in self._orders.open}
            rows = [row for row in rows if row.job in wanted]
            self._rules = StepRules(operations, self._people, self._items, self._numbers, problems)
            options = read_options(operations, rows, *resources, self._numbers, problems)
        except InputError as error:
            problems.add(*str(error).split(": ", 1))
            problems.raise_any()
        has_shifts = any(table.rows for table in self._tables["shifts"])
        self._work = OpenWork(
            operations, options, self._orders, self._machines, self._settings, has_shifts, problems
        )
        self._checks = WorkChecks(self._work, operations, self._orders, problems)

    def _read_skills(self) -> None:
        """Once the work is known, so are all machines."""
        known, place = self._machines, self._operations.sheet.place
        if self._work.is_empty:
            self._problems.raise_any()
            raise InputError(
                f"{self._place}: expected some work that is neither finished nor cancelled"
            )
        known.closed = True
        for one, other in () if known.table else look_alikes(known.names, with_typos=True):
            self._problems.add(
                place,
                f"{one!r} and {other!r} could be one machine or two; spell them alike, or list "
                "both in a table of machines",
            )
        self._people.read_skills(known, place)
        self._checks.skills(self._people, known)

    def _with_times(self) -> dict[str, Any]:
        """A shop's fields but for its tools. They need the unit of time, and the calendar."""
        work, known, people, tables = self._work, self._machines, self._people, self._tables
        machines, problems = list[Machine](), self._problems
        with problems.at(self._place):
            machines, units = known.machines(work.unit, people.wages.values(), work.currencies)
        operators = people.operators(work.unit)
        calendar = self._calendar(machines, operators)
        takes_bare = work.unit == work.written_unit
        moments = Moments(self._numbers, work.unit, calendar, self._dates, takes_bare)
        jobs = work.jobs(moments)
        jobs = with_dates(jobs, self._orders, self._settings.priority, moments, problems)
        self._came: dict[str, float] = {}
        for name, record in self._orders.finished.items():
            with problems.at(f"{record.place}, job {name}"):
                if (moment := ordered_in(record, moments, problems)) is not None:
                    self._came[name] = moment
        machines = known.with_failures(machines, moments)
        self._rules.read_dates(moments)
        jobs = work.with_step_rules(jobs, self._rules)
        self._checks.waits(jobs)
        self._checks.dates_of_steps()
        jobs, machines, setups = read_setups(
            tables["setups"], jobs, machines, self._orders, known, moments, problems
        )
        downtime = read_downtime(tables["downtime"], known, people, self._tools, moments, problems)
        off_shift = never_on_shift(calendar, machines) if calendar else []
        self._checks.machines_work(tables["shifts"], off_shift, known)
        names = "jobs", "machines", "units", "setups", "downtime", "calendar", "operators"
        values = jobs, machines, units, setups, downtime, calendar, operators
        stock = self._items.stock(moments, self._operations.sheet.place)
        return dict(zip(names, values, strict=True), stock=stock)

    def _calendar(self, machines: list[Machine], operators: list[Operator]) -> Calendar | None:
        work, numbers, problems = self._work, self._numbers, self._problems
        known = self._machines, self._people, self._dates
        calendar, self._shifts = read_calendar(
            self._tables, self._settings, work.unit, *known, numbers, problems
        )
        if not machines:
            problems.raise_any()
        return calendar and calendar_for(calendar, machines, operators)

    def _check(self, shop: Shop) -> None:
        work, known = self._work, self._machines
        self._checks.limits(shop)
        self._problems.raise_any()
        if shop.operators:
            self._checks.people_are_there(shop, self._people, known)
        if self._rules.exist or known.batch_sizes or work.has_attended:
            self._checks.step_rules(shop)
        self._checks.demands(shop)
        self._problems.raise_any()
        check_shifts(self._shifts, shop, known, self._problems)


def tables_in(sheet: Sheet, vocabulary: Vocabulary, problems: Problems) -> list[Table]:
    if len(sheet.rows) < 10 and (settings := _labelled_calendar(sheet, vocabulary)):
        return [settings]
    tables = list(find_tables(sheet, vocabulary, problems))
    if not tables and folded(sheet.name) in ("machines", "设备") and any(map(any, sheet.rows)):
        problems.add(
            sheet.place, "expected a header such as machine; name yours with columns.machine=HEADER"
        )
    return tables


def _labelled_calendar(sheet: Sheet, vocabulary: Vocabulary) -> Table | None:
    """The start date and the time zone, each with its label on its left."""
    rows = {number: row for number, row in enumerate(sheet.rows, 1) if any(row)}
    labels = [vocabulary.header(row[0]) for row in rows.values()]
    values = [row[1] for row in rows.values() if any(row[1:2]) and not any(row[2:])]
    are_labels = all(label.field in ("start_date", "time_zone") for label in labels)
    if not (rows and are_labels and len(values) == len(rows)) or vocabulary.header(values[0]).field:
        return None
    return Table(sheet, "calendar", min(rows), labels, [(min(rows), values)])


def _chosen(found: Sequence[Table], problems: Problems) -> dict[str, list[Table]]:
    """Of most kinds one table. Among several, a sheet that is named for the kind decides."""
    tables: dict[str, list[Table]] = defaultdict(list)
    for table in (table for table in found if table.kind != "progress"):
        tables[table.kind].append(table)
    for kind, contenders in tables.items():
        if kind not in SEVERAL:
            shown = [t for t in contenders if t.rows and not t.sheet.is_hidden] or contenders
            first, *others = [
                t for t in shown if folded(t.sheet.name) in _OWN_NAMES.get(kind, (kind,))
            ] or shown
            tables[kind] = [first]
            for table in others:
                problems.add(
                    table.place(),
                    f"expected one table of {kind}, but {first.place()} begins another",
                )
        for table in tables[kind]:
            table.fold_units()
            table.join_type_and_number()
    return tables


def _numeric_cells(tables: Sequence[Table]) -> Iterator[Cell]:
    for table in tables:
        for i, header in enumerate(table.headers):
            if header.field in ("", "weight", "odds", "piece_odds", *AMOUNTS):
                yield from (cells[i] for _, cells in table.rows)
