"""A result as files: `result.json`, `front.csv` and `schedule.csv`."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from islands.formats.shop_json import check_format, parse_json
from islands.formats.writing import replacing, write_csv
from islands.shop.errors import InputError
from islands.shop.fuzzy import Triangle
from islands.shop.replay import Timetable
from islands.shop.shop import Shop, on_clock

if TYPE_CHECKING:
    from islands._result import Result

FORMAT = 1


def write_result(result: Result, path: Path) -> None:
    head = {
        "format": FORMAT,
        "objectives": result.objectives,
        "model": asdict(result.model),
        "units": asdict(result.shop.units),
        "jobs": [job.name for job in result.shop.jobs],
        "machines": [machine.name for machine in result.shop.machines],
        "run": asdict(result.run),
        "recommended": result.recommended.id,
        "history": result.history,
    }
    # A line per solution: readable, and a large front is never in memory as Python lists.
    with replacing(path) as file:
        file.write(json.dumps(head).encode()[:-1] + b',\n"solutions": [')
        for solution in result.solutions:
            entry = {
                "id": solution.id,
                "values": solution.values,
                "makespan": solution.makespan,
                "risk": solution.risk._asdict(),
                "on_time": solution.on_time,
                "sequence": solution.sequence.tolist(),
                "assignment": solution.assignment.tolist(),
            }
            file.write(b"\n" if solution is result.solutions[0] else b",\n")
            file.write(json.dumps(entry, separators=(",", ":")).encode())
        file.write(b"\n]}\n")


def read_result(path: Path) -> Any:
    try:
        data = parse_json(path.read_bytes())
        check_format(data, FORMAT)
    except OSError as error:
        raise InputError(f"{path}: expected a finished run's result: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return data


def write_front(result: Result, path: Path) -> None:
    recommended = result.recommended
    header = [
        "id",
        *result.objectives,
        *_triangle_columns("makespan"),
        "all_optimistic",
        "p50",
        "p90",
        "all_pessimistic",
        "recommended",
    ]
    rows = [
        [s.id, *s.values.values(), *s.makespan, *s.risk, "yes" if s is recommended else ""]
        for s in result.solutions
    ]
    write_csv(path, [header, *rows])


def schedule_rows(shop: Shop, timetable: Timetable) -> Iterator[list[object]]:
    """A header, and a row per operation in the order in which they start."""
    jobs = {job.name: job for job in shop.jobs}
    labelled = any(operation.label for operation in shop.operations)
    replanned = any(task.status for task in timetable.tasks)
    yield [
        *("job", "operation", "machine", "planned_start", "planned_end"),
        *_triangle_columns("start"),
        *_triangle_columns("end"),
        *("start", "end"),
        *["label"] * labelled,
        *["status"] * replanned,
    ]
    for task in sorted(timetable.tasks, key=lambda task: task.planned_start):
        lasts = task.planned_end > task.planned_start
        starts = [on_clock(shop, time) for time in (task.planned_start, *task.start)]
        ends = [on_clock(shop, time, is_end=lasts) for time in (task.planned_end, *task.end)]
        yield [
            *(task.job, task.operation, task.machine, starts[0], ends[0], *starts[1:], *ends[1:]),
            starts[0] if task.status in ("finished", "running") else "",
            ends[0] if task.status == "finished" else "",
            *[jobs[task.job].operations[task.operation - 1].label] * labelled,
            *[task.status] * replanned,
        ]


def _triangle_columns(name: str) -> list[str]:
    return [f"{name}_{component}" for component in Triangle._fields]
