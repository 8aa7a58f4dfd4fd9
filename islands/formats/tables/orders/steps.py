"""What the operations table says of a step's dates, its greatest wait, its load and its person."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from islands.formats.cells.basis import PIECE, RATE, in_words
from islands.formats.cells.moments import Moments
from islands.formats.cells.values import folded, text_of
from islands.formats.problems import Problems
from islands.formats.tables.orders.operations import Option, keys_of, place_of
from islands.formats.tables.records import NOTHING, Record, columns_of
from islands.formats.tables.resources.machines import Machines, size_in
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.model.operation import Operation, OptionKey

_FIELDS = "earliest_start", "fixed_start", "max_wait", "recipe", "attended"


class StepRules:
    def __init__(self, table: Table, known: Machines, moments: Moments, problems: Problems) -> None:
        self._table, self._moments, self._problems = table, moments, problems
        # Without a machine that takes loads, a size is more likely the part's.
        columns = columns_of(table, problems, *_FIELDS, *["size"] * bool(known.batch_sizes))
        self.exist = any(column is not None for column in columns.values())
        columns["unit"] = next((i for i, use in table.used.items() if use == "time_unit"), None)
        self._records = {
            row: Record(table, columns, row, cells) for row, cells in table.rows if self.exist
        }
        self._recipes: dict[str, str] = {}
        self._readers: dict[str, Callable[[Record], Any]] = {
            "earliest_start": lambda record: record.since_start("earliest_start", moments),
            "fixed_start": lambda record: record.since_start("fixed_start", moments),
            "max_wait": lambda record: self._length(record, "max_wait"),
            "size": lambda record: size_in(record["size"], moments.numbers, "size"),
            "recipe": lambda r: self._recipes.setdefault(folded(r["recipe"]), text_of(r["recipe"])),
        }

    def added_to(self, operation: Operation, options: Sequence[Option]) -> Operation:
        """Each rule but `attended` is for the step on all its machines, and any row may give it."""
        rules: dict[str, Any] = {}
        attended: dict[OptionKey, float] = {}
        for option in options:
            record = self._records[option.row]
            with self._problems.at(place_of(self._table, option)):
                for field in (field for field in self._readers if _is_given(record, field)):
                    if rules.setdefault(field, value := self._readers[field](record)) != value:
                        raise InputError(
                            f"{field.replace('_', ' ')}: expected the same on all the operation's "
                            "machines"
                        )
                if _is_given(record, "attended"):
                    keys = (key for key in keys_of(option) if key in operation.times)
                    attended |= dict.fromkeys(keys, self._length(record, "attended"))
        return replace(operation, attended=attended, **rules) if rules or attended else operation

    def _length(self, record: Record, field: str) -> float:
        numbers, name = self._moments.numbers, field.replace("_", " ")
        had_days, unit = (
            numbers.has_days,
            record.unit(field) or text_of(record["unit"]).partition("/")[0],
        )
        try:
            least, _, most = self._moments.duration([(record[field], unit)])
            if least != most:
                raise InputError("expected one time, since it is certain")
            if record.basis(field).kind in (PIECE, RATE):
                raise InputError(
                    f"expected one time for all pieces, got one{in_words(record.basis(field))}"
                )
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        numbers.has_days = had_days  # In a wait, a day is one on the clock.
        return least


def _is_given(record: Record, field: str) -> bool:
    return folded(record.stamp(field)) not in NOTHING
