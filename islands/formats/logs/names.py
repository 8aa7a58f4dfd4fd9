"""Numbering a log's names, and taking a machine's name out of a step's."""

import re
from collections.abc import Sequence

import numpy as np

from islands.formats.cells.values import Cell, folded, text_of
from islands.learning.log import Ints

_BETWEEN = r"\s*[-–]\s+|\s+[-–]\s*|\s*[@:/|(]\s*|\s+(?:on|at|auf)\s+"
_NUMBERED = re.compile(r"(machine|maschine|mc?|设备|机床)[#.-]?\d+")


def numbered(cells: Sequence[Cell]) -> tuple[list[str], Ints]:
    """The names as they are first written, and each cell's index there. An empty one has -1."""
    names: dict[str, tuple[int, str]] = {"": (-1, "")}
    known = {
        cell: names.setdefault(folded(cell), (len(names) - 1, text_of(cell)))[0]
        for cell in dict.fromkeys(cells)
    }
    return [name for _, name in names.values()][1:], np.fromiter(map(known.get, cells), np.int64)


def step_and_machine(name: str, machine: str) -> tuple[str, str]:
    """Of a step that may begin or end with the machine on which it was logged."""
    pieces = set(map(folded, re.split(_BETWEEN, machine.rstrip(")"))))
    for cut in reversed([*re.finditer(_BETWEEN, name)]):
        head, tail = name[: cut.start()], name[cut.end() :]
        tail = tail.removesuffix(")") if "(" in cut[0] else tail
        for step, rest, can_be_piece in ((head, tail, True), (tail, head, False)):
            is_machine = folded(rest) == folded(machine) or _NUMBERED.fullmatch(folded(rest))
            is_piece = can_be_piece and folded(rest) in pieces and re.search(r"\d", rest)
            if step and rest and (is_machine or is_piece):
                return " ".join(step.split()), machine or rest
    return name, machine or name
