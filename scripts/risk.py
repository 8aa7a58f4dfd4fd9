"""What optimising the expected tardiness buys, beside planning for earlier due dates."""

from islands import Model, Shop, Solution, Stop, solve
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack
from islands.report.analysis.arrays import as_school
from islands.search.objectives.risk import outlook
from islands.shop.generate.shops import as_working_shop, generate_shop
from islands.shop.model.job import changed
from scripts.bench.trial import markdown, print_parts

SCALES = 1, 0.95, 0.9


def simulated_lateness(shop: Shop, solution: Solution) -> float:
    layout = Layout(shop)
    packed = pack(layout, Model(), ["tardiness"])
    return float(outlook(packed, as_school(layout, packed, solution), 10_000).tardiness[0])


def with_due_times_scaled(shop: Shop, scale: float) -> Shop:
    jobs = [changed(job, due=job.due * scale) for job in shop.jobs]
    return Shop(jobs, shop.machines, setups=shop.setups)


def lateness() -> str:
    """Each search has 10 s."""
    rows, stop = [], Stop(seconds=10)
    for jobs, machines in ((30, 15), (100, 20)):
        for seed, looseness in ((1, 1), (2, 1), (3, 1.2)):
            shop = with_due_times_scaled(
                as_working_shop(generate_shop(jobs, machines, seed), seed), looseness
            )
            plans = [
                solve(with_due_times_scaled(shop, s), stop, objectives=["tardiness"])
                for s in SCALES
            ]
            plans.append(solve(shop, stop, objectives=["expected_tardiness"]))
            *peers, ours = (simulated_lateness(shop, plan.recommended) for plan in plans)
            figures = (f"{value:,.0f}" for value in (*peers, ours))
            rows.append(
                [
                    len(shop.operations),
                    "tight" if looseness == 1 else "a fifth later",
                    *figures,
                    f"{ours / min(peers):.2f}",
                ]
            )
    header = [f"`tardiness`, due × {scale}" for scale in SCALES]
    return markdown(
        ["operations", "due dates", *header, "`expected_tardiness`", "over the best of those"], rows
    )


if __name__ == "__main__":
    print_parts(__doc__, lateness)
