"""Our own file for a shop, which holds all of it."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from islands.formats.writing import replacing
from islands.shop.calendar import DAYS, Calendar, Shift
from islands.shop.copies import in_state, with_warnings
from islands.shop.dates import Dated
from islands.shop.errors import InputError
from islands.shop.job import Job, Operation, OptionKey, as_key, as_pair
from islands.shop.machine import Downtime, Machine, Setup
from islands.shop.operator import Operator
from islands.shop.shop import Shop
from islands.shop.state import Begun, ShopState, Slot
from islands.shop.tool import Tool
from islands.shop.units import Units

FORMAT = 3


def shop_to_data(shop: Shop) -> dict[str, Any]:
    calendar, state = shop.calendar, shop.state
    working = {
        "setups": [asdict(setup) for setup in shop.setups],
        "downtime": [_with_dates(vars(downtime)) for downtime in shop.downtime],
        "calendar": calendar
        and {
            "start": calendar.start.isoformat(),
            "shifts": [_shift_data(shift) for shift in calendar.shifts],
            "holidays": [day.isoformat() for day in calendar.holidays],
        },
        "operators": [asdict(person) for person in shop.operators],
        "tools": [asdict(tool) for tool in shop.tools],
        "routes": [[*choice, route] for choice, route in state.routes.items()],
        "now": state.now,
        "begun": [_with_dates(vars(entry)) for entry in state.begun],
        "warnings": shop.warnings,
        "earlier": [[*step, *place] for step, place in state.earlier.items()],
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
            downtime=[Downtime(**_read_dates(downtime)) for downtime in data.get("downtime", ())],
            calendar=_calendar(**data["calendar"]) if "calendar" in data else None,
            operators=[Operator(**person) for person in data.get("operators", ())],
            tools=[Tool(**tool) for tool in data.get("tools", ())],
        )
        begun = tuple(Begun(**_read_dates(entry)) for entry in data.get("begun", ()))
        earlier = {
            (job, number): Slot(machine, behind and tuple(behind))
            for job, number, machine, behind in data.get("earlier", ())
        }
        shop = with_warnings(shop, map(str, data.get("warnings", ())))
        routes = {(job, choice): route for job, choice, route in data.get("routes", ())}
        return in_state(shop, ShopState(data.get("now", 0), begun, earlier, routes))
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
    usual = {"release": 0, "due": None, "weight": 1, "family": "", "after": ()}
    values = _with_dates({name: getattr(job, name) for name in usual})
    given = {name: value for name, value in values.items() if value != usual[name]}
    operations = [_operation_data(o, n) for n, o in enumerate(job.operations, 1)]
    return {"name": job.name, **given, "operations": operations}


def _operation_data(operation: Operation, number: int) -> dict[str, Any]:
    usual = {
        "label": ("",),
        "step": ("", str(number)),
        "after": (None,),
        "choice": ("",),
        "route": ("",),
        "tools": ((),),
        "wait_after": (0,),
    }
    given = {
        name: value for name in usual if (value := getattr(operation, name)) not in usual[name]
    }
    costs = {"cost": _by_machine(operation.cost)} if operation.cost else {}
    return given | costs | {"times": _by_machine(operation.times)}


def _by_machine(values: Mapping[OptionKey, Any]) -> Any:
    """A mapping; or, if an operator is among the keys, rows of machine, operator and value."""
    if all(isinstance(key, str) for key in values):
        return dict(values)
    return [[*as_pair(key), value] for key, value in values.items()]


def _by_key(stored: Any) -> Any:
    return {as_key(m, by): value for m, by, value in stored} if isinstance(stored, list) else stored


def _with_dates(fields: dict[str, Any]) -> dict[str, Any]:
    return {k: v.date.isoformat() if isinstance(v, Dated) else v for k, v in fields.items()}


def _read_dates(fields: dict[str, Any]) -> dict[str, Any]:
    texts = {
        k: v for k in ("release", "due", "start", "end") if isinstance(v := fields.get(k), str)
    }
    return fields | {k: (datetime if v[10:] else date).fromisoformat(v) for k, v in texts.items()}


def _shift_data(shift: Shift) -> list[Any]:
    breaks = [[str(start), str(end)] for start, end in shift.breaks]
    return [str(shift.day), str(shift.start), str(shift.end), shift.machine, breaks, shift.operator]


def _shift(
    day: str, start: str, end: str, machine: str = "", breaks: Any = (), operator: str = ""
) -> Shift:
    begins, ends = time.fromisoformat(start), time.fromisoformat(end)
    pauses = tuple((time.fromisoformat(a), time.fromisoformat(b)) for a, b in breaks)
    return Shift(
        day if day in DAYS else date.fromisoformat(day), begins, ends, machine, pauses, operator
    )


def _calendar(start: str, shifts: list[list[Any]], holidays: Any = ()) -> Calendar:
    days = map(date.fromisoformat, holidays)
    return Calendar(datetime.fromisoformat(start), [_shift(*shift) for shift in shifts], days)


def _job(name: str, operations: list[dict[str, Any]], **dates: Any) -> Job:
    steps = []
    for number, operation in enumerate(operations, 1):
        try:
            keyed = {key: _by_key(operation[key]) for key in ("times", "cost") if key in operation}
            steps.append(Operation(**(operation | keyed)))
        except InputError as error:
            raise InputError(f"job {name}, operation {number}, {error}") from None
    return Job(name, steps, **_read_dates(dates))
