"""Islands as threads of this process. Kernels release the GIL, so they do run side by side."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from islands.kernels.arrays import PackedShop, School
from islands.runtime.warmup import warm_up
from islands.search.archive import Archive, Summary
from islands.search.kinds import new_island
from islands.search.loop import Snapshot
from islands.search.settings import Settings

_MOST_THREADS = 256


class ThreadArchipelago:
    def __init__(self, shop: PackedShop, settings: Settings, pool: ThreadPoolExecutor) -> None:
        self._islands = [new_island(shop, settings, index) for index in range(settings.islands)]
        self._archive = Archive(shop, settings)
        self._pool = pool
        self._generation = -1

    def advance(self, generation: int) -> Summary:
        migrations = self._archive.migrations(generation)
        steps = [
            self._pool.submit(island.step, generation, migration)
            for island, migration in zip(self._islands, migrations, strict=True)
        ]
        self._generation = generation
        return self._archive.merge([step.result() for step in steps])

    def front(self) -> School:
        return self._archive.school

    def snapshot(self) -> Snapshot:
        states = [island.state() for island in self._islands]
        return Snapshot(self._generation, states, self._archive.state())

    def restore(self, snapshot: Snapshot) -> None:
        for island, state in zip(self._islands, snapshot.islands, strict=True):
            island.restore(state)
        self._archive.restore(snapshot.archive)
        self._generation = snapshot.generation


@contextmanager
def on_threads(shop: PackedShop, settings: Settings) -> Iterator[ThreadArchipelago]:
    warm_up(settings)
    # A thread each, and not one per core: five islands then share two cores evenly.
    with ThreadPoolExecutor(min(settings.islands, _MOST_THREADS), "island") as pool:
        yield ThreadArchipelago(shop, settings, pool)
