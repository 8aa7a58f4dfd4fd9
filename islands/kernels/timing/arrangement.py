"""What a replay with side rules notes of each operation, beside its times."""

from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import (
    PackedShop,
)
from islands.kernels.jit import inner, slim
from islands.kernels.timing.place import (
    first_free,
)
from islands.kernels.timing.replay import (
    Crisp,
    Fuzzy,
)
from islands.kernels.vectors import Floats, Indices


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
