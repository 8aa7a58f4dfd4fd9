"""A first schedule for a goal: machines by price, and then the order by dispatching."""

import numpy as np

from islands.kernels.arrays import PackedShop, School, fish_at, new_school
from islands.kernels.construct.pricing import price_machines, pricing_effort
from islands.kernels.floor.choice import ANY_OTHER, NO_OTHER, Policy
from islands.kernels.floor.dispatch import dispatch_effort
from islands.kernels.random import Stream
from islands.kernels.vectors import Floats
from islands.search.engines.dispatching import (
    any_person,
    any_setup_aversion,
    due_times,
    forward_backward,
    lightness,
    work_remaining,
)
from islands.search.engines.goal import Goal
from islands.search.engines.survey import Survey

# Fast machines get a bonus where the makespan has nearly all the weight, or due times have any.
_HASTE_EXPONENT, _DUE_HASTE = 4, 3
_WORK_NOISE = 0.2  # On the times behind an urgency, so that starts differ.
_LIGHT_LOAD_HURRY = 8  # For the work of machines that have little, which can then be switched off.
_MOST_DEFERRAL = 4  # A job of average weight may be put off by so many times its remaining work.
_MOST_ROUNDS = 5  # Backwards and forwards. Later ones gain next to nothing.
_FREE_USES = 0.7  # The share of starts in which work takes any secondary resources that are free.


def start_effort(shop: PackedShop) -> int:
    return pricing_effort(shop) + _MOST_ROUNDS * dispatch_effort(shop)


def priced_start(survey: Survey, goal: Goal, rng: np.random.Generator, stream: Stream) -> School:
    """One fish, without its values."""
    shop, start = survey.shop, new_school(survey.shop, 1)
    fish, prices = fish_at(start, 0), goal.prices
    # Loads do not show that jobs wait for their own operations.
    haste = goal.makespan_share**_HASTE_EXPONENT + _DUE_HASTE * goal.due_share
    bonus = haste * rng.random() ** 2 * prices.unit / survey.typical_time
    price_machines(shop, prices._replace(rate=prices.rate + bonus), fish.choices, stream)
    urgency = _urgency(survey, goal, start, rng)
    # Going backwards serves the makespan, and forgets what `urgency` says of due times.
    rounds = int(rng.integers(_MOST_ROUNDS + 1)) if goal.due_share < rng.random() else 0
    policy = _policy(survey, goal, rng)
    forward_backward(shop, fish, urgency, policy, rounds * (policy.freedom != ANY_OTHER))
    return start


def _urgency(survey: Survey, goal: Goal, start: School, rng: np.random.Generator) -> Floats:
    """The most work remaining, less the due time as far as that counts."""
    shop, choices = survey.shop, start.choices[0]
    work = shop.time[choices] * rng.uniform(1 - _WORK_NOISE, 1 + _WORK_NOISE, shop.operations)
    if goal.idle_rate.any():
        load = np.bincount(shop.machine[choices], work)
        spare = (1 - load / (load.max() or 1))[shop.machine[choices]]
        work *= 1 + _LIGHT_LOAD_HURRY * rng.random() * spare
    urgency = work_remaining(shop, work)
    if goal.due_share:
        put_off = _MOST_DEFERRAL * rng.random() ** 2 * urgency * lightness(shop)[shop.job]
        urgency -= goal.due_share * (due_times(shop) + put_off) / survey.stretch
    return urgency


def _policy(survey: Survey, goal: Goal, rng: np.random.Generator) -> Policy:
    """Prices know neither shifts nor releases. So where time counts, work may go elsewhere."""
    shop = survey.shop
    if not shop.secondary:
        return Policy(any_setup_aversion(rng), NO_OTHER)
    if len(shop.clocks.closes) > 1 and rng.random() < goal.time_share:
        patience = np.full(shop.operations * (rng.random() < 0.5), survey.typical_time / 2)
        return Policy(any_setup_aversion(rng), ANY_OTHER, 20.0, patience)
    return (any_person if rng.random() < _FREE_USES else Policy)(any_setup_aversion(rng))
