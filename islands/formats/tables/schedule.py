"""A schedule from anywhere, in the form of `schedule.csv`, for a search to start from."""

from typing import NamedTuple

from islands.formats.cells.flags import yes_or_no
from islands.formats.cells.moments import Moments
from islands.formats.cells.values import crew_in, folded, text_of
from islands.formats.problems import Problems
from islands.formats.tables.progress.clockings import (
    STARTS,
    is_our_schedule,
    jobs_by_name,
    numbered_steps,
    step_column,
)
from islands.formats.tables.progress.matching import position_of
from islands.formats.tables.records import Record, columns_of
from islands.formats.tables.spelling import unformatted
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.model.operation import machines_of
from islands.shop.model.shop import Shop

_FIELDS = "job part", "operation label", "label operation", "machine group", "operator"


class Entry(NamedTuple):
    """Indices into a shop."""

    job: int
    position: int
    machine: int
    operator: int  # Or -1.
    # What its list says.
    priority: int = 0
    unbroken: int = 0
    crewmates: tuple[int, ...] = ()


def read_schedule(
    shop: Shop, table: Table, moments: Moments, problems: Problems
) -> dict[Entry, float | None]:
    """With their starts, and in the order of those; or without any in that of the rows."""
    rows = _Rows(shop, problems)
    columns = {"step": step_column(table)} | columns_of(table, problems, *_FIELDS)
    columns |= {h.text: i for i, h in enumerate(table.headers) if h.text in Entry._fields[4:6]}
    planned = [
        i
        for i, header in enumerate(table.headers)
        if folded(header.text).replace("_", "") == "plannedstart"
    ]
    columns |= (
        {"start": planned[0]} if planned else columns_of(table, problems, " ".join(STARTS), "date")
    )
    has_starts = (start := columns["start"]) is not None and any(
        cells[start] != "" for _, cells in table.rows
    )
    starts: dict[Entry, float] = {}
    for record in (Record(table, columns, *row) for row in table.rows):
        with problems.at(record.place):
            if entry := rows.entry(record):
                if (moment := record.moment("start", moments) if has_starts else 0.0) is None:
                    raise InputError("expected a start, as other rows have one")
                starts[_as_listed(entry, record)] = moment
    problems.raise_any()
    if not starts:
        raise InputError(f"{table.sheet.place}: has no operation of this shop")
    return {e: starts[e] if has_starts else None for e in sorted(starts, key=starts.__getitem__)}


def _as_listed(entry: Entry, record: Record) -> Entry:
    """A priority in words is an order's, and no place on a list."""
    if not (record.has("unbroken") and (priority := text_of(record["priority"])).isdecimal()):
        return entry
    return entry._replace(
        priority=int(priority), unbroken=yes_or_no(record["unbroken"] or "no", "unbroken")
    )


class _Rows:
    def __init__(self, shop: Shop, problems: Problems) -> None:
        self._problems, self._jobs, self._numbers = (
            problems,
            jobs_by_name(shop),
            numbered_steps(shop),
        )
        self._shop, self._indices = shop, {job.name: j for j, job in enumerate(shop.jobs)}
        self._machines = {folded(machine.name): k for k, machine in enumerate(shop.machines)}
        self._people = {folded(person.name): p for p, person in enumerate(shop.operators)}
        self._seen: dict[tuple[str, int], int] = {}  # With its row.

    def entry(self, record: Record) -> Entry | None:
        job = self._jobs.get(folded(record["job"])) or self._jobs.get(unformatted(record["job"]))
        numbers = None if is_our_schedule(record.table) else self._numbers
        position = (
            None
            if job is None
            else position_of(job, record["step"], record["operation"], record["label"], numbers)
        )
        if job is None or position is None:
            self._problems.doubt(
                "is left out of the warm start, as the shop has no such job or step"
            )
            return None
        if (row := self._seen.setdefault((job.name, position), record.row)) != record.row:
            raise InputError(
                f"job {job.name}, operation {job._steps[position]} is also in row {row}"
            )
        machine, able = (
            self._machines.get(folded(record["machine"]), -1),
            machines_of(job.operations[position]),
        )
        if machine < 0 or self._shop.machines[machine].name not in able:
            raise InputError(
                f"job {job.name}, operation {job._steps[position]}: expected one of its machines "
                f"({', '.join(able)}), got {text_of(record['machine'])!r}"
            )
        names = crew_in(record["operator"], lambda text: folded(text) in self._people)
        operator, *others = [self._people.get(folded(name), -1) for name in names] or [-1]
        return Entry(self._indices[job.name], position, machine, operator, crewmates=tuple(others))
