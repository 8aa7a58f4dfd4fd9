"""What each part of the hybrid buys: the same runs with one part taken away."""

import argparse
import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import partial
from itertools import product
from operator import itemgetter
from pathlib import Path
from statistics import mean
from unittest.mock import patch

import numpy as np

from islands import Shop, Stop, read_shop
from islands.kernels.packing.pack import pack_shop
from islands.kernels.pareto import dispersion, non_dominated
from islands.kernels.tally import FOLLOW, PREY, SWARM
from islands.search.cooperation import archive, joint
from islands.search.cooperation.population import suits_population
from islands.search.engines import relaxation
from islands.search.engines.annealing import Annealing
from islands.search.engines.by_replay import ReplayAnnealing
from islands.search.engines.engine import Support
from islands.search.engines.functions import FunctionAnnealing
from islands.search.engines.on_draws import DrawAnnealing
from islands.search.engines.portfolio import ENGINES
from islands.search.islands import hybrid
from islands.search.islands.kinds import engines_for
from islands.search.settings import HybridSearch, Settings
from islands.shop.generate.plants import generate_plant, with_side_rules
from islands.shop.generate.shops import (
    as_working_shop,
    generate_shop,
    random_job_shop,
    with_operators,
    with_routes,
)
from scripts.bench.trial import FOUR, markdown, run_islands
from scripts.bench.yardsticks import hypervolume_share


def without_behaviour(behaviour: int) -> AbstractContextManager:
    build = hybrid.HybridIsland.__init__

    def build_without(island: hybrid.HybridIsland, *arguments: object) -> None:
        build(island, *arguments)
        odds = np.where(np.arange(3) == behaviour, 0, island.odds)
        island.odds = odds / odds.sum()

    return patch.object(hybrid.HybridIsland, "__init__", build_without)


def by_equation_10(scaled: np.ndarray, size: int) -> np.ndarray:
    return np.isin(np.arange(len(scaled)), np.argsort(-dispersion(scaled))[:size])


@contextmanager
def without_engine(kind: type) -> Iterator[None]:
    """The engines that yield to it then run."""

    def refusal(*_: object) -> Support:
        return Support(False)

    with ExitStack() as stack:
        stack.enter_context(patch.object(kind, "supports", staticmethod(refusal)))
        if kind is DrawAnnealing:
            stack.enter_context(patch.object(relaxation, "draws_support", refusal))
        if kind is ReplayAnnealing:
            stack.enter_context(patch.object(relaxation, "MOST_SIDE_SHARE", math.inf))
        yield


_OPTIONAL = [
    kind for kind in (*ENGINES, joint.JointAnnealing) if kind not in (Annealing, FunctionAnnealing)
]
VARIANTS: dict[str, Callable[[], AbstractContextManager]] = {
    "everything": nullcontext,
    "no swarm": lambda: without_behaviour(SWARM),
    "no follow": lambda: without_behaviour(FOLLOW),
    "no prey": lambda: without_behaviour(PREY),
    "no migration": nullcontext,
    "equation 10 as dispersion": lambda: patch.object(archive, "most_voluminous", by_equation_10),
    "one schedule for a population": lambda: patch.object(
        joint, "suits_population", lambda _: False
    ),
    **{f"no {kind.name}": partial(without_engine, kind) for kind in _OPTIONAL},
}


def variants_for(shop: Shop, objectives: tuple[str, ...]) -> list[str]:
    """Those that change anything."""
    settings = Settings(objectives)
    uses = engines_for(packed := pack_shop(shop, settings.model, objectives), settings)
    idle = {f"no {use.name}" for use in uses if not use.used}
    if "no joint annealing" not in idle:  # It has its own behaviours.
        idle |= {"no swarm", "no follow", "no prey"}
    if not suits_population(packed):
        idle.add("one schedule for a population")
    if len(objectives) == 1:
        idle.add("equation 10 as dispersion")
    return [variant for variant in VARIANTS if variant not in idle]


def _cell(scores: list[float] | None, digits: int) -> str:
    """The mean, and its standard error."""
    if not scores:
        return ""
    error = np.std(scores, ddof=1) / len(scores) ** 0.5
    return f"{mean(scores):,.{digits}f} ± {error:,.{digits}f}"


def column(shop: Shop, objectives: tuple[str, ...], seconds: float, seeds: int) -> list[str]:
    fronts: dict[str, list] = {variant: [] for variant in variants_for(shop, objectives)}
    for seed, variant in product(range(1, seeds + 1), fronts):
        search = HybridSearch(elites=0) if variant == "no migration" else HybridSearch()
        with VARIANTS[variant]():
            settings = Settings(objectives, search=search, seed=seed)
            fronts[variant].append(run_islands(shop, settings, Stop(seconds=seconds)).front)
    pooled = np.concatenate([front for runs in fronts.values() for front in runs])
    reference = pooled[non_dominated(pooled)]
    scores = {
        variant: [hypervolume_share(f, reference) if f.shape[1] > 1 else f.min() for f in runs]
        for variant, runs in fronts.items()
    }
    return [_cell(scores.get(variant), 3 if len(objectives) > 1 else 1) for variant in VARIANTS]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", nargs="+", type=Path, help="benchmark files, for the makespan")
    parser.add_argument("--due", nargs="*", type=Path, default=[], help="others, for the tardiness")
    parser.add_argument("--seconds", type=float, default=4)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path("docs/figures"))
    options = parser.parse_args()

    small, medium = generate_shop(30, 15, 1), generate_shop(200, 40, 1)
    staffed, plant = with_operators(with_routes(small, 1), 10, 1), generate_plant(300, 20, 7, 1.1)
    work = [(path.stem, read_shop(path), ("makespan",)) for path in options.shops]
    work += [(path.stem, read_shop(path), ("tardiness",)) for path in options.due]
    work += [
        ("medium, four objectives", medium, FOUR),
        ("small with people and routes", staffed, ("makespan",)),
        ("small with setups and due dates", as_working_shop(small, 1), ("tardiness",)),
        ("medium with setups and due dates", as_working_shop(medium, 1), ("tardiness",)),
        ("small with all of those", as_working_shop(staffed, 1), ("makespan", "cost", "tardiness")),
        (
            "job shop of 200 with due dates",
            as_working_shop(random_job_shop(20, 10, 1), 1),
            ("tardiness",),
        ),
        ("plant of 400", generate_plant(40, 12, 7, 1.3), ("expected_tardiness",)),
        (
            "small with side rules",
            with_side_rules(with_operators(small, 10, 1), 1, ["batches", "attended"]),
            ("makespan",),
        ),
        ("plant of 3,000 operations", plant, ("tardiness",)),
    ]
    columns = []
    for name, shop, objectives in work:
        columns.append(column(shop, objectives, options.seconds, options.seeds))
        print(name, *filter(itemgetter(1), zip(VARIANTS, columns[-1], strict=True)), flush=True)
    header = [f"{name}: {'share' if len(aims) > 1 else aims[0]}" for name, _, aims in work]
    table = markdown(["search", *header], zip(VARIANTS, *columns, strict=True))
    (options.out / "ablation.md").write_text(table)


if __name__ == "__main__":
    main()
