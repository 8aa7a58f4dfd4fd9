"""Rows of shifts that have no effect, or another than was surely meant."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache
from itertools import permutations

from islands.formats.problems import Problems
from islands.formats.tables.calendar.shifts import ShiftRow
from islands.formats.tables.resources.machines import Machines
from islands.shop.model.machine import is_unlimited
from islands.shop.model.operator import skills_of
from islands.shop.model.shop import Shop
from islands.shop.time.calendar import DAYS, Shift, has_week
from islands.shop.time.hours import DAY, Hours, Span

_AS_BREAK = "if it is a break, put it in a shift's column break, as in 12:00-12:30"
_TO_SHORTEN = "to shorten the day, put the hours that are off among the holidays"


def check_shifts(rows: Sequence[ShiftRow], shop: Shop, known: Machines, problems: Problems) -> None:
    if rows:
        doubts = {
            row.place: f"is worked, though it is named as a break; {_AS_BREAK}"
            for row in rows
            if row.is_named_break
        }
        for place, doubt in (
            *(doubts | dict(_nested(rows))).items(),
            *_Effects(rows, shop, known).doubts(),
        ):
            problems.warn(place, doubt)


def _nested(rows: Sequence[ShiftRow]) -> Iterator[tuple[str, str]]:
    days: dict[object, dict[Span, str]] = defaultdict(dict)
    for place, shifts, _ in rows:
        for shift in shifts:
            days[shift.day, shift.machine, shift.operator][shift._span(shift.start, shift.end)] = (
                place
            )
    for spans in days.values():
        for (begin, end), (first, last) in permutations(spans, 2):
            if first <= begin and end <= last:
                yield (
                    spans[begin, end],
                    f"this shift lies within another, and so adds nothing; {_AS_BREAK}",
                )


class _Effects:
    def __init__(self, rows: Sequence[ShiftRow], shop: Shop, known: Machines) -> None:
        assert shop.calendar
        self._rows, self._calendar, self._known = rows, shop.calendar, known
        self._skills = skills_of(shop.operators)
        self._machines = {person.name: person.machines for person in shop.operators}
        self._outside = {machine.name for machine in shop.machines if is_unlimited(machine)}
        self._weekly: dict[tuple[str, str], list[Shift]] = defaultdict(list)
        for shift in (shift for shift in shop.calendar.shifts if isinstance(shift.day, str)):
            self._weekly[shift.machine, shift.operator].append(shift)
        names = (machine.name for machine in shop.machines if not is_unlimited(machine))
        self._as_usual = [name for name in names if not self._weekly[name, ""]]
        self._week_of = cache(self._week)

    def doubts(self) -> Iterator[tuple[str, str]]:
        for place, shifts, _ in self._rows:
            by_whom: dict[tuple[str, str], list[Shift]] = defaultdict(list)
            for shift in shifts:
                by_whom[shift.machine, shift.operator].append(shift)
            for (machine, operator), own in by_whom.items():
                spans = [span for shift in own for span in self._spans(shift)]
                machines = self._known.units_of([machine]) if machine else self._as_usual
                if spans and (doubt := self._doubt(own, spans, machines, operator)):
                    yield place, doubt

    def _doubt(
        self, own: list[Shift], spans: list[Span], machines: list[str], operator: str
    ) -> str:
        calendar, named = self._calendar, own[0].machine
        if not (machines or operator):
            is_for_people = any(not self._weekly["", name] for name in self._machines)
            return (
                ""
                if is_for_people
                else ("has no effect, as every machine has shifts of its own; name its machines")
            )
        if not has_week(own):
            if not has_week(calendar.shifts) and (
                off := {s.day for s in own} & {*calendar.holidays}
            ):
                return (
                    f"is worked on the holiday {min(off)}, since holidays stop only weekly "
                    "shifts; delete either"
                )
            if named in self._outside and not self._weekly[named, ""]:
                return (
                    f"adds nothing, as {named} runs round the clock; delete it, or add weekly "
                    "shifts for it"
                )
            week = self._week_of("" if operator or not named else machines[0], operator)
            if doubt := _against_week(spans, week):
                return doubt
        elif named and named not in self._outside and (usual := self._weekly["", ""]):
            days = {shift.day for shift in self._weekly[machines[0], ""]}
            if days.isdisjoint(shift.day for shift in usual):
                return (
                    f"{named} works only its own weekly shifts, and so on none of the usual days; "
                    "if this shift is an extra one, repeat the usual rows with its name"
                )
        if operator:
            theirs = (calendar._machines[name] for name in self._machines[operator])
            if self._machines[operator] and not _any_within(theirs, spans):
                return (
                    f"has no effect, as no machine of {operator}'s works then; give one that "
                    "shift too"
                )
        elif people := {person for name in machines for person in self._skills.get(name, ())}:
            is_for_unattended = has_week(own) and not all(map(self._skills.get, machines))
            if not (
                is_for_unattended
                or _any_within(map(calendar._operators.__getitem__, people), spans)
            ):
                return (
                    f"nobody who can run {named or 'a machine'} is there then; give someone that "
                    "shift too"
                )
        return ""

    def _week(self, machine: str, operator: str) -> Hours:
        shifts = self._weekly[machine, operator] or self._weekly["", ""]
        return self._calendar._hours_of(shifts, *self._calendar._closed(machine))

    def _spans(self, shift: Shift) -> list[Span]:
        """In a regular week; or on its date, unless that is over."""
        calendar = self._calendar
        if isinstance(shift.day, date):
            spans = calendar._on(calendar._number(shift.day), shift._spans())
            return [span for span in spans if span[1] > calendar._zero and span[0] >= 0]
        return calendar._on(calendar._local.settled // DAY + DAYS.index(shift.day), shift._spans())


def _against_week(spans: list[Span], week: Hours) -> str:
    length, shared = sum(end - begin for begin, end in spans), _worked_within(week, spans)
    if shared == length:
        return f"lies within the weekly shifts, and so adds nothing; {_TO_SHORTEN}"
    begin, end = spans[0][0], spans[-1][1]
    if 2 * shared > length and _worked_within(week, [(begin - 1, begin), (end, end + 1)]):
        return (
            f"is added to the weekly shift that it overlaps, and does not replace it; {_TO_SHORTEN}"
        )
    return ""


def _worked_within(hours: Hours, spans: Iterable[Span]) -> float:
    return sum(hours.worked(end) - hours.worked(begin) for begin, end in spans)


def _any_within(several: Iterable[Hours], spans: Sequence[Span]) -> bool:
    return any(_worked_within(hours, spans) for hours in several)
