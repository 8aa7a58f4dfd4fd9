"""The rows of a progress table: which operation each is about, and what it says of it."""

import math
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from islands.formats.cells.basis import TOTAL, counts_pieces
from islands.formats.cells.moments import Moments
from islands.formats.cells.values import Cell, crew_in, folded, listed, text_of
from islands.formats.problems import Problems
from islands.formats.tables.orders.orders import quantity_in
from islands.formats.tables.orders.routings import number_and_name
from islands.formats.tables.progress.counting import fill_child_rows, why_no_work
from islands.formats.tables.progress.matching import position_of
from islands.formats.tables.progress.status import (
    CANCELLED,
    FINISHED,
    ON_HOLD,
    OPEN,
    PAUSED,
    RELEASED,
    UNDER_WAY,
    UNKNOWN,
    WAITING,
    is_not_needed,
    status_of,
    unknown_status,
)
from islands.formats.tables.records import Record, columns_of, from_start
from islands.formats.tables.spelling import bare, look_alikes, unformatted
from islands.formats.tables.table import Table
from islands.shop.errors import InputError, suggest
from islands.shop.model.crews import filled
from islands.shop.model.job import Job, has_own_steps
from islands.shop.model.operation import Operation, machines_of
from islands.shop.model.operator import Posts, operators_of, skills_of
from islands.shop.model.shop import Shop
from islands.shop.state.state import Begun, OperationKey
from islands.shop.time.fuzzy import Triangle, as_triangle

STARTS = "start", "from", "start_date"
ACCEPTED = "that is taken as logged, so correct the row if it is wrong"
_OF_THE_ORDER = re.compile(r"order|job(?!card)|auftrag|订单")
_FIELDS = (
    "job part",
    "operation label",
    "label operation",
    "machine group",
    " ".join(STARTS),
    "end to",
    "remaining",
    "done",
    "quantity",
    "status",
    "operator",
    "scrap",
    "worked",
    "reversed",
    "loss",
)


class Clocking(NamedTuple):
    entry: Begun  # With the `remaining` and the `pieces` that the row gives.
    place: str
    status: int = RELEASED  # Or FINISHED or PAUSED, if the row says so.
    lot: float | None = None  # How many pieces there are in all, if that is known.
    counts_all: bool = False  # Its pieces include those of earlier clockings.
    has_times: bool = True
    is_remembered: bool = False  # From the earlier run, which has worked out what is left.
    who: str = ""  # As the row has it, even in a shop without people.


def is_our_schedule(table: Table) -> bool:
    return any(header.text == "planned_start" for header in table.headers)


def jobs_by_name(shop: Shop) -> dict[str, Job]:
    return {key(job.name): job for key in (unformatted, folded) for job in shop.jobs}


def numbered_steps(shop: Shop) -> set[float]:
    steps = {step for job in shop.jobs if has_own_steps(job) for step in job._steps}
    return {n for n, _ in map(number_and_name, steps) if n is not None}


def step_column(table: Table) -> int | None:
    """One that stands beside a column of positions."""
    step = next(
        (i for i in table.candidates("operation")[1:] if folded(table.title(i)) == "step"), None
    )
    table.used |= {} if step is None else {step: "step"}
    return step


class Clockings:
    def __init__(
        self,
        shop: Shop,
        now: float | None,
        moments: Moments,
        problems: Problems,
        has_newer_orders: bool,
    ) -> None:
        self._has_newer_orders = has_newer_orders
        self._now, self._moments, self._problems = now, moments, problems
        self._jobs, self._numbers = jobs_by_name(shop), numbered_steps(shop)
        self._alike = {bare(job.name): job.name for job in shop.jobs}
        self._machines = {folded(machine.name): machine.name for machine in shop.machines}
        self._people = {folded(person.name): person.name for person in shop.operators}
        self._skills, self._posts = skills_of(shop.operators), Posts(shop.operators)
        self._has_wages = any(person.cost_rate for person in shop.operators)
        # For each machine and each person: the latest end so far, and whose it is.
        self._busy: dict[tuple[str, str], tuple[float, OperationKey]] = {}
        self.of: dict[OperationKey, list[Clocking]] = defaultdict(list)
        self.not_begun: dict[OperationKey, str] = {}  # With the place that says so.
        self.blocked: set[OperationKey] = set()  # Until now, and so not finished.
        self.not_needed: list[OperationKey] = []
        self.shown_paused: dict[OperationKey, str] = {}  # In a schedule of ours, without its times.
        self.cancelled: set[tuple[OperationKey, float]] = set()  # With the clocking's start.

    def read(self, table: Table) -> None:
        step, is_ours = step_column(table), is_our_schedule(table)
        fields = *_FIELDS, *["date"] * (not is_ours)
        fill_child_rows(table)
        columns = {"step": step} | columns_of(table, self._problems, *fields)
        if (status := columns["status"]) is not None and _OF_THE_ORDER.search(
            folded(table.title(status))
        ):
            table.used[status], columns["status"] = "the order's status", None
        if columns["end"] is None and (lengths := table.candidates("time")):
            self._problems.add(
                table.place(),
                f"has no column end, so {table.title(lengths[0])!r} could be the time taken or the "
                "time planned; add the ends, or leave it aside with read.ignore",
            )
        for record in (Record(table, columns, *row) for row in table.rows):
            shown = record["step"] if record["step"] != "" else record["operation"]
            place = f"{record.place}, job {record['job'] or '?'}, operation {_shown(shown)}"
            with self._problems.at(place):
                self._add(record, place, is_ours)

    def _add(self, record: Record, place: str, is_ours: bool) -> None:
        start, end = map(from_start, record.period(self._moments))
        worked = record.times("worked", self._moments.numbers, True)
        hours = self._moments.duration(worked)[0] if worked and end is not None else None
        is_under_way = not is_ours and status_of(record["status"]) == UNDER_WAY
        if is_under_way and end is not None and self._now is not None and end > self._now:
            self._problems.note(place, "is running, so its end is a planned one")
            end = None
        status = RELEASED if is_ours else self._status(record, place, start, end)
        if start is None and end is not None and status != WAITING:
            raise InputError("expected a start, since there is an end")
        name = text_of(record["job"])
        job = self._jobs.get(folded(name)) or self._jobs.get(unformatted(record["job"]))
        naming = (
            record["step"],
            record["operation"],
            record["label"],
            None if is_ours else self._numbers,
        )
        done = self._pieces(record, "done")
        scrap = self._pieces(record, "scrap") or 0.0
        done = done if done is None else done + scrap
        if remark := why_no_work(record["reversed"], record["loss"]):
            self._problems.note(place, remark)
            status = CANCELLED
        if status in (WAITING, CANCELLED) or (start is None and not done):
            with suppress(InputError):
                if job and (position := position_of(job, *naming)) is not None:
                    self.not_needed += [(job.name, position + 1)] * is_not_needed(record["status"])
                    if record["loss"] != "" and remark and end is None:
                        self.blocked.add((job.name, position + 1))
                    self._not_begun(
                        record, place, job, position, start if status == CANCELLED else None
                    )
            return
        if not job or (position := position_of(job, *naming)) is None:
            self._leave_aside(record, place, job, end is not None and status != PAUSED)
            return
        key, operation = (job.name, position + 1), job.operations[position]
        lot, is_left = self._lot(record, operation, done), _remains_in_pieces(record)
        if is_left and (left := self._pieces(record, "remaining")) is not None:
            if not lot:
                raise InputError(
                    "remaining: pieces need a quantity, in the orders or in this table"
                )
            done = max(0.0, lot - left)
        if start is None and done and done >= (lot or 1):
            self._problems.doubt(
                "its pieces are not used, as finished work needs times; fill them in"
            )
            return
        times = (0.0, 0.0) if start is None else (start, end)
        machine = self._machine(record, key, operation, times[0])
        entry = Begun(*key, machine, *times, self._remaining(record, machine), pieces=done)
        operator, *others = self._crew(record, operation, entry) if self._people else [""]
        entry = replace(
            entry, operator=operator, crewmates=tuple(others), scrap=scrap, worked=hours
        )
        counts_all = start is None or is_left or record.header("done").basis.kind == TOTAL
        clocking = Clocking(entry, place, status, lot, counts_all, start is not None)
        self.of[key].append(clocking._replace(who=folded(record["operator"])))
        for resource in ((machine, ""), *(("", name) for name in entry.people)):
            self._busy[resource] = max(self._busy.get(resource, (0.0, key)), (entry.turn[1], key))

    def _status(self, record: Record, place: str, start: float | None, end: float | None) -> int:
        status, word = status_of(text_of(record["status"])), text_of(record["status"])
        has_pieces = folded(record["done"]) not in ("", "0")
        if status == CANCELLED:
            if not is_not_needed(word):
                self._problems.note(place, "ignored, as it is cancelled")
        elif status == WAITING and start is not None:
            self._problems.note(
                place, "has not begun, by its status, so its times are planned ones"
            )
        elif status == UNKNOWN and start is not None:
            raise InputError(unknown_status(word))
        elif (status == FINISHED and end is None) or (
            status in (UNDER_WAY, PAUSED) and start is None and not has_pieces
        ):
            self._problems.doubt("its status is not used without its times; fill them in")
        if status in (PAUSED, ON_HOLD) or (status in (OPEN, UNDER_WAY) and end is not None):
            return PAUSED
        return status if status in (FINISHED, CANCELLED, WAITING) else RELEASED

    def _not_begun(
        self, record: Record, place: str, job: Job, position: int, cancelled: float | None
    ) -> None:
        key = job.name, position + 1
        if cancelled is not None:
            self.cancelled.add((key, cancelled))
            return
        self.not_begun[key] = place
        if is_our_schedule(record.table) and record["status"] == "paused":
            self.shown_paused[key] = place
        left = self._remaining(record, "")
        if left and left.pessimistic < min(job.operations[position].times.values()).optimistic:
            self._problems.doubt("what remains of it is not used, as it has no start; fill that in")

    def _pieces(self, record: Record, field: str) -> float | None:
        if record[field] == "":
            return None
        amount = quantity_in(record[field], record.unit(field), self._moments.numbers)
        if amount and amount.unit == "%":
            raise InputError(
                f"{field}: expected a number of pieces, got {amount}; give remaining instead"
            )
        return amount.number if amount else None

    def _lot(self, record: Record, operation: Operation, done: float | None) -> float | None:
        known = next((lot.pieces for lot in operation._lots.values()), None)
        stated = self._pieces(record, "quantity")
        if (
            stated
            and known
            and stated < known
            and not record.has("scrap")
            and not record.has("done")
        ):
            raise InputError(
                "its quantity is less than the order's; if it is the pieces that were done, say so "
                "with columns.done=HEADER, and else leave it aside with read.ignore"
            )
        if done and done != 1 and not (known or stated):
            self._problems.doubt(
                "its pieces are not used, as the shop does not say how many there are; give the "
                "orders or this table a column quantity"
            )
        return known or stated

    def _leave_aside(self, record: Record, place: str, job: Job | None, is_finished: bool) -> None:
        if job:
            name = text_of(record["label"] or record["operation"])
            names = [*job._steps, *(operation.label for operation in job.operations)]
            pairs = look_alikes([*filter(None, names), name], with_typos=True)
            what, alike = "the job has no such operation", any(name in pair for pair in pairs)
        elif record["job"] == "":
            raise InputError("expected a job, got an empty cell")
        else:
            what, alike = "the shop has no such job", bare(text_of(record["job"])) in self._alike
        if self._has_newer_orders and not (job or alike):
            self._problems.note(place, "ignored, as the plan has no such order")
        elif is_finished and not alike:
            self._problems.note(place, f"ignored, as it is finished and {what} any more")
        else:
            hint = " (is it spelled otherwise there?)" * alike
            self._problems.doubt(f"is not used, as {what}{hint}; correct or delete the row")

    def _machine(
        self, record: Record, key: OperationKey, operation: Operation, start: float
    ) -> str:
        """Of several that a name could mean, the one that it was on before, or a free one."""
        able, name = machines_of(operation), text_of(record["machine"])
        meant = [m for m in able if folded(name) in (folded(m), folded(m.partition(" #")[0]), "")]
        if not meant:
            machine = self._machines.get(folded(name), name)
            hint = suggest(name, able) * (folded(name) not in self._machines)
            self._problems.doubt(
                f"ran on {machine}{hint}, and not on {' or '.join(able[:5])}; {ACCEPTED}"
            )
            return machine
        if len(meant) > 1 and not name:
            self._problems.doubt("names no machine, so a free one is assumed; fill it in")
        before = [c.entry.machine for c in self.of.get(key, ())[-1:] if c.entry.machine in meant]
        return min(before + meant, key=lambda machine: self._is_busy((machine, ""), key, start))

    def _crew(self, record: Record, operation: Operation, entry: Begun) -> list[str]:
        """Work that has ended needs a name only for its wage."""
        able = [name for name in operators_of(operation, entry.machine, self._skills) if name]
        # Of several who relieved each other, the first stands for their post.
        names = crew_in(record["operator"], lambda text: folded(text) in self._people)
        if operation.crew > 1 and len(names) == 1:  # A crew is often listed with commas.
            names = listed(record["operator"], lambda text: folded(text) in self._people)
        crew = list(dict.fromkeys(self._people.get(folded(name), name) for name in names))
        for name in (name for name in crew if name not in able):
            hint = suggest(name, able) * (folded(name) not in self._people)
            self._problems.doubt(f"was done by {name}{hint}, who is not listed for it; {ACCEPTED}")
        if crew:
            return crew
        if len(able) > 1 and entry.end is not None and not self._has_wages:
            return [""]
        if len(able) > 1:
            self._problems.doubt("names no operator, so a free one is assumed; fill it in")
        key = entry.job, entry.operation
        able.sort(key=lambda name: self._is_busy(("", name), key, entry.start))
        crew = [each.name for each in filled(operation, [], [*map(self._posts.member, able)])]
        return crew or able[:1] or [""]

    def _is_busy(self, resource: tuple[str, str], own: OperationKey, time: float) -> bool:
        until, key = self._busy.get(resource, (-math.inf, own))
        return key != own and until > time

    def _remaining(self, record: Record, machine: str) -> Triangle | None:
        if record["remaining"] == "" or _remains_in_pieces(record):
            return None
        times = record.times("remaining", self._moments.numbers)
        return as_triangle(self._moments.duration(times, self._moments.day_of(machine)))


def _remains_in_pieces(record: Record) -> bool:
    return bool(record.unit("remaining")) and counts_pieces(record.unit("remaining"))


def _shown(cell: Cell) -> str:
    return folded(cell) if isinstance(cell, float) else str(cell)
