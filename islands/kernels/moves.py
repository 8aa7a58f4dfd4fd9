"""Where an operation can go without making a cycle, and the longest path it would then lie on.

After Mastrolilli and Gambardella (2000) between machines, and Balas and Vazacopoulos (1998)
along one.
"""

import math
from typing import NamedTuple

from islands.kernels.arrays import PackedShop, signed
from islands.kernels.floor import has_setups, is_working, pause, setup_time
from islands.kernels.graph import (
    Graph,
    added_setup,
    first_on,
    free_at,
    job_tail,
    ready_at,
    set_up_at,
    start_of,
)
from islands.kernels.jit import inner

_FURTHER = 2  # Later places to try, which only a shorter setup could make better.


class Slide(NamedTuple):
    """An operation on its way along its machine, past one neighbour after another."""

    operation: int
    forwards: bool
    passed: int  # How many so far.
    facing: int  # The next one to pass.
    behind: int  # The one that it now stands behind.
    ahead: int  # The one that it now stands ahead of.
    reach: float  # The new end (forwards) or tail (backwards) of the last one passed.
    side_path: float  # The longest path that leaves the machine at one of those passed.
    estimate: float  # The longest path through the operation or any of those passed.


@inner
def best_place(
    shop: PackedShop, graph: Graph, operation: int, option: int, setup_toll: float
) -> tuple[float, int]:
    """On another machine: the least path through the operation, and whom it then stands behind.

    `setup_toll` times the setup that the operation adds there counts as part of the path.
    """
    machine, following = signed(shop.machine[option]), signed(graph.job_after[operation])
    ready, rest = ready_at(graph, operation), job_tail(graph, operation)
    first, last = graph.lane_start[machine], graph.lane_end[machine]
    slot = first_useful_slot(graph, machine, ready)
    behind = signed(graph.lanes[slot - 1]) if slot > first else graph.none
    if may_wait_for(graph, behind, following):
        return math.inf, graph.none  # Among operations of zero time only.
    least, chosen, further = math.inf, behind, _FURTHER * has_setups(graph.machinery)
    while True:
        ahead = signed(graph.lanes[slot]) if slot < last else graph.none
        start = max(ready, set_up_at(graph, machine, behind, operation))
        on_machine = setup_time(graph.machinery, machine, operation, ahead) + graph.tail[ahead]
        path = (
            start
            + pause(graph.machinery, machine, start, shop.time[option])
            + max(rest, on_machine)
        )
        if has_setups(graph.machinery):
            path += setup_toll * added_setup(graph, operation, machine, behind, ahead)
        if path < least:
            least, chosen = path, behind
        if graph.tail[ahead] <= rest:
            if not further or ahead == graph.none or may_wait_for(graph, ahead, following):
                return least + shop.time[option], chosen
            further -= 1
        behind, slot = ahead, slot + 1


@inner
def first_useful_slot(graph: Graph, machine: int, ready: float) -> int:
    """Skip all that end before the job is ready: going ahead of them is no use."""
    slot, count = graph.lane_start[machine], graph.lane_end[machine] - graph.lane_start[machine]
    while count > 0:
        half = count >> 1
        early = graph.end[graph.lanes[slot + half]] <= ready
        slot += (count - half) * early
        count = half
    return signed(slot)


@inner
def may_wait_for(graph: Graph, later: int, earlier: int) -> bool:
    """False only if `later` is surely not `earlier`, and no path leads from `earlier` to it."""
    if earlier == graph.none or later == graph.none:
        return False
    return later == earlier or (
        graph.position[later] > graph.position[earlier]
        and start_of(graph, later) >= graph.end[earlier]
        and graph.tail[later] + graph.time[earlier] <= graph.tail[earlier]
    )


@inner
def begin_slide(graph: Graph, operation: int, forwards: bool) -> Slide:
    behind, ahead = signed(graph.before[operation]), signed(graph.after[operation])
    free = free_at(graph.machinery, graph, graph.machine[operation], behind)
    facing, reach = (ahead, free) if forwards else (behind, graph.tail[ahead])
    return Slide(operation, forwards, 0, facing, behind, ahead, reach, 0.0, math.inf)


@inner
def can_slide(graph: Graph, slide: Slide) -> bool:
    if slide.facing == graph.none:
        return False
    if slide.forwards:
        return not may_wait_for(graph, slide.facing, signed(graph.job_after[slide.operation]))
    return not may_wait_for(graph, signed(graph.job_before[slide.operation]), slide.facing)


@inner
def slide_on(graph: Graph, slide: Slide) -> Slide:
    """Let the operation pass the neighbour that it faces."""
    operation, other, machine = slide.operation, slide.facing, graph.machine[slide.operation]
    ready, rest = ready_at(graph, operation), job_tail(graph, operation)
    its_ready, its_rest = ready_at(graph, other), job_tail(graph, other)
    if slide.forwards:
        behind, ahead = other, signed(graph.after[other])
        set_up = slide.reach + setup_time(graph.machinery, machine, slide.behind, other)
        reach = max(set_up, its_ready) + graph.time[other]
        side_path, free, tail = max(slide.side_path, reach + its_rest), reach, graph.tail[ahead]
    else:
        behind, ahead = signed(graph.before[other]), other
        on_machine = slide.reach + setup_time(graph.machinery, machine, other, slide.ahead)
        reach = max(on_machine, its_rest) + graph.time[other]
        side_path = max(slide.side_path, reach + its_ready)
        free, tail = free_at(graph.machinery, graph, machine, behind), reach
    start = max(ready, free + setup_time(graph.machinery, machine, behind, operation))
    path = start + max(rest, tail + setup_time(graph.machinery, machine, operation, ahead))
    estimate = max(side_path, path + graph.time[operation])
    facing, passed = ahead if slide.forwards else behind, slide.passed + 1
    return Slide(
        operation, slide.forwards, passed, facing, behind, ahead, reach, side_path, estimate
    )


@inner
def setup_of(graph: Graph, operation: int) -> float:
    """The setup that would be saved by taking the operation from where it is."""
    behind, ahead = signed(graph.before[operation]), signed(graph.after[operation])
    return added_setup(graph, operation, graph.machine[operation], behind, ahead)


@inner
def setup_behind(graph: Graph, operation: int, machine: int, behind: int) -> float:
    """The setup that the operation would add in a new place, right behind another or none."""
    if not is_working(graph.machinery):
        return -0.0
    ahead = first_on(graph, machine) if behind == graph.none else signed(graph.after[behind])
    return added_setup(graph, operation, machine, behind, ahead)
