"""Joint annealing: the islands cool one schedule of a large shop together.

The archive holds that *working* schedule. In each generation the islands follow it, and prey in
a window of it. Those that share a window then swarm to their centre, and the windows are joined.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from islands.kernels import tuning
from islands.kernels.core.arrays import MAKESPAN, TARDINESS, PackedShop
from islands.search.settings import HybridSearch, Settings
from islands.search.survey import Survey
from islands.search.window import Part

_GOLDEN = (5**0.5 - 1) / 2  # Its multiples are spread evenly, however many are taken.


class Stage(NamedTuple):
    """How far a generation cools, where 0 is the hottest and 1 the coldest."""

    begin: float
    end: float


class JointAnnealing:
    """When it takes place, and who does what. Islands and archive each work that out alike."""

    def __init__(self, shop: PackedShop, settings: Settings) -> None:
        self._operations = count = shop.operations
        measures = shop.terms.to.tolist() if len(settings.objectives) == 1 else []
        self.by_due_times = measures == [TARDINESS]
        self.is_used = (
            isinstance(settings.search, HybridSearch)
            and settings.search.elites > 0
            and measures in ([MAKESPAN], [TARDINESS])
            and count >= tuning.JOINT_OPERATIONS
            and shop.share_with_uses <= 0.1
            and (len(shop.clocks.closes) == 1 or Survey(shop).can_scan)
        )
        # A window is judged by its longest path, and only the whole by its true value.
        is_a_path = not (self.by_due_times or shop.componentwise)
        can_split = is_a_path and count >= tuning.WINDOW_OPERATIONS
        self.windows = (
            tuning.WINDOWS if can_split and settings.islands >= tuning.WINDOW_ISLANDS else 1
        )
        # Positions on different machines have no meaningful mean.
        self._has_centre = self.windows > 1 and len(shop.time) == count

    def stage(self, generation: int) -> Stage | None:
        """Nothing may depend on the budget, so each cooling is twice as long as the one before."""
        step, steps = generation - 1, tuning.FIRST_COOLING
        while step > steps:  # After each comes one generation of the usual kind.
            step, steps = step - steps - 1, 2 * steps
        is_on = self.is_used and 0 <= step < steps
        return Stage(step / steps, (step + 1) / steps) if is_on else None

    def span(self, island: int, generation: int) -> tuple[int, int]:
        """Where the island's window begins and ends. The cuts move with every generation."""
        shift = (generation * _GOLDEN % 1 - 0.5) * tuning.CUT_SHIFT
        cuts = self._operations * (np.arange(1, self.windows) + shift) / self.windows
        edges, window = [0, *map(int, cuts), self._operations], island % self.windows
        return edges[window], edges[window + 1]

    def joined(self, parts: Sequence[Part], cooled: float) -> Part:
        """From each island's part."""
        unite = _centre if self._has_centre and cooled <= tuning.CENTRE_UNTIL else _best
        united = [unite(parts[window :: self.windows]) for window in range(self.windows)]
        orders, choices, scores = zip(*united, strict=True)
        return Part(np.concatenate(orders), np.concatenate(choices), max(scores))


def _best(parts: Sequence[Part]) -> Part:
    return min(parts, key=lambda part: part.score)


def _centre(parts: Sequence[Part]) -> Part:
    """Each operation at its mean position. What all agree on stays, and their noise cancels."""
    best = _best(parts)
    sums = np.zeros(best.order.max() + 1, np.int64)
    for part in parts:
        sums[part.order] += np.arange(len(part.order))
    turns = np.argsort(sums[best.order], kind="stable")
    return Part(best.order[turns], best.choices[turns], best.score)
