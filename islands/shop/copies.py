"""Copies of a shop that differ from it in one respect."""

from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from functools import cache
from typing import Any

from islands.shop.errors import NEVER, InputError, as_number, check_choice
from islands.shop.fuzzy import Triangle, decimal
from islands.shop.job import Operation, changed
from islands.shop.shop import Shop, worked_out
from islands.shop.state import Begun, ShopState, contradictions, routes_begun


def remade(shop: Shop, **changes: Any) -> Shop:
    """As it is before any work has begun."""
    names = "jobs", "machines", "units", "setups", "downtime", "calendar", "operators", "tools"
    return Shop(**({name: getattr(shop, name) for name in names} | changes))


def in_state(shop: Shop, state: ShopState) -> Shop:
    """The shop, with this work begun."""
    now = as_number("now", state.now)
    begun = tuple(sorted((_dated(shop, e) for e in state.begun), key=lambda entry: entry.turn))
    for index, cause in contradictions(shop.jobs, begun, now):
        raise InputError(f"job {begun[index].job}, operation {begun[index].operation}: {cause}")
    for name in {entry.operator for entry in begun} - {""}:
        check_choice("operator of begun work", name, [person.name for person in shop.operators])
    today, routes = copy(shop), routes_begun(shop.jobs, begun, state.routes)
    today._set(state=ShopState(now, begun, state.earlier, routes))
    return today


def with_warnings(shop: Shop, added: Iterable[str], settled: Iterable[str] = ()) -> Shop:
    """`settled` are the endings of those that no longer hold."""
    kept, warned = (text for text in shop.warnings if not text.endswith(tuple(settled))), copy(shop)
    warned._set(warnings=tuple(dict.fromkeys([*kept, *added])))
    return warned


def with_spread(shop: Shop, low: float, high: float) -> Shop:
    """Each certain time of an operation or a setup becomes a triangle."""

    @cache
    def spread(time: Triangle) -> Triangle:
        if time.optimistic < time.pessimistic or time.likely >= NEVER:
            return time
        least, most = (float(decimal(time.likely) * decimal(factor)) for factor in (low, high))
        return Triangle(least, time.likely, most)

    def uncertain(operation: Operation) -> Operation:
        return replace(operation, times={m: spread(time) for m, time in operation.times.items()})

    wider = copy(shop)
    wider._set(
        jobs=tuple(changed(job, operations=map(uncertain, job.operations)) for job in shop.jobs),
        setups=tuple(replace(setup, time=spread(setup.time)) for setup in shop.setups),
    )
    return wider


def _dated(shop: Shop, entry: Begun) -> Begun:
    start, end = (
        worked_out(shop, entry.job, entry.start),
        worked_out(shop, entry.job, entry.end, True),
    )
    return replace(entry, start=start, end=end)
