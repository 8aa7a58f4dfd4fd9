"""A fish's taste: the weight that it gives a unit of each of the shop's objectives."""

import numpy as np

from islands.kernels.arrays import Floats
from islands.search.quality import Bounds

_EVENNESS = 0.7  # Below 1, random tastes favour a few objectives, and so the front's edges.
_TRACE = 1e-4  # Every objective counts a little, to break ties.
_SAMPLED_TASTES = 30


def scores(values: Floats, taste: Floats) -> Floats:
    # Not a matrix product, whose rounding differs from one processor to the next.
    weighted: Floats = (values * taste).sum(axis=-1)
    return weighted


class Palate:
    """Draws tastes for which the front is equally wide in every objective."""

    def __init__(self, front: Floats, bounds: Bounds, rng: np.random.Generator) -> None:
        self._front = front
        self._bounds = bounds
        self._span: Floats = np.maximum(np.ptp(front, axis=0), 1e-3 * (bounds.poor - bounds.best))
        self._rng = rng

    def random(self) -> Floats:
        taste: Floats = self._random(1)[0]
        return taste

    def pure(self, objective: int) -> Floats:
        """A taste for one objective."""
        shares = np.full(len(self._span), _TRACE * self._rng.random() ** 2)
        shares[objective] = 1
        return np.asarray(shares / self._span)

    def flattering(self, values: Floats) -> Floats:
        """Of some random tastes, the one by which these values come nearest the front's best."""
        tastes = self._random(_SAMPLED_TASTES)
        regret = scores(values, tastes) - scores(self._front[:, None], tastes).min(axis=0)
        taste: Floats = tastes[regret.argmin()]
        return taste

    def improvable(self, leaders: Floats) -> int:
        """An objective, if possible one whose best is among the leaders and above its bound."""
        best = self._front.min(axis=0)
        merit = 2 * (best > self._bounds.best * (1 + 1e-9)) + (leaders.min(axis=0) <= best)
        return int(np.argmax(merit + self._rng.random(len(best))))

    def _random(self, count: int) -> Floats:
        shares = self._rng.gamma(_EVENNESS, size=(count, len(self._span))) + _TRACE
        tastes: Floats = shares / shares.sum(axis=1, keepdims=True) / self._span
        return tastes
