"""A job: operations, some of which come after others."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise, product
from typing import Any, TypeAlias

from islands.shop.dates import Moment, as_moment
from islands.shop.errors import InputError, MembersError, as_number, check_name, suggest
from islands.shop.fuzzy import TimeLike, Triangle, as_triangle
from islands.shop.lot import Lot
from islands.shop.precedence import topological_order

_Names: TypeAlias = str | int | Iterable[str | int]
OptionKey: TypeAlias = str | tuple[str, str]  # A machine, or a machine and an operator.
_Choices: TypeAlias = dict[str, dict[str, list[int]]]
_Predecessors: TypeAlias = tuple[tuple[int, ...], ...]

ODDS_ROUNDING = 0.0051  # Three routes may each have 0.334, or six 0.167.


@dataclass(frozen=True, slots=True, init=False)
class Operation:
    """A step of a job, which runs once, on one of the machines that can do it.

    Parameters
    ----------
    times
        For each of those machines, by name: one time, or (optimistic, likely, pessimistic).
        A pair ``(machine, operator)`` in place of a name gives the time for that person.
    label
        What people call the work.
    step
        The number or name by which its job knows it. By default its position there, from 1.
    after
        The steps, or the labels, of the job's operations that must end first. By default the
        previous one; ``()`` for none.
    choice, route
        A job's operations with the same `choice` are alternatives, grouped by `route`. Exactly one
        route is done.
    cost
        A fixed amount, such as a new part's price; or one for each key of `times`.
    tools
        The names of tools. One of each is held from its start to its end.
    wait_after
        What comes after it starts no sooner than this after its end, as for curing. The wait holds
        no machine. In a shop with a calendar it goes by the clock, nights and weekends included.
    attended
        Its operator is needed only for this long at the start, and the machine then runs on alone.
        One length, or one for some keys of `times`.
    earliest_start
        It starts no sooner, as when a bought part arrives then. A working time, or a date.
    fixed_start
        A pin: it starts just then.
    max_wait
        It starts at most this long, by the clock, after the last of those that it comes after.
    size, recipe
        On a machine with a batch size: how much of a load it fills, and what may share one with it.
    odds
        From 0 to 1: how often it is needed. On the routes of a choice, inspection then decides
        between them, and what their odds lack to 1 is the chance that none is needed.
    """

    times: Mapping[OptionKey, Triangle]
    label: str = field(compare=False)
    step: str = field(compare=False)
    after: tuple[str, ...] | None = field(compare=False)
    choice: str
    route: str
    cost: Mapping[OptionKey, float]
    tools: tuple[str, ...]
    wait_after: float
    attended: Mapping[OptionKey, float]
    earliest_start: float
    fixed_start: float | None
    max_wait: float | None
    size: float
    recipe: str
    odds: float | None
    # For each key of `times`, where a reader made the time from a quantity.
    _lots: Mapping[OptionKey, Lot] = field(compare=False, repr=False)

    def __init__(
        self,
        times: Mapping[str, TimeLike] | Mapping[OptionKey, TimeLike],
        label: str = "",
        *,
        step: str | int = "",
        after: _Names | None = None,
        choice: str = "",
        route: str = "",
        cost: float | Mapping[OptionKey, float] = 0,
        tools: str | Iterable[str] = (),
        wait_after: float = 0.0,
        attended: float | Mapping[OptionKey, float] | None = None,
        earliest_start: Moment = 0.0,
        fixed_start: Moment | None = None,
        max_wait: float | None = None,
        size: float = 1.0,
        recipe: str = "",
        odds: float | None = None,
        _lots: Mapping[OptionKey, Lot] | None = None,
    ) -> None:
        if not isinstance(times, Mapping) or not times:
            raise InputError(f"expected at least one machine with its time, got {times!r}")
        triangles = {}
        for key, time in times.items():
            for kind, name in zip(("machine", "operator"), _parts(key), strict=False):
                check_name(kind, name)
            try:
                triangles[key] = as_triangle(time)
            except InputError as error:
                raise InputError(f"machine {' with '.join(_parts(key))}: {error}") from None
        if bool(choice) != bool(route):
            raise InputError(f"expected both a choice and a route, got {choice!r} and {route!r}")
        object.__setattr__(self, "times", triangles)
        object.__setattr__(self, "label", str(label))
        object.__setattr__(self, "step", str(step))
        object.__setattr__(self, "after", None if after is None else _names(after))
        object.__setattr__(self, "choice", str(choice))
        object.__setattr__(self, "route", str(route))
        object.__setattr__(self, "cost", _costs(cost, triangles) if cost else {})
        object.__setattr__(self, "tools", () if tools == () else _tools(tools))
        object.__setattr__(self, "wait_after", as_number("wait_after", wait_after))
        object.__setattr__(
            self, "attended", {} if attended is None else _by_key("attended", attended, triangles)
        )
        object.__setattr__(
            self, "max_wait", None if max_wait is None else as_number("max_wait", max_wait)
        )
        pin = None if fixed_start is None else as_moment("fixed_start", fixed_start)
        object.__setattr__(self, "earliest_start", as_moment("earliest_start", earliest_start))
        object.__setattr__(self, "fixed_start", pin)
        object.__setattr__(self, "size", as_number("size", size))
        object.__setattr__(self, "recipe", str(recipe))
        object.__setattr__(self, "odds", None if odds is None else as_number("odds", odds, 1))
        object.__setattr__(self, "_lots", _lots or {})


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
        A date that the customer has been told. `quote` keeps it.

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
    # Per operation: its step, and the positions of those that it comes after, from 0.
    _steps: tuple[str, ...] = field(init=False, compare=False, repr=False)
    _predecessors: _Predecessors = field(init=False, repr=False)
    _choices: _Choices = field(
        init=False, compare=False, repr=False
    )  # The positions of each route.
    # The same for choices that have odds. A step with odds of its own is one with one route.
    _findings: _Choices = field(init=False, compare=False, repr=False)

    def __init__(
        self,
        name: str,
        operations: Iterable[Operation | Mapping[str, TimeLike]],
        *,
        release: Moment = 0,
        due: Moment | None = None,
        weight: float = 1,
        family: str = "",
        after: _Names = (),
        promised: Moment | None = None,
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
        for key, date in (("due", due), ("promised", promised)):
            moment = date if date is None else as_moment(f"job {name}, {key}", date)
            object.__setattr__(self, key, moment)
        object.__setattr__(self, "weight", as_number(f"job {name}, weight", weight))
        object.__setattr__(self, "family", str(family))
        object.__setattr__(self, "after", _names(after))
        object.__setattr__(self, "_steps", counted_steps(tuple(step.step for step in route)))
        try:
            choices, findings = _choices(route, self._steps)
            object.__setattr__(self, "_choices", choices)
            object.__setattr__(self, "_findings", findings)
            object.__setattr__(
                self, "_predecessors", _in_turn(_predecessors(route, self._steps), findings)
            )
        except MembersError as error:
            raise MembersError(f"job {name}: {error}", error.members) from None


def as_pair(key: OptionKey) -> tuple[str, str]:
    """The machine, and the operator if the key names one."""
    return (key, "") if isinstance(key, str) else key


def as_key(machine: str, operator: str) -> OptionKey:
    return (machine, operator) if operator else machine


def machines_of(operation: Operation) -> list[str]:
    return list(dict.fromkeys(key if isinstance(key, str) else key[0] for key in operation.times))


def attended_for(operation: Operation, machine: str, operator: str) -> float:
    """Infinite where the operator stays to the end."""
    key = (machine, operator) if (machine, operator) in operation.times else machine
    return operation.attended.get(key, math.inf)


def only_on(operation: Operation, times: Mapping[OptionKey, Triangle]) -> Operation:
    """With these times, which are for some of its keys."""
    cost, attended = (
        {k: v for k, v in each.items() if k in times}
        for each in (operation.cost, operation.attended)
    )
    return replace(operation, times=times, cost=cost, attended=attended)


def not_before(operation: Operation) -> float:
    return max(operation.earliest_start, operation.fixed_start or 0.0)


def may_be_skipped(job: Job) -> set[int]:
    """In a schedule, or in a draw."""
    choices = (*job._choices.values(), *job._findings.values())
    return {p for routes in choices for route in routes.values() for p in route}


def is_optional(operation: Operation) -> bool:
    return bool(operation.route) or operation.odds is not None


def is_chain(job: Job) -> bool:
    return job._predecessors == _chain(len(job.operations))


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


@lru_cache(1024)
def counted_steps(steps: tuple[str, ...]) -> tuple[str, ...]:
    """A step that has no name gets its position, and one that repeats a count, as in Weld (2)."""
    taken: dict[str, None] = {}
    counts = Counter[str]()
    for position, given in enumerate(steps, 1):
        step = name = given or str(position)
        while step in taken:
            counts[name] += 1
            step = f"{name} ({counts[name] + 1})"
        taken[step] = None
    return tuple(taken)


def _parts(key: OptionKey) -> tuple[str, ...]:
    return key if isinstance(key, tuple) and len(key) == 2 else (key,)


def _costs(
    cost: float | Mapping[OptionKey, float], keys: Collection[OptionKey]
) -> dict[OptionKey, float]:
    """Without those that are 0, unless one sets a person's apart from the machine's."""
    costs = _by_key("cost", cost, keys)
    return {key: amount for key, amount in costs.items() if amount or costs.get(as_pair(key)[0])}


def _by_key(
    name: str, value: float | Mapping[OptionKey, float], keys: Collection[OptionKey]
) -> dict[OptionKey, float]:
    given = value if isinstance(value, Mapping) else dict.fromkeys(keys, value)
    for key in (key for key in given if key not in keys):
        raise InputError(f"{name}: expected one of the keys of times, got {key!r}")
    return {key: as_number(name, amount) for key, amount in given.items()}


def _tools(tools: str | Iterable[str]) -> tuple[str, ...]:
    names = list(tools) if isinstance(tools, Iterable) and not isinstance(tools, str) else [tools]
    for name in names:
        check_name("tool", name)
    if len(set(names)) < len(names):
        raise InputError(f"tools: expected each once, since one of each is held, got {names}")
    return tuple(sorted(names))


def _choices(operations: Sequence[Operation], steps: Sequence[str]) -> tuple[_Choices, _Choices]:
    """Those that a schedule makes, and those that have odds."""
    choices: _Choices = {}
    findings: _Choices = {}
    for position, step in enumerate(operations):
        if step.choice:
            choices.setdefault(step.choice, {}).setdefault(step.route, []).append(position)
        elif step.odds is not None:
            findings[f"step {steps[position]}"] = {"needed": [position]}
    for choice, routes in list(choices.items()):
        members = [position for positions in routes.values() for position in positions]
        if any(operations[position].odds is not None for position in members):
            findings[choice] = choices.pop(choice)
            _check_odds(
                choice,
                {route: {operations[p].odds for p in own} for route, own in routes.items()},
                members,
            )
        elif len(routes) == 1:
            raise MembersError(
                f"expected at least two routes in the choice {choice}, or odds; got only "
                f"{next(iter(routes))}",
                members,
            )
    if findings and all(step.odds == 0 for step in operations):
        raise MembersError(
            "expected an operation that may be needed, but all have odds of 0",
            range(len(operations)),
        )
    return choices, findings


def _check_odds(choice: str, odds: Mapping[str, set[float | None]], members: Sequence[int]) -> None:
    for route in (route for route, own in odds.items() if len(own) > 1 or None in own):
        raise MembersError(
            f"expected the same odds on each step of the route {route}, as the choice {choice} "
            "has odds",
            members,
        )
    each = [number or 0.0 for own in odds.values() for number in own]
    if sum(each) > 1 + ODDS_ROUNDING and each.count(1) != 1:  # Odds of 1 say what was found.
        raise MembersError(
            f"expected the odds of the choice {choice} to add up to at most 1, got {sum(each):g}",
            members,
        )


def _in_turn(predecessors: _Predecessors, findings: _Choices) -> _Predecessors:
    """Routes with odds are planned one after the other, where the job leaves that open."""
    if predecessors == _chain(len(predecessors)):
        return predecessors
    found = list(predecessors)
    for routes in findings.values():
        for earlier, later in pairwise(routes.values()):
            for last, first in product(reversed(earlier), later):
                if first not in ancestors(found, [last]) and last not in ancestors(found, [first]):
                    found[first] = tuple(sorted((*found[first], last)))
    return tuple(found)


def ancestors(predecessors: Sequence[Sequence[int]], positions: Iterable[int]) -> set[int]:
    found, front = set[int](), list(positions)
    for position in front:
        front += (new := set(predecessors[position]) - found)
        found |= new
    return found


def _names(names: _Names) -> tuple[str, ...]:
    several = isinstance(names, Iterable) and not isinstance(names, str)
    return tuple(dict.fromkeys(map(str, names if several else [names])))  # type: ignore[arg-type]


@lru_cache(1024)
def _chain(length: int) -> _Predecessors:
    return ((), *((position,) for position in range(length - 1)))


def _predecessors(route: Sequence[Operation], steps: Sequence[str]) -> _Predecessors:
    if all(operation.after is None for operation in route):
        return _chain(len(route))
    labels = Counter(operation.label for operation in route)
    known = {o.label: index for index, o in enumerate(route) if o.label and labels[o.label] == 1}
    known |= {step: index for index, step in enumerate(steps)}
    found = list(_chain(len(route)))
    for index, operation in enumerate(route):
        for name in operation.after or ():
            if name not in known:
                raise MembersError(
                    f"expected step {steps[index]} to come after one of the steps "
                    f"{', '.join(steps[:20])}, got {name!r}{suggest(name, known)}",
                    [index],
                )
        if operation.after is not None:
            found[index] = tuple(sorted({known[name] for name in operation.after}))
    topological_order(found, steps)
    return tuple(found)


def changed(job: Job, **changes: Any) -> Job:
    names = "name", "operations", "release", "due", "weight", "family", "after", "promised"
    return Job(**({name: getattr(job, name) for name in names} | changes))
