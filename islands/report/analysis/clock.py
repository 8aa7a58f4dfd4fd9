"""A shop's pauses, closed hours and days, for many times at once."""

import math
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from islands.kernels.vectors import Floats, Ints
from islands.report.charts.svg import Axis
from islands.report.text.words import figure
from islands.shop.model.moments import on_clock
from islands.shop.model.shop import Shop
from islands.shop.time.availability import ALWAYS, Availability
from islands.shop.time.dates import Dated, is_never
from islands.shop.time.hours import WEEK, Span, without
from islands.shop.time.units import SECONDS, in_unit, working_time

_STRETCHES = 24  # At most, without a calendar.
_MOST_PERIODS = 92  # Days; a longer plan has periods of whole weeks.


class Period(NamedTuple):
    """A day or some weeks; or, without a calendar, a round stretch of working time."""

    name: str
    first: date | float
    start: float
    end: float


def pauses_until(hours: Availability, end: float) -> list[Span]:
    pauses = takewhile(lambda pause: pause[0] < end, hours.pauses_after(Decimal(0)))
    return [(float(down), min(end, float(up))) for down, up in pauses]


def since_start(base: Shop, shop: Shop, end: float) -> float:
    """The time on the wall from one shop's start to a working time in another."""
    if not (base.calendar and shop.calendar) or is_never(end):
        return end
    moment = (
        on_clock(shop, end, is_end=True) if end or isinstance(end, Dated) else shop.calendar.start
    )
    assert isinstance(moment, datetime)
    return in_unit(base.calendar._local.between(base.calendar.start, moment), base.units.time)


class Clock:
    def __init__(self, shop: Shop, end: float) -> None:
        """It knows the working times up to `end`."""
        self._shop, self._end = shop, end
        self.pauses = cache(lambda hours: np.array(pauses_until(hours, end)).reshape(-1, 2))
        self._closings, self._closed = self._closed_hours()
        self.presence = cache(self._presence)

    def worked(self, hours: Sequence[Availability], kinds: Ints, times: Floats) -> Floats:
        """How long resources can have worked by these times. `kinds` index their `hours`."""
        worked = np.array(times, float)
        for kind, own in enumerate(hours):
            if own is not ALWAYS and len(pauses := self.pauses(own)):
                sums, rows = np.cumsum(np.diff(pauses)), kinds == kind
                paused = np.stack([np.append(0, sums[:-1]), sums], 1)
                worked[rows] -= np.interp(times[rows], pauses.ravel(), paused.ravel())
        return worked

    def elapsed(self, times: Floats, *, is_end: bool) -> Floats:
        """The time on the wall since the start, with the hours in which no machine is on shift."""
        closings = np.searchsorted(self._closings, times, "left" if is_end else "right")
        elapsed: Floats = times + self._closed[closings]
        return elapsed

    def working(self, elapsed: Floats) -> Floats:
        """The other way round."""
        closes = self._closings + self._closed[:-1]
        passed = np.searchsorted(closes, elapsed, "right")
        working: Floats = np.maximum(
            elapsed - self._closed[passed], np.append(0, self._closings)[passed]
        )
        return working

    def periods(self, now: float) -> list[Period]:
        """From then on. Days on which nothing works are left out."""
        shop = self._shop
        if self._end <= now:
            return []
        if not shop.calendar:
            ticks = Axis(now, self._end, 0, 1).ticks(_STRETCHES)
            pairs = pairwise(sorted({now, *ticks, self._end}))
            return [Period(f"from {figure(start)}", start, start, end) for start, end in pairs]
        first, last = self._date(now, False).date(), self._date(self._end, True).date()
        count = (last - first).days + 1
        step = 1 if count <= _MOST_PERIODS else 7 * math.ceil(count / 7 / _MOST_PERIODS)
        days = [first + timedelta(number) for number in range(0, count + step, step)]
        edges = [max(now, working_time(shop.calendar, shop.units.time, day)) for day in days]
        return [
            Period(f"{day:%a} {day.day} {day:%b}" if step == 1 else f"from {day}", day, start, end)
            for day, (start, end) in zip(days, pairwise(edges), strict=False)
            if start < end
        ]

    def _presence(self, hours: Availability) -> tuple[Floats, Floats]:
        """The starts and ends of the spans in which it works. They end where the shop closes."""
        pauses = self.pauses(hours)
        edges = np.unique([0, *pauses.ravel(), *self._closings, math.inf])
        works = np.searchsorted(pauses.ravel(), edges[:-1], "right") % 2 == 0
        return edges[:-1][works], edges[1:][works]

    def _date(self, time: float, is_end: bool) -> datetime:
        moment = on_clock(self._shop, float(time), is_end=is_end)
        assert isinstance(moment, datetime)
        return moment

    def _closed_hours(self) -> tuple[Floats, Floats]:
        """The working times at which the shop closes, and for how long it has before each."""
        if not (calendar := self._shop.calendar):
            return np.zeros(0), np.zeros(1)
        hours, unit, moments = (
            calendar._hours,
            self._shop.units.time,
            (calendar.start, self._date(self._end, False)),
        )
        first, last = map(calendar._local.seconds, moments)
        week = [
            (max(begin, hours.regular), end) for begin, end in hours.spans if end > hours.regular
        ]
        weeks = range(WEEK, int(last) - hours.regular + WEEK, WEEK)
        gaps = without(
            [(first, last)], [*hours.spans, *((a + w, b + w) for w in weeks for a, b in week)]
        )
        closings = [in_unit(calendar._worked(begin), unit) for begin, _ in gaps]
        return np.array(closings), np.cumsum([0, *((b - a) / SECONDS[unit] for a, b in gaps)])
