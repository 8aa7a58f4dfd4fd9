"""Tools, which an operation holds while it lasts."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from islands.shop.errors import check_name, check_whole
from islands.shop.model.operation import Operation


@dataclass(frozen=True)
class Tool:
    """A fixture, a crane, a gauge or a confined space. Work holds it from its start to its end.

    Parameters
    ----------
    name
        Unique among the shop's tools.
    count
        How many there are. An operation takes those that are free first.
    """

    name: str
    count: int = 1

    def __post_init__(self) -> None:
        check_name("tool", self.name)
        check_whole(f"tool {self.name}, count", self.count, 1)
        object.__setattr__(self, "count", int(self.count))


def named_tools(operations: Iterable[Operation]) -> list[Tool]:
    return [*map(Tool, dict.fromkeys(name for step in operations for name in step.tools))]


def scarce_tools(tools: Iterable[Tool], operations: Iterable[Operation]) -> list[Tool]:
    """Those of which there are fewer than all operations need. No other holds work up."""
    needs = Counter(name for step in operations for name in step.tools)
    return [tool for tool in tools if tool.count < needs[tool.name]]
