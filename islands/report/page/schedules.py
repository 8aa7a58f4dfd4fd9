"""The page's data about the work: every schedule's times, computed here and packed small."""

import base64
import zlib
from typing import Any

import numpy as np

from islands.kernels.core.arrays import NEW, PackedShop, School, positions
from islands.kernels.core.layout import Layout
from islands.kernels.core.packing import pack
from islands.kernels.core.timetable import times_of
from islands.report.gantt import pauses_until
from islands.result.data import ResultData, Solution
from islands.shop.machine import is_unlimited
from islands.shop.objectives import OBJECTIVES
from islands.shop.shop import SECONDS, Shop, on_clock


def work_data(result: ResultData) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """What all schedules share, and each one's own."""
    shop, layout = result.shop, Layout(result.shop)
    packed = pack(layout, result.model, ["changes"])
    schedules = [_schedule(layout, packed, solution) for solution in result.solutions]
    last = 1.05 * max(max(solution.makespan) for solution in result.solutions)
    pauses = {hours: pauses_until(hours, last) for hours in set(layout.availabilities.values())}
    kinds = {hours: index for index, hours in enumerate(pauses)}
    energy = OBJECTIVES["energy"]
    jobs = {job.name: j for j, job in enumerate(shop.jobs)}
    machines = {machine.name: k for k, machine in enumerate(shop.machines)}
    shared = {
        "jobs": [
            {
                "name": job.name,
                "due": job.due,
                "dueDate": str(on_clock(shop, job.due, is_end=True))
                if shop.calendar and job.due is not None
                else None,
                "after": [jobs[name] for name in job.after],
                "steps": job._steps,
                "labels": [operation.label for operation in job.operations],
                "joins": {
                    n: before for n, before in enumerate(job._predecessors) if len(before) != 1
                },
            }
            for job in shop.jobs
        ],
        "machines": [
            {
                "name": machine.name,
                "queues": not is_unlimited(machine),
                "pauses": kinds[layout.availabilities[machine.name]],
                "rates": [
                    OBJECTIVES["cost"].load(machine),
                    energy.load(machine),
                    energy.idle(machine),
                ],
            }
            for machine in shop.machines
        ],
        "pauses": list(pauses.values()),
        "calendar": _calendar(shop),
        "now": shop.state.now,
        "begun": [
            {
                "job": jobs[task.job],
                "position": task.operation - 1,
                "machine": machines[task.machine],
                "start": task.start,
                "end": task.end,
                "plannedStart": task.planned_start,
                "plannedEnd": task.planned_end,
                "status": task.status,
            }
            for task in (
                result.timetable().tasks[: len(shop.state.begun)] if shop.state.begun else ()
            )
        ],
        "ticks": packed.ticks,
        "columns": deflated(
            job=layout.job,
            position=layout.position,
            firstOption=packed.first_option,
            machine=layout.in_shop[packed.machine],
            triangle=packed.triangle.ravel(),
        ),
    }
    return shared, schedules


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


def _schedule(layout: Layout, shop: PackedShop, solution: Solution) -> dict[str, Any]:
    """Times are given as differences from one open operation to the next, which are small."""
    order, choices = layout.genes(solution.sequence, solution.operations, solution.assignment)
    times = times_of(shop, School(order[None], choices[None], np.zeros((1, 1))), 0)
    wait = times.start - np.concatenate([np.zeros((1, 3)), times.end])[:-1]
    planned, has_setup = np.average(times.start, 1, (1, 2, 1)), times.setup_end > 0
    by_start = np.lexsort((positions(order), planned))
    tie = np.empty(len(order))  # Among equal starts: its place in the sequence.
    tie[by_start] = np.arange(len(order)) - np.searchsorted(planned[by_start], planned[by_start])
    in_shop = np.argsort(layout.in_shop)
    is_new = (shop.earlier_machine == NEW) & bool(layout.shop.state.earlier)
    return deflated(
        choice=choices - shop.first_option[:-1],
        wait=wait[:, 1],
        waitLess=wait[:, 1] - wait[:, 0],
        waitMore=wait[:, 2] - wait[:, 1],
        pause=(times.end - times.start - shop.triangle[choices])[:, 1],
        setup=times.setup_end - times.setup_start,
        setupLead=(planned - times.setup_end) * has_setup,
        tie=tie,
        status=times.changed + 2 * is_new,
        load=times.load[in_shop] / shop.ticks,
        idle=times.idle[in_shop] / shop.ticks,
    )


def _calendar(shop: Shop) -> dict[str, Any] | None:
    if not (calendar := shop.calendar):
        return None
    hours = calendar._hours
    return {
        "monday": calendar._monday.isoformat(),
        "offset": -calendar._worked(0),
        "spans": [(begin, hours.worked(begin)) for begin, _ in hours.spans],
        "irregular": hours.worked(hours.regular),
        "weekly": hours.weekly,
        "unitSeconds": SECONDS[shop.units.time],
    }
