"""The time that commands take outside their search, taking turns with an earlier version."""

import argparse
import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from islands.formats.write import write_shop
from islands.shop.generate.plants import generate_plant
from scripts.bench.commits import checked_out
from scripts.bench.trial import markdown

_LATENESS, _BOTH = "objectives=[expected_tardiness]", "objectives=[expected_tardiness,cost]"
# A plant is planned again on its second morning, several times in one process.
_MORNING = """
import sys, time, warnings, islands
warnings.simplefilter("ignore")
shop, stop, seconds = islands.read_shop(sys.argv[1]), islands.Stop(1), []
plan = islands.solve(shop, stop, objectives=(late := ["tardiness"]))
now = sorted(task.planned_end for task in plan.timetable().tasks)[30]
rows = [["job", "step", "machine", "operator", "start", "end"]] + [
    [t.job, t.step, t.machine, t.operator, t.planned_start, t.planned_end]
    for t in plan.timetable().tasks if t.planned_end <= now
]
for _ in range(7):
    began = time.perf_counter()
    again = islands.solve(shop, stop, objectives=late, warm_start=plan, progress=rows, now=now)
    seconds.append(time.perf_counter() - began - again.run.search_seconds)
print(sorted(seconds)[3])
"""


def _solve(checkout: str, cache: str, out: Path, *words: str) -> tuple[float, list[Path]]:
    """The seconds that it took, and the results in the order in which they were written."""
    command = [sys.executable, "-m", "islands", "solve", *words, "stop.generations=5", f"out={out}"]
    began, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run(command, cwd=checkout, env=environment, check=True, capture_output=True)
    return time.perf_counter() - began, sorted(out.rglob("result.json"), key=os.path.getmtime)


def _searched(results: list[Path]) -> float:
    return sum(json.loads(path.read_text())["run"]["search_seconds"] for path in results)


def _command(checkout: str, cache: str, *words: str) -> float:
    with TemporaryDirectory() as out:
        seconds, results = _solve(checkout, cache, Path(out), *words, "runtime=threads")
        return seconds - _searched(results)


def _morning(checkout: str, cache: str) -> float:
    with TemporaryDirectory() as folder:
        write_shop(generate_plant(15, 8, 1), path := Path(folder, "plant"))
        command = [sys.executable, "-c", _MORNING, str(path)]
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        return float(subprocess.check_output(command, cwd=checkout, env=environment))


def _job(checkout: str, cache: str, *words: str) -> float:
    """The first also waits for Ray, and is left out."""
    with TemporaryDirectory() as out:
        first, *later = _solve(checkout, cache, Path(out), "seed=1,2,3,4,5", *words, "-m")[1]
        return (later[-1].stat().st_mtime - first.stat().st_mtime - _searched(later)) / len(later)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--earlier", default="b6c38ae", help="a commit, or a checkout's folder")
    parser.add_argument("plant", type=Path, help="a shop with people on shifts, and due dates")
    options = parser.parse_args()
    with ExitStack() as stack:
        versions = [
            (checked_out(name, stack), stack.enter_context(TemporaryDirectory()))
            for name in (options.earlier, ".")
        ]
        for checkout, _ in versions:  # As an install does.
            subprocess.run([sys.executable, "-m", "compileall", "-q", f"{checkout}/islands"])
        rows = []
        for name, measure, rounds in (
            ("a first start, which compiles", _command, 1),
            ("then one on the overhauls", lambda *v: _command(*v, "example:overhauls", _BOTH), 1),
            (
                "then one on the plant",
                lambda *v: _command(*v, str(options.plant.absolute()), _LATENESS),
                1,
            ),
            ("a later command", _command, 7),
            ("planning 150 operations again, from Python", _morning, 1),
            ("a job of a sweep on Ray", _job, 1),
        ):
            turns = [[measure(*version) for version in versions] for _ in range(rounds)]
            earlier, today = map(median, zip(*turns, strict=True))
            rows.append([name, f"{earlier:.2f}", f"{today:.2f}", f"{today / earlier:.2f}"])
            print(*rows[-1], flush=True)
        plain = _job(*versions[1], "pictures=false")
        rows.append(["the same, with `pictures=false`", "", f"{plain:.1f}", ""])
    print(markdown(["seconds outside the search", "earlier", "today", "ratio"], rows))


if __name__ == "__main__":
    main()
