"""Tabu search on the critical path, for the makespan."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Fish, PackedShop
from islands.kernels.clocks import worked
from islands.kernels.graph.edits import Move, make, read_fish, write_fish
from islands.kernels.graph.graph import Graph, added_setup, longest_path, start_of
from islands.kernels.graph.moves import begin_slide, best_insertion, can_slide, setup_of, slide_on
from islands.kernels.graph.paths import last_to_leave, ready_by, update_ends, update_tails
from islands.kernels.graph.relocation import Scoring, best_relocation
from islands.kernels.jit import frugal_kernel, inner, slim
from islands.kernels.random import Stream, below, uniform
from islands.kernels.timing.routes import options_on_route
from islands.kernels.vectors import Floats, Indices, Ints, signed

_ARC_BITS = 14
_LEAST_TENURE, _TENURE_PER_CRITICAL = (
    4,
    0.1,
)  # A longer critical path has more moves to cycle among.
_SETUP_PENALTY = 0.5  # Setup is load, which a path through one operation does not show.
_LIFTS = 12  # Operations of a critical path that one step tries to relocate, on average.


@slim
class Tabu(NamedTuple):
    penalty: Floats  # Per option: added to a move's estimate, to steer it to cheap machines.
    reassign: bool
    tenure: float  # A factor on how long moves stay tabu.
    effort: int
    pass_effort: int  # Of updating the graph.
    # The step until which a move may not be undone.
    arcs: Ints  # Per hashed pair of operations: putting the first ahead of the second.
    operations: Ints  # Moving it again.
    path: Indices  # Room for a critical path, which fills its end.


class _Step(NamedTuple):
    number: int
    first: int  # Where the critical path begins.
    record: float  # A tabu move that promises a shorter path than this is allowed.


class Scored(NamedTuple):
    score: float
    move: Move


_NO_MOVE = Move(0, 0, 0, 0)


def new_tabu(
    shop: PackedShop, penalty: Floats, reassign: bool, tenure: float, effort: int, pass_effort: int
) -> Tabu:
    arcs, operations = np.zeros(1 << _ARC_BITS, np.int64), np.zeros(shop.operations, np.int64)
    path = np.zeros(shop.operations, np.uint32)
    return Tabu(penalty, reassign, tenure, effort, pass_effort, arcs, operations, path)


@frugal_kernel
def tabu_search(
    shop: PackedShop, fish: Fish, tabu: Tabu, graph: Graph, stream: Stream
) -> tuple[int, int]:
    """Give the fish genes with a shorter makespan. Returns the moves made and the effort spent."""
    read_fish(shop, fish, graph)
    record = longest_path(graph)
    number = effort = 0
    penalties = record_penalties = 0.0
    while effort < tabu.effort:
        number += 1
        (score, chosen), length, weighed = choose_move(shop, graph, tabu, number, record, stream)
        effort += tabu.pass_effort + 12 * weighed + 100
        if score == math.inf:
            if graph.has_uses and length:  # Only some of its moves were weighed.
                continue
            break
        tenure = tabu.tenure * (_LEAST_TENURE + _TENURE_PER_CRITICAL * length)
        _forbid_undoing(graph, tabu, chosen, number + int(tenure * (1 + uniform(stream))))
        penalties += tabu.penalty[chosen.option] - tabu.penalty[graph.choices[chosen.operation]]
        first, last = make(shop, graph, chosen)
        update_ends(graph, first)
        update_tails(graph, last)
        makespan = longest_path(graph)
        if makespan < record or (makespan == record and penalties < record_penalties):
            record, record_penalties = makespan, penalties
            write_fish(graph, fish)
    return number, effort


@inner
def choose_move(
    shop: PackedShop, graph: Graph, tabu: Tabu, number: int, record: float, stream: Stream
) -> tuple[Scored, int, int]:
    """The best move on a critical path, that path's length, and how many moves were weighed."""
    first = _trace_critical_path(graph, tabu.path, stream)
    if graph.has_own_clocks and first < len(
        tabu.path
    ):  # Paths leave out the pauses since the record.
        clock, makespan = graph.clock[tabu.path[len(tabu.path) - 1]], longest_path(graph)
        record = (
            makespan - worked(graph.clocks, clock, makespan) + worked(graph.clocks, clock, record)
        )
    step = _Step(number, first, record)
    chosen, weighed = _best_slide(graph, tabu, step, stream)
    if tabu.reassign:
        chosen, more = _best_reassignment(shop, graph, tabu, step, chosen, stream)
        weighed += 2 * more
    if graph.has_uses:
        chosen, more = _best_of_relocations(shop, graph, tabu, step, chosen, stream)
        weighed += more
    return chosen, len(tabu.path) - first, weighed


@inner
def _trace_critical_path(graph: Graph, path: Indices, stream: Stream) -> int:
    """Write a random longest path into the end of `path`, and return where it begins."""
    count, arcs = graph.operations, graph.predecessors
    operation, ties = count, 0
    for node in range(count, count + len(graph.end_slot)):
        last = graph.before[node]
        if last < count and graph.end[last] + graph.tail[node] >= longest_path(graph):
            ties += 1
            if below(stream, ties) == 0:
                operation = signed(last)
    begin = count
    while operation < count:
        begin -= 1
        path[begin] = operation
        entry, coin = signed(graph.entry[operation]), graph.has_uses and uniform(stream) < 0.5
        ready, (behind, free) = graph.end[entry], last_to_leave(graph, operation, coin)
        lead = ready - free
        if lead < 0 or (lead == 0 and uniform(stream) < 0.5):
            entry = behind
        elif entry >= graph.first_junction:
            ties = 0
            for arc in range(arcs.first[operation], arcs.first[operation + 1]):
                if ready_by(graph, operation, arc, graph.clock[operation]) == ready:
                    ties += 1
                    if ties == 1 or below(stream, ties) == 0:
                        entry = signed(arcs.to[arc])
        operation = entry
    return begin


@inner
def _slack(graph: Graph, operation: int) -> float:
    """On a critical path, only what ends in a pause of its successor has any.

    Shortening the path there gains less than an estimate shows, so it counts against the move.
    """
    if not graph.has_own_clocks:
        return 0.0
    return longest_path(graph) - start_of(graph, operation) - float(graph.tail[operation])


@inner
def _best_slide(graph: Graph, tabu: Tabu, step: _Step, stream: Stream) -> tuple[Scored, int]:
    """The best move within a block of the path, and how many were weighed."""
    path, setups, count = tabu.path, graph.setups, graph.operations
    best, weighed, block_end = Scored(math.inf, _NO_MOVE), 0, step.first
    while block_end < count:
        block_start, block_end = block_end, block_end + 1
        has_setups = graph.setup[path[block_start]] > 0
        while block_end < count and graph.before[path[block_end]] == path[block_end - 1]:
            has_setups |= graph.setup[path[block_end]] > 0
            block_end += 1
        # Without setups, the path gets shorter only if an edge of a block gets another operation:
        # not the last edge, nor a first one at which the resource has only just become free.
        leader = signed(path[block_start])
        resource, slack = graph.resource[leader], _slack(graph, leader)
        opens = has_setups or start_of(graph, leader) > graph.end[count + resource]
        closes = has_setups or block_end < count
        for index in range(block_start, block_end):
            operation = signed(path[index])
            for forwards in (True, False):
                room = block_end - 1 - index if forwards else index - block_start
                leaves_edge = room == block_end - 1 - block_start and (
                    opens if forwards else closes
                )
                if graph.relocates[operation] or not (
                    leaves_edge or (closes if forwards else opens)
                ):
                    continue
                slide = begin_slide(graph, operation, forwards)
                is_tabu = tabu.operations[operation] > step.number
                while slide.passed < room and can_slide(graph, slide):
                    pair = (slide.facing, operation) if forwards else (operation, slide.facing)
                    is_tabu |= tabu.arcs[_arc(pair[0], pair[1])] > step.number
                    slide = slide_on(graph, slide)
                    if leaves_edge or has_setups or slide.passed == room:
                        score = estimate = slide.estimate + slack
                        if setups.exist:
                            added = added_setup(
                                setups, resource, slide.behind, operation, slide.ahead
                            )
                            score += _SETUP_PENALTY * (added - setup_of(graph, operation))
                        move = Move(operation, signed(graph.choices[operation]), slide.behind, 0)
                        is_barred = is_tabu and estimate >= step.record
                        best = _better(best, Scored(score, move), is_barred, step.record, stream)
                weighed += slide.passed
    return best, weighed


@inner
def _best_reassignment(
    shop: PackedShop, graph: Graph, tabu: Tabu, step: _Step, best: Scored, stream: Stream
) -> tuple[Scored, int]:
    """The best move to another machine, if it beats `best`, and how many were weighed."""
    weighed = 0
    for index in range(step.first, graph.operations):
        operation = signed(tabu.path[index])
        if graph.relocates[operation]:
            continue
        current, slack = graph.choices[operation], _slack(graph, operation)
        job_path = graph.end[graph.entry[operation]] + graph.tail[graph.exit[operation]] + slack
        saved = tabu.penalty[current] + _SETUP_PENALTY * setup_of(graph, operation)
        first, end = options_on_route(shop.first_option, shop.routes, operation, signed(current))
        for option in range(first, end):
            penalty = tabu.penalty[option] - saved
            is_hopeless = job_path + shop.time[option] + penalty > best.score and (
                not graph.has_own_clocks
                or shop.clock[shop.resource[option]] == graph.clock[operation]
            )
            if shop.resource[option] == graph.resource[operation] or is_hopeless:
                continue
            weighed += 1
            estimate, behind = best_insertion(shop, graph, operation, option, _SETUP_PENALTY)
            is_barred = tabu.operations[operation] > step.number and estimate + slack >= step.record
            candidate = Scored(estimate + slack + penalty, Move(operation, option, behind, 0))
            best = _better(best, candidate, is_barred, step.record, stream)
    return best, weighed


@inner
def _best_of_relocations(
    shop: PackedShop, graph: Graph, tabu: Tabu, step: _Step, best: Scored, stream: Stream
) -> tuple[Scored, int]:
    """The same for some of the path's operations that relocate."""
    weighed = 0
    for index in range(step.first, graph.operations):
        operation = signed(tabu.path[index])
        is_free = graph.relocates[operation] and tabu.operations[operation] <= step.number
        if not is_free or uniform(stream) * (graph.operations - step.first) > _LIFTS:
            continue
        current = signed(graph.choices[operation])
        options = options_on_route(shop.first_option, shop.routes, operation, current)
        saved = tabu.penalty[current] + _SETUP_PENALTY * setup_of(graph, operation)
        noise, bar = 1e-9 * step.record, best.score + saved
        scoring = Scoring(tabu.penalty, _SETUP_PENALTY, 0.0, noise, True, bar)
        options = options if tabu.reassign else (current, current + 1)
        found, more = best_relocation(shop, graph, operation, options, scoring, stream)
        weighed += more
        if found.score < math.inf:
            best = Scored(found.score - saved, found.move)
    return best, weighed


@inner
def _better(
    best: Scored, candidate: Scored, is_tabu: bool, record: float, stream: Stream
) -> Scored:
    """A tabu move ranks behind all others, at random; so do equal ones among themselves."""
    score = candidate.score + 4 * record * is_tabu
    if score > best.score:
        return best
    score += uniform(stream) * record * (1.0 if is_tabu else 1e-9)
    return Scored(score, candidate.move) if score < best.score else best


@inner
def _forbid_undoing(graph: Graph, tabu: Tabu, chosen: Move, until: int) -> None:
    operation = chosen.operation
    tabu.operations[operation] = until
    if graph.relocates[operation] or chosen.option != graph.choices[operation]:
        return
    if graph.slot[chosen.target] > graph.slot[operation]:
        for slot in range(graph.slot[operation] + 1, graph.slot[chosen.target] + 1):
            tabu.arcs[_arc(operation, signed(graph.sequences[slot]))] = until
    else:
        other = signed(graph.before[operation])
        while other != chosen.target:
            tabu.arcs[_arc(other, operation)] = until
            other = signed(graph.before[other])


@inner
def _arc(first: int, second: int) -> int:
    return ((first * 0x9E3779B1 + second) * 0x85EBCA6B >> 18) & ((1 << _ARC_BITS) - 1)
