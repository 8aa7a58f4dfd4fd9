"""Working out a graph's ends and tails."""

import math

from islands.kernels.core.arrays import LOADS, PackedShop
from islands.kernels.core.availability import WORKING_TIME, Clocks, moment, worked
from islands.kernels.core.replay import Totals, complete_totals
from islands.kernels.core.times import excess
from islands.kernels.core.timing import latest_start, place
from islands.kernels.jit import inner, shared
from islands.kernels.local.graph import Graph, longest_path, start_of


@inner
def end_on(graph: Graph, node: int, clock: int) -> float:
    """The node's end, on another clock."""
    end, own = float(graph.end[node]), graph.clock[node]
    if own == clock or end <= 0:
        return end
    # Work of no length may lie anywhere in a pause. Taking the far side keeps times in order.
    is_instant = node < graph.operations and graph.time[node] == 0
    return _converted(graph.clocks, own, clock, end, is_instant)


@inner
def tail_on(graph: Graph, node: int, clock: int) -> float:
    """The node's tail, on another clock."""
    tail, own, makespan = float(graph.tail[node]), graph.clock[node], graph.latest[WORKING_TIME]
    if own == clock or (node >= graph.operations and tail <= 0):
        return tail
    return float(
        makespan - _converted(graph.clocks, own, clock, makespan - tail, graph.time[node] > 0)
    )


@inner
def _converted(clocks: Clocks, source: int, target: int, reading: float, is_start: bool) -> float:
    time = reading if source == WORKING_TIME else moment(clocks, source, reading, is_start)
    return time if target == WORKING_TIME else worked(clocks, target, time)


@inner
def ready_on(graph: Graph, node: int, clock: int) -> float:
    """The latest end among the node's predecessors."""
    links, ready = graph.predecessors, 0.0
    for link in range(links.first[node], links.first[node + 1]):
        ready = max(ready, end_on(graph, links.to[link], clock))
    return ready


@inner
def rest_on(graph: Graph, operation: int, clock: int) -> float:
    """The longest tail among the operation's successors."""
    links, rest = graph.successors, 0.0
    for link in range(links.first[operation], links.first[operation + 1]):
        rest = max(rest, tail_on(graph, links.to[link], clock))
    return rest


@inner
def update_ends(graph: Graph, first: int) -> None:
    """From this position in the order on."""
    if graph.is_plain:  # A constant, for which the compiler makes a leaner loop.
        _update_ends(graph, first, True)
    elif graph.is_staffed:
        staffed_ends(graph, first, graph.operations)
    else:
        _update_ends(graph, first, False)
    update_makespan(graph)


@inner
def _update_ends(graph: Graph, first: int, is_plain: bool) -> None:
    end = graph.end
    for position in range(first, graph.operations):
        operation = graph.order[position]
        entry = graph.entry[operation]
        if not is_plain and entry >= graph.first_junction:
            end[entry] = ready_on(graph, operation, graph.clock[operation])
        setup = -0.0 if is_plain else graph.setup[operation]  # Unlike 0.0, it drops out of a sum.
        free, work = end[graph.before[operation]], graph.time[operation]
        clock = WORKING_TIME
        end[operation] = place(graph.clocks, clock, clock, end[entry], free, setup, work, False)[1]


@shared
def staffed_ends(graph: Graph, first: int, stop: int) -> None:
    end, staff = graph.end, graph.staff
    for position in range(first, stop):
        operation = graph.order[position]
        entry = graph.entry[operation]
        if entry >= graph.first_junction:
            end[entry] = ready_on(graph, operation, WORKING_TIME)
        clock, work_clock = (
            staff.machine_clock[graph.resource[operation]],
            staff.work_clock[operation],
        )
        ready, free = max(end[entry], end[staff.before[operation]]), end[graph.before[operation]]
        setup, work = graph.setup[operation], graph.time[operation]
        end[operation] = place(graph.clocks, clock, work_clock, ready, free, setup, work, False)[1]


@inner
def update_makespan(graph: Graph) -> None:
    count, latest, makespan = graph.operations, graph.latest, 0.0
    for clock in range(len(latest)):
        latest[clock] = 0.0
    for node in range(count, count + len(graph.end_slot)):
        last = graph.before[node]
        if not graph.has_pauses:
            makespan = max(makespan, graph.end[last])
        else:
            latest[graph.clock[node]] = max(latest[graph.clock[node]], graph.end[last])
    for clock in range(len(latest) if graph.has_pauses else 0):
        makespan = max(makespan, moment(graph.clocks, clock, latest[clock], False))
    latest[WORKING_TIME] = makespan


@inner
def update_tails(graph: Graph, last: int) -> None:
    """From this position in the order back."""
    if graph.is_plain:
        _update_tails(graph, last, True)
        return
    if graph.is_staffed:
        staffed_tails(graph, last if len(graph.clocks.closes) == 1 else graph.operations - 1, -1)
        _sort_by_middles(graph)
        return
    if graph.has_pauses:  # Every tail then depends on the makespan.
        count, makespan = graph.operations, longest_path(graph)
        clock, paused, last = WORKING_TIME, 0.0, count - 1
        for node in range(count, count + len(graph.end_slot)):
            if graph.clock[node] != clock:
                clock = graph.clock[node]
                paused = makespan - worked(graph.clocks, clock, makespan)
            graph.tail[node] = paused
    _update_tails(graph, last, False)


@inner
def _update_tails(graph: Graph, last: int, is_plain: bool) -> None:
    tail = graph.tail
    for position in range(last, -1, -1):
        operation = graph.order[position]
        exit_, ahead = graph.exit[operation], graph.after[operation]
        if not is_plain and exit_ >= graph.first_junction:
            tail[exit_] = rest_on(graph, operation, graph.clock[operation])
        on_resource = tail[ahead] if is_plain else tail[ahead] + graph.setup[ahead]
        tail[operation] = max(tail[exit_], on_resource) + graph.time[operation]


@shared
def staffed_tails(graph: Graph, last: int, stop: int) -> None:
    tail, staff, makespan = graph.tail, graph.staff, longest_path(graph)
    for position in range(last, stop, -1):
        operation = graph.order[position]
        exit_, ahead, clock = (
            graph.exit[operation],
            graph.after[operation],
            staff.work_clock[operation],
        )
        if exit_ >= graph.first_junction:
            tail[exit_] = rest_on(graph, operation, WORKING_TIME)
        rest = max(tail[exit_], tail[ahead] + graph.setup[ahead], tail[staff.after[operation]])
        tail[operation] = rest + graph.time[operation]
        if clock != WORKING_TIME:
            start = latest_start(graph.clocks, clock, makespan - rest, graph.time[operation])
            tail[operation] = max(tail[operation], makespan - start)


@inner
def _sort_by_middles(graph: Graph) -> None:
    """Of each operation's slack. Then the order offers a move all the places that are worth it."""
    order, end, tail = graph.order, graph.end, graph.tail
    for position in range(1, graph.operations):
        operation, free = order[position], position
        middle = end[operation] - tail[operation]
        while free > 0 and end[order[free - 1]] - tail[order[free - 1]] > middle:
            order[free] = order[free - 1]
            graph.position[order[free]] = free
            free -= 1
        order[free], graph.position[operation] = operation, free


@inner
def measure(shop: PackedShop, graph: Graph, totals: Totals) -> bool:
    """Fill in the totals from the ends. False if a job's lateness would need its triangle."""
    count, resources = graph.operations, len(graph.end_slot)
    for machine in range(shop.machines):
        totals.measures[LOADS + machine] = graph.load[machine]
    for resource in range(resources):
        node = count + resource
        is_used = graph.before[node] != node
        totals.first_start[resource] = start_of(graph, graph.after[node]) if is_used else math.inf
        totals.last_end[resource] = graph.end[graph.before[node]] if is_used else 0.0
        if graph.is_staffed and shop.clock[resource] != WORKING_TIME:
            totals.last_end[resource] = worked(
                shop.clocks, shop.clock[resource], totals.last_end[resource]
            )
    makespan, tardiness, is_exact = longest_path(graph), 0.0, True
    for job in range(len(shop.due) if shop.overrun else 0):
        if shop.due[job] - shop.leeway[job] < makespan * shop.overrun:
            end = ready_on(graph, count + resources + job, WORKING_TIME)
            tardiness += shop.weight[job] * excess(end - shop.due[job], shop.leeway[job])
            is_exact &= shop.overrun == 1 or end * shop.overrun <= shop.due[job]
    complete_totals(shop, totals, graph.choices, graph.before, makespan, tardiness)
    return is_exact
