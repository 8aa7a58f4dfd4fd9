"""Reading a shop from its folder of tables."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from islands.formats.problems import Problems
from islands.formats.text import read_text
from islands.formats.writing import FORMULA_STARTS
from islands.shop.errors import InputError, as_number, suggest
from islands.shop.fuzzy import Triangle, as_triangle
from islands.shop.shop import RATES, Job, Machine, Operation, Shop

_OPERATION_COLUMNS = ("job", "operation", "machine", *Triangle._fields)


def read_tables(operations: Path, machines: Path | None) -> Shop:
    problems = Problems()
    park = _read_machines(machines, problems) if machines else None
    jobs: dict[str, dict[int, dict[str, Triangle]]] = {}
    labels: dict[tuple[str, int], str] = {}
    for row, cells in _rows(operations, _OPERATION_COLUMNS):
        job, machine = cells["job"], cells["machine"]
        with problems.at(f"{operations}, row {row}, job {job or '?'}, machine {machine or '?'}"):
            if not (job and machine and cells["operation"].isdecimal()):
                raise InputError("expected a job, an operation number and a machine")
            if park is not None and machine not in park:
                raise InputError(f"expected a machine of {machines}{suggest(machine, park)}")
            number = int(cells["operation"])
            time = as_triangle([_number(name, cells[name]) for name in Triangle._fields])
            if jobs.setdefault(job, {}).setdefault(number, {}).setdefault(machine, time) != time:
                raise InputError(f"expected one time for operation {number}, got two")
            labels[job, number] = cells.get("label", "")
    if not jobs:
        problems.add(str(operations), "expected at least one operation")
    problems.raise_any()
    routes = [
        Job(job, [Operation(steps[number], labels[job, number]) for number in sorted(steps)])
        for job, steps in jobs.items()
    ]
    if park is None:
        names = {name for steps in jobs.values() for times in steps.values() for name in times}
        park = {name: Machine(name) for name in sorted(names, key=natural_order)}
    return Shop(routes, park.values())


def natural_order(name: str) -> list[str]:
    """A sort key that puts M2 before M10."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name)] + [
        name
    ]


def _read_machines(path: Path, problems: Problems) -> dict[str, Machine]:
    park: dict[str, Machine] = {}
    for row, cells in _rows(path, ("machine",)):
        name = cells["machine"]
        with problems.at(f"{path}, row {row}, machine {name or '?'}"):
            if name in park:
                raise InputError("expected each machine once")
            park[name] = Machine(name)
            park[name] = Machine(name, *(_number(rate, cells.get(rate) or "0") for rate in RATES))
    return park


def _rows(path: Path, required: tuple[str, ...]) -> Iterator[tuple[int, dict[str, str]]]:
    reader = csv.reader(io.StringIO(read_text(path)))
    try:
        header = [cell.strip().lower() for cell in next(reader, [])]
        if missing := [name for name in required if name not in header]:
            raise InputError(f"{path}, row 1: expected a column {', '.join(missing)}")
        for cells in reader:
            if any(cells[len(header) :]):
                raise InputError(f"{path}, row {reader.line_num}: expected {len(header)} cells")
            if any(cell.strip() for cell in cells):
                padded = [*map(_unguarded, cells), *[""] * len(header)]
                yield reader.line_num, dict(zip(header, padded, strict=False))
    except csv.Error as error:
        raise InputError(f"{path}, row {reader.line_num}: {error}") from None


def _unguarded(cell: str) -> str:
    cell = cell.strip()
    return cell[1:] if cell[:1] == "'" and cell.lstrip("'").startswith(FORMULA_STARTS) else cell


def _number(name: str, cell: str) -> float:
    try:
        number = float(cell)
    except ValueError:
        raise InputError(f"{name}: expected a number, got {cell!r}") from None
    return as_number(name, number)
