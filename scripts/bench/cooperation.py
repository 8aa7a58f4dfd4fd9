"""What more islands gain, how far apart their fish stay, and what each engine buys."""

from unittest.mock import patch

import numpy as np

from islands import Model, Scale, Shop, Stop, read_shop, solve
from islands.kernels.packing.pack import pack_shop
from islands.runtime.threads import on_threads
from islands.search.cooperation.archive import Summary
from islands.search.engines.engine import Support
from islands.search.engines.portfolio import supports
from islands.search.objectives.preparation import for_search
from islands.search.settings import Settings
from islands.shop.generate.plants import generate_plant
from islands.shop.generate.shops import as_working_shop, generate_shop, random_job_shop
from scripts.bench.bench import Bench, Rows, shown

_MARKS = 4, 11, 24, 49, 98  # Generations by which a cooling has ended.


def sixteen_islands(bench: Bench) -> Rows:
    size = bench.count(1000, 4), bench.count(100, 4), 1
    cases = [
        ("a job shop", random_job_shop(bench.count(100), bench.count(100), 1), "makespan"),
        ("a choice of machines", plain := generate_shop(*size), "makespan"),
        ("assemblies", generate_shop(*size, branches=True), "makespan"),
        ("setups and releases", working := as_working_shop(plain, 1), "makespan"),
        ("the same", working, "tardiness"),
        ("`plain-large`", read_shop(bench.data / "plant/plain-large"), "expected_tardiness"),
    ]
    marks = [bench.count(mark, number + 1) for number, mark in enumerate(_MARKS)]
    for name, shop, objective in bench.some(cases):
        alone, bound = _values(shop, objective, 1, marks)
        (many,), _ = _values(shop, objective, 16, marks[1:2])
        # One island's value falls about evenly with the logarithm of its generations.
        needs = np.exp(np.interp(-many, -np.array(alone), np.log(marks)))
        yield {
            "shop": name,
            "objective": f"`{objective}`",
            "one island after 11": shown(alone[1]),
            "after 98": shown(alone[-1]),
            "16 after 11": shown(many),
            "gain": "over " * (many < alone[-1]) + f"{needs / marks[1]:.1f}",
            "lower bound": shown(bound) * (objective == "makespan"),
        }


def _values(
    shop: Shop, objective: str, islands: int, marks: list[int]
) -> tuple[list[float], float]:
    """After those generations. With the bound on the makespan."""
    options = {"objectives": [objective], "scale": Scale(islands, 2), "model": Model(arrivals=0)}
    result = solve(shop, Stop(marks[-1]), **options)
    return [result.history[mark][-1] for mark in marks], result.run.makespan_bound


def diversity(bench: Bench) -> Rows:
    """The share of genes in which two fish of an island differ."""
    for name, shop in _small_shops(bench).items():
        settings, last = Settings(("makespan",)), bench.count(100)
        packed = for_search(pack_shop(shop, settings.model, settings.objectives), None)
        with on_threads(packed, settings) as islands:
            found = [islands.advance() for _ in range(last + 1)]
        yield {"shop": name} | {f"after {n}": _spreads(found[n]) for n in (0, last // 10, last)}


def _spreads(summary: Summary) -> str:
    between = np.ptp([island.best[0] for island in summary.islands]) / summary.front.min()
    return f"{summary.diversity.mean():.0%}; {between:.1%}"


def _small_shops(bench: Bench) -> dict[str, Shop]:
    jobs = bench.count(30, 4)
    return {
        "a job shop": random_job_shop(jobs, bench.count(20, 4), 1),
        "a choice of machines": generate_shop(jobs, 15, 1),
    }


def engines(bench: Bench) -> Rows:
    cases = [(name, shop, "makespan") for name, shop in _small_shops(bench).items()]
    cases.append(("a plant", generate_plant(bench.count(100), 12, 1, 1.15), "tardiness"))

    def value(shop: Shop, objective: str) -> float:
        runs = (solve(shop, bench.stop(2), objectives=[objective], seed=seed) for seed in (1, 2))
        return float(np.mean([run.values.min() for run in runs]))

    for name, shop, objective in bench.some(cases):
        usual, uses = value(shop, objective), supports(pack_shop(shop, Model(), [objective]), None)
        for kind in (kind for kind, support in uses.items() if support.is_used):
            with patch.object(kind, "supports", staticmethod(lambda _: Support(False, "left out"))):
                loss = f"{value(shop, objective) / usual - 1:+.1%}"
            yield {"shop": name, "objective": f"`{objective}`", "without": kind.name, "loss": loss}
