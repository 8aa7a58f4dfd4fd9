"""An operation: a step of a job, and the ways in which it can be done."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from islands.shop.errors import InputError, as_number, check_name, check_whole
from islands.shop.model.lot import MOST_PIECES, Lot
from islands.shop.time.dates import Moment, as_moment
from islands.shop.time.fuzzy import TimeLike, Triangle, as_triangle

Names: TypeAlias = str | int | Iterable[str | int]
OptionKey: TypeAlias = str | tuple[str, str]  # A machine, or a machine and an operator.
Amounts: TypeAlias = str | Iterable[str] | Mapping[str, float]

MOST_AT_ONCE = 1000  # Of people in a crew, and of one tool.
MOST_CERTIFICATES = 12  # For one operation.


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
        The names of tools, or for each name how many. They are held from its start to its end.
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
    crew
        So many people work on it together. It pauses while any of them is away.
    certificates
        For each of these, someone in the crew holds it.
    unbroken
        It never pauses in the plan, and so starts only where it fits.
    needs, yields
        Items of stock, or for each item how much. It takes the first as it starts, and puts the
        second into stock as it ends.
    pieces, setup
        What its times are made of: one setup, and the same work on each of so many pieces.
    transfer
        Its pieces go on so many at a time, so that what comes after may start before it ends.
    piece_odds
        Above 0, and up to 1: how often each piece needs it. Its times, needs and yields are those
        for all the pieces.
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
    crew: int
    certificates: tuple[str, ...]
    unbroken: bool
    needs: Mapping[str, float]
    yields: Mapping[str, float]
    transfer: float | None
    piece_odds: float | None
    # For each key of `times`, where the time is for several pieces.
    _lots: Mapping[OptionKey, Lot] = field(compare=False, repr=False)

    def __init__(
        self,
        times: Mapping[str, TimeLike] | Mapping[OptionKey, TimeLike],
        label: str = "",
        *,
        step: str | int = "",
        after: Names | None = None,
        choice: str = "",
        route: str = "",
        cost: float | Mapping[OptionKey, float] = 0,
        tools: Amounts = (),
        wait_after: float = 0.0,
        attended: float | Mapping[OptionKey, float] | None = None,
        earliest_start: Moment = 0.0,
        fixed_start: Moment | None = None,
        max_wait: float | None = None,
        size: float = 1.0,
        recipe: str = "",
        odds: float | None = None,
        crew: int = 1,
        certificates: Names = (),
        unbroken: bool = False,
        needs: Amounts = (),
        yields: Amounts = (),
        pieces: float | None = None,
        setup: TimeLike = 0,
        transfer: float | None = None,
        piece_odds: float | None = None,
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
        object.__setattr__(self, "after", None if after is None else as_names(after))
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
        object.__setattr__(self, "unbroken", bool(unbroken))
        object.__setattr__(self, "needs", _amounts("needs", "stock item", needs) if needs else {})
        object.__setattr__(
            self, "yields", _amounts("yields", "stock item", yields) if yields else {}
        )
        self._set_crew(crew, certificates)
        is_given = pieces is not None or setup
        lots = _lots_of(triangles, pieces, as_triangle(setup)) if is_given else _lots or {}
        self._set_lots(lots, transfer, piece_odds)

    def _set_crew(self, crew: int, certificates: Names) -> None:
        names = tuple(sorted(as_names(certificates))) if certificates else ()
        object.__setattr__(self, "certificates", names)
        if len(names) > MOST_CERTIFICATES:
            raise InputError(
                f"certificates: expected at most {MOST_CERTIFICATES}, got {len(names)}"
            )
        if crew != 1:
            check_whole("crew", crew, 1, MOST_AT_ONCE)
            terms: dict[str, object] = {}
            for key, time in self.times.items():
                machine = as_pair(key)[0]
                own = time, self.attended.get(key), self.cost.get(key, self.cost.get(machine, 0))
                if terms.setdefault(machine, own) != own:
                    raise InputError(
                        f"crew: expected one time and cost on {machine}, as those are for the "
                        "whole crew, but they differ by operator"
                    )
        object.__setattr__(self, "crew", int(crew))

    def _set_lots(
        self, lots: Mapping[OptionKey, Lot], transfer: float | None, piece_odds: float | None
    ) -> None:
        object.__setattr__(self, "_lots", lots)
        for name, value, most in (("transfer", transfer, 1e18), ("piece_odds", piece_odds, 1)):
            object.__setattr__(self, name, value if value is None else as_number(name, value, most))
            if value == 0:
                raise InputError(f"{name}: expected a number above 0, or none")
        if piece_odds and any(lot.pieces > MOST_PIECES for lot in lots.values()):
            raise InputError(f"piece_odds: expected a lot of at most {MOST_PIECES:,} pieces")


def key_for(operation: Operation, machine: str, operator: str) -> OptionKey:
    """A time that names the person goes before the machine's."""
    return (machine, operator) if (machine, operator) in operation.times else machine


def as_pair(key: OptionKey) -> tuple[str, str]:
    """The machine, and the operator if the key names one."""
    return (key, "") if isinstance(key, str) else key


def as_key(machine: str, operator: str) -> OptionKey:
    return (machine, operator) if operator else machine


def machines_of(operation: Operation) -> list[str]:
    return list(dict.fromkeys(key if isinstance(key, str) else key[0] for key in operation.times))


def attended_for(operation: Operation, machine: str, operator: str) -> float:
    """Infinite where the operator stays to the end."""
    return operation.attended.get(key_for(operation, machine, operator), math.inf)


def only_on(operation: Operation, times: Mapping[OptionKey, Triangle]) -> Operation:
    """With these times, which are for some of its keys."""
    cost, attended = (
        {k: v for k, v in each.items() if k in times}
        for each in (operation.cost, operation.attended)
    )
    return replace(operation, times=times, cost=cost, attended=attended)


def not_before(operation: Operation) -> float:
    return max(operation.earliest_start, operation.fixed_start or 0.0)


def is_optional(operation: Operation) -> bool:
    return bool(operation.route or operation.piece_odds) or operation.odds is not None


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


def _amounts(field: str, kind: str, given: Amounts) -> dict[str, float]:
    """A name counts once for each time that it is listed."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    for name in (names := list(given) if is_several else [given]):
        check_name(kind, name)
    counts = given if isinstance(given, Mapping) else Counter(map(str, names))
    amounts = {name: as_number(f"{field}, {name}", counts[name]) for name in sorted(counts)}
    return {name: amount for name, amount in amounts.items() if amount}


def _tools(tools: Amounts) -> tuple[str, ...]:
    """Each name as often as it is held."""
    amounts = _amounts("tools", "tool", tools)
    for name, amount in amounts.items():
        check_whole(f"tools, {name}", amount if amount % 1 else int(amount), 1, MOST_AT_ONCE)
    return tuple(name for name, amount in amounts.items() for _ in range(int(amount)))


def _lots_of(
    times: Mapping[OptionKey, Triangle], pieces: float | None, setup: Triangle
) -> dict[OptionKey, Lot]:
    if any(
        whole < part for time in times.values() for whole, part in zip(time, setup, strict=True)
    ):
        raise InputError("setup: expected no more than each of the times, which include it")
    if pieces is not None:
        check_whole("pieces", pieces, 1)
    return dict.fromkeys(times, Lot(float(pieces or 1), setup))


def as_names(names: Names) -> tuple[str, ...]:
    several = isinstance(names, Iterable) and not isinstance(names, str)
    return tuple(dict.fromkeys(map(str, names if several else [names])))  # type: ignore[arg-type]
