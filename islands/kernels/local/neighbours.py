"""Schedules that are one move from another, for a search that cannot estimate what a move does."""

import math
from typing import NamedTuple

from islands.kernels.columns import Numbering, Spans, write_spans
from islands.kernels.core.arrays import Fish, PackedShop, School, copy_fish, fish_at
from islands.kernels.core.replay import IMPOSSIBLE, Workspace, evaluate
from islands.kernels.core.routes import random_option_on_route
from islands.kernels.jit import frugal_kernel, inner
from islands.kernels.random import Stream, below, uniform
from islands.kernels.variation import shift
from islands.kernels.vectors import Floats, signed

_REASSIGNING, _REROUTING, _WHOLE_JOB = 0.4, 0.03, 0.04  # The rest change a machine's order.
_ANOTHER_MOVE = 0.25  # The odds, after each.
_DRAWS = 12  # For one neighbour, at most.


class Sieve(NamedTuple):
    """A neighbour is worth a call of the user's functions only if the rest of its score allows."""

    weights: Floats
    limit: float  # On the weighted values that the replay gives, before the heat is added.
    heat: float
    allowances: Floats  # Per neighbour: the worsening that was drawn for it.


@frugal_kernel
def draw_neighbours(
    shop: PackedShop,
    numbering: Numbering,
    fish: Fish,
    sieve: Sieve,
    neighbours: School,
    spans: Spans,
    workspace: Workspace,
    stream: Stream,
) -> tuple[int, int]:
    """Returns how many have passed the sieve, and how many were replayed."""
    found = replays = 0
    while found < len(neighbours.values) and replays < _DRAWS * len(neighbours.values):
        trial, allowance = fish_at(neighbours, found), -sieve.heat * math.log(1 - uniform(stream))
        copy_fish(fish, trial)
        _move(shop, trial, stream)
        while uniform(stream) < _ANOTHER_MOVE:
            _move(shop, trial, stream)
        evaluate(shop, trial, workspace, False)
        replays, score = replays + 1, 0.0
        for objective in range(len(trial.values)):
            score += sieve.weights[objective] * trial.values[objective]
        if trial.values[0] < IMPOSSIBLE and score <= sieve.limit + allowance:
            write_spans(shop, numbering, trial, workspace, spans, found)
            sieve.allowances[found], found = allowance, found + 1
    return found, replays


@inner
def _move(shop: PackedShop, fish: Fish, stream: Stream) -> None:
    lot, source = uniform(stream), below(stream, shop.operations)
    operation, step = signed(fish.order[source]), 2 * below(stream, 2) - 1
    if lot < _REROUTING and shop.routes.skipping >= 0:
        reroute(shop, fish, stream)
    elif lot > 1 - _WHOLE_JOB:
        _shift_job(
            shop, fish, shop.job[operation], step * (1 + below(stream, 1 + shop.operations // 3))
        )
    else:
        current = option = signed(fish.choices[operation])
        for _ in range(3 if lot < _REASSIGNING else 0):
            option = (
                random_option_on_route(shop, operation, current, stream)
                if option == current
                else option
            )
        fish.choices[operation] = option
        if option == current or uniform(stream) < 0.3:
            _overtake(shop, fish, source, step, 1 + below(stream, 3) * below(stream, 2))


@inner
def _overtake(shop: PackedShop, fish: Fish, source: int, step: int, count: int) -> None:
    """Pass so many operations that have the same machine or the same first use."""
    option, target = signed(fish.choices[fish.order[source]]), source
    while count and 0 <= target + step < shop.operations:
        target += step
        other = signed(fish.choices[fish.order[target]])
        count -= (
            shop.resource[other] == shop.resource[option]
            or _first_use(shop, other) == _first_use(shop, option) >= 0
        )
    shift(shop.successors if step > 0 else shop.predecessors, fish.order, source, target)


@inner
def _first_use(shop: PackedShop, option: int) -> int:
    first = shop.uses.first[option]
    return signed(shop.uses.to[first]) if first < shop.uses.first[option + 1] else -1


@inner
def _shift_job(shop: PackedShop, fish: Fish, job: int, distance: int) -> None:
    last = shop.operations - 1
    for turn in range(shop.operations):
        source = last - turn if distance > 0 else turn
        if shop.job[fish.order[source]] == job:
            target = min(last, max(0, source + distance))
            shift(
                shop.successors if distance > 0 else shop.predecessors, fish.order, source, target
            )


@inner
def reroute(shop: PackedShop, fish: Fish, stream: Stream) -> None:
    routes, members = shop.routes, shop.routes.members
    choice = below(stream, len(routes.first) - 1)
    first, end = signed(routes.first[choice]), signed(routes.first[choice + 1])
    taken = first + below(stream, end - first)
    for route in range(first, end):
        for member in range(members.first[route], members.first[route + 1]):
            operation = signed(members.to[member])
            fish.choices[operation] = (
                random_option_on_route(shop, operation, -1, stream)
                if route == taken
                else routes.skip[operation]
            )
