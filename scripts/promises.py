"""Lateness and promises in plants with odds and breakdowns, on a floor in plain Python."""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np

from islands import Job, Operation, Shop, Stop, read_shop, solve
from islands.kernels.evaluation import REPORT_SEED, draws_of
from islands.kernels.packing.pack import pack_shop
from islands.kernels.timing.lanes import LANES
from islands.report.analysis.arrays import ResultArrays
from islands.shop.model.copies import remade
from islands.shop.model.job import changed
from scripts.bench.floor import Floor, Listed, listed_in
from scripts.bench.trial import markdown


def _odds(steps: list[Operation]) -> float:
    return steps[0].odds


def _length(steps: list[Operation]) -> float:
    return sum(min(time.expected for time in step.times.values()) for step in steps)


def with_one_route(shop: Shop, merit: Callable[[list[Operation]], float]) -> Shop:
    """Each finding takes the route with the most merit. By the odds, that may be none."""

    def decided(job: Job) -> Job:
        gone = set()
        for routes in job._findings.values():
            merits = {r: merit([job.operations[p] for p in own]) for r, own in routes.items()}
            best = max(merits, key=merits.get)
            is_none = merit is _odds and 1 - sum(merits.values()) > merits[best]
            gone |= {p for r, own in routes.items() if r != best or is_none for p in own}
        steps = (
            replace(s, step=name, choice="", route="", odds=None)
            for s, name in zip(job.operations, job._steps, strict=True)
        )
        return changed(job, operations=[step for p, step in enumerate(steps) if p not in gone])

    return remade(shop, jobs=map(decided, shop.jobs))


def completed(shop: Shop, plan: dict[tuple[str, str], Listed]) -> dict[tuple[str, str], Listed]:
    """Work that the plan lacks is as urgent as the step before it, and takes any machine."""
    for job in shop.jobs:
        last = Listed((0,))
        for step in job._steps:
            last = plan.setdefault((job.name, step), Listed(last.rank))
    return plan


def simulated(shop: Shop, plan: dict[tuple[str, str], Listed], draws: int) -> np.ndarray:
    floor = Floor(shop, plan)
    return np.array([floor.ends(floor.needed(rng), rng) for rng in map(Random, range(draws))])


def lateness(shop: Shop, ends: np.ndarray) -> str:
    late = np.maximum(0, ends - [job.due for job in shop.jobs]) @ [job.weight for job in shop.jobs]
    return f"{late.mean():.1f} ± {late.std() / len(late) ** 0.5:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shop", type=Path)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--draws", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    shop, stop = read_shop(options.shop), Stop(seconds=options.seconds)
    by_due = {
        (j.name, step): Listed((j.due, n)) for n, j in enumerate(shop.jobs) for step in j._steps
    }
    rows = [["earliest due date", lateness(shop, simulated(shop, by_due, options.draws)), "", ""]]
    for name, planned, objective in (
        ("a plan for the usual route", with_one_route(shop, _odds), "expected_tardiness"),
        ("a plan for the worst route", with_one_route(shop, _length), "expected_tardiness"),
        ("a plan for times weighted by the odds", shop, "tardiness"),
        ("islands", shop, "expected_tardiness"),
    ):
        result = solve(planned, stop, objectives=[objective], seed=options.seed)
        ends = simulated(shop, completed(shop, listed_in(result.timetable())), options.draws)
        kept = np.mean(ends <= np.add([*result.recommended.promises.values()], 1e-6))
        rows.append([name, lateness(shop, ends), f"{result.values[0, 0]:.1f}", f"{kept:.1%}"])
        print(*rows[-1], flush=True)
    print(markdown(["the floor follows", "lateness", "as reported", "promises kept"], rows))
    packed, school = (
        pack_shop(shop, result.model, [objective]),
        ResultArrays(result).of(result.recommended).school,
    )
    began = time.perf_counter()
    draws_of(packed, school, 100, REPORT_SEED)
    each = (time.perf_counter() - began) / (100 * LANES * packed.operations)
    print(f"A compiled draw takes {each * 1e9:.0f} ns an operation.")


if __name__ == "__main__":
    main()
