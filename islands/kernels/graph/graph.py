"""A schedule as a graph over its resources, which local search changes one move at a time.

A node's *end* is the longest path up to and including it. Its *tail* is the longest path from its
start on: the makespan, less the latest start that would not delay it.

Each resource has a *ring*: its own node, and then its uses in their order. An operation's use of
its primary resource has the operation's number. Its other uses are numbered after all the nodes.
The last node is *nothing*, which has no end and no tail. A use that is in no ring stands beside it.

Where all the work on a machine pauses alike, ends and tails are kept on that machine's *own clock*.
Along it there are then no pauses, and only an arc to another clock has to convert. All other times
are in working time.
"""

from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import BETWEEN, PackedShop, Routes, Setups, owners, setup_time
from islands.kernels.clocks import WORKING_TIME, Clocks, worked
from islands.kernels.jit import inner, slim
from islands.kernels.links import Arcs
from islands.kernels.vectors import Flags, Floats, Indices, as_indices, offsets

# From this share of operations with secondary resources, it pays to keep the order sorted.
_MANY = 0.1
# On top of a visit to an operation: for a junction, for its uses, and for uses that have pauses.
_JUNCTION_EFFORT, _USES_EFFORT, _PAUSED_EFFORT = 1.5, 1.5, 15


@slim
class Graph(NamedTuple):
    operations: int
    is_plain: bool
    has_uses: bool  # Of secondary resources.
    has_pools: bool
    # Each operation has at most one secondary resource, and there are no pools and no pauses.
    has_plain_uses: bool
    has_pauses: bool
    has_own_clocks: bool
    is_sorted: bool  # `order` goes by time, so that it offers a relocation all the slots worth it.
    # An operation is ready at the end of its `entry`, and the tail of its `exit` follows it. Each
    # is its neighbour in the shop, or a node from `first_junction` on that gathers all its arcs.
    first_junction: int
    entry: Indices
    exit: Indices
    predecessors: Arcs
    successors: Arcs
    routes: Routes
    clocks: Clocks
    wall: Clocks
    setups: Setups
    # Per node.
    clock: Indices  # That its times are on.
    work_clock: Indices  # By which it pauses on top of that.
    time: Floats
    setup: Floats  # Before it.
    end: Floats
    tail: Floats
    marked: Flags
    position: Indices  # In `order`. All but the operations come last.
    # Per use, and per node.
    owner: Indices  # The node.
    resource: Indices
    before: Indices
    after: Indices
    slot: Indices  # In `sequences`.
    # Per operation.
    choices: Indices
    units: Indices  # Which unit of each pool it has, as the digits of one number.
    first_use: Indices  # Of its secondary resources, up to its `end_use`.
    end_use: Indices
    relocates: Flags  # It moves to a position in the order, and not along one resource.
    start: Floats  # Kept only where there are secondary resources.
    order: Indices  # Every operation comes after those that it waits for.
    held: Indices  # Room for reordering.
    # Each resource's uses in order, from its `first_slot` up to its `end_slot`.
    sequences: Indices
    first_slot: Indices
    end_slot: Indices
    free: Floats  # Room for a time on each resource,
    cursors: Indices  # and for a use of each.
    load: Floats  # Per machine.
    latest: Floats  # Per clock: its last end. For working time, the makespan.


def new_graph(shop: PackedShop) -> Graph:
    count, resources, fixed = shop.operations, len(shop.clock), len(shop.fixed_end)
    widths, has_pools = _most(shop, np.diff(shop.uses.first)), bool((shop.units > 1).any())
    has_pauses = len(shop.clocks.closes) > 1 or len(shop.wall.down) > 0
    is_sorted = has_pools or np.count_nonzero(widths) > _MANY * count
    own_clock = shop.clock * (not is_sorted)
    own_clock[shop.queues : shop.unary] = WORKING_TIME
    own_clock[shop.resource[shop.work_clock != shop.clock[shop.resource]]] = WORKING_TIME
    on_clock, both = own_clock[shop.resource], (shop.predecessors, shop.successors)
    gathers = [_needs_junction(shop, arcs, on_clock) for arcs in both]
    junction = fixed - 1 + np.cumsum(gathers[0] | gathers[1])
    entry, exit_ = (
        as_indices(np.where(several, junction, arcs.to[arcs.first[:count]]))
        for several, arcs in zip(gathers, both, strict=True)
    )
    nodes, own = int(junction.max(initial=fixed - 1)) + 2, slice(count, count + resources)
    (clock, work_clock), end = np.zeros((2, nodes), np.uint32), np.zeros(nodes)
    clock[own], work_clock[own], end[:fixed] = own_clock, shop.clock - own_clock, shop.fixed_end
    for node in np.flatnonzero(clock * end):
        end[node] = worked(shop.clocks, int(clock[node]), end[node])
    first_use = offsets(np.maximum(widths, widths.any()))  # So a pass need not ask who has one.
    owner = as_indices(np.append(np.arange(nodes), owners(first_use)))
    resource, before, after, slot = np.zeros((4, len(owner)), np.uint32)
    first_slot = 1 + offsets(_room(shop))
    resource[own], slot[own] = np.arange(resources), first_slot[:-1] - 1
    return Graph(
        operations=count,
        is_plain=shop.is_plain,
        has_uses=bool(widths.any() or (shop.work_clock != on_clock).any()),
        has_pools=has_pools,
        has_plain_uses=bool(widths.max(initial=0) == 1 and not (has_pools or has_pauses)),
        has_pauses=has_pauses,
        has_own_clocks=bool(own_clock.any()),
        is_sorted=bool(is_sorted),
        first_junction=fixed,
        entry=entry,
        exit=exit_,
        predecessors=shop.predecessors,
        successors=shop.successors,
        routes=shop.routes,
        clocks=shop.clocks,
        wall=shop.wall,
        setups=shop.setups,
        clock=clock,
        work_clock=work_clock,
        time=np.zeros(nodes),
        setup=np.zeros(nodes),
        end=end,
        tail=np.zeros(nodes),
        marked=np.zeros(nodes, np.bool_),
        position=np.full(nodes, count, np.uint32),
        owner=owner,
        resource=resource,
        before=before,
        after=after,
        slot=slot,
        choices=np.zeros(count, np.uint32),
        units=np.zeros(count, np.uint32),
        first_use=nodes + first_use[:-1],
        end_use=nodes + first_use[:-1],
        relocates=widths + _most(shop, shop.work_clock != on_clock) > 0,
        start=np.zeros(count),
        order=np.zeros(count, np.uint32),
        held=np.zeros(count, np.uint32),
        sequences=np.zeros(first_slot[-1], np.uint32),
        first_slot=first_slot[:-1],
        end_slot=first_slot[:-1].copy(),
        free=np.zeros(resources),
        cursors=np.zeros(resources, np.uint32),
        load=np.zeros(shop.machines),
        latest=np.zeros(len(shop.clocks.closes) if own_clock.any() else 1),
    )


def pass_effort(shop: PackedShop, graph: Graph) -> int:
    """Of updating the graph."""
    for_uses = shop.share_with_uses * (_PAUSED_EFFORT if graph.has_pauses else _USES_EFFORT)
    for_junctions = _JUNCTION_EFFORT * (len(graph.end) - 1 - graph.first_junction)
    return int(shop.operations * (1 + (not shop.is_plain) / 2 + for_uses) + for_junctions)


def is_exact(shop: PackedShop, graph: Graph) -> bool:
    """Whether its expected times give a schedule's true values, the lateness of triangles apart."""
    # An own clock cannot tell where in a pause an instant lies.
    has_instants = not shop.time[shop.machine != shop.routes.skipping].all()
    hides_starts = graph.has_uses and graph.has_pauses and shop.idle_rule == BETWEEN
    # The replay may find other units of a pool, and so earlier starts. It alone counts changes.
    is_doubtful = graph.has_pools or shop.componentwise or hides_starts or len(shop.baseline.before)
    return not (is_doubtful or (graph.has_own_clocks and has_instants))


def _most(shop: PackedShop, per_option: Indices) -> Indices:
    return np.maximum.reduceat(per_option, shop.first_option[:-1].astype(int))


def _room(shop: PackedShop) -> Indices:
    """Per resource: the most uses that it can have."""
    room = np.bincount(np.append(shop.resource, shop.uses.to), minlength=len(shop.clock))
    for pool in np.flatnonzero(shop.units > 1):
        room[pool:][: shop.units[pool]] = room[pool]
    return as_indices(np.minimum(room, shop.operations))


def _needs_junction(shop: PackedShop, arcs: Arcs, on_clock: Indices) -> Flags:
    """Per operation: it has several arcs, or one with a lag, or one that may change the clock."""
    count, first = shop.operations, arcs.first[: shop.operations]
    least, most = np.zeros(len(shop.fixed_end)), np.full(len(shop.fixed_end), np.inf)
    least[:count], most[:count] = -_most(shop, -on_clock.astype(int)), _most(shop, on_clock)
    needs: Flags = np.diff(arcs.first[: count + 1]) > 1
    if len(arcs.lag):
        needs |= arcs.lag[first] > 0
    if on_clock.any():
        other = arcs.to[first]
        needs |= np.minimum(least[:count], least[other]) < np.maximum(most[:count], most[other])
    return needs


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
