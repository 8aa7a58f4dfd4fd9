"""The definition of a schedule's times and values. The kernels are tested against it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from decimal import Context, Decimal, localcontext
from functools import reduce
from itertools import count, groupby, repeat
from operator import mul
from statistics import pstdev
from typing import Any, NamedTuple

from islands.shop.errors import InputError, as_number, check_whole
from islands.shop.model.copies import with_what_is_left
from islands.shop.model.crews import filled
from islands.shop.model.job import Job
from islands.shop.model.machine import Machine
from islands.shop.model.objectives import OBJECTIVES, Formula, Measures
from islands.shop.model.operation import machines_of
from islands.shop.model.operator import Posts, operators_of, skills_of
from islands.shop.model.routes import routes_of, skipped
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop
from islands.shop.replay.task import Task
from islands.shop.replay.timeline import Timeline
from islands.shop.replay.work import Assignment
from islands.shop.time.fuzzy import (
    ZERO,
    Exact,
    Triangle,
    add,
    certain,
    componentwise_max,
    decimal,
    expected,
    rounded,
)
from islands.shop.time.waits import Wait


class Usage(NamedTuple):
    """What a schedule asks of one machine, in expected times."""

    load: float
    idle: float
    cost: float
    energy: float


@dataclass(frozen=True)
class Timetable:
    """A schedule spelled out.

    Attributes
    ----------
    tasks
        A `Task` for every operation that is done, in sequence order.
    makespan
        The latest end.
    usage
        A `Usage` for each machine, by name.
    values
        Every objective, by name. ``expected_tardiness`` is simulated, and only a `Solution` has it.
    operators
        A `Usage` for each operator, by name, with the time worked and its wage.
    routes
        By job and choice, the route that is taken.
    waits
        For each step with a `max_wait`: its `job` and `step`, the wait's `length`, its `limit`,
        and whether it `is_breached`.
    """

    tasks: tuple[Task, ...]
    makespan: Triangle
    usage: dict[str, Usage]
    values: dict[str, float]
    operators: dict[str, Usage] = field(default_factory=dict)
    routes: dict[tuple[str, str], str] = field(default_factory=dict)
    waits: tuple[Wait, ...] = ()


def replay(
    shop: Shop,
    sequence: Iterable[int],
    assignment: Iterable[int],
    model: Model | None = None,
    *,
    operations: Iterable[int] | None = None,
    operators: Iterable[int] | None = None,
    batches: Iterable[int] | None = None,
    holds: Iterable[float] | None = None,
    crewmates: Iterable[Iterable[int]] | None = None,
) -> Timetable:
    """Work out a schedule's times and objective values, in plain Python and exact decimals.

    Parameters
    ----------
    shop
        The shop that the schedule is for.
    sequence
        Indices into ``shop.jobs``.
    assignment
        Side by side with `sequence`, indices into ``shop.machines``.
    model
        By default ``Model()``.
    operations
        Side by side with `sequence`, positions in the job from 0. By default a job's k-th
        appearance is its k-th operation. Operations on routes that are not taken are left out.
    operators
        Side by side with `sequence`, indices into ``shop.operators``, or -1 for nobody. Needed
        wherever several people could do the work. Any person of a post stands for the post.
    batches
        Side by side with `sequence`, a number that the operations of one load share, or 0. By
        default each operation is a load by itself.
    holds
        Side by side with `sequence`, a time before which the operation does not start, or 0.
    crewmates
        Side by side with `sequence`, the rest of each crew, as for `operators`. Needed wherever a
        crew is more than one. Entries of -1 do not count.

    Examples
    --------
    >>> from islands import Job, Shop
    >>> shop = Shop([Job("Pump", [{"Bench": (20, 25, 45)}, {"Lathe": 40}])])
    >>> replay(shop, sequence=[0, 0], assignment=[0, 1]).makespan
    Triangle(optimistic=60.0, likely=65.0, pessimistic=85.0)
    """
    shop, model, jobs = with_what_is_left(shop), model or Model(), list(sequence)
    positions = appearances(jobs) if operations is None else list(operations)
    people = [-1] * len(jobs) if operators is None else list(operators)
    work, routes = _open_work(shop, jobs, positions, list(assignment), people)
    work = _with_column(_with_column(work, len(jobs), "batch", batches), len(jobs), "hold", holds)
    work = _with_crews(shop, work, len(jobs), crewmates)
    takes_loads = {machine.name for machine in shop.machines if machine.batch_size}
    for each in (each for each in work if each.batch and each.machine not in takes_loads):
        raise InputError(f"{each.place}: expected no batch, as {each.machine} has no batch size")
    with exactly():
        line = Timeline(shop, model, routes)
        for _, load in groupby(work, lambda each: (each.machine, each.batch or -id(each))):
            line.add(*load)

        makespan = reduce(line.later, line.job_ends.values())
        usage = {m.name: _usage(m, line, makespan, model.idle) for m in shop.machines}
        worked = {person: float(line.people[person.name].load) for person in shop.operators}
        staff = {p.name: Usage(load, 0.0, load * p.cost_rate, 0.0) for p, load in worked.items()}
        loads = [log.load for log in line.logs.values() if log.queues] or [Decimal(0)]
        measures = Measures(
            makespan=float(expected(makespan)),
            load_spread=float(pstdev(loads)),
            peak_load=float(max(loads)),
            tardiness=sum(job.weight * _lateness(job, line) for job in shop.jobs),
            flow_time=sum(job.weight * _past(job, line, job.release) for job in shop.jobs),
            late_jobs=sum(
                _past(job, line, job.due) > 0 for job in shop.jobs if job.due is not None
            ),
            changes=sum(task.status == "changed" for task in line.tasks),
            expenses=math.fsum([float(line.fixed_costs), *(use.cost for use in staff.values())]),
        )
        values = {
            name: _value(o, measures, shop, usage)
            for name, o in OBJECTIVES.items()
            if not o.is_simulated
        }
    return Timetable(
        tuple(line.tasks), rounded(makespan), usage, values, staff, routes, tuple(line.waits)
    )


def exactly() -> AbstractContextManager[Context]:
    return localcontext(Context(prec=60))


def appearances(sequence: Iterable[int]) -> list[int]:
    """For each entry, how often it has appeared before."""
    counters: dict[int, Iterator[int]] = defaultdict(count)
    return [next(counters[job]) for job in sequence]


def _with_column(
    work: list[Assignment], count: int, name: str, column: Iterable[Any] | None
) -> list[Assignment]:
    if column is None or not (cells := list(column)):
        return work
    if len(cells) != count:
        raise InputError(f"{name}: expected one for each of {count} entries, got {len(cells)}")
    numbers = (as_number(name, cell) for cell in cells[count - len(work) :])
    return [
        each._replace(batch=int(number)) if name == "batch" else each._replace(hold=number)
        for each, number in zip(work, numbers, strict=True)
    ]


def _with_crews(
    shop: Shop, work: list[Assignment], count: int, column: Iterable[Iterable[int]] | None
) -> list[Assignment]:
    rows = [] if column is None else [[p for p in row if p != -1] for row in column]
    if rows and len(rows) != count:
        raise InputError(f"crewmates: expected a row for each of {count} entries, got {len(rows)}")
    posts, skills, staffed = Posts(shop.operators), skills_of(shop.operators), []
    for each, row in zip(work, rows[count - len(work) :] or repeat([]), strict=False):
        step = each.operation
        if (row or step.crew > 1 or step.certificates) and posts.relay(step, *each[2:4]):
            for index in row:
                check_whole(f"{each.place}, crewmates", index, 0, len(shop.operators) - 1)
            each = each._replace(crewmates=tuple(shop.operators[p].name for p in row))
            crew = [posts.member(name) for name in each.people]
            is_able = set(each.people) <= set(operators_of(step, each.machine, skills))
            is_whole = len(crew) == len({member.post for member in crew}) == step.crew
            if not (is_able and is_whole and filled(step, crew, ())):
                holding = f" and hold {', '.join(step.certificates)}" * bool(step.certificates)
                raise InputError(
                    f"{each.place}: expected a crew of {step.crew} who can run {each.machine}"
                    f"{holding}, got {' + '.join(each.people)}"
                )
        staffed.append(each)
    return staffed


def _past(job: Job, line: Timeline, time: float) -> float:
    """By how much its planned end is after that time."""
    return max(0.0, float(expected(line.job_ends[job.name]) - decimal(time)))


def _lateness(job: Job, line: Timeline) -> float:
    if job.due is None:
        return 0.0
    return float(expected(componentwise_max(ZERO, add(line.job_ends[job.name], certain(-job.due)))))


def _usage(machine: Machine, line: Timeline, makespan: Exact, idle_rule: str) -> Usage:
    log = line.logs[machine.name]
    on = expected((log.first_start or ZERO) if idle_rule == "between" else ZERO)
    off = expected(makespan if idle_rule == "horizon" else log.last_end)
    load = float(log.load)
    spare = off - on - log.load - line.available.of(machine.name).paused_between(on, off)
    idle = max(0.0, float(spare)) if log.queues else 0.0  # Overtime and overlaps leave none.
    cost, energy = (_share(OBJECTIVES[name], machine, load, idle) for name in ("cost", "energy"))
    return Usage(load, idle, cost, energy)


def _share(objective: Formula, machine: Machine, load: float, idle: float) -> float:
    return load * objective.load(machine) + idle * objective.idle(machine)


def _value(objective: Formula, measures: Measures, shop: Shop, usage: dict[str, Usage]) -> float:
    shares = (_share(objective, m, *usage[m.name][:2]) for m in shop.machines)
    return math.fsum([*map(mul, objective.measures, measures), *shares])


def _open_work(
    shop: Shop, sequence: list[int], positions: list[int], assignment: list[int], people: list[int]
) -> tuple[list[Assignment], dict[tuple[str, str], str]]:
    """With the routes that it takes. What is no schedule of this shop is refused."""
    if len({len(sequence), len(assignment), len(positions), len(people)}) > 1:
        raise InputError(
            "expected as many entries in each of sequence, assignment, operations and operators, "
            f"got {len(sequence)}, {len(assignment)}, {len(positions)} and {len(people)}"
        )
    routes, skills = _routes_taken(shop, sequence, positions), skills_of(shop.operators)
    machines = dict(enumerate(machine.name for machine in shop.machines))
    names = {-1: "", **dict(enumerate(person.name for person in shop.operators))}
    begun = {(entry.job, entry.operation): entry.machine for entry in shop.state.begun}
    work = []
    for turn, (j, position, k, p) in enumerate(
        zip(sequence, positions, assignment, people, strict=True)
    ):
        job, machine, operator = shop.jobs[j], machines.get(k, f"number {k}"), names.get(p, str(p))
        operation = job.operations[position]
        able = operators_of(operation, machine, skills)
        if not able:
            cause = f"expected one of {', '.join(machines_of(operation))}"
        elif turn < len(begun):
            if begun.get((job.name, position + 1)) == machine:
                continue
            cause = "expected begun work first, on the machines where it began"
        elif operator in able or (not operator and len(able) == 1):
            work.append(Assignment(job, position + 1, machine, operator or able[0]))
            continue
        else:
            cause = f"expected as its operator {' or '.join(able) or 'nobody'}"
        raise InputError(f"job {job.name}, operation {position + 1}, machine {machine}: {cause}")
    return work, routes


def _routes_taken(
    shop: Shop, sequence: list[int], positions: list[int]
) -> dict[tuple[str, str], str]:
    """Each job must have every operation once, less those of the other routes."""
    listed, taken = defaultdict(list), {}
    for j, position in zip(sequence, positions, strict=True):
        check_whole("sequence", j, 0, len(shop.jobs) - 1)
        listed[shop.jobs[j].name].append(position)
    begun = {(entry.job, entry.operation - 1) for entry in shop.state.begun}
    for job in shop.jobs:
        given, everything = listed[job.name], range(len(job.operations))
        found = routes_of((job, position) for position in given if position in everything)
        for choice, routes in job._choices.items():
            key = job.name, choice
            taken[key] = shop.state.routes.get(key) or found.get(key) or next(iter(routes))
        left_out = {p for p in skipped(job, taken) if (job.name, p) not in begun}
        wanted = [position for position in everything if position not in left_out]
        if len(given) != len(wanted) and not left_out:
            raise InputError(
                f"sequence: expected job {job.name} {len(wanted)} times, got it {len(given)} times"
            )
        if sorted(given) != wanted:
            raise InputError(
                f"operations: expected each of job {job.name}'s once, "
                f"{'on one route of each choice, ' * bool(left_out)}got {given}"
            )
    return taken
