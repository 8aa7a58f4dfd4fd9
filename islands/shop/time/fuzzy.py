"""Triangular times and their arithmetic."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from islands.shop.errors import LARGEST_NUMBER, InputError, as_number


class Triangle(NamedTuple):
    """An uncertain time: ``optimistic <= likely <= pessimistic``."""

    optimistic: float
    likely: float
    pessimistic: float

    @property
    def expected(self) -> float:
        """``(optimistic + 2 * likely + pessimistic) / 4``, the time that plans are made with."""
        return float(expected(exact(self)))


TimeLike: TypeAlias = float | Iterable[float]

# Decimals add as people expect: 0.1 + 0.2 ties with 0.3, and ties decide which triangle is greater.
Exact: TypeAlias = tuple[Decimal, Decimal, Decimal]
ZERO: Exact = (Decimal(0), Decimal(0), Decimal(0))


def as_triangle(time: TimeLike) -> Triangle:
    """Validate one number, or three in rising order."""
    if type(time) is Triangle and 0 <= time[0] <= time[1] <= time[2] <= LARGEST_NUMBER:
        return time
    parts = tuple(time) if isinstance(time, Iterable) and not isinstance(time, str) else (time,) * 3
    if len(parts) != 3:
        raise InputError(f"expected one time or three, got {len(parts)}")
    a, b, c = as_number("time", parts[0]), as_number("time", parts[1]), as_number("time", parts[2])
    if not a <= b <= c:
        raise InputError(
            f"expected optimistic <= likely <= pessimistic, got {a:.15g}, {b:.15g}, {c:.15g}"
        )
    return Triangle(a, b, c)


def decimal(number: float) -> Decimal:
    return Decimal(repr(float(number)))


def exact(time: Triangle) -> Exact:
    return Decimal(str(time[0])), Decimal(str(time[1])), Decimal(str(time[2]))


def certain(time: float) -> Exact:
    return (decimal(time),) * 3


def rounded(time: Exact) -> Triangle:
    return Triangle(float(time[0]), float(time[1]), float(time[2]))


def expected(time: Exact) -> Decimal:
    return (time[0] + 2 * time[1] + time[2]) / 4


def add(x: Exact, y: Exact) -> Exact:
    return x[0] + y[0], x[1] + y[1], x[2] + y[2]


def delayed(time: Exact, by: Decimal) -> Exact:
    return time[0] + by, time[1] + by, time[2] + by


def rank(time: Exact) -> tuple[Decimal, Decimal, Decimal]:
    """The key of Lei's order: expected time, then likely time, then spread."""
    return expected(time), time[1], time[2] - time[0]


def rank_max(x: Exact, y: Exact) -> Exact:
    return max(x, y, key=rank)


def componentwise_max(x: Exact, y: Exact) -> Exact:
    return max(x[0], y[0]), max(x[1], y[1]), max(x[2], y[2])
