"""Writing a shop in its basic form: a folder of two tables."""

from collections.abc import Iterator
from pathlib import Path

from islands.formats.writing import write_csv
from islands.shop.fuzzy import Triangle
from islands.shop.shop import RATES, Shop, has_rates


def write_shop_tables(shop: Shop, folder: Path) -> None:
    write_csv(folder / "operations.csv", operation_rows(shop))
    write_csv(folder / "machines.csv", machine_rows(shop))


def operation_rows(shop: Shop) -> Iterator[list[object]]:
    labelled = any(operation.label for operation in shop.operations)
    yield ["job", "operation", "machine", *Triangle._fields, *["label"] * labelled]
    for job in shop.jobs:
        for number, operation in enumerate(job.operations, 1):
            for machine, time in operation.times.items():
                yield [job.name, number, machine, *time, *[operation.label] * labelled]


def machine_rows(shop: Shop) -> Iterator[list[object]]:
    rates = RATES if has_rates(shop) else ()
    yield ["machine", *rates]
    for machine in shop.machines:
        yield [machine.name, *(getattr(machine, rate) for rate in rates)]
