"""An order's time at one step: setup + quantity x time per piece, or what the row says instead."""

from functools import cache

from islands.formats.cells.basis import BATCH, PIECE, RATE, TOTAL, Basis, in_words
from islands.formats.cells.units import convert
from islands.formats.cells.values import Amount, folded
from islands.formats.problems import Problems
from islands.formats.tables.orders.operations import Effort, Option
from islands.formats.tables.orders.orders import Order
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.table import Table
from islands.shop.errors import InputError
from islands.shop.model.lot import Lot
from islands.shop.time.fuzzy import Triangle, as_triangle

_SETTINGS = {"per_piece": PIECE, "total": TOTAL}
_NO_TIME = Triangle(0.0, 0.0, 0.0)


class Quantities:
    def __init__(
        self,
        table: Table,
        unit: str,
        by_part: bool,
        setting: str | None,
        known: Machines,
        problems: Problems,
    ) -> None:
        """`by_part` says that the table holds routings, and `setting` is `read.times`."""
        self._table, self._unit, self._by_part, self._known = table, unit, by_part, known
        self._setting, self._problems = _SETTINGS.get(setting or "", ""), problems
        self._time = cache(self._time_of)

    def time(self, option: Option, order: Order) -> tuple[Triangle, Lot | None]:
        """With what it is made of, if it is for several pieces."""
        effort = option.effort
        if not (effort.quantity or order.quantity or effort.batch):
            if effort.basis.kind == RATE or effort.basis.pieces != 1:
                self._warn(
                    option,
                    f"has a time{in_words(effort.basis)}, and is planned for one piece; add a "
                    "column quantity",
                )
            return self._time(effort, effort.basis, 1.0, 0.0)
        quantity, batch = self._quantity(option, order), effort.batch or 0.0
        if quantity is None:  # The lot size is all that there is.
            quantity, batch = Amount(batch, ""), 0.0
        basis = self._basis(option, quantity, batch)
        if (
            basis.kind != TOTAL
            and folded(quantity.unit) != basis.measure
            and (quantity.unit or basis.measure)
        ):
            each = quantity.unit or "piece"
            self._warn(
                None,
                f"a quantity is in {quantity.unit or 'pieces'}, and is taken to be what the times "
                f"are for; if so, give both one unit, as in time (min/{each}), and else convert it",
            )
        size = batch or quantity.number if basis.kind == BATCH else 0.0
        return self._time(effort, basis, quantity.number, size)

    def triangle(self, times: tuple[Amount, ...]) -> Triangle:
        self._check_units(times)
        return _spanning([convert(number, own or self._unit, self._unit) for number, own in times])

    def _quantity(self, option: Option, order: Order) -> Amount | None:
        own, ordered = option.effort.quantity, order.quantity
        if not (self._by_part and own and ordered):
            return own or ordered
        if own.number != 1:
            self._warn(
                option,
                "a routing's quantity is taken to be for each piece ordered, and multiplies the "
                "time; if the time is for so many, call the column base quantity or batch size",
            )
        return Amount(own.number * ordered.number, own.unit or ordered.unit)

    def _basis(self, option: Option, quantity: Amount, batch: float) -> Basis:
        said = option.effort.basis
        if batch and said.kind in ("", BATCH) and (said.kind or not self._setting):
            if not (said.kind or self._by_part) and quantity.number > batch:
                self._warn(
                    None,
                    "beside a batch size, each time is taken to be for one batch; say so in its "
                    "header, as in time (min/batch), or say read.times=total",
                )
            return Basis(BATCH, measure=folded(quantity.unit))
        if batch and batch != 1 and quantity.number > batch:
            self._warn(
                option,
                "its batch size has no effect, as its time is not for a batch; add (min/batch) "
                "to the time's header, or delete the column",
            )
        if said.kind == BATCH:
            return Basis(BATCH, measure=folded(quantity.unit))
        if said.kind or self._setting:
            return said if said.kind else Basis(self._setting)
        if quantity.number != 1 and not self._by_part:
            self._warn(
                None,
                "beside a quantity, each time is taken to be for all pieces; say "
                "read.times=per_piece or read.times=total",
            )
        elif (
            quantity.number > 1
            and any(n for n, _ in option.effort.times)
            and not any(map(self._known.queues, option.machines))
        ):
            self._warn(
                option,
                f"each piece is taken to have its time at {option.machines[0]} in turn, though "
                "nothing queues there; if all share it, put it in a column setup, and else say "
                "read.times=per_piece",
            )
        return Basis(PIECE if self._by_part else TOTAL)

    def _time_of(
        self, effort: Effort, basis: Basis, pieces: float, batch: float
    ) -> tuple[Triangle, Lot | None]:
        setup = self.triangle(effort.setup) if effort.setup else _NO_TIME
        lot = Lot(pieces, setup, batch)
        if basis.kind == RATE:
            self._check_units(effort.times)
            rates = _spanning(
                [number / convert(1, own, self._unit) for number, own in sorted(effort.times)]
            )
            work = [round(pieces / rate, 6) for rate in reversed(rates)]
        else:
            runs = lot.runs(pieces) / basis.pieces if basis.kind in (PIECE, BATCH) else 1.0
            work = [runs * time for time in self.triangle(effort.times)]
            work = work if basis.pieces == 1 else [round(time, 9) for time in work]
        if (of_setup := effort.setup_basis).kind == PIECE or (
            of_setup.kind == BATCH and effort.batch
        ):
            turns = (
                lot._replace(batch=effort.batch or 0.0).runs(pieces)
                if of_setup.kind == BATCH
                else pieces / of_setup.pieces
            )
            work, lot = (
                [w + turns * s for w, s in zip(work, setup, strict=True)],
                lot._replace(setup=_NO_TIME),
            )
        if pieces == 1 and not effort.setup:
            return as_triangle(work), None
        time = as_triangle([_tidy(a + b) for a, b in zip(lot.setup, work, strict=True)])
        return time, lot if pieces not in (0, 1) else None

    def _check_units(self, times: tuple[Amount, ...]) -> None:
        if self._unit and not all(unit or not number for number, unit in times):
            raise InputError(
                "expected a unit, since other times have one; put it here or in the header"
            )

    def _warn(self, option: Option | None, doubt: str) -> None:
        """Of the option's row, or of the header."""
        self._problems.warn(self._table.place(option.row if option else None), doubt)


def _spanning(numbers: list[float]) -> Triangle:
    """From one number, the ends of a range, or three."""
    if len(numbers) == 2:
        numbers.insert(1, _tidy(sum(numbers) / 2))
    return as_triangle(numbers * (3 // len(numbers)))


def _tidy(number: float) -> float:
    """Without the noise of binary fractions."""
    return float(f"{number:.15g}")
