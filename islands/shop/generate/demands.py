"""Crews, stock and lots for a made-up shop."""

import math
from collections.abc import Callable
from dataclasses import replace
from random import Random

from islands.shop.model.copies import remade
from islands.shop.model.job import changed
from islands.shop.model.operation import Operation, OptionKey, as_pair, is_optional, machines_of
from islands.shop.model.operator import skills_of
from islands.shop.model.shop import Shop
from islands.shop.model.stock import Stock
from islands.shop.model.tool import Tool
from islands.shop.time.availability import Availabilities
from islands.shop.time.fitting import Able
from islands.shop.time.fuzzy import Triangle

_OFTEN = 0.3  # The share of steps that have a rule.
_CERTIFICATES = "Lifting", "Testing"
_SLINGS = 3


def with_crews(shop: Shop, seed: int) -> Shop:
    """Some steps take two or three people, a certificate or slings, and some must not pause."""
    rng, skills = Random(seed), skills_of(shop.operators)
    people = [
        replace(person, certificates=tuple(name for name in _CERTIFICATES if rng.random() < 0.5))
        for person in shop.operators
    ]
    shop = remade(shop, operators=people, tools=[*shop.tools, Tool("Sling", _SLINGS)])
    able = Able(shop, Availabilities(shop))

    def staffed(step: Operation) -> Operation:
        if rng.random() > _OFTEN or not all(map(skills.__contains__, machines_of(step))):
            return step
        slings = ["Sling"] * rng.randint(1, _SLINGS) * (rng.random() < _OFTEN)
        wanted = replace(
            by_anyone(step),
            crew=rng.choice((1, 2, 2, 2, 3)),
            certificates=tuple(name for name in _CERTIFICATES if rng.random() < _OFTEN),
            tools=(*step.tools, *slings),
            unbroken=rng.random() < _OFTEN,
        )
        return wanted if step.fixed_start is None and able.on_any(wanted) else step

    return _with_steps(shop, staffed)


def with_stock(shop: Shop, seed: int) -> Shop:
    """Half the seals have to be bought. Jobs borrow a rod from a pool, and later give one back."""
    rng, jobs, seals = Random(seed), [], 0
    for job in shop.jobs:
        steps = list(job.operations)
        sure = [p for p, step in enumerate(steps) if not is_optional(step)]
        free = [p for p in sure if steps[p].fixed_start is None and steps[p].max_wait is None]
        if free and rng.random() < 2 * _OFTEN:
            position = rng.choice(free)
            steps[position] = replace(steps[position], needs={"Rod": 1})
            back = rng.choice([p for p in sure if position <= p <= position + 3])
            steps[back] = replace(steps[back], yields={"Rod": 1})
        for position in (p for p in free if rng.random() < _OFTEN / 2):
            seals += (count := rng.randint(1, 3))
            needs = {**steps[position].needs, "Seal": count}
            steps[position] = replace(steps[position], needs=needs)
        jobs.append(changed(job, operations=steps))
    work = sum(min(time.expected for time in step.times.values()) for step in shop.operations)
    lead_time = math.ceil(work / min(len(shop.machines), len(shop.jobs)) / 2)
    stock = Stock("Rod", 1 + len(jobs) // 10), Stock("Seal", seals // 2, lead_time=lead_time)
    return remade(shop, jobs=jobs, stock=stock)


def with_transfers(shop: Shop, seed: int) -> Shop:
    """Each job is a lot of four, and some steps pass its pieces on in ones or twos."""
    rng = Random(seed)
    return _with_steps(
        shop,
        lambda step: _of_four(step, transfer=rng.randint(1, 2) if rng.random() < _OFTEN else None),
    )


def with_piece_odds(shop: Shop, seed: int) -> Shop:
    """Each job is a lot of four, and some steps are needed by half its pieces."""
    rng = Random(seed)

    def unsure(step: Operation) -> Operation:
        is_free = not (is_optional(step) or step.needs or step.yields) and step.fixed_start is None
        return _of_four(step, piece_odds=0.5 if is_free and rng.random() < _OFTEN / 2 else None)

    return _with_steps(shop, unsure)


def _of_four(step: Operation, **rules: float | None) -> Operation:
    return replace(step, pieces=4, **rules)  # type: ignore[arg-type, call-arg]


def by_anyone(step: Operation) -> Operation:
    """On each machine, in the time of its quickest person."""
    pairs = sorted(step.times.items(), key=lambda pair: pair[1], reverse=True)
    cost = max(step.cost.values(), default=0)
    times: dict[OptionKey, Triangle] = {as_pair(key)[0]: time for key, time in pairs}
    attended = {key: length for key, length in step.attended.items() if key in times}
    return replace(step, times=times, cost=dict.fromkeys(times, cost), attended=attended)


def _with_steps(shop: Shop, change: Callable[[Operation], Operation]) -> Shop:
    return remade(shop, jobs=[changed(j, operations=map(change, j.operations)) for j in shop.jobs])


DEMANDS: dict[str, Callable[[Shop, int], Shop]] = {
    "crews": with_crews,
    "stock": with_stock,
    "transfers": with_transfers,
    "piece odds": with_piece_odds,
}
