"""The table of tools, and the tools that operations name."""

from islands.formats.cells.amounts import amounts_in
from islands.formats.cells.values import Cell, Numbers, folded, listed, text_of
from islands.formats.problems import Problems
from islands.formats.tables.orders.orders import quantity_in
from islands.formats.tables.records import records
from islands.formats.tables.spelling import look_alikes
from islands.formats.tables.table import Table
from islands.shop.errors import InputError, check_choice, suggest
from islands.shop.model.operation import MOST_AT_ONCE
from islands.shop.model.tool import Tool


class Tools:
    """Without a table there is one of each."""

    def __init__(self, table: Table | None, numbers: Numbers, problems: Problems) -> None:
        self._table, self._numbers, self._problems = table, numbers, problems
        self._tools: dict[str, Tool] = {}
        for record in records(
            [table] if table else [], problems, "tools name", "quantity capacity"
        ):
            name = text_of(record["tools"])
            with problems.at(f"{record.place}, tool {name or '?'}"):
                amount = quantity_in(record["quantity"], record.unit("quantity"), numbers)
                count, unit, _ = amount or (1, "", 0)
                if count < 1 or count % 1 or unit:
                    raise InputError(f"count: expected a whole number from 1, got {amount}")
                if folded(name) in self._tools:
                    raise InputError("expected each tool once; give its count in one row")
                self._tools[folded(name)] = Tool(name, int(count))

    def named(self, cell: Cell) -> tuple[str, ...]:
        """Those that an operation's cell lists, each as often as it is held."""
        amounts = amounts_in(cell, lambda text: folded(text) in self._tools, self._numbers)
        names = [name for name, _ in amounts]
        if len({*map(folded, names)}) < len(names):
            raise InputError(f"tools: expected each once, as in 2 x {names[0]}, got {cell!r}")
        for name, count in (
            pair for pair in amounts if pair[1] % 1 or not 0 < pair[1] <= MOST_AT_ONCE
        ):
            raise InputError(f"tools: expected from 1 to {MOST_AT_ONCE:,} of {name}, got {count:g}")
        for name in (name for name in names if folded(name) not in self._tools):
            if self._table:
                known = [tool.name for tool in self._tools.values()]
                raise InputError(
                    f"expected a tool of {self._table.sheet.place}, got {name!r}"
                    f"{suggest(name, known)}; list it there, or correct its name"
                )
            self._tools[folded(name)] = Tool(name)
        return tuple(
            sorted(self._tools[folded(n)].name for n, count in amounts for _ in range(int(count)))
        )

    def known(self, cell: Cell) -> tuple[str, ...]:
        """As `named`, once the operations have named all that there are."""
        for name in listed(cell, lambda text: folded(text) in self._tools):
            if folded(name) not in self._tools:
                check_choice("tool", name, [tool.name for tool in self._tools.values()])
        return self.named(cell)

    def tools(self, place: str) -> list[Tool]:
        tools = list(self._tools.values())
        for one, other in (
            () if self._table else look_alikes([t.name for t in tools], with_typos=True)
        ):
            self._problems.add(
                place,
                f"{one!r} and {other!r} could be one tool or two; spell them alike, or list both "
                "in a table of tools",
            )
        return tools
