"""What a planner asks of one schedule, as plain rows. `islands.Result` describes their keys."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from itertools import groupby
from typing import Any, TypeAlias

from islands.report.analysis.arrays import Queues, ResultArrays
from islands.report.analysis.delays import (
    BEFORE_IT_CAME,
    BY_OPERATOR,
    CAUSES,
    RANKS,
    Explainer,
    came_later,
)
from islands.report.analysis.loads import Loads, loads_of
from islands.report.analysis.moves import change_rows
from islands.report.analysis.stock import purchase_rows, stock_rows
from islands.report.analysis.stretches import stretches_of, with_first_people
from islands.report.text.findings import hangs_on
from islands.report.text.words import duration, some_of
from islands.result.data import ResultData, Solution
from islands.shop.model.job import Job
from islands.shop.model.moments import as_given, held_until, on_clock, shift_ends
from islands.shop.model.operation import Operation
from islands.shop.model.rules import SAFE
from islands.shop.model.stock import items_of
from islands.shop.time.dates import is_never
from islands.shop.time.units import in_unit

Row: TypeAlias = dict[str, Any]

MOST_CAUSES, MOST_AHEAD = 4, 3  # That a sentence names.
MOST_BEHIND = 100  # Jobs that a delay lists. All of a long queue's would be quadratic.


class Answers:
    def __init__(self, result: ResultData, solution: Solution) -> None:
        self._shop, self._plans = result.shop, ResultArrays(result)
        plan = self._plans.of(solution)
        self._stretches = stretches_of(self._plans, plan)
        self._plan = with_first_people(plan, self._stretches)

    def orders(self) -> list[Row]:
        shop, solution, delays = self._shop, self._plan.solution, defaultdict(list)
        is_newer = dict(zip((job.name for job in shop.jobs), came_later(shop), strict=True))
        for delay in self.delays:
            if not (is_newer[delay["job"]] and [*CAUSES].index(delay["cause"]) in BEFORE_IT_CAME):
                delays[delay["job"]].append(delay)
        routes: dict[str, dict[str, str]] = defaultdict(dict)
        for (name, choice), route in shop.state.routes.items():
            routes[name][choice] = route
        for job, _, step in map(self._named, self._plan.tasks.tolist()):
            if step.choice and step.odds in (None, 1):
                routes[job.name].setdefault(step.choice, step.route)
        rows, hinges = [], hangs_on(shop, solution)
        ends = self._plans.job_ends(self._plan).tolist()
        for j, (job, end) in enumerate(zip(shop.jobs, ends, strict=True)):
            due = None if job.due is None or is_never(job.due) else job.due
            promise, held = solution.promises[job.name], self._held(j, end)
            is_end, is_promised_end = (time > held for time in (end, promise))
            late_by = self._late_by(due, end, is_end)
            rows.append(
                {
                    "job": job.name,
                    "due": None if due is None else as_given(shop, due),
                    "planned_end": on_clock(shop, end, is_end=is_end),
                    "late_by": late_by,
                    "promise": on_clock(shop, promise, is_end=is_promised_end)
                    if promise < math.inf
                    else None,
                    "on_time": solution.on_time.get(job.name),
                    "promised": None if job.promised is None else as_given(shop, job.promised),
                    "kept": solution.kept.get(job.name),
                    "routes": routes[job.name],
                    "hangs_on": hinges.get(j, ""),
                    "why": self._why(delays[job.name])
                    if late_by or solution.on_time.get(job.name, 1) < SAFE
                    else "",
                }
            )
        return rows

    def changes(self) -> list[Row]:
        return change_rows(self._plans, self._plan, self.orders())

    @cached_property
    def delays(self) -> list[Row]:
        plans, plan, causes, rows = self._plans, self._plan, list(CAUSES), []
        machines, people = Queues(plan, plans, False), Queues(plan, plans, True)
        items = items_of(self._shop.stock, plans.steps)
        columns = (column.tolist() for column in Explainer(plans).delays(plan))
        for j, kind, operation, time, detail in zip(*columns, strict=True):
            cause, name, step, behind, count = causes[kind], "", "", [], 0
            if cause == "order":
                name = self._shop.jobs[detail].name
            elif cause == "stock":
                name, step = items[detail], self._named(operation)[1]
            elif operation >= 0:
                on, queues = (
                    (plan.operator, people) if cause in BY_OPERATOR else (plan.machine, machines)
                )
                name, step = plans.names[on[operation]], self._named(operation)[1]
                if detail:
                    ahead, count = queues.jobs_before(plan.leader[operation], detail, MOST_BEHIND)
                    behind = [self._shop.jobs[other].name for other in ahead]
            job = self._shop.jobs[j].name
            rows.append(
                {
                    "job": job,
                    "cause": cause,
                    "time": time,
                    "step": step,
                    "name": name,
                    "behind": behind,
                    "jobs_ahead": count,
                }
            )
        return rows

    @cached_property
    def busy(self) -> Loads:
        return loads_of(self._plans, self._plan, self._stretches)

    def loads(self) -> list[Row]:
        plans, loads = self._plans, self.busy
        return [
            {
                "name": name,
                "kind": "machine" if k < len(self._shop.machines) else "operator",
                "day": period.first,
                "load": load,
                "available": available if plans.queues[k] else None,
                "is_bottleneck": k == loads.bottleneck and bool(plans.queues[k]),
            }
            for k, name in enumerate(plans.names)
            for period, load, available in zip(
                plans.periods, loads.load[k].tolist(), loads.available[k].tolist(), strict=False
            )
        ]

    def stock(self) -> list[Row]:
        return stock_rows(self._plans, self._plan)

    def purchases(self) -> list[Row]:
        return purchase_rows(self._plans, self._plan)

    def bottleneck(self) -> str:
        return bottleneck_of(self._plans, self.busy)

    def work(self) -> list[Row]:
        return [row for _, row in sorted(self._work(), key=lambda pair: pair[0])]

    def stretches(self) -> list[Row]:
        """As `work`, but a row for each stretch in which a person works, and no others.

        One of less than a minute is left out, since it would be shown from 14:00 to 14:00.
        """
        plan, each, shop = self._plan, self._stretches, self._shop
        least = in_unit(60, shop.units.time) if shop.calendar else 0.0
        rows = (
            (
                each.start[i],
                self._row("work", operation, each.person[i], each.start[i], each.end[i]),
            )
            for operation in plan.tasks.tolist()
            for own in [each.of(plan.leader[operation])]
            for i in own
            if each.end[i] - each.start[i] >= least or len(own) == 1
        )
        return [row for _, row in sorted(rows, key=lambda pair: pair[0])]

    def _work(self) -> Iterator[tuple[float, Row]]:
        plan = self._plan
        for operation in plan.tasks.tolist():
            if (end := plan.setup_end[operation]) > 0:
                yield (
                    plan.setup_start[operation],
                    self._row("setup", operation, -1, plan.setup_start[operation], end),
                )
            for person, start, end in self._turns(operation):
                yield start, self._row("work", operation, person, start, end)

    def _turns(self, operation: int) -> Iterator[tuple[int, float, float]]:
        plan, each = self._plan, self._stretches
        released, end = plan.released[operation], plan.end[operation]
        turns = [
            list(rows)
            for _, rows in groupby(each.of(plan.leader[operation]), each.person.__getitem__)
        ]
        if len(turns) > 1:
            yield from (
                (each.person[rows[0]], each.start[rows[0]], each.end[rows[-1]]) for rows in turns
            )
        else:
            yield plan.operator[operation], plan.start[operation], min(released, end)
        if released < end:
            yield -1, released, end

    def _row(self, kind: str, operation: int, person: int, start: float, end: float) -> Row:
        (job, step, what), names = self._named(operation), self._plans.names
        closes, lasts = shift_ends(self._shop, job, start, end)
        return {
            "kind": kind,
            "machine": names[self._plan.machine[operation]],
            "operator": names[person] if person >= 0 else "",
            "start": on_clock(self._shop, float(start), is_end=bool(closes)),
            "end": on_clock(self._shop, float(end), is_end=bool(lasts)),
            "job": job.name,
            "step": step,
            "label": what.label,
            "route": what.route,
            "batch": int(self._plan.batch[operation]) or None,
        }

    def _named(self, operation: int) -> tuple[Job, str, Operation]:
        return *self._plans.named(operation), self._plans.steps[operation]

    def _held(self, j: int, end: float) -> float:
        """The job's end, if that is of work of no length which opens a shift; and otherwise -1."""
        starts = self._plan.start[self._plans.first[j] : self._plans.first[j + 1]]
        is_held = end <= starts.max() and end <= held_until(self._shop, self._shop.jobs[j])
        return end if is_held else -1.0

    def _late_by(self, due: float | None, end: float, is_end: bool) -> float:
        shop = self._shop
        if due is None or end < due or (end == due and (is_end or not end)):
            return 0.0
        promised, ended = on_clock(shop, due, is_end=True), on_clock(shop, end, is_end=is_end)
        if shop.calendar and isinstance(promised, datetime) and isinstance(ended, datetime):
            seconds = shop.calendar._local.between(promised, ended)
            return max(0.0, in_unit(seconds, shop.units.time)) or end - due
        return end - due

    def _why(self, delays: list[Row]) -> str:
        ranked = sorted(delays, key=lambda delay: RANKS[delay["cause"]])
        return "; ".join(map(self._said, ranked[:MOST_CAUSES]))

    def _said(self, delay: Row) -> str:
        text = (
            f"{duration(delay['time'], self._shop)} {CAUSES[delay['cause']].format(delay['name'])}"
        )
        ahead = some_of(delay["behind"], MOST_AHEAD, delay["jobs_ahead"])
        return f"{text} behind {ahead}" if ahead else text


def bottleneck_of(plans: ResultArrays, loads: Loads) -> str:
    if not loads.overall.any():
        return ""
    name, share = plans.names[loads.bottleneck], loads.overall[loads.bottleneck]
    return f"The bottleneck is {name}, which is busy for {share:.0%} of its time."
