"""How far each schedule's makespan can be trusted."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from islands.kernels.core.arrays import PackedShop, School, take
from islands.kernels.core.layout import Layout
from islands.kernels.core.packing import in_ticks, running_work
from islands.kernels.random import new_stream
from islands.kernels.simulate import (
    ALL_OPTIMISTIC,
    ALL_PESSIMISTIC,
    FIRST_DRAW,
    LANES,
    Running,
    simulate,
)
from islands.kernels.vectors import Floats, Ints
from islands.shop.model import Model
from islands.shop.timeline import Timeline

# A large shop's makespan varies little from draw to draw, so it needs fewer of them.
_FEWEST_DRAWS, _MOST_DRAWS, _DRAWN_OPERATIONS = 256, 20_000, 10_000_000
_MOST_THREADS = 4  # Each holds a kilobyte of draws for every operation.


class Outlook(NamedTuple):
    """A row for each schedule."""

    makespans: Floats  # With all times optimistic, P50, P90, and with all pessimistic.
    on_time: Floats  # The chance of each job.


def draws_for(operations: int) -> int:
    wanted = min(_MOST_DRAWS, max(_FEWEST_DRAWS, _DRAWN_OPERATIONS // max(1, operations)))
    return -(-(FIRST_DRAW + wanted) // LANES) * LANES - FIRST_DRAW


def outlook(layout: Layout, shop: PackedShop, school: School, draws: int) -> Outlook:
    """At least that many draws are made."""
    batches, running = -(-(FIRST_DRAW + draws) // LANES), _running(layout, shop)

    def simulated(rows: Ints) -> tuple[Floats, Floats]:
        # One seed for all runs, so that a schedule's risk is the same wherever it is found.
        return simulate(shop, running, take(school, rows), batches, new_stream(0))

    threads = min(_MOST_THREADS, os.cpu_count() or 1, len(school.values))
    with ThreadPoolExecutor(threads) as pool:
        parts = pool.map(simulated, np.array_split(np.arange(len(school.values)), threads))
    ends, on_time = map(np.concatenate, zip(*parts, strict=True))
    p50, p90 = np.percentile(ends[:, FIRST_DRAW:], [50, 90], axis=1)
    makespans = np.stack([ends[:, ALL_OPTIMISTIC], p50, p90, ends[:, ALL_PESSIMISTIC]], axis=1)
    return Outlook(makespans, on_time / (batches * LANES - FIRST_DRAW))


def _running(layout: Layout, shop: PackedShop) -> Running:
    jobs = {job.name: job for job in layout.shop.jobs}
    start, triangle = np.full(len(shop.clock), np.nan), np.zeros((len(shop.clock), 3))
    for resource, entry in running_work(layout, Timeline(layout.shop, Model())).items():
        start[resource] = entry.start
        triangle[resource] = jobs[entry.job].operations[entry.operation - 1].times[entry.machine]
    now = float(in_ticks(layout.shop.state.now, shop.ticks))
    return Running(in_ticks(start, shop.ticks), in_ticks(triangle, shop.ticks), now)
