"""Writing a shop in the form that a path's ending asks for."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import chain
from pathlib import Path

from islands.formats.cells.amounts import is_nothing
from islands.formats.cells.values import folded
from islands.formats.read import Reader
from islands.formats.shop_json import write_shop_json
from islands.formats.tables.records import EVERY
from islands.formats.tables.rows import shop_tables, working_tables
from islands.formats.writing import number_text, replacing, write_csv
from islands.formats.xlsx import Page, write_workbook
from islands.shop.errors import InputError
from islands.shop.model.job import has_own_steps, is_chain
from islands.shop.model.machine import Downtime, is_unlimited
from islands.shop.model.operation import OptionKey, as_pair, not_before
from islands.shop.model.shop import Shop
from islands.shop.model.traits import has_rates
from islands.shop.time.calendar import Shift
from islands.shop.time.units import Units

_NO_FOLDERS = ".csv", ".tsv", ".txt", ".xls", ".ods", ".json", ".fjs"
_PLAIN = re.compile(r"\w+( #?\w+)*")
_WORDS = re.compile(rf"^({'|'.join(map(re.escape, EVERY))})$|\sor\s|或|total|sum", re.I)
_HELP = """\
How to fill this in
Replace the rows of the other sheets with your own, then run: islands check FILE
operations: a row for each machine that can do an operation. Number each job's operations in order.
Give three times, or only the likely one. A machine cell may list several machines, or name a group.
machines: every machine, with its power while running, its power while idle, and its cost rate.
Add a column 'group' to group machines, and 'capacity' for several alike, or 'unlimited'.
For parts that are repaired side by side, add a column 'after' to operations, such as: 20; 30.
Units are optional. Put them in the headers, as in: likely (min), power (kW), cost_rate (€/h).
Further sheets are optional too. jobs: job, release, due, weight, family, after.
setups: from, to, time. downtime: machine, start, end. shifts: day, start, end, machine, break.
holidays: date, end, machine. calendar: start date, time zone.
operators: operator, machines, cost_rate, and a post for those who relieve each other.
A furnace has a 'batch size' in machines, and its operations may have a 'size' and a 'recipe'.
Operations may also have 'attended', 'earliest start', 'fixed start' and 'max wait'.
For fixtures, cranes and gauges, add a column 'tools' to operations, and a sheet tools: tool, count.
For work that takes several people, add 'crew' to operations, and 'certificates' to both sheets.
For parts, add 'needs' and 'yields' to operations, and a sheet stock: item, quantity, lead time.
For curing or cooling, add a column 'wait after' to operations.
To choose between repair and replacement, add the columns choice, route and cost to operations."""
_ORDERS_HELP = """\
How to fill this in
Put your own rows or your export into the other sheets, then run: islands check FILE
orders: a row for each order. Finished and cancelled ones are not planned.
A priority is low, normal, high, urgent or critical.
routings: a row for each operation of a part. It takes setup + quantity x time per piece.
An uncertain time is written as optimistic/likely/pessimistic, in a cell that is formatted as text.
A machine cell may list several machines, any of which can do the work.
shifts: when the shop works. calendar: the date on which the plan starts."""
_ORDERS_TEMPLATE: dict[str, list[list[object]]] = {
    "orders": [
        ["order", "part", "quantity", "due", "priority", "status"],
        ["1001", "Gearbox", 4, date(2026, 3, 3), "normal", "open"],
        ["1002", "Pump", 10, date(2026, 3, 2), "urgent", "open"],
    ],
    "routings": [
        ["part", "operation", "label", "machine", "setup (min)", "time per piece (min)"],
        ["Gearbox", 10, "Strip", "Bench", 10, "30/40/70"],
        ["Gearbox", 20, "Turn", "Lathe 1, Lathe 2", 20, 30],
        ["Pump", 10, "Strip", "Bench", 5, "10/12/20"],
        ["Pump", 20, "Turn", "Lathe 2", 10, 12],
    ],
    "shifts": [["day", "start", "end"], ["Mon-Fri", "08:00", "16:00"]],
    "calendar": [["start date"], [date(2026, 3, 2)]],
}


def write_shop(shop: Shop, path: Path, lossy: bool = False) -> None:
    suffix, tables = path.suffix.lower(), shop_tables(shop)
    if (shop.state.begun or shop.state.paused) and suffix != ".json" and not lossy:
        raise InputError(
            f"{path}: only .json holds the work that has begun; allow its loss with --lossy"
        )
    if suffix in (".xlsx", ""):
        _check_names_survive(shop, path)
    if suffix == ".json":
        write_shop_json(shop, path)
    elif suffix == ".fjs":
        is_plain = all(
            is_chain(j) and not (j.after or j._choices or j._findings) for j in shop.jobs
        )
        is_plain &= not any(m.batch_size for m in shop.machines)
        is_plain &= not any(j._transfers or j._by_piece for j in shop.jobs)
        is_plain &= not any(step.needs or step.yields for step in shop.operations)
        if not is_plain or shop.operators or shop.tools or any(map(is_unlimited, shop.machines)):
            raise InputError(
                f"{path}: .fjs holds only chains of operations on single machines, without people, "
                "tools, stock, lots, batches or routes, which would be another shop than this one; "
                "choose another form"
            )
        if not lossy and (losses := fjs_losses(shop)):
            raise InputError(
                f"{path}: .fjs cannot hold this shop's {', '.join(losses)}; choose another form, "
                "or allow the loss with --lossy"
            )
        with replacing(path) as file:
            file.write(_fjs_text(shop).encode())
    elif suffix in _NO_FOLDERS:
        raise InputError(f"{path}: expected a folder, or a name ending in .xlsx, .json or .fjs")
    else:
        write_tables(tables, path, working_tables(shop), _HELP)


def write_tables(
    tables: Mapping[str, Iterable[Sequence[object]]],
    path: Path,
    others: Iterable[str] = (),
    guide: str = "",
    width: int = 15,
) -> None:
    """As a workbook with the guide, or into a folder that holds none of the `others`."""
    if path.suffix.lower() == ".xlsx":
        pages = [Page(name, rows, width) for name, rows in tables.items()]
        write_workbook(
            path, pages + [Page("help", [[line] for line in guide.splitlines()], 100)] * bool(guide)
        )
        return
    if path.suffix.lower() in _NO_FOLDERS:
        raise InputError(f"{path}: expected a folder, or a name ending in .xlsx")
    for left in (path / f"{name}.csv" for name in others if name not in tables):
        if left.exists():
            raise InputError(f"{left}: would become part of this shop; remove it")
    for name, rows in tables.items():
        write_csv(path / f"{name}.csv", rows)


def _check_names_survive(shop: Shop, path: Path) -> None:
    """In a cell, some names mean something else, as `all` does, or `A; B` beside `A` and `B`."""
    names = _names(shop)
    every = set(chain(*names)) - {""}
    is_plain = all(
        _PLAIN.fullmatch(name) and not (_WORDS.search(name) or is_nothing(name)) for name in every
    )
    if is_plain and len(set(map(folded, every))) == len(every):
        return
    try:
        cause = (
            "" if _names(Reader().read(shop_tables(shop))) == names else "they read back as others"
        )
    except InputError as error:
        cause = str(error)
    if cause:
        raise InputError(
            f"{path}: tables cannot hold this shop's names ({cause}); rename them, or write .json"
        )


def _names(shop: Shop) -> list[list[str]]:
    """Of each thing in it, and of all that it refers to."""
    hours: list[Downtime | Shift] = [
        *shop.downtime,
        *(shop.calendar.shifts if shop.calendar else ()),
    ]
    return [
        [machine.name for machine in shop.machines],
        *([job.name, job.family, *job.after] for job in shop.jobs),
        *(
            [
                *chain(*map(as_pair, step.times)),
                *step.tools,
                step.choice,
                step.route,
                step.recipe,
                *step.certificates,
                *step.needs,
                *step.yields,
            ]
            for step in shop.operations
        ),
        *(
            [person.name, person.post, *person.machines, *person.certificates]
            for person in shop.operators
        ),
        [each.item for each in shop.stock],
        *([setup.machine, setup.before, setup.after] for setup in shop.setups),
        *([each.machine, each.operator] for each in hours),
    ]


def write_orders_template(path: Path) -> None:
    write_tables(_ORDERS_TEMPLATE, path, guide=_ORDERS_HELP, width=22)


def fjs_losses(shop: Shop) -> list[str]:
    has = {
        "job names": any(job.name != f"J{i}" for i, job in enumerate(shop.jobs, 1)),
        "machine names": any(machine.name != f"M{k}" for k, machine in enumerate(shop.machines, 1)),
        "rates": has_rates(shop),
        "fixed costs": any(operation.cost for operation in shop.operations),
        "waits": any(operation.wait_after for operation in shop.operations),
        "dates and limits of steps": any(
            not_before(o) or o.fixed_start == 0 or o.max_wait is not None for o in shop.operations
        ),
        "breakdowns": any(machine.mtbf for machine in shop.machines),
        "unbroken steps": any(operation.unbroken for operation in shop.operations),
        "recipes": any(operation.recipe for operation in shop.operations),
        "labels": any(operation.label for operation in shop.operations),
        "steps": any(map(has_own_steps, shop.jobs)),
        "units": shop.units != Units(),
        **{f"table of {name}": bool(rows) for name, (_, rows) in working_tables(shop).items()},
    }
    return [what for what, present in has.items() if present]


def _fjs_text(shop: Shop) -> str:
    numbers: dict[OptionKey, int] = {machine.name: k for k, machine in enumerate(shop.machines, 1)}
    times = [time for operation in shop.operations for time in operation.times.values()]
    width = 3 if any(time.optimistic < time.pessimistic for time in times) else 1
    lines = [f"{len(shop.jobs)} {len(numbers)} {len(times) / len(shop.operations):.2f}"]
    for job in shop.jobs:
        row: list[float] = [len(job.operations)]
        for operation in job.operations:
            row.append(len(operation.times))
            row += [n for m, time in operation.times.items() for n in (numbers[m], *time[:width])]
        lines.append(" ".join(map(number_text, row)))
    return "\n".join(lines) + "\n"
