"""The speed of the replay, of moves, of generations and of files."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from copy import deepcopy
from functools import partial
from pathlib import Path
from statistics import mean, median
from timeit import repeat, timeit

from numpy import ndarray, ones
from numpy.random import default_rng

from islands import Model, Shop, Stop, paper_shop, read_shop, replay, solve
from islands.formats.write import write_shop
from islands.kernels.arrays import fish_at
from islands.kernels.evaluation import evaluate_school
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack_shop
from islands.kernels.random import new_stream
from islands.kernels.timing.replay import new_workspace
from islands.runtime.warmup import warm_up
from islands.search.engines.engine import Turn
from islands.search.engines.goal import goal_of
from islands.search.engines.scans import Scans
from islands.search.engines.starts import priced_start
from islands.search.engines.survey import Survey
from islands.search.engines.tabu import TabuSearch
from islands.search.islands.paper import first_population
from islands.shop.generate.shops import generate_shop, random_job_shop
from scripts.bench.trial import FOUR, markdown


def replay_nanoseconds(shop: Shop, rule: str) -> str:
    packed = pack_shop(shop, Model(rule), FOUR)
    school, workspace = first_population(packed, 200, new_stream(1)), new_workspace(packed)
    schedule = [part.tolist() for part in Layout(shop).schedule(fish_at(school, 0))[::2]]
    kernel = median(repeat(lambda: evaluate_school(packed, school, workspace), number=5)) / 1000
    python = median(repeat(lambda: replay(shop, *schedule, Model(rule)), number=1))
    each = 1e9 / packed.operations
    return f"{kernel * each:.1f} ns; plain Python {python * each:,.0f} ns"


def move_rates(shop: Shop) -> str:
    """On one core. Also the share of ends that a tabu move changes, which it has to visit."""
    survey = Survey(pack_shop(shop, Model(), ["makespan"]))
    goal, tabu, rates, changed = goal_of(survey, ones(1)), TabuSearch(survey), [], []
    start = priced_start(survey, goal, default_rng(1), new_stream(1))
    warm_up()

    def turn(seed: int) -> Turn:
        return Turn(default_rng(1), new_stream(seed), None, reassigns=True)

    for engine in (Scans(survey), tabu):
        began = time.perf_counter()
        work = engine.improve(start, goal, 300_000_000, turn(1))
        rates.append(work.evaluations / (time.perf_counter() - began))

    def ends_after(effort: int, seed: int) -> tuple[ndarray, int]:
        work = tabu.improve(deepcopy(start), goal, effort, turn(seed))
        return tabu._graph.end.copy(), work.effort

    for seed in range(50):
        before, used = ends_after(50 * survey.shop.operations, seed)
        changed.append((before != ends_after(used + 1, seed)[0]).sum() / survey.shop.operations)
    return (
        f"{rates[1]:,.0f} by tabu search, each changing {mean(changed):.0%} of the ends; "
        f"{rates[0] / 1e6:.0f} million weighed by scans"
    )


def file_times() -> Iterator[tuple[str, str]]:
    huge, result = generate_shop(10_000, 1000, 1), solve(generate_shop(1000, 100, 1), Stop(6))
    with tempfile.TemporaryDirectory() as folder:
        for kind, path in (("CSV", Path(folder, "shop")), ("xlsx", Path(folder, "shop.xlsx"))):
            write_shop(huge, path)
            seconds = timeit(partial(read_shop, path), "gc.enable()", number=1)
            yield f"reading {len(huge.operations):,} operations from {kind}", f"{seconds:.1f} s"
        seconds = timeit(partial(result.save, Path(folder, "run")), "gc.enable()", number=1)
        page = Path(folder, "run/report.html").stat().st_size / 1e6
        what = f"saving {len(result.solutions)} schedules of 10,000 operations"
        yield what, f"{seconds:.1f} s, with a page of {page:.1f} MB"


def main() -> None:
    rows = [
        (
            f"replay, per operation, of {len(shop.operations):,}, `{rule}`",
            replay_nanoseconds(shop, rule),
        )
        for shop in (paper_shop(), generate_shop(1000, 100, 1))
        for rule in ("rank", "componentwise")
    ]
    for size in ((15, 15), (32, 32), (100, 100), (100, 1000)):
        shop = random_job_shop(*size, 1)
        rows.append((f"moves a second, {len(shop.operations):,} operations", move_rates(shop)))
    for runtime in ("threads", "ray"):
        runs = [solve(paper_shop(), search="paper", runtime=runtime).run for _ in range(3)]
        search, start = (
            median(getattr(r, f"{k}_seconds") for r in runs) for k in ("search", "startup")
        )
        rows.append(
            (
                f"`search=paper`, 200 generations, `{runtime}`",
                f"{search:.1f} s after {start:.1f} s of start-up",
            )
        )
    for name, shop in (("35", paper_shop()), ("10,000", generate_shop(1000, 100, 1))):
        run = solve(shop, Stop(20)).run
        rows.append((f"a hybrid generation, {name} operations", f"{run.search_seconds / 20:.3f} s"))
    rows += file_times()
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import islands"], check=True)
    rows.append(("`python -c 'import islands'`", f"{time.perf_counter() - began:.2f} s"))
    print(markdown(["what", "time"], rows))


if __name__ == "__main__":
    main()
