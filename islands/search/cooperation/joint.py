"""Joint annealing: the islands cool one schedule of a large shop together.

The archive holds that *working* schedule. In each generation the islands follow it, and prey in
it, or on draws in a window of it. The archive joins the best result for each window.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import MAKESPAN, TARDINESS, PackedShop, School, fish_at
from islands.search.cooperation.population import suits_population
from islands.search.engines.engine import Support, Turn, seedless_turn
from islands.search.engines.goal import goal_of, lone_measure, objective_with
from islands.search.engines.on_draws import DrawAnnealing, Easing, is_one_window, margin_of
from islands.search.engines.portfolio import Portfolio
from islands.search.engines.relaxation import lists_support
from islands.search.engines.scans import DueScans, Scanner, scans_support
from islands.search.engines.window import Part, as_fish
from islands.search.settings import HybridSearch, Settings

_GOLDEN = (5**0.5 - 1) / 2  # Its multiples are spread evenly, however many are taken.


@dataclass(frozen=True)
class JointParameters:
    least_operations: int = 900  # Below that, recombining many fish goes further.
    first_cooling: int = 3  # In generations.
    small_cooling: int = 10  # The first of a population, or of a shop of one window on draws.
    share: float = 0.5  # Of the usual effort. Frequent meetings make more of many islands.
    # The same for lateness in a front. Its other islands take longer, so this delays nobody much.
    front_share: float = 1.5
    # For scarce machines. Lateness gains less from sparing them.
    penalty: float = 1.0
    due_penalty: float = 0.5
    cut_shift: float = 0.6  # The share of a window over which its cut moves.
    # On draws, each cut delays later work a little. So a window has at least so many operations,
    # and is so many times as long as the margin that looks across its cut.
    drawn_operations: int = 500
    drawn_margins: int = 4
    # Early in a cooling, each typical time by which a job is late adds this share to its weight. A
    # job that has fallen weeks behind is otherwise never fetched back through the windows.
    fairness: float = 0.2
    fair_until: float = 0.5
    # A shop of one window begins each cooling with certain times, which let every job be on time
    # that can. Its draws then widen, until this share of the cooling.
    narrow_until: float = 0.8
    narrow_fairness: float = 1.0
    # In a front, only every so many islands take part: on draws, and in scans.
    strides: tuple[int, int] = 2, 4
    front_operations: int = 5000  # The fewest for scans in a front.


_MOST_SIDE_RULES = 0.01  # The share of operations. It works as if they had none.
_PARAMETERS = JointParameters()


class Stage(NamedTuple):
    """How far a generation cools, where 0 is the hottest and 1 the coldest."""

    begin: float
    end: float
    first: int  # The generation in which this cooling began.


class JointAnnealing:
    """When it takes place, and who does what. Islands and archive each work that out alike."""

    name = "joint annealing"

    def __init__(self, shop: PackedShop, settings: Settings) -> None:
        self._operations = count = shop.operations
        self.is_used = self.supports(shop, settings).is_used
        self.lead = objective_with(shop, TARDINESS, MAKESPAN)  # The objective that it is for.
        self.is_drawn = DrawAnnealing.supports(shop).is_used
        self.lead = shop.uncertainty.objective if self.is_drawn else self.lead
        self.has_population = suits_population(shop)
        self.widens, self.stride = is_one_window(shop), _stride(shop)
        islands = len(range(0, settings.islands, self.stride))
        self.windows = 1
        if self.is_drawn:
            least = max(_PARAMETERS.drawn_operations, _PARAMETERS.drawn_margins * margin_of(shop))
            self.windows = max(1, min(islands, count // least))
        # The least late start is often not the best once cooled. So each island tries its own.
        self.tries_starts = lone_measure(shop) == TARDINESS and not self.is_drawn
        self.shares_windows = islands > self.windows

    @staticmethod
    def supports(shop: PackedShop, settings: Settings) -> Support:
        if not (isinstance(settings.search, HybridSearch) and settings.search.elites):
            return Support(False, "the islands exchange no elites")
        if settings.judge:
            return Support(False, "it cannot call your functions")
        if lists_support(shop).is_used:
            return Support(False, "the islands share their list search instead")
        if shop.side.share > _MOST_SIDE_RULES:
            return Support(False, f"side rules concern over {_MOST_SIDE_RULES:.0%} of the work")
        if objective_with(shop, TARDINESS, MAKESPAN) < 0:
            return Support(False, "it is for the makespan or lateness")
        if settings.islands < (stride := _stride(shop)):
            return Support(False, f"in a front it needs {stride} islands")
        if DrawAnnealing.supports(shop).is_used:
            return Support(True)
        if suits_population(shop):
            return DueScans.supports(shop)
        least = _PARAMETERS.least_operations if stride == 1 else _PARAMETERS.front_operations
        return scans_support(shop, least)

    def stage(self, generation: int) -> Stage | None:
        """Nothing may depend on the budget, so each cooling is twice as long as the one before."""
        is_small, step = self.widens or self.has_population, generation - 1
        steps = _PARAMETERS.small_cooling if is_small else _PARAMETERS.first_cooling
        while step > steps:  # After each comes one generation of the usual kind.
            step, steps = step - steps - 1, 2 * steps
        is_on = self.is_used and 0 <= step < steps
        return Stage(step / steps, (step + 1) / steps, generation - step) if is_on else None

    def span(self, island: int, generation: int) -> tuple[int, int]:
        """Where the island's window begins and ends. The cuts move with every generation."""
        shift = (generation * _GOLDEN % 1 - 0.5) * _PARAMETERS.cut_shift
        cuts = self._operations * (np.arange(1, self.windows) + shift) / self.windows
        edges, window = [0, *map(int, cuts), self._operations], island // self.stride % self.windows
        return edges[window], edges[window + 1]

    def joined(self, parts: Sequence[Part]) -> Part:
        """From the part of each island that takes part."""
        united = [_best(parts[window :: self.windows]) for window in range(self.windows)]
        orders, choices, scores = zip(*united, strict=True)
        return Part(np.concatenate(orders), np.concatenate(choices), max(scores))


def _stride(shop: PackedShop) -> int:
    if len(shop.terms.first) == 2:
        return 1
    return _PARAMETERS.strides[not DrawAnnealing.supports(shop).is_used]


class Worker:
    """One island's part in it."""

    def __init__(self, joint: JointAnnealing, portfolio: Portfolio, island: int) -> None:
        survey, objectives = portfolio.survey, len(portfolio.shop.terms.first) - 1
        self._joint, self._portfolio, self._island, self._shop = (
            joint,
            portfolio,
            island,
            survey.shop,
        )
        self._goal = goal_of(survey, np.eye(objectives)[joint.lead])
        self._scanner = Scanner(survey)

    def cool(self, working: School, stage: Stage, effort: int, turn: Turn) -> tuple[Part, int]:
        """The island's window of the working schedule, and the visits that were made to it."""
        engine = self._portfolio.engine(DrawAnnealing)
        if engine:
            return self._on_draws(engine, working, stage, effort, turn)
        shop, fish = self._shop, fish_at(working, 0)
        due_in = shop if TARDINESS in shop.terms.to else None
        cut = self._scanner.cut(
            fish, _PARAMETERS.due_penalty if due_in else _PARAMETERS.penalty, True
        )
        is_in_front = due_in and self._joint.stride > 1
        effort = int(effort * (_PARAMETERS.front_share if is_in_front else _PARAMETERS.share))
        visits = self._scanner.anneal(cut, stage[:2], effort, due_in, turn.stream)
        as_fish(cut.part(), fish)
        self._portfolio.repair(working, self._goal, turn)
        score = self._portfolio.evaluated(working).values[0, self._joint.lead]
        return Part(fish.order, fish.choices[fish.order], float(score)), visits

    def repair(self, working: School) -> None:
        """Windows know no pins, and no island may mend beyond its own. So the archive does."""
        self._portfolio.repair(working, self._goal, seedless_turn(self._shop))
        self._portfolio.evaluated(working)

    def _on_draws(
        self, engine: DrawAnnealing, working: School, stage: Stage, effort: int, turn: Turn
    ) -> tuple[Part, int]:
        """A cooling passes once through the window."""
        parameters = engine.parameters
        low, high = span = self._joint.span(self._island, stage.first)
        if self._joint.widens:
            spread = min(1.0, stage.end / _PARAMETERS.narrow_until)
            easing = Easing(_PARAMETERS.narrow_fairness * (spread < 1), spread)
        else:
            easing = Easing(_PARAMETERS.fairness * (stage.begin < _PARAMETERS.fair_until))
            first, end = (int(low + share * (high - low)) for share in stage[:2])
            first = max(low, min(first - parameters.window // 2, high - parameters.window))
            span = first, max(end, first + parameters.window)
        work = engine.within(span, easing, working, self._goal, effort, turn)
        if self._joint.windows == 1:
            self._portfolio.repair(working, self._goal, turn)
        if self._joint.shares_windows:
            self._portfolio.evaluated(working)
        is_eased, order = easing.spread < 1, working.orders[0, low:high]
        score = engine.last_cost() if is_eased else working.values[0, self._joint.lead]
        return Part(order, working.choices[0, order], float(score)), work.evaluations


def _best(parts: Sequence[Part]) -> Part:
    return min(parts, key=lambda part: part.score)
