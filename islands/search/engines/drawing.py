"""Annealing on draws: for the expected tardiness, where each move meets the draws themselves.

Work that is planned to end just before its shift does loses a night in half of the draws, and all
that waits for it does too. No schedule with certain times shows that.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from islands.kernels.compile.row import WIDTH
from islands.kernels.core.arrays import CHANGES, FLOW_TIME, TARDINESS, PackedShop, School
from islands.kernels.core.simulate import FIRST_DRAW
from islands.kernels.drawn.anneal import Course, anneal_on_draws
from islands.kernels.drawn.moves import Odds
from islands.kernels.drawn.state import Walker, new_draws, new_walker
from islands.kernels.drawn.timing import Costs
from islands.kernels.evaluation import search_ends
from islands.kernels.vectors import Floats
from islands.search.engines.engine import Engine, Support, Turn, Work
from islands.search.goal import CHANGES_A_MOVE, Goal
from islands.search.survey import Survey, likely_stretch

_ROWS = 4  # Of draws. With one, a risk of a few percent would go unseen, and grow.
_LUCKS = 512
_USUAL = 0.55  # The quantile to which draws are narrowed. It is about the expected time.
_LEAST_STRETCH = 1.02


@dataclass(frozen=True)
class DrawParameters:
    heat: float = 0.3  # At the start, against what it weighs to delay a job by a typical time.
    variety: float = 3.0  # A turn has up to so many times more heat, or less.
    cooling: float = 0.2  # The share of that heat at which it ends.
    per_end: float = 0.03  # What a job's end weighs beside its lateness. It leads across plateaus.
    whole: int = 500  # A shop of up to so many operations is one window.
    window: int = 160
    # The margin has to reach the next work of most resources, or delays to them go unseen.
    least_margin: int = 80
    margin_per_resource: float = 1.5
    overrun: float = 2.0  # To keep later work waiting, against delaying all late jobs.
    renewal: int = 1000
    odds: Odds = Odds(  # noqa: RUF009 - it is a tuple.
        exchanging=0.4,
        whole_job=0.15,
        reassigning=0.4,
        staying=0.4,
        loosening=0.5,
        again=0.2,
        reach=10.0,
    )


class Easing(NamedTuple):
    """A job that has lost a weekend gains nothing from any one move. These keep it in reach."""

    fairness: float = 0.0  # Each typical time by which a job is late adds this share to its weight.
    spread: float = 1.0  # Of the draws, as a share of the true one.


class DrawAnnealing(Engine):
    name, parameters = "annealing on draws", DrawParameters()

    def __init__(self, survey: Survey) -> None:
        super().__init__(survey)
        self._rows = tuple(new_draws(self.shop) for _ in range(_ROWS))
        self._walkers: dict[float, Walker] = {}
        self._leaving: Floats = np.zeros(len(self.shop.time))  # Per option: its changes.
        if len(keeps := self.shop.baseline.keeps):
            self._leaving = np.where(keeps, 0.0, CHANGES_A_MOVE * self.shop.ticks)

    @staticmethod
    def supports(shop: PackedShop) -> Support:
        if shop.uncertainty.objective < 0:
            return Support(False, "it is for the expected tardiness")
        if len(shop.side.pin):
            return Support(False, "it knows no side rules, odds or breakdowns")
        if likely_stretch(shop) < _LEAST_STRETCH:
            return Support(False, "work seldom pauses, and other engines then do better")
        return Support(True)

    def improve(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        return self.within((0, self.shop.operations), Easing(), schedule, goal, effort, turn)

    def last_cost(self) -> float:
        """Of the jobs, in the draws and by the weights with which the last walk ended."""
        jobs = slice(
            first := self.shop.operations + len(self.shop.clock), first + len(self.shop.due)
        )
        return sum(float(draws.cost[jobs].sum()) for draws in self._rows)

    def within(
        self,
        span: tuple[int, int],
        easing: Easing,
        schedule: School,
        goal: Goal,
        effort: int,
        turn: Turn,
    ) -> Work:
        """Only operations at these positions move."""
        shop, parameters, per_tick = self.shop, self.parameters, goal.per_tick
        ends = search_ends(shop, schedule, 1)[0, :, FIRST_DRAW:]
        walker = self._walker(min(ends.max(), shop.clocks.never))
        walker.order[:], walker.choices[:] = schedule.orders[0], schedule.choices[0]
        weight = shop.weight / (walker.scale * WIDTH)
        late = np.maximum(0, ends - shop.due[:, None]).mean(axis=1)
        emphasis = 1 + easing.fairness * late / self.survey.typical_time
        weight = weight * emphasis / np.median(emphasis)
        lateness = per_tick[TARDINESS] * weight
        usual = per_tick[TARDINESS] * (self.survey.job_delay[TARDINESS] or 1.0)
        delay = lateness * (ends > shop.due[:, None]).mean(axis=1)
        costs = Costs(
            lateness=lateness,
            end=per_tick[FLOW_TIME] * weight
            + parameters.per_end * np.minimum(lateness, 4 * usual / (walker.scale * WIDTH)),
            delay=delay,
            option=goal.charge + self._leaving * per_tick[CHANGES],
            overrun=float(parameters.overrun * (10 * lateness.mean() + delay.sum())),
            luck=_luck(easing.spread),
        )
        heat = usual * self.survey.typical_time
        heat *= parameters.heat * parameters.variety ** turn.rng.uniform(-1, 1)
        course = Course(
            *span,
            window=2 * shop.operations
            if shop.operations <= parameters.whole
            else parameters.window,
            margin=margin_of(shop),
            effort=effort,
            hottest=float(heat),
            coldest=float(heat * parameters.cooling),
            renewal=parameters.renewal,
            odds=parameters.odds,
        )
        moves = anneal_on_draws(shop, walker, self._rows, costs, course, turn.stream)
        schedule.orders[0], schedule.choices[0] = walker.order, walker.choices
        return Work(effort, moves)

    def _walker(self, end: float) -> Walker:
        horizon = 2 ** np.ceil(1 + np.log2(1 + end))
        if horizon not in self._walkers:
            self._walkers = {horizon: new_walker(self.shop, horizon)}
        return self._walkers[horizon]


def margin_of(shop: PackedShop) -> int:
    parameters = DrawAnnealing.parameters
    return max(parameters.least_margin, int(parameters.margin_per_resource * len(shop.clock)))


def is_one_window(shop: PackedShop) -> bool:
    return DrawAnnealing.supports(shop).is_used and shop.operations <= DrawParameters.whole


@lru_cache(4)
def _luck(spread: float) -> Floats:
    """Each row has one quantile from each of as many equal spans as it has lanes."""
    rng = np.random.default_rng(0)
    spans = rng.permuted(np.tile(np.arange(WIDTH), (_LUCKS, 1)), axis=1)
    quantiles = _USUAL + spread * ((spans + rng.random(spans.shape)) / WIDTH - _USUAL)
    luck: Floats = np.sqrt(np.concatenate([quantiles, 1 - quantiles], axis=1)).ravel()
    return luck
