"""Annealing by replay: the one engine that weighs the side rules exactly."""

import math
from dataclasses import dataclass

import numpy as np

from islands.kernels.arrays import LATE_JOBS, LOADS, MAKESPAN, PackedShop, School, fish_at, join
from islands.kernels.order.aims import Known
from islands.kernels.order.anneal import Cooling
from islands.kernels.order.by_replay import FIGURES, Aim, ReplayScorer, anneal_by_replay
from islands.kernels.order.walk import new_walk
from islands.kernels.timing.arrangement import new_arrangement
from islands.kernels.timing.replay import is_fuzzy, new_workspace
from islands.search.engines.annealing import Annealing
from islands.search.engines.engine import Engine, Support, Turn, Work, varied
from islands.search.engines.goal import Goal
from islands.search.engines.relaxation import MOST_SIDE_SHARE, with_promises_due
from islands.search.engines.survey import Survey


@dataclass(frozen=True)
class ReplayParameters:
    heat: float = 0.4  # At the start, against what it weighs to delay a job by a typical time.
    cooling: float = 0.1  # The share of that heat at which it ends.
    per_fault: float = 6.0  # A tick past a pin or a max wait, in ticks of a job's delay.
    per_breach: float = 3.0  # In typical times of a job's delay.
    per_end: float = 0.3  # For the makespan: what the mean of the jobs' ends weighs beside it.
    critical: float = 0.5  # The most moves that go to the critical path.
    mending_moves: int = 2000


class ReplayAnnealing(Engine):
    name, parameters = "annealing by replay", ReplayParameters()

    def __init__(self, survey: Survey) -> None:
        super().__init__(survey)
        shop, count = self.shop, self.shop.operations
        known = Known(np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count, np.uint32))
        self._room = new_workspace(shop), new_arrangement(shop), known
        self._has_pins = bool((shop.side.pin < math.inf).any())
        each = 12 + 25 * (len(shop.clocks.closes) > 1) + 6 * shop.share_with_uses
        self._move_effort = count * each * (1 + is_fuzzy(shop) / 2) + 8 * shop.machines + 100
        self._share = shop.side.share / MOST_SIDE_SHARE if Annealing.supports(shop).is_used else 1.0

    @staticmethod
    def supports(shop: PackedShop) -> Support:
        if shop.side.exist:
            return Support(True)
        return Support(False, "it is for side rules, such as batches, pins, crews and stock")

    def claim(self, _goal: Goal, _turn: Turn) -> float:
        return self._share

    def improve(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        shop = with_promises_due(self.shop)
        if goal.per_tick[LATE_JOBS]:  # A count alone would not show which way is better.
            shop = shop._replace(softness=self.survey.job_length)
        heat = (
            self._unit(goal) * varied(self.parameters.heat, turn.rng) * 4 ** turn.rng.uniform(-1, 1)
        )
        cooling = Cooling(heat, heat * self.parameters.cooling, effort)
        return Work(effort, self._anneal(shop, schedule, self._aim(goal), cooling, turn))

    def repair(self, schedule: School, goal: Goal, turn: Turn, per_miss: float = 0.0) -> int:
        """Until it meets its pins, if that comes soon."""
        if not self._has_pins:
            return 0
        heat, effort = 1e-9 * self._unit(goal), self.parameters.mending_moves * self._move_effort
        aim = self._aim(goal)._replace(until_sound=True, per_miss=per_miss)
        trials = self._anneal(self.shop, schedule, aim, Cooling(heat, heat, int(effort)), turn)
        return int(trials * self._move_effort)

    def _anneal(
        self, shop: PackedShop, schedule: School, aim: Aim, cooling: Cooling, turn: Turn
    ) -> int:
        """The school's one fish becomes the best that was met."""
        trial, best, figures = (
            fish_at(join(schedule), 0),
            fish_at(schedule, 0),
            np.zeros(len(FIGURES)),
        )
        scorer = ReplayScorer(aim, trial, best, turn.candidates, *self._room, figures)
        return anneal_by_replay(shop, new_walk(shop, trial), scorer, cooling, turn.stream)

    def _unit(self, goal: Goal) -> float:
        """What it weighs to delay a job by a typical time, or to choose a dearer option."""
        delay = (goal.per_tick[:LOADS] * self.survey.job_delay).sum()
        delay += goal.per_tick[MAKESPAN] / math.sqrt(len(self.shop.due))
        for_options = (1 - min(1, goal.time_share)) * goal.prices.unit
        return float(delay * self.survey.typical_time + for_options or goal.prices.unit)

    def _aim(self, goal: Goal) -> Aim:
        parameters, unit = self.parameters, self._unit(goal)
        return Aim(
            weights=goal.weights,
            per_fault=parameters.per_fault * unit / self.survey.typical_time,
            per_breach=parameters.per_breach * unit,
            per_miss=0.0,
            per_end=float(parameters.per_end * goal.per_tick[MAKESPAN] / len(self.shop.due)),
            by_due_times=goal.by_due_times,
            critical=parameters.critical * min(1.0, goal.time_share),
            until_sound=False,
            placing_effort=float(self._move_effort / self.shop.operations),
        )
