"""Times that are too long to plan. They are mistakes of typing or of units."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta

from islands.shop.errors import NEVER, InputError
from islands.shop.model.conflicts import Conflict, place_of, steps_to_do
from islands.shop.model.machine import MOST_FAILURES
from islands.shop.model.operation import Operation, as_pair
from islands.shop.model.shop import Shop
from islands.shop.model.stock import lead_times
from islands.shop.time.calendar import Calendar
from islands.shop.time.fuzzy import as_triangle
from islands.shop.time.hours import LONGEST_CALENDAR
from islands.shop.time.units import SECONDS, working_time

TOO_LATE = "over a century after the start; check the dates and the units"


def horizon_of(calendar: Calendar | None, unit: str) -> float:
    """The working time by which a plan must end. Without dates, a long time costs nothing."""
    if not (calendar and unit):
        return math.inf
    length = min(timedelta(seconds=LONGEST_CALENDAR), datetime(9999, 1, 1) - calendar.start)
    return working_time(calendar, unit, calendar.start + length)


def check_within(what: str, time: float, horizon: float) -> None:
    if time > horizon:
        raise InputError(f"{what} is {TOO_LATE}")


def beyond_limits(shop: Shop) -> Iterator[Conflict]:
    """This is for new plans only, so that a stored run always opens."""
    horizon = horizon_of(shop.calendar, shop.units.time)
    mtbf = {machine.name: machine.mtbf for machine in shop.machines if machine.mtbf}
    if horizon == math.inf and not mtbf:
        return
    century = LONGEST_CALENDAR / SECONDS[shop.units.time] if shop.calendar else math.inf
    for job, number, step in steps_to_do(shop):
        causes = [*_too_late(step, horizon, century), *_too_many_failures(step, mtbf)]
        for cause in causes[:1]:
            yield Conflict(((job.name, number),), f"{place_of(job, number)}: {cause}")
    for entry in (*shop.state.begun, *shop.state.paused):
        if entry.remaining and entry.remaining.pessimistic > horizon:
            job = next(job for job in shop.jobs if job.name == entry.job)
            yield Conflict((), f"{place_of(job, entry.operation)}: it would end {TOO_LATE}")
    others = {f"job {job.name}: its release is": job.release for job in shop.jobs}
    others |= {
        f"machine {machine.name}: a repair would end": as_triangle(machine.repair_time).pessimistic
        for machine in shop.machines
    }
    others |= {f"item {each.item}: a delivery is": each.available for each in shop.stock}
    for item in (item for item, lead in lead_times(shop.stock).items() if lead > century):
        yield Conflict((), f"item {item}: its lead time ends {TOO_LATE}")
    others["now is"] = shop.state.now
    yield from (Conflict((), f"{what} {TOO_LATE}") for what, at in others.items() if at > horizon)


def _too_late(step: Operation, horizon: float, century: float) -> Iterator[str]:
    if horizon < min(time.pessimistic for time in step.times.values()) < NEVER:
        yield f"it would end {TOO_LATE}"
    if step.wait_after > century:
        yield f"the wait after it would end {TOO_LATE}"
    for name, time in (("earliest", step.earliest_start), ("fixed", step.fixed_start or 0.0)):
        if time > horizon:
            yield f"its {name} start is {TOO_LATE}"


def _too_many_failures(step: Operation, mtbf: dict[str, float]) -> Iterator[str]:
    for key, time in step.times.items() if mtbf else ():
        between = mtbf.get(machine := as_pair(key)[0], math.inf)
        if MOST_FAILURES * between < time.pessimistic < NEVER:
            yield (
                f"with an mtbf of {between:g}, {machine} would fail "
                f"{time.pessimistic / between:,.0f} times during it; expected at most "
                f"{MOST_FAILURES}, so check the mtbf and its unit"
            )
