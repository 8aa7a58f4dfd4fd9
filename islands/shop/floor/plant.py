"""What does not change while a plant runs: its hours, and the ways in which work can be done."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from islands.shop.model.operation import Operation, attended_for
from islands.shop.model.operator import Crew, Posts, Relay, options_of, skills_of
from islands.shop.model.shop import Shop
from islands.shop.model.traits import setup_family
from islands.shop.time.availability import Availabilities, Availability
from islands.shop.time.fitting import Able, Stretch, has_demands
from islands.shop.time.fuzzy import Triangle, decimal
from islands.shop.time.waits import Wall, wall_hours

DIGITS = 6  # Of every time, so that work which ends with a shift does not reach into the next.
TINY = 10.0**-DIGITS / 2


class Clock:
    """When something works. It lists its stretches as far as it has been asked."""

    def __init__(self, hours: Availability) -> None:
        self._pauses = hours.pauses_after(Decimal(0))
        # Per stretch. The last has no end so far.
        self._starts, self._ends, self._before = [0.0], list[float](), [0.0]
        paused = hours.paused_between(*map(Decimal, _first_week(hours))) if hours.period else 0
        self.stretch = hours.period / (hours.period - float(paused)) if hours.period else 1.0

    def opens(self, time: float) -> float:
        """The first moment from then on at which it works."""
        return max(time, self._starts[self._stretch_at(time)])

    def closes(self, time: float) -> float:
        return self._ends[self._stretch_at(time)]

    def reading(self, time: float) -> float:
        stretch = self._stretch_at(time)
        return self._before[stretch] + max(0.0, time - self._starts[stretch])

    def finish(self, start: float, work: float) -> float:
        return self.moment(self.reading(start) + work) if work > 0 and start < math.inf else start

    def moment(self, reading: float) -> float:
        """The first at which it has worked for so long."""
        while self._before[-1] < reading:
            self._list_another()
        stretch = max(0, bisect_left(self._before, reading - TINY) - 1)
        return round(self._starts[stretch] + reading - self._before[stretch], DIGITS)

    def _stretch_at(self, time: float) -> int:
        while not self._ends or self._ends[-1] <= time + TINY:
            self._list_another()
        return bisect_right(self._ends, time + TINY)

    def _list_another(self) -> None:
        down, up = map(float, next(self._pauses, (math.inf, math.inf)))
        self._before.append(self._before[-1] + down - self._starts[-1] if down < math.inf else down)
        self._ends.append(down)
        self._starts.append(up)


def _first_week(hours: Availability) -> tuple[str, str]:
    return str(hours.repeats_from), str(hours.repeats_from + hours.period)


class Way(NamedTuple):
    """To do an operation."""

    machine: str
    operator: str
    relay: Relay
    hands: Relay  # The whole post, which does one thing at a time. Empty if nobody is needed.
    clock: Clock
    time: Triangle
    attended: float
    crewmates: tuple["Way", ...] = ()  # Once they are picked. The clock is then the whole crew's.


def crew_of(way: Way) -> Crew:
    return tuple(each.relay for each in (way, *way.crewmates) if each.relay)


class Plant:
    def __init__(self, shop: Shop) -> None:
        self.shop, self.machines = shop, {machine.name: machine for machine in shop.machines}
        self.family, self.wall = setup_family(shop), Clock(wall_hours(shop))
        self.posts, self._skills = Posts(shop.operators), skills_of(shop.operators)
        self.available, self._clock = Availabilities(shop), cache(Clock)
        self._setups = {(s.machine, s.before, s.after): s.time for s in shop.setups}
        self._able, self._exact_wall = Able(shop, self.available), Wall(shop)
        self.clock, self._ways = cache(self._clock_of), dict[object, list[Way]]()

    def ways(self, step: Operation) -> list[Way]:
        """The quickest come first."""
        key = *step.times.items(), *step.attended.items(), step.size, step.tools
        key += step.crew, step.certificates, step.unbroken
        if key not in self._ways:
            options = sorted(options_of(step, self._skills).items(), key=lambda o: o[1].expected)
            self._ways[key] = [
                self.way(step, machine, person, time)
                for (machine, person), time in options
                if step.size <= (self.machines[machine].batch_size or math.inf)
                and (
                    not has_demands(step)
                    or person in self._able.on(replace(step, odds=None), machine)
                )
            ]
        return self._ways[key]

    def way(self, step: Operation, machine: str, person: str, time: Triangle) -> Way:
        relay = self.posts.relay(step, machine, person)
        hands = self.posts.members[relay[0]] if relay else ()
        clock = self._clock(self.available.during(step).of(machine, *relay))
        return Way(machine, person, relay, hands, clock, time, attended_for(step, machine, person))

    def with_crew(self, step: Operation, way: Way, crewmates: Sequence[Way]) -> Way:
        staffed = way._replace(crewmates=tuple(crewmates))
        return staffed._replace(clock=self._clock(self._hours(step, staffed))) if crewmates else way

    def first_fit(self, step: Operation, way: Way, start: float) -> float:
        """For a step that is unbroken: from when its planned time meets no pause."""
        attended = decimal(way.attended if way.relay else 0)
        hours = self._hours(step, way), self.available.of(way.machine)
        stretch = Stretch(*hours, decimal(way.time.expected), attended)
        return float(stretch.first_fit(decimal(start), self._exact_wall))

    def _hours(self, step: Operation, way: Way) -> Availability:
        return self.available.during(step).together(way.machine, crew_of(way))

    def setup(self, machine: str, before: str, after: str) -> Triangle | None:
        return self._setups.get((machine, before, after)) or self._setups.get(("", before, after))

    def ends(self, way: Way, start: float, work: float, attended: float) -> tuple[float, float]:
        """When its people are free again, and when it ends."""
        loaded = way.clock.finish(start, min(work, attended))
        return loaded, self.clock(way.machine).finish(loaded, work - attended)

    def after_wait(self, end: float, wait: float) -> float:
        """A wait goes by the clock on the wall."""
        return round(self.wall.reading(self.wall.moment(end) + wait), DIGITS) if wait else end

    def _clock_of(self, machine: str, *relay: str) -> Clock:
        return self._clock(self.available.of(machine, *relay))
