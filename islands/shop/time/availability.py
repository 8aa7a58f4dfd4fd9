"""When work can go on. Shifts, breaks, holidays, downtime and absences all become pauses here."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property, lru_cache, partial
from itertools import chain, count, takewhile

from islands.shop.errors import InputError
from islands.shop.model.operation import Operation
from islands.shop.model.operator import Crew, Relay
from islands.shop.model.shop import Shop
from islands.shop.time.dates import is_never
from islands.shop.time.fuzzy import decimal
from islands.shop.time.hours import LONGEST_CALENDAR, WEEK, Hours, Span, merged, without
from islands.shop.time.units import SECONDS, in_unit


@dataclass(frozen=True)
class Availability:
    """In working time. What lies within a `period` after `repeats_from` repeats for ever."""

    pauses: tuple[Span, ...] = ()
    repeats_from: float = math.inf
    period: float = 0.0
    closes: float = math.inf  # For good.

    def __hash__(self) -> int:
        """A long calendar has thousands of pauses, and a few tell it from the others."""
        return hash((len(self.pauses), self.pauses[:8], self.pauses[-1:], self.closes))

    def pause(self, start: Decimal, work: Decimal) -> Decimal:
        """How long work that begins then is held up in all."""
        paused = Decimal(0)
        for down, up in self.pauses_after(start) if work else ():
            if down >= start + work + paused:
                break
            paused += up - max(down, start)
        return paused

    def wait(self, start: Decimal) -> Decimal:
        """How long it is until the machine works."""
        waited = Decimal(0)
        for down, up in self.pauses_after(start):
            if down > start + waited:
                break
            waited = up - start
        return waited

    def latest_start(self, end: Decimal, work: Decimal) -> Decimal:
        """From which so much work is done by the end."""
        before = end - self.paused_between(Decimal(0), end) - work
        if not work or before < 0:
            return before if work else end
        start = before + self.pause(Decimal(0), before)
        return min(end - work, start + self.wait(start))

    def paused_between(self, start: Decimal, end: Decimal) -> Decimal:
        pauses = takewhile(lambda pause: pause[0] < end, self.pauses_after(start))
        return sum((min(end, up) - max(start, down) for down, up in pauses), Decimal(0))

    def stretches(self, start: Decimal, end: Decimal) -> Iterator[tuple[Decimal, Decimal]]:
        """Those between the two times in which it works."""
        for down, up in takewhile(lambda pause: pause[0] < end, self.pauses_after(start)):
            if down > start:
                yield start, down
            start = up
        if start < end:
            yield start, end

    def pauses_after(self, time: Decimal) -> Iterator[tuple[Decimal, Decimal]]:
        """In order, all that end after the time. The last may never end."""
        closes = decimal(self.closes)
        yield from takewhile(lambda pause: pause[1] < closes, self._unending(time))
        if closes.is_finite():
            last = next(self._unending(closes - Decimal("1e-30")), (closes, closes))
            yield min(closes, last[0]), Decimal("inf")

    def _unending(self, time: Decimal) -> Iterator[tuple[Decimal, Decimal]]:
        listed = self._exact
        first = bisect_right(listed, time, key=lambda pause: pause[1])
        yield from (listed[index] for index in range(first, len(listed)))
        if self.period:
            begin, period = decimal(self.repeats_from), decimal(self.period)
            week = [(max(down, begin), up) for down, up in listed if up > begin]
            for weeks in count(max(1, int((time - begin) / period))):
                shifted = ((down + weeks * period, up + weeks * period) for down, up in week)
                yield from (pause for pause in shifted if pause[1] > time)

    @cached_property
    def _exact(self) -> list[tuple[Decimal, Decimal]]:
        return [(decimal(down), decimal(up)) for down, up in self.pauses]


ALWAYS = Availability()


class Availabilities:
    """Of a shop's machines, of its operators, and of the two together, with these tools."""

    def __init__(self, shop: Shop, tools: tuple[str, ...] = ()) -> None:
        self._shop, self.tools_down = shop, {down.tool for down in shop.downtime} - {""}
        self._downtime: dict[tuple[str, str], list[Span]] = defaultdict(list)
        self._of_tools: list[Span] = []
        for down in (down for down in shop.downtime if down.tool in ("", *tools)):
            end = math.inf if down.end is None or is_never(down.end) else down.end
            own = self._of_tools if down.tool else self._downtime[down.machine, down.operator]
            own.append((down.start, end))
        self._on_shift, self._with_downtime = cache(partial(_on_shift, shop)), cache(_with_downtime)
        self.of, self.duties = cache(self._of), cache(self._duties)
        self._holding = cache(partial(Availabilities, shop))

    def stopping(self, step: Operation) -> tuple[str, ...]:
        """Those of its tools that are ever down."""
        return tuple(sorted(self.tools_down.intersection(step.tools))) if self.tools_down else ()

    def recipe_of(self, step: Operation) -> str:
        """Work shares a load only with work that has the same crew, and pauses as it does."""
        return repr((step.recipe, self.stopping(step), step.crew, step.certificates, step.unbroken))

    def together(self, machine: str, crew: Crew) -> Availability:
        if len(crew) < 2:
            return self.of(machine, *chain(*crew))
        return all_of(*(self.of(machine, *relay) for relay in crew))

    def duties_in(self, machine: str, relay: Relay, crew: Crew) -> tuple[Availability, ...]:
        """When each person of one place works, as the whole crew is there."""
        duties = self.duties(machine, *relay)
        if len(crew) < 2:
            return duties
        return tuple(all_of(duty, self.together(machine, crew)) for duty in duties)

    def during(self, step: Operation) -> "Availabilities":
        return self._holding(tools) if (tools := self.stopping(step)) else self

    def on_shift(self, machine: str, operator: str = "") -> Availability:
        calendar = self._shop.calendar
        return self._on_shift(calendar._together(machine, operator)) if calendar else ALWAYS

    def _duties(self, machine: str, *relay: str) -> tuple[Availability, ...]:
        """When each of them does the work. Where two overlap, the one who came first stays on."""
        if len(relay) < 2:
            return tuple(self.of(machine, name) for name in relay)
        return _in_turn(*(tuple(self.of(own, name) for name in relay) for own in (machine, "")))

    def _of(self, machine: str, operator: str = "", *relief: str) -> Availability:
        if relief:
            return _any_of(*(self.of(machine, name) for name in (operator, *relief)))
        usual = self.on_shift(machine, operator)
        own = *self._downtime[machine, ""], *self._downtime["", operator]
        spans = tuple(merged([*own, *self._of_tools]))
        longest = LONGEST_CALENDAR / SECONDS[self._shop.units.time] if usual.period else math.inf
        if any(longest < up < math.inf for _, up in spans):
            name = machine or operator
            raise InputError(f"downtime of {name}: expected an end within a century, or none")
        return self._with_downtime(usual, spans) if spans else usual


@lru_cache(256)
def _any_of(*hours: Availability) -> Availability:
    window = _Cycle(hours)
    return window.availability([span for own in hours for span in window.spans(own)])


@lru_cache(1024)
def all_of(*hours: Availability) -> Availability:
    if len(set(hours)) == 1:
        return hours[0]
    window = _Cycle(hours)
    whole = [(0.0, window.end)]
    pauses = merged(span for own in hours for span in without(whole, window.spans(own)))
    return window.availability(without(whole, pauses))


@lru_cache(256)
def _in_turn(
    on_machine: tuple[Availability, ...], there: tuple[Availability, ...]
) -> tuple[Availability, ...]:
    """From when each of a relay could work on the machine, and when each is there at all."""
    window = _Cycle([*on_machine, *there])
    stays = sorted((span[0], n, span) for n, own in enumerate(there) for span in window.spans(own))
    duties: list[list[Span]] = [[] for _ in there]
    covered = 0.0
    for _, number, (begin, end) in stays:
        duties[number].append((max(begin, covered), end))
        covered = max(covered, end)
    return tuple(
        window.availability(without(own, without([(0, window.end)], window.spans(hours))))
        for own, hours in zip(duties, on_machine, strict=True)
    )


class _Cycle:
    """A time from 0 that is long enough to tell all about several availabilities together."""

    def __init__(self, hours: Sequence[Availability]) -> None:
        self._period = max(each.period for each in hours)
        times = [
            t for each in hours for t in (each.repeats_from, each.closes, *chain(*each.pauses[-1:]))
        ]
        # A period passes before those who have always been there count as having come first.
        step, settled = decimal(self._period or 1), decimal(max([0, *filter(math.isfinite, times)]))
        self._last, self.end = float(settled + step), float(settled + 2 * step)

    def spans(self, hours: Availability) -> list[Span]:
        pauses = takewhile(lambda pause: pause[0] < self.end, hours.pauses_after(Decimal(0)))
        return without([(0, self.end)], ((float(down), float(up)) for down, up in pauses))

    def availability(self, spans: Sequence[Span]) -> Availability:
        spans = merged(spans)
        if not spans or spans[-1][1] <= self._last:
            closes = spans[-1][1] if spans else 0.0
            return Availability(tuple(without([(0, closes)], spans)), closes=closes)
        pauses = tuple(without([(0, self.end)], spans))
        if pauses and pauses[-1][1] > self._last:
            return Availability(pauses, self._last, self._period)
        return Availability(pauses) if pauses else ALWAYS


def _on_shift(shop: Shop, hours: Hours) -> Availability:
    calendar = shop.calendar
    assert calendar

    def working(seconds: float) -> float:
        return max(0.0, in_unit(calendar._worked(seconds), shop.units.time))

    end = hours.regular + WEEK if hours.weekly else hours.spans[-1][1] if hours.spans else 0
    pauses = merged((working(a), working(b)) for a, b in without([(0, end)], hours.spans))
    if not hours.weekly:
        return Availability(tuple(pauses), closes=working(end))
    if hours.weekly == calendar._hours.weekly:
        return Availability(tuple(pauses))
    begin = working(hours.regular)
    return Availability(tuple(pauses), begin, round(working(end) - begin, 6))


def _with_downtime(usual: Availability, downtime: tuple[Span, ...]) -> Availability:
    closes = min([usual.closes, *(down for down, up in downtime if up == math.inf)])
    spans, begin = [span for span in downtime if span[1] < math.inf], usual.repeats_from
    if not (usual.period and spans):
        return Availability(tuple(merged([*usual.pauses, *spans])), begin, usual.period, closes)
    # The weeks that hold downtime are no longer regular ones.
    weeks = max(0, math.ceil((spans[-1][1] - begin) / usual.period))
    end = decimal(begin) + (weeks + 1) * decimal(usual.period)
    listed = takewhile(lambda pause: pause[0] < end, usual._unending(Decimal(0)))
    pauses = merged([*((float(down), float(up)) for down, up in listed), *spans])
    return Availability(tuple(pauses), float(end - decimal(usual.period)), usual.period, closes)
