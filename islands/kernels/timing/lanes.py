"""How schedules fare when times are drawn from their triangles and resources keep their order."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, School, setup_index
from islands.kernels.clocks import WORKING_TIME
from islands.kernels.jit import frugal_kernel, inner, shared, slim
from islands.kernels.random import Stream, branch, next_root, uniform
from islands.kernels.timing.place import after_lag, finish, first_free, is_instant, lag_of, span
from islands.kernels.timing.times import Three
from islands.kernels.vectors import Floats, Indices, as_indices, signed

LANES = 64  # Draws that go through a schedule side by side, so that the loops are vectorised.
ALL_OPTIMISTIC, ALL_PESSIMISTIC, FIRST_DRAW = range(3)


class Draws(NamedTuple):
    ends: Floats  # By schedule, job and lane, in ticks. Past `clocks.never` if work can never end.
    breaches: Floats  # By schedule and operation: the chance. No columns without side rules.
    lots: Floats  # By finding and lane.
    # By schedule and lane.
    to_come: Floats  # The weighted lateness of the orders that came, in ticks.
    breached: Floats  # How many max waits were.


@slim
class Lanes(NamedTuple):
    """The arrays of floats have a row of lanes for each thing."""

    # The roots of a quantile and of what it lacks to 1: for each operation, then for each
    # resource's running work, then for each operation's setup.
    below: Floats
    above: Floats
    wear: Floats  # Per job: a standard normal number.
    row: Indices  # Per node: where its end is. A chain of operations shares one.
    end: Floats
    free: Floats  # Per resource.
    last: Indices  # Per resource.
    ready: Floats
    pool: Floats  # Per resource, for one lane at a time.


NO_LANES = Lanes._make(
    np.zeros(0, np.uint32 if name in ("row", "last") else float) for name in Lanes._fields
)


def new_lanes(shop: PackedShop, rows: Indices) -> Lanes:
    resources = len(shop.clock)
    lots = shop.operations * (1 + shop.setups.exist) + resources
    sizes = lots, lots, len(shop.due), int(rows.max()) + 1, resources, 1
    below, above, wear, end, free, ready = (np.zeros(size * LANES) for size in sizes)
    last, pool = np.zeros(resources, np.uint32), np.zeros(resources)
    return Lanes(below, above, wear, rows, end, free, last, ready, pool)


def shared_rows(shop: PackedShop) -> Indices:
    """An operation takes over the row of a predecessor that no other needs."""
    count, links = shop.operations, shop.predecessors
    source, first = np.arange(len(shop.fixed_end)), links.to[links.first[:count]]
    is_chained = (first < count) & (np.diff(shop.successors.first)[first] == 1)
    source[:count][is_chained] = first[is_chained]
    while not np.array_equal(source, source[source]):
        source = source[source]
    return as_indices(np.unique(source, return_inverse=True)[1])


@frugal_kernel
def simulate(shop: PackedShop, school: School, lanes: Lanes, ends: Floats, stream: Stream) -> None:
    first_job = shop.operations + len(shop.clock)
    for batch in range(ends.shape[2] // LANES):
        draw(shop, lanes, FIRST_DRAW if batch == 0 else 0, stream)
        end_begun_work(shop, lanes)
        for row in range(len(school.values)):
            _run(shop, school.orders[row], school.choices[row], lanes)
            for job in range(len(shop.due)):
                _gather(shop, school.choices[row], first_job + job, lanes)
                for lane in range(LANES):
                    ends[row, job, batch * LANES + lane] = lanes.ready[lane]


@shared
def draw(shop: PackedShop, lanes: Lanes, first: int, stream: Stream) -> None:
    """With wear, a job's quantiles come from normal numbers that share a part."""
    wear, count = shop.uncertainty.wear, shop.operations
    root = next_root(stream)
    for job in range(len(shop.due) if wear else 0):
        branch(stream, root, shop.uncertainty.job_keys[job])
        for lane in range(LANES):
            lanes.wear[job * LANES + lane] = _normal(stream)
    for thing in range(len(lanes.below) // LANES):
        branch(stream, root, shop.uncertainty.keys[thing])
        job = shop.job[thing] if thing < count else -1
        if count <= thing < count + len(shop.clock):
            job = shop.uncertainty.job[thing - count]
        for lane in range(LANES):
            if lane < first:
                quantile = 1.0 if lane == ALL_PESSIMISTIC else 0.0
            elif wear and job >= 0:
                shared = math.sqrt(wear) * lanes.wear[job * LANES + lane]
                quantile = (
                    math.erfc(-(shared + math.sqrt(1 - wear) * _normal(stream)) / math.sqrt(2)) / 2
                )
            else:
                quantile = uniform(stream)
            lot = thing * LANES + lane
            lanes.below[lot], lanes.above[lot] = math.sqrt(quantile), math.sqrt(1 - quantile)
    branch(stream, root, 0)


@inner
def _normal(stream: Stream) -> float:
    return math.sqrt(-2 * math.log(1 - uniform(stream))) * math.cos(math.tau * uniform(stream))


@shared
def end_begun_work(shop: PackedShop, lanes: Lanes) -> None:
    """Running work is drawn given that it has lasted until now."""
    running = shop.uncertainty
    for node in range(shop.operations, len(shop.fixed_end)):
        resource = node - shop.operations
        for lane in range(LANES):
            end = shop.fixed_end[node]
            if resource < len(shop.clock) and running.job[resource] >= 0:
                time, elapsed = running.triangle[resource], running.elapsed[resource]
                lot = (shop.operations + running.owner[resource]) * LANES + lane
                above = lanes.above[lot] * math.sqrt(_chance_to_last(time, elapsed))
                left = max(0.0, quantile_of(time, math.sqrt(1 - above * above), above) - elapsed)
                end = finish(shop.clocks, running.clock[resource], running.now, left)
            lanes.end[lanes.row[node] * LANES + lane] = end


@inner
def _chance_to_last(time: Three, length: float) -> float:
    least, likely, most = time
    if length <= least or length >= most:
        return 1.0 if length <= least else 0.0
    if length < likely:
        return 1 - (length - least) ** 2 / ((most - least) * (likely - least))
    return (most - length) ** 2 / ((most - least) * (most - likely))


@inner
def _run(shop: PackedShop, order: Indices, choices: Indices, lanes: Lanes) -> None:
    count, resources = shop.operations, len(shop.clock)
    for resource in range(resources):
        lanes.last[resource], begun = count + resource, lanes.row[count + resource] * LANES
        for lane in range(LANES):
            lanes.free[resource * LANES + lane] = lanes.end[begun + lane]
    for entry in order:
        operation, option = signed(entry), signed(choices[entry])
        resource = shop.resource[option]
        index = setup_index(shop.setups, resource, lanes.last[resource], operation)
        setup, lanes.last[resource] = shop.setups.triangle[index], operation
        _gather(shop, choices, operation, lanes)
        uses = range(shop.uses.first[option], shop.uses.first[option + 1])
        for use in uses:
            unit = _bring_first_free(shop, shop.uses.to[use], lanes)
            for lane in range(LANES):
                lanes.ready[lane] = max(lanes.ready[lane], lanes.free[unit + lane])
        clock, work_clock = shop.clock[resource], shop.work_clock[option]
        if work_clock == WORKING_TIME:  # A constant, for which the lanes are vectorised.
            _place(shop, WORKING_TIME, WORKING_TIME, operation, option, setup, lanes)
        else:
            _place(shop, clock, work_clock, operation, option, setup, lanes)
        for use in uses:
            unit, end = shop.uses.to[use] * LANES, lanes.row[operation] * LANES
            for lane in range(LANES):
                lanes.free[unit + lane] = lanes.end[end + lane]


@inner
def _bring_first_free(shop: PackedShop, resource: int, lanes: Lanes) -> int:
    """In each lane, swap the unit that is free first to the head of its pool. Returns that row."""
    head, units = signed(resource) * LANES, shop.units[resource]
    for lane in range(LANES if units > 1 else 0):
        for unit in range(resource, resource + units):
            lanes.pool[unit] = lanes.free[unit * LANES + lane]
        unit = first_free(shop.units, lanes.pool, resource)
        lanes.free[unit * LANES + lane] = lanes.pool[resource]
        lanes.free[head + lane] = lanes.pool[unit]
    return head


@inner
def _place(
    shop: PackedShop,
    clock: int,
    work_clock: int,
    operation: int,
    option: int,
    setup: Three,
    lanes: Lanes,
) -> None:
    time, lot = shop.triangle[option], operation * LANES
    setup_lot = len(lanes.below) - LANES - lot if shop.setups.exist else lot
    free, end = shop.resource[option] * LANES, lanes.row[operation] * LANES
    for lane in range(LANES):
        setting_up, work = _drawn(setup, lanes, setup_lot + lane), _drawn(time, lanes, lot + lane)
        ready, free_at = lanes.ready[lane], lanes.free[free + lane]
        _, ends_at = span(shop.clocks, clock, work_clock, ready, free_at, setting_up, work)
        lanes.free[free + lane] = ends_at
    for lane in range(LANES):
        lanes.end[end + lane] = lanes.free[free + lane]


@inner
def _gather(shop: PackedShop, choices: Indices, node: int, lanes: Lanes) -> None:
    """Put in `ready` when the node is so, in each lane."""
    arcs = shop.predecessors
    for arc in range(arcs.first[node], arcs.first[node + 1]):
        end, earlier = lanes.row[arcs.to[arc]] * LANES, arc > arcs.first[node]
        for lane in range(LANES):
            lanes.ready[lane] = max(lanes.ready[lane] * earlier, lanes.end[end + lane])
        lag = lag_of(arcs, arc, node, shop.routes, choices)
        for lane in range(LANES if lag else 0):
            over = after_lag(
                shop.wall, lanes.end[end + lane], lag, is_instant(shop, choices, arcs.to[arc])
            )
            lanes.ready[lane] = max(lanes.ready[lane], over)


@inner
def drawn_work(shop: PackedShop, lanes: Lanes, option: int, operation: int, lane: int) -> float:
    return _drawn(shop.triangle[option], lanes, operation * LANES + lane)


@inner
def drawn_setup(shop: PackedShop, lanes: Lanes, index: int, operation: int, lane: int) -> float:
    lot = len(lanes.below) - LANES * (1 + operation) + lane
    return _drawn(shop.setups.triangle[index], lanes, lot) if shop.setups.exist else 0.0


@inner
def _drawn(time: Three, lanes: Lanes, lot: int) -> float:
    return quantile_of(time, lanes.below[lot], lanes.above[lot])


@inner
def quantile_of(time: Three, below: float, above: float) -> float:
    least, likely, most = time
    early = least + math.sqrt((most - least) * (likely - least)) * below
    late = most - math.sqrt((most - least) * (most - likely)) * above
    return early if early < likely or below == 0 else late
