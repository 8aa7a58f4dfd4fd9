"""Another optimiser's fronts: a CSV file with a column for each objective."""

import csv
import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from islands.formats.sources.text import read_text
from islands.shop.errors import InputError

_ROLES = {
    "optimiser": ("optimiser", "optimizer", "algorithm", "method", "solver", "settings", "label"),
    "shop": ("shop", "instance", "problem"),
    "seed": ("seed", "run"),
}
_EFFORTS = {
    "seconds": ("seconds", "search_seconds", "time", "time_(s)", "runtime"),
    "evaluations": ("evaluations", "evals", "n_eval"),
}
_BEST = "best_known", "best", "bks", "upper_bound", "ub", "optimum"


class Key(NamedTuple):
    """Which run a row is of. A part that the file does not give is empty."""

    optimiser: str
    shop: str
    seed: str


class Fronts:
    def __init__(self, path: Path) -> None:
        self.path, text = path, read_text(path)
        first = text.lstrip().partition("\n")[0]
        self._separator = next((mark for mark in ";\t" if mark in first), ",")
        try:
            rows = list(enumerate(csv.reader(io.StringIO(text), delimiter=self._separator), 1))
        except csv.Error as error:
            raise InputError(f"{path}: expected a table: {error}") from None
        rows = [(n, [cell.strip() for cell in row]) for n, row in rows if "".join(row).strip()]
        has_header = bool(rows) and any(self._number(cell) is None for cell in rows[0][1])
        self._header = [_plain(cell) for cell in rows.pop(0)[1]] if has_header else []
        if not rows:
            raise InputError(f"{path}: expected a row for each schedule of a front, got none")
        self._width = len(self._header or rows[0][1])
        columns = [
            next((self._header.index(n) for n in names if n in self._header), None)
            for names in _ROLES.values()
        ]
        self.runs: dict[Key, list[tuple[int, list[str]]]] = {}
        for number, row in rows:
            if len(row) != self._width:
                raise InputError(
                    f"{path}, row {number}: expected {self._width} cells, got {len(row)}"
                )
            key = Key(*("" if column is None else row[column] for column in columns))
            self.runs.setdefault(key, []).append((number, row))

    def has(self, objectives: Sequence[str]) -> bool:
        """Without a header, the columns are the objectives in their order."""
        if not self._header:
            return self._width == len(objectives)
        return all(_plain(name) in self._header for name in objectives)

    def values(self, key: Key, objectives: Sequence[str]) -> list[list[float]]:
        columns = [
            self._header.index(_plain(n)) if self._header else i for i, n in enumerate(objectives)
        ]
        return [
            [
                self._value(row[column], number, name)
                for column, name in zip(columns, objectives, strict=True)
            ]
            for number, row in self.runs[key]
        ]

    def efforts(self, key: Key, effort: str) -> list[float]:
        """The `seconds` or the `evaluations` of each row; NaN where it gives none."""
        column = next((self._header.index(n) for n in _EFFORTS[effort] if n in self._header), None)
        return [
            math.nan if column is None or not row[column] else self._value(row[column], n, effort)
            for n, row in self.runs[key]
        ]

    def best_known(self, key: Key, objectives: Sequence[str]) -> dict[str, float]:
        """From a column for each objective, or from one `best_known` for the first."""
        columns = {name: _plain(name) for name in objectives}
        columns[objectives[0]] = next(
            filter(self._header.__contains__, _BEST), _plain(objectives[0])
        )
        if not {*columns.values()} & {*self._header}:
            raise InputError(f"{self.path}: expected a column best_known, or {objectives[0]}")
        (number, row), *others = self.runs[key]
        for other, _ in others:
            raise InputError(f"{self.path}, row {other}: row {number} has {key.shop} already")
        cells = {n: row[self._header.index(h)] for n, h in columns.items() if h in self._header}
        return {name: self._value(cell, number, name) for name, cell in cells.items() if cell}

    def _value(self, cell: str, row: int, name: str) -> float:
        if (value := self._number(cell)) is None or not math.isfinite(value):
            raise InputError(f"{self.path}, row {row}: {name}: expected a number, got {cell!r}")
        return value

    def _number(self, cell: str) -> float | None:
        try:
            return float(cell.replace(",", ".") if self._separator == ";" else cell)
        except ValueError:
            return None


def _plain(header: str) -> str:
    return header.casefold().replace(" ", "_")
