"""Switching machines off sooner, by giving each a time for it and dispatching to meet them all.

A machine idles until its last operation ends. Moving one operation at a time gains little there,
since all of its late work has to go, and the jobs behind that work have to come forward.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels import tuning
from islands.kernels.construct.dispatch import Manner, dispatch, dispatch_effort
from islands.kernels.construct.pricing import price_machines, pricing_effort
from islands.kernels.core.arrays import LOADS, PackedShop, School, fish_at, new_school, positions
from islands.kernels.core.replay import Workspace, evaluate_school, new_workspace
from islands.kernels.random import Stream
from islands.kernels.vectors import Floats, Indices
from islands.search.dispatching import any_setup_aversion, latest_ends
from islands.search.goal import Goal
from islands.search.weights import scores


class _Draft(NamedTuple):
    school: School  # Of one fish.
    ends: Floats  # Per operation.
    idle: Floats  # Per machine.


def switch_off_sooner(
    shop: PackedShop,
    school: School,
    goal: Goal,
    effort: int,
    rng: np.random.Generator,
    stream: Stream,
) -> int:
    """Improve the school's one fish, round after round. Returns the number of rounds."""
    workspace, urgency = new_workspace(shop), -positions(school.orders[0]).astype(float)
    best, rounds = _dispatched(shop, school.choices[0], urgency, 0.0, workspace), 0
    lasts = last_ends(shop, best.school.choices[0], best.ends)
    while effort > 0:
        effort, rounds = effort - tuning.ROUND_EFFORT - dispatch_effort(shop), rounds + 1
        cuts = math.sqrt(rng.random()) * rng.random(shop.machines) ** 2
        off, choices = lasts - cuts * best.idle, best.school.choices[0].copy()
        if rng.random() < tuning.REPRICING and effort > pricing_effort(shop):
            effort -= pricing_effort(shop)
            surcharge = goal.prices.surcharge + overtime(shop, goal.idle_rate, best.ends, off)
            price_machines(shop, goal.prices._replace(surcharge=surcharge), choices, stream)
        put_off = best.ends + tuning.POSTPONEMENT * rng.random() ** 2 * best.ends.max()
        urgency = -latest_ends(
            shop, shop.time[choices], np.minimum(put_off, off[shop.machine[choices]])
        )
        draft = _dispatched(shop, choices, urgency, any_setup_aversion(rng), workspace)
        if scores(draft.school.values, goal.weights) < scores(best.school.values, goal.weights):
            best, lasts = draft, last_ends(shop, choices, draft.ends)
    if scores(best.school.values, goal.weights) < scores(school.values, goal.weights):
        school.orders[:], school.choices[:], school.values[:] = best.school
    return rounds


def last_ends(shop: PackedShop, choices: Indices, ends: Floats) -> Floats:
    """Per machine."""
    lasts = np.zeros(shop.machines)
    np.maximum.at(lasts, shop.machine[choices], ends)
    return lasts


def overtime(shop: PackedShop, idle_rate: Floats, ends: Floats, off: Floats) -> Floats:
    """Per option: what it weighs to keep its machine on until the operation's end."""
    late = np.repeat(ends, np.diff(shop.first_option)) - off[shop.machine]
    surcharge: Floats = tuning.BLAME * idle_rate[shop.machine] * np.maximum(0, late)
    return surcharge


def _dispatched(
    shop: PackedShop, choices: Indices, urgency: Floats, aversion: float, workspace: Workspace
) -> _Draft:
    school = new_school(shop, 1)
    school.choices[0] = choices
    ends = dispatch(shop, fish_at(school, 0), urgency, Manner(aversion))
    evaluate_school(shop, school, workspace)
    return _Draft(school, ends, workspace.totals.measures[LOADS + shop.machines : -1].copy())
