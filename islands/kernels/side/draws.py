"""Draws one by one, for side rules, odds or breakdowns: what both floors share, and the plainer."""

import math
from typing import NamedTuple

from islands.kernels.core.arrays import PackedShop, setup_index
from islands.kernels.core.simulate import Lanes, drawn_setup, drawn_work, quantile_of
from islands.kernels.core.timing import finish, first_free, first_worked, ready, run_on
from islands.kernels.jit import inner, slim
from islands.kernels.side.arrange import is_breach, wait_of
from islands.kernels.vectors import Flags, Floats, Indices, signed
from islands.shop.machine import MOST_FAILURES


@slim
class Plan(NamedTuple):
    order: Indices  # By the planned starts. The operations of a load stand together.
    choices: Indices
    leader: Indices
    hold: Floats


@slim
class Day(NamedTuple):
    """One draw."""

    # Per operation.
    is_needed: Flags
    luck: Floats  # From 0 to 1. It decides the failures during it.
    breaches: Floats  # So far, in this schedule's draws.
    end: Floats  # Per node.
    # Per resource.
    free: Floats
    last: Indices
    # Room for the load in hand: its operations, their options, and the units that they take.
    members: Indices
    options: Indices
    units: Indices


@inner
def begin_day(shop: PackedShop, plan: Plan, day: Day) -> None:
    """An operation that is not needed counts as skipped, and so passes no lag on."""
    for resource in range(len(shop.clock)):
        node = shop.operations + resource
        day.last[resource], day.free[resource] = node, day.end[node]
    for operation in range(shop.operations if shop.chances.findings else 0):
        if shop.chances.finding[operation] >= 0:
            shop.routes.skip[operation] = (
                -1 if day.is_needed[operation] else signed(plan.choices[operation])
            )


@inner
def set_up(
    shop: PackedShop, lanes: Lanes, lane: int, day: Day, operation: int, resource: int
) -> float:
    """When the resource can be ready for it."""
    if not shop.setups.exist:
        return float(day.free[resource])
    index = setup_index(shop.setups, resource, day.last[resource], operation)
    return float(
        finish(
            shop.clocks,
            shop.clock[resource],
            day.free[resource],
            drawn_setup(shop, lanes, index, operation, lane),
        )
    )


@inner
def run_load(
    shop: PackedShop, plan: Plan, lanes: Lanes, lane: int, day: Day, size: int, start: float
) -> float:
    """Do the day's members, no sooner than that and their resources allow. Returns their end."""
    side, leader, option = shop.side, signed(day.members[0]), signed(day.options[0])
    resource, has_person = signed(shop.resource[option]), side.attended[option] > 0
    person = signed(shop.uses.to[shop.uses.first[option]]) if has_person else resource
    start = max(start, set_up(shop, lanes, lane, day, leader, resource), day.free[person])
    work, attended, taken = 0.0, 0.0, 0
    for member in range(size):
        operation, own = signed(day.members[member]), signed(day.options[member])
        time = drawn_work(shop, lanes, own, operation, lane)
        work = max(work, time / shop.chances.odds[operation] if shop.chances.findings else time)
        attended, day.last[resource] = max(attended, side.attended[own]), operation
        for use in range(shop.uses.first[own] + has_person, shop.uses.first[own + 1]):
            day.units[taken] = unit = first_free(shop.units, day.free, shop.uses.to[use])
            start, day.free[unit], taken = max(start, day.free[unit]), math.inf, taken + 1
    if work > 0:
        start = first_worked(shop.clocks, shop.work_clock[option], start)
    if shop.chances.exist and shop.chances.mtbf[shop.machine[option]] < math.inf:
        work += _repairs(shop, signed(shop.machine[option]), work, day.luck[leader])
    day.free[person], end = run_on(
        shop.clocks, shop.clock[resource], shop.work_clock[option], start, work, attended
    )
    day.free[resource] = end
    for index in range(taken):
        day.free[day.units[index]] = end
    for member in range(size):
        operation = signed(day.members[member])
        day.end[operation] = end
        if side.max_wait[operation] < math.inf:
            day.breaches[operation] += is_breach(
                shop, operation, wait_of(shop, plan.choices, day.end, operation, start), start
            )
    return float(end)


@inner
def _repairs(shop: PackedShop, machine: int, work: float, luck: float) -> float:
    """Running times are exponential, so how long the machine has run before does not matter."""
    total = 0.0
    for _ in range(2 * MOST_FAILURES):
        work += shop.chances.mtbf[machine] * math.log(1 - luck)
        if work <= 0:
            break
        quantile = _next(luck)
        total += quantile_of(
            shop.chances.repair[machine], math.sqrt(quantile), math.sqrt(1 - quantile)
        )
        luck = _next(quantile)
    return total


@inner
def _next(luck: float) -> float:
    """Another number from 0 to 1, out of the lower digits of this one."""
    return (luck * 40_503.618_033_988_7 + 0.381_966) % 1


@inner
def keep_order(shop: PackedShop, plan: Plan, lanes: Lanes, lane: int, day: Day) -> None:
    """Each resource keeps its planned order, and each load its operations."""
    position = 0
    while position < shop.operations:
        leader, size, start = plan.leader[plan.order[position]], 0, 0.0
        while position < shop.operations and plan.leader[plan.order[position]] == leader:
            operation, position = signed(plan.order[position]), position + 1
            day.end[operation] = ready(shop, plan.choices, day.end, operation, False)
            if day.is_needed[operation]:
                day.members[size], day.options[size] = operation, plan.choices[operation]
                size, start = size + 1, max(start, day.end[operation], plan.hold[operation])
        if size:
            run_load(shop, plan, lanes, lane, day, size, start)
