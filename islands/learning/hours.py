"""When the shop works, judging by when its clockings start and end."""

from typing import NamedTuple

import numpy as np

from islands.learning.log import Flags, Floats, Ints, Log

DAY, _SLOT = 1440, 30  # Minutes.
_SLOTS = DAY // _SLOT
_RARE = 0.04  # Of the usual count. Some overtime does not make a shift.
_SHORTEST_NIGHT = 8  # Slots.
_FEWEST_STAMPS = 12  # That would fall in a stretch if it were open, before it counts as closed.
_IS_WEEKEND = np.arange(7) >= 5
_RUNS_ON = 0.1  # A machine with this share of its stamps in closed hours has no such hours.


class Hours(NamedTuple):
    opens: int = 0  # Minutes from midnight. A day of work is counted from then.
    length: int = DAY
    weekdays: tuple[int, ...] = tuple(range(7))
    holidays: tuple[int, ...] = ()  # Days since that Monday from which the log counts.

    def is_open(self, days: Ints) -> Ints:
        return (np.isin(days % 7, self.weekdays) & ~np.isin(days, self.holidays)).astype(np.int64)

    def worked(self, times: Floats) -> Floats:
        """Since some day before them all."""
        days, rest = np.divmod(np.nan_to_num(times - self.opens, nan=np.nanmin(times)), DAY)
        is_open = self.is_open(np.arange(int(days.min()), int(days.max()) + 1))
        before, day = np.cumsum(is_open) - is_open, (days - days.min()).astype(np.int64)
        worked = before[day] * self.length + is_open[day] * np.minimum(rest, self.length)
        return np.where(np.isnan(times), np.nan, worked)


def hours_of(log: Log, is_outside: Flags) -> Hours:
    """`is_outside` is per machine."""
    if not log.is_dated:
        return Hours()
    is_ours = ~is_outside[log.machine] | is_outside.all()
    stamps = np.concatenate([log.start[is_ours], log.end[is_ours] - 1e-3])
    stamps = stamps[~np.isnan(stamps)]
    opens, length = _day_of(np.bincount((stamps % DAY // _SLOT).astype(int), minlength=_SLOTS))
    days, counts = np.unique(((stamps - opens) // DAY).astype(np.int64), return_counts=True)
    every = np.arange(days[0], days[-1] + 1)
    usual, by_weekday = len(stamps) / len(every), np.bincount(days % 7, counts, 7)
    expected = usual * np.bincount(every % 7, minlength=7)
    # A weekend is worked only if the log shows it, and a weekday unless the log shows otherwise.
    is_closed = (by_weekday <= _RARE * expected) & ((expected >= _FEWEST_STAMPS) | _IS_WEEKEND)
    silent = np.setdiff1d(every[~is_closed[every % 7]], days)
    holidays = silent.tolist() if usual >= 2 * _FEWEST_STAMPS else []
    return Hours(opens, length, tuple(np.flatnonzero(~is_closed).tolist()), tuple(holidays))


def _day_of(counts: Ints) -> tuple[int, int]:
    """The night is the longest quiet stretch, if no other is nearly as long."""
    busy = np.flatnonzero(counts > _RARE * np.median(counts[counts > 0]))
    gaps = np.diff(busy, append=busy[0] + _SLOTS) - 1
    second, longest = np.sort(np.append(0, gaps))[-2:].tolist()
    is_clear = longest >= max(_SHORTEST_NIGHT, 1.5 * second)
    if not is_clear or counts.mean() * longest < _FEWEST_STAMPS:
        return 0, DAY
    return int(busy[(gaps.argmax() + 1) % len(busy)]) * _SLOT, DAY - longest * _SLOT


def time_worked(log: Log, hours: Hours, is_outside: Flags) -> Floats:
    """Per clocking. Work that starts or ends outside the hours is overtime, and counts."""
    whole: Floats = log.end - log.start
    if hours == Hours():
        return np.where(np.isnan(log.hours), whole, log.hours)
    stamps = np.array([log.start, log.start + 1e-3, log.end - 1e-3, log.end])
    at_start, after_start, before_end, at_end = hours.worked(stamps)
    starts_outside, ends_outside = after_start <= at_start, before_end >= at_end
    outside = np.bincount(log.machine, starts_outside / 2 + ends_outside / 2)
    runs_on = (is_outside | (outside > _RUNS_ON * np.bincount(log.machine)))[log.machine]
    is_overtime = (starts_outside | ends_outside) & (whole < DAY - hours.length / 2)
    worked = np.where(runs_on | is_overtime, whole, at_end - at_start)
    return np.where(np.isnan(log.hours), worked, log.hours)


def arrivals_of(log: Log, hours: Hours) -> float | None:
    """Orders a working day. Those of the log's first tenth may have come before it."""
    if not log.is_dated:
        return None
    first = np.full(len(log.part), np.inf)
    np.fmin.at(first, log.order, np.fmin(log.start, log.end))
    days = ((first - hours.opens) // DAY).astype(np.int64)
    since = days.min() + np.ptp(days) // 10
    working = hours.is_open(np.arange(since, days.max() + 1)).sum()
    return float(f"{(days >= since).sum() / max(1, working):.3g}")
