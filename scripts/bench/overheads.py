"""What Ray, the archive, starting up and reading cost."""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from timeit import timeit

import numpy as np
import psutil

from islands import Model, Scale, read_shop
from islands.formats.write import write_shop
from islands.kernels.arrays import PackedShop
from islands.kernels.packing.pack import pack_shop
from islands.runtime.embedded import embedded_ray
from islands.runtime.runtimes import Runtime
from islands.runtime.threads import on_threads
from islands.runtime.wire import pack
from islands.search.cooperation.archive import Archive
from islands.search.islands.kinds import new_island
from islands.search.settings import Settings
from islands.shop.generate.shops import generate_shop
from scripts.bench.bench import Bench, Rows
from scripts.bench.trial import FOUR


def outside_the_search(bench: Bench) -> Rows:
    def row(work: str, figure: str) -> dict[str, object]:
        return {"work": work, "takes": figure}

    with TemporaryDirectory() as cache:
        fresh = {} if bench.is_quick else {"NUMBA_CACHE_DIR": cache}
        for work, rounds in bench.some(
            [("a first command, which compiles", 1), ("a later one", 3)]
        ):
            yield row(work, f"{median(_command(fresh) for _ in range(rounds)):.1f} s")
    for work, pictures in bench.some([("a job of a sweep on Ray", False), ("with pictures", True)]):
        yield row(work + ", without pictures" * (not pictures), f"{_job(bench, pictures):.2f} s")
    shop = generate_shop(bench.count(10_000), bench.count(1000), 1)
    with TemporaryDirectory() as folder:
        write_shop(shop, path := Path(folder, "shop"))
        seconds = timeit(partial(read_shop, path), "gc.enable()", number=1)
    yield row(f"reading {len(shop.operations):,} operations from CSV", f"{seconds:.1f} s")


def _solve(out: str, variables: dict[str, str], *words: str) -> list[Path]:
    """The results, in the order in which they were written."""
    command = [sys.executable, "-m", "islands", "solve", *words, "stop.generations=5", f"out={out}"]
    subprocess.run(command, env=os.environ | variables, check=True, capture_output=True)
    return sorted(Path(out).rglob("result.json"), key=os.path.getmtime)


def _searched(results: list[Path]) -> float:
    return sum(json.loads(path.read_text())["run"]["search_seconds"] for path in results)


def _command(variables: dict[str, str]) -> float:
    with TemporaryDirectory() as out:
        began, results = time.perf_counter(), _solve(out, variables, "runtime=threads")
        return time.perf_counter() - began - _searched(results)


def _job(bench: Bench, pictures: bool) -> float:
    """The first also waits for Ray, and is left out."""
    words = "-m", f"seed=range(1,{1 + bench.count(7)})", f"pictures={pictures}", "runtime.jobs=1"
    with TemporaryDirectory() as out:
        first, *later = _solve(out, {}, *words, f"scale.islands={bench.count(4, 1)}")
        return (later[-1].stat().st_mtime - first.stat().st_mtime - _searched(later)) / len(later)


def ray_beside_threads(bench: Bench) -> Rows:
    shop = pack_shop(generate_shop(bench.count(200), 40, 1), Model(), FOUR)
    settings = (
        Settings(FOUR, scale=Scale(bench.count(4, 1)), seed=n + 1) for n in range(bench.count(3, 1))
    )
    with embedded_ray():
        ratios = [_ratio(shop, each, bench.count(20)) for each in settings]
    yield {
        "operations": f"{shop.operations:,}",
        "Ray's time over that of threads": f"{median(ratios):.2f}",
        "range": f"{min(ratios):.2f} to {max(ratios):.2f}",
    }


def _ratio(shop: PackedShop, settings: Settings, generations: int) -> float:
    """Two equal searches take turns by the generation, so a slow spell falls on both alike."""
    seconds = np.zeros(2)
    with (
        Runtime("ray").host(shop, settings, lambda: False) as ray,
        on_threads(shop, settings) as own,
    ):
        for _ in range(generations + 1):
            seconds[0] += timeit(ray.advance, number=1)
            with _ray_suspended():
                seconds[1] += timeit(own.advance, number=1)
    return float(seconds[0] / seconds[1])


@contextmanager
def _ray_suspended() -> Iterator[None]:
    """Its daemons take some of the cores even when idle, which threads must not pay for."""
    children = psutil.Process().children(recursive=True)

    def send(number: signal.Signals) -> None:
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.send_signal(number)

    send(signal.SIGSTOP)
    try:
        yield
    finally:
        send(signal.SIGCONT)


def archive(bench: Bench) -> Rows:
    """Sixteen real islands take turns in one process, and speak for the rest."""
    shop = pack_shop(generate_shop(bench.count(1000), bench.count(100), 1), Model(), FOUR)
    for count in bench.some((4, 64, 256)):
        own = Archive(shop, settings := Settings(FOUR, scale=Scale(count, 2)))
        islands = [new_island(shop, settings, index) for index in range(min(count, 16))]
        for generation in range(2):
            began, sent = time.perf_counter(), cycle(own.migrations(generation))
            found = [island.step(generation, next(sent)) for island in islands]
            each, found = (
                (time.perf_counter() - began) / len(islands),
                [*islice(cycle(found), count)],
            )
            merging = timeit(partial(own.merge, found), number=1)
        yield {
            "islands": count,
            "MB to the archive": f"{sum(len(pack(each)) for each in found) / 1e6:.1f}",
            "merging, s": f"{merging:.3f}",
            "one island, s": f"{each:.3f}",
        }
