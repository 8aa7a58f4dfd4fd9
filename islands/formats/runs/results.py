"""A result as files: `result.json`, `front.csv` and `schedule.csv`."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from datetime import date
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from islands.formats.read import Reader
from islands.formats.runs.folder import RESULT, SHOP
from islands.formats.shop_json import check_format, parse_json
from islands.formats.tables.rows import as_cell
from islands.formats.writing import replacing, write_csv
from islands.result.data import EngineUse, Outcome, ResultData, Risk, Run, Solution
from islands.shop.errors import InputError
from islands.shop.model.copies import planned_odds
from islands.shop.model.moments import as_given, on_clock, shift_ends
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop
from islands.shop.model.traits import has_choices, has_odds
from islands.shop.replay.replay import Timetable
from islands.shop.time.dates import Dated
from islands.shop.time.fuzzy import Triangle
from islands.shop.time.waits import Wait

FORMAT = 1
_FURTHER: dict[str, Any] = {
    "priorities": np.int32,
    "not_before": float,
    "unbroken": np.bool_,
    "crewmates": np.int32,
}


def write_result(result: ResultData, path: Path) -> None:
    head = {
        "format": FORMAT,
        "objectives": result.objectives,
        "model": asdict(result.model),
        "floor": result._floor,
        "arrivals": result.arrivals,
        "units": asdict(result.shop.units),
        "jobs": [job.name for job in result.shop.jobs],
        "machines": [machine.name for machine in result.shop.machines],
        "operators": [person.name for person in result.shop.operators],
        "run": asdict(result.run) | {"engines": [use._asdict() for use in result.run.engines]},
        "recommended": result.recommended.id,
        "warnings": result.warnings,
        "history": result.history,
        "history_evaluations": result._evaluations,
    }
    # A line per solution: readable, and a large front is never in memory as Python lists.
    with replacing(path) as file:
        file.write(json.dumps(head).encode()[:-1] + b',\n"solutions": [')
        for solution in result.solutions:
            entry = {
                "id": solution.id,
                "values": solution.values,
                "makespan": solution.makespan,
                "risk": never_as_null(solution.risk._asdict()),
                "promises": never_as_null(solution.promises),
                "unfinished": solution.unfinished,
                "on_time": solution.on_time,
                "sequence": solution.sequence.tolist(),
                "assignment": solution.assignment.tolist(),
                "operations": solution.operations.tolist(),
            } | ({"operators": solution.operators.tolist()} if result.shop.operators else {})
            further = {
                "batches": solution.batches.tolist(),
                "holds": solution.holds.tolist(),
                **{name: getattr(solution, name).tolist() for name in _FURTHER},
                "kept": solution.kept,
                "waits": [wait._asdict() for wait in solution.waits],
            }
            further["hinges"] = [
                outcome._asdict() | never_as_null({"promise": outcome.promise})
                for outcome in solution.hinges
            ]
            entry |= {name: column for name, column in further.items() if column}
            file.write(b"\n" if solution is result.solutions[0] else b",\n")
            file.write(json.dumps(entry, separators=(",", ":")).encode())
        file.write(b"\n]}\n")


def read_result(folder: Path) -> ResultData:
    path = folder / RESULT
    try:
        data = parse_json(path.read_bytes())
        check_format(data, FORMAT)
    except OSError as error:
        raise InputError(f"{path}: expected a finished run's result: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    shop = Reader().read(folder / SHOP)
    try:
        solutions = tuple(
            Solution(
                id=entry["id"],
                values={name: float(entry["values"][name]) for name in data["objectives"]},
                makespan=Triangle(*entry["makespan"]),
                risk=Risk(**_null_as_never(entry["risk"])),
                promises=_null_as_never(entry.get("promises", {})),
                unfinished=entry.get("unfinished", 0.0),
                on_time=entry["on_time"],
                sequence=np.array(entry["sequence"], np.int32),
                assignment=np.array(entry["assignment"], np.int32),
                operations=np.array(entry.get("operations", ()), np.int32),
                operators=np.array(entry.get("operators", ()), np.int32),
                batches=np.array(entry.get("batches", ()), np.int32),
                holds=np.array(entry.get("holds", ()), float),
                **{name: np.array(entry.get(name, ()), kind) for name, kind in _FURTHER.items()},
                kept=entry.get("kept", {}),
                waits=tuple(Wait(**wait) for wait in entry.get("waits", ())),
                hinges=tuple(
                    Outcome(**h | _null_as_never({"promise": h["promise"]}))
                    for h in entry.get("hinges", ())
                ),
            )
            for entry in data["solutions"]
        )
        engines = tuple(EngineUse(**use) for use in data["run"].get("engines", ()))
        model, run = Model(**data["model"]), Run(**data["run"] | {"engines": engines})
        objectives, history = tuple(data["objectives"]), data["history"]
        doubts = tuple(str(text) for text in data.get("warnings", ()) if text not in shop.warnings)
        result = ResultData(
            shop,
            model,
            objectives,
            solutions,
            run,
            history,
            data["recommended"],
            doubts,
            data.get("history_evaluations", ()),
            _drawn_with=(data.get("floor", "order"), data.get("arrivals", 0.0)),
        )
        result.timetable()
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{path}: is damaged, or is not for {SHOP}: {error}") from None
    return result


def never_as_null(times: Mapping[str, float]) -> dict[str, float | None]:
    return {name: time if time < math.inf else None for name, time in times.items()}


def _null_as_never(times: Mapping[str, float | None]) -> dict[str, float]:
    return {name: math.inf if time is None else time for name, time in times.items()}


def write_front(result: ResultData, path: Path) -> None:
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
        [
            s.id,
            *s.values.values(),
            *s.makespan,
            *never_as_null(s.risk._asdict()).values(),
            "yes" if s is recommended else "",
        ]
        for s in result.solutions
    ]
    write_csv(path, [header, *rows])


def schedule_rows(shop: Shop, timetable: Timetable) -> Iterator[list[object]]:
    """A header, and a row per operation in the order in which they start."""
    jobs = {job.name: job for job in shop.jobs}
    has = {
        "label": any(operation.label for operation in shop.operations),
        "status": any(task.status for task in timetable.tasks),
        "step": True,
        "operator": bool(shop.operators),
        "route": has_choices(shop),
        "batch": any(machine.batch_size for machine in shop.machines),
        "odds": has_odds(shop),
    }
    odds = planned_odds(shop)
    yield [
        *("job", "operation", "machine", "planned_start", "planned_end"),
        *_triangle_columns("start"),
        *_triangle_columns("end"),
        *("start", "end"),
        *compress(has, has.values()),
        *("priority", "not_before", "unbroken"),
    ]
    logged = {(entry.job, entry.operation): entry for entry in shop.state.begun}
    for task in sorted(timetable.tasks, key=lambda task: task.planned_start):
        closes, lasts = shift_ends(shop, jobs[task.job], task.planned_start, task.planned_end)
        starts = [on_clock(shop, time, is_end=closes) for time in (task.planned_start, *task.start)]
        ends = [on_clock(shop, time, is_end=lasts) for time in (task.planned_end, *task.end)]
        real: list[object] = ["", ""]
        if entry := logged.get((task.job, task.operation)):
            starts, real[0] = (
                [on_clock(shop, entry.start)] * 4,
                _as_logged(shop, entry.start, is_end=False),
            )
            if entry.end is not None:
                lasts = entry.end > entry.start or isinstance(entry.end, Dated)
                ends, real[1] = (
                    [on_clock(shop, entry.end, is_end=lasts)] * 4,
                    _as_logged(shop, entry.end, is_end=lasts),
                )
        operation = jobs[task.job].operations[task.operation - 1]
        further = (
            operation.label,
            task.status,
            task.step,
            task.people,
            operation.route,
            task.batch or "",
            odds.get((task.job, task.operation), ""),
        )
        yield [
            *(task.job, task.operation, task.machine, starts[0], ends[0], *starts[1:], *ends[1:]),
            *real,
            *compress(further, has.values()),
            task.priority or "",
            on_clock(shop, task.not_before) if task.not_before else "",
            "yes" * (task.unbroken or (operation.unbroken and not entry)),
        ]


def _as_logged(shop: Shop, time: float, *, is_end: bool) -> object:
    moment = as_given(shop, time, is_end=is_end)
    return as_cell(shop, moment) if isinstance(moment, date) else moment


def _triangle_columns(name: str) -> list[str]:
    return [f"{name}_{component}" for component in Triangle._fields]
