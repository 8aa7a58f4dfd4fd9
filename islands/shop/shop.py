"""A shop: its machines, and the jobs that need them. Each class validates itself."""

from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from datetime import datetime

from islands.shop.calendar import Calendar
from islands.shop.errors import InputError, as_number, check_choice, suggest
from islands.shop.fuzzy import TimeLike, Triangle, as_triangle
from islands.shop.working import Downtime, Setup, Standing, contradictions

RATES = ("power", "idle_power", "cost_rate")
SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
MOST_OPERATIONS = 200_000
MOST_MACHINES = 5_000


@dataclass(frozen=True, slots=True)
class Units:
    """What a shop's numbers are in. Reports show these; they change no number.

    Parameters
    ----------
    time
        ``"s"``, ``"min"``, ``"h"`` or ``"d"``; empty if unknown, like the others.
    energy
        What a machine's power times a time gives, such as ``"kWh"``.
    currency
        What its cost rate times a time gives, such as ``"€"``.
    """

    time: str = ""
    energy: str = ""
    currency: str = ""

    def __post_init__(self) -> None:
        if self.time:
            check_choice("units.time", self.time, SECONDS)
        if not (isinstance(self.energy, str) and isinstance(self.currency, str)):
            raise InputError(f"units: expected text, got {self.energy!r} and {self.currency!r}")


@dataclass(frozen=True, slots=True)
class Machine:
    """A machine, which runs one operation at a time.

    Parameters
    ----------
    name
        Unique in its shop.
    power, idle_power
        Energy used per unit of time, while running and while waiting.
    cost_rate
        Cost per unit of running time.
    """

    name: str
    power: float = 0.0
    idle_power: float = 0.0
    cost_rate: float = 0.0

    def __post_init__(self) -> None:
        _check_name("machine", self.name)
        for rate in RATES:
            value = as_number(f"machine {self.name}, {rate}", getattr(self, rate))
            object.__setattr__(self, rate, value)


@dataclass(frozen=True, slots=True, init=False)
class Operation:
    """A step of a job, which runs once, on one of the machines that can do it.

    Parameters
    ----------
    times
        For each of those machines, by name: one time, or (optimistic, likely, pessimistic).
    label
        What people call the step.
    """

    times: Mapping[str, Triangle]
    label: str = field(compare=False)

    def __init__(self, times: Mapping[str, TimeLike], label: str = "") -> None:
        if not isinstance(times, Mapping) or not times:
            raise InputError(f"expected at least one machine with its time, got {times!r}")
        triangles = {}
        for machine, time in times.items():
            _check_name("machine", machine)
            try:
                triangles[machine] = as_triangle(time)
            except InputError as error:
                raise InputError(f"machine {machine}: {error}") from None
        object.__setattr__(self, "times", triangles)
        object.__setattr__(self, "label", str(label))


@dataclass(frozen=True, slots=True, init=False)
class Job:
    """A chain of operations.

    Parameters
    ----------
    name
        Unique in its shop.
    operations
        In order. A plain mapping of machines to times stands for an `Operation`.
    release
        It cannot start before this.
    due, weight
        Each unit of time that it ends after `due` adds `weight` to the tardiness.
    family
        Decides the setups before and after it.
    """

    name: str
    operations: tuple[Operation, ...]
    release: float
    due: float | None
    weight: float
    family: str

    def __init__(
        self,
        name: str,
        operations: Iterable[Operation | Mapping[str, TimeLike]],
        *,
        release: float = 0,
        due: float | None = None,
        weight: float = 1,
        family: str = "",
    ) -> None:
        _check_name("job", name)
        chain: list[Operation] = []
        for step in operations:
            try:
                chain.append(step if isinstance(step, Operation) else Operation(step))
            except InputError as error:
                raise InputError(f"job {name}, operation {len(chain) + 1}, {error}") from None
        if not chain:
            raise InputError(f"job {name}: expected at least one operation")
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "operations", tuple(chain))
        object.__setattr__(self, "release", as_number(f"job {name}, release", release))
        object.__setattr__(self, "due", due if due is None else as_number(f"job {name}, due", due))
        object.__setattr__(self, "weight", as_number(f"job {name}, weight", weight))
        object.__setattr__(self, "family", str(family))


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
        Lets files and reports have dates and clock times. It needs a unit of time.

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
    standing: Standing  # Private: `solve` sets it when replanning.

    def __init__(
        self,
        jobs: Iterable[Job],
        machines: Iterable[Machine] | None = None,
        *,
        units: Units | None = None,
        setups: Iterable[Setup] = (),
        downtime: Iterable[Downtime] = (),
        calendar: Calendar | None = None,
    ) -> None:
        object.__setattr__(self, "units", units or Units())
        object.__setattr__(self, "jobs", tuple(jobs))
        _check_members(self.jobs, Job)
        if machines is None:
            names = dict.fromkeys(name for step in self.operations for name in step.times)
            machines = map(Machine, names)
        object.__setattr__(self, "machines", tuple(machines))
        _check_members(self.machines, Machine)
        check_size(len(self.operations), len(self.machines))
        object.__setattr__(self, "setups", tuple(setups))
        object.__setattr__(self, "downtime", tuple(downtime))
        object.__setattr__(self, "calendar", calendar)
        object.__setattr__(self, "standing", Standing())
        self._check_machines_exist()
        if calendar and not (isinstance(calendar, Calendar) and self.units.time):
            raise InputError("calendar: expected a Calendar, in a shop with a unit of time")
        if len({(s.machine, s.before, s.after) for s in self.setups}) < len(self.setups):
            raise InputError("setups: expected each pair of families once for a machine")

    @property
    def operations(self) -> list[Operation]:
        """All operations, job after job."""
        return [operation for job in self.jobs for operation in job.operations]

    def __repr__(self) -> str:
        return (
            f"Shop({len(self.jobs)} jobs, {len(self.machines)} machines, "
            f"{len(self.operations)} operations)"
        )

    def _check_machines_exist(self) -> None:
        known = {machine.name for machine in self.machines}
        for entries, kind in ((self.setups, Setup), (self.downtime, Downtime)):
            for entry in entries:
                if not isinstance(entry, kind):
                    raise InputError(f"expected a {kind.__name__}, got {entry!r}")
                if entry.machine or kind is Downtime:
                    check_choice(f"machine of a {kind.__name__.lower()}", entry.machine, known)
        for job in self.jobs:
            for number, operation in enumerate(job.operations, 1):
                if unknown := operation.times.keys() - known:
                    name = min(unknown)
                    raise InputError(
                        f"job {job.name}, operation {number}, machine {name}: "
                        f"expected one of the shop's machines{suggest(name, known)}"
                    )


def at_standing(shop: Shop, standing: Standing) -> Shop:
    """The shop, with this work begun."""
    now = as_number("now", standing.now)
    begun = tuple(sorted(standing.begun, key=lambda entry: entry.turn))
    for index, cause in contradictions(shop.jobs, begun, now):
        raise InputError(f"job {begun[index].job}, operation {begun[index].operation}: {cause}")
    changed = copy(shop)
    object.__setattr__(changed, "standing", Standing(now, begun, standing.earlier))
    return changed


def on_clock(shop: Shop, time: float, *, is_end: bool = False) -> float | datetime:
    """A working time as users want to see it: a date and time, if the shop has a calendar."""
    if not shop.calendar:
        return time
    return shop.calendar.moment(time * SECONDS[shop.units.time], is_end=is_end)


def has_rates(shop: Shop) -> bool:
    return any(getattr(machine, rate) for machine in shop.machines for rate in RATES)


def check_size(operations: int, machines: int) -> None:
    if operations > MOST_OPERATIONS:
        raise InputError(f"expected at most {MOST_OPERATIONS:,} operations, got {operations:,}")
    if machines > MOST_MACHINES:
        raise InputError(f"expected at most {MOST_MACHINES:,} machines, got {machines:,}")


def _check_name(kind: str, name: object) -> None:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"expected text as the name of a {kind}, got {name!r}")


def _check_members(members: tuple[Job, ...] | tuple[Machine, ...], kind: type) -> None:
    word = kind.__name__.lower()
    if not members:
        raise InputError(f"expected at least one {word}")
    for member in members:
        if not isinstance(member, kind):
            raise InputError(f"expected a {kind.__name__}, got {member!r}")
    name, count = Counter(member.name for member in members).most_common(1)[0]
    if count > 1:
        raise InputError(f"{word} {name}: expected each name once, got this one {count} times")
