"""Schedules' values, times and draws, by whichever kernels their shop needs."""

import sys

import numpy as np

from islands.kernels.arrays import PackedShop, School, take
from islands.kernels.floor.follow import follow_lists
from islands.kernels.random import new_stream
from islands.kernels.timing.arrange import arrange_school
from islands.kernels.timing.arrangement import new_arrangement
from islands.kernels.timing.lanes import FIRST_DRAW, LANES, Draws, new_lanes, shared_rows, simulate
from islands.kernels.timing.replay import IMPOSSIBLE, Workspace, replay_graphs
from islands.kernels.vectors import Floats

# The same for all runs, so that a schedule has the same values wherever it is found.
# Schedules are found on some draws, chosen on others, and reported on others again.
REPORT_SEED, _SEARCH_SEED, CHOICE_SEED = range(3)
_SEARCH_LOTS = 250_000  # Times that are drawn for one schedule in a search,
_SEARCH_BATCHES = 8  # in at most so many batches of lanes.
_VISITS_A_DRAW = 15  # Of one operation.
_ONE_BY_ONE = 4  # Draws that do not go side by side take about so many times as long.


def evaluate_school(shop: PackedShop, school: School, workspace: Workspace) -> None:
    replay_school(shop, school, workspace, False)
    simulate_values(shop, school)


def replay_school(shop: PackedShop, school: School, workspace: Workspace, fuzzy: bool) -> None:
    """Fill in the values. The workspace keeps the last fish's times: its triangles, if asked."""
    if shop.side.exist:
        arrange_school(shop, school, workspace, new_arrangement(shop), fuzzy)
    else:
        replay_graphs(shop, school, workspace, fuzzy)


def simulate_values(shop: PackedShop, school: School) -> None:
    """Where an objective is simulated, replace the value that the replay gave in its place."""
    objective, can_run = shop.uncertainty.objective, school.values[:, 0] < IMPOSSIBLE
    if objective >= 0 and can_run.any():
        drawn = mean_tardiness(shop, search_ends(shop, take(school, can_run)))
        school.values[can_run, objective] = as_simulated(shop, school.values[can_run], drawn)


def as_simulated(shop: PackedShop, values: Floats, tardiness: Floats) -> Floats:
    """That tardiness, with what the values show that breached waits add."""
    objective = shop.uncertainty.objective
    cost = shop.side.breach_cost[objective] if shop.side.exist else 0.0
    simulated: Floats = tardiness + (cost * np.floor(values[:, objective] / cost) if cost else 0.0)
    return simulated


def draw_cost(shop: PackedShop) -> int:
    """Of one draw, in the operations of a shop without side rules."""
    return shop.operations * (_ONE_BY_ONE if shop.draws_singly else 1)


def simulation_effort(shop: PackedShop) -> int:
    """Of giving one schedule its simulated value in a search."""
    each = _VISITS_A_DRAW * LANES * draw_cost(shop) * (shop.uncertainty.objective >= 0)
    return each * _search_batches(shop)


def affordable(shop: PackedShop, effort: int) -> int:
    """How many schedules can be simulated with that effort, and at least a few."""
    each = simulation_effort(shop)
    return max(3, effort // each) if each else sys.maxsize


def _search_batches(shop: PackedShop) -> int:
    return int(np.clip(_SEARCH_LOTS // (LANES * draw_cost(shop) + 1), 1, _SEARCH_BATCHES))


def search_ends(shop: PackedShop, school: School, batches: int = 0) -> Floats:
    """From fewer draws than are reported, and other ones."""
    return draws_of(shop, school, batches or _search_batches(shop), _SEARCH_SEED).ends


def mean_tardiness(shop: PackedShop, ends: Floats) -> Floats:
    """Per schedule, in the user's unit."""
    late = np.maximum(0, ends[:, :, FIRST_DRAW:] - shop.due[:, None]).mean(axis=2)
    tardiness: Floats = (late * shop.weight).sum(axis=1) / shop.ticks
    return tardiness


def draws_of(shop: PackedShop, school: School, batches: int, seed: int) -> Draws:
    """All schedules meet the same draws."""
    size, count, stream = len(school.values), batches * LANES, new_stream(seed)
    ends, lots = np.zeros((size, len(shop.due), count)), np.zeros((shop.chances.findings, count))
    draws = Draws(ends, np.zeros((size, len(shop.side.max_wait))), lots)
    if shop.draws_singly:
        follow_lists(shop, school, draws, stream)
    else:
        simulate(shop, school, new_lanes(shop, shared_rows(shop)), ends, stream)
    return draws._replace(breaches=draws.breaches / (count - FIRST_DRAW))
