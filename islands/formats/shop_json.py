"""Our own file for a shop, which holds all of it."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from islands.formats.writing import replacing
from islands.shop.errors import InputError
from islands.shop.shop import Job, Machine, Operation, Shop, Units

FORMAT = 1


def shop_to_data(shop: Shop) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "units": asdict(shop.units),
        "machines": [asdict(machine) for machine in shop.machines],
        "jobs": [
            {"name": job.name, "operations": [_operation_data(step) for step in job.operations]}
            for job in shop.jobs
        ],
    }


def shop_from_data(data: Any) -> Shop:
    check_format(data, FORMAT)
    try:
        machines = [Machine(**machine) for machine in data["machines"]]
        return Shop(
            [_job(**job) for job in data["jobs"]], machines, units=Units(**data.get("units", {}))
        )
    except KeyError as error:
        raise InputError(f"expected a shop, but found no {error}") from None
    except TypeError as error:
        raise InputError(f"expected a shop as `islands convert` writes it: {error}") from None


def write_shop_json(shop: Shop, path: Path) -> None:
    with replacing(path) as file:
        file.write(json.dumps(shop_to_data(shop), ensure_ascii=False).encode() + b"\n")


def parse_json(text: str | bytes) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"expected JSON: {error}") from None


def check_format(data: Any, newest: int) -> None:
    version = data.get("format") if isinstance(data, dict) else None
    if not isinstance(version, int) or version < 1:
        raise InputError(f'expected a file of ours, with "format": {newest}')
    if version > newest:
        raise InputError(f"has format {version}, but this version reads up to {newest}; upgrade")


def _operation_data(operation: Operation) -> dict[str, Any]:
    times = {machine: list(time) for machine, time in operation.times.items()}
    return {"label": operation.label, "times": times} if operation.label else {"times": times}


def _job(name: str, operations: list[dict[str, Any]]) -> Job:
    steps = []
    for number, operation in enumerate(operations, 1):
        try:
            steps.append(Operation(**operation))
        except InputError as error:
            raise InputError(f"job {name}, operation {number}, {error}") from None
    return Job(name, steps)
