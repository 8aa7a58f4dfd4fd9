"""The default search: fish that swarm, follow and prey, and search locally where they arrive."""

from typing import NamedTuple

import numpy as np

from islands.kernels import tuning
from islands.kernels.core.arrays import PackedShop, School, fish_at, join, new_school, take
from islands.kernels.core.replay import evaluate_school
from islands.kernels.local.candidates import kept, new_candidates
from islands.kernels.pareto import non_dominated_beyond
from islands.kernels.random import Stream
from islands.kernels.tally import FOLLOW, PREY, SWARM, Tally, count
from islands.kernels.variation import diversity
from islands.kernels.vectors import Floats
from islands.kernels.volume import most_voluminous
from islands.result.choice import normalised
from islands.search.distance import centre_of, difference
from islands.search.island import Findings, Island, Migration, State
from islands.search.joint import JointAnnealing
from islands.search.local_search import LocalSearch
from islands.search.quality import shop_bounds
from islands.search.settings import HybridSearch, Settings
from islands.search.survey import Survey
from islands.search.weights import WeightSampler, scores
from islands.search.window import as_fish, narrowed


class _Trial(NamedTuple):
    """Where a behaviour takes a fish, and what it then has to beat."""

    school: School  # Of one fish.
    weights: Floats
    rival: Floats
    is_fresh: bool  # Its order has seen no local search.


class HybridIsland(Island):
    def __init__(self, shop: PackedShop, settings: Settings, index: int) -> None:
        super().__init__(shop, settings, index)
        search, operations = settings.search, shop.operations
        assert isinstance(search, HybridSearch)
        self.local = LocalSearch(shop)
        survey = self.local.survey
        self.bounds = shop_bounds(shop)
        self.lone = len(settings.objectives) == 1
        self.effort = int(search.effort * _usual_effort(shop, survey)) + 1
        turns = 1 if self.lone else tuning.TURNS // (2 if survey.is_constrained else 1)
        self.turn_effort = self.effort // turns
        if not self.lone:
            self.effort = int(self.effort * np.interp(operations, *tuning.LENGTH_BY_SIZE))
        self.weights = np.zeros_like(self.school.values)
        self.turns = 0
        self.joint = JointAnnealing(shop, settings)
        self.odds = np.array(tuning.JOINT_ODDS) if self.joint.is_used else _odds(self.local)

    def live(self, generation: int, migration: Migration, tally: Tally, stream: Stream) -> Findings:
        """While the islands anneal jointly, follow the working schedule and prey in a window."""
        joint, stage, scanner = self.joint, self.joint.stage(generation), self.local.scanner
        if not stage:
            return super().live(generation, migration, tally, stream)
        working = take(migration.elites, np.array([0]))
        fish = fish_at(working, 0)
        penalty = tuning.DUE_PENALTY if joint.by_due_times else tuning.JOINT_PENALTY
        cut = scanner.cut(fish, penalty, True)
        if joint.windows > 1:
            as_fish(cut.part(), fish)  # In this order, a slice is a span of time.
            cut = scanner.cut(fish, penalty, True)
            cut = narrowed(cut, *joint.span(self.index, generation))
        effort = int(self.effort * tuning.JOINT_SHARE)
        due_in = self.shop if joint.by_due_times else None
        if self.shop.uncertainty.objective >= 0:
            due_in = self.local.stand_in.near(working, stage.begin >= tuning.OWN_FROM)
        tally.evaluations[0] += scanner.anneal(cut, stage, effort, due_in, stream)
        part = cut.part()
        if joint.windows == 1:
            as_fish(part, fish)
            evaluate_school(self.shop, working, self.local.workspace)
            part = part._replace(score=float(fish.values[0]))
        nothing = new_school(self.shop, 0)
        return Findings(nothing, tally, diversity(self.shop, self.school), part, stage.end)

    def populate(self, tally: Tally, stream: Stream) -> School:
        """Every fish gets a priced start; the first ones each care for a single objective."""
        rng = np.random.Generator(np.random.PCG64(stream))
        sampler = WeightSampler(np.array([self.bounds.best, self.bounds.poor]), self.bounds, rng)
        objectives, starts = self.weights.shape[1], []
        for row in range(self.settings.fish):
            number = row * self.settings.islands + self.index
            self.weights[row] = sampler.pure(number) if number < objectives else sampler.random()
            starts.append(self.local.priced_start(self.weights[row], rng, stream))
        self.school = join(*starts)
        tally.evaluations[0] += self.settings.fish
        return self.school

    def evolve(self, migration: Migration, tally: Tally, stream: Stream) -> School:
        rng = np.random.Generator(np.random.PCG64(stream))
        sampler = WeightSampler(migration.front, self.bounds, rng)
        room = min(tuning.MOST_CANDIDATES, 4 + tuning.CANDIDATE_GENES // self.shop.operations)
        candidates = new_candidates(self.shop, migration.front, room)
        effort, turn_effort, found = self.effort, self.turn_effort, []
        while effort > turn_effort // 4:
            active = min(
                self.settings.fish, tuning.FIRST_ACTIVE + self.turns // tuning.TURNS_PER_FISH
            )
            row, self.turns = self.turns % active, self.turns + 1
            behaviour = int(rng.choice(len(self.odds), p=self.odds))
            if self._should_level(row, rng):
                behaviour, effort = PREY, int(effort * (1 - tuning.LEVELLING_SHARE))
                trial = self.level(row, int(turn_effort * tuning.LEVELLING_SHARE), rng, stream)
            elif behaviour == SWARM:
                trial = self.swarm(row, active, migration.elites, rng, stream)
            elif behaviour == FOLLOW:
                trial = self.follow(migration.elites, sampler, rng)
            else:
                assert behaviour == PREY
                trial = self.prey(row, sampler, rng, stream)
            work = self.local.improve(
                trial.school,
                trial.weights,
                trial.is_fresh,
                min(effort, turn_effort),
                candidates,
                rng,
                stream,
            )
            effort -= work.effort
            tally.evaluations[0] += work.evaluations
            count(tally, behaviour, self._settle(row, trial, keep_ties=behaviour != FOLLOW))
            found.append(trial.school)
        passed = kept(candidates)
        evaluate_school(self.shop, passed, self.local.workspace)  # Only the replay gives values.
        return self._shortlist(join(*found, passed), migration.front)

    def swarm(
        self, row: int, active: int, elites: School, rng: np.random.Generator, stream: Stream
    ) -> _Trial:
        """Move to the centre between this fish and another; a crowded one meets a newcomer."""
        fish, weights = fish_at(self.school, row), self.weights[row]
        if len(elites.values) and (not self.lone or rng.random() < tuning.ELITE_MATE):
            mate = fish_at(elites, int(scores(elites.values, weights).argmin()))
        else:
            mate = fish_at(self.school, (row + 1 + int(rng.integers(active - 1))) % active)
        if difference(self.shop, fish, mate) < tuning.CROWDED:
            mate = fish_at(self.local.priced_start(weights, rng, stream), 0)
        centre = new_school(self.shop, 1)
        centre_of(self.shop, fish, mate, fish_at(centre, 0), rng)
        return _Trial(centre, weights, fish.values, is_fresh=True)

    def follow(self, elites: School, sampler: WeightSampler, rng: np.random.Generator) -> _Trial:
        """Move to an elite, and take on the weights by which it stands out."""
        leaders = elites if len(elites.values) else self.school
        if rng.random() < tuning.SINGLE_OBJECTIVE:
            weights = sampler.pure(sampler.improvable(leaders.values))
            leader = int(scores(leaders.values, weights).argmin())
        else:
            leader = int(rng.integers(len(leaders.values)))
            weights = sampler.most_favourable(leaders.values[leader])
        return _Trial(
            take(leaders, np.array([leader])), weights, leaders.values[leader], is_fresh=False
        )

    def prey(
        self, row: int, sampler: WeightSampler, rng: np.random.Generator, stream: Stream
    ) -> _Trial:
        """Take on random weights, and go where prices say that they are best served."""
        if rng.random() < tuning.SINGLE_OBJECTIVE:
            weights = sampler.pure(sampler.improvable(self.school.values))
        else:
            weights = sampler.random()
        start = self.local.priced_start(weights, rng, stream)
        return _Trial(start, weights, self.school.values[row], is_fresh=True)

    def level(self, row: int, effort: int, rng: np.random.Generator, stream: Stream) -> _Trial:
        """Prey for other machines, where these leave nothing to gain by the order."""
        start = self.local.levelled_start(self.weights[row], effort, rng, stream)
        return _Trial(start, self.weights[row], self.school.values[row], is_fresh=True)

    def state(self) -> State:
        return {**super().state(), "weights": self.weights.copy(), "turns": np.array([self.turns])}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.weights, self.turns = state["weights"].copy(), int(state["turns"][0])

    def _should_level(self, row: int, rng: np.random.Generator) -> bool:
        local, fish = self.local, fish_at(self.school, row)
        return (
            local.is_for_makespan
            and not (local.in_full or self.shop.secondary or self.shop.routes.skipping >= 0)
            and local.is_load_bound(fish)
            and rng.random() < tuning.LEVELLING_ODDS
        )

    def _shortlist(self, found: School, front: Floats) -> School:
        """With many islands, each sends only what would add most to the front."""
        quota = max(2, tuning.ARCHIVE_INTAKE // self.settings.islands)
        new = take(found, non_dominated_beyond(front, found.values))
        if len(new.values) <= quota:
            return new
        scaled = normalised(np.concatenate([front, new.values]))
        return take(new, most_voluminous(scaled, len(front) + quota, len(front))[len(front) :])

    def _settle(self, row: int, trial: _Trial, keep_ties: bool) -> bool:
        """Let the fish stay where the trial ended, unless that is worse. True if it is better."""
        new, old = scores(np.array([trial.school.values[0], trial.rival]), trial.weights)
        if new < old or (keep_ties and new == old):
            self.weights[row] = trial.weights
            self.school.orders[row] = trial.school.orders[0]
            self.school.choices[row] = trial.school.choices[0]
            self.school.values[row] = trial.school.values[0]
        return bool(new < old)


def _odds(local: LocalSearch) -> Floats:
    """Of swarm, follow and prey."""
    operations, survey = local.shop.operations, local.survey
    if len(local.shop.terms.first) > 2:
        most = tuning.MOST_PREY_UNPRICED if survey.is_constrained else tuning.MOST_PREY
        prey = min(most, tuning.LEAST_PREY + operations / tuning.PREY_OPERATIONS)
        return np.array([tuning.LEAST_SWARM, 1 - tuning.LEAST_SWARM - prey, prey])
    swarm = min(tuning.MOST_SWARM, tuning.LEAST_SWARM + tuning.SWARM_OPERATIONS / operations)
    annealed = np.array([swarm, 1 - tuning.LONE_PREY - swarm, tuning.LONE_PREY])
    by_tabu = local.is_for_makespan * (1 - survey.setups)
    odds: Floats = by_tabu * np.array(tuning.MAKESPAN_ODDS) + (1 - by_tabu) * annealed
    return odds


def _usual_effort(shop: PackedShop, survey: Survey) -> float:
    effort: float = tuning.EFFORT * shop.operations**tuning.EFFORT_GROWTH
    if len(shop.terms.first) == 2 or survey.is_constrained:
        return effort
    return max(effort, tuning.FRONT_EFFORT * min(shop.operations, tuning.FULL_SIZE))
