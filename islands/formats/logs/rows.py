"""From a log's rows to its arrays: events are paired, and absurd rows are left out."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from islands.formats.cells.values import Cell, folded
from islands.formats.logs.names import numbered
from islands.formats.logs.stamps import Stamps
from islands.formats.problems import Problems
from islands.formats.tables.progress.status import (
    CANCELLED,
    FINISHED,
    PAUSED,
    UNDER_WAY,
    status_of,
)
from islands.formats.tables.table import Table
from islands.learning.groups import medians
from islands.learning.hours import DAY
from islands.learning.log import Log, Names
from islands.learning.visits import with_own_numbers

_OPENS, _CLOSES = ("start", "resume"), ("complete", "suspend", "")
_ABORTS = "ateabort", "piabort", "abort", "withdraw"
_ONE_PART = "Part"
_LONGEST, _ABSURD = 7 * DAY, 50  # A clocking beyond both is a slip: this, and so many usual ones.
_FARTHEST = 300 * DAY  # So is a rare one that lies this far from all others.
LEFT_OUT = "the row is left out"


class Row(NamedTuple):
    job: Cell
    numbered: str  # The shop's own number for its step, if it has one.
    step: str
    machine: str
    operator: Cell
    part: Cell
    quantity: float
    start: float
    end: float
    hours: float
    done: float
    table: Table
    number: int


@lru_cache(256)
def transition_of(cell: Cell) -> str:
    usual = {UNDER_WAY: "start", FINISHED: "complete", PAUSED: "suspend", CANCELLED: "abort"}
    word = folded(cell).replace("_", "")
    return usual.get(status_of(cell), {"begin": "start", "end": "complete"}.get(word, word))


def credible(rows: list[Row], problems: Problems) -> list[Row]:
    """Less those that a mistyped year, or the like, has made absurd."""
    start, end = np.array([(row.start, row.end) for row in rows]).T
    step, length = numbered([row.step for row in rows])[1], np.nan_to_num(end - start)
    is_alone = np.bincount(step)[step] < 3
    usual = np.where(is_alone, np.median(length), medians(length, step, step.max() + 1)[step])
    is_long = length > np.maximum(_LONGEST, _ABSURD * usual)
    in_turn = np.argsort(first := np.fmin(start, end))
    period = np.append(0, np.cumsum(np.diff(first[in_turn]) > _FARTHEST))[np.argsort(in_turn)]
    is_far = np.bincount(period)[period] <= len(rows) / 20
    for i in np.flatnonzero(is_long | is_far):
        cause = (
            f"lasts {length[i] / DAY:,.0f} days" if is_long[i] else "is dated far from the others"
        )
        problems.warn(rows[i].table.place(rows[i].number), f"{cause}; {LEFT_OUT}")
    return list(compress(rows, ~(is_long | is_far)))


def paired(events: Iterator[tuple[Row, str]]) -> Iterator[Row]:
    """An event has one time, which stands as its end. An end closes its step's oldest start."""
    begun: dict[tuple[Cell, str, str], deque[Row]] = defaultdict(deque)
    for row, transition in sorted(events, key=lambda event: event[0].end):
        waiting = begun[row.job, row.numbered, row.step]
        if transition in _OPENS:
            waiting.append(row._replace(start=row.end, end=math.nan))
        elif transition in (*_CLOSES, *_ABORTS) and waiting:
            first = next((each for each in waiting if each.machine == row.machine), waiting[0])
            waiting.remove(first)
            if transition in _ABORTS:
                continue
            yield first._replace(
                end=row.end,
                operator=first.operator or row.operator,
                part=first.part or row.part,
                quantity=first.quantity or row.quantity,
                hours=row.hours,
                done=row.done,
            )
        elif transition in _CLOSES:
            yield row
    for waiting in begun.values():
        yield from waiting


def as_log(rows: list[Row], stamps: Stamps, place: str, problems: Problems) -> Log:
    job, own_numbers, step, machine, operator, part, *numbers, _, _ = zip(*rows, strict=True)
    (_, order), (parts, of_row) = numbered(job), numbered(part)
    (steps, step_ids), (machines, machine_ids), (people, operator_ids) = map(
        numbered, (step, machine, operator)
    )
    pieces, start, end, hours, done = (np.array(column, float) for column in numbers)
    of_order, quantity = np.full(order.max() + 1, len(parts)), np.zeros(order.max() + 1)
    np.minimum.at(of_order, order[of_row >= 0], of_row[of_row >= 0])
    np.maximum.at(quantity, order, pieces)
    for row in (rows[i] for i in np.flatnonzero((of_row >= 0) & (of_row != of_order[order]))):
        problems.warn(
            row.table.place(row.number), "its job has another part too, and counts for that"
        )
    if (of_order == len(parts)).any():
        parts.append(_ONE_PART)
        problems.note(place, f"jobs without a part are taken to be of one, named {_ONE_PART}")
    names = Names(parts, steps, machines, people)
    start, end = stamps.on_the_wall(start, end)
    columns = order, step_ids, machine_ids, operator_ids, start, end, hours, done
    log = Log(names, stamps.unit, stamps.is_dated, {}, of_order, quantity, *columns)
    return with_own_numbers(log, list(own_numbers)) if all(own_numbers) else log
