"""Joint annealing of a population, for the tardiness of a job shop that is not large.

There most depends on which jobs give way, and one cooling settles that early and by chance. So the
islands recombine many schedules, job by job, and cool each child briefly.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import (
    TARDINESS,
    PackedShop,
    School,
    fish_at,
    join,
    positions,
    take,
)
from islands.kernels.evaluation import evaluate_school
from islands.kernels.timing.replay import new_workspace
from islands.kernels.vectors import Floats
from islands.search.engines.due_window import DueWindow
from islands.search.engines.engine import Turn
from islands.search.engines.goal import goal_of, lone_measure
from islands.search.engines.scans import Heats, Scanner, is_job_shop, round_effort
from islands.search.engines.starts import priced_start
from islands.search.engines.survey import Survey


@dataclass(frozen=True)
class PopulationParameters:
    most_operations: int = 400  # Beyond, or with a choice of machines, long coolings go further.
    # Its size for one island, which grows with their square root, and its greatest.
    sizes: tuple[int, int] = 9, 64
    # Survivors keep this far apart, from the beginning of a cooling to its end. That is in typical
    # times by which their operations' starts differ on average.
    distances: tuple[float, float] = 1.7, 0.2
    heats: Heats = (0.2, 0.07), (1.4, 0.25)
    # A child's steps rise between the second two numbers, as the jobs do between the first.
    steps: tuple[tuple[int, int], tuple[int, int]] = (25, 50), (14, 50)
    start_heats: Heats = (0.58, 0.06), (3.5, 0.29)  # Hot enough for jobs to overtake each other.
    start_steps: int = 120
    due_weight: float = 0.55
    brood: int = 48  # Children that share a window, and so one parent's turns on people and tools.
    sharpness: float = 5  # The greater, the more a job stays where one of the parents has it.
    mutants: float = 0.3  # The share of children that have one job shifted, and no father.
    shift: float = 4  # In typical times, on average.


_PARAMETERS = PopulationParameters()


def suits_population(shop: PackedShop) -> bool:
    is_on_paper = lone_measure(shop) == TARDINESS and shop.uncertainty.objective < 0
    return is_on_paper and is_job_shop(shop) and shop.operations < _PARAMETERS.most_operations


def population_size(islands: int) -> int:
    least, most = _PARAMETERS.sizes
    return min(most, int(least * islands**0.5))


def survivors(shop: PackedShop, offered: School, count: int, cooled: float) -> School:
    """In turn the best that is far enough from those before it, or else the farthest."""
    offered = take(offered, np.argsort(offered.values[:, 0], kind="stable"))
    if len(offered.values) <= count:
        return offered
    enough = np.interp(cooled, (0, 1), _PARAMETERS.distances) * _places_a_time(shop)
    places, distances, kept = _places(offered), np.full(len(offered.values), enough), []
    for _ in range(count):
        kept.append(row := distances.argmax())
        np.minimum(distances, np.abs(places - places[row]).mean(axis=1), out=distances)
        distances[row] = -1
    return take(offered, np.sort(kept))


class _Brood(NamedTuple):
    """Children that have yet to be cooled."""

    host: School  # Of one fish, whose window they use.
    places: Floats  # Per child and operation.
    heats: Heats
    steps: int


class Breeder:
    """One island's part."""

    def __init__(self, survey: Survey) -> None:
        self._survey, self._shop, self._scanner = survey, survey.shop, Scanner(survey)
        self._goal, self._workspace = goal_of(survey, np.ones(1)), new_workspace(survey.shop)

    def offspring(self, parents: School, effort: int, turn: Turn) -> tuple[School, int]:
        """With the visits that were made. They are new starts, until there is a population."""
        found, visits = [], 0
        while effort > 0:
            brood = self._bred(parents, turn.rng) if len(parents.values) > 1 else self._start(turn)
            cut = self._scanner.cut(fish_at(brood.host, 0), 0.0, False)
            each = brood.steps * round_effort(cut.window)
            places, heats = (
                brood.places[: 1 + effort // each],
                self._scanner.heats(brood.heats, (0, 1)),
            )
            window = DueWindow(cut, self._shop, _PARAMETERS.due_weight)
            found.append(children := take(brood.host, np.zeros(len(places), np.int64)))
            children.orders[:] = window.cool(places, heats, brood.steps, turn.stream)
            effort, visits = effort - each * len(places), visits + 2 * brood.steps * places.size
        evaluate_school(self._shop, school := join(*found), self._workspace)
        return school, visits

    def _start(self, turn: Turn) -> _Brood:
        start = priced_start(self._survey, self._goal, turn.rng, turn.stream)
        return _Brood(start, _places(start), _PARAMETERS.start_heats, _PARAMETERS.start_steps)

    def _bred(self, parents: School, rng: np.random.Generator) -> _Brood:
        rows = rng.integers(len(parents.values), size=(2, _PARAMETERS.brood))
        mothers, fathers = _places(parents)[rows]
        shares, shifts = (each[:, self._shop.job] for each in self._shares_and_shifts(rng))
        places = mothers + shares * (fathers - mothers) + shifts
        steps = int(np.interp(len(self._shop.due), *_PARAMETERS.steps))
        return _Brood(take(parents, rows[0, :1]), places, _PARAMETERS.heats, steps)

    def _shares_and_shifts(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Per child and job: how far it goes towards the father, and by how many places besides."""
        count, jobs, power = _PARAMETERS.brood, len(self._shop.due), _PARAMETERS.sharpness
        lots, shifts = rng.random((count, jobs)), np.zeros((count, jobs))
        shares = lots**power / (lots**power + (1 - lots) ** power)
        mutants = np.flatnonzero(rng.random(count) < _PARAMETERS.mutants)
        shares[mutants], reach = 0, _PARAMETERS.shift * _places_a_time(self._shop)
        shifts[mutants, rng.integers(jobs, size=len(mutants))] = rng.laplace(0, reach, len(mutants))
        return shares, shifts


def _places(school: School) -> Floats:
    """Per fish and operation: where it stands in the order."""
    return np.array([positions(order) for order in school.orders], float)


def _places_a_time(shop: PackedShop) -> int:
    """About how many operations start within a typical time."""
    return min(shop.unary, len(shop.due))
