"""The moves that annealing tries, and the estimates that turn most of them down."""

import math
from typing import NamedTuple

from islands.kernels.arrays import (
    LOAD_SPREAD,
    LOADS,
    PEAK_LOAD,
    PackedShop,
)
from islands.kernels.graph.edits import Move
from islands.kernels.graph.graph import Graph, added_setup, longest_path, start_of
from islands.kernels.graph.lateness import (
    DelayCosts,
    cheapest_insertion,
    slide_cost,
)
from islands.kernels.graph.moves import (
    begin_slide,
    best_insertion,
    can_slide,
    setup_behind,
    setup_of,
    slide_on,
)
from islands.kernels.graph.relocation import Scoring, best_relocation
from islands.kernels.jit import inner, slim
from islands.kernels.random import Stream, below, uniform
from islands.kernels.timing.routes import random_option_on_route
from islands.kernels.vectors import Floats, Indices, signed

HOPELESS = -1  # Instead of a move's target.
_REASSIGNING = 0.7  # The share of moves that draw an option.
_HOPE = 0.5  # The share of its time by which moving a critical operation may cut the makespan.
_SETUP_PENALTY = 8.0  # Against a tick of path, in choosing a slot: most paths have slack.
_UNJUDGED = 2  # Moves tried whatever their estimate, in as many as there are operations.
_SLIDE_ON, _SLIDE_ON_PAST_SETUP = 0.5, 0.9  # The odds. A dearer slot is seldom worth stopping at.
_ROUTE_DRAWS = 4  # At most. A new route's operation takes the cheapest of so many options.


@slim
class Cooling(NamedTuple):
    weights: Floats  # Per objective.
    per_tick: Floats  # What follows from them for each measure.
    rate: Floats  # Per machine: what a tick of its load weighs.
    charge: Floats  # Per option: what its load and its expense weigh.
    by_due_times: bool  # Moves are judged by lateness, and not by the makespan alone.
    costs: DelayCosts  # Its `least` is what it weighs to make the longest path a tick longer.
    in_full: bool  # The graph's expected times do not give the true values.
    rerouting: float  # The share of moves that change a route.
    hottest: float
    coldest: float
    effort: int
    pass_effort: int  # Of updating the graph.
    # The graph's own, as they were before the move on trial.
    end: Floats
    latest: Floats
    # Room for the moves that change a route, the last first.
    operations: Indices
    options: Indices


class Loads(NamedTuple):
    mean: float
    spread: float


class Proposal(NamedTuple):
    operation: int
    option: int
    limit: float  # The most that it may seem to add to the score.


@inner
def random_proposal(
    shop: PackedShop, cooling: Cooling, graph: Graph, limit: float, stream: Stream
) -> Proposal:
    operation = below(stream, graph.operations)
    if cooling.by_due_times:
        other, whole = below(stream, graph.operations), cooling.costs.whole
        operation = other if whole[other] > whole[operation] else operation
    option = signed(graph.choices[operation])
    if uniform(stream) < _REASSIGNING:
        drawn = random_option_on_route(shop, operation, option, stream)
        # A machine may have several options, and an insertion is for another machine only.
        is_elsewhere = shop.resource[drawn] != graph.resource[operation]
        option = drawn if is_elsewhere or graph.relocates[operation] else option
    return Proposal(operation, option, limit)


@inner
def plan_rerouting(shop: PackedShop, cooling: Cooling, graph: Graph, stream: Stream) -> int:
    """Note the moves by which a random choice takes another route, and return how many they are."""
    routes, members, first_option = shop.routes, shop.routes.members, shop.first_option
    choice = below(stream, len(routes.first) - 1)
    first, count = routes.first[choice], routes.first[choice + 1] - routes.first[choice]
    old, moves = first, 0
    while (
        graph.choices[members.to[members.first[old]]]
        == first_option[members.to[members.first[old]]]
    ):
        old += 1
    new = first + (old - first + 1 + below(stream, count - 1)) % count
    for route in (new, old):
        for member in range(members.first[route + 1] - 1, members.first[route] - 1, -1):
            operation = members.to[member]
            option, least = signed(first_option[operation]), math.inf
            for _ in range(1 + below(stream, _ROUTE_DRAWS) if route == new else 0):
                drawn = random_option_on_route(shop, operation, -1, stream)
                charge = cooling.charge[drawn] + cooling.costs.least * shop.time[drawn]
                option, least = (drawn, charge) if charge < least else (option, least)
            cooling.operations[moves], cooling.options[moves] = operation, option
            moves += 1
    return moves


@inner
def _hope(graph: Graph, operation: int) -> float:
    """By how much moving the operation may shorten the longest path."""
    is_critical = start_of(graph, operation) + graph.tail[operation] >= longest_path(graph)
    return float(graph.time[operation] * is_critical * _HOPE)


@inner
def by_path(
    shop: PackedShop,
    cooling: Cooling,
    graph: Graph,
    loads: Loads,
    proposal: Proposal,
    stream: Stream,
) -> int:
    """A target for the proposal, if the longest path through it there leaves hope."""
    operation, option, limit = proposal
    makespan, delay, hope = longest_path(graph), cooling.costs.least, _hope(graph, operation)
    rate = cooling.rate[shop.machine[option]]
    if option == graph.choices[operation]:
        foreseen = -rate * setup_of(graph, operation)
        estimate, behind = _slide(graph, operation, stream)
    else:
        foreseen = load_change(shop, cooling, graph, operation, option, loads)
        if foreseen - delay * hope > limit:
            return HOPELESS
        estimate, behind = best_insertion(shop, graph, operation, option, _SETUP_PENALTY)
        estimate -= _SETUP_PENALTY * setup_behind(graph, operation, behind)
    if estimate == math.inf:
        return HOPELESS
    foreseen += rate * setup_behind(graph, operation, behind) + delay * max(
        estimate - makespan, -hope
    )
    return HOPELESS if foreseen > limit else behind


@inner
def by_lateness(
    shop: PackedShop,
    cooling: Cooling,
    graph: Graph,
    loads: Loads,
    proposal: Proposal,
    stream: Stream,
) -> int:
    """The same, judged by the late jobs that it holds up or lets go."""
    (operation, option, limit), costs = proposal, cooling.costs
    rate, saved = cooling.rate[shop.machine[option]], setup_of(graph, operation)
    if option == graph.choices[operation]:
        estimate, behind = _slide(graph, operation, stream)
        if estimate == math.inf:
            return HOPELESS
        foreseen = slide_cost(graph, costs, operation, behind)
        foreseen += rate * (setup_behind(graph, operation, behind) - saved)
    else:
        # More work delays others sooner or later, though no path shows it yet.
        foreseen, behind = cheapest_insertion(
            shop, graph, costs, operation, option, rate + costs.least
        )
        foreseen += load_change(shop, cooling, graph, operation, option, loads)
        foreseen += costs.least * (shop.time[option] - graph.time[operation] - saved)
    is_judged = uniform(stream) * graph.operations > _UNJUDGED
    is_hopeless = foreseen == math.inf or (is_judged and foreseen > limit)
    return HOPELESS if is_hopeless else behind


@inner
def by_relocation(
    shop: PackedShop,
    cooling: Cooling,
    graph: Graph,
    loads: Loads,
    proposal: Proposal,
    stream: Stream,
) -> tuple[Move, int]:
    """A relocation, judged by both. Also returns how many slots were weighed."""
    (operation, option, limit), costs = proposal, cooling.costs
    hope, whole, time = _hope(graph, operation), costs.whole[operation], graph.time[operation]
    foreseen = load_change(shop, cooling, graph, operation, option, loads)
    if foreseen - costs.least * hope - whole * time > limit:
        return Move(operation, option, HOPELESS, 0), 0
    per_end = whole / costs.least * uniform(stream) if whole > 0 else 0.0
    noise = shop.time[option] * uniform(stream)  # Or it would always try the same slot.
    scoring = Scoring(cooling.charge, _SETUP_PENALTY, per_end, noise, False, math.inf)
    found, weighed = best_relocation(shop, graph, operation, (option, option + 1), scoring, stream)
    foreseen += cooling.rate[shop.machine[option]] * found.setup
    foreseen += costs.least * max(found.path - longest_path(graph), -hope)
    foreseen += costs.by_links[operation] * found.delay
    foreseen -= (whole - costs.by_links[operation]) * time * _HOPE
    is_hopeless = found.score == math.inf or foreseen > limit
    return Move(operation, option, HOPELESS, 0) if is_hopeless else found.move, weighed


@inner
def _slide(graph: Graph, operation: int, stream: Stream) -> tuple[float, int]:
    """Move a few slots along the resource, if a neighbour there holds the other up."""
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
            onwards = _SLIDE_ON_PAST_SETUP if is_dearer else _SLIDE_ON
    return slide.estimate, slide.behind


@inner
def load_change(
    shop: PackedShop, cooling: Cooling, graph: Graph, operation: int, new: int, loads: Loads
) -> float:
    """What changing options adds to the score through the loads, erring on the hopeful side."""
    old, per_tick, queues = graph.choices[operation], cooling.per_tick, max(1, shop.queues)
    source, target = shop.machine[old], shop.machine[new]
    change = cooling.charge[new] - cooling.charge[old]
    change -= cooling.rate[source] * setup_of(graph, operation)
    freed, added = shop.time[old] * (source < shop.queues), shop.time[new] * (target < shop.queues)
    if source == target:
        freed, added = max(0.0, freed - added), max(0.0, added - freed)
    squares = freed * (freed - 2 * (graph.load[source] - loads.mean))
    squares += added * (added + 2 * (graph.load[target] - loads.mean))
    variance = loads.spread**2 + squares / queues - ((added - freed) / queues) ** 2
    change += per_tick[LOAD_SPREAD] * (math.sqrt(max(0.0, variance)) - loads.spread)
    change -= per_tick[LOADS + shop.machines + target] * added
    relief = graph.load[source] - (graph.load[target] + added) * (target < shop.queues)
    relief = freed if source == target else relief
    return float(change - per_tick[PEAK_LOAD] * min(freed, max(0.0, relief)))
