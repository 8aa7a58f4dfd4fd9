"""Putting new work into a plan in which all else keeps its order."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from islands.kernels.construct.ordering import by_priority
from islands.kernels.core.arrays import PackedShop, School, join, owners
from islands.kernels.core.routes import options_on_route
from islands.kernels.core.timing import finish
from islands.kernels.timetable import times_of
from islands.kernels.vectors import Floats, Ints
from islands.search.judge import evaluated

_MOST_OPTIONS = 8  # That are tried for an operation.


def slotted(
    shop: PackedShop, kept: School, new: Ints, is_safe: Callable[[School], bool], tries: int
) -> School:
    """Each new operation in turn takes the slot that ends it soonest, of those that are safe.

    They come last in `kept`. One that finds no slot in so many tries stays there.
    """
    school, arcs = join(kept), shop.predecessors
    for number, operation in enumerate(new.tolist()):
        times, ends = times_of(shop, school, 0), shop.fixed_end.copy()
        keys, ends[: shop.operations] = (np.average(t, 1, (1, 2, 1)) for t in times[:2])
        ready = ends[arcs.to[arcs.first[operation] : arcs.first[operation + 1]]].max()
        keys[new[number:]] = ends[new[number:]] = np.inf
        slots = sorted(_slots(shop, school, operation, ready, ends, tries))
        # Later slots are tried ever more sparsely, so that the last try is far off.
        chosen = np.unique(np.geomspace(1, len(slots), tries).astype(int)) - 1
        for _, start, option in (slots[i] for i in chosen):
            trial, keys[operation] = join(school), start * (1 - 1e-12)
            trial.orders[0], trial.choices[0, operation] = by_priority(shop, -keys), option
            if is_safe(trial):
                school = trial
                break
    return evaluated(shop, school, None)


def _slots(
    shop: PackedShop, school: School, operation: int, ready: float, ends: Floats, most: int
) -> Iterator[tuple[float, float, int]]:
    """About when it would end, when it would start, and by which option."""
    choices = school.choices[0]
    first, end = options_on_route(shop.first_option, shop.routes, operation, choices[operation])
    for option in np.unique(np.linspace(first, end - 1, _MOST_OPTIONS).astype(int)).tolist():
        uses = shop.uses.to[shop.uses.first[option] : shop.uses.first[option + 1]]
        is_rival = shop.resource == shop.resource[option]
        is_rival[owners(shop.uses.first)[np.isin(shop.uses.to, uses)]] = True
        freed = np.sort(ends[: shop.operations][is_rival[choices]])
        for start in islice([ready, *freed[(ready < freed) & (freed < np.inf)]], most):
            clock = shop.work_clock[option]
            yield finish(shop.clocks, clock, float(start), float(shop.time[option])), start, option
