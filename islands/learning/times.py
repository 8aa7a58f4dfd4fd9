"""How long a step takes: a setup, a time for each piece, and how far both vary.

Times are fitted by their logarithms, since they vary by factors. A *task* is one part's step. Each
of its figures leans on the same step of other parts, the more so the fewer orders it has had.
"""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from islands.learning.groups import leaning, medians, quantiles, trust
from islands.learning.log import Floats, Ints, Visits

# The shares of a typical order's time that may be its setup.
_SETUP_SHARES = np.array([0, 0.03, 0.07, 0.12, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1])
_FOR_SHARE, _FOR_SPREAD = 60, 30  # Orders that the other parts count as.
_SHORTEST = 0.01  # Of the usual time. A shorter one is a slip, whose logarithm would weigh much.
_OWN_MACHINE = 0.8  # From this trust in its difference, a machine gets a time of its own.
_GIVE = 0.4  # The P90's share of the error, where no triangle can have both it and the median.
_MODES = np.linspace(0, 1, 101)


class Times(NamedTuple):
    """Per task."""

    keys: Ints
    steps: int
    setup: Floats  # The median, like the next.
    per_piece: Floats
    shape: Floats  # A triangle whose median is about 1.
    factors: dict[tuple[int, int], float]  # By task and machine, where they differ from 1.

    def task(self, part: Ints, step: Ints) -> Ints:
        return np.searchsorted(self.keys, part * self.steps + step)

    def triangles(self, visits: Visits) -> Floats:
        task = self.task(visits.part, visits.step)
        pairs = zip(task.tolist(), visits.machine.tolist(), strict=True)
        factor = np.array([self.factors.get(pair, 1.0) for pair in pairs])
        middle = factor * (self.setup[task] + visits.quantity * self.per_piece[task])
        triangles: Floats = middle[:, None] * self.shape[task]
        return triangles


def fit_times(visits: Visits, keys: Ints, steps: int) -> Times:
    """`keys` are part x steps + step, in order, and hold those of the visits."""
    visits = visits.where(~np.isnan(visits.time))
    task, step_of = np.searchsorted(keys, visits.part * steps + visits.step), keys % steps
    logs = np.log(visits.time)
    logs = np.maximum(logs, medians(logs, task, len(keys))[task] + np.log(_SHORTEST))
    typical = np.maximum(1, medians(visits.quantity, visits.step, steps))
    sizes, size = np.bincount(task, minlength=len(keys)), visits.quantity / typical[visits.step]
    curves = (np.log(share + (1 - share) * size) for share in _SETUP_SHARES)
    fits = [
        _levels(logs - curve, np.sqrt(size), visits.step, task, step_of, steps) for curve in curves
    ]
    levels, rests, losses = map(np.array, zip(*fits, strict=True))
    # Where the quantities never differ, all shares fit alike, and the first is taken.
    chosen = np.round(losses, 9).argmin(axis=0)
    share = _SETUP_SHARES[chosen]
    level = np.exp(levels[chosen, np.arange(len(keys))])
    rest = rests[chosen[task], np.arange(len(task))]
    factors, rest = _machine_factors(rest, task, visits.machine)
    # What a task's own level has taken from its few values would be missed in new ones.
    rest = rest * np.sqrt((sizes + 1) / np.maximum(1, sizes - 0.5))[task]
    low, high = _spreads(rest, visits.step, task, step_of, steps)
    shape = triangles_with(np.exp(low), np.exp(high))
    return Times(keys, steps, level * share, level * (1 - share) / typical[step_of], shape, factors)


def _levels(
    values: Floats, weights: Floats, step: Ints, task: Ints, step_of: Ints, steps: int
) -> tuple[Floats, Floats, Floats]:
    """Each task's level, what is left of each value, and each task's loss.

    Large orders have more weight in the loss, as their errors cost a plan more hours.
    """
    count, sizes = len(step_of), np.bincount(step, minlength=steps)
    of_step = np.where(sizes > 0, medians(values, step, steps), np.median(values))
    apart = values - of_step[step]
    middles = medians(apart, task, count)
    own = trust(apart, task, step_of) * middles
    spread = np.bincount(step, weights * np.abs(apart - own[task]), steps) / np.maximum(1, sizes)
    within, orders = (
        np.bincount(task, weights * np.abs(apart - middles[task]), count),
        np.bincount(task, None, count),
    )
    loss = (
        np.maximum(0, orders - 1) * np.log(within + 1e-9)
        + np.minimum(sizes, _FOR_SHARE)[step_of] * np.log(spread + 1e-9)[step_of]
    )
    return of_step[step_of] + own, apart - own[task], loss


def _machine_factors(
    rest: Floats, task: Ints, machine: Ints
) -> tuple[dict[tuple[int, int], float], Floats]:
    pairs, pair = np.unique(task * (machine.max() + 1) + machine, return_inverse=True)
    task_of, machine_of = np.divmod(pairs, machine.max() + 1)
    trusted = trust(rest, pair, task_of)
    own = trusted * medians(rest, pair, len(pairs)) * (trusted >= _OWN_MACHINE)
    keys = zip(task_of.tolist(), machine_of.tolist(), strict=True)
    factors = {key: float(np.exp(log)) for key, log in zip(keys, own, strict=True) if log}
    return factors, rest - own[pair]


def _spreads(rest: Floats, step: Ints, task: Ints, step_of: Ints, steps: int) -> Floats:
    """Per task: from the median to the 10th percentile, and to the 90th."""
    spreads = np.quantile(rest, (0.1, 0.9))[:, None]
    for group, above in ((step, np.zeros(steps, np.int64)), (task, step_of)):
        sizes, own = (
            np.bincount(group, minlength=len(above)),
            quantiles(rest, group, len(above), 0.1, 0.9),
        )
        # Plenty of values should not be bent by another part's, however different that is.
        weights = sizes * (1 + sizes / (2 * _FOR_SPREAD))
        spreads = leaning(own * weights, weights, spreads[:, above], _FOR_SPREAD)
    return np.array([np.minimum(0, spreads[0]), np.maximum(0, spreads[1])])


def quantile_of(triangles: Floats, share: float) -> Floats:
    least, likely, most = np.moveaxis(triangles, -1, 0)
    early = least + np.sqrt(share * (most - least) * (likely - least))
    late = most - np.sqrt((1 - share) * (most - least) * (most - likely))
    times: Floats = np.where(early < likely, early, late)
    return times


def triangles_with(p10: Floats, p90: Floats) -> Floats:
    """Each has the median 1 and that 90th percentile, and comes as near as it can to the 10th.

    No triangle has a 90th percentile above 2.33 times its median. There both give way.
    """
    units = np.stack([0 * _MODES, _MODES, 0 * _MODES + 1], 1)
    low, middle, high = (quantile_of(units, share) for share in (0.1, 0.5, 0.9))
    p90 = np.minimum(p90, p90 ** (1 - _GIVE) * (high[0] / middle[0]) ** _GIVE)
    width = (p90[:, None] - 1) / (high - middle)
    least = 1 - width * middle
    misfit = np.where(least < 0, np.inf, np.abs(least + width * low - p10[:, None]))
    rows, mode = np.arange(len(p90)), misfit.argmin(axis=1)
    least = np.maximum(0, least[rows, mode])
    triangles: Floats = least[:, None] + ((p90 - least) / high[mode])[:, None] * units[mode]
    return triangles


def wear_of(visits: Visits, times: Times) -> float:
    """The correlation between two steps of one order, in how slow each was for its kind."""
    visits = visits.where(~np.isnan(visits.time))
    middle, high = (quantile_of(times.triangles(visits), share) for share in (0.5, 0.9))
    varies = high > 1.001 * middle
    slowness = (
        np.log(np.maximum(visits.time, 1e-12) / middle)[varies] / np.log(high / middle)[varies]
    )
    _, value, counts = np.unique(slowness.round(6), return_inverse=True, return_counts=True)
    shares = (np.cumsum(counts) - counts / 2) / max(1, len(slowness))
    normal = np.array([*map(NormalDist().inv_cdf, shares.tolist())])[value]
    sums, squares, sizes = (np.bincount(visits.order[varies], w) for w in (normal, normal**2, None))
    pairs = (sizes * (sizes - 1)).sum()
    return float(np.clip((sums**2 - squares).sum() / pairs, 0, 1)) if pairs else 0.0
