"""What an earlier plan said of each operation and order, in the terms of today's shop."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from functools import partial

from islands.report.analysis.arrays import ResultArrays
from islands.result.data import Solution
from islands.runs.earlier import Earlier, Schedule, starts_in
from islands.runs.result import Result
from islands.shop.model.copies import in_state, with_book
from islands.shop.model.job import Job
from islands.shop.model.machine import is_unlimited
from islands.shop.model.moments import as_given
from islands.shop.model.shop import Shop, worked_out
from islands.shop.replay.replay import Timetable
from islands.shop.state.arrivals import MOST_KNOWN, complete_since, days_of, when_ordered
from islands.shop.state.book import OrderBook
from islands.shop.state.identity import same_machines, same_operations
from islands.shop.state.state import Foreseen, OperationKey, Slot
from islands.shop.time.dates import Dated, is_never
from islands.shop.time.units import SECONDS


def with_baseline(today: Shop, earlier: Earlier, id: int) -> Shop:
    schedule, orders = earlier.schedules[id - 1], {}
    if run := earlier.run:
        table = run.timetable(solution := run.solutions[id - 1])
        schedule = schedule._replace(starts=starts_in(table))
        orders = _orders(run, solution, table, today)
        today = with_book(today, _book(run.shop, orders, today))
    slots = _slots(earlier.shop, schedule, today)
    return in_state(today, replace(today.state, earlier=slots, orders=orders))


def on_routes(shop: Shop) -> Iterator[OperationKey]:
    """A schedule without one of these skips it. Any other that it lacks is new work."""
    for job in shop.jobs:
        yield from ((job.name, n) for n, step in enumerate(job.operations, 1) if step.route)


def _slots(earlier: Shop, schedule: Schedule, today: Shop) -> dict[OperationKey, Slot]:
    """Of the operations that are still there. Those that have gone leave no gap."""
    same, names = same_operations(earlier, today), same_machines(earlier, today)
    # So it stays for what was skipped.
    slots = {same[key]: Slot("", None) for key in on_routes(earlier) if key in same}
    last: dict[str, OperationKey] = {}
    nobody = "" if schedule.values else None  # Only a run's schedule is sure to name its people.
    for j, position, k, p in schedule.entries.tolist():
        if key := same.get(was := (earlier.jobs[j].name, position + 1)):
            start = schedule.starts.get(was)
            slots[key] = Slot(
                names[k],
                last.get(names[k]),
                earlier.operators[p].name if p >= 0 else nobody,
                None if start is None else float(_carried(earlier, today, start, False)),
            )
            if not is_unlimited(earlier.machines[k]):
                last[names[k]] = key
    return slots


def _orders(run: Result, solution: Solution, table: Timetable, today: Shop) -> dict[str, Foreseen]:
    promises = solution.promises or ResultArrays(run).of(solution).solution.promises
    ends, unfinished = defaultdict[str, float](float), set()
    for task in table.tasks:
        ends[task.job] = max(ends[task.job], task.planned_end)
        unfinished |= {task.job} if task.status != "finished" else set()
    return {
        job.name: Foreseen(
            end=_carried(run.shop, today, ends[job.name], True),
            promise=_carried(run.shop, today, promises[job.name], True),
            due=None if job.due is None else _carried(run.shop, today, job.due, True),
            weight=job.weight,
            on_time=solution.on_time.get(job.name, 1.0),
            is_finished=job.name not in unfinished,
        )
        for job in run.shop.jobs
    }


def _book(earlier: Shop, orders: Mapping[str, Foreseen], today: Shop) -> OrderBook:
    """An order that the earlier run lacked has come today, unless it says when."""
    was, own, days = earlier._book, today._book, days_of(today)
    carried, now = partial(_carried, earlier, today), _carried(today, today, today.state.now, False)
    came = {name: carried(time, False) for name, time in when_ordered(earlier).items()}
    came = {job.name: now for job in today.jobs if job.name not in orders} | came | dict(own.came)
    if (since := complete_since(earlier)) is None:
        since = days_of(earlier).morning(days_of(earlier).day_of(earlier.state.now) + 1)
    begins = carried(since, False), complete_since(today)

    jobs = {job.name: job for job in today.jobs}
    known = {job.name: job for job in earlier.jobs if _differs(job, jobs.get(job.name))}
    known = {**was.as_ordered, **known, **was.as_ordered} if earlier.units == today.units else {}
    promises = {name: each.promise for name, each in orders.items() if each.promise < math.inf}
    promises |= {name: carried(time, True) for name, time in was.first_promises.items()}
    return OrderBook(
        came,
        min((time for time in begins if time is not None), key=days.day_of),
        dict([*(dict(own.as_ordered) | known).items()][-MOST_KNOWN:]),
        own.found,
        {name: time for name, time in promises.items() if name in jobs},
    )


def _differs(earlier: Job, today: Job | None) -> bool:
    """By what has been done or found. An order whose dates have been changed has not."""
    odds = [[step.odds for step in job.operations] for job in (earlier, today) if job]
    return len(odds) < 2 or odds[0] != odds[1]


def _carried(earlier: Shop, today: Shop, time: float, is_end: bool) -> float:
    """The same moment in today's working time, which may have another start, unit or shifts."""
    if is_never(time):
        return float(time)
    if earlier.calendar and today.calendar:
        moment = as_given(earlier, time, is_end=is_end)
        assert isinstance(moment, date)
        dated: float = worked_out(today, "warm_start", Dated(math.nan, moment), is_end)
        return dated
    was, now = earlier.units.time, today.units.time
    return float(time) * SECONDS[was] / SECONDS[now] if was and now and was != now else float(time)
