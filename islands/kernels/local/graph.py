"""A schedule as a graph, which local search changes one move at a time.

A node's *end* is the longest path up to and including it. Its *tail* is the longest path from its
start on: the makespan, less the latest start that would not delay it.

Both are kept on the clock of the node's own resource. So along a resource there are no pauses, and
moves are weighed as in a plain job shop. Only a link between two clocks has to convert.

With operators an operation has two resources, and a *staffed* graph keeps all in working time.
"""

from typing import NamedTuple

import numpy as np

from islands.kernels.core.arrays import Links, PackedShop, Setups, setup_time
from islands.kernels.core.availability import WORKING_TIME, Clocks, worked
from islands.kernels.jit import inner
from islands.kernels.local.rings import Staff
from islands.kernels.vectors import Flags, Floats, Indices, as_indices, offsets, slim


@slim
class Graph(NamedTuple):
    operations: int
    is_plain: bool
    is_staffed: bool
    has_pauses: bool  # Some nodes are on other clocks than working time.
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
    # Unattended work has a ring there too, with the node of its own resource.
    staff: Staff


def new_graph(shop: PackedShop) -> Graph:
    count, resources, fixed = shop.operations, len(shop.clock), len(shop.fixed_end)
    has_pauses = len(shop.clocks.closes) > 1 and not shop.people
    both = shop.predecessors, shop.successors
    gathers = [_needs_junction(shop, links, has_pauses) for links in both]
    junction = fixed - 1 + np.cumsum(gathers[0] | gathers[1])
    entry, exit_ = (
        as_indices(np.where(several, junction, links.to[links.first[:count]]))
        for several, links in zip(gathers, both, strict=True)
    )
    nodes, own = int(junction.max(initial=fixed - 1)) + 1, slice(count, count + resources)
    resource, clock, end = np.zeros(nodes, np.uint32), np.zeros(nodes, np.uint32), np.zeros(nodes)
    resource[own], end[:fixed] = np.arange(resources), shop.fixed_end
    clock[own] = shop.clock * has_pauses
    for node in np.flatnonzero(clock * end):
        end[node] = worked(shop.clocks, int(clock[node]), end[node])
    first_slot = offsets(np.bincount(shop.resource, minlength=resources))[:-1]
    return Graph(
        operations=count,
        is_plain=shop.is_plain,
        is_staffed=shop.people > 0,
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
        latest=np.zeros(len(shop.clocks.closes) if has_pauses else 1),
        staff=_new_staff(shop, nodes),
    )


def _new_staff(shop: PackedShop, nodes: int) -> Staff:
    before, after, resource = np.zeros((3, nodes), np.uint32)
    slot, work_clock = np.zeros((2, shop.operations), np.uint32)
    first = offsets(np.bincount(shop.person, minlength=len(shop.clock)))[:-1]
    sequences = np.zeros_like(shop.person)
    return Staff(
        before, after, resource, slot, sequences, first, first.copy(), shop.clock, work_clock
    )


def _needs_junction(shop: PackedShop, links: Links, has_pauses: bool) -> Flags:
    """Per operation: it has several neighbours, or one that may be on another clock."""
    count, clocks, first = shop.operations, shop.clock[shop.resource], shop.first_option[:-1]
    several: Flags = np.diff(links.first[: count + 1]) > 1
    if not has_pauses:
        return several
    least, most = np.zeros(len(shop.fixed_end)), np.full(len(shop.fixed_end), np.inf)
    least[:count], most[:count] = (f.reduceat(clocks, first) for f in (np.minimum, np.maximum))
    neighbour = links.to[links.first[:count]]
    several |= np.minimum(least[:count], least[neighbour]) < np.maximum(
        most[:count], most[neighbour]
    )
    return several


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
