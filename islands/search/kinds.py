"""Which kind of island each search uses."""

from islands.kernels.core.arrays import PackedShop
from islands.search.hybrid import HybridIsland
from islands.search.island import Island
from islands.search.paper import GeneticIsland, SwarmIsland
from islands.search.settings import GeneticSearch, HybridSearch, PaperSearch, Settings

_KINDS: dict[type, type[Island]] = {
    HybridSearch: HybridIsland,
    PaperSearch: SwarmIsland,
    GeneticSearch: GeneticIsland,
}


def island_kind(settings: Settings) -> type[Island]:
    return _KINDS[type(settings.search)]


def new_island(shop: PackedShop, settings: Settings, index: int) -> Island:
    return island_kind(settings)(shop, settings, index)
