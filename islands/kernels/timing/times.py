"""Arithmetic on times, which are either floats or triangles. Kernels are written once for both."""

from typing import Any, TypeAlias

from islands.kernels.jit import for_floats_or_else, inner

Three: TypeAlias = tuple[float, float, float]
Time: TypeAlias = Any  # A float, or three.


def _expected(time: Three) -> float:
    return (time[0] + 2 * time[1] + time[2]) / 4


def _later(x: Three, y: Three, componentwise: bool) -> Three:
    if componentwise:
        return max(x[0], y[0]), max(x[1], y[1]), max(x[2], y[2])
    lead = (x[0] + 2 * x[1] + x[2]) - (y[0] + 2 * y[1] + y[2])
    if lead == 0:
        lead = x[1] - y[1] if x[1] != y[1] else (x[2] - x[0]) - (y[2] - y[0])
    return x if lead >= 0 else y


def _lateness(end: Three, due: float) -> float:
    return (max(0.0, end[0] - due) + max(0.0, end[2] - due) + 2 * max(0.0, end[1] - due)) / 4


_by_value = for_floats_or_else(lambda time: time, lambda time: (time[0], time[1], time[2]))


@inner
def at(times: Time, index: int) -> Time:
    """One of an array's times. A triangle comes as three numbers, and never as a view."""
    return _by_value(times[index])


planned = for_floats_or_else(lambda time: time, _expected)
optimistic = for_floats_or_else(lambda time: time, lambda time: time[0])
later = for_floats_or_else(lambda x, y, _componentwise: max(x, y), _later)
plus = for_floats_or_else(lambda x, y: x + y, lambda x, y: (x[0] + y[0], x[1] + y[1], x[2] + y[2]))
delayed = for_floats_or_else(lambda x, by: x + by, lambda x, by: (x[0] + by, x[1] + by, x[2] + by))
certain = for_floats_or_else(lambda _like, time: time, lambda _like, time: (time, time, time))
lateness = for_floats_or_else(lambda end, due: max(0.0, end - due), _lateness)
