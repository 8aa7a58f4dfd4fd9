"""The central archive: the best schedules of all islands, and the source of their elites."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, School, fish_at, join, new_school, take
from islands.kernels.evaluation import evaluate_school, without_breaches
from islands.kernels.pareto import dispersion, non_dominated
from islands.kernels.timing.replay import IMPOSSIBLE, new_workspace
from islands.kernels.vectors import Floats, Ints
from islands.kernels.volume import most_voluminous
from islands.result.choice import normalised
from islands.result.data import gap_to
from islands.search.cooperation.finalists import (
    ANCHORS,
    FORMER,
    WORKING,
    as_state,
    school_in,
    with_former,
)
from islands.search.cooperation.joint import JointAnnealing, Worker
from islands.search.cooperation.population import population_size, survivors
from islands.search.engines.engine import NO_RULE, merged
from islands.search.engines.portfolio import Portfolio
from islands.search.engines.survey import Survey
from islands.search.engines.window import as_fish
from islands.search.islands.island import Findings, Migration, State, rule_in, rule_state
from islands.search.objectives.bounds import bounds_of
from islands.search.objectives.lower_bound import makespan_bound
from islands.search.objectives.quality import hypervolume
from islands.search.settings import Settings, is_the_papers

_MOST_MIGRATIONS = 16  # More islands share them, so that the archive's work stops growing.


class IslandReport(NamedTuple):
    best: Floats
    seconds: float
    node: str


class Summary(NamedTuple):
    """How a generation went."""

    front: Floats  # Empty until some schedule can be run.
    hypervolume: float
    evaluations: int
    tried: Ints  # Per behaviour, like the next.
    succeeded: Ints
    diversity: Floats  # Per island, like the next.
    contribution: Ints  # Schedules in the archive that the island found.
    bound: float  # On the makespan.
    islands: list[IslandReport]
    gap: float | None  # Of the front's least makespan, if that is an objective.


def migration_count(settings: Settings) -> int:
    return min(settings.islands, _MOST_MIGRATIONS)


class Archive:
    def __init__(self, shop: PackedShop, settings: Settings) -> None:
        self.settings = settings
        self._is_the_papers = is_the_papers(settings.search)
        self.bounds = bounds_of(shop, settings.judge)
        self.school = new_school(shop, 0)
        self.finders = np.zeros(0, np.int64)  # Islands, or -1 for an earlier run.
        self.working = self.former = self.anchors = new_school(shop, 0)
        self.rule = NO_RULE
        self._shop, self._joint = shop, JointAnnealing(shop, settings)
        self._makespan_bound = makespan_bound(shop)
        self._workspace = new_workspace(shop)

    def merge(self, findings: Sequence[Findings]) -> Summary:
        """Take in each island's candidates, drop the dominated, and truncate by dispersion."""
        schools = [self.school, *(found.candidates for found in findings)]
        self.rule = merged([self.rule, *(found.rule for found in findings)])
        if findings[0].cooled and self._joint.has_population:
            offered, size = join(self.working, *schools), population_size(self.settings.islands)
            self.working = survivors(self._shop, offered, size, findings[0].cooled)
        elif findings[0].cooled:
            self._join_windows(members := findings[:: self._joint.stride])
            finder = 1 + self._joint.stride * int(np.argmin([each.part.score for each in members]))
            schools[finder] = join(schools[finder], self.working)
        values = np.concatenate([school.values for school in schools])
        kept = np.flatnonzero(non_dominated(values))
        if len(kept) > self.settings.archive_size:
            kept = kept[self._most_dispersed(values[kept])]

        # Genes are copied only for the survivors: with many islands, most candidates are not.
        edges = np.cumsum([0, *(len(school.values) for school in schools)])
        rows = np.split(kept, np.searchsorted(kept, edges[1:-1]))
        self.school = join(*map(take, schools, map(np.subtract, rows, edges)))
        latest = [found.latest for found in findings if found.latest]
        self.former = with_former(self._shop, self.former, schools[0], self.school, latest)
        finders = np.repeat(np.arange(len(findings)), np.diff(edges)[1:])
        self.finders = np.concatenate([self.finders, finders])[kept]
        can_run, shown = self.school.values[:, 0] < IMPOSSIBLE, self.school.values.copy()
        shown[can_run] = front = without_breaches(self._shop, shown[can_run])
        return Summary(
            front=front,
            hypervolume=hypervolume(shown, self.bounds),
            evaluations=sum(int(found.tally.evaluations[0]) for found in findings),
            tried=np.sum([found.tally.tried for found in findings], axis=0),
            succeeded=np.sum([found.tally.succeeded for found in findings], axis=0),
            diversity=np.array([found.diversity for found in findings]),
            contribution=np.bincount(self.finders + 1, minlength=1 + len(findings))[1:],
            bound=self._makespan_bound,
            islands=[IslandReport(found.best, found.seconds, found.node) for found in findings],
            gap=self._gap(front),
        )

    def migrations(self, generation: int) -> list[Migration]:
        """Random elites to take into this generation, dealt to the islands in turn."""
        count, size = migration_count(self.settings), len(self.finders)
        # The archive draws as if it were one more island.
        seeds = np.random.SeedSequence(
            self.settings.seed, spawn_key=(self.settings.islands, generation)
        )
        lots = np.random.Generator(np.random.PCG64(seeds)).random((count, size))
        if size and not self._is_the_papers:  # Each island also gets one objective's best, in turn.
            champions = self.school.values.argmin(axis=0)
            turns = (np.arange(count) + generation) % len(champions)
            lots[np.arange(count), champions[turns]] = -1
        chosen = np.argsort(lots, axis=1)[:, : self.settings.search.elites]
        rule = self.rule if self.settings.search.elites else NO_RULE
        elites = [take(self.school, rows) for rows in chosen]
        if stage := self._joint.stage(generation):
            best = take(self.school, np.argsort(self.school.values[:, self._joint.lead])[:1])
            goes_on = (stage.begin or self._joint.has_population) and len(self.working.values)
            working = self.working if goes_on else best
            elites[:: self._joint.stride] = [working] * len(elites[:: self._joint.stride])
        return [Migration(each, self.school.values, rule) for each in elites]

    def state(self) -> State:
        return {
            **self.school._asdict(),
            **as_state(WORKING, self.working),
            **as_state(FORMER, self.former),
            **as_state(ANCHORS, self.anchors),
            "finders": self.finders,
            **rule_state(self.rule),
        }

    def restore(self, state: State) -> None:
        self.school = School(*(state[name] for name in School._fields))
        self.finders, self.rule = state["finders"], rule_in(state)
        self.working, self.former, self.anchors = (
            school_in(state, name) for name in (WORKING, FORMER, ANCHORS)
        )

    def _gap(self, front: Floats) -> float | None:
        if "makespan" not in self.settings.objectives or not len(front):
            return None
        makespans = front[:, self.settings.objectives.index("makespan")]
        return gap_to(self._makespan_bound, float(makespans.min()))

    def _join_windows(self, findings: Sequence[Findings]) -> None:
        self.working = new_school(self._shop, 1)
        joined = self._joint.joined([found.part for found in findings])
        as_fish(joined, fish_at(self.working, 0))
        evaluate_school(self._shop, self.working, self._workspace)
        if self._joint.windows > 1 and self.working.values[0, 0] >= IMPOSSIBLE:
            self._worker.repair(self.working)

    @cached_property
    def _worker(self) -> Worker:
        return Worker(self._joint, Portfolio(Survey(self._shop)), 0)

    def _most_dispersed(self, values: Floats) -> Ints:
        if not self._is_the_papers:
            return np.flatnonzero(most_voluminous(normalised(values), self.settings.archive_size))
        order = np.argsort(-dispersion(values), kind="stable")
        return np.sort(order[: self.settings.archive_size])
