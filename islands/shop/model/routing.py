"""How a job's operations hang together: their steps, what comes after what, and routes."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise, product
from typing import TypeAlias

from islands.shop.errors import MembersError, suggest
from islands.shop.model.operation import Operation
from islands.shop.model.precedence import topological_order

Choices: TypeAlias = dict[str, dict[str, list[int]]]
Predecessors: TypeAlias = tuple[tuple[int, ...], ...]
ODDS_ROUNDING = 0.0051  # Three routes may each have 0.334, or six 0.167.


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


def choices_in(operations: Sequence[Operation], steps: Sequence[str]) -> tuple[Choices, Choices]:
    """Those that a schedule makes, and those that have odds."""
    choices: Choices = {}
    findings: Choices = {}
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


def routes_in_turn(predecessors: Predecessors, findings: Choices) -> Predecessors:
    """Routes with odds are planned one after the other, where the job leaves that open."""
    if predecessors == chain_of(len(predecessors)):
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


@lru_cache(1024)
def chain_of(length: int) -> Predecessors:
    return ((), *((position,) for position in range(length - 1)))


def predecessors_in(route: Sequence[Operation], steps: Sequence[str]) -> Predecessors:
    if all(operation.after is None for operation in route):
        return chain_of(len(route))
    labels = Counter(operation.label for operation in route)
    known = {o.label: index for index, o in enumerate(route) if o.label and labels[o.label] == 1}
    known |= {step: index for index, step in enumerate(steps)}
    found = list(chain_of(len(route)))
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
