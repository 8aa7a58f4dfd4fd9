"""Changing a graph: from a fish, back to one, and by a move."""

from islands.kernels.core.arrays import Fish, PackedShop, setup_time
from islands.kernels.jit import inner, shared
from islands.kernels.local.graph import Graph
from islands.kernels.local.paths import update_ends, update_tails
from islands.kernels.local.rings import enter, last_before, leave
from islands.kernels.vectors import copy, signed


@shared
def read_fish(shop: PackedShop, fish: Fish, graph: Graph) -> None:
    count = graph.operations
    copy(graph.first_slot, graph.end_slot)
    copy(graph.staff.first_slot, graph.staff.end_slot)
    copy(shop.begun_load, graph.load)
    for node in range(count, graph.first_junction):
        graph.before[node] = graph.after[node] = node
        graph.staff.before[node] = graph.staff.after[node] = node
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
def move(
    shop: PackedShop, graph: Graph, operation: int, option: int, target: int
) -> tuple[int, int]:
    """Give the operation the option, and a new place.

    The target is the operation or the resource's node that it is to stand right behind. In a
    staffed graph it is a position in the order, from which its place on both resources follows.

    Returns the first position whose end is stale, and the last whose tail is.
    """
    _unlink(shop, graph, operation)
    here, behind = signed(graph.position[operation]), target
    if graph.is_staffed:
        step = 1 if target > here else -1
        for position in range(here, target, step):
            graph.order[position] = other = graph.order[position + step]
            graph.position[other] = position
        graph.order[target], graph.position[operation] = operation, target
        behind = last_before(graph, graph.position, shop.resource[option], target)
    _link(shop, graph, operation, option, behind)
    if graph.is_staffed:
        return min(here, target), max(here, target)
    ahead = graph.after[operation]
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
def target_of(graph: Graph, operation: int) -> int:
    """The target of a move that leaves the operation where it is."""
    return signed(graph.position[operation] if graph.is_staffed else graph.before[operation])


@inner
def _unlink(shop: PackedShop, graph: Graph, operation: int) -> None:
    behind, ahead = graph.before[operation], graph.after[operation]
    leave(graph, operation)
    if graph.is_staffed:
        leave(graph.staff, operation)
    freed = graph.time[operation] + graph.setup[operation] + graph.setup[ahead]
    graph.setup[ahead] = setup_time(graph.setups, graph.resource[operation], behind, ahead)
    graph.load[shop.machine[graph.choices[operation]]] -= freed - graph.setup[ahead]


@inner
def _link(shop: PackedShop, graph: Graph, operation: int, option: int, behind: int) -> None:
    resource, ahead = shop.resource[option], graph.after[behind]
    enter(graph, operation, resource, behind)
    if graph.is_staffed:
        staff, person = graph.staff, shop.person[option]
        earlier = last_before(staff, graph.position, person, graph.position[operation])
        enter(staff, operation, person, earlier)
        staff.work_clock[operation] = shop.work_clock[option]
    graph.choices[operation], graph.time[operation] = option, shop.time[option]
    graph.clock[operation] = graph.clock[graph.operations + resource]
    added = shop.time[option] - graph.setup[ahead]
    graph.setup[operation] = setup_time(graph.setups, resource, behind, operation)
    graph.setup[ahead] = setup_time(graph.setups, resource, operation, ahead)
    graph.load[shop.machine[option]] += added + graph.setup[operation] + graph.setup[ahead]
