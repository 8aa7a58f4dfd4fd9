"""One run through a shop's work, at planned or at drawn times, and the doing of a load in it."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, setup_index
from islands.kernels.floor.sample import Sample, repairs
from islands.kernels.jit import frugal_kernel, inner, shared, slim
from islands.kernels.timing.lanes import LANES, drawn_setup, drawn_work
from islands.kernels.timing.place import (
    Load,
    first_free,
    first_worked,
    is_breach,
    own_uses,
    place,
    ready,
    wait_of,
)
from islands.kernels.vectors import Flags, Floats, Indices, Ints, copy, signed

LANE, STARTED = range(2)  # In `Day.counts`.


@slim
class WorkList(NamedTuple):
    """What the floor is handed. The first two may have a row for each lane."""

    order: Indices  # The most urgent comes first.
    # Per operation.
    unbroken: Flags
    urgency: Floats
    choices: Indices
    leader: Indices  # The first of its planned load. Only a floor that keeps the order needs it.
    hold: Floats
    # Unless these are empty, work that would not start as planned gets a hold; or it becomes
    # unbroken, if it may wait so.
    start: Floats
    may_wait: Flags


def new_list(order: Indices, choices: Indices, unbroken: Flags | None = None) -> WorkList:
    count = len(choices)
    flags, urgency = np.zeros(count, np.bool_) if unbroken is None else unbroken, np.zeros(count)
    urgency[order.ravel()[:count]] = -np.arange(count)
    nothing = np.zeros(0), np.zeros(0, np.bool_)
    return WorkList(
        order.ravel(), flags.ravel(), urgency, choices, choices[:0], np.zeros(count), *nothing
    )


@slim
class Day(NamedTuple):
    sample: Sample
    counts: Ints
    order: Indices  # In which operations have started.
    choices: Indices  # The options that they have taken.
    end: Floats  # Per node. Until an operation starts, it is when that is ready.
    # Per resource.
    free: Floats
    last: Indices
    units: Indices  # Room for the tools of one load.
    # What the sample's draws have come to.
    job_ends: Floats  # By job and lane.
    breaches: Floats  # Per operation: in how many.
    breached: Floats  # Per lane: how many.


def new_day(shop: PackedShop, sample: Sample) -> Day:
    count, resources = shop.operations, len(shop.clock)
    (order, choices), (last, units) = (np.empty((2, n), np.uint32) for n in (count, resources))
    outcomes = map(np.zeros, (len(shop.due) * LANES * bool(sample.size), len(shop.side.pin), LANES))
    times = shop.fixed_end.copy(), np.empty(resources)
    return Day(sample, np.zeros(2, np.int64), order, choices, *times, last, units, *outcomes)


@inner
def begin_day(shop: PackedShop, work: WorkList, day: Day, lane: int) -> None:
    """An operation that is not needed counts as skipped, and so passes no lag on."""
    sample, count = day.sample, shop.operations
    day.counts[LANE], day.counts[STARTED] = lane, 0
    copy(work.choices, day.choices)
    for node in range(count, len(day.end) if sample.size else 0):
        day.end[node] = sample.lanes.end[node * LANES + lane]
    for resource in range(len(shop.clock)):
        day.last[resource], day.free[resource] = count + resource, day.end[count + resource]
    for operation in range(count if len(sample.is_needed) else 0):
        if shop.chances.finding[operation] >= 0:
            is_needed = sample.is_needed[lane * count + operation]
            shop.routes.skip[operation] = -1 if is_needed else signed(work.choices[operation])


@inner
def end_day(shop: PackedShop, day: Day) -> None:
    first_job, lane = shop.operations + len(shop.clock), day.counts[LANE]
    for job in range(len(shop.due) if day.sample.size else 0):
        day.job_ends[job * LANES + lane] = ready_time(shop, day, first_job + job)


@shared
def ready_time(shop: PackedShop, day: Day, node: int) -> float:
    return float(ready(shop, day.choices, day.end, node, False))


@inner
def row_of(shop: PackedShop, day: Day, length: int) -> int:
    """Where the day's row begins in an array of a list that is so long."""
    return int(day.counts[LANE] * shop.operations) if length > shop.operations else 0


@inner
def is_unbroken(shop: PackedShop, work: WorkList, day: Day, operation: int) -> bool:
    return bool(work.unbroken[row_of(shop, day, len(work.unbroken)) + operation])


@inner
def note_start(day: Day, operation: int, option: int) -> None:
    day.order[day.counts[STARTED]], day.choices[operation] = operation, option
    day.counts[STARTED] += 1


@inner
def run_load(shop: PackedShop, day: Day, first: int, earliest: float) -> None:
    """Do as one load all that has started from that position on."""
    sample, side, lane, leader = day.sample, shop.side, day.counts[LANE], signed(day.order[first])
    option, work, attended, taken = signed(day.choices[leader]), 0.0, 0.0, 0
    for position in range(first, day.counts[STARTED]):
        member = signed(day.order[position])
        own = signed(day.choices[member])
        time = drawn_work(shop, sample.lanes, own, member, lane) if sample.size else shop.time[own]
        earliest, work = (
            max(earliest, day.end[member]),
            max(work, if_needed(shop, day, member, time)),
        )
        attended = max(attended, side.attended[own]) if side.exist else 0.0
        for use in range(*own_uses(shop, own)) if position > first else range(0):
            day.units[taken] = unit = first_free(shop.units, day.free, shop.uses.to[use])
            earliest, day.free[unit], taken = max(earliest, day.free[unit]), math.inf, taken + 1
    if len(sample.failures):
        lot = sample.failures[lane * shop.operations + leader]
        work += repairs(shop, signed(shop.machine[option]), work, lot)
    resource, setup = shop.resource[option], 0.0
    if shop.setups.exist:
        index = setup_index(shop.setups, resource, day.last[resource], leader)
        setup = (
            drawn_setup(shop, sample.lanes, index, leader, lane)
            if sample.size
            else shop.setups.time[index]
        )
    start, end = place(shop, day.free, Load(option, earliest, setup, work, attended), False)
    for index in range(taken):
        day.free[day.units[index]] = end
    for position in range(first, day.counts[STARTED]):
        day.last[resource] = member = signed(day.order[position])
        day.end[member] = end
        if side.exist and side.max_wait[member] < math.inf and sample.first <= lane < sample.size:
            start = first_worked(shop.clocks, shop.work_clock[option], start) if work else start
            wait = wait_of(shop, day.choices, day.end, member, start)
            is_breached = is_breach(shop, member, wait, start)
            day.breaches[member] += is_breached
            day.breached[lane] += is_breached


@inner
def if_needed(shop: PackedShop, day: Day, operation: int, time: float) -> float:
    """A step with odds is planned for that share of its time, and takes all of it in a draw."""
    return float(time / shop.chances.odds[operation]) if len(day.sample.is_needed) else time


@frugal_kernel
def keep_order(shop: PackedShop, work: WorkList, day: Day) -> None:
    """Each resource keeps the list's order, and each load its operations."""
    for lane in range(day.sample.size):
        begin_day(shop, work, day, lane)
        first = 0
        for position in range(shop.operations):
            operation = signed(work.order[position])
            day.end[operation] = ready_time(shop, day, operation)
            if (
                not len(day.sample.is_needed)
                or day.sample.is_needed[lane * shop.operations + operation]
            ):
                day.end[operation] = max(day.end[operation], work.hold[operation])
                note_start(day, operation, signed(work.choices[operation]))
            following = work.order[min(position + 1, shop.operations - 1)]
            is_shared = work.leader[following] == work.leader[operation]
            if first < day.counts[STARTED] and (following == operation or not is_shared):
                run_load(shop, day, first, 0.0)
                first = day.counts[STARTED]
        end_day(shop, day)
