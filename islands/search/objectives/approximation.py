"""Users' own objectives as sums of the makespan and the machines' loads, for compiled engines.

A tariff or a cost is mostly such a sum. The engines then find the machines that suit it, and the
function's own calls are spent on the rest. Only the function gives a schedule its value.
"""

import numpy as np

from islands.kernels.arrays import LOADS, MAKESPAN, PackedShop, new_school, owners
from islands.kernels.construct.ordering import by_priority
from islands.kernels.links import Links
from islands.kernels.timing.replay import IMPOSSIBLE, new_workspace
from islands.kernels.vectors import Floats, as_indices, offsets
from islands.search.engines.dispatching import work_remaining
from islands.search.objectives.judge import Judge

_SAMPLES, _MOST_SAMPLES = 8, 600  # For each term of the sum, and in all.
_LEAST_EXPLAINED = 0.6  # Of the function's variance. Any less would lead the engines astray.


def with_approximations(shop: PackedShop, judge: Judge | None) -> PackedShop:
    """They are fitted to schedules that are the same in every run."""
    if not (judge and judge.columns and shop.operations):
        return shop
    measures = np.array([MAKESPAN, *range(LOADS, LOADS + shop.machines)])
    sampled, values = _sample(shop, judge, min(_MOST_SAMPLES, _SAMPLES * len(measures)))
    factors = np.zeros((len(shop.terms.first) - 1, LOADS + 2 * shop.machines))
    factors[owners(shop.terms.first), shop.terms.to] = shop.factors
    for column in judge.columns if len(values) > 2 * len(measures) else ():
        factors[column, measures] = _fitted(sampled[:, measures], values[:, column])
    rows, terms = np.nonzero(factors)
    first = offsets(np.bincount(rows, minlength=len(factors)))
    return shop._replace(terms=Links(first, as_indices(terms)), factors=factors[rows, terms])


def _sample(shop: PackedShop, judge: Judge, count: int) -> tuple[Floats, Floats]:
    """Measures and values of schedules that each favour other machines."""
    rng, school, workspace = np.random.default_rng(0), new_school(shop, 1), new_workspace(shop)
    judge, owner, rows = judge.without_constraints(), owners(shop.first_option), []
    for _ in range(count):
        prices = rng.lognormal(0, rng.random(), shop.machines)[shop.machine]
        charge = shop.time ** rng.random() * prices * rng.lognormal(0, 0.3, len(prices))
        school.choices[0] = np.lexsort((charge, owner))[shop.first_option[:-1]]
        urgency = work_remaining(shop, shop.time[school.choices[0]])
        school.orders[0] = by_priority(shop, urgency * rng.lognormal(0, rng.random(), len(urgency)))
        judge.evaluate(shop, school, workspace)
        if school.values[0, 0] < IMPOSSIBLE:
            rows.append((workspace.totals.measures / shop.ticks, school.values[0].copy()))
    return np.array([row[0] for row in rows]), np.array([row[1] for row in rows])


def _fitted(measures: Floats, values: Floats) -> Floats:
    """By least squares, with a constant. No factor is negative, since engines shorten things."""
    measures, values = measures - measures.mean(axis=0), values - values.mean()
    factors, is_kept = np.zeros(measures.shape[1]), np.ptp(measures, axis=0) > 0
    while is_kept.any():
        factors[:] = 0
        factors[is_kept] = np.linalg.lstsq(measures[:, is_kept], values)[0]
        if factors.min() >= 0:
            break
        is_kept[factors.argmin()] = False
    unexplained = np.square(values - measures @ factors).sum() / (len(values) - is_kept.sum())
    if not is_kept.any() or unexplained >= (1 - _LEAST_EXPLAINED) * values.var():
        return np.zeros_like(factors)
    # Few digits, so that machines whose libraries round differently still search alike.
    return np.array(
        [float(f"{factor:.3g}") for factor in factors * (factors > 1e-6 * factors.max())]
    )
