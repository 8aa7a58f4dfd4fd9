"""An order's time at one step: setup + quantity x time per piece, or what the row says instead."""

import math
import re
from collections.abc import Callable
from functools import cache

from islands.formats.cells.amounts import Measured
from islands.formats.cells.basis import BATCH, PIECE, RATE, TOTAL, Basis, in_words
from islands.formats.cells.units import in_measure, measure_of
from islands.formats.cells.values import Amount
from islands.formats.tables.orders.operations import Effort
from islands.formats.tables.resources.machines import Machines
from islands.shop.errors import InputError
from islands.shop.model.lot import Lot
from islands.shop.time.fuzzy import Triangle, as_triangle
from islands.shop.time.hours import DAY

_SETTINGS = {"per_piece": PIECE, "total": TOTAL}
_SEVERAL = re.compile(r"\d|doz|pair|paar|hundred|thousand|tsd|[百千万打对双]", re.I)  # As a unit.
_NO_TIME = Triangle(0.0, 0.0, 0.0)


class Quantities:
    def __init__(
        self,
        unit: str,
        by_part: bool,
        setting: str | None,
        known: Machines,
        day_of: Callable[[str], float],
    ) -> None:
        """`by_part` says that the table holds routings, and `setting` is `read.times`.

        `day_of` gives the seconds of a machine's working day.
        """
        self._unit, self._by_part, self._known, self._day_of = unit, by_part, known, day_of
        self._setting = _SETTINGS.get(setting or "", "")
        self.time = cache(self._time)

    def quantity(self, effort: Effort, ordered: Amount | None) -> Amount:
        """A lot size may be all that there is."""
        own = effort.quantity
        if not (self._by_part and own and ordered):
            return own or ordered or Amount(effort.batch or 1.0, "")
        if own.number != 1 and not (effort.time.basis.kind or self._setting):
            raise InputError(
                "a routing's quantity could be for each piece ordered, or what its time is for; "
                "say read.times=per_piece, or call the column base quantity or batch size"
            )
        return Amount(own.number * ordered.number, own.unit or ordered.unit)

    def triangle(self, times: tuple[Amount, ...], day: float = DAY) -> Triangle:
        self._check_units(times)
        return _spanning([time.in_unit(self._unit, day) for time in times])

    def for_all(self, time: Measured, quantity: Amount, machine: str) -> float:
        """Of one certain time, which is for all the pieces unless it says otherwise."""
        each = self.triangle(time.amounts, self._day_of(machine)).likely
        if time.basis.kind == RATE:
            raise InputError("expected a time, got a rate")
        return _tidy(each * times_over(time.basis, quantity))

    def _time(
        self, effort: Effort, ordered: Amount | None, machine: str, per_load: float
    ) -> tuple[Triangle, Lot | None]:
        """With what it is made of, if it is for several pieces."""
        quantity, basis = self.quantity(effort, ordered), effort.time.basis
        is_counted = bool(effort.quantity or ordered)
        if not (is_counted or effort.batch) and (basis.kind == RATE or basis.pieces != 1):
            raise InputError(f"has a time{in_words(basis)}, so it needs a column quantity")
        batch = (effort.batch or 0.0) * is_counted
        basis = self._basis(effort, quantity, batch, machine)
        per_load *= bool(self._known.batch_size_of(machine))
        loads = math.ceil(round(quantity.number / per_load, 9)) if per_load else 1
        (each_setup, of_setup), day = effort.setup, self._day_of(machine)
        setup = self.triangle(each_setup, day) if each_setup else _NO_TIME
        if of_setup.kind == BATCH and batch:
            loads = max(loads, math.ceil(round(quantity.number / batch, 9)))
        setups = times_over(of_setup, quantity) if of_setup.kind == PIECE else loads
        size = min(filter(None, (batch, per_load, quantity.number)), default=0.0)
        lot = Lot(quantity.number, setup if setups == 1 else _NO_TIME, size * (basis.kind == BATCH))
        work = self._work(effort.time.amounts, basis, quantity, lot, day)
        if quantity.number == 1 and not each_setup:
            return as_triangle(work), None
        time = as_triangle([_tidy(setups * a + b) for a, b in zip(setup, work, strict=True)])
        return time, lot if quantity.number not in (0, 1) else None

    def _basis(self, effort: Effort, quantity: Amount, batch: float, machine: str) -> Basis:
        if (said := effort.time.basis).kind or self._setting:
            return said if said.kind else Basis(self._setting)
        if batch and (self._by_part or quantity.number <= batch):
            return Basis(BATCH)
        if quantity.number == 1 or not any(time.number for time in effort.time.amounts):
            return Basis(PIECE)
        if not self._by_part:
            raise InputError(
                "beside a quantity, a time could be for one piece or for all; say "
                "read.times=per_piece or read.times=total"
                + ", or head it as in time (min/batch)"
                * bool(batch)
            )
        if self._known.batch_size_of(machine) or not self._known.queues(machine):
            raise InputError(
                f"at {machine} the pieces could share this time, or have it in turn; put it in a "
                "column setup, or say read.times=per_piece"
            )
        return Basis(PIECE)

    def _work(
        self, times: tuple[Amount, ...], basis: Basis, quantity: Amount, lot: Lot, day: float
    ) -> list[float]:
        if basis.kind == RATE:
            self._check_units(times)
            spans = (Amount(1, t.unit, t.unit == "d").in_unit(self._unit, day) for t in times)
            rates = _spanning(sorted(t.number / span for t, span in zip(times, spans, strict=True)))
            return [round(times_over(basis, quantity) / rate, 6) for rate in reversed(rates)]
        runs = lot.runs(quantity.number) if basis.kind == BATCH else times_over(basis, quantity)
        work = [runs * time for time in self.triangle(times, day)]
        return work if basis.pieces == 1 else [round(time, 9) for time in work]

    def _check_units(self, times: tuple[Amount, ...]) -> None:
        if self._unit and not all(time.unit or not time.number for time in times):
            raise InputError(
                "expected a unit, since other times have one; put it here or in the header"
            )


def times_over(basis: Basis, quantity: Amount) -> float:
    """How often the quantity holds what a value is for."""
    if basis.kind not in (PIECE, RATE):
        return 1.0
    if basis.measure:
        number = in_measure(quantity.number, quantity.unit, basis.measure)
    else:
        number = (
            None if measure_of(quantity.unit) or _SEVERAL.search(quantity.unit) else quantity.number
        )
    if number is None:
        raise InputError(
            f"is for {basis.measure or 'pieces'}, but the quantity is in "
            f"{quantity.unit or 'pieces'}; give both one unit, as in min/kg and kg"
        )
    return number / basis.pieces


def _spanning(numbers: list[float]) -> Triangle:
    """From one number, the ends of a range, or three."""
    if len(numbers) == 2:
        numbers.insert(1, _tidy(sum(numbers) / 2))
    return as_triangle(numbers * (3 // len(numbers)))


def _tidy(number: float) -> float:
    """Without the noise of binary fractions."""
    return float(f"{number:.15g}")
