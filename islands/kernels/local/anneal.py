"""Annealing on a weighted sum of objectives, which keeps the good schedules that it passes."""

import math
from typing import NamedTuple

from islands.kernels import tuning
from islands.kernels.core.arrays import (
    CHANGES,
    LOAD_SPREAD,
    LOADS,
    MAKESPAN,
    PEAK_LOAD,
    TARDINESS,
    Fish,
    PackedShop,
)
from islands.kernels.core.replay import IMPOSSIBLE, Workspace, evaluate, value_of
from islands.kernels.jit import frugal_kernel, inner
from islands.kernels.local.candidates import Candidates, offer
from islands.kernels.local.graph import (
    Graph,
    added_setup,
    longest_path,
    measure,
    move,
    read_fish,
    start_of,
    update_ends,
    update_tails,
    write_fish,
)
from islands.kernels.local.lateness import (
    DelayCosts,
    cheapest_place,
    measure_delay_costs,
    slide_cost,
)
from islands.kernels.local.moves import (
    begin_slide,
    best_place,
    can_slide,
    setup_behind,
    setup_of,
    slide_on,
)
from islands.kernels.random import Stream, below, random_option, uniform
from islands.kernels.vectors import Floats, copy, signed, slim

HOPELESS = -1  # In place of whom an operation is to stand behind.


@slim
class Annealing(NamedTuple):
    weights: Floats  # Per objective.
    per_tick: Floats  # What follows from them for each measure.
    rate: Floats  # Per machine: what a tick of its load weighs.
    by_due_times: bool  # Moves are judged by lateness, and not by the makespan alone.
    costs: DelayCosts  # Its `least` is what it weighs to make the longest path a tick longer.
    in_full: bool  # The graph's expected times do not give the true values.
    hottest: float
    coldest: float
    effort: int
    pass_effort: int  # Of updating the graph.
    # The graph's own, as they were before the move on trial.
    end: Floats
    latest: Floats


class Loads(NamedTuple):
    mean: float
    spread: float


@frugal_kernel
def anneal(
    shop: PackedShop,
    fish: Fish,
    annealing: Annealing,
    candidates: Candidates,
    graph: Graph,
    workspace: Workspace,
    trial: Fish,
    stream: Stream,
) -> int:
    """Give the fish the genes of the best schedule met. Returns how many were evaluated."""
    read_fish(shop, fish, graph)
    score = record = math.inf
    loads, temperature = Loads(0.0, 0.0), annealing.hottest
    effort = evaluations = next_cooling = 0
    while effort < annealing.effort:
        effort += 60 if annealing.by_due_times else 25
        if effort >= next_cooling:
            done = effort / annealing.effort
            temperature = annealing.hottest * (annealing.coldest / annealing.hottest) ** done
            next_cooling += annealing.effort // 64
        # Drawing the worsening that will pass first lets estimates turn most moves down. They know
        # nothing of the earlier schedule, nor of resources that close.
        allowed = limit = -temperature * math.log(1 - uniform(stream))
        if score >= IMPOSSIBLE * annealing.weights[0] or (
            annealing.per_tick[CHANGES] > 0 and uniform(stream) > tuning.TRUST_WITH_CHANGES
        ):
            limit = math.inf
        if not evaluations:  # A move that changes nothing, to appraise the start.
            operation, option, behind = 0, signed(graph.choices[0]), signed(graph.before[0])
        elif annealing.by_due_times:
            operation, option, behind = by_lateness(shop, annealing, graph, loads, limit, stream)
        else:
            operation, option, behind = by_path(shop, annealing, graph, loads, limit, stream)
        if behind == HOPELESS:
            continue

        old_option, old_behind = signed(graph.choices[operation]), signed(graph.before[operation])
        first, last = move(shop, graph, operation, option, behind)
        update_ends(graph, first)
        effort += annealing.pass_effort + 8 * shop.machines + 60
        effort += appraise(shop, graph, annealing.in_full, workspace, trial)
        evaluations, new_score = evaluations + 1, 0.0
        for objective in range(len(trial.values)):
            new_score += annealing.weights[objective] * trial.values[objective]
        if new_score - score > allowed:
            move(shop, graph, operation, old_option, old_behind)
            copy(annealing.end, graph.end)
            copy(annealing.latest, graph.latest)
            continue

        loads = _settle(shop, annealing, graph, workspace.totals.measures[LOAD_SPREAD], last)
        effort += annealing.pass_effort * (4 if annealing.by_due_times else 1) // 2
        is_near = new_score != score and new_score < record + tuning.NEAR_RECORD * annealing.hottest
        if is_near and effort > tuning.SETTLING * annealing.effort:
            effort += offer(candidates, graph, trial.values, stream)
        score = new_score
        if score <= record:
            record = score
            write_fish(graph, fish)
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
    return len(shop.earlier_machine)


@inner
def _settle(
    shop: PackedShop, annealing: Annealing, graph: Graph, spread: float, last: int
) -> Loads:
    """Make the graph's schedule the one that moves are tried on."""
    if annealing.by_due_times:
        per_tick, last = annealing.per_tick, graph.operations - 1
        measure_delay_costs(shop, graph, per_tick[MAKESPAN], per_tick[TARDINESS], annealing.costs)
    update_tails(graph, last)
    copy(graph.end, annealing.end)
    copy(graph.latest, annealing.latest)
    total = 0.0
    for machine in range(shop.queues):
        total += graph.load[machine]
    return Loads(total / max(1, shop.queues), spread)


@inner
def by_path(
    shop: PackedShop, annealing: Annealing, graph: Graph, loads: Loads, limit: float, stream: Stream
) -> tuple[int, int, int]:
    """A random move, judged by the longest path through it: operation, option and `behind`."""
    operation = below(stream, graph.operations)
    option = _draw_option(shop, graph, operation, stream)
    makespan = longest_path(graph)
    delay = annealing.costs.least
    is_critical = start_of(graph, operation) + graph.tail[operation] >= makespan
    hope = graph.time[operation] * is_critical * tuning.HOPE
    rate = annealing.rate[shop.machine[option]]
    if option == graph.choices[operation]:
        foreseen = -rate * setup_of(graph, operation)
        estimate, behind = _slide(graph, operation, stream)
    else:
        foreseen = load_change(shop, annealing, graph, operation, option, loads)
        if foreseen - delay * hope > limit:
            return operation, option, HOPELESS
        estimate, behind = best_place(
            shop, graph, operation, option, tuning.ANNEALING_SETUP_PENALTY
        )
        estimate -= tuning.ANNEALING_SETUP_PENALTY * setup_behind(graph, operation, behind)
    if estimate == math.inf:
        return operation, option, HOPELESS
    foreseen += rate * setup_behind(graph, operation, behind) + delay * max(
        estimate - makespan, -hope
    )
    return operation, option, HOPELESS if foreseen > limit else behind


@inner
def by_lateness(
    shop: PackedShop, annealing: Annealing, graph: Graph, loads: Loads, limit: float, stream: Stream
) -> tuple[int, int, int]:
    """The same, judged by the late jobs that it holds up or lets go."""
    costs = annealing.costs
    one = below(stream, graph.operations)
    other = below(stream, graph.operations)
    operation = other if costs.whole[other] > costs.whole[one] else one
    option = _draw_option(shop, graph, operation, stream)
    rate, saved = annealing.rate[shop.machine[option]], setup_of(graph, operation)
    if option == graph.choices[operation]:
        estimate, behind = _slide(graph, operation, stream)
        if estimate == math.inf:
            return operation, option, HOPELESS
        foreseen = slide_cost(graph, costs, operation, behind)
        foreseen += rate * (setup_behind(graph, operation, behind) - saved)
    else:
        # More work delays others sooner or later, though no path shows it yet.
        foreseen, behind = cheapest_place(shop, graph, costs, operation, option, rate + costs.least)
        foreseen += load_change(shop, annealing, graph, operation, option, loads)
        foreseen += costs.least * (shop.time[option] - graph.time[operation] - saved)
    is_judged = uniform(stream) * graph.operations > tuning.UNJUDGED
    is_hopeless = foreseen == math.inf or (is_judged and foreseen > limit)
    return operation, option, HOPELESS if is_hopeless else behind


@inner
def _draw_option(shop: PackedShop, graph: Graph, operation: int, stream: Stream) -> int:
    if uniform(stream) < tuning.REASSIGNING:
        return random_option(shop.first_option, operation, stream)
    return signed(graph.choices[operation])


@inner
def _slide(graph: Graph, operation: int, stream: Stream) -> tuple[float, int]:
    """Move a few places along the resource, if a neighbour there holds the other up."""
    forwards, setups = uniform(stream) < 0.5, graph.setups
    slide = begin_slide(graph, operation, forwards)
    waiter = slide.facing if forwards else operation
    if slide.facing < graph.operations and (
        setups.exist or graph.end[graph.before[waiter]] > graph.end[graph.entry[waiter]]
    ):
        resource, setup, onwards = graph.resource[operation], setup_of(graph, operation), 1.0
        while can_slide(graph, slide) and (slide.passed == 0 or uniform(stream) < onwards):
            slide = slide_on(graph, slide)
            is_dearer = added_setup(setups, resource, slide.behind, operation, slide.ahead) > setup
            onwards = tuning.SLIDE_ON_PAST_SETUP if is_dearer else tuning.SLIDE_ON
    return slide.estimate, slide.behind


@inner
def load_change(
    shop: PackedShop, annealing: Annealing, graph: Graph, operation: int, new: int, loads: Loads
) -> float:
    """What changing options adds to the score through the loads, erring on the hopeful side."""
    old, per_tick, queues = graph.choices[operation], annealing.per_tick, max(1, shop.queues)
    source, target = shop.machine[old], shop.machine[new]
    change = annealing.rate[target] * shop.time[new]
    change -= annealing.rate[source] * (shop.time[old] + setup_of(graph, operation))
    freed, added = shop.time[old] * (source < shop.queues), shop.time[new] * (target < shop.queues)
    squares = freed * (freed - 2 * (graph.load[source] - loads.mean))
    squares += added * (added + 2 * (graph.load[target] - loads.mean))
    variance = loads.spread**2 + squares / queues - ((added - freed) / queues) ** 2
    change += per_tick[LOAD_SPREAD] * (math.sqrt(max(0.0, variance)) - loads.spread)
    change -= per_tick[LOADS + shop.machines + target] * added
    relief = graph.load[source] - (graph.load[target] + added) * (target < shop.queues)
    return float(change - per_tick[PEAK_LOAD] * min(freed, max(0.0, relief)))
