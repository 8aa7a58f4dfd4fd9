"""Annealing on a weighted sum of objectives, which keeps the good schedules that it passes."""

import math
from typing import NamedTuple

from islands.kernels.arrays import (
    CHANGES,
    LOAD_SPREAD,
    Fish,
    PackedShop,
)
from islands.kernels.graph.candidates import Candidates, offer
from islands.kernels.graph.edits import Move, make, read_fish, staying, write_fish
from islands.kernels.graph.graph import Graph
from islands.kernels.graph.lateness import (
    measure_delay_costs,
)
from islands.kernels.graph.paths import measure, update_ends, update_tails
from islands.kernels.graph.proposals import (
    HOPELESS,
    Cooling,
    Loads,
    Proposal,
    by_lateness,
    by_path,
    by_relocation,
    plan_rerouting,
    random_proposal,
)
from islands.kernels.jit import frugal_kernel, inner, shared
from islands.kernels.random import Stream, uniform
from islands.kernels.timing.replay import IMPOSSIBLE, Workspace, evaluate, value_of
from islands.kernels.vectors import copy

# Only after this share of its effort, and within so many heats of its best, are schedules worth
# comparing with the archive.
_SETTLING, _NEAR_RECORD = 0.2, 3
_TRUST_WITH_CHANGES = 0.8  # The share of moves that an estimate may turn down, where changes count.


class Room(NamedTuple):
    candidates: Candidates
    graph: Graph
    workspace: Workspace
    trial: Fish
    saved: Fish  # A change of route is a run of moves, which is judged as one and undone from this.


@frugal_kernel
def anneal(shop: PackedShop, fish: Fish, cooling: Cooling, room: Room, stream: Stream) -> int:
    """Give the fish the genes of the best schedule met. Returns how many were evaluated."""
    graph, loads, temperature = room.graph, Loads(0.0, 0.0), cooling.hottest
    read_fish(shop, fish, graph)
    score = record = math.inf
    effort = evaluations = next_cooling = 0
    while effort < cooling.effort:
        if effort >= next_cooling:
            temperature = cooling.hottest * (cooling.coldest / cooling.hottest) ** (
                effort / cooling.effort
            )
            next_cooling += cooling.effort // 64
        allowed, last = -temperature * math.log(1 - uniform(stream)), graph.operations - 1
        is_rerouting = (
            cooling.rerouting > 0 and evaluations > 0 and uniform(stream) < cooling.rerouting
        )
        is_made, undoing, spent = True, staying(graph, 0), 0
        if is_rerouting:
            write_fish(graph, room.saved)
            is_made, spent = _reroute(shop, cooling, graph, loads, stream)
        elif evaluations:  # The first is of the start as it is.
            proposal = random_proposal(
                shop, cooling, graph, _limit(cooling, score, allowed, stream), stream
            )
            move, spent = _move_for(shop, cooling, graph, loads, proposal, stream)
            if move.target == HOPELESS:
                effort += spent
                continue
            undoing = staying(graph, move.operation)
            last, spent = _make(shop, graph, move, True), spent + _making_effort(shop, cooling)
        new_score, effort = math.inf, effort + spent
        if is_made:
            effort += appraise(shop, graph, cooling.in_full, room.workspace, room.trial)
            evaluations, new_score = evaluations + 1, _score(cooling, room.trial)
            is_near = new_score < record + _NEAR_RECORD * cooling.hottest
            is_new = is_near and new_score != score and new_score - score <= allowed
            # Another route may lie in a hollow of the front, where no weighted sum would stay.
            if is_rerouting or (is_new and effort > _SETTLING * cooling.effort):
                effort += offer(room.candidates, graph, room.trial.values, stream)
        spread = loads.spread
        if is_made and not new_score - score > allowed:
            score, spread = new_score, room.workspace.totals.measures[LOAD_SPREAD]
            if score <= record:
                record = score
                write_fish(graph, fish)  # Before it settles: with pools, the order itself counts.
        elif is_rerouting:
            read_fish(shop, room.saved, graph)
            effort += 4 * cooling.pass_effort
        else:
            _make(shop, graph, undoing, False)
            copy(cooling.end, graph.end)
            copy(cooling.latest, graph.latest)
            continue
        loads, effort = (
            _settle(shop, cooling, graph, spread, last),
            effort + _settling_effort(cooling),
        )
    return evaluations


@inner
def _limit(cooling: Cooling, score: float, allowed: float, stream: Stream) -> float:
    """Drawing the worsening that will pass first lets estimates turn most moves down.

    But they know nothing of the earlier schedule, nor of resources that close.
    """
    doubts = cooling.per_tick[CHANGES] > 0 and uniform(stream) > _TRUST_WITH_CHANGES
    return math.inf if doubts or score >= IMPOSSIBLE * cooling.weights[0] else allowed


@shared
def _move_for(
    shop: PackedShop,
    cooling: Cooling,
    graph: Graph,
    loads: Loads,
    proposal: Proposal,
    stream: Stream,
) -> tuple[Move, int]:
    """With the effort of finding it."""
    (operation, option, _), effort = proposal, 60 if cooling.by_due_times else 25
    if graph.relocates[operation]:
        move, weighed = by_relocation(shop, cooling, graph, loads, proposal, stream)
        return move, effort + 12 * weighed
    if cooling.by_due_times:
        target = by_lateness(shop, cooling, graph, loads, proposal, stream)
    else:
        target = by_path(shop, cooling, graph, loads, proposal, stream)
    return Move(operation, option, target, 0), effort


@shared
def _make(shop: PackedShop, graph: Graph, move: Move, retimes: bool) -> int:
    """Returns the last position that it has touched."""
    first, last = make(shop, graph, move)
    if retimes:
        update_ends(graph, first)
    return last


@inner
def _reroute(
    shop: PackedShop, cooling: Cooling, graph: Graph, loads: Loads, stream: Stream
) -> tuple[bool, int]:
    """Returns whether all its moves could be made, and the effort."""
    effort = 0
    for left in range(plan_rerouting(shop, cooling, graph, stream) - 1, -1, -1):
        proposal = Proposal(cooling.operations[left], cooling.options[left], math.inf)
        move, spent = _move_for(shop, cooling, graph, loads, proposal, stream)
        if move.target == HOPELESS:
            return False, effort + spent
        last, effort = (
            _make(shop, graph, move, True),
            effort + spent + _making_effort(shop, cooling),
        )
        if left:
            loads = _settle(shop, cooling, graph, loads.spread, last)
            effort += _settling_effort(cooling)
    return True, effort


@inner
def _score(cooling: Cooling, fish: Fish) -> float:
    score = 0.0
    for objective in range(len(fish.values)):
        score += cooling.weights[objective] * fish.values[objective]
    return score


@inner
def _making_effort(shop: PackedShop, cooling: Cooling) -> int:
    return cooling.pass_effort + 8 * shop.machines + 60


@inner
def _settling_effort(cooling: Cooling) -> int:
    return cooling.pass_effort * (4 if cooling.by_due_times else 1) // 2


@inner
def appraise(
    shop: PackedShop, graph: Graph, in_full: bool, workspace: Workspace, trial: Fish
) -> int:
    """Give `trial` the graph's values, and return any further effort. Ends must be up to date."""
    if in_full or not measure(shop, graph, workspace.totals):
        write_fish(graph, trial)
        evaluate(shop, trial, workspace, False)
        return 6 * graph.operations
    for objective in range(len(trial.values)):
        trial.values[objective] = value_of(shop, workspace.totals, objective)
    return graph.operations // 2 if len(shop.expense) else 0


@shared
def _settle(shop: PackedShop, cooling: Cooling, graph: Graph, spread: float, last: int) -> Loads:
    """Make the graph's schedule the one that moves are tried on."""
    if cooling.by_due_times:
        last = graph.operations - 1
        measure_delay_costs(shop, graph, cooling.per_tick, cooling.costs)
    update_tails(graph, last)
    copy(graph.end, cooling.end)
    copy(graph.latest, cooling.latest)
    total = 0.0
    for machine in range(shop.queues):
        total += graph.load[machine]
    return Loads(total / max(1, shop.queues), spread)
