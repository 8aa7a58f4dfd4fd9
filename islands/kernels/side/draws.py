"""Draws of a shop with side rules. Resources keep their order, and loads their operations."""

import math
from typing import NamedTuple

from islands.kernels.core.arrays import PackedShop, setup_index
from islands.kernels.core.simulate import (
    FIRST_DRAW,
    LANES,
    Lanes,
    draw,
    drawn_setup,
    drawn_work,
    end_begun_work,
)
from islands.kernels.core.timing import finish, first_free, first_worked, ready, run_on
from islands.kernels.jit import frugal_kernel, inner, slim
from islands.kernels.random import Stream
from islands.kernels.side.arrange import is_breach, wait_of
from islands.kernels.vectors import Floats, Indices, signed


class Plans(NamedTuple):
    """A row for each schedule."""

    orders: Indices  # By their planned starts. The operations of a load stand together.
    choices: Indices
    leaders: Indices
    holds: Floats


@slim
class Plan(NamedTuple):
    order: Indices
    choices: Indices
    leader: Indices
    hold: Floats


@slim
class Day(NamedTuple):
    """The times of one draw."""

    end: Floats  # Per node.
    free: Floats  # Per resource, like the next.
    last: Indices
    units: Indices  # Those that the load in hand has taken.


@frugal_kernel
def simulate_plans(
    shop: PackedShop,
    plans: Plans,
    lanes: Lanes,
    day: Day,
    ends: Floats,
    breaches: Floats,
    stream: Stream,
) -> None:
    """Fill in the jobs' ends, and count each operation's breaches. Each node has its own row."""
    count, first_job = shop.operations, shop.operations + len(shop.clock)
    for batch in range(ends.shape[2] // LANES):
        draw(shop, lanes, FIRST_DRAW if batch == 0 else 0, stream)
        end_begun_work(shop, lanes)
        for lane in range(LANES):
            for node in range(count, len(shop.fixed_end)):
                day.end[node] = lanes.end[node * LANES + lane]
            for row in range(len(plans.orders)):
                plan = Plan(
                    plans.orders[row], plans.choices[row], plans.leaders[row], plans.holds[row]
                )
                _in_order(
                    shop, plan, lanes, lane, day, breaches[row], batch > 0 or lane >= FIRST_DRAW
                )
                for job in range(len(shop.due)):
                    ends[row, job, batch * LANES + lane] = ready(
                        shop, plan.choices, day.end, first_job + job, False
                    )


@inner
def _in_order(
    shop: PackedShop, plan: Plan, lanes: Lanes, lane: int, day: Day, breaches: Floats, counts: bool
) -> None:
    side, first = shop.side, 0
    for resource in range(len(shop.clock)):
        day.last[resource], day.free[resource] = (
            shop.operations + resource,
            day.end[shop.operations + resource],
        )
    while first < shop.operations:
        leader = signed(plan.order[first])
        option = signed(plan.choices[leader])
        resource, has_person = shop.resource[option], side.attended[option] > 0
        person, clock = (
            shop.uses.to[shop.uses.first[option]] if has_person else resource,
            shop.clock[resource],
        )
        setup = drawn_setup(
            shop,
            lanes,
            setup_index(shop.setups, resource, day.last[resource], leader),
            leader,
            lane,
        )
        start = max(finish(shop.clocks, clock, day.free[resource], setup), day.free[person])
        stop, work, attended, taken = first, 0.0, 0.0, 0
        while stop < shop.operations and plan.leader[plan.order[stop]] == leader:
            operation, stop = signed(plan.order[stop]), stop + 1
            own = signed(plan.choices[operation])
            start = max(
                start, plan.hold[operation], ready(shop, plan.choices, day.end, operation, False)
            )
            work, attended = (
                max(work, drawn_work(shop, lanes, own, operation, lane)),
                max(attended, side.attended[own]),
            )
            for use in range(shop.uses.first[own] + has_person, shop.uses.first[own + 1]):
                day.units[taken] = unit = first_free(shop.units, day.free, shop.uses.to[use])
                start, day.free[unit], taken = max(start, day.free[unit]), math.inf, taken + 1
            day.last[resource] = operation
        if work > 0:
            start = first_worked(shop.clocks, shop.work_clock[option], start)
        day.free[person], end = run_on(
            shop.clocks, clock, shop.work_clock[option], start, work, attended
        )
        day.free[resource] = end
        for index in range(taken):
            day.free[day.units[index]] = end
        for position in range(first, stop):
            operation = signed(plan.order[position])
            day.end[operation] = end
            if counts and side.max_wait[operation] < math.inf:
                breaches[operation] += is_breach(
                    shop, operation, wait_of(shop, plan.choices, day.end, operation, start), start
                )
        first = stop
