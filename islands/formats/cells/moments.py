"""Points in time as people type them: working time, or dates and clock times."""

from collections.abc import Iterable
from datetime import date, time, timedelta

from islands.formats.cells.dates import DAY_ZERO, Dates
from islands.formats.cells.units import time_unit
from islands.formats.cells.values import Amount, Cell, Numbers, folded, text_of
from islands.shop.errors import InputError
from islands.shop.model.limits import horizon_of
from islands.shop.time.calendar import Calendar
from islands.shop.time.dates import Dated, as_datetime
from islands.shop.time.hours import DAY, WEEK
from islands.shop.time.units import SECONDS, working_time


class Moments:
    """Reads a point in time as the shop's working time."""

    def __init__(
        self,
        numbers: Numbers,
        unit: str,
        calendar: Calendar | None,
        dates: Dates,
        takes_bare: bool = True,
    ) -> None:
        """Without `takes_bare`, a number needs its unit, as the tables do not use the shop's."""
        self._takes_bare = takes_bare
        self.numbers, self.unit, self.calendar, self._dates = numbers, unit, calendar, dates
        self.horizon = horizon_of(calendar, unit)

    def read(self, cell: Cell, header_unit: str = "", *, is_end: bool = False) -> float:
        """A day without a time means its beginning, or for an end the whole day."""
        moment = self._dates.read(cell, header_unit)
        if moment is None:
            if self.calendar and (isinstance(cell, time) or ":" in folded(cell)):
                raise InputError(f"expected a date with the time {text_of(cell)}")
            (number, unit, _), *others = self.numbers.times(cell, time_unit(header_unit) or "")
            if others:
                raise InputError(
                    f"expected one time, or a date with its year, got {text_of(cell)!r}"
                )
            if not unit and could_be_a_date(number, self.calendar):
                raise InputError(
                    f"{number:g} could be a spreadsheet's number for a date; format it as a date, "
                    f"or write {number:g} {self.unit} for working time"
                )
            return self.in_shop_unit(Amount(number, unit))
        if not self.calendar:
            raise InputError(
                f"the date {text_of(cell)} needs the shop's start date; give it with "
                "read.start=2026-03-02, or in a table with the column 'start date'"
            )
        return Dated(working_time(self.calendar, self.unit, moment, is_end=is_end), moment)

    def after(self, start: float, length: float) -> float:
        """So much later, by the clock if the start is a date. Whole days after a day are days."""
        if not (self.calendar and isinstance(start, Dated)):
            return start + length
        local, seconds = self.calendar._local, round(length * SECONDS[self.unit])
        try:
            days, rest = divmod(timedelta(seconds=seconds), timedelta(days=1))
            if type(start.date) is date and days and not rest:
                return self.read(start.date + timedelta(days - 1), is_end=True)
            end = local.moment(local.seconds(as_datetime(start.date)) + seconds)
        except OverflowError:
            raise InputError("expected an end before the year 9999") from None
        return Dated(working_time(self.calendar, self.unit, end), end)

    def duration(self, amounts: Iterable[Amount], day: float = DAY) -> list[float]:
        """A triangle in the shop's unit, from one time, the ends of a range, or three."""
        numbers = [self.in_shop_unit(amount, day) for amount in amounts]
        if len(numbers) == 2:
            numbers.insert(1, sum(numbers) / 2)
        return numbers * 3 if len(numbers) == 1 else numbers

    def in_shop_unit(self, time: Amount, day: float = DAY) -> float:
        """`day` is the seconds that one stands for."""
        if time.unit and not self.unit:
            raise InputError(
                f"is in {time.unit}, but the operations' times have no unit; give them one"
            )
        if time.number and not (time.unit or self._takes_bare):
            raise InputError(f"{time} could be days or hours; give it a unit")
        is_own = time.unit in ("", self.unit) and not time.days
        return time.number if is_own else round(time.in_unit(self.unit, day), 6)

    def day_of(self, machine: str) -> float:
        return working_day(self.calendar, machine)


def working_day(calendar: Calendar | None, machine: str) -> float:
    """In seconds: its week's hours over the days on which its shifts start."""
    if not calendar:
        return DAY
    name = next((n for n in (machine, f"{machine} #1") if n in calendar._machines), "")
    weekly = [s for s in calendar.shifts if isinstance(s.day, str) and not s.operator]
    own = [s for s in weekly if s.machine in (machine, name) and s.machine]
    days, hours = {s.day for s in own or weekly if own or not s.machine}, calendar._together(name)
    return hours.weekly / len(days) if days and 0 < hours.weekly < WEEK else DAY


def could_be_a_date(number: float, calendar: Calendar | None) -> bool:
    """Whether a spreadsheet would show it as a date within a year of the start."""
    return calendar is not None and abs(number - (calendar.start - DAY_ZERO).days) <= 366
