"""Annealing on a weighted sum of objectives, which nets the good schedules that it passes."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import (
    CHANGES,
    ENERGY,
    LOAD_BALANCE,
    MAX_WORKLOAD,
    Fish,
    Floats,
    PackedShop,
    copy,
    signed,
    total,
)
from islands.kernels.chance import Stream, below, uniform
from islands.kernels.decode import Ledger, evaluate
from islands.kernels.floor import is_impossible, is_working
from islands.kernels.graph import (
    Graph,
    appraise,
    close_at_due_times,
    longest_path,
    move,
    pass_cost,
    read_fish,
    start_of,
    update_ends,
    update_tails,
    write_fish,
)
from islands.kernels.jit import inner, kernel
from islands.kernels.moves import begin_slide, best_place, can_slide, setup_of, slide_on
from islands.kernels.net import Net, offer
from islands.kernels.operators import random_option

_REASSIGNING = 0.7  # The share of moves that draw a machine.
_HOPE = 0.5  # The share of its time by which moving a critical operation may cut the makespan.


class Cooling(NamedTuple):
    weights: Floats  # For every objective, per unit of it.
    rate: Floats  # Per machine: what a tick of its load weighs in cost, energy and workload.
    delay: float  # What it weighs, at least, to make the longest path a tick longer.
    by_due_times: bool  # Paths are measured against due times, and not only the makespan.
    hottest: float
    coldest: float
    effort: int


@kernel
def anneal(
    shop: PackedShop,
    fish: Fish,
    cooling: Cooling,
    net: Net,
    graph: Graph,
    ledger: Ledger,
    stream: Stream,
) -> int:
    """Make the fish the best schedule met. Returns the number of schedules evaluated."""
    spare = Fish(
        np.zeros(graph.none, np.uint32), np.zeros(graph.none, np.uint32), np.zeros(len(fish.values))
    )
    kept_ends = np.zeros(graph.none + 1)
    evaluations = _walk(shop, fish, cooling, net, graph, ledger, spare, kept_ends, stream)
    evaluate(shop, fish, ledger)
    return evaluations


@inner
def _walk(
    shop: PackedShop,
    fish: Fish,
    cooling: Cooling,
    net: Net,
    graph: Graph,
    ledger: Ledger,
    spare: Fish,
    kept_ends: Floats,
    stream: Stream,
) -> int:
    read_fish(shop, fish, graph, ledger)
    copy(graph.end, kept_ends)
    appraise(shop, graph, spare, ledger)
    score = record = _weigh(cooling.weights, ledger.totals)
    makespan, spread = longest_path(graph), ledger.totals[LOAD_BALANCE] * shop.ticks
    mean = total(graph.load) / len(graph.load)
    per_tick = cooling.delay
    if cooling.by_due_times:
        close_at_due_times(shop.floor, shop, graph, makespan)
        update_tails(graph, graph.none - 1)
    pass_effort = (graph.none * pass_cost(shop)) + 8 * len(graph.load) + 60
    effort = evaluations = next_cooling = 0
    temperature = cooling.hottest
    while effort < cooling.effort:
        effort += 25
        if effort >= next_cooling:
            done = effort / cooling.effort
            temperature = cooling.hottest * (cooling.coldest / cooling.hottest) ** done
            next_cooling += cooling.effort // 64
        # Drawing the worsening that will pass first lets estimates turn most moves down.
        allowed = -temperature * math.log(1 - uniform(stream))
        operation = below(stream, graph.none)
        old_option, old_behind = (
            signed(graph.choices[operation]),
            signed(graph.before[operation]),
        )
        option = (
            random_option(shop, operation, stream) if uniform(stream) < _REASSIGNING else old_option
        )
        critical = start_of(graph, operation) + graph.tail[operation] >= makespan
        # Estimates know nothing of a job's gain from another's delay, nor of the earlier schedule.
        trusted = not (is_impossible(shop.floor, makespan) or (cooling.by_due_times and critical))
        trusted &= cooling.weights[CHANGES] == 0 or uniform(stream) < 0.8
        if option == old_option:
            foreseen = 0.0
            estimate, behind = _slide(graph, operation, stream)
        else:
            foreseen = _load_change(shop, cooling, graph, old_option, option, mean, spread)
            foreseen -= cooling.rate[shop.machine[old_option]] * setup_of(graph, operation)
            if trusted and foreseen - per_tick * graph.time[operation] * critical * _HOPE > allowed:
                continue
            estimate, behind = best_place(shop, graph, operation, option, 0.0)
        delay = max(estimate - makespan, -graph.time[operation] * critical * _HOPE)
        if estimate == math.inf or (trusted and foreseen + per_tick * delay > allowed):
            continue

        first, last = move(shop, graph, operation, option, behind)
        update_ends(graph, first)
        appraise(shop, graph, spare, ledger)
        effort, evaluations = effort + pass_effort, evaluations + 1
        new_score = _weigh(cooling.weights, ledger.totals)
        if new_score - score > allowed:
            back = move(shop, graph, operation, old_option, old_behind)[0]
            copy(kept_ends, graph.end)
            if is_working(shop.floor):  # Pauses and setups have to go back too.
                update_ends(graph, min(first, back))
            continue
        if cooling.by_due_times:
            close_at_due_times(shop.floor, shop, graph, longest_path(graph))
        update_tails(graph, last)
        copy(graph.end, kept_ends)
        effort += graph.none // 2
        makespan, spread = longest_path(graph), ledger.totals[LOAD_BALANCE] * shop.ticks
        mean = total(graph.load) / len(graph.load)
        if (
            new_score != score
            and new_score < record + 3 * cooling.hottest
            and 5 * effort > cooling.effort
        ):
            effort += offer(shop, net, graph, ledger.totals, stream)
        score = new_score
        if score <= record:
            record = score
            write_fish(shop, graph, fish)
    return evaluations


@inner
def _slide(graph: Graph, operation: int, stream: Stream) -> tuple[float, int]:
    """Move a few places along the machine, if a neighbour there holds the other up."""
    forwards = uniform(stream) < 0.5
    slide = begin_slide(graph, operation, forwards)
    waiter = slide.facing if forwards else operation
    if (
        is_working(graph.floor)
        or graph.end[graph.before[waiter]] > graph.end[graph.job_before[waiter]]
    ):
        while can_slide(graph, slide) and (slide.passed == 0 or uniform(stream) < 0.5):
            slide = slide_on(graph, slide)
    return slide.estimate, slide.behind


@inner
def _load_change(
    shop: PackedShop, cooling: Cooling, graph: Graph, old: int, new: int, mean: float, spread: float
) -> float:
    """What changing options adds to the score through the loads, erring on the hopeful side."""
    source, target, machines = shop.machine[old], shop.machine[new], len(graph.load)
    freed, added = shop.time[old], shop.time[new]
    squares = freed * (freed - 2 * (graph.load[source] - mean))
    squares += added * (added + 2 * (graph.load[target] - mean))
    variance = spread**2 + squares / machines - ((added - freed) / machines) ** 2
    change = cooling.weights[LOAD_BALANCE] * (math.sqrt(max(0.0, variance)) - spread)
    change -= cooling.weights[ENERGY] * shop.idle_power[target] * added
    relief = graph.load[source] - graph.load[target] - added
    change -= cooling.weights[MAX_WORKLOAD] * min(freed, max(0.0, relief))
    return float(change / shop.ticks + cooling.rate[target] * added - cooling.rate[source] * freed)


@inner
def _weigh(weights: Floats, totals: Floats) -> float:
    score = 0.0
    for objective in range(len(weights)):
        score += weights[objective] * totals[objective]
    return score
