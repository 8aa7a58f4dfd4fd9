"""What fronts are measured against: reference fronts and the linear relaxation."""

import moocore
import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeResult, linprog

from islands import Model, Shop
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack_shop
from islands.kernels.vectors import Floats


def hypervolume_share(front: Floats, reference: Floats) -> float:
    """Both scaled by the reference's least and greatest values, with 1.1 as the reference point."""
    least, span, corner = reference.min(axis=0), np.ptp(reference, axis=0), [1.1] * front.shape[1]
    ours, theirs = (moocore.hypervolume((f - least) / span, ref=corner) for f in (front, reference))
    return float(ours / theirs)


def cost_rates(shop: Shop) -> Floats:
    """Per packed machine."""
    return np.array([machine.cost_rate for machine in Layout(shop).machines])


class Relaxation:
    """The shop with operations that may be split over their machines, and no order."""

    def __init__(self, shop: Shop) -> None:
        packed = pack_shop(shop, Model(), ["makespan"])
        time, options = packed.time / packed.ticks, np.arange(len(packed.time))
        operation = np.repeat(np.arange(packed.operations), np.diff(packed.first_option))
        loads = sparse.csr_array((time, (packed.machine, options)))
        self._loads = sparse.hstack([loads, -np.ones((loads.shape[0], 1))])
        shape = packed.operations, len(options) + 1
        self._whole = sparse.csr_array((np.ones(len(options)), (operation, options)), shape)
        self._cost = time * cost_rates(shop)[packed.machine]
        self.makespan = float(self._least(0, 1).fun)
        self.cost = float(np.minimum.reduceat(self._cost, packed.first_option[:-1]).sum())

    def gaps(self, front: Floats) -> Floats:
        """For each (makespan, cost): at most this share of both can be saved in the relaxation.

        Found from supporting lines of the relaxation's front, so it errs on the high side.
        """
        middle = np.ptp(front[:, 1]) / np.ptp(front[:, 0])
        factors = [self.makespan / front[:, 0], self.cost / front[:, 1]]
        for slope in middle * np.geomspace(0.03, 100, 30):
            factors.append(self._least(1, slope).fun / (slope * front[:, 0] + front[:, 1]))
        return 1 / np.max(factors, axis=0) - 1

    def _least(self, cost_weight: float, makespan_weight: float) -> OptimizeResult:
        return linprog(
            np.append(cost_weight * self._cost, makespan_weight),
            A_ub=self._loads,
            b_ub=np.zeros(self._loads.shape[0]),
            A_eq=self._whole,
            b_eq=np.ones(self._whole.shape[0]),
            method="highs-ipm",
        )
