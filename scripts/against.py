"""How the speeds of two commits compare: a generation, and what a command spends beside it."""

import argparse
import json
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from scripts.bench.trial import markdown

_WORK = {  # Jobs and machines, whether it has dates and setups, generations, and settings.
    "`search=paper`, small": ((30, 15), False, 60, {"search": "paper"}),
    "makespan, small": ((30, 15), False, 6, {"objectives": ["makespan"]}),
    "four objectives, small": ((30, 15), False, 6, {}),
    "makespan, medium": ((200, 40), False, 3, {"objectives": ["makespan"]}),
    "four objectives, medium": ((200, 40), False, 2, {}),
    "makespan, small working shop": ((30, 15), True, 6, {"objectives": ["makespan"]}),
    "five objectives, small working shop": ((30, 15), True, 6, {}),
}
# One island, so that the machine's other work disturbs it as little as it can.
_SOLVER = """
import json, sys, islands
from islands.shop.generate import as_working_shop, generate_shop

for line in sys.stdin:
    size, is_working, generations, settings, seed = json.loads(line)
    shop, stop = generate_shop(*size, 1), islands.Stop(generations)
    shop = as_working_shop(shop, 1) if is_working else shop
    run = islands.solve(shop, stop, scale=islands.Scale(1), seed=seed, **settings).run
    print(run.search_seconds, flush=True)
"""
_COMMAND = "-m islands solve runtime=threads stop.generations=20 out=run overwrite=true"


def checkout(commit: str, stack: ExitStack) -> str:
    folder = stack.enter_context(TemporaryDirectory())
    files = subprocess.check_output(["git", "archive", commit])
    subprocess.run(["tar", "-x"], input=files, cwd=folder, check=True)
    return folder


def search_seconds(solver: subprocess.Popen, work: list) -> float:
    solver.stdin.write(f"{json.dumps(work)}\n".encode())
    solver.stdin.flush()
    return float(solver.stdout.readline())


def overhead_seconds(folder: str) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, *_COMMAND.split()], cwd=folder, check=True, capture_output=True)
    whole = time.perf_counter() - began
    return whole - json.loads(Path(folder, "run/result.json").read_text())["run"]["search_seconds"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commits", nargs=2, help="the earlier and the later")
    parser.add_argument("--rounds", type=int, default=11)
    options, pipe, times = parser.parse_args(), subprocess.PIPE, {}
    rounds = range(1 + options.rounds)  # The first compiles.
    with ExitStack() as stack:
        folders, command = (
            [checkout(c, stack) for c in options.commits],
            [sys.executable, "-c", _SOLVER],
        )
        solvers = [
            stack.enter_context(subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe))
            for folder in folders
        ]
        for name, work in _WORK.items():
            times[name] = [[search_seconds(s, [*work, seed]) for s in solvers] for seed in rounds]
        times["a command, outside its search"] = [[*map(overhead_seconds, folders)] for _ in rounds]
    rows = [
        [
            name,
            *(f"{median(side):.2f}" for side in zip(*pairs, strict=True)),
            f"{median(new / old for old, new in pairs):.2f}",
        ]
        for name, (_, *pairs) in times.items()
    ]
    print(markdown(["work", "earlier, s", "later, s", "later over earlier"], rows))


if __name__ == "__main__":
    main()
