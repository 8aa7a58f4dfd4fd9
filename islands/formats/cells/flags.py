"""Cells that say yes or no."""

import re

from islands.formats.cells.amounts import is_nothing
from islands.formats.cells.values import Cell, folded, text_of
from islands.shop.errors import InputError

_YES = re.compile(r"x|×|y|yes|true|t|ja|j|wahr|ok|是|会|[✓✔√☑●•*]|[1-9]")  # Or a level of skill.
_NO = {"0", "no", "n", "f", "nein", "否", "off", "☐", "✗", "✘"}


def yes_or_no(cell: Cell, column: str) -> bool:
    is_no = is_nothing(cell) or folded(cell) in _NO
    if not (is_no or _YES.fullmatch(folded(cell))):
        raise InputError(f"{column}: expected yes or no, got {text_of(cell)!r}")
    return not is_no
