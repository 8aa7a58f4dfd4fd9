"""The downtime table, which has operators' absences and tools' downtime too."""

from collections.abc import Sequence
from datetime import date, datetime

from islands.formats.cells.moments import Moments
from islands.formats.problems import Problems
from islands.formats.tables.records import Record, from_start, is_time_of_day, records
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.resources.operators import Operators, whom
from islands.formats.tables.resources.tools import Tools
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.model.machine import Downtime
from islands.shop.time.dates import Dated, as_datetime

_WHOSE = "operator", "tools", "machine"


def read_downtime(
    tables: Sequence[Table],
    known: Machines,
    people: Operators,
    tools: Tools,
    moments: Moments,
    problems: Problems,
) -> list[Downtime]:
    downtime = [Downtime(machine, 0) for machine in known.out_of_use]
    times = "date", "start from start_date", "end to", "time"
    for record in records(tables, problems, "machine group", "operator", "tools", *times):
        kind = next((field for field in _WHOSE if record[field] != ""), "machine")
        with problems.at(f"{record.place}, {kind.removesuffix('s')} {record[kind] or '?'}"):
            start, end = map(from_start, _period(record, moments))
            if start is None or (record[kind] == "" and any(map(record.has, _WHOSE))):
                raise InputError("expected a machine, an operator, a tool or 'all', and a start")
            downtime += (Downtime("", start, end, tool=t) for t in tools.known(record["tools"]))
            every = [(machine, "") for machine in known.names if kind != "tools"]
            for machine, operator in whom(record, known, people) or every:
                downtime.append(Downtime(machine, start, end, operator=operator))
                if machine and not start and end is None:
                    known.out_of_use[machine] = f"{record.place} has it down for good"
    return downtime


def _period(record: Record, moments: Moments) -> tuple[float | None, float | None]:
    """From a start and an end or a length, or from a date alone."""
    if record.table.candidates("day") and is_time_of_day(record["start"]) and record["date"] == "":
        raise InputError("expected dates; a stop in every week is a break in that machine's shifts")
    start, end = record.period(moments)
    is_whole_day = start is None and record["date"] != ""
    start = record.moment("date", moments) if is_whole_day else start
    if start is None:
        return start, end
    if lengths := record.times("time", moments.numbers, True):
        if isinstance(start, Dated) and not lengths[0].unit:
            raise InputError("its length needs a unit; put it here or in the header")
        later = moments.after(start, length := moments.duration(lengths)[0])
        if end is None:
            if type(getattr(start, "date", None)) is date and isinstance(
                getattr(later, "date", None), datetime
            ):
                raise InputError("lasts part of a day, so its start needs a time of day")
            return start, later
        if later != end and abs(max(0.0, end) - max(0.0, start) - length) > 1e-6:
            raise InputError("its end and its length disagree; correct either")
    elif end is None and is_whole_day:
        end = record.moment("date", moments, is_end=True)
    first = _as_given(start, False)
    is_a_day = isinstance(first, datetime) and first == as_datetime(first.date())
    if is_a_day and end is not None and _as_given(end, True) == first:
        raise InputError("ends as it starts; delete the row, or for a whole day write only dates")
    return start, end


def _as_given(time: float, is_end: bool) -> float | datetime:
    return as_datetime(time.date, is_end=is_end) if isinstance(time, Dated) else time
