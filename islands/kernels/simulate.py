"""How schedules fare when each time is drawn from its triangle and each machine keeps its order."""

import numpy as np

from islands.kernels.arrays import Floats, Indices, PackedShop, School, fill
from islands.kernels.chance import Stream, uniform
from islands.kernels.decode import rewind
from islands.kernels.jit import inner, kernel

LANES = 64  # Draws that go through a schedule side by side, so that the loops are vectorised.
ALL_OPTIMISTIC, ALL_PESSIMISTIC, FIRST_DRAW = range(3)


@kernel
def simulate(shop: PackedShop, school: School, batches: int, stream: Stream) -> Floats:
    """Makespans: a row for each schedule, a column for each draw. All meet the same luck.

    With two uniform numbers, a + (b - a) * max + (c - b) * min follows the triangle (a, b, c).
    """
    jobs, operations = len(shop.first_operation) - 1, len(shop.job)
    makespans = np.zeros((len(school.values), batches * LANES))
    greater, lesser = np.zeros((operations, LANES)), np.zeros((operations, LANES))
    job_end, machine_end = np.zeros((jobs, LANES)), np.zeros((len(shop.power), LANES))
    next_operation = np.zeros(jobs, np.uint32)
    for batch in range(batches):
        for operation in range(operations):
            for lane in range(LANES):
                u, v = uniform(stream), uniform(stream)
                if batch == 0 and lane < FIRST_DRAW:
                    u = v = float(lane == ALL_PESSIMISTIC)
                greater[operation, lane], lesser[operation, lane] = max(u, v), min(u, v)
        for row in range(len(school.values)):
            rewind(shop, next_operation)
            _run(shop, school, row, greater, lesser, job_end, machine_end, next_operation)
            latest = makespans[row, batch * LANES :]
            for job in range(jobs):
                for lane in range(LANES):
                    latest[lane] = max(latest[lane], job_end[job, lane] / shop.ticks)
    return makespans


@inner
def _run(
    shop: PackedShop,
    school: School,
    row: int,
    greater: Floats,
    lesser: Floats,
    job_end: Floats,
    machine_end: Floats,
    next_operation: Indices,
) -> None:
    for index in range(len(job_end)):
        fill(job_end[index], 0.0)
    for index in range(len(machine_end)):
        fill(machine_end[index], 0.0)
    for job in school.sequences[row]:
        operation = next_operation[job]
        next_operation[job] += 1
        option = school.choices[row, operation]
        a, b, c = shop.triangle[option, 0], shop.triangle[option, 1], shop.triangle[option, 2]
        ready, free = job_end[job], machine_end[shop.machine[option]]
        for lane in range(LANES):
            time = a + (b - a) * greater[operation, lane] + (c - b) * lesser[operation, lane]
            ready[lane] = free[lane] = max(ready[lane], free[lane]) + time
