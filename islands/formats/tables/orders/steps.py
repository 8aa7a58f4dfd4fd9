"""What the operations table says of a step on all its machines: its dates, its crew, its parts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from islands.formats.cells.amounts import is_nothing
from islands.formats.cells.basis import PIECE
from islands.formats.cells.flags import yes_or_no
from islands.formats.cells.moments import Moments
from islands.formats.cells.units import time_unit
from islands.formats.cells.values import Amount, Numbers, folded, text_of
from islands.formats.problems import Problems, about
from islands.formats.tables.orders.operations import Option, odds_in, place_of
from islands.formats.tables.records import Record, columns_of
from islands.formats.tables.resources.operators import Operators
from islands.formats.tables.resources.stock import Items
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.model.operation import MOST_AT_ONCE, Operation


class StepRules:
    """They take their columns before the times do, since a wide table takes all that is left."""

    def __init__(
        self, table: Table, people: Operators, items: Items, numbers: Numbers, problems: Problems
    ) -> None:
        self._table, self._problems, self._numbers = table, problems, numbers
        self._readers: dict[str, Callable[[Record], Any]] = {
            "crew": self._crew,
            "certificates": lambda record: people.certificates_in(record["certificates"]),
            "unbroken": lambda record: yes_or_no(record["unbroken"], "unbroken"),
            "needs": lambda record: self._items(record, "needs", items),
            "yields": lambda record: self._items(record, "yields", items),
            "transfer": self._transfer,
            "piece_odds": lambda r: odds_in(
                r["piece_odds"], r.unit("piece_odds"), numbers, "piece odds"
            ),
        }
        # In a shop without people, an export's crew is of no use.
        has_people = people.table or table.candidates("operator")
        fields = [*self._readers][0 if has_people else 2 :]
        self._columns = columns_of(table, problems, *fields)

    def read_dates(self, moments: Moments) -> None:
        """With the other rules that need the calendar, or may be a machine's name."""
        table, recipes = self._table, dict[str, str]()
        further: dict[str, Callable[[Record], Any]] = {
            "earliest_start": lambda record: record.since_start("earliest_start", moments),
            "fixed_start": lambda record: record.since_start("fixed_start", moments),
            "max_wait": lambda r: moments.duration(r.times("max_wait", moments.numbers, True))[0],
            "recipe": lambda r: recipes.setdefault(folded(r["recipe"]), text_of(r["recipe"])),
        }
        columns = self._columns | columns_of(table, self._problems, *further)
        self._readers = {
            f: r for f, r in (self._readers | further).items() if columns.get(f) is not None
        }
        self.exist = bool(self._readers)
        columns["unit"] = next((i for i, use in table.used.items() if use == "time_unit"), None)
        self._records = {
            row: Record(table, columns, row, cells) for row, cells in table.rows if self.exist
        }

    def added_to(
        self, operation: Operation, options: Sequence[Option], quantity: Amount, by_part: bool
    ) -> Operation:
        """Each rule is for the step on all its machines, and any row may give it."""
        rules: dict[str, Any] = {}
        for option in options:
            record = self._records[option.row]
            with self._problems.at(place_of(self._table, option)):
                for field in (
                    field for field in self._readers if not is_nothing(record.stamp(field))
                ):
                    if rules.setdefault(field, value := self._readers[field](record)) != value:
                        raise InputError(
                            f"{field.replace('_', ' ')}: expected the same on all the operation's "
                            "machines"
                        )
        with self._problems.at(place_of(self._table, options[0])):
            record = self._records[options[0].row]
            for field in rules.keys() & {"needs", "yields"}:
                times = _times_needed(record, field, quantity, by_part)
                rules[field] = {item: round(n * times, 9) for item, n in rules[field].items()}
            if rules.get("piece_odds") and (quantity.unit or quantity.number % 1):
                raise InputError(f"piece odds: expected a quantity in whole pieces, got {quantity}")
            if rules.get("piece_odds") == 0:
                rules |= {"piece_odds": None} | ({} if operation.choice else {"odds": 0.0})
            return replace(operation, **rules) if rules else operation
        return operation

    def _crew(self, record: Record) -> int:
        with about("crew"):
            count = self._numbers.amount(record["crew"]).number
        if count % 1 or not 1 <= count <= MOST_AT_ONCE:
            raise InputError(
                f"crew: expected a whole number from 1 to {MOST_AT_ONCE:,}, got {count:g}; for "
                "work that needs less than a whole person, give the time that is attended"
            )
        return int(count)

    def _transfer(self, record: Record) -> float | None:
        """Exports write 0 for none."""
        with about("transfer"):
            amount = self._numbers.amount(record["transfer"])
            if "%" in (amount.unit, record.unit("transfer")) or time_unit(
                amount.unit or record.unit("transfer")
            ):
                raise InputError(
                    f"expected a number of pieces, got {amount}; a time is a move time"
                )
        return amount.number or None

    def _items(self, record: Record, field: str, items: Items) -> dict[str, float]:
        with about(field):
            return {} if folded(record[field]) == "0" else items.named(record[field])


def _times_needed(record: Record, field: str, quantity: Amount, by_part: bool) -> float:
    """In a routing it is for each piece, unless its header says otherwise."""
    basis = record.header(field).basis
    is_each = basis.kind == PIECE or (by_part and not basis.kind)
    return quantity.number / basis.pieces if is_each else 1.0
