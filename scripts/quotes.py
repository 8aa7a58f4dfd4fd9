"""How the time of a quote grows with the shop, beside that of a solve."""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np

from islands import ShopWarning, Stop, quote, read_shop, solve
from islands.runtime.warmup import warm_up
from islands.shop.model.copies import remade
from scripts.bench.trial import markdown


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", type=Path, nargs="+")
    parser.add_argument("--new", type=float, default=0.03, help="the share of orders to quote")
    parser.add_argument("--generations", type=int, default=13, help="of the solve")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ShopWarning)
    warm_up()
    rows = []
    for path in options.shops:
        today = read_shop(path)
        new = today.jobs[len(today.jobs) // 8 :: round(1 / options.new)]
        before = remade(today, jobs=[job for job in today.jobs if job not in new])
        began = time.perf_counter()
        plan = solve(before, Stop(options.generations), objectives=["expected_tardiness"])
        solved = time.perf_counter()
        result = quote(plan, today)
        seconds = solved - began, time.perf_counter() - solved
        lead = np.mean([result.recommended.promises[job.name] - job.release for job in new])
        broken = len(result.quotes()[0]["breaks"])
        sizes = path.name, len(today.operations), len(new)
        rows.append([*sizes, *(f"{each:.1f}" for each in seconds), f"{lead:.0f}", broken])
        print(*rows[-1], flush=True)
    header = ["shop", "operations", "new orders", "solve (s)", "quote (s)", "lead time", "broken"]
    print(markdown(header, rows))


if __name__ == "__main__":
    main()
