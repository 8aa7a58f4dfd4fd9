"""Where an operation can go without making a cycle, and the longest path it would then lie on.

After Mastrolilli and Gambardella (2000) between machines, and Balas and Vazacopoulos (1998)
along one.
"""

import math
from typing import NamedTuple

from islands.kernels.arrays import PackedShop, signed
from islands.kernels.graph import Graph, start_of
from islands.kernels.jit import inner


class Slide(NamedTuple):
    """An operation on its way along its machine, past one neighbour after another."""

    operation: int
    forwards: bool
    passed: int  # How many so far.
    facing: int  # The next one to pass.
    behind: int  # The one that it now stands behind.
    reach: float  # The new end (forwards) or tail (backwards) of the last one passed.
    side_path: float  # The longest path that leaves the machine at one of those passed.
    estimate: float  # The longest path through the operation or any of those passed.


@inner
def best_place(shop: PackedShop, graph: Graph, operation: int, option: int) -> tuple[float, int]:
    """On another machine: the least path through the operation, and whom it then stands behind."""
    machine, following = shop.machine[option], graph.job_after[operation]
    ready, rest = graph.end[graph.job_before[operation]], graph.tail[following]
    first, last = graph.lane_start[machine], graph.lane_end[machine]
    slot, count = first, last - first
    while count > 0:  # Skip all that end before the job is ready: going ahead of them is no use.
        half = count >> 1
        early = graph.end[graph.lanes[slot + half]] <= ready
        slot += (count - half) * early
        count = half

    behind = graph.lanes[slot - 1] if slot > first else graph.none
    if behind != graph.none and may_wait_for(graph, behind, following):
        return math.inf, graph.none  # Among operations of zero time only.
    least, chosen = math.inf, behind
    while True:
        ahead = graph.lanes[slot] if slot < last else graph.none
        path = max(ready, graph.end[behind]) + max(rest, graph.tail[ahead])
        if path < least:
            least, chosen = path, behind
        if graph.tail[ahead] <= rest:
            return least + shop.time[option], chosen
        behind, slot = ahead, slot + 1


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
    reach = graph.end[behind] if forwards else graph.tail[ahead]
    return Slide(
        operation, forwards, 0, ahead if forwards else behind, behind, reach, 0.0, math.inf
    )


@inner
def can_slide(graph: Graph, slide: Slide) -> bool:
    if slide.facing == graph.none:
        return False
    if slide.forwards:
        return not may_wait_for(graph, slide.facing, graph.job_after[slide.operation])
    return not may_wait_for(graph, graph.job_before[slide.operation], slide.facing)


@inner
def slide_on(graph: Graph, slide: Slide) -> Slide:
    """Let the operation pass the neighbour that it faces."""
    operation, other = slide.operation, slide.facing
    ready, rest = graph.end[graph.job_before[operation]], graph.tail[graph.job_after[operation]]
    its_ready, its_rest = graph.end[graph.job_before[other]], graph.tail[graph.job_after[other]]
    if slide.forwards:
        behind, facing = other, signed(graph.after[other])
        reach = max(slide.reach, its_ready) + graph.time[other]
        side_path = max(slide.side_path, reach + its_rest)
        path = max(reach, ready) + max(rest, graph.tail[facing])
    else:
        behind = facing = signed(graph.before[other])
        reach = max(slide.reach, its_rest) + graph.time[other]
        side_path = max(slide.side_path, reach + its_ready)
        path = max(ready, graph.end[facing]) + max(reach, rest)
    estimate = max(side_path, path + graph.time[operation])
    return Slide(
        operation, slide.forwards, slide.passed + 1, facing, behind, reach, side_path, estimate
    )
