"""What a move would do to lateness, to first order, without a pass over the graph.

Every late job hangs on one longest path. An operation's *pressure* is the weight of all the jobs
whose paths run through it: what a tick of delay to it costs. Lateness is convex in delays, so these
estimates err on the hopeful side, and can turn moves down.
"""

import math
from typing import NamedTuple

from islands.kernels.arrays import MAKESPAN, TARDINESS, Floats, PackedShop, fill, signed
from islands.kernels.floor import Floor, pause, setup_time
from islands.kernels.graph import (
    Graph,
    added_setup,
    free_at,
    job_tail,
    longest_path,
    ready_at,
    set_up_at,
)
from islands.kernels.jit import inner
from islands.kernels.moves import first_useful_slot, may_wait_for

_PLACES = 8  # To try on another machine.


class Pressure(NamedTuple):
    whole: Floats  # Per operation, and for none.
    in_job: Floats  # The part of it that comes through the operation's own job.
    least: float  # What a tick of delay costs once the slack is used up.


@inner
def measure_pressure(
    floor: Floor | None, shop: PackedShop, graph: Graph, weights: Floats, pressure: Pressure
) -> None:
    """Also closes each job's tail, so that a path as long as the makespan has no slack."""
    if floor is None:
        return
    makespan, latest = longest_path(graph), graph.none
    fill(pressure.whole, 0.0)
    fill(pressure.in_job, 0.0)
    for job in range(len(floor.due)):
        last = signed(shop.first_operation[job + 1]) - 1
        graph.closing[last] = max(0.0, makespan - max(floor.due[job], graph.end[last]))
        if graph.end[last] > floor.due[job]:
            pressure.in_job[last] = floor.weight[job] * weights[TARDINESS] / shop.ticks
        if graph.end[last] == makespan:
            latest = last
    pressure.in_job[latest] += weights[MAKESPAN] / shop.ticks
    for position in range(graph.none - 1, -1, -1):
        operation = graph.order[position]
        pressure.whole[operation] += pressure.in_job[operation]
        behind, earlier = graph.before[operation], graph.job_before[operation]
        if graph.end[behind] + graph.gap[operation] > ready_at(graph, signed(operation)):
            pressure.whole[behind] += pressure.whole[operation]
        else:
            pressure.in_job[earlier] = pressure.whole[operation]
    pressure.whole[graph.none] = 0.0


@inner
def slide_cost(
    graph: Graph, pressure: Pressure, makespan: float, operation: int, behind: int
) -> float:
    """Of putting the operation right behind another on its machine, or none."""
    machine, here = graph.machine[operation], signed(graph.slot[operation])
    there = signed(graph.slot[behind]) if behind != graph.none else graph.lane_start[machine] - 1
    forwards = there > here
    first, last = (here, there) if forwards else (there + 1, here)
    previous = signed(graph.before[graph.lanes[first]])
    free, cost = free_at(graph.machinery, graph, machine, previous), 0.0
    for slot in range(first, last + 1):
        if slot == (last if forwards else first):
            other = operation
        else:
            other = signed(graph.lanes[slot + 1 if forwards else slot - 1])
        set_up = free + setup_time(graph.machinery, machine, previous, other)
        free, previous = max(set_up, ready_at(graph, other)) + graph.time[other], other
        cost += _ending_cost(graph, pressure, makespan, other, free)
    ahead = signed(graph.after[graph.lanes[last]])
    set_up = free + setup_time(graph.machinery, machine, previous, ahead)
    return cost + _starting_cost(graph, pressure, makespan, ahead, set_up)


@inner
def cheapest_place(
    shop: PackedShop,
    graph: Graph,
    pressure: Pressure,
    makespan: float,
    operation: int,
    option: int,
    setup_rate: float,
) -> tuple[float, int]:
    """On another machine: the least cost of going there, and whom it then stands behind."""
    machine, following = signed(shop.machine[option]), signed(graph.job_after[operation])
    ready, work = ready_at(graph, operation), shop.time[option]
    slot = first_useful_slot(graph, machine, ready)
    behind = signed(graph.lanes[slot - 1]) if slot > graph.lane_start[machine] else graph.none
    least, chosen = math.inf, behind
    for place in range(slot, min(slot + _PLACES, graph.lane_end[machine] + 1)):
        if may_wait_for(graph, behind, following):
            break
        ahead = signed(graph.lanes[place]) if place < graph.lane_end[machine] else graph.none
        start = max(ready, set_up_at(graph, machine, behind, operation))
        end = start + work + pause(graph.machinery, machine, start, work)
        set_up = end + setup_time(graph.machinery, machine, operation, ahead)
        cost = _ending_cost(graph, pressure, makespan, operation, end)
        cost += _starting_cost(graph, pressure, makespan, ahead, set_up)
        cost += setup_rate * added_setup(graph, operation, machine, behind, ahead)
        if cost < least:
            least, chosen = cost, behind
        behind = ahead
    left = signed(graph.after[operation])
    set_up = set_up_at(graph, graph.machine[operation], signed(graph.before[operation]), left)
    return least + _starting_cost(graph, pressure, makespan, left, set_up), chosen


@inner
def _ending_cost(
    graph: Graph, pressure: Pressure, makespan: float, operation: int, end: float
) -> float:
    """To the rest of its job, if the operation ends then."""
    beyond_slack = end + job_tail(graph, operation) - makespan
    cost = pressure.in_job[operation] * (end - graph.end[operation])
    return float(max(cost, pressure.least * beyond_slack) if beyond_slack > 0 else cost)


@inner
def _starting_cost(
    graph: Graph, pressure: Pressure, makespan: float, operation: int, set_up: float
) -> float:
    """To all that waits for the operation, if its machine is ready for it then."""
    if operation == graph.none:
        return 0.0
    start = max(set_up, ready_at(graph, operation))
    beyond_slack = start + graph.tail[operation] - makespan
    cost = pressure.whole[operation] * (start + graph.time[operation] - graph.end[operation])
    return float(max(cost, pressure.least * beyond_slack) if beyond_slack > 0 else cost)
