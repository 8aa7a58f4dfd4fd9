"""All that a log teaches, and how well that holds for orders which it has not seen."""

from typing import NamedTuple

import numpy as np

from islands.learning.log import Floats, Visits
from islands.learning.routes import Step, routings_of
from islands.learning.times import Times, fit_times, quantile_of, wear_of

_FOLDS, _ENOUGH = (
    10,
    3000,
)  # A tenth of the orders is held out at a time, until there are enough steps.
_FEWEST_ORDERS = 5


class Trial(NamedTuple):
    """Of orders that were held out. Shares are of the steps that have a time and a routing."""

    orders: int
    new_parts: int  # Orders of a part that no other had.
    steps: int
    in_routing: float  # Of the steps of known parts.
    within_p50: float
    within_p90: float


class Lessons(NamedTuple):
    routings: dict[int, list[Step]]
    times: Times
    wear: float
    trial: Trial | None


def lessons_of(visits: Visits, steps: int) -> Lessons:
    routings, times = fitted(visits, steps)
    return Lessons(routings, times, wear_of(visits, times), _held_out(visits, steps))


def fitted(visits: Visits, steps: int) -> tuple[dict[int, list[Step]], Times]:
    routings = routings_of(visits, steps)
    keys = np.sort([part * steps + each.step for part, own in routings.items() for each in own])
    return routings, fit_times(visits, keys, steps)


def _held_out(visits: Visits, steps: int) -> Trial | None:
    orders, new_parts, known = 0, 0, 0
    rows: list[Floats] = []
    fold = np.random.default_rng(0).permutation(int(visits.order.max()) + 1)[visits.order] % _FOLDS
    for number in range(_FOLDS if len(np.unique(visits.order)) >= _FEWEST_ORDERS else 0):
        seen, unseen = visits.where(fold != number), visits.where(fold == number)
        if known >= _ENOUGH or not (len(unseen.time) and (seen.time > 0).any()):
            break
        _, times = fitted(seen, steps)
        is_known = np.isin(unseen.part, seen.part)
        orders += len(np.unique(unseen.order))
        new_parts += len(np.unique(unseen.order[~is_known]))
        known += int(is_known.sum())
        unseen = unseen.where(np.isin(unseen.part * steps + unseen.step, times.keys))
        triangles = times.triangles(unseen).reshape(-1, 3)
        rows.append(
            np.array([unseen.time, quantile_of(triangles, 0.5), quantile_of(triangles, 0.9)])
        )
    every = np.concatenate([np.zeros((3, 0)), *rows], axis=1)
    time, middle, high = every[:, ~np.isnan(every[0])]
    if not len(time):
        return None
    within = (float(np.mean(time <= limit * (1 + 1e-6))) for limit in (middle, high))
    return Trial(orders, new_parts, len(time), every.shape[1] / known, *within)
