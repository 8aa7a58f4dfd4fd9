"""The definition of a schedule's times and values. The kernels are tested against it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Context, localcontext
from functools import reduce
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
from islands.shop.model import Model
from islands.shop.shop import Job, Machine, Shop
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
        Every operation in sequence order, with ``job``, ``operation``, ``machine``, the triangles
        ``start`` and ``end``, and their expected values ``planned_start`` and ``planned_end``.
        ``setup`` is the planned start and end of its setup, or None. When replanning, ``status``
        may be ``"finished"``, ``"running"``, ``"changed"`` or ``"new"``.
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
    with exactly():
        line = Timeline(shop, model)
        for job, number, machine in _open_steps(shop, list(sequence), list(assignment)):
            line.add(job, number, machine)

        makespan = reduce(line.later, line.job_end.values())
        usage = {m.name: _usage(m, line.logs[m.name], makespan, model.idle) for m in shop.machines}
        loads = [log.load for log in line.logs.values()]
        values = {
            "makespan": float(expected(makespan)),
            "load_balance": float(pstdev(loads)),
            "cost": sum(use.cost for use in usage.values()),
            "energy": sum(use.energy for use in usage.values()),
            "total_workload": float(sum(loads)),
            "max_workload": float(max(loads)),
            "tardiness": sum(job.weight * lateness(job, line) for job in shop.jobs),
            "changes": float(sum(task.status == "changed" for task in line.tasks)),
        }
    return Timetable(tuple(line.tasks), rounded(makespan), usage, values)


def exactly() -> AbstractContextManager[Context]:
    return localcontext(Context(prec=60))


def lateness(job: Job, line: Timeline) -> float:
    if job.due is None:
        return 0.0
    return float(expected(componentwise_max(ZERO, add(line.job_end[job.name], certain(-job.due)))))


def _usage(machine: Machine, log: Log, makespan: Exact, idle_rule: str) -> Usage:
    switched_on = expected((log.first_start or ZERO) if idle_rule == "between" else ZERO)
    switched_off = expected(makespan if idle_rule == "horizon" else log.last_end)
    load = float(log.load)
    idle = float(
        switched_off - switched_on - log.load - log.down_between(switched_on, switched_off)
    )
    energy = load * machine.power + idle * machine.idle_power
    return Usage(load, idle, load * machine.cost_rate, energy)


def _open_steps(
    shop: Shop, sequence: list[int], assignment: list[int]
) -> Iterator[tuple[Job, int, str]]:
    """Yield job, operation number and machine, refusing what is no schedule of this shop."""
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
    begun = {(entry.job, entry.operation): entry.machine for entry in shop.standing.begun}
    done = [0] * len(shop.jobs)
    for position, (index, machine) in enumerate(zip(sequence, assignment, strict=True)):
        job, name = shop.jobs[index], names.get(machine, f"number {machine}")
        done[index] += 1
        able = job.operations[done[index] - 1].times
        if name not in able:
            cause = f"expected one of {', '.join(able)}"
        elif position >= len(begun):
            yield job, done[index], name
            continue
        elif begun.get((job.name, done[index])) != name:
            cause = "expected begun work first, on the machines where it began"
        else:
            continue
        raise InputError(f"job {job.name}, operation {done[index]}, machine {name}: {cause}")
