"""Which operations share a load in a replay.

An operation joins the last load on its machine if it fits, and is ready when that load starts. So
a load waits for whichever of its operations comes first in the order.
"""

from islands.kernels.arrays import (
    Fish,
    PackedShop,
)
from islands.kernels.jit import inner
from islands.kernels.timing.arrangement import Arrangement, take_unit
from islands.kernels.timing.crews import call_up, insist_on
from islands.kernels.timing.demanding import has_demands, run_together
from islands.kernels.timing.place import (
    first_free,
    is_skipped,
    own_uses,
    ready,
    run_on,
)
from islands.kernels.timing.replay import (
    Crisp,
    Fuzzy,
)
from islands.kernels.timing.stock import note_moves, strike_moves
from islands.kernels.timing.times import Time, at, later, planned
from islands.kernels.vectors import signed
from islands.shop.model.rules import ROUNDING


@inner
def join(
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
        times.free[take_unit(shop, times, state, operation, option, use)] = end


@inner
def joins(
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
    if has_demands(shop, fish.choices, leader) and side.demands.crews.unbroken[leader]:
        return False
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
    if has_demands(shop, fish.choices, leader):
        roster = state.holdings.roster
        call_up(shop, roster, leader, signed(fish.choices[leader]))
        insist_on(shop, roster, leader, state.crewmates)
        released, end = run_together(shop, roster, at(times.start, leader), work, attended)
    times.end[len(shop.fixed_end) + leader] = released
    for position in range(state.position[leader], state.position[operation]):
        other = signed(fish.order[position])
        if state.leader[other] != leader:  # It is skipped, and passes the end on.
            passed = ready(shop, fish.choices, times.end, other, shop.componentwise)
            times.end[other] = later(at(times.end, other), passed, shop.componentwise)
        else:
            times.end[other] = end
            if has_demands(shop, fish.choices, other):
                _yield_later(shop, state, other, planned(end))
    for resource in range(shop.queues, shop.queues + shop.secondary):
        times.free[resource] = at(times.end, state.holder[resource])
    return end


@inner
def _yield_later(shop: PackedShop, state: Arrangement, operation: int, end: float) -> None:
    items, ledger = shop.side.demands.items, state.holdings.ledger
    strike_moves(shop, ledger, items.needs, operation)
    strike_moves(shop, ledger, items.yields, operation)
    note_moves(shop, ledger, items.needs, operation, state.start[operation], -1.0)
    note_moves(shop, ledger, items.yields, operation, end, 1.0)
