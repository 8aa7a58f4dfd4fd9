"""The hybrid's dispersion: the volume of objective space that a schedule alone dominates.

It is measured along fixed rays from the reference point, which works for any number of objectives.
"""

from functools import cache
from itertools import count, islice
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from islands.kernels.jit import inner, kernel
from islands.kernels.vectors import Flags, Floats

_RAYS = 8192  # Enough to tell a hundred schedules apart.
_CORNER = 1.1  # Beyond the worst of each objective, so that the front's ends have volume.
_Singles: TypeAlias = NDArray[np.float32]


def most_voluminous(scaled: Floats, size: int, settled: int = 0) -> Flags:
    """Mark `size` of the rows, scaled from 0 to 1.

    Each objective's best and the first `settled` rows are marked even if they are more than that.
    """
    protected = np.arange(len(scaled)) < settled
    protected[scaled.argmin(axis=0)] = True
    gains = np.ascontiguousarray((_CORNER - scaled).T, np.float32)
    return _thin(gains, _rays(scaled.shape[1]), protected, max(size, int(protected.sum())))


@cache
def _rays(objectives: int) -> _Singles:
    """Evenly spread points on the far faces of the unit cube, as 1 / coordinate.

    Equal patches of those faces are the bases of equal volumes, so all rays count alike.
    """
    per_face = _RAYS // objectives
    primes = (n for n in count(2) if all(n % factor for factor in range(2, n)))
    steps = [1 / per_face, *np.sqrt(list(islice(primes, objectives)))][: objectives - 1]
    face = (np.arange(per_face)[:, None] + 0.5) * steps % 1
    points = np.concatenate([np.insert(face, axis, 1, axis=1) for axis in range(objectives)])
    return np.asarray(1 / points, np.float32)


@kernel
def _thin(gains: _Singles, rays: _Singles, protected: Flags, size: int) -> Flags:
    """Again and again, drop the row whose loss takes the least volume away."""
    objectives, rows = gains.shape
    kept, loss = np.ones(rows, np.bool_), np.zeros(rows)
    reach = np.zeros(rows, np.float32)
    # Per ray: the rows that reach farthest and next farthest, and the volume between the two.
    first, second = np.zeros(len(rays), np.int32), np.zeros(len(rays), np.int32)
    lead = np.zeros(len(rays))
    dropped = 0
    for remaining in range(rows, size, -1):
        for ray in range(len(rays)):
            if remaining == rows or first[ray] == dropped or second[ray] == dropped:
                loss[first[ray]] -= lead[ray]
                first[ray], second[ray] = _two_farthest(gains, rays[ray], reach)
                lead[ray] = (
                    float(reach[first[ray]]) ** objectives - float(reach[second[ray]]) ** objectives
                )
                loss[first[ray]] += lead[ray]
        least = np.inf
        for row in range(rows):
            if kept[row] and not protected[row] and loss[row] <= least:
                least, dropped = loss[row], row
        kept[dropped], gains[0, dropped] = False, 0
    return kept


@inner
def _two_farthest(gains: _Singles, ray: _Singles, reach: _Singles) -> tuple[int, int]:
    for row in range(len(reach)):
        reach[row] = gains[0, row] * ray[0]
    for objective in range(1, len(ray)):
        for row in range(len(reach)):
            reach[row] = min(reach[row], gains[objective, row] * ray[objective])
    first = second = 0
    farthest = next_farthest = np.float32(-1)
    for row in range(len(reach)):
        if reach[row] > next_farthest:
            if reach[row] > farthest:
                second, next_farthest, first, farthest = first, farthest, row, reach[row]
            else:
                second, next_farthest = row, reach[row]
    return first, second
