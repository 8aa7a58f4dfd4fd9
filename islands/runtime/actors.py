"""What Ray actors run: shells that unpack a message, call a plain class, and pack its answer."""

from islands.kernels.arrays import PackedShop
from islands.runtime.rehearsals import parts_for
from islands.runtime.shipping import received
from islands.runtime.warmup import warm_up
from islands.runtime.wire import pack, unpack, unpack_as
from islands.search.cooperation.archive import Archive
from islands.search.islands.island import Findings, Island, Migration
from islands.search.islands.kinds import new_island
from islands.search.settings import Settings


class _Shell:
    _inside: Island | Archive

    def state(self) -> bytes:
        return pack(self._inside.state())

    def restore(self, state: bytes) -> None:
        self._inside.restore(unpack(state))


class IslandShell(_Shell):
    _inside: Island

    def start(self, shop: bytes, settings: bytes, index: int) -> None:
        self._inside = new_island(*_warmed_up(shop, settings), index)

    def step(self, generation: int, migration: bytes) -> bytes:
        return pack(self._inside.step(generation, unpack_as(Migration, migration)))


class ArchiveShell(_Shell):
    _inside: Archive

    def start(self, shop: bytes, settings: bytes) -> None:
        self._inside = Archive(*_warmed_up(shop, settings))

    def merge(self, *findings: bytes) -> bytes:
        return pack(self._inside.merge([unpack_as(Findings, found) for found in findings]))

    def migrations(self, generation: int) -> list[bytes] | bytes:
        """An object for each, which Ray wants bare if there is only one."""
        packed = [pack(migration) for migration in self._inside.migrations(generation)]
        return packed if len(packed) > 1 else packed[0]


def _warmed_up(shop: bytes, shipped: bytes) -> tuple[PackedShop, Settings]:
    packed, settings = unpack_as(PackedShop, shop), received(shipped)
    warm_up(parts_for(settings, packed))
    return packed, settings
