"""Putting new work into a plan in which all else keeps its order."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, School, join, owners
from islands.kernels.construct.ordering import by_priority
from islands.kernels.timing.place import finish
from islands.kernels.timing.replay import IMPOSSIBLE
from islands.kernels.timing.routes import options_on_route
from islands.kernels.timing.timetable import times_of
from islands.kernels.vectors import Floats, Indices, Ints
from islands.search.objectives.judge import Judge, evaluated

_MOST_OPTIONS = 8  # That are tried for an operation.
_FEWEST_TRIES, _MOST_TRIES = 2, 60


class Slot(NamedTuple):
    end: float  # Roughly.
    start: float
    option: int


class Slotting:
    def __init__(self, shop: PackedShop, kept: School, new: Ints, judge: Judge | None) -> None:
        """The new operations come last in `kept`."""
        self._shop, self._kept, self._new, self._judge = shop, kept, new, judge

    def slotted(self, is_safe: Callable[[School], bool], checks: int) -> School:
        """Each new operation in turn takes the slot that ends it soonest, of those that are safe.

        One that finds none stays last. Each check goes through the whole plan. So where the new
        operations are too many for so many checks, several at a time take their slots together.
        """
        school = join(self._kept)
        groups = np.array_split(self._new, np.clip(checks // _FEWEST_TRIES, 1, len(self._new)))
        tries = int(np.clip(checks // len(groups), _FEWEST_TRIES, _MOST_TRIES))
        for group in groups:
            fault, trials = self._fault(school), self._trials(school, group, tries)
            school = next((t for t in trials if self._fault(t) <= fault and is_safe(t)), school)
        return evaluated(self._shop, school, self._judge)

    def _fault(self, school: School) -> float:
        """It rises with how far the fish misses pins or breaks constraints."""
        shop = self._shop._replace(uncertainty=self._shop.uncertainty._replace(objective=-1))
        return max(IMPOSSIBLE, float(evaluated(shop, join(school), self._judge).values[0, 0]))

    def _trials(self, school: School, group: Ints, tries: int) -> Iterator[School]:
        """Later slots are tried ever more sparsely, so that the last try is far off."""
        shop, arcs, choices = self._shop, self._shop.predecessors, school.choices[0]
        times, ends = times_of(shop, school, 0), shop.fixed_end.copy()
        keys, ends[: shop.operations] = (np.average(t, 1, (1, 2, 1)) for t in times[:2])
        unplaced = self._new[self._new >= group[0]]
        keys[unplaced] = ends[unplaced] = np.inf
        slots_of, tried = cache(_Slots(shop, choices, ends.copy(), tries).of), set()
        for lateness in np.linspace(0, 1, tries):
            trial, taken = join(school), []
            for operation in group.tolist():
                ready = ends[arcs.to[arcs.first[operation] : arcs.first[operation + 1]]].max()
                slots = slots_of(operation, float(ready))
                taken.append(slot := slots[int(len(slots) ** lateness) - 1])
                ends[operation], keys[operation] = slot.end, slot.start * (1 - 1e-12)
                trial.choices[0, operation] = slot.option
            if tuple(taken) not in tried:
                tried.add(tuple(taken))
                trial.orders[0] = by_priority(shop, -keys)
                yield trial


class _Slots:
    """The moments in a plan at which what an option needs is freed."""

    def __init__(self, shop: PackedShop, choices: Indices, ends: Floats, most: int) -> None:
        self._shop, self._choices, self._ends, self._most = shop, choices, ends, most
        options, operations = owners(shop.uses.first), owners(shop.first_option)
        is_chosen = choices[operations[options]] == options
        self._users, self._used = operations[options[is_chosen]], shop.uses.to[is_chosen]
        self._freed = cache(self._ends_on)

    def of(self, operation: int, ready: float) -> list[Slot]:
        """The first few of each option, with those that end soonest first."""
        shop, uses, slots = self._shop, self._shop.uses, []
        current = self._choices[operation]
        first, end = options_on_route(shop.first_option, shop.routes, operation, current)
        for option in np.unique(np.linspace(first, end - 1, _MOST_OPTIONS).astype(int)).tolist():
            used = uses.to[uses.first[option] : uses.first[option + 1]]
            freed = self._freed(int(shop.resource[option]), tuple(used))
            clock, time = shop.work_clock[option], float(shop.time[option])
            for start in [ready, *freed[freed > ready][: self._most - 1].tolist()]:
                slots.append(Slot(finish(shop.clocks, clock, start, time), start, option))
        return sorted(slots)

    def _ends_on(self, resource: int, used: tuple[int, ...]) -> Floats:
        is_rival = self._shop.resource[self._choices] == resource
        is_rival[self._users[np.isin(self._used, used)]] = True
        ends = self._ends[: len(is_rival)][is_rival]
        return np.sort(ends[ends < np.inf])
