"""What a planner asks of one schedule, as plain rows. `islands.Result` describes their keys."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from typing import Any, TypeAlias

from islands.report.delays import BY_OPERATOR, CAUSES, Explainer
from islands.report.loads import Loads, loads_of
from islands.report.plan import Plans, Queues
from islands.report.words import duration, some_of
from islands.result.data import ResultData, Solution
from islands.shop.dates import is_never
from islands.shop.job import Job, Operation
from islands.shop.shop import as_given, on_clock
from islands.shop.units import in_unit

Row: TypeAlias = dict[str, Any]

MOST_CAUSES, MOST_AHEAD = 4, 3  # That a sentence names.


class Answers:
    def __init__(self, result: ResultData, solution: Solution) -> None:
        self._shop, self._plans = result.shop, Plans(result)
        self._plan = self._plans.of(solution)

    def orders(self) -> list[Row]:
        shop, solution, delays = self._shop, self._plan.solution, defaultdict(list)
        for delay in self.delays:
            delays[delay["job"]].append(delay)
        routes: dict[str, dict[str, str]] = defaultdict(dict)
        for (name, choice), route in shop.state.routes.items():
            routes[name][choice] = route
        for job, _, step in map(self._named, self._plan.tasks.tolist()):
            if step.choice:
                routes[job.name].setdefault(step.choice, step.route)
        rows = []
        for job, end in zip(shop.jobs, self._plans.job_ends(self._plan).tolist(), strict=True):
            due = None if job.due is None or is_never(job.due) else job.due
            late_by, promise = self._late_by(due, end), solution.promises[job.name]
            rows.append(
                {
                    "job": job.name,
                    "due": None if due is None else as_given(shop, due),
                    "planned_end": on_clock(shop, end, is_end=True),
                    "late_by": late_by,
                    "promise": on_clock(shop, promise, is_end=True) if promise < math.inf else None,
                    "on_time": solution.on_time.get(job.name),
                    "routes": routes[job.name],
                    "why": "; ".join(map(self._said, delays[job.name][:MOST_CAUSES]))
                    if late_by
                    else "",
                }
            )
        return rows

    @cached_property
    def delays(self) -> list[Row]:
        plans, plan, causes, rows = self._plans, self._plan, list(CAUSES), []
        machines, people = (Queues(plan, on, plans.queues) for on in (plan.machine, plan.operator))
        columns = (column.tolist() for column in Explainer(plans).delays(plan))
        for j, kind, operation, time, detail in zip(*columns, strict=True):
            cause, name, step, behind = causes[kind], "", "", []
            if cause == "order":
                name = self._shop.jobs[detail].name
            elif operation >= 0:
                on, queues = (
                    (plan.operator, people) if cause in BY_OPERATOR else (plan.machine, machines)
                )
                name, step = plans.names[on[operation]], self._named(operation)[1]
                ahead = plans.job[queues.before(operation, detail)].tolist()
                behind = [self._shop.jobs[other].name for other in dict.fromkeys(ahead)]
            job = self._shop.jobs[j].name
            rows.append(
                {
                    "job": job,
                    "cause": cause,
                    "time": time,
                    "step": step,
                    "name": name,
                    "behind": behind,
                }
            )
        return rows

    @cached_property
    def busy(self) -> Loads:
        return loads_of(self._plans, self._plan)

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

    def bottleneck(self) -> str:
        return bottleneck_of(self._plans, self.busy)

    def work(self) -> list[Row]:
        return [row for _, row in sorted(self._work(), key=lambda pair: pair[0])]

    def _work(self) -> Iterator[tuple[float, Row]]:
        plan, names, shop = self._plan, [*self._plans.names, ""], self._shop
        for operation in plan.tasks.tolist():
            job, step, what = self._named(operation)
            spans = {
                "setup": (plan.setup_start[operation], plan.setup_end[operation]),
                "work": (plan.start[operation], plan.end[operation]),
            }
            for kind, (start, end) in spans.items():
                if kind == "work" or end > 0:
                    yield (
                        start,
                        {
                            "kind": kind,
                            "machine": names[plan.machine[operation]],
                            "operator": names[plan.operator[operation]] if kind == "work" else "",
                            "start": on_clock(shop, float(start)),
                            "end": on_clock(shop, float(end), is_end=bool(end > start)),
                            "job": job.name,
                            "step": step,
                            "label": what.label,
                            "route": what.route,
                        },
                    )

    def _named(self, operation: int) -> tuple[Job, str, Operation]:
        j = self._plans.job[operation]
        job, position = self._shop.jobs[j], operation - self._plans.first[j]
        return job, job._steps[position], job.operations[position]

    def _late_by(self, due: float | None, end: float) -> float:
        if due is None or end <= due:
            return 0.0
        promised, ended = (on_clock(self._shop, time, is_end=True) for time in (due, end))
        if isinstance(promised, datetime) and isinstance(ended, datetime):
            return in_unit((ended - promised).total_seconds(), self._shop.units.time) or end - due
        return end - due

    def _said(self, delay: Row) -> str:
        text = (
            f"{duration(delay['time'], self._shop)} {CAUSES[delay['cause']].format(delay['name'])}"
        )
        return f"{text} behind {some_of(delay['behind'], MOST_AHEAD)}" if delay["behind"] else text


def bottleneck_of(plans: Plans, loads: Loads) -> str:
    if not loads.overall.any():
        return ""
    name, share = plans.names[loads.bottleneck], loads.overall[loads.bottleneck]
    return f"The bottleneck is {name}, which is busy for {share:.0%} of its time."
