"""What each part of the hybrid buys: the same runs with one part taken away."""

import argparse
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from statistics import mean
from unittest.mock import patch

import numpy as np

from islands import Stop, read_shop
from islands.kernels.pareto import dispersion, non_dominated
from islands.kernels.tally import FOLLOW, PREY, SWARM
from islands.search import archive, hybrid
from islands.search.local_search import LocalSearch
from islands.search.settings import HybridSearch, Settings
from islands.shop.generate import generate_shop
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


VARIANTS: dict[str, Callable[[], AbstractContextManager]] = {
    "everything": nullcontext,
    "no swarm": lambda: without_behaviour(SWARM),
    "no follow": lambda: without_behaviour(FOLLOW),
    "no prey": lambda: without_behaviour(PREY),
    "no scans": lambda: patch.object(LocalSearch, "_scan_share", lambda *_: 0),
    "no switch-off times": lambda: patch.object(
        LocalSearch, "_should_switch_off", lambda *_: False
    ),
    "no migration": nullcontext,
    "equation 10 as dispersion": lambda: patch.object(archive, "most_voluminous", by_equation_10),
}
FOR_FRONTS = "no switch-off times", "equation 10 as dispersion"


def _cell(scores: list[float] | None, digits: int) -> str:
    """The mean, and its standard error."""
    if not scores:
        return ""
    return f"{mean(scores):.{digits}f} ± {np.std(scores, ddof=1) / len(scores) ** 0.5:.{digits}f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", nargs="+", type=Path, help="benchmark files, for the makespan")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--out", type=Path, default=Path("docs/figures"))
    options = parser.parse_args()

    work = [(path.stem, read_shop(path), ("makespan",)) for path in options.shops]
    work += [("small", generate_shop(30, 15, 1), FOUR), ("medium", generate_shop(200, 40, 1), FOUR)]
    columns = []
    for _, shop, objectives in work:
        fronts = {}
        for variant, patched in VARIANTS.items():
            if len(objectives) == 1 and variant in FOR_FRONTS:
                continue
            search = HybridSearch(elites=0) if variant == "no migration" else HybridSearch()
            runs = [Settings(objectives, search=search, seed=s + 1) for s in range(options.seeds)]
            with patched():
                stop = Stop(seconds=options.seconds)
                fronts[variant] = [run_islands(shop, run, stop).front for run in runs]
        pooled = np.concatenate([front for runs in fronts.values() for front in runs])
        reference = pooled[non_dominated(pooled)]
        scores = {
            variant: [hypervolume_share(f, reference) if f.shape[1] > 1 else f.min() for f in runs]
            for variant, runs in fronts.items()
        }
        columns.append([_cell(scores.get(v), 3 if len(objectives) > 1 else 1) for v in VARIANTS])
    header = [f"{name}: {'share' if len(aims) > 1 else 'makespan'}" for name, _, aims in work]
    table = markdown(["search", *header], zip(VARIANTS, *columns, strict=True))
    print(table)
    (options.out / "ablation.md").write_text(table)


if __name__ == "__main__":
    main()
