"""The definition of a schedule's times and values. The kernels are tested against it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from functools import reduce
from itertools import count
from operator import mul
from statistics import pstdev
from typing import NamedTuple

from islands.shop.errors import InputError
from islands.shop.fuzzy import (
    ZERO,
    Exact,
    Triangle,
    add,
    certain,
    componentwise_max,
    expected,
    rounded,
)
from islands.shop.job import Job
from islands.shop.machine import Machine
from islands.shop.model import Model
from islands.shop.objectives import OBJECTIVES, Measures, Objective
from islands.shop.shop import Shop
from islands.shop.timeline import Log, Task, Timeline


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
        A `Task` for every operation, in sequence order.
    makespan
        The latest end.
    usage
        A `Usage` for each machine, by name.
    values
        Every objective, by name. ``expected_tardiness`` is simulated, and only a `Solution` has it.
    """

    tasks: tuple[Task, ...]
    makespan: Triangle
    usage: dict[str, Usage]
    values: dict[str, float]


def replay(
    shop: Shop,
    sequence: Iterable[int],
    assignment: Iterable[int],
    model: Model | None = None,
    *,
    operations: Iterable[int] | None = None,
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
        appearance is its k-th operation.

    Examples
    --------
    >>> from islands import Job, Shop
    >>> shop = Shop([Job("Pump", [{"Bench": (20, 25, 45)}, {"Lathe": 40}])])
    >>> replay(shop, sequence=[0, 0], assignment=[0, 1]).makespan
    Triangle(optimistic=60.0, likely=65.0, pessimistic=85.0)
    """
    model, jobs = model or Model(), list(sequence)
    positions = appearances(jobs) if operations is None else list(operations)
    with exactly():
        line = Timeline(shop, model)
        for job, number, machine in _open_work(shop, jobs, positions, list(assignment)):
            line.add(job, number, machine)

        makespan = reduce(line.later, line.job_ends.values())
        usage = {m.name: _usage(m, line.logs[m.name], makespan, model.idle) for m in shop.machines}
        loads = [log.load for log in line.logs.values() if log.queues] or [Decimal(0)]
        measures = Measures(
            makespan=float(expected(makespan)),
            load_spread=float(pstdev(loads)),
            peak_load=float(max(loads)),
            tardiness=sum(job.weight * _lateness(job, line) for job in shop.jobs),
            changes=sum(task.status == "changed" for task in line.tasks),
        )
        values = {
            name: _value(o, measures, shop, usage)
            for name, o in OBJECTIVES.items()
            if not o.is_simulated
        }
    return Timetable(tuple(line.tasks), rounded(makespan), usage, values)


def exactly() -> AbstractContextManager[Context]:
    return localcontext(Context(prec=60))


def appearances(sequence: Iterable[int]) -> list[int]:
    """For each entry, how often it has appeared before."""
    counters: dict[int, Iterator[int]] = defaultdict(count)
    return [next(counters[job]) for job in sequence]


def _lateness(job: Job, line: Timeline) -> float:
    if job.due is None:
        return 0.0
    return float(expected(componentwise_max(ZERO, add(line.job_ends[job.name], certain(-job.due)))))


def _usage(machine: Machine, log: Log, makespan: Exact, idle_rule: str) -> Usage:
    on = expected((log.first_start or ZERO) if idle_rule == "between" else ZERO)
    off = expected(makespan if idle_rule == "horizon" else log.last_end)
    load = float(log.load)
    spare = off - on - log.load - log.availability.paused_between(on, off)
    idle = max(0.0, float(spare)) if log.queues else 0.0  # Overtime and overlaps leave none.
    cost, energy = (_share(OBJECTIVES[name], machine, load, idle) for name in ("cost", "energy"))
    return Usage(load, idle, cost, energy)


def _share(objective: Objective, machine: Machine, load: float, idle: float) -> float:
    return load * objective.load(machine) + idle * objective.idle(machine)


def _value(objective: Objective, measures: Measures, shop: Shop, usage: dict[str, Usage]) -> float:
    shares = (_share(objective, m, *usage[m.name][:2]) for m in shop.machines)
    return math.fsum([*map(mul, objective.measures, measures), *shares])


def _open_work(
    shop: Shop, sequence: list[int], positions: list[int], assignment: list[int]
) -> Iterator[tuple[Job, int, str]]:
    """Yield job, operation number and machine, refusing what is no schedule of this shop."""
    counts, size = Counter(sequence), len(shop.operations)
    for index, job in enumerate(shop.jobs):
        if counts[index] != len(job.operations):
            raise InputError(
                f"sequence: expected job {job.name} {len(job.operations)} times, "
                f"got it {counts[index]} times"
            )
    if not len(sequence) == len(assignment) == len(positions) == size:
        raise InputError(
            f"expected {size} entries in each of sequence, assignment and operations, "
            f"got {len(sequence)}, {len(assignment)} and {len(positions)}"
        )
    names = dict(enumerate(machine.name for machine in shop.machines))
    begun = {(entry.job, entry.operation): entry.machine for entry in shop.state.begun}
    seen = set()
    for turn, (index, position, machine) in enumerate(
        zip(sequence, positions, assignment, strict=True)
    ):
        job, name = shop.jobs[index], names.get(machine, f"number {machine}")
        if not 0 <= position < len(job.operations) or (index, position) in seen:
            raise InputError(f"operations: expected each of job {job.name}'s once, got {position}")
        seen.add((index, position))
        if name not in (able := job.operations[position].times):
            cause = f"expected one of {', '.join(able)}"
        elif turn >= len(begun):
            yield job, position + 1, name
            continue
        elif begun.get((job.name, position + 1)) != name:
            cause = "expected begun work first, on the machines where it began"
        else:
            continue
        raise InputError(f"job {job.name}, operation {position + 1}, machine {name}: {cause}")
