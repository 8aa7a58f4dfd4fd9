"""The table of stock, and the items that operations name."""

from collections.abc import Sequence

from islands.formats.cells.amounts import amounts_in
from islands.formats.cells.moments import Moments
from islands.formats.cells.values import Cell, Numbers, folded, text_of
from islands.formats.problems import Problems
from islands.formats.tables.orders.orders import quantity_in
from islands.formats.tables.records import Record, records
from islands.formats.tables.spelling import look_alikes
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.model.stock import Stock

_FIELDS = "part name", "on_hand quantity capacity", "release date due", "lead_time"


class Items:
    """An item that only steps yield needs no row."""

    def __init__(self, tables: Sequence[Table], numbers: Numbers, problems: Problems) -> None:
        self._numbers, self._problems = numbers, problems
        self._rows, self._names = list(records(tables, problems, *_FIELDS)), dict[str, str]()
        for record in self._rows:
            self._names.setdefault(folded(record["part"]), text_of(record["part"]))
        self._listed = set(self._names.values())

    def named(self, cell: Cell) -> dict[str, float]:
        amounts: dict[str, float] = {}
        for name, count in amounts_in(
            cell, lambda text: folded(text) in self._names, self._numbers
        ):
            item = self._names.setdefault(folded(name), name)
            amounts[item] = amounts.get(item, 0.0) + count
        return amounts

    def stock(self, moments: Moments, place: str) -> list[Stock]:
        """Once the operations, which stand at that place, have named their items."""
        stock, leads = [], dict[str, tuple[float, int]]()
        for record in self._rows:
            with self._problems.at(f"{record.place}, item {record['part'] or '?'}"):
                stock.append(each := self._row(record, moments))
                if each.lead_time is not None:
                    lead, row = leads.setdefault(each.item, (each.lead_time, record.row))
                    if lead != each.lead_time:
                        raise InputError(f"expected one lead time, but row {row} gives another")
        is_all_listed = len(self._listed) == len(self._names)
        for pair in () if is_all_listed else look_alikes(self._names.values(), with_typos=True):
            if not self._listed.issuperset(pair):
                self._problems.add(
                    place,
                    f"{pair[0]!r} and {pair[1]!r} could be one item or two; spell them alike, or "
                    "list both in a table of stock",
                )
        return stock

    def _row(self, record: Record, moments: Moments) -> Stock:
        if record["part"] == "":
            raise InputError("expected the name of an item")
        amount = quantity_in(record["on_hand"], record.unit("on_hand"), self._numbers)
        lead = record.times("lead_time", self._numbers, True)
        if lead and lead[0].number and moments.calendar and not lead[0].unit:
            raise InputError("its lead time needs a unit; put it here or in the header")
        return Stock(
            self._names[folded(record["part"])],
            amount.number if amount else 0.0,
            0.0 if (since := record.since_start("release", moments)) is None else since,
            moments.duration(lead)[0] if lead else None,
        )
