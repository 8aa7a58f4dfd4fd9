"""A shop as tables, in the basic columns; labels and units follow in further ones."""

from collections.abc import Iterator
from typing import TypeAlias

from islands.shop.fuzzy import Triangle
from islands.shop.shop import RATES, Shop, has_rates

Rows: TypeAlias = Iterator[list[object]]


def shop_tables(shop: Shop) -> dict[str, Rows]:
    return {"operations": _operation_rows(shop), "machines": _machine_rows(shop)}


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
