"""Writing files whole or not at all, and tables in which text stays text."""

import csv
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from islands.shop.errors import RunError

DRAFTS = ".islands-drafts-"  # A folder of files that are yet to move to the one above it.
# A spreadsheet would run a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        shown = Path(*(part for part in path.parts if not part.startswith(DRAFTS)))
        raise RunError(f"{shown}: cannot be written: {error.strerror or error}") from None


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write beside the path, and move the file there only once it is whole and on disk."""
    draft = path.with_name(f".{path.name}.part")
    with writing_to(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    text = buffer.getvalue()
    with replacing(path) as file:
        # Excel needs the mark to see UTF-8; other programs are happier without it.
        file.write(text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def number_text(number: float) -> str:
    """The shortest text that reads back as this number."""
    return repr(float(number) or 0.0).removesuffix(".0")  # Caches cannot tell -0 from 0.


def unguarded(cell: str) -> str:
    """A CSV cell without stray spaces, or the apostrophe that keeps it from being a formula."""
    text = cell.strip()
    return text[1:] if text[:1] == "'" and text.lstrip("'").startswith(_FORMULA_STARTS) else text


def _cell(value: object) -> object:
    if isinstance(value, float):
        return number_text(value)
    if isinstance(value, str) and value.lstrip("'").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
