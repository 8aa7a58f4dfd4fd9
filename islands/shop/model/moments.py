"""A shop's working times as the dates that people see."""

import math
from datetime import date, datetime

from islands.shop.model.job import Job
from islands.shop.model.operation import (
    not_before,
)
from islands.shop.model.shop import (
    Shop,
)
from islands.shop.time.dates import Dated, as_datetime
from islands.shop.time.units import SECONDS


def on_clock(shop: Shop, time: float, *, is_end: bool = False) -> float | datetime:
    """A working time as users want to see it: a date and time, if the shop has a calendar."""
    if not shop.calendar:
        return time
    if isinstance(time, Dated):
        return as_datetime(time.date, is_end=is_end)
    return shop.calendar.moment(time * SECONDS[shop.units.time], is_end=is_end)


def held_until(shop: Shop, job: Job) -> float:
    """Between two shifts, work of no length closes the first, unless it is held until then."""
    return (
        math.inf
        if job.after or any(o.wait_after or not_before(o) for o in job.operations)
        else max(job.release, shop.state.now)
    )


def shift_ends(shop: Shop, job: Job, start: float, end: float) -> tuple[bool, bool]:
    """For the start and the end of some of the job's work: `is_end` for `on_clock`."""
    return (False, True) if end > start else (end > held_until(shop, job),) * 2


def as_given(shop: Shop, time: float, *, is_end: bool = True) -> float | date:
    """The same, except that a day which was given without a time stays so."""
    return time.date if isinstance(time, Dated) else on_clock(shop, time, is_end=is_end)


def unambiguous(shop: Shop, moment: date) -> date:
    """For a file that is read again. When the clocks go back, the hour that repeats gets a zone."""
    zone = shop.calendar._local.zone if shop.calendar else None
    if isinstance(moment, datetime):
        local = moment.replace(tzinfo=zone)
        return (
            local
            if local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
            else moment
        )
    return moment
