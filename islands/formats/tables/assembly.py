"""From the sheets of a folder or a workbook to a shop."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from islands.formats.cells import Cell, Numbers, folded
from islands.formats.dates import Dates
from islands.formats.headers import Header, Vocabulary
from islands.formats.moments import Moments
from islands.formats.options import ReadOptions
from islands.formats.problems import Problems
from islands.formats.sources.sheets import Sheet
from islands.formats.tables.accounting import account_for
from islands.formats.tables.calendar import read_calendar
from islands.formats.tables.downtime import read_downtime
from islands.formats.tables.jobs import with_dates
from islands.formats.tables.keys import joined
from islands.formats.tables.machines import Machines
from islands.formats.tables.matrices import with_matrix
from islands.formats.tables.naming import named_rows
from islands.formats.tables.operations import read_options
from islands.formats.tables.operators import Operators
from islands.formats.tables.orders import read_orders
from islands.formats.tables.scenario import Scenario
from islands.formats.tables.setups import read_setups
from islands.formats.tables.spelling import look_alikes
from islands.formats.tables.steps import StepRules
from islands.formats.tables.table import COUNTS, LENGTHS, SEVERAL, Table, find_tables
from islands.formats.tables.tools import Tools
from islands.formats.tables.unworked import check_shifts
from islands.formats.tables.work import Work
from islands.shop.errors import InputError
from islands.shop.hours import WEEK
from islands.shop.machine import RATES, Machine
from islands.shop.shop import Shop, calendar_for, never_on_shift

_OWN_NAMES = {"operations": ("operations", "routings"), "jobs": ("jobs", "orders")}


def assemble(
    sheets: Sequence[Sheet],
    place: str,
    vocabulary: Vocabulary,
    settings: ReadOptions,
    dates: Dates,
    problems: Problems,
    scenario: Scenario | None = None,
) -> Shop:
    found = [table for sheet in sheets for table in tables_in(sheet, vocabulary, problems)]
    if not any(table.kind == "operations" for table in found):
        found = with_matrix(sheets, found, vocabulary, problems)
    if any(table.totals for table in found):
        rows_of_work = (cells for t in found if t.kind == "operations" for _, cells in t.rows)
        names = {folded(cell) for cells in rows_of_work for cell in cells}
        for table in (table for table in found if table.kind != "operations"):
            table.take_back_totals(names)
    tables = _chosen(found, problems)
    if not tables["operations"] or not (operations := tables["operations"][0]).rows:
        problems.add(
            place,
            "expected benchmark text, or a table of operations with headers such as job, "
            "operation, machine and time, and with rows below them; name your own headers "
            "with columns.job=HEADER and so on",
        )
        problems.raise_any()
    if scenario:
        scenario.lay_over(tables)
        found += (t for own in tables.values() for t in own if all(t is not each for each in found))
    numbers = Numbers(
        settings.mark, lambda: _numeric_cells(found), any(s.separator == ";" for s in sheets)
    )
    known = Machines(next(iter(tables["machines"]), None), numbers, problems)
    people = Operators(next(iter(tables["operators"]), None), numbers, problems)
    tools = Tools(next(iter(tables["tools"]), None), numbers, problems)
    if not operations.candidates("machine", "group"):  # A machine may have a field's name.
        operations.headers = [
            Header(h.text, unit=h.unit) if known.knows(h.text) else h for h in operations.headers
        ]
    try:
        rows = named_rows(operations, problems)
        orders = read_orders(tables["jobs"], operations, rows, numbers, problems)
        orders, rows = joined(orders, tables["jobs"], operations, rows, problems)
        wanted = {order.routing for order in orders.open}
        options = read_options(
            operations,
            [r for r in rows if r.job in wanted],
            known,
            people,
            tools,
            numbers,
            problems,
        )
    except InputError as error:
        problems.add(*str(error).split(": ", 1))
        problems.raise_any()
    work = Work(operations, options, orders, known, settings, problems)
    if not (jobs := work.jobs()):
        problems.raise_any()
        raise InputError(f"{place}: expected some work that is neither finished nor cancelled")
    known.closed = True
    for one, other in () if known.table else look_alikes(known.names, with_typos=True):
        problems.warn(
            operations.sheet.place,
            f"{one!r} and {other!r} are planned as two machines; spell them alike, or list both in "
            "a table of machines",
        )
    people.read_skills(known, operations.sheet.place)
    work.check_skills(people, known)
    machines: list[Machine] = []
    with problems.at(place):
        machines, units = known.machines(work.unit, people.wages.values(), work.currencies)
    operators = people.operators(work.unit)
    calendar, shifts = read_calendar(
        tables, settings, work.unit, known, people, dates, numbers, problems
    )
    if not machines:
        problems.raise_any()
    calendar = calendar and calendar_for(calendar, machines, operators)
    if calendar and calendar._hours.weekly < WEEK and ("d" in work.units or numbers.has_days):
        problems.warn(
            operations.sheet.place,
            "a day in a time counts as 24 working hours, and so as several shifts; write hours, or "
            "give a machine on which work only waits the capacity unlimited",
        )
    moments = Moments(numbers, work.unit, calendar, dates)
    jobs = with_dates(jobs, orders, settings.priority, moments, problems)
    machines = known.with_failures(machines, moments)
    rules = StepRules(operations, known, moments, problems)
    jobs = work.with_step_rules(jobs, rules)
    work.check_waits(jobs)
    work.check_dates_of_steps()
    jobs, machines, setups = read_setups(
        tables["setups"], jobs, machines, orders, known, moments, problems
    )
    downtime = read_downtime(tables["downtime"], known, people, moments, problems)
    off_shift = never_on_shift(calendar, machines) if calendar else []
    work.check_machines_work(tables["shifts"], off_shift, known)
    problems.raise_any()
    account_for(sheets, found, problems)
    try:
        shop = Shop(
            jobs,
            machines,
            units=units,
            setups=setups,
            downtime=downtime,
            calendar=calendar,
            operators=operators,
            tools=tools.tools(operations.sheet.place),
        )
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    work.check_limits(shop)
    problems.raise_any()
    if operators:
        work.check_people_are_there(shop, people, known)
    if rules.exist or known.batch_sizes:
        work.check_step_rules(shop)
    problems.raise_any()
    check_shifts(shifts, shop, known, problems)
    if scenario:
        scenario.check(shop)
    return shop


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
    for kind, rivals in tables.items():
        if kind not in SEVERAL:
            shown = [t for t in rivals if t.rows and not t.sheet.is_hidden] or rivals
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
    return tables


def _numeric_cells(tables: Sequence[Table]) -> Iterator[Cell]:
    for table in tables:
        for i, header in enumerate(table.headers):
            if header.field in ("", "weight", "cost", "size", "odds", *COUNTS, *LENGTHS, *RATES):
                yield from (cells[i] for _, cells in table.rows)
