"""The downtime table, which has operators' absences too."""

from collections.abc import Sequence

from islands.formats.moments import Moments
from islands.formats.problems import Problems
from islands.formats.tables.machines import Machines
from islands.formats.tables.operators import Operators, whom
from islands.formats.tables.records import records
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.machine import Downtime


def read_downtime(
    tables: Sequence[Table],
    known: Machines,
    people: Operators,
    moments: Moments,
    problems: Problems,
) -> list[Downtime]:
    downtime = [Downtime(machine, 0) for machine in known.out_of_use]
    for record in records(
        tables, problems, "machine group", "operator", "start from start_date", "end to"
    ):
        kind = "operator" if record["operator"] != "" else "machine"
        with problems.at(f"{record.place}, {kind} {record[kind] or '?'}"):
            start = record.since_start("start", moments)
            end = record.since_start("end", moments, is_end=True)
            if start is None or record[kind] == "":
                raise InputError("expected a machine, an operator or 'all', and a start")
            for machine, operator in whom(record, known, people) or [(m, "") for m in known.names]:
                downtime.append(Downtime(machine, start, end, operator=operator))
                if machine and not start and end is None:
                    known.out_of_use[machine] = f"{record.place} has it down for good"
    return downtime
