"""The jobs table: releases, due dates, weights, families, and the jobs that each comes after."""

from collections.abc import Sequence

from islands.formats.cells import folded, listed, text_of
from islands.formats.moments import Moments
from islands.formats.problems import Problems
from islands.formats.tables.records import NOTHING, records
from islands.formats.tables.table import Table
from islands.shop.errors import InputError, MembersError, suggest
from islands.shop.job import Job
from islands.shop.shop import changed, job_order


def with_dates(
    jobs: list[Job], tables: Sequence[Table], moments: Moments, problems: Problems
) -> list[Job]:
    by_name, rows = {job.name: job for job in jobs}, {}
    spellings = {folded(name): name for name in by_name}
    fields = "job", "release start", "due end", "weight", "family group", "after"
    for record in records(tables, problems, *fields):
        with problems.at(f"{record.place}, job {record['job'] or '?'}"):
            if not (name := spellings.get(folded(record["job"]))):
                raise InputError(
                    f"expected a job that has operations{suggest(record['job'], by_name)}"
                )
            if name in rows:
                raise InputError("expected each job once")
            rows[name] = record.row
            weight, unit = moments.numbers.amount(
                1.0 if record["weight"] == "" else record["weight"]
            )
            if unit or record.unit("weight"):
                raise InputError("weight: expected how much lateness counts, without a unit")
            release = record.since_start("release", moments)
            after = listed(record["after"], lambda text: folded(text) in spellings)
            by_name[name] = changed(
                by_name[name],
                release=0 if release is None else release,
                due=record.since_start("due", moments, is_end=True),
                weight=weight,
                family=text_of(record["family"]),
                after=[
                    spellings.get(folded(other), other)
                    for other in after
                    if folded(other) in spellings or folded(other) not in NOTHING
                ],
            )
    jobs = list(by_name.values())
    try:
        job_order(jobs)
    except MembersError as error:
        problems.add(tables[0].places([rows[jobs[j].name] for j in error.members]), error)
    return jobs
