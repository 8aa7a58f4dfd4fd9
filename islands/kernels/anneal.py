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
    fish_at,
    new_school,
    signed,
    total,
)
from islands.kernels.chance import Stream, below, uniform
from islands.kernels.decode import Ledger
from islands.kernels.floor import is_impossible, is_working
from islands.kernels.graph import (
    Graph,
    added_setup,
    appraise,
    longest_path,
    move,
    pass_cost,
    read_fish,
    start_of,
    update_ends,
    update_tails,
    write_fish,
)
from islands.kernels.jit import frugal_kernel, inner
from islands.kernels.moves import (
    begin_slide,
    best_place,
    can_slide,
    setup_behind,
    setup_of,
    slide_on,
)
from islands.kernels.net import Net, offer
from islands.kernels.operators import random_option
from islands.kernels.pressure import Pressure, cheapest_place, measure_pressure, slide_cost

_REASSIGNING = 0.7  # The share of moves that draw a machine.
_HOPELESS = -1  # In place of whom an operation is to stand behind.
_UNJUDGED = 2  # Moves tried whatever their pressure, in as many as there are operations.
_SETUP_TOLL = 8.0  # Against a tick of path, in choosing a place: most paths have slack.
_HOPE = 0.5  # The share of its time by which moving a critical operation may cut the makespan.


class Cooling(NamedTuple):
    weights: Floats  # For every objective, per unit of it.
    rate: Floats  # Per machine: what a tick of its load weighs in cost, energy and workload.
    delay: float  # What it weighs, at least, to make the longest path a tick longer.
    by_due_times: bool  # Paths are measured against due times, and not only the makespan.
    hottest: float
    coldest: float
    effort: int


class _Totals(NamedTuple):
    makespan: float
    mean_load: float
    spread: float


class Room(NamedTuple):
    spare: Fish
    pressure: Pressure
    # The graph's own, as they were before the move on trial.
    end: Floats
    time: Floats
    gap: Floats


def new_room(shop: PackedShop, cooling: Cooling) -> Room:
    whole, in_job, end, time, gap = np.zeros((5, len(shop.job) + 1))
    pressure = Pressure(whole, in_job, cooling.delay)
    return Room(fish_at(new_school(shop, 1), 0), pressure, end, time, gap)


@frugal_kernel
def anneal(
    shop: PackedShop,
    fish: Fish,
    cooling: Cooling,
    net: Net,
    graph: Graph,
    ledger: Ledger,
    room: Room,
    stream: Stream,
) -> int:
    """Give the fish the genes of the best schedule met. Returns how many were evaluated."""
    read_fish(shop, fish, graph, ledger)
    score = record = math.inf
    totals = _Totals(0.0, 0.0, 0.0)
    pass_effort = (graph.none * pass_cost(shop)) + 8 * len(graph.load) + 60
    effort = evaluations = next_cooling = 0
    temperature = cooling.hottest
    while effort < cooling.effort:
        effort += 60 if cooling.by_due_times else 25
        if effort >= next_cooling:
            done = effort / cooling.effort
            temperature = cooling.hottest * (cooling.coldest / cooling.hottest) ** done
            next_cooling += cooling.effort // 64
        # Drawing the worsening that will pass first lets estimates turn most moves down.
        allowed = -temperature * math.log(1 - uniform(stream))
        if not evaluations:  # A move that changes nothing, to appraise the start.
            operation, option, behind = 0, signed(graph.choices[0]), signed(graph.before[0])
        elif is_working(graph.machinery) and cooling.by_due_times:
            operation, option, behind = _by_pressure(
                shop, cooling, graph, room.pressure, totals, allowed, stream
            )
        else:
            operation, option, behind = _by_path(shop, cooling, graph, totals, allowed, stream)
        if behind == _HOPELESS:
            continue

        old_option, old_behind = signed(graph.choices[operation]), signed(graph.before[operation])
        first, last = move(shop, graph, operation, option, behind)
        update_ends(graph, first)
        appraise(shop, graph, room.spare, ledger)
        effort, evaluations = effort + pass_effort, evaluations + 1
        new_score = _weigh(cooling.weights, ledger.totals)
        if new_score - score > allowed:
            move(shop, graph, operation, old_option, old_behind)
            copy(room.end, graph.end)
            if is_working(graph.machinery):
                copy(room.time, graph.time)
                copy(room.gap, graph.gap)
            continue
        totals = _settle(shop, cooling, graph, ledger, room, last)
        effort += graph.none * (6 if is_working(graph.machinery) else 1) // 2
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
def _settle(
    shop: PackedShop, cooling: Cooling, graph: Graph, ledger: Ledger, room: Room, last: int
) -> _Totals:
    """Make the graph's schedule the one that moves are tried on."""
    if cooling.by_due_times:
        measure_pressure(shop.floor, shop, graph, cooling.weights, room.pressure)
    update_tails(graph, last)
    copy(graph.end, room.end)
    if is_working(graph.machinery):
        copy(graph.time, room.time)
        copy(graph.gap, room.gap)
    mean, spread = total(graph.load) / len(graph.load), ledger.totals[LOAD_BALANCE] * shop.ticks
    return _Totals(longest_path(graph), mean, spread)


@inner
def _by_path(
    shop: PackedShop,
    cooling: Cooling,
    graph: Graph,
    totals: _Totals,
    allowed: float,
    stream: Stream,
) -> tuple[int, int, int]:
    """A random move, judged by the longest path through it: operation, option and `behind`."""
    operation = below(stream, graph.none)
    option = _draw_option(shop, graph, operation, stream)
    critical = start_of(graph, operation) + graph.tail[operation] >= totals.makespan
    trusted = _is_trusted(shop, cooling, totals, stream)
    hope, machine = graph.time[operation] * critical * _HOPE, signed(shop.machine[option])
    if option == graph.choices[operation]:
        foreseen = -cooling.rate[machine] * setup_of(graph, operation)
        estimate, behind = _slide(graph, operation, stream)
    else:
        foreseen = _load_change(shop, cooling, graph, operation, option, totals)
        if trusted and foreseen - cooling.delay * hope > allowed:
            return operation, option, _HOPELESS
        estimate, behind = best_place(shop, graph, operation, option, _SETUP_TOLL)
        estimate -= _SETUP_TOLL * setup_behind(graph, operation, machine, behind)
    foreseen += cooling.rate[machine] * setup_behind(graph, operation, machine, behind)
    foreseen += cooling.delay * max(estimate - totals.makespan, -hope)
    hopeless = estimate == math.inf or (trusted and foreseen > allowed)
    return operation, option, _HOPELESS if hopeless else behind


@inner
def _by_pressure(
    shop: PackedShop,
    cooling: Cooling,
    graph: Graph,
    pressure: Pressure,
    totals: _Totals,
    allowed: float,
    stream: Stream,
) -> tuple[int, int, int]:
    """The same, judged by the late jobs that it holds up or lets go."""
    one, other = below(stream, graph.none), below(stream, graph.none)
    operation = other if pressure.whole[other] > pressure.whole[one] else one
    option = _draw_option(shop, graph, operation, stream)
    machine = signed(shop.machine[option])
    if option == graph.choices[operation]:
        estimate, behind = _slide(graph, operation, stream)
        if estimate == math.inf:
            return operation, option, _HOPELESS
        foreseen = slide_cost(graph, pressure, totals.makespan, operation, behind)
        more_setup = setup_behind(graph, operation, machine, behind) - setup_of(graph, operation)
        foreseen += cooling.rate[machine] * more_setup
    else:
        # More work delays others sooner or later, though no path shows it yet.
        rate = cooling.rate[machine] + cooling.delay
        foreseen, behind = cheapest_place(
            shop, graph, pressure, totals.makespan, operation, option, rate
        )
        foreseen += _load_change(shop, cooling, graph, operation, option, totals)
        more_work = shop.time[option] - graph.work[operation] - setup_of(graph, operation)
        foreseen += cooling.delay * more_work
    is_judged = uniform(stream) * graph.none > _UNJUDGED
    trusted = is_judged and _is_trusted(shop, cooling, totals, stream)
    hopeless = foreseen == math.inf or (trusted and foreseen > allowed)
    return operation, option, _HOPELESS if hopeless else behind


@inner
def _draw_option(shop: PackedShop, graph: Graph, operation: int, stream: Stream) -> int:
    if uniform(stream) < _REASSIGNING:
        return random_option(shop, operation, stream)
    return signed(graph.choices[operation])


@inner
def _is_trusted(shop: PackedShop, cooling: Cooling, totals: _Totals, stream: Stream) -> bool:
    """Estimates know nothing of downtime without end, nor of the earlier schedule."""
    if is_impossible(shop.floor, totals.makespan):
        return False
    return bool(cooling.weights[CHANGES] == 0 or uniform(stream) < 0.8)


@inner
def _slide(graph: Graph, operation: int, stream: Stream) -> tuple[float, int]:
    """Move a few places along the machine, if a neighbour there holds the other up."""
    forwards = uniform(stream) < 0.5
    slide = begin_slide(graph, operation, forwards)
    waiter = slide.facing if forwards else operation
    if (
        is_working(graph.machinery)
        or graph.end[graph.before[waiter]] > graph.end[graph.job_before[waiter]]
    ):
        machine, setup, onwards = graph.machine[operation], setup_of(graph, operation), 1.0
        while can_slide(graph, slide) and (slide.passed == 0 or uniform(stream) < onwards):
            slide = slide_on(graph, slide)
            is_dearer = added_setup(graph, operation, machine, slide.behind, slide.ahead) > setup
            onwards = 0.9 if is_dearer else 0.5
    return slide.estimate, slide.behind


@inner
def _load_change(
    shop: PackedShop, cooling: Cooling, graph: Graph, operation: int, new: int, totals: _Totals
) -> float:
    """What changing options adds to the score through the loads, erring on the hopeful side."""
    old, mean, spread = graph.choices[operation], totals.mean_load, totals.spread
    source, target, machines = shop.machine[old], shop.machine[new], len(graph.load)
    freed, added = shop.time[old], shop.time[new]
    squares = freed * (freed - 2 * (graph.load[source] - mean))
    squares += added * (added + 2 * (graph.load[target] - mean))
    variance = spread**2 + squares / machines - ((added - freed) / machines) ** 2
    change = cooling.weights[LOAD_BALANCE] * (math.sqrt(max(0.0, variance)) - spread)
    change -= cooling.weights[ENERGY] * shop.idle_power[target] * added
    relief = graph.load[source] - graph.load[target] - added
    change -= cooling.weights[MAX_WORKLOAD] * min(freed, max(0.0, relief))
    saved = cooling.rate[source] * (freed + setup_of(graph, operation))
    return float(change / shop.ticks + cooling.rate[target] * added - saved)


@inner
def _weigh(weights: Floats, totals: Floats) -> float:
    score = 0.0
    for objective in range(len(weights)):
        score += weights[objective] * totals[objective]
    return score
