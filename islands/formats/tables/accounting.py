"""Nothing that we were given passes in silence.

A reader of a table takes the columns that it knows, and need not think of the others. Here each
sheet and column that none took gets a note if it cannot change the plan, and otherwise a warning.
What has two readings is an error.
"""

import re
from collections.abc import Sequence

from islands.formats.cells.basis import PIECE, RATE, counts_pieces, in_words
from islands.formats.cells.dates import is_date_pattern, looks_like_date, zone_in
from islands.formats.cells.fields import FIELDS, LENGTHS, MOMENTS
from islands.formats.cells.units import time_unit
from islands.formats.cells.values import folded
from islands.formats.problems import Problems
from islands.formats.sources.sheets import Sheet
from islands.formats.tables.kinds import names_a_table
from islands.formats.tables.orders.durations import lists_components
from islands.formats.tables.orders.keys import told_apart
from islands.formats.tables.table import Table

_DESCRIPTIVE = {"remark", "label", "name", "job", "part", "size"}
_HARMLESS = {
    "jobs": {"cost", "cost_rate", "cost_unit", "time_unit", "group"},
    "operators": {"group"},
    "stock": {"cost", "cost_per_piece", "cost_rate", "cost_unit", "group"},
    "holidays": {"day"},
    "findings": {"date", "operator"},
    "downtime": {"group"},
    "progress": {
        "time",
        "batch_size",
        "group",
        "time_unit",
        "due",
        "promised",
        "ordered",
        "operator",
        "choice",
        "route",
        "crew",
        "unbroken",
    },
}
_SAYS_NO_MORE = re.compile(
    r"optional|required|actual|real|local(time)?|date|(date)?(and)?time|timestamp|iso(8601)?|24h"
    r"|timelogs|operations|ist|datum|uhrzeit|日期|实际"
)
_HOW_TO_JOIN = "give the orders that column too, "
_MOST_SHOWN = 24  # Of a table's columns.


def account_for(sheets: Sequence[Sheet], tables: Sequence[Table], problems: Problems) -> None:
    """`tables` are all that were found in the sheets."""
    with_tables = set()
    for table in tables:
        with_tables.add(id(table.sheet))
        for row, _ in table.totals:
            problems.note(table.place(row), "ignored, as a total")
        if table.kind == "shifts" and not any(t.rows for t in tables if t.kind == "shifts"):
            problems.warn(
                table.place(),
                "has no shifts, so the shop works round the clock; add some, or delete it",
            )
        elif table.used:
            _account_for_columns(table, problems)
            if table.sheet.is_hidden:
                problems.note(table.sheet.place, "is hidden, and used like any other")
        elif not table.rows:
            problems.note(table.place(), "ignored, as a header without rows")
        else:
            remedy = "give it with progress=, or " * (table.kind == "progress")
            problems.warn(
                table.place(),
                f"this table of {table.kind} is not used; {remedy}{_to_ignore(table.sheet.name)}",
            )
    for sheet in (sheet for sheet in sheets if id(sheet) not in with_tables):
        widths = [len({folded(cell) for cell in row} - {""}) for row in sheet.rows]
        is_prose = sum(width > 1 for width in widths) < 2 or all(
            len(str(row[0]).split()) > 2 for row in sheet.rows[1:] if row and row[0] != ""
        )
        has_figures = any(folded(row[0])[:1].isdigit() for row in sheet.rows if len(row) == 1)
        if not any(widths) and names_a_table(sheet.name):
            problems.warn(
                sheet.place, "is empty, as after a failed export; give it its headers, or delete it"
            )
        elif is_prose and not has_figures:
            problems.note(sheet.place, "ignored, as it holds no table")
        else:
            problems.warn(
                sheet.place,
                "is not used, as its headers are of no table that we know; name them with "
                f"columns.FIELD=HEADER, or {_to_ignore(sheet.name)}",
            )
    problems.raise_any()


def _account_for_columns(table: Table, problems: Problems) -> None:
    def meaning(column: int) -> str:
        title, use = table.title(column), table.used[column]
        return title if folded(title) == folded(use) else f"{title} = {use}"

    columns = [meaning(column) for column in sorted(table.used)]
    shown = ", ".join(columns[:_MOST_SHOWN]) + ", …" * (len(columns) > _MOST_SHOWN)
    rows = f"{len(table.rows):,} row{'s' * (len(table.rows) != 1)}"
    problems.understood.append(f"{table.sheet.place}: {rows} of {table.kind} ({shown})")
    for column in table.used:
        if part := _not_understood(table, column):
            problems.add(
                table.place(),
                f"{part!r} in the header {table.title(column)!r} is not understood; convert the "
                "column, and take that out of its header",
            )
    harmless = []
    for column in table.unused():
        header, title = table.headers[column], table.title(column)
        is_harmless = _is_harmless(table, column)
        if (is_harmless or not header.field) and (rows_apart := told_apart(table, column)):
            problems.add(
                table.places(rows_apart),
                f"these rows differ in {title!r}, and may not belong together; keep those of one, "
                f"{_HOW_TO_JOIN * (table.kind == 'operations')}or {_to_ignore(title)}",
            )
        elif is_harmless:
            harmless.append(title)
        elif not header.text:
            problems.warn(table.place(), f"{title} is not used; give it a header, or clear it")
        else:
            cause = f"has no use in this table of {table.kind}" if header.field else "is not known"
            problems.warn(
                table.place(),
                f"the column {title!r} {cause}, and may matter; say what it is with "
                f"columns.FIELD={_as_word(title)}, or {_to_ignore(title)}",
            )
    if harmless:
        problems.note(table.sheet.place, f"ignored {', '.join(harmless)}")


def _not_understood(table: Table, column: int) -> str:
    """What the header of a used column says beside its name, if no reader looks at that."""
    header, use = table.headers[column], table.used[column]
    if header.field in (*LENGTHS, "break") and use not in ("machine", "from", "to"):
        if header.basis.kind in (PIECE, RATE) and table.kind != "operations":
            return in_words(header.basis).strip()
        is_counted = use == "remaining" and counts_pieces(header.unit)
        is_known = time_unit(header.unit) or lists_components(header.unit) or is_counted
    elif header.field in {*MOMENTS, "from", "to"} and table.kind != "setups":
        is_stamped = any(looks_like_date(cells[column]) for _, cells in table.rows[:20])
        is_zone = zone_in(header.unit) and (is_stamped or table.kind != "shifts")
        is_known = time_unit(header.unit) or is_date_pattern(header.unit) or bool(is_zone)
    else:
        return ""
    is_repeated = (
        folded(header.unit) in FIELDS[header.field].headers.split()
    )  # In another language.
    return (
        ""
        if is_known or is_repeated or _SAYS_NO_MORE.fullmatch(folded(header.unit))
        else header.unit
    )


def _is_harmless(table: Table, column: int) -> bool:
    if table.headers[column].field in {*_DESCRIPTIVE, *_HARMLESS.get(table.kind, ())}:
        return True
    cells = [folded(row[column]) for _, row in table.rows]
    is_index = column == 0 and any(
        cells == [str(number + first) for number in range(len(cells))] for first in (0, 1)
    )
    is_copy = any(
        table.headers[other] == table.headers[column]
        and all(row[column] == row[other] for _, row in table.rows)
        for other in table.used
    )
    return is_copy or (is_index and not table.headers[column].field)


def _to_ignore(name: str) -> str:
    return f"leave it aside with read.ignore={_as_word(name)}"


def _as_word(text: str) -> str:
    return text if text.replace("_", "").isalnum() else f'"{text}"'
