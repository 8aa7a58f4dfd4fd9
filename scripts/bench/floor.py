"""The floor in plain Python: a free machine takes the earliest planned of the work that is ready.

It shares nothing with the kernels but the shop's hours. It knows no setups, progress or wear.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Mapping
from decimal import Decimal
from functools import cache
from itertools import accumulate
from random import Random
from typing import NamedTuple

from islands import Shop, Timetable
from islands.shop.model.machine import is_unlimited
from islands.shop.model.operation import attended_for, not_before
from islands.shop.model.operator import Posts, options_of, skills_of, time_of
from islands.shop.time.availability import Availabilities
from islands.shop.time.waits import Wall

Key = tuple[int, int]  # A job and a position in it.
_HORIZON = 20_000  # Working time up to which pauses are known.


class Listed(NamedTuple):
    """What a plan says of one operation."""

    rank: tuple[float, ...]
    machine: str = ""  # Any, if it is empty.
    operator: str = ""
    hold: float = 0.0


def listed_in(table: Timetable) -> dict[tuple[str, str], Listed]:
    """By the names of job and step."""
    firsts: dict[object, int] = {}
    return {
        (t.job, t.step): Listed(
            (
                t.planned_start,
                t.planned_end > t.planned_start,
                firsts.setdefault(t.batch or -n - 1, n),
                n,
            ),
            t.machine,
            t.operator,
            t.planned_start * t.held,
        )
        for n, t in enumerate(table.tasks)
    }


class _Clock:
    def __init__(self, spans: list[tuple[float, float]]) -> None:
        self.starts, self.ends = map(list, zip(*spans, strict=True))
        self.before = [0.0, *accumulate(end - start for start, end in spans)]

    def opens(self, time: float) -> float:
        return max(time, self.starts[bisect_right(self.ends, time)])

    def finish(self, start: float, work: float) -> float:
        if work <= 0:
            return start
        span = bisect_right(self.ends, start)
        worked = self.before[span] + max(0.0, start - self.starts[span]) + work
        span = bisect_left(self.before, worked - 1e-9) - 1
        return round(self.starts[span] + worked - self.before[span], 9)


class Floor:
    def __init__(self, shop: Shop, plan: Mapping[tuple[str, str], Listed]) -> None:
        self.shop, self.posts, self.wall = shop, Posts(shop.operators), Wall(shop)
        self.machines, self.hours = {m.name: m for m in shop.machines}, Availabilities(shop)
        self.steps = {
            (j, p): s for j, job in enumerate(shop.jobs) for p, s in enumerate(job.operations)
        }
        self.plan = {(j, p): plan[shop.jobs[j].name, shop.jobs[j]._steps[p]] for j, p in self.steps}
        self.clock, self.ways = cache(self._clock), cache(self._ways)

    def _clock(self, machine: str, *crew: str) -> _Clock:
        spans = self.hours.of(machine, *crew).stretches(Decimal(0), Decimal(_HORIZON))
        return _Clock([(float(start), float(end)) for start, end in spans])

    def _ways(self, key: Key) -> list[tuple[str, str, tuple[str, ...]]]:
        """Its machines, each with an operator and the crew of that one. The planned come first,
        and then the fastest."""
        step, listed = self.steps[key], self.plan[key]
        pairs = (
            p
            for p in options_of(step, skills_of(self.shop.operators))
            if listed.machine in ("", p[0])
        )
        ways = [(m, person, self.posts.crew(step, m, person)) for m, person in pairs]
        return sorted(
            ways, key=lambda way: (listed.operator not in way[2], time_of(step, *way[:2]))
        )

    def needed(self, rng: Random) -> set[Key]:
        keys = set(self.steps)
        for j, job in enumerate(self.shop.jobs):
            for routes in job._findings.values():
                lot = rng.random()
                for positions in routes.values():
                    odds = job.operations[positions[0]].odds
                    keys -= set() if 0 <= lot < odds else {(j, p) for p in positions}
                    lot -= odds
        return keys

    def ends(self, needed: Collection[Key], rng: Random) -> list[float]:
        """Of the jobs, in one draw."""
        return _Draw(self, needed, rng).run()


class _Draw:
    def __init__(self, floor: Floor, needed: Collection[Key], rng: Random) -> None:
        self.floor, self.needed, self.rng = floor, needed, rng
        self.free: dict[object, float] = defaultdict(float)
        self.tools = {tool.name: [0.0] * tool.count for tool in floor.shop.tools}
        self.life = {
            name: rng.expovariate(1 / m.mtbf) if m.mtbf else math.inf
            for name, m in floor.machines.items()
        }
        self.over: dict[Key, float] = {}  # When what comes after it may start.
        self.ready: dict[Key, float] = {}
        self.ends = [job.release for job in floor.shop.jobs]

    def run(self) -> list[float]:
        floor, now = self.floor, 0.0
        for j in range(len(floor.shop.jobs)):
            self._release(j)
        while self.ready:
            now, _, key, way = min(
                (start, (floor.plan[key].rank, number), key, way)
                for key in self.ready
                for number, way in enumerate(floor.ways(key))
                for start in [self._start(key, way, now)]
            )
            self._begin(self._load(key, way, now), way, now)
        return self.ends

    def _release(self, j: int) -> None:
        job = self.floor.shop.jobs[j]
        for p, before in enumerate(job._predecessors):
            key = j, p
            if (
                key in self.over
                or key in self.ready
                or any((j, b) not in self.over for b in before)
            ):
                continue
            time = max([job.release, *(self.over[j, b] for b in before)])
            if key in self.needed:
                self.ready[key] = max(
                    time, not_before(job.operations[p]), self.floor.plan[key].hold
                )
            else:
                self.over[key] = time

    def _hands(self, crew: tuple[str, ...]) -> object:
        return self.floor.posts.members[crew[0]] if crew else None

    def _start(self, key: Key, way: tuple, now: float) -> float:
        machine, _, crew = way
        tools = (min(self.tools[name]) for name in self.floor.steps[key].tools)
        start = max(now, self.ready[key], self.free[machine], self.free[self._hands(crew)], *tools)
        return self.floor.clock(machine, *crew).opens(start)

    def _load(self, first: Key, way: tuple, now: float) -> list[Key]:
        floor, load = self.floor, [first]
        room = floor.machines[way[0]].batch_size - floor.steps[first].size
        for key in sorted(self.ready, key=lambda key: floor.plan[key].rank) if room > 0 else ():
            step = floor.steps[key]
            can_join = key != first and self.ready[key] <= now and way in floor.ways(key)
            if can_join and step.recipe == floor.steps[first].recipe and step.size <= room:
                load.append(key)
                room -= step.size
        return load

    def _begin(self, load: list[Key], way: tuple, start: float) -> None:
        (machine, person, crew), floor = way, self.floor
        steps = [floor.steps[key] for key in load]
        work = max(self._drawn(time_of(step, machine, person)) for step in steps)
        work += self._repairs(machine, work)
        attended = min(work, max(attended_for(step, machine, person) for step in steps))
        loaded = floor.clock(machine, *crew).finish(start, attended)
        end = floor.clock(machine).finish(loaded, work - attended)
        self.free[machine] = end * (not is_unlimited(floor.machines[machine]))
        self.free[self._hands(crew)] = loaded * bool(crew)
        for key, step in zip(load, steps, strict=True):
            for units in map(self.tools.get, step.tools):
                units[units.index(min(units))] = end
            del self.ready[key]
            self.ends[key[0]] = max(self.ends[key[0]], end)
            self.over[key] = (
                float(floor.wall.after((Decimal(str(end)),) * 3, step.wait_after, False)[0])
                if step.wait_after
                else end
            )
            self._release(key[0])

    def _drawn(self, time: tuple[float, float, float]) -> float:
        return self.rng.triangular(time[0], time[2], time[1])

    def _repairs(self, name: str, work: float) -> float:
        machine, total = self.floor.machines[name], 0.0
        self.life[name] -= work
        while self.life[name] < 0:
            total += self._drawn(machine.repair_time)
            self.life[name] += self.rng.expovariate(1 / machine.mtbf)
        return total
