"""What a foreman can do by hand: whoever is free and on shift takes the most urgent ready work.

This is plain Python, and shares nothing with the search. It knows machines, people, shifts and
releases, and leaves setups and routes out of its choices.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from statistics import mean
from typing import NamedTuple

from islands import Shop, Timetable, replay
from islands.shop.model.machine import is_unlimited
from islands.shop.model.operator import options_of, skills_of
from islands.shop.time.availability import Availabilities
from islands.shop.time.fuzzy import decimal, expected


class Ready(NamedTuple):
    """What a rule knows of an operation."""

    due: float
    weight: float
    time: float
    remaining: float  # Of its job, with itself.
    typical: float  # The mean time of the shop's operations.


def _apparent_cost(work: Ready, now: float) -> float:
    """Vepsalainen and Morton (1987), as a logarithm, with a look-ahead of two operations."""
    slack = max(0.0, work.due - work.remaining - now)
    return slack / (2 * work.typical) - math.log((work.weight + 1e-9) / (work.time + 1e-9))


RULES: dict[str, Callable[[Ready, float], float]] = {  # The least goes first.
    "earliest due date": lambda work, _: work.due,
    "least slack": lambda work, _: work.due - work.remaining,
    "apparent tardiness cost": _apparent_cost,
    "most work remaining": lambda work, _: -work.remaining,
}


def by_rule(shop: Shop, rule: str) -> Timetable:
    """For a shop whose jobs are chains. Work takes its fastest free machine and person."""
    skills, hours = skills_of(shop.operators), Availabilities(shop).of
    options = [
        [sorted((expected(t), *by) for by, t in options_of(step, skills).items()) for step in steps]
        for steps in (job.operations for job in shop.jobs)
    ]
    typical = mean(step[0][0] for steps in options for step in steps)
    outside = {machine.name for machine in shop.machines if is_unlimited(machine)}
    free, done, ready, begun = defaultdict(float), [0] * len(shop.jobs), {}, []
    events = sorted((job.release, j) for j, job in enumerate(shop.jobs))

    @cache
    def is_on_shift(availability, now: float) -> bool:
        if wait := availability.wait(decimal(now)):
            heapq.heappush(events, (round(now + float(wait), 6), -1))
        return not wait

    while events:
        now = events[0][0]
        while events and events[0][0] == now:
            _, j = heapq.heappop(events)
            if j >= 0 and (rest := [step[0][0] for step in options[j][done[j] :]]):
                due, weight = shop.jobs[j].due, shop.jobs[j].weight
                ready[j] = Ready(
                    math.inf if due is None else due, weight, rest[0], sum(rest), typical
                )
        for j in sorted(ready, key=lambda j: (RULES[rule](ready[j], now), j)):
            for time, machine, person in options[j][done[j]]:
                is_free = free[machine, ""] <= now and free["", person] <= now
                if is_free and is_on_shift(hours(machine, person), now):
                    paused = hours(machine, person).pause(decimal(now), decimal(time))
                    end = round(now + time + float(paused), 6)
                    free[machine, ""], free["", person] = (
                        end * (machine not in outside),
                        end * bool(person),
                    )
                    begun.append((j, machine, person))
                    heapq.heappush(events, (end, j))
                    done[j] += 1
                    del ready[j]
                    break
    machines = {machine.name: k for k, machine in enumerate(shop.machines)}
    people = {"": -1} | {person.name: p for p, person in enumerate(shop.operators)}
    sequence, on, by = zip(*begun, strict=True)
    return replay(shop, sequence, map(machines.get, on), operators=map(people.get, by))
