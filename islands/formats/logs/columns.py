"""Finding a log's table in a sheet, by our usual headers or those of process mining."""

import re

from islands.formats.cells.headers import Header, Vocabulary
from islands.formats.cells.values import Cell, folded, text_of
from islands.formats.sources.sheets import Sheet
from islands.formats.tables.progress.clockings import STARTS
from islands.formats.tables.progress.counting import fill_child_rows
from islands.formats.tables.table import Table

_TITLES = 20  # Rows that may stand above the headers.
_WORDS = {
    "job": "case caseid caseconceptname casename trace traceid",
    "operation": "conceptname activityname event eventname",
    "machine": "orgresource",
    "part": "partdesc partdescription partname",
    "quantity": "workorderqty workorderquantity",
    "start": "starttimestamp timestampstart startedat",
    "end": "completetimestamp endtimestamp timestampend complete completed endedat",
    "stamp": "timestamp timetimestamp eventtime",
    "transition": "lifecycletransition lifecycle transition eventtype",
}
_FIELDS = {word: field for field, words in _WORDS.items() for word in words.split()}
_LESS_CLEAR = 99


def log_table(sheet: Sheet, vocabulary: Vocabulary) -> Table | None:
    for number, cells in enumerate(sheet.rows[:_TITLES], 1):
        table = Table(sheet, "log", number, [_header(cell, vocabulary) for cell in cells])
        needed = ("job",), ("operation", "label"), (*STARTS, "stamp")
        if all(table.candidates(*fields) for fields in needed):
            rows = enumerate(sheet.rows[number:], number + 1)
            table.rows = [(n, row) for n, row in rows if row != cells and row.count("") < len(row)]
            for _, row in table.rows:
                row += [""] * (len(cells) - len(row))
            fill_child_rows(table)
            return table
    return None


def _header(cell: Cell, vocabulary: Vocabulary) -> Header:
    header, key = vocabulary.header(cell), re.sub(r"[\W_]", "", folded(cell))
    if (header.field and header.field != "remark") or header.rank < 0:
        return header
    if key in _FIELDS:
        return Header(text_of(cell), _FIELDS[key], rank=_LESS_CLEAR)
    own = re.sub(r"(?i)^\(?case[:)]\s*", "", text_of(cell))
    return header if own == text_of(cell) else _header(own, vocabulary)._replace(text=text_of(cell))
