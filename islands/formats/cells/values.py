"""Names, numbers and times in cells, as people type them."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias
from unicodedata import normalize

from islands.formats.cells.units import convert, time_unit
from islands.formats.writing import number_text
from islands.shop.errors import InputError, as_number
from islands.shop.time.hours import DAY


class Amount(NamedTuple):
    number: float
    unit: str  # Empty if the cell names none.
    days: float = 0.0  # How much of a time was written in days. Its number counts each as 24 hours.

    def in_unit(self, unit: str, day: float = DAY) -> float:
        """Of a time, where a day has so many seconds."""
        whole = convert(self.number, self.unit or unit, unit)
        if not self.days or day == DAY:
            return whole
        return round(whole - convert(self.days * (DAY - day), "s", unit), 6)

    def __str__(self) -> str:
        return f"{number_text(self.number)} {self.unit}".strip()


Cell: TypeAlias = str | float | date | time | timedelta | Amount

_SHEET_ERROR = re.compile(r"#(REF|VALUE|DIV/0|NAME|NUM|NULL|SPILL|CALC|ERROR)[!?]|#N/A|Err:\d+")
_DIGITS = r"[-+]?(?:\d[\d.,]*(?:[ '’]\d{3}(?!\d)[\d.,]*)*|[.,]\d+)(?:[eE][-+]?\d+)?"
_AMOUNT = re.compile(rf"([^\d.,+-]*?)\s*({_DIGITS})\s*(\D*(?:(?<=m)[23]\D*)?)")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
_HOURS_AND_MINUTES = re.compile(r"(\d+) ?(?:h|hrs?|小时) ?(\d+) ?(?:m|mins?|分钟?)?")
_ISO_DURATION = re.compile(
    r"P(?=[\dT])(?:([\d.]+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?"
)
_TERM = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d]+)\.?,? ?")
_DAYS_AND_CLOCK = re.compile(r"(\d+) days?,? (\d+:\d\d:\d\d)")
_RANGE = re.compile(r"(?<=[^\s(eE])\s*(?:[-–—−~〜]|\.\.+|\bto\b|至|到)\s*")


@lru_cache(1 << 16)
def text_of(cell: Cell) -> str:
    """A name: as typed, less stray spaces."""
    if isinstance(cell, float):
        return number_text(cell)
    text = normalize("NFC", str(cell)).strip("\u200b").strip()
    if _SHEET_ERROR.match(text):
        raise InputError(f"expected a value, got the spreadsheet error {text}")
    return text


@lru_cache(1 << 16)
def folded(cell: Cell) -> str:
    """For comparing: no case, no full-width forms, no spaces."""
    text = number_text(cell) if isinstance(cell, float) else str(cell)
    return "".join(normalize("NFKC", text).casefold().split())


def listed(cell: Cell, is_known: Callable[[str], bool]) -> list[str]:
    """The names in a cell, between `,`, `;` or `|`. A known name may hold those marks."""
    parts, names = re.split(r"([,;|，；、\n])", text_of(cell)), []
    while parts:
        longest = (
            n for n in range(min(len(parts), 15), 1, -2) if is_known("".join(parts[:n]).strip())
        )
        length = next(longest, 1)
        names.append("".join(parts[:length]).strip())
        del parts[: length + 1]
    return [name for name in names if name]


def crew_in(cell: Cell, is_known: Callable[[str], bool]) -> list[str]:
    """The first person of each place, from `Ann; Bob + Cem`. A known name may hold a `+`."""
    places: list[str] = []
    for part in text_of(cell).split("+"):
        if places and any(
            is_known(n) and "+" in n for n in listed(f"{places[-1]}+{part}", is_known)
        ):
            part = f"{places.pop()}+{part}"
        places.append(part)
    return [name for place in places for name in listed(place, is_known)[:1]]


class Numbers:
    """Reads the numbers of one shop, whose cells settle among them what 1,234 means."""

    def __init__(self, mark: str | None, cells: Callable[[], Iterable[Cell]], doubt: bool) -> None:
        self._given = mark
        self._cells = cells
        self._doubt_points = doubt  # The file is of a kind that often has decimal commas.
        self.times = lru_cache(1 << 16)(self._times)

    def amount(self, cell: Cell) -> Amount:
        """A number, with whatever stands round it as its unit."""
        if isinstance(cell, float):
            return Amount(as_number("value", cell), "")
        if isinstance(cell, Amount):
            return Amount(as_number("value", cell.number), cell.unit)
        text = normalize("NFKC", text_of(cell))
        if not isinstance(cell, str) or not (parts := _AMOUNT.fullmatch(text)):
            raise InputError(f"expected a number, got {repr(text) if text else 'an empty cell'}")
        return Amount(self._number(parts[2]), (parts[1] + parts[3]).strip())

    def _times(self, cell: Cell, unit: str = "") -> tuple[Amount, ...]:
        """One time, the two ends of a range, or three. `unit` is for those that have none."""
        if isinstance(cell, time):
            cell = datetime.combine(date.min, cell, None) - datetime.min
        if isinstance(cell, timedelta):
            return (Amount(as_number("time", cell.total_seconds() / 60), "min"),)
        if isinstance(cell, date):
            raise InputError(
                f"expected a time, got the date {cell:%Y-%m-%d}; a spreadsheet makes dates of "
                "10/12/15 and 10-12 unless the column is formatted as text"
            )
        if isinstance(cell, float):
            return (_as_time(self.amount(cell).number, unit),)
        if isinstance(cell, Amount) and (own := time_unit(cell.unit)):
            return (_as_time(self.amount(cell).number, own),)
        text = normalize("NFKC", text_of(cell))
        if minutes := self._in_several_units(text):
            return (minutes,)
        parts = _split(re.sub(r"[()\[\]{}【】]", " ", text).strip())
        if not parts:
            raise InputError(
                f"expected a time, a range such as 10-16, or three times, got {text!r}"
            )
        amounts = [self._time(part, unit) for part in parts]
        return tuple(a if a.unit else _as_time(a.number, amounts[-1].unit or unit) for a in amounts)

    def _in_several_units(self, text: str) -> Amount | None:
        """Such as `1d 2h 30m`, `PT8H` and `1 day, 2:30:00`."""
        if iso := _ISO_DURATION.fullmatch(text):
            terms = [(n, u) for n, u in zip(iso.groups(), ("d", "h", "min", "s"), strict=True) if n]
        elif both := _DAYS_AND_CLOCK.fullmatch(text):
            terms = list(zip([both[1], *both[2].split(":")], ("d", "h", "min", "s"), strict=True))
        else:
            terms = [(number, time_unit(word) or "") for number, word in _TERM.findall(text)]
            units = {unit for _, unit in terms}
            if _TERM.sub("", text) or "" in units or not 1 < len(terms) == len(units):
                return None
        days = sum(self._number(number) for number, unit in terms if unit == "d")
        minutes = sum(convert(self._number(number), unit, "min") for number, unit in terms)
        return Amount(as_number("time", minutes), "min", days) if terms else None

    def _time(self, text: str, unit: str) -> Amount:
        if length := self._in_several_units(text):
            return length
        if (clock := _CLOCK.fullmatch(text)) and unit == "min" and not clock[3]:
            return Amount(float(clock[1]) + convert(float(clock[2]), "s", "min"), "min")
        if clock := _CLOCK.fullmatch(text) or _HOURS_AND_MINUTES.fullmatch(text.casefold()):
            hours, minutes, seconds = (*(float(part or 0) for part in clock.groups()), 0)[:3]
            return Amount(
                as_number("time", 60 * hours + minutes + convert(seconds, "s", "min")), "min"
            )
        number, written, _ = self.amount(text)
        if written and not (time_unit(written) and text.endswith(written)):
            raise InputError(f"expected a time, in s, min, h or d if it has a unit, got {text!r}")
        return _as_time(number, time_unit(written) or "")

    def _number(self, text: str) -> float:
        digits = re.sub(r"[ '’]", "", text)
        marks = re.findall(r"[.,]", digits)
        if _GROUPED.fullmatch(digits) and marks[0] != self._mark:
            if not self._mark and (marks[0] == "," or self._doubt_points):
                raise InputError(
                    f"{text} could be in thousands or have decimals; say which with "
                    "read.decimal=point or read.decimal=comma"
                )
            digits = digits.replace(marks[0], "") if self._mark else digits
        elif len(marks) > 1:
            whole = re.fullmatch(
                rf"[1-9]\d{{0,2}}([{marks[0]}]\d{{3}})+([^{marks[0]}\d]\d+)?", digits
            )
            digits = digits.replace(marks[0], "") if whole else digits
        try:
            return as_number("value", float(digits.replace(",", ".")))
        except ValueError:
            raise InputError(f"expected a number from 0 to 1e18, got {text!r}") from None

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark, if it was given or if the plain cases all agree on it."""
        if self._given:
            return self._given
        marks = set()
        for cell in {cell for cell in self._cells() if isinstance(cell, str)}:
            number = re.fullmatch(r"\D{0,3}?(\d+([.,])\d+)[^\d,]*", cell)
            if number and not _GROUPED.fullmatch(number[1]):
                marks.add(number[2])
        return marks.pop() if len(marks) == 1 else None


def _as_time(number: float, unit: str) -> Amount:
    return Amount(number, unit, number * (unit == "d"))


def _split(text: str) -> list[str]:
    """The parts of a time cell; none if they are not one, a range, or three."""
    for separator in (r"[;/|、]", r",\s+", r","):
        parts = [part.strip() for part in re.split(separator, text)]
        if len(parts) == 3:
            return parts
        if len(parts) > 1 and separator != ",":
            return []
    if len(parts := _RANGE.split(text)) > 1:
        return parts if len(parts) <= 3 else []
    if three := re.fullmatch(r"([\d.,]+)\s+([\d.,]+)\s+([\d.,]+\s*\D*)", text):
        return list(three.groups())
    return [text] if text else []
