"""The downtime table, which has operators' absences too."""

from collections.abc import Sequence
from datetime import date, datetime

from islands.formats.cells.moments import Moments
from islands.formats.cells.units import time_unit
from islands.formats.cells.values import folded
from islands.formats.problems import Problems
from islands.formats.tables.records import NOTHING, Record, from_start, is_time_of_day, records
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.resources.operators import Operators, whom
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.model.machine import Downtime
from islands.shop.time.dates import Dated, as_datetime


def read_downtime(
    tables: Sequence[Table],
    known: Machines,
    people: Operators,
    moments: Moments,
    problems: Problems,
) -> list[Downtime]:
    downtime = [Downtime(machine, 0) for machine in known.out_of_use]
    fields = "machine group", "operator", "date", "start from start_date", "end to", "time"
    for record in records(tables, problems, *fields):
        kind = "operator" if record["operator"] != "" else "machine"
        with problems.at(f"{record.place}, {kind} {record[kind] or '?'}"):
            start, end = map(from_start, _period(record, moments, problems))
            is_for_all = not (record.has("machine") or record.has("operator"))
            if start is None or (record[kind] == "" and not is_for_all):
                raise InputError("expected a machine, an operator or 'all', and a start")
            for machine, operator in whom(record, known, people) or [(m, "") for m in known.names]:
                downtime.append(Downtime(machine, start, end, operator=operator))
                if machine and not start and end is None:
                    known.out_of_use[machine] = f"{record.place} has it down for good"
    return downtime


def _period(
    record: Record, moments: Moments, problems: Problems
) -> tuple[float | None, float | None]:
    """From a start and an end or a length, or from a date alone."""
    if record.table.candidates("day") and is_time_of_day(record["start"]) and record["date"] == "":
        raise InputError("expected dates; a stop in every week is a break in that machine's shifts")
    start, end = record.period(moments)
    is_whole_day = start is None and record["date"] != ""
    start = record.moment("date", moments) if is_whole_day else start
    if start is None:
        return start, end
    if folded(record["time"]) not in NOTHING:
        least, length, most = moments.duration([(record["time"], record.unit("time"))])
        if least < most:
            raise InputError("expected one length of time, since downtime is certain")
        if not (
            time_unit(record.unit("time")) or moments.numbers.times(record["time"])[0].unit
        ) and isinstance(start, Dated):
            problems.doubt(f"its length is taken to be in {moments.unit}; give it a unit")
        later = moments.after(start, length)
        if end is None:
            if type(getattr(start, "date", None)) is date and isinstance(
                getattr(later, "date", None), datetime
            ):
                problems.doubt("is taken to start at midnight; give it a time of day")
            return start, later
        if later != end and abs(max(0.0, end) - max(0.0, start) - length) > 1e-6:
            problems.doubt("its end is used, and not its length; correct either")
    elif end is None and is_whole_day:
        end = record.moment("date", moments, is_end=True)
    if end is not None and _as_given(end, True) == _as_given(start, False):
        problems.doubt("ends as it starts, and so has no effect; for a whole day, write only dates")
    return start, end


def _as_given(time: float, is_end: bool) -> float | datetime:
    return as_datetime(time.date, is_end=is_end) if isinstance(time, Dated) else time
