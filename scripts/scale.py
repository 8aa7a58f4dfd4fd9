"""How the search scales: with Ray, cores, islands, operations and the length of a run."""

import os
import signal
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import datetime
from datetime import time as day_time
from itertools import cycle, islice, repeat
from statistics import mean, median

import numpy as np
import psutil

from islands import Calendar, Model, Scale, Shift, Stop, Units, solve
from islands.api.run import Hooks, run
from islands.kernels.core.arrays import PackedShop
from islands.kernels.core.packing import pack_shop
from islands.kernels.vectors import Floats
from islands.runtime.actors import ArchiveShell, IslandShell
from islands.runtime.embedded import embedded_ray
from islands.runtime.runtimes import Runtime
from islands.runtime.threads import on_threads
from islands.runtime.wire import pack, unpack_as
from islands.search.archive import Summary
from islands.search.island import Migration
from islands.search.kinds import new_island
from islands.search.loop import Evolving
from islands.search.settings import Settings
from islands.shop.calendar import DAYS
from islands.shop.copies import remade
from islands.shop.generate import as_working_shop, generate_shop, random_job_shop
from scripts.bench.trial import FOUR, markdown, print_parts, run_islands

_MARKS = 4, 11, 24, 49, 98  # Generations by which a cooling has ended.
_ROUND_TRIP, _BYTES_A_SECOND = 0.015, 10e9 / 8  # Of Ray, and of the archive's link.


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


def gain() -> str:
    """What more islands do for a lone makespan. The shops are random job shops of 100 jobs."""
    header = ["operations", "islands", *(f"after {g}" for g in _MARKS), "s a generation"]
    header += ["archive's share", "network's", "gain in generations", "in time"]
    rows = []
    for machines in (100, 1000):
        shop = pack_shop(random_job_shop(100, machines, 1), Model(), ["makespan"])
        for count, last in ((1, 98), (4, 24), (16, 11), (64, 11)):
            makespans, (island, merging, network) = _in_turns(shop, count, last)
            seconds = island + merging + network
            if count == 1:
                alone, alone_seconds = makespans, seconds
            needs = _generations_for(makespans[11], alone)
            values = [f"{makespans[g]:,.0f}" if g <= last else "" for g in _MARKS]
            shares = f"{merging / seconds:.0%}", f"{network / seconds:.0%}"
            gains = f"{needs / 11:.1f}", f"{needs / 11 * alone_seconds / seconds:.1f}"
            rows.append([f"{shop.operations:,}", count, *values, f"{seconds:.2f}", *shares, *gains])
    return markdown(header, rows)


def _generations_for(value: float, alone: list[float]) -> float:
    """One island's value falls about evenly with the logarithm of its generations."""
    return float(np.exp(np.interp(-value, [-alone[g] for g in _MARKS], np.log(_MARKS))))


def kinds_gain() -> str:
    """What 16 islands gain in other kinds of shop, of 10,000 operations."""
    plain, rows = generate_shop(1000, 100, 1), []
    working = as_working_shop(plain, 1)
    # Half of the machines work the early shift only.
    shifts = [Shift(day, day_time(6), day_time(22)) for day in DAYS[:5]] + [
        Shift(day, day_time(6), day_time(14), machine.name)
        for day in DAYS[:5]
        for machine in plain.machines[::2]
    ]
    calendar = Calendar(datetime(2026, 3, 2), shifts)
    for kind, shop, objective in (
        ("fuzzy times, several machines", plain, "makespan"),
        ("assemblies", generate_shop(1000, 100, 1, branches=True), "makespan"),
        ("releases and setups", working, "makespan"),
        ("the same, with due dates", working, "tardiness"),
        ("own shifts", remade(plain, units=Units("min"), calendar=calendar), "makespan"),
    ):
        alone, many = (
            [
                row[-1]
                for row in solve(shop, Stop(last), objectives=[objective], scale=scale).history
            ]
            for scale, last in ((Scale(1, 2), _MARKS[-1]), (Scale(16, 2), 11))
        )
        values = (f"{value:,.0f}" for value in (alone[11], alone[49], alone[98], many[11]))
        rows.append([kind, objective, *values, f"{_generations_for(many[11], alone) / 11:.1f}"])
    header = ["shop", "objective", "one island after 11", "49", "98", "16 islands after 11"]
    return markdown([*header, "gain in generations"], rows)


def spread() -> str:
    """How much a lone tardiness differs between five seeds, after 10 s."""
    rows = []
    for size in ((30, 15), (200, 40)):
        shop = as_working_shop(generate_shop(*size, 1), 1)
        runs = [Settings(("tardiness",), seed=seed) for seed in range(1, 6)]
        values = np.array([run_islands(shop, run, Stop(seconds=10)).front.min() for run in runs])
        least, most = (f"{share:+.1%}" for share in np.sort(values)[[0, -1]] / values.mean() - 1)
        rows.append([f"{len(shop.operations):,}", f"{values.mean():,.0f}", least, most])
    return markdown(["operations", "mean tardiness", "best seed", "worst seed"], rows)


def front_gain() -> str:
    """When more islands have the hypervolume that one has after 60 generations."""
    shop, rows = generate_shop(1000, 100, 1), []
    goal = solve(shop, Stop(60), scale=Scale(1)).run.hypervolume
    for count in (4, 16, 64):
        result = solve(shop, Stop(60), scale=Scale(count), callback=lambda g: g.hypervolume >= goal)
        rows.append([count, result.run.generations])
    return markdown(["islands", "generations"], rows)


def _in_turns(shop: PackedShop, count: int, last: int) -> tuple[list[float], Floats]:
    """Each generation's makespan, and the seconds of its slowest island, archive and network."""
    settings, actor = Settings(("makespan",), scale=Scale(count, 2)), ArchiveShell()
    actor.start(pack(shop), settings)
    shells, makespans, seconds = [IslandShell() for _ in range(count)], [], np.zeros(3)
    for index, shell in enumerate(shells):
        shell.start(pack(shop), settings, index)

    def timed(work: Callable, *arguments: object) -> tuple[bytes, float]:
        began = time.thread_time()
        return work(*arguments), time.thread_time() - began

    with ThreadPoolExecutor(os.cpu_count()) as cores:
        for generation in range(last + 1):
            sent, dealing = timed(actor.migrations, generation)
            sent = list(islice(cycle(sent if count > 1 else [sent]), count))
            steps = (shell.step for shell in shells)
            findings, times = zip(*cores.map(timed, steps, repeat(generation), sent), strict=True)
            summary, merging = timed(actor.merge, *findings)
            makespans.append(unpack_as(Summary, summary).front[0, 0])
            network = _ROUND_TRIP + sum(map(len, (*sent, *findings))) / _BYTES_A_SECOND
            seconds += (0 < generation <= 11) * np.array([max(times), dealing + merging, network])
    return makespans, seconds / 11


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
    print_parts(__doc__, runtimes, archive, gain, kinds_gain, front_gain, spread, memory, islands)
