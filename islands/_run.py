"""A run from beginning to end: start the islands, drive the loop, collect the result."""

import signal
import time
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from islands._result import Result, Run, Solution
from islands.kernels.arrays import PackedShop, School, assignment_of, fish_at, pack_shop
from islands.kernels.decode import makespan_triangle, new_ledger
from islands.runtime.interrupt import deferring
from islands.runtime.places import Runtime
from islands.search.archive import Summary
from islands.search.loop import Progress, generations, limit_reached
from islands.search.quality import hypervolume, shop_bounds
from islands.search.settings import Settings, Stop
from islands.shop.fuzzy import Triangle
from islands.shop.shop import Shop


class Watcher(Protocol):
    def __call__(self, progress: Progress, summary: Summary, /) -> None:
        """Take note of a generation."""


def run(
    shop: Shop,
    settings: Settings,
    stop: Stop,
    runtime: Runtime,
    watchers: Sequence[Watcher] = (),
    signals: Sequence[signal.Signals] = (signal.SIGINT,),
) -> Result:
    began = time.perf_counter()
    packed = pack_shop(shop, settings.model, settings.objectives)
    reached = Progress()
    with runtime.host(packed, settings) as archipelago, deferring(*signals) as interruption:
        startup_seconds = time.perf_counter() - began
        for progress, summary in generations(archipelago, stop, reached, interruption.happened):
            reached = progress
            for watch in watchers:
                watch(progress, summary)
        front = archipelago.front()
    facts = Run(
        search=settings.search.name,
        islands=settings.islands,
        fish=settings.fish,
        seed=int(settings.seed),
        generations=reached.generation,
        evaluations=reached.evaluations,
        hypervolume=hypervolume(front.values, shop_bounds(packed)),
        search_seconds=reached.seconds,
        startup_seconds=startup_seconds,
        stopped_by=limit_reached(stop, reached) or "interrupt",
    )
    solutions = _solutions(packed, settings.objectives, front)
    return Result(shop, settings.model, settings.objectives, solutions, facts)


def _solutions(shop: PackedShop, objectives: Sequence[str], front: School) -> tuple[Solution, ...]:
    ledger = new_ledger(shop)
    school = [fish_at(front, row) for row in np.lexsort(front.values.T[::-1])]
    return tuple(
        Solution(
            id=number,
            values=dict(zip(objectives, fish.values.tolist(), strict=True)),
            makespan=Triangle(*makespan_triangle(shop, fish, ledger)),
            sequence=fish.sequence.astype(np.int32),
            assignment=assignment_of(shop, fish).astype(np.int32),
        )
        for number, fish in enumerate(school, 1)
    )
