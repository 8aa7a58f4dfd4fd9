"""Our lists beside the dispatching rules, on the floor in plain Python.

lists:   one plan for a plant with weeks of orders, followed to the end.
weeks:   orders come, and there is a new plan every morning.
dynamic: the standard dynamic job shop, with a new plan whenever a job comes.
"""

import argparse
import math
import warnings
from dataclasses import replace
from multiprocessing import Pool
from pathlib import Path
from random import Random
from statistics import fmean

import numpy as np

from islands import Job, Model, Scale, Shop, Stop, Units, read_shop, solve
from islands.result.simulation import PLANS, SimulationData
from islands.runs.simulation import Morning, Planner, Trial, always, lists_of, morning_config, play
from islands.shop.floor.floor import Floor
from islands.shop.floor.plant import Plant
from islands.shop.floor.rules import RULES, Foreman
from islands.shop.generate.plants import generate_plant, with_posts
from islands.shop.model.copies import remade, with_book
from islands.shop.model.job import changed
from islands.shop.state.arrivals import days_of, when_ordered
from scripts.bench.trial import markdown

_SETTLING = 10  # Days at the end whose orders have no fair chance to end.


def plant_named(name: str) -> Shop:
    """A path; or JOBSxMACHINES for a generated plant, with a p at the end for posts."""
    if Path(name).exists():
        return read_shop(name)
    jobs, machines = map(int, name.removesuffix("p").split("x"))
    shop = generate_plant(jobs, machines, jobs, load=1.1)
    return with_posts(shop) if name.endswith("p") else shop


def lateness(plant: Plant, policy_of, draws: int) -> np.ndarray:
    floors = [Floor(plant, 0.0, f"draw {number}") for number in range(draws)]
    for floor in floors:
        floor.run(policy_of())
    return np.array([_tardiness(floor.orders.values()) for floor in floors])


def _tardiness(orders) -> float:
    return sum(order.late_by(math.inf) * order.job.weight for order in orders)


def _ratio(ours, theirs) -> str:
    ratio = np.sum(ours) / np.sum(theirs)
    error = np.std(np.subtract(ours, ratio * np.array(theirs)), ddof=1) / np.mean(theirs)
    return f"{ratio:.2f} ± {2 * error / len(ours) ** 0.5:.2f}"


def lists(name: str, options: argparse.Namespace) -> list[object]:
    shop = plant_named(name)
    plant, stop = Plant(shop), Stop(seconds=options.seconds)
    result = solve(shop, stop, objectives=["expected_tardiness"], model=Model(arrivals=0))
    listed = lists_of(result, result.recommended)
    ours = lateness(plant, lambda: listed, options.runs)
    glance = {rule: lateness(plant, lambda r=rule: Foreman(r), 2).mean() for rule in RULES}
    close = [rule for rule in RULES if glance[rule] <= 1.15 * min(glance.values())]
    rules = {rule: lateness(plant, lambda r=rule: Foreman(r), options.runs) for rule in close}
    best, reported = min(rules, key=lambda rule: rules[rule].mean()), result.values[0, 0]
    figures = f"{rules[best].mean():,.0f}", f"{ours.mean():,.0f}", _ratio(ours, rules[best])
    return [Path(name).name, len(shop.operations), best, *figures, f"{reported / ours.mean():.2f}"]


def weeks(name: str, options: argparse.Namespace) -> list[object]:
    """NAME@RATE, with a w at the end for weights. The plant begins with one order."""
    path, rate = name.removesuffix("w").split("@")
    shop, rng = plant_named(path), Random(0)
    known = {job.name: job for job in shop.jobs} | dict(shop._book.as_ordered)
    weights = {n: rng.choice((1, 2, 2, 2, 4)) if name.endswith("w") else 1 for n in known}
    known = {n: changed(job, weight=weights[n]) for n, job in known.items()}
    book = replace(shop._book, came=when_ordered(shop), as_ordered=known)
    shop = with_book(
        remade(shop, jobs=[known[shop.jobs[-1].name if book.came else shop.jobs[0].name]]), book
    )
    config = morning_config(Stop(options.generations), Model(arrivals=float(rate)), Scale(1), 1)
    with Pool(options.processes) as pool:
        trials = [Trial(shop, config, options.days, run) for run in range(options.runs)]
        played = [each for run in pool.map(Trial.__call__, trials, 1) for each in run]
    found = SimulationData(shop, options.days, float(rate), tuple(played))
    ratio, width = found.ratio(found.best_rule)
    last = days_of(shop).morning(options.days - _SETTLING)
    fates = [
        (f.promise - f.promised_at, min(f.end, each.until) - f.promised_at)
        for each in played
        for f in each.fates
        if each.policy == PLANS and f.promise is not None and f.promised_at <= last
    ]
    promised, taken = np.array(fates).T
    pinball = _pinball(promised, taken) / _pinball(np.quantile(taken, 0.9), taken)
    late = fmean(
        row["late_orders"] / row["orders"] for row in found.rows if row["policy"] == found.best_rule
    )
    figures = (
        f"{late:.0%}",
        f"{ratio:.2f} ± {width:.2f}",
        f"{found.promises_kept:.1%}",
        f"{pinball:.2f}",
    )
    return [Path(name).name, found.best_rule, *figures]


def _pinball(promised, taken) -> float:
    return float(np.maximum(0.9 * (taken - promised), 0.1 * (promised - taken)).mean())


def dynamic(name: str, options: argparse.Namespace) -> list[object]:
    """LOAD@ALLOWANCE, such as 0.85@4."""
    with Pool(options.processes) as pool:
        runs = pool.starmap(_dynamic_run, [(name, options, run) for run in range(options.runs)], 1)
    best = min(RULES, key=lambda rule: sum(run[rule] for run in runs))
    ours, theirs = ([run[policy] for run in runs] for policy in (PLANS, best))
    return [name, best, f"{fmean(theirs):.1f}", f"{fmean(ours):.1f}", _ratio(ours, theirs)]


def _dynamic_run(name: str, options: argparse.Namespace, run: int) -> dict[str, float]:
    """The mean tardiness, after a start under a rule. Times are in hours."""
    (load, allowance), rng, now, jobs = map(float, name.split("@")), Random(run), 0.0, []
    warming, gap = 300, 8 * 25 / 10 / load
    for number in range(warming + options.jobs):
        route = [rng.randrange(10)]
        for _ in range(rng.randint(2, 14) - 1):
            route.append((route[-1] + rng.randint(1, 9)) % 10)
        steps = [{f"M{machine}": rng.randint(1, 49)} for machine in route]
        due = round(now) + allowance * sum(sum(step.values()) for step in steps)
        jobs.append(Job(f"J{number}", steps, release=round(now), due=due, ordered=round(now)))
        now += rng.expovariate(1 / gap)
    whole = Shop(jobs[:warming], units=Units("h"))
    book = replace(
        whole._book, came=when_ordered(whole), as_ordered={j.name: j for j in whole.jobs}
    )
    shop, found = with_book(remade(whole, jobs=jobs[:1]), book), {}
    config = morning_config(Stop(options.generations), Model(arrivals=24 / gap), Scale(1), 1)
    mornings = [Morning(job.release, [job]) for job in jobs]
    mornings[0].new.clear()
    for policy in (PLANS, *RULES):
        floor = Floor(Plant(shop), 0.0, "")
        play(floor, mornings[:warming], mornings[warming].time, always(Foreman("COVERT")))
        before = sum(order.late_by(floor.now) for order in floor.orders.values())
        own = Planner(shop, config) if policy == PLANS else always(Foreman(policy))
        play(floor, mornings[warming:], now, own)
        found[policy] = (sum(o.late_by(now) for o in floor.orders.values()) - before) / options.jobs
    return found


_HEADERS = {
    lists: [
        "plant",
        "operations",
        "best rule",
        "its lateness",
        "ours",
        "ratio",
        "reported over ours",
    ],
    weeks: ["plant", "best rule", "its late orders", "ratio", "promises kept", "pinball ratio"],
    dynamic: ["shop", "best rule", "its mean tardiness", "ours", "ratio"],
}


def main() -> None:
    kinds = {kind.__name__: kind for kind in _HEADERS}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("kind", choices=kinds)
    parser.add_argument("names", nargs="+")
    for option, usual in {
        "seconds": 30,
        "runs": 12,
        "days": 30,
        "generations": 8,
        "jobs": 300,
        "processes": 2,
    }.items():
        parser.add_argument(f"--{option}", type=int, default=usual)
    options, rows = parser.parse_args(), []
    warnings.simplefilter("ignore")
    for name in options.names:
        rows.append(kinds[options.kind](name, options))
        print(*rows[-1], flush=True)
    print(markdown(_HEADERS[kinds[options.kind]], rows))


if __name__ == "__main__":
    main()
