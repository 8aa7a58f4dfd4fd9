"""Compiling a search's kernels, or loading them, before the clock starts."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from filelock import FileLock

from islands.kernels.arrays import fish_at, take
from islands.kernels.chance import new_stream
from islands.kernels.decode import makespan_triangle, new_ledger
from islands.kernels.jit import cache_folder
from islands.kernels.net import new_net
from islands.kernels.packing import pack_shop
from islands.search.archive import Archive
from islands.search.hybrid import HybridIsland
from islands.search.kinds import island_kind, new_island
from islands.search.risk import outlook
from islands.search.settings import Scale, Settings
from islands.shop.generate import as_working_shop, generate_shop
from islands.shop.model import OBJECTIVES

_loaded: set[Path] = set()


def needs_compiling(settings: Settings, working: bool) -> bool:
    return not _receipt(settings, working).exists()


def warm_up(settings: Settings, working: bool) -> None:
    """Have the kernels ready in this process. Of all that share a cache, only one compiles."""
    receipt = _receipt(settings, working)
    if receipt in _loaded:
        return
    if not receipt.exists():
        with FileLock(cache_folder() / "compiling.lock"):
            if not receipt.exists():
                with _collecting_seldom():
                    _rehearse(settings, working)
                receipt.touch()
    _rehearse(settings, working)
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


def _receipt(settings: Settings, working: bool) -> Path:
    """A working shop has kernels of its own."""
    return cache_folder() / f"{island_kind(settings).__name__}{'.working' * working}.compiled"


def _rehearse(settings: Settings, working: bool) -> None:
    """Search a toy shop, far enough to call every kernel."""
    toy = Settings(
        OBJECTIVES[:4], search=type(settings.search)(), scale=Scale(1, 8), archive_size=4
    )
    plain = generate_shop(jobs=2, machines=3, seed=0)
    shop = pack_shop(
        as_working_shop(plain, seed=0) if working else plain, toy.model, toy.objectives
    )
    island, archive = new_island(shop, toy, 0), Archive(shop, toy)
    for generation in range(3):
        archive.merge([island.step(generation, archive.migrations(generation)[0])])
    if isinstance(island, HybridIsland):  # Its turns are random, and may have missed a kernel.
        rng, stream, makespan_only = np.random.default_rng(0), new_stream(0), np.eye(4)[0]
        fish, net = take(archive.school, np.array([0])), new_net(shop, archive.school.values, 1)
        island.forager.forage(fish, makespan_only, True, 1, net, rng, stream)
        if not working:
            island.level(0, 1, rng, stream)
    makespan_triangle(shop, fish_at(archive.school, 0), new_ledger(shop))
    outlook(shop, archive.school)
