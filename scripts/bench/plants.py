"""Plants with people on shifts, beside a foreman's dispatching rules."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from multiprocessing import Pool
from random import Random

import numpy as np

from islands import Model, Scale, Shop, Stop, read_shop, solve
from islands.result.simulation import PLANS, SimulationData
from islands.runs.simulation import Trial, lists_of, morning_config
from islands.shop.floor.floor import Floor, Policy
from islands.shop.floor.plant import Plant
from islands.shop.floor.rules import RULES, Foreman
from islands.shop.generate.plants import generate_plant
from islands.shop.model.copies import remade, with_book
from islands.shop.model.job import changed
from islands.shop.state.arrivals import when_ordered
from scripts.bench import rules
from scripts.bench.bench import Bench, Rows, shown


def _plants(bench: Bench) -> Iterator[tuple[str, Shop]]:
    for jobs, machines in bench.some([(200, 12), (300, 20)]):
        shop = generate_plant(bench.count(jobs, 12), bench.count(machines, 4), jobs, load=1.1)
        yield f"generated, {jobs} orders", shop
    yield "`plain-large`", read_shop(bench.data / "plant/plain-large")


def one_plan(bench: Bench) -> Rows:
    for name, shop in _plants(bench):
        plant, draws = Plant(shop), bench.count(6)
        options = {"objectives": ["expected_tardiness"], "model": Model(arrivals=0)}
        result = solve(shop, bench.stop(15), **options)
        ours = _lateness(plant, partial(lists_of, result, result.recommended), draws)
        glance = {rule: _lateness(plant, partial(Foreman, rule), 1).mean() for rule in RULES}
        close = [rule for rule in RULES if glance[rule] <= 1.15 * min(glance.values())]
        found = {rule: _lateness(plant, partial(Foreman, rule), draws) for rule in close}
        best = min(found, key=lambda rule: found[rule].mean())
        ratio = ours.sum() / found[best].sum()
        error = (ours - ratio * found[best]).std(ddof=1) / found[best].mean() / math.sqrt(draws)
        yield {
            "plant": name,
            "operations": shown(len(shop.operations)),
            "best rule": best,
            "our lateness over its": f"{ratio:.2f} ± {2 * error:.2f}",
            "what we reported, over what came": f"{result.values[0, 0] / ours.mean():.2f}",
        }


def _lateness(plant: Plant, new_policy: Callable[[], Policy], draws: int) -> np.ndarray:
    floors = [Floor(plant, 0.0, f"draw {number}") for number in range(draws)]
    for floor in floors:
        floor.run(new_policy())
    late = ([o.late_by(math.inf) * o.job.weight for o in f.orders.values()] for f in floors)
    return np.array([*map(sum, late)])


def weeks(bench: Bench) -> Rows:
    """Each plant begins with one order, and the rate loads its people to about nine tenths."""
    for name, rate in bench.some([("cylinders", 3.9), ("plain", 4.7)]):
        shop, days = _emptied(read_shop(bench.data / "plant" / name)), bench.count(25, 3)
        config = morning_config(Stop(bench.count(8, 0)), Model(arrivals=rate), Scale(1), 1)
        trials = [Trial(shop, config, days, run) for run in range(bench.count(8))]
        with Pool(2) as pool:
            played = tuple(each for run in pool.map(Trial.__call__, trials, 1) for each in run)
        found = SimulationData(shop, days, rate, played)
        late = {
            policy: np.mean(
                [r["late_orders"] / r["orders"] for r in found.rows if r["policy"] == policy]
            )
            for policy in (found.best_rule, PLANS)
        }
        yield {
            "plant": f"`{name}`",
            "orders a day": rate,
            "best rule": found.best_rule,
            "our lateness over its": "{:.2f} ± {:.2f}".format(*found.ratio(found.best_rule)),
            "late orders: its, ours": ", ".join(f"{share:.0%}" for share in late.values()),
            "first promises kept": f"{found.promises_kept:.0%}",
        }


def _emptied(shop: Shop) -> Shop:
    """Its orders, with weights from 1 to 4, are the kinds that will come."""
    rng, known = Random(0), {job.name: job for job in shop.jobs} | dict(shop._book.as_ordered)
    known = {name: changed(job, weight=rng.choice((1, 2, 2, 2, 4))) for name, job in known.items()}
    book = replace(shop._book, came=when_ordered(shop), as_ordered=known)
    return with_book(remade(shop, jobs=[known[shop.jobs[-1 if book.came else 0].name]]), book)


def on_paper(bench: Bench) -> Rows:
    shops = dict(_plants(bench))
    for seed in bench.some(range(11, 16)):
        shops[f"the same, other orders ({seed - 10})"] = _with_other_orders(
            shops["`plain-large`"], seed
        )
    for name, shop in shops.items():
        by_hand = {rule: rules.by_rule(shop, rule).values["tardiness"] for rule in rules.RULES}
        best = min(by_hand, key=by_hand.__getitem__)
        ours = solve(shop, bench.stop(15), objectives=["tardiness"]).timetable().values["tardiness"]
        yield {
            "plant": name,
            "best rule": best,
            "its tardiness": shown(by_hand[best]),
            "ours": shown(ours),
            "ratio": f"{ours / (by_hand[best] or math.nan):.2f}",
        }


def _with_other_orders(shop: Shop, seed: int) -> Shop:
    """Each order gives its place to one drawn from all, which has as long as it had."""
    pairs = zip(shop.jobs, Random(seed).choices(shop.jobs, k=len(shop.jobs)), strict=True)
    jobs = [
        changed(new, name=old.name, release=old.release, due=old.release + new.due - new.release)
        for old, new in pairs
    ]
    return remade(shop, jobs=jobs)
