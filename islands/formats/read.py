"""The one reader, which serves every command and the API."""

import codecs
import gc
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from islands.formats.benchmark import looks_like_benchmark, parse_benchmark
from islands.formats.cells import Cell, Numbers, folded
from islands.formats.folder import SHOP
from islands.formats.headers import TRIANGLE, Vocabulary
from islands.formats.moments import DATE_ORDERS, Moments
from islands.formats.problems import Problems
from islands.formats.shop_json import parse_json, shop_from_data
from islands.formats.sources.sheets import Sheet, as_cell, delimited_sheet, python_sheet
from islands.formats.sources.text import decode, read_bytes
from islands.formats.sources.workbooks import is_workbook, workbook_sheets
from islands.formats.tables.calendar import read_calendar
from islands.formats.tables.downtime import read_downtime
from islands.formats.tables.jobs import with_dates
from islands.formats.tables.machines import Machines
from islands.formats.tables.operations import read_options
from islands.formats.tables.progress import read_progress
from islands.formats.tables.routes import check_machines_work, read_jobs
from islands.formats.tables.setups import read_setups
from islands.formats.tables.table import Table, find_tables
from islands.shop.errors import InputError, check_choice
from islands.shop.machine import RATES, Machine
from islands.shop.shop import Shop, calendar_for, never_on_shift
from islands.shop.state import ShopState

_TABLE_FILES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_MARKS = {"point": ".", "comma": ","}


class Reading(NamedTuple):
    shop: Shop
    understood: list[str]
    ignored: list[str]


def read_shop(
    source: str | os.PathLike[str] | Any,
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    start: str | date | None = None,
    dates: str | None = None,
) -> Shop:
    """Read a shop from files, rows or data frames.

    Parameters
    ----------
    source
        A folder of tables, a workbook, an operations table, benchmark text or our JSON. Or the
        operations as a data frame or as rows; or a mapping of names to several such tables.
    columns
        Your header for any field that is not recognised, such as ``{"job": "Auftrag"}``.
    encoding
        Of text files, where the guess is wrong.
    decimal
        ``"point"`` or ``"comma"``, where the numbers do not settle it.
    start
        The date and time at which the plan starts, if no table gives it.
    dates
        ``"dmy"`` or ``"mdy"``, for dates such as 03/04/2026.

    Raises
    ------
    InputError
        With every problem found, by sheet, row and name.

    Examples
    --------
    >>> read_shop([{"job": "Pump", "operation": "Strip", "machine": "B1, B2", "time": "20-30 min"}])
    Shop(1 jobs, 2 machines, 1 operations)
    """
    return Reader(columns, encoding, decimal, start, dates).read(source).shop


def paper_shop() -> Shop:
    """The shop of Guo et al. (2020), Tables 2 and 3: 10 jobs, 8 machines, 35 operations.

    Examples
    --------
    >>> paper_shop()
    Shop(10 jobs, 8 machines, 35 operations)
    """
    return read_shop(PAPER)


PAPER = Path(__file__).with_name("paper")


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
    def __init__(
        self,
        columns: Mapping[str, str] | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        start: str | date | None = None,
        dates: str | None = None,
    ) -> None:
        if dates is not None:
            check_choice("read.dates", dates, DATE_ORDERS)
        self._start, self._dates = start, dates
        if decimal is not None:
            check_choice("read.decimal", decimal, _MARKS)
        try:
            b" ".decode(codecs.lookup(encoding or "utf-8").name, "ignore")
        except (LookupError, TypeError):
            raise InputError(f"read.encoding: expected one such as gbk, got {encoding!r}") from None
        self._vocabulary = Vocabulary(columns or {})
        self._encoding, self._mark = encoding, _MARKS.get(decimal or "")
        self._problems = Problems()
        self._understood: list[str] = []

    def read(self, source: Any) -> Reading:
        with _collector_paused():
            shop = self._shop(source)
        return Reading(shop, self._understood, self._problems.notes)

    def read_state(self, shop: Shop, progress: Any, now: object) -> ShopState:
        """Read a progress table, from a file or from Python, and the time that it is now."""
        problems, sheets = self._problems, []
        if isinstance(progress, str | os.PathLike):
            sheets = self._file(Path(progress))
        elif progress is not None:
            sheets = [python_sheet(progress, "progress")]
        found = [t for sheet in sheets for t in find_tables(sheet, self._vocabulary, problems)]
        tables = [t for t in found if t.kind == "progress" and t.candidates("machine")]
        if progress is not None and not tables:
            place = sheets[0].place if sheets else progress
            raise InputError(
                f"{place}: expected the columns job, operation, machine, start and end"
            )
        cells = [cell for table in tables for _, row in table.rows for cell in row]
        numbers = Numbers(self._mark, lambda: cells, any(s.separator == ";" for s in sheets))
        moments, time = Moments(numbers, shop.units.time, shop.calendar, self._dates), None
        if now is not None:
            with problems.at("now"):
                time = max(0.0, moments.read(as_cell(now)))
            problems.raise_any()
        state = read_progress(shop, tables, time, moments, problems)
        problems.raise_any()
        return state

    def _file(self, path: Path) -> list[Sheet]:
        if is_workbook(data := read_bytes(path)):
            return workbook_sheets(data, str(path))
        return [delimited_sheet(self._text(data, path), str(path), path.stem, self._vocabulary)]

    def _shop(self, source: Any) -> Shop:
        if isinstance(source, Mapping):
            return self._assemble(
                [python_sheet(t, str(name)) for name, t in source.items()], "tables"
            )
        if not isinstance(source, str | os.PathLike):
            return self._assemble([python_sheet(source, "rows")], "rows")
        path = Path(source)
        if os.path.isfile(path / SHOP):  # noqa: PTH113 - unlike Path's, it never raises.
            path /= SHOP
        if os.path.isdir(path):  # noqa: PTH112
            return self._assemble(list(self._folder(path)), str(path))
        data = read_bytes(path)
        if is_workbook(data):
            return self._assemble(workbook_sheets(data, str(path)), str(path))
        text = self._text(data, path)
        if text.lstrip().startswith("{"):
            try:
                return shop_from_data(parse_json(text))
            except InputError as error:
                raise InputError(f"{path}: {error}") from None
        if looks_like_benchmark(text) or path.suffix.lower() == ".fjs":
            return parse_benchmark(text, str(path))
        return self._assemble(
            [delimited_sheet(text, str(path), path.stem, self._vocabulary)], str(path)
        )

    def _folder(self, folder: Path) -> Iterator[Sheet]:
        try:
            paths = sorted(p for p in folder.iterdir() if not p.name.startswith((".", "~$")))
        except OSError as error:
            raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
        for path in paths:
            if path.suffix.lower() not in _TABLE_FILES or path.is_dir():
                self._problems.note(str(path), "ignored")
            else:
                yield from self._file(path)

    def _text(self, data: bytes, path: Path) -> str:
        text, encoding = decode(data, str(path), self._encoding)
        if not encoding.startswith("utf"):
            self._understood.append(f"{path}: text in {encoding}")
        return text

    def _assemble(self, sheets: list[Sheet], place: str) -> Shop:
        problems, tables = self._problems, self._tables(sheets)
        if not tables["operations"] or not (operations := tables["operations"][0]).rows:
            problems.add(
                place,
                "expected benchmark text, or a table of operations with headers such as job, "
                "operation, machine and time, and with rows below them; name your own headers "
                "with columns.job=HEADER and so on",
            )
            problems.raise_any()
        every_table = [table for kind in tables.values() for table in kind]

        def numeric_cells() -> Iterator[Cell]:
            for table in every_table:
                for i, header in enumerate(table.headers):
                    if header.field in ("", "time", *TRIANGLE, *RATES):
                        yield from (cells[i] for _, cells in table.rows)

        numbers = Numbers(self._mark, numeric_cells, any(s.separator == ";" for s in sheets))
        known = Machines(next(iter(tables["machines"]), None), numbers, problems)
        try:
            options = read_options(operations, known, numbers, problems)
        except InputError as error:
            problems.add(*str(error).split(": ", 1))
            options = []
        jobs, time_unit = read_jobs(operations, options, problems)
        if not options:
            problems.raise_any()
        known.closed = True
        machines: list[Machine] = []
        with problems.at(place):
            machines, units = known.machines(time_unit)
        calendar = read_calendar(tables, self._start, self._dates, time_unit, known, problems)
        if not machines or (self._start and not calendar):
            problems.raise_any()
        calendar = calendar and calendar_for(calendar, machines)
        moments = Moments(numbers, time_unit, calendar, self._dates)
        jobs = with_dates(jobs, tables["jobs"], moments, problems)
        setups = read_setups(tables["setups"], jobs, known, moments, problems)
        downtime = read_downtime(tables["downtime"], known, moments, problems)
        off_shift = never_on_shift(calendar, machines) if calendar else []
        check_machines_work(operations, options, tables["shifts"], off_shift, known, problems)
        problems.raise_any()
        for table in every_table:
            self._describe(table)
        try:
            return Shop(
                jobs, machines, units=units, setups=setups, downtime=downtime, calendar=calendar
            )
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def _tables(self, sheets: list[Sheet]) -> dict[str, list[Table]]:
        """Of most kinds one table. Among several, a sheet that is named for the kind decides."""
        found: dict[str, list[Table]] = defaultdict(list)
        for sheet in sheets:
            tables = list(find_tables(sheet, self._vocabulary, self._problems))
            for table in tables:
                found[table.kind].append(table)
            if (
                not tables
                and folded(sheet.name) in ("machines", "设备")
                and any(map(any, sheet.rows))
            ):
                self._problems.add(
                    sheet.place,
                    "expected a header such as machine; name yours with columns.machine=HEADER",
                )
            elif not tables:
                self._problems.note(sheet.place, "ignored, with no table that we know")
        for kind, rivals in found.items():
            if kind in ("shifts", "holidays"):  # Overtime often has a table of its own.
                continue
            named = [table for table in rivals if folded(table.sheet.name) == kind] or rivals
            found[kind] = named[: kind != "progress"]
            for table in named[1:] if found[kind] else ():
                self._problems.add(
                    table.place(),
                    f"expected one table of {kind}, but {named[0].place()} begins another",
                )
            for table in rivals:
                if not found[kind] or table is not named[0]:
                    self._problems.note(table.sheet.place, f"ignored, as a table of {kind}")
        return found

    def _describe(self, table: Table) -> None:
        def meaning(column: int) -> str:
            field, title = table.headers[column].field, table.title(column)
            return title if not field or folded(title) == field else f"{title} = {field}"

        columns = ", ".join(map(meaning, sorted(table.used)[:12])) + ", …" * (len(table.used) > 12)
        self._understood.append(
            f"{table.sheet.place}: {len(table.rows):,} rows of {table.kind} ({columns})"
        )
        if unused := table.unused():
            self._problems.note(table.sheet.place, f"ignored {', '.join(map(table.title, unused))}")
