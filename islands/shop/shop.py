"""A shop: its machines, and the jobs that need them. Each class validates itself."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from islands.shop.errors import InputError, as_number, check_choice, suggest
from islands.shop.fuzzy import TimeLike, Triangle, as_triangle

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
    """

    name: str
    operations: tuple[Operation, ...]

    def __init__(self, name: str, operations: Iterable[Operation | Mapping[str, TimeLike]]) -> None:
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

    Examples
    --------
    >>> Shop([Job("Pump", [{"Bench": (20, 25, 45)}, {"Lathe 1": 40, "Lathe 2": 55}])])
    Shop(1 jobs, 3 machines, 2 operations)
    """

    jobs: tuple[Job, ...]
    machines: tuple[Machine, ...]
    units: Units

    def __init__(
        self,
        jobs: Iterable[Job],
        machines: Iterable[Machine] | None = None,
        *,
        units: Units | None = None,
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
        self._check_machines_exist()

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
        for job in self.jobs:
            for number, operation in enumerate(job.operations, 1):
                if unknown := operation.times.keys() - known:
                    name = min(unknown)
                    raise InputError(
                        f"job {job.name}, operation {number}, machine {name}: "
                        f"expected one of the shop's machines{suggest(name, known)}"
                    )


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
