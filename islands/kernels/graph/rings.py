"""Each resource's uses in their order: as a ring with its own node, and as a list."""

from islands.kernels.arrays import PackedShop
from islands.kernels.graph.graph import Graph
from islands.kernels.jit import inner
from islands.kernels.vectors import signed


@inner
def enter(graph: Graph, use: int, behind: int) -> None:
    resource, ahead, free = graph.resource[behind], graph.after[behind], graph.slot[behind] + 1
    for slot in range(graph.end_slot[resource], free, -1):
        graph.sequences[slot] = graph.sequences[slot - 1]
        graph.slot[graph.sequences[slot]] = slot
    graph.end_slot[resource] += 1
    graph.sequences[free], graph.slot[use], graph.resource[use] = use, free, resource
    graph.before[use], graph.after[use] = behind, ahead
    graph.after[behind] = graph.before[ahead] = use


@inner
def leave(graph: Graph, use: int) -> None:
    resource = graph.resource[use]
    bypass(graph, use, True)
    graph.end_slot[resource] -= 1
    for slot in range(graph.slot[use], graph.end_slot[resource]):
        graph.sequences[slot] = graph.sequences[slot + 1]
        graph.slot[graph.sequences[slot]] = slot


@inner
def bypass(graph: Graph, use: int, is_on: bool) -> None:
    """Let its neighbours see past it, or see it again."""
    behind, ahead = graph.before[use], graph.after[use]
    graph.after[behind] = ahead if is_on else use
    graph.before[ahead] = behind if is_on else use


@inner
def last_before(graph: Graph, resource: int, position: int) -> int:
    """The resource's last use that stands before that position in the order, or its node."""
    first = slot = signed(graph.first_slot[resource])
    count = graph.end_slot[resource] - first
    while count > 0:
        half = count >> 1
        is_before = graph.position[graph.owner[graph.sequences[slot + half]]] < position
        slot, count = slot + (count - half) * is_before, half
    return signed(graph.sequences[slot - 1]) if slot > first else graph.operations + resource


@inner
def find_cursors(shop: PackedShop, graph: Graph, option: int, units: int, position: int) -> int:
    """Note `last_before` for each of the option's secondary resources. Returns their number."""
    first, digits = shop.uses.first[option], signed(units)
    for use in range(first, shop.uses.first[option + 1]):
        resource, size = signed(shop.uses.to[use]), signed(shop.units[shop.uses.to[use]])
        if size > 1:
            resource, digits = resource + digits % size, digits // size
        graph.cursors[use - first] = last_before(graph, resource, position)
    return signed(shop.uses.first[option + 1] - first)
