"""Crews, stock and lots: beside CP-SAT, and beside the published schedules of an aircraft."""

import csv
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import mean

from islands import Downtime, Shop, Stop, read_shop, solve
from islands.shop.generate.demands import DEMANDS
from islands.shop.generate.shops import as_crisp_shop, generate_shop, with_operators
from islands.shop.model.copies import remade
from islands.shop.model.job import changed
from scripts.bench.cpsat import run_cpsat
from scripts.bench.trial import markdown, print_parts
from scripts.side_rules import rules_beside_cpsat

EVERY_RULE = *DEMANDS, "unbroken"
_SECONDS = 30


def with_rules(jobs: int, machines: int, people: int, seed: int, rules: Collection[str]) -> Shop:
    """Where work is unbroken, all of it is, and each person is away twice."""
    shop = as_crisp_shop(with_operators(generate_shop(jobs, machines, seed), people, seed))
    for rule in filter(rules.__contains__, DEMANDS):
        shop = DEMANDS[rule](shop, seed)
    if "unbroken" not in rules:
        return shop
    rng, span = Random(seed), 10 * len(shop.operations) // people
    starts = [(p, rng.randrange(span) + half) for p in shop.operators for half in (0, span + 40)]
    return remade(
        shop,
        jobs=[
            changed(job, operations=[replace(step, unbroken=True) for step in job.operations])
            for job in shop.jobs
        ],
        downtime=[Downtime("", start, start + 30, operator=p.name) for p, start in starts],
    )


def small() -> str:
    return rules_beside_cpsat(with_rules, EVERY_RULE, [(2, 3, 3, 1), (2, 5, 4, 2), (3, 9, 6, 3)])


def large() -> str:
    return rules_beside_cpsat(with_rules, EVERY_RULE, [(30, 15, 10, 1)])


def aircraft(folder: Path) -> str:
    rows, gaps = [], []
    for entry in csv.DictReader((folder / "best.csv").read_text().splitlines()):
        shop = read_shop(folder / entry["shop"])
        result = solve(shop, Stop(seconds=_SECONDS), objectives=["makespan"])
        ours, run = result.timetable().values["makespan"], result.run
        theirs = run_cpsat(shop, _SECONDS, 0).front
        gaps.append(ours / float(entry["best_known"]) - 1)
        figures = f"{ours:g}", f"{run.makespan_bound:g}", f"{run.search_seconds:.1f}"
        peer = f"{theirs.min():g}" if len(theirs) else "none"
        rows.append([len(shop.operations), entry["best_known"], *figures, peer])
        print(*rows[-1], flush=True)
    rows.append(["mean", "", f"{mean(gaps):+.2%}", "", "", ""])
    return markdown(["tasks", "published", "islands", "its bound", "seconds", "CP-SAT"], rows)


if __name__ == "__main__":
    print_parts(__doc__, small, large, aircraft, data="best.csv and its shops")
