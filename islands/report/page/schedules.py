"""The page's data about the work: every schedule's times, computed here and packed small."""

import base64
import zlib
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np

from islands.formats.runs.results import schedule_rows
from islands.kernels.arrays import NEW, positions
from islands.kernels.vectors import Floats
from islands.report.analysis.answers import MOST_CAUSES, bottleneck_of
from islands.report.analysis.arrays import ResultArrays, ScheduleArrays, kinds_of
from islands.report.analysis.delays import BEFORE_IT_CAME, RANKS, Delays, Explainer, came_later
from islands.report.analysis.loads import loads_of
from islands.report.analysis.moves import NEWS, gone_from, headline, moved_steps, news_of
from islands.report.analysis.stock import moves_of, purchase_rows, purpose_of
from islands.report.analysis.stretches import Stretches, stretches_of
from islands.report.charts.gantt import MOST_PAUSES
from islands.report.text.findings import outcomes
from islands.report.text.words import figure, moment, percent
from islands.result.data import ResultData, Solution, list_columns
from islands.shop.errors import LARGEST_NUMBER
from islands.shop.model.copies import planned_odds
from islands.shop.model.job import Job, may_be_skipped
from islands.shop.model.moments import held_until, on_clock
from islands.shop.model.objectives import OBJECTIVES
from islands.shop.model.rules import SAFE
from islands.shop.model.shop import Shop
from islands.shop.model.stock import items_of
from islands.shop.model.traits import has_odds
from islands.shop.replay.replay import Timetable
from islands.shop.state.state import OperationKey
from islands.shop.time.dates import is_never
from islands.shop.time.fuzzy import Triangle
from islands.shop.time.units import SECONDS


def work_data(result: ResultData) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """What all schedules share, and each one's own."""
    plans = ResultArrays(result)
    shop, layout, explainer = plans.shop, plans.layout, Explainer(plans)
    hours, kinds = kinds_of(plans.hours, np.arange(len(plans.names)))
    jobs = {job.name: j for j, job in enumerate(shop.jobs)}
    cost, energy = OBJECTIVES["cost"], OBJECTIVES["energy"]
    rates = [[cost.load(m), energy.load(m), energy.idle(m)] for m in shop.machines]
    rates += [[person.cost_rate, 0, 0] for person in shop.operators]
    resources = zip(plans.names, plans.queues.tolist(), kinds.tolist(), rates, strict=True)
    machines = {machine.name: k for k, machine in enumerate(shop.machines)}
    odds, phrases = planned_odds(shop), dict[str, int]()
    shared = {
        "jobs": [_job(shop, job, jobs, odds) for job in shop.jobs],
        "items": items_of(shop.stock, plans.steps),
        "hasOdds": has_odds(shop),
        "resources": [
            dict(zip(("name", "queues", "pauses", "rates"), r, strict=True)) for r in resources
        ],
        "machines": len(shop.machines),
        "takesLoads": any(machine.batch_size for machine in shop.machines),
        "posts": {
            plans.people[name]: plans.people[post[0]]
            for name, post in plans.line.posts.members.items()
        },
        "pauses": [plans.clock.pauses(each)[:MOST_PAUSES].tolist() for each in hours],
        "periods": [{"name": p.name, "start": p.start, "end": p.end} for p in plans.periods],
        "pastDays": [
            {"name": p.name, "start": p.start}
            for p in (plans.clock.periods(0.0) if shop.calendar and shop.state.now else ())
            if p.start < shop.state.now
        ],
        "calendar": _calendar(shop),
        "now": shop.state.now,
        "begun": _begun(plans, jobs),
        "done": [
            [
                name,
                *each[:2],
                machines.get(each.machine, -1),
                plans.people.get(each.operator, -1),
                *each[4:],
            ]
            for name, steps in shop.state.finished.items()
            for each in steps
        ],
        "paused": [f"{jobs[entry.job]} {entry.operation - 1}" for entry in shop.state.paused],
        "taken": [[jobs[job], choice, route] for (job, choice), route in shop.state.routes.items()],
        "ticks": plans.packed.ticks,
        "columns": deflated(
            job=layout.job,
            position=layout.position,
            firstOption=layout.first_option,
            machine=layout.in_shop[layout.machine],
            operator=np.where(layout.operator < 0, -1, layout.operator + len(shop.machines)),
            triangle=plans.packed.triangle.ravel(),
        ),
    }
    each = [
        _own(plans, explainer, plans.of(s)) | _hinges(shop, s, phrases) for s in result.solutions
    ]
    return shared | {"outcomes": list(phrases)}, each


def _hinges(shop: Shop, solution: Solution, phrases: dict[str, int]) -> dict[str, Any]:
    rows = [
        (j, phrases.setdefault(text, len(phrases)), time)
        for j, text, time in outcomes(shop, solution)
    ]
    job, outcome, promise = np.array(rows, float).reshape(-1, 3).T
    return {"hinges": deflated(job=job, outcome=outcome, promise=promise)}


def _job(
    shop: Shop, job: Job, jobs: dict[str, int], odds: dict[OperationKey, float]
) -> dict[str, Any]:
    due = None if job.due is None or is_never(job.due) else job.due
    return {
        "name": job.name,
        "due": due,
        "dueDate": str(on_clock(shop, due, is_end=True))
        if shop.calendar and due is not None
        else None,
        "promised": None
        if job.promised is None or is_never(job.promised)
        else shown_date(shop, job.promised),
        "dueSeconds": _seconds(shop, due),
        "heldUntil": min(held_until(shop, job), LARGEST_NUMBER),
        "after": [jobs[name] for name in job.after],
        "steps": job._steps,
        "labels": [operation.label for operation in job.operations],
        "pins": [n for n, step in enumerate(job.operations) if step.fixed_start is not None],
        "routes": {n: (o.choice, o.route) for n, o in enumerate(job.operations) if o.choice},
        "odds": {
            n: odds[job.name, n + 1] for n in may_be_skipped(job) if (job.name, n + 1) in odds
        },
        "transfers": job._transfers,
        "before": {n: before for n, before in enumerate(job._predecessors) if before != (n - 1,)},
    }


def shown_date(shop: Shop, end: float) -> str | float:
    moment = on_clock(shop, end, is_end=True)
    return str(moment) if isinstance(moment, datetime) else float(moment)


def _begun(plans: ResultArrays, jobs: dict[str, int]) -> list[dict[str, Any]]:
    """With the times that `schedule.csv` has for it, which come back as they were logged."""
    shop, count = plans.shop, len(plans.shop.machines)
    header, *rows = schedule_rows(shop, Timetable(tuple(plans.begun), Triangle(0, 0, 0), {}, {}))
    times = {(row[0], row[1]): row[3 : header.index("end") + 1] for row in rows}
    return [
        {
            "job": jobs[task.job],
            "position": task.operation - 1,
            "machine": plans.names.index(task.machine),
            "operator": plans.names.index(task.operator, count) if task.operator else -1,
            "start": task.start,
            "end": task.end,
            "plannedStart": task.planned_start,
            "plannedEnd": task.planned_end,
            "status": task.status,
            "batch": task.batch,
            "people": task.people,
            "cells": [str(t) if shop.calendar else t for t in times[task.job, task.operation]],
        }
        for task in plans.begun
    ]


def _own(plans: ResultArrays, explainer: Explainer, plan: ScheduleArrays) -> dict[str, Any]:
    stretches = stretches_of(plans, plan)
    jobs, solution, loads = plans.shop.jobs, plan.solution, loads_of(plans, plan, stretches)
    is_late = plans.job_ends(plan) >= [np.inf if job.due is None else job.due for job in jobs]
    is_late |= [solution.on_time.get(job.name, 1) < SAFE for job in jobs]
    delays = {}
    if is_late.any():
        every = explainer.delays(plan)
        is_told = ~(np.isin(every.cause, BEFORE_IT_CAME) & came_later(plans.shop)[every.job])
        every = Delays._make(column[is_told] for column in every)
        order = np.lexsort((np.array([*RANKS.values()])[every.cause], every.job))
        every = Delays._make(column[order] for column in every)
        rank = np.arange(len(every.job)) - np.searchsorted(every.job, every.job)
        shown = (rank < MOST_CAUSES) & is_late[every.job]
        delays = {name: column[shown] for name, column in every._asdict().items()}
        delays["operation"] = delays["operation"] - plans.first[delays["job"]]
    busy = 100 * loads.load / np.maximum(loads.available, 1e-300)
    news, moved = news_of(plans, plan) if plans.shop.state.orders else [], moved_steps(plans, plan)
    return {
        "moved": headline([*news, *gone_from(plans.shop).values()], moved.sum()) * bool(news),
        "bottleneck": bottleneck_of(plans, loads),
        **_stock(plans, plan),
        "delays": deflated(**delays),
        "stretches": deflated(**_unusual(plans, plan, stretches)),
        "columns": deflated(
            **_times(plans, plan, stretches),
            onTime=[percent(solution.on_time.get(job.name, 1)) for job in jobs],
            kept=[percent(solution.kept.get(job.name, 1)) for job in jobs],
            jobEnd=plans.job_ends(plan) * plans.packed.componentwise,
            promise=np.array([solution.promises[job.name] for job in jobs], np.float32),
            busy=np.where(loads.available > 0, np.rint(busy), -1).ravel(),
            news=list(map(NEWS.index, news)),
            moved=moved,
            overall=np.rint(100 * loads.overall),
        ),
    }


def _stock(plans: ResultArrays, plan: ScheduleArrays) -> dict[str, Any]:
    def purpose(row: Mapping[str, Any]) -> str:
        return f"{row['job']}, step {row['step']}" * bool(row["job"])

    levels = [
        (item, [(m.time, m.level, m.kind, m.change, purpose(purpose_of(plans, m))) for m in moves])
        for item, moves in moves_of(plans, plan).items()
    ]
    purchases = [
        (
            moment(r["order_by"]),
            r["item"],
            figure(r["quantity"]),
            moment(r["needed_by"]),
            purpose(r),
        )
        for r in purchase_rows(plans, plan)
    ]
    return {"levels": levels, "purchases": purchases}


def deflated(**columns: Any) -> dict[str, Any]:
    """For each column: its length, the bytes in a number, and those bytes deflated and in base 64.

    The first bytes of all numbers come first, and so on, which packs far better.
    """
    packed = {}
    for name, column in columns.items():
        double, single = (np.asarray(column, kind) for kind in ("<f8", "<f4"))
        numbers = np.ascontiguousarray(single if np.array_equal(double, single) else double)
        planes = numbers.view(np.uint8).reshape(-1, numbers.itemsize).T.tobytes()
        text = base64.b64encode(zlib.compress(planes, 1)).decode() if double.any() else ""
        packed[name] = len(numbers), numbers.itemsize, text
    return packed


def _unusual(plans: ResultArrays, plan: ScheduleArrays, stretches: Stretches) -> dict[str, Any]:
    """Those that are not simply the whole of an operation, by its operator."""
    operation, person, start, end, place = stretches
    rows = (
        (start != plan.start[operation])
        | (end != plan.end[operation])
        | (person != plan.operator[operation])
        | (plan.crewmates[operation] >= 0).any(axis=1)
    )
    job = plans.job[operation[rows]]
    return {
        "job": job,
        "position": operation[rows] - plans.first[job],
        "person": person[rows],
        "start": start[rows],
        "end": end[rows],
        "place": place[rows],
    }


def _times(plans: ResultArrays, plan: ScheduleArrays, stretches: Stretches) -> dict[str, Any]:
    """Times are given as differences from one open operation to the next, which are small."""
    layout, shop, times = plans.layout, plans.packed, plan.times
    order, choices = plan.school.orders[0], plan.school.choices[0]
    wait = times.start - np.concatenate([np.zeros((1, 3)), times.end])[:-1]
    planned, has_setup = np.average(times.start, 1, (1, 2, 1)), times.setup_end > 0
    by_start = np.lexsort((positions(order), planned))
    tie = np.empty(len(order))  # Among equal starts: its place in the sequence.
    tie[by_start] = np.arange(len(order)) - np.searchsorted(planned[by_start], planned[by_start])
    in_shop = [layout.machine_ids[machine.name] for machine in plans.shop.machines]
    is_new = (shop.baseline.before == NEW) & bool(layout.shop.state.earlier)
    pause, people = times.end - times.start - shop.triangle[choices], len(plans.shop.machines)
    is_open = np.isin(stretches.operation, plans.open)
    worked = np.bincount(
        stretches.person[is_open] - people,
        (stretches.end - stretches.start)[is_open],
        len(plans.worked),
    )
    return {
        "choice": choices - shop.first_option[:-1],
        "wait": wait[:, 1],
        "waitLess": wait[:, 1] - wait[:, 0],
        "waitMore": wait[:, 2] - wait[:, 1],
        "pause": pause[:, 1],
        "pauseLess": pause[:, 1] - pause[:, 0],
        "pauseMore": pause[:, 2] - pause[:, 1],
        "batch": plan.batch[plans.open],
        **{name: column[plans.open] for name, column in _list_of(plans, plan).items()},
        "isHeld": plan.hold[plans.open] > 0,
        "isUnstaffed": (plan.hands[plan.leader] < 0)[plans.open] & (plan.operator[plans.open] >= 0),
        "setup": times.setup_end - times.setup_start,
        "setupLead": (planned - times.setup_end) * has_setup,
        "tie": tie,
        "status": times.changed + 2 * is_new,
        "load": np.append(times.load[in_shop] / shop.ticks, plans.worked + worked),
        "idle": times.idle[in_shop] / shop.ticks,
    }


def _list_of(plans: ResultArrays, plan: ScheduleArrays) -> dict[str, Floats]:
    columns = np.zeros((3, len(plans.job)))
    columns[:, plan.tasks] = list_columns(plan.solution, plan.start[plan.tasks], len(plans.begun))
    columns[2, plans.open] += [step.unbroken for step in plans.layout.steps]
    return dict(zip(("priority", "notBefore", "unbroken"), columns, strict=True))


def _seconds(shop: Shop, due: float | None) -> float | None:
    """Since the calendar's Monday."""
    if due is None or not shop.calendar:
        return None
    moment, local = on_clock(shop, due, is_end=True), shop.calendar._local
    assert isinstance(moment, datetime)
    return local.between(local.monday, moment) if moment < local.monday else local.seconds(moment)


def _calendar(shop: Shop) -> dict[str, Any] | None:
    if not (calendar := shop.calendar):
        return None
    hours = calendar._hours
    return {
        "monday": calendar._local.monday.isoformat(),
        "changes": calendar._local.changes,
        "offset": -calendar._worked(0),
        "spans": [(begin, hours.worked(begin)) for begin, _ in hours.spans],
        "irregular": hours.worked(hours.regular),
        "weekly": hours.weekly,
        "unitSeconds": SECONDS[shop.units.time],
    }
