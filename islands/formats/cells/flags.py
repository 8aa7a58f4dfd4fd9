"""Cells that say yes or no."""

import re

from islands.formats.cells.values import Cell, folded, text_of
from islands.formats.problems import Problems
from islands.formats.tables.orders.durations import NOT_ABLE
from islands.shop.errors import InputError

_YES = re.compile(r"x|×|y|yes|true|t|ja|j|wahr|ok|是|会|[✓✔√☑●•*]|[1-9]")  # Or a level of skill.
_NO = {*NOT_ABLE, "0", "no", "n", "f", "nein", "否", "false", "falsch", "off", "☐", "✗", "✘"}


def yes_or_no(cell: Cell, column: str) -> bool:
    if not (_YES.fullmatch(text := folded(cell)) or text in _NO):
        raise InputError(f"{column}: expected yes or no, got {text_of(cell)!r}")
    return text not in _NO


def is_ticked(cell: Cell, problems: Problems) -> bool:
    text = folded(cell)
    if _YES.fullmatch(text):
        return True
    if text not in _NO:
        problems.doubt(f"{text_of(cell)!r} is taken for a yes; write x, or clear the cell")
    return text not in _NO
