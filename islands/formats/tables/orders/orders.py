"""Which jobs are to be planned, by which rows of the operations table, and how many pieces."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import groupby
from typing import NamedTuple

from islands.formats.cells.amounts import Measured, amount_in
from islands.formats.cells.basis import counts_pieces
from islands.formats.cells.values import Amount, Cell, Numbers, folded, text_of
from islands.formats.problems import Problems, about
from islands.formats.tables.orders.naming import NamedRow
from islands.formats.tables.progress.status import (
    CANCELLED,
    FINISHED,
    ON_HOLD,
    UNKNOWN,
    status_of,
    unknown_status,
)
from islands.formats.tables.records import Record, columns_of, records
from islands.formats.tables.resources.machines import natural_order
from islands.formats.tables.spelling import look_alikes
from islands.formats.tables.table import Table
from islands.shop.errors import InputError, suggest

_OF_JOBS = "release", "due promised", "promised", "ordered", "weight", "priority", "family"


class Order(NamedTuple):
    name: str
    routing: str  # What the operations table calls it: the job's own name, or its part's.
    part: str
    quantity: Amount | None
    records: list[Record]  # All that speak of its dates, weight and family.
    size: Measured = Measured()


class Orders(NamedTuple):
    open: list[Order]
    by_part: bool  # The operations table holds routings.
    past: set[str]  # The folded names of the jobs and parts that are not planned.
    finished: dict[str, Record]  # By name.


def read_orders(
    tables: Sequence[Table],
    operations: Table,
    rows: Sequence[NamedRow],
    numbers: Numbers,
    problems: Problems,
    reopened: Collection[str],
    has_loads: bool,
) -> Orders:
    """Finished orders whose names are `reopened` are read as if they were open."""
    stated = _stated(operations, rows, problems)
    has = {
        field
        for table in tables
        for field in ("job", "name", "part", "quantity", "batch_size")
        if table.candidates(field)
    }
    weight = "weight" if any(table.candidates("weight") for table in tables) else "priority"
    fields = (
        "job name",
        "part",
        "quantity batch_size",
        "status",
        "release start",
        "due promised end",
        "promised",
        "ordered",
        weight,
        "family group",
        "after",
        *["size"] * has_loads,
    )
    own = {folded(operations.title(i)) for i, use in operations.used.items() if use == "part"}
    for table in tables:  # Of a part and its bill of materials, the one that the routings name.
        for i in (i for i in table.candidates("part") if folded(table.title(i)) in own):
            table.headers[i] = table.headers[i]._replace(rank=-1)
    listed = list(records(tables, problems, *fields))
    named = {folded(record[field]) for record in listed for field in ("job", "part")}
    routings = _names(operations, rows, named, problems)
    by_part = (
        "part" in has
        and len(has) > 1
        and (
            "part" in operations.used.values()
            or not any(folded(r["job"]) in routings for r in listed)
        )
    )
    found: dict[str, Order] = {}
    past, counts, finished = set(), Counter[str](), {}
    for record in listed:
        with problems.at(f"{record.place}, job {record['job'] or record['part'] or '?'}"):
            given, part = text_of(record["job"]), text_of(record["part"])
            counts[part] += not given
            name = given or (f"{part} ({counts[part]})" if by_part and counts[part] > 1 else part)
            routing = routings.get(folded(part if by_part else name))
            is_past = _is_past(record) and not (routing and name in reopened)
            unit = record.unit("quantity")
            quantity = None if is_past else quantity_in(record["quantity"], unit, numbers)
            if status_of(record["status"]) == FINISHED:
                finished[name] = record
            if is_past or (quantity and not quantity.number):
                problems.note(
                    record.place, "not planned, as it is finished, cancelled or for no pieces"
                )
                past.add(folded(name))
                continue
            if not routing:
                what = "a part that has a routing" if by_part else "a job that has operations"
                got = part if by_part else name
                raise InputError(f"expected {what}, got {got!r}{suggest(got, routings.values())}")
            if folded(name) in found:
                raise InputError("expected each job once")
            name, part = (name, routing) if by_part else (routing, part)
            said, size = [record, *stated[routing]], Measured()
            if record["size"] != "":
                with about("size"):
                    size = amount_in(record["size"], record.header("size"), numbers)
            found[folded(name)] = Order(name, routing, part, quantity, said, size)
    past -= found.keys()
    if not by_part:
        left = [(key, name) for key, name in routings.items() if key not in past]
        return Orders(
            [found.get(k) or Order(n, n, "", None, stated[n]) for k, n in left],
            False,
            past,
            finished,
        )
    ordered = {order.routing for order in found.values()}
    if idle := [name for name in routings.values() if name not in ordered]:
        names = ", ".join(idle[:10]) + ", …" * (len(idle) > 10)
        problems.note(operations.sheet.place, f"not planned, as there is no open order: {names}")
    return Orders(list(found.values()), True, past | set(map(folded, idle)), finished)


def quantity_in(cell: Cell, header_unit: str, numbers: Numbers) -> Amount | None:
    """Its unit is empty for pieces."""
    if cell == "":
        return None
    with about("quantity"):
        number, unit, _ = numbers.amount(cell)
    return Amount(number, "" if counts_pieces(unit or header_unit) else unit or header_unit)


def _is_past(record: Record) -> bool:
    status = status_of(text_of(record["status"]))
    if status in (UNKNOWN, ON_HOLD):
        raise InputError(unknown_status(record["status"]))
    return status in (FINISHED, CANCELLED)


def _names(
    table: Table, rows: Sequence[NamedRow], listed: set[str], problems: Problems
) -> dict[str, str]:
    """The operations table's jobs in their order, by their folded names."""
    runs = [next(run) for _, run in groupby(rows, lambda row: row.job)]
    first = {row.job: row.row for row in reversed(runs)}
    # Rows that are sorted by something else say nothing about the order of the jobs.
    names = sorted(first, key=natural_order) if len(runs) > len(first) else [r.job for r in runs]
    for one, other in look_alikes(names, with_typos=False):
        place = f"{table.place(first[other])}, job {other}"
        if folded(one) == folded(other):
            problems.add(
                place, f"differs from job {one} only in case or spaces; spell them alike, or apart"
            )
        elif not {folded(one), folded(other)} <= listed:
            problems.add(
                place, f"may or may not be job {one}; spell them alike, or list both in a table"
            )
    return {folded(name): name for name in names}


def _stated(table: Table, rows: Sequence[NamedRow], problems: Problems) -> dict[str, list[Record]]:
    """By job: its rows that differ in what they say of it."""
    has_weight = bool(table.candidates("weight"))
    taken = columns_of(table, problems, *(f for f in _OF_JOBS if f != "priority" or not has_weight))
    columns = {field: column for field, column in taken.items() if column is not None}
    stated: dict[str, list[Record]] = defaultdict(list)
    seen = set()
    for row in rows if columns else ():
        if (key := (row.job, *(row.cells[i] for i in columns.values()))) not in seen:
            seen.add(key)
            stated[row.job].append(Record(table, columns, row.row, row.cells))
    return stated
