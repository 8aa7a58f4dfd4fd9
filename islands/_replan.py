"""Planning again: today's shop with its progress, and an earlier run to start from."""

import os
from datetime import datetime
from typing import Any

import numpy as np

from islands._result import Result, Solution, load_result
from islands.formats.read import Reader
from islands.kernels.packing import open_jobs, pack_shop
from islands.search.archipelago import Snapshot
from islands.search.loop import Bookmark, Progress
from islands.search.settings import Settings
from islands.search.warm import repaired
from islands.shop.errors import InputError, check_whole
from islands.shop.shop import Shop, at_standing
from islands.shop.working import Place, Standing, Step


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
        plan = _plan(earlier, earlier.solutions[baseline - 1] if baseline else earlier.recommended)
        for step, (_, machine) in plan.items():
            places[step], last[machine] = Place(machine, last.get(machine)), step
    return at_standing(shop, Standing(standing.now, standing.begun, places))


def first_bookmark(shop: Shop, settings: Settings, earlier: Result | None) -> Bookmark:
    """Where a run begins: with an empty archive, or with the earlier front in it."""
    if earlier is None or not open_jobs(shop):
        return Bookmark(Progress(), None)
    packed = pack_shop(shop, settings.model, settings.objectives)
    school = repaired(shop, packed, (_plan(earlier, solution) for solution in earlier.solutions))
    archive = {**school._asdict(), "finders": np.full(len(school.values), -1)}
    return Bookmark(Progress(), Snapshot(-1, archive, [], []))


def _plan(result: Result, solution: Solution) -> dict[Step, tuple[int, str]]:
    jobs, machines, plan = result.shop.jobs, result.shop.machines, {}
    done = [0] * len(jobs)
    for position, (j, k) in enumerate(
        zip(solution.sequence.tolist(), solution.assignment.tolist(), strict=True)
    ):
        done[j] += 1
        plan[jobs[j].name, done[j]] = position, machines[k].name
    return plan
