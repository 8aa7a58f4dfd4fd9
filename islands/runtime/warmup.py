"""Compiling a search's kernels, or loading them, before the clock starts."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from filelock import FileLock

from islands.kernels.core.arrays import fish_at, take
from islands.kernels.core.layout import Layout
from islands.kernels.core.packing import pack
from islands.kernels.core.timetable import times_of
from islands.kernels.jit import cache_folder
from islands.kernels.local.candidates import new_candidates
from islands.kernels.random import new_stream
from islands.kernels.volume import most_voluminous
from islands.search.archive import Archive
from islands.search.hybrid import HybridIsland
from islands.search.kinds import island_kind, new_island
from islands.search.risk import outlook
from islands.search.settings import HybridSearch, Scale, Settings
from islands.shop.generate import generate_shop
from islands.shop.objectives import choose_objectives

_loaded: set[Path] = set()


def needs_compiling(settings: Settings) -> bool:
    return not _receipt(settings).exists()


def warm_up(settings: Settings) -> None:
    """Have the kernels ready in this process. Of all that share a cache, only one compiles."""
    receipt = _receipt(settings)
    if receipt in _loaded:
        return
    if not receipt.exists():
        with FileLock(cache_folder() / "compiling.lock"):
            if not receipt.exists():
                with _collecting_seldom():
                    _rehearse(settings)
                receipt.touch()
    _rehearse(settings)
    _loaded.add(receipt)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Numba makes so many objects that looking for garbage would take a seventh of its time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _receipt(settings: Settings) -> Path:
    return cache_folder() / f"{island_kind(settings).__name__}.compiled"


def _rehearse(settings: Settings) -> None:
    """Search a toy shop, far enough to call every kernel."""
    layout, kind = Layout(generate_shop(jobs=2, machines=3, seed=0)), type(settings.search)
    search = HybridSearch(effort=0.01) if kind is HybridSearch else kind()
    toy = Settings(
        choose_objectives(layout.shop, None), search=search, scale=Scale(1, 8), archive_size=4
    )
    shop = pack(layout, toy.model, toy.objectives)
    island, archive = new_island(shop, toy, 0), Archive(shop, toy)
    for generation in range(2):
        archive.merge([island.step(generation, archive.migrations(generation)[0])])
    school = take(archive.school, np.array([0]))
    if isinstance(island, HybridIsland):  # Its turns are random, and may have missed a kernel.
        rng, stream, makespan_only = np.random.default_rng(0), new_stream(0), np.eye(4)[0]
        candidates = new_candidates(shop, archive.school.values, 1)
        island.local.improve(school, makespan_only, True, 1, candidates, rng, stream)
        island.level(0, 1, rng, stream)
        island.swarm(0, 2, school, rng, stream)
        cut = island.local.sweeper.cut(fish_at(school, 0), 1.0, True)
        island.local.sweeper.anneal(cut, (0.0, 1.0), 1, shop, stream)
        most_voluminous(np.eye(3), 2)
    times_of(shop, school, 0)
    outlook(shop, school, 1)
