"""What a run can start from: an earlier run's front, or one schedule from anywhere."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from islands.formats.read import Reader
from islands.result.data import Solution
from islands.runs.loading import load_result
from islands.runs.result import Result
from islands.shop.errors import InputError
from islands.shop.model.shop import Shop
from islands.shop.replay.replay import Timetable, appearances, replay
from islands.shop.state.state import OperationKey

_COLUMNS = "sequence", "assignment", "operations", "operators"
_FURTHER = "priorities", "unbroken", "crewmates"
_EXPECTED = (
    "a result or its folder, a file or rows in the form of schedule.csv, a Solution, a Timetable, "
    "or a sequence and an assignment"
)


class Schedule(NamedTuple):
    # In their order, a row of job, position, machine and operator. Operations may be missing.
    entries: NDArray[np.int32]
    values: Mapping[str, float]
    starts: Mapping[OperationKey, float] = MappingProxyType({})  # As far as they are known.
    # Side by side with the entries, or empty.
    priorities: NDArray[np.int32] = np.zeros(0, np.int32)
    unbroken: NDArray[np.bool_] = np.zeros(0, np.bool_)
    crewmates: NDArray[np.int32] = np.zeros(0, np.int32)


class Earlier(NamedTuple):
    shop: Shop  # The one that the schedules are for.
    schedules: Sequence[Schedule]
    recommended: int = 1
    run: Result | None = None  # Then its shop also says what had happened by then.


def earlier_of(warm_start: Any, shop: Shop, reader: Reader) -> Earlier | None:
    if warm_start is None:
        return None
    if run := run_of(warm_start):
        return earlier_in(run)
    try:
        return Earlier(shop, [_one_schedule(warm_start, shop, reader)])
    except InputError as error:
        raise InputError(f"warm_start: {error}") from None


def run_of(warm_start: Any) -> Result | None:
    """None where it is a single schedule, or nothing."""
    if isinstance(warm_start, str | os.PathLike) and not _is_a_table(warm_start):
        return load_result(warm_start)
    return warm_start if isinstance(warm_start, Result) else None


def earlier_in(run: Result) -> Earlier:
    schedules = [
        Schedule(
            _entries(s.sequence, s.assignment, s.operations, s.operators),
            s.values,
            {},
            s.priorities,
            s.unbroken,
            s.crewmates,
        )
        for s in run.solutions
    ]
    return Earlier(run.shop, schedules, run.recommended.id, run)


def _is_a_table(path: str | os.PathLike[str]) -> bool:
    is_file = os.path.isfile(path)  # noqa: PTH113 - it never raises.
    return is_file or (Path(path).suffix.lower() in (".csv", ".xlsx") and not Path(path).is_dir())


def _one_schedule(given: Any, shop: Shop, reader: Reader) -> Schedule:
    if isinstance(given, Timetable):
        rows = [
            {
                "job": t.job,
                "operation": t.operation,
                "step": t.step,
                "machine": t.machine,
                "operator": t.people,
                "priority": t.priority,
                "unbroken": "yes" * t.unbroken,
            }
            for t in given.tasks
        ]
        return _read(shop, rows, reader)._replace(starts=starts_in(given))
    if isinstance(given, Solution):
        given = {name: getattr(given, name) for name in (*_COLUMNS, "batches", "holds", *_FURTHER)}
    elif isinstance(given, tuple | list) and 2 <= len(given) <= 4 and all(map(_is_numbers, given)):
        given = dict(zip(_COLUMNS, given, strict=False))
    if isinstance(given, Mapping) and {"sequence", "assignment"} <= given.keys():
        columns = {name: given.get(name) for name in _COLUMNS}
        further = {name: given.get(name) for name in ("batches", "holds", "crewmates")}
        table = replay(shop, **columns, **further)  # type: ignore[arg-type]
        listed = (np.array(given.get(name, ())) for name in _FURTHER)
        return Schedule(_entries(*columns.values()), {}, starts_in(table), *listed)
    if not (isinstance(given, str | os.PathLike) or hasattr(given, "__iter__")):
        raise InputError(f"expected {_EXPECTED}, got {given!r}")
    return _read(shop, given, reader)


def _read(shop: Shop, source: Any, reader: Reader) -> Schedule:
    entries = reader.read_schedule(shop, source)
    starts = {
        (shop.jobs[e.job].name, e.position + 1): t for e, t in entries.items() if t is not None
    }
    rows, width = np.array([e[:-1] for e in entries], np.int32), max(len(e[-1]) for e in entries)
    crewmates = np.array([[*e.crewmates, *[-1] * width][:width] for e in entries], np.int32)
    priorities = rows[: len(rows) * rows[:, 4].any(), 4]
    return Schedule(rows[:, :4], {}, starts, priorities, rows[:, 5] > 0, crewmates)


def starts_in(table: Timetable) -> dict[OperationKey, float]:
    return {(task.job, task.operation): task.planned_start for task in table.tasks}


def _is_numbers(column: Any) -> bool:
    return hasattr(column, "__iter__") and all(hasattr(cell, "__index__") for cell in column)


def _entries(sequence: Any, assignment: Any, operations: Any, operators: Any) -> NDArray[np.int32]:
    positions = appearances(sequence) if operations is None else operations
    people = np.full(len(sequence), -1) if operators is None else operators
    return np.array([sequence, positions, assignment, people], np.int32).T
