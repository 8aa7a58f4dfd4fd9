"""Annealing by users' own functions, which the compiled engines cannot call.

Kernels draw neighbours and replay them, a few at a time. Those that the other objectives do not
rule out go to the functions, one by one, until one is taken.
"""

import math
from dataclasses import dataclass

import numpy as np

from islands.kernels.columns import replay_spans
from islands.kernels.construct.ordering import by_priority
from islands.kernels.core.arrays import PackedShop, School, fish_at, join, new_school, take
from islands.kernels.core.replay import IMPOSSIBLE, new_workspace
from islands.kernels.local.neighbours import Sieve, draw_neighbours
from islands.kernels.pareto import non_dominated_beyond
from islands.kernels.vectors import Floats
from islands.search.engines.engine import Turn, Work, varied
from islands.search.judge import CALLING, Judge


@dataclass(frozen=True)
class FunctionParameters:
    neighbours: int = 8  # For one call of the kernel.
    call_effort: int = 6000  # Of a user's function, with the Python around it.
    heat: float = 0.15  # At the start, against what a typical move changes.
    cooling: float = 0.1  # The share of that heat at which it ends.
    hope: float = 1.5  # The most that the functions are taken to gain, in their typical changes.
    memory: float = 0.05  # The weight of the latest move, in what is typical.
    # A breach costs more with each batch in which the schedule has one, and less with each other.
    penalty_growth: float = 1.15
    passed: int = 64  # Of the schedules that it passes, the most that the archive is offered.


class FunctionAnnealing:
    name, parameters = "annealing by your functions", FunctionParameters()

    def __init__(self, shop: PackedShop, judge: Judge) -> None:
        self._shop, self._judge, self._workspace = shop, judge, new_workspace(shop)
        self._neighbours = new_school(shop, self.parameters.neighbours)
        self._passed: list[School] = []

    def improve(self, schedule: School, weights: Floats, effort: int, turn: Turn) -> Work:
        """Give the school's one fish the genes of the best schedule met."""
        with CALLING:
            return self._anneal(schedule, weights, effort, turn)

    def passed(self, front: Floats) -> School:
        """Since the last call: schedules that keep the constraints, and that none known covers."""
        found, self._passed = join(new_school(self._shop, 0), *self._passed), []
        return take(
            found,
            np.flatnonzero(non_dominated_beyond(front, found.values))[-self.parameters.passed :],
        )

    def _anneal(self, best: School, weights: Floats, effort: int, turn: Turn) -> Work:
        shop, judge, parameters, neighbours = (
            self._shop,
            self._judge,
            self.parameters,
            self._neighbours,
        )
        current = self._in_order_of_starts(best)
        spans = judge.new_spans(1)
        replay_spans(shop, judge.numbering, current, self._workspace, spans)
        if current.values[0, 0] >= IMPOSSIBLE:
            return Work(effort, 1)
        walk = _Walk(weights, judge.columns, parameters)
        walk.move_to(
            current.values[0], judge.fill_in(judge.plan(spans, 0), current.values[0], shop)
        )
        record, heat = (walk.breach, walk.score), varied(parameters.heat, turn.rng)
        fish, allowances = fish_at(current, 0), np.zeros(parameters.neighbours)
        spent = evaluations = 0
        others = weights.copy()
        others[judge.columns] = 0
        while spent < effort:
            temperature = walk.typical * heat * parameters.cooling ** (spent / effort)
            sieve = Sieve(
                others, math.inf if shop.side.exist else walk.limit(), temperature, allowances
            )
            spans = judge.new_spans(parameters.neighbours)
            found, replays = draw_neighbours(
                shop, judge.numbering, fish, sieve, neighbours, spans, self._workspace, turn.stream
            )
            if shop.side.exist:  # The kernel knew no side rules.
                replay_spans(
                    shop, judge.numbering, take(neighbours, slice(found)), self._workspace, spans
                )
            spent += parameters.call_effort + replays * (8 * shop.operations + 100)
            evaluations += replays
            for row in np.flatnonzero(neighbours.values[:found, 0] < IMPOSSIBLE).tolist():
                values, spent = (
                    neighbours.values[row],
                    spent + parameters.call_effort + 8 * shop.operations,
                )
                if walk.takes(
                    values, judge.fill_in(judge.plan(spans, row), values, shop), allowances[row]
                ):
                    current.orders[0], current.choices[0] = (
                        neighbours.orders[row],
                        neighbours.choices[row],
                    )
                    if (walk.breach, walk.score) <= record:
                        record = walk.breach, walk.score
                        best.orders[:], best.choices[:] = current.orders, current.choices
                    if walk.has_changed and not walk.breach and len(weights) > 1:
                        self._passed.append(take(neighbours, np.array([row])))
                    if walk.has_changed:
                        break
            walk.weigh_breach()
        return Work(spent, evaluations)

    def _in_order_of_starts(self, schedule: School) -> School:
        """So that an operation which takes another machine comes to stand at about its own time."""
        shop, judge, current = self._shop, self._judge, take(schedule, np.array([0]))
        replay_spans(shop, judge.numbering, current, self._workspace, spans := judge.new_spans(1))
        turns = np.argsort(current.orders[0])
        ranks = np.argsort(np.lexsort((turns, spans.start[0, judge.numbering.in_shop])))
        if not (shop.units > 1).any():  # With pools, the order itself counts.
            current.orders[0] = by_priority(shop, -ranks.astype(float))
        return current


class _Walk:
    """The current schedule's score, and what has been learnt of how much moves change it."""

    def __init__(self, weights: Floats, own: list[int], parameters: FunctionParameters) -> None:
        self._weights, self._own, self._parameters = weights.tolist(), own, parameters
        self.score = self.breach = self._own_score = 0.0
        self.has_changed = False
        self._moves = 0
        # Typical changes: of the score, of its part from own objectives, and of the breach.
        self.typical = self._own_change = self._breach_change = 0.0
        self._penalty = 1.0  # For a typical change of the breach, in typical changes of the score.

    def limit(self) -> float:
        """On the score from the other objectives."""
        if self.breach or self._moves < self._parameters.neighbours:
            return math.inf
        return self.score - self._own_score + self._parameters.hope * self._own_change

    def takes(self, values: Floats, breach: float, allowance: float) -> bool:
        score, own = self._scores(values)
        rise, further = score - self.score, breach - self.breach
        self.has_changed = bool(rise or further)
        if self.has_changed:
            self._moves += 1
            memory = max(self._parameters.memory, 1 / self._moves)
            self.typical += memory * (abs(rise) - self.typical)
            self._own_change += memory * (abs(own - self._own_score) - self._own_change)
        if further:
            self._breach_change = self._breach_change or abs(further)
            self._breach_change += self._parameters.memory * (abs(further) - self._breach_change)
            rise += self._penalty * (self.typical or 1) * further / self._breach_change
        if rise <= allowance:
            self.score, self._own_score, self.breach = score, own, breach
        return bool(rise <= allowance)

    def move_to(self, values: Floats, breach: float) -> None:
        (self.score, self._own_score), self.breach = self._scores(values), breach

    def weigh_breach(self) -> None:
        growth = self._parameters.penalty_growth
        self._penalty = min(
            1e6, max(0.1, self._penalty * (growth if self.breach else growth**-0.25))
        )

    def _scores(self, values: Floats) -> tuple[float, float]:
        parts = [
            weight * value for weight, value in zip(self._weights, values.tolist(), strict=True)
        ]
        return sum(parts), sum(parts[column] for column in self._own)
