"""Making a schedule as a foreman would: a day on the floor, by a rule and at planned times."""

import math

import numpy as np

from islands.kernels.arrays import Fish, PackedShop
from islands.kernels.construct.ordering import longest_tails
from islands.kernels.floor.choice import ANY_OTHER, NO_OTHER, Policy
from islands.kernels.floor.day import WorkList, new_day
from islands.kernels.floor.play import new_floor, play
from islands.kernels.floor.sample import AS_PLANNED
from islands.kernels.vectors import Floats, Indices, as_indices

_FIRST = 1e4  # In the longest times: more urgency than any aversion takes off.


def dispatch_effort(shop: PackedShop, freedom: int = NO_OTHER) -> int:
    for_options = 15 * len(shop.time) * (freedom == ANY_OTHER)
    return int(shop.operations * (70 + 430 * shop.share_with_uses)) + for_options


def dispatch(shop: PackedShop, fish: Fish, urgency: Floats, policy: Policy) -> Floats:
    """Fill in the order, and change the options as far as allowed. Returns each operation's end."""
    urgency = np.fmax(_with_limits(shop, fish, urgency) if shop.side.exist else urgency, -1e300)
    order, day = _most_urgent_first(urgency), new_day(shop, AS_PLANNED)
    work = WorkList(order, urgency, fish.choices, order[:0], urgency[:0])
    play(shop, new_floor(shop, policy, work, shop.side.reserved, day))
    fish.order[:], fish.choices[:] = day.order, day.choices
    return day.end[: shop.operations]


def _most_urgent_first(urgency: Floats) -> Indices:
    """A stable sort would take as long as the day. So each key's last bits become its operation."""
    bits, last = urgency.view(np.int64), (1 << len(urgency).bit_length()) - 1
    keys = np.where(bits < 0, bits & np.iinfo(np.int64).max, ~bits) & ~last
    return as_indices(np.sort(keys | np.arange(len(keys))) & last)


def _with_limits(shop: PackedShop, fish: Fish, urgency: Floats) -> Floats:
    """What a pin waits for goes first, then what may wait only so long. Pins get their options."""
    side, top = shop.side, np.ptp(urgency) + _FIRST * shop.time.max()
    urgency = np.add(urgency, top * (side.max_wait < math.inf))
    if (
        is_pinned := (side.pin_option >= 0) & (shop.machine[fish.choices] != shop.routes.skipping)
    ).any():
        fish.choices[is_pinned] = side.pin_option[is_pinned]
        work = shop.time[fish.choices]
        haste = longest_tails(shop, work, np.where(is_pinned, -side.pin - work, -math.inf)) + work
        is_awaited = haste > -math.inf
        urgency[is_awaited] = urgency.max() + top + haste[is_awaited] - haste[is_awaited].min()
    return np.asarray(urgency)
