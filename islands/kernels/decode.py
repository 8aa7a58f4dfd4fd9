"""The compiled replay: from a fish's genes to its objective values."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from islands.kernels.arrays import (
    BETWEEN,
    CHANGES,
    COST,
    ENERGY,
    HORIZON,
    LOAD_BALANCE,
    MAKESPAN,
    MAX_WORKLOAD,
    TARDINESS,
    TOTAL_WORKLOAD,
    Fish,
    Floats,
    Indices,
    Ints,
    PackedShop,
    School,
    fill,
    fish_at,
    signed,
)
from islands.kernels.floor import (
    FIRST_OPEN,
    NEW,
    Floor,
    Machinery,
    down_between,
    is_impossible,
    is_working,
    machinery_of,
    pause,
    setup_part,
)
from islands.kernels.jit import frugal_kernel, inner
from islands.shop.model import OBJECTIVES

IMPOSSIBLE = 1e30
_Three: TypeAlias = tuple[float, float, float]


class Ledger(NamedTuple):
    """Room for a replay, which leaves each machine's expected times in it."""

    next_operation: Indices  # Per job, like the next.
    job_end: Floats
    machine_start: Floats  # Per machine, like the next two. Kept for the rule `between` only.
    machine_end: Floats
    load: Floats
    job_triangle: Floats
    machine_triangle: Floats
    last: Ints  # Per machine: its latest operation.
    totals: Floats  # Every objective, wanted or not.


def new_ledger(shop: PackedShop) -> Ledger:
    jobs, machines = len(shop.first_operation) - 1, len(shop.power)
    return Ledger(
        next_operation=np.zeros(jobs, np.uint32),
        job_end=np.zeros(jobs),
        machine_start=np.zeros(machines),
        machine_end=np.zeros(machines),
        load=np.zeros(machines),
        job_triangle=np.zeros((jobs, 3)),
        machine_triangle=np.zeros((machines, 3)),
        last=np.zeros(machines, np.int64),
        totals=np.zeros(len(OBJECTIVES)),
    )


@frugal_kernel
def evaluate_school(shop: PackedShop, school: School, ledger: Ledger) -> None:
    for row in range(len(school.values)):
        evaluate(shop, fish_at(school, row), ledger)


@frugal_kernel
def makespan_triangle(shop: PackedShop, fish: Fish, ledger: Ledger) -> _Three:
    a, b, c = _replay_triangles(shop.floor, shop, fish, ledger)
    return a / shop.ticks, b / shop.ticks, c / shop.ticks


@inner
def evaluate(shop: PackedShop, fish: Fish, ledger: Ledger) -> None:
    """Replay the fish and fill in its values."""
    if shop.componentwise or is_working(shop.floor):
        makespan = _expected(_replay_triangles(shop.floor, shop, fish, ledger))
    else:
        makespan = _replay_expected(shop, fish, ledger)
    add_up(shop, makespan, ledger)
    for i in range(len(shop.objectives)):
        fish.values[i] = ledger.totals[shop.objectives[i]]


@inner
def add_up(shop: PackedShop, makespan: float, ledger: Ledger) -> None:
    """Turn the machines' times into every objective, in the user's units."""
    machines, machinery = len(ledger.load), machinery_of(shop.floor)
    total = busiest = cost = energy = 0.0
    for k in range(machines):
        load = ledger.load[k]
        switched_on = ledger.machine_start[k] if shop.idle_rule == BETWEEN else 0.0
        switched_off = makespan if shop.idle_rule == HORIZON else ledger.machine_end[k]
        idle = max(
            0.0,
            switched_off
            - switched_on
            - load
            - down_between(machinery, k, switched_on, switched_off),
        )  # An unused machine starts at infinity.
        total += load
        busiest = max(busiest, load)
        cost += load * shop.cost_rate[k]
        energy += load * shop.power[k] + idle * shop.idle_power[k]
    squares = 0.0
    for k in range(machines):
        squares += (ledger.load[k] * machines - total) ** 2  # Times `machines`, to stay whole.
    deviation = math.sqrt(squares / machines) / machines
    ledger.totals[MAKESPAN] = makespan / shop.ticks
    ledger.totals[LOAD_BALANCE] = deviation / shop.ticks if deviation > 1e-15 * busiest else 0.0
    ledger.totals[COST] = cost / shop.ticks
    ledger.totals[ENERGY] = energy / shop.ticks
    ledger.totals[TOTAL_WORKLOAD] = total / shop.ticks
    ledger.totals[MAX_WORKLOAD] = busiest / shop.ticks
    if is_impossible(shop.floor, makespan):
        # Worse than any possible schedule in everything, and the better the less work is stuck.
        stuck = 0.0
        for k in range(machines):
            stuck += ledger.machine_end[k] * is_impossible(shop.floor, ledger.machine_end[k])
        fill(ledger.totals, IMPOSSIBLE * (1 + math.log1p(stuck)))


@inner
def rewind(shop: PackedShop, next_operation: Indices) -> None:
    for job in range(len(next_operation)):
        next_operation[job] = shop.first_operation[job]


@inner
def _clear(shop: PackedShop, ledger: Ledger) -> None:
    rewind(shop, ledger.next_operation)
    fill(ledger.job_end, 0.0)
    fill(ledger.machine_start, math.inf)
    fill(ledger.machine_end, 0.0)
    fill(ledger.load, 0.0)


@inner
def _replay_expected(shop: PackedShop, fish: Fish, ledger: Ledger) -> float:
    """Lei's order compares expected times first, so under it they alone decide every value."""
    _clear(shop, ledger)
    makespan = 0.0
    for job in fish.sequence:
        option = fish.choices[ledger.next_operation[job]]
        ledger.next_operation[job] += 1
        machine, time = shop.machine[option], shop.time[option]
        start = max(ledger.job_end[job], ledger.machine_end[machine])
        ledger.job_end[job] = ledger.machine_end[machine] = start + time
        ledger.load[machine] += time
        if shop.idle_rule == BETWEEN:
            ledger.machine_start[machine] = min(ledger.machine_start[machine], start)
        makespan = max(makespan, start + time)
    return makespan


@inner
def _replay_triangles(floor: Floor | None, shop: PackedShop, fish: Fish, ledger: Ledger) -> _Three:
    _clear(shop, ledger)
    makespan = (0.0, 0.0, 0.0)
    for job in range(len(ledger.job_triangle)):
        _write(ledger.job_triangle[job], makespan)
    for machine in range(len(ledger.machine_triangle)):
        _write(ledger.machine_triangle[machine], makespan)
    if floor is not None:
        makespan = _begin_as_it_stands(floor, shop, ledger)
    for job in fish.sequence:
        operation = signed(ledger.next_operation[job])
        ledger.next_operation[job] += 1
        option = fish.choices[operation]
        machine, time = signed(shop.machine[option]), _read(shop.triangle[option])
        job_end, machine_end = ledger.job_triangle[job], ledger.machine_triangle[machine]
        free = _read(machine_end)
        if floor is not None:
            free = _set_up(floor, machine, operation, free, ledger)
        start = _later(shop.componentwise, _read(job_end), free)
        end = _after(machinery_of(floor), machine, start, time)
        _write(job_end, end)
        _write(machine_end, end)
        ledger.load[machine] += shop.time[option]
        ledger.machine_start[machine] = min(ledger.machine_start[machine], _expected(start))
        ledger.machine_end[machine] = _expected(end)
        makespan = _later(shop.componentwise, makespan, end)
    if floor is not None:
        tardiness = floor.begun_tardiness
        for job in range(len(floor.due)):
            (a, b, c), due = _read(ledger.job_triangle[job]), floor.due[job]
            late = max(0.0, a - due), max(0.0, b - due), max(0.0, c - due)
            tardiness += floor.weight[job] * _expected(late)
        ledger.totals[TARDINESS] = tardiness / shop.ticks
    return makespan


@inner
def _begin_as_it_stands(floor: Floor, shop: PackedShop, ledger: Ledger) -> _Three:
    now = floor.now, floor.now, floor.now
    for job in range(len(ledger.job_triangle)):
        _write(ledger.job_triangle[job], _later(shop.componentwise, _read(floor.release[job]), now))
    for machine in range(len(ledger.load)):
        _write(ledger.machine_triangle[machine], _read(floor.machinery.free[machine]))
        ledger.load[machine] = floor.begun_load[machine]
        ledger.machine_start[machine] = floor.begun_start[machine]
        ledger.machine_end[machine] = floor.begun_end[machine]
        ledger.last[machine] = len(shop.job)
    ledger.totals[CHANGES] = 0
    return _read(floor.begun_makespan)


@inner
def _set_up(floor: Floor, machine: int, operation: int, free: _Three, ledger: Ledger) -> _Three:
    """Make the operation the machine's next. Returns when the machine is ready for it."""
    last, ledger.last[machine] = ledger.last[machine], operation
    behind = FIRST_OPEN if last == len(floor.earlier_before) else last
    was_on, was_behind = floor.earlier_machine[operation], floor.earlier_before[operation]
    ledger.totals[CHANGES] += was_on != NEW and (was_on != machine or was_behind != behind)
    setup = (
        setup_part(floor.machinery, machine, last, operation, 0),
        setup_part(floor.machinery, machine, last, operation, 1),
        setup_part(floor.machinery, machine, last, operation, 2),
    )
    ledger.load[machine] += _expected(setup)
    return _after(floor.machinery, machine, free, setup)


@inner
def _after(machinery: Machinery | None, machine: int, start: _Three, work: _Three) -> _Three:
    paused = pause(machinery, machine, _expected(start), _expected(work))
    return start[0] + work[0] + paused, start[1] + work[1] + paused, start[2] + work[2] + paused


@inner
def _later(componentwise: bool, x: _Three, y: _Three) -> _Three:
    if componentwise:
        return max(x[0], y[0]), max(x[1], y[1]), max(x[2], y[2])
    return x if (_expected(x), x[1], x[2] - x[0]) >= (_expected(y), y[1], y[2] - y[0]) else y


@inner
def _expected(time: _Three) -> float:
    return (time[0] + 2 * time[1] + time[2]) / 4


@inner
def _read(row: Floats) -> _Three:
    return row[0], row[1], row[2]


@inner
def _write(row: Floats, time: _Three) -> None:
    row[0], row[1], row[2] = time
