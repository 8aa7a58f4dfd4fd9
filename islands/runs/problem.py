"""A run's settings, and its shop, packed once for all who need it."""

from typing import NamedTuple

from islands.kernels.arrays import PackedShop
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack
from islands.search.objectives.preparation import for_search
from islands.search.settings import Settings
from islands.shop.model.shop import Shop


class Problem(NamedTuple):
    settings: Settings
    layout: Layout
    packed: PackedShop
    searched: PackedShop  # As a search sees it.


def problem_of(shop: Shop, settings: Settings) -> Problem:
    packed = pack(layout := Layout(shop), settings.model, settings.objectives)
    return Problem(settings, layout, packed, for_search(packed, settings.judge))
