"""What a replay with side rules notes of each operation, beside its times."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, owners
from islands.kernels.jit import inner, shared, slim
from islands.kernels.timing.crews import SIZE, hands_of
from islands.kernels.timing.demanding import Holdings, amount_of, new_holdings
from islands.kernels.timing.place import (
    first_free,
)
from islands.kernels.timing.replay import (
    Crisp,
    Fuzzy,
)
from islands.kernels.timing.shortages import Stocktake, new_stocktake
from islands.kernels.timing.times import Time, at, planned
from islands.kernels.vectors import Floats, Indices, offsets, signed


@slim
class Arrangement(NamedTuple):
    is_given: bool  # The holds and leaders are then read, and not worked out.
    has_only_loads: bool  # And setups. Jobs are chains.
    width: int  # The most units that an option takes, with its crew.
    # Per operation.
    hold: Floats
    leader: Indices  # The first of its load, or itself.
    start: Floats  # Planned, like the next.
    end: Floats
    wait: Floats  # On the wall, if it has a limit and something to wait for; or else -1.
    cause: Indices  # The operation whose resource it waits for last, or itself.
    position: Indices
    tries: Indices  # To shorten its wait.
    further: Indices  # The units that it has taken beyond one for each use.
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
    crewmates: Indices  # As they were picked for each leader, in the form of a fish's.
    holdings: Holdings
    stocktake: Stocktake


def new_arrangement(shop: PackedShop) -> Arrangement:
    count, crews, first = shop.operations, shop.side.demands.crews, shop.uses.first
    units = offsets(crews.amounts)[first] if len(crews.amounts) else first
    width = int(np.diff(units).max(initial=0) + np.diff(crews.first).max(initial=0))
    hold, start, end, wait, filled, attended = np.zeros((6, count))
    leader, cause, position, tries, further, longest = np.zeros((6, count), np.uint32)
    unit, previous = np.zeros((2, count * width), np.uint32)
    of_operations = hold, leader, start, end, wait, cause, position, tries, further
    is_chained = shop.predecessors.first[count] == count and not len(shop.predecessors.lag)
    has_only_loads = bool(
        is_chained
        and not (width or len(shop.side.demands.has_any))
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
        np.zeros(shop.crewmates, np.uint32),
        new_holdings(shop),
        new_stocktake(shop),
    )


def crewmates_of(shop: PackedShop, state: Arrangement) -> Indices:
    """Work that has joined a load has those of its leader."""
    first = shop.side.demands.crews.first
    operation, places = owners(first), first.astype(np.int64)
    shift = places[state.leader[operation]] - places[operation]
    return state.crewmates[np.arange(len(operation)) + shift]


@inner
def take_unit(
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


@shared
def take_further_units(
    shop: PackedShop, free: Time, state: Arrangement, operation: int, option: int, end: Time
) -> None:
    """Of each pool, all but the first."""
    for use in range(shop.uses.first[option], shop.uses.first[option + 1]):
        for _ in range(amount_of(shop, use) - 1):
            unit = first_free(shop.units, free, shop.uses.to[use])
            _take_further(shop, state, operation, option, unit, operation)
            free[unit] = end


@shared
def take_crewmates(
    shop: PackedShop, free: Time, state: Arrangement, operation: int, released: Time
) -> tuple[int, float]:
    """Returns who had the one that was free last, and when that was."""
    roster, first = state.holdings.roster, signed(shop.side.demands.crews.first[operation])
    option, cause, latest = signed(roster.picked[0]), operation, -math.inf
    for place in range(1, roster.counts[SIZE]):
        person = hands_of(shop, roster.picked[place])
        if planned(at(free, person)) > latest:
            cause, latest = signed(state.holder[person]), planned(at(free, person))
        _take_further(shop, state, operation, option, person, len(shop.fixed_end) + operation)
        free[person], state.crewmates[first + place - 1] = released, roster.picked[place] + 1
    return cause, latest


@inner
def _take_further(
    shop: PackedShop, state: Arrangement, operation: int, option: int, unit: int, holder: int
) -> None:
    uses = signed(shop.uses.first[option + 1] - shop.uses.first[option])
    slot = operation * state.width + uses + signed(state.further[operation])
    state.unit[slot], state.previous[slot], state.holder[unit] = unit, state.holder[unit], holder
    state.further[operation] += 1
