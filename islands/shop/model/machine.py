"""Machines, and what keeps them from their work: setups and downtime."""

import math
from dataclasses import dataclass, field

from islands.shop.errors import InputError, as_number, check_name, check_whole
from islands.shop.time.dates import Moment, as_moment
from islands.shop.time.fuzzy import TimeLike, Triangle, as_triangle

RATES = ("power", "idle_power", "cost_rate")
UNLIMITED = "unlimited"
MOST_MACHINES = 5_000
MOST_FAILURES = 500  # To be expected in one operation. No draw has twice as many.
_NO_TIME = Triangle(0.0, 0.0, 0.0)


@dataclass(frozen=True, slots=True)
class Machine:
    """A machine, which runs one operation, or one load, at a time.

    Parameters
    ----------
    name
        Unique in its shop.
    power, idle_power
        Energy used per unit of time, while running and while waiting.
    cost_rate
        Cost per unit of running time.
    capacity
        A whole number stands for that many identical machines, which a shop names ``Bench #1``,
        ``Bench #2`` and so on. ``"unlimited"`` is an outside process, or curing: nothing queues
        there, and without shifts of its own it runs round the clock.
    set_up_for
        The family for which it stands ready when its open work begins.
    batch_size
        If above 0, it runs operations of one recipe as a load, whose sizes add up to at most this.
    mtbf, repair_time
        If above 0, the mean running time between its failures; and how long its work then pauses,
        as one time or a triangle. Failures occur only in the draws.
    group
        The machines of a group share one list on the floor, if all their times are equal.
    """

    name: str
    power: float = 0.0
    idle_power: float = 0.0
    cost_rate: float = 0.0
    capacity: int | str = 1
    set_up_for: str = ""
    batch_size: float = 0.0
    mtbf: float = 0.0
    repair_time: TimeLike = _NO_TIME
    group: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        check_name("machine", self.name)
        for name in ("set_up_for", "group"):
            object.__setattr__(self, name, str(getattr(self, name)))
        for rate in (*RATES, "batch_size", "mtbf"):
            value = as_number(f"machine {self.name}, {rate}", getattr(self, rate))
            object.__setattr__(self, rate, value)
        try:
            object.__setattr__(self, "repair_time", repair := as_triangle(self.repair_time))
        except InputError as error:
            raise InputError(f"machine {self.name}, repair_time: {error}") from None
        if bool(self.mtbf) != bool(repair.pessimistic):
            raise InputError(
                f"machine {self.name}: expected both an mtbf and a repair time, or neither"
            )
        if self.capacity in (UNLIMITED, math.inf):
            object.__setattr__(self, "capacity", UNLIMITED)
            if self.batch_size:
                raise InputError(
                    f"machine {self.name}: expected no batch size, as it is {UNLIMITED}"
                )
        else:
            place = f"machine {self.name}, capacity (or {UNLIMITED!r})"
            check_whole(place, self.capacity, 1, MOST_MACHINES)
            object.__setattr__(self, "capacity", int(self.capacity))


def is_unlimited(machine: Machine) -> bool:
    return machine.capacity == UNLIMITED


def unit_names(name: str, capacity: int | str) -> list[str]:
    """The machines that one with this capacity stands for."""
    if isinstance(capacity, str) or capacity == 1:
        return [name]
    return [f"{name} #{number}" for number in range(1, capacity + 1)]


@dataclass(frozen=True, init=False)
class Setup:
    """The time that a machine needs between jobs of two families.

    Parameters
    ----------
    before, after
        The families of the earlier and the later job. Or recipes, which go before them.
    time
        One time, or (optimistic, likely, pessimistic).
    machine
        By default all. A setup for one machine overrides one for all.
    """

    before: str
    after: str
    time: Triangle
    machine: str

    def __init__(self, before: str, after: str, time: TimeLike, machine: str = "") -> None:
        if not all(isinstance(name, str) for name in (before, after, machine)) or not (
            before and after
        ):
            raise InputError(f"setup: expected two families, got {before!r} and {after!r}")
        for name, value in (("before", before), ("after", after), ("machine", machine)):
            object.__setattr__(self, name, value)
        try:
            object.__setattr__(self, "time", as_triangle(time))
        except InputError as error:
            raise InputError(f"setup from {before} to {after}: {error}") from None


@dataclass(frozen=True, init=False)
class Downtime:
    """Work on the machine pauses from `start` until `end`, which by default is never.

    Each is a working time, or in a shop with a calendar a date or a datetime. With an `operator`
    in place of a machine, it is that person's absence, in which a day stands for the shift that
    starts on it. With a `tool`, work that needs one pauses as it would for its person.
    """

    machine: str
    start: float
    end: float | None
    operator: str
    tool: str

    def __init__(
        self,
        machine: str = "",
        start: Moment = 0,
        end: Moment | None = None,
        *,
        operator: str = "",
        tool: str = "",
    ) -> None:
        place = f"downtime of {machine or operator or tool}"
        if sum(map(bool, (machine, operator, tool))) > 1:
            raise InputError(f"{place}: expected a machine, an operator or a tool, and only one")
        object.__setattr__(self, "tool", tool)
        object.__setattr__(self, "operator", operator)
        object.__setattr__(self, "machine", machine)
        object.__setattr__(self, "start", as_moment(f"{place}, start", start))
        object.__setattr__(self, "end", None if end is None else as_moment(f"{place}, end", end))
        if self.end is not None and self.end < self.start:
            raise InputError(f"{place}: expected its end to be after its start")
