"""Waits between steps. They go by the clock on the wall, which also runs between the shifts."""

from bisect import bisect_right
from decimal import Decimal
from operator import itemgetter
from typing import NamedTuple

from islands.shop.model.operation import Operation, is_optional, not_before
from islands.shop.model.rules import ROUNDING
from islands.shop.model.shop import Shop
from islands.shop.model.stock import lead_times
from islands.shop.time.availability import ALWAYS, Availability
from islands.shop.time.dates import Dated, as_datetime
from islands.shop.time.fuzzy import Exact, decimal, delayed, expected
from islands.shop.time.hours import WEEK, without
from islands.shop.time.units import in_unit


class Wait(NamedTuple):
    """How long a step with a `max_wait` is planned to wait, by the clock."""

    job: str
    step: str
    length: float
    limit: float
    chance: float | None = None  # That it is breached, in the draws.

    @property
    def is_breached(self) -> bool:
        return self.length > self.limit + ROUNDING * (1 + self.length)


class Wall:
    """`hours` counts the time on the wall since the start, and pauses while no machine works."""

    def __init__(self, shop: Shop) -> None:
        is_needed = lead_times(shop.stock) or any(map(_goes_by_the_wall, shop.operations))
        self._shop, self.hours = shop, wall_hours(shop) if is_needed else ALWAYS
        # Those known so far: each one's working time, and its end on the wall.
        self._breaks = [(Decimal(0), Decimal(0))]

    def after(self, end: Exact, wait: float, is_instant: bool) -> Exact:
        """When a wait that follows planned work is over. It delays all three of the end's times.

        Between two shifts, work ends with the first, but work of no length lies in the second.
        """
        planned = expected(end)
        return delayed(
            end, self._worked(self.moment(planned, is_instant) + decimal(wait)) - planned
        )

    def moment(self, time: Decimal, is_start: bool) -> Decimal:
        moment = time + self.hours.pause(Decimal(0), time)
        return moment + self.hours.wait(moment) if is_start else moment

    def logged(self, end: float) -> Decimal:
        """The moment of an end that may lie outside the shifts, or before the start."""
        if not (isinstance(end, Dated) and (calendar := self._shop.calendar)):
            return self.moment(decimal(end), False)
        since = calendar._local.between(calendar.start, as_datetime(end.date, is_end=True))
        return decimal(in_unit(since, self._shop.units.time))

    def after_finished(self, end: float, wait: float) -> Exact:
        return (self._worked(max(Decimal(0), self.logged(end) + decimal(wait))),) * 3

    def after_now(self, wait: float) -> Decimal:
        """Between two shifts, now lies in the second unless its date is known."""
        now, date = self._shop.state.now, self._shop.state.date
        moment = self.logged(Dated(now, date)) if date else self.moment(decimal(now), now > 0)
        return max(decimal(now), self._worked(max(Decimal(0), moment + decimal(wait))))

    def next_break(self, time: Decimal) -> Decimal:
        """The first working time after that one at which the whole shop stops, as for a night."""
        while (last := self._breaks[-1])[0] <= time:
            down, up = next(self.hours.pauses_after(last[1]), (Decimal("inf"),) * 2)
            self._breaks.append((last[0] + down - last[1], up))
        return self._breaks[bisect_right(self._breaks, time, key=itemgetter(0))][0]

    def _worked(self, moment: Decimal) -> Decimal:
        return moment - self.hours.paused_between(Decimal(0), moment)


def wall_hours(shop: Shop) -> Availability:
    if not shop.calendar:
        return ALWAYS
    hours, unit, start = shop.calendar._hours, shop.units.time, shop.calendar._zero
    closed = without([(start, hours.regular + WEEK)], hours.spans)
    pauses = tuple((in_unit(a - start, unit), in_unit(b - start, unit)) for a, b in closed)
    repeats = in_unit(hours.regular - start, unit), in_unit(WEEK, unit)
    return Availability(pauses, *repeats * (hours.weekly < WEEK))


def _goes_by_the_wall(step: Operation) -> bool:
    return bool(
        step.wait_after
        or step.unbroken
        or step.max_wait is not None
        or (is_optional(step) and not_before(step))
    )
