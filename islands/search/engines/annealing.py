"""Annealing on the graph, which weighs every objective."""

import math
from dataclasses import dataclass

import numpy as np

from islands.kernels.arrays import (
    LATE_JOBS,
    LOADS,
    MAKESPAN,
    PackedShop,
    School,
    fish_at,
    new_school,
)
from islands.kernels.graph.anneal import Room, anneal
from islands.kernels.graph.graph import is_exact, new_graph, pass_effort
from islands.kernels.graph.lateness import DelayCosts
from islands.kernels.graph.proposals import Cooling
from islands.kernels.timing.replay import new_workspace
from islands.search.engines.engine import Engine, Support, Turn, Work, varied
from islands.search.engines.goal import Goal
from islands.search.engines.relaxation import graph_support, with_promises_due
from islands.search.engines.survey import Survey


@dataclass(frozen=True)
class AnnealingParameters:
    heat: float = 0.3  # At the start, against what a typical operation weighs.
    heat_growth: float = -0.28  # A larger shop has fewer moves for each operation to settle in.
    cooling: float = 0.25  # The share of that heat at which it ends.
    # *Leisure* is the root of the effort, over the operations. Where moves are dear, a search with
    # less than this starts cooler, since it could not mend what more heat would undo.
    full_leisure: float = 5.0
    melt: float = 2.5  # The most heat, per leisure, in which whole jobs may overtake each other.
    polishing: float = 4.0  # After scans it starts at only this many times its last heat.
    rerouting: float = 0.02  # The share of moves that change a route. Each costs several passes.
    keeping_routes: float = 0.5  # The share of a front's turns that make no such move.


class Annealing(Engine):
    name, parameters = "annealing", AnnealingParameters()

    def __init__(self, survey: Survey) -> None:
        super().__init__(survey)
        self.graph, self.workspace = new_graph(self.shop), new_workspace(self.shop)
        self._pass_effort = pass_effort(self.shop, self.graph)
        self._in_full = not is_exact(self.shop, self.graph)

    @staticmethod
    def supports(shop: PackedShop) -> Support:
        return graph_support(shop, Support(True))

    def improve(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        shop, spare = with_promises_due(self.shop), new_school(self.shop, 2)
        room = Room(
            turn.candidates, self.graph, self.workspace, fish_at(spare, 0), fish_at(spare, 1)
        )
        if goal.per_tick[LATE_JOBS]:  # A count alone would not show which way is better.
            shop = shop._replace(softness=self.survey.job_length)
        cooling = self.cooling(goal, effort, turn)
        return Work(effort, anneal(shop, fish_at(schedule, 0), cooling, room, turn.stream))

    def cooling(self, goal: Goal, effort: int, turn: Turn) -> Cooling:
        shop, rng, parameters = self.shop, turn.rng, self.parameters
        heat = varied(
            goal.prices.unit * parameters.heat * shop.operations**parameters.heat_growth, rng
        )
        leisure, delay, melt = math.sqrt(effort) / shop.operations, goal.per_tick[MAKESPAN], 1.0
        if self.survey.is_constrained:
            heat *= min(1, leisure / parameters.full_leisure) ** 2
        if goal.by_due_times:
            delay += (goal.per_tick[:LOADS] * self.survey.job_delay).sum() / 2
            melt = max(1, parameters.melt * leisure) ** math.sqrt(rng.random())
        coldest = heat * math.sqrt(melt) * parameters.cooling
        reroutes = shop.routes.skipping >= 0 and (
            len(goal.weights) == 1 or rng.random() > parameters.keeping_routes
        )
        whole, by_links, end = np.zeros((3, len(self.graph.end)))
        return Cooling(
            weights=goal.weights,
            per_tick=goal.per_tick,
            rate=goal.prices.rate,
            charge=goal.charge,
            by_due_times=goal.by_due_times,
            costs=DelayCosts(whole, by_links, float(delay)),
            in_full=self._in_full,
            rerouting=parameters.rerouting * reroutes,
            hottest=coldest * parameters.polishing if turn.is_scanned else heat * melt,
            coldest=coldest,
            effort=effort,
            pass_effort=self._pass_effort,
            end=end,
            latest=self.graph.latest.copy(),
            operations=np.zeros_like(shop.routes.members.to),
            options=np.zeros_like(shop.routes.members.to),
        )
