"""Changing a graph: from a fish, back to one, and by a move."""

from typing import NamedTuple

from islands.kernels.arrays import Fish, PackedShop, setup_time
from islands.kernels.clocks import WORKING_TIME
from islands.kernels.graph.graph import Graph
from islands.kernels.graph.paths import ends_between, update_ends, update_tails
from islands.kernels.graph.rings import enter, find_cursors, last_before, leave
from islands.kernels.jit import inner, shared
from islands.kernels.timing.place import first_free, occupy
from islands.kernels.vectors import copy, signed

MOST_UNITS = 1 << 32  # A number for the units of an operation's pools is below this.


class Move(NamedTuple):
    operation: int
    option: int
    # For an operation that relocates, a position in the order. Its slots on all its resources
    # follow from that. For any other, the node that it is to stand right behind.
    target: int
    units: int


@shared
def read_fish(shop: PackedShop, fish: Fish, graph: Graph) -> None:
    count = graph.operations
    copy(graph.first_slot, graph.end_slot)
    copy(shop.begun_load, graph.load)
    for node in range(count, graph.first_junction):
        graph.before[node] = graph.after[node] = node
        graph.tail[node] = 0.0
    for use in range(len(graph.end), len(graph.owner)):
        graph.before[use] = graph.after[use] = len(graph.end) - 1
    for resource in range(len(graph.free)):
        graph.free[resource] = graph.end[count + resource]
    for position in range(count):
        operation = signed(fish.order[position])
        graph.order[position], graph.position[operation] = operation, position
        option = signed(fish.choices[operation])
        units = _first_free_units(shop, graph, option) if graph.has_pools else 0
        behind = signed(graph.before[count + shop.resource[option]])
        _link(shop, graph, Move(operation, option, behind, units))
        if graph.has_pools:
            ends_between(graph, position, position + 1)
            occupy(shop, graph.free, option, graph.end[operation], graph.end[operation])
    update_ends(graph, 0)
    update_tails(graph, count - 1)


@inner
def write_fish(graph: Graph, fish: Fish) -> None:
    for operation in range(graph.operations):
        fish.order[operation] = graph.order[operation]
        fish.choices[operation] = graph.choices[operation]


@inner
def staying(graph: Graph, operation: int) -> Move:
    """The move that leaves the operation as it is, and so also undoes any other."""
    target = graph.position[operation] if graph.relocates[operation] else graph.before[operation]
    option, units = signed(graph.choices[operation]), signed(graph.units[operation])
    return Move(operation, option, signed(target), units)


@inner
def make(shop: PackedShop, graph: Graph, move: Move) -> tuple[int, int]:
    """Returns the first position whose end is stale, and the last whose tail is."""
    operation, option, behind, units = move
    _unlink(shop, graph, operation)
    here = there = signed(graph.position[operation])
    if graph.relocates[operation]:
        there = move.target
        step = 1 if there > here else -1
        for position in range(here, there, step):
            graph.order[position] = other = graph.order[position + step]
            graph.position[other] = position
        graph.order[there], graph.position[operation] = operation, there
        behind = last_before(graph, signed(shop.resource[option]), there)
    _link(shop, graph, Move(operation, option, behind, units))
    ahead, step = graph.after[operation], 0
    if behind < graph.operations and graph.position[behind] > there:
        there, step = signed(graph.position[behind]), 1
    elif graph.position[ahead] < there:
        there, step = signed(graph.position[ahead]), -1
    if step:
        _carry(graph, here, there, step)
    return min(here, there), max(here, there)


@inner
def _carry(graph: Graph, here: int, there: int, step: int) -> None:
    """Mend `order`: take an operation past `there`, with all on the way that are tied to it."""
    arcs = graph.predecessors if step > 0 else graph.successors
    in_job = graph.entry if step > 0 else graph.exit
    on_resource = graph.before if step > 0 else graph.after
    graph.held[0] = graph.order[here]
    graph.marked[graph.order[here]] = True
    carried, free = 1, here
    for position in range(here + step, there + step, step):
        other = graph.order[position]
        is_tied = graph.marked[in_job[other]] | graph.marked[on_resource[other]]
        if in_job[other] >= graph.first_junction:
            for arc in range(arcs.first[other], arcs.first[other + 1]):
                is_tied |= graph.marked[arcs.to[arc]]
        if graph.has_uses:
            for use in range(graph.first_use[other], graph.end_use[other]):
                is_tied |= graph.marked[graph.owner[on_resource[use]]]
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
def _first_free_units(shop: PackedShop, graph: Graph, option: int) -> int:
    units = 0
    for use in range(shop.uses.first[option + 1] - 1, shop.uses.first[option] - 1, -1):
        pool = shop.uses.to[use]
        units = units * shop.units[pool] + first_free(shop.units, graph.free, pool) - pool
    return units % MOST_UNITS


@inner
def _unlink(shop: PackedShop, graph: Graph, operation: int) -> None:
    behind, ahead = graph.before[operation], graph.after[operation]
    leave(graph, operation)
    for use in range(graph.first_use[operation], graph.end_use[operation]):
        leave(graph, use)
        graph.before[use] = graph.after[use] = len(graph.end) - 1
    freed = graph.time[operation] + graph.setup[operation] + graph.setup[ahead]
    graph.setup[ahead] = setup_time(graph.setups, graph.resource[operation], behind, ahead)
    graph.load[shop.machine[graph.choices[operation]]] -= freed - graph.setup[ahead]


@inner
def _link(shop: PackedShop, graph: Graph, move: Move) -> None:
    """Here the target is always a node."""
    operation, option, behind, units = move
    resource, ahead = shop.resource[option], graph.after[behind]
    enter(graph, operation, behind)
    graph.choices[operation], graph.time[operation] = option, shop.time[option]
    graph.clock[operation] = clock = graph.clock[graph.operations + resource]
    if graph.has_uses:
        uses = find_cursors(shop, graph, option, units, signed(graph.position[operation]))
        for use in range(uses):
            enter(graph, graph.first_use[operation] + use, signed(graph.cursors[use]))
        graph.end_use[operation], graph.units[operation] = graph.first_use[operation] + uses, units
        graph.work_clock[operation] = shop.work_clock[option] * (clock == WORKING_TIME)
    added = shop.time[option] - graph.setup[ahead]
    graph.setup[operation] = setup_time(graph.setups, resource, behind, operation)
    graph.setup[ahead] = setup_time(graph.setups, resource, operation, ahead)
    graph.load[shop.machine[option]] += added + graph.setup[operation] + graph.setup[ahead]
