"""Searching for a dispatching rule that suits the shop.

In a plant with shifts and weeks of orders, moving one operation gains little: whatever then just
misses the end of a shift loses a night. Dispatching sees that coming, and makes a whole schedule
for the price of a few moves. So this engine varies the *rule*, a few numbers that say what is
urgent and what is worth waiting for, and keeps the one whose schedule is best.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from islands.kernels.arrays import (
    MAKESPAN,
    OF_JOBS,
    PackedShop,
    School,
    fish_at,
    new_school,
    owners,
    put,
)
from islands.kernels.construct.pricing import price_machines
from islands.kernels.evaluation import affordable, evaluate_school, simulation_effort
from islands.kernels.floor.choice import ANY_OTHER, Policy
from islands.kernels.floor.dispatch import dispatch, dispatch_effort
from islands.kernels.graph.graph import new_graph, pass_effort
from islands.kernels.random import new_stream
from islands.kernels.timing.replay import IMPOSSIBLE, new_workspace
from islands.kernels.vectors import Floats, Indices, as_indices
from islands.search.engines.dispatching import due_times, lightness, work_remaining
from islands.search.engines.engine import Rule, RuleEngine, Support, Turn, Work
from islands.search.engines.goal import Goal, goal_of, objective_with
from islands.search.engines.on_draws import is_one_window
from islands.search.engines.relaxation import lists_support
from islands.search.engines.survey import Survey

# A rule's first genes. All at 0, it is earliest due date, or for the makespan most work remaining.
# Then come two for each kind of work, for its urgency and its patience, and one for each job.
_SLACK, _SHORT_JOBS, _SHORT_STEPS, _DELAY, _SETUP, _PATIENCE, _KINDS = range(7)
_PLAIN_RULES = [  # Each is tried with and without patience, before any random one.
    {},
    {_SLACK: 1},
    {_SHORT_JOBS: 1},
    {_SHORT_JOBS: 2, _SHORT_STEPS: 1},
    {_SLACK: 2, _SHORT_STEPS: 1},
    {_SHORT_JOBS: 3, _SHORT_STEPS: 2},
]


@dataclass(frozen=True)
class RuleParameters:
    kind_reach: float = 5.0  # In typical times: the urgency that a kind's gene adds.
    job_reach: float = 10.0  # The same for a job's.
    changes: float = 3.0  # Of genes for the shop and its kinds of work, in one trial on average.
    job_odds: float = 0.5  # That a trial changes the genes of jobs instead.
    job_share: float = 0.15  # The most jobs that it changes. They are due one after the other.
    margin: float = 0.15  # Of the time from a job's release to its due date.
    # It gets from the first to the second share of a generation, as the best known value rises
    # from the first to the second share of the best rule's. So it yields to better engines.
    shares: tuple[float, float] = 0.03, 0.8
    leads: tuple[float, float] = 0.8, 0.98
    passes: int = 3  # It gets less where annealing can make more than these for each operation.
    trial_effort: int = 200_000  # Of the Python around a trial.


class RuleSearch(RuleEngine):
    name, parameters = "rule search", RuleParameters()

    def __init__(self, survey: Survey) -> None:
        super().__init__(survey)
        shop, self._workspace = self.shop, new_workspace(self.shop)
        by_due_times = objective_with(shop, *OF_JOBS) >= 0 or shop.has_promises
        self.weights = np.eye(len(shop.terms.first) - 1)[self.objective]
        # Annealing on draws is to make its schedule safe, and wants one that is early on paper.
        self.goes_by_plans = is_one_window(shop)
        self._judged = _due_sooner(shop, self.parameters.margin) if self.goes_by_plans else shop
        self._choices = self._fastest_on_priced_routes()
        self._work = shop.time[self._choices]
        self._remaining = work_remaining(shop, self._work)
        self._plain = -due_times(shop) if by_due_times else self._remaining
        self._lightness = lightness(shop)[shop.job]
        self._kind = np.unique(shop.machine[shop.first_option[1:] - 1], return_inverse=True)[1]
        self._first_job = _KINDS + 2 * (int(self._kind.max()) + 1)
        self._pass_effort = pass_effort(shop, new_graph(shop))
        self._by_due = np.argsort(shop.due, kind="stable")

    @staticmethod
    def supports(shop: PackedShop) -> Support:
        has_shifts = shop.secondary and len(shop.clocks.closes) > 1
        if lists_support(shop).is_used:
            return Support(False, "list search takes its place")
        if objective_with(shop, *OF_JOBS) >= 0 or shop.has_promises:
            return Support(True)
        if has_shifts and objective_with(shop, MAKESPAN) >= 0:
            return Support(True)
        return Support(
            False, "it is for lateness or flow time, or for the makespan of people on shifts"
        )

    def effort_in(self, front: Floats, effort: int) -> int:
        parameters = self.parameters
        if self.goes_by_plans:
            return int(effort * parameters.shares[0])
        value = self.rule.value  # Infinite in a run that was stored without a rule.
        best = front[:, self.objective].min(initial=min(value, IMPOSSIBLE))
        share = np.interp(best / value, parameters.leads, parameters.shares) if best else 0.0
        share *= min(1, parameters.passes * self._pass_effort * self.shop.operations / effort)
        return int(effort * share / min(2, front.shape[1]))

    def improve(self, schedule: School, _goal: Goal, effort: int, turn: Turn) -> Work:
        """The fish takes the schedule of a rule that is no worse than the known one, if any."""
        plain = [] if len(self.rule.genes) else list(product(_PLAIN_RULES, (0, 1)))
        if len(plain) > (most := affordable(self._judged, effort)):
            plain = [plain[i] for i in turn.rng.permutation(len(plain))[:most]]
        for rule, patience in plain:
            genes = np.zeros(self._first_job + len(self.shop.due))
            genes[self._first_job :] = 1e-6 * turn.rng.random(len(self.shop.due))  # Breaks ties.
            genes[[*rule, _PATIENCE]] = *rule.values(), patience
            self._try(genes, schedule)
        each = (
            self.parameters.trial_effort
            + dispatch_effort(self.shop, ANY_OTHER)
            + simulation_effort(self._judged)
        )
        trials = int(effort / each + turn.rng.random())
        for _ in range(trials):
            self._try(self._varied(self.rule.genes, turn.rng), schedule)
        return Work(effort, len(plain) + trials)

    def _varied(self, genes: Floats, rng: np.random.Generator) -> Floats:
        genes, parameters, jobs = genes.copy(), self.parameters, len(self._by_due)
        if rng.random() < parameters.job_odds:
            count = 1 + int(rng.random() ** 2 * parameters.job_share * jobs)
            changed = self._first_job + self._by_due[int(rng.integers(jobs)) :][:count]
        else:
            spans = np.where(
                rng.random(1 + rng.poisson(parameters.changes - 1)) < 0.3, _KINDS, self._first_job
            )
            changed = rng.integers(spans)
        genes[changed] += rng.normal(size=len(changed))
        return genes

    def _try(self, genes: Floats, schedule: School) -> None:
        shop, parameters, trial = self.shop, self.parameters, new_school(self.shop, 1)
        (haste, patience), unit = (
            genes[_KINDS : self._first_job].reshape(2, -1),
            self.survey.typical_time,
        )
        urgency = self._plain + genes[_SLACK] * self._remaining
        urgency -= self._lightness * np.sinh(genes[_SHORT_JOBS]) * self._remaining
        urgency -= self._lightness * 4 * np.sinh(genes[_SHORT_STEPS]) * self._work
        urgency += unit * parameters.kind_reach * haste[self._kind]
        urgency += unit * parameters.job_reach * genes[self._first_job :][shop.job]
        # Patient work waits for an option that saves a share of a typical time.
        level = patience + genes[_PATIENCE]
        gain = np.where(level > 0.5, unit * np.exp(1 - level) / 2, math.inf)[self._kind]
        delay, setup = np.exp(3 + 2 * genes[[_DELAY, _SETUP]].clip(-9, 9)).tolist()
        trial.choices[0] = self._choices
        dispatch(shop, fish_at(trial, 0), urgency, Policy(setup, ANY_OTHER, delay, gain))
        evaluate_school(self._judged, trial, self._workspace)
        if (value := float(trial.values[0, self.objective])) <= self.rule.value:
            self.rule = Rule(genes, value)
            put(schedule, 0, trial)

    def _fastest_on_priced_routes(self) -> Indices:
        shop, choices = self.shop, self.shop.first_option[1:] - 1
        if shop.routes.skipping >= 0:
            prices = goal_of(self.survey, self.weights).prices
            price_machines(shop, prices, choices, new_stream(0))
        operation, skips = owners(shop.first_option), shop.machine == shop.routes.skipping
        is_off_route = skips != skips[choices][operation]
        return as_indices(np.lexsort((shop.time, is_off_route, operation))[shop.first_option[:-1]])


def _due_sooner(shop: PackedShop, share: float) -> PackedShop:
    """And without draws."""
    now = shop.uncertainty.now
    release = np.maximum(now, shop.fixed_end[shop.operations + len(shop.clock) :][: len(shop.due)])
    due = np.minimum(shop.due, (1 - share) * shop.due + share * release)
    return shop._replace(due=due, uncertainty=shop.uncertainty._replace(objective=-1))
