"""What a move would do to lateness, to first order, without a pass over the graph.

Every late job hangs on one longest path. An operation's *delay cost* is the weight of all the jobs
whose paths run through it: what a tick of delay to it costs. Lateness is convex in delays, so these
estimates err on the hopeful side, and can turn moves down.
"""

import math
from typing import NamedTuple

from islands.kernels.arrays import (
    FLOW_TIME,
    LATE_JOBS,
    MAKESPAN,
    TARDINESS,
    PackedShop,
    setup_time,
)
from islands.kernels.clocks import WORKING_TIME
from islands.kernels.graph.graph import Graph, added_setup, longest_path
from islands.kernels.graph.moves import last_done_by, may_follow, ready_and_rest
from islands.kernels.graph.paths import last_to_leave, ready_by, ready_on
from islands.kernels.jit import inner, shared, slim
from islands.kernels.vectors import Floats, fill, signed

_SLOTS = 8  # To try on another machine. Later ones only make the job later.


@slim
class DelayCosts(NamedTuple):
    whole: Floats  # Per node.
    by_links: Floats  # The part of it that comes through the node's successors, not its resource.
    least: float  # What a tick of delay costs once the slack is used up.


@shared
def measure_delay_costs(
    shop: PackedShop, graph: Graph, per_tick: Floats, costs: DelayCosts
) -> None:
    """Also gives each job a tail, so that a path as long as the makespan meets its due time."""
    count, makespan = graph.operations, longest_path(graph)
    makespan_weight, late_weight = per_tick[MAKESPAN], per_tick[TARDINESS]
    fill(costs.whole, 0.0)
    fill(costs.by_links, 0.0)
    for job in range(len(shop.due)):
        node = count + len(shop.clock) + job
        end = ready_on(graph, node, WORKING_TIME)
        lead = end - shop.due[job]
        graph.tail[node] = max(0.0, makespan - max(shop.due[job], end))
        cost = shop.weight[job] * late_weight * (lead > 0)
        if len(shop.release):
            cost += shop.weight[job] * per_tick[FLOW_TIME]
            if lead > 0:
                cost += (
                    per_tick[LATE_JOBS] * shop.ticks * shop.softness / (shop.softness + lead) ** 2
                )
        if end >= makespan:
            cost, makespan_weight = cost + makespan_weight, 0.0
        costs.by_links[_latest_predecessor(graph, node, end)] += cost
    for position in range(count - 1, -1, -1):
        operation = signed(graph.order[position])
        costs.whole[operation] += costs.by_links[operation]
        (behind, free), entry = (
            last_to_leave(graph, operation, False),
            signed(graph.entry[operation]),
        )
        if free > graph.end[entry]:
            costs.whole[behind] += costs.whole[operation]
            continue
        if entry >= graph.first_junction:
            entry = _latest_predecessor(graph, operation, graph.end[entry])
        costs.by_links[entry] += costs.whole[operation]


@inner
def _latest_predecessor(graph: Graph, node: int, ready: float) -> int:
    arcs = graph.predecessors
    arc = signed(arcs.first[node])
    while arc + 1 < arcs.first[node + 1] and ready_by(graph, node, arc, graph.clock[node]) < ready:
        arc += 1
    return signed(arcs.to[arc])


@inner
def slide_cost(graph: Graph, costs: DelayCosts, operation: int, behind: int) -> float:
    """Of putting the operation right behind another on its resource, or first."""
    resource, here = graph.resource[operation], signed(graph.slot[operation])
    there = signed(graph.slot[behind])
    forwards = there > here
    first, last = (here, there) if forwards else (there + 1, here)
    previous = signed(graph.before[graph.sequences[first]])
    free, cost = graph.end[previous], 0.0
    for slot in range(first, last + 1):
        if slot == (last if forwards else first):
            other = operation
        else:
            other = signed(graph.sequences[slot + 1 if forwards else slot - 1])
        set_up = free + setup_time(graph.setups, resource, previous, other)
        free, previous = max(set_up, graph.end[graph.entry[other]]) + graph.time[other], other
        cost += _ending_cost(
            graph, costs, other, free - graph.end[other], free + graph.tail[graph.exit[other]]
        )
    ahead = signed(graph.after[graph.sequences[last]])
    set_up = free + setup_time(graph.setups, resource, previous, ahead)
    return cost + _starting_cost(graph, costs, ahead, set_up)


@inner
def cheapest_insertion(
    shop: PackedShop,
    graph: Graph,
    costs: DelayCosts,
    operation: int,
    option: int,
    setup_rate: float,
) -> tuple[float, int]:
    """On another resource: the least cost of going there, and whom it then stands behind."""
    resource, setups = shop.resource[option], graph.setups
    ready, rest = ready_and_rest(graph, operation, shop.clock[resource])
    # The operation's present end, as long after being ready on the new clock as on its own.
    now = graph.end[operation] - graph.end[graph.entry[operation]] + ready
    behind = chosen = last_done_by(graph, resource, ready)
    least = math.inf
    for _ in range(_SLOTS):
        if graph.tail[behind] <= rest and may_follow(graph, behind, operation):
            break
        ahead = signed(graph.after[behind])
        set_up = graph.end[behind] + setup_time(setups, resource, behind, operation)
        end = max(ready, set_up) + shop.time[option]
        cost = _ending_cost(graph, costs, operation, end - now, end + rest)
        cost += _starting_cost(
            graph, costs, ahead, end + setup_time(setups, resource, operation, ahead)
        )
        cost += setup_rate * added_setup(setups, resource, behind, operation, ahead)
        if cost < least:
            least, chosen = cost, behind
        if ahead >= graph.operations:
            break
        behind = ahead
    behind, left = signed(graph.before[operation]), signed(graph.after[operation])
    set_up = graph.end[behind] + setup_time(setups, graph.resource[operation], behind, left)
    return least + _starting_cost(graph, costs, left, set_up), chosen


@inner
def _ending_cost(
    graph: Graph, costs: DelayCosts, operation: int, delay: float, path: float
) -> float:
    """To its successors, if the operation ends that much later, and on a path of that length."""
    beyond_slack, cost = path - longest_path(graph), costs.by_links[operation] * delay
    return float(max(cost, costs.least * beyond_slack) if beyond_slack > 0 else cost)


@inner
def _starting_cost(graph: Graph, costs: DelayCosts, operation: int, set_up: float) -> float:
    """To all that waits for the operation, if its resource is ready for it then."""
    if operation >= graph.operations:
        return 0.0
    start = max(set_up, graph.end[graph.entry[operation]])
    beyond_slack = start + graph.tail[operation] - longest_path(graph)
    cost = costs.whole[operation] * (start + graph.time[operation] - graph.end[operation])
    return float(max(cost, costs.least * beyond_slack) if beyond_slack > 0 else cost)
