"""Our own file for a shop, which holds all of it."""

import json
from dataclasses import asdict
from datetime import datetime, time
from pathlib import Path
from typing import Any

from islands.formats.writing import replacing
from islands.shop.calendar import Calendar, Shift
from islands.shop.errors import InputError
from islands.shop.shop import Job, Machine, Operation, Shop, Units, at_standing
from islands.shop.working import Begun, Downtime, Place, Setup, Standing

FORMAT = 1


def shop_to_data(shop: Shop) -> dict[str, Any]:
    calendar, standing = shop.calendar, shop.standing
    working = {
        "setups": [asdict(setup) for setup in shop.setups],
        "downtime": [asdict(downtime) for downtime in shop.downtime],
        "calendar": calendar
        and {
            "start": calendar.start.isoformat(),
            "shifts": [[s.day, s.start.isoformat(), s.end.isoformat()] for s in calendar.shifts],
        },
        "now": standing.now,
        "begun": [asdict(entry) for entry in standing.begun],
        "earlier": [[*step, *place] for step, place in standing.earlier.items()],
    }
    return {
        "format": FORMAT,
        "units": asdict(shop.units),
        "machines": [asdict(machine) for machine in shop.machines],
        "jobs": [_job_data(job) for job in shop.jobs],
        **{name: value for name, value in working.items() if value},
    }


def shop_from_data(data: Any) -> Shop:
    check_format(data, FORMAT)
    try:
        shop = Shop(
            [_job(**job) for job in data["jobs"]],
            [Machine(**machine) for machine in data["machines"]],
            units=Units(**data.get("units", {})),
            setups=[Setup(**setup) for setup in data.get("setups", ())],
            downtime=[Downtime(**downtime) for downtime in data.get("downtime", ())],
            calendar=_calendar(**data["calendar"]) if "calendar" in data else None,
        )
        begun = tuple(Begun(**entry) for entry in data.get("begun", ()))
        earlier = {
            (job, number): Place(machine, behind and tuple(behind))
            for job, number, machine, behind in data.get("earlier", ())
        }
        return at_standing(shop, Standing(data.get("now", 0), begun, earlier))
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"expected a shop, but found no {error}") from None
    except (TypeError, ValueError) as error:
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


def _job_data(job: Job) -> dict[str, Any]:
    usual = {"release": 0, "due": None, "weight": 1, "family": ""}
    given = {name: value for name in usual if (value := getattr(job, name)) != usual[name]}
    return {"name": job.name, **given, "operations": [_operation_data(o) for o in job.operations]}


def _calendar(start: str, shifts: list[list[str]]) -> Calendar:
    week = [Shift(day, *map(time.fromisoformat, span)) for day, *span in shifts]
    return Calendar(datetime.fromisoformat(start), week)


def _operation_data(operation: Operation) -> dict[str, Any]:
    times = {machine: list(triangle) for machine, triangle in operation.times.items()}
    return {"label": operation.label, "times": times} if operation.label else {"times": times}


def _job(name: str, operations: list[dict[str, Any]], **dates: Any) -> Job:
    steps = []
    for number, operation in enumerate(operations, 1):
        try:
            steps.append(Operation(**operation))
        except InputError as error:
            raise InputError(f"job {name}, operation {number}, {error}") from None
    return Job(name, steps, **dates)
