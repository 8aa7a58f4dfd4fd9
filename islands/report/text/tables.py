"""Plain tables as people read them, in the terminal and on a page."""

from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple

from rich import box
from rich.console import Console
from rich.table import Table

from islands.formats.writing import replacing
from islands.report.text.words import counted

_STYLE = "body { max-width: 960px } th, td { text-align: left; border-bottom: 1px solid #eee }"


class Section(NamedTuple):
    title: str
    header: Sequence[str]
    rows: list[tuple[bool, Sequence[str]]]  # With whether each stands out.


def show_sections(console: Console, sections: Iterable[Section], most: int) -> None:
    for title, header, rows in (section for section in sections if section.rows):
        more = f", the first {most} of {counted(len(rows), 'row')}" * (len(rows) > most)
        table = Table(*header, box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        for _, cells in rows[:most]:
            table.add_row(*cells)
        console.print(f"\n{title}{more}")
        console.print(table, soft_wrap=False)


def write_sections(
    path: Path, title: str, paragraphs: Iterable[str], sections: Iterable[Section], mark: str
) -> None:
    """`mark` is the class of the rows that stand out."""

    def cells(tag: str, texts: Iterable[str]) -> str:
        return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)

    style = (Path(__file__).parents[1] / "page/page.css").read_text("utf-8")
    lines = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<link rel="icon" href="data:,">{cells("title", [f"{title} · islands"])}',
        f"<style>{style}{_STYLE}</style>",
        cells("h1", [title]) + cells("p", paragraphs),
    ]
    for name, header, rows in (section for section in sections if section.rows):
        lines.append(f'{cells("h2", [name])}<div class="wide"><table>')
        lines.append(f"<thead><tr>{cells('th', header)}</thead><tbody>")
        lines += [f'<tr class="{mark * marked}">{cells("td", row)}' for marked, row in rows]
        lines.append("</tbody></table></div>")
    with replacing(path) as file:
        file.write("\n".join(lines).encode())
