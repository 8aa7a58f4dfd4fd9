"""What more islands gain."""

import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from datetime import time as day_time
from itertools import cycle, islice, repeat
from pathlib import Path

import numpy as np

from islands import Calendar, Model, Scale, Shift, Shop, Stop, Units, read_shop, solve
from islands.kernels.arrays import PackedShop
from islands.kernels.packing.pack import pack_shop
from islands.kernels.vectors import Floats
from islands.runtime.actors import ArchiveShell, IslandShell
from islands.runtime.wire import pack, unpack_as
from islands.search.cooperation.archive import Summary
from islands.search.settings import Settings
from islands.shop.generate.shops import as_working_shop, generate_shop, random_job_shop
from islands.shop.model.copies import remade
from islands.shop.time.calendar import DAYS
from scripts.bench.shops import large_overhauls
from scripts.bench.trial import markdown, print_parts

_MARKS = 4, 11, 24, 49, 98  # Generations by which a cooling has ended.
_ROUND_TRIP, _BYTES_A_SECOND = 0.015, 10e9 / 8  # Of Ray, and of the archive's link.


def job_shops() -> str:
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


def kinds() -> str:
    """What 16 islands gain in other kinds of shop, of 10,000 operations."""
    plain = generate_shop(1000, 100, 1)
    working = as_working_shop(plain, 1)
    # Half of the machines work the early shift only.
    shifts = [Shift(day, day_time(6), day_time(22)) for day in DAYS[:5]] + [
        Shift(day, day_time(6), day_time(14), machine.name)
        for day in DAYS[:5]
        for machine in plain.machines[::2]
    ]
    calendar = Calendar(datetime(2026, 3, 2), shifts)
    return _sixteen_islands(
        ("fuzzy times, several machines", plain, "makespan"),
        ("assemblies", generate_shop(1000, 100, 1, branches=True), "makespan"),
        ("releases and setups", working, "makespan"),
        ("the same, with due dates", working, "tardiness"),
        ("own shifts", remade(plain, units=Units("min"), calendar=calendar), "makespan"),
    )


def plants(data: Path) -> str:
    return _sixteen_islands(
        ("generated overhauls", large_overhauls(), "tardiness"),
        ("`plain-large`", read_shop(data / "plant/plain-large"), "expected_tardiness"),
        ("`whole-large`", read_shop(data / "plant/whole-large"), "expected_tardiness"),
    )


def _sixteen_islands(*cases: tuple[str, Shop, str]) -> str:
    rows = []
    for kind, shop, objective in cases:
        alone, many = (
            [
                row[-1]
                for row in solve(shop, Stop(last), objectives=[objective], scale=scale).history
            ]
            for scale, last in ((Scale(1, 2), _MARKS[-1]), (Scale(16, 2), 11))
        )
        values = (f"{value:,.0f}" for value in (alone[11], alone[49], alone[98], many[11]))
        gain = "over " * (many[11] < alone[-1]) + f"{_generations_for(many[11], alone) / 11:.1f}"
        rows.append([kind, objective, *values, gain])
        print(*rows[-1], flush=True)
    header = ["shop", "objective", "one island after 11", "49", "98", "16 islands after 11"]
    return markdown([*header, "gain in generations"], rows)


def front() -> str:
    """When more islands have the hypervolume that one has after 60 generations."""
    shop, rows = generate_shop(1000, 100, 1), []
    goal = solve(shop, Stop(60), scale=Scale(1)).run.hypervolume
    for count in (4, 16, 64):
        result = solve(shop, Stop(60), scale=Scale(count), callback=lambda g: g.hypervolume >= goal)
        rows.append([count, result.run.generations])
    return markdown(["islands", "generations"], rows)


def ends() -> str:
    """What a front's best value loses against a run for that objective alone, in 30 s."""
    plain, rows = generate_shop(1000, 100, 1), []
    for shop, objective in ((plain, "makespan"), (as_working_shop(plain, 1), "tardiness")):
        alone, among = (
            solve(shop, Stop(seconds=30), objectives=[objective, *others]).values[:, 0].min()
            for others in ((), ("load_balance", "cost", "energy"))
        )
        rows.append([objective, f"{alone:,.0f}", f"{among:,.0f}", f"{among / alone - 1:+.1%}"])
    return markdown(["objective", "alone", "in a front of four", "loss"], rows)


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


if __name__ == "__main__":
    print_parts(__doc__, job_shops, kinds, plants, front, ends, data="plant/")
