"""Jobs with branches, beside CP-SAT; and what a rule costs when it does not bind."""

import argparse
from datetime import datetime, time
from pathlib import Path
from statistics import mean, median

import numpy as np

from islands import Calendar, Downtime, Job, Machine, Setup, Shift, Shop, Stop, Units, read_shop
from islands.search.settings import Settings
from islands.shop.generate.shops import generate_shop
from islands.shop.model.job import changed
from islands.shop.time.calendar import DAYS
from scripts.bench.cpsat import run_cpsat
from scripts.bench.trial import markdown, run_islands

_OVERHAULS = (30, 15), (200, 40)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["makespan", "rules"])
    parser.add_argument("files", nargs="*", type=Path, help="shops to add to generated ones")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    shops = {path.stem: read_shop(path) for path in options.files}
    for jobs, machines in _OVERHAULS:
        shop = generate_shop(jobs, machines, 1, branches=options.part == "makespan")
        shops[f"generated, {jobs} jobs"] = shop
    part = beside_cpsat if options.part == "makespan" else idle_rules
    print(part(shops, options.seconds, range(1, options.seeds + 1)))


def makespans(shop: Shop, seconds: float, seeds: range, bound: float = -1) -> list[float]:
    runs = [Settings(("makespan",), seed=seed) for seed in seeds]
    return [run_islands(shop, run, Stop(seconds=seconds), bound).front.min() for run in runs]


def beside_cpsat(shops: dict[str, Shop], seconds: float, seeds: range) -> str:
    rows = []
    for name, shop in shops.items():
        peer = run_cpsat(shop, 6 * seconds, 0)
        early = min((front.min() for at, front in peer.history if at <= seconds), default=np.inf)
        late = peer.front.min(initial=np.inf)
        ours = median(makespans(shop, seconds, seeds, late if peer.proved else -1))
        theirs = f"{early:g}", f"{late:g}{', proved' * peer.proved}"
        rows.append([name, len(shop.operations), f"{ours:g}", *theirs, f"{ours / late - 1:+.1%}"])
        print(*rows[-1], flush=True)
    header = ["shop", "operations", f"islands, {seconds:g} s", f"CP-SAT, {seconds:g} s"]
    table = markdown([*header, f"CP-SAT, {6 * seconds:g} s", "islands against that"], rows)
    return table.replace("| inf |", "| none |")


def idle_rules(shops: dict[str, Shop], seconds: float, seeds: range) -> str:
    columns = []
    for shop in shops.values():
        variants = with_idle_rules(shop)
        plain = mean(makespans(shop, seconds, seeds))
        means = [mean(makespans(variant, seconds, seeds)) for variant in variants.values()]
        columns.append([f"{plain:.1f}", *(f"{each / plain - 1:+.2%}" for each in means)])
    return markdown(["rule", *shops], zip(["none", *variants], *columns, strict=True))


def with_idle_rules(shop: Shop) -> dict[str, Shop]:
    """Copies with one more rule, which leaves the least makespan as it is."""
    (first, second, *rest), machines = shop.jobs, shop.machines
    distant = sum(max(t.pessimistic for t in o.times.values()) for o in shop.operations)
    families = [changed(first, family="a"), changed(second, family="b"), *rest]
    # In seconds, no plan outlasts the shift, so the oven's other hours change nothing.
    weekdays = [Shift(day, time(6), time(22)) for day in DAYS[:5]]
    oven = [Shift(day, time(), time(), "Oven") for day in DAYS]
    return {
        "a distant due date": Shop([changed(first, due=distant), second, *rest], machines),
        "distant downtime": Shop(
            shop.jobs, machines, downtime=[Downtime(machines[0].name, distant, distant + 1)]
        ),
        "a tiny setup between two jobs": Shop(families, machines, setups=[Setup("a", "b", 0.01)]),
        "a round-the-clock machine beside shifts": Shop(
            [*shop.jobs, Job("Cure", [{"Oven": 1}])],
            [*machines, Machine("Oven")],
            units=Units("s"),
            calendar=Calendar(datetime(2026, 3, 2, 6), weekdays + oven),
        ),
    }


if __name__ == "__main__":
    main()
