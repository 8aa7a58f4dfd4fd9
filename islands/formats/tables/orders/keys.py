"""Columns such as revision and plant, which no reader takes but which may tell rows apart."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from islands.formats.cells.values import Cell, folded, text_of
from islands.formats.problems import Problems
from islands.formats.tables.orders.naming import NamedRow
from islands.formats.tables.orders.orders import Order, Orders
from islands.formats.tables.orders.routings import number_and_name
from islands.formats.tables.spelling import unformatted
from islands.formats.tables.table import Table
from islands.shop.errors import InputError

_Steps: TypeAlias = dict[str, dict[object, int]]  # For each value: its steps, with their rows.

_REVISION = re.compile(r"\w*(revision|version|版本)\w*|rev\.?")
_PLANT = re.compile(r"\w*(plant|site|company|工厂)\w*|werk")
_PRODUCT = re.compile(r"\w*(model|customer|client|drawing|project|colou?r|kunde|客户|型号|图号)\w*")
_PLACE = re.compile(r"\w*(location|department|standort|abteilung|部门)\w*")
# Rows that agree in these are used together.
_MERGED_BY = {
    "shifts": ("machine", "operator"),
    "holidays": ("machine",),
    "downtime": ("machine", "operator"),
    "setups": ("machine",),
    "operators": ("operator",),
    "progress": ("job", "operation"),
}


def joined(
    orders: Orders,
    tables: Sequence[Table],
    routings: Table,
    rows: list[NamedRow],
    problems: Problems,
) -> tuple[Orders, list[NamedRow]]:
    """Where a part has several routings, a column that the orders share picks each order's."""
    for table in tables if orders.by_part else ():
        theirs = {_name(table, column): column for column in table.unused()}
        for own in routings.unused():
            column = theirs.get(_name(routings, own))
            if (
                column is not None
                and routings.headers[own].text
                and routings.headers[own].rank >= 0
            ):
                join = _Join(routings, own, rows, problems)
                if join.is_needed:
                    routings.used[own] = table.used[column] = "key of the routing"
                    picked = [join.pick(order, column) for order in orders.open]
                    orders, rows = orders._replace(open=picked), [*rows, *join.rows()]
    return orders, rows


def told_apart(table: Table, column: int) -> list[int]:
    """Two rows that are used together, though this column suggests that they do not belong so."""
    header, name = table.headers[column], _name(table, column)
    if header.rank < 0:  # The user has left it aside.
        return []
    uses = {use: i for i, use in table.used.items()}
    if table.kind == "operations":
        job, operation = uses.get("job", uses.get("part")), uses.get("operation")
        if job is None or operation is None:
            return []
        rows = ((n, cells[job], cells[operation], cells[column]) for n, cells in table.rows)
        for steps in _by_job(rows).values():
            is_of_product = _PRODUCT.fullmatch(name) or header.field == "part"
            is_key = name in ("revision", "plant") or (is_of_product and _collide(steps))
            if len(steps) > 1 and (is_key or _are_whole(steps, 2)):
                return [min(each.values()) for each in steps.values()][:2]
        return []
    is_identity = (table.kind, header.field) in (("operators", "name"), ("progress", "part"))
    is_place = _PLACE.fullmatch(name) and table.kind in ("shifts", "holidays")
    if table.kind not in _MERGED_BY or not (
        name in ("revision", "plant") or is_identity or is_place
    ):
        return []
    keys = [uses[use] for use in _MERGED_BY[table.kind] if use in uses]
    first: dict[object, tuple[str, int]] = {}
    for row, cells in table.rows:
        if value := folded(cells[column]):
            earlier = first.setdefault(tuple(folded(cells[i]) for i in keys), (value, row))
            if earlier[0] != value:
                return [earlier[1], row]
    return []


class _Join:
    def __init__(self, table: Table, column: int, rows: list[NamedRow], problems: Problems) -> None:
        self._title, self._column, self._problems = table.title(column), column, problems
        self._rows: dict[str, list[NamedRow]] = defaultdict(list)
        for row in rows:
            self._rows[row.job].append(row)
        self._steps = _by_job((r.row, r.job, r.operation, r.cells[column]) for r in rows)
        self._picked: dict[str, tuple[str, str]] = {}  # A routing and a value, by the new name.
        name, several = _name(table, column), [s for s in self._steps.values() if len(s) > 1]
        is_key = name in ("revision", "plant") or table.headers[column].field == "part"
        least = 1 if is_key or _PRODUCT.fullmatch(name) else 2
        self.is_needed = (is_key or bool(several)) and all(
            _collide(steps) if name == "revision" else _are_whole(steps, least) for steps in several
        )

    def pick(self, order: Order, column: int) -> Order:
        record, values = order.records[0], self._steps.get(order.routing, {})
        value = unformatted(cell := record.cells[column])
        with self._problems.at(f"{record.place}, job {order.name}"):
            if len(values) > 1 and value not in values:
                rows = self._rows[order.routing]
                known = dict.fromkeys(filter(None, (text_of(r.cells[self._column]) for r in rows)))
                raise InputError(
                    f"{self._title}: expected {' or '.join(known)}, for which {order.part} has "
                    f"routings, got {text_of(cell)!r}"
                )
            if len(values) > 1:
                name = f"{order.routing} ({text_of(cell)})"
                self._picked[name] = order.routing, value
                return order._replace(routing=name)
            if value and values and value not in values:
                self._problems.doubt(
                    f"{order.part} has no routing for the {self._title} {text_of(cell)}, so its "
                    "only one is used; add one, or correct the order"
                )
        return order

    def rows(self) -> list[NamedRow]:
        """Of the routings that were picked. A row that is blank in the column belongs to all."""
        return [
            row._replace(job=name)
            for name, (routing, value) in self._picked.items()
            for row in self._rows[routing]
            if unformatted(row.cells[self._column]) in ("", value)
        ]


def _name(table: Table, column: int) -> str:
    name = re.sub(r"[\W_]", "", folded(table.title(column)))
    return "revision" if _REVISION.fullmatch(name) else "plant" if _PLANT.fullmatch(name) else name


def _by_job(rows: Iterable[tuple[int, Cell, Cell, Cell]]) -> dict[Cell, _Steps]:
    """From rows of number, job, operation and value. A blank job repeats the one above."""
    jobs: dict[Cell, _Steps] = defaultdict(lambda: defaultdict(dict))
    last: Cell = ""
    for row, job, operation, value in rows:
        last = last if job == "" else job
        if value != "" and operation != "":
            number, name = number_and_name(folded(operation))
            jobs[last][unformatted(value)].setdefault(name if number is None else number, row)
    return dict(jobs)


def _collide(steps: _Steps) -> bool:
    return sum(map(len, steps.values())) > len(set().union(*steps.values()))


def _are_whole(steps: _Steps, least: int) -> bool:
    """Whether each value has a routing of its own: so many steps at least, from the same first."""
    firsts = {next(iter(each)) for each in steps.values()}
    return len(firsts) == 1 and all(len(each) >= least for each in steps.values())
