"""The people in the plain replay: when each works on what, and for how long."""

from decimal import Decimal
from itertools import groupby

from islands.shop.model.operator import Crew, Posts, Relay
from islands.shop.model.shop import Shop
from islands.shop.replay.task import Places, Stint
from islands.shop.replay.work import Assignment, Log, Running
from islands.shop.time.availability import Availabilities, Availability
from islands.shop.time.fuzzy import expected


class Staff:
    def __init__(self, shop: Shop, available: Availabilities) -> None:
        self.posts, self._available = Posts(shop.operators), available
        # A post's work is in its first person's log, and each one's load in their own.
        self.logs = {person.name: Log() for person in shop.operators}

    def crew_of(self, work: Assignment) -> Crew:
        return self.posts.crew(work.operation, work.machine, *work.people) if work.operator else ()

    def hands(self, crew: Crew) -> list[Log]:
        return [self.logs[self.posts.members[relay[0]][0]] for relay in crew]

    def places(self, work: Assignment, span: Running) -> Places:
        pairs = zip(work.people, span.crew, strict=False)
        return tuple(self._stints(work.machine, name, relay, span) for name, relay in pairs)

    def add_load(self, work: Assignment, span: Running, load: Decimal) -> None:
        """Each place shares it out. What lies outside their shifts is the named person's."""
        first, last = expected(span.start), expected(span.released)
        for named, relay in zip(work.people, span.crew, strict=False):
            left = load
            if len(relay) > 1 and load and last.is_finite():
                for name, hours in self._duties(work.machine, relay, span.crew):
                    share = min(left, last - first - hours.paused_between(first, last))
                    self.logs[name].load += share
                    left -= share
            self.logs[named].load += left

    def _stints(self, machine: str, named: str, relay: Relay, span: Running) -> tuple[Stint, ...]:
        first, last = expected(span.start), expected(span.released)
        if len(relay) < 2 or first == last or last.is_infinite():
            return (Stint(named, float(first), float(last)),)
        duties = self._duties(machine, relay, span.crew)
        stretches = sorted(
            (*each, name) for name, hours in duties for each in hours.stretches(first, last)
        )
        turns = (list(turn) for _, turn in groupby(stretches, lambda stretch: stretch[2]))
        return tuple(Stint(turn[0][2], float(turn[0][0]), float(turn[-1][1])) for turn in turns)

    def _duties(self, machine: str, relay: Relay, crew: Crew) -> list[tuple[str, Availability]]:
        return list(zip(relay, self._available.duties_in(machine, relay, crew), strict=True))
