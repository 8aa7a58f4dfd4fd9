"""Several objectives: beside pymoo, beside the paper, and with a user's own functions."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from islands import Objective, Scale, Stop, paper_shop, solve
from islands.report.comparison.scores import HYPERVOLUME, IGD, Entry, Problem, Scored
from islands.report.comparison.tables import effort_of
from islands.search.settings import SEARCHES, Settings
from islands.shop.generate.shops import as_working_shop, generate_shop
from scripts.bench.bench import Bench, Rows, shown
from scripts.bench.trial import FOUR

_PAGE = Path(__file__).parents[2] / "docs/own-search.md"
_PUBLISHED_IGD = {"paper": 0.0872, "paper_ga": 0.2338, "paper_single": 0.5525}


def beside_pymoo(bench: Bench) -> Rows:
    exec(re.search(r"```python\n(.*?)```", _PAGE.read_text("utf-8"), re.S)[1], documented := {})
    searches = {
        "islands": "hybrid",
        "the docs' NSGA-II, with `improved=4`": partial(documented["nsga2"], improved=4),
        "the docs' NSGA-II": documented["nsga2"],
    }
    shop, problem = generate_shop(bench.count(30), 15, 1), Problem("", FOUR)
    for seed in range(1, 1 + bench.count(3, 1)):
        for name, search in searches.items():
            options = {"objectives": FOUR, "scale": Scale(2), "seed": seed}
            front = solve(shop, bench.stop(5), search=search, **options).values
            problem.entries.append(Entry(name, "", "", front))
        for name, version in ("pymoo's NSGA-II", 2), ("pymoo's NSGA-III", 3):
            if peer := bench.pymoo(version, shop, Settings(FOUR, seed=seed), 5):
                problem.entries.append(Entry(name, "", "", peer.front))
    scored = Scored(problem)
    for name, shares in scored.by_settings(HYPERVOLUME).items():
        best = {
            f"least {each}": shown(np.median(scored.by_settings(f"best_{each}")[name]))
            for each in ("makespan", "cost")
        }
        yield {"search": name, "hypervolume": f"{np.median(shares):.3f}"} | best


def front_ends(bench: Bench) -> Rows:
    shop = as_working_shop(generate_shop(bench.count(1000, 8), bench.count(100, 5), 1), 1)
    alone, among = (
        solve(shop, bench.stop(30), objectives=objectives).values[:, 0].min()
        for objectives in (["tardiness"], ["tardiness", "makespan", "cost", "energy"])
    )
    yield {
        "operations": shown(len(shop.operations)),
        "tardiness alone": shown(alone),
        "the least in a front of four": shown(among),
        "loss": f"{among / (alone or np.nan) - 1:+.1%}",
    }


def own_objective(bench: Bench) -> Rows:
    shop = generate_shop(bench.count(30), 15, 1)
    lasts = np.cumsum([len(job.operations) for job in shop.jobs]) - 1
    own = Objective("flow", lambda plan: plan.end[lasts].sum())
    for name, objective in (
        ("a Python function", own),
        ("`weighted_flow_time`", "weighted_flow_time"),
    ):
        result = solve(shop, bench.stop(10), objectives=["makespan", objective])
        yield {"total flow time as": name, "the least found": shown(result.values[:, 1].min())}


def the_papers(bench: Bench) -> Rows:
    problem = Problem("", FOUR)
    for search in SEARCHES:
        for seed in range(1, 1 + bench.count(7, 1)):
            result = solve(paper_shop(), Stop(bench.count(200)), search=search, seed=seed)
            effort = {"seconds": result.run.search_seconds, "evaluated": result.run.evaluations}
            problem.entries.append(Entry(search, "", "", result.values, **effort))
    scored = Scored(problem)
    for search, entries in scored.groups().items():
        seconds, evaluations = effort_of(entries)
        yield {
            "search": f"`{search}`",
            "published IGD": _PUBLISHED_IGD.get(search, ""),
            "IGD": f"{np.median(scored.by_settings(IGD)[search]):.4f}",
            "hypervolume": f"{np.median(scored.by_settings(HYPERVOLUME)[search]):.3f}",
            "evaluations": shown(evaluations),
            "seconds": f"{seconds:.1f}",
        }
