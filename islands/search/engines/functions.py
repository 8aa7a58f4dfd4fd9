"""Annealing by users' own functions, which the compiled engines cannot call.

Kernels draw neighbours and replay them, a few at a time. Those that the other objectives do not
rule out go to the functions, one by one, until one is taken.
"""

import math
from dataclasses import dataclass

import numpy as np

from islands.kernels.arrays import PackedShop, School, fish_at, join, new_school, put, take
from islands.kernels.construct.ordering import by_priority
from islands.kernels.order.neighbours import Neighbours, Sieve, draw_neighbours
from islands.kernels.order.walk import Walk, new_walk, restart
from islands.kernels.pareto import non_dominated_beyond
from islands.kernels.timing.columns import Spans, replay_spans
from islands.kernels.timing.replay import IMPOSSIBLE, new_workspace
from islands.kernels.vectors import Floats
from islands.search.engines.engine import Engine, Support, Turn, Work, varied
from islands.search.engines.goal import Goal
from islands.search.engines.survey import Survey
from islands.search.objectives.approximation import is_like
from islands.search.objectives.judge import CALLING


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
    # It has the first share of a turn in which the functions have a slight share of the weight,
    # the second of a fresh one, and all of any other.
    slight: float = 0.02
    shares: tuple[float, float] = 0.3, 0.8
    polish: float = 0.05  # Its share where the likenesses are nearly exact.


class FunctionAnnealing(Engine):
    name, parameters = "annealing by your functions", FunctionParameters()
    needs_functions = True

    def __init__(self, survey: Survey) -> None:
        super().__init__(survey)
        assert survey.judge
        self._judge, self._workspace = survey.judge, new_workspace(self.shop)
        self._neighbours = new_school(self.shop, self.parameters.neighbours)
        self._passed: list[School] = []
        self._is_like = not self._judge.functions.constraints and is_like(self.shop, self._judge)

    @staticmethod
    def supports(_shop: PackedShop) -> Support:
        return Support(True)

    def claim(self, goal: Goal, turn: Turn) -> float:
        """The other engines know nothing of users' functions, and would undo their gains."""
        parameters, spans = self.parameters, np.ptp(turn.candidates.front, axis=0) * goal.weights
        if not len(self.shop.terms.to):
            return 1.0
        if self._is_like:
            return parameters.polish
        is_for_others = spans[self._judge.columns].sum() <= parameters.slight * spans.sum()
        if is_for_others and not self._judge.functions.constraints:
            return parameters.shares[0]
        return parameters.shares[1] if turn.is_fresh else 1.0

    def improve(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        """Give the school's one fish the genes of the best schedule met."""
        with CALLING:
            return self._anneal(schedule, goal.weights, effort, turn)

    def passed(self, front: Floats) -> School:
        """Since the last call: schedules that keep the constraints, and that none known covers."""
        found, self._passed = join(new_school(self.shop, 0), *self._passed), []
        return take(
            found,
            np.flatnonzero(non_dominated_beyond(front, found.values))[-self.parameters.passed :],
        )

    def _anneal(self, best: School, weights: Floats, effort: int, turn: Turn) -> Work:
        shop, judge, parameters, school = self.shop, self._judge, self.parameters, self._neighbours
        current, spans = self._in_order_of_starts(best), judge.new_spans(1)
        replay_spans(shop, judge.numbering, current, self._workspace, spans)
        if (values := current.values[0])[0] >= IMPOSSIBLE:
            return Work(effort, 1)
        scorer, walk = (
            _Scorer(weights, judge.columns, parameters),
            new_walk(shop, fish_at(current, 0)),
        )
        scorer.move_to(values, judge.fill_in(judge.plan(spans, 0), values, shop))
        record, heat = (scorer.breach, scorer.score), varied(parameters.heat, turn.rng)
        spent = evaluations = 0
        while spent < effort:
            sieve = scorer.sieve(heat * parameters.cooling ** (spent / effort))
            rows, spans, replays = self._draw(walk, sieve, turn)
            spent += parameters.call_effort + replays * (8 * shop.operations + 100)
            evaluations += replays
            for row in rows:
                fish, spent = (
                    fish_at(school, row),
                    spent + parameters.call_effort + 8 * shop.operations,
                )
                breach = judge.fill_in(judge.plan(spans, row), fish.values, shop)
                if not scorer.takes(fish.values, breach, sieve.allowances[row]):
                    continue
                restart(walk, fish)
                if (scorer.breach, scorer.score) <= record:
                    record = scorer.breach, scorer.score
                    put(best, 0, take(school, np.array([row])))
                if scorer.has_changed:
                    if not scorer.breach and len(weights) > 1:
                        self._passed.append(take(school, np.array([row])))
                    break
            scorer.weigh_breach()
        return Work(spent, evaluations)

    def _draw(self, walk: Walk, sieve: Sieve, turn: Turn) -> tuple[list[int], Spans, int]:
        """The rows of neighbours that are worth a call, their times, and how many were replayed."""
        shop, judge, school = self.shop, self._judge, self._neighbours
        room = Neighbours(
            school, judge.new_spans(len(school.values)), judge.numbering, self._workspace
        )
        sieve = sieve._replace(limit=math.inf) if shop.side.exist else sieve
        found, replays = draw_neighbours(shop, walk, sieve, room, turn.stream)
        if shop.side.exist:  # The kernel knew no side rules.
            replay_spans(
                shop, judge.numbering, take(school, slice(found)), self._workspace, room.spans
            )
        return np.flatnonzero(school.values[:found, 0] < IMPOSSIBLE).tolist(), room.spans, replays

    def _in_order_of_starts(self, schedule: School) -> School:
        """So that an operation which takes another machine comes to stand at about its own time."""
        shop, judge, current = self.shop, self._judge, take(schedule, np.array([0]))
        replay_spans(shop, judge.numbering, current, self._workspace, spans := judge.new_spans(1))
        turns = np.argsort(current.orders[0])
        ranks = np.argsort(np.lexsort((turns, spans.start[0, judge.numbering.in_shop])))
        if not (shop.units > 1).any():  # With pools, the order itself counts.
            current.orders[0] = by_priority(shop, -ranks.astype(float))
        return current


class _Scorer:
    """The current schedule's score, and what has been learnt of how much moves change it."""

    def __init__(self, weights: Floats, own: list[int], parameters: FunctionParameters) -> None:
        self._weights, self._own, self._parameters = weights.tolist(), own, parameters
        self.score = self.breach = self._own_score = 0.0
        self._others = np.where(np.isin(np.arange(len(weights)), own), 0.0, weights)
        self.has_changed = False
        self._moves = 0
        # Typical changes: of the score, of its part from own objectives, and of the breach.
        self.typical = self._own_change = self._breach_change = 0.0
        self._penalty = 1.0  # For a typical change of the breach, in typical changes of the score.

    def sieve(self, heat: float) -> Sieve:
        """It weighs only the other objectives."""
        limit = self.score - self._own_score + self._parameters.hope * self._own_change
        is_known = not self.breach and self._moves >= self._parameters.neighbours
        allowances = np.zeros(self._parameters.neighbours)
        return Sieve(self._others, limit if is_known else math.inf, self.typical * heat, allowances)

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
