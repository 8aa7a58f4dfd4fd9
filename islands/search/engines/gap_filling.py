"""Filling gaps: for projects, in which work waits for crews and places more than for machines."""

import numpy as np

from islands.kernels.arrays import MAKESPAN, PackedShop, School, fish_at, join, owners, put
from islands.kernels.construct.gaps import new_gaps, new_times
from islands.kernels.construct.ordering import by_priority, new_sorter
from islands.kernels.construct.refill import Filled, Refilling, refill
from islands.kernels.evaluation import replay_school
from islands.kernels.timing.arrange import arranged
from islands.kernels.timing.replay import new_workspace
from islands.kernels.vectors import Floats
from islands.search.engines.dispatching import work_remaining
from islands.search.engines.engine import Engine, Support, Turn, Work, varied
from islands.search.engines.goal import Goal, objective_with
from islands.search.engines.survey import Survey

P = dict(
    heat=0.05,
    busy=2.0,
    rarity=2.0,
    share=1.0,
    p0=2,
    p1=2,
    p2=0.3,
    p3=10,
    p4=0.03,
    p5=10,
    p6=0.1,
    p7=30,
    p8=0.5,
    p9=0.5,
)


class GapFilling(Engine):
    name = "gap filling"

    def __init__(self, survey: Survey) -> None:
        super().__init__(survey)
        self._rarity, self._workspace = _rarity(self.shop), new_workspace(self.shop)
        self._gaps = new_gaps(self.shop, self._rarity.copy())

    @staticmethod
    def supports(shop: PackedShop) -> Support:
        if objective_with(shop, MAKESPAN) < 0:
            return Support(False, "the makespan is not an objective")
        return Support(bool(shop.crewmates))

    def claim(self, goal: Goal, turn: Turn) -> float:
        return float(turn.rng.random() < P["share"])

    def improve(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        shop, unit = self.shop, self.survey.typical_time
        state = arranged(shop, schedule, 0, self._workspace)
        schools = [join(schedule) for _ in range(3)]
        filled = tuple(Filled(fish_at(each, 0), new_times(shop)) for each in schools)
        for fish, times in filled:
            fish.crewmates[:] = state.crewmates
            times.start[:], times.released[:], times.end[: shop.operations] = (
                state.start,
                state.end,
                state.end,
            )
        work = shop.time[schedule.choices[0]]
        self._gaps.rarity[:] = self._rarity * unit * P["rarity"] * 4 ** turn.rng.uniform(-1, 1)
        aim = Refilling(
            effort // 250,
            varied(P["heat"], turn.rng) * unit * 50 / shop.operations,
            unit,
            P["busy"],
            work_remaining(shop, work),
            work * shop.crew_sizes[schedule.choices[0]],
            np.array([P[f"p{i}"] for i in range(10)], float),
        )
        trials = refill(shop, aim, self._gaps, new_sorter(shop, work), filled, turn.stream)
        best, times = schools[-1], filled[-1].times
        best.orders[0] = by_priority(shop, -times.start)
        for each in (best, schedule):
            replay_school(shop, each, self._workspace, False)
        if best.values[0] @ goal.weights <= schedule.values[0] @ goal.weights:
            put(schedule, 0, best)
        return Work(effort, trials)


def _rarity(shop: PackedShop) -> Floats:
    """Per resource, from 0 to 1: how much work is waiting for that person above others."""
    crews, operation = shop.side.demands.crews, owners(shop.first_option)
    is_staffed = shop.side.attended > 0
    shares = shop.crew_sizes / np.diff(shop.first_option)[operation]
    for bit in range(int(crews.certificates.max()).bit_length()):
        holds = crews.holds >> bit & 1
        shares += holds / np.maximum(1, np.bincount(operation, holds))[operation]
    people = shop.uses.to[shop.uses.first[:-1][is_staffed]]
    wanted = np.bincount(people, (shares * shop.time)[is_staffed], len(shop.clock))
    return (wanted - wanted[people].min()) / (np.ptp(wanted[people]) or 1)
