"""A job: operations, some of which come after others."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from islands.shop.errors import InputError, MembersError, as_number, check_name
from islands.shop.model.operation import Names, Operation, as_names
from islands.shop.model.routing import (
    Choices,
    Predecessors,
    chain_of,
    choices_in,
    counted_steps,
    predecessors_in,
    routes_in_turn,
)
from islands.shop.time.dates import Moment, as_moment
from islands.shop.time.fuzzy import TimeLike


@dataclass(frozen=True, slots=True, init=False)
class Job:
    """Operations with a release and a due time. By default each comes after the one before.

    Parameters
    ----------
    name
        Unique in its shop.
    operations
        A plain mapping of machines to times stands for an `Operation`.
    release
        It cannot start before this: a working time, or in a shop with a calendar a date.
    due, weight
        Each unit of time that it ends after `due` adds `weight` to the tardiness.
    family
        Decides the setups before and after it.
    after
        The names of jobs that must end before any of this one starts.
    promised
        A date that the customer has been told. Every plan keeps it nine times in ten, if any can.
    ordered
        When the order came. It holds nothing back, and tells how many more orders to expect.

    Examples
    --------
    >>> pump = Job("Pump", [
    ...     Operation({"Bench": 2}, "Strip"),
    ...     Operation({"Lathe": 5}, "Turn"),
    ...     Operation({"Mill": 4}, "Bore", after="Strip"),
    ...     Operation({"Bench": 3}, "Assemble", after=["Turn", "Bore"]),
    ... ])
    >>> solve(Shop([pump]), Stop(1), objectives=["makespan"]).recommended.values
    {'makespan': 10.0}
    """

    name: str
    operations: tuple[Operation, ...]
    release: float
    due: float | None
    weight: float
    family: str
    after: tuple[str, ...]
    promised: float | None
    ordered: float | None
    # Per operation: its step, and the positions of those that it comes after, from 0.
    _steps: tuple[str, ...] = field(init=False, compare=False, repr=False)
    _predecessors: Predecessors = field(init=False, repr=False)
    _choices: Choices = field(init=False, compare=False, repr=False)  # The positions of each route.
    # The same for choices that have odds. A step with odds of its own is one with one route.
    _findings: Choices = field(init=False, compare=False, repr=False)
    # The positions of the steps with piece odds, and of those with a transfer.
    _by_piece: tuple[int, ...] = field(init=False, compare=False, repr=False)
    _transfers: tuple[int, ...] = field(init=False, compare=False, repr=False)

    def __init__(
        self,
        name: str,
        operations: Iterable[Operation | Mapping[str, TimeLike]],
        *,
        release: Moment = 0,
        due: Moment | None = None,
        weight: float = 1,
        family: str = "",
        after: Names = (),
        promised: Moment | None = None,
        ordered: Moment | None = None,
    ) -> None:
        check_name("job", name)
        route: list[Operation] = []
        for step in operations:
            try:
                route.append(step if isinstance(step, Operation) else Operation(step))
            except InputError as error:
                raise InputError(f"job {name}, operation {len(route) + 1}, {error}") from None
        if not route:
            raise InputError(f"job {name}: expected at least one operation")
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "operations", tuple(route))
        object.__setattr__(self, "release", as_moment(f"job {name}, release", release))
        for key, date in (("due", due), ("promised", promised), ("ordered", ordered)):
            moment = date if date is None else as_moment(f"job {name}, {key}", date)
            object.__setattr__(self, key, moment)
        object.__setattr__(self, "weight", as_number(f"job {name}, weight", weight))
        object.__setattr__(self, "family", str(family))
        object.__setattr__(self, "after", as_names(after))
        object.__setattr__(self, "_steps", counted_steps(tuple(step.step for step in route)))
        object.__setattr__(self, "_by_piece", tuple(p for p, s in enumerate(route) if s.piece_odds))
        object.__setattr__(self, "_transfers", tuple(p for p, s in enumerate(route) if s.transfer))
        try:
            choices, findings = choices_in(route, self._steps)
            object.__setattr__(self, "_choices", choices)
            object.__setattr__(self, "_findings", findings)
            object.__setattr__(
                self, "_predecessors", routes_in_turn(predecessors_in(route, self._steps), findings)
            )
        except MembersError as error:
            raise MembersError(f"job {name}: {error}", error.members) from None


def may_be_skipped(job: Job) -> set[int]:
    """In a schedule, or in a draw."""
    choices = (*job._choices.values(), *job._findings.values())
    return {p for routes in choices for route in routes.values() for p in route}.union(
        job._by_piece
    )


def is_chain(job: Job) -> bool:
    return job._predecessors == chain_of(len(job.operations))


def has_own_steps(job: Job) -> bool:
    return any(step != str(number) for number, step in enumerate(job._steps, 1))


def waits_for(job: Job, position: int, passed: Collection[int]) -> Sequence[int]:
    """An operation's predecessors, and through those that are `passed` theirs too."""
    found = list(job._predecessors[position])
    seen = set(found)
    for other in found if passed else ():
        if other in passed:
            found += [earlier for earlier in job._predecessors[other] if earlier not in seen]
            seen.update(job._predecessors[other])
    return found


def changed(job: Job, **changes: Any) -> Job:
    names = "name", "operations", "release", "due", "weight", "family", "after"
    return Job(**({name: getattr(job, name) for name in (*names, "promised", "ordered")} | changes))
