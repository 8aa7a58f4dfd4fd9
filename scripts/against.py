"""Whether two commits give plain shops the same schedules, and how their speeds compare."""

import argparse
import json
import subprocess
import sys
from contextlib import ExitStack
from statistics import median
from tempfile import TemporaryDirectory

from scripts.bench.trial import markdown

_ROUNDS = 21
_WORK = {
    "`search=paper`": (100, {"search": "paper"}),
    "hybrid, makespan": (8, {"objectives": ["makespan"]}),
    "hybrid, four objectives": (8, {}),
}
# One island, so that the machine's other work disturbs it as little as it can.
_SOLVER = """
import json, sys, islands
from islands.shop.generate import generate_shop

shop, scale = generate_shop(30, 15, 1), islands.Scale(1)
for line in sys.stdin:
    generations, settings = json.loads(line)
    result = islands.solve(shop, islands.Stop(generations), scale=scale, **settings)
    genes = [[s.sequence.tolist(), s.assignment.tolist()] for s in result.solutions]
    print(json.dumps([result.run.search_seconds, result.run.evaluations, genes]), flush=True)
"""


def solver_at(commit: str, stack: ExitStack) -> subprocess.Popen:
    folder = stack.enter_context(TemporaryDirectory())
    files = subprocess.check_output(["git", "archive", commit])
    subprocess.run(["tar", "-x"], input=files, cwd=folder, check=True)
    command, pipe = [sys.executable, "-c", _SOLVER], subprocess.PIPE
    return stack.enter_context(subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe))


def ask(solver: subprocess.Popen, work: tuple) -> list:
    solver.stdin.write(f"{json.dumps(work)}\n".encode())
    solver.stdin.flush()
    return json.loads(solver.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commits", nargs=2, help="the earlier and the later")
    rows = []
    with ExitStack() as stack:
        solvers = [solver_at(commit, stack) for commit in parser.parse_args().commits]
        for name, work in _WORK.items():
            first, *rounds = ([ask(solver, work) for solver in solvers] for _ in range(1 + _ROUNDS))
            (_, old_count, old_genes), (_, new_count, new_genes) = first  # This one compiled.
            ratio = median(new[0] / old[0] for old, new in rounds)
            each = ratio * old_count / new_count
            rows.append(
                [name, "yes" if old_genes == new_genes else "no", f"{ratio:.2f}", f"{each:.2f}"]
            )
    print(markdown(["work", "same schedules", "time, later over earlier", "per evaluation"], rows))


if __name__ == "__main__":
    main()
