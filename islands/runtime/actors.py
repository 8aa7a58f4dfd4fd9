"""What Ray actors run: shells that unpack a message, call a plain class, and pack its answer."""

from islands.kernels.arrays import PackedShop
from islands.runtime.warmup import warm_up
from islands.runtime.wire import pack, unpack
from islands.search.archive import Archive
from islands.search.island import Island
from islands.search.kinds import new_island
from islands.search.settings import Settings


class _Shell:
    _inside: Island | Archive

    def state(self) -> bytes:
        return pack(self._inside.state())

    def restore(self, state: bytes) -> None:
        self._inside.restore(unpack(state))


class IslandShell(_Shell):
    _inside: Island

    def start(self, shop: bytes, settings: Settings, index: int) -> None:
        self._inside = new_island(_warmed_up(shop, settings), settings, index)

    def step(self, generation: int, migration: bytes) -> bytes:
        return pack(self._inside.step(generation, unpack(migration)))


class ArchiveShell(_Shell):
    _inside: Archive

    def start(self, shop: bytes, settings: Settings) -> None:
        self._inside = Archive(_warmed_up(shop, settings), settings)

    def merge(self, *catches: bytes) -> bytes:
        return pack(self._inside.merge([unpack(catch) for catch in catches]))

    def migrations(self, generation: int) -> list[bytes] | bytes:
        """An object for each, which Ray wants bare if there is only one."""
        packed = [pack(migration) for migration in self._inside.migrations(generation)]
        return packed if len(packed) > 1 else packed[0]


def _warmed_up(packed: bytes, settings: Settings) -> PackedShop:
    shop: PackedShop = unpack(packed)
    warm_up(settings, shop.floor is not None)
    return shop
