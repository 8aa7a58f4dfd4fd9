"""The setups table."""

from collections.abc import Sequence

from islands.formats.cells import folded, text_of
from islands.formats.moments import Moments
from islands.formats.problems import Problems
from islands.formats.tables.machines import Machines
from islands.formats.tables.records import machines_in, records
from islands.formats.tables.table import Table
from islands.formats.units import time_unit
from islands.shop.errors import InputError
from islands.shop.job import Job
from islands.shop.machine import Setup


def read_setups(
    tables: Sequence[Table], jobs: list[Job], known: Machines, moments: Moments, problems: Problems
) -> list[Setup]:
    families = {folded(job.family): job.family for job in jobs}
    setups: dict[tuple[str, ...], Setup] = {}
    three = not any(table.candidates("time") for table in tables)
    columns = ("optimistic", "likely", "pessimistic") if three else ("time",)
    for record in records(tables, problems, "machine group", "from", "to after", *columns):
        with problems.at(record.place):
            numbers = [
                moments.in_shop_unit(number, unit or time_unit(record.unit(column)) or "")
                for column in columns
                for number, unit in moments.numbers.times(record[column])
            ]
            if len(numbers) == 2:
                numbers.insert(1, sum(numbers) / 2)
            pair = [
                families.get(folded(record[end]), text_of(record[end])) for end in ("from", "to")
            ]
            for machine in machines_in(record["machine"], known) or [""]:
                setup = Setup(
                    pair[0], pair[1], numbers * 3 if len(numbers) == 1 else numbers, machine
                )
                if setups.setdefault((machine, *pair), setup) != setup:
                    raise InputError("expected one time for this setup, got a second")
    return list(setups.values())
