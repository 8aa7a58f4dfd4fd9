"""Choosing one schedule from a front."""

from collections.abc import Mapping, Sequence

import numpy as np

from islands.kernels.arrays import Floats
from islands.kernels.pareto import ROUNDING
from islands.search.quality import normalised
from islands.shop.errors import InputError, as_number, check_choice


def choose(
    measures: Mapping[str, Floats],
    objectives: Sequence[str],
    weights: Mapping[str, float],
    limits: Mapping[str, float],
) -> int:
    """The row within the limits that has the least weighted sum of normalised measures.

    Ties, and so all rows if there are no weights, go by their distance from the ideal point.
    """
    allowed = np.ones(len(measures[objectives[0]]), bool)
    for name, limit in limits.items():
        check_choice("limit", name, measures)
        within = measures[name] <= as_number(f"limit {name}", limit, 1e300) * (1 + ROUNDING)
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
    distance = np.sum([normalised(measures[name]) ** 2 for name in objectives], axis=0)
    return int(np.lexsort((distance, score, ~allowed))[0])
