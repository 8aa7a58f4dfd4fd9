"""Points in working time that remember the date they were given as."""

import math
from datetime import date, datetime, time, timedelta
from typing import Self, TypeAlias

from islands.shop.errors import NEVER, as_number

Moment: TypeAlias = float | date
_Date: TypeAlias = date


class Dated(float):
    """A working time, with its date. Each shop works the number out again from its own shifts."""

    __slots__ = ("date",)
    date: _Date

    def __new__(cls, number: float, moment: _Date) -> Self:
        dated = super().__new__(cls, number)
        dated.date = moment
        return dated

    def __reduce__(self) -> tuple[type, tuple[float, _Date]]:
        return Dated, (float(self), self.date)


def as_moment(name: str, value: Moment) -> float:
    """A date has no number until a shop with a calendar gives it one."""
    if isinstance(value, date):
        return Dated(math.nan, value)
    return value if isinstance(value, Dated) else as_number(name, value)


def as_datetime(moment: date, *, is_end: bool = False) -> datetime:
    """A day without a time means its beginning, or for an end the whole day."""
    if isinstance(moment, datetime):
        return moment
    return datetime.combine(moment, time()) + timedelta(days=is_end and moment < date.max)


def is_never(time: float) -> bool:
    """Whether it is how people and exports say that: 1e16, or a day in the year 9999."""
    return time >= NEVER or (isinstance(time, Dated) and time.date.year == date.max.year)
