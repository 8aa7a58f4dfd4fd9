"""A schedule as a graph, which local search changes one move at a time.

A node's *end* is the longest path up to and including it. Its *tail* is the longest path from its
start on: the makespan, less the latest start that would not delay it.

Both are kept on the clock of the node's own resource. So along a resource there are no pauses, and
moves are weighed as in a plain job shop. Only a link between two clocks has to convert.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.core.arrays import LOADS, Fish, Links, PackedShop, Setups, setup_time
from islands.kernels.core.availability import WORKING_TIME, Clocks, moment, worked
from islands.kernels.core.place import place
from islands.kernels.core.replay import Totals, complete_totals
from islands.kernels.core.times import excess
from islands.kernels.jit import inner, shared
from islands.kernels.vectors import Flags, Floats, Indices, as_indices, copy, offsets, signed, slim


@slim
class Graph(NamedTuple):
    operations: int
    is_plain: bool
    has_pauses: bool
    # An operation is ready at the end of its `entry`, and the tail of its `exit` follows it. Each
    # is its neighbour in the shop, or a node from `first_junction` on that gathers all of them.
    first_junction: int
    entry: Indices
    exit: Indices
    predecessors: Links
    successors: Links
    clocks: Clocks
    setups: Setups
    # Per node. Each resource's operations stand in a ring with its own node.
    before: Indices
    after: Indices
    resource: Indices
    clock: Indices
    time: Floats
    setup: Floats  # Before it.
    end: Floats
    tail: Floats
    marked: Flags
    # Per operation.
    choices: Indices
    position: Indices  # In `order`.
    slot: Indices  # In `sequences`.
    order: Indices  # Every operation comes after those that it waits for.
    held: Indices  # Room for reordering.
    # Each resource's operations in order, from its `first_slot` up to its `end_slot`.
    sequences: Indices
    first_slot: Indices
    end_slot: Indices
    load: Floats  # Per machine.
    latest: Floats  # Per clock: its last end. For working time, the makespan.


def new_graph(shop: PackedShop) -> Graph:
    count, resources, fixed = shop.operations, len(shop.clock), len(shop.fixed_end)
    has_pauses, both = len(shop.clocks.closes) > 1, (shop.predecessors, shop.successors)
    gathers = [_needs_junction(shop, links) for links in both]
    junction = fixed - 1 + np.cumsum(gathers[0] | gathers[1])
    entry, exit_ = (
        as_indices(np.where(several, junction, links.to[links.first[:count]]))
        for several, links in zip(gathers, both, strict=True)
    )
    nodes, own = int(junction.max(initial=fixed - 1)) + 1, slice(count, count + resources)
    resource, clock, end = np.zeros(nodes, np.uint32), np.zeros(nodes, np.uint32), np.zeros(nodes)
    resource[own], clock[own], end[:fixed] = np.arange(resources), shop.clock, shop.fixed_end
    for node in np.flatnonzero(clock * end):
        end[node] = worked(shop.clocks, int(clock[node]), end[node])
    first_slot = offsets(np.bincount(shop.resource, minlength=resources))[:-1]
    return Graph(
        operations=count,
        is_plain=shop.is_plain,
        has_pauses=has_pauses,
        first_junction=fixed,
        entry=entry,
        exit=exit_,
        predecessors=shop.predecessors,
        successors=shop.successors,
        clocks=shop.clocks,
        setups=shop.setups,
        before=np.zeros(nodes, np.uint32),
        after=np.zeros(nodes, np.uint32),
        resource=resource,
        clock=clock,
        time=np.zeros(nodes),
        setup=np.zeros(nodes),
        end=end,
        tail=np.zeros(nodes),
        marked=np.zeros(nodes, np.bool_),
        choices=np.zeros(count, np.uint32),
        position=np.zeros(count, np.uint32),
        slot=np.zeros(count, np.uint32),
        order=np.zeros(count, np.uint32),
        held=np.zeros(count, np.uint32),
        sequences=np.zeros(len(shop.resource), np.uint32),
        first_slot=first_slot,
        end_slot=first_slot.copy(),
        load=np.zeros(shop.machines),
        latest=np.zeros(len(shop.clocks.closes)),
    )


def _needs_junction(shop: PackedShop, links: Links) -> Flags:
    """Per operation: it has several neighbours, or one that may be on another clock."""
    count, clocks, first = shop.operations, shop.clock[shop.resource], shop.first_option[:-1]
    several: Flags = np.diff(links.first[: count + 1]) > 1
    if len(shop.clocks.closes) == 1:
        return several
    least, most = np.zeros(len(shop.fixed_end)), np.full(len(shop.fixed_end), np.inf)
    least[:count], most[:count] = (f.reduceat(clocks, first) for f in (np.minimum, np.maximum))
    neighbour = links.to[links.first[:count]]
    several |= np.minimum(least[:count], least[neighbour]) < np.maximum(
        most[:count], most[neighbour]
    )
    return several


@shared
def read_fish(shop: PackedShop, fish: Fish, graph: Graph) -> None:
    count = graph.operations
    copy(graph.first_slot, graph.end_slot)
    copy(shop.begun_load, graph.load)
    for node in range(count, graph.first_junction):
        graph.before[node] = graph.after[node] = node
        graph.tail[node] = 0.0
    for position in range(count):
        operation = signed(fish.order[position])
        graph.order[position], graph.position[operation] = operation, position
        option = signed(fish.choices[operation])
        _link(shop, graph, operation, option, graph.before[count + shop.resource[option]])
    update_ends(graph, 0)
    update_tails(graph, count - 1)


@inner
def write_fish(graph: Graph, fish: Fish) -> None:
    for operation in range(graph.operations):
        fish.order[operation] = graph.order[operation]
        fish.choices[operation] = graph.choices[operation]


@inner
def start_of(graph: Graph, operation: int) -> float:
    return float(graph.end[operation] - graph.time[operation])


@inner
def longest_path(graph: Graph) -> float:
    """In working time."""
    return float(graph.latest[WORKING_TIME])


@inner
def added_setup(setups: Setups, resource: int, behind: int, operation: int, ahead: int) -> float:
    """How much more setup there is with the operation between these two than without it."""
    if not setups.exist:
        return 0.0
    with_it = setup_time(setups, resource, behind, operation) + setup_time(
        setups, resource, operation, ahead
    )
    return with_it - setup_time(setups, resource, behind, ahead)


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
        end[operation] = place(graph.clocks, WORKING_TIME, end[entry], free, setup, work, False)[1]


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
    makespan, tardiness, is_exact = longest_path(graph), 0.0, True
    for job in range(len(shop.due) if shop.overrun else 0):
        if shop.due[job] - shop.leeway[job] < makespan * shop.overrun:
            end = ready_on(graph, count + resources + job, WORKING_TIME)
            tardiness += shop.weight[job] * excess(end - shop.due[job], shop.leeway[job])
            is_exact &= shop.overrun == 1 or end * shop.overrun <= shop.due[job]
    complete_totals(shop, totals, graph.choices, graph.before, makespan, tardiness)
    return is_exact


@inner
def move(
    shop: PackedShop, graph: Graph, operation: int, option: int, behind: int
) -> tuple[int, int]:
    """Put the operation on the option's resource, right behind an operation or the resource's node.

    Returns the first position whose end is stale, and the last whose tail is.
    """
    _unlink(shop, graph, operation)
    _link(shop, graph, operation, option, behind)
    here, ahead = signed(graph.position[operation]), graph.after[operation]
    there, step = here, 0
    if behind < graph.operations and graph.position[behind] > here:
        there, step = signed(graph.position[behind]), 1
    elif ahead < graph.operations and graph.position[ahead] < here:
        there, step = signed(graph.position[ahead]), -1
    if step:
        _carry(graph, here, there, step)
    return min(here, there), max(here, there)


@inner
def _carry(graph: Graph, here: int, there: int, step: int) -> None:
    """Mend `order`: take an operation past `there`, with all on the way that are tied to it."""
    links = graph.predecessors if step > 0 else graph.successors
    in_job = graph.entry if step > 0 else graph.exit
    on_resource = graph.before if step > 0 else graph.after
    graph.held[0] = graph.order[here]
    graph.marked[graph.order[here]] = True
    carried, free = 1, here
    for position in range(here + step, there + step, step):
        other = graph.order[position]
        is_tied = graph.marked[in_job[other]] | graph.marked[on_resource[other]]
        if in_job[other] >= graph.first_junction:
            for link in range(links.first[other], links.first[other + 1]):
                is_tied |= graph.marked[links.to[link]]
        if is_tied:
            graph.marked[other], graph.held[carried] = True, other
            carried += 1
        else:
            graph.order[free], graph.position[other] = other, free
            free += step
    for index in range(carried):
        other = graph.held[index]
        graph.order[free], graph.position[other], graph.marked[other] = other, free, False
        free += step


@inner
def _unlink(shop: PackedShop, graph: Graph, operation: int) -> None:
    resource = graph.resource[operation]
    behind = graph.before[operation]
    ahead = graph.after[operation]
    graph.after[behind], graph.before[ahead] = ahead, behind
    freed = graph.time[operation] + graph.setup[operation] + graph.setup[ahead]
    graph.setup[ahead] = setup_time(graph.setups, resource, behind, ahead)
    graph.load[shop.machine[graph.choices[operation]]] -= freed - graph.setup[ahead]
    graph.end_slot[resource] -= 1
    for slot in range(graph.slot[operation], graph.end_slot[resource]):
        graph.sequences[slot] = graph.sequences[slot + 1]
        graph.slot[graph.sequences[slot]] = slot


@inner
def _link(shop: PackedShop, graph: Graph, operation: int, option: int, behind: int) -> None:
    resource, ahead = shop.resource[option], graph.after[behind]
    free = graph.slot[behind] + 1 if behind < graph.operations else graph.first_slot[resource]
    for slot in range(graph.end_slot[resource], free, -1):
        graph.sequences[slot] = graph.sequences[slot - 1]
        graph.slot[graph.sequences[slot]] = slot
    graph.end_slot[resource] += 1
    graph.sequences[free], graph.slot[operation] = operation, free
    graph.before[operation], graph.after[operation] = behind, ahead
    graph.after[behind] = graph.before[ahead] = operation
    graph.choices[operation], graph.time[operation] = option, shop.time[option]
    graph.resource[operation], graph.clock[operation] = resource, shop.clock[resource]
    added = shop.time[option] - graph.setup[ahead]
    graph.setup[operation] = setup_time(graph.setups, resource, behind, operation)
    graph.setup[ahead] = setup_time(graph.setups, resource, operation, ahead)
    graph.load[shop.machine[option]] += added + graph.setup[operation] + graph.setup[ahead]
