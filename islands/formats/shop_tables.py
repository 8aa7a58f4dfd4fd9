"""A shop as tables, in the basic columns; labels and units follow in further ones."""

from collections.abc import Iterator
from typing import TypeAlias

from islands.formats.moments import could_be_a_date
from islands.shop.fuzzy import Triangle
from islands.shop.shop import RATES, Shop, has_rates

Rows: TypeAlias = Iterator[list[object]]


def shop_tables(shop: Shop) -> dict[str, Rows]:
    return {"operations": _operation_rows(shop), "machines": _machine_rows(shop)} | {
        name: iter([header, *rows]) for name, (header, rows) in working_tables(shop).items() if rows
    }


def working_tables(shop: Shop) -> dict[str, tuple[list[object], list[list[object]]]]:
    """Headers and rows. Times are working time, which the calendar's dates may not hit exactly."""

    def moment(time: float | None) -> object:
        if time is None:
            return ""
        return f"{time!r} {shop.units.time}" if could_be_a_date(time, shop.calendar) else time

    jobs: list[list[object]] = [
        [j.name, moment(j.release), moment(j.due), j.weight, j.family] for j in shop.jobs
    ]
    calendar = shop.calendar
    return {
        "jobs": (
            ["job", "release", "due", "weight", "family"],
            jobs * any(row[1:] != [0, "", 1, ""] for row in jobs),
        ),
        "setups": (
            ["machine", "from", "to", *Triangle._fields],
            [[s.machine, s.before, s.after, *s.time] for s in shop.setups],
        ),
        "downtime": (
            ["machine", "start", "end"],
            [[d.machine, moment(d.start), moment(d.end)] for d in shop.downtime],
        ),
        "shifts": (
            ["day", "start", "end"],
            [[s.day, str(s.start), str(s.end)] for s in (calendar.shifts if calendar else ())],
        ),
        "calendar": (["start date"], [[str(calendar.start)]] if calendar else []),
    }


def _operation_rows(shop: Shop) -> Rows:
    labelled = any(operation.label for operation in shop.operations)
    units = [shop.units.time] * bool(shop.units.time)
    extra = ["label"] * labelled + ["time_unit"] * len(units)
    yield ["job", "operation", "machine", *Triangle._fields, *extra]
    for job in shop.jobs:
        for number, operation in enumerate(job.operations, 1):
            for machine, time in operation.times.items():
                yield [job.name, number, machine, *time, *[operation.label] * labelled, *units]


def _machine_rows(shop: Shop) -> Rows:
    rates, units = RATES if has_rates(shop) else (), {}
    per = f"/{shop.units.time}" if shop.units.time else ""
    if shop.units.energy == "kWh" and per:
        units["power_unit"] = f"kWh{per}"
    if shop.units.currency:
        units["cost_unit"] = shop.units.currency + per
    yield ["machine", *rates, *units]
    for machine in shop.machines:
        yield [machine.name, *(getattr(machine, rate) for rate in rates), *units.values()]
