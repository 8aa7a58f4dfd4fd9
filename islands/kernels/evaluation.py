"""Schedules' values, times and draws, by whichever kernels their shop needs."""

from typing import NamedTuple

import numpy as np

from islands.kernels.core.arrays import PackedShop, School, positions, take
from islands.kernels.core.replay import IMPOSSIBLE, Workspace, new_workspace, replay_graphs
from islands.kernels.core.simulate import FIRST_DRAW, LANES, new_lanes, shared_rows, simulate
from islands.kernels.random import Stream, new_stream
from islands.kernels.side.arrange import Arrangement, arrange_school, new_arrangement
from islands.kernels.side.draws import Day, Plans, simulate_plans
from islands.kernels.vectors import Floats, as_indices

# The same for all runs, so that a schedule has the same values wherever it is found.
_REPORT_SEED, _SEARCH_SEED = 0, 1
_SEARCH_LOTS = 250_000  # Times that are drawn for one schedule in a search,
_SEARCH_BATCHES = 1, 8  # in at least and at most so many batches of lanes.
_ONE_BY_ONE = 4  # Draws that do not go side by side take about so many times as long.


class Draws(NamedTuple):
    ends: Floats  # By schedule, job and lane, in ticks. Past `clocks.never` if work can never end.
    breaches: Floats  # By schedule and operation: the chance. No columns without side rules.


def evaluate_school(shop: PackedShop, school: School, workspace: Workspace) -> None:
    replay_school(shop, school, workspace, False)
    simulate_values(shop, school)


def replay_school(shop: PackedShop, school: School, workspace: Workspace, fuzzy: bool) -> None:
    """Fill in the values. The workspace keeps the last fish's times: its triangles, if asked."""
    if shop.side.exist:
        arrange_school(shop, school, workspace, new_arrangement(shop), fuzzy)
    else:
        replay_graphs(shop, school, workspace, fuzzy)


def arranged(shop: PackedShop, school: School, row: int, workspace: Workspace) -> Arrangement:
    """Of a fish in a shop with side rules. Its values stay as they are."""
    arrange_school(
        shop, take(school, np.array([row])), workspace, arrangement := new_arrangement(shop), False
    )
    return arrangement


def simulate_values(shop: PackedShop, school: School) -> None:
    """Where an objective is simulated, replace the value that the replay gave in its place."""
    objective, can_run = shop.uncertainty.objective, school.values[:, 0] < IMPOSSIBLE
    if objective >= 0 and can_run.any():
        cost = shop.side.breach_cost[objective] if shop.side.exist else 0.0
        planned, drawn = (
            school.values[can_run, objective],
            mean_tardiness(shop, search_ends(shop, take(school, can_run))),
        )
        school.values[can_run, objective] = drawn + (
            cost * np.floor(planned / cost) if cost else 0.0
        )


def draw_cost(shop: PackedShop) -> int:
    """Of one draw, in the operations of a shop without side rules."""
    return shop.operations * (_ONE_BY_ONE if shop.side.exist else 1)


def reported_draws(shop: PackedShop, school: School, batches: int) -> Draws:
    return _draws(shop, school, batches, new_stream(_REPORT_SEED))


def search_ends(shop: PackedShop, school: School) -> Floats:
    """From fewer draws than are reported, and other ones."""
    batches = int(np.clip(_SEARCH_LOTS // (LANES * draw_cost(shop) + 1), *_SEARCH_BATCHES))
    return _draws(shop, school, batches, new_stream(_SEARCH_SEED)).ends


def mean_tardiness(shop: PackedShop, ends: Floats) -> Floats:
    """Per schedule, in the user's unit."""
    late = np.maximum(0, ends[:, :, FIRST_DRAW:] - shop.due[:, None]).mean(axis=2)
    tardiness: Floats = (late * shop.weight).sum(axis=1) / shop.ticks
    return tardiness


def _draws(shop: PackedShop, school: School, batches: int, stream: Stream) -> Draws:
    """All schedules meet the same draws."""
    size, nodes, resources = len(school.values), len(shop.fixed_end), len(shop.clock)
    ends = np.zeros((size, len(shop.due), batches * LANES))
    breaches = np.zeros((size, shop.operations * shop.side.exist))
    if shop.side.exist:
        day = Day(np.zeros(nodes), np.zeros(resources), *np.zeros((2, resources), np.uint32))
        lanes = new_lanes(shop, as_indices(np.arange(nodes)))
        simulate_plans(shop, _plans(shop, school), lanes, day, ends, breaches, stream)
    else:
        simulate(shop, school, new_lanes(shop, shared_rows(shop)), ends, stream)
    return Draws(ends, breaches / (batches * LANES - FIRST_DRAW))


def _plans(shop: PackedShop, school: School) -> Plans:
    plans = Plans(
        school.orders.copy(), school.choices, school.orders.copy(), np.zeros(school.orders.shape)
    )
    workspace = new_workspace(shop)
    for row, order in enumerate(school.orders):
        state, turn = arranged(shop, school, row, workspace), positions(order)
        plans.orders[row] = np.lexsort(
            (turn, turn[state.leader], state.end > state.start, state.start)
        )
        plans.leaders[row], plans.holds[row] = state.leader, state.hold
    return plans
