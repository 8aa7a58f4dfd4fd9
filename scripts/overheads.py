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

from scripts.bench.commits import checked_out
from scripts.bench.trial import markdown


def _solve(checkout: str, cache: str, out: Path, *words: str) -> tuple[float, list[Path]]:
    """The seconds that it took, and the results in the order in which they were written."""
    command = [sys.executable, "-m", "islands", "solve", "stop.generations=5", f"out={out}", *words]
    began, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run(command, cwd=checkout, env=environment, check=True, capture_output=True)
    return time.perf_counter() - began, sorted(out.rglob("result.json"), key=os.path.getmtime)


def _searched(results: list[Path]) -> float:
    return sum(json.loads(path.read_text())["run"]["search_seconds"] for path in results)


def _command(checkout: str, cache: str) -> float:
    with TemporaryDirectory() as out:
        seconds, results = _solve(checkout, cache, Path(out), "runtime=threads")
        return seconds - _searched(results)


def _job(checkout: str, cache: str, *words: str) -> float:
    """The first also waits for Ray, and is left out."""
    with TemporaryDirectory() as out:
        first, *later = _solve(checkout, cache, Path(out), "seed=1,2,3,4,5", *words, "-m")[1]
        return (later[-1].stat().st_mtime - first.stat().st_mtime - _searched(later)) / len(later)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--earlier", default="7054186", help="a commit, or a checkout's folder")
    with ExitStack() as stack:
        versions = [
            (checked_out(name, stack), stack.enter_context(TemporaryDirectory()))
            for name in (parser.parse_args().earlier, ".")
        ]
        for checkout, _ in versions:  # As an install does.
            subprocess.run([sys.executable, "-m", "compileall", "-q", f"{checkout}/islands"])
        rows = []
        for name, measure, rounds in (
            ("a first start, which compiles", _command, 1),
            ("a later command", _command, 7),
            ("a job of a sweep on Ray", _job, 1),
        ):
            turns = [[measure(*version) for version in versions] for _ in range(rounds)]
            earlier, today = map(median, zip(*turns, strict=True))
            rows.append([name, f"{earlier:.1f}", f"{today:.1f}", f"{today / earlier:.2f}"])
        plain = _job(*versions[1], "pictures=false")
        rows.append(["the same, with `pictures=false`", "", f"{plain:.1f}", ""])
    print(markdown(["seconds outside the search", "earlier", "today", "ratio"], rows))


if __name__ == "__main__":
    main()
