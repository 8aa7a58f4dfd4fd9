"""The table of tools, and the tools that operations name."""

from islands.formats.cells.values import Cell, Numbers, folded, listed, text_of
from islands.formats.problems import Problems
from islands.formats.tables.orders.orders import quantity_in
from islands.formats.tables.records import NOTHING, records
from islands.formats.tables.spelling import look_alikes
from islands.formats.tables.table import Table
from islands.shop.errors import InputError, suggest
from islands.shop.model.tool import Tool


class Tools:
    """There is one of each that the table does not list."""

    def __init__(self, table: Table | None, numbers: Numbers, problems: Problems) -> None:
        self._table, self._problems = table, problems
        self._tools: dict[str, Tool] = {}
        for record in records(
            [table] if table else [], problems, "tools name", "quantity capacity"
        ):
            name = text_of(record["tools"])
            with problems.at(f"{record.place}, tool {name or '?'}"):
                amount = quantity_in(record["quantity"], record.unit("quantity"), numbers)
                count, unit = amount or (1, "")
                if count < 1 or count % 1 or unit:
                    raise InputError(f"count: expected a whole number from 1, got {amount}")
                if folded(name) in self._tools:
                    raise InputError("expected each tool once; give its count in one row")
                self._tools[folded(name)] = Tool(name, int(count))

    def named(self, cell: Cell, place: str) -> tuple[str, ...]:
        """Those that an operation's cell lists."""
        names = listed(cell, lambda text: folded(text) in self._tools)
        names = [n for n in names if folded(n) in self._tools or folded(n) not in NOTHING]
        if len({*map(folded, names)}) < len(names):
            raise InputError(f"tools: expected each once, since one of each is held, got {cell!r}")
        for name in (name for name in names if folded(name) not in self._tools):
            if self._table:
                known = [tool.name for tool in self._tools.values()]
                self._problems.warn(
                    place,
                    f"the tool {name!r}{suggest(name, known)} is not in {self._table.sheet.place}, "
                    "so there is taken to be one; list it there, or correct its name",
                )
            self._tools[folded(name)] = Tool(name)
        return tuple(sorted(self._tools[folded(name)].name for name in names))

    def tools(self, place: str) -> list[Tool]:
        tools = list(self._tools.values())
        for one, other in (
            () if self._table else look_alikes([t.name for t in tools], with_typos=True)
        ):
            self._problems.warn(
                place,
                f"{one!r} and {other!r} are planned as two tools; spell them alike, or list both "
                "in a table of tools",
            )
        return tools
