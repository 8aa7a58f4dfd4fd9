"""Operators and routes, beside CP-SAT."""

import csv
from pathlib import Path
from statistics import mean

import numpy as np

from islands import Shop, Stop, read_shop
from islands.search.settings import Settings
from islands.shop.generate.shops import as_crisp_shop, generate_shop, with_operators, with_routes
from scripts.bench.cpsat import exact_front, run_cpsat
from scripts.bench.trial import markdown, print_parts, run_islands

_SECONDS = 10


def overhauls(jobs: int, machines: int, people: int, seed: int) -> dict[str, Shop]:
    """What `islands generate --branches` writes with --operators, with --routes, and with both."""
    plain = generate_shop(jobs, machines, seed, branches=True)
    routes = with_routes(plain, seed)
    both = with_operators(routes, people, seed)
    return {"people": with_operators(plain, people, seed), "routes": routes, "both": both}


def beside_cpsat(shop: Shop) -> tuple[float, float, bool]:
    """Our makespan, theirs, and whether that is proved."""
    peer = run_cpsat(shop, _SECONDS, 0)
    theirs = peer.front.min(initial=np.inf)
    ours = run_islands(
        shop, Settings(("makespan",)), Stop(seconds=_SECONDS), theirs if peer.proved else -1
    )
    return ours.front.min(initial=np.inf), theirs, peer.proved


def makespans(sizes: list[tuple[int, int, int, int]]) -> str:
    rows = []
    for size in sizes:
        for kind, shop in overhauls(*size).items():
            ours, theirs, proved = beside_cpsat(shop)
            verdict = f"{theirs:g}{', proved' * proved}" if theirs < np.inf else "none"
            rows.append(
                [", ".join(map(str, size)), kind, len(shop.operations), f"{ours:g}", verdict]
            )
    return markdown(
        ["jobs, machines, people, seed", "with", "operations", "islands", "CP-SAT"], rows
    )


def small() -> str:
    return makespans([(2, 5, 3, 1), (3, 8, 5, 2), (4, 12, 8, 3)])


def large() -> str:
    return makespans([(28, 15, 10, 1), (180, 40, 28, 1)])


def fronts() -> str:
    rows = []
    for size in ((1, 2, 2, 1), (1, 3, 2, 2), (1, 3, 3, 3)):
        for kind, shop in overhauls(*size).items():
            exact = exact_front(shop := as_crisp_shop(shop))
            settings = Settings(("makespan", "cost"), archive_size=500)
            ours = run_islands(shop, settings, Stop(seconds=_SECONDS / 2)).front
            found = sum(np.isclose(ours, point).all(axis=1).any() for point in exact)
            rows.append([", ".join(map(str, size)), kind, len(shop.operations), len(exact), found])
    return markdown(
        ["jobs, machines, people, seed", "with", "operations", "exact front", "found"], rows
    )


def workers(folder: Path) -> str:
    rows, gaps = [], []
    for entry in csv.DictReader((folder / "best.csv").read_text().splitlines()):
        ours, theirs, _ = beside_cpsat(read_shop(folder / entry["shop"]))
        gaps.append(ours / float(entry["best_known"]) - 1)
        name, peer = Path(entry["shop"]).stem, f"{theirs:g}" if theirs < np.inf else "none"
        rows.append([name, entry["best_known"], f"{ours:g}", f"{gaps[-1]:+.1%}", peer])
    rows.append(["mean", "", "", f"{mean(gaps):+.1%}", ""])
    return markdown(["shop", "published best", "islands", "gap", "CP-SAT"], rows)


if __name__ == "__main__":
    print_parts(__doc__, small, large, fronts, workers, data="best.csv and its shops")
