"""Releases, due dates and setups beside CP-SAT, and a warm start beside a cold one."""

from statistics import median

import numpy as np

from islands import Downtime, Job, Result, Shop, Stop, solve
from islands.kernels.pareto import non_dominated
from islands.search.settings import Settings
from islands.shop.generate.shops import as_crisp_shop, as_working_shop, generate_shop
from scripts.bench.cpsat import run_cpsat
from scripts.bench.trial import markdown, print_parts, run_islands
from scripts.bench.yardsticks import hypervolume_share

_SEEDS = (1, 2, 3)


def crisp_working_shop(jobs: int, machines: int, seed: int) -> Shop:
    """What `islands generate --working --crisp` writes."""
    return as_working_shop(as_crisp_shop(generate_shop(jobs, machines, seed)), seed)


def against_cpsat(sizes: list[tuple[int, int, int]]) -> str:
    rows = []
    for size in sizes:
        shop = crisp_working_shop(*size)
        for objective in ("makespan", "tardiness"):
            start = solve(shop, Stop(0), objectives=[objective]).timetable()
            peer = run_cpsat(shop, 10, 0, objective, start)
            theirs = peer.front.min(initial=np.inf)
            bound, stop = theirs if peer.proved else 0, Stop(seconds=10)
            trials = [
                run_islands(shop, Settings((objective,), seed=s), stop, bound) for s in _SEEDS
            ]
            ours = median(trial.front.min() for trial in trials)
            verdict = f"{theirs:g}{', proved' * peer.proved}" if theirs < np.inf else "none"
            name = "{}, {}, {}".format(*size)
            rows.append([name, len(shop.operations), objective, f"{ours:g}", verdict])
    return markdown(["jobs, machines, seed", "operations", "objective", "islands", "CP-SAT"], rows)


def small() -> str:
    return against_cpsat([(3, 4, 1), (4, 5, 2), (4, 6, 3), (5, 6, 4), (5, 8, 5), (6, 10, 6)])


def large() -> str:
    return against_cpsat([(30, 15, 1), (200, 40, 1)])


def after_a_breakdown(plan: Result, newcomers: list[Job]) -> tuple[Shop, dict]:
    """A fifth into the plan, the busiest machine fails for another fifth, and new jobs come."""
    shop, tasks = plan.shop, plan.timetable().tasks
    now = round(plan.recommended.values["makespan"] / 5)
    busiest = max(shop.machines, key=lambda m: sum(t.machine == m.name for t in tasks)).name
    progress = [
        {
            "job": task.job,
            "operation": task.operation,
            "machine": task.machine,
            "start": task.planned_start,
            "end": task.planned_end if task.planned_end <= now else None,
        }
        for task in tasks
        if task.planned_start < now
    ]
    arrivals = [
        Job(
            f"New {job.name}",
            job.operations,
            release=now,
            due=job.due and now + job.due,
            family=job.family,
        )
        for job in newcomers
    ]
    downtime = [Downtime(busiest, now, 2 * now)]
    today = Shop([*shop.jobs, *arrivals], shop.machines, setups=shop.setups, downtime=downtime)
    return today, {"progress": progress, "now": now}


def replan() -> str:
    plain = generate_shop(200, 40, 1)
    shops = {"plain": plain, "releases, due dates, setups": as_working_shop(plain, 1)}
    rows = [[kind, *row] for kind, shop in shops.items() for row in warm_and_cold(shop)]
    return markdown(["shop", "start", "hypervolume", "share of the pooled front's"], rows)


def warm_and_cold(shop: Shop) -> list[list[str]]:
    plan = solve(shop)
    today, state = after_a_breakdown(plan, list(shop.jobs[:5]))
    results = {
        f"{name}, {seconds} s": [
            solve(today, Stop(seconds=seconds), seed=seed, warm_start=start, **state)
            for seed in _SEEDS
        ]
        for name, seconds, start in (("cold", 5, None), ("warm", 5, plan), ("cold", 30, None))
    }
    pooled = np.concatenate([result.values for runs in results.values() for result in runs])
    reference = pooled[non_dominated(pooled)]
    return [
        [
            name,
            f"{median(result.run.hypervolume for result in runs):.4f}",
            f"{median(hypervolume_share(result.values, reference) for result in runs):.3f}",
        ]
        for name, runs in results.items()
    ]


def calm() -> str:
    """The fewest changes with which a warm start comes within 2% of a cold start's makespan."""
    rows, stop = [], Stop(seconds=10)
    for jobs, machines in ((30, 15), (200, 40)):
        shop = generate_shop(jobs, machines, 1)
        plan = solve(shop, stop, objectives=["makespan"])
        today, state = after_a_breakdown(plan, list(shop.jobs[:2]))
        cold = solve(today, stop, objectives=["makespan"], **state).recommended
        warm = solve(today, stop, objectives=["makespan", "changes"], warm_start=plan, **state)
        near = warm.values[warm.values[:, 0] <= 1.02 * cold.values["makespan"]]
        rows.append(
            [
                len(today.operations) - len(state["progress"]),
                f"{cold.values['makespan']:g}",
                warm.timetable(cold).values["changes"],
                f"{warm.values[:, 0].min():g}",
                near[:, 1].min() if len(near) else "not reached",
            ]
        )
    header = ["open operations", "cold makespan", "its changes", "warm makespan"]
    return markdown([*header, "fewest changes within 2% of cold"], rows).replace(".0 |", " |")


if __name__ == "__main__":
    print_parts(__doc__, small, large, replan, calm)
