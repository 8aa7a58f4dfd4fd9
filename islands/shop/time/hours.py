"""Stretches of time, and hours of work that repeat by the week."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import TypeAlias

Span: TypeAlias = tuple[float, float]

DAY, WEEK = 86_400, 7 * 86_400
LONGEST_CALENDAR = 36_525 * DAY  # Weeks are listed one by one for as long as they differ.


class Hours:
    """Spans of seconds from 0 on. The week that begins at `regular` repeats for ever."""

    def __init__(self, spans: Iterable[Span], regular: int) -> None:
        self.regular = regular
        self.spans = merged((max(0, begin), min(end, regular + WEEK)) for begin, end in spans)
        self._begins = [begin for begin, _ in self.spans]
        self._done = [0, *accumulate(end - begin for begin, end in self.spans)]
        self._irregular = self._listed(regular)
        self.weekly = self._done[-1] - self._irregular

    def worked(self, moment: float) -> float:
        """The seconds of work from 0 to the moment. The weeks before 0 count as regular ones."""
        if 0 <= moment < self.regular:
            return self._listed(moment)
        weeks, rest = divmod(moment - self.regular * (moment > 0), WEEK)
        within = self._listed(self.regular + rest) - self._irregular * (moment < 0)
        return weeks * self.weekly + within

    def moment(self, worked: float) -> float:
        """The latest moment by which just that much is worked."""
        if 0 <= worked < self._irregular:
            weeks, rest = 0.0, worked
        else:
            weeks, rest = divmod(worked - self._irregular * (worked >= 0), self.weekly)
            weeks, rest = weeks - self.regular // WEEK * (worked < 0), rest + self._irregular
        span = bisect_right(self._done, rest) - 1
        return weeks * WEEK + self._begins[span] + rest - self._done[span]

    def _listed(self, moment: float) -> float:
        span = bisect_right(self._begins, moment) - 1
        if span < 0:
            return 0
        return self._done[span] + min(moment, self.spans[span][1]) - self._begins[span]


@lru_cache(1024)
def shared_hours(one: Hours, others: tuple[Hours, ...]) -> Hours:
    off = without([(0, one.regular + WEEK)], (span for other in others for span in other.spans))
    return Hours(without(one.spans, off), one.regular)


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same stretches of time, in order and with none touching another."""
    apart: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if apart and start <= apart[-1][1]:
            apart[-1] = apart[-1][0], max(end, apart[-1][1])
        else:
            apart.append((start, end))
    return apart


def without(spans: Iterable[Span], removed: Iterable[Span]) -> list[Span]:
    edges = [(-math.inf, -math.inf), *merged(removed), (math.inf, math.inf)]
    gaps = [(before[1], after[0]) for before, after in pairwise(edges)]
    begins = [begin for begin, _ in gaps]
    return merged(
        (max(a, c), min(b, d))
        for a, b in spans
        for c, d in gaps[bisect_right(begins, a) - 1 : bisect_right(begins, b)]
    )
