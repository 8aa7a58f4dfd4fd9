"""A shop: its machines, and the jobs that need them."""

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any, TypeVar

from islands.shop.errors import (
    InputError,
    MembersError,
    ShopWarning,
    check_choice,
    suggest,
)
from islands.shop.model.job import Job, changed
from islands.shop.model.machine import (
    MOST_MACHINES,
    Downtime,
    Machine,
    Setup,
    unit_names,
)
from islands.shop.model.operation import (
    Operation,
    OptionKey,
    as_key,
    as_pair,
    machines_of,
)
from islands.shop.model.operator import Operator, named_operators, skills_of
from islands.shop.model.precedence import topological_order
from islands.shop.model.stock import Stock, lead_times
from islands.shop.model.tool import Tool, named_tools
from islands.shop.model.working_hours import calendar_for, never_on_shift, on_units
from islands.shop.state.book import OrderBook
from islands.shop.state.state import ShopState
from islands.shop.time.calendar import Calendar
from islands.shop.time.dates import Dated, is_never
from islands.shop.time.units import Units, working_time

_T = TypeVar("_T")

MOST_OPERATIONS = 200_000


@dataclass(frozen=True, slots=True, init=False, repr=False)
class Shop:
    """The jobs to schedule and the machines to do them on.

    Parameters
    ----------
    jobs
        At least one.
    machines
        Every machine, unused ones too. By default those that the jobs name, without rates.
    units
        By default none.
    setups, downtime
        Of the machines.
    calendar
        Shifts, holidays and the date on which the plan starts. It needs a unit of time.
    operators
        The people. By default those that the jobs name, for the machines that they are named with.
    tools
        By default one of each that the jobs name.
    stock
        The items that are there or will come, and those that can be bought.

    Attributes
    ----------
    warnings
        What may make a plan for it wrong, and how to settle that.

    Examples
    --------
    >>> Shop([Job("Pump", [{"Bench": (20, 25, 45)}, {"Lathe 1": 40, "Lathe 2": 55}])])
    Shop(1 jobs, 3 machines, 2 operations)
    """

    jobs: tuple[Job, ...]
    machines: tuple[Machine, ...]
    units: Units
    setups: tuple[Setup, ...]
    downtime: tuple[Downtime, ...]
    calendar: Calendar | None
    operators: tuple[Operator, ...]
    tools: tuple[Tool, ...]
    stock: tuple[Stock, ...]
    state: ShopState  # Private: `solve` sets it when replanning.
    warnings: tuple[str, ...] = field(compare=False)
    _book: OrderBook = field(compare=False)
    _name: str = field(compare=False)  # For headings. It comes from the shop's file.
    _reading: Mapping[str, Any] = field(compare=False)  # The settings that it was read with.

    def __init__(
        self,
        jobs: Iterable[Job],
        machines: Iterable[Machine] | None = None,
        *,
        units: Units | None = None,
        setups: Iterable[Setup] = (),
        downtime: Iterable[Downtime] = (),
        calendar: Calendar | None = None,
        operators: Iterable[Operator] | None = None,
        tools: Iterable[Tool] | None = None,
        stock: Iterable[Stock] = (),
    ) -> None:
        if not isinstance(units, Units | None):
            raise InputError(f"units: expected Units, such as Units('min'), got {units!r}")
        if calendar is not None and not (isinstance(calendar, Calendar) and units and units.time):
            raise InputError("calendar: expected a Calendar, in a shop with a unit of time")
        self._set(units=units or Units(), jobs=tuple(jobs), state=ShopState(), warnings=())
        self._set(_book=OrderBook(), _name="", _reading={})
        _check_members(self.jobs, Job)
        if machines is None:
            names = dict.fromkeys(name for step in self.operations for name in machines_of(step))
            machines = map(Machine, names)
        self._set(machines=tuple(machines), setups=tuple(setups), downtime=tuple(downtime))
        _check_members(self.machines, Machine)
        self._set(
            operators=tuple(named_operators(self.operations) if operators is None else operators)
        )
        if self.operators:
            _check_members(self.operators, Operator)
        self._set(tools=tuple(named_tools(self.operations) if tools is None else tools))
        self._check_tools()
        self._set(stock=tuple(stock))
        self._check_stock()
        self._set(calendar=calendar and calendar_for(calendar, self.machines, self.operators))
        self._spell_out_capacity()
        check_size(len(self.operations), len(self.machines))
        self._check_machines_exist()
        self._check_operators_exist()
        self._check_setups()
        job_order(self.jobs)
        self._work_out_dates()

    @property
    def operations(self) -> list[Operation]:
        """All operations, job after job."""
        return [operation for job in self.jobs for operation in job.operations]

    def __repr__(self) -> str:
        return (
            f"Shop({len(self.jobs)} jobs, {len(self.machines)} machines, "
            f"{len(self.operations)} operations)"
        )

    def _set(self, **fields: object) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    def _spell_out_capacity(self) -> None:
        """Put Bench #1 to Bench #n wherever a Bench with a capacity of n stands."""
        units = {m.name: unit_names(m.name, m.capacity) for m in self.machines}
        for entries, kind in ((self.setups, Setup), (self.downtime, Downtime)):
            if wrong := [entry for entry in entries if not isinstance(entry, kind)]:
                raise InputError(f"expected a {kind.__name__}, got {wrong[0]!r}")
        check_size(0, count := sum(map(len, units.values())))
        if count == len(units):
            return

        def for_each_unit(values: Mapping[OptionKey, _T]) -> dict[OptionKey, _T]:
            pairs = ((*as_pair(key), value) for key, value in values.items())
            spread = {as_key(n, who): v for m, who, v in pairs for n in units.get(m, [m])}
            return spread | {key: value for key, value in values.items() if key in spread}

        def spelled_out(operation: Operation) -> Operation:
            names = "times", "cost", "attended", "_lots"
            fields: dict[str, Any] = {
                name: for_each_unit(getattr(operation, name)) for name in names
            }
            return replace(operation, **fields)

        self._set(
            jobs=tuple(changed(j, operations=map(spelled_out, j.operations)) for j in self.jobs),
            machines=tuple(
                replace(m, name=name, capacity=1) if name != m.name else m
                for m in self.machines
                for name in units[m.name]
            ),
            setups=on_units(self.setups, units),
            downtime=on_units(self.downtime, units),
            operators=tuple(
                replace(p, machines=tuple(n for m in p.machines for n in units.get(m, [m])))
                for p in self.operators
            ),
        )
        _check_members(self.machines, Machine)

    def _work_out_dates(self) -> None:
        working = partial(worked_out, self)

        def dated_step(place: str, step: Operation) -> Operation:
            dates = {name: getattr(step, name) for name in ("earliest_start", "fixed_start")}
            return replace(step, **{name: working(place, time) for name, time in dates.items()})

        def dated(job: Job) -> Job:
            place = f"job {job.name}"
            if any(map(_has_dates, job.operations)):
                job = changed(job, operations=[dated_step(place, step) for step in job.operations])
            dates = job.release, job.due, job.promised, job.ordered
            if not any(isinstance(time, Dated) for time in dates):
                return job
            due, promised = (working(place, time, True) for time in (job.due, job.promised))
            release, ordered = (working(place, time) for time in (job.release, job.ordered))
            return changed(job, release=release, due=due, promised=promised, ordered=ordered)

        downtime = (
            replace(
                down,
                start=working("downtime", down.start, operator=down.operator),
                end=working("downtime", down.end, True, down.operator),
            )
            for down in self.downtime
        )
        stock = (replace(s, available=working(f"item {s.item}", s.available)) for s in self.stock)
        self._set(jobs=tuple(map(dated, self.jobs)), downtime=tuple(downtime), stock=tuple(stock))

    def _check_stock(self) -> None:
        for each in (each for each in self.stock if not isinstance(each, Stock)):
            raise InputError(f"expected a Stock, got {each!r}")
        leads = lead_times(self.stock)
        for each in (s for s in self.stock if s.lead_time not in (None, leads.get(s.item))):
            raise InputError(
                f"item {each.item}: expected one lead time, got {each.lead_time:g} and "
                f"{leads[each.item]:g}"
            )

    def _check_setups(self) -> None:
        if len({(s.machine, s.before, s.after) for s in self.setups}) < len(self.setups):
            raise InputError("setups: expected each pair of families once for a machine")
        families = families_of(self)
        if absent := sorted({name for s in self.setups for name in (s.before, s.after)} - families):
            names = ", ".join(f"{name!r}{suggest(name, families)}" for name in absent[:10])
            message = f"setups: no job has the family {names}, so those setups are never made"
            self._set(warnings=(message,))
            warnings.warn(message, ShopWarning, stacklevel=3)

    def _check_tools(self) -> None:
        if self.tools:
            _check_members(self.tools, Tool)
        known = {tool.name for tool in self.tools}
        for down in (down for down in self.downtime if down.tool):
            check_choice("tool of a downtime", down.tool, known)
        for job in self.jobs:
            for step, operation in zip(job._steps, job.operations, strict=True):
                for name in operation.tools:
                    check_choice(f"job {job.name}, operation {step}, tool", name, known)

    def _check_machines_exist(self) -> None:
        known = {machine.name for machine in self.machines}
        for entry in (*self.setups, *self.downtime):
            assert isinstance(entry, Setup | Downtime)
            if entry.machine or (
                isinstance(entry, Downtime) and not (entry.operator or entry.tool)
            ):
                check_choice(f"machine of a {type(entry).__name__.lower()}", entry.machine, known)
        off_shift = set(never_on_shift(self.calendar, self.machines) if self.calendar else ())
        for job in self.jobs:
            for number, operation in enumerate(job.operations, 1):
                able = set(machines_of(operation))
                for name in off_shift & able:
                    place = f"job {job.name}, operation {number}, machine {name}"
                    raise InputError(f"{place}: never works; give it a shift")
                if unknown := able - known:
                    name = min(unknown)
                    raise InputError(
                        f"job {job.name}, operation {number}, machine {name}: "
                        f"expected one of the shop's machines{suggest(name, known)}"
                    )

    def _check_operators_exist(self) -> None:
        names, skills = [person.name for person in self.operators], skills_of(self.operators)
        machines = {machine.name for machine in self.machines}
        for machine, able in skills.items():
            check_choice(f"operator {able[0]}, machine", machine, machines)
        for absence in (entry for entry in self.downtime if entry.operator):
            check_choice("operator of a downtime", absence.operator, names)
        for job in self.jobs:
            for step, operation in zip(job._steps, job.operations, strict=True):
                for machine, name in (k for k in operation.times if not isinstance(k, str)):
                    if name not in skills.get(machine, ()):
                        raise InputError(
                            f"job {job.name}, operation {step}: expected an operator who can run "
                            f"{machine}, got {name!r}{suggest(name, skills.get(machine, ()))}"
                        )


def _has_dates(step: Operation) -> bool:
    return isinstance(step.earliest_start, Dated) or isinstance(step.fixed_start, Dated)


def job_order(jobs: Sequence[Job]) -> Sequence[int]:
    """The jobs' indices, each after those that it waits for."""
    index = {job.name: j for j, job in enumerate(jobs)}
    for j, job in enumerate(jobs):
        for name in (name for name in job.after if name not in index):
            raise MembersError(
                f"expected job {job.name} to come after one of the shop's jobs, got "
                f"{name!r}{suggest(name, index)}",
                [j],
            )
    return topological_order([[index[name] for name in job.after] for job in jobs], list(index))


def worked_out(shop: Shop, place: str, time: Any, is_end: bool = False, operator: str = "") -> Any:
    """The working time of what may have come as a date.

    An `operator` who has a day off is away for the shift that starts on it.
    """
    if isinstance(time, Dated) and (calendar := shop.calendar):
        given = moment = time.date
        if isinstance(given, datetime) and given.tzinfo:
            if not (zone := calendar._local.zone):
                raise InputError(f"{place}: the zone of {given} needs a calendar with a time_zone")
            given = moment = given.astimezone(zone).replace(tzinfo=None)
        elif operator and type(given) is date and given.year > 1 and not is_never(time):
            moment = calendar._day_begins(operator, given + timedelta(days=is_end))
        return Dated(
            max(0.0, working_time(calendar, shop.units.time, moment, is_end=is_end)), given
        )
    if isinstance(time, Dated) and math.isnan(time):
        raise InputError(f"{place}: the date {time.date} needs a shop with a calendar")
    return time if time is None else float(time)


def families_of(shop: Shop) -> set[str]:
    """Those that a setup can be needed from or to."""
    named = {job.family for job in shop.jobs} | {machine.set_up_for for machine in shop.machines}
    return named | {step.recipe for step in shop.operations}


def check_size(operations: int, machines: int) -> None:
    if operations > MOST_OPERATIONS:
        raise InputError(f"expected at most {MOST_OPERATIONS:,} operations, got {operations:,}")
    if machines > MOST_MACHINES:
        raise InputError(f"expected at most {MOST_MACHINES:,} machines, got {machines:,}")


def _check_members(members: Sequence[Job | Machine | Operator | Tool], kind: type) -> None:
    word = kind.__name__.lower()
    if not members:
        raise InputError(f"expected at least one {word}")
    for member in members:
        if not isinstance(member, kind):
            raise InputError(f"expected a {kind.__name__}, got {member!r}")
    name, count = Counter(member.name for member in members).most_common(1)[0]
    if count > 1:
        raise InputError(f"{word} {name}: expected each name once, got this one {count} times")
