"""Shifts and holidays, and the way between the clock and working time, in which all is planned."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Self

from islands.shop.errors import InputError, check_choice
from islands.shop.hours import DAY, LONGEST_CALENDAR, WEEK, Hours, Span, shared_hours, without

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True)
class Shift:
    """A stretch of work. One that ends at or before its start runs past midnight.

    Parameters
    ----------
    day
        On which it starts: ``"Mon"`` to ``"Sun"`` for every week, or a date for overtime.
    machine
        A machine that has weekly shifts of its own works only its own. The rest work those that
        name no machine.
    breaks
        Pairs of a start and an end, taken out of the shift.
    operator
        In place of a machine, and by the same rule.
    """

    day: str | date
    start: time
    end: time
    machine: str = ""
    breaks: tuple[tuple[time, time], ...] = ()
    operator: str = ""

    def __post_init__(self) -> None:
        if self.machine and self.operator:
            raise InputError(f"shift on {self.day}: expected a machine or an operator, not both")
        if type(self.day) is not date:
            check_choice("shift day", self.day, DAYS)
        try:
            object.__setattr__(self, "breaks", tuple((begin, end) for begin, end in self.breaks))
        except (TypeError, ValueError):
            raise InputError(f"shift on {self.day}: expected its breaks as pairs") from None
        for start, end in ((self.start, self.end), *self.breaks):
            if not (isinstance(start, time) and isinstance(end, time)):
                raise InputError(
                    f"shift on {self.day}: expected times of day, got {start!r} and {end!r}"
                )
        for start, end in self.breaks:
            if self._span(start, end)[1] > self._span(self.start, self.end)[1]:
                raise InputError(
                    f"shift on {self.day}: expected the break {start:%H:%M}-{end:%H:%M} to lie "
                    f"within {self.start:%H:%M}-{self.end:%H:%M}"
                )

    def _spans(self) -> list[Span]:
        """In seconds since its day began."""
        breaks = [self._span(*times) for times in self.breaks]
        return without([self._span(self.start, self.end)], breaks)

    def _span(self, start: time, end: time) -> Span:
        first, begin, finish = (
            3600 * t.hour + 60 * t.minute + t.second for t in (self.start, start, end)
        )
        begin += DAY * (begin < first)
        return begin, begin + ((finish - begin) % DAY or DAY)


_EVERY_DAY = tuple(Shift(day, time(), time()) for day in DAYS)


@dataclass(frozen=True, init=False)
class Calendar:
    """The date and time of working time 0, and when machines work.

    Working time runs while any machine is on shift. Times are those on the wall: there are no time
    zones, and no changes of the clocks.

    Parameters
    ----------
    start
        Without a time zone.
    shifts
        With none, the shop works round the clock.
    holidays
        Dates on which no weekly shift starts.
    """

    start: datetime
    shifts: tuple[Shift, ...]
    holidays: tuple[date, ...]
    # In seconds since the Monday of the start: when each works, and when any machine does.
    _machines: dict[str, Hours] = field(compare=False, repr=False)
    _operators: dict[str, Hours] = field(compare=False, repr=False)
    _hours: Hours = field(compare=False, repr=False)

    def __init__(
        self, start: datetime, shifts: Iterable[Shift] = (), holidays: Iterable[date] = ()
    ) -> None:
        if not isinstance(start, datetime) or start.tzinfo:
            raise InputError(f"calendar start: expected a datetime without a zone, got {start!r}")
        object.__setattr__(self, "start", start.replace(microsecond=0))
        object.__setattr__(self, "shifts", tuple(shifts))
        object.__setattr__(self, "holidays", tuple(holidays))
        for entries, kind in ((self.shifts, Shift), (self.holidays, date)):
            if wrong := [entry for entry in entries if type(entry) is not kind]:
                raise InputError(f"calendar: expected a {kind.__name__}, got {wrong[0]!r}")
        object.__setattr__(self, "holidays", tuple(sorted(set(self.holidays))))
        self._set_hours({"": self._hours_of(self._of_machines)}, {})

    def working_seconds(self, moment: datetime) -> float:
        """The working time from the start to this moment; negative for an earlier one."""
        return self._worked((moment - self._monday).total_seconds())

    def moment(self, working_seconds: float, *, is_end: bool = False) -> datetime:
        """When that much work is done. Between two shifts, an end is the first one's."""
        worked = math.floor(working_seconds - self._worked(0) + 0.5)
        is_end = is_end and working_seconds >= 0.5
        try:
            return self._monday + timedelta(seconds=self._hours.moment(worked - is_end) + is_end)
        except OverflowError:
            raise InputError("the plan runs past the year 9999; check the units of time") from None

    def _for_shop(self, is_unlimited: Mapping[str, bool], operators: Iterable[str]) -> Self:
        """Which shifts count as working time depends on the machines that there are."""
        own: dict[tuple[str, str], list[Shift]] = defaultdict(list)
        for shift in (*self._of_machines, *(shift for shift in self.shifts if shift.operator)):
            own[shift.machine, shift.operator].append(shift)
        hours_of, usual = cache(self._hours_of), own["", ""]
        always = Hours([(0, self._regular + WEEK)], self._regular)

        def hours(shifts: list[Shift], otherwise: Sequence[Shift]) -> Hours:
            return hours_of(tuple(shifts if _has_week(shifts) else (*otherwise, *shifts)))

        machines = {
            name: always if is_outside and not own[name, ""] else hours(own[name, ""], usual)
            for name, is_outside in is_unlimited.items()
        }
        for_people = usual if _has_week(usual) else (*usual, *_EVERY_DAY)
        bound = copy(self)
        bound._set_hours(machines, {name: hours(own["", name], for_people) for name in operators})
        return bound

    def _together(self, machine: str, operator: str) -> Hours:
        """When both are on shift. Without a machine, that is when the operator and any is."""
        hours = self._machines[machine] if machine else self._hours
        return shared_hours(hours, self._operators[operator]) if operator else hours

    @property
    def _of_machines(self) -> Sequence[Shift]:
        return [shift for shift in self.shifts if not shift.operator] or _EVERY_DAY

    def _set_hours(self, machines: dict[str, Hours], operators: dict[str, Hours]) -> None:
        spans = [span for hours in set(machines.values()) for span in hours.spans]
        if not any(hours.weekly for hours in machines.values()):
            # Nothing is planned after the last shift, but a pessimistic end there needs a date.
            spans.append((max((end for _, end in spans), default=0), self._regular + WEEK))
        object.__setattr__(self, "_machines", machines)
        object.__setattr__(self, "_operators", operators)
        object.__setattr__(self, "_hours", Hours(spans, self._regular))

    def _worked(self, seconds: float) -> float:
        start = (self.start - self._monday).total_seconds()
        return self._hours.worked(seconds) - self._hours.worked(start)

    @property
    def _monday(self) -> datetime:
        return datetime.combine(self.start - timedelta(self.start.weekday()), time())

    @property
    def _regular(self) -> int:
        """From when every week is like the next."""
        overtime = [shift.day for shift in self.shifts if isinstance(shift.day, date)]
        last = max([self.start.date(), *overtime, *self.holidays])
        seconds = ((last - self._monday.date()).days + 1) * DAY
        if seconds > LONGEST_CALENDAR:
            raise InputError(f"calendar: expected dates within a century of the start, got {last}")
        return (seconds // WEEK + 1) * WEEK

    def _hours_of(self, shifts: Iterable[Shift]) -> Hours:
        monday, regular = self._monday.date(), self._regular
        holidays = {(day - monday).days for day in self.holidays}

        def days_of(shift: Shift) -> Iterator[int]:
            if isinstance(shift.day, date):
                yield (shift.day - monday).days
            else:
                weekly = range(DAYS.index(shift.day) - 7, regular // DAY + 7, 7)
                yield from (day for day in weekly if day not in holidays)

        spans = [
            (day * DAY + begin, day * DAY + end)
            for shift in shifts
            for begin, end in shift._spans()
            for day in days_of(shift)
        ]
        return Hours(spans, regular)


def _has_week(shifts: Iterable[Shift]) -> bool:
    return any(isinstance(shift.day, str) for shift in shifts)
