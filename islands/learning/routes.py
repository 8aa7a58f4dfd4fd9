"""Which steps a part has, in which order, and how often each is needed."""

from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from islands.learning.groups import leaning
from islands.learning.log import Floats, Ints, Visits

_LEANINGS = 2.0 ** np.arange(-8, 6)  # Orders that the other parts may count as.
_LEAST_BORROWED, _CERTAIN = 0.05, 0.975  # Odds.
_SURE = 5  # Orders that must show two steps to go together, or would have shown both.


class Step(NamedTuple):
    step: int
    odds: float
    orders: int  # That had it,
    of: int  # among those that could have shown it.
    choice: int = -1  # The first steps of its choice and of its route, if it has company.
    route: int = -1


def routings_of(visits: Visits, steps: int) -> dict[int, list[Step]]:
    """By part."""
    starts, before = dict(_starts_by_part(visits)), Counter[tuple[int, int]]()
    counts = {part: _count_before(matrix) for part, (_, matrix, _) in starts.items()}
    for part, (own, _, _) in starts.items():
        before.update(
            dict(zip(product(own.tolist(), repeat=2), counts[part].ravel().tolist(), strict=True))
        )
    shares = _positions(visits, steps)
    cut_off = _cut_off(visits, shares)
    had, could = np.zeros((2, len(starts), steps), np.int64)
    for row, (own, matrix, orders) in enumerate(starts.values()):
        lowest, highest = cut_off[:, orders[np.isfinite(cut_off[:, orders]).any(axis=0)], None]
        had[row, own] = (~np.isnan(matrix)).sum(axis=0)
        could[row] = len(orders) - ((shares < lowest) | (shares > highest)).sum(axis=0)
    odds, routings = _odds(had, could), {}
    for row, (part, (own, matrix, _)) in enumerate(starts.items()):
        kept = np.flatnonzero((had[row] > 0) | (odds[row] >= _LEAST_BORROWED))
        usual = np.array([[before[a, b] for b in kept.tolist()] for a in kept.tolist()])
        lead, places = (usual - usual.T) / (usual + usual.T + 1), np.searchsorted(kept, own)
        lead[np.ix_(places, places)] += counts[part] - counts[part].T
        seen = dict(zip(own.tolist(), ~np.isnan(matrix.T), strict=True))
        company: list[object] = [seen[s].tobytes() if s in seen else s for s in kept.tolist()]
        routing = [
            Step(
                s,
                1.0 if odds[row, s] >= _CERTAIN else max(0.001, float(odds[row, s])),
                int(had[row, s]),
                int(could[row, s]),
            )
            for s in kept[_together(_in_order(lead, shares[kept]), lead, company)].tolist()
        ]
        routings[part] = _with_choices(routing, seen)
    return routings


def _starts_by_part(visits: Visits) -> Iterator[tuple[int, tuple[Ints, Floats, Ints]]]:
    """Its steps, when each of its orders began each of them, and those orders."""
    by_part = np.argsort(visits.part, kind="stable")
    for rows in np.split(by_part, np.flatnonzero(np.diff(visits.part[by_part])) + 1):
        orders, order = np.unique(visits.order[rows], return_inverse=True)
        steps, step = np.unique(visits.step[rows], return_inverse=True)
        starts = np.full((len(orders), len(steps)), np.nan)
        starts[order, step] = visits.first[rows]
        yield int(visits.part[rows[0]]), (steps, starts, orders)


def _count_before(starts: Floats) -> Ints:
    return np.array([(column[:, None] < starts).sum(axis=0) for column in starts.T])


def _positions(visits: Visits, steps: int) -> Floats:
    """How far through its order each step usually comes, from 0 to 1."""
    in_turn, sizes = np.lexsort((visits.first, visits.order)), np.bincount(visits.order)
    order = visits.order[in_turn]
    shares = (np.arange(len(order)) - (np.cumsum(sizes) - sizes)[order] + 0.5) / sizes[order]
    step = visits.step[in_turn]
    return leaning(np.bincount(step, shares, steps), np.bincount(step, None, steps), 0.5, 1e-9)


def _cut_off(visits: Visits, shares: Floats) -> Floats:
    """Per order: between which positions the log shows it.

    One that was at work near either end of the log may have had more steps beyond that end.
    """
    in_turn, count = np.lexsort((visits.first, visits.order)), int(visits.order.max()) + 1
    gaps = (visits.first[in_turn][1:] - visits.last[in_turn][:-1])[
        np.diff(visits.order[in_turn]) == 0
    ]
    reach = max(0, np.quantile(gaps, 0.9)) if len(gaps) else 0
    bounds = []
    for sign, times in ((1, visits.first), (-1, visits.last)):
        edge, position = np.full((2, count), np.inf)
        np.minimum.at(edge, visits.order, sign * times)
        np.minimum.at(position, visits.order, sign * shares[visits.step])
        bounds.append(sign * np.where(edge <= edge.min() + reach, position, -np.inf))
    return np.array(bounds)


def _odds(had: Ints, could: Ints) -> Floats:
    """Each part leans on the others by the weight that best foretells an order that is left out."""
    usual = leaning(had.sum(axis=0), could.sum(axis=0), 0.5, 1e-3)

    def loss(weight: float) -> float:
        others = np.maximum(0, could - 1)
        again = leaning(np.maximum(0, had - 1), others, usual, weight)
        never = leaning(np.maximum(0, could - had - 1), others, 1 - usual, weight)
        return float(-(had * np.log(again) + (could - had) * np.log(never)).sum())

    return leaning(had.astype(float), could, usual, min(_LEANINGS, key=loss))


def _in_order(lead: Floats, shares: Floats) -> list[int]:
    """`lead` is how much more often one came before another. Steps move to agree with it."""
    order: list[int] = np.argsort(shares, kind="stable").tolist()
    has_moved = True
    while has_moved:
        has_moved = False
        for step in list(order):
            old = order.index(step)
            order.remove(step)
            gains = np.append(0, np.cumsum(lead[order, step]))
            new = int(gains.argmax()) if gains.max() > gains[old] + 1e-9 else old
            order.insert(new, step)
            has_moved |= new != old
    return order


def _together(order: list[int], lead: Floats, company: list[object]) -> list[int]:
    """Steps of the same orders become neighbours, where nothing was seen to come between them."""
    for at in range(1, len(order)):
        step, back = order[at], at
        while (
            back and company[order[back - 1]] != company[step] and lead[order[back - 1], step] <= 0
        ):
            back -= 1
        if back and company[order[back - 1]] == company[step]:
            order.insert(back, order.pop(at))
    return order


def _with_choices(routing: list[Step], had: dict[int, np.ndarray]) -> list[Step]:
    """Neighbours that always go together are a route, and routes that never do are a choice."""
    choices: list[list[list[Step]]] = []
    for step in routing:
        routes, own = choices[-1] if choices else [], had.get(step.step)
        alternatives = [
            had[route[0].step] for route in routes if route[0].orders and route[0].odds < 1
        ]
        if own is None or step.odds == 1 or not alternatives:
            choices.append([[step]])
        elif min(own.sum(), (~own).sum()) >= _SURE and np.array_equal(own, alternatives[-1]):
            routes[-1].append(step)
        elif (
            not (own & (taken := np.any(alternatives, axis=0))).any()
            and own.sum() * taken.mean() >= _SURE
        ):
            routes.append([step])
        else:
            choices.append([[step]])
    return [
        step._replace(
            odds=route[0].odds / max(1, sum(r[0].odds for r in routes)),
            choice=routes[0][0].step,
            route=route[0].step,
        )
        if len(routes) + len(route) > 2
        else step
        for routes in choices
        for route in routes
        for step in route
    ]
