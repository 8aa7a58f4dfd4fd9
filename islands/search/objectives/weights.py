"""A fish's weights: what it makes of a unit of each of the shop's objectives."""

import numpy as np

from islands.kernels.vectors import Floats
from islands.search.objectives.quality import Bounds

_EVENNESS = 0.7  # Below 1, random weights favour a few objectives, and so the front's edges.
_TRACE = 1e-4  # Every objective counts a little, to break ties.
_SAMPLED_WEIGHTS = 30  # Among which an elite's most favourable ones are sought.
_NARROWEST_FRONT = 1e-3  # Of the bounds' span. It keeps a constant objective's weight finite.


def scores(values: Floats, weights: Floats) -> Floats:
    # Not a matrix product, whose rounding differs from one processor to the next.
    weighted: Floats = (values * weights).sum(axis=-1)
    return weighted


class WeightSampler:
    """Draws weights for which the front is equally wide in every objective."""

    def __init__(self, front: Floats, bounds: Bounds, rng: np.random.Generator) -> None:
        self._front = front
        self._bounds = bounds
        self._span: Floats = np.maximum(
            np.ptp(front, axis=0), _NARROWEST_FRONT * (bounds.poor - bounds.best)
        )
        self._rng = rng

    def random(self) -> Floats:
        weights: Floats = self._random(1)[0]
        return weights

    def pure(self, objective: int) -> Floats:
        """For one objective alone."""
        shares = np.full(len(self._span), _TRACE * self._rng.random() ** 2)
        shares[objective] = 1
        return np.asarray(shares / self._span)

    def most_favourable(self, values: Floats) -> Floats:
        """Of some random weights, those by which these values come nearest the front's best."""
        weights = self._random(_SAMPLED_WEIGHTS)
        regret = scores(values, weights) - scores(self._front[:, None], weights).min(axis=0)
        best: Floats = weights[regret.argmin()]
        return best

    def improvable(self, leaders: Floats) -> int:
        """An objective, if possible one whose best is among the leaders and above its bound."""
        best = self._front.min(axis=0)
        merit = 2 * (best > self._bounds.best * (1 + 1e-9)) + (leaders.min(axis=0) <= best)
        return int(np.argmax(merit + self._rng.random(len(best))))

    def _random(self, count: int) -> Floats:
        shares = self._rng.gamma(_EVENNESS, size=(count, len(self._span))) + _TRACE
        weights: Floats = shares / shares.sum(axis=1, keepdims=True) / self._span
        return weights
