"""The progress table: what has begun, with its real times."""

from dataclasses import replace

from islands.formats.cells import Cell, folded, text_of
from islands.formats.moments import Moments
from islands.formats.problems import Problems
from islands.formats.routes import number_and_name
from islands.formats.tables import Table
from islands.formats.working_tables import records
from islands.shop.errors import InputError, suggest
from islands.shop.shop import Job, Shop
from islands.shop.working import Begun, Standing, contradictions


def read_progress(
    shop: Shop, tables: list[Table], now: float | None, moments: Moments, problems: Problems
) -> Standing:
    """Without `now`, it is the latest time in the tables.

    There are several in an exported workbook, whose real times may be filled in on any sheet.
    """
    jobs = {folded(job.name): job for job in shop.jobs}
    machines = {folded(machine.name): machine.name for machine in shop.machines}
    is_ours = any(header.text == "planned_start" for table in tables for header in table.headers)
    places: dict[Begun, str] = {}
    fields = "job", "operation label", "machine", "start", "end"
    for record in (record for table in tables for record in records(table, problems, *fields)):
        place = (
            f"{record.place}, job {record['job'] or '?'}, operation {folded(record['operation'])}"
        )
        with problems.at(place):
            start, end = record.moment("start", moments), record.moment("end", moments, is_end=True)
            if start is None:
                if end is not None:
                    raise InputError("expected a start, since there is an end")
                continue
            if start < 0:
                raise InputError("starts before the shop's start date")
            if not (job := jobs.get(folded(record["job"]))):
                names = [job.name for job in shop.jobs]
                raise InputError(f"expected one of the shop's jobs{suggest(record['job'], names)}")
            number = _number(job, record["operation"], is_ours)
            machine = machines.get(folded(record["machine"]), text_of(record["machine"]))
            places.setdefault(Begun(job.name, number, machine, start, end), place)
    ended = {replace(entry, end=None) for entry in places if entry.end is not None}
    begun = [entry for entry in places if entry not in ended]
    now = max((entry.end or entry.start for entry in begun), default=0.0) if now is None else now
    for index, cause in contradictions(shop.jobs, begun, now):
        problems.add(places[begun[index]], cause)
    return Standing(now, tuple(begun))


def _number(job: Job, cell: Cell, by_position: bool) -> int:
    """Our own table counts from 1. Another may use the shop's own numbers or names."""
    number, name = number_and_name(cell)
    labels = [number_and_name(operation.label) for operation in job.operations]
    own = [
        n
        for n, label in enumerate(labels, 1)
        if (label[0] == number if number is not None else label[1] == name)
    ]
    if len(own) == 1 and not by_position:
        return own[0]
    if number is None or not number.is_integer():
        raise InputError(
            f"expected a number from 1 to {len(labels)}, or a name that the job has once"
        )
    return int(number)
