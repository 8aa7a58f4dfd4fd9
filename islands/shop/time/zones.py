"""Time zones: the way between the clock on the wall and the seconds that really pass."""

import re
from bisect import bisect_left, bisect_right
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from islands.shop.errors import InputError, suggest
from islands.shop.time.hours import DAY, WEEK

# Each week is listed for as long as clocks change, and the search slows with their number.
_WEEKS_FOLLOWED = 104
_FIXED = re.compile(r"(?:UTC|GMT)? ?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", re.I)


@cache
def zone_named(name: str) -> tzinfo:
    """Such as Europe/Berlin, or an offset such as UTC+8 for clocks that never change."""
    if fixed := _FIXED.fullmatch(name):
        offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return timezone(offset if fixed[1] == "+" else -offset)
    known = {key.casefold(): key for key in available_timezones() - {"localtime"}}
    if key := known.get(name.casefold().replace(" ", "_")):
        return ZoneInfo(key)
    in_city = [key for key in known.values() if key.casefold().endswith(f"/{name.casefold()}")]
    hint = f" (did you mean {min(in_city)}?)" if in_city else suggest(name, known.values())
    raise InputError(f"expected a time zone such as Europe/Berlin, got {name!r}{hint}")


class LocalTime:
    """Counts seconds from a Monday's midnight.

    Before that, and from `settled` on, the clocks stand as they do then.
    """

    def __init__(self, monday: datetime, zone: tzinfo | None, dated_until: int) -> None:
        """Up to `dated_until` the weeks differ anyway. Like `settled`, it is whole weeks."""
        self.monday, self.zone, self.settled = monday, zone, dated_until
        # When the clocks change, and by how much they are ahead from then on.
        self.changes: list[tuple[int, int]] = [(0, 0)]
        if zone:
            self._find_changes(zone)

    def seconds(self, moment: datetime) -> float:
        return self.passed((moment - self.monday).total_seconds(), moment.fold)

    def passed(self, shown: float, fold: int = 0) -> float:
        """By the time that the clocks show so many seconds. `fold` is that of a datetime."""
        ahead = 0
        for at, after in self.changes[1:]:
            if shown < at + (min if fold else max)(ahead, after):
                break
            ahead = after
        return shown - ahead

    def moment(self, seconds: float) -> datetime:
        last = max(0, bisect_right(self.changes, seconds, key=lambda change: change[0]) - 1)
        (at, ahead), before = self.changes[last], self.changes[max(0, last - 1)][1]
        is_repeated = 0 <= seconds - at < before - ahead
        return (self.monday + timedelta(seconds=seconds + ahead)).replace(fold=is_repeated)

    def between(self, first: datetime, last: datetime) -> float:
        """The seconds that pass, also before the Monday."""
        one, other = (m.replace(tzinfo=self.zone or UTC).utcoffset() for m in (first, last))
        assert one is not None
        assert other is not None
        return (last - first + one - other).total_seconds()

    def _find_changes(self, zone: tzinfo) -> None:
        zero = self.monday.replace(tzinfo=zone).astimezone(UTC)

        def ahead(seconds: int) -> int:
            shown = (zero + timedelta(seconds=seconds)).astimezone(zone).replace(tzinfo=None)
            return round((shown - self.monday).total_seconds()) - seconds

        # They settle as they began, so that the weeks before the start are like regular ones.
        least = max(self.settled, _WEEKS_FOLLOWED * WEEK)
        ends = range(least, least + 53 * WEEK, WEEK)
        end = next((end for end in ends if not ahead(end)), least)
        for day in range(0, end, DAY):
            if (after := ahead(day + DAY)) != self.changes[-1][1]:
                at = bisect_left(
                    range(day, day + DAY), True, key=lambda s: ahead(s) != self.changes[-1][1]
                )
                self.changes.append((day + at, after))
        if len(self.changes) > 1:
            self.settled = end + WEEK
