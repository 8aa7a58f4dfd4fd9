"""How far each schedule's makespan can be trusted."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Floats, Ints, PackedShop, School, take
from islands.kernels.chance import new_stream
from islands.kernels.simulate import ALL_OPTIMISTIC, ALL_PESSIMISTIC, FIRST_DRAW, LANES, simulate

# A large shop's makespan varies little from draw to draw, so it needs fewer of them.
_FEWEST_DRAWS, _MOST_DRAWS, _DRAWN_OPERATIONS = 256, 20_000, 10_000_000
_MOST_THREADS = 4  # Each holds a kilobyte of draws for every operation.


class Outlook(NamedTuple):
    """A row for each schedule."""

    makespans: Floats  # With all times optimistic, P50, P90, and with all pessimistic.
    on_time: Floats  # The chance of each job, and then of the job running on each machine.


def draws_for(operations: int) -> int:
    wanted = min(_MOST_DRAWS, max(_FEWEST_DRAWS, _DRAWN_OPERATIONS // max(1, operations)))
    return -(-(FIRST_DRAW + wanted) // LANES) * LANES - FIRST_DRAW


def outlook(shop: PackedShop, school: School) -> Outlook:
    draws = draws_for(len(shop.job))

    def simulated(rows: Ints) -> tuple[Floats, Floats]:
        # One seed for all runs, so that a schedule's risk is the same wherever it is found.
        return simulate(shop, take(school, rows), (FIRST_DRAW + draws) // LANES, new_stream(0))

    threads = min(_MOST_THREADS, os.cpu_count() or 1, len(school.values))
    with ThreadPoolExecutor(threads) as pool:
        parts = pool.map(simulated, np.array_split(np.arange(len(school.values)), threads))
    ends, on_time = map(np.concatenate, zip(*parts, strict=True))
    p50, p90 = np.percentile(ends[:, FIRST_DRAW:], [50, 90], axis=1)
    makespans = np.stack([ends[:, ALL_OPTIMISTIC], p50, p90, ends[:, ALL_PESSIMISTIC]], axis=1)
    return Outlook(makespans, on_time / draws)
