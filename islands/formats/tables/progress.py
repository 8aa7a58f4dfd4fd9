"""The progress table: what has begun, with its real times."""

from dataclasses import replace

from islands.formats.cells import Cell, folded, text_of
from islands.formats.moments import Moments
from islands.formats.problems import Problems
from islands.formats.tables.records import records
from islands.formats.tables.routes import number_and_name
from islands.formats.tables.table import Table
from islands.shop.errors import InputError, suggest
from islands.shop.job import Job
from islands.shop.shop import Shop
from islands.shop.state import Begun, ShopState, contradictions


def read_progress(
    shop: Shop, tables: list[Table], now: float | None, moments: Moments, problems: Problems
) -> ShopState:
    """Without `now`, it is the latest time in the tables.

    There are several in an exported workbook, whose real times may be filled in on any sheet.
    """
    jobs = {folded(job.name): job for job in shop.jobs}
    machines = {folded(machine.name): machine.name for machine in shop.machines}
    is_ours = any(header.text == "planned_start" for table in tables for header in table.headers)
    places: dict[Begun, str] = {}
    for record in records(tables, problems, "job", "operation label", "machine", "start", "end"):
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
    for index, cause in contradictions(shop.jobs, shop.machines, begun, now):
        problems.add(places[begun[index]], cause)
    return ShopState(now, tuple(begun))


def _number(job: Job, cell: Cell, by_position: bool) -> int:
    """Our own table counts from 1. Another may use the shop's own numbers or names."""
    number, name = number_and_name(cell)
    steps = [number_and_name(operation.step) for operation in job.operations]
    labels = [number_and_name(operation.label) for operation in job.operations]
    own: list[int] = []
    for names in (labels, steps):
        matches = (each[0] == number if number is not None else each[1] == name for each in names)
        own = [n for n, is_match in enumerate(matches, 1) if is_match] or own
    if len(own) == 1 and not by_position:
        return own[0]
    if number is None or not number.is_integer():
        raise InputError(
            f"expected a number from 1 to {len(labels)}, or a name that the job has once"
        )
    return int(number)
