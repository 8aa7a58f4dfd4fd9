"""What was learnt, as the tables of a shop without orders."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from islands.formats.logs.stamps import MONDAY
from islands.formats.writing import number_text
from islands.learning.history import History
from islands.learning.hours import DAY, Hours
from islands.learning.lessons import Lessons
from islands.learning.log import Floats, Log
from islands.learning.routes import Step
from islands.shop.model.machine import UNLIMITED
from islands.shop.time.calendar import DAYS

_SELDOM = 3  # A part that has had a step in fewer orders may use the machines that others have,
_USUAL = 0.1  # if they have this share of that step's clockings.


def learnt_tables(log: Log, history: History, lessons: Lessons) -> dict[str, list[list[object]]]:
    """`log` still has each person's clockings."""
    tables, hours = {"routings": [*_routings(history, lessons)]}, history.hours
    tables |= {"machines": [*_machines(history)], "operators": [*_operators(log)]}
    if (hours.length, len(hours.weekdays)) != (DAY, len(DAYS)):
        start = MONDAY + timedelta(days=np.nanmax([log.start, log.end]) // DAY + 1)
        tables["calendar"] = [["start date"], [start.date()]]
        tables["shifts"] = [
            ["day", "start", "end"],
            *(list[object]([DAYS[day], *shift_of(hours)]) for day in hours.weekdays),
        ]
    return {name: rows for name, rows in tables.items() if rows[1:]}


def shift_of(hours: Hours) -> list[str]:
    ends = hours.opens, (hours.opens + hours.length - 1) % DAY + 1
    return [f"{minutes // 60:02}:{minutes % 60:02}" for minutes in ends]


def _machines(history: History) -> Iterator[list[object]]:
    """Always all, since names that are alike are surely apart in a log."""
    yield ["machine", "capacity", "batch size (pcs)"]
    for name, room in zip(history.log.names.machines, history.rooms, strict=True):
        yield [name, UNLIMITED if room.is_outside else room.capacity, room.batch_size or ""]


def _routings(history: History, lessons: Lessons) -> Iterator[list[object]]:
    log = history.log
    names, times, machines = log.names, lessons.times, _Machines(log)
    unit = f" ({log.unit})" * bool(log.unit)
    has_choices = any(step.choice >= 0 for own in lessons.routings.values() for step in own)
    choices = ["choice", "route"] * has_choices
    yield [
        "part",
        "operation",
        "label",
        *choices,
        "odds",
        "machine",
        f"setup{unit}",
        f"time per piece{unit}",
        "comment",
    ]
    for part, routing in sorted(lessons.routings.items(), key=lambda pair: names.parts[pair[0]]):
        for number, step in _with_numbers(log, part, routing):
            task = int(times.task(np.array(part), np.array(step.step)))
            route = [
                names.steps[first] if first >= 0 else "" for first in (step.choice, step.route)
            ]
            label = names.steps[step.step] * (names.steps[step.step] != number)
            head = names.parts[part], number, label, *route * has_choices
            for machine in machines.of(part, step):
                shape = times.shape[task] * times.factors.get((task, machine), 1.0)
                setup, each = times.setup[task], times.per_piece[task]
                if history.rooms[machine].shares_time:
                    setup, each = setup + each, 0
                cells = _cell(shape * setup), _cell(shape * each)
                yield [
                    *head,
                    float(f"{step.odds:.3f}") if step.odds < 1 else "",
                    names.machines[machine],
                    *cells,
                    _basis(step),
                ]


def _with_numbers(log: Log, part: int, routing: list[Step]) -> list[tuple[str, Step]]:
    """A part that has numbers of its own borrows no step, as that would have none."""
    if not log.numbers:
        return [(str(10 * place), step) for place, step in enumerate(routing, 1)]
    return [(log.numbers[part, s.step], s) for s in routing if (part, s.step) in log.numbers]


def _cell(triangle: Floats) -> str:
    """In brackets, so that no spreadsheet makes a date of it."""
    texts = [number_text(float(f"{time:.4g}")) for time in triangle]
    return texts[0] if texts[0] == texts[2] else f"({', '.join(texts)})"


def _basis(step: Step) -> str:
    return f"in {step.orders} of {step.of} orders" if step.orders else "only from other parts"


class _Machines:
    def __init__(self, log: Log) -> None:
        sizes = len(log.names.parts), len(log.names.steps), len(log.names.machines)
        keys, counts = np.unique(
            np.ravel_multi_index((log.part[log.order], log.step, log.machine), sizes),
            return_counts=True,
        )
        self._own: dict[tuple[int, int], Counter[int]] = defaultdict(Counter)
        self._of_step: dict[int, Counter[int]] = defaultdict(Counter)
        for part, step, machine, count in np.transpose(
            [*np.unravel_index(keys, sizes), counts]
        ).tolist():
            self._own[part, step][machine] += count
            self._of_step[step][machine] += count

    def of(self, part: int, step: Step) -> list[int]:
        """The most used first."""
        own, every = self._own[part, step.step], self._of_step[step.step]
        least = min(_USUAL * every.total(), max(every.values()))
        borrowed = [
            m for m, count in every.most_common() if count >= least and step.orders < _SELDOM
        ]
        return list(dict.fromkeys([*(machine for machine, _ in own.most_common()), *borrowed]))


def _operators(log: Log) -> Iterator[list[object]]:
    yield ["operator", "machines"]
    skills, size = defaultdict(list), len(log.names.machines)
    for pair in np.unique((log.operator * size + log.machine)[log.operator >= 0]).tolist():
        skills[log.names.operators[pair // size]].append(log.names.machines[pair % size])
    yield from ([person, "; ".join(sorted(skills[person]))] for person in sorted(skills))
