"""From a job's options to its operations: their order, steps, labels and precedence."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, reduce
from itertools import chain, compress, groupby
from operator import or_
from typing import NamedTuple, TypeAlias
from unicodedata import normalize

from islands.formats.cells.amounts import is_nothing
from islands.formats.cells.values import Cell, folded, listed, text_of
from islands.formats.problems import Problems, about
from islands.formats.tables.orders.choices import by_route, open_routes
from islands.formats.tables.orders.operations import Option, place_of
from islands.formats.tables.progress.status import FINISHED, PAUSED, UNDER_WAY
from islands.formats.tables.table import Table
from islands.shop.errors import InputError, MembersError
from islands.shop.model.job import Job, is_chain, waits_for
from islands.shop.model.operation import Operation
from islands.shop.model.precedence import topological_order
from islands.shop.model.routing import ancestors, counted_steps
from islands.shop.time.fuzzy import Triangle

_NUMBERED = re.compile(
    r"(?:op|operation|step|o|no|工序|第)?[\s.#_-]*(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)(?:道|步)?"
    r"(?:[\s.:)_-]+(\D.*))?\.?",
    re.I,
)
UNKNOWN_TIMES = {"?": Triangle(0.0, 0.0, 0.0)}
_NO_STEP = "-", "–", "—", "none", "None", "无", "keine"  # Other words for nothing are blanks.
_Links: TypeAlias = Sequence[list[str] | None]


class Routing(NamedTuple):
    """Side by side, for each operation that is still open."""

    options: list[list[Option]]
    operations: list[Operation]  # Without their times.


def read_routing(table: Table, options: list[Option], problems: Problems) -> Routing:
    """From the options of one job or part."""
    steps = _in_order(table, options, problems)
    job = _job(table, steps, problems)
    is_open = [
        any(o.machines for o in rows) and all(o.status != FINISHED for o in rows) for rows in steps
    ]
    operations = list(job.operations)
    if any(option.choice or option.route or option.odds is not None for option in options):
        pairs = zip(operations, open_routes(table, steps, is_open, problems), strict=True)
        operations = [
            replace(each, choice=choice, route=route, odds=odds)
            for each, (choice, route, odds) in pairs
        ]
        if any(each.odds is not None for each in operations):
            # What later work has passed was not needed.
            begun = [
                p
                for p, rows in enumerate(steps)
                if any(o.status in (FINISHED, PAUSED, UNDER_WAY) for o in rows)
            ]
            for position in ancestors(job._predecessors, begun):
                is_open[position] &= operations[position].odds is None
    if not all(is_open):
        gone = {position for position, stays in enumerate(is_open) if not stays}
        for position in compress(range(len(steps)), is_open):
            after = [
                job._steps[other] for other in waits_for(job, position, gone) if other not in gone
            ]
            operations[position] = replace(
                operations[position], after=None if is_chain(job) else tuple(after)
            )
    steps = [[option for option in rows if option.machines] for rows in steps]
    return Routing(list(compress(steps, is_open)), list(compress(operations, is_open)))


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
        in_order = sorted(numbered, key=lambda number: number or 0)
        on_routes = (rows for n in in_order for rows in by_route(table, numbered[n], problems))
        return [step for rows in on_routes for step in _told_apart(table, rows, problems)]
    if len(numbered) > 1:
        problems.add(place_of(table, numbered[None][0]), "expected a number, like the job's others")

    steps: list[list[Option]] = []
    earlier: dict[tuple[str, str], set[str]] = {}
    runs = (list(run) for _, run in groupby(options, lambda option: folded(option.operation)))
    for rows in (rows for run in runs for rows in by_route(table, run, problems)):
        steps.append(rows)
        name = folded(rows[0].operation), folded(rows[0].route)
        machines = {machine for option in steps[-1] for machine in option.machines}
        # On a machine that it had before, it can only be the same work done again.
        if not machines & earlier.setdefault(name, machines):
            problems.add(
                place_of(table, steps[-1][0]),
                "could be another machine for the earlier operation of this name, or a repeat of "
                "it; number the operations, or put their rows together",
            )
    return steps


def _told_apart(table: Table, options: list[Option], problems: Problems) -> list[list[Option]]:
    """Rows with one number are one operation's machines, unless they name different work."""
    if len({(option.operation, option.step, option.label) for option in options}) == 1:
        return [options]
    by_name: dict[str, list[Option]] = defaultdict(list)
    name = next(filter(None, (folded(_step_and_label([option])[1]) for option in options)), "")
    for option in options:
        name = folded(_step_and_label([option])[1]) or name
        by_name[name].append(option)
    if len(by_name) > 1:
        problems.add(
            f"{table.places(option.row for option in options)}, job {options[0].job}",
            "have one number and different names; number them apart, or give them one name if "
            "they are one operation's machines",
        )
    return list(by_name.values())


def _job(table: Table, steps: list[list[Option]], problems: Problems) -> Job:
    """A job that has a problem is made all the same, so that other tables can be checked."""
    given, labels = zip(*map(_step_and_label, steps), strict=True)
    names = counted_steps(given)
    afters, nexts = (
        _named(table, steps, field, _references(given, names, labels), names, labels, problems)
        if any(getattr(option, field) for rows in steps for option in rows)
        else [None] * len(steps)
        for field in ("after", "next")
    )
    afters = _with_nexts(afters, nexts, names) if any(nexts) else afters
    route = [
        Operation(UNKNOWN_TIMES, label, step=name, after=after)
        for label, name, after in zip(labels, names, afters, strict=True)
    ]
    try:
        job = Job(steps[0][0].job, route)
        for index in _needless_blanks(job) if any(afters) and not any(nexts) else ():
            problems.add(
                place_of(table, steps[index][0]),
                f"its blank cell could mean step {names[index - 1]} or none; write - if it comes "
                "after none, or name that step",
            )
        return job
    except MembersError as error:
        blanks = [i for i in error.members if afters[i] is None and i - 1 in error.members]
        hint = "".join(
            f"; a blank cell puts {names[i]} after {names[i - 1]}, the step before it, so write - "
            "there if it comes after none"
            for i in blanks[:1]
        )
        problems.add(table.places(steps[i][0].row for i in error.members), f"{error}{hint}")
        return Job(steps[0][0].job, [replace(operation, after=None) for operation in route])


def _with_nexts(afters: _Links, nexts: _Links, names: Sequence[str]) -> _Links:
    """A blank stands for the following step, as a blank `after` does for the previous one."""
    before: dict[str, list[str]] = defaultdict(list)
    for index, later in enumerate(nexts):
        for name in names[index + 1 : index + 2] if later is None else later:
            before[name].append(names[index])
    return [[*(own or ()), *before[name]] for own, name in zip(afters, names, strict=True)]


def _needless_blanks(job: Job) -> set[int]:
    """Blank cells that were surely meant to say none.

    Either the job spells out even a plain previous step, or a blank alone puts one of the steps
    that another lists before a second of them.
    """
    afters, followers = [step.after for step in job.operations], Counter(chain(*job._predecessors))
    spells_out = any(
        after and job._predecessors[i] == (i - 1,) and followers[i - 1] == 1
        for i, after in enumerate(afters)
    )
    if spells_out and () not in afters:
        return {i for i, after in enumerate(afters) if i and after is None}
    with_blanks: dict[int, int] = {}  # Each step's ancestors, as bits.
    without: dict[int, int] = {}
    for index in topological_order(job._predecessors, job._steps):
        with_blanks[index] = without[index] = 0
        for other in job._predecessors[index]:
            with_blanks[index] |= with_blanks[other] | 1 << other
            if job.operations[index].after is not None:
                without[index] |= without[other] | 1 << other
    blanks = set()
    for joined in (others for others in job._predecessors if len(others) > 1):
        implied, spelled = (
            reduce(or_, (known[i] for i in joined)) for known in (with_blanks, without)
        )
        blanks |= {
            i + 1
            for i in joined
            if (implied & ~spelled) >> i & 1
            and i + 1 < len(job.operations)
            and job.operations[i + 1].after is None
        }
    return blanks


def _step_and_label(rows: list[Option]) -> tuple[str, str]:
    step, name = step_and_name(rows[0].step or rows[0].operation)
    label = next((option.label for option in rows if option.label), "")
    return rows[0].step or step, label or name


@lru_cache(1 << 16)
def step_and_name(cell: Cell) -> tuple[str, str]:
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


def _named(
    table: Table,
    steps: list[list[Option]],
    field: str,
    known: dict[object, list[str]],
    names: Sequence[str],
    labels: Sequence[str],
    problems: Problems,
) -> _Links:
    """For each step, those that its column `after` or `next` names; or None for a blank."""
    positions, links = {name: i for i, name in enumerate(names)}, list[list[str] | None]()

    def meant_by(name: str) -> list[str]:
        meant = known.get(_reference(name)) or known.get(folded(name), [])
        if len(meant) > 1:
            first = f"{meant[0]} (1)" if folded(meant[0]) == folded(name) else meant[0]
            raise InputError(f"{name} could be step {' or '.join([first, *meant[1:]])}")
        if not (meant or is_nothing(name)):
            raise InputError(
                f"expected some of the job's steps {', '.join(names[:20])}, or - for none, "
                f"got {name!r}"
            )
        number, rest = number_and_name(name)
        for step in meant if number is not None and rest not in ("", "fs") else ():
            if rest not in folded(step + labels[positions[step]]):
                raise InputError(
                    f"expected only the step {step}, got {name!r}; give a lag as a wait after"
                )
        return meant

    for rows in steps:
        readings: dict[frozenset[str], int] = {}
        filled = [
            o for o in rows if (cell := getattr(o, field)) in _NO_STEP or not is_nothing(cell)
        ]
        with problems.at(place_of(table, (filled or rows)[0])), about(field):
            for option in filled:
                found = listed(getattr(option, field), lambda text: folded(text) in known)
                readings.setdefault(frozenset(chain(*map(meant_by, found))), option.row)
            if len(readings) > 1:
                raise InputError(f"rows {' and '.join(map(str, readings.values()))} disagree")
        links.append(sorted(next(iter(readings)), key=positions.__getitem__) if readings else None)
    return links
