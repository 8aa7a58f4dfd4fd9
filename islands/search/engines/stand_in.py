"""A shop with certain times, whose tardiness follows another's expected tardiness.

Draws are too slow for weighing moves. But near one schedule, each job ends later in the draws than
planned by some amount, with some spread. So it is made due that much sooner, and its lateness sets
in gradually.
"""

import numpy as np

from islands.kernels.arrays import PackedShop, School, owners
from islands.kernels.evaluation import replay_school, search_ends
from islands.kernels.timing.lanes import FIRST_DRAW
from islands.kernels.timing.replay import new_workspace
from islands.kernels.vectors import Floats

_LEEWAY = 2.0  # In standard deviations of a job's end.
_STAGES = 4  # Of one cooling. Each has a stand-in of its own.
_SETTLED = 0.5  # Of a cooling. Until then, jobs move too much to go by their own draws.


def stages_of(is_simulated: bool) -> int:
    return _STAGES if is_simulated else 1


class StandIn:
    def __init__(self, shop: PackedShop) -> None:
        self._true = shop
        self._plain = shop._replace(overrun=1.0, componentwise=False)
        self._workspace = new_workspace(shop)

    def near(self, school: School, cooled: float, caution: float = 0.0) -> PackedShop:
        """For the school's one fish, at a point of its cooling from 0 to 1.

        With `caution`, each time is longer by that share of its triangle's width, so that moves
        can prefer a sure machine to one that is faster on average.
        """
        shop, first_job = self._true, self._true.operations + len(self._true.clock)
        plain, workspace = self._plain, self._workspace
        if caution:
            margin = np.rint(4 * caution * (shop.triangle[:, 2] - shop.triangle[:, 0])) / 4
            plain = plain._replace(time=shop.time + margin)
            workspace = workspace._replace(crisp=workspace.crisp._replace(work=plain.time))
        replay_school(plain, school._replace(values=school.values.copy()), workspace, False)
        links, planned = shop.predecessors, np.zeros(len(shop.fixed_end))
        np.maximum.at(planned, owners(links.first), self._workspace.crisp.end[links.to])
        planned = planned[first_job:][: len(shop.due)]
        drawn = np.minimum(search_ends(shop, school)[0, :, FIRST_DRAW:], 2 * planned[:, None])
        delay, spread = drawn.mean(axis=1) - planned, drawn.std(axis=1)
        if cooled < _SETTLED:
            # Both grow with time, so each job takes those of the jobs that end when it is due.
            order, reach = np.argsort(planned), 1 + len(planned) // 4
            delay, spread = (
                np.interp(
                    shop.due,
                    _smoothed((planned + delay)[order], reach),
                    _smoothed(each[order], reach),
                )
                for each in (delay, spread)
            )
        return plain._replace(due=shop.due - delay, leeway=_LEEWAY * spread)


def _smoothed(values: Floats, reach: int) -> Floats:
    sums = np.append(0, np.cumsum(values))
    means: Floats = (sums[reach:] - sums[:-reach]) / reach
    return means
