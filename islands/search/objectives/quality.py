"""The quality of a front, on a scale that comes from the shop alone."""

from typing import NamedTuple

import moocore
import numpy as np

from islands.kernels.arrays import (
    CHANGES,
    EXPENSES,
    FLOW_TIME,
    LATE_JOBS,
    LOAD_SPREAD,
    LOADS,
    MAKESPAN,
    PEAK_LOAD,
    TARDINESS,
    PackedShop,
    owners,
)
from islands.kernels.construct.ordering import longest_tails
from islands.kernels.vectors import Flags, Floats

# Beyond this many objectives the exact hypervolume would take longer than a generation.
_MOST_EXACT = 4
_SAMPLES = 2048


class Bounds(NamedTuple):
    """Per objective: a value that no schedule beats, and one that any fair schedule does."""

    best: Floats
    poor: Floats


def least_per_operation(shop: PackedShop, per_option: Floats) -> Floats:
    return np.minimum.reduceat(per_option, shop.first_option[:-1].astype(int))


def least_loads(shop: PackedShop) -> Floats:
    """Per option: its time, or in a full load its share of that."""
    if not shop.side.exist:
        return shop.time
    room, size = shop.side.room[shop.resource], shop.side.size[owners(shop.first_option)]
    shares: Floats = np.where(room > 0, size / np.where(room > 0, room, 1), 1)
    return shop.time * shares


def attended_loads(shop: PackedShop) -> Floats:
    """Per option, in a shop with side rules: the same for each of its people."""
    return least_loads(shop) * np.minimum(1, shop.side.attended / np.maximum(shop.time, 1e-300))


def units_taken(shop: PackedShop) -> Floats:
    """Per use: how many of its tool, or of its crew."""
    amounts = shop.side.demands.crews.amounts
    if not len(amounts):
        return np.ones(len(shop.uses.to))
    units, is_staffed = amounts.astype(float), shop.side.attended > 0
    units[shop.uses.first[:-1][is_staffed]] = shop.crew_sizes[is_staffed]
    return units


def time_to_first_pieces(shop: PackedShop) -> Floats:
    """Per option: from its start until what comes after it may start."""
    behind = shop.side.demands.transfers.behind
    return shop.time - behind if len(behind) else shop.time


def least_on_best_routes(shop: PackedShop, per_option: Floats) -> Floats:
    """Per operation: its least, if each choice takes the route on which those add up to least."""
    routes = shop.routes
    least = least_per_operation(shop, np.where(shop.machine == routes.skipping, np.inf, per_option))
    if routes.skipping >= 0:
        route = owners(routes.members.first)
        sums = np.bincount(route, least[routes.members.to])
        best = np.lexsort((sums, owners(routes.first)))[routes.first[:-1]]
        least[routes.members.to[~np.isin(route, best)]] = 0
    return least


def shop_bounds(shop: PackedShop) -> Bounds:
    """Each objective's follow from those of the measures that it adds up."""
    slow, begun = shop.time + shop.setups.triangle.max(), shop.begun_load
    measures = _measure_bounds(shop, slow)
    factors = np.zeros((len(shop.terms.first) - 1, LOADS + 2 * shop.machines))
    factors[owners(shop.terms.first), shop.terms.to] = shop.factors
    bounds, people = [], shop.crew_sizes if shop.crewmates else 1
    for row in factors:
        rates, idle_rates = row[LOADS:].reshape(2, -1)
        expenses = row[EXPENSES] * shop.expense if len(shop.expense) else 0
        least = least_on_best_routes(
            shop, least_loads(shop) * rates[shop.machine] + expenses * _is_alone(shop)
        ).sum()
        most = -least_on_best_routes(shop, -slow * rates[shop.machine] - expenses * people).sum()
        spent, idling = (begun * rates).sum(), idle_rates.sum() * measures[MAKESPAN, 1]
        loads = spent + least, 1.1 * (spent + most) + idling
        bounds.append((row[:LOADS, None] * measures).sum(axis=0) + loads)
    best, poor = np.transpose(bounds) / shop.ticks
    return Bounds(best, np.where(poor > best, poor, best + 1))


def _is_alone(shop: PackedShop) -> Flags | bool:
    """Per option: it shares no load, and so no wage."""
    return shop.side.room[shop.resource] == 0 if shop.side.exist else True


def _measure_bounds(shop: PackedShop, slow: Floats) -> Floats:
    """The best and a poor value of each measure, in ticks. `slow` has the longest setup added."""
    counts, queued = np.diff(shop.first_option).astype(int), shop.machine < shop.queues
    begun, clocks = shop.begun_load[: shop.queues], shop.clocks
    even_load = (least_on_best_routes(shop, least_loads(shop) * queued).sum() + begun.sum()) / max(
        1, shop.queues
    )
    # The load of the busiest machine, when each operation is shared evenly among its options.
    shared = slow / np.repeat(counts, counts)
    shares = np.bincount(shop.machine, shared, shop.machines)
    blind_load = (shares[: shop.queues] + begun).max(initial=0)

    def longest_path(work: Floats) -> float:
        return float((work + longest_tails(shop, work)).max(initial=0))

    least_makespan = max(
        even_load, longest_path(least_per_operation(shop, time_to_first_pieces(shop)))
    )
    per_unit = shared[owners(shop.uses.first)] * units_taken(shop) / shop.units[shop.uses.to]
    used = np.bincount(shop.uses.to, per_unit)
    slowest = -least_per_operation(shop, -slow)
    if len(lags := shop.successors.lag):
        slowest += np.maximum.reduceat(lags, shop.successors.first[: shop.operations].astype(int))
    poor_makespan = 2 * (max(blind_load, used.max(initial=0)) + longest_path(slowest))
    if (repeats := clocks.per_period > 0).any():
        poor_makespan *= (clocks.period[repeats] / clocks.per_period[repeats]).max()
    items = shop.side.demands.items
    last_delivery = np.append(items.time, items.buyable[items.buyable < np.inf]).max(initial=0)
    poor_makespan += max(shop.fixed_triangle.max(), clocks.up.max(initial=0), last_delivery)

    links, first_job = shop.predecessors, shop.operations + len(shop.clock)
    starts = links.first[first_job:][: len(shop.due) + 1]
    ends = np.maximum.reduceat(shop.fixed_end[links.to[: starts[-1]]], starts[:-1].astype(int))
    is_open = np.bincount(shop.job, minlength=len(shop.due)) > 0
    bounds = np.zeros((LOADS, 2))
    bounds[MAKESPAN] = least_makespan, poor_makespan
    bounds[LOAD_SPREAD] = 0, blind_load
    bounds[PEAK_LOAD] = even_load, 2 * max(blind_load, slow.max(initial=0))
    for side, times in enumerate((ends, np.where(is_open, poor_makespan, ends))):
        bounds[TARDINESS, side] = (shop.weight * np.maximum(0, times - shop.due)).sum()
        if len(shop.release):
            bounds[FLOW_TIME, side] = (
                1.1**side * (shop.weight * np.maximum(0, times - shop.release)).sum()
            )
            bounds[LATE_JOBS, side] = ((times > shop.due).sum() + side) * shop.ticks
    bounds[CHANGES] = 0, 1.1 * shop.operations * shop.ticks
    bounds[EXPENSES] = shop.begun_expense
    return bounds


def hypervolume(values: Floats, bounds: Bounds) -> float:
    """The share of the box between the bounds that the front dominates."""
    scaled = (values - bounds.best) / (bounds.poor - bounds.best)
    inside = scaled[(scaled < 1).all(axis=1)]
    if len(inside) == 0:
        return 0.0
    if values.shape[1] == 1:
        return float(1 - inside.min())
    reference = np.ones(values.shape[1])
    if values.shape[1] <= _MOST_EXACT:
        return float(moocore.hypervolume(inside, ref=reference))
    return float(moocore.hv_approx(inside, ref=reference, nsamples=_SAMPLES, method="Rphi-FWE+"))
