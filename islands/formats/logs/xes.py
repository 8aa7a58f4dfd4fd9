"""An event log in XES, as a sheet with a row for each event."""

import gzip
import zlib
from pathlib import Path
from xml.parsers import expat

from islands.formats.cells import Cell
from islands.formats.sources.sheets import MOST_ROWS, Sheet
from islands.shop.errors import InputError


def is_xes(path: Path) -> bool:
    return path.name.lower().endswith((".xes", ".xes.gz"))


def xes_sheet(path: Path) -> Sheet:
    """A trace's attributes get `case:` before their keys, as in the CSV of process mining."""
    events, parser = _Events(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = events.open, events.close
    parser.EntityDeclHandler = _refuse
    try:
        with (gzip.open if path.suffix.lower() == ".gz" else open)(path, "rb") as file:
            parser.ParseFile(file)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}"
        ) from None
    except (expat.ExpatError, InputError, LookupError, ValueError) as error:
        raise InputError(f"{path}: expected XES, {error}") from None
    for row in events.rows:
        row += [""] * (len(events.columns) - len(row))
    return Sheet(str(path), path.stem, [[*events.columns], *events.rows])


def _refuse(name: str, *_: object) -> None:
    raise InputError(f"which defines no entities; got {name}")


class _Events:
    def __init__(self) -> None:
        self.columns: dict[str, int] = {}
        self.rows: list[list[Cell]] = []
        self._path: list[str] = []
        self._of_trace: list[tuple[str, str]] = []
        self._first = 0
        self._texts: dict[str, str] = {}  # So that a name is kept once.

    def open(self, tag: str, attributes: dict[str, str]) -> None:
        tag, parent = tag.rpartition(":")[2], self._path[-1] if self._path else ""
        self._path.append(tag)
        if parent == "event" and "key" in attributes:
            self._put(self.rows[-1], attributes["key"], attributes.get("value", ""))
        elif tag == "event":
            if len(self.rows) == MOST_ROWS:
                raise InputError(f"with at most {MOST_ROWS:,} events")
            self.rows.append([""] * len(self.columns))
        elif tag == "trace":
            self._of_trace, self._first = [], len(self.rows)
        elif parent == "trace" and "key" in attributes:
            self._of_trace.append((f"case:{attributes['key']}", attributes.get("value", "")))

    def close(self, _: str) -> None:
        if self._path.pop() == "trace":
            for row in self.rows[self._first :]:
                for key, value in self._of_trace:
                    self._put(row, key, value)

    def _put(self, row: list[Cell], key: str, value: str) -> None:
        column = self.columns.setdefault(key, len(self.columns))
        if column >= len(row):
            row += [""] * (column + 1 - len(row))
        row[column] = self._texts.setdefault(value, value)
