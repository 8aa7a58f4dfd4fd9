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
from islands.shop.time.dates import as_datetime
from islands.shop.time.hours import DAY, LONGEST_CALENDAR, WEEK, Hours, Span, shared_hours, without
from islands.shop.time.zones import LocalTime, zone_named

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


@dataclass(frozen=True)
class Closure:
    """A holiday for part of a day, or for one machine. Weekly shifts are not worked during it.

    Parameters
    ----------
    start, end
        A datetime cuts into a shift. A date takes in the whole shifts that start on that day,
        and so does a closure from midnight to midnight.
    machine
        By default all that have shifts.
    """

    start: date
    end: date
    machine: str = ""

    def __post_init__(self) -> None:
        for moment in (self.start, self.end):
            if not isinstance(moment, date) or as_datetime(moment).tzinfo:
                raise InputError(f"closure: expected dates without a zone, got {moment!r}")
        if as_datetime(self.end, is_end=True) <= as_datetime(self.start):
            raise InputError(f"closure from {self.start}: expected an end after the start")
        first, last = as_datetime(self.start), as_datetime(self.end, is_end=True)
        if last.time() >= time(23, 59):  # As databases end a day.
            last = as_datetime(last.date(), is_end=True)
        if first.time() == last.time() == time():
            object.__setattr__(self, "start", first.date())
            object.__setattr__(self, "end", last.date() - timedelta(days=1))


_EVERY_DAY = tuple(Shift(day, time(), time()) for day in DAYS)


@dataclass(frozen=True, init=False)
class Calendar:
    """The date and time of working time 0, and when machines work.

    Working time runs while any machine is on shift. All dates and times are those on the shop's
    wall, without a zone of their own.

    Parameters
    ----------
    start
        A datetime.
    shifts
        With none, the shop works round the clock.
    holidays
        Dates on which no weekly shift starts.
    closures
        Holidays for part of a day, or for one machine.
    time_zone
        Such as ``"Europe/Berlin"``. The nights on which its clocks change are an hour shorter or
        longer, for two years from the start. Without one, clocks never change.
    """

    start: datetime
    shifts: tuple[Shift, ...]
    holidays: tuple[date, ...]
    closures: tuple[Closure, ...]
    time_zone: str
    _local: LocalTime = field(init=False, compare=False, repr=False)
    # In its seconds: when each works, and when any machine does.
    _machines: dict[str, Hours] = field(init=False, compare=False, repr=False)
    _operators: dict[str, Hours] = field(init=False, compare=False, repr=False)
    _hours: Hours = field(init=False, compare=False, repr=False)

    def __init__(
        self,
        start: datetime,
        shifts: Iterable[Shift] = (),
        holidays: Iterable[date] = (),
        *,
        closures: Iterable[Closure] = (),
        time_zone: str = "",
    ) -> None:
        if not isinstance(start, datetime) or start.tzinfo:
            raise InputError(
                f"calendar start: expected a datetime without a zone, got {start!r}; the zone has "
                "its own argument, time_zone"
            )
        object.__setattr__(self, "start", start.replace(microsecond=0))
        object.__setattr__(self, "shifts", tuple(shifts))
        object.__setattr__(self, "holidays", tuple(holidays))
        object.__setattr__(self, "closures", tuple(closures))
        object.__setattr__(self, "time_zone", str(time_zone or ""))
        for entries, kind in (
            (self.shifts, Shift),
            (self.holidays, date),
            (self.closures, Closure),
        ):
            if wrong := [entry for entry in entries if type(entry) is not kind]:
                raise InputError(f"calendar: expected a {kind.__name__}, got {wrong[0]!r}")
        self._sort_out_holidays()
        object.__setattr__(self, "_local", self._local_time())
        self._set_hours({"": self._hours_of(self._of_machines, *self._closed(""))}, {})

    def working_seconds(self, moment: datetime) -> float:
        """The working time from the start to this moment; negative for an earlier one."""
        return self._worked(self._local.seconds(moment))

    def moment(self, working_seconds: float, *, is_end: bool = False) -> datetime:
        """When that much work is done. Between two shifts, an end is the first one's."""
        worked = math.floor(working_seconds - self._worked(0) + 0.5)
        is_end = is_end and working_seconds >= 0.5
        try:
            return self._local.moment(self._hours.moment(worked - is_end) + is_end)
        except OverflowError:
            raise InputError("the plan runs past the year 9999; check the units of time") from None

    def _for_shop(self, is_unlimited: Mapping[str, bool], operators: Iterable[str]) -> Self:
        """Which shifts count as working time depends on the machines that there are."""
        own: dict[tuple[str, str], list[Shift]] = defaultdict(list)
        for shift in (*self._of_machines, *(shift for shift in self.shifts if shift.operator)):
            own[shift.machine, shift.operator].append(shift)
        hours_of, usual = cache(self._hours_of), own["", ""]

        def hours(shifts: list[Shift], otherwise: Sequence[Shift], machine: str = "") -> Hours:
            worked = shifts if has_week(shifts) else (*otherwise, *shifts)
            return hours_of(tuple(worked), *self._closed(machine))

        def round_the_clock(machine: str) -> Hours:
            closures = tuple(each for each in self.closures if each.machine == machine)
            return hours_of((*_EVERY_DAY, *own[machine, ""]), (), closures)

        machines = {
            name: round_the_clock(name)
            if is_outside and not has_week(own[name, ""])
            else hours(own[name, ""], usual, name)
            for name, is_outside in is_unlimited.items()
        }
        for_people = usual if has_week(usual) else (*usual, *_EVERY_DAY)
        bound = copy(self)
        bound._set_hours(machines, {name: hours(own["", name], for_people) for name in operators})
        return bound

    def _together(self, machine: str, *relay: str) -> Hours:
        """When the machine and any of those people are on shift. Without a machine, any will do."""
        hours = self._machines[machine] if machine else self._hours
        people = tuple(self._operators[name] for name in relay if name)
        return shared_hours(hours, people) if people else hours

    def _day_begins(self, operator: str, day: date) -> datetime:
        """For a person: at midnight, or once a shift that began the day before is over."""
        own = [shift for shift in self.shifts if shift.operator == operator]
        usual = [shift for shift in self.shifts if not (shift.machine or shift.operator)]
        eve = day - timedelta(days=1)
        ends = [
            shift._span(shift.start, shift.end)[1]
            for shift in (own if has_week(own) else own + usual)
            if shift.day in (eve, DAYS[eve.weekday()])
        ]
        return as_datetime(eve) + timedelta(seconds=max([DAY, *ends]))

    @property
    def _of_machines(self) -> Sequence[Shift]:
        return [shift for shift in self.shifts if not shift.operator] or _EVERY_DAY

    def _closed(self, machine: str) -> tuple[tuple[date, ...], tuple[Closure, ...]]:
        return self.holidays, tuple(c for c in self.closures if c.machine in ("", machine))

    def _set_hours(self, machines: dict[str, Hours], operators: dict[str, Hours]) -> None:
        regular = self._local.settled
        spans = [span for hours in set(machines.values()) for span in hours.spans]
        if not any(hours.weekly for hours in machines.values()):
            # Nothing is planned after the last shift, but a pessimistic end there needs a date.
            spans.append((max((end for _, end in spans), default=0), regular + WEEK))
        object.__setattr__(self, "_machines", machines)
        object.__setattr__(self, "_operators", operators)
        object.__setattr__(self, "_hours", Hours(spans, regular))

    def _worked(self, seconds: float) -> float:
        return self._hours.worked(seconds) - self._hours.worked(self._zero)

    @property
    def _zero(self) -> float:
        """The start, in the seconds of its local time."""
        return self._local.seconds(self.start)

    def _sort_out_holidays(self) -> None:
        """Whole days for the whole shop are holidays, however they were given."""
        days, closures = set(self.holidays), []
        for closure in self.closures:
            start, end = closure.start, closure.end
            if closure.machine or isinstance(start, datetime) or isinstance(end, datetime):
                closures.append(closure)
            else:
                days.update(map(date.fromordinal, range(start.toordinal(), end.toordinal() + 1)))
        object.__setattr__(self, "holidays", tuple(sorted(days)))
        object.__setattr__(self, "closures", tuple(closures))

    def _local_time(self) -> LocalTime:
        monday = datetime.combine(self.start - timedelta(self.start.weekday()), time())
        overtime = [shift.day for shift in self.shifts if isinstance(shift.day, date)]
        closed = [as_datetime(closure.end).date() for closure in self.closures]
        last = max([self.start.date(), *overtime, *self.holidays, *closed])
        seconds = ((last - monday.date()).days + 1) * DAY
        if seconds > LONGEST_CALENDAR:
            raise InputError(f"calendar: expected dates within a century of the start, got {last}")
        zone = zone_named(self.time_zone) if self.time_zone else None
        try:
            return LocalTime(monday, zone, (seconds // WEEK + 1) * WEEK)
        except OverflowError:
            raise InputError(f"calendar: expected a start in our era, got {self.start}") from None

    def _hours_of(
        self, shifts: Iterable[Shift], holidays: Iterable[date], closures: Iterable[Closure]
    ) -> Hours:
        local = self._local
        days_off = set(map(self._number, holidays))
        closed: dict[int, list[Span]] = defaultdict(list)  # For the shifts that start on each day.
        for closure in closures:
            for day, span in self._by_day(closure):
                closed[day].append(span)

        def worked(shift: Shift) -> Iterator[Span]:
            spans = shift._spans()
            if isinstance(shift.day, date):
                yield from self._on(self._number(shift.day), spans)
                return
            for day in range(DAYS.index(shift.day) - 7, local.settled // DAY + 7, 7):
                if day not in days_off:
                    own = self._on(day, spans)
                    yield from without(own, closed[day]) if day in closed else own

        return Hours([span for shift in shifts for span in worked(shift)], local.settled)

    def _by_day(self, closure: Closure) -> Iterator[tuple[int, Span]]:
        """What it takes from the shifts that start on each day."""
        start, end = closure.start, closure.end
        begin = self._local.seconds(start) if isinstance(start, datetime) else -math.inf
        finish = self._local.seconds(end) if isinstance(end, datetime) else math.inf
        first = self._number(start) - isinstance(start, datetime)
        return ((day, (begin, finish)) for day in range(max(-7, first), self._number(end) + 1))

    def _on(self, day: int, spans: Iterable[Span]) -> list[Span]:
        passed = self._local.passed
        return [(passed(day * DAY + begin), passed(day * DAY + end)) for begin, end in spans]

    def _number(self, day: date) -> int:
        return day.toordinal() - self._local.monday.toordinal()


def has_week(shifts: Iterable[Shift]) -> bool:
    return any(isinstance(shift.day, str) for shift in shifts)
