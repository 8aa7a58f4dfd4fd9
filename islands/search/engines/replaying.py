"""Annealing by replay: the one engine that weighs the side rules exactly."""

import math
from dataclasses import dataclass

import numpy as np

from islands.kernels.carry import new_carrier
from islands.kernels.core.arrays import (
    LATE_JOBS,
    LOADS,
    MAKESPAN,
    PackedShop,
    School,
    join,
    owners,
    take,
)
from islands.kernels.core.replay import is_fuzzy, new_workspace
from islands.kernels.side.anneal import Course, anneal_by_replay
from islands.kernels.side.arrange import new_arrangement
from islands.kernels.side.moves import Known, Odds
from islands.search.engines.engine import Engine, Support, Turn, Work, varied
from islands.search.goal import Goal
from islands.search.stand_in import StandIn
from islands.search.survey import Survey


@dataclass(frozen=True)
class ReplayParameters:
    heat: float = 0.4  # At the start, against what it weighs to delay a job by a typical time.
    cooling: float = 0.1  # The share of that heat at which it ends.
    per_fault: float = 6.0  # A tick past a pin or a max wait, in ticks of a job's delay.
    per_breach: float = 3.0  # In typical times of a job's delay.
    per_end: float = 0.3  # For the makespan: what the mean of the jobs' ends weighs beside it.
    mending_moves: int = 2000
    odds: Odds = Odds(  # noqa: RUF009 - it is a tuple.
        critical=0.5,
        rerouting=0.02,
        joining=0.4,
        whole_load=0.5,
        reassigning=0.35,
        whole_job=0.15,
        again=0.2,
    )


def share_with_side_rules(shop: PackedShop) -> float:
    """Of the operations."""
    side = shop.side
    if not side.exist:
        return 0.0
    has_any = (side.room[shop.resource] > 0) | ((side.attended > 0) & (side.attended < shop.time))
    has_any |= np.diff(side.duties.first)[side.team] > 0
    by_option = np.bincount(owners(shop.first_option), has_any) > 0
    return float(np.mean(by_option | (side.pin < math.inf) | (side.max_wait < math.inf)))


class ReplayAnnealing(Engine):
    name, parameters = "annealing by replay", ReplayParameters()

    def __init__(self, survey: Survey) -> None:
        super().__init__(survey)
        shop, count = self.shop, self.shop.operations
        self._workspace, self._arrangement, self._stand_in = (
            new_workspace(shop),
            new_arrangement(shop),
            StandIn(shop),
        )
        cause, leader, position = np.zeros((3, count), np.uint32)
        start, end, wait = np.zeros((3, count))
        self._known = Known(
            start,
            end,
            wait,
            cause,
            leader,
            position,
            new_carrier(shop),
        )
        each = 12 + 25 * (len(shop.clocks.closes) > 1) + 6 * shop.share_with_uses
        self._move_effort = int(count * each * (1 + is_fuzzy(shop) / 2) + 8 * shop.machines + 100)

    @staticmethod
    def supports(shop: PackedShop) -> Support:
        if shop.side.exist:
            return Support(True)
        return Support(
            False, "it is for batches, attended times, pins, max waits and a post's wages"
        )

    def improve(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        heat = varied(self.parameters.heat, turn.rng) * 4 ** turn.rng.uniform(-1, 1)
        best, work = self.walk(schedule, goal, effort, (heat, heat * self.parameters.cooling), turn)
        schedule.orders[:], schedule.choices[:] = best.orders, best.choices
        return work

    def mend(self, schedule: School, goal: Goal, turn: Turn, per_miss: float = 0.0) -> None:
        """Until it meets its pins, if that comes soon."""
        course = self._course(goal, self.parameters.mending_moves, (1e-9, 1e-9))._replace(
            until_sound=True, per_miss=per_miss
        )
        best, _ = self._anneal(self.shop, schedule, course, turn)
        schedule.orders[:], schedule.choices[:] = best.orders, best.choices

    def walk(
        self, walker: School, goal: Goal, effort: int, heats: tuple[float, float], turn: Turn
    ) -> tuple[School, Work]:
        """The school's one fish is left where the walk ends. Returns the best that was met."""
        shop = self._stand_in.near(walker, 1.0) if goal.is_simulated else self.shop
        if goal.per_tick[LATE_JOBS]:  # A count alone would not show which way is better.
            shop = shop._replace(softness=self.survey.job_length)
        best, moves = self._anneal(
            shop, walker, self._course(goal, 1 + effort // self._move_effort, heats), turn
        )
        return best, Work(effort, moves)

    def _anneal(
        self, shop: PackedShop, walker: School, course: Course, turn: Turn
    ) -> tuple[School, int]:
        school = join(walker, walker, walker)
        room = self._known, turn.candidates, self._workspace, self._arrangement
        moves = anneal_by_replay(shop, school, course, *room, turn.stream)
        walker.orders[0], walker.choices[0] = school.orders[0], school.choices[0]
        return take(school, slice(1, 2)), moves

    def _course(self, goal: Goal, moves: int, heats: tuple[float, float]) -> Course:
        parameters, survey, jobs = self.parameters, self.survey, len(self.shop.due)
        of_jobs = float((goal.per_tick[:LOADS] * survey.job_delay).sum())
        per_end = parameters.per_end * goal.per_tick[MAKESPAN] / jobs
        delay = of_jobs + goal.per_tick[MAKESPAN] / math.sqrt(jobs)
        unit = (
            delay * survey.typical_time + (1 - min(1, goal.time_share)) * goal.prices.unit
            or goal.prices.unit
        )
        return Course(
            weights=goal.weights,
            moves=moves,
            hottest=float(unit * heats[0]),
            coldest=float(unit * heats[1]),
            per_fault=float(parameters.per_fault * unit / survey.typical_time),
            per_breach=float(parameters.per_breach * unit),
            per_miss=0.0,
            per_end=float(per_end),
            by_due_times=goal.by_due_times,
            until_sound=False,
            odds=parameters.odds._replace(
                critical=parameters.odds.critical * min(1.0, goal.time_share)
            ),
        )
