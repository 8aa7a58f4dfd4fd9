"""Rank tests between settings: in each shop over the seeds, and across shops over the medians."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from islands.report.comparison.scores import HYPERVOLUME, IGD_PLUS, Floats, Scored

ALL_SHOPS = "all shops"
LEVEL = 0.05
_DIGITS = 12  # Beyond these, values differ only by rounding, and are ties.


class Finding(NamedTuple):
    shop: str
    indicator: str
    test: str
    first: str  # Both are empty for a test of all settings at once.
    second: str
    p: float
    p_holm: float | None = None
    # The share of pairs of runs, or of shops, in which the first is better. Ties count half.
    first_wins: float | None = None

    @property
    def better(self) -> str:
        if self.p_holm is None or self.first_wins is None or self.p_holm >= LEVEL:
            return ""
        return self.first if self.first_wins > 0.5 else self.second


def rank_tests(shops: Sequence[Scored]) -> list[Finding]:
    """Raises ImportError without SciPy."""
    found: list[Finding] = []
    with warnings.catch_warnings(action="ignore"):  # Of samples that are small, or all alike.
        for indicator in (HYPERVOLUME, IGD_PLUS):
            for shop in shops:
                found += _within(shop.name, indicator, _losses(shop, indicator))
            found += _across(indicator, median_losses(shops, indicator))
    return found


def median_losses(shops: Sequence[Scored], indicator: str) -> dict[str, Floats]:
    """For each of the settings that every shop has, if there are several of both."""
    groups = [_losses(shop, indicator) for shop in shops]
    common = [name for name in groups[0] if all(name in each for each in groups)]
    medians = {name: np.array([np.median(each[name]) for each in groups]) for name in common}
    return medians if len(shops) > 1 and len(common) > 1 else {}


def mean_ranks(medians: Mapping[str, Floats]) -> dict[str, float]:
    table = np.array(list(medians.values()))
    return {
        name: float(((table < own).sum(axis=0) + ((table == own).sum(axis=0) + 1) / 2).mean())
        for name, own in medians.items()
    }


def holm(ps: Sequence[float]) -> list[float]:
    order, corrected = np.argsort(ps), np.zeros(len(ps))
    corrected[order] = np.maximum.accumulate(np.array(ps)[order] * np.arange(len(ps), 0, -1))
    return [min(1.0, p) for p in corrected.tolist()]


def _losses(shop: Scored, indicator: str) -> dict[str, Floats]:
    """Lower is better."""
    sign = -1 if indicator == HYPERVOLUME else 1
    return {
        name: sign * np.round(values, _DIGITS)
        for name, values in shop.by_settings(indicator).items()
    }


def _within(shop: str, indicator: str, groups: Mapping[str, Floats]) -> Iterator[Finding]:
    from scipy import stats

    if max(map(len, groups.values())) < 2:
        return
    if len(groups) > 2:
        differ = np.ptp(np.concatenate(list(groups.values())))
        yield Finding(
            shop,
            indicator,
            "Kruskal-Wallis",
            "",
            "",
            _p(stats.kruskal(*groups.values())) if differ else 1.0,
        )
    yield from _corrected(
        [
            Finding(
                shop,
                indicator,
                "Mann-Whitney",
                a,
                b,
                _p(stats.mannwhitneyu(x, y)),
                None,
                _wins(x[:, None], y),
            )
            for (a, x), (b, y) in combinations(groups.items(), 2)
        ]
    )


def _across(indicator: str, medians: Mapping[str, Floats]) -> Iterator[Finding]:
    from scipy import stats

    if len(medians) > 2:
        yield Finding(
            ALL_SHOPS, indicator, "Friedman", "", "", _p(stats.friedmanchisquare(*medians.values()))
        )
    yield from _corrected(
        [
            Finding(
                ALL_SHOPS,
                indicator,
                "Wilcoxon",
                a,
                b,
                _p(stats.wilcoxon(x, y)) if (x != y).any() else 1.0,
                None,
                _wins(x, y),
            )
            for (a, x), (b, y) in combinations(medians.items(), 2)
        ]
    )


def _corrected(pairs: list[Finding]) -> Iterator[Finding]:
    for pair, p in zip(pairs, holm([pair.p for pair in pairs]), strict=True):
        yield pair._replace(p_holm=p)


def _wins(first: Floats, second: Floats) -> float:
    return float(np.mean((first < second) + (first == second) / 2))


def _p(outcome: Sequence[float]) -> float:
    """Samples that are all ties give NaN."""
    return float(np.nan_to_num(outcome[1], nan=1.0))
