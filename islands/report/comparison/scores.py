"""Each run's indicators, on one scale for all the runs of a shop."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import NDArray

from islands.result.data import Run

Floats = NDArray[np.float64]

HYPERVOLUME, IGD_PLUS, IGD = "hypervolume", "igd_plus", "igd"
BEYOND = 1.1  # The reference point, where the ideal one is 0 and the worst is 1.


class Entry(NamedTuple):
    """A run of ours, or another optimiser's front."""

    settings: str  # Runs that differ only in their seeds have the same.
    seed: str
    source: str
    front: Floats
    run: Run | None = None
    history: Sequence[Sequence[float]] = ()
    evaluations: Sequence[float] = ()  # At each point of the history, if they were stored.
    seconds: float | None = None  # Like the next, in all.
    evaluated: float | None = None


@dataclass
class Problem:
    """Fronts are pooled only if the shop, the objectives and the model all agree."""

    name: str
    objectives: tuple[str, ...]
    entries: list[Entry] = field(default_factory=list)
    reference: Floats | None = None
    point: Floats | None = None  # For the hypervolume.
    path: str = ""  # Of its shop.
    best_known: dict[str, float] = field(default_factory=dict)  # By objective.


class Scored:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.name = problem, problem.name
        pooled = np.concatenate([entry.front for entry in problem.entries])
        self.reference = moocore.filter_dominated(
            pooled if problem.reference is None else problem.reference
        )
        every = np.concatenate([pooled, self.reference])
        # From the pooled front alone, the scale would leave all poor runs at 0.
        self.ideal, self.worst = every.min(axis=0), every.max(axis=0)
        self._span = _span(self.ideal, self.worst)
        self.point = self.ideal + BEYOND * self._span if problem.point is None else problem.point
        self.whole = self._volume(self.reference)
        self.scores = [self._scores(entry.front) for entry in problem.entries]
        self.indicators = [HYPERVOLUME, IGD_PLUS, *(f"best_{name}" for name in problem.objectives)]
        self.indicators += [name for name in self.scores[0] if name.startswith("gap_")]

    def by_settings(self, indicator: str) -> dict[str, list[float]]:
        groups = defaultdict(list)
        for entry, scores in zip(self.problem.entries, self.scores, strict=True):
            groups[entry.settings].append(scores[indicator])
        return dict(groups)

    def groups(self) -> dict[str, list[Entry]]:
        groups = defaultdict(list)
        for entry in self.problem.entries:
            groups[entry.settings].append(entry)
        return dict(groups)

    def _scores(self, front: Floats) -> dict[str, float]:
        volume, best = self._volume(front), front.min(axis=0).tolist()
        least = self.reference.min(axis=0)
        own_span = _span(least, self.reference.max(axis=0))
        return (
            {
                HYPERVOLUME: volume / self.whole if self.whole else 0.0,
                "hypervolume_raw": volume,
                IGD_PLUS: float(
                    moocore.igd_plus(front / self._span, ref=self.reference / self._span)
                ),
                IGD: float(moocore.igd(front / own_span, ref=self.reference / own_span)),
            }
            | {
                f"best_{name}": value
                for name, value in zip(self.problem.objectives, best, strict=True)
            }
            | {
                f"gap_{name}": 100
                * (best[self.problem.objectives.index(name)] - known)
                / abs(known)
                for name, known in self.problem.best_known.items()
                if known
            }
        )

    def _volume(self, front: Floats) -> float:
        return float(moocore.hypervolume(front, ref=self.point))


def _span(least: Floats, most: Floats) -> Floats:
    """Where all are alike, their own value is the scale."""
    size = np.abs(least)
    return np.where(most - least > 1e-12 * size, most - least, np.where(size > 0, size, 1))
