"""Rank tests whose p is right for small samples, and for samples with ties. They need SciPy."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from islands.report.comparison.scores import Floats

_MOST_EXACT = 120  # Values in all. Beyond that the usual approximations are good.
_RESAMPLES = 19_999  # Where there are no more permutations than this, all are taken.


def mann_whitney(first: Floats, second: Floats) -> float:
    """Two-sided, over all the ways to deal the ranks to the two samples."""
    from scipy import stats

    if len(first) + len(second) > _MOST_EXACT:
        return _unless_all_tie(stats.mannwhitneyu(first, second).pvalue)
    ranks = _doubled_ranks(np.append(first, second))
    ways = np.zeros((len(first) + 1, ranks.sum() + 1))  # By how many are dealt, and their sum.
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return _two_sided(ways[-1], ranks[: len(first)].sum())


def wilcoxon(first: Floats, second: Floats) -> float:
    """Two-sided, over all the signs that the differences could have. Ties are left out."""
    from scipy import stats

    gaps = (first - second)[first != second]
    if len(gaps) > _MOST_EXACT:
        return float(stats.wilcoxon(gaps).pvalue)
    ranks = _doubled_ranks(np.array([float(f"{gap:.9g}") for gap in np.abs(gaps)]))
    ways = np.eye(1, ranks.sum() + 1)[0]
    for rank in ranks:
        ways[rank:] += ways[:-rank].copy()
    return _two_sided(ways, ranks[gaps > 0].sum())


def kruskal_wallis(groups: Sequence[Floats]) -> float:
    from scipy import stats

    if (sizes := np.array([*map(len, groups)])).sum() > _MOST_EXACT:
        return _unless_all_tie(stats.kruskal(*groups).pvalue) if np.ptp(np.hstack(groups)) else 1.0
    ranks = np.split(_doubled_ranks(np.hstack(groups)), sizes.cumsum()[:-1])
    return _by_permutation(ranks, "independent")


def friedman(groups: Sequence[Floats]) -> float:
    from scipy import stats

    ranks = 2 * stats.rankdata(groups, axis=0)
    if ranks.size > _MOST_EXACT:
        return _unless_all_tie(stats.friedmanchisquare(*groups).pvalue)
    return _by_permutation(list(ranks), "samples")


def least_p_over_seeds(first: int, second: int) -> float:
    """That `mann_whitney` can give for samples of these sizes."""
    return 2 / math.comb(first + second, first)


def least_p_over_shops(shops: int) -> float:
    return 2 / 2.0**shops


def critical_difference(settings: int, shops: int, level: float) -> float:
    """Nemenyi's: mean ranks that are further apart differ at that level (Demšar, 2006)."""
    from scipy import stats

    spread = math.sqrt(settings * (settings + 1) / (12 * shops))
    return float(stats.studentized_range.ppf(1 - level, settings, np.inf) * spread)


def _doubled_ranks(values: Floats) -> Any:
    """Doubled, so that the mean ranks of ties are whole."""
    from scipy import stats

    return np.rint(2 * stats.rankdata(values)).astype(np.int64)


def _two_sided(ways: Floats, observed: int) -> float:
    return min(1.0, float(2 * min(ways[: observed + 1].sum(), ways[observed:].sum()) / ways.sum()))


def _by_permutation(ranks: Sequence[Floats], kind: str) -> float:
    """Both tests' statistics grow with the squares of the groups' rank sums."""
    from scipy import stats

    def spread(*groups: Floats, axis: int) -> Any:
        return np.sum([group.sum(axis=axis) ** 2 / group.shape[axis] for group in groups], axis=0)

    options = {"alternative": "greater", "n_resamples": _RESAMPLES, "random_state": 0}
    return float(
        stats.permutation_test(
            ranks, spread, permutation_type=kind, vectorized=True, **options
        ).pvalue
    )


def _unless_all_tie(p: float) -> float:
    return float(np.nan_to_num(p, nan=1.0))
