"""The downtime table."""

from collections.abc import Sequence

from islands.formats.moments import Moments
from islands.formats.problems import Problems
from islands.formats.tables.machines import Machines
from islands.formats.tables.records import machines_in, records
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.machine import Downtime


def read_downtime(
    tables: Sequence[Table], known: Machines, moments: Moments, problems: Problems
) -> list[Downtime]:
    downtime = [Downtime(machine, 0) for machine in known.out_of_use]
    for record in records(tables, problems, "machine group", "start from start_date", "end to"):
        with problems.at(f"{record.place}, machine {record['machine'] or '?'}"):
            start = record.since_start("start", moments)
            end = record.since_start("end", moments, is_end=True)
            if start is None or record["machine"] == "":
                raise InputError("expected a machine, or 'all', and a start")
            for machine in machines_in(record["machine"], known) or known.names:
                downtime.append(Downtime(machine, start, end))
                if not start and end is None:
                    known.out_of_use[machine] = f"{record.place} has it down for good"
    return downtime
