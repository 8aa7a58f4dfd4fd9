"""The scorer that replays every move, and so weighs every rule."""

import math
from typing import NamedTuple

from islands.kernels.arrays import Fish, PackedShop, copy_fish, fish_at
from islands.kernels.graph.candidates import Candidates, slot_for
from islands.kernels.jit import frugal_kernel, inner, slim
from islands.kernels.order.aims import (
    Known,
    at_fault,
    change_crew,
    close_up,
    holding_up,
    join_load,
    last_before,
    move_load,
    reverse,
)
from islands.kernels.order.anneal import Cooling, Trial, annealer
from islands.kernels.order.moves import MoveOdds, move
from islands.kernels.order.walk import Walk, find, has_moved, sort, touch, within
from islands.kernels.random import Stream, below, uniform
from islands.kernels.timing.arrange import BREACHES, EXCESS, MISSES, PLACED, arrange, breach_of
from islands.kernels.timing.arrangement import Arrangement
from islands.kernels.timing.replay import Workspace
from islands.kernels.timing.shortages import mend
from islands.kernels.vectors import Floats, copy, signed

_SORTING = 16  # Moves that are taken before the order is sorted by the starts again.
_MENDING = 0.7, 0.1  # The share of moves that go to a missed pin, and else to a breached wait.
_JOINING, _WHOLE_LOAD, _REVERSING = 0.4, 0.5, 0.25  # Each of the moves that those before it leave.
_ODDS = MoveOdds(
    rerouting=0.02,
    exchanging=0.15,
    whole_job=0.1,
    reassigning=0.42,
    staying=0.6,
    from_end=0.5,
    again=0.2,
    passing=1.5,
)
# In `ReplayScorer.figures`: of the kept schedule, of the best one, and moves taken since a sort.
FIGURES = range(7)
_SCORE, _STUCK, _BREACH, _LEAST_STUCK, _LEAST_BREACH, _RECORD, _TAKEN = FIGURES


@slim
class Aim(NamedTuple):
    """What the score is made of, and where moves go."""

    weights: Floats
    per_fault: float  # For each tick by which a pin is missed, or a wait too long.
    per_breach: float
    per_miss: float  # For each pin that is missed at all, in ticks.
    per_end: float  # For each tick of each job's end. It shows a way across plateaus.
    by_due_times: bool
    critical: float  # The odds of moving an operation that holds up a job whose end counts.
    until_sound: bool  # It ends as soon as no pin is missed.
    placing_effort: float  # Of one operation.
    odds: MoveOdds = _ODDS


class ReplayScorer(NamedTuple):
    aim: Aim
    trial: Fish  # The walk's own genes.
    best: Fish
    candidates: Candidates
    workspace: Workspace
    arrangement: Arrangement
    known: Known
    figures: Floats


@inner
def _propose(
    shop: PackedShop, walk: Walk, scorer: ReplayScorer, number: int, stream: Stream
) -> None:
    aim, known, figures = scorer.aim, scorer.known, scorer.figures
    if not number:
        touch(walk, 0, shop.operations - 1)  # The replay may settle routes.
        mend(shop, scorer.arrangement.stocktake, scorer.trial.order, scorer.trial.choices)
        return
    if figures[_TAKEN] >= _SORTING:
        figures[_TAKEN] = 0
        _sort_by_starts(shop, walk, known)
        return
    mending = _MENDING[0] if figures[_STUCK] else _MENDING[1] if figures[_BREACH] else 0.0
    operation = at_fault(shop, walk, known, stream) if uniform(stream) < mending else -1
    if operation >= 0:
        if shop.side.max_wait[operation] < math.inf and uniform(stream) < 0.4:
            close_up(shop, walk, known, operation, stream)
            return
        if uniform(stream) < 0.6:
            operation = holding_up(shop, walk, known, operation, 0.2, stream)
        operation = signed(known.cause[operation]) if uniform(stream) < 0.2 else operation
    elif uniform(stream) < aim.critical:
        node = _job_that_counts(shop, known, aim.by_due_times, stream)
        operation = holding_up(shop, walk, known, node, 0.3 if aim.by_due_times else 1.0, stream)
    else:
        operation = below(stream, shop.operations)
    while operation >= 0:
        _move(shop, walk, scorer, operation, stream)
        near = signed(walk.order[within(walk, walk.position[operation] + below(stream, 9) - 4)])
        operation = signed(known.cause[operation]) if uniform(stream) < 0.5 else near
        operation = operation if uniform(stream) < aim.odds.again else -1


@inner
def _move(
    shop: PackedShop, walk: Walk, scorer: ReplayScorer, operation: int, stream: Stream
) -> None:
    if len(walk.crewmates) and change_crew(shop, walk, scorer.known, operation, stream):
        return
    takes_loads = shop.side.room[shop.resource[walk.choices[operation]]] > 0
    if takes_loads and uniform(stream) < _JOINING:
        join_load(shop, walk, scorer.known, operation, stream)
    elif takes_loads and uniform(stream) < _WHOLE_LOAD:
        move_load(shop, walk, signed(walk.leader[operation]), stream)
    elif scorer.known.cause[operation] != operation and uniform(stream) < _REVERSING:
        reverse(shop, walk, scorer.known, operation, stream)
    else:
        move(shop, walk, scorer.aim.odds, find(walk, operation), stream)


@inner
def _judge(
    shop: PackedShop, walk: Walk, scorer: ReplayScorer, trial: Trial, stream: Stream
) -> tuple[bool, int]:
    aim, state, figures = scorer.aim, scorer.arrangement, scorer.figures
    if trial.number and not has_moved(walk):
        return False, 100 + shop.operations
    arrange(shop, scorer.trial, scorer.workspace, state, False)
    measures, faults = scorer.workspace.totals.measures, state.faults
    stuck, breach = measures[len(measures) - 1] + aim.per_miss * faults[MISSES], breach_of(state)
    worth, effort = _worth(shop, aim, measures), int(aim.placing_effort * faults[PLACED])
    score = worth + aim.per_fault * (stuck + faults[EXCESS]) + aim.per_breach * faults[BREACHES]
    score += aim.per_end * _sum_of_ends(shop, state) if aim.per_end else 0.0
    record = figures[_LEAST_STUCK], figures[_LEAST_BREACH], figures[_RECORD]
    if not trial.number or (stuck, breach, worth) <= record:
        figures[_LEAST_STUCK], figures[_LEAST_BREACH], figures[_RECORD] = stuck, breach, worth
        copy_fish(scorer.trial, scorer.best)
    is_taken = score <= figures[_SCORE] + trial.allowed
    if figures[_LEAST_STUCK] > 0 and stuck != figures[_STUCK]:
        is_taken = (
            stuck < figures[_STUCK]
        )  # A pin comes first until some schedule has met them all.
    if is_taken or not trial.number:
        is_news = len(aim.weights) > 1 and score != figures[_SCORE] and not stuck
        if is_news and trial.cooled > 0.25:
            slot = slot_for(scorer.candidates, scorer.trial.values, stream)
            if slot >= 0:
                copy_fish(scorer.trial, fish_at(scorer.candidates.school, slot))
        figures[_SCORE], figures[_STUCK], figures[_BREACH] = score, stuck, breach
        figures[_TAKEN] += 1
        _remember(state, walk, scorer.known)
    return is_taken or not trial.number, 1 << 60 if aim.until_sound and not stuck else effort


_anneal = annealer(_propose, _judge)


@frugal_kernel
def anneal_by_replay(
    shop: PackedShop, walk: Walk, scorer: ReplayScorer, cooling: Cooling, stream: Stream
) -> int:
    return _anneal(shop, walk, scorer, cooling, stream)


@inner
def _worth(shop: PackedShop, aim: Aim, measures: Floats) -> float:
    """The weighted values, as they would be without any fault."""
    worth = 0.0
    for objective in range(len(aim.weights)):
        for term in range(shop.terms.first[objective], shop.terms.first[objective + 1]):
            worth += aim.weights[objective] * shop.factors[term] * measures[shop.terms.to[term]]
    return worth / shop.ticks


@inner
def _sum_of_ends(shop: PackedShop, arrangement: Arrangement) -> float:
    arcs, first_job, total = shop.predecessors, shop.operations + len(shop.clock), 0.0
    for arc in range(arcs.first[first_job], arcs.first[first_job + len(shop.due)]):
        total += arrangement.end[arcs.to[arc]] if arcs.to[arc] < shop.operations else 0.0
    return total


@inner
def _job_that_counts(shop: PackedShop, known: Known, by_due_times: bool, stream: Stream) -> int:
    """The node of one that is late, if a few looks find one; or of the last to end."""
    first_job, chosen, latest = shop.operations + len(shop.clock), 0, -math.inf
    for look in range(8 if by_due_times else len(shop.due)):
        job = below(stream, len(shop.due)) if by_due_times else look
        last = last_before(shop, known, first_job + job)
        end = known.end[last] if last >= 0 else 0.0
        if by_due_times and end > shop.due[job]:
            return first_job + job
        if end > latest:
            chosen, latest = job, end
    return first_job + chosen


@inner
def _sort_by_starts(shop: PackedShop, walk: Walk, known: Known) -> None:
    """Work of no length comes first, and the operations of a load stay together."""
    for operation in range(shop.operations):
        walk.key[operation], lasts = (
            known.start[operation],
            known.end[operation] > known.start[operation],
        )
        walk.tie[operation] = lasts * shop.operations + walk.position[walk.leader[operation]]
    sort(walk)


@inner
def _remember(arrangement: Arrangement, walk: Walk, known: Known) -> None:
    copy(arrangement.start, known.start)
    copy(arrangement.end, known.end)
    copy(arrangement.wait, known.wait)
    copy(arrangement.cause, known.cause)
    copy(arrangement.leader, walk.leader)
