"""A schedule's times for people to see, from the compiled replay."""

from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import LOADS, PackedShop, School, setup_index, take
from islands.kernels.jit import frugal_kernel, slim
from islands.kernels.timing.arrange import arrange_school
from islands.kernels.timing.arrangement import Arrangement, new_arrangement
from islands.kernels.timing.place import finish, first_worked
from islands.kernels.timing.replay import Workspace, has_changed, new_workspace, replay_graphs
from islands.kernels.timing.times import at, planned
from islands.kernels.vectors import Flags, Floats, Indices, Triangles, as_indices, signed


class Times(NamedTuple):
    """In ticks."""

    # Per operation.
    start: Triangles  # The first moment at which it is worked on.
    end: Triangles
    setup_start: Floats  # Planned, like the next; both 0 for none.
    setup_end: Floats
    changed: Flags
    # Per machine.
    load: Floats
    idle: Floats
    makespan: Floats  # A triangle.
    released: Floats  # Per operation: when its person is planned to be free again.


@slim
class _Details(NamedTuple):
    setup_start: Floats
    setup_end: Floats
    changed: Flags


def times_of(shop: PackedShop, school: School, row: int, given: Arrangement | None = None) -> Times:
    workspace, count = new_workspace(shop), shop.operations
    one, times = take(school, np.array([row])), workspace.fuzzy
    leader = as_indices(np.arange(count))
    if shop.side.exist:
        arrange_school(shop, one, workspace, state := given or new_arrangement(shop), True)
        leader = state.leader
        released = np.where(
            shop.side.attended[one.choices[0], None] > 0,
            times.end[-count:][leader],
            times.end[:count],
        )
    else:
        replay_graphs(shop, one, workspace, True)
        released = times.end[:count]
    details = _Details(np.zeros(count), np.zeros(count), np.zeros(count, np.bool_))
    _fill_in(shop, one.choices[0], workspace, details)
    has_joined = leader != np.arange(count)
    details.setup_start[has_joined] = details.setup_end[has_joined] = 0
    load, idle = workspace.totals.measures[LOADS:-1].reshape(2, -1)
    planned_release = np.average(released, 1, (1, 2, 1))
    return Times(
        times.start[:count],
        times.end[:count],
        *details,
        load,
        idle,
        times.makespan[0],
        planned_release,
    )


@frugal_kernel
def _fill_in(shop: PackedShop, choices: Indices, workspace: Workspace, details: _Details) -> None:
    times, clocks = workspace.fuzzy, shop.clocks
    for operation in range(shop.operations):
        option, behind = signed(choices[operation]), workspace.before[operation]
        resource = shop.resource[option]
        clock, free = shop.clock[resource], at(times.end, behind)
        if shop.time[option] > 0:
            times.start[operation] = first_worked(
                clocks, shop.work_clock[option], at(times.start, operation)
            )
        if len(shop.baseline.before):
            start = planned(at(times.start, operation))
            details.changed[operation] = has_changed(shop, operation, option, signed(behind), start)
        setup = at(times.setup, setup_index(shop.setups, resource, behind, operation))
        if planned(setup) > 0:
            details.setup_start[operation] = planned(first_worked(clocks, clock, free))
            details.setup_end[operation] = planned(finish(clocks, clock, free, setup))
