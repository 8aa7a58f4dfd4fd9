"""Dispatching rules: what a foreman can do by hand. Work takes its quickest free machine."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from statistics import fmean
from typing import NamedTuple

from islands.shop.floor.floor import Floor
from islands.shop.floor.orders import Order, Step
from islands.shop.floor.plant import Way
from islands.shop.model.job import Job
from islands.shop.state.arrivals import on_quickest_routes

_LOOK_AHEAD, _WAITING = 3.0, 2.0  # Vepsalainen and Morton's k and b.
_BUSY = math.exp(0.9)  # Raghu and Rajendran's factor, for a shop that is nine tenths loaded.
_LEAST = 1e-9


class Ready(NamedTuple):
    """What a rule knows of a step. Times count their usual pauses."""

    time_left: float  # Until its order is due.
    weight: float
    time: float
    remaining: float  # On the longest path from its start, with other steps times their odds.
    typical: float  # The mean time of the work that is waiting.
    next_queue: float  # The work that waits where it goes next.

    @property
    def slack(self) -> float:
        return self.time_left - self.remaining


def _apparent_cost(work: Ready) -> float:
    slack = max(0.0, work.slack - (_WAITING - 1) * (work.remaining - work.time))
    return slack / (_LOOK_AHEAD * work.typical) + math.log(work.time / work.weight)


def _cost_over_time(work: Ready) -> float:
    chance = 1 - max(0.0, work.slack) / (2 * _WAITING * work.remaining)
    return -chance * work.weight / work.time if chance > 0 else work.slack


def _raghu_and_rajendran(work: Ready) -> float:
    return work.time * (_BUSY / work.weight + work.slack / work.remaining / _BUSY) + work.next_queue


RULES: dict[str, Callable[[Ready], float]] = {  # The least goes first.
    "earliest due date": lambda work: work.time_left,
    "modified due date": lambda work: max(work.time_left, work.remaining) / work.weight,
    "least slack": lambda work: work.slack,
    "apparent tardiness cost": _apparent_cost,
    "COVERT": _cost_over_time,
    "RR": _raghu_and_rajendran,
}


class Foreman:
    """It knows what inspection has found, and otherwise takes the quickest routes."""

    def __init__(self, rule: str) -> None:
        self._rule, self._skipped = RULES[rule], dict[str, set[int]]()
        self._remaining: dict[Step, tuple[float, list[Step]]] = {}

    def takes(self, step: Step) -> bool:
        job = step.order.job
        if job._choices and job.name not in self._skipped:
            self._skipped[job.name] = _other_routes(job, step.order)
        return step.position not in self._skipped.get(job.name, ())

    def ways(self, step: Step) -> Sequence[Way]:
        return step.ways

    def not_before(self, _step: Step) -> float:
        return 0.0

    def is_unbroken(self, _step: Step) -> bool:
        return False

    def people(self, _step: Step) -> Collection[str]:
        return ()

    def in_turn(self, steps: list[Step], floor: Floor) -> list[Step]:
        if len(steps) < 2:
            return steps
        typical, queued = fmean(map(_length, steps)), defaultdict[str, float](float)
        for step in (
            s
            for queue in floor.waiting.values()
            for s in queue
            if self._rule is _raghu_and_rajendran
        ):
            if step.ready is not None and step.ready <= floor.now:
                queued[step.ways[0].machine] += _length(step) / len({w.machine for w in step.ways})

        def key(step: Step) -> tuple[bool, float, int]:
            job, (remaining, following) = step.order.job, self._path(step)
            left = 1e12 if job.due is None else job.due - floor.now
            ahead = min((queued[other.ways[0].machine] for other in following), default=0.0)
            work = Ready(left, job.weight + _LEAST, _length(step), remaining, typical, ahead)
            is_pressing = (
                step.operation.max_wait is not None or step.operation.fixed_start is not None
            )
            return not is_pressing, self._rule(work), step.order.number

        return sorted(steps, key=key)

    def _path(self, step: Step) -> tuple[float, list[Step]]:
        """The longest from its start; and the steps that come next."""
        if step not in self._remaining:
            order = step.order
            following = [
                s for s in order.steps if step.position in order.job._predecessors[s.position]
            ]
            self._remaining[step] = self._longest(step, {}), following
        return self._remaining[step]

    def _longest(self, step: Step, known: dict[Step, float]) -> float:
        if step not in known:
            order, own = step.order, _length(step) + step.operation.wait_after
            later = (s for s in order.steps if step.position in order.job._predecessors[s.position])
            known[step] = own * step.odds * self.takes(step) + max(
                (self._longest(s, known) for s in later), default=_LEAST
            )
        return known[step]


def _length(step: Step) -> float:
    return step.ways[0].time.expected * step.ways[0].clock.stretch + _LEAST


def _other_routes(job: Job, order: Order) -> set[int]:
    """Than the one that has begun, or else the quickest."""
    quickest, skipped = on_quickest_routes(job).operations, set()
    for routes in job._choices.values():
        begun = [own for own in routes.values() if any(order.steps[p].way for p in own)]
        taken = begun[-1:] or [own for own in routes.values() if quickest[own[0]].odds]
        skipped |= {p for own in routes.values() if own not in taken for p in own}
    return skipped
