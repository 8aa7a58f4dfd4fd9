"""How schedules fare in draws that go one by one: with side rules, odds or breakdowns."""

import math

import numpy as np

from islands.kernels.arrays import Links, PackedShop, School, positions, take
from islands.kernels.floor.choice import SAME_MACHINE, Policy
from islands.kernels.floor.day import WorkList, keep_order, new_day
from islands.kernels.floor.play import new_floor, play
from islands.kernels.floor.sample import draw_sample, new_sample
from islands.kernels.random import Stream
from islands.kernels.timing.arrange import arranged
from islands.kernels.timing.lanes import FIRST_DRAW, LANES, Draws
from islands.kernels.timing.replay import new_workspace
from islands.kernels.timing.timetable import times_of
from islands.kernels.vectors import as_indices, offsets

# The first of the list that is ready starts, with whoever can do it.
_BY_LIST = Policy(freedom=SAME_MACHINE, looks=1 << 40, lengthening=math.inf, frees_pins=True)


def follow_lists(shop: PackedShop, school: School, draws: Draws, stream: Stream) -> None:
    """Fill in the draws. Breaches are counted, and not yet divided by the draws."""
    lists = [
        _work_list(shop, take(school, slice(row, row + 1))) for row in range(len(school.values))
    ]
    pins, sample = [_reserved(shop, work) for work in lists], new_sample(shop)
    # Each draw notes in this what it skips.
    shop = shop._replace(routes=shop.routes._replace(skip=shop.routes.skip.copy()))
    for first in range(0, draws.ends.shape[2], LANES):
        sample, lanes = (
            sample._replace(first=0 if first else FIRST_DRAW),
            slice(first, first + LANES),
        )
        draw_sample(shop, sample, stream)
        draws.lots[:, lanes] = sample.lots.reshape(-1, LANES)
        for row, work in enumerate(lists):
            day = new_day(shop, sample)
            if shop.chances.takes_ready:
                play(shop, new_floor(shop, _BY_LIST, work, pins[row], day))
            else:
                keep_order(shop, work, day)
            draws.ends[row, :, lanes] = day.job_ends.reshape(-1, LANES)
            draws.breaches[row] += day.breaches


def _work_list(shop: PackedShop, school: School) -> WorkList:
    """Of the school's one fish, by the planned starts. The operations of a load stand together."""
    turn = positions(school.orders[0])
    if shop.side.exist:
        state = arranged(shop, school, 0, new_workspace(shop))
        start, end, leader, hold = state.start, state.end, state.leader, state.hold
    else:
        start, end = (np.average(each, 1, (1, 2, 1)) for each in times_of(shop, school, 0)[:2])
        leader, hold = as_indices([]), np.zeros(0)
    order = as_indices(
        np.lexsort((turn, turn[leader] if len(leader) else turn, end > start, start))
    )
    return WorkList(order, -positions(order).astype(float), school.choices[0], leader, hold)


def _reserved(shop: PackedShop, work: WorkList) -> Links:
    """Only machines are kept free, as any person may stand in for another."""
    pinned = work.order[shop.side.pin[work.order] < math.inf] if shop.side.exist else work.order[:0]
    resource = shop.resource[work.choices[pinned]]
    first = offsets(np.bincount(resource, minlength=len(shop.clock)))
    return Links(first, pinned[np.argsort(resource, kind="stable")])
