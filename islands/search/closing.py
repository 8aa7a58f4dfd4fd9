"""Switching machines off sooner, by giving each a closing time and dispatching to meet them all.

A machine idles until its last operation ends. Moving one operation at a time gains little there,
since all of its late work has to go, and the jobs behind that work have to come forward.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Floats, Indices, PackedShop, School, fish_at, new_school
from islands.kernels.chance import Stream
from islands.kernels.decode import evaluate_school, new_ledger
from islands.kernels.dispatch import dispatch, dispatch_effort
from islands.kernels.pricing import Tariff, price_machines, pricing_effort
from islands.search.taste import scores
from islands.search.urgency import any_setup_aversion, latest_ends

_REPRICING = 0.4  # The share of rounds that choose machines anew.
_BLAME = 0.3  # The share of the idling past closing time that each late operation pays for.
_PATIENCE = 0.3  # The most that other work may be put off, as a share of the makespan.
_ROUND_EFFORT = 60_000  # Of the Python around a round.


class Aim(NamedTuple):
    taste: Floats
    tariff: Tariff
    idle_rate: Floats  # Per machine: what a tick of idling weighs.


class _Draft(NamedTuple):
    school: School  # Of one fish.
    ends: Floats  # Per operation.
    last_ends: Floats  # Per machine, like the next.
    idling: Floats


def close_sooner(
    shop: PackedShop,
    school: School,
    aim: Aim,
    effort: int,
    rng: np.random.Generator,
    stream: Stream,
) -> int:
    """Improve the school's one fish, round after round. Returns the number of rounds."""
    positions = np.argsort(school.sequences[0], kind="stable")
    best, rounds = _dispatched(shop, school.choices[0], -positions.astype(float), 0.0), 0
    while effort > 0:
        effort, rounds = effort - _ROUND_EFFORT - dispatch_effort(shop), rounds + 1
        cuts = math.sqrt(rng.random()) * rng.random(len(shop.power)) ** 2
        closings, choices = best.last_ends - cuts * best.idling, best.school.choices[0].copy()
        if rng.random() < _REPRICING and effort > pricing_effort(shop):
            effort -= pricing_effort(shop)
            surcharge = overtime(shop, aim.idle_rate, best.ends, closings)
            price_machines(shop, aim.tariff._replace(surcharge=surcharge), choices, stream)
        put_off = best.ends + _PATIENCE * rng.random() ** 2 * best.ends.max()
        deadlines = np.minimum(put_off, closings[shop.machine[choices]])
        urgency = -latest_ends(shop, shop.time[choices], deadlines)
        draft = _dispatched(shop, choices, urgency, any_setup_aversion(rng))
        if scores(draft.school.values, aim.taste) < scores(best.school.values, aim.taste):
            best = draft
    if scores(best.school.values, aim.taste) < scores(school.values, aim.taste):
        school.sequences[:], school.choices[:], school.values[:] = best.school
    return rounds


def overtime(shop: PackedShop, idle_rate: Floats, ends: Floats, closings: Floats) -> Floats:
    """Per option: what it weighs to keep its machine on until the operation's end."""
    late = np.repeat(ends, np.diff(shop.first_option)) - closings[shop.machine]
    surcharge: Floats = _BLAME * idle_rate[shop.machine] * np.maximum(0, late)
    return surcharge


def _dispatched(shop: PackedShop, choices: Indices, urgency: Floats, aversion: float) -> _Draft:
    school, ledger = new_school(shop, 1), new_ledger(shop)
    school.choices[0] = choices
    ends = dispatch(shop, fish_at(school, 0), urgency, aversion)
    evaluate_school(shop, school, ledger)
    return _Draft(school, ends, ledger.machine_end, ledger.machine_end - ledger.load)
