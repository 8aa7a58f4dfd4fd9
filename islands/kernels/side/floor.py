"""The floor on which a free machine takes, of the work that is ready, what was planned first.

An operation is queued as soon as its last predecessor starts, when its ready time is known. Each
resource has a *turn*, before which it can start nothing. The one whose turn comes first looks
at its queue, and either starts something or has its turn put off.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.core.arrays import Links, PackedShop
from islands.kernels.core.availability import runs_until
from islands.kernels.core.simulate import (
    ALL_PESSIMISTIC,
    FIRST_DRAW,
    LANES,
    Lanes,
    draw,
    end_begun_work,
)
from islands.kernels.core.timing import finish, first_free, first_worked, is_skipped, ready
from islands.kernels.jit import frugal_kernel, inner, shared, slim
from islands.kernels.random import Stream, branch, next_root, uniform
from islands.kernels.side.draws import Day, Plan, begin_day, keep_order, run_load
from islands.kernels.vectors import Floats, Indices, Ints, as_indices, fill, offsets, signed
from islands.shop.model import ROUNDING

_NONE = -1


class Plans(NamedTuple):
    """A row for each schedule."""

    orders: Indices
    choices: Indices
    leaders: Indices
    holds: Floats


@slim
class Queues(NamedTuple):
    # Per operation.
    rank: Ints  # In the plan.
    behind: Ints  # The next in its resource's queue.
    unmet: Ints
    pinned: Ints  # The last one before it on its resource in the plan that has a pin.
    passing: Ints  # Room for those whose successors are yet to be told.
    # Per resource, and more up to a power of two.
    head: Ints
    turn: Floats
    turn_rank: Ints
    winner: Ints  # A knock-out tree of the turns, with its root at 1.
    # The operations that wait for no other, by a time before which they are not ready. Queuing them
    # only then keeps weeks of orders out of the queues.
    firsts: Ints
    releases: Floats
    crews: Links  # Per resource: one option for each team that works on it.
    # Per clock: the time for which it was last asked when it next works, and that span.
    asked: Floats
    opens: Floats
    closes: Floats


def new_queues(shop: PackedShop) -> Queues:
    resources, clocks = len(shop.clock), len(shop.clocks.closes)
    leaves = 1 << (resources - 1).bit_length()
    (head, turn_rank), winner = np.zeros((2, leaves), np.int64), np.zeros(2 * leaves, np.int64)
    rank, behind, unmet, pinned, passing = np.zeros((5, shop.operations), np.int64)
    # A machine on which nothing queues is a resource for each operation. Most get no crews.
    kinds = np.full(4 * (int(shop.side.team.max()) + 1), -1)
    kinds[4 * shop.side.team + 2 * (shop.time > 0) + (shop.side.attended > 0)] = np.arange(
        len(shop.time)
    )
    options = kinds[kinds >= 0][np.argsort(shop.resource[kinds[kinds >= 0]], kind="stable")]
    crews = Links(
        offsets(np.bincount(shop.resource[options], minlength=resources)), as_indices(options)
    )
    turns = head, np.zeros(leaves), turn_rank, winner
    memory = np.zeros((3, clocks))
    return Queues(rank, behind, unmet, pinned, passing, *turns, *_firsts(shop), crews, *memory)


def _firsts(shop: PackedShop) -> tuple[Ints, Floats]:
    arcs, count = shop.predecessors, shop.operations
    to, begins = arcs.to[: arcs.first[count]], arcs.first[:count].astype(int)
    certain = np.where(to >= count + len(shop.clock), shop.fixed_end[to], 0.0)
    firsts = np.flatnonzero(np.minimum.reduceat(to, begins) >= count)
    releases = np.maximum.reduceat(certain, begins)[firsts]
    order = np.argsort(releases, kind="stable")
    return firsts[order], releases[order]


@frugal_kernel
def simulate_plans(
    shop: PackedShop,
    plans: Plans,
    lanes: Lanes,
    day: Day,
    queues: Queues,
    lots: Floats,
    ends: Floats,
    breaches: Floats,
    stream: Stream,
) -> None:
    """Fill in the findings' lots and the jobs' ends, and count each operation's breaches."""
    count, first_job = shop.operations, shop.operations + len(shop.clock)
    for batch in range(ends.shape[2] // LANES):
        draw(shop, lanes, FIRST_DRAW if batch == 0 else 0, stream)
        end_begun_work(shop, lanes)
        for lane in range(LANES):
            number = batch * LANES + lane
            for node in range(count, len(shop.fixed_end)):
                day.end[node] = lanes.end[node * LANES + lane]
            _draw_chances(shop, day, lots, number, stream)
            for row in range(len(plans.orders)):
                plan = Plan(
                    plans.orders[row], plans.choices[row], plans.leaders[row], plans.holds[row]
                )
                fill(day.breaches, 0.0)
                play(shop, plan, lanes, lane, day, queues)
                for job in range(len(shop.due)):
                    ends[row, job, number] = ready(
                        shop, plan.choices, day.end, first_job + job, False
                    )
                for operation in range(count if number >= FIRST_DRAW else 0):
                    breaches[row, operation] += day.breaches[operation]


@inner
def _draw_chances(shop: PackedShop, day: Day, lots: Floats, number: int, stream: Stream) -> None:
    """When all goes well nothing with odds is needed, and when nothing does all of it is."""
    chances, root = shop.chances, next_root(stream)
    for finding in range(chances.findings):
        branch(stream, root, chances.keys[finding])
        lots[finding, number] = uniform(stream)
    for operation in range(shop.operations if chances.exist else 0):
        branch(stream, root, shop.uncertainty.keys[operation])
        day.luck[operation] = uniform(stream) if number >= FIRST_DRAW else 1 - ROUNDING
        if chances.finding[operation] >= 0:
            lot = lots[chances.finding[operation], number] - chances.least[operation]
            is_needed = 0 <= lot < chances.odds[operation]
            day.is_needed[operation] = (
                is_needed if number >= FIRST_DRAW else number == ALL_PESSIMISTIC
            )
    branch(stream, root, 0)


@shared
def play(shop: PackedShop, plan: Plan, lanes: Lanes, lane: int, day: Day, queues: Queues) -> None:
    begin_day(shop, plan, day)
    if not shop.chances.takes_ready:
        keep_order(shop, plan, lanes, lane, day)
        return
    _open(shop, plan, day, queues)
    released = 0
    while released < len(queues.firsts) or queues.turn[queues.winner[1]] < math.inf:
        resource = queues.winner[1]
        now = queues.turn[resource]
        if released < len(queues.firsts) and queues.releases[released] <= now:
            queues.passing[0], released = queues.firsts[released], released + 1
            if not _arrives(shop, plan, day, queues, queues.passing[0]):
                _pass_on(shop, plan, day, queues, 1)
            continue
        operation, option, start = _first_to_start(shop, plan, day, queues, resource, now)
        if operation == _NONE or start > now or queues.rank[operation] > queues.turn_rank[resource]:
            _set_turn(queues, resource, start, queues.rank[operation] if operation != _NONE else 0)
            continue
        size = _take(shop, day, queues, operation, option, now)
        end = run_load(shop, plan, lanes, lane, day, size, now)
        first = queues.head[resource]
        _set_turn(
            queues,
            resource,
            math.inf if first == _NONE else end,
            0 if first == _NONE else queues.rank[first],
        )
        for member in range(size):
            queues.passing[member], queues.unmet[day.members[member]] = (
                signed(day.members[member]),
                _NONE,
            )
        _pass_on(shop, plan, day, queues, size)


@inner
def _open(shop: PackedShop, plan: Plan, day: Day, queues: Queues) -> None:
    arcs, leaves = shop.predecessors, len(queues.turn)
    fill(queues.head, _NONE)
    for position in range(shop.operations):
        operation = signed(plan.order[position])
        queues.rank[operation], unmet = position, 0
        for arc in range(arcs.first[operation], arcs.first[operation + 1]):
            unmet += arcs.to[arc] < shop.operations
        resource = shop.resource[plan.choices[operation]]
        queues.unmet[operation], queues.pinned[operation] = unmet, queues.head[resource]
        if shop.side.pin[operation] < math.inf and day.is_needed[operation]:
            queues.head[resource] = operation
    fill(queues.head, _NONE)
    fill(queues.turn, math.inf)
    for node in range(2 * leaves - 1, 0, -1):
        queues.winner[node] = node - leaves if node >= leaves else queues.winner[2 * node]


@inner
def _pass_on(shop: PackedShop, plan: Plan, day: Day, queues: Queues, waiting: int) -> None:
    """The ends of so many operations in `passing` are known."""
    arcs = shop.successors
    while waiting:
        waiting -= 1
        operation = queues.passing[waiting]
        for arc in range(arcs.first[operation], arcs.first[operation + 1]):
            other = signed(arcs.to[arc])
            if other < shop.operations:
                queues.unmet[other] -= 1
                if not queues.unmet[other] and not _arrives(shop, plan, day, queues, other):
                    queues.passing[waiting], waiting = other, waiting + 1


@inner
def _arrives(shop: PackedShop, plan: Plan, day: Day, queues: Queues, operation: int) -> bool:
    """Queue it, unless it is skipped. Until it begins, its end is when it is ready."""
    day.end[operation] = time = ready(shop, plan.choices, day.end, operation, False)
    if is_skipped(shop.routes, plan.choices, operation):
        return False
    day.end[operation] = time = max(time, plan.hold[operation])
    resource, rank = signed(shop.resource[plan.choices[operation]]), queues.rank[operation]
    before, other = _NONE, queues.head[resource]
    while other != _NONE and queues.rank[other] < rank:
        before, other = other, queues.behind[other]
    queues.behind[operation] = other
    _link(queues, resource, before, operation)
    time = max(time, day.free[resource])
    if time < queues.turn[resource] or (
        time == queues.turn[resource] and rank < queues.turn_rank[resource]
    ):
        _set_turn(queues, resource, time, rank)
    return True


@inner
def _link(queues: Queues, resource: int, before: int, operation: int) -> None:
    if before == _NONE:
        queues.head[resource] = operation
    else:
        queues.behind[before] = operation


@inner
def _set_turn(queues: Queues, resource: int, time: float, rank: int) -> None:
    queues.turn[resource], queues.turn_rank[resource] = time, rank
    node, best = resource + len(queues.turn), resource
    while node > 1:
        rival = queues.winner[node ^ 1]
        theirs = queues.turn[rival]
        is_sooner = (theirs < time) | ((theirs == time) & (queues.turn_rank[rival] < rank))
        best, node = rival if is_sooner else best, node >> 1
        time, rank, queues.winner[node] = queues.turn[best], queues.turn_rank[best], best


@inner
def _first_to_start(
    shop: PackedShop, plan: Plan, day: Day, queues: Queues, resource: int, now: float
) -> tuple[int, int, float]:
    """Of the resource's queue: the operation, its option, and when."""
    chosen, chosen_option, soonest = _NONE, _NONE, math.inf
    operation, now = queues.head[resource], max(now, day.free[resource])
    # Many machines wait for one person, and all but one find that person taken again.
    least = _anyone_can(shop, day, queues, resource, now)
    if operation != _NONE and least > now:
        return operation, _NONE, least
    while operation != _NONE and soonest > now:
        if day.end[operation] < soonest:
            planned, time = signed(plan.choices[operation]), max(now, day.end[operation])
            option, start = _soonest(shop, day, queues, operation, planned, time, soonest)
            pinned = queues.pinned[operation]
            if pinned != _NONE and queues.unmet[pinned] != _NONE and start < shop.side.pin[pinned]:
                time = shop.time[option] / shop.chances.odds[operation]
                end = finish(shop.clocks, shop.work_clock[option], start, time)
                start = shop.side.pin[pinned] if end > shop.side.pin[pinned] else start
            if start < soonest:
                chosen, chosen_option, soonest = operation, option, start
        operation = queues.behind[operation]
    return chosen, chosen_option, soonest


@inner
def _anyone_can(shop: PackedShop, day: Day, queues: Queues, resource: int, now: float) -> float:
    """Nothing starts on the resource sooner."""
    least = math.inf if queues.crews.first[resource] < queues.crews.first[resource + 1] else now
    for link in range(queues.crews.first[resource], queues.crews.first[resource + 1]):
        option = signed(queues.crews.to[link])
        uses = signed(shop.side.attended[option] > 0)
        least = min(least, _can_start(shop, day, queues, option, uses, now, least))
        if least <= now:
            break
    return least


@inner
def _soonest(
    shop: PackedShop, day: Day, queues: Queues, operation: int, planned: int, now: float, bar: float
) -> tuple[int, float]:
    """With the planned person, unless another can start sooner. Exact only before `bar`."""
    first = shop.uses.first
    uses = signed(first[planned + 1] - first[planned])
    chosen, soonest = planned, _can_start(shop, day, queues, planned, uses, now, bar)
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        if soonest <= now:
            break
        if shop.resource[option] == shop.resource[planned] and (
            shop.side.team[option] != shop.side.team[planned]
        ):
            uses = signed(first[option + 1] - first[option])
            start = _can_start(shop, day, queues, signed(option), uses, now, min(bar, soonest))
            if start < soonest:
                chosen, soonest = signed(option), start
    return chosen, soonest


@inner
def _can_start(
    shop: PackedShop, day: Day, queues: Queues, option: int, uses: int, now: float, bar: float
) -> float:
    """With so many of its secondary resources. Infinite if they are taken until `bar`."""
    start, first, clock = now, signed(shop.uses.first[option]), shop.work_clock[option]
    for use in range(first, first + uses):
        start = max(start, day.free[first_free(shop.units, day.free, shop.uses.to[use])])
    if start >= bar and start > now * (1 + ROUNDING):
        return math.inf
    if shop.time[option] > 0:
        if not queues.asked[clock] <= start < queues.closes[clock]:
            queues.asked[clock], opens = start, first_worked(shop.clocks, clock, start)
            queues.opens[clock], queues.closes[clock] = opens, runs_until(shop.clocks, clock, opens)
        start = max(start, queues.opens[clock])
    return now if start <= now * (1 + ROUNDING) else start


@inner
def _take(shop: PackedShop, day: Day, queues: Queues, leader: int, option: int, now: float) -> int:
    """Take it out of its queue, with the ready work that fits its load. Returns how many."""
    side, resource = shop.side, signed(shop.resource[option])
    room = side.room[resource] * (1 + ROUNDING) - side.size[leader]
    day.members[0], day.options[0], size = leader, option, 1
    before, other, is_found = _NONE, queues.head[resource], False
    while other != _NONE and (room > 0 or not is_found):
        is_taken = other == leader
        is_found |= is_taken
        fits = (
            side.size[other] <= room
            and side.recipe[other] == side.recipe[leader]
            and side.room[resource] > 0
        )
        if not is_taken and fits and day.end[other] <= now:
            for own in range(shop.first_option[other], shop.first_option[other + 1]):
                if (
                    not is_taken
                    and side.team[own] == side.team[option]
                    and _has_tools(shop, day, signed(own), size, now)
                ):
                    day.members[size], day.options[size], is_taken = other, own, True
                    size, room = size + 1, room - side.size[other]
        if is_taken:
            _link(queues, resource, before, queues.behind[other])
        else:
            before = other
        other = queues.behind[other]
    return size


@inner
def _has_tools(shop: PackedShop, day: Day, option: int, size: int, now: float) -> bool:
    """Beside those that the load's members so far take."""
    uses = shop.uses
    for use in range(uses.first[option] + (shop.side.attended[option] > 0), uses.first[option + 1]):
        pool, spare = uses.to[use], 0
        for unit in range(pool, pool + shop.units[pool]):
            spare += day.free[unit] <= now
        for member in range(size):
            for other in range(
                uses.first[day.options[member]], uses.first[day.options[member] + 1]
            ):
                spare -= uses.to[other] == pool
        if spare <= 0:
            return False
    return True
