"""Which kind of island each search uses."""

from islands.kernels.arrays import PackedShop
from islands.result.data import EngineUse
from islands.search.cooperation.joint import JointAnnealing
from islands.search.engines.portfolio import supports
from islands.search.islands.hybrid import HybridIsland
from islands.search.islands.island import Island
from islands.search.islands.own import OwnIsland
from islands.search.islands.paper import SwarmIsland
from islands.search.settings import GeneticSearch, HybridSearch, OwnSearch, PaperSearch, Settings

_KINDS: dict[type, type[Island]] = {
    HybridSearch: HybridIsland,
    PaperSearch: SwarmIsland,
    GeneticSearch: OwnIsland,
    OwnSearch: OwnIsland,
}


def island_kind(settings: Settings) -> type[Island]:
    return _KINDS[type(settings.search)]


def new_island(shop: PackedShop, settings: Settings, index: int) -> Island:
    return island_kind(settings)(shop, settings, index)


def engines_for(shop: PackedShop, settings: Settings) -> tuple[EngineUse, ...]:
    """For users. Only the hybrid always has any."""
    if not (isinstance(settings.search, HybridSearch) and shop.operations):
        return ()
    uses = [EngineUse(kind.name, *own) for kind, own in supports(shop, settings.judge).items()]
    return *uses, EngineUse(JointAnnealing.name, *JointAnnealing.supports(shop, settings))
