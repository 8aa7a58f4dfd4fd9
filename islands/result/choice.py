"""Choosing one schedule from a front."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from islands.shop.errors import InputError, as_number, check_choice
from islands.shop.model.rules import ROUNDING
from islands.shop.model.shop import Shop
from islands.shop.state.baseline import noticeable

Floats: TypeAlias = NDArray[np.float64]

NEARLY_LEAST = 1.05
_FLOOR = 0.25  # Of a noticeable time, for each order that is due.


def choose(
    measures: Mapping[str, Floats],
    objectives: Sequence[str],
    weights: Mapping[str, float],
    limits: Mapping[str, float],
    floor: float,
) -> int:
    """The row within the limits that has the least weighted sum of normalised measures.

    Ties, and so all rows if there are no weights, go by their distance from the ideal point, among
    those that are hardly later than the least late: by a share, or by no more than `floor`.
    """
    allowed = np.ones(len(measures[objectives[0]]), bool)
    for name, limit in limits.items():
        check_choice("limit", name, measures)
        size = as_number(f"limit {name}", abs(limit) if isinstance(limit, Real) else limit, 1e300)
        within = measures[name] <= limit + size * ROUNDING
        if not (allowed & within).any():
            others = "" if allowed.all() else " within the other limits"
            raise InputError(
                f"limit {name}: no schedule{others} has at most {limit:.15g}; "
                f"the least is {measures[name][allowed].min():.15g}"
            )
        allowed &= within
    score = np.zeros(len(allowed))
    for name, weight in weights.items():
        check_choice("weight", name, measures)
        score += as_number(f"weight {name}", weight) * normalised(measures[name])
    if lateness := lateness_among(objectives):
        is_tied = allowed & (score <= score[allowed].min())
        allowed &= ~is_tied | (
            measures[lateness] <= nearly(measures[lateness][is_tied].min(), floor)
        )
    # Nobody moves work on the floor for a difference in lateness that is not worth counting.
    counted = [name for name in objectives if not (name == lateness and "changes" in objectives)]
    distance = np.sum([normalised(measures[name]) ** 2 for name in counted], axis=0)
    return int(np.lexsort((distance, score, ~allowed))[0])


def nearly(least: float, floor: float) -> float:
    return max(NEARLY_LEAST * least, least + floor)


def lateness_floor(shop: Shop, objectives: Sequence[str]) -> float:
    """Lateness that is planned in earnest is accepted only for the sake of a calm plan."""
    if "expected_tardiness" not in objectives and "changes" not in objectives:
        return 0.0
    return _FLOOR * noticeable(shop) * sum(job.weight for job in shop.jobs if job.due is not None)


def lateness_among(objectives: Sequence[str]) -> str | None:
    """The one that the choice puts first."""
    return next((name for name in ("expected_tardiness", "tardiness") if name in objectives), None)


def normalised(values: Floats) -> Floats:
    """Scale each objective from 0 at its least to 1 at its greatest; a constant one is 0."""
    least, span = values.min(axis=0), np.ptp(values, axis=0)
    scaled: Floats = (values - least) / np.where(span > 1e-12 * np.abs(least), span, np.inf)
    return scaled
