"""Orders to come: copies of known ones, packed with the shop. Each draw says when they come."""

import math
from collections.abc import Callable
from copy import copy

import numpy as np

from islands.kernels.arrays import Future, PackedShop, owners
from islands.kernels.clocks import stretch_of
from islands.kernels.packing.layout import Layout
from islands.kernels.vectors import Indices, Ints, as_indices
from islands.shop.model.job import changed
from islands.shop.state.arrivals import days_of, known_orders, on_quickest_routes
from islands.shop.time.days import Offset

# Of the orders to come: so many operations, or else so many times those of today's orders.
_MOST_OPERATIONS, _MOST_SHARE = 1500, 2
_MOST_DAYS = 500
_SPARE = 1.2  # On the time that today's work would take without them.
_TIME_NOISE = 0.15  # On the times by which they choose machines, so that not all take the fastest.
_UNDUE = Offset(-1, 0.0)


def pack_future(
    layout: Layout, packed: PackedShop, rate: float, pack: Callable[[Layout], PackedShop]
) -> Future | None:
    """None if today's orders will have ended before any more come."""
    shop, days, rng = layout.shop, days_of(layout.shop), np.random.default_rng(0)
    first, end = days.next_day(shop.state.now), _likely_end(packed) / packed.ticks
    if not (
        busy := next((n for n in range(_MOST_DAYS) if days.morning(first + n) > end), _MOST_DAYS)
    ):
        return None
    known = known_orders(shop)
    room = max(_MOST_OPERATIONS, _MOST_SHARE * packed.operations)
    most = room / np.mean([len(order.job.operations) for order in known])
    count = math.ceil(min(most, rate * busy + math.sqrt(rate * busy) + 1))
    # Evenly from the least work to the most, so that a few copies have the right mean.
    known.sort(key=lambda o: sum(min(step.times.values()).expected for step in o.job.operations))
    copies = [known[int((k + 0.5) * len(known) / count)] for k in range(count)]
    offsets = np.array([(order.release, order.due or _UNDUE) for order in copies], float)
    last = first + 2 * busy + 10 + min(_MOST_DAYS, int(offsets[..., 0].max()))
    mornings = np.array([days.morning(day) for day in range(first, last)], float)

    longest, whole = max(len(job.name) for job in shop.jobs), copy(shop)
    jobs = (
        changed(on_quickest_routes(order.job), name=f"{k:0{longest + 1}}", release=mornings[-1])
        for k, order in enumerate(copies)
    )
    whole._set(jobs=(*shop.jobs, *jobs))
    future = pack(both := Layout(whole))
    charge = future.time * rng.lognormal(0, _TIME_NOISE, len(future.time))
    choices = np.lexsort((charge, owners(future.first_option)))[future.first_option[:-1]]
    return Future(
        shop=future,
        option=_same_options(layout, both),
        choices=as_indices(choices[packed.operations :]),
        rate=rate,
        mornings=mornings * future.ticks,
        days=offsets[..., 0].T.astype(np.int64),
        rests=offsets[..., 1].T * future.ticks,
    )


def _likely_end(shop: PackedShop) -> float:
    """Orders that are due sooner go first, so work can last until it is due."""
    counts = np.diff(shop.first_option).astype(int)
    length = shop.time * stretch_of(shop.clocks)[shop.work_clock]
    least = np.minimum.reduceat(length, shop.first_option[:-1])
    share = np.repeat(least / counts, counts)
    on_people = np.bincount(shop.uses.to, share[owners(shop.uses.first)]).max(initial=0)
    backlog = max(np.bincount(shop.resource, share).max(), on_people)
    now, longest = shop.uncertainty.now, np.bincount(shop.job, least).max()
    alone = max(now + backlog, shop.fixed_end.max()) + longest - now
    due = shop.due[shop.due < math.inf].max(initial=0) - now
    return float(now + np.clip(due, _SPARE * alone, 2 * _SPARE * alone))


def _same_options(layout: Layout, both: Layout) -> Indices:
    """Today's operations come first in both, but their options can be numbered otherwise."""

    def codes(own: Layout) -> Ints:
        machines, people = len(own.shop.machines) + 1, len(own.shop.operators) + 1
        machine: Ints = owners(own.first_option) * machines + own.in_shop[own.machine] + 1
        return machine * people + own.operator + 1

    order = np.argsort(theirs := codes(both), kind="stable")
    return as_indices(order[np.searchsorted(theirs[order], codes(layout))])
