"""The default search: fish that swarm, follow and prey, and search locally where they arrive."""

import math
from copy import deepcopy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, School, fish_at, join, new_school, put, take
from islands.kernels.evaluation import affordable
from islands.kernels.paper.variation import diversity
from islands.kernels.pareto import non_dominated_beyond
from islands.kernels.random import Stream
from islands.kernels.tally import FOLLOW, PREY, SWARM, Tally, count
from islands.kernels.vectors import Floats
from islands.kernels.volume import most_voluminous
from islands.result.choice import normalised
from islands.search.cooperation.joint import JointAnnealing, Worker
from islands.search.cooperation.population import Breeder, survivors
from islands.search.engines.engine import NO_RULE, Rule, RuleEngine, Turn
from islands.search.engines.goal import goal_of
from islands.search.engines.portfolio import Portfolio
from islands.search.engines.relaxation import lists_lead
from islands.search.engines.starts import priced_start
from islands.search.engines.survey import Survey
from islands.search.islands.distance import centre_of, difference
from islands.search.islands.island import Findings, Island, Migration, State, rule_in, rule_state
from islands.search.islands.pace import active_fish, behaviour_odds, efforts, new_turn, within
from islands.search.objectives.bounds import bounds_of
from islands.search.objectives.weights import WeightSampler, scores
from islands.search.settings import HybridSearch, Settings

_ELITE_MATE = 0.1  # The odds, with a lone objective. More would make all islands alike.
_CROWDED = 0.02  # Fish that differ less than this have nothing to learn from each other.
_SINGLE_OBJECTIVE = 0.35  # The share of new weights that are for bettering one objective's best.
_ARCHIVE_INTAKE = 512  # Candidates in a generation, from all islands together.


class _Trial(NamedTuple):
    """Where a behaviour takes a fish, and what it then has to beat."""

    school: School  # Of one fish.
    weights: Floats
    to_beat: Floats
    is_fresh: bool  # Its order has seen no local search.


class HybridIsland(Island):
    def __init__(self, shop: PackedShop, settings: Settings, index: int) -> None:
        super().__init__(shop, settings, index)
        assert isinstance(settings.search, HybridSearch)
        self.survey, self.bounds = Survey(shop, settings.judge), bounds_of(shop, settings.judge)
        self.portfolio, self.lone = (
            Portfolio(self.survey),
            len(settings.objectives) == 1,
        )
        self.effort, self.turn_effort = efforts(self.survey, settings.search.effort)
        self.rules = self.portfolio.engine(RuleEngine)  # type: ignore[type-abstract]
        self.joint = JointAnnealing(shop, settings)
        self.odds = behaviour_odds(self.portfolio, self.joint.is_used and self.lone)
        self.weights, self.turns = np.zeros_like(self.school.values), 0
        self._latest = new_school(shop, 0)  # What the rule made in this generation.
        self._quota = max(2, _ARCHIVE_INTAKE // settings.islands)

    @property
    def _rule(self) -> Rule:
        return self.rules.rule if self.rules else NO_RULE

    @cached_property
    def _worker(self) -> Worker:
        return Worker(self.joint, self.portfolio, self.index)

    @cached_property
    def _breeder(self) -> Breeder:
        return Breeder(self.survey)

    def live(self, generation: int, migration: Migration, tally: Tally, stream: Stream) -> Findings:
        if self.allowed == math.inf:
            return self._live(generation, migration, tally, stream)
        before, whole = self.state(), self.effort

        def attempt(effort: int) -> Findings:
            self.restore(before)
            self.effort = effort
            return self._live(generation, migration, deepcopy(tally), stream.copy())

        findings = within(self.allowed, whole, attempt, lambda found: found.tally.evaluations[0])
        self.effort = whole
        return findings

    def _live(
        self, generation: int, migration: Migration, tally: Tally, stream: Stream
    ) -> Findings:
        self._latest = new_school(self.shop, 0)
        if self.index % self.joint.stride or not (stage := self.joint.stage(generation)):
            found = (
                self.evolve(migration, tally, stream)
                if generation
                else self.populate(tally, stream)
            )
            findings, rule = self.findings(found, migration, tally), self._rule
            return findings._replace(rule=rule, latest=self._latest if rule.age else None)
        turn = self._new_turn(migration.front, stream)
        if self.joint.has_population:
            found, tally.evaluations[0] = self._breeder.offspring(
                migration.elites, self.effort, turn
            )
            found = survivors(self.shop, found, self._quota, stage.end)
            return Findings(found, tally, diversity(self.shop, found), cooled=stage.end)
        working = take(migration.elites, np.array([0]))
        if generation == 1 and self.index and self.joint.tries_starts:
            working = take(self.school, self.school.values[:, 0].argsort()[:1])
        part, tally.evaluations[0] = self._worker.cool(working, stage, self.effort, turn)
        nothing = new_school(self.shop, 0)
        variety = diversity(self.shop, self.school)
        return Findings(nothing, tally, variety, part, stage.end, best=working.values[0])

    def populate(self, tally: Tally, stream: Stream) -> School:
        """Every fish gets a priced start; the first ones each care for a single objective."""
        turn = self._new_turn(np.zeros_like(self.school.values[:0]), stream)
        bounds = np.array([self.bounds.best, self.bounds.poor])
        sampler, starts = WeightSampler(bounds, self.bounds, turn.rng), list[School]()
        most = 1 if lists_lead(self.shop) else affordable(self.shop, self.effort)
        for row in range(self.settings.fish):
            number = row * self.settings.islands + self.index
            is_pure = number < self.weights.shape[1]
            self.weights[row] = sampler.pure(number) if is_pure else sampler.random()
            starts.append(
                starts[row % most] if row >= most else self._start(self.weights[row], turn)
            )
        self.school = join(*starts)
        tally.evaluations[0] += self.settings.fish
        return join(self.school, self.prey_by_rule(sampler, self.effort, tally, turn))

    def evolve(self, migration: Migration, tally: Tally, stream: Stream) -> School:
        turn = self._new_turn(migration.front, stream)
        sampler, rules = WeightSampler(migration.front, self.bounds, turn.rng), self.rules
        if rules and (migration.rule.age or migration.rule.value < rules.rule.value):
            rules.rule = migration.rule
        for_rules = rules.effort_in(migration.front, self.effort) if rules else 0
        found, effort = (
            [self.prey_by_rule(sampler, for_rules, tally, turn)],
            self.effort - for_rules,
        )
        least = max(0, min(effort - 1, self.turn_effort // 4))
        while effort > least:
            active = active_fish(self.settings.fish, self.turns)
            row, self.turns = self.turns % active, self.turns + 1
            behaviour = int(turn.rng.choice(len(self.odds), p=self.odds))
            if behaviour == SWARM:
                trial = self.swarm(row, active, migration.elites, turn)
            elif behaviour == FOLLOW:
                trial = self.follow(migration.elites, sampler, turn.rng)
            else:
                trial = self.prey(row, sampler, turn)
            goal, share = goal_of(self.survey, trial.weights), min(effort, self.turn_effort)
            work = self.portfolio.improve(
                trial.school, goal, share, turn._replace(is_fresh=trial.is_fresh)
            )
            effort -= work.effort
            tally.evaluations[0] += work.evaluations
            count(tally, behaviour, self._settle(row, trial, keep_ties=behaviour != FOLLOW))
            found.append(trial.school)
        return self._shortlist(
            join(*found, self.portfolio.passed(turn, self.effort // 2)), migration.front
        )

    def swarm(self, row: int, active: int, elites: School, turn: Turn) -> _Trial:
        """Move to the centre between this fish and another; a crowded one meets a newcomer."""
        fish, weights, rng = fish_at(self.school, row), self.weights[row], turn.rng
        if len(elites.values) and (not self.lone or rng.random() < _ELITE_MATE):
            mate = fish_at(elites, int(scores(elites.values, weights).argmin()))
        else:
            mate = fish_at(self.school, (row + 1 + int(rng.integers(active - 1))) % active)
        if difference(self.shop, fish, mate) < _CROWDED:
            mate = fish_at(self._start(weights, turn), 0)
        centre = new_school(self.shop, 1)
        centre_of(self.shop, fish, mate, fish_at(centre, 0), rng)
        return _Trial(centre, weights, fish.values, is_fresh=True)

    def follow(self, elites: School, sampler: WeightSampler, rng: np.random.Generator) -> _Trial:
        """Move to an elite, and take on the weights by which it stands out."""
        leaders = elites if len(elites.values) else self.school
        if rng.random() < _SINGLE_OBJECTIVE:
            weights = sampler.pure(sampler.improvable(leaders.values))
            leader = int(scores(leaders.values, weights).argmin())
        else:
            leader = int(rng.integers(len(leaders.values)))
            weights = sampler.most_favourable(leaders.values[leader])
        return _Trial(
            take(leaders, np.array([leader])), weights, leaders.values[leader], is_fresh=False
        )

    def prey(self, row: int, sampler: WeightSampler, turn: Turn) -> _Trial:
        """Take on random weights, and go where prices say that they are best served."""
        if turn.rng.random() < _SINGLE_OBJECTIVE:
            weights = sampler.pure(sampler.improvable(self.school.values))
        else:
            weights = sampler.random()
        return _Trial(self._start(weights, turn), weights, self.school.values[row], is_fresh=True)

    def prey_by_rule(self, sampler: WeightSampler, effort: int, tally: Tally, turn: Turn) -> School:
        """Search for a better rule. Its schedule goes to the fish that it betters."""
        rules, found = self.rules, new_school(self.shop, 1)
        if not (rules and effort):
            return take(found, slice(0))
        found.values[:], weights = np.inf, sampler.pure(rules.objective)
        goal = goal_of(self.survey, weights)
        tally.evaluations[0] += rules.improve(found, goal, effort, turn).evaluations
        self._latest = found = take(found, np.isfinite(found.values[:, 0]))
        if len(found.values):
            if rules.rule.age:  # A list's day may miss a pin.
                self.portfolio.repair(found, goal, turn)
            row = self.turns % active_fish(self.settings.fish, self.turns)
            trial = _Trial(self.portfolio.evaluated(found), weights, self.school.values[row], True)
            count(tally, PREY, self._settle(row, trial, keep_ties=False))
        return found

    def state(self) -> State:
        own = {"weights": self.weights.copy(), "turns": np.array([self.turns])}
        return super().state() | own | (rule_state(self.rules.rule) if self.rules else {})

    def restore(self, state: State) -> None:
        super().restore(state)
        self.weights, self.turns = state["weights"].copy(), int(state["turns"][0])
        if self.rules:
            self.rules.rule = rule_in(state)

    def _new_turn(self, front: Floats, stream: Stream) -> Turn:
        turn = new_turn(self.shop, front, stream)
        return turn._replace(island=self.index, islands=self.settings.islands)

    def _start(self, weights: Floats, turn: Turn) -> School:
        goal = goal_of(self.survey, weights)
        start = priced_start(self.survey, goal, turn.rng, turn.stream)
        self.portfolio.repair(start, goal, turn)
        return self.portfolio.evaluated(start)

    def _shortlist(self, found: School, front: Floats) -> School:
        """With many islands, each sends only what would add most to the front."""
        new, quota = take(found, non_dominated_beyond(front, found.values)), self._quota
        if len(new.values) <= quota:
            return new
        scaled = normalised(np.concatenate([front, new.values]))
        return take(new, most_voluminous(scaled, len(front) + quota, len(front))[len(front) :])

    def _settle(self, row: int, trial: _Trial, keep_ties: bool) -> bool:
        """Let the fish stay where the trial ended, unless that is worse. True if it is better."""
        new, old = scores(np.array([trial.school.values[0], trial.to_beat]), trial.weights)
        if new < old or (keep_ties and new == old):
            self.weights[row] = trial.weights
            put(self.school, row, trial.school)
        return bool(new < old)
