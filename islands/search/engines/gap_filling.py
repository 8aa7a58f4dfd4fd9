"""Filling gaps: for projects, in which work waits for crews more than for machines."""

import math
from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from islands.kernels.arrays import MAKESPAN, PackedShop, School, join, owners, put
from islands.kernels.construct.gaps import Placement, new_gaps
from islands.kernels.construct.ordering import by_priority
from islands.kernels.construct.refill import Refilling, new_queue, refill
from islands.kernels.evaluation import replay_school
from islands.kernels.timing.arrange import arranged
from islands.kernels.timing.arrangement import crewmates_of
from islands.kernels.timing.replay import new_workspace
from islands.kernels.vectors import Floats, as_indices
from islands.search.engines.dispatching import work_remaining
from islands.search.engines.engine import Engine, Support, Turn, Work, varied
from islands.search.engines.goal import Goal, objective_with
from islands.search.engines.survey import Survey
from islands.search.objectives.certified import holders_in


@dataclass(frozen=True)
class FillingParameters:
    heat: float = 0.3  # In typical times of one operation's delay.
    # The idling, in typical times, that it is worth to keep the most wanted person free.
    sparing: float = 2.0
    last_stage: int = 12  # Each stage has the later half of the one before, down to so many.
    placing_effort: int = 150
    # Its share of the turns rises between these with the share of work that queues at no machine.
    shares: tuple[float, float] = 0.05, 0.8


class GapFilling(Engine):
    """It keeps each operation's machine. The exact replay judges what it has found."""

    name, parameters = "gap filling", FillingParameters()

    def __init__(self, survey: Survey) -> None:
        super().__init__(survey)
        shop = self.shop
        self._workspace, self._queue = new_workspace(shop), new_queue(shop)
        self._wanted, self._rarity = _wanted_people(shop), _rare_work(shop)
        unqueued = np.mean(shop.machine[survey.choices] >= shop.unary)
        self._share = np.interp(unqueued, (0, 1), self.parameters.shares)

    @staticmethod
    def supports(shop: PackedShop) -> Support:
        if not shop.crewmates:
            return Support(False, "it is for crews")
        if objective_with(shop, MAKESPAN) < 0:
            return Support(False, "the makespan is not an objective")
        return Support(True)

    def claim(self, goal: Goal, turn: Turn) -> float:
        """All of a turn or none, since other engines would not keep the gaps filled."""
        return float(turn.rng.random() < self._share * min(1, goal.makespan_share))

    def improve(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        shop, found = self.shop, join(schedule)
        state = arranged(shop, schedule, 0, self._workspace)
        found.crewmates[0] = crewmates_of(shop, state)
        ends = np.append(state.end, shop.fixed_end[shop.operations :])
        best = Placement(found.choices[0], found.crewmates[0], state.start, state.end, ends)
        trials = self._in_stages(best, effort, turn)
        found.orders[0] = by_priority(shop, -best.start)
        for each in (found, schedule):
            replay_school(shop, each, self._workspace, False)
        if found.values[0] @ goal.weights <= schedule.values[0] @ goal.weights:
            put(schedule, 0, found)
        return Work(effort, trials)

    def _in_stages(self, best: Placement, effort: int, turn: Turn) -> int:
        """An early change undoes all that was gained after it, so the stages move to the end."""
        shop, parameters, unit = self.shop, self.parameters, self.survey.typical_time
        work, trials = shop.time[best.choices], 0
        reasons = work_remaining(shop, work), work * shop.crew_sizes[best.choices], self._rarity
        sparing = unit * parameters.sparing * 4 ** turn.rng.uniform(-1, 1)
        gaps = new_gaps(shop, sparing * self._wanted)
        stages = 1 + int(math.log2(max(1, shop.operations / parameters.last_stage)))
        placements = 1 + effort // parameters.placing_effort // stages
        for size in shop.operations >> np.arange(stages):
            later = as_indices(np.flatnonzero(best.start >= np.sort(best.start)[-size]))
            heat = varied(parameters.heat, turn.rng) * unit / size
            stage = Refilling(later, placements, heat, unit, *reasons)
            kept, trial = deepcopy(best), deepcopy(best)
            trials += refill(shop, stage, gaps, self._queue, (kept, trial, best), turn.stream)
        return trials


def _wanted_people(shop: PackedShop) -> Floats:
    """Per resource, from 0 to 1: how much more work may fall to that person than to others."""
    operation, is_staffed = owners(shop.first_option), shop.side.attended > 0
    shares = shop.crew_sizes / np.diff(shop.first_option)[operation]
    for holds in holders_in(shop):
        shares += holds / np.maximum(1, np.bincount(operation, holds))[operation]
    people = shop.uses.to[shop.uses.first[:-1][is_staffed]]
    hours = np.bincount(people, (shares * shop.time)[is_staffed], len(shop.clock))
    wanted: Floats = (hours - hours[people].min(initial=np.inf)).clip(0)
    return wanted / (wanted.max() or 1)


def _rare_work(shop: PackedShop) -> Floats:
    """Per operation, from 0 to 1: the share of the people who lack what it asks of someone."""
    operation = owners(shop.first_option)
    machines = np.bincount(operation, np.diff(shop.alike.option_end, prepend=0) > 0)
    able = np.bincount(operation, shop.side.attended > 0) / machines
    for holds in holders_in(shop):
        holders = np.bincount(operation, holds) / machines
        able = np.where(holders > 0, np.minimum(able, holders), able)
    return np.where(able > 0, 1 - able / (able.max() or 1), 0.0)
