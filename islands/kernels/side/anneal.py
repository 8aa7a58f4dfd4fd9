"""Annealing in which the replay judges every move."""

import math
from typing import NamedTuple

from islands.kernels.core.arrays import Fish, PackedShop, School, copy_fish, fish_at
from islands.kernels.core.replay import Workspace
from islands.kernels.jit import frugal_kernel, inner, slim
from islands.kernels.local.candidates import Candidates, slot_for
from islands.kernels.random import Stream, below, uniform
from islands.kernels.side.arrange import BREACHES, EXCESS, MISSES, Arrangement, arrange, breach_of
from islands.kernels.side.moves import Known, Odds, at_fault, close_up, end_of_job, holding_up, move
from islands.kernels.vectors import Floats, copy, signed

_SORTING = 16  # Moves that are taken before the order is sorted by the starts again.
_MENDING = 0.7, 0.1  # The share of moves that go to a missed pin, and else to a breached wait.


@slim
class Course(NamedTuple):
    weights: Floats
    moves: int
    hottest: float
    coldest: float
    per_fault: float  # For each tick by which a pin is missed, or a wait too long.
    per_breach: float
    per_miss: float  # For each pin that is missed at all, in ticks.
    per_end: float  # For each tick of each job's end. It shows a way across plateaus.
    by_due_times: bool
    until_sound: bool  # It ends as soon as no pin is missed.
    odds: Odds


@frugal_kernel
def anneal_by_replay(
    shop: PackedShop,
    school: School,
    course: Course,
    known: Known,
    candidates: Candidates,
    workspace: Workspace,
    arrangement: Arrangement,
    stream: Stream,
) -> int:
    """Walks with the school's first fish, and leaves the best in its second. Returns the moves."""
    fish, best, trial = fish_at(school, 0), fish_at(school, 1), fish_at(school, 2)
    measures = workspace.totals.measures
    score = record = least_stuck = least_breach = math.inf
    stuck, breach, taken = 0.0, 0.0, 0
    for number in range(course.moves):
        temperature = course.hottest * (course.coldest / course.hottest) ** (number / course.moves)
        allowed = -temperature * math.log(1 - uniform(stream))
        copy_fish(fish, trial)
        if taken >= _SORTING:
            taken = 0
            _sort(trial, known)
        elif number:
            _propose(
                shop,
                trial,
                known,
                course,
                _MENDING[0] if stuck else _MENDING[1] if breach else 0.0,
                stream,
            )
            if _is_same(fish, trial):
                continue
        arrange(shop, trial, workspace, arrangement, False)
        new_stuck = measures[len(measures) - 1] + course.per_miss * arrangement.faults[MISSES]
        new_breach = breach_of(arrangement)
        worth = _worth(shop, course, measures)
        new_score = (
            worth
            + course.per_fault * (new_stuck + arrangement.faults[EXCESS])
            + course.per_breach * arrangement.faults[BREACHES]
        )
        new_score += course.per_end * _sum_of_ends(shop, arrangement) if course.per_end else 0.0
        if (new_stuck, new_breach, worth) <= (least_stuck, least_breach, record):
            least_stuck, least_breach, record = new_stuck, new_breach, worth
            copy_fish(trial, best)
            if course.until_sound and not new_stuck:
                return number + 1
        # A pin comes before all else until some schedule has met them all.
        is_mending = least_stuck > 0 and new_stuck != stuck and number > 0
        if new_stuck < stuck if is_mending else new_score <= score + allowed:
            if (
                len(course.weights) > 1
                and new_score != score
                and not new_stuck
                and 4 * number > course.moves
            ):
                slot = slot_for(candidates, trial.values, stream)
                if slot >= 0:
                    copy_fish(trial, fish_at(candidates.school, slot))
            score, stuck, breach, taken = new_score, new_stuck, new_breach, taken + 1
            copy_fish(trial, fish)
            _remember(arrangement, known)
    return course.moves


@inner
def _worth(shop: PackedShop, course: Course, measures: Floats) -> float:
    """The weighted values, as they would be without any fault."""
    worth = 0.0
    for objective in range(len(course.weights)):
        for term in range(shop.terms.first[objective], shop.terms.first[objective + 1]):
            worth += course.weights[objective] * shop.factors[term] * measures[shop.terms.to[term]]
    return worth / shop.ticks


@inner
def _sum_of_ends(shop: PackedShop, arrangement: Arrangement) -> float:
    arcs, first_job, total = shop.predecessors, shop.operations + len(shop.clock), 0.0
    for arc in range(arcs.first[first_job], arcs.first[first_job + len(shop.due)]):
        total += arrangement.end[arcs.to[arc]] if arcs.to[arc] < shop.operations else 0.0
    return total


@inner
def _propose(
    shop: PackedShop, fish: Fish, known: Known, course: Course, mending: float, stream: Stream
) -> None:
    operation = at_fault(shop, fish, known, stream) if uniform(stream) < mending else -1
    if operation >= 0:
        if shop.side.max_wait[operation] < math.inf and uniform(stream) < 0.4:
            close_up(shop, fish, known, operation, stream)
            return
        operation = (
            holding_up(shop, known, operation, 0.2, stream) if uniform(stream) < 0.6 else operation
        )
        operation = signed(known.cause[operation]) if uniform(stream) < 0.2 else operation
    elif uniform(stream) < course.odds.critical:
        node = shop.operations + len(shop.clock) + _job_that_counts(shop, known, course, stream)
        operation = holding_up(shop, known, node, 0.3 if course.by_due_times else 1.0, stream)
    else:
        operation = below(stream, shop.operations)
    move(shop, fish, known, operation, course.odds, stream)
    while uniform(stream) < course.odds.again:
        position = signed(known.position[operation]) + below(stream, 9) - 4
        other = signed(fish.order[min(shop.operations - 1, max(0, position))])
        operation = signed(known.cause[operation]) if uniform(stream) < 0.5 else other
        move(shop, fish, known, operation, course.odds, stream)


@inner
def _job_that_counts(shop: PackedShop, known: Known, course: Course, stream: Stream) -> int:
    """One that is late, if a few looks find one; or the last to end."""
    chosen, last = 0, -math.inf
    for look in range(8 if course.by_due_times else len(shop.due)):
        job = below(stream, len(shop.due)) if course.by_due_times else look
        end = end_of_job(shop, known, job)
        if course.by_due_times and end + shop.leeway[job] > shop.due[job]:
            return job
        if end > last:
            chosen, last = job, end
    return chosen


@inner
def _is_same(fish: Fish, other: Fish) -> bool:
    differs = False
    for index in range(len(fish.order)):
        differs |= (fish.order[index] != other.order[index]) | (
            fish.choices[index] != other.choices[index]
        )
    return not differs


@inner
def _sort(fish: Fish, known: Known) -> None:
    """So that an operation which takes another machine comes to stand at about its own time."""
    for position in range(1, len(fish.order)):
        operation, free = fish.order[position], position
        while free > 0 and _is_later(known, fish.order[free - 1], operation):
            fish.order[free], free = fish.order[free - 1], free - 1
        fish.order[free] = operation


@inner
def _is_later(known: Known, one: int, other: int) -> bool:
    if known.start[one] != known.start[other]:
        return bool(known.start[one] > known.start[other])
    lasts, other_lasts = known.end[one] > known.start[one], known.end[other] > known.start[other]
    if lasts != other_lasts:
        return bool(lasts)
    return bool(known.position[known.leader[one]] > known.position[known.leader[other]])


@inner
def _remember(arrangement: Arrangement, known: Known) -> None:
    copy(arrangement.start, known.start)
    copy(arrangement.end, known.end)
    copy(arrangement.wait, known.wait)
    copy(arrangement.cause, known.cause)
    copy(arrangement.leader, known.leader)
    copy(arrangement.position, known.position)
