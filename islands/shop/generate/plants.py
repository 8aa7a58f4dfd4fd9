"""Made-up plants, with people on two shifts and weeks of orders."""

import math
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime, time
from random import Random

from islands.shop.generate.demands import by_anyone
from islands.shop.generate.shops import generate_shop, with_operators
from islands.shop.model.copies import remade
from islands.shop.model.job import Job, changed
from islands.shop.model.operation import Operation, as_pair
from islands.shop.model.shop import Shop
from islands.shop.time.calendar import DAYS, Calendar, Shift
from islands.shop.time.fuzzy import as_triangle
from islands.shop.time.units import Units

_FIRST_MONDAY = datetime(2027, 1, 4)
_SHIFTS = (time(6), time(14)), (time(14), time(22))
_SHIFT, _DAY = 480, 960  # In working minutes.
_SLOWER = 3  # Than a generated shop, so that an operation takes a good part of a shift.
SIDE_RULES = "attended", "batches", "max waits", "parts", "pins", "tools"
_OFTEN = 0.15  # The share of steps that have a rule.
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


def with_posts(shop: Shop) -> Shop:
    """Each person is relieved by the next, and the two can run the same machines."""
    people = shop.operators
    posts = [people[first : first + 2] for first in range(0, len(people), 2)]
    operators = [
        replace(
            person,
            machines=tuple(m for other in post for m in other.machines),
            post=f"Post {number}",
        )
        for number, post in enumerate(posts, 1)
        for person in post
    ]

    return remade(
        shop,
        operators=operators,
        jobs=[changed(j, operations=map(by_anyone, j.operations)) for j in shop.jobs],
    )


def with_side_rules(shop: Shop, seed: int, rules: Collection[str] = SIDE_RULES) -> Shop:
    """Every seventh machine takes loads, and every third runs on alone. The rest goes by lot."""
    rng, names = Random(seed), [machine.name for machine in shop.machines if machine.capacity == 1]
    loaded, alone = names[1::7] * ("batches" in rules), names[1::3] * ("attended" in rules)

    def with_rules(job: Job, position: int) -> Operation:
        step, is_inner = job.operations[position], 0 < position < len(job.operations) - 1
        time, lots = (
            math.ceil(min(t.expected for t in step.times.values())),
            [rng.random() for _ in range(5)],
        )
        is_free = is_inner and not job.operations[position - 1].wait_after
        return replace(
            step,
            attended={key: math.ceil(time / 4) for key in step.times if as_pair(key)[0] in alone},
            size=1 + (lots[0] < 0.3) * bool(loaded),
            recipe=rng.choice("AB") * any(as_pair(key)[0] in loaded for key in step.times),
            tools=("Fixture",) * ("tools" in rules and lots[1] < _OFTEN / 2),
            max_wait=time // 2 if "max waits" in rules and is_free and lots[2] < _OFTEN else None,
            earliest_start=(job.release + 2 * position * time)
            * ("parts" in rules and is_inner and lots[3] < _OFTEN / 2),
        )

    jobs = [
        changed(job, operations=[with_rules(job, p) for p in range(len(job.operations))])
        for job in shop.jobs
    ]
    if "pins" in rules:  # One can always be met.
        first, *others = jobs[0].operations
        start = jobs[0].release + math.ceil(min(time.expected for time in first.times.values()))
        jobs[0] = changed(jobs[0], operations=[replace(first, fixed_start=start), *others])
    machines = [replace(m, batch_size=3 * (m.name in loaded)) for m in shop.machines]
    return remade(shop, jobs=jobs, machines=machines, tools=None)
