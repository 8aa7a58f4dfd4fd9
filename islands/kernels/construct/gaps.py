"""Placing an operation in the first gap that its machine, its people and its tools all have.

It knows no setups, loads, stock, transfers or limits on waits.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop
from islands.kernels.construct.profiles import (
    Profiles,
    first_gap,
    gap_around,
    new_profiles,
    reserve,
)
from islands.kernels.jit import inner, shared, slim
from islands.kernels.timing.crews import (
    CANDIDATES,
    SETTLED,
    SIZE,
    Roster,
    crew_size,
    fill_places,
    first_start,
    hands_of,
    new_roster,
    options_beside,
)
from islands.kernels.timing.demanding import amount_of, run_together
from islands.kernels.timing.place import own_uses, ready
from islands.kernels.vectors import Floats, Indices, signed
from islands.shop.model.rules import MOST_PAUSES


@slim
class Placement(NamedTuple):
    """A schedule with its times."""

    choices: Indices
    crewmates: Indices
    start: Floats  # Per operation, like the next.
    released: Floats
    end: Floats  # Per node.


@slim
class Gaps(NamedTuple):
    profiles: Profiles
    roster: Roster
    regret: Floats  # Per candidate: what speaks against taking that person.
    sparing: Floats  # Per resource: what it weighs to keep that person free, in ticks of idling.


def new_gaps(shop: PackedShop, sparing: Floats) -> Gaps:
    roster = new_roster(shop)
    return Gaps(new_profiles(shop), roster, np.zeros(len(roster.ready)), sparing)


@shared
def find_gap(shop: PackedShop, gaps: Gaps, schedule: Placement, operation: int) -> None:
    """It keeps its machine. It gets its people and its schedule."""
    roster, option = gaps.roster, signed(schedule.choices[operation])
    first, end = options_beside(shop, operation, option)
    roster.counts[SIZE], roster.counts[SETTLED] = crew_size(shop, operation, option), 0
    roster.counts[CANDIDATES], roster.picked[0], shortest = end - first, option, math.inf
    for rank in range(end - first):
        roster.candidate[rank], roster.ready[rank] = first + rank, -math.inf
        shortest = min(shortest, shop.time[first + rank])
    time = ready(shop, schedule.choices, schedule.end, operation, False)
    released = end_of_work = shop.clocks.never
    for _ in range(MOST_PAUSES * shop.operations):
        time = _equipped(shop, gaps.profiles, option, time, shortest)
        following = _call_up(shop, gaps, operation, time)
        if following <= time and fill_places(shop, roster, operation, time):
            lead = signed(roster.picked[0])
            work, attended = shop.time[lead], shop.side.attended[lead]
            released, end_of_work = run_together(shop, roster, time, work, attended)
            following = _all_free(shop, gaps, time, released, end_of_work)
            if following <= time:
                break
        elif following <= time:
            following = _next_ready(roster, time)
        time = min(following, shop.clocks.never)
        if time == shop.clocks.never:
            fill_places(shop, roster, operation, math.inf)
            released = end_of_work = time
            break
    schedule.start[operation], schedule.released[operation] = time, released
    schedule.end[operation], schedule.choices[operation] = end_of_work, roster.picked[0]
    for place in range(1, roster.counts[SIZE]):
        mate = shop.side.demands.crews.first[operation] + place - 1
        schedule.crewmates[mate] = roster.picked[place] + 1


@shared
def take_gap(
    shop: PackedShop, profiles: Profiles, schedule: Placement, operation: int, sign: int
) -> None:
    """With a sign of -1, give it back."""
    option = signed(schedule.choices[operation])
    start, end = schedule.start[operation], schedule.end[operation]
    if shop.resource[option] < shop.queues:
        reserve(profiles, signed(shop.resource[option]), sign, start, end)
    for use in range(*own_uses(shop, option)):
        reserve(profiles, signed(shop.uses.to[use]), sign * amount_of(shop, use), start, end)
    mates = signed(shop.side.demands.crews.first[operation]) - 1
    for place in range(crew_size(shop, operation, option) if shop.side.attended[option] else 0):
        own = signed(schedule.crewmates[mates + place]) - 1 if place else option
        reserve(profiles, hands_of(shop, own), sign, start, schedule.released[operation])


@shared
def _equipped(
    shop: PackedShop, profiles: Profiles, option: int, time: float, length: float
) -> float:
    """From that time, the first at which its machine and its tools are free for so long."""
    earlier = -math.inf
    while earlier < time:
        earlier = time = first_gap(profiles, signed(shop.resource[option]), 1, time, length)
        for use in range(*own_uses(shop, option)):
            time = first_gap(
                profiles, signed(shop.uses.to[use]), amount_of(shop, use), time, length
            )
    return time


@inner
def _call_up(shop: PackedShop, gaps: Gaps, operation: int, time: float) -> float:
    """Those who are free then go first, by their regret. Returns when enough may be."""
    roster, there = gaps.roster, 0
    unbroken = shop.side.demands.crews.unbroken[operation]
    for rank in range(roster.counts[CANDIDATES]):
        option = signed(roster.candidate[rank])
        if roster.ready[rank] < time:
            roster.ready[rank] = _first_free(shop, gaps.profiles, option, time, unbroken)
        there += roster.ready[rank] <= time
    if there < roster.counts[SIZE]:
        return _next_ready(roster, time)
    for rank in range(roster.counts[CANDIDATES]):
        option, free_at, regret = signed(roster.candidate[rank]), roster.ready[rank], math.inf
        if free_at <= time:
            regret = _regret(shop, gaps, option, time)
        while rank and gaps.regret[rank - 1] > regret:
            roster.candidate[rank], roster.ready[rank] = (
                roster.candidate[rank - 1],
                roster.ready[rank - 1],
            )
            gaps.regret[rank], rank = gaps.regret[rank - 1], rank - 1
        roster.candidate[rank], roster.ready[rank], gaps.regret[rank] = option, free_at, regret
    return time


@inner
def _regret(shop: PackedShop, gaps: Gaps, option: int, time: float) -> float:
    """Best is one who is quick, has nothing rare to offer, and is left with no gap before it."""
    if not shop.side.attended[option]:
        return float(shop.time[option])
    since, _ = gap_around(gaps.profiles, hands_of(shop, option), time)
    return float(shop.time[option] + gaps.sparing[hands_of(shop, option)] + time - since)


@inner
def _first_free(
    shop: PackedShop, profiles: Profiles, option: int, time: float, is_unbroken: bool
) -> float:
    work, attended = shop.time[option], shop.side.attended[option]
    while time < shop.clocks.never:
        if attended:
            time = first_gap(profiles, hands_of(shop, option), 1, time, min(work, attended))
        there = first_start(shop, option, time, work * is_unbroken)
        if there <= time:
            break
        time = there
    return time


@inner
def _next_ready(roster: Roster, time: float) -> float:
    following = math.inf
    for rank in range(roster.counts[CANDIDATES]):
        following = min(following, roster.ready[rank]) if roster.ready[rank] > time else following
    return following


@inner
def _all_free(shop: PackedShop, gaps: Gaps, start: float, released: float, end: float) -> float:
    """The start, unless pauses make the work too long for its gap; and then a later one."""
    roster, lead, time = gaps.roster, signed(gaps.roster.picked[0]), start
    for place in range(roster.counts[SIZE] if shop.side.attended[lead] else 0):
        person = hands_of(shop, roster.picked[place])
        if first_gap(gaps.profiles, person, 1, start, released - start) > start:
            time = max(time, gap_around(gaps.profiles, person, start)[1])
    return max(time, _equipped(shop, gaps.profiles, lead, start, end - start))
