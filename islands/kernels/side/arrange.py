"""The replay with side rules: which operations share a load, and which are held back.

An operation joins the last load on its machine if it fits, and is ready when that load starts. So
a load waits for whichever of its operations comes first in the order.

Where an operation would wait too long, the one before it gets a *hold*, and the replay goes back to
that one. A pin that is missed is only measured.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.core.arrays import (
    EXPENSES,
    LOADS,
    Fish,
    PackedShop,
    School,
    fish_at,
    setup_index,
)
from islands.kernels.core.availability import WORKING_TIME, Clocks, moment, worked
from islands.kernels.core.replay import (
    Crisp,
    Fuzzy,
    Workspace,
    begin_replay,
    end_replay,
    is_fuzzy,
    value_of,
)
from islands.kernels.core.routes import settle_routes
from islands.kernels.core.ticks import MOST_HOLDS
from islands.kernels.core.times import Time, at, certain, later, planned
from islands.kernels.core.timing import (
    finish,
    first_free,
    first_worked,
    is_instant,
    is_skipped,
    latest_start,
    ready,
    run_on,
)
from islands.kernels.jit import frugal_kernel, inner, shared, slim
from islands.kernels.vectors import Floats, Indices, fill, signed
from islands.shop.model import ROUNDING

# In `faults`: the pins that are missed and the waits that are too long, each with their ticks.
MISSES, MISSED, BREACHES, EXCESS = range(4)


@slim
class Arrangement(NamedTuple):
    is_given: bool  # The holds and leaders are then read, and not worked out.
    has_only_loads: bool  # And setups. Jobs are chains.
    width: int  # The most uses of an option.
    # Per operation.
    hold: Floats
    leader: Indices  # The first of its load, or itself.
    start: Floats  # Planned, like the next.
    end: Floats
    wait: Floats  # On the wall, if it has a limit and something to wait for; or else -1.
    cause: Indices  # The operation whose resource it waits for last, or itself.
    position: Indices
    tries: Indices  # To shorten its wait.
    # Per leader.
    filled: Floats
    longest: Indices  # The option that the load lasts as long as.
    attended: Floats
    # Per resource: which of the workspace's ends frees it.
    holder: Indices
    # Per use of an operation: its unit, and who held that before.
    unit: Indices
    previous: Indices
    faults: Floats


def new_arrangement(shop: PackedShop) -> Arrangement:
    count, width = shop.operations, int(np.diff(shop.uses.first).max(initial=0))
    hold, start, end, wait, filled, attended = np.zeros((6, count))
    leader, cause, position, tries, longest = np.zeros((5, count), np.uint32)
    unit, previous = np.zeros((2, count * width), np.uint32)
    of_operations = hold, leader, start, end, wait, cause, position, tries
    is_chained = shop.predecessors.first[count] == count and not len(shop.predecessors.lag)
    has_only_loads = bool(
        is_chained
        and not width
        and len(shop.clocks.closes) == 1
        and np.isinf(shop.side.max_wait).all()
    )
    holder = np.zeros(len(shop.clock), np.uint32)
    return Arrangement(
        False,
        has_only_loads,
        width,
        *of_operations,
        filled,
        longest,
        attended,
        holder,
        unit,
        previous,
        np.zeros(4),
    )


@frugal_kernel
def arrange_school(
    shop: PackedShop, school: School, workspace: Workspace, arrangement: Arrangement, fuzzy: bool
) -> None:
    for row in range(len(school.values)):
        arrange(shop, fish_at(school, row), workspace, arrangement, fuzzy)


@shared
def arrange(
    shop: PackedShop, fish: Fish, workspace: Workspace, arrangement: Arrangement, fuzzy: bool
) -> None:
    """Fill in the values."""
    if shop.routes.skipping >= 0:
        settle_routes(shop.first_option, shop.routes, fish.choices)
    if fuzzy or is_fuzzy(shop):
        _replay(shop, fish, workspace, workspace.fuzzy, arrangement)
    else:
        _replay(shop, fish, workspace, workspace.crisp, arrangement)
    faults, measures = arrangement.faults, workspace.totals.measures
    measures[len(measures) - 1] += faults[MISSED]
    for objective in range(len(fish.values)):
        fish.values[objective] = value_of(
            shop, workspace.totals, objective
        ) + shop.side.breach_cost[objective] * breach_of(arrangement)


@inner
def breach_of(arrangement: Arrangement) -> float:
    """Fewer breaches are better, and then shorter ones."""
    return float(arrangement.faults[BREACHES] + math.log1p(arrangement.faults[EXCESS]) / 64)


@inner
def _replay(
    shop: PackedShop, fish: Fish, workspace: Workspace, times: Crisp | Fuzzy, state: Arrangement
) -> None:
    begin_replay(shop, workspace, times)
    for resource in range(len(shop.clock)):
        state.holder[resource] = shop.operations + resource
    if not state.is_given:
        fill(state.hold, 0.0)
        fill(state.tries, 0)
    if state.has_only_loads:  # A constant, for a leaner loop.
        _place_all(shop, fish, workspace, times, state, True)
    else:
        _place_all(shop, fish, workspace, times, state, False)
    _add_up(shop, fish, workspace, times, state)


@inner
def _place_all(
    shop: PackedShop,
    fish: Fish,
    workspace: Workspace,
    times: Crisp | Fuzzy,
    state: Arrangement,
    is_lean: bool,
) -> None:
    position = 0
    while position < shop.operations:
        operation = signed(fish.order[position])
        state.position[operation] = position
        _place(shop, fish, workspace, times, state, operation, is_lean)
        position += 1
        if not is_lean and shop.side.max_wait[operation] < math.inf:
            again = _hold_for(shop, fish, times, state, operation)
            while position > again:
                position -= 1
                _take_back(shop, fish, workspace, times, state, signed(fish.order[position]))


@inner
def _place(
    shop: PackedShop,
    fish: Fish,
    workspace: Workspace,
    times: Crisp | Fuzzy,
    state: Arrangement,
    operation: int,
    is_lean: bool,
) -> None:
    side, before, option = shop.side, workspace.before, signed(fish.choices[operation])
    resource, by_parts = signed(shop.resource[option]), shop.componentwise
    first, uses = (
        signed(shop.uses.first[option]),
        signed(shop.uses.first[option + 1] - shop.uses.first[option]),
    )
    behind, has_person = signed(before[shop.operations + resource]), side.attended[option] > 0
    clock, work_clock, cause = (
        signed(shop.clock[resource]),
        signed(shop.work_clock[option]),
        operation,
    )
    if is_lean:
        uses, has_person, clock, work_clock = 0, False, WORKING_TIME, WORKING_TIME
        start = at(times.end, shop.predecessors.to[operation])
    else:
        start = ready(shop, fish.choices, times.end, operation, by_parts)
    if not is_lean and state.hold[operation] > 0:
        start = later(start, certain(start, state.hold[operation]), by_parts)
    for use in range(has_person, uses):
        unit = first_free(shop.units, times.free, shop.uses.to[first + use])
        state.unit[operation * state.width + use] = unit
        cause = (
            signed(state.holder[unit]) if planned(at(times.free, unit)) > planned(start) else cause
        )
        start = later(start, at(times.free, unit), by_parts)
    leader = operation
    if (
        side.room[resource] > 0
        and behind < shop.operations
        and _joins(shop, fish, times, state, operation, behind, start)
    ):
        leader, cause = signed(state.leader[behind]), operation
        state.leader[operation] = leader
        state.filled[leader] += side.size[operation]
        start, end = at(times.start, leader), at(times.end, leader)
        if _is_longer(shop, state, option, leader):
            end = _lengthen(shop, fish, times, state, operation)
    else:
        setup = at(times.setup, setup_index(shop.setups, resource, behind, operation))
        free = finish(shop.clocks, clock, at(times.free, resource), setup)
        cause = behind if planned(free) > planned(start) else cause
        start = later(start, free, by_parts)
        if has_person:
            unit = state.unit[operation * state.width] = signed(shop.uses.to[first])
            cause = (
                signed(state.holder[unit])
                if planned(at(times.free, unit)) > planned(start)
                else cause
            )
            start = later(start, at(times.free, unit), by_parts)
        work, attended = at(times.work, option), side.attended[option] if has_person else 0.0
        if shop.time[option] > 0:
            start = first_worked(shop.clocks, work_clock, start)
        released, end = run_on(shop.clocks, clock, work_clock, start, work, attended)
        state.leader[operation], state.filled[operation] = operation, side.size[operation]
        state.longest[operation], state.attended[operation] = option, side.attended[option]
        if has_person:
            times.end[len(shop.fixed_end) + operation] = released
            _hold_unit(times, state, operation * state.width, len(shop.fixed_end) + operation)
    times.start[operation], times.end[operation], times.free[resource] = start, end, end
    before[operation], before[shop.operations + resource] = behind, operation
    for use in range(has_person, uses):
        _hold_unit(times, state, operation * state.width + use, operation)
    cause -= len(shop.fixed_end) * (cause >= len(shop.fixed_end))
    state.start[operation], state.cause[operation] = (
        planned(start),
        cause if cause < shop.operations else operation,
    )


@inner
def _hold_unit(times: Crisp | Fuzzy, state: Arrangement, use: int, holder: int) -> None:
    unit = state.unit[use]
    state.previous[use], state.holder[unit] = state.holder[unit], holder
    times.free[unit] = at(times.end, holder)


@inner
def _joins(
    shop: PackedShop,
    fish: Fish,
    times: Crisp | Fuzzy,
    state: Arrangement,
    operation: int,
    behind: int,
    ready: Time,
) -> bool:
    if state.is_given:
        return bool(state.leader[operation] != operation)
    side, leader, option = shop.side, signed(state.leader[behind]), signed(fish.choices[operation])
    if (
        side.recipe[operation] != side.recipe[leader]
        or planned(later(ready, at(times.start, leader), shop.componentwise)) > state.start[leader]
        or state.filled[leader] + side.size[operation]
        > side.room[shop.resource[option]] * (1 + ROUNDING)
        or side.team[option] != side.team[fish.choices[leader]]
        or shop.time[state.longest[leader]] == 0
    ):
        return False
    if not _is_longer(shop, state, option, leader):
        return True
    # Nothing may have been placed since the load was, as that could depend on its end.
    for position in range(state.position[leader] + 1, state.position[operation]):
        other = signed(fish.order[position])
        if state.leader[other] != leader and not is_skipped(shop.routes, fish.choices, other):
            return False
    return bool(side.lengthens[option])


@inner
def _is_longer(shop: PackedShop, state: Arrangement, option: int, leader: int) -> bool:
    return bool(
        shop.time[option] > shop.time[state.longest[leader]]
        or shop.side.attended[option] > state.attended[leader]
    )


@inner
def _lengthen(
    shop: PackedShop, fish: Fish, times: Crisp | Fuzzy, state: Arrangement, operation: int
) -> Time:
    """Returns the load's new end."""
    option, leader = signed(fish.choices[operation]), signed(state.leader[operation])
    if shop.time[option] > shop.time[state.longest[leader]]:
        state.longest[leader] = option
    state.attended[leader] = attended = max(state.attended[leader], shop.side.attended[option])
    clock, work = shop.clock[shop.resource[option]], at(times.work, state.longest[leader])
    released, end = run_on(
        shop.clocks, clock, shop.work_clock[option], at(times.start, leader), work, attended
    )
    times.end[len(shop.fixed_end) + leader] = released
    for position in range(state.position[leader], state.position[operation]):
        other = signed(fish.order[position])
        if state.leader[other] != leader:  # It is skipped, and passes the end on.
            passed = ready(shop, fish.choices, times.end, other, shop.componentwise)
            times.end[other] = later(at(times.end, other), passed, shop.componentwise)
        else:
            times.end[other] = end
    for resource in range(shop.queues, shop.queues + shop.secondary):
        times.free[resource] = at(times.end, state.holder[resource])
    return end


@inner
def _take_back(
    shop: PackedShop,
    fish: Fish,
    workspace: Workspace,
    times: Crisp | Fuzzy,
    state: Arrangement,
    operation: int,
) -> None:
    option, leader = signed(fish.choices[operation]), signed(state.leader[operation])
    resource, behind = shop.resource[option], workspace.before[operation]
    workspace.before[shop.operations + resource], times.free[resource] = (
        behind,
        at(times.end, behind),
    )
    state.filled[leader] -= shop.side.size[operation]
    shares_person = leader != operation and shop.side.attended[option] > 0
    for use in range(shares_person, shop.uses.first[option + 1] - shop.uses.first[option]):
        unit, holder = (
            state.unit[operation * state.width + use],
            state.previous[operation * state.width + use],
        )
        state.holder[unit], times.free[unit] = holder, at(times.end, holder)


@inner
def wait_of(shop: PackedShop, choices: Indices, ends: Time, operation: int, start: float) -> float:
    """On the wall; or -1 if it is skipped, or has nothing to wait for."""
    links, since = shop.side.awaited, shop.side.since[operation]
    for link in range(links.first[operation], links.first[operation + 1]):
        other = signed(links.to[link])
        if not is_skipped(shop.routes, choices, other):
            since = max(
                since,
                moment(shop.wall, 0, planned(at(ends, other)), is_instant(shop, choices, other)),
            )
    if since == -math.inf or is_skipped(shop.routes, choices, operation):
        return -1.0
    return float(moment(shop.wall, 0, start, True) - since)


@inner
def is_breach(shop: PackedShop, operation: int, wait: float, start: float) -> bool:
    return bool(wait > shop.side.max_wait[operation] + ROUNDING * start)


@inner
def _hold_for(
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


@inner
def _add_up(
    shop: PackedShop, fish: Fish, workspace: Workspace, times: Crisp | Fuzzy, state: Arrangement
) -> None:
    side, totals, faults, wages = shop.side, workspace.totals, state.faults, 0.0
    fill(faults, 0.0)
    for operation in range(shop.operations):
        option, start = signed(fish.choices[operation]), state.start[operation]
        resource, state.end[operation] = shop.resource[option], planned(at(times.end, operation))
        if len(shop.expense):
            wages -= side.wage[side.team[option]] * min(shop.time[option], side.attended[option])
        if state.leader[operation] == operation:
            setup = shop.setups.time[
                setup_index(shop.setups, resource, workspace.before[operation], operation)
            ]
            work = shop.time[state.longest[operation]]
            totals.measures[LOADS + shop.machine[option]] += setup + work
            totals.first_start[resource] = min(totals.first_start[resource], start)
            if len(shop.expense) and side.attended[option] > 0:
                released = planned(at(times.end, len(shop.fixed_end) + operation))
                wages += _wages(
                    shop,
                    signed(side.team[option]),
                    start,
                    released,
                    min(work, state.attended[operation]),
                )
        if start > side.pin[operation] * (1 + ROUNDING) and not is_skipped(
            shop.routes, fish.choices, operation
        ):
            faults[MISSES] += 1
            faults[MISSED] += start - side.pin[operation]
        if side.max_wait[operation] < math.inf and is_breach(
            shop, operation, state.wait[operation], start
        ):
            faults[BREACHES] += 1
            faults[EXCESS] += state.wait[operation] - side.max_wait[operation]
    end_replay(shop, fish, workspace, times)
    totals.measures[EXPENSES] += wages


@inner
def _wages(shop: PackedShop, team: int, start: float, end: float, work: float) -> float:
    duties, wages = shop.side.duties, shop.side.wage[team] * work
    for duty in range(duties.first[team], duties.first[team + 1] if work else 0):
        clock = duties.to[duty]
        wages += duties.lag[duty] * (
            _on_duty(shop.clocks, clock, end) - _on_duty(shop.clocks, clock, start)
        )
    return float(wages)


@inner
def _on_duty(clocks: Clocks, clock: int, time: float) -> float:
    return worked(clocks, clock, min(time, clocks.never))
