"""A shop's state, from today's clockings and the earlier run. What has happened is accepted."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain

from islands.formats.cells.moments import Moments
from islands.formats.cells.values import folded
from islands.formats.problems import Problems
from islands.formats.tables.progress.clockings import ACCEPTED, Clocking, Clockings
from islands.formats.tables.progress.pauses import Pauses
from islands.formats.tables.progress.status import PAUSED, RELEASED
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.model.copies import in_state
from islands.shop.model.crews import filled
from islands.shop.model.job import Job
from islands.shop.model.moments import on_clock
from islands.shop.model.operation import is_optional
from islands.shop.model.operator import Posts, operators_of, skills_of
from islands.shop.model.routing import ancestors
from islands.shop.model.shop import Shop
from islands.shop.model.stock import lead_times
from islands.shop.state.book import OrderBook
from islands.shop.state.findings import with_earlier_findings, with_findings
from islands.shop.state.happened import allowing, carried_over
from islands.shop.state.scrap import with_scrap
from islands.shop.state.state import (
    Begun,
    Done,
    OperationKey,
    ShopState,
    contradictions,
    oddities,
    routes_begun,
)
from islands.shop.time.dates import Dated, as_datetime
from islands.shop.time.fuzzy import as_triangle
from islands.shop.time.units import in_unit

_OVERRUN = 3  # Times its longest, for which an operation can believably go on.
_QUIET_WEEK = 0.3  # The share of a working week for which a shop can believably log nothing.


def read_progress(
    shop: Shop,
    tables: Sequence[Table],
    now: float | None,
    earlier: Shop | None,
    moments: Moments,
    problems: Problems,
    has_newer_orders: bool = False,
) -> Shop:
    """Without `now`, it is the latest time that is known.

    An exported workbook has several tables, and its real times may be filled in on any.
    """
    log, jobs = (
        Clockings(shop, now, moments, problems, has_newer_orders),
        {job.name: job for job in shop.jobs},
    )
    for table in tables:
        log.read(table)
    shop = with_findings(shop, dict.fromkeys(log.not_needed, False))
    shop = with_earlier_findings(shop, earlier) if earlier else shop
    known = [carried_over(source, shop) for source in (earlier, shop) if source]
    if now is None:
        logged = [each for clockings in log.of.values() for each in clockings if each.has_times]
        now = _latest(shop, logged, max(state.now for state in known), problems)
    by_operation = dict(log.of)
    for state in known:
        for key, remembered in _remembered(state, now, jobs).items():
            if not any(each.is_remembered for each in by_operation.get(key, ())):
                by_operation[key] = [
                    *_still_true(key, remembered, log, problems),
                    *log.of.get(key, ()),
                ]
    for key in (key for key in log.shown_paused if not by_operation.get(key)):
        problems.warn(
            log.shown_paused[key], "was paused, and is planned in full; give its run as warm_start"
        )
    for key in log.blocked & by_operation.keys():
        by_operation[key] = [each._replace(status=PAUSED) for each in by_operation[key]]
    shop = allowing(shop, [each.entry for clockings in by_operation.values() for each in clockings])
    if any(each.entry.scrap for clockings in by_operation.values() for each in clockings):
        settled = chain(*_settled(shop, by_operation, now, Problems()))
        shop = with_scrap(shop, (each.entry for each in settled))
    begun, paused = _settled(shop, by_operation, now, problems)
    begun = _with_whole_crews(shop, begun, problems)
    places, entries = [c.place for c in (*begun, *paused)], [c.entry for c in (*begun, *paused)]
    routes = {key: route for state in known for key, route in state.routes.items()}
    state = ShopState(
        now, tuple(entries[: len(begun)]), routes=routes, paused=tuple(entries[len(begun) :])
    )
    dates = [each.date for each in known if each.now == now]
    dates += [as_datetime(now.date)] if isinstance(now, Dated) else []
    if shop.calendar and lead_times(shop.stock) and dates:
        state = replace(state, date=dates[-1])
    for index, cause in contradictions(shop.jobs, state.begun, state.paused, now):
        problems.add(places[index], cause)
    problems.raise_any()
    taken = routes_begun(shop.jobs, entries, routes)
    for index, cause in oddities(shop.jobs, shop.machines, state.begun, taken):
        problems.warn(places[index], f"{cause}; {ACCEPTED}")
    return in_state(shop, state)


def with_finished_orders(
    shop: Shop, tables: Sequence[Table], earlier: Shop, moments: Moments
) -> Shop:
    """The earlier run's orders that today's shop lacks because they have ended, with their work."""
    names, part = {job.name for job in shop.jobs}, copy(shop)
    gone = [job for job in earlier.jobs if job.name not in names]
    part._set(jobs=tuple(gone), state=ShopState(), _book=OrderBook())
    begun: Sequence[Begun] = ()
    with suppress(InputError):  # They are only shown, so no fault in them may stop a plan.
        begun = (
            read_progress(part, tables, shop.state.now, earlier, moments, Problems()).state.begun
            if gone
            else ()
        )
    finished = {}
    for job in gone:
        ends = {e.operation - 1: e for e in begun if e.job == job.name and e.end is not None}
        passed = ends.keys() | ancestors(job._predecessors, ends)
        is_done = all(p in passed or is_optional(step) for p, step in enumerate(job.operations))
        if (ends and is_done) or folded(job.name) in shop._book.closed:
            finished[job.name] = tuple(
                Done(
                    job._steps[p],
                    job.operations[p].label,
                    e.machine,
                    e.operator,
                    float(e.start),
                    float(e.end or 0),
                )
                for p, e in ends.items()
            )
    return in_state(shop, replace(shop.state, finished=finished)) if finished else shop


def _with_whole_crews(shop: Shop, begun: list[Clocking], problems: Problems) -> list[Clocking]:
    """Running work holds a crew, even if only some of it has clocked on."""
    jobs, posts, skills = (
        {j.name: j for j in shop.jobs},
        Posts(shop.operators),
        skills_of(shop.operators),
    )
    busy = {name for each in begun if each.entry.end is None for name in each.entry.people}

    def whole(clocking: Clocking) -> Clocking:
        entry = clocking.entry
        step = jobs[entry.job].operations[entry.operation - 1]
        if entry.end is not None or not 0 < len(entry.people) < step.crew:
            return clocking
        able = sorted(
            filter(None, operators_of(step, entry.machine, skills)), key=busy.__contains__
        )
        crew = filled(step, *([*map(posts.member, names)] for names in (entry.people, able)))
        busy.update(names := [member.name for member in crew] or entry.people)
        problems.warn(
            clocking.place,
            f"names {len(entry.people)} of a crew of {step.crew}, so {' + '.join(names)} is "
            "assumed; write them all in that form",
        )
        return clocking._replace(entry=replace(entry, crewmates=tuple(names[1:])))

    return [*map(whole, begun)]


def _settled(
    shop: Shop, by_operation: dict[OperationKey, list[Clocking]], now: float, problems: Problems
) -> tuple[list[Clocking], list[Clocking]]:
    pauses, jobs = Pauses(shop, now, problems), {job.name: job for job in shop.jobs}
    begun, paused = [], []
    for (name, number), clockings in by_operation.items():
        if clockings:
            with problems.at(clockings[-1].place):
                last, before = pauses.settle(jobs[name].operations[number - 1], clockings)
                begun += [last] if last else []
                paused += before
    return begun, paused


def _remembered(
    state: ShopState, now: float, jobs: dict[str, Job]
) -> dict[OperationKey, list[Clocking]]:
    found: dict[OperationKey, list[Clocking]] = {}
    for status, entries in ((PAUSED, state.paused), (RELEASED, state.begun)):
        for entry in entries:
            if entry.remaining and entry.end is None:
                left = [max(0.0, time - (now - state.now)) for time in entry.remaining]
                entry = replace(entry, remaining=as_triangle([round(time, 6) for time in left]))
            step = jobs[entry.job]._steps[entry.operation - 1]
            place = f"the earlier run, job {entry.job}, operation {step}"
            clocking = Clocking(entry, place, status, is_remembered=True)
            found.setdefault((entry.job, entry.operation), []).append(clocking)
    return found


def _still_true(
    key: OperationKey, remembered: Iterable[Clocking], log: Clockings, problems: Problems
) -> Iterator[Clocking]:
    """What was known to have begun, where today's rows say nothing else."""
    today = [each.entry for each in log.of.get(key, ()) if each.has_times]
    for clocking in remembered:
        entry = clocking.entry
        if (key, entry.start) in log.cancelled:
            continue
        if clocking.status == PAUSED:
            if all(other.start >= entry.turn[1] and other.start != entry.start for other in today):
                yield clocking
        elif key not in log.of and not (key in log.not_begun and entry.end is None):
            if key in log.not_begun:
                problems.note(log.not_begun[key], "stays finished, as in the earlier run")
            yield clocking


def _latest(shop: Shop, clockings: Sequence[Clocking], known: float, problems: Problems) -> float:
    """The latest time. A row that lies far beyond the others is more likely a slip or a plan."""
    if not clockings or (now := max(_last_time(each.entry) for each in clockings)) <= known:
        return float(known)
    last = max(clockings, key=lambda each: _last_time(each.entry))
    moment = on_clock(shop, now, is_end=True)
    shown = f"{moment:%Y-%m-%d %H:%M}" if isinstance(moment, datetime) else f"{moment:g}"
    is_to_come = isinstance(now, Dated) and as_datetime(now.date) > datetime.now() + timedelta(
        days=1
    )
    if is_to_come or _stands_apart(shop, clockings, known):
        cause = "is still to come" if is_to_come else "is long after all that is known before it"
        problems.warn(
            last.place,
            f"sets now to {shown}, which {cause}; correct the row, or give now= yourself",
        )
    else:
        problems.note(last.place, f"sets now to {shown}, as the latest time that is logged")
    return float(now)


def _last_time(entry: Begun) -> float:
    return entry.start if entry.end is None else entry.end


def _stands_apart(shop: Shop, clockings: Sequence[Clocking], known: float) -> bool:
    """Whether the last few rows follow a long time in which nothing can have gone on."""
    jobs, spans = (
        {job.name: job for job in shop.jobs},
        [(known, known)] * bool(known or shop.calendar),
    )
    for entry in (clocking.entry for clocking in clockings):
        times = jobs[entry.job].operations[entry.operation - 1].times.values()
        longest, last = _OVERRUN * max(time.pessimistic for time in times), _last_time(entry)
        spans += [(entry.start, min(last, entry.start + longest)), (last, last)]
    spans.sort()
    reached = spans[0][1]
    week = in_unit(shop.calendar._hours.weekly, shop.units.time) if shop.calendar else math.nan
    for index, (begin, end) in enumerate(spans):
        quiet = _QUIET_WEEK * week if shop.calendar else 2 * reached
        if begin - reached > quiet and begin > known and len(spans) - index <= max(6, index):
            return True
        reached = max(reached, end)
    return False
