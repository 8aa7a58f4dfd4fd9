"""How schedules fare when each time is drawn from its triangle and each machine keeps its order."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.core.arrays import PackedShop, School, setup_index
from islands.kernels.core.availability import WORKING_TIME
from islands.kernels.core.place import finish, place
from islands.kernels.core.times import Three
from islands.kernels.jit import frugal_kernel, inner
from islands.kernels.random import Stream, uniform
from islands.kernels.vectors import Floats, Indices, Triangles, as_indices, signed, slim

LANES = 64  # Draws that go through a schedule side by side, so that the loops are vectorised.
ALL_OPTIMISTIC, ALL_PESSIMISTIC, FIRST_DRAW = range(3)


@slim
class Running(NamedTuple):
    """Per resource: the work that is running on it."""

    start: Floats  # NaN for none.
    triangle: Triangles
    now: float


@slim
class _Lanes(NamedTuple):
    """The arrays of floats have a row of lanes for each thing."""

    # The greater and the lesser of two uniform numbers: for each operation, then for each
    # resource's running work, then for each operation's setup.
    greater: Floats
    lesser: Floats
    row: Indices  # Per node: where its end is. A chain of operations shares one.
    end: Floats
    free: Floats  # Per resource.
    last: Indices  # Per resource.
    ready: Floats
    latest: Floats


def simulate(
    shop: PackedShop, running: Running, school: School, batches: int, stream: Stream
) -> tuple[Floats, Floats]:
    """For each schedule: each draw's makespan, and in how many draws each job is on time.

    All schedules meet the same draws. Work that a draw carries past the time at which its resource
    closes is let finish, to keep the figures finite.
    """
    resources, rows, never = len(shop.clock), _rows(shop), np.full(len(shop.clocks.closes), np.inf)
    lots = shop.operations * (1 + shop.setups.exist) + resources
    greater, lesser = np.zeros((2, lots * LANES))
    end, free = (np.zeros(size * LANES) for size in (int(rows.max()) + 1, resources))
    last, ready, latest = np.zeros(resources, np.uint32), np.zeros(LANES), np.zeros(LANES)
    makespans = np.zeros((len(school.values), batches * LANES))
    on_time = np.zeros((len(school.values), len(shop.due)))
    open_shop = shop._replace(clocks=shop.clocks._replace(closes=never, last_reading=never))
    lanes = _Lanes(greater, lesser, rows, end, free, last, ready, latest)
    _simulate(open_shop, running, school, lanes, makespans, on_time, stream)
    return makespans, on_time


def _rows(shop: PackedShop) -> Indices:
    """An operation takes over the row of a predecessor that no other needs."""
    count, links = shop.operations, shop.predecessors
    source, first = np.arange(len(shop.fixed_end)), links.to[links.first[:count]]
    is_chained = (first < count) & (np.diff(shop.successors.first)[first] == 1)
    source[:count][is_chained] = first[is_chained]
    while not np.array_equal(source, source[source]):
        source = source[source]
    return as_indices(np.unique(source, return_inverse=True)[1])


@frugal_kernel
def _simulate(
    shop: PackedShop,
    running: Running,
    school: School,
    lanes: _Lanes,
    makespans: Floats,
    on_time: Floats,
    stream: Stream,
) -> None:
    first_job = shop.operations + len(shop.clock)
    for batch in range(makespans.shape[1] // LANES):
        first = FIRST_DRAW if batch == 0 else 0
        for lot in range(len(lanes.greater)):
            u, v = uniform(stream), uniform(stream)
            if lot % LANES < first:
                u = v = 1.0 if lot % LANES == ALL_PESSIMISTIC else 0.0
            lanes.greater[lot], lanes.lesser[lot] = max(u, v), min(u, v)
        _end_begun_work(shop, running, lanes)
        for row in range(len(school.values)):
            _run(shop, school.orders[row], school.choices[row], lanes)
            for job in range(len(shop.due)):
                _gather(shop, first_job + job, lanes)
                met = 0
                for lane in range(LANES):
                    lanes.latest[lane] = max(lanes.ready[lane], lanes.latest[lane] * (job > 0))
                    met += (lanes.ready[lane] <= shop.due[job]) & (lane >= first)
                on_time[row, job] += met
            for lane in range(LANES):
                makespans[row, batch * LANES + lane] = lanes.latest[lane] / shop.ticks


@inner
def _end_begun_work(shop: PackedShop, running: Running, lanes: _Lanes) -> None:
    for node in range(shop.operations, len(shop.fixed_end)):
        resource = node - shop.operations
        is_running = resource < len(shop.clock) and not math.isnan(running.start[resource])
        for lane in range(LANES):
            end = shop.fixed_end[node]
            if is_running:
                work = _drawn(running.triangle[resource], lanes, node * LANES + lane)
                end = finish(shop.clocks, shop.clock[resource], running.start[resource], work)
                end = max(running.now, end)
            lanes.end[lanes.row[node] * LANES + lane] = end


@inner
def _run(shop: PackedShop, order: Indices, choices: Indices, lanes: _Lanes) -> None:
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
        _gather(shop, operation, lanes)
        if shop.clock[resource] == WORKING_TIME:  # A constant, for which the lanes are vectorised.
            _place(shop, WORKING_TIME, operation, option, setup, lanes)
        else:
            _place(shop, shop.clock[resource], operation, option, setup, lanes)


@inner
def _place(
    shop: PackedShop, clock: int, operation: int, option: int, setup: Three, lanes: _Lanes
) -> None:
    time, lot = shop.triangle[option], operation * LANES
    setup_lot = len(lanes.greater) - LANES - lot if shop.setups.exist else lot
    free, end = shop.resource[option] * LANES, lanes.row[operation] * LANES
    for lane in range(LANES):
        setting_up, work = _drawn(setup, lanes, setup_lot + lane), _drawn(time, lanes, lot + lane)
        ready, free_at = lanes.ready[lane], lanes.free[free + lane]
        _, ends_at = place(shop.clocks, clock, ready, free_at, setting_up, work, False)
        lanes.free[free + lane] = ends_at
    for lane in range(LANES):
        lanes.end[end + lane] = lanes.free[free + lane]


@inner
def _gather(shop: PackedShop, node: int, lanes: _Lanes) -> None:
    """Put the latest end of the node's predecessors in `ready`."""
    links = shop.predecessors
    for link in range(links.first[node], links.first[node + 1]):
        end, earlier = lanes.row[links.to[link]] * LANES, link > links.first[node]
        for lane in range(LANES):
            lanes.ready[lane] = max(lanes.ready[lane] * earlier, lanes.end[end + lane])


@inner
def _drawn(time: Three, lanes: _Lanes, lot: int) -> float:
    """This mix of two uniform numbers follows the triangle."""
    return float(
        time[0] + (time[1] - time[0]) * lanes.greater[lot] + (time[2] - time[1]) * lanes.lesser[lot]
    )
