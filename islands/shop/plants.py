"""Made-up plants, with people on two shifts and weeks of orders."""

import math
from dataclasses import replace
from datetime import datetime, time
from random import Random

from islands.shop.calendar import DAYS, Calendar, Shift
from islands.shop.copies import remade
from islands.shop.fuzzy import as_triangle
from islands.shop.generate import generate_shop, with_operators
from islands.shop.job import Job, Operation, changed
from islands.shop.shop import Shop
from islands.shop.units import Units

_FIRST_MONDAY = datetime(2027, 1, 4)
_SHIFTS = (time(6), time(14)), (time(14), time(22))
_SHIFT, _DAY = 480, 960  # In working minutes.
_SLOWER = 3  # Than a generated shop, so that an operation takes a good part of a shift.
_DUE_AFTER = 1.3, 3.0  # Times its work, from a job's release.


def generate_plant(jobs: int, machines: int, seed: int, load: float = 0.95) -> Shop:
    """Orders come in each morning, as many as would keep the people busy for `load` of their time.

    There are as many people as machines, half of them on each shift.
    """
    rng, shop = Random(seed), with_operators(generate_shop(jobs, machines, seed), machines, seed)
    per_day, offered = load * machines * _SHIFT, 0.0

    def slower(operation: Operation) -> Operation:
        times = operation.times.items()
        return replace(
            operation, times={k: as_triangle([_SLOWER * x for x in t]) for k, t in times}
        )

    def as_order(job: Job) -> Job:
        nonlocal offered
        steps = [*map(slower, job.operations)]
        work = sum(sum(t.expected for t in step.times.values()) / len(step.times) for step in steps)
        release, offered = offered // per_day * _DAY, offered + work
        due = release + math.ceil(work * rng.uniform(*_DUE_AFTER) / _DAY) * _DAY
        return changed(
            job, operations=steps, release=release, due=due, weight=rng.choice((1, 1, 2))
        )

    shifts = [Shift(day, _SHIFTS[0][0], _SHIFTS[1][1]) for day in DAYS[:5]]
    for number, person in enumerate(shop.operators):
        shifts += [Shift(day, *_SHIFTS[number % 2], operator=person.name) for day in DAYS[:5]]
    calendar = Calendar(_FIRST_MONDAY, shifts)
    return remade(shop, jobs=[*map(as_order, shop.jobs)], units=Units("min"), calendar=calendar)
