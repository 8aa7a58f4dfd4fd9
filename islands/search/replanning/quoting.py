"""Fitting new orders into a plan, as early as the promises of the others allow.

The engines know lateness, and no promises. So they work on a shop in which each old order is due
at its limit, and each new one at once. After each turn the draws show which promises have passed
their limits, and those orders then weigh more. The others weigh less. List search does all of
that by itself, so it is given the limits as promised dates.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, School, join, new_school, take
from islands.kernels.evaluation import REPORT_SEED, draw_cost, draws_of, in_full_batches
from islands.kernels.graph.candidates import new_candidates
from islands.kernels.random import new_stream
from islands.kernels.timing.lanes import FIRST_DRAW
from islands.kernels.timing.replay import IMPOSSIBLE
from islands.kernels.vectors import Flags, Floats
from islands.search.engines.engine import Turn
from islands.search.engines.goal import goal_of
from islands.search.engines.lists import ListSearch
from islands.search.engines.on_draws import DrawAnnealing, Easing, leads
from islands.search.engines.portfolio import Portfolio
from islands.search.engines.survey import Survey
from islands.search.islands.pace import efforts
from islands.search.objectives.judge import Judge
from islands.search.objectives.risk import draws_for, met_by, nearly_safe, outlook
from islands.search.replanning.slotting import Slotting
from islands.shop.model.rules import SAFE

OBJECTIVES = "expected_tardiness", "changes"


@dataclass(frozen=True)
class QuoteParameters:
    effort: float = 1.0  # Of a turn, against that of a usual search.
    # What an old order's lateness weighs at first: on an unhurried island, and on a rushed one.
    first_weights: tuple[float, float] = 4.0, 0.3
    tight: float = 0.96  # An order with less chance than this of keeping its limit.
    glance: int = 126  # The draws that a slot is tried in,
    slot_draws: int = 40_000_000  # and all that those may cost.
    rushed_checks: int = 64  # Of slots, where only pins and constraints can rule one out.
    rise: float = 2.0  # The factor on the weight of an order that has passed its limit.
    fall: float = 0.85  # For any other.
    most_weight: float = 100.0
    per_change: float = 0.005  # In typical times of a new order's delay.
    screening: int = 3_000_000  # What the draws of one trial may cost.
    # The chances by which a trial must be safe in those. One schedule for each is checked in full.
    margins: tuple[float, ...] = 0.0, 0.004, 0.012, 0.03
    most_sooner: int = 4
    new_weight: float = 10.0  # For list search: a new order's delay, against an old one's lateness.


_PARAMETERS = QuoteParameters()


class Trials(NamedTuple):
    school: School
    promise: Floats  # The weighted sum for the new orders.
    spare: Floats  # Per old order that is affected: its chance of keeping its limit, less enough.


class Quoting:
    """What the islands of one quote share."""

    def __init__(
        self, shop: PackedShop, is_new: Flags, limits: Floats, kept: School, judge: Judge | None
    ) -> None:
        """`kept` is the earlier plan, with the new work last. Limits are in the user's unit."""
        self.judge, self._is_new, draws = judge, is_new, draws_for(shop)
        self._draws = max(
            _PARAMETERS.glance, min(draws // 4, _PARAMETERS.screening // draw_cost(shop))
        )
        alone = draws_of(_with_late_release(shop, is_new), kept, draws, REPORT_SEED)
        ends = alone.ends[0, :, FIRST_DRAW:]
        # An order that would pass its limit anyway must at least get no later.
        self._enough = nearly_safe(ends.shape[1])
        holds = met_by(self._enough, ends) / shop.ticks <= limits
        self.limits = np.where(holds, limits, met_by(SAFE, ends) / shop.ticks)
        due = np.where(is_new, 0.0, self.limits * shop.ticks * (1 + 1e-12))
        self.shop, is_met = shop._replace(due=due), ends <= due[:, None]
        # Few draws tell well how a chance differs from that in the earlier plan.
        self._screened = is_met[:, : in_full_batches(shop, self._draws)].mean(axis=1)
        self._known = is_met.mean(axis=1)
        self._is_tight = (self._known < _PARAMETERS.tight) & ~is_new
        glance = ends[:, : in_full_batches(shop, _PARAMETERS.glance)]
        self._allowed = np.maximum(glance, np.where(is_new, np.inf, due)[:, None]) * (1 + 1e-12)
        self._allowed[self._is_tight] = glance[self._is_tight] * (1 + 1e-12)
        self._slotting, self._dated = (
            Slotting(shop, kept, np.flatnonzero(is_new[shop.job]), judge),
            shop,
        )
        # A tail of a few draws is a poor guide. So the engines keep the middle of a tight order's.
        middle = np.minimum(due, np.quantile(ends, 0.7, axis=1))
        self.aims = np.where(self._is_tight, middle, due)

    def start(self, is_rushed: bool) -> School:
        """With the new work as early as it can be; or as is safe, at a glance."""
        if is_rushed:
            return self._slotting.slotted(lambda _: True, _PARAMETERS.rushed_checks)
        checks = _PARAMETERS.slot_draws // (draw_cost(self.shop) * _PARAMETERS.glance)
        return self._slotting.slotted(self._seems_safe, checks)

    def _seems_safe(self, school: School) -> bool:
        """In no draw does an order pass its limit anew, or a tight one end later at all."""
        ends = draws_of(self.shop, school, _PARAMETERS.glance, REPORT_SEED).ends
        return bool((ends[0, :, FIRST_DRAW:] <= self._allowed).all())

    def tried(self, school: School) -> Trials:
        found = outlook(self.shop, school, self._draws)
        spare = found.on_time - self._screened + self._known - self._enough
        is_safe = self._is_new | (found.on_time == self._screened) | (found.on_time == 1)
        promises = np.minimum(found.promises, IMPOSSIBLE)[:, self._is_new]
        return Trials(
            school, promises @ self.shop.weight[self._is_new], np.where(is_safe, 1, spare)
        )

    def shortlist(self, trials: list[Trials]) -> School:
        """The earliest that seem safe, and for each number of broken promises the earliest."""
        school = join(*(each.school for each in trials))
        promise, spare = (np.concatenate(parts) for parts in list(zip(*trials, strict=True))[1:])
        cost = self.shop.side.breach_cost[1] or IMPOSSIBLE
        faults = np.floor(school.values[:, 1] / cost)
        by_date = [
            i for i in np.lexsort((school.values[:, 1], promise)) if faults[i] == faults.min()
        ]
        # The earlier plan and the first island's start are safe by design, whatever the screening.
        rows = [i for i in range(min(2, len(faults))) if faults[i] == faults.min()]
        for margin in _PARAMETERS.margins:
            rows += [i for i in by_date if spare[i].min() >= margin][:1]
        broken, sooner = (spare < 0).sum(axis=1), list[int]()
        for i in by_date:
            sooner += [i] * bool(broken[i] and (not sooner or broken[i] < broken[sooner[-1]]))
        spread = np.linspace(0, len(sooner) - 1, min(len(sooner), _PARAMETERS.most_sooner))
        rows += (sooner[round(place)] for place in spread)
        return take(school, np.array(list(dict.fromkeys(rows))))

    def island(self, seed: int, index: int, listed: School | None) -> "QuotingIsland | ListIsland":
        """`listed` has the earlier list, with the new work at its usual places."""
        if listed is None:
            return QuotingIsland(self, self._is_new, seed, index)
        # Old orders still count by their own dates, but only a little beside the new ones.
        shop, limits = self._dated, np.where(self._is_new, np.inf, self.shop.due)
        weight = shop.weight * np.where(self._is_new, _PARAMETERS.new_weight, 1.0)
        own = shop._replace(due=np.where(self._is_new, 0, shop.due), promised=limits, weight=weight)
        return ListIsland(self, Survey(own), listed, (seed, index))


class ListIsland:
    """It amends the earlier list.

    Every other one only tries the new orders ever elsewhere, from first to last, for sooner dates.
    """

    def __init__(
        self, quoting: Quoting, survey: Survey, listed: School, where: tuple[int, int]
    ) -> None:
        self._quoting, self._search, self._where = quoting, ListSearch(survey, listed), where
        self._portfolio = Portfolio(Survey(quoting.shop, quoting.judge))
        self._goal = goal_of(survey, np.ones(2))
        self._effort = efforts(survey, _PARAMETERS.effort)[0]

    def step(self, generation: int) -> Trials:
        shop, stream = self._quoting.shop, new_stream(*self._where, generation)
        school, rng = new_school(shop, 1), np.random.Generator(np.random.PCG64(stream))
        turn = Turn(rng, stream, new_candidates(shop, school.values, 1))
        if self._where[1] % 2:
            rule = self._search.plain_rule(generation - 1)
        else:
            self._search.seek(self._goal, self._effort, turn)
            rule = self._search.rule
        self._search.write(rule, school)
        self._portfolio.repair(school, self._goal, turn)
        return self._quoting.tried(self._portfolio.evaluated(school))


class QuotingIsland:
    """Every other one comes to the earliest safe date from sooner ones, and not from later ones."""

    def __init__(self, quoting: Quoting, is_new: Flags, seed: int, index: int) -> None:
        self._quoting, self._is_old, self._seed, self._index = quoting, ~is_new, seed, index
        weight = np.where(
            is_new, quoting.shop.weight / (quoting.shop.weight[is_new].mean() or 1), 1.0
        )
        self._shop = shop = quoting.shop._replace(weight=weight, due=quoting.aims)
        survey = Survey(shop, quoting.judge)
        self._portfolio, self._is_rushed = Portfolio(survey), index % 2 == 1
        self._is_unsafe = np.zeros_like(is_new)
        per_change = _PARAMETERS.per_change * survey.typical_time / shop.ticks
        self._goal = goal_of(survey, np.array([1.0, per_change]))
        self._effort = efforts(survey, _PARAMETERS.effort)[0]
        # The engines share this array, and take their heat from what it held for the survey.
        shop.weight[self._is_old] = _PARAMETERS.first_weights[self._is_rushed]

    def step(self, generation: int) -> Trials:
        if not generation:
            self._school = self._quoting.start(self._is_rushed)
            return self._quoting.tried(self._school)
        shop, stream = self._shop, new_stream(self._seed, self._index, generation)
        school, candidates = join(self._school), new_candidates(shop, self._school.values, 1)
        turn = Turn(np.random.Generator(np.random.PCG64(stream)), stream, candidates, False)
        if (
            (on_draws := self._portfolio.engine(DrawAnnealing))
            and leads(shop)
            and not self._quoting.judge
        ):
            span = self._first_free(turn.rng), shop.operations
            on_draws.within(span, Easing(), school, self._goal, self._effort, turn)
            self._portfolio.repair(school, self._goal, turn)
            self._portfolio.evaluated(school)
        else:
            self._portfolio.improve(school, self._goal, self._effort, turn)
        trial = self._quoting.tried(school)
        is_unsafe = trial.spare[0] < _PARAMETERS.margins[1]
        if self._is_rushed or trial.spare.min() > -SAFE / 2:  # A lost weekend is seldom won back.
            self._school, self._is_unsafe = school, is_unsafe
        raised = np.minimum(_PARAMETERS.most_weight, shop.weight * _PARAMETERS.rise)
        shop.weight[self._is_old] *= _PARAMETERS.fall
        shop.weight[is_unsafe] = raised[is_unsafe]
        return trial

    def _first_free(self, rng: np.random.Generator) -> int:
        """The position of some step of the first order that is unsafe. Earlier ones stay safe."""
        jobs = self._shop.job[self._school.orders[0]]
        if self._is_rushed or not (
            own := [np.flatnonzero(jobs == j) for j in np.unique(jobs[self._is_unsafe[jobs]])]
        ):
            return 0
        return int(rng.choice(min(own, key=max)))


def _with_late_release(shop: PackedShop, is_new: Flags) -> PackedShop:
    """The new orders come when all else is long done."""
    nodes = shop.operations + len(shop.clock) + np.flatnonzero(is_new)
    late = shop.fixed_end.max() + 100 * shop.triangle[:, 2].sum()
    ends, triangles = shop.fixed_end.copy(), shop.fixed_triangle.copy()
    ends[nodes] = triangles[nodes] = late
    future = shop.future and shop.future._replace(shop=_with_late_release(shop.future.shop, is_new))
    return shop._replace(fixed_end=ends, fixed_triangle=triangles, future=future)
