"""A weighting of the objectives, as what it asks of a schedule's times and machines."""

from typing import NamedTuple

import numpy as np

from islands.kernels import tuning
from islands.kernels.construct.pricing import Prices
from islands.kernels.core.arrays import (
    CHANGES,
    EXPENSES,
    HORIZON,
    LOAD_SPREAD,
    LOADS,
    MAKESPAN,
    PEAK_LOAD,
    TARDINESS,
    PackedShop,
    owners,
)
from islands.kernels.vectors import Floats
from islands.search.survey import Survey


class Goal(NamedTuple):
    weights: Floats  # Per objective.
    per_tick: Floats  # Per measure.
    prices: Prices
    charge: Floats  # Per option: what its load and its expense weigh.
    idle_rate: Floats  # Per machine: what it saves to switch it off a tick sooner.
    makespan_share: float  # Of what a typical operation weighs.
    due_share: float  # Of the weight on time: that which is for due times.
    is_simulated: bool  # Most of that is for the expected tardiness.


def goal_of(shop: PackedShop, survey: Survey, weights: Floats) -> Goal:
    factors, size = shop.factors * weights[owners(shop.terms.first)], LOADS + 2 * shop.machines
    per_tick = np.bincount(shop.terms.to, factors, size) / shop.ticks
    rate, idle_rate = per_tick[LOADS:].reshape(2, -1)
    makespan = per_tick[MAKESPAN] * survey.stretch
    late = per_tick[TARDINESS] * survey.due_weight * survey.stretch
    timed = makespan + late
    if shop.idle_rule == HORIZON:  # Machines then idle for as long as the plan lasts.
        rate, timed, idle_rate = rate - idle_rate, timed + idle_rate.sum(), np.zeros_like(rate)
    peak, spread = timed + per_tick[PEAK_LOAD], per_tick[LOAD_SPREAD]
    unit = survey.typical_time * (np.abs(rate).mean() + (peak + spread) / shop.machines)
    expenses = per_tick[EXPENSES] * shop.expense if len(shop.expense) else np.zeros(len(shop.time))
    unit += per_tick[EXPENSES] * survey.typical_expense
    unit = unit + per_tick[CHANGES] * shop.ticks * tuning.CHANGES_A_MOVE or 1.0
    overhead = survey.overhead * (timed / peak if peak else 0)
    surcharge = expenses + timed * survey.overlength
    prices = Prices(rate, float(peak), float(spread), overhead, float(unit), surcharge)
    share = makespan * survey.typical_time / shop.machines / unit
    due_share, simulated = float(late and late / (late + makespan)), shop.uncertainty.objective
    is_simulated = simulated >= 0 and 2 * weights[simulated] >= per_tick[TARDINESS] * shop.ticks
    charge = rate[shop.machine] * shop.time + expenses
    return Goal(
        weights, per_tick, prices, charge, idle_rate, float(share), due_share, bool(is_simulated)
    )
