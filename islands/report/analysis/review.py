"""A plan beside what happened: were its promises kept, and its estimates right?"""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import median
from typing import Any

import numpy as np

from islands.learning.times import quantile_of
from islands.report.analysis.answers import Row
from islands.result.data import ResultData, Solution
from islands.shop.model.job import Job
from islands.shop.model.moments import on_clock
from islands.shop.model.operator import Posts, time_of
from islands.shop.model.routes import ruled_out
from islands.shop.model.rules import ROUNDING
from islands.shop.model.shop import Shop
from islands.shop.state.begun import begun_loads, pausing_with, worked_until
from islands.shop.state.state import Begun, OperationKey
from islands.shop.time.availability import Availabilities

KEPT, BROKEN, OPEN = "kept", "broken", "open"


def review_of(result: ResultData, solution: Solution, later: Shop) -> dict[str, Any]:
    """`later` is the result's shop with the progress since. `Result.review` describes the keys."""
    orders, steps = [*_orders(result.shop, solution, later)], [*_steps(result.shop, later)]
    verdicts = [row["verdict"] for row in orders]
    return {
        "now": on_clock(later, later.state.now, is_end=True),
        **{verdict: verdicts.count(verdict) for verdict in (KEPT, BROKEN, OPEN)},
        "orders": orders,
        "steps": sorted(steps, key=lambda row: -abs(row["time"] - row["p50"])),
        "estimates": sorted(_estimates(steps), key=lambda row: -abs(row["time"] - row["p50"])),
    }


def _orders(planned: Shop, solution: Solution, later: Shop) -> Iterator[Row]:
    before, after = _ends(planned), _ends(later)
    for job in (job for job in planned.jobs if job.name not in before):
        promise, end = solution.promises[job.name], after.get(job.name)
        row: Row = {
            "job": job.name,
            "end": None if end is None else on_clock(later, float(end), is_end=True),
        }
        for prefix, date in (
            ("", promise),
            ("first_", planned._book.first_promises.get(job.name, promise)),
        ):
            is_past = (later.state.now if end is None else end) > date * (1 + ROUNDING) + 1e-6
            row[f"{prefix}promise"] = (
                on_clock(planned, date, is_end=True) if date < math.inf else None
            )
            row[f"{prefix}verdict"] = BROKEN if is_past else OPEN if end is None else KEPT
        yield row


def _ends(shop: Shop) -> dict[str, float]:
    """Of the jobs that are finished, but for steps that may never be needed."""
    begun: dict[str, dict[int, float | None]] = defaultdict(dict)
    for entry in shop.state.paused:
        begun[entry.job][entry.operation - 1] = None
    for entry in shop.state.begun:
        begun[entry.job][entry.operation - 1] = entry.end

    def is_finished(job: Job) -> bool:
        own, routes = begun[job.name], shop.state.routes
        left = set(range(len(job.operations))) - own.keys() - ruled_out(job, routes, own)
        steps = (job.operations[position] for position in left)
        is_unsure = (0 < (s.odds or 0) < 1 and (job.name, s.choice) not in routes for s in steps)
        return bool(own) and None not in own.values() and all(is_unsure)

    return {
        j.name: max(filter(None, begun[j.name].values()), default=0.0)
        for j in shop.jobs
        if is_finished(j)
    }


def _steps(planned: Shop, later: Shop) -> Iterator[Row]:
    """Those begun since the plan, which have ended or have already outlasted their P90."""
    jobs, loads = {job.name: job for job in later.jobs}, begun_loads(later)
    available, posts = Availabilities(later), Posts(later.operators)
    known = {_key(entry) for entry in (*planned.state.begun, *planned.state.paused)}
    worked: dict[OperationKey, float] = defaultdict(float)
    for entry in (*later.state.paused, *later.state.begun):
        step = jobs[entry.job].operations[entry.operation - 1]
        crew = pausing_with(posts, step, entry)
        end = later.state.now if entry.end is None else entry.end
        worked[_key(entry)] += worked_until(later, entry, crew, available.during(step), end)
    entries = [entry for entry in later.state.begun if _key(entry) not in known]
    steps = [jobs[entry.job].operations[entry.operation - 1] for entry in entries]
    times = [time_of(s, e.machine, e.operator) for s, e in zip(steps, entries, strict=True)]
    longest = {
        loads.get(_key(e)): time
        for time, e in sorted(zip(times, entries, strict=True), key=lambda pair: pair[0].expected)
    }
    for entry, step, own in zip(entries, steps, times, strict=True):
        triangle = longest[loads[_key(entry)]] if loads.get(_key(entry)) else own
        p50, p90 = (float(quantile_of(np.array(triangle), share)) for share in (0.5, 0.9))
        time = round(worked[_key(entry)], 6)
        is_within = time <= p90 * (1 + ROUNDING) + 1e-6
        if entry.end is not None or not is_within:
            yield {
                "job": entry.job,
                "step": jobs[entry.job]._steps[entry.operation - 1],
                "label": step.label,
                "machine": entry.machine,
                "p50": p50,
                "p90": p90,
                "time": time,
                "is_within": is_within,
                "is_running": entry.end is None,
            }


def _key(entry: Begun) -> OperationKey:
    return entry.job, entry.operation


def _estimates(steps: list[Row]) -> Iterator[Row]:
    """One kind of work on machines that are alike."""
    kinds = defaultdict(list)
    for row in steps:
        kinds[row["label"], row["machine"].partition(" #")[0]].append(row)
    for (label, machine), rows in kinds.items():
        ratios = [row["time"] / row["p50"] for row in rows if row["p50"]]
        yield {
            "label": label,
            "machine": machine,
            "steps": len(rows),
            "within": sum(row["is_within"] for row in rows),
            **{name: sum(row[name] for row in rows) for name in ("p50", "time")},
            "ratio": median(ratios) if ratios else None,
        }
