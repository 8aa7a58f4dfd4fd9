"""Which schedules a run returns.

A search comes to favour its own draws. So the archive keeps the schedules that once had the least
expected tardiness, or a list search's latest. They compete with its front on fresh draws.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.kernels.arrays import CHANGES, PackedShop, School, join, take
from islands.kernels.evaluation import CHOICE_SEED, replay_school, simulate_values, without_breaches
from islands.kernels.pareto import non_dominated
from islands.kernels.timing.replay import IMPOSSIBLE, new_workspace
from islands.kernels.volume import most_voluminous
from islands.result.choice import normalised
from islands.search.engines.goal import objective_with
from islands.search.objectives.risk import draws_for

# The archive's schools beside its front. *Anchors* are schedules of a warm start, in their order.
WORKING, FORMER, ANCHORS = "working", "former", "anchors"
_MOST_FORMER, _MOST_LISTS = 7, 2
_CHOICE_SHARE = 4  # A finalist meets this many times fewer draws than a schedule that is reported.


def school_in(state: dict[str, NDArray[Any]], name: str) -> School:
    """Empty, if the run was stored without it."""
    return School(*(state.get(f"{name}_{field}", state[field][:0]) for field in School._fields))


def as_state(name: str, school: School) -> dict[str, NDArray[Any]]:
    return {f"{name}_{field}": array for field, array in school._asdict().items()}


def with_former(
    shop: PackedShop, former: School, before: School, after: School, latest: Sequence[School]
) -> School:
    """Given the front before and after a generation, and what a rule for lists has made in it."""
    if latest:
        return take(join(former, *latest), slice(-_MOST_LISTS, None))
    if (objective := shop.uncertainty.objective) < 0 or not len(before.values):
        return former
    best = take(before, np.array([before.values[:, objective].argmin()]))
    is_beaten = after.values[:, objective].min() < best.values[0, objective]
    return take(join(former, best), slice(-_MOST_FORMER, None)) if is_beaten else former


def finalists(
    shop: PackedShop, archive: dict[str, NDArray[Any]], most: int, is_as_it_was: bool
) -> School:
    """Anchors need not win on the fresh draws, so that a warm start never ends behind its start."""
    front = School(*(archive[field] for field in School._fields))
    if front.values.max() >= IMPOSSIBLE:
        return front
    former = school_in(archive, FORMER)
    if len((former := take(former, former.values[:, 0] < IMPOSSIBLE)).values):
        front = _on_fresh_draws(shop, front, former)
    anchors = _as_sound(shop, school_in(archive, ANCHORS), front)
    changes = objective_with(shop, CHANGES)
    if is_as_it_was and changes >= 0 and len(anchors.values) and not anchors.values[0, changes]:
        # What differs from the baseline by too little to count is not worth handing out.
        front = take(front, front.values[:, changes] > 0)
    elif shop.uncertainty.objective < 0:
        return front
    if len(front.values) > (room := max(most - len(anchors.values), front.values.shape[1])):
        front = take(front, most_voluminous(normalised(front.values), room))
    return take(join(anchors, front), slice(-most, None))


def _on_fresh_draws(shop: PackedShop, front: School, former: School) -> School:
    """Where draws go one by one, only the front's least late take part."""
    order = np.argsort(front.values[:, max(0, shop.uncertainty.objective)], kind="stable")
    count = _MOST_LISTS if shop.draws_singly else len(order)
    rivals = join(take(front, order[:count]), former)
    rivals = take(rivals, np.unique(rivals.values, axis=0, return_index=True)[1])
    own = without_breaches(shop, rivals.values) * (np.diff(shop.terms.first) == 0)  # Users' own.
    replay_school(shop, rivals, new_workspace(shop), False)
    simulate_values(shop, rivals, draws_for(shop) // _CHOICE_SHARE, CHOICE_SEED)
    rivals.values[:] += own
    front = join(rivals, take(front, order[count:]))
    return take(front, non_dominated(front.values))


def _as_sound(shop: PackedShop, school: School, front: School) -> School:
    """Those that can be run, and breach no more waits and promises than the front does."""
    cost = shop.side.breach_cost[0]
    limit = cost * (1 + np.floor(front.values[:, 0].min() / cost)) if cost else IMPOSSIBLE
    return take(school, school.values[:, 0] < limit)
