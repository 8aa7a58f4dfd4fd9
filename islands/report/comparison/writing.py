"""Tables as plain text and as LaTeX."""

import re
import textwrap
from collections.abc import Iterable

from rich.cells import cell_len

from islands.report.comparison.tables import Table

_ESCAPES = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    # At the start of a row these would belong to the end of the last.
    **{sign: f"{{{sign}}}" for sign in "[*"},
}
_ROWS_ON_A_PAGE = 40


def as_text(tables: Iterable[Table]) -> str:
    return "\n".join(map(_text, tables))


def as_latex(tables: Iterable[Table]) -> str:
    """To be `\\input`. It needs no package."""
    return "\n".join(
        _latex(table._replace(rows=table.rows[first : first + _ROWS_ON_A_PAGE]))
        for table in tables
        for first in range(0, len(table.rows), _ROWS_ON_A_PAGE)
    )


def _text(table: Table) -> str:
    widths = [max(map(cell_len, column)) for column in zip(table.header, *table.rows, strict=True)]
    lines = textwrap.wrap(f"{table.heading}. {table.note}", 100)
    for row in (table.header, ["-" * width for width in widths], *table.rows):
        pads = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        cells = (
            cell + pad if i < table.labels else pad + cell
            for i, (cell, pad) in enumerate(zip(row, pads, strict=True))
        )
        lines.append(f"  {'  '.join(cells)}".rstrip())
    return "\n".join(lines) + "\n"


def _latex(table: Table) -> str:
    header, *rows = (" & ".join(map(_escaped, row)) + r" \\" for row in (table.header, *table.rows))
    columns = "l" * table.labels + "r" * (len(table.header) - table.labels)
    return "\n".join(
        [
            r"\begin{table}[htbp]",
            r"\centering\scriptsize\setlength{\tabcolsep}{3pt}",
            rf"\caption{{{_escaped(f'{table.heading}. {table.note}')}}}",
            rf"\begin{{tabular}}{{{columns}}}",
            *(r"\hline", header, r"\hline", *rows, r"\hline"),
            r"\end{tabular}",
            "\\end{table}\n",
        ]
    )


def _escaped(text: str) -> str:
    return re.sub(r"\s+", " ", text).translate(str.maketrans(_ESCAPES))
