"""The columns choice and route: which operations are alternatives, and which are left of them."""

from collections import defaultdict
from collections.abc import Sequence

from islands.formats.cells.values import folded
from islands.formats.problems import Problems
from islands.formats.tables.orders.operations import Option, place_of
from islands.formats.tables.progress.status import FINISHED, PAUSED, UNDER_WAY
from islands.formats.tables.table import Table
from islands.shop.model.routing import ODDS_ROUNDING


def by_route(table: Table, options: list[Option], problems: Problems) -> list[list[Option]]:
    """Of rows with one number or name. Routes may each use it for an operation of their own."""
    if not any(option.choice or option.route for option in options):
        return [options]
    routes: dict[tuple[str, str], list[Option]] = defaultdict(list)
    for option in options:
        routes[folded(option.choice), folded(option.route)].append(option)
    if len(routes) > 1 and (blank := routes.pop(("", ""), None)):
        if len(routes) == 1:  # As when it is written only beside the first machine.
            ((named, *_),) = routes.values()
            return [[o._replace(choice=named.choice, route=named.route) for o in options]]
        problems.add(place_of(table, blank[0]), "expected its route, since several have this step")
    return list(routes.values())


def open_routes(
    table: Table, steps: Sequence[Sequence[Option]], is_open: list[bool], problems: Problems
) -> list[tuple[str, str, float | None]]:
    """Each operation's choice, route and odds. It has none of them once the matter is settled.

    A route that has begun is chosen, and closes the operations of the others.
    """
    choices: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, (first, *_) in enumerate(steps):
        if bool(first.choice) != bool(first.route):
            has, lacks = ("choice", "route") if first.choice else ("route", "choice")
            problems.add(
                place_of(table, first),
                f"expected a {lacks}, since it has the {has} {getattr(first, has)!r}",
            )
        elif first.choice:
            choices[folded(first.choice)][folded(first.route)].append(index)
    names = [
        ("", "", None if rows[0].choice or _has_begun(rows) else _odds(table, rows, problems))
        for rows in steps
    ]
    for routes in (list(each.values()) for each in choices.values()):
        lead = steps[routes[0][0]][0]
        place = f"{table.places(steps[i][0].row for r in routes for i in r)}, job {lead.job}"
        odds = [_odds(table, [o for i in route for o in steps[i]], problems) for route in routes]
        has_odds = any(each is not None for each in odds)
        if has_odds and (
            None in odds or (sum(filter(None, odds)) > 1 + ODDS_ROUNDING and odds.count(1) != 1)
        ):
            given = ", ".join("none" if each is None else f"{each:g}" for each in odds)
            problems.add(
                place,
                f"expected odds for each route of {lead.choice!r} that add up to at most 1, got "
                f"{given}",
            )
            continue
        if len(routes) == 1 and not has_odds and any(is_open[i] for i in routes[0]):
            problems.add(
                place,
                f"expected at least two routes in the choice {lead.choice!r}, got only "
                f"{lead.route!r}; add another, give it odds, or clear both cells if it is decided",
            )
        begun = [route for route in routes if any(_has_begun(steps[i]) for i in route)]
        if len(begun) > 1:
            problems.warn(
                place,
                f"several routes of {lead.choice!r} have begun, and all of those are planned; "
                "cancel the rows that are given up",
            )
        for index in (i for route in routes if begun and route not in begun for i in route):
            is_open[index] = False
        left = [route for route in routes if any(is_open[i] for i in route)]
        for route in left if (len(left) > 1 or has_odds) and not begun else ():
            for index in route:
                names[index] = lead.choice, steps[route[0]][0].route, odds[routes.index(route)]
    return names


def _has_begun(rows: Sequence[Option]) -> bool:
    return any(option.status in (FINISHED, PAUSED, UNDER_WAY) for option in rows)


def _odds(table: Table, rows: Sequence[Option], problems: Problems) -> float | None:
    """Of a route or a step. Any of its rows may give them."""
    given = {option.odds: option for option in rows if option.odds is not None}
    if len(given) > 1:
        place = f"{table.places(option.row for option in given.values())}, job {rows[0].job}"
        problems.add(place, "odds: expected the same on all the rows of a route or a step")
    return next(iter(given), None)
