"""How schedules fare when each time is drawn from its triangle and each machine keeps its order."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Floats, Indices, Ints, PackedShop, School, fill, signed
from islands.kernels.chance import Stream, uniform
from islands.kernels.decode import rewind
from islands.kernels.floor import Floor, has_setups, machinery_of, setup_part
from islands.kernels.jit import inner, kernel

LANES = 64  # Draws that go through a schedule side by side, so that the loops are vectorised.
ALL_OPTIMISTIC, ALL_PESSIMISTIC, FIRST_DRAW = range(3)


class _Room(NamedTuple):
    # The greater and the lesser of two uniform numbers: for each operation, then for each machine's
    # running work, then for each operation's setup. a + (b - a) * greater + (c - b) * lesser
    # follows the triangle (a, b, c).
    greater: Floats
    lesser: Floats
    job_end: Floats
    machine_end: Floats
    latest: Floats
    next_operation: Indices
    last: Ints  # Per machine.


@kernel
def simulate(
    shop: PackedShop, school: School, batches: int, stream: Stream
) -> tuple[Floats, Floats]:
    """For each schedule: each draw's makespan, and in how many draws each job is on time.

    After the jobs come the machines, for the job running on each. All schedules meet the same luck.
    """
    jobs, machines, operations = len(shop.first_operation) - 1, len(shop.power), len(shop.job)
    makespans = np.zeros((len(school.values), batches * LANES))
    on_time = np.zeros((len(school.values), jobs + machines))
    lots = operations * (1 + has_setups(machinery_of(shop.floor))) + machines
    room = _Room(
        np.zeros((lots, LANES)),
        np.zeros((lots, LANES)),
        np.zeros((jobs, LANES)),
        np.zeros((machines, LANES)),
        np.zeros(LANES),
        np.zeros(jobs, np.uint32),
        np.zeros(machines, np.int64),
    )
    for batch in range(batches):
        first = FIRST_DRAW if batch == 0 else 0
        for lot in range(lots):
            for lane in range(LANES):
                u, v = uniform(stream), uniform(stream)
                if lane < first:
                    u = v = 1.0 if lane == ALL_PESSIMISTIC else 0.0
                room.greater[lot, lane], room.lesser[lot, lane] = max(u, v), min(u, v)
        for row in range(len(school.values)):
            _run(shop.floor, shop, school, row, room, on_time[row], first)
            for lane in range(LANES):
                makespans[row, batch * LANES + lane] = room.latest[lane] / shop.ticks
    return makespans, on_time


@inner
def _run(
    floor: Floor | None,
    shop: PackedShop,
    school: School,
    row: int,
    room: _Room,
    on_time: Floats,
    first: int,
) -> None:
    rewind(shop, room.next_operation)
    fill(room.latest, 0.0)
    for index in range(len(room.job_end)):
        fill(room.job_end[index], 0.0)
    for index in range(len(room.machine_end)):
        fill(room.machine_end[index], 0.0)
    if floor is not None:
        _finish_running_work(floor, shop, room, on_time[len(room.job_end) :], first)
    for job in school.sequences[row]:
        operation = signed(room.next_operation[job])
        room.next_operation[job] += 1
        option = school.choices[row, operation]
        a, b, c = shop.triangle[option, 0], shop.triangle[option, 1], shop.triangle[option, 2]
        machine = signed(shop.machine[option])
        ready, free = room.job_end[job], room.machine_end[machine]
        if floor is not None:
            _set_up(floor, machine, operation, room)
        for lane in range(LANES):
            free[lane] = max(ready[lane], free[lane])
        _work(floor, machine, (a, b, c), room, operation)
        for lane in range(LANES):
            ready[lane] = free[lane]
    for job in range(len(room.job_end)):
        for lane in range(LANES):
            room.latest[lane] = max(room.latest[lane], room.job_end[job, lane])
        if floor is not None:
            on_time[job] += _count_by(room.job_end[job, first:], floor.due[job])


@inner
def _work(
    floor: Floor | None, machine: int, time: tuple[float, float, float], room: _Room, lot: int
) -> None:
    """Move the machine's clock on by a drawn time, and by any pause in it.

    Work that a draw carries into a downtime without end is let finish, to keep the figures finite.
    """
    (a, b, c), clock = time, room.machine_end[machine]
    greater, lesser = room.greater[lot], room.lesser[lot]
    if floor is not None:
        first, last = (
            floor.machinery.first_window[machine],
            floor.machinery.first_window[machine + 1],
        )
        windows = floor.machinery.windows[first:last]
        if len(windows):
            for lane in range(LANES):
                work = a + (b - a) * greater[lane] + (c - b) * lesser[lane]
                start, clock[lane] = clock[lane], clock[lane] + work
                for window in range(len(windows)):
                    down, up = windows[window, 0], windows[window, 1]
                    if work > 0 and down < clock[lane] and up < floor.never:
                        clock[lane] += max(0.0, up - max(down, start))
            return
    for lane in range(LANES):
        clock[lane] += a + (b - a) * greater[lane] + (c - b) * lesser[lane]


@inner
def _set_up(floor: Floor, machine: int, operation: int, room: _Room) -> None:
    last, room.last[machine] = room.last[machine], operation
    longest = setup_part(floor.machinery, machine, last, operation, 2)
    if longest > 0:
        time = (
            setup_part(floor.machinery, machine, last, operation, 0),
            setup_part(floor.machinery, machine, last, operation, 1),
            longest,
        )
        _work(floor, machine, time, room, len(room.greater) - 1 - operation)


@inner
def _finish_running_work(
    floor: Floor, shop: PackedShop, room: _Room, on_time: Floats, first: int
) -> None:
    fill(room.latest, floor.finished_makespan)
    for job in range(len(room.job_end)):
        fill(room.job_end[job], max(floor.now, floor.release[job, 0]))
    for machine in range(len(room.machine_end)):
        running, clock = floor.running[machine], room.machine_end[machine]
        room.last[machine] = len(shop.job)
        fill(clock, floor.now)
        if math.isnan(running[0]):
            continue
        fill(clock, running[0])
        _work(floor, machine, (running[1], running[2], running[3]), room, len(shop.job) + machine)
        for lane in range(LANES):
            clock[lane] = max(clock[lane], floor.now)
            room.latest[lane] = max(room.latest[lane], clock[lane])
            if floor.running_job[machine] >= 0:
                room.job_end[floor.running_job[machine], lane] = clock[lane]
        on_time[machine] += _count_by(clock[first:], running[4])


@inner
def _count_by(ends: Floats, due: float) -> int:
    count = 0
    for end in ends:
        count += end <= due
    return count
