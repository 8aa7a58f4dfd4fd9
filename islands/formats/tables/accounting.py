"""Nothing that we were given passes in silence.

A reader of a table takes the columns that it knows, and need not think of the others. Here each
sheet and column that none took gets a note if it cannot change the plan, and otherwise a warning.
"""

from collections.abc import Iterable, Sequence

from islands.formats.cells import folded
from islands.formats.problems import Problems
from islands.formats.sources.sheets import Sheet
from islands.formats.tables.kinds import names_a_table
from islands.formats.tables.table import Table

_DESCRIPTIVE = {"remark", "label", "name", "job", "part"}
_HARMLESS = {
    "jobs": {"cost", "cost_rate", "cost_unit", "time_unit", "group"},
    "operators": {"group"},
    "holidays": {"day"},
    "shifts": {"time"},
    "downtime": {"group"},
    "progress": {"time", "group", "time_unit", "due", "operator", "choice", "route"},
}
_MOST_SHOWN = 24  # Of a table's columns.


def account_for(sheets: Sequence[Sheet], tables: Iterable[Table], problems: Problems) -> None:
    """`tables` are all that were found in the sheets."""
    with_tables = set()
    for table in tables:
        with_tables.add(id(table.sheet))
        if table.used:
            _account_for_columns(table, problems)
            _account_for_hidden(table, problems)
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


def _account_for_columns(table: Table, problems: Problems) -> None:
    def meaning(column: int) -> str:
        title, use = table.title(column), table.used[column]
        return title if folded(title) == folded(use) else f"{title} = {use}"

    columns = [meaning(column) for column in sorted(table.used)]
    shown = ", ".join(columns[:_MOST_SHOWN]) + ", …" * (len(columns) > _MOST_SHOWN)
    rows = f"{len(table.rows):,} row{'s' * (len(table.rows) != 1)}"
    problems.understood.append(f"{table.sheet.place}: {rows} of {table.kind} ({shown})")
    harmless = []
    for column in table.unused():
        header, title = table.headers[column], table.title(column)
        if _is_harmless(table, column):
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


def _account_for_hidden(table: Table, problems: Problems) -> None:
    sheet = table.sheet
    if sheet.is_hidden:
        problems.warn(
            sheet.place, f"is hidden, and used all the same; show it, or {_to_ignore(sheet.name)}"
        )
    if rows := [number for number, _ in table.rows if number in sheet.hidden_rows]:
        problems.warn(table.places(rows), "hidden, and used all the same; show or delete the rows")


def _to_ignore(name: str) -> str:
    return f"leave it aside with read.ignore={_as_word(name)}"


def _as_word(text: str) -> str:
    return text if text.replace("_", "").isalnum() else f'"{text}"'
