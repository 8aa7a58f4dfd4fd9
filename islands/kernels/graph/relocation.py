"""The move of an operation with several resources: to any option, anywhere between its neighbours.

An operation that is given a position in the order has its slot on all its resources at once, and
cannot make a cycle. So one move changes any of its resources, or its turn on them.
"""

import math
from typing import NamedTuple

from islands.kernels.arrays import PackedShop, setup_time
from islands.kernels.clocks import WORKING_TIME
from islands.kernels.graph.edits import MOST_UNITS, Move, staying
from islands.kernels.graph.graph import Graph, added_setup
from islands.kernels.graph.moves import ready_and_rest
from islands.kernels.graph.paths import end_on, ends_between, tail_on, tails_between
from islands.kernels.graph.rings import bypass, find_cursors, last_before
from islands.kernels.jit import inner, shared, slim
from islands.kernels.random import Stream, below, uniform
from islands.kernels.timing.place import span
from islands.kernels.vectors import Floats, signed

_REACH = 150  # Positions in the order by which a move may go. Further ones seldom fit.


@slim
class Scoring(NamedTuple):
    """What counts in a relocation, beside the longest path through the operation."""

    penalty: Floats  # Per option.
    per_setup: float
    per_end: float  # For each tick by which the operation ends later than it does now.
    noise: float
    # Its end or its tail must change. Tabu search could otherwise swap equal resources for ever.
    must_matter: bool
    bar: float  # A score that has to be beaten.


class Relocation(NamedTuple):
    score: float  # Infinite if nothing beats the bar.
    move: Move
    path: float
    delay: float  # Of the operation's end.
    setup: float  # That it adds there.


@shared
def best_relocation(
    shop: PackedShop,
    graph: Graph,
    operation: int,
    options: tuple[int, int],
    scoring: Scoring,
    stream: Stream,
) -> tuple[Relocation, int]:
    """Among the options from the first up to the second. Also returns how many were weighed."""
    count, setups, cursors, stay = (
        graph.operations,
        graph.setups,
        graph.cursors,
        staying(graph, operation),
    )
    first, stop = _room(graph, operation)
    best, bar, weighed = Relocation(math.inf, stay, 0.0, 0.0, 0.0), scoring.bar, 0
    units = below(stream, MOST_UNITS) if graph.has_pools and uniform(stream) < 0.5 else stay.units
    is_lifted = False
    for option in range(options[0], options[1]):
        resource, time = signed(shop.resource[option]), shop.time[option]
        clock, setup_clock = graph.clock[count + resource], graph.work_clock[count + resource]
        (ready, rest), now = (
            ready_and_rest(graph, operation, clock),
            end_on(graph, operation, clock),
        )
        floor = scoring.penalty[option] - scoring.per_end * now
        if (ready + time) * (1 + scoring.per_end) + rest + floor >= bar:
            continue
        if not is_lifted:
            is_lifted, weighed = True, stop - first
            _lift(graph, operation, first, stop, True)
        work_clock, position = shop.work_clock[option] * (clock == WORKING_TIME), first
        behind = last_before(graph, resource, first)
        uses = find_cursors(shop, graph, option, units, first)
        while position <= stop:
            ahead, weighed = signed(graph.after[behind]), weighed + 1
            may_start, passed = ready, graph.position[ahead]
            tail = max(rest, graph.tail[ahead] + setup_time(setups, resource, operation, ahead))
            is_void = option == stay.option and behind == graph.before[operation]
            for use in range(uses):
                later = graph.owner[graph.after[cursors[use]]]
                may_start = max(may_start, end_on(graph, graph.owner[cursors[use]], clock))
                tail = max(tail, tail_on(graph, later, clock))
                passed = min(passed, graph.position[later])
                is_void &= cursors[use] == graph.before[graph.first_use[operation] + use]
            free, setup = graph.end[behind], setup_time(setups, resource, behind, operation)
            _, end = span(graph.clocks, setup_clock, work_clock, may_start, free, setup, time)
            score = end * (1 + scoring.per_end) + floor
            if score + rest >= bar and not setups.exist:
                break
            added = added_setup(setups, resource, behind, operation, ahead)
            score += tail + scoring.per_setup * added
            if scoring.must_matter:
                is_void |= end == now and tail + time == graph.tail[operation]
            if score < bar and not is_void:
                score += scoring.noise * uniform(stream)
                if score < bar:
                    move = Move(operation, option, position - (position > stay.target), units)
                    best, bar = Relocation(score, move, end + tail, end - now, added), score
            if passed == count:
                break
            behind, position = ahead if graph.position[ahead] == passed else behind, passed + 1
            for use in range(uses):
                if graph.position[graph.owner[graph.after[cursors[use]]]] == passed:
                    cursors[use] = graph.after[cursors[use]]
    if is_lifted:
        _lift(graph, operation, first, stop, False)
    return best, weighed


@inner
def _room(graph: Graph, operation: int) -> tuple[int, int]:
    """The positions between its last predecessor and its first successor, as far as it may go."""
    count, here = graph.operations, signed(graph.position[operation])
    first, stop = max(0, here - _REACH), min(count, here + _REACH)
    before, after = graph.predecessors, graph.successors
    for arc in range(before.first[operation], before.first[operation + 1]):
        if before.to[arc] < count:
            first = max(first, signed(graph.position[before.to[arc]]) + 1)
    for arc in range(after.first[operation], after.first[operation + 1]):
        stop = min(stop, signed(graph.position[after.to[arc]]))
    return first, stop


@inner
def _lift(graph: Graph, operation: int, first: int, stop: int, is_on: bool) -> None:
    """Work out the paths in its room as they are without the operation, or with it again."""
    here, ahead = signed(graph.position[operation]), graph.after[operation]
    bypass(graph, operation, is_on)
    for use in range(graph.first_use[operation], graph.end_use[operation]):
        bypass(graph, use, is_on)
    graph.setup[ahead] = setup_time(
        graph.setups, graph.resource[operation], graph.before[ahead], ahead
    )
    ends_between(graph, here + 1, stop)
    tails_between(graph, here - 1, first - 1)
