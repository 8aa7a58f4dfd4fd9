"""Annealing a window in scans: how it cools, and what it makes of pauses and due times."""

import numpy as np

from islands.kernels import tuning
from islands.kernels.core.arrays import Fish, PackedShop, owners
from islands.kernels.local.scan import Heat, measure_paths, scan
from islands.kernels.random import Stream
from islands.search.survey import Survey
from islands.search.window import HARD, Cut, whole


class Scanner:
    """Scans know no clocks. A machine that pauses is taken to be that much slower instead."""

    def __init__(self, shop: PackedShop, survey: Survey) -> None:
        self._shop = shop
        self._time = shop.time * survey.slowness[shop.machine]
        self._unit = survey.typical_time * survey.stretch
        self._load_price = self._time * survey.load_prices(tuning.SCAN_LEAST_PRICE)

    def cut(self, fish: Fish, penalty: float, reassign: bool) -> Cut:
        """`penalty` is for each tick on a machine of average scarcity."""
        return whole(self._shop, fish, self._time, penalty * self._load_price, reassign)

    def anneal(
        self,
        cut: Cut,
        cooled: tuple[float, float],
        effort: int,
        due_in: PackedShop | None,
        stream: Stream,
    ) -> int:
        """Cool between two points, where 0 is the hottest and 1 the coldest. Returns the visits.

        The aim is the makespan, or else the tardiness in that shop.
        """
        window = cut.window
        visit = tuning.SCAN_VISIT * (1 + window.reassign + (not window.is_plain) / 2)
        scans = max(1, int(effort / visit / window.operations / 2))
        cooling = tuning.FLEXIBLE_COOLING if window.reassign else tuning.JOB_SHOP_COOLING
        each_way = tuning.SCANS_EACH_WAY
        if due_in:
            cooling, each_way = tuning.DUE_COOLING, tuning.DUE_SCANS_EACH_WAY
        steps = max(min(scans, tuning.LEAST_STEPS), scans // each_way)
        for point in np.linspace(*cooled, steps + 1)[1:].tolist():
            noise, softness = (self._unit * hot * (cold / hot) ** point for hot, cold in cooling)
            if due_in:
                _make_late_jobs_critical(due_in, cut, softness)
            heat = Heat(noise, softness, self._unit * tuning.NOISE_REACH)
            scan(window, cut.scratch, heat, scans // steps, stream)
        return 2 * (scans // steps) * steps * window.operations


def _make_late_jobs_critical(shop: PackedShop, cut: Cut, softness: float) -> None:
    """Give each job the tail by which its path is as long as any, less its time to spare.

    In a soft maximum, a path that is longer by a logarithm counts that many times as much.
    """
    window = cut.window
    count, links = window.operations, window.tails.arcs
    first_job, finishes = count + len(window.table), links.to >= count
    lasts, jobs = owners(links.first)[finishes], links.to[finishes] - first_job
    true_ends, soft_ends = np.zeros((2, len(shop.due)))
    for ends, each in ((true_ends, HARD), (soft_ends, softness)):
        measure_paths(window, cut.scratch, each)
        np.maximum.at(ends, jobs, window.heads.path[lasts])
    horizon = 2 * soft_ends.max()
    spare, scale = np.clip(shop.due - true_ends, -horizon, horizon), tuning.DUE_WEIGHT * softness
    if shop.leeway.any():  # The logarithm of the chance of being late, on that scale.
        width = np.maximum(scale, shop.leeway * tuning.CHANCE_WIDTH)
        spare = scale * np.logaddexp(0, spare / width)
    weights = np.log(np.maximum(shop.weight / (shop.weight.max() or 1), 1e-9))
    tails = 2 * horizon - soft_ends - np.maximum(0, spare) + scale * weights
    window.tails.path[first_job:][: len(tails)] = tails
