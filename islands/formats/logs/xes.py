"""An event log in XES, as a sheet with a row for each event."""

import gzip
import zlib
from io import BufferedIOBase
from pathlib import Path
from xml.parsers import expat

from islands.formats.cells.values import Cell
from islands.formats.sources.sheets import MOST_CELLS, MOST_ROWS, Sheet
from islands.formats.sources.text import LARGEST_UNPACKED
from islands.shop.errors import InputError

_MOST_TAGS, _MOST_KEYS, _DEEPEST = 10_000_000, 1_000, 100
_CHUNK = 2**20  # In bytes. No tag is longer.


def is_xes(path: Path) -> bool:
    return path.name.lower().endswith((".xes", ".xes.gz"))


def xes_sheet(path: Path) -> Sheet:
    """A trace's attributes get `case:` before their keys, as in the CSV of process mining."""
    events, parser = _Events(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = events.open, events.close
    parser.EntityDeclHandler = _refuse
    try:
        with (gzip.open if path.suffix.lower() == ".gz" else open)(path, "rb") as file:
            _check_size(file)
            file.seek(0)
            while chunk := file.read(_CHUNK):
                parser.Parse(chunk)
            parser.Parse(b"", True)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}"
        ) from None
    except (expat.ExpatError, InputError, LookupError, ValueError) as error:
        raise InputError(f"{path}: expected XES, {error}") from None
    for row in events.rows:
        row += [""] * (len(events.columns) - len(row))
    return Sheet(str(path), path.stem, [[*events.columns], *events.rows])


def _check_size(file: BufferedIOBase) -> None:
    """Counting is a hundred times as fast as parsing."""
    size = tags = 0
    while chunk := file.read(_CHUNK):
        size, tags = size + len(chunk), tags + (own := chunk.count(b"<"))
        if size > LARGEST_UNPACKED or tags > _MOST_TAGS:
            raise InputError(
                f"of at most {LARGEST_UNPACKED >> 20} MB when unpacked, and {_MOST_TAGS:,} tags"
            )
        if not own and len(chunk) == _CHUNK:
            raise InputError(f"with no tag or text of over {_CHUNK >> 20} MB")


def _refuse(name: str, *_: object) -> None:
    raise InputError(f"which defines no entities; got {name}")


class _Events:
    def __init__(self) -> None:
        self.columns: dict[str, int] = {}
        self.rows: list[list[Cell]] = []
        self._path: list[str] = []
        self._of_trace: dict[str, str] = {}
        self._first = 0
        self._texts: dict[str, str] = {}  # So that a name is kept once.

    def open(self, tag: str, attributes: dict[str, str]) -> None:
        tag, parent = tag.rpartition(":")[2], self._path[-1] if self._path else ""
        self._path.append(tag)
        if len(self._path) > _DEEPEST:
            raise InputError(f"nested at most {_DEEPEST} deep")
        if parent == "event" and "key" in attributes:
            self._put(self.rows[-1], attributes["key"], attributes.get("value", ""))
        elif tag == "event":
            self._check_extent()
            self.rows.append([""] * len(self.columns))
        elif tag == "trace":
            self._of_trace, self._first = {}, len(self.rows)
        elif parent == "trace" and "key" in attributes:
            self._of_trace[f"case:{attributes['key']}"] = attributes.get("value", "")

    def close(self, _: str) -> None:
        if self._path.pop() == "trace":
            for row in self.rows[self._first :]:
                for key, value in self._of_trace.items():
                    self._put(row, key, value)
            self._first = len(self.rows)

    def _put(self, row: list[Cell], key: str, value: str) -> None:
        column = self.columns.setdefault(key, len(self.columns))
        if column >= len(row):
            self._check_extent()
            row += [""] * (column + 1 - len(row))
        row[column] = self._texts.setdefault(value, value)

    def _check_extent(self) -> None:
        events, keys = len(self.rows), len(self.columns)
        if events >= MOST_ROWS or keys > _MOST_KEYS or events * keys > MOST_CELLS:
            raise InputError(
                f"with at most {MOST_ROWS:,} events, {_MOST_KEYS:,} keys, and {MOST_CELLS:,} "
                "events times keys"
            )
