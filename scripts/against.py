"""How two commits compare, turn about: in speed, and in what they find in the same time."""

import argparse
import sys
from contextlib import ExitStack
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory

from islands.formats.write import write_shop
from islands.shop.generate.plants import generate_plant
from islands.shop.generate.shops import (
    as_working_shop,
    generate_shop,
    random_job_shop,
    with_operators,
    with_routes,
)
from scripts.bench.commits import Version
from scripts.bench.trial import markdown

_SMALL, _MEDIUM = generate_shop(30, 15, 1), generate_shop(200, 40, 1)
_SHOPS = {
    "small": _SMALL,
    "medium": _MEDIUM,
    "job shop": random_job_shop(40, 30, 1),
    "small working": as_working_shop(_SMALL, 1),
    "small with people": with_operators(_SMALL, 10, 1),
    "medium with people and routes": with_operators(with_routes(_MEDIUM, 1), 30, 1),
    "plant": generate_plant(100, 12, 7, 1.15),
}
_MAKESPAN, _TARDINESS = {"objectives": ["makespan"]}, {"objectives": ["tardiness"]}
_WORK = [  # The shop, the settings, and the generations that are timed.
    ("small", {"search": "paper"}, 60),
    ("small", _MAKESPAN, 6),
    ("small", {}, 6),
    ("medium", _MAKESPAN, 3),
    ("medium", {}, 2),
    ("job shop", _MAKESPAN, 3),
    ("small working", _MAKESPAN, 6),
    ("small working", _TARDINESS, 6),
    ("small working", {}, 6),
    ("small with people", _MAKESPAN, 6),
    ("small with people", {}, 6),
    ("medium with people and routes", _MAKESPAN, 2),
    ("medium with people and routes", {}, 2),
    ("plant", _MAKESPAN, 3),
    ("plant", {}, 3),
]


def _speed(pairs: list[list[float]]) -> str:
    return f"{median(new / old for old, new in pairs):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commits", nargs=2, help="the earlier and the later, or their folders")
    parser.add_argument("--rounds", type=int, default=7, help="of timing")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=3)
    options, rows = parser.parse_args(), []
    with ExitStack() as stack:
        versions = [Version(commit, stack) for commit in options.commits]
        shops = Path(stack.enter_context(TemporaryDirectory()))
        for name, shop in _SHOPS.items():
            write_shop(shop, shops / name)

        def turn_about(name: str, settings: dict, stop: dict, islands: int, seeds: int) -> list:
            runs = ((shops / name, stop, islands, settings | {"seed": s}) for s in range(seeds))
            return [[version.solved(*run) for version in versions] for run in runs]

        for name, settings, generations in _WORK:
            # One island, so that the machine's other work disturbs it as little as it can.
            timed = turn_about(name, settings, {"generations": generations}, 1, options.rounds)
            found = turn_about(name, settings, {"seconds": options.seconds}, 4, options.seeds)
            values = (
                f"{mean(value for _, value in side):.5g}" for side in zip(*found, strict=True)
            )
            aim = settings.get("objectives", [settings.get("search", "front")])[0]
            rows.append([name, aim, _speed([[old[0], new[0]] for old, new in timed]), *values])
            print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
    header = ["shop", "aim", "time, later over earlier", "earlier finds", "later finds"]
    print(markdown(header, rows))


if __name__ == "__main__":
    main()
