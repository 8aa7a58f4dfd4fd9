"""From orders and their routings to jobs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from islands.formats.cells.amounts import Measured
from islands.formats.cells.basis import PIECE
from islands.formats.cells.moments import Moments
from islands.formats.cells.values import Amount
from islands.formats.options import ReadOptions
from islands.formats.problems import Problems, about
from islands.formats.tables.orders.operations import Option, keys_of, place_of
from islands.formats.tables.orders.orders import Order, Orders
from islands.formats.tables.orders.quantities import Quantities, times_over
from islands.formats.tables.orders.routings import Routing, read_routing
from islands.formats.tables.orders.sizes import Filling, Sizes
from islands.formats.tables.orders.steps import StepRules
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.table import Table
from islands.shop.errors import NEVER, InputError
from islands.shop.model.job import Job, changed
from islands.shop.model.lot import Lot
from islands.shop.model.operation import Operation, OptionKey, as_pair
from islands.shop.time.fuzzy import Triangle
from islands.shop.time.units import SECONDS

_T = TypeVar("_T")


class OpenWork:
    """The open work of an operations table.

    Its times are in the finest unit that the table uses.
    """

    def __init__(
        self,
        table: Table,
        options: Sequence[Option],
        orders: Orders,
        known: Machines,
        settings: ReadOptions,
        has_shifts: bool,
        problems: Problems,
    ) -> None:
        self._table, self._orders, self._problems = table, orders, problems
        self._known, self._settings = known, settings
        amounts = {option.amounts for option in options}
        times = (t for a in amounts for t in (*a.effort.time.amounts, *a.effort.setup.amounts))
        self._units = {time.unit for time in times} - {""}
        of_waits = {time.unit for each in amounts for time in each.waits} - {""}
        self.written_unit = min(self._units | of_waits, key=SECONDS.__getitem__, default="")
        # A working day is seldom a decimal of a whole one.
        self.unit = "h" if self.written_unit == "d" and has_shifts else self.written_unit
        prices = [price for each in amounts for price, _ in each.costs if price.number]
        self.currencies = {price.unit.what for price in prices if price.unit}
        self.has_attended = any(each.attended.amounts for each in amounts)
        self._sizes = Sizes(known, orders.by_part)
        by_name: dict[str, list[Option]] = defaultdict(list)
        for option in options:
            by_name[option.job].append(option)
        self.routings = {
            name: read_routing(table, rows, problems) for name, rows in by_name.items()
        }

    @property
    def is_empty(self) -> bool:
        return not any(self.options_by_job().values())

    def jobs(self, moments: Moments) -> list[Job]:
        """Less those of which nothing is left to do."""
        self._quantities = Quantities(
            self.unit, self._orders.by_part, self._settings.times, self._known, moments.day_of
        )
        pairs = ((order, self.routings.get(order.routing)) for order in self._orders.open)
        return [
            self._job(order, routing) for order, routing in pairs if routing and routing.options
        ]

    def with_step_rules(self, jobs: list[Job], rules: StepRules) -> list[Job]:
        if not rules.exist:
            return jobs
        options, ordered = self.options_by_job(), {o.name: o.quantity for o in self._orders.open}

        def with_rules(job: Job) -> Iterator[Operation]:
            for step, rows in zip(job.operations, options[job.name], strict=True):
                quantity = Amount(1.0, "")
                with suppress(InputError):  # Its times have reported that.
                    quantity = self._quantities.quantity(rows[0].amounts.effort, ordered[job.name])
                yield rules.added_to(step, rows, quantity, self._orders.by_part)

        return [changed(job, operations=with_rules(job)) for job in jobs]

    def options_by_job(self) -> dict[str, list[list[Option]]]:
        routings = ((order.name, self.routings.get(order.routing)) for order in self._orders.open)
        return {name: routing.options for name, routing in routings if routing}

    def _job(self, order: Order, routing: Routing) -> Job:
        operations = []
        for rows, bare in zip(*routing, strict=True):
            operations.append(bare)
            with self._problems.at(place_of(self._table, rows[0])):
                operations[-1] = self._operation(rows, bare, order)
        with self._problems.at(place_of(self._table, routing.options[0][0])):
            return Job(order.name, operations)
        return Job(
            order.name, [replace(each, odds=None, choice="", route="") for each in operations]
        )

    def _operation(self, rows: list[Option], bare: Operation, order: Order) -> Operation:
        quantities = [self._quantities.quantity(o.amounts.effort, order.quantity) for o in rows]
        filling = Filling()
        if self._known.batch_sizes:
            sizes = {o.amounts.size for o in rows if o.amounts.size.amounts} or {Measured()}
            if len(sizes) > 1:
                raise InputError("size: expected the same on all the operation's machines")
            machines = [machine for option in rows for machine in option.machines]
            filling = self._sizes.filling(machines, sizes.pop(), order, quantities[0])
        times, lots = self._times(rows, order, filling.per_load)
        cost, attended = dict[OptionKey, float](), dict[OptionKey, float]()
        for option, quantity in zip(rows, quantities, strict=True):
            if costs := option.amounts.costs:
                with about("cost"):
                    total = sum(p.number * times_over(basis, quantity) for p, basis in costs)
                cost |= dict.fromkeys(keys_of(option), round(total, 9))
                each = sum(p.number * times_over(b, quantity) for p, b in costs if b.kind == PIECE)
                for key in filter(lots.__contains__, keys_of(option)):
                    lots[key] = lots[key]._replace(cost=round(each, 9))
            elif option.operators:  # Or else the machine's would hold for them.
                cost |= dict.fromkeys(keys_of(option), 0.0)
            for key in keys_of(option) if option.amounts.attended.amounts else ():
                attended[key] = self._attended(option.amounts.attended, quantity, as_pair(key)[0])
        tools = self._of_step(rows, "tools", [option.tools for option in rows])
        wait = self._of_step(rows, "wait after", [self._wait(o.amounts.waits) for o in rows])
        if not (times and {*cost, *attended} <= times.keys()):
            return bare
        rules: dict[str, Any] = {"tools": tools, "wait_after": wait, "attended": attended}
        return replace(bare, times=times, cost=cost, size=filling.size, _lots=lots, **rules)

    def _attended(self, time: Measured, quantity: Amount, machine: str) -> float:
        """Without a unit it has that of the other times, if they agree."""
        if len(self._units) == 1 and not time.amounts[0].unit:
            time = time._replace(amounts=(time.amounts[0]._replace(unit=min(self._units)),))
        with about("attended"):
            if time.amounts[0].unit and not self.unit:
                raise InputError("has a unit, but the operations' times have none; give them one")
            return round(self._quantities.for_all(time, quantity, machine), 6)

    def _wait(self, waits: tuple[Amount, ...]) -> float:
        if not waits:
            return 0.0
        with about("wait after"):
            return sum(self._quantities.triangle((time,)).likely for time in waits)

    def _of_step(self, rows: list[Option], column: str, values: list[_T]) -> _T:
        """What holds for an operation on all its machines. Its first row may say it alone."""
        given = {value: option for value, option in zip(values, rows, strict=True) if value}
        if len(given) > 1 or (given and not values[0]):
            self._problems.add(
                place_of(self._table, list(given.values())[-1]),
                f"{column}: expected the same on all the operation's machines, but row "
                f"{rows[0].row} differs",
            )
        return values[0]

    def _times(
        self, rows: list[Option], order: Order, per_load: float
    ) -> tuple[dict[OptionKey, Triangle], dict[OptionKey, Lot]]:
        lots: dict[OptionKey, Lot] = {}
        times: dict[OptionKey, Triangle] = {}
        first_rows: dict[object, int] = {}
        for option in rows:
            try:
                for key in keys_of(option):
                    effort, machine = option.amounts.effort, as_pair(key)[0]
                    time, lot = self._quantities.time(effort, order.quantity, machine, per_load)
                    lots |= {key: lot} if lot else {}
                    first = next(o for o in rows if key in keys_of(o)) if key in times else option
                    is_as_dear = first.amounts.costs == option.amounts.costs
                    if times.setdefault(key, time) != time or not is_as_dear:
                        what = "cost" if times[key] == time else "time"
                        raise InputError(f"expected one {what}, but row {first.row} gives another")
            except InputError as error:
                place = f"{place_of(self._table, option)}, machine {', '.join(option.machines)}"
                self._problems.add(place, error)
                continue
            if first_rows.setdefault((option.machines, option.operators), option.row) != option.row:
                self._problems.add(
                    place_of(self._table, option),
                    "repeats an earlier row; delete it if it is a duplicate, "
                    "or give it a number of its own if the work is done twice",
                )
        has_zero = any([t.number for t in o.amounts.effort.time.amounts] == [0] for o in rows)
        if has_zero and len(rows) > 1 and any(time.pessimistic for time in times.values()):
            self._problems.add(
                place_of(self._table, rows[0]),
                "has a time of 0 on one of its machines; delete that row if the machine cannot do "
                "it, or write 0/0/0 if it takes no time",
            )
        if times and min(times.values()).optimistic >= NEVER and not rows[0].route:
            self._problems.warn(
                place_of(self._table, rows[0]),
                f"takes {min(times.values()).optimistic:g}, which usually means that the machine "
                "cannot do it, and has no other machine; add one, or correct the time",
            )
        return times, lots
