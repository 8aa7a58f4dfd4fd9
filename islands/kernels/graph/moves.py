"""Where an operation can go without making a cycle, and the longest path it would then lie on.

After Mastrolilli and Gambardella (2000) between machines, and Balas and Vazacopoulos (1998)
along one.
"""

import math
from typing import NamedTuple

from islands.kernels.arrays import PackedShop, setup_time
from islands.kernels.graph.graph import Graph, added_setup
from islands.kernels.graph.paths import end_on, ready_on, rest_on
from islands.kernels.jit import inner, shared
from islands.kernels.vectors import signed

_FURTHER_SLOTS = 2  # To try on a machine, past those that only a shorter setup could beat.


class Slide(NamedTuple):
    """An operation on its way along its resource, past one neighbour after another."""

    operation: int
    forwards: bool
    passed: int  # How many so far.
    facing: int  # The next one to pass.
    behind: int  # The one that it now stands behind.
    ahead: int  # The one that it now stands ahead of.
    reach: float  # The new end (forwards) or tail (backwards) of the last one passed.
    side_path: float  # The longest path that leaves the resource at one of those passed.
    estimate: float  # The longest path through the operation or any of those passed.


@inner
def best_insertion(
    shop: PackedShop, graph: Graph, operation: int, option: int, setup_penalty: float
) -> tuple[float, int]:
    """On another resource: the least path through the operation, and whom it then stands behind.

    `setup_penalty` times the setup that the operation adds there counts as part of the path.
    """
    resource, setups = shop.resource[option], graph.setups
    ready, rest = ready_and_rest(graph, operation, shop.clock[resource])
    behind = last_done_by(graph, resource, ready)
    if graph.tail[behind] <= rest and may_follow(graph, behind, operation):
        return math.inf, behind  # Among operations of zero time only.
    least, chosen, further = math.inf, behind, _FURTHER_SLOTS * setups.exist
    while True:
        ahead = signed(graph.after[behind])
        free, tail, penalty = graph.end[behind], graph.tail[ahead], 0.0
        if setups.exist:
            free += setup_time(setups, resource, behind, operation)
            tail += setup_time(setups, resource, operation, ahead)
            penalty = setup_penalty * added_setup(setups, resource, behind, operation, ahead)
        path = max(ready, free) + max(rest, tail) + penalty
        if path < least:
            least, chosen = path, behind
        if ahead >= graph.operations:
            break
        if graph.tail[ahead] <= rest:
            if not further or may_follow(graph, ahead, operation):
                break
            further -= 1
        behind = ahead
    return least + shop.time[option], chosen


@inner
def ready_and_rest(graph: Graph, operation: int, clock: int) -> tuple[float, float]:
    """The longest paths that reach the operation and leave it through its links, on this clock."""
    if graph.has_own_clocks and clock != graph.clock[operation]:
        return _on_another_clock(graph, operation, clock)
    return graph.end[graph.entry[operation]], graph.tail[graph.exit[operation]]


@shared
def _on_another_clock(graph: Graph, operation: int, clock: int) -> tuple[float, float]:
    return ready_on(graph, operation, clock), rest_on(graph, operation, clock)


@inner
def last_done_by(graph: Graph, resource: int, ready: float) -> int:
    """The resource's last operation that ends by then, or its node. Going ahead of it is no use."""
    first = slot = signed(graph.first_slot[resource])
    count = graph.end_slot[resource] - first
    while count > 0:
        half = count >> 1
        slot += (count - half) * (graph.end[graph.sequences[slot + half]] <= ready)
        count = half
    return signed(graph.sequences[slot - 1]) if slot > first else graph.operations + resource


@inner
def may_follow(graph: Graph, other: int, operation: int) -> bool:
    """False only if no path leads from a successor of the operation to the other."""
    links = graph.successors
    for link in range(links.first[operation], links.first[operation + 1]):
        if _may_lead(graph, links.to[link], other):
            return True
    return False


@inner
def may_precede(graph: Graph, other: int, operation: int) -> bool:
    """False only if no path leads from the other to a predecessor of the operation."""
    links = graph.predecessors
    for link in range(links.first[operation], links.first[operation + 1]):
        if _may_lead(graph, other, links.to[link]):
            return True
    return False


@inner
def _may_lead(graph: Graph, earlier: int, later: int) -> bool:
    if earlier >= graph.operations or later >= graph.operations:
        return False
    if graph.position[later] <= graph.position[earlier]:
        return later == earlier
    if graph.has_own_clocks and graph.clock[earlier] != graph.clock[later]:
        return _starts_after(graph, earlier, later)
    return bool(
        _starts_by(graph, later, graph.end[earlier])
        and graph.tail[later] + graph.time[earlier] <= graph.tail[earlier]
    )


@shared
def _starts_after(graph: Graph, earlier: int, later: int) -> bool:
    return _starts_by(graph, later, end_on(graph, earlier, graph.clock[later]))


@inner
def _starts_by(graph: Graph, operation: int, end: float) -> bool:
    """Whether it starts at or after that end. Adding, unlike taking away, rounds as ends did."""
    return bool(graph.end[operation] >= end + graph.time[operation])


@inner
def begin_slide(graph: Graph, operation: int, forwards: bool) -> Slide:
    behind, ahead = signed(graph.before[operation]), signed(graph.after[operation])
    facing, reach = (ahead, graph.end[behind]) if forwards else (behind, graph.tail[ahead])
    return Slide(operation, forwards, 0, facing, behind, ahead, reach, 0.0, math.inf)


@inner
def can_slide(graph: Graph, slide: Slide) -> bool:
    operation, other = slide.operation, slide.facing
    if other >= graph.operations:
        return False
    if slide.forwards:
        is_clear = graph.tail[other] > graph.tail[graph.exit[operation]]
        return bool(is_clear or not may_follow(graph, other, operation))
    is_clear = graph.end[other] > graph.end[graph.entry[operation]]
    return bool(is_clear or not may_precede(graph, other, operation))


@inner
def slide_on(graph: Graph, slide: Slide) -> Slide:
    """Let the operation pass the neighbour that it faces."""
    operation, other, setups = slide.operation, slide.facing, graph.setups
    resource = graph.resource[operation]
    ready, rest = graph.end[graph.entry[operation]], graph.tail[graph.exit[operation]]
    its_ready, its_rest = graph.end[graph.entry[other]], graph.tail[graph.exit[other]]
    if slide.forwards:
        behind, ahead = other, signed(graph.after[other])
        set_up = slide.reach + setup_time(setups, resource, slide.behind, other)
        reach = max(set_up, its_ready) + graph.time[other]
        side_path, free, tail = max(slide.side_path, reach + its_rest), reach, graph.tail[ahead]
    else:
        behind, ahead = signed(graph.before[other]), other
        on_resource = slide.reach + setup_time(setups, resource, other, slide.ahead)
        reach = max(on_resource, its_rest) + graph.time[other]
        side_path, free, tail = max(slide.side_path, reach + its_ready), graph.end[behind], reach
    if setups.exist:
        free += setup_time(setups, resource, behind, operation)
        tail += setup_time(setups, resource, operation, ahead)
    estimate = max(side_path, max(ready, free) + max(rest, tail) + graph.time[operation])
    facing, passed = ahead if slide.forwards else behind, slide.passed + 1
    return Slide(
        operation, slide.forwards, passed, facing, behind, ahead, reach, side_path, estimate
    )


@inner
def setup_of(graph: Graph, operation: int) -> float:
    """The setup that would be saved by taking the operation from where it is."""
    behind, ahead = graph.before[operation], graph.after[operation]
    return added_setup(graph.setups, graph.resource[operation], behind, operation, ahead)


@inner
def setup_behind(graph: Graph, operation: int, behind: int) -> float:
    """The setup that the operation would add in a new slot."""
    return added_setup(graph.setups, graph.resource[behind], behind, operation, graph.after[behind])
