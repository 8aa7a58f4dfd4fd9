"""Measure islands, one run at a time. Each table goes into its place on the benchmarks' page."""

import argparse
import os
import platform
import re
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import psutil

from islands.runtime.warmup import warm_up
from scripts.bench import cooperation, fronts, learning, overheads, plants, shop_rules
from scripts.bench.bench import Bench, Row, Rows
from scripts.bench.published import Collection, each_shop, mean_gaps

PAGE = Path(__file__).parents[1] / "docs/benchmarks.md"
TEXTBOOK = (
    Collection("Brandimarte's", "makespans.csv", "makespan", 10, "fjsp/brandimarte/"),
    Collection("Hurink's on which we do worst", "makespans.csv", "makespan", 10, "fjsp/hurink/"),
    Collection("hard job shops", "makespans.csv", "makespan", 10, "jsp/hard/"),
    Collection("Lawrence's", "tardiness/best.csv", "tardiness", 10),
)
LARGE = Collection("large", "makespans.csv", "makespan", 30, "jsp/large/", has_peer=False)
BATCHES = Collection("with batches", "batches/best.csv", "tardiness", 30, "", ".txt", False)
AIRCRAFT = Collection("aircraft", "aircraft/best.csv", "makespan", 30)

PARTS: dict[str, Callable[..., Rows]] = {
    "floor": plants.one_plan,
    "weeks": plants.weeks,
    "paper-plans": plants.on_paper,
    "learning": learning.held_out,
    "rules": shop_rules.beside_cpsat,
    "aircraft": partial(each_shop, AIRCRAFT),
    "batches": partial(mean_gaps, BATCHES),
    "textbook": partial(mean_gaps, *TEXTBOOK),
    "large": partial(each_shop, LARGE),
    "fronts": fronts.beside_pymoo,
    "front-ends": fronts.front_ends,
    "own-objective": fronts.own_objective,
    "the-paper": fronts.the_papers,
    "islands": cooperation.sixteen_islands,
    "diversity": cooperation.diversity,
    "engines": cooperation.engines,
    "ray": overheads.ray_beside_threads,
    "archive": overheads.archive,
    "overheads": overheads.outside_the_search,
}


def main(words: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"by default all: {', '.join(PARTS)}")
    parser.add_argument("--data", type=Path, required=True, help="a folder, as the page describes")
    parser.add_argument("--quick", action="store_true", help="only see that all of it runs")
    parser.add_argument("--page", type=Path, help="by default the docs' page, unless it is quick")
    options = parser.parse_args(words)
    for name in set(options.parts) - PARTS.keys():
        parser.error(f"expected parts among {', '.join(PARTS)}, got {name}")
    page = options.page or (None if options.quick else PAGE)
    warm_up()
    for name in options.parts or PARTS:
        with warnings.catch_warnings(action="ignore"):
            rows = list(PARTS[name](bench=Bench(options.data, options.quick)))
        command = f"python -m scripts.benchmark {name} --data DATA{' --quick' * options.quick}"
        print(text := f"{_markdown(rows)}\n<sub>`{command}`, on {_hardware()}.</sub>\n", flush=True)
        if page:
            _put(page, name, text)


def _markdown(rows: Sequence[Row]) -> str:
    lines = [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def _hardware() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    return (
        f"{os.cpu_count()} cores of {named[1] if named else platform.machine()} with "
        f"{psutil.virtual_memory().total / 2**30:.0f} GB, and Python {platform.python_version()}"
    )


def _put(page: Path, name: str, table: str) -> None:
    first, last = f"<!-- {name} -->\n", "<!-- end -->"
    before, mark, after = page.read_text("utf-8").partition(first)
    if not mark:
        raise SystemExit(f"{page}: expected the lines {first.strip()} and {last}")
    page.write_text(before + first + table + after[after.index(last) :], "utf-8")


if __name__ == "__main__":
    main()
