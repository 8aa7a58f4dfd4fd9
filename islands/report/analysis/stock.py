"""What a schedule takes from the stock and puts into it, and what has to be bought for it."""

import math
from collections.abc import Iterator
from datetime import datetime
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from islands.kernels.vectors import Floats, Ints
from islands.report.analysis.arrays import ResultArrays, ScheduleArrays
from islands.shop.model.moments import on_clock
from islands.shop.model.shop import Shop
from islands.shop.model.stock import SHORT, items_of, lead_times
from islands.shop.replay.shelves import Shelves
from islands.shop.time.fuzzy import certain
from islands.shop.time.units import SECONDS

# At one time, they come in this order.
THERE, DELIVERED, YIELDED, BOUGHT, TAKEN = KINDS = (
    "there",
    "delivered",
    "yielded",
    "bought",
    "taken",
)


class Move(NamedTuple):
    time: float
    kind: str
    change: float
    operation: int = -1  # For a purchase, the one that needs it.
    level: float = 0.0  # After it.


def moves_of(plans: ResultArrays, plan: ScheduleArrays) -> dict[str, list[Move]]:
    """By item, from now on. Whatever is missing is bought, in whole pieces if it is used so."""
    shop, now = plans.shop, plans.shop.state.now
    moves = {item: [Move(now, THERE, 0.0)] for item in items_of(shop.stock, plans.steps)}
    for each in shop.stock:
        own = moves[each.item]
        if each.available > now:
            own.append(Move(each.available, DELIVERED, each.quantity))
        else:
            own[0] = Move(now, THERE, own[0].change + each.quantity)
    for i, needs, yields in _amounts(plans, plan) if moves else ():
        for item, amount in needs.items():
            moves[item].append(Move(float(plan.start[i]), TAKEN, -amount, i))
        for item, amount in yields.items():
            moves[item].append(Move(float(plan.end[i]), YIELDED, amount, i))
    in_bulk = {item for step in plans.steps for item, amount in step.needs.items() if amount % 1}
    return {item: [*_with_levels(own, item not in in_bulk)] for item, own in moves.items()}


def _amounts(plans: ResultArrays, plan: ScheduleArrays) -> Iterator[tuple[int, Any, Any]]:
    """Each task with its needs and its yields, as far as those are still to come."""
    steps, begun = plans.layout.rest.operations, len(plans.begun)
    for turn, i in enumerate(plan.tasks.tolist()):
        if turn >= begun or plans.begun[turn].status == "running":
            yield i, steps[i].needs if turn >= begun else {}, steps[i].yields


def _with_levels(moves: list[Move], is_in_pieces: bool) -> Iterator[Move]:
    level = 0.0
    for move in sorted(moves, key=lambda move: (move.time, KINDS.index(move.kind))):
        if (missing := -round(level + move.change, 9)) > SHORT:
            amount = float(math.ceil(missing - SHORT)) if is_in_pieces else missing
            level += amount
            yield Move(move.time, BOUGHT, amount, move.operation, level)
        level = max(0.0, round(level + move.change, 9))
        yield move._replace(level=level)


def stock_rows(plans: ResultArrays, plan: ScheduleArrays) -> list[dict[str, Any]]:
    return [
        {
            "item": item,
            "time": on_clock(plans.shop, move.time, is_end=move.kind == YIELDED),
            "kind": move.kind,
            "change": move.change,
            "level": move.level,
            **purpose_of(plans, move),
        }
        for item, moves in moves_of(plans, plan).items()
        for move in moves
    ]


def purchase_rows(plans: ResultArrays, plan: ScheduleArrays) -> list[dict[str, Any]]:
    rows = (
        {
            "item": item,
            "quantity": move.change,
            "order_by": _order_by(plans.shop, item, move.time),
            "needed_by": on_clock(plans.shop, move.time),
            **purpose_of(plans, move),
        }
        for item, moves in moves_of(plans, plan).items()
        for move in moves
        if move.kind == BOUGHT
    )
    return sorted(rows, key=itemgetter("order_by"))


def purpose_of(plans: ResultArrays, move: Move) -> dict[str, str]:
    job, step = plans.named(move.operation) if move.operation >= 0 else (None, "")
    return {"job": job.name if job else "", "step": step}


def _order_by(shop: Shop, item: str, needed: float) -> float | datetime:
    """The last moment to buy it, by the clock."""
    lead, moment = lead_times(shop.stock)[item], on_clock(shop, needed)
    if not (shop.calendar and isinstance(moment, datetime)):
        return max(0.0, round(needed - lead, 9))
    local = shop.calendar._local
    return local.moment(local.seconds(moment) - round(lead * SECONDS[shop.units.time]))


def supplied_from(plans: ResultArrays, plan: ScheduleArrays) -> tuple[Floats, Ints]:
    """Per operation: when its needs were there for it, and which of the items came last."""
    times, last = np.zeros(len(plan.end)), np.zeros(len(plan.end), np.int64)
    numbers = {item: n for n, item in enumerate(items_of(plans.shop.stock, plans.steps))}
    shelves = Shelves(plans.shop, plans.line.wall)
    for i, needs, yields in _amounts(plans, plan) if numbers else ():
        there = (
            (float(shelves.enough_from(item, n)[0]), numbers[item]) for item, n in needs.items()
        )
        times[i], last[i] = max(there, default=(0.0, 0))
        shelves.move(needs, certain(plan.start[i]), -1)
        shelves.move(yields, certain(plan.end[i]), 1)
    return times, last
