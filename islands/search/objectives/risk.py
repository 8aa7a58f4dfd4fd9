"""How far each schedule can be trusted, from draws that the search never sees."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, School, take
from islands.kernels.evaluation import (
    REPORT_SEED,
    chances_to_keep,
    draw_cost,
    draws_of,
    in_full_batches,
    mean_tardiness,
)
from islands.kernels.timing.lanes import ALL_OPTIMISTIC, ALL_PESSIMISTIC, FIRST_DRAW, Draws
from islands.kernels.vectors import Floats, Ints
from islands.shop.model.rules import SAFE

# A large shop's makespan varies little from draw to draw, so it needs fewer of them.
_FEWEST_DRAWS, _MOST_DRAWS, _DRAWN_OPERATIONS = 256, 20_000, 10_000_000
_IN_FULL, _FEWEST_OF_MANY = 8, 30
_MOST_THREADS = 4  # Each holds a kilobyte of draws for every operation,
_MOST_ENDS = 8_000_000  # and this many ends of jobs.
_MOST_DOUBT = 0.03
_TINY = 20  # Operations.
_FEWEST_ALIKE = 10  # Draws, for a promise that depends on a finding.


class Outlook(NamedTuple):
    """A row for each schedule. A time that too few draws reach is infinite."""

    makespans: Floats  # With all times optimistic, P50, P90, and with all pessimistic.
    on_time: Floats  # The chance of each job.
    promises: Floats  # Per job.
    soonest: Floats  # The least time that these draws cannot tell from its promise.
    kept: Floats  # The chance of each job's promised date.
    tardiness: Floats
    unfinished: Floats  # The chance that some work never ends.
    breaches: Floats  # The chance of each operation's, in a shop with side rules.
    # Per operation with odds: its job's promise if it is needed, and if none of its finding is.
    if_needed: Floats
    if_none: Floats


def draws_for(shop: PackedShop, schedules: int = 1) -> int:
    """In halves, so that one more order seldom changes their number, and with it any promise.

    Draws that go one by one are too slow for each of many schedules to get as many as one would.
    """
    halvings = ((_MOST_DRAWS * draw_cost(shop) - 1) // _DRAWN_OPERATIONS).bit_length()
    if shop.draws_singly and shop.operations > _TINY:
        halvings = max(2, halvings)
    wanted = max(_FEWEST_DRAWS, _MOST_DRAWS >> halvings)
    if shop.draws_singly and schedules > _IN_FULL:
        wanted = max(_FEWEST_OF_MANY, wanted * _IN_FULL // schedules)
    return in_full_batches(shop, wanted)


def nearly_safe(draws: int) -> float:
    """The least chance that two runs of so many draws cannot tell from nine in ten."""
    return SAFE - min(_MOST_DOUBT, 3 * math.sqrt(2 * SAFE * (1 - SAFE) / draws))


def outlook(shop: PackedShop, school: School, draws: int, seed: int = REPORT_SEED) -> Outlook:
    """At least that many draws are made, unless all would be alike."""
    count = len(school.values)

    def simulated(rows: Ints) -> list[Outlook]:
        drawn = draws_of(shop, take(school, rows), draws, seed)
        # One schedule at a time, so that its draws stay in the processor's cache.
        return [_summed_up(shop, drawn, slice(i, i + 1)) for i in range(len(rows))]

    threads = min(_MOST_THREADS, os.cpu_count() or 1)
    parts = min(count, max(threads, count * len(shop.due) * draws // _MOST_ENDS))
    with ThreadPoolExecutor(threads) as pool:
        outlooks = chain(*pool.map(simulated, np.array_split(np.arange(count), parts)))
    return Outlook(*map(np.concatenate, zip(*outlooks, strict=True)))


def _summed_up(shop: PackedShop, draws: Draws, row: slice) -> Outlook:
    ends = draws.ends[row].copy()
    tardiness = mean_tardiness(shop, ends)
    ends[ends >= shop.clocks.never] = np.inf
    latest, drawn = ends.max(axis=1), ends[:, :, FIRST_DRAW:]
    p50, p90 = (met_by(share, latest[:, FIRST_DRAW:]) for share in (0.5, 0.9))
    makespans = np.stack([latest[:, ALL_OPTIMISTIC], p50, p90, latest[:, ALL_PESSIMISTIC]], 1)
    return Outlook(
        makespans / shop.ticks,
        (drawn <= np.minimum(shop.due, shop.clocks.never)[:, None]).mean(axis=2),
        met_by(SAFE, drawn) / shop.ticks,
        met_by(nearly_safe(drawn.shape[2]), drawn) / shop.ticks,
        chances_to_keep(shop, drawn),
        tardiness,
        np.isinf(latest[:, FIRST_DRAW:]).mean(axis=1),
        draws.breaches[row],
        *_by_outcome(shop, drawn, draws.lots[:, FIRST_DRAW:]),
    )


def _by_outcome(shop: PackedShop, ends: Floats, lots: Floats) -> Floats:
    """NaN where too few draws turn out so."""
    chances = shop.chances
    promises = np.full((2, len(ends), len(chances.odds)), np.nan)
    operations = np.flatnonzero(chances.finding >= 0)
    tops = np.zeros(chances.findings)
    np.maximum.at(tops, chances.finding[operations], (chances.least + chances.odds)[operations])
    _, firsts = np.unique(
        chances.finding[operations] + chances.least[operations] / 2, return_index=True
    )
    for operation in operations[firsts]:
        own, least = lots[chances.finding[operation]], chances.least[operation]
        is_needed = (least <= own) & (own < least + chances.odds[operation])
        for side, is_so in enumerate((is_needed, own >= tops[chances.finding[operation]])):
            if is_so.sum() >= _FEWEST_ALIKE:
                promises[side, :, operation] = (
                    met_by(SAFE, ends[:, shop.job[operation], is_so]) / shop.ticks
                )
    return promises


def met_by(share: float, draws: Floats) -> Floats:
    """The least of the draws that so many meet."""
    rank = int(np.ceil(share * draws.shape[-1])) - 1
    return np.partition(draws, rank)[..., rank]
