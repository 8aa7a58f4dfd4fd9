"""A run's scale for each objective, users' own among them."""

import numpy as np

from islands.kernels.arrays import PackedShop
from islands.kernels.random import new_stream
from islands.kernels.timing.replay import IMPOSSIBLE
from islands.search.islands.paper import first_population
from islands.search.objectives.judge import Judge
from islands.search.objectives.quality import Bounds, shop_bounds

_SAMPLES = 20


def bounds_of(shop: PackedShop, judge: Judge | None) -> Bounds:
    """Those of an own objective are guessed from some schedules, the same in every run."""
    bounds = shop_bounds(shop)
    if judge and judge.columns and shop.operations:
        school = first_population(shop, _SAMPLES, new_stream(0))
        judge.without_constraints().evaluate(shop, school)
        values = school.values[school.values[:, 0] < IMPOSSIBLE][:, judge.columns]
        if len(values):
            least, most = values.min(axis=0), values.max(axis=0)
            margin = np.maximum(3 * (most - least), np.abs(least))
            margin[margin == 0] = 1
            bounds.best[judge.columns] = np.where(least >= 0, 0, least - margin)
            bounds.poor[judge.columns] = most + margin / 4
    return bounds
