"""What cannot be met in a shop's open work, or has no effect, named by its rows."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, product

from islands.formats.problems import Problems
from islands.formats.tables.orders.operations import Option, place_of
from islands.formats.tables.orders.orders import Orders
from islands.formats.tables.orders.work import OpenWork
from islands.formats.tables.resources.machines import Machines
from islands.formats.tables.resources.operators import Operators
from islands.formats.tables.table import Table
from islands.shop.model.conflicts import Conflict, conflicts, unmet_pins
from islands.shop.model.copies import with_what_is_left
from islands.shop.model.job import Job
from islands.shop.model.limits import beyond_limits
from islands.shop.model.operation import as_pair
from islands.shop.model.operator import skills_of
from islands.shop.model.shop import Shop
from islands.shop.model.supplies import shortages, unmet_demands
from islands.shop.time.availability import Availabilities
from islands.shop.time.fitting import has_demands


class WorkChecks:
    def __init__(self, work: OpenWork, table: Table, orders: Orders, problems: Problems) -> None:
        self._work, self._table, self._orders, self._problems = work, table, orders, problems

    def limits(self, shop: Shop) -> None:
        for place, message in self._placed(beyond_limits(shop)):
            self._problems.add(place, message)

    def _placed(self, found: Iterable[Conflict]) -> Iterator[tuple[str, str]]:
        """Each one's rows and its message."""
        options = self._work.options_by_job() if (found := list(found)) else {}
        for steps, message in found:
            rows = [options[job][number - 1][0].row for job, number in steps]
            yield self._table.places(rows) if rows else "the shop", message

    def demands(self, shop: Shop) -> None:
        """Work that has begun has its parts, so a shortage is an error only in a first plan."""
        if any(has_demands(step) or step.needs or step.tools[1:] for step in shop.operations):
            rest = with_what_is_left(shop)
            for place, message in self._placed(unmet_demands(rest)):
                self._problems.add(place, message)
            self._problems.unless_begun += map(": ".join, self._placed(shortages(rest)))

    def step_rules(self, shop: Shop) -> None:
        options, skills = self._work.options_by_job(), skills_of(shop.operators)
        for place, message in self._placed(conflicts(shop)):
            self._problems.add(place, message)
        self._problems.unless_begun += map(": ".join, self._placed(unmet_pins(shop)))
        idle: dict[str, set[int]] = defaultdict(set)
        for job in shop.jobs:
            for step, before, rows in zip(
                job.operations, job._predecessors, options[job.name], strict=True
            ):
                if step.max_wait is not None and not (before or job.after):
                    idle[
                        "its max wait has no effect, as it comes after no step that is still to do"
                    ].add(rows[0].row)
                if step.transfer and not (step._lots or self._orders.by_part):
                    idle["its transfer has no effect, as it has no quantity above 1"].add(
                        rows[0].row
                    )
                if step.attended and not any(as_pair(key)[0] in skills for key in step.attended):
                    idle["its attended time has no effect, as its machine needs no operator"].add(
                        rows[0].row
                    )
        for remark, numbers in idle.items():
            self._problems.note(self._table.places(numbers), remark)

    def machines_work(
        self, shifts: Sequence[Table], off_shift: Collection[str], known: Machines
    ) -> None:
        """A machine without a shift is a mistake.

        One that is down for good is, if work needs it.
        """
        if not (off_shift or known.out_of_use):
            return
        rows: dict[str, list[int]] = defaultdict(list)
        for options in self._steps():
            for option in options:
                for machine in filter(off_shift.__contains__, option.machines):
                    rows[machine].append(option.row)
            able = [machine for option in options for machine in option.machines]
            if not options[0].route and all(machine in known.out_of_use for machine in able):
                cause = f"needs {' or '.join(able)}, which never works: {known.out_of_use[able[0]]}"
                self._problems.add(place_of(self._table, options[0]), cause)
        for machine, numbers in rows.items():
            where = shifts[0].sheet.place if shifts else "the calendar"
            self._problems.add(
                f"{self._table.places(numbers)}, machine {machine}",
                f"never works, since {where} has no shift for it from the start on; add a row with "
                "its name, or with no machine",
            )

    def waits(self, jobs: Sequence[Job]) -> None:
        awaited, rows = {name for job in jobs for name in job.after}, set()
        by_name = {job.name: job for job in jobs}
        for order in (order for order in self._orders.open if order.name not in awaited):
            routing = self._work.routings.get(order.routing)
            if routing and any(options[0].amounts.waits for options in routing.options):
                inner = set(chain(*by_name[order.name]._predecessors))
                rows |= {
                    o[0].row
                    for p, o in enumerate(routing.options)
                    if o[0].amounts.waits and p not in inner
                }
        if rows:
            self._problems.note(
                self._table.places(rows),
                "nothing comes after this step, so its wait has no effect; to count it in the "
                "job's end, add a last step that takes no time",
            )

    def dates_of_steps(self) -> None:
        """A job's date is at home on any row of all, on its first, or if it is due on its last."""
        columns = {use: i for i, use in self._table.used.items() if use in ("release", "due")}
        cells = dict(self._table.rows) if columns else {}
        for (field, column), routing in product(columns.items(), self._work.routings.values()):
            given = [
                p
                for p, step in enumerate(routing.options)
                if any(cells[o.row][column] != "" for o in step)
            ]
            is_last = given[-1:] == [len(routing.options) - 1]
            if given and given[0] and not (field == "due" and is_last):
                own = ", or call the column earliest start" * (field == "release")
                self._problems.add(
                    place_of(self._table, routing.options[given[0]][0]),
                    f"this {field} could be the whole job's, or this step's alone; put it on the "
                    f"job's first row{own}",
                )

    def skills(self, people: Operators, known: Machines) -> None:
        skills = {name: set(known.units_of(machines)) for name, machines in people.skills.items()}
        for option in (
            option for options in self._steps() for option in options if option.operators
        ):
            for name, machine in product(option.operators, known.units_of(option.machines)):
                if machine not in skills.get(name, ()):
                    self._problems.add(
                        place_of(self._table, option),
                        f"{name} cannot run {machine}; name another operator, or add the machine "
                        f"to those of {name}",
                    )

    def people_are_there(self, shop: Shop, people: Operators, known: Machines) -> None:
        """Each operation needs someone who is there when its machine works."""
        skills, available = skills_of(shop.operators), Availabilities(shop)
        hours = available.of
        for options in self._steps():
            pairs = [
                (machine, name)
                for option in options
                for machine in known.units_of(option.machines)
                if hours(machine).closes > 0
                for name in option.operators or skills.get(machine, [""])
            ]
            apart = [pair for pair in pairs if hours(*pair).closes <= 0]
            place = place_of(self._table, options[0])
            if apart and apart == pairs and not options[0].route:
                names = " or ".join(dict.fromkeys(name for _, name in apart))
                self._problems.add(
                    place,
                    f"nobody can do it, since {names} is never there when {apart[0][0]} works; "
                    "change the shifts or absences, or let someone else run the machine",
                )
                continue
            for machine, name in (pair for pair in apart if available.on_shift(*pair).closes <= 0):
                self._problems.warn(
                    people.place_of(name) or place,
                    f"{name} is never there when {machine} works, and gets no work on it; change "
                    "the shifts, or take the machine from that person's",
                )

    def _steps(self) -> Iterator[list[Option]]:
        return (step for routing in self._work.routings.values() for step in routing.options)
