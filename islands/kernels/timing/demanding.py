"""Placing an operation that has demands. The replay and the floor both do so through this."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop
from islands.kernels.jit import inner, shared, slim
from islands.kernels.timing.crews import (
    SETTLED,
    SIZE,
    Roster,
    finish_together,
    hands_of,
    muster,
    new_roster,
)
from islands.kernels.timing.place import (
    Load,
    after_lag,
    finish,
    is_instant,
    is_skipped,
    latest_start,
    occupy,
    start_of,
)
from islands.kernels.timing.stock import Ledger, new_ledger
from islands.kernels.timing.times import (
    Time,
    at,
    certain,
    delayed,
    later,
    optimistic,
    planned,
    plus,
)
from islands.kernels.vectors import Floats, Indices, signed


@slim
class Holdings(NamedTuple):
    """What the demands need to know of the work that has been placed."""

    roster: Roster
    ledger: Ledger
    first_out: Floats  # Per node: when its first pieces go on; or infinity, if all go at its end.


def _no_holdings() -> Holdings:
    ints, indices, floats = (np.zeros(0, kind) for kind in (np.int64, np.uint32, float))
    roster = Roster(ints, indices, ints, indices, floats)
    return Holdings(roster, Ledger(indices, floats, floats, floats, ints), floats)


_NO_HOLDINGS = _no_holdings()


def new_holdings(shop: PackedShop) -> Holdings:
    if not len(shop.side.demands.has_any):
        return _NO_HOLDINGS
    return Holdings(
        new_roster(shop), new_ledger(shop), shop.side.demands.transfers.first_out.copy()
    )


@inner
def has_demands(shop: PackedShop, choices: Indices, node: int) -> bool:
    has_any = shop.side.demands.has_any
    return bool(
        node < len(has_any) and has_any[node] and not is_skipped(shop.routes, choices, node)
    )


@inner
def may_overlap(shop: PackedShop, operation: int) -> bool:
    first = shop.side.demands.transfers.before.first
    return bool(first[operation] < first[operation + 1])


@inner
def amount_of(shop: PackedShop, use: int) -> int:
    amounts = shop.side.demands.crews.amounts
    return signed(amounts[use]) if len(amounts) else 1


@shared
def ready_in_pieces(
    shop: PackedShop,
    choices: Indices,
    starts: Time,
    ends: Time,
    first_out: Floats,
    operation: int,
    option: int,
    pace: float,
) -> Time:
    """When its first pieces are there, and the last will be in time.

    `pace` is its time over the planned one. With an option of -1, only the first pieces count.
    """
    transfers, ready = shop.side.demands.transfers, certain(at(ends, 0), 0.0)
    arcs, own = transfers.before, option - signed(shop.first_option[operation])
    for arc in range(arcs.first[operation], arcs.first[operation + 1]):
        other, lag = signed(arcs.to[arc]), arcs.lag[arc]
        if is_skipped(shop.routes, choices, other):
            continue
        over = after_lag(shop.wall, at(ends, other), lag, is_instant(shop, choices, other))
        if transfers.first_ahead[arc] >= 0 and first_out[other] < math.inf:
            time = min(planned(over), after_lag(shop.wall, first_out[other], lag, False))
            if option >= 0:
                ahead = pace * transfers.ahead[transfers.first_ahead[arc] + own]
                clock = shop.clock[shop.resource[option]]
                time = max(time, latest_start(shop.clocks, clock, planned(over), ahead))
            # It is as uncertain as the earlier one's end, unless it could then start before that.
            start = (
                at(starts, other) if other < shop.operations else certain(over, first_out[other])
            )
            over = delayed(over, time - planned(over))
            if optimistic(over) < optimistic(start):
                over = delayed(start, time - planned(start))
        ready = later(ready, over, shop.componentwise)
    return ready


@shared
def tools_free(shop: PackedShop, free: Time, option: int, ready: Time) -> Time:
    """That time, or when as many units of each pool are free as the option takes."""
    for use in range(shop.uses.first[option], shop.uses.first[option + 1]):
        pool, last, amount = signed(shop.uses.to[use]), -1, amount_of(shop, use)
        for _ in range(amount if amount > 1 else 0):
            chosen = -1
            for unit in range(pool, pool + signed(shop.units[pool])):
                is_left = last < 0 or _is_free_sooner(free, last, unit)
                chosen = (
                    unit
                    if is_left and (chosen < 0 or _is_free_sooner(free, unit, chosen))
                    else chosen
                )
            ready, last = later(ready, at(free, chosen), shop.componentwise), chosen
    return ready


@inner
def _is_free_sooner(free: Time, unit: int, other: int) -> bool:
    if at(free, unit) == at(free, other):
        return unit < other
    return bool(later(at(free, unit), at(free, other), False) != at(free, unit))


@shared
def place_together(
    shop: PackedShop, free: Time, roster: Roster, load: Load, operation: int, unbroken: float
) -> tuple[Time, Time, Time]:
    """As `place`, with a crew that has been called up. Returns its start, release and end.

    So much of the work must fit before a pause. Crewmates and further tools are not yet occupied.
    """
    ready = start_of(shop, free, load)
    time = muster(shop, roster, free, operation, planned(ready), unbroken)
    if time >= shop.clocks.never > planned(ready) and roster.counts[SETTLED] > 1:
        roster.counts[SETTLED] = 1  # Those who were named are never there together.
        time = muster(shop, roster, free, operation, planned(ready), unbroken)
    roster.counts[SETTLED] = roster.counts[SIZE]
    for place in range(1, roster.counts[SIZE]):
        ready = later(ready, at(free, hands_of(shop, roster.picked[place])), shop.componentwise)
    if planned(ready) > time:
        time = muster(shop, roster, free, operation, planned(ready), unbroken)
    start = delayed(ready, time - planned(ready))
    released, end = run_together(shop, roster, start, load.work, load.attended)
    free[shop.resource[load.option]] = end
    occupy(shop, free, load.option, released, end)
    return start, released, end


@shared
def run_together(
    shop: PackedShop, roster: Roster, start: Time, work: Time, attended: float
) -> tuple[Time, Time]:
    """When the crew is free again, and when the work ends."""
    runs_on = 0 < attended < planned(work)
    loaded = plus(start, certain(work, attended) if runs_on else work)
    time = finish_together(shop, roster, planned(start), attended if runs_on else planned(work))
    loaded, clock = (
        delayed(loaded, time - planned(loaded)),
        shop.clock[shop.resource[roster.picked[0]]],
    )
    return loaded, finish(
        shop.clocks, clock, loaded, delayed(work, -attended)
    ) if runs_on else loaded


@shared
def note_first_out(
    shop: PackedShop, holdings: Holdings, operation: int, load: Load, start: float, pace: float
) -> None:
    """Of the work that was placed last. `load` has plain numbers."""
    behind = pace * shop.side.demands.transfers.behind[load.option]
    if behind:
        run = run_together(shop, holdings.roster, start, load.work - behind, load.attended)
        holdings.first_out[operation] = run[1]
    else:
        holdings.first_out[operation] = math.inf
