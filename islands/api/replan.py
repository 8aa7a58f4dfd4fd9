"""Planning again: today's shop with its progress, and an earlier run to start from."""

import os
import time
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np

from islands.api.result import Result, load_result
from islands.formats.read import Reader
from islands.kernels.packing import open_jobs, open_steps, pack_shop
from islands.result.data import Solution
from islands.runtime.warmup import warm_up
from islands.search.archipelago import Snapshot
from islands.search.loop import Progress, RunState
from islands.search.settings import Settings
from islands.search.warm import Plan, repaired
from islands.shop.errors import InputError, check_whole
from islands.shop.shop import Shop, at_standing
from islands.shop.working import Place, Standing, Step

# Whatever the search, a repair needs the kernels of the default one.
REPAIRING = Settings(("makespan",))


def earlier_result(warm_start: Result | str | os.PathLike[str] | None) -> Result | None:
    return (
        warm_start
        if warm_start is None or isinstance(warm_start, Result)
        else load_result(warm_start)
    )


def as_it_stands(
    shop: Shop,
    reader: Reader,
    progress: Any,
    now: float | str | datetime | None,
    earlier: Result | None,
    baseline: int | None,
) -> Shop:
    if baseline is not None:
        if earlier is None:
            raise InputError("baseline: expected warm_start too, as the run that it is an id of")
        check_whole("baseline", baseline, 1, len(earlier.solutions))
    if progress is None and now is None:
        if earlier is None:
            return shop
        standing = shop.standing
    else:
        standing = reader.read_standing(shop, progress, now)
    places: dict[Step, Place] = {}
    if earlier:
        last: dict[str, Step] = {}
        solution = earlier.solutions[baseline - 1] if baseline else earlier.recommended
        for step, machine in _in_sequence(earlier.shop, solution):
            places[step], last[machine] = Place(machine, last.get(machine)), step
    return at_standing(shop, Standing(standing.now, standing.begun, places))


def first_state(shop: Shop, settings: Settings, earlier: Result | None) -> RunState:
    """Where a run begins: with an empty archive, or with the earlier front in it."""
    if earlier is None or not open_jobs(shop):
        return RunState(Progress(), None)
    packed = pack_shop(shop, settings.model, settings.objectives)
    warm_up(REPAIRING, packed.floor is not None)
    began = time.perf_counter()  # Repairing is search, and counts towards a time limit.
    school = repaired(packed, list(_plans(shop, settings, earlier)), settings.seed)
    archive = {**school._asdict(), "finders": np.full(len(school.values), -1)}
    return RunState(Progress(seconds=time.perf_counter() - began), Snapshot(-1, archive, [], []))


def _in_sequence(shop: Shop, solution: Solution) -> Iterator[tuple[Step, str]]:
    done = [0] * len(shop.jobs)
    for j, k in zip(solution.sequence.tolist(), solution.assignment.tolist(), strict=True):
        done[j] += 1
        yield (shop.jobs[j].name, done[j]), shop.machines[k].name


def _plans(shop: Shop, settings: Settings, earlier: Result) -> Iterator[Plan]:
    """Jobs and machines are known again by their names."""
    steps = ((job.name, n + 1) for job in earlier.shop.jobs for n in range(len(job.operations)))
    then = {step: index for index, step in enumerate(steps)}
    operation = np.array([then.get((job.name, n), -1) for job, n in open_steps(shop)])
    today = {machine.name: k for k, machine in enumerate(shop.machines)}
    machine = np.array([today.get(machine.name, -1) for machine in earlier.shop.machines])
    for solution in earlier.solutions:
        position = np.argsort(solution.sequence, kind="stable")[operation]
        yield Plan(
            np.where(operation < 0, np.inf, position),
            np.where(operation < 0, -1, machine[solution.assignment[position]]),
            np.array([solution.values.get(name, np.nan) for name in settings.objectives]),
        )
