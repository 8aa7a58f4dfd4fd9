"""Posts, batches, waits, pins and tools: beside CP-SAT, and beside published values."""

import csv
from collections.abc import Callable, Collection
from pathlib import Path
from statistics import mean

import numpy as np

from islands import (
    Downtime,
    Model,
    Scale,
    Shop,
    Stop,
    read_shop,
    solve,
)
from islands.search.settings import Settings
from islands.shop.generate.idle import IDLE_RULES, with_idle_rule
from islands.shop.generate.plants import SIDE_RULES, generate_plant, with_posts, with_side_rules
from islands.shop.generate.shops import (
    as_crisp_shop,
    generate_shop,
    random_job_shop,
    with_operators,
)
from islands.shop.model.copies import remade
from scripts.bench.trial import markdown, print_parts, run_islands
from scripts.people import beside_cpsat

EVERY_RULE = "posts", *SIDE_RULES
_RELIEF, _NEVER = 100, 1e15


def with_rules(jobs: int, machines: int, people: int, seed: int, rules: Collection[str]) -> Shop:
    """With posts there are twice the people, and the second half relieves the first."""
    shop = generate_shop(jobs, machines, seed)
    shop = as_crisp_shop(with_operators(shop, people * (1 + ("posts" in rules)), seed))
    if "posts" in rules:
        shop, away = with_posts(shop), [(_RELIEF, _NEVER), (0, _RELIEF)] * people
        pairs = zip(shop.operators, away, strict=True)
        shop = remade(shop, downtime=[Downtime("", *span, operator=p.name) for p, span in pairs])
    return with_side_rules(shop, seed, rules)


def rules_beside_cpsat(
    with_rules: Callable[..., Shop], every_rule: Collection[str], sizes: list[tuple[int, ...]]
) -> str:
    """A row for each rule by itself, and one for all."""
    rows = []
    for name, rules in (*((rule, [rule]) for rule in every_rule), ("all", every_rule)):
        rows.append([name])
        for size in sizes:
            ours, theirs, proved = beside_cpsat(with_rules(*size, rules))
            rows[-1] += [
                f"{ours:g}",
                f"{theirs:g}{', proved' * proved}" if theirs < np.inf else "none",
            ]
        print(*rows[-1], flush=True)
    counts = [len(with_rules(*size, ()).operations) for size in sizes]
    return markdown(["with", *(h for n in counts for h in (f"{n} operations", "CP-SAT"))], rows)


def small() -> str:
    return rules_beside_cpsat(with_rules, EVERY_RULE, [(2, 3, 2, 1), (3, 5, 3, 2), (4, 9, 5, 3)])


def large() -> str:
    return rules_beside_cpsat(with_rules, EVERY_RULE, [(30, 15, 10, 1)])


def idle() -> str:
    """What one rule that never binds costs, in 3 s: the mean of some seeds, beside none."""
    work = [
        (random_job_shop(100, 100, 1), "makespan", 2),
        (generate_plant(110, 12, 1, 1.15), "expected_tardiness", 6),
    ]

    def value(shop: Shop, objective: str, seeds: int) -> float:
        options = {"objectives": [objective], "model": Model(floor="order"), "scale": Scale(2)}
        runs = (solve(shop, Stop(seconds=3), seed=seed + 1, **options) for seed in range(seeds))
        return mean(run.values.min() for run in runs)

    plain = [value(*each) for each in work]
    rows = [["none", *(f"{own:,.0f}" for own in plain)]]
    for rule in IDLE_RULES:
        values = (value(with_idle_rule(shop, rule), *rest) for shop, *rest in work)
        rows.append([rule, *(f"{a / b - 1:+.1%}" for a, b in zip(values, plain, strict=True))])
        print(*rows[-1], flush=True)
    return markdown(["rule", "a job shop's makespan", "a plant's expected lateness"], rows)


def batches(folder: Path) -> str:
    rows, gaps = [], []
    for entry in csv.DictReader((folder / "best.csv").read_text().splitlines()):
        shop = read_shop(folder / f"{entry['shop']}.txt")
        ours = run_islands(shop, Settings(("tardiness",)), Stop(seconds=30)).front.min()
        gaps.append(ours / float(entry["best_known"]) - 1)
        rows.append(
            [
                entry["shop"],
                len(shop.operations),
                entry["best_known"],
                f"{ours:g}",
                f"{gaps[-1]:+.1%}",
            ]
        )
        print(*rows[-1], flush=True)
    rows.append(["mean", "", "", "", f"{mean(gaps):+.1%}"])
    return markdown(["shop", "operations", "published", "islands", "gap"], rows)


if __name__ == "__main__":
    print_parts(__doc__, small, large, idle, batches, data="best.csv and its shops")
