"""When work can start without a pause, and who can ever be there together for it."""

import math
from collections.abc import Iterator
from decimal import Decimal
from heapq import merge
from itertools import groupby
from typing import NamedTuple

from islands.shop.model.crews import filled
from islands.shop.model.operation import Operation, attended_for, machines_of
from islands.shop.model.operator import Posts, operators_of, skills_of, time_of
from islands.shop.model.rules import MOST_PAUSES
from islands.shop.model.shop import Shop
from islands.shop.time.availability import Availabilities, Availability
from islands.shop.time.fuzzy import decimal
from islands.shop.time.waits import Wall


class Stretch(NamedTuple):
    """Work that must not pause, and the hours that it depends on."""

    staffed: Availability  # Of the machine with its people.
    machine: Availability
    work: Decimal
    attended: Decimal

    def fits_at(self, start: Decimal, wall: Wall) -> bool:
        loaded = min(self.work, self.attended) or self.work
        return not (
            self.staffed.wait(start)
            or self.staffed.pause(start, loaded)
            or self.machine.pause(start + loaded, self.work - loaded)
            or (self.work and wall.next_break(start) < start + self.work)
        )

    def first_fit(self, start: Decimal, wall: Wall) -> Decimal:
        """Infinite if there is none."""
        fits = (time for time in self.starts(start, wall) if self.fits_at(time, wall))
        return next(fits, Decimal("inf"))

    def starts(self, start: Decimal, wall: Wall) -> Iterator[Decimal]:
        """When it could begin from then on: at once, and after each pause."""
        for _ in range(MOST_PAUSES):
            if start.is_infinite() or (start := start + self.staffed.wait(start)).is_infinite():
                return
            yield start
            downs = (down for down, _ in self.staffed.pauses_after(start) if down > start)
            start = min(wall.next_break(start), next(downs, Decimal("inf")))


def has_demands(step: Operation) -> bool:
    """Whether it asks for more than one person who can run its machine."""
    return step.crew > 1 or bool(step.certificates) or step.unbroken


class Able:
    """Who can take part in a step, by its crew, its certificates and its being unbroken."""

    def __init__(self, shop: Shop, available: Availabilities) -> None:
        self._now, self._available, self._wall = decimal(shop.state.now), available, Wall(shop)
        self._posts, self._skills = Posts(shop.operators), skills_of(shop.operators)
        self._known: dict[object, set[str]] = {}
        self._too_long: dict[Stretch, Decimal] = {}  # The least work that fitted nowhere.

    def on_any(self, step: Operation) -> bool:
        return any(self.on(step, machine) for machine in machines_of(step))

    def on(self, step: Operation, machine: str) -> set[str]:
        """Of a step as it is planned. An empty name stands for work that needs nobody."""
        hours, stretches = self._available.during(step), {}
        for name in operators_of(step, machine, self._skills):
            work = decimal(round(time_of(step, machine, name).expected / (step.odds or 1), 9))
            staffed = hours.of(machine, *self._posts.relay(step, machine, name))
            attended = decimal(attended_for(step, machine, name))
            if work:
                stretches[name] = Stretch(
                    staffed, hours.of(machine), work * step.unbroken, attended
                )
            else:
                stretches[name] = Stretch(Availability(), Availability(), work, attended)
        key = step.crew, step.certificates, *stretches.items()
        if key not in self._known:
            self._known[key] = self._ever_in_a_crew(step, stretches)
        return self._known[key]

    def _ever_in_a_crew(self, step: Operation, stretches: dict[str, Stretch]) -> set[str]:
        stretches = {name: each for name, each in stretches.items() if self._ever_fits(each)}
        able, own = set[str](), set(stretches.values())
        for start, _ in groupby(merge(*(each.starts(self._now, self._wall) for each in own))):
            fitting = {each for each in own if each.fits_at(start, self._wall)}
            there = [name for name, each in stretches.items() if each in fitting]
            able.update(name for name in there if not (name and stretches[name].attended))
            members = [
                self._posts.member(name) for name in there if name and stretches[name].attended
            ]
            able.update(
                m.name for m in members if m.name not in able and filled(step, [m], members)
            )
            if len(able) == len(stretches):
                break
        return able

    def _ever_fits(self, stretch: Stretch) -> bool:
        hours = stretch._replace(work=Decimal(0))
        if stretch.work >= self._too_long.get(hours, math.inf):
            return False
        if stretch.first_fit(self._now, self._wall).is_infinite():
            self._too_long[hours] = stretch.work
            return False
        return True
