"""A shop as tables, in the basic columns; labels and units follow in further ones."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import partial
from itertools import compress
from typing import TypeAlias

from islands.formats.cells.moments import could_be_a_date
from islands.formats.writing import number_text
from islands.shop.model.job import has_own_steps, is_chain
from islands.shop.model.machine import RATES, is_unlimited
from islands.shop.model.moments import unambiguous
from islands.shop.model.operation import as_pair
from islands.shop.model.operator import fixed_cost
from islands.shop.model.shop import Shop
from islands.shop.model.traits import has_choices, has_odds, has_rates
from islands.shop.time.dates import Dated, as_datetime
from islands.shop.time.fuzzy import Triangle, as_triangle

Rows: TypeAlias = Iterator[list[object]]


def shop_tables(shop: Shop) -> dict[str, Rows]:
    return {"operations": _operation_rows(shop), "machines": _machine_rows(shop)} | {
        name: iter([header, *rows]) for name, (header, rows) in working_tables(shop).items() if rows
    }


def working_tables(shop: Shop) -> dict[str, tuple[list[object], list[list[object]]]]:
    """Headers and rows. What came as a date stays one, and the rest stays working time."""

    moment = partial(_moment, shop)
    jobs: list[list[object]] = [
        [
            j.name,
            moment(j.release),
            _due(moment(j.due)),
            j.weight,
            j.family,
            "; ".join(j.after),
            moment(j.promised),
            moment(j.ordered),
        ]
        for j in shop.jobs
    ]
    calendar = shop.calendar
    shifts: list[list[object]] = [
        [
            s.day,
            str(s.start),
            str(s.end).replace("00:00:00", "24:00:00"),
            s.machine,
            "; ".join(f"{a}-{b}" for a, b in s.breaks),
            s.operator,
        ]
        for s in (calendar.shifts if calendar else ())
    ]
    holidays: list[list[object]] = []
    start: list[list[object]] = []
    if calendar:
        holidays += ([day, "", ""] for day in calendar.holidays)
        holidays += (
            [as_cell(shop, c.start), as_cell(shop, c.end), c.machine] for c in calendar.closures
        )
        start.append([str(as_cell(shop, calendar.start)), calendar.time_zone])
    return {
        "jobs": _trimmed(
            ["job", "release", "due", "weight", "family", "after", "promised", "ordered"],
            jobs * any(row[1:] != [0, "", 1, "", "", "", ""] for row in jobs),
            5,
        ),
        "setups": (
            ["machine", "from", "to", *Triangle._fields],
            [[s.machine, s.before, s.after, *s.time] for s in shop.setups],
        ),
        "downtime": _trimmed(
            ["machine", "start", "end", "operator", "tool"],
            [
                [d.machine, moment(d.start), moment(d.end), d.operator, d.tool]
                for d in shop.downtime
            ],
            3,
        ),
        "operators": _trimmed(
            ["operator", "machines", "cost_rate", "cost_unit", "post"],
            [
                [p.name, "; ".join(p.machines), p.cost_rate, _cost_unit(shop), p.post]
                for p in shop.operators
            ],
            2,
        ),
        "tools": (["tool", "count"], [[tool.name, tool.count] for tool in shop.tools]),
        "shifts": _trimmed(["day", "start", "end", "machine", "break", "operator"], shifts, 3),
        "holidays": _trimmed(["date", "end", "machine"], holidays, 1),
        "calendar": _trimmed(["start date", "time zone"], start, 1),
    }


def _moment(shop: Shop, time: float | None) -> object:
    if time is None or isinstance(time, Dated):
        return as_cell(shop, time.date) if isinstance(time, Dated) else ""
    return f"{time!r} {shop.units.time}" if could_be_a_date(time, shop.calendar) else time


def _due(cell: object) -> object:
    """A column of midnights would be read as whole days."""
    is_midnight = isinstance(cell, datetime) and cell.time() == datetime.min.time()
    return cell.date() - timedelta(1) if isinstance(cell, datetime) and is_midnight else cell


def as_cell(shop: Shop, given: date) -> date | str:
    """A date that needs its zone becomes text, since a workbook has none."""
    moment = as_datetime(unambiguous(shop, given))
    return moment.isoformat() if moment.tzinfo else given


def _trimmed(
    header: list[object], rows: list[list[object]], basic: int
) -> tuple[list[object], list[list[object]]]:
    """Without those further columns that are empty."""
    shown = [i for i in range(len(header)) if i < basic or any(row[i] for row in rows)]
    return [header[i] for i in shown], [[row[i] for i in shown] for row in rows]


def _operation_rows(shop: Shop) -> Rows:
    has = {
        "label": any(operation.label for operation in shop.operations),
        "time_unit": bool(shop.units.time),
        "step": any(map(has_own_steps, shop.jobs)),
        "after": not all(map(is_chain, shop.jobs)),
        "operator": any(as_pair(key)[1] for step in shop.operations for key in step.times),
        **dict.fromkeys(("choice", "route"), has_choices(shop)),
        f"cost ({shop.units.currency})".removesuffix(" ()"): any(o.cost for o in shop.operations),
        "tools": any(operation.tools for operation in shop.operations),
        "wait after": any(operation.wait_after for operation in shop.operations),
        "earliest start": any(operation.earliest_start for operation in shop.operations),
        "fixed start": any(operation.fixed_start is not None for operation in shop.operations),
        "max wait": any(operation.max_wait is not None for operation in shop.operations),
        "size": any(operation.size != 1 for operation in shop.operations),
        "recipe": any(operation.recipe for operation in shop.operations),
        "odds": has_odds(shop),
        "attended": any(operation.attended for operation in shop.operations),
    }
    yield ["job", "operation", "machine", *Triangle._fields, *compress(has, has.values())]
    for job in shop.jobs:
        is_plain = is_chain(job)
        for index, operation in enumerate(job.operations):
            others = job._predecessors[index]
            after = "" if is_plain else "; ".join(job._steps[other] for other in others) or "-"
            dates = (
                _moment(shop, time)
                for time in (operation.earliest_start or None, operation.fixed_start)
            )
            limit = "" if operation.max_wait is None else operation.max_wait
            rules = (
                "; ".join(operation.tools),
                operation.wait_after or "",
                *dates,
                limit,
                operation.size,
                operation.recipe,
                "" if operation.odds is None else operation.odds,
            )
            naming = operation.label, shop.units.time, job._steps[index], after
            for key, time in operation.times.items():
                machine, operator = as_pair(key)
                cost = fixed_cost(operation, machine, operator) or ""
                further = (
                    *naming,
                    operator,
                    operation.choice,
                    operation.route,
                    cost,
                    *rules,
                    operation.attended.get(key, ""),
                )
                yield [job.name, index + 1, machine, *time, *compress(further, has.values())]


def _cost_unit(shop: Shop) -> str:
    return shop.units.currency and f"{shop.units.currency}/{shop.units.time}".removesuffix("/")


def _machine_rows(shop: Shop) -> Rows:
    rates, units = RATES if has_rates(shop) else (), {}
    per = f"/{shop.units.time}" if shop.units.time else ""
    if shop.units.energy == "kWh" and per:
        units["power_unit"] = f"kWh{per}"
    if shop.units.currency:
        units["cost_unit"] = _cost_unit(shop)
    capacity = ["capacity"] * any(map(is_unlimited, shop.machines))
    further = capacity + [
        name
        for name in ("set_up_for", "batch_size", "group")
        if any(getattr(m, name) for m in shop.machines)
    ]
    failures = [
        f"{name} ({shop.units.time})".removesuffix(" ()") for name in ("mtbf", "repair time")
    ]
    failures *= any(machine.mtbf for machine in shop.machines)
    yield ["machine", *rates, *units, *further, *failures]
    for machine in shop.machines:
        yield [
            machine.name,
            *(getattr(machine, rate) for rate in rates),
            *units.values(),
            *(getattr(machine, name) for name in further),
            *(machine.mtbf, "/".join(map(number_text, as_triangle(machine.repair_time))))[
                : len(failures)
            ],
        ]
