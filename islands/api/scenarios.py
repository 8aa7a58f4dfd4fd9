"""What if: each scenario's plan beside the base plan, in the same draws."""

import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from islands.formats.runs import folder as names
from islands.formats.runs.stored_config import read_config
from islands.kernels.arrays import School
from islands.kernels.evaluation import REPORT_SEED, draws_of
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack
from islands.kernels.timing.lanes import FIRST_DRAW
from islands.kernels.timing.replay import IMPOSSIBLE
from islands.kernels.vectors import Floats
from islands.report.analysis.arrays import as_school
from islands.report.analysis.clock import Clock, since_start
from islands.report.comparison.differences import MEASURES, Difference, Pair, differences
from islands.result.choice import lateness_among
from islands.runs.config import INCIDENTAL, Config, flattened
from islands.runs.earlier import earlier_in
from islands.runs.loading import load_result
from islands.runs.replan import baseline_plan
from islands.runs.result import Result
from islands.runs.stored import record_in
from islands.search.objectives.judge import evaluated
from islands.search.objectives.preparation import for_search
from islands.search.objectives.risk import draws_for
from islands.search.replanning.warm import in_its_order
from islands.shop.errors import InputError
from islands.shop.model.shop import Shop

_OBJECTIVES = "makespan", "cost"
_OWN = "scenario", "warm_start", "baseline", *INCIDENTAL  # A scenario's run may differ in these.


def from_base_plans(configs: Sequence[Config]) -> list[Config]:
    """Of a sweep's jobs. A scenario starts from the job that differs only in lacking it."""
    bases = {_question(config): config["out"] for config in configs if not config.get("scenario")}
    return [
        config | {"warm_start": bases[_question(config)], "baseline": None}
        if config.get("scenario") and _question(config) in bases
        else config
        for config in configs
    ]


def what_if(folders: Sequence[Path], warn: Callable[[str], None]) -> list[Difference]:
    """Empty unless some of the runs have a scenario."""
    configs = {
        f: read_config(f / names.CONFIG) | {"out": str(f), "record": record_in(f)}
        for f in folders
        if (f / names.CONFIG).exists()
    }
    bases = {_question(config): f for f, config in configs.items() if not config.get("scenario")}
    pairs, shops, floors = defaultdict(list), {}, dict[Path, _Floor]()
    for folder, config in ((f, c) for f, c in configs.items() if c.get("scenario")):
        base = bases.get(_question(config))
        base = base or next((f for f in bases.values() if _is_start_of(f, config)), None)
        if not base:
            warn(f"{folder}: has no base, which is a run with the same settings and no scenario")
            continue
        if not _is_start_of(base, config):
            warn(f"{folder}: did not begin from {base}, so some of its difference is luck")
        if base not in floors:
            floors[base] = _Floor(load_result(base))
        key = _question(config, "seed"), str(config["scenario"])
        pairs[key].append(_pair(floors[base], _Floor(load_result(folder))))
        shops[key] = floors[base].result.shop, Path(str(config["shop"])).name
    return [
        difference
        for key, own in pairs.items()
        for difference in differences(*shops[key], key[1], own)
    ]


def _question(config: Config, *others: str) -> str:
    own = flattened(config)
    return str(
        sorted((k, str(v)) for k, v in own.items() if k.split(".")[0] not in (*_OWN, *others))
    )


def _is_start_of(base: Path, config: Config) -> bool:
    return Path(os.path.normpath(str(config.get("warm_start")))).name == base.resolve().name


class _Floor:
    """A run's shop, in which its own plan or another's can be played."""

    def __init__(self, result: Result) -> None:
        self.result, self._layout = result, Layout(result.shop)
        self._packed = for_search(pack(self._layout, result.model, _OBJECTIVES), None)
        self.draws = draws_for(self._packed)
        self.aim = lateness_among(result.objectives) or result.objectives[0]
        self.solution = result.best(self.aim)
        self.own = evaluated(
            self._packed, as_school(self._layout, self._packed, self.solution), None
        )

    def fitted(self, other: "_Floor") -> School | None:
        """The other's plan, unless that breaks a rule here."""
        plan = baseline_plan(self._layout, _OBJECTIVES, earlier_in(other.result), other.solution.id)
        school = in_its_order(self._packed, plan, False)
        limit = self._packed.side.breach_cost[0] or IMPOSSIBLE
        return school if school.values[0, 0] < limit else None

    def played(self, school: School, base: Shop, draws: int) -> Floats:
        """By measure and draw. Times are the base's working time: a scenario may add shifts."""
        shop, packed = self.result.shop, self._packed
        ends = draws_of(packed, school, draws, REPORT_SEED).ends[0, :, FIRST_DRAW:]
        if ends.max() >= packed.clocks.never:
            raise InputError("a plan that may never end cannot be compared; give downtime an end")
        ends = ends / packed.ticks
        wall = Clock(shop, ends.max()).elapsed(ends, is_end=True) + since_start(base, shop, 0.0)
        due = np.array(
            [[np.inf if j.due is None else since_start(base, shop, j.due)] for j in shop.jobs]
        )
        working = Clock(base, wall.max()).working
        late = packed.weight @ np.maximum(0, working(wall) - working(due))
        cost = school.values[0, 1] % (packed.side.breach_cost[1] or np.inf)
        count = (wall > due * (1 + 1e-9)).sum(axis=0)
        return np.array([late, count, np.full(len(late), cost), wall.max(axis=0)])

    def late_gain(self) -> float:
        """The share of its value that the second half of the search still gained."""
        history, column = np.array(self.result.history), 3 + self.result.objectives.index(self.aim)
        half = history[np.searchsorted(history[:, 0], history[-1, 0] // 2), column]
        return float(1 - history[-1, column] / half) if 0 < half < IMPOSSIBLE else 0.0


def _pair(base: _Floor, scenario: _Floor) -> Pair:
    shop, draws = base.result.shop, min(base.draws, scenario.draws)

    def best(floor: _Floor, *schools: School | None) -> Floats:
        played = (floor.played(school, shop, draws) for school in schools if school)
        first = MEASURES.index(base.aim) if base.aim in MEASURES else 0
        return min(played, key=lambda each: tuple(each.mean(axis=1)[[first, 0, -1]]))

    before = best(base, base.own)
    after = best(scenario, scenario.own, scenario.fitted(base))
    # A scenario has been searched for twice as long. So the base might have gained this much too.
    by_search = (before - best(base, base.own, base.fitted(scenario))).mean(axis=1)
    is_sought = [base.aim == m or (m in MEASURES[:2] and "tardiness" in base.aim) for m in MEASURES]
    hoped = base.late_gain() * before.mean(axis=1) * is_sought
    return Pair(before, after, np.maximum(0, np.maximum(by_search, hoped)))
