"""Waits after a step. They go by the clock on the wall, which also runs between the shifts."""

from decimal import Decimal

from islands.shop.availability import ALWAYS, Availability
from islands.shop.dates import Dated, as_datetime
from islands.shop.fuzzy import Exact, certain, decimal, delayed, expected
from islands.shop.hours import WEEK, without
from islands.shop.shop import Shop
from islands.shop.units import in_unit


class Wall:
    """`hours` counts the time on the wall since the start, and pauses while no machine works."""

    def __init__(self, shop: Shop) -> None:
        self._shop, self.hours = shop, ALWAYS
        if shop.calendar and any(step.wait_after for step in shop.operations):
            hours, unit = shop.calendar._hours, shop.units.time
            start = shop.calendar._zero
            closed = without([(start, hours.regular + WEEK)], hours.spans)
            pauses = tuple((in_unit(a - start, unit), in_unit(b - start, unit)) for a, b in closed)
            repeats = in_unit(hours.regular - start, unit), in_unit(WEEK, unit)
            self.hours = Availability(pauses, *repeats * (hours.weekly < WEEK))

    def after(self, end: Exact, wait: float, is_instant: bool) -> Exact:
        """When a wait that follows planned work is over. It delays all three of the end's times.

        Between two shifts, work ends with the first, but work of no length lies in the second.
        """
        planned = expected(end)
        moment = planned + self.hours.pause(Decimal(0), planned)
        moment += self.hours.wait(moment) if is_instant else 0
        return delayed(end, self._worked(moment + decimal(wait)) - planned)

    def after_finished(self, end: float, wait: float) -> Exact:
        """The same after an end that was logged, perhaps outside the shifts or before the start."""
        if not (isinstance(end, Dated) and self._shop.calendar):
            return self.after(certain(end), wait, False)
        calendar = self._shop.calendar
        since = calendar._local.between(calendar.start, as_datetime(end.date, is_end=True))
        moment = decimal(in_unit(since, self._shop.units.time)) + decimal(wait)
        return (self._worked(max(Decimal(0), moment)),) * 3

    def _worked(self, moment: Decimal) -> Decimal:
        return moment - self.hours.paused_between(Decimal(0), moment)
