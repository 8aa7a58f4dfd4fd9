"""Rank tests between settings: in each shop over the seeds, and across shops over the medians."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, count
from typing import NamedTuple

import numpy as np

from islands.report.comparison import exact
from islands.report.comparison.scores import HYPERVOLUME, IGD_PLUS, Floats, Scored
from islands.report.text.words import some_of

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


def too_few(shops: Sequence[Scored]) -> Iterator[str]:
    """Where no outcome at all could be called a difference."""
    short, most = [], 0
    for shop in shops:
        sizes = sorted(map(len, shop.by_settings(HYPERVOLUME).values()))
        pairs = math.comb(len(sizes), 2)
        if pairs and pairs * exact.least_p_over_seeds(*sizes[-2:]) >= LEVEL:
            short.append(shop.name)
            most = max(most, pairs)
    if short:
        needed = next(n for n in count(1) if most * exact.least_p_over_seeds(n, n) < LEVEL)
        yield (
            f"{some_of(short, 5)}: with so few seeds, no test of a pair can reach p = {LEVEL}; "
            f"that takes {needed} runs of each setting"
        )
    if pairs := math.comb(len(median_losses(shops, HYPERVOLUME)), 2):
        needed = next(n for n in count(1) if pairs * exact.least_p_over_shops(n) < LEVEL)
        if len(shops) < needed:
            yield (
                f"across {len(shops)} shops, no test of a pair can reach p = {LEVEL}; that takes "
                f"{needed} shops"
            )


def _within(shop: str, indicator: str, groups: Mapping[str, Floats]) -> Iterator[Finding]:
    if len(several := [own for own in groups.values() if len(own) > 1]) > 2:
        yield Finding(shop, indicator, "Kruskal-Wallis", "", "", exact.kruskal_wallis(several))
    pairs = [
        Finding(shop, indicator, "Mann-Whitney", a, b, p, None, _wins(x[:, None], y))
        for (a, x), (b, y) in combinations(groups.items() if several else (), 2)
        for p in [exact.mann_whitney(x, y)]
    ]
    yield from _corrected(pairs)


def _across(indicator: str, medians: Mapping[str, Floats]) -> Iterator[Finding]:
    if len(medians) > 2:
        yield Finding(ALL_SHOPS, indicator, "Friedman", "", "", exact.friedman([*medians.values()]))
    pairs = [
        Finding(ALL_SHOPS, indicator, "Wilcoxon", a, b, exact.wilcoxon(x, y), None, _wins(x, y))
        for (a, x), (b, y) in combinations(medians.items(), 2)
    ]
    yield from _corrected(pairs)


def _corrected(pairs: list[Finding]) -> Iterator[Finding]:
    for pair, p in zip(pairs, holm([pair.p for pair in pairs]), strict=True):
        yield pair._replace(p_holm=p)


def _wins(first: Floats, second: Floats) -> float:
    return float(np.mean((first < second) + (first == second) / 2))
