"""The Ray actors: thin shells that unpack a message, call a plain class, and pack its answer."""

from islands.runtime.warmup import warm_up
from islands.runtime.wire import pack, unpack
from islands.search.archive import Archive
from islands.search.kinds import new_island
from islands.search.settings import Settings


class IslandActor:
    def start(self, shop: bytes, settings: Settings, index: int) -> None:
        warm_up(settings)
        self._island = new_island(unpack(shop), settings, index)

    def step(self, generation: int, migration: bytes) -> bytes:
        return pack(self._island.step(generation, unpack(migration)))

    def state(self) -> bytes:
        return pack(self._island.state())

    def restore(self, state: bytes) -> None:
        self._island.restore(unpack(state))


class ArchiveActor:
    def start(self, shop: bytes, settings: Settings) -> None:
        warm_up(settings)
        self._archive = Archive(unpack(shop), settings)

    def merge(self, generation: int, *catches: bytes) -> list[bytes]:
        """Return the generation's summary, and then each island's next migration."""
        summary = self._archive.merge([unpack(catch) for catch in catches])
        return [pack(summary), *self.migrations(generation + 1)]

    def migrations(self, generation: int) -> list[bytes]:
        return [pack(migration) for migration in self._archive.migrations(generation)]

    def state(self) -> bytes:
        return pack(self._archive.state())

    def restore(self, state: bytes) -> None:
        self._archive.restore(unpack(state))
