"""Lateness: beside an earlier version, over time, and on many islands."""

import argparse
import csv
from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path
from statistics import mean, stdev
from tempfile import TemporaryDirectory

import numpy as np

from islands import Scale, Shop, Stop, read_shop, solve
from islands.formats.write import write_shop
from islands.search.settings import Settings
from islands.shop.generate import as_working_shop, generate_shop, with_operators, with_routes
from scripts.bench.commits import Version
from scripts.bench.cpsat import run_cpsat
from scripts.bench.rules import RULES, by_rule
from scripts.bench.trial import Trial, markdown, run_islands

_EXPECTED = "expected_tardiness"
_MARKS = 1, 3, 10, 30, 100, 300
_MET_AFTER, _MOST_GENERATIONS = 11, 98


def _overhauls() -> Shop:
    """As `generate --jobs 900 --machines 100 --branches --operators 70 --routes --working`."""
    shop = with_routes(generate_shop(900, 100, 1, branches=True), 1)
    return as_working_shop(with_operators(shop, 70, 1), 1)


def earlier(options: Namespace) -> str:
    with ExitStack() as stack:
        versions, rows = [Version(name, stack) for name in (options.earlier, ".")], []
        write_shop(_overhauls(), overhauls := Path(stack.enter_context(TemporaryDirectory()), "s"))

        def add(name: str, shop: Path, aim: str, seconds: int, seeds: int) -> None:
            runs = [{"objectives": [aim], "seed": seed + 1} for seed in range(seeds)]
            found = [
                [v.solved(shop, {"seconds": seconds}, 4, r)[1] for v in versions] for r in runs
            ]
            rows.append([name, seconds, seeds, *map(_spread, zip(*found, strict=True))])
            print(*rows[-1], found, flush=True)

        add("plain", options.data / "plant/plain", _EXPECTED, 10, 5)
        add("plain", options.data / "plant/plain", _EXPECTED, 120, 1)
        add("generated overhauls", overhauls, "tardiness", 30, 1)
        for row in csv.DictReader((options.data / "tardiness/best.csv").read_text().splitlines()):
            if row["shop"] >= "la21":  # The smaller ones are solved at once.
                name = f"{row['shop']}, best known {row['best_known']}"
                add(name, options.data / "tardiness" / row["shop"], "tardiness", 10, 1)
    return markdown(["shop", "seconds", "seeds", "earlier", "today"], rows)


def _spread(values: tuple[float, ...]) -> str:
    return f"{mean(values):,.0f}" + (f" ± {stdev(values):.0f}" if len(values) > 1 else "")


def over_time(options: Namespace) -> str:
    """The best so far in one run. CP-SAT has no model of shifts, and takes the textbook shop."""
    marks, rows = [mark for mark in _MARKS if mark <= options.seconds], []

    def reached(trial: Trial) -> list[str]:
        bests = ([f.min() for t, f in trial.history if t <= 1.1 * mark] for mark in marks)
        return [f"{min(values):,.0f}" if values else "none" for values in bests]

    for name, aim in (
        ("tardiness/la31", "tardiness"),
        ("plant/plain-large", "tardiness"),
        ("plant/plain", _EXPECTED),
    ):
        shop, stop = read_shop(options.data / name), Stop(seconds=options.seconds)
        rows.append([name, aim, "islands", *reached(run_islands(shop, Settings((aim,)), stop))])
        if aim != _EXPECTED:
            by_hand = min(by_rule(shop, rule).values[aim] for rule in RULES)
            rows.append(["", "", "the best rule", *[f"{by_hand:,.0f}"] * len(marks)])
        if not shop.calendar:
            rows.append(["", "", "CP-SAT", *reached(run_cpsat(shop, options.seconds, 1, aim))])
        print(*rows, sep="\n", flush=True)
    return markdown(["shop", "objective", "by", *(f"{mark} s" for mark in marks)], rows)


def gain(options: Namespace) -> str:
    """How many generations one island needs for what 16 have after 11."""
    rows = []
    for name, shop, aim in (
        ("generated overhauls", _overhauls(), "tardiness"),
        ("plain-large", read_shop(options.data / "plant/plain-large"), _EXPECTED),
        ("whole-large", read_shop(options.data / "plant/whole-large"), _EXPECTED),
    ):
        many = solve(shop, Stop(_MET_AFTER), objectives=[aim], scale=Scale(16, 2)).history[-1][3]
        history = solve(
            shop,
            Stop(_MOST_GENERATIONS),
            objectives=[aim],
            scale=Scale(1, 2),
            callback=lambda generation, many=many: generation.values.min() <= many,
        ).history
        alone = np.array(history)[:, 3]
        times = "over " * (alone[-1] > many) + f"{history[-1][0] / _MET_AFTER:.1f}"
        values = many, alone[min(_MET_AFTER, len(alone) - 1)], alone[-1]
        rows.append([name, *(f"{value:,.0f}" for value in values), times])
        print(*rows[-1], flush=True)
    header = ["shop", "16 islands after 11", "one after 11", "one at its end", "gain"]
    return markdown(header, rows)


def main() -> None:
    parts = {part.__name__: part for part in (earlier, over_time, gain)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--data", type=Path, required=True, help="with plant/ and tardiness/")
    parser.add_argument("--earlier", default="7054186", help="a commit, or a checkout's folder")
    parser.add_argument("--seconds", type=float, default=_MARKS[-1], help="for over_time")
    options = parser.parse_args()
    for name in options.parts:
        print(parts[name](options), flush=True)


if __name__ == "__main__":
    main()
