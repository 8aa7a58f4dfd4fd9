"""Tabu search on the critical path, for the makespan."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Fish, Floats, Indices, Ints, PackedShop, signed
from islands.kernels.chance import Stream, below, uniform
from islands.kernels.decode import Ledger
from islands.kernels.floor import has_setups, is_working
from islands.kernels.graph import (
    Graph,
    added_setup,
    last_on,
    longest_path,
    machine_ready_at,
    move,
    read_fish,
    ready_at,
    update_ends,
    update_tails,
    write_fish,
)
from islands.kernels.jit import frugal_kernel, inner
from islands.kernels.moves import begin_slide, best_place, can_slide, setup_of, slide_on

_ARC_BITS = 14
_SETUP_TOLL = 0.5  # Setup is load, which a path through one operation does not show.


class Rules(NamedTuple):
    toll: Floats  # Per option: added to a move's estimate, to steer it to cheap machines.
    reassign: bool
    tenure: float  # A factor on how long moves stay tabu.
    effort: int


class Memory(NamedTuple):
    """The step until which a move may not be undone."""

    arcs: Ints  # Per hashed pair of operations: putting the first ahead of the second.
    operations: Ints  # Moving it again.
    path: Indices  # Room for a critical path.


class _Clock(NamedTuple):
    step: int
    record: float  # A tabu move that promises to beat this makespan is allowed.


class _Move(NamedTuple):
    score: float
    operation: int
    option: int
    behind: int


def new_memory(shop: PackedShop) -> Memory:
    arcs, operations = np.zeros(1 << _ARC_BITS, np.int64), np.zeros(len(shop.job), np.int64)
    return Memory(arcs, operations, np.zeros(len(shop.job), np.uint32))


@frugal_kernel
def tabu_search(
    shop: PackedShop,
    fish: Fish,
    rules: Rules,
    graph: Graph,
    ledger: Ledger,
    memory: Memory,
    stream: Stream,
) -> tuple[int, int]:
    """Give the fish genes with a shorter makespan. Returns the moves made and the effort spent."""
    read_fish(shop, fish, graph, ledger)
    makespan = record = longest_path(graph)
    step = effort = 0
    tolls = record_tolls = 0.0
    while effort < rules.effort:
        step += 1
        critical = memory.path[_trace_critical_path(graph, makespan, memory.path, stream) :]
        clock = _Clock(step, record)
        chosen, weighed = _best_slide(graph, memory, critical, clock, stream)
        if rules.reassign:
            chosen, more = _best_reassignment(
                shop, graph, rules.toll, memory, critical, clock, chosen, stream
            )
            weighed += 2 * more
        effort += graph.none * (3 if is_working(graph.machinery) else 1) + 12 * weighed + 100
        if chosen.score == math.inf:
            break
        tenure = rules.tenure * (4 + len(critical) / 10) * (1 + uniform(stream))
        _forbid_undoing(graph, memory, chosen, step + int(tenure))
        tolls += rules.toll[chosen.option] - rules.toll[graph.choices[chosen.operation]]
        first, last = move(shop, graph, chosen.operation, chosen.option, chosen.behind)
        update_ends(graph, first)
        update_tails(graph, last)
        makespan = longest_path(graph)
        if makespan < record or (makespan == record and tolls < record_tolls):
            record, record_tolls = makespan, tolls
            write_fish(shop, graph, fish)
    return step, effort


@inner
def _trace_critical_path(graph: Graph, makespan: float, path: Indices, stream: Stream) -> int:
    """Write a random longest path into the end of `path`, and return where it begins."""
    operation, ties = graph.none, 0
    for machine in range(len(graph.load)):
        last = last_on(graph, machine)
        if last != graph.none and graph.end[last] == makespan:
            ties += 1
            if below(stream, ties) == 0:
                operation = last
    begin = len(path)
    while operation != graph.none:
        begin -= 1
        path[begin] = operation
        in_job, on_machine = graph.job_before[operation], graph.before[operation]
        lead = ready_at(graph, signed(operation)) - machine_ready_at(graph, signed(operation))
        operation = in_job if lead > 0 or (lead == 0 and uniform(stream) < 0.5) else on_machine
    return begin


@inner
def _best_slide(
    graph: Graph, memory: Memory, critical: Indices, clock: _Clock, stream: Stream
) -> tuple[_Move, int]:
    """The best move within a block of the path, and how many were weighed."""
    best, weighed, block_end = _Move(math.inf, 0, 0, 0), 0, 0
    while block_end < len(critical):
        block_start, block_end = block_end, block_end + 1
        while (
            block_end < len(critical)
            and graph.before[critical[block_end]] == critical[block_end - 1]
        ):
            block_end += 1
        # The path gets shorter only if an inner edge of a block gets another operation.
        working, anywhere = is_working(graph.machinery), has_setups(graph.machinery)
        opens, closes = working or block_start > 0, working or block_end < len(critical)
        for index in range(block_start, block_end):
            operation = signed(critical[index])
            for forwards in (True, False):
                room = block_end - 1 - index if forwards else index - block_start
                leaves_edge = room == block_end - 1 - block_start and (
                    opens if forwards else closes
                )
                if not (leaves_edge or (closes if forwards else opens)):
                    continue
                slide = begin_slide(graph, operation, forwards)
                tabu = memory.operations[operation] > clock.step
                while slide.passed < room and can_slide(graph, slide):
                    pair = (slide.facing, operation) if forwards else (operation, slide.facing)
                    tabu |= memory.arcs[_arc(pair[0], pair[1])] > clock.step
                    slide = slide_on(graph, slide)
                    if leaves_edge or anywhere or slide.passed == room:
                        option = signed(graph.choices[operation])
                        added = added_setup(
                            graph, operation, graph.machine[operation], slide.behind, slide.ahead
                        )
                        toll = (
                            _SETUP_TOLL * (added - setup_of(graph, operation)) if anywhere else -0.0
                        )
                        candidate = _Move(slide.estimate + toll, operation, option, slide.behind)
                        barred = tabu and slide.estimate >= clock.record
                        best = _better(best, candidate, barred, clock.record, stream)
                weighed += slide.passed
    return best, weighed


@inner
def _best_reassignment(
    shop: PackedShop,
    graph: Graph,
    tolls: Floats,
    memory: Memory,
    critical: Indices,
    clock: _Clock,
    best: _Move,
    stream: Stream,
) -> tuple[_Move, int]:
    """The best move to another machine, if it beats `best`, and how many were weighed."""
    weighed = 0
    for operation in critical:
        current = graph.choices[operation]
        job_path = graph.end[graph.job_before[operation]] + graph.tail[graph.job_after[operation]]
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            toll = tolls[option] - tolls[current] - _SETUP_TOLL * setup_of(graph, signed(operation))
            if option == current or job_path + shop.time[option] + toll > best.score:
                continue
            weighed += 1
            estimate, behind = best_place(
                shop, graph, signed(operation), signed(option), _SETUP_TOLL
            )
            barred = memory.operations[operation] > clock.step and estimate >= clock.record
            candidate = _Move(estimate + toll, signed(operation), signed(option), signed(behind))
            best = _better(best, candidate, barred, clock.record, stream)
    return best, weighed


@inner
def _better(best: _Move, candidate: _Move, tabu: bool, record: float, stream: Stream) -> _Move:
    """A tabu move ranks behind all others, at random; so do equal ones among themselves."""
    score = candidate.score + 4 * record * tabu
    if score > best.score:
        return best
    score += uniform(stream) * record * (1.0 if tabu else 1e-9)
    if score < best.score:
        return _Move(score, candidate.operation, candidate.option, candidate.behind)
    return best


@inner
def _forbid_undoing(graph: Graph, memory: Memory, chosen: _Move, until: int) -> None:
    operation = chosen.operation
    memory.operations[operation] = until
    if chosen.option != graph.choices[operation]:
        return
    if chosen.behind != graph.none and graph.slot[chosen.behind] > graph.slot[operation]:
        for slot in range(graph.slot[operation] + 1, graph.slot[chosen.behind] + 1):
            memory.arcs[_arc(operation, signed(graph.lanes[slot]))] = until
    else:
        other = graph.before[operation]
        while other != chosen.behind:
            memory.arcs[_arc(signed(other), operation)] = until
            other = graph.before[other]


@inner
def _arc(first: int, second: int) -> int:
    return ((first * 0x9E3779B1 + second) * 0x85EBCA6B >> 18) & ((1 << _ARC_BITS) - 1)
