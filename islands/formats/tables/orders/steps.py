"""What the operations table says of a step's dates, its greatest wait and its recipe."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from islands.formats.cells.moments import Moments
from islands.formats.cells.values import folded, text_of
from islands.formats.problems import Problems
from islands.formats.tables.orders.operations import Option, place_of
from islands.formats.tables.records import Record, columns_of
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.model.operation import Operation


class StepRules:
    def __init__(self, table: Table, moments: Moments, problems: Problems) -> None:
        self._table, self._problems, recipes = table, problems, dict[str, str]()
        self._readers: dict[str, Callable[[Record], Any]] = {
            "earliest_start": lambda record: record.since_start("earliest_start", moments),
            "fixed_start": lambda record: record.since_start("fixed_start", moments),
            "max_wait": lambda r: moments.duration(r.times("max_wait", moments.numbers, True))[0],
            "recipe": lambda r: recipes.setdefault(folded(r["recipe"]), text_of(r["recipe"])),
        }
        columns = columns_of(table, problems, *self._readers)
        self.exist = any(column is not None for column in columns.values())
        columns["unit"] = next((i for i, use in table.used.items() if use == "time_unit"), None)
        self._records = {
            row: Record(table, columns, row, cells) for row, cells in table.rows if self.exist
        }

    def added_to(self, operation: Operation, options: Sequence[Option]) -> Operation:
        """Each rule is for the step on all its machines, and any row may give it."""
        rules: dict[str, Any] = {}
        for option in options:
            record = self._records[option.row]
            with self._problems.at(place_of(self._table, option)):
                for field in (field for field in self._readers if record.stamp(field) != ""):
                    if rules.setdefault(field, value := self._readers[field](record)) != value:
                        raise InputError(
                            f"{field.replace('_', ' ')}: expected the same on all the operation's "
                            "machines"
                        )
        return replace(operation, **rules) if rules else operation
