"""Points in time as people type them: working time, or dates and clock times."""

from collections.abc import Iterable
from datetime import date, time, timedelta

from islands.formats.cells.dates import DAY_ZERO, Dates
from islands.formats.cells.units import convert, time_unit
from islands.formats.cells.values import Cell, Numbers, folded, text_of
from islands.shop.errors import InputError
from islands.shop.model.limits import horizon_of
from islands.shop.time.calendar import Calendar
from islands.shop.time.dates import Dated, as_datetime
from islands.shop.time.units import SECONDS, working_time


class Moments:
    """Reads a point in time as the shop's working time."""

    def __init__(
        self, numbers: Numbers, unit: str, calendar: Calendar | None, dates: Dates
    ) -> None:
        self.numbers, self.unit, self.calendar, self._dates = numbers, unit, calendar, dates
        self.horizon = horizon_of(calendar, unit)

    def read(self, cell: Cell, header_unit: str = "", *, is_end: bool = False) -> float:
        """A day without a time means its beginning, or for an end the whole day."""
        moment = self._dates.read(cell, header_unit)
        if moment is None:
            if self.calendar and (isinstance(cell, time) or ":" in folded(cell)):
                raise InputError(f"expected a date with the time {text_of(cell)}")
            (number, unit), *others = self.numbers.times(cell, time_unit(header_unit) or "")
            if others:
                raise InputError(
                    f"expected one time, or a date with its year, got {text_of(cell)!r}"
                )
            if not unit and could_be_a_date(number, self.calendar):
                raise InputError(
                    f"{number:g} could be a spreadsheet's number for a date; format it as a date, "
                    f"or write {number:g} {self.unit} for working time"
                )
            return self.in_shop_unit(number, unit)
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

    def duration(self, cells: Iterable[tuple[Cell, str]]) -> list[float]:
        """A triangle in the shop's unit, from one cell or three, each with its header's unit."""
        numbers = [
            self.in_shop_unit(*amount)
            for cell, unit in cells
            for amount in self.numbers.times(cell, time_unit(unit) or "")
        ]
        if len(numbers) == 2:
            numbers.insert(1, sum(numbers) / 2)
        return numbers * 3 if len(numbers) == 1 else numbers

    def in_shop_unit(self, number: float, unit: str) -> float:
        if unit and not self.unit:
            raise InputError(f"is in {unit}, but the operations' times have no unit; give them one")
        return number if unit in ("", self.unit) else round(convert(number, unit, self.unit), 6)


def could_be_a_date(number: float, calendar: Calendar | None) -> bool:
    """Whether a spreadsheet would show it as a date within a year of the start."""
    return calendar is not None and abs(number - (calendar.start - DAY_ZERO).days) <= 366
