"""Holding work back in a replay, so that what follows it does not wait too long."""

import math

from islands.kernels.arrays import (
    Fish,
    PackedShop,
)
from islands.kernels.clocks import WORKING_TIME, Clocks, moment, worked
from islands.kernels.jit import inner
from islands.kernels.packing.ticks import MOST_HOLDS
from islands.kernels.timing.arrangement import Arrangement
from islands.kernels.timing.place import (
    is_breach,
    is_skipped,
    latest_start,
    wait_of,
)
from islands.kernels.timing.replay import (
    Crisp,
    Fuzzy,
)
from islands.kernels.timing.times import at, planned
from islands.kernels.vectors import signed


@inner
def hold_for(
    shop: PackedShop, fish: Fish, times: Crisp | Fuzzy, state: Arrangement, operation: int
) -> int:
    """Returns the position to go on from."""
    side, start, onwards = shop.side, state.start[operation], signed(state.position[operation]) + 1
    state.wait[operation] = wait = wait_of(shop, fish.choices, times.end, operation, start)
    if (
        state.is_given
        or state.tries[operation] > MOST_HOLDS
        or not is_breach(shop, operation, wait, start)
    ):
        return onwards
    held, last = -1, -math.inf
    for link in range(side.awaited.first[operation], side.awaited.first[operation + 1]):
        other = signed(side.awaited.to[link])
        is_free = other < shop.operations and side.pin[state.leader[other]] == math.inf
        if (
            is_free
            and not is_skipped(shop.routes, fish.choices, other)
            and planned(at(times.end, other)) > last
        ):
            held, last = signed(state.leader[other]), planned(at(times.end, other))
    state.tries[operation] += 1
    if held < 0 or start >= shop.clocks.never:
        return onwards
    if state.tries[operation] > MOST_HOLDS:  # All that was held for it has only lost time.
        for other in range(shop.operations):
            is_own = shop.job[other] == shop.job[operation] or other == held
            if (
                is_own
                and state.hold[other] > 0
                and state.position[other] < state.position[operation]
                and fish.order[state.position[other]] == other
            ):
                state.hold[other], onwards = (
                    0.0,
                    min(onwards, signed(state.position[state.leader[other]])),
                )
        return onwards
    hold = _start_to_end_from(
        shop, fish, state, held, moment(shop.wall, 0, start, True) - side.max_wait[operation]
    )
    if hold <= state.start[held]:
        return onwards
    state.hold[held] = hold
    return signed(state.position[held])


@inner
def _start_to_end_from(
    shop: PackedShop, fish: Fish, state: Arrangement, leader: int, on_wall: float
) -> float:
    """A start from which it ends no sooner. Work that would end in a pause begins after that.

    If it cannot be done between two pauses, it leaves its last eighth for after this one.
    """
    option, end = signed(fish.choices[leader]), worked(shop.wall, 0, on_wall)
    work, attended = shop.time[state.longest[leader]], state.attended[leader]
    if moment(shop.wall, 0, end, False) < on_wall:
        longer = work + work / 8
        if moment(shop.wall, 0, end + longer, False) <= moment(shop.wall, 0, end, True) + longer:
            return end
        end += work / 8
    if 0 < attended < work:
        end, work = (
            _backwards(shop.clocks, shop.clock[shop.resource[option]], end, work - attended),
            attended,
        )
    return _backwards(shop.clocks, shop.work_clock[option], end, work)


@inner
def _backwards(clocks: Clocks, clock: int, end: float, work: float) -> float:
    is_paused = (
        clock != WORKING_TIME and moment(clocks, clock, worked(clocks, clock, end), False) < end
    )
    return end if is_paused else latest_start(clocks, clock, end, work)
