"""A weighting of the objectives, as what it asks of a schedule's times and machines."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import (
    CHANGES,
    EXPENSES,
    HORIZON,
    LOAD_SPREAD,
    LOADS,
    MAKESPAN,
    PEAK_LOAD,
    PackedShop,
    owners,
)
from islands.kernels.construct.pricing import Prices
from islands.kernels.vectors import Floats
from islands.search.engines.survey import Survey

CHANGES_A_MOVE = 3  # The operation itself, and whoever followed it before and follows it now.
_BY_DUE_TIMES = 0.3  # From this share of the weight on time, moves are judged by lateness.


class Goal(NamedTuple):
    weights: Floats  # Per objective.
    per_tick: Floats  # Per measure.
    prices: Prices
    charge: Floats  # Per option: what its load and its expense weigh.
    idle_rate: Floats  # Per machine: what it saves to switch it off a tick sooner.
    makespan_share: float  # Of what a typical operation weighs.
    time_share: float  # The same for the makespan and the due times together.
    due_share: float  # Of the weight on time: that which is for due times.

    @property
    def by_due_times(self) -> bool:
        return self.due_share > _BY_DUE_TIMES


def goal_of(survey: Survey, weights: Floats) -> Goal:
    shop = survey.shop
    factors, size = shop.factors * weights[owners(shop.terms.first)], LOADS + 2 * shop.machines
    per_tick = np.bincount(shop.terms.to, factors, size) / shop.ticks
    rate, idle_rate = per_tick[LOADS:].reshape(2, -1)
    makespan = per_tick[MAKESPAN] * survey.stretch
    late = (per_tick[:LOADS] * survey.shop_delay).sum() * survey.stretch
    timed = makespan + late
    if shop.idle_rule == HORIZON:  # Machines then idle for as long as the plan lasts.
        rate, timed, idle_rate = rate - idle_rate, timed + idle_rate.sum(), np.zeros_like(rate)
    peak, spread = timed + per_tick[PEAK_LOAD], per_tick[LOAD_SPREAD]
    unit = survey.typical_time * (np.abs(rate).mean() + (peak + spread) / shop.machines)
    expenses = per_tick[EXPENSES] * shop.expense if len(shop.expense) else np.zeros(len(shop.time))
    unit += per_tick[EXPENSES] * survey.typical_expense
    unit = unit + per_tick[CHANGES] * shop.ticks * CHANGES_A_MOVE or 1.0
    overhead = survey.overhead * (timed / peak if peak else 0)
    surcharge = expenses + timed * survey.overlength
    prices = Prices(rate, float(peak), float(spread), overhead, float(unit), surcharge)
    shares = [
        float(each * survey.typical_time / shop.machines / unit)
        for each in (makespan, makespan + late)
    ]
    due_share = float(late and late / (late + makespan))
    charge = rate[shop.machine] * shop.time + expenses
    return Goal(
        weights,
        per_tick,
        prices,
        charge,
        idle_rate,
        shares[0],
        shares[1],
        due_share,
    )


def lone_measure(shop: PackedShop) -> int:
    """The measure that is the only objective, or -1."""
    return int(shop.terms.to[0]) if shop.terms.first.tolist() == [0, 1] else -1


def objective_with(shop: PackedShop, *measures: int) -> int:
    """The first objective that has the first of these measures that any has, or -1."""
    found = (owners(shop.terms.first)[shop.terms.to == measure] for measure in measures)
    return int(next(chain(*found), -1))


def weighs_idling(shop: PackedShop) -> bool:
    return bool((shop.terms.to >= LOADS + shop.machines).any())


def weighs_makespan(shop: PackedShop) -> bool:
    is_by_idling = shop.idle_rule == HORIZON and weighs_idling(shop)
    return is_by_idling or bool(np.isin(shop.terms.to, [MAKESPAN, PEAK_LOAD]).any())
