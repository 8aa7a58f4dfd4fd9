"""From a list of options to jobs, each with its operations in order."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from itertools import groupby
from operator import attrgetter
from unicodedata import normalize

from islands.formats.cells import Amount, Cell, folded, listed, text_of
from islands.formats.problems import Problems
from islands.formats.tables.machines import Machines, natural_order
from islands.formats.tables.operations import Option
from islands.formats.tables.table import Table
from islands.formats.units import convert
from islands.shop.errors import InputError, MembersError
from islands.shop.fuzzy import Triangle, as_triangle
from islands.shop.job import Job, Operation, counted_steps
from islands.shop.shop import SECONDS

_NUMBERED = re.compile(
    r"(?:op|operation|step|o|no|工序|第)?[\s.#_-]*(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)(?:道|步)?"
    r"(?:[\s.:)_-]+(\D.*))?\.?",
    re.I,
)
_NO_STEP = ("-", "–", "—", "none", "无", "keine")


def read_jobs(table: Table, options: Sequence[Option], problems: Problems) -> tuple[list[Job], str]:
    """The jobs, and the unit of their times: the finest that the table uses."""
    written = {amount.unit for times in {option.times for option in options} for amount in times}
    unit = min(written - {""}, key=SECONDS.__getitem__, default="")
    triangle = cache(lambda times: _triangle(times, unit))
    by_job: dict[str, list[Option]] = defaultdict(list)
    for option in options:
        by_job[option.job].append(option)
    _check_spellings(table, by_job, problems)

    def times_of(rows: list[Option]) -> dict[str, Triangle]:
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
        return times

    # Rows that are sorted by something else say nothing about the order of the jobs.
    scattered = sum(1 for _ in groupby(options, attrgetter("job"))) > len(by_job)
    jobs = []
    for name in sorted(by_job, key=natural_order) if scattered else by_job:
        steps = _in_order(table, by_job[name], problems)
        times = [times_of(rows) for rows in steps]
        jobs.append(_job(table, steps, times, problems))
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


def _job(
    table: Table, steps: list[list[Option]], times: list[dict[str, Triangle]], problems: Problems
) -> Job:
    """A job that has a problem is made all the same, so that other tables can be checked."""
    given, labels = zip(*map(_step_and_label, steps), strict=True)
    names = counted_steps(given)
    afters: list[list[str] | None] = [None] * len(steps)
    if any(option.after for rows in steps for option in rows):
        known = _references(given, names, labels)
        for index, rows in enumerate(steps):
            with problems.at(_place(table, next((o for o in rows if o.after), rows[0]))):
                afters[index] = _after(rows, known, names)
    route = [
        Operation(each or {"?": 0}, label, step=name, after=after)
        for each, label, name, after in zip(times, labels, names, afters, strict=True)
    ]
    try:
        return Job(steps[0][0].job, route)
    except MembersError as error:
        problems.add(table.places(steps[index][0].row for index in error.members), error)
        return Job(steps[0][0].job, [operation.times for operation in route])


def _step_and_label(rows: list[Option]) -> tuple[str, str]:
    step, name = _parts(rows[0].step or rows[0].operation)
    label = next((option.label for option in rows if option.label), "")
    return rows[0].step or step, label or name


@lru_cache(1 << 16)
def _parts(cell: Cell) -> tuple[str, str]:
    """`10 Strip` is step 10, named Strip. A name alone is both."""
    text = re.sub(r"^(\d+)\.0+$", r"\1", text_of(cell))  # As data frames write whole numbers.
    if not (numbered := _NUMBERED.fullmatch(normalize("NFKC", text))):
        return text, text
    return (numbered[0][: numbered.end(1)], numbered[2].strip()) if numbered[2] else (text, "")


def _references(
    given: Sequence[str], steps: Sequence[str], labels: Sequence[str]
) -> dict[object, list[str]]:
    """The steps that each number or name could mean. A step goes before a label."""
    by_label: dict[object, list[str]] = defaultdict(list)
    by_step: dict[object, list[str]] = defaultdict(list)
    for name, step, label in zip(given, steps, labels, strict=True):
        by_label[folded(label)].append(step)
        counted = folded(f"{name} (1)" if name == step else step)
        for key in (_reference(name), counted):
            by_step[key].append(step)
    return by_label | by_step


def _reference(text: str) -> object:
    number = number_and_name(text)[0]
    return folded(text) if number is None else number


def _after(
    rows: list[Option], known: dict[object, list[str]], steps: Sequence[str]
) -> list[str] | None:
    readings: dict[frozenset[str], int] = {}
    for option in (option for option in rows if option.after):
        found = set()
        for name in listed(option.after, lambda text: folded(text) in known):
            meant = known.get(_reference(name)) or known.get(folded(name), [])
            if len(meant) > 1:
                first = f"{meant[0]} (1)" if folded(meant[0]) == folded(name) else meant[0]
                raise InputError(f"after: {name} could be step {' or '.join([first, *meant[1:]])}")
            if not meant and folded(name) not in _NO_STEP:
                raise InputError(
                    f"after: expected some of the job's steps {', '.join(steps[:20])}, or - for "
                    f"none, got {name!r}"
                )
            found.update(meant)
        readings.setdefault(frozenset(found), option.row)
    if len(readings) > 1:
        raise InputError(f"after: rows {' and '.join(map(str, readings.values()))} disagree")
    return [step for step in steps if step in next(iter(readings))] if readings else None


def check_machines_work(
    table: Table,
    options: Sequence[Option],
    shifts: Sequence[Table],
    off_shift: Collection[str],
    known: Machines,
    problems: Problems,
) -> None:
    """A machine without a shift is a mistake. One that is down for good is, if work needs it."""
    if not (off_shift or known.out_of_use):
        return
    rows: dict[str, list[int]] = defaultdict(list)
    steps: dict[object, list[Option]] = defaultdict(list)
    for option in options:
        steps[option.job, option.operation].append(option)
        for machine in filter(off_shift.__contains__, option.machines):
            rows[machine].append(option.row)
    for machine, numbers in rows.items():
        where = shifts[0].sheet.place if shifts else "the calendar"
        problems.add(
            f"{table.places(numbers[:10])}, machine {machine}",
            f"never works, since {where} has no shift for it from the start on; add a row with "
            "its name, or with no machine",
        )
    for rows_of_step in steps.values():
        able = [machine for option in rows_of_step for machine in option.machines]
        if all(machine in known.out_of_use for machine in able):
            cause = f"needs {' or '.join(able)}, which never works: {known.out_of_use[able[0]]}"
            problems.add(_place(table, rows_of_step[0]), cause)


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
