"""The dates that new orders can be promised for, and whose promise each would break."""

import math
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from islands.report.text.words import duration, moment, some_of
from islands.result.data import ResultData, Solution
from islands.shop.model.job import Job
from islands.shop.model.moments import on_clock
from islands.shop.model.shop import Shop
from islands.shop.time.units import SECONDS, in_unit

QUOTE = "quote"  # As a run's search.
NO_SOONER = "No sooner date was found, even at the cost of other promises."
_MOST_NAMED = 4


def new_jobs(shop: Shop) -> list[Job]:
    return [job for job in shop.jobs if job.name not in shop.state.orders]


def limits_of(shop: Shop) -> dict[str, float]:
    """For each order that the earlier plan had, the latest promise that breaks nothing."""
    rounding = 1 / SECONDS[shop.units.time] if shop.calendar else 0.0  # Dates have whole seconds.
    return {
        job.name: max(
            job.due or 0, was.promise + rounding if job.promised is None else job.promised
        )
        for job in shop.jobs
        if (was := shop.state.orders.get(job.name)) and not was.is_finished
    }


def broken_by(solution: Solution, limits: dict[str, float]) -> list[str]:
    return [name for name, limit in limits.items() if solution.promises[name] > limit * (1 + 1e-9)]


def quote_rows(result: ResultData) -> list[dict[str, Any]]:
    """`islands.Result.quotes` describes the keys."""
    shop, limits = result.shop, limits_of(result.shop)
    return [
        {
            "schedule": solution.id,
            "job": job.name,
            "promise": on_clock(shop, time, is_end=True) if time < math.inf else None,
            "breaks": broken_by(solution, limits),
            "breaks_by": [
                _slip(shop, limits[n], solution.promises[n]) for n in broken_by(solution, limits)
            ],
            "is_recommended": solution is result.recommended,
        }
        for solution in (result.solutions if shop.state.orders else ())
        for job in new_jobs(shop)
        for time in [solution.promises[job.name]]
    ]


def _slip(shop: Shop, limit: float, promise: float) -> float:
    """By the clock."""
    if not shop.calendar or promise == math.inf:
        return promise - limit
    earlier, later = (on_clock(shop, time, is_end=True) for time in (limit, promise))
    assert isinstance(earlier, datetime) and isinstance(later, datetime)
    return max(
        in_unit(shop.calendar._local.between(earlier, later), shop.units.time), promise - limit
    )


def slips_in(row: dict[str, Any], shop: Shop) -> list[str]:
    pairs = zip(row["breaks"], row["breaks_by"], strict=True)
    return [f"{name} by {duration(slip, shop)}" for name, slip in pairs]


def summary_of_quotes(result: ResultData) -> Iterator[str]:
    rows = quote_rows(result)
    for solution in sorted(result.solutions, key=lambda each: each is not result.recommended):
        own = [row for row in rows if row["schedule"] == solution.id]
        dates = ", ".join(f"{r['job']} {moment(r['promise'] or math.inf)}" for r in own)
        breaks = some_of(slips_in(own[0], result.shop), _MOST_NAMED)
        price = f"breaks the promise of {breaks}" if breaks else "breaks no other promise"
        lead = "Can be promised" if solution is result.recommended else "  sooner"
        yield f"{lead}: {dates} (schedule {solution.id}; {price})."
    if len(result.solutions) == 1:
        yield NO_SOONER
