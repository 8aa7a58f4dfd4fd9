"""From an operation's clockings to where it stands: finished, running, or paused with time left."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC
from itertools import compress

from islands.formats.problems import Problems
from islands.formats.tables.progress.clockings import Clocking
from islands.formats.tables.progress.status import FINISHED, PAUSED
from islands.shop.model.lot import Lot
from islands.shop.model.operation import Operation
from islands.shop.model.operator import Posts, time_of
from islands.shop.model.shop import Shop
from islands.shop.state.begun import pausing_with, worked_until
from islands.shop.state.state import Begun
from islands.shop.time.availability import Availabilities
from islands.shop.time.clocked import stretches_of
from islands.shop.time.dates import Dated, as_datetime
from islands.shop.time.fuzzy import Triangle

_NO_TIME = Triangle(0.0, 0.0, 0.0)


class Pauses:
    def __init__(self, shop: Shop, now: float, problems: Problems) -> None:
        self._shop, self._now, self._problems = shop, now, problems
        self._available, self._posts = Availabilities(shop), Posts(shop.operators)

    def settle(
        self, operation: Operation, clockings: Sequence[Clocking]
    ) -> tuple[Clocking | None, list[Clocking]]:
        """The clocking that is running or has finished it, if any; and those that ended before."""
        if len(clockings) == 1 and not _says_more(clockings[0]):
            return clockings[0], []
        paused: list[Clocking] = []
        if lots := [lot.pieces for lot in operation._lots.values() if lot.lost]:
            clockings = [each._replace(lot=lots[0]) for each in clockings]
        for clocking in (rest := self._apart([*map(self._timed, clockings)], operation.crew)):
            if not clocking.is_remembered:
                clocking = self._with_what_is_left(
                    operation, clocking, paused[-1].entry if paused else None
                )
            paused.append(clocking)
        last, given = paused[-1], rest[-1]
        if last.entry.end is None or (last.is_remembered and last.status != PAUSED):
            return last, paused[:-1]
        if not last.is_remembered and self._is_finished(given, last.entry):
            return last._replace(entry=replace(last.entry, remaining=None)), paused[:-1]
        return None, [*paused[:-1], self._to_go_on(operation, last, given)]

    def _timed(self, clocking: Clocking) -> Clocking:
        entry = clocking.entry
        if not clocking.has_times:
            return clocking._replace(entry=replace(entry, start=self._now, end=self._now))
        if clocking.status != PAUSED or entry.end is not None:
            return clocking
        if entry.remaining is None and not entry.pieces:
            self._problems.warn(
                clocking.place,
                "is paused without an end, and counts as worked on until now; give its end, or "
                "what remains",
            )
        return clocking._replace(entry=replace(entry, end=max(self._now, float(entry.start))))

    def _apart(self, clockings: list[Clocking], places: int) -> list[Clocking]:
        """In order, and those that overlap as one."""
        # A clocking may be there twice, and perhaps once without its end.
        by_end = sorted(clockings, key=lambda each: each.entry.end is not None)
        ended = {_identity(each) for each in by_end if each.entry.end is not None}
        own = {
            (_identity(c), c.entry.end): c
            for c in by_end
            if c.entry.end is not None or _identity(c) not in ended
        }
        clockings = sorted(own.values(), key=lambda each: _order(each.entry))
        stretches = stretches_of(0, *zip(*_spans([each.entry for each in clockings]), strict=True))
        return [
            _as_one([*compress(clockings, stretches == n)], places) for n in sorted({*stretches})
        ]

    def _with_what_is_left(
        self, operation: Operation, clocking: Clocking, before: Begun | None
    ) -> Clocking:
        """By its `remaining`, or else by its pieces, or else by the time that it has had."""
        entry, earlier = clocking.entry, before.pieces if before else None
        whole, done = (
            time_of(operation, entry.machine, entry.operator),
            self._done(clocking, earlier),
        )
        left = entry.remaining
        if left is None and clocking.lot and done and done != earlier:
            lots = operation._lots
            lot = lots.get((entry.machine, entry.operator)) or lots.get(entry.machine)
            left = (lot or Lot(clocking.lot, _NO_TIME)).time_left(whole, done)
        elif left is None and entry.end is not None:
            crew = pausing_with(self._posts, operation, entry)
            worked = worked_until(
                self._shop, entry, crew, self._available.during(operation), entry.end
            )
            had = self._on_this_machine(operation, before, whole)
            left = Triangle(*(round(max(0.0, time - worked), 6) for time in had))
        return clocking._replace(entry=replace(entry, remaining=left, pieces=done))

    def _on_this_machine(
        self, operation: Operation, before: Begun | None, whole: Triangle
    ) -> Triangle:
        """What was left of it, at the speed of the machine and person that go on."""
        if not (before and before.remaining):
            return whole
        theirs = time_of(operation, before.machine, before.operator).expected
        return Triangle(*(time * whole.expected / (theirs or 1) for time in before.remaining))

    def _done(self, clocking: Clocking, earlier: float | None) -> float | None:
        own = clocking.entry.pieces
        if own is None or not earlier or clocking.counts_all:
            return earlier if own is None else own
        if clocking.lot and earlier <= own < clocking.lot < earlier + own:
            self._problems.note(clocking.place, "its pieces include the earlier clockings'")
            return own
        return earlier + own

    def _is_finished(self, given: Clocking, entry: Begun) -> bool:
        """`entry` has the pieces of all clockings, and `given` only what the last one says."""
        remaining, lot = given.entry.remaining, given.lot or 1
        is_counted = entry.pieces is not None and given.entry.pieces is not None
        lacks_pieces = is_counted and (entry.pieces or 0) < lot
        is_short = remaining.pessimistic > 0 if remaining else lacks_pieces
        if given.status == FINISHED and is_short:
            self._problems.warn(
                given.place,
                "is finished, by its status, though time or pieces remain; change its status if "
                "they are still to be done",
            )
        has_all = is_counted and (entry.pieces == lot or bool(given.lot))
        is_open = is_short or (given.status == PAUSED and not (remaining or has_all))
        return given.status == FINISHED or not is_open

    def _to_go_on(self, operation: Operation, last: Clocking, given: Clocking) -> Clocking:
        entry, now = last.entry, self._now
        if self._available.of(entry.machine).closes <= now and len(operation.times) > 1:
            self._problems.warn(
                last.place,
                f"is begun anew, as {entry.machine} works no more; to go on with it elsewhere, "
                "give the row that machine",
            )
            return last._replace(entry=replace(entry, remaining=None))
        if entry.remaining and not entry.remaining.likely and not given.entry.remaining:
            self._problems.warn(
                last.place,
                "is paused, and has had all its time; say what it needs in a column remaining",
            )
        self._problems.note(last.place, "paused; what is left of it is planned on the same machine")
        return last


def _identity(clocking: Clocking) -> tuple[object, ...]:
    entry = clocking.entry
    return _order(entry)[:2], entry.machine, entry.operator, clocking.who


def _spans(entries: Sequence[Begun]) -> list[tuple[float, float]]:
    """By the clock if all have dates, since working time stands still between shifts."""
    times = [time for entry in entries for time in (entry.start, entry.end) if time is not None]

    def moment(time: float | None) -> float:
        if isinstance(time, Dated) and all(isinstance(each, Dated) for each in times):
            return as_datetime(time.date).replace(tzinfo=UTC).timestamp()
        return math.inf if time is None else time

    return [(moment(entry.start), max(moment(entry.start), moment(entry.end))) for entry in entries]


def _as_one(crew: Sequence[Clocking], places: int) -> Clocking:
    """People who report the same pieces for the same hours have made them together."""
    latest, entries = max(reversed(crew), key=lambda c: c.entry.turn[1]), [c.entry for c in crew]
    reports = {(e.start, e.end, e.pieces, e.scrap) for e in entries}
    counts = [pieces for _, _, pieces, _ in reports if pieces is not None]
    last_first = sorted(entries, key=lambda entry: -entry.turn[1])
    people = dict.fromkeys(name for e in (latest.entry, *last_first) for name in e.people)
    whole = replace(
        latest.entry,
        crewmates=tuple(people)[1 : max(places, len(latest.entry.people))]
        * bool(latest.entry.operator),
        start=entries[0].start,
        pieces=(max if latest.counts_all else sum)(counts) if counts else None,
        scrap=sum(scrap for *_, scrap in reports),
        worked=max(e.worked or 0 for e in entries) if all(e.worked for e in entries) else None,
    )
    return latest._replace(entry=whole)


def _says_more(clocking: Clocking) -> bool:
    """Than a start and an end."""
    entry = clocking.entry
    if clocking.is_remembered:
        return clocking.status == PAUSED
    return clocking.status == PAUSED or entry.remaining is not None or entry.pieces is not None


def _order(entry: Begun) -> tuple[float, str, float]:
    """Clockings before the plan's start, or between two shifts, differ only in their dates."""
    date = str(as_datetime(entry.start.date)) if isinstance(entry.start, Dated) else ""
    return entry.start, date, entry.turn[1]
