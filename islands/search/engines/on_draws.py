"""Annealing on draws: for the expected tardiness, where each move meets the draws themselves.

Work that is planned to end just before its shift does loses a night in half of the draws, and all
that waits for it does too. No schedule with certain times shows that.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import CHANGES, FLOW_TIME, TARDINESS, PackedShop, School, fish_at
from islands.kernels.compile.row import WIDTH
from islands.kernels.evaluation import SEARCH_SEED, draws_of
from islands.kernels.order.anneal import Cooling
from islands.kernels.order.draw_rows import HORIZON, Costs, Timer, new_row, new_timer
from islands.kernels.order.moves import MoveOdds
from islands.kernels.order.on_draws import Stretch, anneal_on_draws
from islands.kernels.order.walk import new_walk
from islands.kernels.timing.lanes import FIRST_DRAW, LANES
from islands.kernels.vectors import Floats
from islands.search.engines.engine import Engine, Support, Turn, Work
from islands.search.engines.goal import CHANGES_A_MOVE, Goal, lone_measure
from islands.search.engines.relaxation import MOST_SIDE_SHARE, draws_support, relaxed_support
from islands.search.engines.survey import Survey

_ROWS = 4  # Of draws. With one, a risk of a few percent would go unseen, and grow.
_ROOT_ROWS = 512
_USUAL = 0.55  # The quantile to which draws are narrowed. It is about the expected time.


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
    least_odds: float = 0.4  # Of its having a turn, where side rules bind much of the work.
    odds: MoveOdds = MoveOdds(  # noqa: RUF009 - it is a tuple.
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
        self._rows = tuple(new_row(self.shop) for _ in range(_ROWS))
        self._timer: Timer | None = None  # Of the last walk.
        self._leaving: Floats = np.zeros(len(self.shop.time))  # Per option: its changes.
        if len(keeps := self.shop.baseline.keeps):
            self._leaving = np.where(keeps, 0.0, CHANGES_A_MOVE * self.shop.ticks)

    @staticmethod
    def supports(shop: PackedShop) -> Support:
        return draws_support(shop)

    def claim(self, goal: Goal, turn: Turn) -> float:
        """It sees only jobs' ends and options' costs, so it has turns as far as ends count."""
        odds = 1.0 if lone_measure(self.shop) == TARDINESS else goal.due_share * goal.time_share
        odds *= np.interp(
            self.shop.side.share, (0, MOST_SIDE_SHARE), (1, self.parameters.least_odds)
        )
        return float(turn.rng.random() < odds)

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
        shop, parameters, walk = (
            self.shop,
            self.parameters,
            new_walk(self.shop, fish_at(schedule, 0)),
        )
        ends = draws_of(shop, schedule, LANES - FIRST_DRAW, SEARCH_SEED).ends[0, :, FIRST_DRAW:]
        horizon = 2 ** np.ceil(1 + np.log2(1 + min(ends.max(), shop.clocks.never)))
        usual = goal.per_tick[TARDINESS] * (self.survey.job_delay[TARDINESS] or 1.0)
        costs = self._costs(ends, easing, goal, usual, HORIZON / horizon)
        if not self._timer or self._timer.scale != HORIZON / horizon:
            self._timer = new_timer(shop, walk, costs, horizon)
        timer = self._timer = self._timer._replace(walk=walk, costs=costs)
        heat = usual * self.survey.typical_time
        heat *= parameters.heat * parameters.variety ** turn.rng.uniform(-1, 1)
        window = 2 * shop.operations if shop.operations <= parameters.whole else parameters.window
        stretch = Stretch(*span, window, margin_of(shop), parameters.renewal, parameters.odds)
        cooling = Cooling(float(heat), float(heat * parameters.cooling), effort)
        return Work(effort, anneal_on_draws(shop, timer, self._rows, stretch, cooling, turn.stream))

    def _costs(self, ends: Floats, easing: Easing, goal: Goal, usual: float, scale: float) -> Costs:
        shop, parameters, per_tick = self.shop, self.parameters, goal.per_tick
        late = np.maximum(0, ends - shop.due[:, None]).mean(axis=1)
        emphasis = 1 + easing.fairness * late / self.survey.typical_time
        weight = shop.weight / (scale * WIDTH) * emphasis / np.median(emphasis)
        lateness = per_tick[TARDINESS] * weight
        delay = lateness * (ends > shop.due[:, None]).mean(axis=1)
        end = parameters.per_end * np.minimum(lateness, 4 * usual / (scale * WIDTH))
        return Costs(
            lateness=lateness,
            end=per_tick[FLOW_TIME] * weight + end,
            delay=delay,
            option=goal.charge + self._leaving * per_tick[CHANGES],
            overrun=float(parameters.overrun * (10 * lateness.mean() + delay.sum())),
            roots=_roots(easing.spread),
        )


def margin_of(shop: PackedShop) -> int:
    parameters = DrawAnnealing.parameters
    return max(parameters.least_margin, int(parameters.margin_per_resource * len(shop.clock)))


def leads(shop: PackedShop) -> bool:
    """Whether most of the search is on draws."""
    return draws_support(shop).is_used and relaxed_support(shop).is_used


def is_one_window(shop: PackedShop) -> bool:
    return leads(shop) and shop.operations <= DrawParameters.whole


@lru_cache(4)
def _roots(spread: float) -> Floats:
    """Each row has one quantile from each of as many equal spans as it has lanes."""
    rng = np.random.default_rng(0)
    spans = rng.permuted(np.tile(np.arange(WIDTH), (_ROOT_ROWS, 1)), axis=1)
    quantiles = _USUAL + spread * ((spans + rng.random(spans.shape)) / WIDTH - _USUAL)
    roots: Floats = np.sqrt(np.concatenate([quantiles, 1 - quantiles], axis=1)).ravel()
    return roots
