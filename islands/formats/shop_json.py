"""Our own file for a shop, which holds all of it."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from islands.formats.writing import replacing
from islands.shop.errors import InputError, as_number
from islands.shop.model.copies import (
    in_state,
    remade,
    with_book,
    with_name,
    with_reading,
    with_warnings,
)
from islands.shop.model.job import Job
from islands.shop.model.lot import Lot
from islands.shop.model.machine import Downtime, Machine, Setup, is_unlimited
from islands.shop.model.moments import unambiguous
from islands.shop.model.operation import Operation, OptionKey, as_key, as_pair
from islands.shop.model.operator import Operator
from islands.shop.model.shop import Shop, worked_out
from islands.shop.model.stock import Stock
from islands.shop.model.tool import Tool
from islands.shop.state.book import OrderBook
from islands.shop.state.state import Begun, Done, Foreseen, ShopState, Slot
from islands.shop.time.calendar import DAYS, Calendar, Closure, Shift, has_week
from islands.shop.time.dates import Dated, as_datetime, as_moment, is_never
from islands.shop.time.fuzzy import as_triangle
from islands.shop.time.units import Units

FORMAT = 4
_OF_JOBS = "release", "due", "promised", "promise", "ordered"
_DATES = *_OF_JOBS, "start", "end", "earliest_start", "fixed_start", "available"


def shop_to_data(shop: Shop) -> dict[str, Any]:
    calendar, state = shop.calendar, shop.state
    working = {
        "setups": [asdict(setup) for setup in shop.setups],
        "downtime": [_with_dates(shop, vars(downtime)) for downtime in shop.downtime],
        "calendar": calendar and _calendar_data(calendar),
        "operators": [_without_blanks(asdict(person)) for person in shop.operators],
        "tools": [asdict(tool) for tool in shop.tools],
        "stock": [_with_dates(shop, vars(each)) for each in shop.stock],
        "date": state.date and state.date.isoformat(),
        "routes": [[*choice, route] for choice, route in state.routes.items()],
        "now": state.now,
        "begun": [_begun_data(shop, entry) for entry in state.begun],
        "paused": [_begun_data(shop, entry) for entry in state.paused],
        "warnings": shop.warnings,
        "earlier": [[*step, *place] for step, place in state.earlier.items()],
        "baseline": {name: _foreseen_data(shop, was) for name, was in state.orders.items()},
        "book": _book_data(shop),
        "finished": dict(state.finished),
    }
    return {
        "format": FORMAT,
        "units": asdict(shop.units),
        "machines": [_machine_data(m) for m in shop.machines],
        "jobs": [_job_data(shop, job) for job in shop.jobs],
        **{name: value for name, value in working.items() if value},
    }


def shop_from_data(data: Any) -> Shop:
    check_format(data, FORMAT)
    try:
        shop = Shop(
            [_job(**job) for job in data["jobs"]],
            [
                Machine(**m, group=data.get("groups", {}).get(m["name"], ""))
                for m in data["machines"]
            ],
            units=Units(**data.get("units", {})),
            setups=[Setup(**setup) for setup in data.get("setups", ())],
            downtime=[Downtime(**_read_dates(downtime)) for downtime in data.get("downtime", ())],
            calendar=_calendar(**data["calendar"]) if "calendar" in data else None,
            operators=[Operator(**person) for person in data.get("operators", ())],
            tools=[Tool(**tool) for tool in data.get("tools", ())],
            stock=[Stock(**_read_dates(each)) for each in data.get("stock", ())],
        )
        shop = _as_before_format_3(shop) if data["format"] < 3 else shop
        begun, paused = (
            tuple(Begun(**_read_dates(entry)) for entry in data.get(name, ()))
            for name in ("begun", "paused")
        )
        earlier = {
            (job, number): Slot(machine, behind and tuple(behind), *rest)
            for job, number, machine, behind, *rest in data.get("earlier", ())
        }
        orders = {name: _foreseen(**was) for name, was in data.get("baseline", {}).items()}
        shop = with_reading(
            with_name(shop, str(data.get("name", ""))), dict(data.get("reading", {}))
        )
        shop = with_warnings(shop, map(str, data.get("warnings", ())))
        routes = {(job, choice): route for job, choice, route in data.get("routes", ())}
        missed = {(job, n): as_number("start", at) for job, n, at in data.get("missed_pins", ())}
        finished = {
            n: tuple(Done(*row) for row in rows) for n, rows in data.get("finished", {}).items()
        }
        moment = datetime.fromisoformat(data["date"]) if "date" in data else None
        state = ShopState(
            data.get("now", 0), begun, earlier, routes, paused, orders, missed, finished, moment
        )
        return in_state(with_book(shop, _book(shop, **data.get("book", {}))), state)
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"expected a shop, but found no {error}") from None
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"expected a shop as `islands convert` writes it: {error}") from None


def shop_digest(shop: Shop) -> str:
    """The same for a shop as for its stored copy."""
    stored = shop_from_data(json.loads(json.dumps(shop_to_data(shop))))
    return hashlib.sha256(json.dumps(shop_to_data(stored), sort_keys=True).encode()).hexdigest()


def write_shop_json(shop: Shop, path: Path) -> None:
    # Two shops that differ only in these are the same.
    missed = [[*key, start] for key, start in shop.state.missed_pins.items()]
    beside = {"name": shop._name, "reading": shop._reading, "missed_pins": missed}
    beside["groups"] = {machine.name: machine.group for machine in shop.machines if machine.group}
    further = {key: value for key, value in beside.items() if value}
    with replacing(path) as file:
        file.write(json.dumps(shop_to_data(shop) | further, ensure_ascii=False).encode() + b"\n")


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


def _as_before_format_3(shop: Shop) -> Shop:
    """Spell out two rules that have changed, so that a stored plan keeps its times.

    A person's day off ran from midnight to midnight. An unlimited machine with overtime worked the
    usual shifts too, and not round the clock.
    """
    if not (calendar := shop.calendar):
        return shop

    def by_the_clock(operator: str, time: Any, is_end: bool) -> Any:
        if operator and isinstance(time, Dated) and not is_never(time):
            midnight = as_datetime(time.date, is_end=is_end)
            if calendar._day_begins(operator, midnight.date()) > midnight:
                return midnight
        return time

    downtime = [
        replace(
            d,
            start=by_the_clock(d.operator, d.start, False),
            end=by_the_clock(d.operator, d.end, True),
        )
        for d in shop.downtime
    ]
    shifts = list(calendar.shifts)
    usual = [shift for shift in shifts if not (shift.machine or shift.operator)]
    for name in (machine.name for machine in shop.machines if is_unlimited(machine)):
        own = [shift for shift in calendar.shifts if shift.machine == name]
        shifts += [replace(shift, machine=name) for shift in usual if own and not has_week(own)]
    return remade(shop, downtime=downtime, calendar=replace(calendar, shifts=tuple(shifts)))


def _without_blanks(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value not in ("", ())}


def _begun_data(shop: Shop, entry: Begun) -> dict[str, Any]:
    fields = _with_dates(shop, vars(entry))
    return {name: value for name, value in fields.items() if value != ()}


def _foreseen_data(shop: Shop, was: Foreseen) -> dict[str, Any]:
    return _with_dates(shop, was._asdict()) | ({"promise": None} if was.promise == math.inf else {})


def _foreseen(**stored: Any) -> Foreseen:
    fields = _read_dates(stored)
    for name in (name for name in ("end", "promise", "due") if fields[name] is not None):
        fields[name] = as_moment(f"baseline, {name}", fields[name])
    fields["promise"] = math.inf if fields["promise"] is None else fields["promise"]
    return Foreseen(**fields)


def _book_data(shop: Shop) -> dict[str, Any]:
    book = shop._book
    data = _with_dates(shop, {"complete_since": book.complete_since}) | {
        "came": _with_dates(shop, dict(book.came)),
        "as_ordered": [_job_data(shop, job) for job in book.as_ordered.values()],
        "found": [[*key, is_needed] for key, is_needed in book.found.items()],
        "first_promises": _with_dates(shop, dict(book.first_promises)),
    }
    return {name: value for name, value in data.items() if value not in (None, [], {})}


def _book(shop: Shop, complete_since: Any = None, **stored: Any) -> OrderBook:
    def moment(time: Any, is_end: bool = False) -> Any:
        given = as_moment("book", _date(time) if isinstance(time, str) else time)
        return worked_out(shop, "book", given, is_end)

    return OrderBook(
        {name: moment(time) for name, time in stored.get("came", {}).items()},
        None if complete_since is None else moment(complete_since),
        {job["name"]: _job(**job) for job in stored.get("as_ordered", ())},
        {(job, number): bool(is_needed) for job, number, is_needed in stored.get("found", ())},
        {name: moment(time, True) for name, time in stored.get("first_promises", {}).items()},
    )


def _machine_data(machine: Machine) -> dict[str, Any]:
    absent = ["batch_size"] * (not machine.batch_size) + ["mtbf", "repair_time"] * (
        not machine.mtbf
    )
    return _without_blanks(asdict(machine) | dict.fromkeys([*absent, "group"], ""))


def _job_data(shop: Shop, job: Job) -> dict[str, Any]:
    usual = {"release": 0, "due": None, "promised": None, "weight": 1, "family": "", "after": ()}
    usual["ordered"] = None
    values = _with_dates(shop, {name: getattr(job, name) for name in usual})
    given = {name: value for name, value in values.items() if value != usual[name]}
    operations = [_with_dates(shop, _operation_data(o, n)) for n, o in enumerate(job.operations, 1)]
    return {"name": job.name, **given, "operations": operations}


def _operation_data(operation: Operation, number: int) -> dict[str, Any]:
    usual: dict[str, tuple[object, ...]] = {
        "label": ("",),
        "step": ("", str(number)),
        "after": (None,),
        "choice": ("",),
        "route": ("",),
        "tools": ((),),
        "wait_after": (0,),
        "earliest_start": (0,),
        "fixed_start": (None,),
        "max_wait": (None,),
        "size": (1,),
        "recipe": ("",),
        "odds": (None,),
        "crew": (1,),
        "certificates": ((),),
        "unbroken": (False,),
        "needs": ({},),
        "yields": ({},),
        "transfer": (None,),
        "piece_odds": (None,),
    }
    given = {
        name: value for name in usual if (value := getattr(operation, name)) not in usual[name]
    }
    costs = {
        name: _by_machine(each)
        for name in ("cost", "attended")
        if (each := getattr(operation, name))
    }
    lots = {
        "lots": [
            [*as_pair(key), *lot[: 4 + bool(lot.cost)]] for key, lot in operation._lots.items()
        ]
    }
    return (
        given | costs | (lots if operation._lots else {}) | {"times": _by_machine(operation.times)}
    )


def _by_machine(values: Mapping[OptionKey, Any]) -> Any:
    """A mapping; or, if an operator is among the keys, rows of machine, operator and value."""
    if all(isinstance(key, str) for key in values):
        return dict(values)
    return [[*as_pair(key), value] for key, value in values.items()]


def _by_key(stored: Any) -> Any:
    return {as_key(m, by): value for m, by, value in stored} if isinstance(stored, list) else stored


def _with_dates(shop: Shop, fields: dict[str, Any]) -> dict[str, Any]:
    dates = {k: unambiguous(shop, v.date) for k, v in fields.items() if isinstance(v, Dated)}
    return fields | {name: moment.isoformat() for name, moment in dates.items()}


def _read_dates(fields: dict[str, Any]) -> dict[str, Any]:
    texts = {name: text for name in _DATES if isinstance(text := fields.get(name), str)}
    return fields | {name: _date(text) for name, text in texts.items()}


def _date(text: str) -> date:
    return (datetime if text[10:] else date).fromisoformat(text)


def _calendar_data(calendar: Calendar) -> dict[str, Any]:
    closures = [[c.start.isoformat(), c.end.isoformat(), c.machine] for c in calendar.closures]
    further = {"closures": closures, "time_zone": calendar.time_zone}
    return {
        "start": calendar.start.isoformat(),
        "shifts": [_shift_data(shift) for shift in calendar.shifts],
        "holidays": [day.isoformat() for day in calendar.holidays],
        **{name: value for name, value in further.items() if value},
    }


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


def _calendar(
    start: str, shifts: Any, holidays: Any = (), closures: Any = (), time_zone: str = ""
) -> Calendar:
    return Calendar(
        datetime.fromisoformat(start),
        [_shift(*shift) for shift in shifts],
        map(date.fromisoformat, holidays),
        closures=[Closure(_date(first), _date(last), machine) for first, last, machine in closures],
        time_zone=time_zone,
    )


def _operation(
    times: Any, cost: Any = 0, lots: Any = (), attended: Any = None, **rest: Any
) -> Operation:
    by_key = {
        as_key(machine, operator): Lot(
            as_number("lot", pieces),
            as_triangle(setup),
            *(as_number("lot", number) for number in others),
        )
        for machine, operator, pieces, setup, *others in lots
    }
    return Operation(
        _by_key(times),
        cost=_by_key(cost),
        attended=_by_key(attended),
        _lots=by_key,
        **_read_dates(rest),
    )


def _job(name: str, operations: list[dict[str, Any]], **dates: Any) -> Job:
    steps = []
    for number, operation in enumerate(operations, 1):
        try:
            steps.append(_operation(**operation))
        except InputError as error:
            raise InputError(f"job {name}, operation {number}, {error}") from None
    return Job(name, steps, **_read_dates(dates))
