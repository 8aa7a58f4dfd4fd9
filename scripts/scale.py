"""How the search scales: with Ray, cores, islands, operations and the length of a run."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from itertools import cycle, islice
from multiprocessing import get_context
from statistics import mean, median

import psutil

from islands import Model, Scale, Stop, solve
from islands._run import Hooks, run
from islands.kernels.packing import pack_shop
from islands.runtime.actors import ArchiveActor
from islands.runtime.embedded import embedded_ray
from islands.runtime.places import Runtime
from islands.runtime.wire import pack, unpack
from islands.search.kinds import new_island
from islands.search.settings import Settings
from islands.shop.generate import generate_shop
from scripts.bench.trial import FOUR, markdown, print_parts


def search_seconds(runtime: str = "threads", lag: int = 0) -> float:
    shop, settings = generate_shop(200, 40, 1), Settings(FOUR, lag=lag)
    seconds = run(shop, settings, Stop(10), Runtime(runtime)).run.search_seconds
    time.sleep(3 * (runtime == "ray"))  # Ray replaces its workers, which would slow the next run.
    return seconds


def seconds_on_core(core: int) -> float:
    os.sched_setaffinity(0, {core})
    return search_seconds()


def runtimes() -> str:
    """Each round times all, so that a slow spell of the machine does not fall on just one."""
    cores, rounds = sorted(os.sched_getaffinity(0))[:2], []
    with embedded_ray(), ProcessPoolExecutor(2, get_context("spawn")) as pool:
        list(pool.map(seconds_on_core, cores))  # Starts both processes.
        for _ in range(9):
            ray, lagging, threads = (
                search_seconds("ray"),
                search_seconds("ray", 1),
                search_seconds(),
            )
            alone = pool.submit(seconds_on_core, cores[0]).result()
            abreast = mean(pool.map(seconds_on_core, cores))
            rounds.append((ray / threads, lagging / threads, alone / threads, 2 * alone / abreast))
    names = (
        "Ray's time over that of threads",
        "the same with `archive.lag=1`",
        "speed of threads on two cores over one",
        "the machine's own limit to that: two separate runs, a core each",
    )
    rows = [
        [name, f"{median(ratios):.2f}", f"{min(ratios):.2f} to {max(ratios):.2f}"]
        for name, ratios in zip(names, zip(*rounds, strict=True), strict=True)
    ]
    return markdown(["2,000 operations, 10 generations", "median", "range"], rows)


def archive() -> str:
    """Real islands take turns in one process, so the archive has a core to itself."""
    shop = pack_shop(generate_shop(1000, 100, 1), Model(), FOUR)
    return markdown(
        ["islands", "MB to the archive", "MB from it", "archive, s", "one island, s"],
        _archive_rows(shop),
    )


def _archive_rows(shop: object) -> Iterator[list[object]]:
    for count in (4, 16, 64, 256):
        settings, actor = Settings(FOUR, scale=Scale(count, 2)), ArchiveActor()
        actor.start(pack(shop), settings)
        # 32 real islands speak for more, in turn: each repeat draws for another generation.
        islands = [new_island(shop, settings, index) for index in range(min(count, 32))]
        for generation in range(2 if count > 64 else 3):
            sent = actor.migrations(generation)
            speakers = islice(cycle(islands), count if generation else len(islands))
            began = time.perf_counter()
            catches = [
                pack(island.step(generation * (1 + turn), unpack(migration)))
                for turn, (island, migration) in enumerate(zip(speakers, cycle(sent)))
            ]
            merging = time.perf_counter()
            actor.merge(*catches)
            sent = actor.migrations(generation + 1)
            merged = time.perf_counter()
        megabytes = (f"{sum(map(len, messages)) / 1e6:.1f}" for messages in (catches, sent))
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

            run(shop, Settings(FOUR), Stop(generations), Runtime("ray"), Hooks([note]))
            (early, half), (late, whole) = marks
            each = (late - early) / (generations / 2)
            rows.append([f"{len(shop.operations):,}", generations, f"{each:.2f}", half, whole])
    header = ["operations", "generations", "s each", "largest actor halfway, MB", "at the end"]
    return markdown(header, rows)


def islands() -> str:
    shop, rows = generate_shop(30, 15, 1), []
    for count in (1, 4, 16, 64):
        runs = [solve(shop, Stop(10), scale=Scale(count), seed=seed).run for seed in (1, 2, 3)]
        volumes = [run.hypervolume for run in runs]
        rows.append([count, f"{mean(volumes):.4f} ({min(volumes):.4f} to {max(volumes):.4f})"])
    return markdown(["islands", "hypervolume after 10 generations"], rows)


if __name__ == "__main__":
    print_parts(__doc__, runtimes, archive, memory, islands)
