"""A schedule and its list. The timetable is the day that the list makes at planned times."""

import math

import numpy as np

from islands.kernels.arrays import PackedShop, School, positions, take
from islands.kernels.floor.allotments import allotted
from islands.kernels.floor.choice import SAME_LIST, Policy
from islands.kernels.floor.day import WorkList, new_day, new_list
from islands.kernels.floor.play import new_floor, play
from islands.kernels.floor.sample import AS_PLANNED
from islands.kernels.floor.urgency import may_be_unbroken
from islands.kernels.links import Links
from islands.kernels.timing.arrange import arranged
from islands.kernels.timing.arrangement import crewmates_of
from islands.kernels.timing.replay import new_workspace
from islands.kernels.timing.timetable import times_of
from islands.kernels.vectors import Flags, Floats, Indices, as_indices, offsets
from islands.shop.model.rules import ROUNDING

# The first of the list that is ready starts, on any identical machine and with whoever can do it.
BY_LIST = Policy(freedom=SAME_LIST, looks=1 << 40, lengthening=math.inf, frees_pins=True)


def plan_by_list(shop: PackedShop, school: School, order: Indices, unbroken: Flags) -> None:
    """The school's one fish gets this list, and the day that it makes with the fish's options."""
    work, day = new_list(order, school.choices[0], unbroken), new_day(shop, AS_PLANNED)
    work = work._replace(hold=allotted(shop, order, work.choices))
    play(shop, new_floor(shop, BY_LIST._replace(frees_pins=False), work, shop.side.reserved, day))
    school.orders[0], school.choices[0], school.crewmates[0] = day.order, day.choices, 0
    school.priorities[0], school.unbroken[0] = 1 + positions(order), unbroken


def list_of(shop: PackedShop, school: School, row: int) -> tuple[WorkList, Floats]:
    """What the floor is handed, and the planned starts.

    A fish without a list of its own goes by its planned starts. Where the floor would start work
    sooner than planned, that work becomes unbroken if that is enough, or else gets a hold.
    """
    school, count = take(school, slice(row, row + 1)), shop.operations
    turn, choices = positions(school.orders[0]), school.choices[0]
    if shop.side.exist:
        state = arranged(shop, school, 0, new_workspace(shop))
        start, end, leader, hold = state.start, state.end, state.leader, state.hold
        crewmates = crewmates_of(shop, state)
    else:
        start, end = (np.average(each, 1, (1, 2, 1)) for each in times_of(shop, school, 0)[:2])
        leader, hold = as_indices(np.arange(count)), np.zeros(count)
        crewmates = school.crewmates[0]
    # The operations of a load stand together.
    order, unbroken = as_indices(np.lexsort((turn, turn[leader], end > start, start))), None
    for_parts = allotted(shop, order, choices) * shop.chances.takes_ready
    if school.priorities.any():
        order = as_indices(np.argsort(school.priorities[0], kind="stable"))
        unbroken = school.unbroken[0].copy()
        hold = hold * ~unbroken
    work, day = new_list(order, choices, unbroken), new_day(shop, AS_PLANNED)
    work = work._replace(leader=leader, hold=np.maximum(hold, for_parts), crewmates=crewmates)
    if shop.chances.takes_ready:
        play(shop, new_floor(shop, BY_LIST, work, pins_in(shop, order, choices), day))
        is_on_time = np.allclose(day.end[:count], end, rtol=ROUNDING, atol=0)
        if not (is_on_time and np.array_equal(shop.resource[day.choices], shop.resource[choices])):
            noting = work._replace(start=start, may_wait=may_be_unbroken(shop, choices))
            play(shop, new_floor(shop, BY_LIST, noting, pins_in(shop, order, choices), day))
    return work, start


def pins_in(shop: PackedShop, order: Indices, choices: Indices) -> Links:
    """Only machines are kept free, as any person may stand in for another."""
    pinned = order[shop.side.pin[order] < math.inf] if shop.side.exist else order[:0]
    resource = shop.resource[choices[pinned]]
    first = offsets(np.bincount(resource, minlength=len(shop.clock)))
    return Links(first, pinned[np.lexsort((shop.side.pin[pinned], resource))])
