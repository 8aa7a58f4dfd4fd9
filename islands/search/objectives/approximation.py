"""Users' own objectives as sums of the makespan, the machines' loads and the jobs' ends.

A tariff, a cost or a flow time is mostly such a sum, which compiled engines can work on. The
function's own calls are spent on the rest. Only the function gives a schedule its value.
"""

import numpy as np

from islands.kernels.arrays import (
    FLOW_TIME,
    LOADS,
    MAKESPAN,
    OF_JOBS,
    TARDINESS,
    PackedShop,
    School,
    join,
    new_school,
    owners,
)
from islands.kernels.construct.ordering import by_priority
from islands.kernels.evaluation import replay_school
from islands.kernels.links import Links
from islands.kernels.timing.replay import IMPOSSIBLE, new_workspace
from islands.kernels.vectors import Floats, as_indices, offsets
from islands.search.engines.dispatching import work_remaining
from islands.search.objectives.judge import Judge

_SAMPLES, _MOST_SAMPLES = 8, 600  # For each term of the sum, and in all.
_LEAST_EXPLAINED = 0.6  # Of the function's variance. Any less would lead the engines astray.
# A sum with more terms must leave less than this share of what a simpler one does, and never
# replaces an exact one.
_BETTER, _EXACT = 0.5, 1e-9
_FEW_SAMPLES, _NEARLY_ALL = 16, 0.01


def with_approximations(shop: PackedShop, judge: Judge | None) -> PackedShop:
    """They are fitted to schedules that are the same in every run."""
    if not (judge and judge.columns and shop.operations):
        return shop
    jobs, timed = len(shop.due), _counting_ends(shop)
    usual = [MAKESPAN, *range(LOADS, LOADS + shop.machines)]
    # A shop has one weight for each job. A likeness may set them if nothing else goes by them.
    is_free = not (np.isin(shop.terms.to, OF_JOBS).any() or shop.has_promises or shop.future)
    count = min(_MOST_SAMPLES, _SAMPLES * (len(usual) + 2 + jobs * is_free))
    measures, ends, values = _sample(timed, judge, count)
    factors = np.zeros((len(shop.terms.first) - 1, LOADS + 2 * shop.machines))
    factors[owners(shop.terms.first), shop.terms.to] = shop.factors
    for column in judge.columns if len(values) else ():
        own, unexplained = values[:, column], 1 - _LEAST_EXPLAINED
        for terms, by_job in (usual, False), ([*usual, FLOW_TIME, TARDINESS], False), (usual, True):
            sums = np.c_[measures[:, terms], ends[:, : jobs * by_job]]
            if len(own) <= 2 * sums.shape[1] or (by_job and not is_free):
                continue
            fitted, rest = _fitted(sums, own)
            if rest < unexplained:
                factors[column], unexplained = 0, rest * _BETTER - _EXACT
                factors[column, terms] = fitted[: len(terms)]
                if fitted[len(terms) :].any():
                    factors[column, FLOW_TIME] = 1
                    timed = timed._replace(weight=fitted[len(terms) :])
        is_free &= not factors[column, list(OF_JOBS)].any()
    rows, terms_of = np.nonzero(factors)
    first = offsets(np.bincount(rows, minlength=len(factors)))
    shop = timed if factors[:, list(OF_JOBS)].any() else shop
    return shop._replace(terms=Links(first, as_indices(terms_of)), factors=factors[rows, terms_of])


def is_like(shop: PackedShop, judge: Judge) -> bool:
    """Whether the likenesses tell nearly all that the functions do."""
    school = _schedules(shop, _FEW_SAMPLES, 1)
    judge.without_constraints().evaluate(shop, true := join(school))
    replay_school(shop, school, new_workspace(shop), False)
    own, alike = (each.values[:, judge.columns] for each in (true, school))
    return bool(
        own.max(initial=0) < IMPOSSIBLE
        and ((own - alike).var(axis=0) < _NEARLY_ALL * own.var(axis=0)).all()
    )


def _counting_ends(shop: PackedShop) -> PackedShop:
    releases = shop.fixed_end[shop.operations + len(shop.clock) :][: len(shop.due)]
    return shop._replace(release=releases.copy(), overrun=max(1.0, shop.overrun))


def _schedules(shop: PackedShop, count: int, seed: int) -> School:
    """Each favours other machines, and other jobs."""
    rng, school, owner = (
        np.random.default_rng(seed),
        new_school(shop, count),
        owners(shop.first_option),
    )
    for order, choices in zip(school.orders, school.choices, strict=True):
        prices = rng.lognormal(0, rng.random(), shop.machines)[shop.machine]
        charge = shop.time ** rng.random() * prices * rng.lognormal(0, 0.3, len(prices))
        choices[:] = np.lexsort((charge, owner))[shop.first_option[:-1]]
        urgency = work_remaining(shop, shop.time[choices])
        urgency *= rng.lognormal(0, rng.random(), len(shop.due))[shop.job]
        order[:] = by_priority(shop, urgency * rng.lognormal(0, rng.random(), len(urgency)))
    return school


def _sample(shop: PackedShop, judge: Judge, count: int) -> tuple[Floats, Floats, Floats]:
    """Of schedules that can be run: their measures, their jobs' ends, and their values."""
    judge, workspace, rows = judge.without_constraints(), new_workspace(shop), []
    for seed in range(count):
        spans = judge.evaluate(shop, school := _schedules(shop, 1, seed), workspace)
        if school.values[0, 0] < IMPOSSIBLE:
            plan, ends = judge.plan(spans, 0), np.zeros(len(shop.due))
            np.maximum.at(ends, plan.job, plan.end)
            rows.append((workspace.totals.measures / shop.ticks, ends, school.values[0]))
    measures, ends, values = (np.array([row[part] for row in rows]) for part in range(3))
    return measures, ends, values


def _fitted(measures: Floats, values: Floats) -> tuple[Floats, float]:
    """By least squares, with a constant. No factor is negative, since engines shorten things.

    Also returns the share of the variance that is left.
    """
    measures, values = measures - measures.mean(axis=0), values - values.mean()
    factors, is_kept = np.zeros(measures.shape[1]), np.ptp(measures, axis=0) > 0
    while is_kept.any():
        factors[:] = 0
        factors[is_kept] = np.linalg.lstsq(measures[:, is_kept], values)[0]
        if factors.min() >= 0:
            break
        is_kept[factors.argmin()] = False
    unexplained = np.square(values - measures @ factors).sum() / (len(values) - is_kept.sum())
    if not (is_kept.any() and values.any()):
        return np.zeros_like(factors), 1.0
    # Few digits, so that machines whose libraries round differently still search alike.
    rounded = [float(f"{factor:.3g}") for factor in factors * (factors > 1e-6 * factors.max())]
    return np.array(rounded), float(unexplained / values.var())
