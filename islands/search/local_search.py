"""Finding a good schedule for a weighting: prices, dispatching, scans, tabu search, annealing."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from islands.kernels import tuning
from islands.kernels.construct.dispatch import SAME_MACHINE, Manner, dispatch, dispatch_effort
from islands.kernels.construct.levelling import level_loads
from islands.kernels.construct.pricing import price_machines, pricing_effort
from islands.kernels.core.arrays import (
    BETWEEN,
    CHANGES,
    MAKESPAN,
    TARDINESS,
    Fish,
    PackedShop,
    School,
    fish_at,
    new_school,
)
from islands.kernels.core.replay import evaluate_school, new_workspace
from islands.kernels.local.anneal import anneal
from islands.kernels.local.candidates import Candidates
from islands.kernels.local.graph import new_graph
from islands.kernels.local.lateness import DelayCosts
from islands.kernels.local.proposals import Annealing
from islands.kernels.local.tabu import new_tabu, tabu_search
from islands.kernels.random import Stream
from islands.kernels.vectors import Floats
from islands.search.dispatching import (
    any_setup_aversion,
    due_times,
    forward_backward,
    work_remaining,
)
from islands.search.goal import Goal, goal_of
from islands.search.scanning import Scanner
from islands.search.stand_in import StandIn
from islands.search.survey import Survey
from islands.search.switch_off import switch_off_sooner
from islands.search.window import as_fish
from islands.shop.model import ROUNDING


class Work(NamedTuple):
    effort: int
    evaluations: int


class LocalSearch:
    def __init__(self, shop: PackedShop) -> None:
        self.shop, self.survey = shop, Survey(shop)
        self.scanner, self.stand_in = Scanner(shop, self.survey), StandIn(shop)
        self.graph, self.workspace = new_graph(shop), new_workspace(shop)
        # The graph has expected times only, and cannot tell where in a pause an instant lies.
        has_instants = not shop.time[shop.machine != shop.routes.skipping].all()
        pauses_staff = self.graph.has_uses and self.graph.has_pauses
        self.in_full = (
            shop.componentwise
            or (self.graph.has_own_clocks and has_instants)
            or (pauses_staff and shop.idle_rule == BETWEEN)
        )
        self.is_for_makespan = shop.terms.to.tolist() == [MAKESPAN] and len(shop.terms.first) == 2
        self._scans_by_due_times = (
            shop.terms.to.tolist() == [TARDINESS]
            and self.survey.can_scan
            and shop.operations >= tuning.DUE_SCAN_OPERATIONS
        )
        junctions = len(self.graph.end) - self.graph.first_junction
        extras = (not shop.is_plain) * shop.operations / 2 + tuning.JUNCTION_EFFORT * junctions
        if shop.secondary:
            extras += (
                shop.operations
                * shop.share_with_uses
                * (tuning.PAUSED_PASS if pauses_staff else tuning.STAFFED_PASS)
            )
        self._pass_effort = shop.operations + int(extras)

    def priced_start(self, weights: Floats, rng: np.random.Generator, stream: Stream) -> School:
        """One fish, with machines chosen by price and the most work remaining dispatched first."""
        shop = self.shop
        goal = goal_of(self.shop, self.survey, weights)
        start = new_school(self.shop, 1)
        fish, prices = fish_at(start, 0), goal.prices
        # Loads do not show that jobs wait for their own operations, so fast machines get a bonus.
        haste = goal.makespan_share**tuning.HASTE_EXPONENT + tuning.DUE_HASTE * goal.due_share
        bonus = haste * rng.random() ** 2 * prices.unit / self.survey.typical_time
        price_machines(shop, prices._replace(rate=prices.rate + bonus), fish.choices, stream)
        noise = rng.uniform(1 - tuning.WORK_NOISE, 1 + tuning.WORK_NOISE, shop.operations)
        work = shop.time[fish.choices] * noise
        if goal.idle_rate.any():
            machine = shop.machine[fish.choices]
            load = np.bincount(machine, work)
            work *= (
                1 + tuning.LIGHT_LOAD_HURRY * rng.random() * (1 - load / (load.max() or 1))[machine]
            )
        urgency = work_remaining(shop, work)
        if goal.due_share:
            urgency -= goal.due_share * due_times(shop, work, urgency, rng) / self.survey.stretch
        # Going backwards serves the makespan, and forgets what `urgency` says of due times.
        rounds = int(rng.integers(tuning.MOST_ROUNDS + 1)) if goal.due_share < rng.random() else 0
        restaff = shop.secondary > 0 and rng.random() < tuning.RESTAFFING
        forward_backward(
            shop, fish, urgency, Manner(any_setup_aversion(rng), SAME_MACHINE * restaff), rounds
        )
        evaluate_school(shop, start, self.workspace)
        return start

    def is_load_bound(self, fish: Fish) -> bool:
        """Whether no other order could shorten the fish: its busiest machine never waits."""
        shop, makespan = self.shop, fish.values[0] * self.shop.ticks
        load = np.bincount(shop.machine[fish.choices], shop.time[fish.choices], shop.machines)
        busy = ((load + shop.begun_load + self.survey.overhead_by(makespan)) * (load > 0))[
            : shop.queues
        ]
        return bool(makespan <= busy.max(initial=-1) * (1 + ROUNDING))

    def levelled_start(
        self, weights: Floats, effort: int, rng: np.random.Generator, stream: Stream
    ) -> School:
        """A priced start with its loads levelled, and an order sought for just those machines."""
        shop, start = self.shop, self.priced_start(weights, rng, stream)
        fish, overhead = fish_at(start, 0), self.survey.overhead + shop.begun_load
        heat = tuning.LEVELLING_HEAT * self.survey.typical_time * _either_side_of_one(rng)
        level_loads(shop, overhead, fish.choices, heat, effort // tuning.LEVELLING_MOVE, stream)
        dispatch(shop, fish, work_remaining(shop, shop.time[fish.choices]), Manner())
        self._tabu_search(fish, False, effort // 4, rng, stream)
        evaluate_school(shop, start, self.workspace)
        return start

    def improve(
        self,
        school: School,
        weights: Floats,
        is_fresh: bool,
        effort: int,
        candidates: Candidates,
        rng: np.random.Generator,
        stream: Stream,
    ) -> Work:
        """Improve the school's one fish by these weights, with about this much effort."""
        shop, fish, goal = self.shop, fish_at(school, 0), goal_of(self.shop, self.survey, weights)
        starting = pricing_effort(shop) + tuning.MOST_ROUNDS * dispatch_effort(shop)
        spent, evaluations = tuning.TURN_EFFORT + is_fresh * starting, 0
        if self._should_switch_off(goal, is_fresh, rng):
            budget = int(effort * tuning.SWITCH_OFF_SHARE)
            evaluations += switch_off_sooner(shop, school, goal, budget, rng, stream)
            spent += budget
        share = self._tabu_share(goal, is_fresh)
        reassign = goal.makespan_share > tuning.ALL_MAKESPAN
        scanned = int(effort * share * self._scan_share(is_fresh))
        if not is_fresh and _should_descend_briefly(goal, rng):
            share, reassign, scanned = tuning.TABU_SHARE * tuning.BRIEFEST ** rng.random(), True, 0
        if scanned:
            evaluations, spent = (
                evaluations + self._scan(fish, reassign, scanned, rng, stream),
                spent + scanned,
            )
        if share:
            moves, used = self._tabu_search(
                fish, reassign, int(effort * share) - scanned, rng, stream
            )
            evaluations, spent = evaluations + moves, spent + used
        if share < 1:
            rest = int(max(effort - spent, effort * min(tuning.LEAST_ANNEALING_SHARE, 1 - share)))
            scanned = int(rest * tuning.DUE_SCAN_SHARE * (is_fresh and self._scans_by_due_times))
            annealing = self.annealing(goal, rest - scanned, rng)
            if scanned:
                evaluations += self._scan_by_due_times(school, goal, scanned, stream)
                annealing = annealing._replace(hottest=annealing.coldest * tuning.HEAT_AFTER_SCANS)
            evaluations += self.anneal(
                school, annealing, goal.is_simulated, candidates, rng, stream
            )
            spent += rest
        evaluate_school(shop, school, self.workspace)
        return Work(spent, evaluations)

    def anneal(
        self,
        school: School,
        annealing: Annealing,
        is_simulated: bool,
        candidates: Candidates,
        rng: np.random.Generator,
        stream: Stream,
    ) -> int:
        """A simulated objective is annealed in stages, each on a stand-in that is made anew."""
        fish, spare = fish_at(school, 0), new_school(self.shop, 2)
        room = self.graph, self.workspace, fish_at(spare, 0), fish_at(spare, 1)
        stages, evaluations = tuning.CALIBRATIONS if is_simulated else 1, 0
        heats = np.geomspace(annealing.hottest, annealing.coldest, stages + 1).tolist()
        # Longer times distort the other objectives, and so suit only a turn that is for due times.
        caution = (
            tuning.MOST_CAUTION * rng.random() ** 3
            if is_simulated and annealing.by_due_times
            else 0.0
        )
        for number, (hot, cold) in enumerate(pairwise(heats)):
            shop = (
                self.stand_in.near(school, number >= stages * tuning.OWN_FROM, caution)
                if is_simulated
                else self.shop
            )
            stage = annealing._replace(hottest=hot, coldest=cold, effort=annealing.effort // stages)
            evaluations += anneal(shop, fish, stage, candidates, *room, stream)
        return evaluations

    def annealing(self, goal: Goal, effort: int, rng: np.random.Generator) -> Annealing:
        operations, delay, melt = self.shop.operations, goal.per_tick[MAKESPAN], 1.0
        heat = (
            goal.prices.unit
            * tuning.HEAT
            * operations**tuning.HEAT_GROWTH
            * _either_side_of_one(rng)
        )
        leisure, by_due_times = math.sqrt(effort) / operations, goal.due_share > tuning.BY_DUE_TIMES
        if self.survey.is_constrained:
            heat *= min(1, leisure / tuning.LEISURE) ** 2
        if by_due_times:
            delay += goal.per_tick[TARDINESS] * self.survey.late_job_weight / 2
            melt = max(1, tuning.MELT * leisure) ** math.sqrt(rng.random())
        reroutes = self.shop.routes.skipping >= 0 and (
            len(goal.weights) == 1 or rng.random() > tuning.KEEPING_ROUTES
        )
        whole, by_links, end = np.zeros((3, len(self.graph.end)))
        return Annealing(
            weights=goal.weights,
            per_tick=goal.per_tick,
            rate=goal.prices.rate,
            charge=goal.charge,
            by_due_times=by_due_times,
            costs=DelayCosts(whole, by_links, float(delay)),
            in_full=bool(self.in_full),
            rerouting=tuning.REROUTING * reroutes,
            hottest=heat * melt,
            coldest=heat * math.sqrt(melt) * tuning.COOLING,
            effort=effort,
            pass_effort=self._pass_effort,
            end=end,
            latest=self.graph.latest.copy(),
            operations=np.zeros_like(self.shop.routes.members.to),
            options=np.zeros_like(self.shop.routes.members.to),
        )

    def _tabu_share(self, goal: Goal, is_fresh: bool) -> float:
        """Of a turn. Tabu search sees the graph's makespan only; annealing sees to the rest."""
        if self.is_for_makespan and not self.in_full:
            for_routes = tuning.ROUTE_ANNEALING_SHARE * (self.shop.routes.skipping >= 0)
            return 1 - max(for_routes, tuning.SETUP_ANNEALING_SHARE * self.survey.setups)
        if goal.makespan_share > tuning.ALL_MAKESPAN:
            return tuning.TABU_SHARE
        is_timed = goal.prices.peak > 0 and goal.due_share <= tuning.BY_DUE_TIMES
        return tuning.FRESH_TABU_SHARE * (is_fresh and is_timed)

    def _scan_share(self, is_fresh: bool) -> float:
        """Of the effort on the graph's makespan."""
        if not self.survey.can_scan or (self.is_for_makespan and not is_fresh):
            return 0.0
        count = self.shop.operations
        sizes = tuning.FLEXIBLE_SCAN_SIZES if len(self.shop.time) > count else tuning.SCAN_SIZES
        return float(np.interp(count, sizes, (0, tuning.SCAN_SHARE)))

    def _scan(
        self, fish: Fish, reassign: bool, effort: int, rng: np.random.Generator, stream: Stream
    ) -> int:
        cut = self.scanner.cut(fish, tuning.TURN_PENALTY * rng.random(), reassign)
        visits = self.scanner.anneal(
            cut, (rng.uniform(*tuning.TURN_COOLED), 1), effort, None, stream
        )
        as_fish(cut.part(), fish)
        return visits

    def _scan_by_due_times(self, school: School, goal: Goal, effort: int, stream: Stream) -> int:
        fish, stages, visits = fish_at(school, 0), tuning.CALIBRATIONS, 0
        for cooled in pairwise(np.linspace(0, 1, stages + 1).tolist()):
            due_in = self.stand_in.near(school, False) if goal.is_simulated else self.shop
            cut = self.scanner.cut(fish, tuning.DUE_PENALTY, True)
            visits += self.scanner.anneal(cut, cooled, effort // stages, due_in, stream)
            as_fish(cut.part(), fish)
        return visits

    def _should_switch_off(self, goal: Goal, is_fresh: bool, rng: np.random.Generator) -> bool:
        """Where idling matters, and the shop is too large for annealing to cut it."""
        idling = self.survey.typical_time * goal.idle_rate.mean() / goal.prices.unit
        if idling < tuning.LEAST_IDLING:
            return False
        odds = np.interp(self.shop.operations, tuning.SWITCH_OFF_SIZES, (0, 1 if is_fresh else 0.5))
        return bool(rng.random() < odds)

    def _tabu_search(
        self, fish: Fish, reassign: bool, effort: int, rng: np.random.Generator, stream: Stream
    ) -> tuple[int, int]:
        shop = self.shop
        prices = self.survey.load_prices(rng.random() ** 2)
        most = np.interp(
            shop.share_with_uses, (0, 1), (tuning.MACHINE_PENALTY, tuning.STAFFED_PENALTY)
        )
        penalty = shop.time * prices * (most * rng.random())
        tabu = new_tabu(
            shop, penalty, reassign, _either_side_of_one(rng), effort, self._pass_effort
        )
        return tabu_search(shop, fish, tabu, self.graph, stream)


def _should_descend_briefly(goal: Goal, rng: np.random.Generator) -> bool:
    """Where changes count. The first tabu moves shorten a plan most, and leave the rest alone."""
    is_wanted = goal.per_tick[[CHANGES, MAKESPAN]].all() and goal.due_share <= tuning.BY_DUE_TIMES
    return bool(is_wanted and rng.random() < tuning.BRIEF_ODDS)


def _either_side_of_one(rng: np.random.Generator) -> float:
    return math.exp(rng.uniform(-tuning.VARIETY, tuning.VARIETY))
