"""What a scenario changes against its base, and whether that is more than chance."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from islands.kernels.vectors import Floats
from islands.report.comparison.tables import Table
from islands.shop.model.shop import Shop
from islands.shop.model.traits import has_costs

MEASURES = "lateness", "late orders", "cost", "makespan"
_NORMAL = 1.96
_STUDENT = 12.71, 4.3, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26  # By degrees of freedom, from 1.
_LEAST = 0.005  # A smaller share of the base is not worth calling a difference.


class Pair(NamedTuple):
    """For one seed."""

    base: Floats  # By measure and draw, like the next.
    scenario: Floats
    by_search: Floats  # Per measure: a gain that more search might have brought the base too.


class Difference(NamedTuple):
    shop: str
    scenario: str
    measure: str
    unit: str
    base: float
    value: float
    difference: float
    low: float
    high: float
    verdict: str
    seeds: int


def differences(
    shop: Shop, name: str, scenario: str, pairs: Sequence[Pair]
) -> Iterator[Difference]:
    base, value, by_search = (np.array(each) for each in zip(*pairs, strict=True))
    by_draw, by_seed = (value - base).mean(axis=0), (value - base).mean(axis=2)
    half = _NORMAL * by_draw.std(axis=1) / math.sqrt(by_draw.shape[1])
    if (seeds := len(pairs)) > 1:
        factor = _STUDENT[min(seeds - 1, len(_STUDENT)) - 1]
        half = np.maximum(half, factor * by_seed.std(axis=0, ddof=1) / math.sqrt(seeds))
    has_dues = any(job.due is not None for job in shop.jobs)
    units = shop.units.time, "", shop.units.currency, shop.units.time
    for m in np.flatnonzero([has_dues, has_dues, has_costs(shop), True]):
        before, after = float(base[:, m].mean()), float(value[:, m].mean())
        low = after - before - float(half[m])
        high = after - before + float(half[m] + by_search[:, m].mean())
        is_clear = (low > 0 or high < 0) and abs(after - before) > _LEAST * before
        verdict = ("better" if high < 0 else "worse") if is_clear else "no clear difference"
        figures = before, after, after - before, low, high
        yield Difference(name, scenario, MEASURES[m], units[m], *figures, verdict, seeds)


def what_if_tables(found: Sequence[Difference]) -> Iterator[Table]:
    for shop, own in groupby(found, lambda each: each.shop):
        yield Table(
            f"What if, for {shop}",
            "Means over the same draws, for each run's least late schedule. The 95% interval "
            "allows for the draws, for seeds, and for what more search might have gained in the "
            "base. Lateness is weighted and in the base's working time, and the makespan is by "
            "the clock.",
            ("scenario", "measure", "verdict", "base", "with it", "difference", "interval"),
            list(map(_row, own)),
            3,
        )


def _row(each: Difference) -> list[str]:
    digits = min(3, max(0, 2 - math.floor(math.log10(max(each.base, each.value, 1e-9)))))
    base, value = (f"{number:,.{digits}f}" for number in (each.base, each.value))
    change, low, high = (f"{n:+z,.{digits}f}" for n in (each.difference, each.low, each.high))
    measure = f"{each.measure} ({each.unit})".removesuffix(" ()")
    return [each.scenario, measure, each.verdict, base, value, change, f"{low} to {high}"]
