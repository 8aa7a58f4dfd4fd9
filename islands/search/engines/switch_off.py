"""Switching machines off sooner, by giving each a time for it and dispatching to meet them all.

A machine idles until its last operation ends. Moving one operation at a time gains little there,
since all of its late work has to go, and the jobs behind that work have to come forward.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import (
    HORIZON,
    LOADS,
    PackedShop,
    School,
    fish_at,
    new_school,
    positions,
    put,
)
from islands.kernels.construct.pricing import price_machines, pricing_effort
from islands.kernels.evaluation import replay_school
from islands.kernels.floor.choice import Policy
from islands.kernels.floor.dispatch import dispatch, dispatch_effort
from islands.kernels.random import Stream
from islands.kernels.timing.replay import Workspace, new_workspace
from islands.kernels.vectors import Floats, Indices
from islands.search.engines.dispatching import any_setup_aversion, latest_ends
from islands.search.engines.engine import Engine, Support, Turn, Work
from islands.search.engines.goal import Goal, weighs_idling
from islands.search.engines.relaxation import graph_support
from islands.search.objectives.weights import scores


@dataclass(frozen=True)
class SwitchOffParameters:
    # The odds of its taking a turn rise between these sizes. In a smaller shop annealing does it.
    operations: tuple[int, int] = 100, 500
    least_idling: float = 0.002  # Against what a typical operation weighs. Less is not worth it.
    repricing: float = 0.4  # The share of rounds that choose machines anew.
    blame: float = 0.3  # The share of the idling past switch-off that each late operation pays for.
    postponement: float = 0.3  # The most that other work is put off, as a share of the makespan.
    round_effort: int = 60_000  # Of the Python around a round.


_PARAMETERS = SwitchOffParameters()


class SwitchOff(Engine):
    name = "switch-off times"

    @staticmethod
    def supports(shop: PackedShop) -> Support:
        if not weighs_idling(shop) or shop.idle_rule == HORIZON:
            return Support(False, "no objective depends on when machines are switched off")
        if shop.operations <= (least := _PARAMETERS.operations[0]):
            return Support(False, f"it is for more than {least} operations")
        return graph_support(shop, Support(True))

    def improve(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        idling = self.survey.typical_time * goal.idle_rate.mean() / goal.prices.unit
        most = 1 if turn.is_fresh else 0.5
        odds = np.interp(self.shop.operations, _PARAMETERS.operations, (0, most))
        if idling < _PARAMETERS.least_idling or turn.rng.random() >= odds:
            return Work()
        return Work(
            effort, switch_off_sooner(self.shop, schedule, goal, effort, turn.rng, turn.stream)
        )


class _Draft(NamedTuple):
    school: School  # Of one fish.
    ends: Floats  # Per operation.
    idle: Floats  # Per machine.


def switch_off_sooner(
    shop: PackedShop,
    school: School,
    goal: Goal,
    effort: int,
    rng: np.random.Generator,
    stream: Stream,
) -> int:
    """Improve the school's one fish, round after round. Returns the number of rounds."""
    workspace, urgency = new_workspace(shop), -positions(school.orders[0]).astype(float)
    best, rounds = _dispatched(shop, school.choices[0], urgency, 0.0, workspace), 0
    lasts = last_ends(shop, best.school.choices[0], best.ends)
    while effort > 0:
        effort, rounds = effort - _PARAMETERS.round_effort - dispatch_effort(shop), rounds + 1
        cuts = math.sqrt(rng.random()) * rng.random(shop.machines) ** 2
        off, choices = lasts - cuts * best.idle, best.school.choices[0].copy()
        if rng.random() < _PARAMETERS.repricing and effort > pricing_effort(shop):
            effort -= pricing_effort(shop)
            surcharge = goal.prices.surcharge + overtime(shop, goal.idle_rate, best.ends, off)
            price_machines(shop, goal.prices._replace(surcharge=surcharge), choices, stream)
        put_off = best.ends + _PARAMETERS.postponement * rng.random() ** 2 * best.ends.max()
        urgency = -latest_ends(
            shop, shop.time[choices], np.minimum(put_off, off[shop.machine[choices]])
        )
        draft = _dispatched(shop, choices, urgency, any_setup_aversion(rng), workspace)
        if scores(draft.school.values, goal.weights) < scores(best.school.values, goal.weights):
            best, lasts = draft, last_ends(shop, choices, draft.ends)
    if scores(best.school.values, goal.weights) < scores(school.values, goal.weights):
        put(school, 0, best.school)
    return rounds


def last_ends(shop: PackedShop, choices: Indices, ends: Floats) -> Floats:
    """Per machine."""
    lasts = np.zeros(shop.machines)
    np.maximum.at(lasts, shop.machine[choices], ends)
    return lasts


def overtime(shop: PackedShop, idle_rate: Floats, ends: Floats, off: Floats) -> Floats:
    """Per option: what it weighs to keep its machine on until the operation's end."""
    late = np.repeat(ends, np.diff(shop.first_option)) - off[shop.machine]
    surcharge: Floats = _PARAMETERS.blame * idle_rate[shop.machine] * np.maximum(0, late)
    return surcharge


def _dispatched(
    shop: PackedShop, choices: Indices, urgency: Floats, aversion: float, workspace: Workspace
) -> _Draft:
    school = new_school(shop, 1)
    school.choices[0] = choices
    ends = dispatch(shop, fish_at(school, 0), urgency, Policy(aversion))
    replay_school(shop, school, workspace, False)
    return _Draft(school, ends, workspace.totals.measures[LOADS + shop.machines : -1].copy())
