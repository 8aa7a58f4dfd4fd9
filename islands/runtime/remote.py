"""Islands as Ray actors, around a central archive actor."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any

import ray

from islands.kernels.arrays import PackedShop, School
from islands.runtime.actors import ArchiveActor, IslandActor
from islands.runtime.embedded import embedded_ray
from islands.runtime.warmup import warm_up
from islands.runtime.wire import pack, unpack
from islands.search.archive import Summary
from islands.search.loop import Snapshot
from islands.search.settings import Settings


class RayArchipelago:
    def __init__(self, shop: PackedShop, settings: Settings) -> None:
        # No actor reserves a CPU: those that did would never start when islands outnumber cores.
        island, archive = (ray.remote(num_cpus=0)(kind) for kind in (IslandActor, ArchiveActor))
        self._islands = [island.remote() for _ in range(settings.islands)]
        self._archive = archive.remote()
        self._shop = ray.put(pack(shop))
        self._settings = settings
        self._generation = -1
        self._migrations: list[Any] = []

    def start(self) -> None:
        shop, settings = self._shop, self._settings
        starts = [actor.start.remote(shop, settings, i) for i, actor in enumerate(self._islands)]
        ray.get([*starts, self._archive.start.remote(shop, settings)])
        self._migrations = ray.get(self._archive.migrations.remote(0))

    def advance(self, generation: int) -> Summary:
        catches = [
            island.step.remote(generation, migration)
            for island, migration in zip(self._islands, self._migrations, strict=True)
        ]
        merge = self._archive.merge.options(num_returns=1 + len(catches))
        summary, *self._migrations = merge.remote(generation, *catches)
        self._generation = generation
        outcome: Summary = unpack(ray.get(summary))
        return outcome

    def front(self) -> School:
        state = unpack(ray.get(self._archive.state.remote()))
        return School(*(state[name] for name in School._fields))

    def snapshot(self) -> Snapshot:
        states = ray.get([actor.state.remote() for actor in (self._archive, *self._islands)])
        archive, *islands = map(unpack, states)
        return Snapshot(self._generation, islands, archive)

    def restore(self, snapshot: Snapshot) -> None:
        pairs = zip(
            (self._archive, *self._islands), (snapshot.archive, *snapshot.islands), strict=True
        )
        ray.get([actor.restore.remote(pack(state)) for actor, state in pairs])
        self._generation = snapshot.generation
        self._migrations = ray.get(self._archive.migrations.remote(snapshot.generation + 1))

    def close(self) -> None:
        for actor in (self._archive, *self._islands):
            ray.kill(actor)


@contextmanager
def on_ray(shop: PackedShop, settings: Settings) -> Iterator[RayArchipelago]:
    with ThreadPoolExecutor(1) as background:
        compiled = background.submit(warm_up, settings)
        with embedded_ray(), closing(RayArchipelago(shop, settings)) as archipelago:
            compiled.result()
            archipelago.start()
            yield archipelago
