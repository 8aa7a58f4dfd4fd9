"""What tables say of each job: its dates, weight and family, and the jobs that it comes after."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, time
from typing import TypeVar

from islands.formats.cells.amounts import is_nothing
from islands.formats.cells.dates import looks_like_date
from islands.formats.cells.moments import Moments
from islands.formats.cells.values import Cell, Numbers, folded, listed, text_of
from islands.formats.problems import Problems
from islands.formats.tables.orders.orders import Order, Orders
from islands.formats.tables.records import Record, from_start
from islands.shop.errors import InputError, MembersError
from islands.shop.model.job import Job, changed
from islands.shop.model.limits import check_within
from islands.shop.model.shop import job_order
from islands.shop.time.dates import Dated

T = TypeVar("T")

_PRIORITIES = {
    0.25: "lowest verylow 最低 sehrniedrig",
    0.5: "low minor 低 niedrig gering",
    1.0: "normal medium standard regular routine noturgent 普通 一般 正常 中 mittel",
    2.0: "high important major 高 重要 hoch wichtig",
    4.0: "urgent rush expedite hot veryhigh 紧急 加急 急 dringend eilig eil eilauftrag sehrhoch",
    8.0: "critical highest emergency veryurgent aog 特急 最高 kritisch sehrdringend",
}
_WEIGHTS = {word: weight for weight, words in _PRIORITIES.items() for word in words.split()}


def with_dates(
    jobs: list[Job], orders: Orders, first: str | None, moments: Moments, problems: Problems
) -> list[Job]:
    """`first` is the setting that says which priorities are urgent."""
    by_name = {order.name: order for order in orders.open}
    spellings = {folded(job.name): job.name for job in jobs}
    gone = (orders.past | set(map(folded, by_name))) - spellings.keys()
    said = [record for job in jobs for record in by_name[job.name].records]
    priorities = _priority_weights(said, first, moments.numbers, problems)

    def after(record: Record) -> tuple[str, ...]:
        names = listed(record["after"], lambda text: folded(text) in spellings)
        return tuple(
            spellings.get(folded(name), name)
            for name in names
            if folded(name) in spellings or not (folded(name) in gone or is_nothing(name))
        )

    def completed(job: Job, order: Order) -> Job:
        weight = _agreed(order, "weight", lambda record: _weight(record, moments.numbers))
        if weight is None:
            weight = _agreed(order, "priority", lambda record: priorities[record["priority"]])
        release = _agreed(order, "release", lambda record: record.since_start("release", moments))
        return changed(
            job,
            release=0 if release is None else release,
            due=_agreed(order, "due", lambda r: r.since_start("due", moments, is_end=True)),
            promised=_agreed(
                order, "promised", lambda r: r.since_start("promised", moments, is_end=True)
            ),
            ordered=_agreed(order, "ordered", lambda r: ordered_in(r, moments, problems)),
            weight=1 if weight is None else weight,
            family=_agreed(order, "family", lambda record: text_of(record["family"])) or "",
            after=_agreed(order, "after", after) or (),
        )

    jobs = list(jobs)
    for j, order in enumerate(by_name[job.name] for job in jobs):
        if order.records:
            with problems.at(f"{order.records[0].place}, job {order.name}"):
                jobs[j] = job = completed(jobs[j], order)
                check_within("release", job.release, moments.horizon)
                if job.due and job.due < job.release:
                    problems.doubt("is due before its release, and so must be late; correct either")
    dues = {job.due.date for job in jobs if isinstance(job.due, Dated)}
    if len(dues) > 2 and all(isinstance(due, datetime) and due.time() == time() for due in dues):
        # Databases and data frames give a time to every date.
        jobs = [
            changed(job, due=from_start(moments.read(job.due.date.date(), is_end=True)))
            if isinstance(job.due, Dated) and isinstance(job.due.date, datetime)
            else job
            for job in jobs
        ]
        problems.understood.append("due dates are all at 00:00, so each stands for its whole day")
    try:
        job_order(jobs)
    except MembersError as error:
        members = [by_name[jobs[j].name].records[0] for j in error.members]
        problems.add(members[0].table.places(record.row for record in members), error)
    return jobs


def ordered_in(record: Record, moments: Moments, problems: Problems) -> float | None:
    if not moments.calendar and looks_like_date(record["ordered"]):
        problems.warn(
            record.table.place(),
            "the days on which orders came are not used, as the shop has no start date; give it "
            "with read.start=2026-03-02",
        )
        return None
    moment = record.since_start("ordered", moments)
    if moments.calendar and moment is not None and not isinstance(moment, Dated):
        raise InputError(
            f"ordered: expected the day on which it came, got {text_of(record['ordered'])}; "
            "if this is a number of pieces, say so with columns.quantity=HEADER"
        )
    return moment


def _agreed(order: Order, field: str, read: Callable[[Record], T]) -> T | None:
    values = {
        read(record): record for record in reversed(order.records) if record.stamp(field) != ""
    }
    if len(values) > 1:
        places = " and ".join(f"{r[field]} in {r.place}" for r in list(values.values())[:2][::-1])
        raise InputError(f"{field}: belongs to the whole job, but is {places}")
    return next(iter(values), None)


def _weight(record: Record, numbers: Numbers) -> float:
    if weight := _in_words(record["weight"]):
        return weight
    weight, unit, _ = numbers.amount(record["weight"])
    if unit or record.unit("weight"):
        raise InputError("weight: expected how much lateness counts, without a unit")
    return weight


def _in_words(cell: Cell) -> float | None:
    """Also in `1 - High`."""
    return _WEIGHTS.get(re.sub(r"[\W\d_]", "", folded(cell)))


def _priority_weights(
    said: Sequence[Record], first: str | None, numbers: Numbers, problems: Problems
) -> dict[Cell, float]:
    """Numbers only give an order: the least urgent weighs 1, the next 2, and so on."""
    places = {r["priority"]: r.place for r in reversed(said) if r["priority"] != ""}
    weights, ranks = {}, {}
    for cell, place in reversed(places.items()):
        weights[cell] = _in_words(cell) or 1.0
        if not _in_words(cell):
            with suppress(InputError):
                number, letters, _ = numbers.amount(cell)
                if folded(letters).strip(".#") in ("", "p", "prio", "priority", "级"):
                    ranks[cell] = number
            if cell not in ranks:
                problems.add(
                    place,
                    f"the priority {str(cell)!r} is not known; write low, normal, high, urgent or "
                    "critical, give a column of weights, or leave this aside with read.ignore",
                )
    levels = sorted(set(ranks.values()), reverse=first == "low_first")
    if first:
        weights |= {cell: 1.0 + levels.index(number) for cell, number in ranks.items()}
    elif ranks and (len(levels) > 1 or any(r["priority"] == "" for r in said)):
        problems.add(
            places[next(iter(ranks))],
            "priorities are numbers, which do not say which end is urgent; say so with "
            "read.priority=low_first or read.priority=high_first",
        )
    if weights:
        pairs = sorted(weights.items(), key=lambda pair: -pair[1])[:12]
        shown = ", ".join(
            f"{text_of(cell) if isinstance(cell, float) else cell} = {w:g}" for cell, w in pairs
        )
        problems.understood.append(f"priorities as weights: {shown}")
    return weights
