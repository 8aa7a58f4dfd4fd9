"""Annealing in scans: how it cools, and what it makes of pauses and due times."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from islands.kernels.arrays import (
    MAKESPAN,
    TARDINESS,
    Fish,
    PackedShop,
    School,
    fish_at,
    positions,
)
from islands.kernels.graph.scan import Heat, Window, scan
from islands.kernels.random import Stream
from islands.search.engines.due_window import DueWindow
from islands.search.engines.engine import Engine, Support, Turn, Work
from islands.search.engines.goal import Goal, lone_measure, objective_with
from islands.search.engines.relaxation import graph_support, with_promises_due
from islands.search.engines.survey import Survey, likely_stretch
from islands.search.engines.window import Cut, as_fish, has_choice, whole

Heats: TypeAlias = tuple[tuple[float, float], tuple[float, float]]


@dataclass(frozen=True)
class ScanParameters:
    # In typical times, from hottest to coldest: first the noise, and then the softness.
    job_shop_heats: Heats = (0.35, 0.045), (1.4, 0.16)
    flexible_heats: Heats = (0.2, 0.02), (1.4, 0.055)  # A change of machine needs less heat.
    job_shop_due_heats: Heats = (0.25, 0.05), (1.4, 0.25)
    flexible_due_heats: Heats = (0.15, 0.03), (1.6, 0.25)
    noise_reach: float = 10  # In typical times of slack.
    visit_effort: int = 15
    each_way: int = 16  # Scans at one heat.
    least_heats: int = 8  # In one call.
    least_price: float = 0.3  # Of a machine that is not scarce, against one of average scarcity.
    most_penalty: float = 0.6  # For a tick on a machine of average scarcity.
    due_penalty: float = 0.5
    # A path that is longer by this many softnesses counts 2.7 times as much.
    due_weight: float = 0.75
    latest_start: float = 0.7  # A turn begins at most this far into a cooling.
    # Scans take more of their share as the operations rise between these numbers. Where machines
    # can be changed, tabu search stays ahead for longer.
    job_shop_sizes: tuple[int, int] = 200, 500
    flexible_sizes: tuple[int, int] = 400, 900
    due_size: int = 100
    due_stages: int = 4  # Of a cooling. Each takes the schedule up anew.
    most_stretch: float = 1.02  # Of paths by pauses. Beyond it, not knowing the clocks costs more.
    most_uses: float = 0.1  # The share of operations with secondary resources, which stay put.


_PARAMETERS = ScanParameters()


def scans_support(shop: PackedShop, least_operations: int) -> Support:
    if shop.operations < least_operations:
        return Support(False, f"it is for {least_operations} operations or more")
    if shop.share_with_uses > _PARAMETERS.most_uses:
        return Support(
            False, f"over {_PARAMETERS.most_uses:.0%} of the work needs a person or a tool"
        )
    if likely_stretch(shop) >= _PARAMETERS.most_stretch:
        return Support(False, "machines pause at different times for too much of the plan")
    kept = "work that needs a person or a tool keeps its machine, and its turn with them"
    return graph_support(shop, Support(True, kept * bool(shop.share_with_uses)))


class Scanner:
    """Scans know no clocks. A machine that pauses is taken to be that much slower instead."""

    def __init__(self, survey: Survey) -> None:
        self._shop = shop = survey.shop
        self._time = shop.time * survey.slowness[shop.machine]
        self._unit = survey.typical_time * survey.stretch
        self._load_price = self._time * survey.load_prices(_PARAMETERS.least_price)

    def cut(self, fish: Fish, penalty: float, reassign: bool) -> Cut:
        """`penalty` is for each tick on a machine of average scarcity."""
        return whole(self._shop, fish, self._time, penalty * self._load_price, reassign)

    def anneal(
        self,
        cut: Cut,
        cooled: tuple[float, float],
        effort: int,
        due_in: PackedShop | None,
        stream: Stream,
    ) -> int:
        """Cool between two points, where 0 is the hottest and 1 the coldest. Returns the visits.

        The aim is the makespan, or else the tardiness in that shop.
        """
        window, parameters = cut.window, _PARAMETERS
        if not (scans := effort // round_effort(window)):
            return 0
        if due_in:
            heats = (
                parameters.flexible_due_heats if window.reassign else parameters.job_shop_due_heats
            )
            places = positions(cut.operations).astype(float)[None]
            dues = DueWindow(cut, due_in, parameters.due_weight)
            dues.cool(places, self.heats(heats, cooled), scans, stream)
            return 2 * scans * window.operations
        heats = parameters.flexible_heats if window.reassign else parameters.job_shop_heats
        steps = max(min(scans, parameters.least_heats), scans // parameters.each_way)
        for heat in self.heats(heats, np.linspace(*cooled, steps + 1)[1:].tolist()):
            scan(window, cut.scratch, heat, scans // steps, stream)
        return 2 * (scans // steps) * steps * window.operations

    def heats(self, heats: Heats, points: Iterable[float]) -> Iterator[Heat]:
        """At these points of a cooling."""
        for point in points:
            noise, softness = (self._unit * hot * (cold / hot) ** point for hot, cold in heats)
            yield Heat(noise, softness, self._unit * _PARAMETERS.noise_reach)


def round_effort(window: Window) -> int:
    """Of one scan each way."""
    visit = _PARAMETERS.visit_effort * (1 + window.reassign + (not window.is_plain) / 2)
    return int(2 * visit * window.operations)


class Scans(Engine):
    name = "scans"

    def __init__(self, survey: Survey) -> None:
        super().__init__(survey)
        self._scanner = Scanner(survey)

    @staticmethod
    def supports(shop: PackedShop) -> Support:
        if objective_with(shop, MAKESPAN) < 0:
            return Support(False, "the makespan is not an objective")
        return scans_support(shop, _sizes(shop)[0])

    def improve(self, schedule: School, _goal: Goal, effort: int, turn: Turn) -> Work:
        fish, rng = fish_at(schedule, 0), turn.rng
        effort = int(np.interp(self.shop.operations, _sizes(self.shop), (0, effort)))
        cut = self._scanner.cut(fish, _PARAMETERS.most_penalty * rng.random(), turn.reassigns)
        cooled = rng.uniform(0, _PARAMETERS.latest_start), 1.0
        visits = self._scanner.anneal(cut, cooled, effort, None, turn.stream)
        as_fish(cut.part(), fish)
        return Work(effort, visits)


class DueScans(Engine):
    name = "scans for due times"

    def __init__(self, survey: Survey) -> None:
        super().__init__(survey)
        self._scanner = Scanner(survey)

    @staticmethod
    def supports(shop: PackedShop) -> Support:
        if lone_measure(shop) != TARDINESS:
            return Support(False, "it is for lateness as the only objective")
        return scans_support(shop, _PARAMETERS.due_size)

    def improve(self, schedule: School, _goal: Goal, effort: int, turn: Turn) -> Work:
        fish, stages, visits = fish_at(schedule, 0), _PARAMETERS.due_stages, 0
        due_in = with_promises_due(self.shop)
        for cooled in pairwise(np.linspace(0, 1, stages + 1).tolist()):
            cut = self._scanner.cut(fish, _PARAMETERS.due_penalty, True)
            visits += self._scanner.anneal(cut, cooled, effort // stages, due_in, turn.stream)
            as_fish(cut.part(), fish)
        return Work(effort, visits)


def is_job_shop(shop: PackedShop) -> bool:
    """Whether scans have no machines or routes to choose."""
    return not has_choice(shop.first_option, shop.resource)[~shop.may_have_uses].any()


def _sizes(shop: PackedShop) -> tuple[int, int]:
    return _PARAMETERS.job_shop_sizes if is_job_shop(shop) else _PARAMETERS.flexible_sizes
