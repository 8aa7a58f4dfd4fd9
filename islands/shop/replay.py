"""The definition of a schedule's times and values. The kernels are tested against it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from functools import reduce
from statistics import pstdev
from typing import NamedTuple

from islands.shop.errors import InputError
from islands.shop.fuzzy import (
    ZERO,
    Exact,
    Triangle,
    add,
    componentwise_max,
    exact,
    expected,
    rank_max,
    rounded,
)
from islands.shop.model import Model
from islands.shop.shop import Machine, Shop


class Task(NamedTuple):
    """An operation with its machine and its times. `operation` counts from 1 within the job."""

    job: str
    operation: int
    machine: str
    start: Triangle
    end: Triangle
    planned_start: float
    planned_end: float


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
        Every operation in sequence order, with ``job``, ``operation``, ``machine``, the triangles
        ``start`` and ``end``, and their expected values ``planned_start`` and ``planned_end``.
    makespan
        The latest end.
    usage
        For each machine, by name: its ``load``, ``idle`` time, ``cost`` and ``energy``.
    values
        Every objective, by name.
    """

    tasks: tuple[Task, ...]
    makespan: Triangle
    usage: dict[str, Usage]
    values: dict[str, float]


@dataclass
class _Log:
    """What a machine has done so far."""

    first_start: Exact | None = None
    last_end: Exact = ZERO
    load: Decimal = Decimal(0)


def replay(
    shop: Shop, sequence: Iterable[int], assignment: Iterable[int], model: Model | None = None
) -> Timetable:
    """Work out a schedule's times and objective values, in plain Python and exact decimals.

    Parameters
    ----------
    shop
        The shop that the schedule is for.
    sequence
        Indices into ``shop.jobs``. A job's k-th appearance is its k-th operation.
    assignment
        Side by side with `sequence`, indices into ``shop.machines``.
    model
        By default ``Model()``.

    Examples
    --------
    >>> from islands import Job, Shop
    >>> shop = Shop([Job("Pump", [{"Bench": (20, 25, 45)}, {"Lathe": 40}])])
    >>> replay(shop, sequence=[0, 0], assignment=[0, 1]).makespan
    Triangle(optimistic=60.0, likely=65.0, pessimistic=85.0)
    """
    model = model or Model()
    later = rank_max if model.max == "rank" else componentwise_max
    job_end = {job.name: ZERO for job in shop.jobs}
    logs = {machine.name: _Log() for machine in shop.machines}
    tasks = []
    with localcontext(Context(prec=60)):
        for job, number, machine, time in _steps(shop, list(sequence), list(assignment)):
            log = logs[machine]
            start = later(job_end[job], log.last_end)
            job_end[job] = log.last_end = end = add(start, time)
            log.first_start = log.first_start or start
            log.load += expected(time)
            planned = float(expected(start)), float(expected(end))
            tasks.append(Task(job, number, machine, rounded(start), rounded(end), *planned))

        makespan = reduce(later, job_end.values())
        usage = {m.name: _usage(m, logs[m.name], makespan, model.idle) for m in shop.machines}
        loads = [log.load for log in logs.values()]
        values = {
            "makespan": float(expected(makespan)),
            "load_balance": float(pstdev(loads)),
            "cost": sum(use.cost for use in usage.values()),
            "energy": sum(use.energy for use in usage.values()),
            "total_workload": float(sum(loads)),
            "max_workload": float(max(loads)),
        }
    return Timetable(tuple(tasks), rounded(makespan), usage, values)


def _usage(machine: Machine, log: _Log, makespan: Exact, idle_rule: str) -> Usage:
    switched_on = (log.first_start or ZERO) if idle_rule == "between" else ZERO
    switched_off = makespan if idle_rule == "horizon" else log.last_end
    load = float(log.load)
    idle = float(expected(switched_off) - expected(switched_on) - log.load)
    energy = load * machine.power + idle * machine.idle_power
    return Usage(load, idle, load * machine.cost_rate, energy)


def _steps(
    shop: Shop, sequence: list[int], assignment: list[int]
) -> Iterator[tuple[str, int, str, Exact]]:
    """Yield job, operation number, machine and time, refusing what is no schedule of this shop."""
    appearances = Counter(sequence)
    for index, job in enumerate(shop.jobs):
        if appearances[index] != len(job.operations):
            raise InputError(
                f"sequence: expected job {job.name} {len(job.operations)} times, "
                f"got it {appearances[index]} times"
            )
    if not len(sequence) == len(assignment) == len(shop.operations):
        raise InputError(
            f"expected {len(shop.operations)} entries in both sequence and assignment, "
            f"got {len(sequence)} and {len(assignment)}"
        )
    names = dict(enumerate(machine.name for machine in shop.machines))
    done = [0] * len(shop.jobs)
    for index, machine in zip(sequence, assignment, strict=True):
        job = shop.jobs[index]
        times = job.operations[done[index]].times
        done[index] += 1
        name = names.get(machine, f"number {machine}")
        if name not in times:
            raise InputError(
                f"job {job.name}, operation {done[index]}, machine {name}: "
                f"expected one of {', '.join(times)}"
            )
        yield job.name, done[index], name, exact(times[name])
