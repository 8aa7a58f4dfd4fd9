"""Copies of a shop that differ from it in one respect."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from functools import cache
from typing import Any

from islands.shop.errors import NEVER, InputError, as_number, check_choice
from islands.shop.model.job import Job, changed, is_chain, may_be_skipped
from islands.shop.model.lot import Lot
from islands.shop.model.operation import Operation, as_pair, only_on
from islands.shop.model.pieces import as_expected, lot_of, with_stock_share
from islands.shop.model.routes import odds_now
from islands.shop.model.routing import ancestors
from islands.shop.model.shop import Shop, worked_out
from islands.shop.state.book import OrderBook
from islands.shop.state.state import (
    Begun,
    Foreseen,
    OperationKey,
    ShopState,
    begun_positions,
    contradictions,
    routes_begun,
)
from islands.shop.time.fuzzy import Triangle, decimal


def remade(shop: Shop, **changes: Any) -> Shop:
    """As it is before any work has begun."""
    names = "jobs", "machines", "units", "setups", "downtime", "calendar", "operators", "tools"
    fields = {name: getattr(shop, name) for name in (*names, "stock")}
    return with_book(Shop(**fields | changes), shop._book)


def with_book(shop: Shop, book: OrderBook) -> Shop:
    known = copy(shop)
    known._set(_book=book)
    return known


def in_state(shop: Shop, state: ShopState) -> Shop:
    """The shop, with this work begun."""
    now = as_number("now", state.now)
    begun, paused = (
        tuple(sorted((_dated(shop, entry) for entry in entries), key=lambda entry: entry.turn))
        for entries in (state.begun, state.paused)
    )
    every = (*begun, *paused)
    for index, cause in contradictions(shop.jobs, begun, paused, now):
        raise InputError(f"job {every[index].job}, operation {every[index].operation}: {cause}")
    for name in {name for entry in every for name in entry.people}:
        check_choice("operator of begun work", name, [person.name for person in shop.operators])
    orders = {name: _in_working_time(shop, was) for name, was in state.orders.items()}
    today, routes = copy(shop), routes_begun(shop.jobs, every, state.routes)
    today._set(
        state=replace(state, now=now, begun=begun, routes=routes, paused=paused, orders=orders)
    )
    return today


def with_what_is_left(shop: Shop) -> Shop:
    """The shop as it is to be planned.

    Work that was paused takes only the time that is left of it, and stays on its machine. No work
    goes to a machine whose loads it is too large for. Work that may not be needed takes its times,
    its price, its needs and its yields times its odds.
    """
    shop = _with_odds_now(_with_expected_pieces(shop))
    room = {machine.name: machine.batch_size for machine in shop.machines if machine.batch_size}
    if not (shop.state.paused or room):
        return shop
    last = {(entry.job, entry.operation): entry for entry in shop.state.paused}
    resumed = {(entry.job, entry.operation): entry.machine for entry in shop.state.begun}

    def left_of(operation: Operation, key: OperationKey) -> Operation:
        if key in last:
            operation = replace(
                operation, earliest_start=0, fixed_start=None, max_wait=None, needs={}
            )
        elif key not in resumed:
            size = operation.size
            fits = {
                k: t for k, t in operation.times.items() if size <= room.get(as_pair(k)[0], size)
            }
            if 0 < len(fits) < len(operation.times):
                return only_on(operation, fits)
        if key not in last or (left := last[key].remaining) is None:
            return operation
        keys = [k for k in operation.times if as_pair(k)[0] == resumed.get(key, last[key].machine)]
        lots = {k: _rest_of(lot_of(operation, k), operation.times[k], left) for k in keys}
        return replace(only_on(operation, dict.fromkeys(keys, left)), _lots=lots)

    def shortened(job: Job) -> Job:
        steps = enumerate(job.operations, 1)
        return changed(job, operations=[left_of(step, (job.name, n)) for n, step in steps])

    names, rest = {name for name, _ in last}, copy(shop)
    rest._set(jobs=tuple(shortened(job) if room or job.name in names else job for job in shop.jobs))
    return rest


def _rest_of(lot: Lot, whole: Triangle, left: Triangle) -> Lot:
    """The pieces that so much time is for. The setup was made first."""
    work = lot.work_on(whole, lot.pieces).expected
    setup = max(0.0, round(left.expected - work, 6))
    share = min(1.0, left.expected / work) if work else 1.0
    return lot._replace(pieces=share * lot.pieces, setup=Triangle(setup, setup, setup))


def _with_expected_pieces(shop: Shop) -> Shop:
    """A step that has begun had a piece that needs it. One that later work has passed had none."""
    if not any(job._by_piece for job in shop.jobs):
        return shop
    begun = begun_positions((*shop.state.begun, *shop.state.paused))

    def planned(job: Job) -> Job:
        steps, passed = list(job.operations), ancestors(job._predecessors, begun[job.name])
        for position in job._by_piece:
            step = steps[position]
            if position in begun[job.name]:
                mean = as_expected(replace(step, odds=1, choice="", route=""))
                own: dict[str, Any] = {n: getattr(step, n) for n in ("odds", "choice", "route")}
                steps[position] = replace(mean, piece_odds=None, **own)
            elif position not in passed:
                steps[position] = as_expected(step)
            elif step.choice:  # Its route goes on without it.
                none = replace(step, _lots=dict.fromkeys(step.times, Lot(0)))
                steps[position] = replace(as_expected(none), piece_odds=None)
            else:
                steps[position] = replace(step, odds=0)
        return changed(job, operations=steps)

    rest = copy(shop)
    rest._set(jobs=tuple(planned(job) if job._by_piece else job for job in shop.jobs))
    return rest


def planned_odds(shop: Shop) -> dict[OperationKey, float]:
    """Of the operations that may or may not be needed."""
    jobs = (job for job in _with_odds_now(shop).jobs if job._findings)
    return {
        (job.name, n): step.odds
        for job in jobs
        for n, step in enumerate(job.operations, 1)
        if step.odds
    }


def _with_odds_now(shop: Shop) -> Shop:
    if not any(job._findings for job in shop.jobs):
        return shop
    begun = begun_positions((*shop.state.begun, *shop.state.paused))

    @cache
    def share(odds: float, *amounts: float) -> list[float]:
        return [
            float(decimal(odds) * decimal(amount)) if amount < NEVER else amount
            for amount in amounts
        ]

    known: dict[tuple[int, float | None], Operation] = {}  # Copies of an order share their steps.

    def planned(step: Operation, odds: float | None) -> Operation:
        if (key := (id(step), odds)) not in known:
            known[key] = with_share(step, odds)
        return known[key]

    def with_share(step: Operation, odds: float | None) -> Operation:
        if odds is None or odds in (0, 1):
            return replace(step, odds=0.0 if odds == 0 else None, choice="", route="")
        times = {key: Triangle(*share(odds, *time)) for key, time in step.times.items()}
        cost = {key: share(odds, price)[0] for key, price in step.cost.items()}
        lots = {
            k: v._replace(setup=Triangle(*share(odds, *v.setup))) for k, v in step._lots.items()
        }
        return with_stock_share(replace(step, odds=odds, times=times, cost=cost, _lots=lots), odds)

    def as_planned(job: Job) -> Job:
        odds = odds_now(job, shop.state.routes, begun[job.name]) | dict.fromkeys(
            begun[job.name] & may_be_skipped(job)
        )
        steps = [
            planned(s, odds[p]) if s.odds is not None else s for p, s in enumerate(job.operations)
        ]
        after = (tuple(job._steps[other] for other in others) for others in job._predecessors)
        return changed(
            job,
            operations=steps
            if is_chain(job)
            else [
                s if s.after == a else replace(s, after=a)
                for s, a in zip(steps, after, strict=True)
            ],
        )

    rest = copy(shop)
    rest._set(jobs=tuple(as_planned(job) if job._findings else job for job in shop.jobs))
    return rest


def with_warnings(shop: Shop, added: Iterable[str], settled: Iterable[str] = ()) -> Shop:
    """`settled` are the endings of those that no longer hold."""
    kept, warned = (text for text in shop.warnings if not text.endswith(tuple(settled))), copy(shop)
    warned._set(warnings=tuple(dict.fromkeys([*kept, *added])))
    return warned


def with_name(shop: Shop, name: str) -> Shop:
    named = copy(shop)
    named._set(_name=name)
    return named


def with_reading(shop: Shop, reading: Mapping[str, Any]) -> Shop:
    read = copy(shop)
    read._set(_reading=reading)
    return read


def with_spread(shop: Shop, low: float, high: float) -> Shop:
    """Each certain time of an operation or a setup becomes a triangle."""

    @cache
    def spread(time: Triangle) -> Triangle:
        if time.optimistic < time.pessimistic or time.likely >= NEVER:
            return time
        least, most = (float(decimal(time.likely) * decimal(factor)) for factor in (low, high))
        return Triangle(least, time.likely, most)

    def uncertain(operation: Operation) -> Operation:
        times = {key: spread(time) for key, time in operation.times.items()}
        lots = {
            key: lot._replace(setup=spread(lot.setup))
            if times[key] != operation.times[key]
            else lot
            for key, lot in operation._lots.items()
        }
        return replace(operation, times=times, _lots=lots)

    def widened(job: Job) -> Job:
        return changed(job, operations=map(uncertain, job.operations))

    known = {name: widened(job) for name, job in shop._book.as_ordered.items()}
    wider = with_book(shop, replace(shop._book, as_ordered=known))
    wider._set(
        jobs=tuple(map(widened, shop.jobs)),
        setups=tuple(replace(setup, time=spread(setup.time)) for setup in shop.setups),
    )
    return wider


def _dated(shop: Shop, entry: Begun) -> Begun:
    start, end = (
        worked_out(shop, entry.job, entry.start),
        worked_out(shop, entry.job, entry.end, True),
    )
    return replace(entry, start=start, end=end)


def _in_working_time(shop: Shop, was: Foreseen) -> Foreseen:
    end, promise, due = (worked_out(shop, "baseline", time, True) for time in was[:3])
    return was._replace(end=end, promise=promise, due=due)
