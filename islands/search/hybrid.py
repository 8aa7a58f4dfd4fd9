"""The default search: fish that swarm, follow and prey, and then forage where they arrive."""

from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Floats, PackedShop, School, fish_at, join, new_school, take
from islands.kernels.chance import Stream
from islands.kernels.net import haul, new_net
from islands.kernels.pareto import non_dominated_beyond
from islands.kernels.tally import FOLLOW, PREY, SWARM, Tally, count
from islands.kernels.volume import most_voluminous
from islands.result.choice import normalised
from islands.search.forage import Forager
from islands.search.island import Island, Migration, State
from islands.search.quality import shop_bounds
from islands.search.settings import HybridSearch, Settings
from islands.search.sight import centre_of, difference
from islands.search.taste import Palate, scores

# Effort counts visits to an operation, about 2 ns each, so that no result depends on the clock.
_EFFORT = 700_000
_EFFORT_GROWTH = 0.55  # As a power of the number of operations.
_FRONT_EFFORT, _FULL_SIZE = 55_000, 2000  # For each operation, up to that many.
_TURNS = 6  # In a generation, with several objectives. A lone one wants one long search.
# A factor on those, by operations. Long generations lose least to waiting for the slowest island,
# but beyond the processor's cache a visit takes longer, and 200 of them should stay within minutes.
_SIZES, _LENGTHS = (1000, 2000, 7000), (1, 3 / 2, 2 / 3)
_NET_GENES = 40_000  # A larger haul makes no better front, and has to travel.
_ARCHIVE_INTAKE = 512  # Candidates in a generation, from all islands together.
_CROWDED = 0.02  # Fish that differ less than this have nothing to learn from each other.
_SINGLE_MINDED = 0.35  # The share of new tastes that are for bettering one objective's best.
_LEVELLING_ODDS, _LEVELLING_SHARE = 0.3, 0.65  # For a load-bound fish; of its turn.
# Few fish converge fast and many go far, so the school wakes one at a time.
_FIRST_AWAKE, _TURNS_PER_WAKING = 3, 30


class _Trial(NamedTuple):
    """Where a behaviour takes a fish, and what it then has to beat."""

    school: School  # Of one fish.
    taste: Floats
    rival: Floats
    fresh: bool  # Its sequence has seen no local search.


class HybridIsland(Island):
    def __init__(self, shop: PackedShop, settings: Settings, index: int) -> None:
        super().__init__(shop, settings, index)
        search, operations = settings.search, len(shop.job)
        assert isinstance(search, HybridSearch)
        self.forager = Forager(shop)
        self.bounds = shop_bounds(shop)
        self.lone = len(settings.objectives) == 1
        self.effort = int(search.effort * _usual_effort(shop)) + 1
        self.turn_effort = self.effort // (1 if self.lone else _TURNS // (2 if shop.floor else 1))
        if not self.lone:
            self.effort = int(self.effort * np.interp(operations, _SIZES, _LENGTHS))
        self.tastes = np.zeros_like(self.school.values)
        self.turns = 0
        if settings.objectives == ("makespan",) and not shop.floor:
            self.odds = (0.92, 0.04, 0.04)
        elif self.lone:  # The larger the shop, the longer annealing takes to mend a centre.
            swarm = min(0.9 if "makespan" in settings.objectives else 0.6, 0.1 + 100 / operations)
            self.odds = (swarm, 0.95 - swarm, 0.05)
        else:  # The larger the shop, the more prices achieve. They know no setups or due times.
            prey = min(0.3 if shop.floor else 0.7, 0.1 + operations / 4000)
            self.odds = (0.1, 0.9 - prey, prey)

    def populate(self, tally: Tally, stream: Stream) -> School:
        """Every fish gets a priced start; the first ones each care for a single objective."""
        rng = np.random.Generator(np.random.PCG64(stream))
        palate = Palate(np.array([self.bounds.best, self.bounds.poor]), self.bounds, rng)
        objectives, starts = self.tastes.shape[1], []
        for row in range(self.settings.fish):
            number = row * self.settings.islands + self.index
            self.tastes[row] = palate.pure(number) if number < objectives else palate.random()
            starts.append(self.forager.priced_start(self.tastes[row], rng, stream))
        self.school = join(*starts)
        tally.evaluations[0] += self.settings.fish
        return self.school

    def evolve(self, migration: Migration, tally: Tally, stream: Stream) -> School:
        rng = np.random.Generator(np.random.PCG64(stream))
        palate = Palate(migration.front, self.bounds, rng)
        net = new_net(self.shop, migration.front, min(96, 4 + _NET_GENES // len(self.shop.job)))
        effort, turn_effort, found = self.effort, self.turn_effort, []
        while effort > turn_effort // 4:
            awake = min(self.settings.fish, _FIRST_AWAKE + self.turns // _TURNS_PER_WAKING)
            row, self.turns = self.turns % awake, self.turns + 1
            behaviour = int(rng.choice(len(self.odds), p=self.odds))
            if self._should_level(row, rng):
                behaviour, effort = PREY, int(effort * (1 - _LEVELLING_SHARE))
                trial = self.level(row, int(turn_effort * _LEVELLING_SHARE), rng, stream)
            elif behaviour == SWARM:
                trial = self.swarm(row, awake, migration.elites, rng, stream)
            elif behaviour == FOLLOW:
                trial = self.follow(migration.elites, palate, rng)
            else:
                assert behaviour == PREY
                trial = self.prey(row, palate, rng, stream)
            work = self.forager.forage(
                trial.school,
                trial.taste,
                trial.fresh,
                min(effort, turn_effort),
                net,
                rng,
                stream,
            )
            effort -= work.effort
            tally.evaluations[0] += work.evaluations
            count(tally, behaviour, self._settle(row, trial, keep_ties=behaviour != FOLLOW))
            found.append(trial.school)
        return self._shortlist(join(*found, haul(net)), migration.front)

    def swarm(
        self, row: int, awake: int, elites: School, rng: np.random.Generator, stream: Stream
    ) -> _Trial:
        """Move to the centre between this fish and another; a crowded one meets a newcomer."""
        fish, taste = fish_at(self.school, row), self.tastes[row]
        if len(elites.values) and (not self.lone or rng.random() < 0.1):
            mate = fish_at(elites, int(scores(elites.values, taste).argmin()))
        else:
            mate = fish_at(self.school, (row + 1 + int(rng.integers(awake - 1))) % awake)
        if difference(self.shop, fish, mate) < _CROWDED:
            mate = fish_at(self.forager.priced_start(taste, rng, stream), 0)
        centre = new_school(self.shop, 1)
        centre_of(self.shop, fish, mate, fish_at(centre, 0), rng)
        return _Trial(centre, taste, fish.values, fresh=True)

    def follow(self, elites: School, palate: Palate, rng: np.random.Generator) -> _Trial:
        """Move to an elite, and take on the taste by which it stands out."""
        leaders = elites if len(elites.values) else self.school
        if rng.random() < _SINGLE_MINDED:
            taste = palate.pure(palate.improvable(leaders.values))
            leader = int(scores(leaders.values, taste).argmin())
        else:
            leader = int(rng.integers(len(leaders.values)))
            taste = palate.flattering(leaders.values[leader])
        return _Trial(take(leaders, np.array([leader])), taste, leaders.values[leader], fresh=False)

    def prey(self, row: int, palate: Palate, rng: np.random.Generator, stream: Stream) -> _Trial:
        """Take on a random taste, and go where prices say that it is best served."""
        if rng.random() < _SINGLE_MINDED:
            taste = palate.pure(palate.improvable(self.school.values))
        else:
            taste = palate.random()
        start = self.forager.priced_start(taste, rng, stream)
        return _Trial(start, taste, self.school.values[row], fresh=True)

    def level(self, row: int, effort: int, rng: np.random.Generator, stream: Stream) -> _Trial:
        """Prey for other machines, where these leave nothing to gain by the sequence."""
        start = self.forager.levelled_start(self.tastes[row], effort, rng, stream)
        return _Trial(start, self.tastes[row], self.school.values[row], fresh=True)

    def state(self) -> State:
        return {**super().state(), "tastes": self.tastes.copy(), "turns": np.array([self.turns])}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.tastes, self.turns = state["tastes"].copy(), int(state["turns"][0])

    def _should_level(self, row: int, rng: np.random.Generator) -> bool:
        forager, fish = self.forager, fish_at(self.school, row)
        return forager.tabu_only and forager.is_load_bound(fish) and rng.random() < _LEVELLING_ODDS

    def _shortlist(self, found: School, front: Floats) -> School:
        """With many islands, each sends only what would add most to the front."""
        quota = max(2, _ARCHIVE_INTAKE // self.settings.islands)
        new = take(found, non_dominated_beyond(front, found.values))
        if len(new.values) <= quota:
            return new
        scaled = normalised(np.concatenate([front, new.values]))
        return take(new, most_voluminous(scaled, len(front) + quota, len(front))[len(front) :])

    def _settle(self, row: int, trial: _Trial, keep_ties: bool) -> bool:
        """Let the fish stay where the trial ended, unless that is worse. True if it is better."""
        new, old = scores(np.array([trial.school.values[0], trial.rival]), trial.taste)
        if new < old or (keep_ties and new == old):
            self.tastes[row] = trial.taste
            self.school.sequences[row] = trial.school.sequences[0]
            self.school.choices[row] = trial.school.choices[0]
            self.school.values[row] = trial.school.values[0]
        return bool(new < old)


def _usual_effort(shop: PackedShop) -> float:
    operations = len(shop.job)
    effort: float = _EFFORT * operations**_EFFORT_GROWTH
    if len(shop.objectives) == 1 or shop.floor:
        return effort
    # Each of several turns has to make up for its priced start, and the whole for Ray's round trip.
    return max(effort, _FRONT_EFFORT * min(operations, _FULL_SIZE))
