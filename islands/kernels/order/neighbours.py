"""Schedules that are one move from another, for a search that cannot estimate what a move does."""

import math
from typing import NamedTuple

from islands.kernels.arrays import PackedShop, School, fish_at
from islands.kernels.jit import frugal_kernel
from islands.kernels.order.moves import MoveOdds, move_somewhere
from islands.kernels.order.walk import Walk, settle
from islands.kernels.random import Stream, uniform
from islands.kernels.timing.columns import Numbering, Spans, write_spans
from islands.kernels.timing.replay import IMPOSSIBLE, Workspace, evaluate
from islands.kernels.vectors import Floats, copy

_ODDS = MoveOdds(
    rerouting=0.03,
    whole_job=0.05,
    reassigning=0.4,
    staying=0.7,
    from_end=1.0,
    again=0.25,
    passing=1.0,
)
_DRAWS = 12  # For one neighbour, at most.


class Sieve(NamedTuple):
    """A neighbour is worth a call of the user's functions only if the rest of its score allows."""

    weights: Floats
    limit: float  # On the weighted values that the replay gives, before the heat is added.
    heat: float
    allowances: Floats  # Per neighbour: the worsening that was drawn for it.


class Neighbours(NamedTuple):
    school: School
    spans: Spans
    numbering: Numbering
    workspace: Workspace
    odds: MoveOdds = _ODDS


@frugal_kernel
def draw_neighbours(
    shop: PackedShop, walk: Walk, sieve: Sieve, neighbours: Neighbours, stream: Stream
) -> tuple[int, int]:
    """Of the kept schedule. Returns how many have passed the sieve, and how many were replayed."""
    school, spans, numbering, workspace, odds = neighbours
    found = replays = 0
    while found < len(school.values) and replays < _DRAWS * len(school.values):
        trial, allowance = fish_at(school, found), -sieve.heat * math.log(1 - uniform(stream))
        move_somewhere(shop, walk, odds, stream)
        copy(walk.order, trial.order)
        copy(walk.choices, trial.choices)
        copy(walk.crewmates, trial.crewmates)
        settle(walk, False)
        evaluate(shop, trial, workspace, False)
        replays, score = replays + 1, 0.0
        for objective in range(len(trial.values)):
            score += sieve.weights[objective] * trial.values[objective]
        if trial.values[0] < IMPOSSIBLE and score <= sieve.limit + allowance:
            write_spans(shop, numbering, trial, workspace, spans, found)
            sieve.allowances[found], found = allowance, found + 1
    return found, replays
