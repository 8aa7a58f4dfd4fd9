"""Tabu search on the critical path."""

from dataclasses import dataclass

import numpy as np

from islands.kernels.arrays import PackedShop, School, fish_at
from islands.kernels.graph.graph import new_graph, pass_effort
from islands.kernels.graph.tabu import new_tabu, tabu_search
from islands.search.engines.engine import Engine, Support, Turn, Work, varied
from islands.search.engines.goal import Goal, weighs_makespan
from islands.search.engines.relaxation import graph_support
from islands.search.engines.survey import Survey


@dataclass(frozen=True)
class TabuParameters:
    # The most that a move is charged for a tick on a resource of average scarcity. The second is
    # for a shop whose operations all have secondary resources, which are charged for too.
    penalties: tuple[float, float] = 0.75, 0.25


class TabuSearch(Engine):
    name, parameters = "tabu search", TabuParameters()

    def __init__(self, survey: Survey) -> None:
        super().__init__(survey)
        self._graph = new_graph(self.shop)
        self._pass_effort = pass_effort(self.shop, self._graph)
        self._penalty = np.interp(self.shop.share_with_uses, (0, 1), self.parameters.penalties)

    @staticmethod
    def supports(shop: PackedShop) -> Support:
        if not weighs_makespan(shop):
            return Support(False, "no objective depends on the makespan")
        return graph_support(shop, Support(True))

    def improve(self, schedule: School, _goal: Goal, effort: int, turn: Turn) -> Work:
        shop, rng = self.shop, turn.rng
        prices = self.survey.load_prices(rng.random() ** 2)
        penalty = shop.time * prices * (self._penalty * rng.random())
        tabu = new_tabu(shop, penalty, turn.reassigns, varied(1, rng), effort, self._pass_effort)
        moves, spent = tabu_search(shop, fish_at(schedule, 0), tabu, self._graph, turn.stream)
        return Work(spent, moves)
