"""When a resource works. Each has a *clock*, which stands still while it pauses.

`worked` reads a clock and `moment` is its inverse; all else about pauses follows from these two.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from islands.kernels.jit import inner, shared, slim
from islands.kernels.vectors import Floats, Indices, offsets
from islands.shop.time.availability import Availability

WORKING_TIME = 0  # The clock that never stands still.


@slim
class Clocks(NamedTuple):
    # Per pause.
    down: Floats
    up: Floats
    reading: Floats  # Of the clock, during it.
    # Per clock.
    first_pause: Indices  # And one more.
    repeats_from: Floats  # From here, or infinity, each period has the same pauses.
    period: Floats
    repeat_reading: Floats  # At `repeats_from`.
    per_period: Floats  # By how much the clock advances.
    closes: Floats  # For good, or infinity.
    last_reading: Floats  # At `closes`.
    # A closed resource works again from here, later than any schedule that can be run. So one that
    # cannot be run still has times, by which a search can tell how far it is from one that can.
    never: float


def pack_clocks(
    availabilities: Sequence[Availability], in_ticks: Callable[[Any], Floats], never: float
) -> Clocks:
    spans = [in_ticks(each.pauses).reshape(-1, 2) for each in availabilities]
    lengths = [np.diff(span).ravel() for span in spans]
    down, up = np.concatenate(spans).T.copy()
    unlimited = np.full(len(spans), math.inf)
    clocks = Clocks(
        down=down,
        up=up,
        reading=up - np.concatenate([np.cumsum(length) for length in lengths]),
        first_pause=offsets([len(span) for span in spans]),
        repeats_from=in_ticks([each.repeats_from for each in availabilities]),
        period=in_ticks([each.period for each in availabilities]),
        repeat_reading=unlimited.copy(),
        per_period=np.zeros(len(spans)),
        closes=unlimited.copy(),
        last_reading=unlimited.copy(),
        never=never,
    )
    for clock, closes in enumerate(in_ticks([each.closes for each in availabilities])):
        if (begin := clocks.repeats_from[clock]) < math.inf:
            first, second = (
                _listed(clocks, clock, t) for t in (begin, begin + clocks.period[clock])
            )
            clocks.repeat_reading[clock], clocks.per_period[clock] = first, second - first
        if closes < math.inf:
            clocks.last_reading[clock], clocks.closes[clock] = worked(clocks, clock, closes), closes
    return clocks


def stretch_of(clocks: Clocks) -> Floats:
    """Per clock: how many times as long work takes for its weekly pauses."""
    runs = np.where(clocks.per_period > 0, clocks.per_period, 1)
    return np.where(clocks.per_period > 0, clocks.period / runs, 1.0)


def longest_stretch_of(clocks: Clocks) -> Floats:
    """Per clock: its longest run between weekly pauses. 0 if it has none, or closes."""
    clock = np.repeat(np.arange(len(clocks.closes)), np.diff(clocks.first_pause))
    is_weekly = (np.diff(clock) == 0) & (clocks.up[:-1] >= clocks.repeats_from[clock[:-1]])
    longest = np.zeros(len(clocks.closes))
    np.maximum.at(longest, clock[1:], (clocks.down[1:] - clocks.up[:-1]) * is_weekly)
    return np.where(clocks.closes < math.inf, 0.0, longest)


@shared
def worked(clocks: Clocks, clock: int, time: float) -> float:
    """How long the resource can have worked by then."""
    if time > clocks.closes[clock]:
        return float(clocks.last_reading[clock] + max(0.0, time - clocks.never))
    earlier = 0.0
    if time > clocks.repeats_from[clock]:
        periods = np.floor((time - clocks.repeats_from[clock]) / clocks.period[clock])
        time, earlier = time - periods * clocks.period[clock], periods * clocks.per_period[clock]
    return earlier + _listed(clocks, clock, time)


@shared
def moment(clocks: Clocks, clock: int, reading: float, is_start: bool) -> float:
    """When the clock shows that. If it stands still there, an end is before and a start after."""
    beyond = reading - clocks.last_reading[clock]
    if beyond > 0 or (is_start and beyond == 0):
        return float(clocks.never + beyond)
    earlier = 0.0
    if reading > clocks.repeat_reading[clock]:
        share = (reading - clocks.repeat_reading[clock]) / clocks.per_period[clock]
        periods = np.floor(share) if is_start else np.ceil(share) - 1
        reading -= periods * clocks.per_period[clock]
        earlier = periods * clocks.period[clock]
    pause = _last_before(clocks.reading, clocks, clock, reading, is_start)
    if pause < 0:
        return earlier + reading
    return float(earlier + clocks.up[pause] + (reading - clocks.reading[pause]))


@inner
def runs_until(clocks: Clocks, clock: int, time: float) -> float:
    """From a time at which the clock runs: one before which it surely does not pause."""
    offset = 0.0
    if time > clocks.repeats_from[clock]:
        periods = np.floor((time - clocks.repeats_from[clock]) / clocks.period[clock])
        offset = periods * clocks.period[clock]
    last = _last_before(clocks.down, clocks, clock, time - offset, True)
    pause, until = max(last + 1, int(clocks.first_pause[clock])), clocks.closes[clock]
    if pause < clocks.first_pause[clock + 1]:
        until = min(until, offset + clocks.down[pause])
    return float(min(until, offset + clocks.repeats_from[clock] + clocks.period[clock]))


@inner
def _listed(clocks: Clocks, clock: int, time: float) -> float:
    pause = _last_before(clocks.down, clocks, clock, time, False)
    return time if pause < 0 else float(clocks.reading[pause] + max(0.0, time - clocks.up[pause]))


@inner
def _last_before(keys: Floats, clocks: Clocks, clock: int, key: float, or_at: bool) -> int:
    """The clock's last pause whose key is below this one, or -1."""
    first = slot = int(clocks.first_pause[clock])
    count = int(clocks.first_pause[clock + 1]) - first
    while count > 0:
        half = count >> 1
        is_below = (keys[slot + half] < key) | (or_at & (keys[slot + half] == key))
        slot, count = slot + (count - half) * is_below, half
    return slot - 1 if slot > first else -1
