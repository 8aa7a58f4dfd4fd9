"""A shop's working days. Each begins with its *morning*, on which a new plan would be made."""

import math
from datetime import date, datetime, time
from typing import NamedTuple

import numpy as np

from islands.shop.time.calendar import DAYS, Calendar
from islands.shop.time.dates import Dated, as_datetime
from islands.shop.time.units import SECONDS, working_time


class Offset(NamedTuple):
    """From one morning to a later moment."""

    days: int
    rest: float  # In working time, from the morning of the last of those days.


class WorkingDays:
    """They count from the plan's start. Without dates, a day is 24 hours, or else one unit."""

    def __init__(self, calendar: Calendar | None, unit: str) -> None:
        self._calendar, self._unit = calendar, unit
        self._length = SECONDS["d"] / SECONDS[unit] if unit else 1.0
        if calendar:
            self._begins = _first_shifts(calendar)
            week = [day in self._begins for day in DAYS]
            self._week = np.busdaycalendar(week, list(calendar.holidays))

    def morning(self, day: int) -> float:
        """It is negative before the start."""
        if not (calendar := self._calendar):
            return day * self._length
        found = np.busday_offset(calendar.start.date(), day, "forward", busdaycal=self._week)
        own = date.fromisoformat(str(found))
        moment = datetime.combine(own, self._begins[DAYS[own.weekday()]])
        return Dated(working_time(calendar, self._unit, moment), moment)

    def day_of(self, moment: float) -> int:
        """A day off counts as the next working day."""
        if not (calendar := self._calendar):
            return math.floor(moment / self._length)
        start, own = calendar.start.date(), as_datetime(self._date(moment)).date()
        first, last = sorted((start, own))
        return int(np.busday_count(first, last, busdaycal=self._week)) * (-1 if own < start else 1)

    def next_day(self, now: float) -> int:
        """The one after that for which a plan made now is."""
        day = self.day_of(now)
        is_day_off = self._calendar and self._date(self.morning(day)).day != self._date(now).day
        return day + (not is_day_off or self.morning(day) <= now)

    def offset(self, day: int, moment: float, is_end: bool) -> Offset:
        if self._calendar and isinstance(moment, Dated):  # One before the start is kept as 0.
            exact = working_time(self._calendar, self._unit, moment.date, is_end=is_end)
            moment = Dated(exact, moment.date)
        if (last := self.day_of(moment)) < day:
            return Offset(0, 0.0)
        return Offset(last - day, max(0.0, moment - self.morning(last)))

    def after(self, day: int, offset: Offset) -> float:
        last = day + offset.days
        return float(min(self.morning(last) + offset.rest, self.morning(last + 1)))

    def _date(self, moment: float) -> date:
        assert self._calendar
        if isinstance(moment, Dated):
            return moment.date
        return self._calendar.moment(moment * SECONDS[self._unit])


def _first_shifts(calendar: Calendar) -> dict[str, time]:
    """By day of the week. The shop's shifts go before people's, and those before machines'."""
    weekly = [shift for shift in calendar.shifts if isinstance(shift.day, str)]
    shifts = (
        [shift for shift in weekly if not (shift.machine or shift.operator)]
        or [shift for shift in weekly if shift.operator]
        or weekly
    )
    latest_first = sorted(shifts, key=lambda shift: shift.start, reverse=True)
    return {str(s.day): s.start for s in latest_first} or dict.fromkeys(DAYS, time())
