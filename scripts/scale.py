"""How the search scales: with Ray, cores, operations and the length of a run."""

import os
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import cycle, islice
from statistics import median

import numpy as np
import psutil

from islands import Model, Scale, Stop
from islands.kernels.arrays import PackedShop
from islands.kernels.packing.pack import pack_shop
from islands.runs.problem import problem_of
from islands.runs.run import Hooks, run
from islands.runtime.actors import ArchiveShell
from islands.runtime.embedded import embedded_ray
from islands.runtime.runtimes import Runtime
from islands.runtime.threads import on_threads
from islands.runtime.wire import pack, unpack_as
from islands.search.islands.island import Migration
from islands.search.islands.kinds import new_island
from islands.search.loop import Evolving
from islands.search.settings import Settings
from islands.shop.generate.shops import generate_shop
from scripts.bench.trial import FOUR, markdown, print_parts


def runtimes() -> str:
    shop = pack_shop(generate_shop(200, 40, 1), Model(), FOUR)
    with _on_cores(2), embedded_ray():
        rounds = [_ratios(shop, Settings(FOUR, seed=seed)) for seed in range(1, 8)]
    names = (
        "Ray's time over that of threads",
        "speed of threads on two cores over one",
        "cores that threads keep busy, of two",
    )
    rows = [
        [name, f"{median(ratios):.2f}", f"{min(ratios):.2f} to {max(ratios):.2f}"]
        for name, ratios in zip(names, zip(*rounds, strict=True), strict=True)
    ]
    return markdown(["2,000 operations, 20 generations", "median", "range"], rows)


def _ratios(shop: PackedShop, settings: Settings) -> tuple[float, float, float]:
    """Three equal searches take turns by the generation, so a slow spell falls on all alike."""
    ray, two, one = np.zeros((3, 2))
    with (
        Runtime("ray").host(shop, settings, lambda: False) as on_ray,
        on_threads(shop, settings) as on_two_cores,
        on_threads(shop, settings) as on_one_core,
    ):
        for generation in range(21):
            ray += _seconds(on_ray, generation)
            with _ray_suspended():
                two += _seconds(on_two_cores, generation)
                with _on_cores(1):
                    one += _seconds(on_one_core, generation)
    return ray[0] / two[0], one[0] / two[0], two[1] / two[0]


def _seconds(search: Evolving, generation: int) -> tuple[float, float]:
    """What a generation takes by the clock, and of this process's processor time."""
    began, used = time.perf_counter(), time.process_time()
    search.advance()
    if generation % 4 == 0:  # About as many snapshots as a run of this length takes.
        search.snapshot()
    return time.perf_counter() - began, time.process_time() - used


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


@contextmanager
def _on_cores(count: int) -> Iterator[None]:
    """Confine this process's threads, and the processes that it starts."""

    def confine(cores: set[int]) -> None:
        for thread in psutil.Process().threads():
            with suppress(ProcessLookupError):
                os.sched_setaffinity(thread.id, cores)

    allowed = os.sched_getaffinity(0)
    confine(set(sorted(allowed)[:count]))
    try:
        yield
    finally:
        confine(allowed)


def archive() -> str:
    """Real islands take turns in one process, so the archive has a core to itself."""
    shop = pack_shop(generate_shop(1000, 100, 1), Model(), FOUR)
    return markdown(
        ["islands", "MB to the archive", "MB from it", "archive, s", "one island, s"],
        _archive_rows(shop),
    )


def _archive_rows(shop: PackedShop) -> Iterator[list[object]]:
    for count in (4, 16, 64, 256):
        settings, actor = Settings(FOUR, scale=Scale(count, 2)), ArchiveShell()
        actor.start(pack(shop), settings)
        # 32 real islands speak for more, in turn: each repeat draws for another generation.
        islands = [new_island(shop, settings, index) for index in range(min(count, 32))]
        for generation in range(2 if count > 64 else 3):
            sent = actor.migrations(generation)
            speakers = islice(cycle(islands), count if generation else len(islands))
            began = time.perf_counter()
            findings = [
                pack(island.step(generation * (1 + turn), unpack_as(Migration, migration)))
                for turn, (island, migration) in enumerate(zip(speakers, cycle(sent)))
            ]
            merging = time.perf_counter()
            actor.merge(*findings)
            sent = actor.migrations(generation + 1)
            merged = time.perf_counter()
        megabytes = (f"{sum(map(len, messages)) / 1e6:.1f}" for messages in (findings, sent))
        yield [count, *megabytes, f"{merged - merging:.3f}", f"{(merging - began) / count:.3f}"]


def memory() -> str:
    def largest_actor() -> int:
        sizes = []
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                if "Actor" in " ".join(process.cmdline()):
                    sizes.append(process.memory_info().rss)
        return max(sizes) >> 20

    rows = []
    with embedded_ray():
        for jobs, machines, generations in ((10, 8, 600), (1000, 100, 20), (10_000, 1000, 6)):
            shop, marks = generate_shop(jobs, machines, 1), []

            def note(
                progress: object, _: object, marks: list = marks, last: int = generations
            ) -> None:
                if progress.generation in (last // 2, last):
                    marks.append((progress.seconds, largest_actor()))

            run(problem_of(shop, Settings(FOUR)), Stop(generations), Runtime("ray"), Hooks([note]))
            (early, half), (late, whole) = marks
            each = (late - early) / (generations / 2)
            rows.append([f"{len(shop.operations):,}", generations, f"{each:.2f}", half, whole])
    header = ["operations", "generations", "s each", "largest actor halfway, MB", "at the end"]
    return markdown(header, rows)


if __name__ == "__main__":
    print_parts(__doc__, runtimes, archive, memory)
