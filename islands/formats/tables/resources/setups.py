"""The setups table: a list or a matrix, between families, parts or jobs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from islands.formats.cells.amounts import is_nothing
from islands.formats.cells.headers import TRIANGLE
from islands.formats.cells.moments import Moments
from islands.formats.cells.units import time_unit
from islands.formats.cells.values import Cell, folded, text_of
from islands.formats.problems import Problems
from islands.formats.tables.kinds import corner_of
from islands.formats.tables.orders.orders import Orders
from islands.formats.tables.records import machines_in, records
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.table import Table
from islands.shop.errors import InputError, suggest
from islands.shop.model.job import Job, changed
from islands.shop.model.machine import Machine, Setup, is_unlimited

_ANY = "*"
_MOST_FAMILIES = 400  # That a * may stand for.


class _Entry(NamedTuple):
    place: str
    machines: Cell
    before: Cell
    after: Cell
    times: list[tuple[Cell, str]]  # Each with its header's unit.


def read_setups(
    tables: Sequence[Table],
    jobs: list[Job],
    machines: list[Machine],
    orders: Orders,
    known: Machines,
    moments: Moments,
    problems: Problems,
) -> tuple[list[Job], list[Machine], list[Setup]]:
    """A job that the table names, itself or by its part, gets that name as its family."""
    rules: dict[tuple[str, str, str], tuple[Setup, str]] = {}
    of_work = {folded(n) for order in orders.open for n in (order.name, order.part)} | orders.past
    recipes = {step.recipe for job in jobs for step in job.operations} - {""}
    of_work |= {folded(name) for name in (*recipes, *(job.family for job in jobs))}
    for entry in (entry for table in tables for entry in _entries(table, problems)):
        with problems.at(entry.place):
            read = (
                t
                for c, unit in entry.times
                for t in moments.numbers.times(c, time_unit(unit) or "")
            )
            time = moments.duration(read, moments.day_of(text_of(entry.machines)))
            if all(
                known.knows(text_of(n)) and folded(n) not in of_work
                for n in (entry.before, entry.after)
            ):
                problems.doubt(
                    "is not used, as it is between machines, and setups are between families; give "
                    "a time for transport as the earlier step's wait after"
                )
                continue
            for machine in machines_in(entry.machines, known) or [""]:
                rule = Setup(text_of(entry.before), text_of(entry.after), time, machine)
                key = machine, folded(rule.before), folded(rule.after)
                if rules.setdefault(key, (rule, entry.place))[0].time != rule.time:
                    raise InputError("expected one time for this setup, got a second")
    named = {name for key in rules for name in key[1:]}
    jobs, members = _families(jobs, orders, named) if rules else (jobs, {})
    for recipe in sorted(recipes if rules else ()):
        if folded(recipe) in named:
            members[folded(recipe)][recipe], members[_ANY][recipe] = 0, 10
    machines = (
        [_as_set_up(m, jobs, named, members, known, problems) for m in machines]
        if known.set_up_for
        else machines
    )
    if not rules:
        return jobs, machines, []
    if len(members[_ANY]) > _MOST_FAMILIES and any(_ANY in key for key in rules):
        problems.add(
            tables[0].place(), f"* stands for over {_MOST_FAMILIES} jobs; give them families"
        )
        return jobs, machines, []

    best: dict[tuple[str, ...], tuple[int, Setup]] = {}
    for (machine, *names), (rule, place) in rules.items():
        if any(name in orders.past and not members[name] for name in names):
            problems.note(place, "ignored, as a setup for work that is not planned")
        elif not all(members[name] for name in names):  # The shop warns of it.
            best[machine, *names] = 0, rule
        for (before, one), (after, other) in product(*(members[name].items() for name in names)):
            if before == after and _ANY in names:
                continue
            setup, vagueness = Setup(before, after, rule.time, machine), one + other
            contender = best.setdefault((machine, before, after), (vagueness, setup))
            if contender[0] == vagueness and contender[1] != setup:
                problems.add(
                    place,
                    f"two rows fit the setup from {before} to {after} equally well; add a row for "
                    "just that pair",
                )
            elif vagueness < contender[0]:
                best[machine, before, after] = vagueness, setup
    return jobs, machines, [setup for _, setup in best.values()]


def _as_set_up(
    machine: Machine,
    jobs: list[Job],
    named: set[str],
    members: dict[str, dict[str, int]],
    known: Machines,
    problems: Problems,
) -> Machine:
    """Its family may be one whose jobs have all left the shop. That is then added to `members`."""
    if machine.name not in known.set_up_for:
        return machine
    given, place = known.set_up_for[machine.name]
    spellings = {folded(job.name): job.family for job in jobs if job.family}
    spellings |= {folded(job.family): job.family for job in jobs}
    spellings |= {
        folded(given): min(of, key=of.__getitem__) for of in [members.get(folded(given))] if of
    }
    family = spellings.get(folded(given), given)
    if is_unlimited(machine) or not named:
        cause = "nothing queues there" if named else "there is no table of setups"
        problems.note(place, f"what it is set up for has no effect, as {cause}")
        return replace(machine, set_up_for=family)
    if folded(given) not in spellings:
        if folded(given) not in named:
            then = (
                "only the rows with * apply" if _ANY in named else "its first work needs no setup"
            )
            problems.warn(
                place,
                f"is set up for {given!r}{suggest(given, set(spellings.values()))}, which no job "
                f"and no setup names, so {then}; correct it, or add its setups",
            )
        members[folded(given)][family], members[_ANY][family] = 0, 10
    return replace(machine, set_up_for=family)


def _families(
    jobs: list[Job], orders: Orders, named: set[str]
) -> tuple[list[Job], dict[str, dict[str, int]]]:
    """The jobs, and for each name in the table the families that it covers, with how vaguely."""
    parts = {order.name: order.part for order in orders.open}
    families = {folded(job.family) for job in jobs}
    members: dict[str, dict[str, int]] = defaultdict(dict)
    renamed = []
    for job in jobs:
        own = [name for name in (job.name, parts[job.name]) if folded(name) not in families]
        names = [name for name in (*own, job.family) if folded(name) in named]
        family = (
            names[0] if names else job.family or (parts[job.name] or job.name) * (_ANY in named)
        )
        for vagueness, name in enumerate(names):
            members[folded(name)][family] = vagueness
        if family:
            members[_ANY][family] = 10
        renamed.append(job if family == job.family else changed(job, family=family))
    return renamed, members


def _entries(table: Table, problems: Problems) -> Iterator[_Entry]:
    corner = corner_of(table.headers, table.sheet.name)
    if corner is None:
        columns = ("time setup",) if table.candidates("time", "setup") else TRIANGLE
        for record in records([table], problems, "machine group", "from", "to after", *columns):
            times = [(record[f], record.unit(f)) for f in (name.split()[0] for name in columns)]
            yield _Entry(record.place, record["machine"], record["from"], record["to"], times)
        return
    header, names = table.headers[corner], table.sheet.rows[table.header_row - 1]
    down, across = ("to", "from") if header.field == "to_from" else ("from", "to")
    table.used |= dict(enumerate(["machine"] * corner + [down]))
    for column in (i for i in range(corner + 1, len(names)) if names[i] != ""):
        if table.headers[column].field == "remark":
            continue
        table.used[column] = across
        for row, cells in table.rows:
            if not (is_nothing(cells[column]) or folded(cells[column]) == "x"):
                own = table.headers[column]  # A family's name may be followed by a unit.
                name, unit = (
                    (own.text, own.unit)
                    if "(" in str(names[column]) and time_unit(own.unit)
                    else (names[column], header.unit)
                )
                pair = (cells[corner], name)[:: 1 if down == "from" else -1]
                place, machines = (
                    f"{table.place(row)}, {table.title(column)}",
                    cells[0] if corner else "",
                )
                yield _Entry(place, machines, pair[0], pair[1], [(cells[column], unit)])
