"""Orders that are still to come: how many a day, and what they are like."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from statistics import median_low
from typing import NamedTuple

from islands.shop.model.job import Job, changed
from islands.shop.model.operation import Operation, as_pair
from islands.shop.model.operator import skills_of
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop
from islands.shop.model.stock import lead_times
from islands.shop.state.findings import as_found
from islands.shop.time.availability import Availabilities
from islands.shop.time.dates import Dated, is_never
from islands.shop.time.days import Offset, WorkingDays
from islands.shop.time.fitting import Able, has_demands

MOST_KNOWN = 300  # Orders that are gone, and are kept to be copied.
_RECENT_DAYS = 60  # Over which the rate is measured, unless fewer than `_ENOUGH` came in them.
_ENOUGH = 10  # Orders, to tell anything from.


class KnownOrder(NamedTuple):
    """Its dates count from the morning on which it came."""

    job: Job  # Without dates.
    release: Offset
    due: Offset | None


def days_of(shop: Shop) -> WorkingDays:
    return WorkingDays(shop.calendar, shop.units.time)


def when_ordered(shop: Shop) -> dict[str, float]:
    """As far as that is known, also of orders that are gone."""
    return {**shop._book.came, **{j.name: j.ordered for j in shop.jobs if j.ordered is not None}}


def complete_since(shop: Shop) -> float | None:
    """Of open orders alone, the older days are missing those that have been finished since."""
    if shop._book.complete_since is not None:
        return shop._book.complete_since
    days = days_of(shop)
    if not (dates := sorted(when_ordered(shop).values(), key=days.day_of)):
        return None
    return dates[median_low(range(len(dates))) * (len(dates) >= _ENOUGH)]


def arrival_rate(shop: Shop, model: Model) -> float:
    """Orders a working day. Today counts once some order has come on it."""
    if model.arrivals is not None or (since := complete_since(shop)) is None:
        return model.arrivals or 0.0
    days = days_of(shop)
    first, today = days.day_of(since), days.day_of(shop.state.now)
    came = [day for day in map(days.day_of, when_ordered(shop).values()) if first <= day <= today]
    if len(recent := [day for day in came if day >= today - _RECENT_DAYS]) >= _ENOUGH:
        came, first = recent, max(first, today - _RECENT_DAYS)
    return len(came) / max(1, today - first + (today in came))


def known_orders(shop: Shop) -> list[KnownOrder]:
    """Those whose time allowed is known, if they are enough."""
    days, came = days_of(shop), when_ordered(shop)
    able = Able(shop, Availabilities(shop))
    gone = (job for job in shop._book.as_ordered.values() if _can_be_done(job, shop, able))
    jobs = list(({job.name: job for job in shop.jobs} | {job.name: job for job in gone}).values())
    dated = [job for job in jobs if job.name in came or job.release]
    undue = [job for job in jobs if job.due != 0]

    def known(job: Job) -> KnownOrder:
        day, is_due = days.day_of(came.get(job.name, job.release)), not is_never(job.due or 0)
        due = days.offset(day, job.due, True) if job.due is not None and is_due else None
        is_held = job.release or isinstance(job.release, Dated)
        release = days.offset(day, job.release, False) if is_held else Offset(0, 0.0)
        return KnownOrder(_supplied(_undated(job), shop), release, due)

    chosen = dated if len(dated) >= min(_ENOUGH, len(jobs)) else undue or jobs
    return [known(job) for job in chosen[:: math.ceil(len(chosen) / MOST_KNOWN)]]


def on_quickest_routes(job: Job) -> Job:
    """For work that no plan has chosen routes for."""

    def length(route: list[int]) -> float:
        return sum(min(t.expected for t in job.operations[p].times.values()) for p in route)

    firsts = [min(routes.values(), key=length)[0] for routes in job._choices.values()]
    return as_found(job, dict.fromkeys(firsts, True)) if firsts else job


def _undated(job: Job) -> Job:
    steps = (
        replace(step, earliest_start=0.0, fixed_start=None)
        if step.earliest_start or step.fixed_start is not None
        else step
        for step in job.operations
    )
    return changed(
        job, operations=steps, release=0, due=None, promised=None, ordered=None, after=()
    )


def _supplied(job: Job, shop: Shop) -> Job:
    """Nobody takes an order whose parts cannot be had. So those are taken to come with it.

    It still competes for what can be bought, and for a pool that it gives back to.
    """
    if not any(step.needs or step.yields for step in job.operations):
        return job
    leads, stock = lead_times(shop.stock), Counter[str]()
    for each in shop.stock:
        stock.update({each.item: each.quantity})

    def is_shared(item: str) -> bool:
        steps = [step for step in job.operations if item in step.needs or item in step.yields]
        taken, given = (sum(getattr(s, n).get(item, 0) for s in steps) for n in ("needs", "yields"))
        is_together = len({(s.choice, s.route, s.odds, s.piece_odds) for s in steps}) == 1
        is_sure = is_together and (steps[0].choice or steps[0].odds is None)
        return item in leads or bool(
            is_sure and not steps[0].piece_odds and taken <= min(given, stock[item])
        )

    def own(amounts: Mapping[str, float]) -> dict[str, float]:
        return {item: amount for item, amount in amounts.items() if is_shared(item)}

    steps = (
        replace(step, needs=own(step.needs), yields=own(step.yields)) for step in job.operations
    )
    return changed(job, operations=steps)


def _can_be_done(job: Job, shop: Shop, able: Able) -> bool:
    """Machines, people and tools may have gone since."""
    machines, skills = {machine.name for machine in shop.machines}, skills_of(shop.operators)

    def needs(step: Operation) -> Iterator[bool]:
        for machine, person in map(as_pair, step.times):
            yield machine in machines and (not person or person in skills.get(machine, ()))
        yield Counter(step.tools) <= Counter({tool.name: tool.count for tool in shop.tools})
        yield not has_demands(step) or able.on_any(replace(step, odds=None))

    return all(all(needs(step)) for step in job.operations)
