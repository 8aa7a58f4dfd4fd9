"""The move of a staffed graph: an operation takes any option, anywhere between its neighbours.

An operation that is given a position in the order has its place on its machine and with its
operator at once, and cannot make a cycle. So one move changes the machine, the person, or the turn.
"""

import math
from typing import NamedTuple

from islands.kernels import tuning
from islands.kernels.core.arrays import PackedShop, setup_time
from islands.kernels.core.timing import place
from islands.kernels.jit import inner, shared
from islands.kernels.local.graph import Graph, added_setup
from islands.kernels.local.paths import staffed_ends, staffed_tails
from islands.kernels.local.rings import bypass, last_before
from islands.kernels.random import Stream, uniform
from islands.kernels.vectors import Floats, signed, slim


@slim
class Scoring(NamedTuple):
    """What counts in a place, beside the longest path through it."""

    penalty: Floats  # Per option.
    per_setup: float
    per_end: float  # For each tick by which the operation ends later than it does now.
    noise: float
    # Its end or its tail must change. With many people alike, tabu search could swap them for ever.
    must_matter: bool
    bar: float  # A score that has to be beaten.


class Relocation(NamedTuple):
    score: float  # Infinite if no place beats the bar.
    option: int
    position: int
    path: float
    end: float
    setup: float  # That it adds there.
    weighed: int


@shared
def best_relocation(
    shop: PackedShop,
    graph: Graph,
    operation: int,
    options: tuple[int, int],
    scoring: Scoring,
    stream: Stream,
) -> Relocation:
    """Among the options from the first up to the second. The present place is none of them."""
    count, staff, setups, positions = graph.operations, graph.staff, graph.setups, graph.position
    here, (first, stop) = signed(positions[operation]), _room(graph, operation)
    ready, rest = graph.end[graph.entry[operation]], graph.tail[graph.exit[operation]]
    best, bar, weighed = Relocation(math.inf, 0, 0, 0.0, 0.0, 0.0, 0), scoring.bar, 0
    is_lifted = False
    for option in range(options[0], options[1]):
        time, floor = (
            shop.time[option],
            scoring.penalty[option] - scoring.per_end * graph.end[operation],
        )
        if (ready + time) * (1 + scoring.per_end) + rest + floor >= bar:
            continue
        if not is_lifted:
            is_lifted, weighed = True, stop - first
            _lift(graph, operation, first, stop, True)
        resource, position = shop.resource[option], first
        behind = last_before(graph, positions, resource, first)
        earlier = last_before(staff, positions, shop.person[option], first)
        while position <= stop:
            ahead, later, weighed = (
                signed(graph.after[behind]),
                signed(staff.after[earlier]),
                weighed + 1,
            )
            setup, may_start = (
                setup_time(setups, resource, behind, operation),
                max(ready, graph.end[earlier]),
            )
            clock, work_clock, free = (
                shop.clock[resource],
                shop.work_clock[option],
                graph.end[behind],
            )
            end = place(graph.clocks, clock, work_clock, may_start, free, setup, time, False)[1]
            score = end * (1 + scoring.per_end) + floor
            if score + rest >= bar and not setups.exist:
                break
            on_machine = graph.tail[ahead] + setup_time(setups, resource, operation, ahead)
            tail = max(rest, on_machine, graph.tail[later])
            added = added_setup(setups, resource, behind, operation, ahead)
            score += tail + scoring.per_setup * added
            is_here = behind == graph.before[operation] and earlier == staff.before[operation]
            is_void = is_here and option == graph.choices[operation]
            if scoring.must_matter:
                is_void |= end == graph.end[operation] and tail + time == graph.tail[operation]
            if score < bar and not is_void:
                score += scoring.noise * uniform(stream)
                if score < bar:
                    bar = score
                    best = Relocation(
                        score, option, position - (position > here), end + tail, end, added, 0
                    )
            on_resource = positions[ahead] if ahead < count else count
            passed = min(on_resource, positions[later] if later < count else count)
            behind = ahead if on_resource == passed else behind
            earlier = later if later < count and positions[later] == passed else earlier
            position = passed + 1
    if is_lifted:
        _lift(graph, operation, first, stop, False)
    return Relocation(
        best.score, best.option, best.position, best.path, best.end, best.setup, weighed
    )


@inner
def _room(graph: Graph, operation: int) -> tuple[int, int]:
    """The positions between its last predecessor and its first successor, as far as it may go."""
    count, here = graph.operations, signed(graph.position[operation])
    first, stop = max(0, here - tuning.REACH), min(count, here + tuning.REACH)
    before, after = graph.predecessors, graph.successors
    for link in range(before.first[operation], before.first[operation + 1]):
        if before.to[link] < count:
            first = max(first, signed(graph.position[before.to[link]]) + 1)
    for link in range(after.first[operation], after.first[operation + 1]):
        if after.to[link] < count:
            stop = min(stop, signed(graph.position[after.to[link]]))
    return first, stop


@inner
def _lift(graph: Graph, operation: int, first: int, stop: int, is_on: bool) -> None:
    """Work out the paths in its room as they are without the operation, or with it again."""
    here, ahead = signed(graph.position[operation]), graph.after[operation]
    bypass(graph, operation, is_on)
    bypass(graph.staff, operation, is_on)
    graph.setup[ahead] = setup_time(
        graph.setups, graph.resource[operation], graph.before[ahead], ahead
    )
    staffed_ends(graph, here + 1, stop)
    staffed_tails(graph, here - 1, first - 1)
