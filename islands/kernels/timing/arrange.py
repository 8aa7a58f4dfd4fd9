"""The replay with side rules: which operations share a load, and which are held back.

Where an operation would wait too long, the one before it gets a *hold*, and the replay goes back to
that one. A pin that is missed is only measured.
"""

import math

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
from islands.kernels.jit import frugal_kernel, inner, shared
from islands.kernels.timing.arrangement import (
    Arrangement,
    new_arrangement,
    take_crewmates,
    take_further_units,
    take_unit,
)
from islands.kernels.timing.crews import call_up, insist_on
from islands.kernels.timing.demanding import (
    has_demands,
    may_overlap,
    note_first_out,
    place_together,
    ready_in_pieces,
    tools_free,
)
from islands.kernels.timing.holds import hold_for
from islands.kernels.timing.loads import join, joins
from islands.kernels.timing.place import (
    Load,
    first_worked,
    held_back,
    is_breach,
    is_skipped,
    misses_pin,
    place,
    ready,
    unbroken_hold,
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
from islands.kernels.timing.stock import NOBODY, in_stock, note_moves, open_ledger, strike_moves
from islands.kernels.timing.times import Time, at, planned
from islands.kernels.timing.wages import wages_of
from islands.kernels.vectors import fill, signed

# In `faults`: the pins that are missed and the waits that are too long, each with their ticks.
# Last comes the number of placements, since holds have work placed again.
MISSES, MISSED, BREACHES, EXCESS, PLACED = range(5)
_ONLY_LOADS, _NO_DEMANDS, _ALL_RULES = range(3)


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
    # With a constant, each loop is compiled without the rules that it does not meet.
    if len(shop.side.demands.has_any):
        open_ledger(shop, state.holdings.ledger, times.end)
        _place_all(shop, fish, workspace, times, state, _ALL_RULES)
    elif state.has_only_loads:
        _place_all(shop, fish, workspace, times, state, _ONLY_LOADS)
    else:
        _place_all(shop, fish, workspace, times, state, _NO_DEMANDS)
    _add_up(shop, fish, workspace, times, state)


@inner
def _place_all(
    shop: PackedShop,
    fish: Fish,
    workspace: Workspace,
    times: Crisp | Fuzzy,
    state: Arrangement,
    rules: int,
) -> None:
    position, is_lean = 0, rules == _ONLY_LOADS
    while position < shop.operations:
        operation = signed(fish.order[position])
        state.position[operation] = position
        _place(shop, fish, workspace, times, state, operation, rules)
        position += 1
        if not is_lean and shop.side.max_wait[operation] < math.inf:
            again = hold_for(shop, fish, times, state, operation)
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
    rules: int,
) -> None:
    is_lean = rules == _ONLY_LOADS
    side, before, option = shop.side, workspace.before, signed(fish.choices[operation])
    resource, by_parts = signed(shop.resource[option]), shop.componentwise
    behind, may_start = (
        signed(before[shop.operations + resource]),
        at(times.end, shop.predecessors.to[operation]),
    )
    is_demanding = rules == _ALL_RULES and has_demands(shop, fish.choices, operation)
    supplier = NOBODY
    if not is_lean:
        may_start = ready(shop, fish.choices, times.end, operation, by_parts)
        if is_demanding:
            may_start, supplier = _admitted(shop, fish, times, state, operation, may_start)
        may_start = held_back(may_start, state.hold[operation], by_parts)
    before[operation], before[shop.operations + resource] = behind, operation
    has_load = side.room[resource] > 0 and behind < shop.operations
    if has_load and joins(shop, fish, times, state, operation, behind, may_start):
        join(shop, fish, times, state, operation, signed(state.leader[behind]))
        if is_demanding:
            state.holdings.first_out[operation] = math.inf
            _hand_on(shop, times, state, operation, option)
        return
    first, end_of_uses = signed(shop.uses.first[option]), signed(shop.uses.first[option + 1])
    cause, latest = behind, -math.inf
    for use in range(first, first if is_lean else end_of_uses):
        unit = take_unit(shop, times, state, operation, option, use)
        if planned(at(times.free, unit)) > latest:
            cause = signed(state.previous[operation * state.width + use - first])
            latest = planned(at(times.free, unit))
    setup = at(times.setup, setup_index(shop.setups, resource, behind, operation))
    attended = 0.0 if is_lean else side.attended[option]
    load = Load(option, may_start, setup, at(times.work, option), attended)
    if not (is_lean or state.is_given) and len(fish.unbroken) and fish.unbroken[operation]:
        hold = max(state.hold[operation], unbroken_hold(shop, times.free, load))
        may_start, state.hold[operation] = held_back(may_start, hold, by_parts), hold
        load = Load(option, may_start, setup, load.work, attended)
    if is_demanding:
        start, mate, joined = _place_with_crew(shop, fish, times, state, operation, load)
        cause, latest = (mate, joined) if joined > latest else (cause, latest)
    else:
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
    if is_demanding:
        _hand_on(shop, times, state, operation, option)
        if not waits and 0 <= supplier < shop.operations:
            state.cause[operation] = supplier


@inner
def _admitted(
    shop: PackedShop,
    fish: Fish,
    times: Crisp | Fuzzy,
    state: Arrangement,
    operation: int,
    ready: Time,
) -> tuple[Time, int]:
    """When its pieces, its tools and its stock are there; and whose item it waits for."""
    holdings, option = state.holdings, signed(fish.choices[operation])
    state.further[operation] = 0
    if may_overlap(shop, operation):
        ready = ready_in_pieces(
            shop, fish.choices, times.start, times.end, holdings.first_out, operation, option, 1.0
        )
    ready = tools_free(shop, times.free, option, ready)
    return in_stock(shop, holdings.ledger, times.end, operation, 1.0, ready)


@inner
def _place_with_crew(
    shop: PackedShop,
    fish: Fish,
    times: Crisp | Fuzzy,
    state: Arrangement,
    operation: int,
    load: Load,
) -> tuple[Time, int, float]:
    """Returns its start, and what `take_crewmates` does."""
    roster, work = state.holdings.roster, planned(load.work)
    call_up(shop, roster, operation, load.option)
    insist_on(shop, roster, operation, fish.crewmates)
    unbroken = work * shop.side.demands.crews.unbroken[operation]
    start, released, end = place_together(shop, times.free, roster, load, operation, unbroken)
    times.end[operation], plain = end, Load(load.option, 0.0, 0.0, work, load.attended)
    note_first_out(shop, state.holdings, operation, plain, planned(start), 1.0)
    mate, joined = take_crewmates(shop, times.free, state, operation, released)
    return start, mate, joined


@inner
def _hand_on(
    shop: PackedShop, times: Crisp | Fuzzy, state: Arrangement, operation: int, option: int
) -> None:
    items, ledger, end = shop.side.demands.items, state.holdings.ledger, at(times.end, operation)
    take_further_units(shop, times.free, state, operation, option, end)
    note_moves(shop, ledger, items.needs, operation, state.start[operation], -1.0)
    note_moves(shop, ledger, items.yields, operation, planned(end), 1.0)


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
    units = signed(shop.uses.first[option + 1] - shop.uses.first[option])
    if has_demands(shop, fish.choices, operation):
        units += signed(state.further[operation])
        strike_moves(shop, state.holdings.ledger, shop.side.demands.items.needs, operation)
        strike_moves(shop, state.holdings.ledger, shop.side.demands.items.yields, operation)
    for use in range(units - 1, shares_person - 1, -1):
        unit, holder = (
            state.unit[operation * state.width + use],
            state.previous[operation * state.width + use],
        )
        state.holder[unit], times.free[unit] = holder, at(times.end, holder)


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
                staffed = min(work, state.attended[operation])
                wages += wages_of(shop, state, operation, option, released, staffed)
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
