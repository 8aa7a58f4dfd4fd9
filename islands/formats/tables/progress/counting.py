"""Which rows of clockings count as work, for progress, for a review and for learning alike."""

import re
from functools import lru_cache

from islands.formats.cells.flags import yes_or_no
from islands.formats.cells.values import Cell, folded, text_of
from islands.formats.tables.table import Table

_OF_PARENT = "job", "part", "operation", "label", "machine", "group", "quantity", "status"
_AT_WORK = re.compile(r"|(fully)?productive\w*|performance|reducedspeed|setup\w*|produktiv\w*|生产")


def fill_child_rows(table: Table) -> None:
    """Some systems name the job and the step only in the first of a step's rows."""
    naming = [*table.candidates("job", "part"), *table.candidates("operation", "label")]
    shared = [i for i, header in enumerate(table.headers) if header.field in _OF_PARENT]
    above: list[Cell] = []
    for _, cells in table.rows if naming else ():
        if above and cells[naming[0]] == "" and all(cells[i] == "" for i in naming):
            for i in (i for i in shared if cells[i] == ""):
                cells[i] = above[i]
        above = cells


@lru_cache(1024)
def why_no_work(reversal: Cell, loss: Cell) -> str:
    """From the columns reversed and loss reason. Empty if the row is work."""
    if yes_or_no(reversal, "reversed"):
        return "ignored, as it is reversed"
    return "" if _AT_WORK.fullmatch(folded(loss)) else f"is no work, but {text_of(loss)}"
