"""Schedules' values, times and draws, by whichever kernels their shop needs."""

import sys

import numpy as np

from islands.kernels.arrays import PackedShop, School, take
from islands.kernels.floor.drawn import follow_lists
from islands.kernels.random import new_stream
from islands.kernels.timing.arrange import arrange_school
from islands.kernels.timing.arrangement import new_arrangement
from islands.kernels.timing.lanes import FIRST_DRAW, LANES, Draws, new_lanes, shared_rows, simulate
from islands.kernels.timing.replay import IMPOSSIBLE, Workspace, replay_graphs
from islands.kernels.timing.shortages import mend_shortages
from islands.kernels.vectors import Floats
from islands.shop.model.rules import ROUNDING, SAFE

# The same for all runs, so that a schedule has the same values wherever it is found.
# Schedules are found on some draws, chosen on others, and reported on others again.
REPORT_SEED, SEARCH_SEED, CHOICE_SEED = range(3)
_SEARCH_LOTS = 250_000  # What the draws of one schedule may cost in a search,
_FEWEST_DRAWS, _MOST_DRAWS = 8, 8 * LANES - FIRST_DRAW  # between so many.
_FOR_PROMISES = 2 * LANES - FIRST_DRAW  # Fewer could not tell nine in ten from eight.
SURE = 0.94  # A promise with less chance in a search's draws may prove broken in others.
_BROKEN = 4  # In breaches: what a broken promise counts, beside being unsure.
_BREACH_LENGTHS = 10  # A wait that is breached in a draw weighs as a job that is so many late.
_VISITS_A_DRAW = 15  # Of one operation.
_ONE_BY_ONE = 12  # Draws that do not go side by side take about so many times as long.


def evaluate_school(shop: PackedShop, school: School, workspace: Workspace) -> None:
    mend_shortages(shop, school)
    replay_school(shop, school, workspace, False)
    simulate_values(shop, school)


def replay_school(shop: PackedShop, school: School, workspace: Workspace, fuzzy: bool) -> None:
    """Fill in the values. The workspace keeps the last fish's times: its triangles, if asked."""
    if shop.side.exist:
        arrange_school(shop, school, workspace, new_arrangement(shop), fuzzy)
    else:
        replay_graphs(shop, school, workspace, fuzzy)


def needs_draws(shop: PackedShop) -> bool:
    """Whether a search's values do."""
    return shop.uncertainty.objective >= 0 or shop.has_promises


def without_draws(shop: PackedShop) -> PackedShop:
    """Its values are the replay's."""
    planned = shop.uncertainty._replace(objective=-1)
    return shop._replace(uncertainty=planned, promised=np.full(len(shop.due), np.inf))


def simulate_values(
    shop: PackedShop, school: School, count: int = 0, seed: int = SEARCH_SEED
) -> None:
    """Complete the values that the replay gave, by default from a search's own draws.

    The expected tardiness then counts the orders to come and the risk to max waits too. A promise
    that is not safe counts in every objective as a breach does.
    """
    can_run, cost = school.values[:, 0] < IMPOSSIBLE, shop.side.breach_cost
    if not (needs_draws(shop) and can_run.any()):
        return
    draws = draws_of(shop, take(school, can_run), count or search_draws(shop), seed)
    values = school.values[can_run]
    if (objective := shop.uncertainty.objective) >= 0:
        own = cost[objective]
        values[:, objective] = own * np.floor(values[:, objective] / own) if own else 0.0
        values[:, objective] += _weighed_lateness(shop, draws)
    chances = chances_to_keep(shop, draws.ends[:, :, FIRST_DRAW:])
    broken = ((chances < SURE) + _BROKEN * (chances < SAFE)).sum(axis=1)
    school.values[can_run] = values + broken[:, None] * cost


def without_breaches(shop: PackedShop, values: Floats) -> Floats:
    """Less the whole number of them that each value counts."""
    cost = shop.side.breach_cost
    return values - cost * np.rint(values / np.where(cost > 0, cost, np.inf))


def _weighed_lateness(shop: PackedShop, draws: Draws) -> Floats:
    """Per schedule: what a search takes for its expected tardiness."""
    others = draws.to_come + breach_weight(shop) * draws.breached
    further: Floats = others[:, FIRST_DRAW:].mean(axis=1) / shop.ticks
    return mean_tardiness(shop, draws.ends) + further


def breach_weight(shop: PackedShop) -> float:
    work = np.minimum.reduceat(shop.time, shop.first_option[:-1]).sum() if shop.side.exist else 0
    return float(_BREACH_LENGTHS * work / len(shop.due) * shop.weight.mean())


def chances_to_keep(shop: PackedShop, ends: Floats) -> Floats:
    """Of each job's promised date, from its ends in the last axis."""
    chances: Floats = (ends <= shop.promised[:, None] * (1 + ROUNDING)).mean(axis=-1)
    return chances


def draw_cost(shop: PackedShop) -> int:
    """Of one draw, in the operations of a shop whose draws go side by side."""
    whole = shop.future.shop if shop.future else shop
    return whole.operations * (_ONE_BY_ONE if shop.draws_singly else 1)


def draw_effort(shop: PackedShop) -> int:
    return _VISITS_A_DRAW * draw_cost(shop)


def simulation_effort(shop: PackedShop) -> int:
    """Of giving one schedule its values in a search. Its list takes as long as a few draws."""
    return draw_effort(shop) * (search_draws(shop) + 2 * FIRST_DRAW) * needs_draws(shop)


def affordable(shop: PackedShop, effort: int) -> int:
    """How many schedules can be simulated with that effort, and at least a few."""
    each = simulation_effort(shop)
    return max(3, effort // each) if each else sys.maxsize


def search_draws(shop: PackedShop) -> int:
    fewest = _FOR_PROMISES if shop.has_promises else _FEWEST_DRAWS
    return in_full_batches(
        shop, int(np.clip(_SEARCH_LOTS // (draw_cost(shop) + 1), fewest, _MOST_DRAWS))
    )


def in_full_batches(shop: PackedShop, count: int) -> int:
    """The draws that are made if at least so many are wanted."""
    if shop.is_certain:
        count = 1
    return count if shop.draws_singly else -(-(FIRST_DRAW + count) // LANES) * LANES - FIRST_DRAW


def mean_tardiness(shop: PackedShop, ends: Floats) -> Floats:
    """Per schedule, in the user's unit."""
    late = np.maximum(0, ends[:, :, FIRST_DRAW:] - shop.due[:, None]).mean(axis=2)
    tardiness: Floats = (late * shop.weight).sum(axis=1) / shop.ticks
    return tardiness


def draws_of(shop: PackedShop, school: School, count: int, seed: int) -> Draws:
    """At least so many, unless all would be alike. All schedules meet the same."""
    size, lanes = len(school.values), FIRST_DRAW + in_full_batches(shop, count)
    ends, lots = np.zeros((size, len(shop.due), lanes)), np.zeros((shop.chances.findings, lanes))
    breaches, stream = np.zeros((size, len(shop.side.max_wait))), new_stream(seed)
    draws = Draws(ends, breaches, lots, np.zeros((size, lanes)), np.zeros((size, lanes)))
    if shop.draws_singly:
        follow_lists(shop, school, draws, stream)
    else:
        simulate(shop, school, new_lanes(shop, shared_rows(shop)), ends, stream)
    return draws._replace(breaches=draws.breaches / (lanes - FIRST_DRAW))
