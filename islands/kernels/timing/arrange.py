"""The replay with side rules: which operations share a load, and which are held back.

An operation joins the last load on its machine if it fits, and is ready when that load starts. So
a load waits for whichever of its operations comes first in the order.

Where an operation would wait too long, the one before it gets a *hold*, and the replay goes back to
that one. A pin that is missed is only measured.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import (
    EXPENSES,
    LOADS,
    Fish,
    PackedShop,
    School,
    fish_at,
    setup_index,
    take,
)
from islands.kernels.clocks import WORKING_TIME, Clocks, moment, worked
from islands.kernels.jit import frugal_kernel, inner, shared, slim
from islands.kernels.packing.ticks import MOST_HOLDS
from islands.kernels.timing.place import (
    Load,
    first_free,
    first_worked,
    held_back,
    is_breach,
    is_skipped,
    latest_start,
    misses_pin,
    own_uses,
    place,
    ready,
    run_on,
    wait_of,
)
from islands.kernels.timing.replay import (
    Crisp,
    Fuzzy,
    Workspace,
    begin_replay,
    end_replay,
    is_fuzzy,
    value_of,
)
from islands.kernels.timing.routes import settle_routes
from islands.kernels.timing.times import Time, at, later, planned
from islands.kernels.vectors import Floats, Indices, fill, signed
from islands.shop.model.rules import ROUNDING

# In `faults`: the pins that are missed and the waits that are too long, each with their ticks.
# Last comes the number of placements, since holds have work placed again.
MISSES, MISSED, BREACHES, EXCESS, PLACED = range(5)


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
        np.zeros(5),
    )


def arranged(shop: PackedShop, school: School, row: int, workspace: Workspace) -> Arrangement:
    """Of a fish in a shop with side rules. Its values stay as they are."""
    arrange_school(
        shop, take(school, np.array([row])), workspace, arrangement := new_arrangement(shop), False
    )
    return arrangement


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
    fill(state.faults, 0.0)
    state.faults[PLACED] = shop.operations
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
            state.faults[PLACED] += position - again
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
    behind, may_start = (
        signed(before[shop.operations + resource]),
        at(times.end, shop.predecessors.to[operation]),
    )
    if not is_lean:
        may_start = ready(shop, fish.choices, times.end, operation, by_parts)
        may_start = held_back(may_start, state.hold[operation], by_parts)
    before[operation], before[shop.operations + resource] = behind, operation
    has_load = side.room[resource] > 0 and behind < shop.operations
    if has_load and _joins(shop, fish, times, state, operation, behind, may_start):
        _join(shop, fish, times, state, operation, signed(state.leader[behind]))
        return
    first, end_of_uses = signed(shop.uses.first[option]), signed(shop.uses.first[option + 1])
    cause, latest = behind, -math.inf
    for use in range(first, first if is_lean else end_of_uses):
        unit = _take_unit(shop, times, state, operation, option, use)
        if planned(at(times.free, unit)) > latest:
            cause = signed(state.previous[operation * state.width + use - first])
            latest = planned(at(times.free, unit))
    setup = at(times.setup, setup_index(shop.setups, resource, behind, operation))
    attended = 0.0 if is_lean else side.attended[option]
    load = Load(option, may_start, setup, at(times.work, option), attended)
    start, times.end[operation] = place(shop, times.free, load, is_lean)
    cause = cause % len(shop.fixed_end) if latest >= planned(start) else behind
    waits = planned(start) > planned(may_start) and cause < shop.operations
    if not is_lean and shop.time[option] > 0:
        start = first_worked(shop.clocks, shop.work_clock[option], start)
    if attended > 0:
        person, release = shop.uses.to[first], len(shop.fixed_end) + operation
        times.end[release], state.holder[person] = at(times.free, person), release
    times.start[operation], state.start[operation] = start, planned(start)
    state.leader[operation], state.filled[operation] = operation, side.size[operation]
    state.longest[operation], state.attended[operation] = option, attended
    state.cause[operation] = cause if waits else operation


@inner
def _take_unit(
    shop: PackedShop,
    times: Crisp | Fuzzy,
    state: Arrangement,
    operation: int,
    option: int,
    use: int,
) -> int:
    """Note who had the unit before, so that the operation can be taken back."""
    unit = first_free(shop.units, times.free, shop.uses.to[use])
    slot = operation * state.width + use - shop.uses.first[option]
    state.unit[slot], state.previous[slot], state.holder[unit] = unit, state.holder[unit], operation
    return unit


@inner
def _join(
    shop: PackedShop,
    fish: Fish,
    times: Crisp | Fuzzy,
    state: Arrangement,
    operation: int,
    leader: int,
) -> None:
    option = signed(fish.choices[operation])
    state.leader[operation], state.cause[operation] = leader, operation
    state.filled[leader] += shop.side.size[operation]
    end = at(times.end, leader)
    if _is_longer(shop, state, option, leader):
        end = _lengthen(shop, fish, times, state, operation)
    times.start[operation], state.start[operation] = at(times.start, leader), state.start[leader]
    times.end[operation] = times.free[shop.resource[option]] = end
    for use in range(*own_uses(shop, option)):
        times.free[_take_unit(shop, times, state, operation, option, use)] = end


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
    for use in range(*own_uses(shop, option)):
        unit = first_free(shop.units, times.free, shop.uses.to[use])
        ready = later(ready, at(times.free, unit), shop.componentwise)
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
        if misses_pin(shop, operation, start) and not is_skipped(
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
