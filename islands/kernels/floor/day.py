"""One run through a shop's work, at planned or at drawn times, and the doing of a load in it."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, setup_index
from islands.kernels.floor.sample import Sample, has_piece_odds, repairs
from islands.kernels.jit import frugal_kernel, inner, shared, slim
from islands.kernels.timing.crews import SETTLED, SIZE, call_up, hands_of, insist_on, muster, prefer
from islands.kernels.timing.demanding import (
    Holdings,
    amount_of,
    has_demands,
    may_overlap,
    new_holdings,
    note_first_out,
    place_together,
    ready_in_pieces,
    tools_free,
)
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
from islands.kernels.timing.stock import in_stock, note_moves, open_ledger
from islands.kernels.vectors import Flags, Floats, Indices, Ints, copy, signed
from islands.shop.model.rules import ROUNDING

LANE, STARTED = range(2)  # In `Day.counts`.


@slim
class WorkList(NamedTuple):
    """What the floor is handed. The first three may have a row for each lane."""

    order: Indices  # The most urgent comes first.
    # Per operation.
    unbroken: Flags
    hold: Floats
    urgency: Floats
    choices: Indices
    leader: Indices  # The first of its planned load. Only a floor that keeps the order needs it.
    crewmates: Indices  # Those that are planned, as a fish has them. May be empty.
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
        order.ravel(),
        flags.ravel(),
        np.zeros(count),
        urgency,
        choices,
        choices[:0],
        choices[:0],
        *nothing,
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
    holdings: Holdings
    # What the sample's draws have come to.
    job_ends: Floats  # By job and lane.
    breaches: Floats  # Per operation: in how many.
    breached: Floats  # Per lane: how many.


def new_day(shop: PackedShop, sample: Sample) -> Day:
    count, resources = shop.operations, len(shop.clock)
    (order, choices), (last, units) = (np.empty((2, n), np.uint32) for n in (count, resources))
    outcomes = map(np.zeros, (len(shop.due) * LANES * bool(sample.size), len(shop.side.pin), LANES))
    times = shop.fixed_end.copy(), np.empty(resources)
    return Day(
        sample,
        np.zeros(2, np.int64),
        order,
        choices,
        *times,
        last,
        units,
        new_holdings(shop),
        *outcomes,
    )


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
        if shop.chances.finding[operation] >= 0 or has_piece_odds(shop, operation):
            option = signed(work.choices[operation])
            is_done = shop.machine[option] != shop.routes.skipping
            is_needed = is_done and sample.is_needed[lane * count + operation]
            shop.routes.skip[operation] = -1 if is_needed else option
    if len(shop.side.demands.has_any):
        open_ledger(shop, day.holdings.ledger, day.end)


@inner
def end_day(shop: PackedShop, day: Day) -> None:
    first_job, lane = shop.operations + len(shop.clock), day.counts[LANE]
    for job in range(len(shop.due) if day.sample.size else 0):
        day.job_ends[job * LANES + lane] = ready_time(shop, day, first_job + job)


@shared
def ready_time(shop: PackedShop, day: Day, node: int) -> float:
    if has_demands(shop, day.choices, node) and may_overlap(shop, node):
        return _ready_in_pieces(shop, day, node, -1, 1.0)
    return float(ready(shop, day.choices, day.end, node, False))


@inner
def _ready_in_pieces(shop: PackedShop, day: Day, operation: int, option: int, pace: float) -> float:
    first_out, ends = day.holdings.first_out, day.end
    return float(ready_in_pieces(shop, day.choices, ends, ends, first_out, operation, option, pace))


@shared
def supplied(shop: PackedShop, day: Day, operation: int, time: float) -> float:
    """For an operation with demands: that time, or when what it needs is in stock."""
    share = _stock_share(shop, day, operation)
    return float(in_stock(shop, day.holdings.ledger, day.end, operation, share, time)[0])


@shared
def admitted(shop: PackedShop, day: Day, operation: int, option: int, time: float) -> float:
    """The same for all its demands but its crew."""
    if may_overlap(shop, operation):
        pace = length_of(shop, day, operation, option) / (shop.time[option] or 1)
        time = max(time, _ready_in_pieces(shop, day, operation, option, pace))
    return supplied(shop, day, operation, tools_free(shop, day.free, option, time))


@shared
def crew_time(
    shop: PackedShop, work: WorkList, day: Day, operation: int, option: int, time: float
) -> float:
    """From that time, when the option can have a crew. The planned people come first."""
    roster, places = day.holdings.roster, shop.side.demands.crews.first
    call_up(shop, roster, operation, option)
    if roster.counts[SIZE] > 1 and len(work.crewmates):
        if not shop.chances.takes_ready:
            insist_on(shop, roster, operation, work.crewmates)
        preferred = prefer(shop, roster, signed(work.choices[operation]), 0)
        for slot in range(places[operation], places[operation + 1]):
            if work.crewmates[slot]:
                preferred = prefer(shop, roster, signed(work.crewmates[slot]) - 1, preferred)
    unbroken = _unbroken_work(shop, day, operation, option)
    return muster(shop, roster, day.free, operation, time, unbroken)


@inner
def _unbroken_work(shop: PackedShop, day: Day, operation: int, option: int) -> float:
    is_unbroken = shop.side.demands.crews.unbroken[operation]
    return if_needed(shop, day, operation, shop.time[option]) if is_unbroken else 0.0


@shared
def take_parts(shop: PackedShop, day: Day, operation: int, time: float) -> None:
    """An operation with demands is begun at that time."""
    share, day.end[operation] = _stock_share(shop, day, operation), time
    note_moves(shop, day.holdings.ledger, shop.side.demands.items.needs, operation, time, -share)


@inner
def _stock_share(shop: PackedShop, day: Day, operation: int) -> float:
    """What it needs and yields on this day, over what is planned."""
    share = if_needed(shop, day, operation, 1.0)
    if len(day.sample.pieces) and has_piece_odds(shop, operation):
        share *= _pieces(shop, day, operation) / shop.chances.pieces.mean[operation]
    return share


@inner
def _pieces(shop: PackedShop, day: Day, operation: int) -> float:
    return float(day.sample.pieces[day.counts[LANE] * shop.operations + operation])


@inner
def length_of(shop: PackedShop, day: Day, operation: int, option: int) -> float:
    """On this day, without repairs."""
    sample, pieces, time = day.sample, shop.chances.pieces, shop.time[option]
    if sample.size:
        time = drawn_work(shop, sample.lanes, option, operation, day.counts[LANE])
    time = if_needed(shop, day, operation, time)
    if len(sample.pieces) and has_piece_odds(shop, operation):
        runs = np.ceil(_pieces(shop, day, operation) / pieces.batch[option] - ROUNDING)
        # Rounded, so that work which ends with a shift does not reach into the next.
        time = np.rint(time * (pieces.setup[option] + runs * pieces.per_run[option]) * 1e3) / 1e3
    return float(time)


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
def run_load(shop: PackedShop, listed: WorkList, day: Day, first: int, earliest: float) -> None:
    """Do as one load all that has started from that position on."""
    sample, side, lane, leader = day.sample, shop.side, day.counts[LANE], signed(day.order[first])
    option, work, attended, taken = signed(day.choices[leader]), 0.0, 0.0, 0
    for position in range(first, day.counts[STARTED]):
        member = signed(day.order[position])
        own = signed(day.choices[member])
        earliest, work = (
            max(earliest, day.end[member]),
            max(work, length_of(shop, day, member, own)),
        )
        attended = max(attended, side.attended[own]) if side.exist else 0.0
        for use in range(*own_uses(shop, own)) if position > first else range(0):
            for _ in range(amount_of(shop, use)):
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
    load = Load(option, earliest, setup, work, attended)
    if has_demands(shop, day.choices, leader):
        start, end = _run_with_crew(shop, listed, day, leader, load)
    else:
        start, end = place(shop, day.free, load, False)
    for index in range(taken):
        day.free[day.units[index]] = end
    for position in range(first, day.counts[STARTED]):
        day.last[resource] = member = signed(day.order[position])
        day.end[member] = end
        if has_demands(shop, day.choices, member):
            share = _stock_share(shop, day, member)
            note_moves(shop, day.holdings.ledger, side.demands.items.yields, member, end, share)
        if side.exist and side.max_wait[member] < math.inf and sample.first <= lane < sample.size:
            start = first_worked(shop.clocks, shop.work_clock[option], start) if work else start
            wait = wait_of(shop, day.choices, day.end, member, start)
            is_breached = is_breach(shop, member, wait, start)
            day.breaches[member] += is_breached
            day.breached[lane] += is_breached


@shared
def _run_with_crew(
    shop: PackedShop, work: WorkList, day: Day, leader: int, load: Load
) -> tuple[float, float]:
    """The crew is picked when the work is given out, which may be before its machine is set up."""
    option, roster = load.option, day.holdings.roster
    ready = tools_free(shop, day.free, option, load.ready)
    crew_time(shop, work, day, leader, option, ready)
    roster.counts[SETTLED], load = (
        roster.counts[SIZE],
        Load(option, ready, load.setup, load.work, load.attended),
    )
    unbroken = _unbroken_work(shop, day, leader, option)
    start, released, end = place_together(shop, day.free, roster, load, leader, unbroken)
    for crewmate in range(1, roster.counts[SIZE]):
        day.free[hands_of(shop, roster.picked[crewmate])] = released
    for use in range(shop.uses.first[option], shop.uses.first[option + 1]):
        for _ in range(amount_of(shop, use) - 1):
            day.free[first_free(shop.units, day.free, shop.uses.to[use])] = end
    pace = length_of(shop, day, leader, option) / (shop.time[option] or 1)
    note_first_out(shop, day.holdings, leader, load, start, pace)
    return start, end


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
                if has_demands(shop, day.choices, operation):
                    option, time = signed(work.choices[operation]), day.end[operation]
                    take_parts(shop, day, operation, admitted(shop, day, operation, option, time))
            following = work.order[min(position + 1, shop.operations - 1)]
            is_shared = work.leader[following] == work.leader[operation]
            if first < day.counts[STARTED] and (following == operation or not is_shared):
                run_load(shop, work, day, first, 0.0)
                first = day.counts[STARTED]
        end_day(shop, day)
