"""How long begun work has been worked on, beside what the shop's working time shows."""

from datetime import datetime

from islands.shop.model.operation import Operation, attended_for
from islands.shop.model.operator import Crew, Posts, time_of
from islands.shop.model.shop import Shop
from islands.shop.state.state import Begun, OperationKey
from islands.shop.time.availability import Availabilities
from islands.shop.time.dates import Dated, as_datetime
from islands.shop.time.fuzzy import decimal
from islands.shop.time.hours import Hours
from islands.shop.time.units import in_unit


def pausing_with(posts: Posts, operation: Operation, entry: Begun) -> Crew:
    """Those without whom it pauses. Work that runs on alone is taken to have been loaded."""
    stays = (
        attended_for(operation, entry.machine, entry.operator)
        >= time_of(operation, entry.machine, entry.operator).expected
    )
    return posts.crew(operation, entry.machine, *entry.people) if stays else ()


def worked_until(
    shop: Shop, entry: Begun, crew: Crew, available: Availabilities, end: float
) -> float:
    """From the entry's start, less pauses. `available` is as it is `during` its step."""
    if entry.worked is not None and end == entry.end:
        return entry.worked
    hours = available.together(entry.machine, crew)
    first, last = decimal(entry.start), decimal(end)
    return float(last - first - hours.paused_between(first, last)) + uncounted_work(
        shop, entry, crew
    )


def uncounted_work(shop: Shop, entry: Begun, crew: Crew) -> float:
    """Overtime at either end of the work, and what was done before the plan's start."""
    if not (calendar := shop.calendar):
        return 0.0
    hours = calendar._together(entry.machine, *(crew[0] if crew else ()))
    zero = calendar._zero
    start, end = (
        calendar._local.seconds(as_datetime(time.date, is_end=is_end))
        if isinstance(time, Dated)
        else None
        for time, is_end in ((entry.start, False), (entry.end, True))
    )
    seconds = 0.0
    if start is not None and start < zero:
        seconds = hours.worked(zero if end is None else min(zero, end)) - hours.worked(start)
    # A day without a time says nothing of overtime.
    early, late = (
        isinstance(t, Dated) and isinstance(t.date, datetime) for t in (entry.start, entry.end)
    )
    if start is not None and end is not None and hours.worked(start) == hours.worked(end):
        return in_unit((end - start) * (early and late), shop.units.time)
    if start is not None and early and (end is not None or shop.state.now > entry.start):
        seconds += _opens(hours, start) - start
    if end is not None and late:
        seconds += max(0.0, end - 1 - hours.moment(hours.worked(end) - 1))
    return in_unit(seconds, shop.units.time)


def _opens(hours: Hours, moment: float) -> float:
    """The first moment from this one on at which there is a shift, or this one if none comes."""
    worked = hours.worked(moment)
    return hours.moment(worked) if hours.weekly or worked < hours.worked(hours.regular) else moment


def begun_loads(shop: Shop) -> dict[OperationKey, int]:
    """Work that began together on a machine with a batch size is one load. They count from 1."""
    takes_loads, numbers = (
        {m.name for m in shop.machines if m.batch_size},
        dict[tuple[str, float], int](),
    )
    return {
        (e.job, e.operation): numbers.setdefault((e.machine, e.start), len(numbers) + 1)
        for e in shop.state.begun
        if e.machine in takes_loads
    }
