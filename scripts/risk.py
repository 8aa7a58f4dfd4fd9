"""What optimising the expected tardiness buys, beside planning for earlier due dates."""

import numpy as np

from islands import Model, Shop, Solution, Stop, solve
from islands.kernels.core.arrays import School
from islands.kernels.core.layout import Layout
from islands.kernels.core.packing import pack
from islands.search.risk import outlook
from islands.shop.generate import as_working_shop, generate_shop
from islands.shop.shop import changed
from scripts.bench.trial import markdown, print_parts

SCALES = 1, 0.95, 0.9


def simulated_lateness(shop: Shop, solution: Solution) -> float:
    layout = Layout(shop)
    order, choices = layout.genes(solution.sequence, solution.operations, solution.assignment)
    school = School(order[None], choices[None], np.zeros((1, 1)))
    return float(outlook(pack(layout, Model(), ["tardiness"]), school, 10_000).tardiness[0])


def with_due_times_scaled(shop: Shop, scale: float) -> Shop:
    jobs = [changed(job, due=job.due * scale) for job in shop.jobs]
    return Shop(jobs, shop.machines, setups=shop.setups)


def lateness() -> str:
    """Each search has 10 s."""
    rows, stop = [], Stop(seconds=10)
    for jobs, machines in ((30, 15), (100, 20)):
        for seed in (1, 2):
            shop = as_working_shop(generate_shop(jobs, machines, seed), seed)
            plans = [
                solve(with_due_times_scaled(shop, s), stop, objectives=["tardiness"])
                for s in SCALES
            ]
            plans.append(solve(shop, stop, objectives=["expected_tardiness"]))
            *peers, ours = (simulated_lateness(shop, plan.recommended) for plan in plans)
            figures = (f"{value:,.0f}" for value in (*peers, ours))
            rows.append([len(shop.operations), *figures, f"{ours / min(peers):.2f}"])
    header = [f"`tardiness`, due × {scale}" for scale in SCALES]
    return markdown(["operations", *header, "`expected_tardiness`", "over the best of those"], rows)


if __name__ == "__main__":
    print_parts(__doc__, lateness)
