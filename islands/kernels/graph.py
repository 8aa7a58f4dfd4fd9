"""A schedule as a graph of operations, which local search changes one move at a time.

An operation's *end* is the longest path up to and including it, and its *tail* the longest path
from its start on. One more entry than there are operations stands for "none"; its times are 0.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import (
    TARDINESS,
    Fish,
    Flags,
    Floats,
    Indices,
    Ints,
    PackedShop,
    copy,
    fill,
    signed,
)
from islands.kernels.decode import Ledger, add_up, evaluate, rewind
from islands.kernels.floor import (
    Floor,
    Machinery,
    is_working,
    machinery_of,
    mean_of,
    pause,
    setup_time,
)
from islands.kernels.jit import inner


class Graph(NamedTuple):
    none: int
    # Per operation, and for none.
    job_before: Indices
    job_after: Indices
    before: Indices  # On its machine, like the next.
    after: Indices
    time: Floats
    end: Floats
    tail: Floats
    position: Indices  # In `order`.
    slot: Indices  # In `lanes`.
    marked: Flags
    # Per operation.
    choices: Indices
    order: Indices  # Every operation comes after those that it waits for.
    held: Indices  # Room for reordering.
    # Each machine's operations in order, from its `lane_start` up to its `lane_end`.
    lanes: Indices
    lane_start: Ints
    lane_end: Ints
    load: Floats
    # In a working shop, `time` includes pauses. These are per operation, and for none.
    machinery: Machinery | None
    machine: Ints
    work: Floats
    release: Floats
    gap: Floats  # The setup before it, with its pauses.
    closing: Floats  # The least tail after it, which stands for its job's due time.


def new_graph(shop: PackedShop) -> Graph:
    none, machines = len(shop.job), len(shop.power)
    job_before, job_after = np.arange(-1, none), np.arange(1, none + 2)
    job_before[shop.first_operation] = job_after[shop.first_operation[1:] - 1] = none
    job_after[none] = none
    capacity = np.bincount(shop.machine, minlength=machines)
    release = np.zeros(none + 1)
    if shop.floor:
        means = np.average(shop.floor.release, axis=1, weights=(1, 2, 1))
        release[shop.first_operation[:-1]] = np.maximum(means, shop.floor.now)

    def indices(size: int) -> Indices:
        return np.zeros(size, np.uint32)

    return Graph(
        none=none,
        job_before=job_before.astype(np.uint32),
        job_after=job_after.astype(np.uint32),
        before=indices(none + 1),
        after=indices(none + 1),
        time=np.zeros(none + 1),
        end=np.zeros(none + 1),
        tail=np.zeros(none + 1),
        position=indices(none + 1),
        slot=indices(none + 1),
        marked=np.zeros(none + 1, np.bool_),
        choices=indices(none),
        order=indices(none),
        held=indices(none),
        lanes=indices(len(shop.machine)),
        lane_start=np.cumsum(capacity) - capacity,
        lane_end=np.zeros(machines, np.int64),
        load=np.zeros(machines),
        machinery=machinery_of(shop.floor),
        machine=np.zeros(none + 1, np.int64),
        work=np.zeros(none + 1),
        release=release,
        gap=np.zeros(none + 1),
        closing=np.zeros(none + 1),
    )


@inner
def read_fish(shop: PackedShop, fish: Fish, graph: Graph, ledger: Ledger) -> None:
    rewind(shop, ledger.next_operation)
    copy(graph.lane_start, graph.lane_end)
    fill(graph.load, 0.0)
    fill(graph.closing, 0.0)
    for position in range(graph.none):
        operation = ledger.next_operation[fish.sequence[position]]
        ledger.next_operation[fish.sequence[position]] += 1
        graph.order[position], graph.position[operation] = operation, position
        option = fish.choices[operation]
        _link(shop, graph, signed(operation), signed(option), last_on(graph, shop.machine[option]))
    update_ends(graph, 0)
    update_tails(graph, graph.none - 1)


@inner
def write_fish(shop: PackedShop, graph: Graph, fish: Fish) -> None:
    copy(graph.choices, fish.choices)
    for position in range(graph.none):
        fish.sequence[position] = shop.job[graph.order[position]]


@inner
def first_on(graph: Graph, machine: int) -> int:
    used = graph.lane_end[machine] > graph.lane_start[machine]
    return signed(graph.lanes[graph.lane_start[machine]]) if used else graph.none


@inner
def last_on(graph: Graph, machine: int) -> int:
    used = graph.lane_end[machine] > graph.lane_start[machine]
    return signed(graph.lanes[graph.lane_end[machine] - 1]) if used else graph.none


@inner
def ready_at(graph: Graph, operation: int) -> float:
    """When its job lets the operation start."""
    ready = float(graph.end[graph.job_before[operation]])
    return max(ready, graph.release[operation]) if is_working(graph.machinery) else ready


@inner
def job_tail(graph: Graph, operation: int) -> float:
    """The longest path after the operation that goes on in its job."""
    rest = float(graph.tail[graph.job_after[operation]])
    return max(rest, graph.closing[operation]) if is_working(graph.machinery) else rest


@inner
def free_at(machinery: Machinery | None, graph: Graph, machine: int, behind: int) -> float:
    """When the machine has done all up to `behind`."""
    if machinery is None:
        return float(graph.end[behind])
    return mean_of(machinery.free[machine]) if behind == graph.none else float(graph.end[behind])


@inner
def set_up_at(graph: Graph, machine: int, behind: int, operation: int) -> float:
    """When the machine would be ready for the operation, right behind another or none."""
    free = free_at(graph.machinery, graph, machine, behind)
    setup = setup_time(graph.machinery, machine, behind, operation)
    return free + setup + pause(graph.machinery, machine, free, setup)


@inner
def added_setup(graph: Graph, operation: int, machine: int, behind: int, ahead: int) -> float:
    """How much more setup there is with the operation between these two than without it."""
    if not is_working(graph.machinery):
        return -0.0
    before = setup_time(graph.machinery, machine, behind, operation)
    after = setup_time(graph.machinery, machine, operation, ahead)
    return before + after - setup_time(graph.machinery, machine, behind, ahead)


@inner
def machine_ready_at(graph: Graph, operation: int) -> float:
    return set_up_at(graph, graph.machine[operation], signed(graph.before[operation]), operation)


@inner
def start_of(graph: Graph, operation: int) -> float:
    return max(ready_at(graph, operation), machine_ready_at(graph, operation))


@inner
def longest_path(graph: Graph) -> float:
    longest = 0.0
    for machine in range(len(graph.load)):
        longest = max(longest, graph.end[last_on(graph, machine)])
    return longest


@inner
def appraise(shop: PackedShop, graph: Graph, spare: Fish, ledger: Ledger) -> None:
    """Put every objective's value in the ledger. The ends must be up to date."""
    if shop.componentwise or _is_beyond_graph(shop.floor):  # The graph knows expected times only.
        write_fish(shop, graph, spare)
        evaluate(shop, spare, ledger)
        return
    makespan = 0.0
    for machine in range(len(graph.load)):
        last = last_on(graph, machine)
        ledger.load[machine] = graph.load[machine]
        ledger.machine_end[machine] = graph.end[last]
        makespan = max(makespan, graph.end[last])
        ledger.machine_start[machine] = math.inf
        if last != graph.none:
            ledger.machine_start[machine] = start_of(graph, first_on(graph, machine))
    add_up(shop, _with_begun_work(shop.floor, shop, graph, makespan, ledger), ledger)


@inner
def pass_cost(shop: PackedShop) -> int:
    """The effort, for each operation, of updating and appraising the graph."""
    in_full = shop.componentwise or _is_beyond_graph(shop.floor)
    return (4 if is_working(shop.floor) else 1) + 5 * in_full


@inner
def _is_beyond_graph(floor: Floor | None) -> bool:
    if floor is None:
        return False
    return floor.beyond_graph


@inner
def _with_begun_work(
    floor: Floor | None, shop: PackedShop, graph: Graph, makespan: float, ledger: Ledger
) -> float:
    """Add begun work and tardiness to the ledger, and return the makespan of the whole plan."""
    if floor is None:
        return makespan
    for k in range(len(graph.load)):
        ledger.load[k] += floor.begun_load[k]
        ledger.machine_start[k] = min(ledger.machine_start[k], floor.begun_start[k])
        ledger.machine_end[k] = max(ledger.machine_end[k], floor.begun_end[k])
    tardiness = floor.begun_tardiness
    for job in range(len(floor.due)):
        end = graph.end[signed(shop.first_operation[job + 1]) - 1]
        tardiness += floor.weight[job] * max(0.0, end - floor.due[job])
    ledger.totals[TARDINESS] = tardiness / shop.ticks
    return max(makespan, mean_of(floor.begun_makespan))


@inner
def update_ends(graph: Graph, first: int) -> None:
    _update_ends(graph.machinery, graph, first)


@inner
def _update_ends(machinery: Machinery | None, graph: Graph, first: int) -> None:
    for operation in graph.order[first:]:
        start = max(graph.end[graph.job_before[operation]], graph.end[graph.before[operation]])
        if machinery is not None:
            machine, work = graph.machine[operation], graph.work[operation]
            set_up = machine_ready_at(graph, signed(operation))
            start = max(start, graph.release[operation], set_up)
            graph.gap[operation] = set_up - graph.end[graph.before[operation]]
            graph.time[operation] = work + pause(machinery, machine, start, work)
        graph.end[operation] = start + graph.time[operation]


@inner
def update_tails(graph: Graph, last: int) -> None:
    working = is_working(graph.machinery)  # Then pauses may have changed after `last` too.
    for position in range(graph.none - 1 if working else last, -1, -1):
        operation = graph.order[np.uint64(position)]
        ahead = graph.after[operation]
        on_machine = graph.tail[ahead] + graph.gap[ahead] if working else graph.tail[ahead]
        graph.tail[operation] = max(job_tail(graph, operation), on_machine) + graph.time[operation]


@inner
def move(
    shop: PackedShop, graph: Graph, operation: int, option: int, behind: int
) -> tuple[int, int]:
    """Put the operation on the option's machine, right behind another operation or none.

    Returns the first position whose end is stale, and the last whose tail is.
    """
    _unlink(shop, graph, operation)
    _link(shop, graph, operation, option, behind)
    here, ahead = signed(graph.position[operation]), graph.after[operation]
    there, step = here, 0
    if behind != graph.none and graph.position[behind] > here:
        there, step = signed(graph.position[behind]), 1
    elif ahead != graph.none and graph.position[ahead] < here:
        there, step = signed(graph.position[ahead]), -1
    if step:
        _carry(graph, here, there, step)
    return min(here, there), max(here, there)


@inner
def _carry(graph: Graph, here: int, there: int, step: int) -> None:
    """Mend `order`: take an operation past `there`, with all on the way that are tied to it."""
    in_job = graph.job_before if step > 0 else graph.job_after
    on_machine = graph.before if step > 0 else graph.after
    graph.held[0] = graph.order[here]
    graph.marked[graph.order[here]] = True
    carried, free = 1, here
    for position in range(here + step, there + step, step):
        other = graph.order[position]
        if graph.marked[in_job[other]] | graph.marked[on_machine[other]]:
            graph.marked[other], graph.held[carried] = True, other
            carried += 1
        else:
            graph.order[free], graph.position[other] = other, free
            free += step
    for other in graph.held[:carried]:
        graph.order[free], graph.position[other], graph.marked[other] = other, free, False
        free += step


@inner
def _unlink(shop: PackedShop, graph: Graph, operation: int) -> None:
    machine = shop.machine[graph.choices[operation]]
    behind, ahead = graph.before[operation], graph.after[operation]
    graph.after[behind], graph.before[ahead] = ahead, behind
    graph.load[machine] -= shop.time[graph.choices[operation]] + added_setup(
        graph, operation, signed(machine), signed(behind), signed(ahead)
    )
    graph.lane_end[machine] -= 1
    for slot in range(graph.slot[operation], graph.lane_end[machine]):
        graph.lanes[slot] = graph.lanes[slot + 1]
        graph.slot[graph.lanes[slot]] = slot


@inner
def _link(shop: PackedShop, graph: Graph, operation: int, option: int, behind: int) -> None:
    machine = shop.machine[option]
    free = graph.lane_start[machine] if behind == graph.none else graph.slot[behind] + 1
    ahead = graph.lanes[free] if free < graph.lane_end[machine] else graph.none
    for slot in range(graph.lane_end[machine], free, -1):
        graph.lanes[slot] = graph.lanes[slot - 1]
        graph.slot[graph.lanes[slot]] = slot
    graph.lane_end[machine] += 1
    graph.lanes[free], graph.slot[operation] = operation, free
    graph.before[operation], graph.after[operation] = behind, ahead
    graph.after[behind] = graph.before[ahead] = operation
    graph.choices[operation], graph.time[operation] = option, shop.time[option]
    graph.load[machine] += shop.time[option] + added_setup(
        graph, operation, signed(machine), behind, signed(ahead)
    )
    if is_working(graph.machinery):
        graph.machine[operation], graph.work[operation] = machine, shop.time[option]
