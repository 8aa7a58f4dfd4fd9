"""Solving with any commit's islands, in a process of its own."""

import json
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

_SOLVER = """
import functools, json, sys, warnings, islands

warnings.simplefilter("ignore")
read = functools.cache(islands.read_shop)
for line in sys.stdin:
    path, stop, count, settings = json.loads(line)
    result = islands.solve(read(path), islands.Stop(**stop), scale=islands.Scale(count), **settings)
    is_lone, run = len(result.objectives) == 1, result.run
    print(run.search_seconds, result.values.min() if is_lone else run.hypervolume, flush=True)
"""


def checked_out(commit: str, stack: ExitStack) -> str:
    """In place of a commit it takes a checkout's folder, whose kernels may be compiled."""
    if Path(commit).is_dir():
        return commit
    folder = stack.enter_context(TemporaryDirectory())
    files = subprocess.check_output(["git", "archive", commit])
    subprocess.run(["tar", "-x"], input=files, cwd=folder, check=True)
    return folder


class Version:
    def __init__(self, commit: str, stack: ExitStack) -> None:
        command, pipe = [sys.executable, "-c", _SOLVER], subprocess.PIPE
        self._solver = stack.enter_context(
            subprocess.Popen(
                command, cwd=checked_out(commit, stack), stdin=pipe, stdout=pipe, text=True
            )
        )

    def solved(self, shop: Path, stop: dict, islands: int, settings: dict) -> list[float]:
        """The seconds of search, and the best value or the front's hypervolume."""
        work = str(shop.resolve()), stop, islands, settings
        print(json.dumps(work), file=self._solver.stdin, flush=True)
        return [float(word) for word in self._solver.stdout.readline().split()]
