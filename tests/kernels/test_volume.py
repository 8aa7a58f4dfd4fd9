import moocore
import numpy as np
import pytest

from islands.kernels.pareto import dispersion
from islands.kernels.volume import most_voluminous


@pytest.mark.parametrize("objectives", [2, 3, 4, 6, 9])
def test_thinning_keeps_each_best_and_more_volume_than_equation_10(objectives):
    points = np.abs(np.random.default_rng(1).normal(size=(200, objectives)))
    front = 1 - points / np.linalg.norm(points, axis=1, keepdims=True)
    kept = front[most_voluminous(front, 20)]
    papers = front[np.argsort(-dispersion(front))[:20]]
    assert len(kept) == 20
    assert np.array_equal(kept.min(axis=0), front.min(axis=0))
    volumes = [moocore.hypervolume(f, ref=[1.1] * objectives) for f in (kept, papers)]
    assert volumes[0] > volumes[1]
