"""Statistics of many groups at once, each leaning on the group above it where it has few values."""

import numpy as np

from islands.learning.log import Floats, Ints

_MEDIAN_ERROR = np.pi / 2  # The variance of a median over that of a mean.


def quantiles(values: Floats, group: Ints, count: int, *shares: float) -> Floats:
    """A row for each share, and 0 for an empty group. A new value falls below one that often."""
    sizes = np.bincount(group, minlength=count)
    ranked = np.append(values[np.lexsort((values, group))], 0)
    places = np.clip(np.outer(shares, sizes + 1) - 1, 0, np.maximum(0, sizes - 1))
    found = np.interp(np.cumsum(sizes) - sizes + places, np.arange(len(ranked)), ranked)
    return np.where(sizes > 0, found, 0.0)


def medians(values: Floats, group: Ints, count: int) -> Floats:
    middle: Floats = quantiles(values, group, count, 0.5)[0]
    return middle


def trust(values: Floats, group: Ints, above: Ints) -> Floats:
    """How far each group's median tells it from the others that share its entry in `above`.

    The values are counted from what they would be if groups did not differ. This is empirical
    Bayes: the variance between groups is what is left after the noise of their medians.
    """
    count = len(above)
    sizes, middles = np.bincount(group, minlength=count), medians(values, group, count)
    is_telling, families = sizes[group] > 1, int(above.max()) + 1
    distances = (
        np.abs(values - middles[group]) * np.sqrt(sizes / np.maximum(1, sizes - 1))[group]
    )[is_telling]
    if not len(distances):
        return np.zeros(count)
    family = above[group[is_telling]]
    within = leaning(
        np.bincount(family, distances**2, families),
        np.bincount(family, None, families),
        np.mean(distances**2),
        10,
    )
    noise = _MEDIAN_ERROR * within[above] / np.maximum(1, sizes) + 1e-12
    weights = np.sqrt(sizes) * (np.bincount(above, sizes > 0)[above] > 1)
    excess = (middles**2 - noise) * weights
    usual = excess.sum() / (weights.sum() or 1)
    between = np.maximum(
        0, leaning(np.bincount(above, excess), np.bincount(above, weights), usual, 5)
    )[above]
    trusted: Floats = (sizes > 0) * between / (between + noise)
    return trusted


def leaning(sums: Floats, counts: Floats | Ints, usual: Floats | float, weight: float) -> Floats:
    """Means, as if each had `weight` further values that are the usual one."""
    means: Floats = (sums + weight * usual) / (counts + weight)
    return means
