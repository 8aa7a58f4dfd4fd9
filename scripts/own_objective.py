"""A user's objective beside pymoo's NSGA-II with the same function; and the Evaluator's speed."""

import time
import timeit
from functools import partial

import numpy as np

from islands import Evaluator, Model, Objective, Plan, Shop, Stop, paper_shop, replay, solve
from islands.kernels.packing.layout import Layout
from islands.report.comparison.scores import HYPERVOLUME, Entry, Problem, Scored
from islands.search.objectives.judge import Judge
from islands.search.settings import Settings
from islands.shop.generate.shops import as_working_shop, generate_shop
from islands.shop.model.functions import Functions
from scripts.bench.nsga import run_nsga
from scripts.bench.trial import markdown, print_parts, run_islands

SECONDS, SEEDS = 5, 3
PRICES = np.repeat([1.0, 2, 4, 2, 4, 1], [7, 3, 4, 3, 4, 3])  # For each hour of a day.


def shops() -> dict[str, Shop]:
    made = {
        f"{jobs} jobs": generate_shop(jobs, machines, 1)
        for jobs, machines in ((10, 6), (30, 15), (100, 20))
    }
    return {
        "the paper's": paper_shop(),
        **made,
        "30 jobs with setups": as_working_shop(made["30 jobs"], 1),
    }


def time_of_use(shop: Shop) -> Objective:
    """Each machine's power at the hour's price. A good schedule lasts about two such days."""
    hour = solve(shop, Stop(0), objectives=["makespan"]).values[0, 0] / 48
    prices, power = np.tile(PRICES, 100), np.array([machine.power for machine in shop.machines])
    times, paid = hour * np.arange(len(prices) + 1), hour * np.append(0, prices.cumsum())

    def tariff(plan: Plan) -> float:
        return power[plan.machine] @ (
            np.interp(plan.end, times, paid) - np.interp(plan.start, times, paid)
        )

    return Objective("tariff", tariff)


def tariff() -> str:
    rows, names = [], ("makespan", "tariff")
    for name, shop in shops().items():
        judge, problem = (
            Judge(Functions((time_of_use(shop),)), names, Layout(shop), Model()),
            Problem(name, names),
        )
        for seed in range(1, SEEDS + 1):
            settings = Settings(names, seed=seed, judge=judge)
            ours, theirs = (
                run_islands(shop, settings, Stop(seconds=SECONDS)),
                run_nsga(2, shop, settings, SECONDS),
            )
            problem.entries += [
                Entry("islands", "", "", ours.front),
                Entry("NSGA-II", "", "", theirs.front),
            ]
        scored = Scored(problem)
        cells = [
            " / ".join(
                form.format(np.median(each)) for each in scored.by_settings(indicator).values()
            )
            for indicator, form in (
                (HYPERVOLUME, "{:.3f}"),
                ("best_makespan", "{:,.1f}"),
                ("best_tariff", "{:,.0f}"),
            )
        ]
        rows.append([name, len(shop.operations), *cells])
    return markdown(
        ["shop", "operations", "hypervolume: islands / NSGA-II", "least makespan", "least tariff"],
        rows,
    )


def evaluator() -> str:
    rows = []
    for name, shop in (shops() | {"1,000 jobs": generate_shop(1000, 100, 1)}).items():
        front, evaluate = solve(shop, Stop(0)).solutions, Evaluator(shop)
        count = 1_000_000 // len(shop.operations)
        columns = [
            np.array([getattr(front[row % len(front)], part) for row in range(count)])
            for part in ("sequence", "assignment")
        ]
        seconds = min(timeit.repeat(partial(evaluate, *columns), number=1, repeat=5))
        began = time.perf_counter()
        replay(shop, front[0].sequence, front[0].assignment)
        plain = (time.perf_counter() - began) / len(shop.operations)
        rows.append(
            [
                name,
                len(shop.operations),
                f"{1e9 * seconds / columns[0].size:.0f}",
                f"{1e9 * plain:,.0f}",
            ]
        )
    return markdown(["shop", "operations", "`Evaluator`, ns an operation", "`replay`"], rows)


def flow_time() -> str:
    """Beside the makespan: the least total flow time, by a function and by our own objective."""
    shop, rows = generate_shop(30, 15, 1), []
    lasts = np.cumsum([len(job.operations) for job in shop.jobs]) - 1
    own = Objective("flow", lambda plan: plan.end[lasts].sum())
    for name, objective in (("in Python", own), ("`weighted_flow_time`", "weighted_flow_time")):
        options = {"objectives": ["makespan", objective]}
        runs = (solve(shop, Stop(seconds=10), seed=seed + 1, **options) for seed in range(1))
        rows.append([name, f"{np.median([run.values[:, 1].min() for run in runs]):,.0f}"])
    return markdown(["flow time", "least"], rows)


if __name__ == "__main__":
    print_parts(__doc__, tariff, flow_time, evaluator)
