"""Between working time, in which everything is planned, and the clock."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from itertools import accumulate

from islands.shop.errors import InputError, check_choice

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_DAY, WEEK = 86_400, 7 * 86_400


@dataclass(frozen=True)
class Shift:
    """A stretch of the working week. One that ends at or before its start runs past midnight.

    Parameters
    ----------
    day
        On which it starts: ``"Mon"`` to ``"Sun"``.
    """

    day: str
    start: time
    end: time

    def __post_init__(self) -> None:
        check_choice("shift day", self.day, DAYS)
        if not (isinstance(self.start, time) and isinstance(self.end, time)):
            raise InputError(
                f"shift on {self.day}: expected times of day, got {self.start!r} and {self.end!r}"
            )


@dataclass(frozen=True, init=False)
class Calendar:
    """The date and time of working time 0, and the whole shop's working week.

    Times are those on the wall: there are no time zones, and no changes of the clocks.

    Parameters
    ----------
    start
        Without a time zone.
    shifts
        With none, the shop works round the clock.
    """

    start: datetime
    shifts: tuple[Shift, ...]
    # Seconds since Monday began: when work begins and ends, and how much was done by each begin.
    _begins: list[int] = field(compare=False, repr=False)
    _ends: list[int] = field(compare=False, repr=False)
    _done: list[int] = field(compare=False, repr=False)

    def __init__(self, start: datetime, shifts: Iterable[Shift] = ()) -> None:
        if not isinstance(start, datetime) or start.tzinfo:
            raise InputError(f"calendar start: expected a datetime without a zone, got {start!r}")
        object.__setattr__(self, "start", start.replace(microsecond=0))
        object.__setattr__(self, "shifts", tuple(shifts))
        spans = merged(span for shift in self.shifts for span in _spans(shift)) or [(0, WEEK)]
        object.__setattr__(self, "_begins", [int(begin) for begin, _ in spans])
        object.__setattr__(self, "_ends", [int(end) for _, end in spans])
        object.__setattr__(self, "_done", [0, *accumulate(int(b - a) for a, b in spans)])

    def working_seconds(self, moment: datetime) -> float:
        """The working time from the start to this moment; negative for an earlier one."""
        return self._since_monday(moment) - self._since_monday(self.start)

    def moment(self, working_seconds: float, *, is_end: bool = False) -> datetime:
        """When that much work is done. Between two shifts, an end is the first one's."""
        worked = math.floor(working_seconds + self._since_monday(self.start) + 0.5)
        is_end = is_end and working_seconds >= 0.5
        weeks, rest = divmod(worked - is_end, self._done[-1])
        span = bisect_right(self._done, rest) - 1
        seconds = weeks * WEEK + self._begins[span] + rest - self._done[span] + is_end
        try:
            return self._monday + timedelta(seconds=seconds)
        except OverflowError:
            raise InputError("the plan runs past the year 9999; check the units of time") from None

    def _table(self) -> dict[str, object]:
        """What the report's own copy of `moment` needs."""
        offset, monday = self._since_monday(self.start), self._monday.isoformat()
        return {"monday": monday, "offset": offset, "begins": self._begins, "done": self._done}

    @property
    def _monday(self) -> datetime:
        return datetime.combine(self.start - timedelta(self.start.weekday()), time())

    def _since_monday(self, moment: datetime) -> float:
        weeks, rest = divmod((moment - self._monday).total_seconds(), WEEK)
        span = bisect_left(self._ends, rest)
        begun = max(0.0, rest - self._begins[span]) if span < len(self._ends) else 0.0
        return weeks * self._done[-1] + self._done[span] + begun


def merged(spans: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """The same stretches of time, in order and with none touching another."""
    apart: list[tuple[float, float]] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if apart and start <= apart[-1][1]:
            apart[-1] = apart[-1][0], max(end, apart[-1][1])
        else:
            apart.append((start, end))
    return apart


def _spans(shift: Shift) -> list[tuple[int, int]]:
    start, end = (3600 * t.hour + 60 * t.minute + t.second for t in (shift.start, shift.end))
    begin = DAYS.index(shift.day) * _DAY + start
    finish = begin + ((end - start) % _DAY or _DAY)
    return [(begin, min(finish, WEEK)), (0, finish - WEEK)]
