"""Making a schedule as a foreman would: a day on the floor, by a rule and at planned times."""

import numpy as np

from islands.kernels.arrays import Fish, PackedShop
from islands.kernels.floor.allotments import allotted
from islands.kernels.floor.choice import ANY_OTHER, NO_OTHER, Policy
from islands.kernels.floor.day import new_day, new_list
from islands.kernels.floor.play import new_floor, play
from islands.kernels.floor.sample import AS_PLANNED
from islands.kernels.floor.urgency import most_urgent_first, with_limits
from islands.kernels.vectors import Floats


def dispatch_effort(shop: PackedShop, freedom: int = NO_OTHER) -> int:
    for_options = 15 * len(shop.time) * (freedom == ANY_OTHER)
    return int(shop.operations * (70 + 430 * shop.share_with_uses)) + for_options + _asking(shop)


def _asking(shop: PackedShop) -> int:
    """Ready work that waits in no machine's queue asks for its crew whenever someone is free."""
    if not shop.crewmates:
        return 0
    unqueued = int((shop.machine[shop.first_option[1:] - 1] >= shop.unary).sum())
    arcs, count = shop.predecessors, shop.operations
    side_by_side = len(shop.due) + count - len(np.unique(arcs.to[arcs.first[:count]]))
    return 7 * unqueued * side_by_side


def dispatch(shop: PackedShop, fish: Fish, urgency: Floats, policy: Policy) -> Floats:
    """Fill in the order, and change the options as far as allowed. Returns each operation's end."""
    urgency = np.fmax(with_limits(shop, fish.choices, urgency), -1e300)
    work = new_list(most_urgent_first(urgency), fish.choices)
    work = work._replace(urgency=urgency, hold=allotted(shop, work.order, fish.choices))
    play(shop, new_floor(shop, policy, work, shop.side.reserved, day := new_day(shop, AS_PLANNED)))
    fish.order[:], fish.choices[:] = day.order, day.choices
    fish.crewmates[:] = 0  # The replay picks the same.
    return day.end[: shop.operations]
