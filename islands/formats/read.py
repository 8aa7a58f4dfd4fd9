"""The one reader, which serves every command and the API."""

import gc
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from datetime import date
from pathlib import Path
from typing import Any, Self

from islands.formats.benchmarks.text import looks_like_benchmark, parse_benchmark
from islands.formats.cells.dates import Dates
from islands.formats.cells.headers import Vocabulary
from islands.formats.cells.moments import Moments
from islands.formats.cells.values import Numbers
from islands.formats.logs.reading import read_log
from islands.formats.logs.xes import is_xes, xes_sheet
from islands.formats.options import ReadOptions
from islands.formats.problems import Problems, raise_all
from islands.formats.runs.folder import SHOP
from islands.formats.shop_json import parse_json, shop_from_data
from islands.formats.sources.sheets import Sheet, as_cell, delimited_sheet, python_sheet
from islands.formats.sources.text import decode, read_bytes
from islands.formats.sources.workbooks import is_workbook, workbook_sheets
from islands.formats.tables.accounting import account_for
from islands.formats.tables.assembly import Assembly, tables_in
from islands.formats.tables.orders.operations import NEEDS_PROGRESS
from islands.formats.tables.progress.clockings import STARTS, is_our_schedule
from islands.formats.tables.progress.findings import read_findings
from islands.formats.tables.progress.progress import read_progress, with_finished_orders
from islands.formats.tables.records import from_start
from islands.formats.tables.rows import shop_tables
from islands.formats.tables.scenario import Scenario
from islands.formats.tables.schedule import Entry, read_schedule
from islands.formats.tables.table import Table, find_tables
from islands.learning.log import Log
from islands.shop.errors import InputError, ShopWarning, check_choice, warn_all
from islands.shop.model.copies import (
    in_state,
    with_book,
    with_name,
    with_reading,
    with_spread,
    with_warnings,
)
from islands.shop.model.limits import check_within
from islands.shop.model.shop import Shop

_TABLE_FILES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_OTHER_DATA = (".xlsb", ".numbers", ".parquet", ".xml", ".json", ".dat", ".fods")


def read_shop(
    source: str | os.PathLike[str] | Any,
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    start: str | date | None = None,
    time_zone: str | None = None,
    dates: str | None = None,
    times: str | None = None,
    priority: str | None = None,
    spread: Iterable[float] | None = None,
    ignore: Iterable[str] | None = None,
    open_status: Iterable[str] | None = None,
    closed_status: Iterable[str] | None = None,
    strict: bool = False,
    scenario: str | os.PathLike[str] | Any = None,
    replanning: bool = False,
) -> Shop:
    """Read a shop from files, rows or data frames.

    Parameters
    ----------
    source
        A folder of tables, a workbook, an operations table, benchmark text or our JSON. Or the
        operations as a data frame or as rows; or a mapping of names to several such tables. Or
        ``"example:overhauls"``, a week of engine overhauls that comes with islands.
    columns
        Your header for any field that is not recognised, such as ``{"job": "Auftrag"}``.
    encoding
        Of text files, where the guess is wrong.
    decimal
        ``"point"`` or ``"comma"``, where the numbers do not settle it.
    start
        The date and time at which the plan starts, if no table gives it.
    time_zone
        Such as ``"Europe/Berlin"``, if no table gives it.
    dates
        ``"dmy"`` or ``"mdy"``, for dates such as 03/04/2026.
    times
        ``"per_piece"`` or ``"total"``, where a time stands beside a quantity.
    priority
        ``"low_first"`` or ``"high_first"``: which numbers are urgent.
    spread
        Two factors (a, c). Each certain time t then stands for (a t, t, c t). That is a guess;
        `learn` measures the spread from a log.
    ignore
        The headers, sheets and files to leave aside.
    open_status, closed_status
        Your own words for work that is to be done, and for work that is not. Of a machine, they
        say that it is in service, and that it is not.
    strict
        Whether a warning is an error.
    scenario
        Tables to lay over the shop's, in any form that `source` takes. A row replaces the columns
        that it gives in the row with the same key, or else is added.
    replanning
        The shop is to be planned again, so a pin that cannot be met is no error.

    Warns
    -----
    ShopWarning
        For whatever may make the plan wrong. The shop keeps them in its ``warnings``.

    Raises
    ------
    InputError
        With every problem found, by sheet, row and name.

    Examples
    --------
    >>> read_shop([{"job": "Pump", "operation": "Strip", "machine": "B1, B2", "time": "20-30 min"}])
    Shop(1 jobs, 2 machines, 1 operations)
    """
    guesses = {"encoding": encoding, "decimal": decimal, "start": start, "dates": dates}
    meanings = {"times": times, "priority": priority, "spread": spread, "ignore": ignore}
    words = {"open_status": open_status, "closed_status": closed_status}
    reader = Reader(columns, **guesses, **meanings, **words, time_zone=time_zone, strict=strict)
    shop = reader.read(source, scenario, replanning=replanning)
    reader.announce(shop.warnings)
    return shop


def paper_shop() -> Shop:
    """The shop of Guo et al. (2020), Tables 2 and 3: 10 jobs, 8 machines, 35 operations.

    Examples
    --------
    >>> paper_shop()
    Shop(10 jobs, 8 machines, 35 operations)
    """
    return read_shop(PAPER)


_EXAMPLES = Path(__file__).with_name("examples")
PAPER = _EXAMPLES / "paper"
EXAMPLE = "example:"


def _example(name: str) -> Path | None:
    if not name.startswith(EXAMPLE) or os.path.exists(name):  # noqa: PTH110 - it never raises.
        return None
    check_choice("example", name, [f"{EXAMPLE}{path.name}" for path in sorted(_EXAMPLES.iterdir())])
    return _EXAMPLES / name.removeprefix(EXAMPLE)


def _name_of(source: Any) -> str:
    if not isinstance(source, str | os.PathLike):
        return ""
    path = Path(os.fspath(source).removeprefix(EXAMPLE)).resolve()
    name = path.parent.name if path.name == SHOP else path.name if path.is_dir() else path.stem
    return name.encode(errors="replace").decode()


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Looking for cycles among the rows of a large table would take a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Reader:
    def __init__(self, columns: Mapping[str, str] | None = None, **options: Any) -> None:
        self._columns, self._options = columns, ReadOptions(**options)
        self._vocabulary = Vocabulary(columns or {}, self._options.ignored, self._options.statuses)
        self._problems = Problems()
        self._dates = Dates(self._options.dates)

    @classmethod
    def with_settings(cls, reading: Mapping[str, Any]) -> Self:
        """By keys such as read.spread and columns.job. None stands for one that is not set."""
        groups: dict[str, dict[str, Any]] = {"read": {}, "columns": {}}
        known = [*(f"read.{field.name}" for field in fields(ReadOptions)), "columns.FIELD"]
        for key, value in reading.items():
            group, _, name = key.partition(".")
            check_choice("setting", "columns.FIELD" if group == "columns" else key, known)
            groups[group] |= {} if value is None else {name: value}
        return cls(groups["columns"], **groups["read"])

    @classmethod
    def for_progress(cls, reading: Mapping[str, Any]) -> Self:
        """In Python, `strict` holds only for the call that it is given to."""
        return cls.with_settings({**reading, "read.strict": None})

    @property
    def reading(self) -> dict[str, Any]:
        """The settings that it was given, by those keys."""
        groups = {"read": self._options.given, "columns": self._columns or {}}
        return {f"{group}.{k}": value for group, own in groups.items() for k, value in own.items()}

    @property
    def understood(self) -> list[str]:
        return self._problems.understood

    @property
    def notes(self) -> list[str]:
        return self._problems.notes

    def read(self, source: Any, scenario: Any = None, *, replanning: bool = False) -> Shop:
        """The shop holds its warnings; `announce` gives them out."""
        with _collector_paused(), warnings.catch_warnings(action="ignore", category=ShopWarning):
            shop = self._shop(source, scenario)
        if not (replanning or shop.state.is_replanned):
            raise_all(self._problems.unless_begun)
        names = shop._name or _name_of(source), _name_of(scenario)
        shop = with_name(shop, " with ".join(filter(None, names)))
        shop = with_reading(shop, {**shop._reading, **self.reading})
        if factors := self._options.factors:
            shop = with_spread(shop, *factors)
        return with_warnings(shop, self._problems.take_warnings())

    def announce(self, doubts: Sequence[str]) -> None:
        if self._options.is_strict:
            raise_all([f"{doubt} (an error under read.strict)" for doubt in doubts])
        warn_all(doubts)

    def read_state(
        self,
        shop: Shop,
        progress: Any,
        now: object,
        earlier: Shop | None,
        has_newer_orders: bool = False,
    ) -> Shop:
        """The shop at the time `now`, with the progress that a file or Python rows give."""
        problems, sheets = self._problems, self._sheets(progress, "progress")
        found = [t for sheet in sheets for t in find_tables(sheet, self._vocabulary, problems)]
        tables = [
            t for t in found if t.kind in ("progress", "operations") and t.candidates(*STARTS)
        ]
        if progress is not None and not tables:
            place = sheets[0].place if sheets else progress
            raise InputError(
                f"{place}: expected the columns job, operation, machine, start and end"
            )
        moments = self._moments(shop, sheets, tables)
        time = None
        if now is not None:
            with problems.at("now"):
                time = from_start(moments.read(as_cell(now)))
                assert time is not None
                check_within("it", time, moments.horizon)
            problems.raise_any()
        shop = read_progress(shop, tables, time, earlier, moments, problems, has_newer_orders)
        if earlier:
            again = [
                t for sheet in sheets for t in find_tables(sheet, self._vocabulary, Problems())
            ]
            own = [
                new for new, old in zip(again, found, strict=True) if any(old is t for t in tables)
            ]
            shop = with_finished_orders(shop, own, earlier, moments)
        if not any(map(is_our_schedule, tables)):
            account_for(sheets, found, problems)
        return with_warnings(shop, problems.take_warnings(), (NEEDS_PROGRESS,) * bool(tables))

    def read_findings(self, shop: Shop, source: Any) -> Shop:
        """From a file or Python rows."""
        problems, sheets = self._problems, self._sheets(source, "findings")
        found = [t for sheet in sheets for t in find_tables(sheet, self._vocabulary, problems)]
        if not (tables := [table for table in found if table.kind == "findings"]):
            raise InputError(
                f"{sheets[0].place if sheets else source}: expected the columns order, choice and "
                "route, or order, operation and needed"
            )
        shop = read_findings(shop, tables, problems)
        account_for([table.sheet for table in tables], tables, problems)
        return with_warnings(shop, problems.take_warnings())

    def read_schedule(self, shop: Shop, source: Any) -> dict[Entry, float | None]:
        """Of a workbook, the first table that is one. `read_state` gives out the warnings."""
        sheets = self._sheets(source, "rows")
        for table in [
            t for sheet in sheets for t in find_tables(sheet, self._vocabulary, self._problems)
        ]:
            if all(
                table.candidates(*f.split())
                for f in ("job part", "operation label", "machine group")
            ):
                return read_schedule(
                    shop, table, self._moments(shop, sheets, [table]), self._problems
                )
        raise InputError(
            f"{sheets[0].place}: expected the columns job, operation, machine and planned_start"
        )

    def read_log(self, source: Any) -> Log:
        """Its warnings are given out."""
        with _collector_paused():
            path = Path(source) if isinstance(source, str | os.PathLike) else None
            if path and os.path.isdir(path):  # noqa: PTH112 - unlike Path's, it never raises.
                sheets = list(self._folder(path))
            else:
                sheets = [xes_sheet(path)] if path and is_xes(path) else self._sheets(source, "log")
            sheets = [sheet for sheet in sheets if not self._vocabulary.ignores(sheet.name)]
            log = read_log(
                sheets, str(path or "log"), self._vocabulary, self._options, self._problems
            )
            del sheets
        self.announce(self._problems.take_warnings())
        return log

    def _sheets(self, source: Any, name: str) -> list[Sheet]:
        if isinstance(source, str | os.PathLike):
            return self._file(Path(source))
        return [] if source is None else [python_sheet(source, name)]

    def _moments(self, shop: Shop, sheets: list[Sheet], tables: list[Table]) -> Moments:
        cells = [cell for table in tables for _, row in table.rows for cell in row]
        # We write points, whatever the shop's own files have.
        is_ours = any(is_our_schedule(t) and t.sheet.separator == "," for t in tables)
        mark = None if is_ours else self._options.mark
        numbers = Numbers(mark, lambda: cells, any(s.separator == ";" for s in sheets))
        if shop.calendar and shop.calendar.time_zone:
            self._dates.set_zone(shop.calendar.time_zone)
        return Moments(numbers, shop.units.time, shop.calendar, self._dates)

    def _file(self, path: Path) -> list[Sheet]:
        if is_workbook(data := read_bytes(path)):
            return workbook_sheets(data, str(path))
        return [delimited_sheet(self._text(data, path), str(path), path.stem, self._vocabulary)]

    def _shop(self, source: Any, scenario: Any) -> Shop:
        found, place = self._contents(source)
        if scenario is None:
            return found if isinstance(found, Shop) else self._assemble(found, place)
        if isinstance(found, list):
            base = Reader(self._columns, **vars(self._options))._shop(source, None)
            return self._assemble(found, place, self._scenario(scenario, base))
        sheets = [python_sheet(rows, name) for name, rows in shop_tables(found).items()]
        shop = self._assemble(sheets, place, self._scenario(scenario, found))
        return with_reading(in_state(with_book(shop, found._book), found.state), found._reading)

    def _scenario(self, source: Any, base: Shop) -> Scenario:
        sheets, place = self._contents(source)
        if isinstance(sheets, Shop):
            raise InputError(f"scenario: {place}: expected tables, got a whole shop")
        tables = []
        for sheet in (sheet for sheet in sheets if not self._vocabulary.ignores(sheet.name)):
            tables += (own := tables_in(sheet, self._vocabulary, self._problems))
            if any(map(any, sheet.rows)) and not any(table.rows for table in own):
                raise InputError(
                    f"scenario: {sheet.place}: expected headers as in one of the shop's tables, "
                    "such as machine and capacity, and rows below them"
                )
        if not tables:
            raise InputError(f"scenario: {place}: has no table")
        return Scenario(tables, base, self._problems)

    def _contents(self, source: Any) -> tuple[Shop | list[Sheet], str]:
        """With the place that messages name."""
        if isinstance(source, Mapping):
            return [python_sheet(table, str(name)) for name, table in source.items()], "tables"
        if not isinstance(source, str | os.PathLike):
            return [python_sheet(source, "rows")], "rows"
        path = _example(os.fspath(source)) or Path(source)
        if os.path.isfile(path / SHOP):  # noqa: PTH113 - unlike Path's, it never raises.
            path /= SHOP
        place = str(path)
        if os.path.isdir(path):  # noqa: PTH112
            return list(self._folder(path)), place
        data = read_bytes(path)
        if is_workbook(data):
            return workbook_sheets(data, place), place
        text = self._text(data, path)
        if text.lstrip().startswith("{"):
            try:
                return shop_from_data(parse_json(text)), place
            except InputError as error:
                raise InputError(f"{path}: {error}") from None
        if looks_like_benchmark(text) or path.suffix.lower() == ".fjs":
            return parse_benchmark(text, place), place
        return [delimited_sheet(text, place, path.stem, self._vocabulary)], place

    def _folder(self, folder: Path) -> Iterator[Sheet]:
        try:
            paths = sorted(p for p in folder.iterdir() if not p.name.startswith((".", "~$")))
        except OSError as error:
            raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
        for path in paths:
            if (
                path.is_dir()
                or self._vocabulary.ignores(path.stem)
                or self._vocabulary.ignores(path.name)
            ):
                self._problems.note(str(path), "ignored")
            elif path.suffix.lower() in _TABLE_FILES:
                yield from self._file(path)
            elif path.suffix.lower() in _OTHER_DATA:
                self._problems.warn(
                    str(path),
                    "is not read; save it as CSV or xlsx, or leave it aside with "
                    f"read.ignore={path.name}",
                )
            else:
                self._problems.note(str(path), "ignored")

    def _text(self, data: bytes, path: Path) -> str:
        text, encoding = decode(data, str(path), self._options.encoding)
        if not encoding.startswith(("utf", "ascii")):
            self.understood.append(f"{path}: text in {encoding}")
        return text

    def _assemble(self, sheets: list[Sheet], place: str, scenario: Scenario | None = None) -> Shop:
        for sheet in (sheet for sheet in sheets if self._vocabulary.ignores(sheet.name)):
            self._problems.note(sheet.place, "ignored")
        sheets = [sheet for sheet in sheets if not self._vocabulary.ignores(sheet.name)]
        assembly = Assembly(place, self._options, self._dates, self._problems)
        return assembly.shop(sheets, self._vocabulary, scenario)
