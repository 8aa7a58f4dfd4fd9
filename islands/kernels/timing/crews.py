"""Picking a crew, and when its people can work together."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop
from islands.kernels.clocks import moment, runs_until, worked
from islands.kernels.jit import inner, shared, slim
from islands.kernels.timing.place import first_fit, first_worked
from islands.kernels.timing.times import Time, at, planned
from islands.kernels.vectors import Floats, Indices, Ints, signed
from islands.shop.model.rules import MOST_PAUSES, ROUNDING

# In `Roster.counts`: the crew's places, those that are settled, and the candidates for the rest.
SIZE, SETTLED, CANDIDATES = range(3)


@slim
class Roster(NamedTuple):
    """Room for one crew. Its people are options."""

    counts: Ints
    # Per place.
    picked: Indices
    tried: Ints
    # Per candidate, the most wanted first.
    candidate: Indices
    ready: Floats


def new_roster(shop: PackedShop) -> Roster:
    size = 2 + int(np.diff(shop.side.demands.crews.first).max(initial=0))
    count = int(np.diff(shop.first_option).max())
    picked, candidate = np.zeros(size, np.uint32), np.zeros(count, np.uint32)
    return Roster(
        np.zeros(3, np.int64), picked, np.zeros(size, np.int64), candidate, np.zeros(count)
    )


@inner
def crew_size(shop: PackedShop, operation: int, option: int) -> int:
    first = shop.side.demands.crews.first
    return 1 + signed(first[operation + 1] - first[operation]) if shop.side.attended[option] else 1


@inner
def hands_of(shop: PackedShop, option: int) -> int:
    return signed(shop.uses.to[shop.uses.first[option]])


@inner
def options_beside(shop: PackedShop, operation: int, option: int) -> tuple[int, int]:
    """The first and the end of the operation's on the same resource."""
    first, end = option, signed(shop.alike.option_end[option])
    while first > shop.first_option[operation] and shop.alike.option_end[first - 1] == end:
        first -= 1
    return first, end


@shared
def call_up(shop: PackedShop, roster: Roster, operation: int, option: int) -> None:
    """Begin a crew with its lead. All who could join are candidates."""
    counts = roster.counts
    counts[SIZE], counts[SETTLED], counts[CANDIDATES] = crew_size(shop, operation, option), 1, 0
    roster.picked[0] = option
    if counts[SIZE] > 1:
        first, end = options_beside(shop, operation, option)
        counts[CANDIDATES] = end - first
        for rank in range(end - first):
            roster.candidate[rank], roster.ready[rank] = first + rank, -math.inf


@inner
def insist_on(shop: PackedShop, roster: Roster, operation: int, crewmates: Indices) -> None:
    """A fish names each as its option plus 1. They are dropped unless they can be in one crew."""
    counts, first = roster.counts, signed(shop.side.demands.crews.first[operation])
    for place in range(first, first + counts[SIZE] - 1):
        option = signed(crewmates[place]) - 1
        is_there = 0 <= option - signed(roster.candidate[0]) < counts[CANDIDATES]
        if is_there and not _is_picked(shop, roster, counts[SETTLED], option):
            roster.picked[counts[SETTLED]] = option
            counts[SETTLED] += 1
    if counts[SETTLED] > 1 and not fill_places(shop, roster, operation, math.inf):
        counts[SETTLED] = 1


@inner
def prefer(shop: PackedShop, roster: Roster, option: int, preferred: int) -> int:
    """That option's person joins the first so many candidates. Returns how many those are now."""
    for rank in range(preferred, roster.counts[CANDIDATES]):
        own = signed(roster.candidate[rank])
        if hands_of(shop, own) == hands_of(shop, option):
            while rank and (rank > preferred or roster.candidate[rank - 1] > own):
                roster.candidate[rank], rank = roster.candidate[rank - 1], rank - 1
            roster.candidate[rank], preferred = own, preferred + 1
    return preferred


@inner
def _is_picked(shop: PackedShop, roster: Roster, places: int, option: int) -> bool:
    is_picked = False
    for place in range(places):
        is_picked |= hands_of(shop, roster.picked[place]) == hands_of(shop, option)
    return is_picked


@shared
def fill_places(shop: PackedShop, roster: Roster, operation: int, time: float) -> bool:
    """With the first candidates who are ready by then. Missing certificates are sought first."""
    crews, counts = shop.side.demands.crews, roster.counts
    place = signed(counts[SETTLED])
    roster.tried[place] = 0
    while place >= counts[SETTLED]:
        missing, is_found = signed(crews.certificates[operation]), False
        for other in range(place):
            missing &= ~crews.holds[roster.picked[other]]
        while place < counts[SIZE] and roster.tried[place] < counts[CANDIDATES] and not is_found:
            rank = roster.tried[place]
            roster.picked[place] = option = signed(roster.candidate[rank])
            roster.tried[place] += 1
            will_do = not missing or crews.holds[option] & missing & -missing != 0
            is_found = will_do and roster.ready[rank] <= time
            is_found = is_found and not _is_picked(shop, roster, place, option)
        if not (is_found or missing):
            return bool(place == counts[SIZE])
        place += 1 if is_found else -1
        if is_found:
            roster.tried[place] = 0
    return False


@shared
def muster(
    shop: PackedShop, roster: Roster, free: Time, operation: int, time: float, unbroken: float
) -> float:
    """From that time, the first at which a crew is there, and can do so much work without a pause.

    It is then the one that is picked.
    """
    counts, never = roster.counts, shop.clocks.never
    for rank in range(counts[CANDIDATES]):
        roster.ready[rank] = -math.inf
    for _ in range(MOST_PAUSES * (counts[CANDIDATES] + 1)):
        if time >= never:
            break
        following = time
        for place in range(counts[SETTLED]):
            following = _can_begin(shop, free, signed(roster.picked[place]), following, unbroken)
        if following <= time:
            if counts[SETTLED] == counts[SIZE]:
                return time
            following = math.inf
            for rank in range(counts[CANDIDATES]):
                if roster.ready[rank] < time:
                    option = signed(roster.candidate[rank])
                    roster.ready[rank] = _can_begin(shop, free, option, time, unbroken)
                if roster.ready[rank] > time:
                    following = min(following, roster.ready[rank])
            if fill_places(shop, roster, operation, time):
                return time
        time = min(following, never)
    fill_places(shop, roster, operation, math.inf)
    return float(max(time, never))


@inner
def _can_begin(shop: PackedShop, free: Time, option: int, time: float, unbroken: float) -> float:
    if shop.side.attended[option] > 0:
        time = max(time, planned(at(free, hands_of(shop, option))))
    return first_start(shop, option, time, unbroken)


@shared
def first_start(shop: PackedShop, option: int, time: float, unbroken: float) -> float:
    """From when it can be worked on, and so much of it meets no pause. A night is a pause too."""
    if shop.time[option] <= 0:
        return time
    clock, wall = shop.work_clock[option], shop.wall
    time = first_worked(shop.clocks, clock, time)
    for _ in range(MOST_PAUSES if unbroken else 0):
        time = first_fit(shop, option, time, unbroken)
        begins = moment(wall, 0, time, True)
        is_whole = moment(wall, 0, time + unbroken, False) <= (begins + unbroken) * (1 + ROUNDING)
        if is_whole or time >= shop.clocks.never:
            return time
        time = first_worked(shop.clocks, clock, worked(wall, 0, runs_until(wall, 0, begins)))
    return float(max(time, shop.clocks.never)) if unbroken else time


@shared
def next_stretch(shop: PackedShop, roster: Roster, time: float) -> tuple[float, float]:
    """The first from that time on in which the whole crew works."""
    clocks, start, end = shop.clocks, -math.inf, math.inf
    while start < time < clocks.never:
        start = time
        for place in range(roster.counts[SIZE]):
            time = first_worked(clocks, shop.work_clock[roster.picked[place]], time)
    for place in range(roster.counts[SIZE] if time < clocks.never else 0):
        end = min(end, runs_until(clocks, shop.work_clock[roster.picked[place]], time))
    return time, end


@shared
def finish_together(shop: PackedShop, roster: Roster, start: float, work: float) -> float:
    while work > 0:
        start, end = next_stretch(shop, roster, start)
        if start + work <= end * (1 + ROUNDING):
            return min(start + work, end)
        start, work = end, work - (end - start)
    return start
