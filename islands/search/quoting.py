"""Fitting new orders into a plan, as early as the promises of the others allow.

The engines know lateness, and no promises. So they work on a shop in which each old order is due
at its limit, and each new one at once. After each turn the draws show which promises have passed
their limits, and those orders then weigh more. While none has, all old orders weigh less.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islands.kernels.core.arrays import PackedShop, School, join, take
from islands.kernels.core.replay import IMPOSSIBLE
from islands.kernels.local.candidates import new_candidates
from islands.kernels.random import new_stream
from islands.kernels.vectors import Flags, Floats
from islands.result.data import SAFE
from islands.search.engines.engine import Turn
from islands.search.goal import goal_of
from islands.search.pace import efforts
from islands.search.plan import Plan
from islands.search.risk import draws_for, outlook
from islands.search.survey import Survey

OBJECTIVES = "expected_tardiness", "changes"


@dataclass(frozen=True)
class QuoteParameters:
    effort: float = 1.0  # Of a turn, against that of a usual search.
    # What an old order's lateness weighs at first, on every other island. One comes to the earliest
    # safe date from later ones, and the other from sooner ones.
    first_weights: tuple[float, float] = 30.0, 1.0
    rise: float = 2.5  # The factor on the weight of an order that has passed its limit.
    fall: float = 0.7
    most_weight: float = 3000.0
    per_change: float = 0.005  # In typical times of a new order's delay.
    screening: int = 16  # A trial meets this many times fewer draws than a reported schedule.
    # The chances by which a trial must be safe in those. One schedule for each is checked in full.
    margins: tuple[float, ...] = 0.0, 0.01, 0.025
    most_sooner: int = 4


_PARAMETERS = QuoteParameters()


class Trials(NamedTuple):
    school: School
    promise: Floats  # The weighted sum for the new orders.
    spare: Floats  # Per old order that is affected: its chance of keeping its limit, less `SAFE`.


class Quoting:
    """What the islands of one quote share."""

    def __init__(self, shop: PackedShop, is_new: Flags, limits: Floats, kept: School) -> None:
        """`kept` is the earlier plan, with the new work last. Limits are in the user's unit."""
        self._is_new, self.kept, draws = is_new, kept, draws_for(shop)
        self._draws = draws // _PARAMETERS.screening
        # An order that would pass its limit anyway must at least get no later.
        alone = _with_late_release(shop, is_new)
        self.limits = np.maximum(limits, outlook(alone, kept, draws).promises[0] * ~is_new)
        due = np.where(is_new, 0.0, self.limits * shop.ticks * (1 + 1e-12))
        self.shop, alone = shop._replace(due=due), alone._replace(due=due)
        # Few draws tell well how a chance differs from that in the earlier plan.
        self._screened = outlook(alone, kept, self._draws).on_time[0]
        self._known = outlook(alone, kept, draws).on_time[0]

    def tried(self, school: School) -> Trials:
        found = outlook(self.shop, school, self._draws)
        spare = found.on_time - self._screened + self._known - SAFE
        is_safe = self._is_new | (found.on_time == self._screened) | (found.on_time == 1)
        promises = np.minimum(found.promises, IMPOSSIBLE)[:, self._is_new]
        return Trials(
            school, promises @ self.shop.weight[self._is_new], np.where(is_safe, 1, spare)
        )

    def shortlist(self, trials: list[Trials]) -> School:
        """The earliest that seem safe, and for each number of broken promises the earliest."""
        school = join(*(each.school for each in trials))
        promise, spare = (np.concatenate(parts) for parts in list(zip(*trials, strict=True))[1:])
        cost = self.shop.side.breach_cost[1] if self.shop.side.exist else IMPOSSIBLE
        faults = np.floor(school.values[:, 1] / cost)
        by_date = [
            i for i in np.lexsort((school.values[:, 1], promise)) if faults[i] == faults.min()
        ]
        rows = [0] * bool(faults[0] == faults.min())
        for margin in _PARAMETERS.margins:
            rows += [i for i in by_date if spare[i].min() >= margin][:1]
        broken, sooner = (spare < 0).sum(axis=1), list[int]()
        for i in by_date:
            sooner += [i] * bool(broken[i] and (not sooner or broken[i] < broken[sooner[-1]]))
        spread = np.linspace(0, len(sooner) - 1, min(len(sooner), _PARAMETERS.most_sooner))
        rows += (sooner[round(place)] for place in spread)
        return take(school, np.array(list(dict.fromkeys(rows))))

    def island(self, seed: int, index: int) -> "QuotingIsland":
        return QuotingIsland(self, self._is_new, seed, index)


class QuotingIsland:
    def __init__(self, quoting: Quoting, is_new: Flags, seed: int, index: int) -> None:
        self._quoting, self._is_old, self._seed, self._index = quoting, ~is_new, seed, index
        weight = quoting.shop.weight / (quoting.shop.weight[is_new].mean() or 1)
        self._shop = shop = quoting.shop._replace(weight=np.where(is_new, weight, 1.0))
        survey = Survey(shop)
        self._plan, self._school = Plan(survey), join(quoting.kept)
        per_change = _PARAMETERS.per_change * survey.typical_time / shop.ticks
        self._goal = goal_of(survey, np.array([1.0, per_change]))
        self._effort = efforts(survey, _PARAMETERS.effort)[0]
        # The engines share this array, and take their heat from what it held for the survey.
        shop.weight[self._is_old] = _PARAMETERS.first_weights[index % 2]

    def step(self, generation: int) -> Trials:
        shop, stream = self._shop, new_stream(self._seed, self._index, generation)
        candidates = new_candidates(shop, self._school.values, 1)
        turn = Turn(np.random.Generator(np.random.PCG64(stream)), stream, candidates, False)
        self._plan.improve(self._school, self._goal, self._effort, turn)
        trial = self._quoting.tried(join(self._school))
        is_unsafe = trial.spare[0] < _PARAMETERS.margins[1]
        if is_unsafe.any():
            raised = np.minimum(_PARAMETERS.most_weight, shop.weight * _PARAMETERS.rise)
            shop.weight[is_unsafe] = raised[is_unsafe]
        else:
            shop.weight[self._is_old] *= _PARAMETERS.fall
        return trial


def _with_late_release(shop: PackedShop, is_new: Flags) -> PackedShop:
    """The new orders come when all else is long done."""
    nodes = shop.operations + len(shop.clock) + np.flatnonzero(is_new)
    late = shop.fixed_end.max() + 100 * shop.triangle[:, 2].sum()
    ends, triangles = shop.fixed_end.copy(), shop.fixed_triangle.copy()
    ends[nodes] = triangles[nodes] = late
    return shop._replace(fixed_end=ends, fixed_triangle=triangles)
