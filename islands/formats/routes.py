"""From a list of options to jobs, each with its operations in order."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import groupby
from operator import attrgetter
from unicodedata import normalize

from islands.formats.cells import Amount, Cell, folded, text_of
from islands.formats.layouts import Option
from islands.formats.machines_table import natural_order
from islands.formats.problems import Problems
from islands.formats.tables import Table
from islands.formats.units import convert
from islands.shop.errors import InputError
from islands.shop.fuzzy import Triangle, as_triangle
from islands.shop.shop import SECONDS, Job, Operation

_NUMBERED = re.compile(
    r"(?:op|operation|step|o|no|工序|第)?[\s.#_-]*(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)(?:道|步)?"
    r"(?:[\s.:)_-]+(\D.*))?\.?",
    re.I,
)


def read_jobs(table: Table, options: Sequence[Option], problems: Problems) -> tuple[list[Job], str]:
    """The jobs, and the unit of their times: the finest that the table uses."""
    written = {amount.unit for times in {option.times for option in options} for amount in times}
    unit = min(written - {""}, key=SECONDS.__getitem__, default="")
    triangle = cache(lambda times: _triangle(times, unit))
    by_job: dict[str, list[Option]] = defaultdict(list)
    for option in options:
        by_job[option.job].append(option)
    _check_spellings(table, by_job, problems)

    def operation(number: int, rows: list[Option]) -> Operation | None:
        times: dict[str, Triangle] = {}
        for option in rows:
            try:
                time = triangle(option.times)
                for machine in option.machines:
                    if times.setdefault(machine, time) != time:
                        first = next(o.row for o in rows if machine in o.machines)
                        raise InputError(f"expected one time, but row {first} gives another")
            except InputError as error:
                problems.add(
                    f"{_place(table, option)}, machine {', '.join(option.machines)}", error
                )
        return Operation(times, _label(number, rows)) if times else None

    # Rows that are sorted by something else say nothing about the order of the jobs.
    scattered = sum(1 for _ in groupby(options, attrgetter("job"))) > len(by_job)
    jobs = []
    for name in sorted(by_job, key=natural_order) if scattered else by_job:
        steps = enumerate(_in_order(table, by_job[name], problems), 1)
        if route := [step for number, rows in steps if (step := operation(number, rows))]:
            jobs.append(Job(name, route))
    return jobs, unit


def _triangle(times: tuple[Amount, ...], unit: str) -> Triangle:
    if unit and not all(amount.unit for amount in times):
        raise InputError(
            "expected a unit, since other times have one; put it here or in the header"
        )
    numbers = [convert(number, own, unit) for number, own in times]
    if len(numbers) == 2:
        numbers.insert(1, float(f"{sum(numbers) / 2:.15g}"))
    return as_triangle(numbers * (3 // len(numbers)))


@lru_cache(1 << 16)
def number_and_name(cell: Cell) -> tuple[float | None, str]:
    numbered = _NUMBERED.fullmatch(normalize("NFKC", text_of(cell)))
    if not numbered:
        return None, folded(cell)
    return float(numbered[1].replace(",", ".")), folded(numbered[2] or "")


def _in_order(table: Table, options: list[Option], problems: Problems) -> list[list[Option]]:
    """A job's options, operation by operation: by their numbers, or else in row order."""
    numbered: dict[float | None, list[Option]] = defaultdict(list)
    for option in options:
        numbered[number_and_name(option.operation)[0]].append(option)
    if None not in numbered:
        return [numbered[number] for number in sorted(numbered, key=lambda number: number or 0)]
    if len(numbered) > 1:
        problems.add(_place(table, numbered[None][0]), "expected a number, like the job's others")

    steps: list[list[Option]] = []
    earlier: dict[str, set[str]] = {}
    for name, group in groupby(options, lambda option: folded(option.operation)):
        steps.append(list(group))
        machines = {machine for option in steps[-1] for machine in option.machines}
        # On a machine that it had before, it can only be the same work done again.
        if not machines & earlier.setdefault(name, machines):
            problems.add(
                _place(table, steps[-1][0]),
                "could be another machine for the earlier operation of this name, or a repeat of "
                "it; number the operations, or put their rows together",
            )
    return steps


def _label(number: int, rows: list[Option]) -> str:
    """What the user calls the operation, where its number in the job does not say it."""
    step, label = rows[0].operation, next((option.label for option in rows if option.label), "")
    return label if number_and_name(step) == (number, "") else f"{text_of(step)} {label}".strip()


def _check_spellings(table: Table, by_job: dict[str, list[Option]], problems: Problems) -> None:
    first: dict[str, str] = {}
    for name, options in by_job.items():
        if (other := first.setdefault(folded(name), name)) != name:
            problems.add(
                f"{table.place(options[0].row)}, job {name}",
                f"differs from job {other} only in case or spaces; spell them alike, or apart",
            )


def _place(table: Table, option: Option) -> str:
    return f"{table.place(option.row)}, job {option.job}, operation {text_of(option.operation)}"
