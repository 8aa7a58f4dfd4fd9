"""Levelling the loads, for a schedule that no other order could shorten."""

from dataclasses import dataclass

import numpy as np

from islands.kernels.construct.dispatch import Manner, dispatch
from islands.kernels.construct.levelling import level_loads
from islands.kernels.core.arrays import MAKESPAN, Fish, PackedShop, School, fish_at
from islands.search.dispatching import work_remaining
from islands.search.engines.engine import Engine, Support, Turn, Work, varied
from islands.search.goal import Goal, lone_measure
from islands.shop.model import ROUNDING


@dataclass(frozen=True)
class LevellingParameters:
    odds: float = 0.3  # That a fish whose busiest machine never waits is levelled in its turn.
    heat: float = 0.04  # In typical times, since only the last few ticks are at stake.
    move_effort: int = 25


class Levelling(Engine):
    name, parameters = "load levelling", LevellingParameters()

    @staticmethod
    def supports(shop: PackedShop) -> Support:
        if lone_measure(shop) != MAKESPAN:
            return Support(False, "it is for the makespan as the only objective")
        if len(shop.time) == shop.operations:
            return Support(False, "no operation has a choice of machines")
        if shop.routes.skipping >= 0:
            return Support(False, "it cannot choose between routes")
        return Support(True, "it levels the machines only" * bool(shop.secondary))

    def is_due(self, fish: Fish, rng: np.random.Generator) -> bool:
        shop, makespan = self.shop, fish.values[0] * self.shop.ticks
        load = np.bincount(shop.machine[fish.choices], shop.time[fish.choices], shop.machines)
        busy = (load + shop.begun_load + self.survey.overhead_by(makespan)) * (load > 0)
        is_bound = makespan <= busy[: shop.queues].max(initial=-1) * (1 + ROUNDING)
        return bool(is_bound and rng.random() < self.parameters.odds)

    def improve(self, schedule: School, _goal: Goal, effort: int, turn: Turn) -> Work:
        shop, fish, moves = self.shop, fish_at(schedule, 0), effort // self.parameters.move_effort
        heat = varied(self.parameters.heat * self.survey.typical_time, turn.rng)
        overhead = self.survey.overhead + shop.begun_load
        level_loads(shop, overhead, fish.choices, heat, moves, turn.stream)
        dispatch(shop, fish, work_remaining(shop, shop.time[fish.choices]), Manner())
        return Work(effort)
