"""Working out a graph's ends and tails."""

import math

from islands.kernels.arrays import LOADS, PackedShop
from islands.kernels.clocks import WORKING_TIME, Clocks, moment, worked
from islands.kernels.graph.graph import Graph, longest_path, start_of
from islands.kernels.jit import inner, shared
from islands.kernels.timing.place import after_lag, before_lag, lag_of, latest_start, span
from islands.kernels.timing.replay import Totals, add_job_end, complete_totals
from islands.kernels.vectors import signed

# What a pass has to allow for. Each is a constant, for which the compiler makes a leaner loop.
_CHAINS, _NO_USES, _PLAIN_USES, _ANYTHING = range(4)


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
def ready_by(graph: Graph, node: int, arc: int, clock: int) -> float:
    """When one of the node's arcs lets it start."""
    arcs = graph.predecessors
    lag = lag_of(arcs, arc, node, graph.routes, graph.choices)
    if lag:
        is_instant = arcs.to[arc] < graph.operations and graph.time[arcs.to[arc]] == 0
        over = after_lag(graph.wall, end_on(graph, arcs.to[arc], WORKING_TIME), lag, is_instant)
        return _converted(graph.clocks, WORKING_TIME, clock, over, False)
    return end_on(graph, arcs.to[arc], clock)


@inner
def ready_on(graph: Graph, node: int, clock: int) -> float:
    """When all of them do."""
    arcs, ready = graph.predecessors, 0.0
    for arc in range(arcs.first[node], arcs.first[node + 1]):
        ready = max(ready, ready_by(graph, node, arc, clock))
    return ready


@inner
def rest_on(graph: Graph, operation: int, clock: int) -> float:
    """The longest path that leaves the operation by one of its arcs."""
    arcs, rest, makespan = graph.successors, 0.0, longest_path(graph)
    for arc in range(arcs.first[operation], arcs.first[operation + 1]):
        rest = max(rest, tail_on(graph, arcs.to[arc], clock))
        lag = lag_of(arcs, arc, operation, graph.routes, graph.choices)
        if lag:
            end = before_lag(graph.wall, makespan - tail_on(graph, arcs.to[arc], WORKING_TIME), lag)
            rest = max(rest, makespan - _converted(graph.clocks, WORKING_TIME, clock, end, False))
    return rest


@inner
def last_to_leave(graph: Graph, operation: int, on_tie_secondary: bool) -> tuple[int, float]:
    """Of the nodes before it on its resources, the one that holds it up longest, and until when."""
    node = signed(graph.before[operation])
    free = graph.end[node] + graph.setup[operation]
    if graph.has_uses:
        for use in range(graph.first_use[operation], graph.end_use[operation]):
            other = signed(graph.owner[graph.before[use]])
            end = end_on(graph, other, graph.clock[operation])
            if end > free or (end == free and on_tie_secondary):
                node, free = other, end
    return node, free


@inner
def update_ends(graph: Graph, first: int) -> None:
    """From this position in the order on."""
    if graph.is_plain:
        _ends(graph, first, graph.operations, _CHAINS)
    elif graph.has_uses:  # Undoing a move leaves the starts stale, and pools need them.
        ends_between(graph, 0 if graph.has_pools else first, graph.operations)
    else:
        _ends(graph, first, graph.operations, _NO_USES)
    update_makespan(graph)


@shared
def ends_between(graph: Graph, first: int, stop: int) -> None:
    if graph.has_plain_uses:
        _ends(graph, first, stop, _PLAIN_USES)
    else:
        _ends(graph, first, stop, _ANYTHING)


@inner
def _ends(graph: Graph, first: int, stop: int, kind: int) -> None:
    end, is_plain, has_uses = graph.end, kind == _CHAINS, kind == _ANYTHING
    for position in range(first, stop):
        operation = graph.order[position]
        entry, clock = graph.entry[operation], graph.clock[operation]
        if not is_plain and entry >= graph.first_junction:
            end[entry] = ready_on(graph, operation, clock)
        setup = -0.0 if is_plain else graph.setup[operation]  # Unlike 0.0, it drops out of a sum.
        ready, free, work = end[entry], end[graph.before[operation]], graph.time[operation]
        setup_clock = work_clock = WORKING_TIME
        if kind == _PLAIN_USES:
            ready = max(ready, end[graph.owner[graph.before[graph.first_use[operation]]]])
        if has_uses:
            for use in range(graph.first_use[operation], graph.end_use[operation]):
                other = graph.owner[graph.before[use]]
                ready = max(
                    ready, end_on(graph, other, clock) if graph.has_own_clocks else end[other]
                )
            setup_clock = graph.work_clock[graph.operations + graph.resource[operation]]
            work_clock = graph.work_clock[operation]
        start, end[operation] = span(
            graph.clocks, setup_clock, work_clock, ready, free, setup, work
        )
        if has_uses:
            graph.start[operation] = start


@inner
def update_makespan(graph: Graph) -> None:
    count, latest, makespan = graph.operations, graph.latest, 0.0
    for clock in range(len(latest)):
        latest[clock] = 0.0
    for node in range(count, count + len(graph.end_slot)):
        last = graph.owner[graph.before[node]]
        if not graph.has_own_clocks:
            makespan = max(makespan, graph.end[last])
        else:
            latest[graph.clock[last]] = max(latest[graph.clock[last]], graph.end[last])
    for clock in range(len(latest) if graph.has_own_clocks else 0):
        makespan = max(makespan, moment(graph.clocks, clock, latest[clock], False))
    latest[WORKING_TIME] = makespan


@inner
def update_tails(graph: Graph, last: int) -> None:
    """From this position in the order back."""
    if graph.is_plain:
        _tails(graph, last, -1, _CHAINS)
        return
    if graph.has_pauses:  # Every tail then depends on the makespan.
        count, makespan = graph.operations, longest_path(graph)
        clock, paused, last = WORKING_TIME, 0.0, count - 1
        for node in range(count, count + len(graph.end_slot)):
            if graph.clock[node] != clock:
                clock = graph.clock[node]
                paused = makespan - worked(graph.clocks, clock, makespan)
            graph.tail[node] = paused
    if graph.has_uses:
        tails_between(graph, last, -1)
    else:
        _tails(graph, last, -1, _NO_USES)
    if graph.is_sorted:
        _sort(graph)


@shared
def tails_between(graph: Graph, last: int, stop: int) -> None:
    if graph.has_plain_uses:
        _tails(graph, last, stop, _PLAIN_USES)
    else:
        _tails(graph, last, stop, _ANYTHING)


@inner
def _tails(graph: Graph, last: int, stop: int, kind: int) -> None:
    tail, makespan = graph.tail, longest_path(graph)
    is_plain, has_uses = kind == _CHAINS, kind == _ANYTHING
    for position in range(last, stop, -1):
        operation = graph.order[position]
        exit_, ahead, clock = graph.exit[operation], graph.after[operation], graph.clock[operation]
        if not is_plain and exit_ >= graph.first_junction:
            tail[exit_] = rest_on(graph, operation, clock)
        on_resource = tail[ahead] if is_plain else tail[ahead] + graph.setup[ahead]
        rest, work = max(tail[exit_], on_resource), graph.time[operation]
        if kind == _PLAIN_USES:
            rest = max(rest, tail[graph.owner[graph.after[graph.first_use[operation]]]])
        if has_uses:
            for use in range(graph.first_use[operation], graph.end_use[operation]):
                other = graph.owner[graph.after[use]]
                rest = max(
                    rest, tail_on(graph, other, clock) if graph.has_own_clocks else tail[other]
                )
        tail[operation] = rest + work
        if has_uses and graph.work_clock[operation] != WORKING_TIME:
            start = latest_start(graph.clocks, graph.work_clock[operation], makespan - rest, work)
            tail[operation] = max(tail[operation], makespan - start)


@inner
def _sort(graph: Graph) -> None:
    order = graph.order
    for position in range(1, graph.operations):
        operation, free = order[position], position
        time = _sorted_by(graph, operation)
        while free > 0 and _sorted_by(graph, order[free - 1]) > time:
            order[free] = order[free - 1]
            graph.position[order[free]] = free
            free -= 1
        order[free], graph.position[operation] = operation, free


@inner
def _sorted_by(graph: Graph, operation: int) -> float:
    """The middle of its slack, up to a constant. With pools it is its start instead.

    A fish does not say which unit of a pool an operation has. But in the order of their starts, the
    replay finds a unit for each that is free no later than the one that it has here.
    """
    if graph.has_pools:
        return float(graph.start[operation])
    return float(graph.end[operation] - graph.tail[operation])


@inner
def measure(shop: PackedShop, graph: Graph, totals: Totals) -> bool:
    """Fill in the totals from the ends. False if a job's lateness would need its triangle."""
    count, resources = graph.operations, len(graph.end_slot)
    for machine in range(shop.machines):
        totals.measures[LOADS + machine] = graph.load[machine]
    for resource in range(resources):
        node = count + resource
        is_used = graph.before[node] < count  # As a primary resource.
        totals.first_start[resource] = start_of(graph, graph.after[node]) if is_used else math.inf
        totals.last_end[resource] = graph.end[graph.before[node]] if is_used else 0.0
        clock = graph.work_clock[node]
        if clock != WORKING_TIME:
            totals.last_end[resource] = worked(shop.clocks, clock, totals.last_end[resource])
    makespan, tardiness, is_exact = longest_path(graph), 0.0, True
    for job in range(len(shop.due) if shop.overrun else 0):
        if shop.due[job] < makespan * shop.overrun:
            end = ready_on(graph, count + resources + job, WORKING_TIME)
            tardiness += shop.weight[job] * max(0.0, end - shop.due[job])
            is_exact &= shop.overrun == 1 or end * shop.overrun <= shop.due[job]
    for job in range(len(shop.release)):
        end = ready_on(graph, count + resources + job, WORKING_TIME)
        add_job_end(shop, totals.measures, job, end)
    complete_totals(shop, totals, graph.choices, makespan, tardiness)
    return is_exact
