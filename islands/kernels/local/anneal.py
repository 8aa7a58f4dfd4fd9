"""Annealing on a weighted sum of objectives, which keeps the good schedules that it passes."""

import math

from islands.kernels.core.arrays import (
    CHANGES,
    LOAD_SPREAD,
    Fish,
    PackedShop,
)
from islands.kernels.core.replay import IMPOSSIBLE, Workspace, evaluate, value_of
from islands.kernels.jit import frugal_kernel, inner
from islands.kernels.local.candidates import Candidates, offer
from islands.kernels.local.edits import Move, make, read_fish, staying, write_fish
from islands.kernels.local.graph import Graph
from islands.kernels.local.lateness import (
    measure_delay_costs,
)
from islands.kernels.local.paths import measure, update_ends, update_tails
from islands.kernels.local.proposals import (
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
from islands.kernels.random import Stream, uniform
from islands.kernels.vectors import copy

# Only after this share of its effort, and within so many heats of its best, are schedules worth
# comparing with the archive.
_SETTLING, _NEAR_RECORD = 0.2, 3
_TRUST_WITH_CHANGES = 0.8  # The share of moves that an estimate may turn down, where changes count.


@frugal_kernel
def anneal(
    shop: PackedShop,
    fish: Fish,
    cooling: Cooling,
    candidates: Candidates,
    graph: Graph,
    workspace: Workspace,
    trial: Fish,
    saved: Fish,
    stream: Stream,
) -> int:
    """Give the fish the genes of the best schedule met. Returns how many were evaluated.

    A change of route is a run of moves, which is judged as one and undone from `saved`.
    """
    read_fish(shop, fish, graph)
    score = record = math.inf
    loads, temperature = Loads(0.0, 0.0), cooling.hottest
    effort = evaluations = next_cooling = pending = 0
    is_rerouting = False
    while effort < cooling.effort:
        effort += 60 if cooling.by_due_times else 25
        if effort >= next_cooling:
            done = effort / cooling.effort
            temperature = cooling.hottest * (cooling.coldest / cooling.hottest) ** done
            next_cooling += cooling.effort // 64
        # Drawing the worsening that will pass first lets estimates turn most moves down. They know
        # nothing of the earlier schedule, nor of resources that close.
        allowed = limit = -temperature * math.log(1 - uniform(stream))
        if score >= IMPOSSIBLE * cooling.weights[0] or (
            cooling.per_tick[CHANGES] > 0 and uniform(stream) > _TRUST_WITH_CHANGES
        ):
            limit = math.inf
        if not pending:
            is_rerouting = (
                cooling.rerouting > 0 and evaluations > 0 and uniform(stream) < cooling.rerouting
            )
            if is_rerouting:
                write_fish(graph, saved)
                pending = plan_rerouting(shop, cooling, graph, stream)
        if pending:
            pending -= 1
            proposal = Proposal(cooling.operations[pending], cooling.options[pending], math.inf)
        else:
            proposal = random_proposal(shop, cooling, graph, limit, stream)
        operation, option, _ = proposal
        undoing = staying(graph, operation)
        if not evaluations:  # A move that changes nothing, to appraise the start.
            move = undoing
        elif graph.relocates[operation]:
            move, weighed = by_relocation(shop, cooling, graph, loads, proposal, stream)
            effort += 12 * weighed
        elif cooling.by_due_times:
            target = by_lateness(shop, cooling, graph, loads, proposal, stream)
            move = Move(operation, option, target, 0)
        else:
            move = Move(
                operation, option, by_path(shop, cooling, graph, loads, proposal, stream), 0
            )
        is_hopeless = move.target == HOPELESS
        if is_hopeless and not is_rerouting:
            continue

        new_score, last = math.inf, graph.operations - 1
        if is_hopeless:
            pending = 0
        else:
            first, last = make(shop, graph, move)
            update_ends(graph, first)
            effort += cooling.pass_effort + 8 * shop.machines + 60
            new_score = score
        if not (is_hopeless or pending):
            effort += appraise(shop, graph, cooling.in_full, workspace, trial)
            evaluations, new_score = evaluations + 1, 0.0
            for objective in range(len(trial.values)):
                new_score += cooling.weights[objective] * trial.values[objective]
            is_near = new_score < record + _NEAR_RECORD * cooling.hottest
            is_new = is_near and new_score != score and new_score - score <= allowed
            # Another route may lie in a hollow of the front, where no weighted sum would stay.
            if is_rerouting or (is_new and effort > _SETTLING * cooling.effort):
                effort += offer(candidates, graph, trial.values, stream)
        is_refused = new_score - score > allowed
        if is_refused and not is_rerouting:
            make(shop, graph, undoing)
            copy(cooling.end, graph.end)
            copy(cooling.latest, graph.latest)
            continue
        if is_refused:
            read_fish(shop, saved, graph)
            effort += 4 * cooling.pass_effort
        elif not pending:
            score = new_score
            if score <= record:
                record = score
                write_fish(graph, fish)  # Before it settles: with pools, the order itself counts.

        spread = loads.spread if is_refused or pending else workspace.totals.measures[LOAD_SPREAD]
        loads = _settle(shop, cooling, graph, spread, last)
        effort += cooling.pass_effort * (4 if cooling.by_due_times else 1) // 2
    return evaluations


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


@inner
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
