"""Lateness in plants with shifts and weeks of orders, beside a foreman's dispatching rules."""

import argparse
from pathlib import Path

from islands import Stop, read_shop
from islands.search.settings import Settings
from islands.shop.generate.plants import generate_plant
from islands.shop.model.objectives import choose_objectives
from islands.shop.model.rules import Model
from scripts.bench.rules import RULES, by_rule
from scripts.bench.trial import markdown, run_islands

# Jobs, machines, and the people's load.
PLANTS = (30, 6, 1.6), (100, 12, 1.15), (300, 20, 1.1), (1000, 40, 1.05)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", nargs="*", type=Path, help="further plants")
    parser.add_argument("--seconds", type=float, default=15)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", type=Path, default=Path("docs/figures"))
    options, rows = parser.parse_args(), []
    shops = [("generated", generate_plant(jobs, size, 7, load)) for jobs, size, load in PLANTS]
    for name, shop in (*shops, *((path.name, read_shop(path)) for path in options.shops)):
        by_hand = [by_rule(shop, rule).values["tardiness"] for rule in RULES]
        ours = []
        for objectives in (("tardiness",), choose_objectives(shop, None, Model())):
            settings = Settings(objectives, seed=options.seed)
            history = run_islands(shop, settings, Stop(seconds=options.seconds)).history
            ours += [history[at][1][:, objectives.index("tardiness")].min() for at in (0, -1)]
        figures = (f"{value:,.0f}" for value in (len(shop.operations), *by_hand, *ours))
        rows.append([name, *figures, f"{ours[1] / min(by_hand):.2f}"])
        print(*rows[-1], flush=True)
    header = ["plant", "operations", *RULES, "alone, first generation", "alone, at the end"]
    header += ["in a front, first generation", "in a front, at the end", "alone over best rule"]
    (options.out / "plants.md").write_text(markdown(header, rows))


if __name__ == "__main__":
    main()
