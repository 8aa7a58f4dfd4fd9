"""Lateness in plants and in textbook shops, beside an earlier version."""

import argparse
import csv
from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path
from statistics import mean, stdev
from tempfile import TemporaryDirectory

from islands.formats.write import write_shop
from scripts.bench.commits import Version
from scripts.bench.shops import large_overhauls
from scripts.bench.trial import markdown

_EXPECTED = "expected_tardiness"


def beside_earlier(options: Namespace) -> str:
    with ExitStack() as stack:
        versions, rows = [Version(name, stack) for name in (options.earlier, ".")], []
        write_shop(
            large_overhauls(), overhauls := Path(stack.enter_context(TemporaryDirectory()), "s")
        )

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
                add(name, options.data / "tardiness" / row["shop"], "tardiness", 10, 3)
    return markdown(["shop", "seconds", "seeds", "earlier", "today"], rows)


def _spread(values: tuple[float, ...]) -> str:
    return f"{mean(values):,.0f}" + (f" ± {stdev(values):.0f}" if len(values) > 1 else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="with plant/ and tardiness/")
    parser.add_argument("--earlier", default="7054186", help="a commit, or a checkout's folder")
    print(beside_earlier(parser.parse_args()))


if __name__ == "__main__":
    main()
