"""What the plain replay knows of one piece of work, and of each resource that does it."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from islands.shop.model.job import Job
from islands.shop.model.operation import Operation, OptionKey, key_for
from islands.shop.model.operator import Crew, time_of
from islands.shop.state.state import OperationKey
from islands.shop.time.availability import ALWAYS, Availability
from islands.shop.time.fuzzy import ZERO, Exact, add, delayed, exact, expected


@dataclass
class Log:
    """What a machine, a person or a tool has done so far. Where nothing queues, only the load."""

    queues: bool = True
    first_start: Exact | None = None
    last_end: Exact = ZERO
    last: OperationKey | None = None
    load: Decimal = Decimal(0)
    family: str = ""  # That a machine is set up for.


class Assignment(NamedTuple):
    """An operation, counted from 1, and where and by whom it is done."""

    job: Job
    number: int
    machine: str
    operator: str
    hold: float = 0.0  # It starts no sooner.
    batch: int = 0
    crewmates: tuple[str, ...] = ()

    @property
    def place(self) -> str:
        return f"job {self.job.name}, operation {self.job._steps[self.number - 1]}"

    @property
    def operation(self) -> Operation:
        return self.job.operations[self.number - 1]

    @property
    def key(self) -> OptionKey:
        return key_for(self.operation, self.machine, self.operator)

    @property
    def people(self) -> tuple[str, ...]:
        return (self.operator, *self.crewmates) if self.operator else ()

    @property
    def time(self) -> Exact:
        return exact(time_of(self.operation, self.machine, self.operator))


class Running(NamedTuple):
    """Of an operation, or of a whole load."""

    start: Exact
    end: Exact
    released: Exact  # When its crew is free again.
    crew: Crew


def span_of(hours: Availability, ready: Exact, work: Exact) -> tuple[Exact, Exact]:
    """When work starts and ends. Pauses come from the planned times and delay all three."""
    if hours is ALWAYS or not expected(work):
        return ready, add(ready, work)
    begin = expected(ready)
    end = delayed(add(ready, work), hours.pause(begin, expected(work)))
    return delayed(ready, hours.wait(begin)), end
