"""Coming as near to the pins as the day allows, when a shop is planned again."""

from collections.abc import Iterator

import numpy as np

from islands.kernels.arrays import PackedShop, School, join
from islands.kernels.timing.arrange import MISSED, MISSES, arranged
from islands.kernels.timing.replay import new_workspace
from islands.search.engines.by_replay import ReplayAnnealing
from islands.search.engines.engine import seedless_turn
from islands.search.engines.goal import goal_of
from islands.search.engines.starts import priced_start
from islands.search.engines.survey import Survey
from islands.shop.model.rules import ROUNDING

# The number of new starts falls from the most to the fewest, as they would exceed these operations.
_MOST_STARTS, _FEWEST_STARTS, _START_OPERATIONS = 12, 2, 4000


def nearest_to_pins(shop: PackedShop, earlier: School | None) -> School:
    """A schedule that misses the fewest pins, and those by least. It has no values yet.

    It takes no seed, so that all runs of one shop agree on which pins are lost.
    """
    workspace, found = new_workspace(shop), []
    for school in _mended_starts(shop, earlier):
        state = arranged(shop, school, 0, workspace)
        is_stuck = bool(state.end.max() >= shop.clocks.never)
        found.append(((is_stuck, state.faults[MISSES], state.faults[MISSED]), school))
        if not any(found[-1][0]):
            break
    return min(found, key=lambda pair: pair[0])[1]


def missed_starts(shop: PackedShop, school: School) -> dict[int, float]:
    """When the school's one fish starts each operation whose pin it misses, in ticks."""
    start = arranged(shop, school, 0, new_workspace(shop)).start
    is_done = shop.machine[school.choices[0]] != shop.routes.skipping
    is_missed = is_done & (start > shop.side.pin * (1 + ROUNDING)) & (start < shop.clocks.never)
    return {operation: float(start[operation]) for operation in np.flatnonzero(is_missed).tolist()}


def _mended_starts(shop: PackedShop, earlier: School | None) -> Iterator[School]:
    survey, turn, objectives = Survey(shop), seedless_turn(shop), len(shop.terms.first) - 1
    engine, goal = ReplayAnnealing(survey), goal_of(survey, np.ones(objectives))
    count = min(_MOST_STARTS, _FEWEST_STARTS + _START_OPERATIONS // shop.operations)
    for number in range(count):
        school = (
            join(earlier)
            if earlier and not number
            else priced_start(survey, goal, turn.rng, turn.stream)
        )
        # The ticks alone show the way to a pin. The count then keeps one delay from spreading.
        for per_miss in (0.0, shop.clocks.never):
            engine.repair(school, goal, turn, float(per_miss))
        yield school
