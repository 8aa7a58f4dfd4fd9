"""A shop as tables, in the basic columns; labels and units follow in further ones."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from functools import partial
from typing import TypeAlias

from islands.formats.cells.amounts import as_amounts
from islands.formats.cells.moments import could_be_a_date
from islands.formats.writing import number_text
from islands.shop.model.job import Job, has_own_steps, is_chain
from islands.shop.model.lot import Lot
from islands.shop.model.machine import RATES, is_unlimited
from islands.shop.model.moments import unambiguous
from islands.shop.model.operation import as_pair
from islands.shop.model.operator import fixed_cost
from islands.shop.model.shop import Shop
from islands.shop.model.traits import has_rates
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
            ["operator", "machines", "cost_rate", "cost_unit", "post", "certificates"],
            [
                [
                    p.name,
                    "; ".join(p.machines),
                    p.cost_rate,
                    _cost_unit(shop),
                    p.post,
                    "; ".join(p.certificates),
                ]
                for p in shop.operators
            ],
            2,
        ),
        "tools": (["tool", "count"], [[tool.name, tool.count] for tool in shop.tools]),
        "stock": (
            ["item", "on hand", "available", f"lead time ({shop.units.time})".removesuffix(" ()")],
            [
                [
                    s.item,
                    s.quantity,
                    moment(s.available or None),
                    "" if s.lead_time is None else s.lead_time,
                ]
                for s in shop.stock
            ],
        ),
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
    """A further column is there if any row has a value in it, or it belongs with one that has."""
    rows = [row for job in shop.jobs for row in _rows_of(shop, job)]
    has = {
        "step": any(map(has_own_steps, shop.jobs)),
        "size": any(step.size != 1 for step in shop.operations),
        **dict.fromkeys(("job", "operation", "machine", *Triangle._fields), True),
    }
    names = [n for n in rows[0] if has.get(n, n not in has and any(row[n] != "" for row in rows))]
    # Beside a quantity, a time must say what it is for.
    yield ["total " * ("quantity" in names and n in Triangle._fields) + n for n in names]
    yield from ([row[name] for name in names] for row in rows)


def _rows_of(shop: Shop, job: Job) -> Iterator[dict[str, object]]:
    is_plain, has_lots = is_chain(job), bool(job._transfers or job._by_piece)
    currency = f" ({shop.units.currency})".removesuffix(" ()")
    for index, step in enumerate(job.operations):
        others = job._predecessors[index]
        after = "" if is_plain else "; ".join(job._steps[other] for other in others) or "-"
        rules = {
            "tools": as_amounts(Counter(step.tools)),
            "wait after": step.wait_after or "",
            "earliest start": _moment(shop, step.earliest_start or None),
            "fixed start": _moment(shop, step.fixed_start),
            "max wait": step.max_wait,
            "size": step.size,
            "recipe": step.recipe,
            "odds": step.odds,
            "crew": step.crew if step.crew > 1 else "",
            "certificates": "; ".join(step.certificates),
            "unbroken": "yes" * step.unbroken,
            "needs": as_amounts(step.needs),
            "yields": as_amounts(step.yields),
            "transfer": step.transfer,
            "piece odds": step.piece_odds,
        }
        rules = {name: "" if value is None else value for name, value in rules.items()}
        for key, time in step.times.items():
            (machine, operator), lot = as_pair(key), step._lots.get(key) if has_lots else None
            cost = fixed_cost(step, machine, operator) - (lot.cost if lot else 0)
            yield {
                "job": job.name,
                "operation": index + 1,
                "machine": machine,
                **dict(zip(Triangle._fields, _work_cells(time, lot), strict=True)),
                "label": step.label,
                "time_unit": shop.units.time,
                "step": job._steps[index],
                "after": after,
                "operator": operator,
                "choice": step.choice,
                "route": step.route,
                f"cost{currency}": cost or "",
                **rules,
                "attended": step.attended.get(key, ""),
                "quantity": lot.pieces if lot else "",
                "batch size": lot.batch if lot and lot.batch else "",
                "setup": "/".join(map(number_text, lot.setup)) if lot and any(lot.setup) else "",
                f"cost per piece{currency}": lot.cost / lot.pieces if lot and lot.cost else "",
            }


def _work_cells(time: Triangle, lot: Lot | None) -> Iterable[object]:
    """Without the lot's setup."""
    if lot and lot.batch:
        return (f"{number_text(each)} per batch" for each in lot.work_on(time, lot.batch))
    return lot.work_on(time, lot.pieces) if lot else time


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
