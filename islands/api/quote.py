"""Quoting dates for new orders."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from islands.api.collect import solutions_of
from islands.api.earlier import Earlier
from islands.api.replan import old_plans
from islands.api.result import Result
from islands.kernels.core.layout import Layout
from islands.kernels.core.packing import pack
from islands.report.doubts import doubts_about
from islands.report.quotes import QUOTE, broken_by, limits_of, new_jobs
from islands.report.words import some_of
from islands.result.data import Run, Solution
from islands.runtime.rehearsals import parts_for
from islands.runtime.warmup import warm_up
from islands.search.loop import Progress, limit_reached
from islands.search.preparation import for_search
from islands.search.quoting import OBJECTIVES, Quoting, QuotingIsland
from islands.search.settings import Scale, Settings, Stop
from islands.search.warm import in_its_order
from islands.shop.baseline import noticeable
from islands.shop.errors import InputError
from islands.shop.model import Model
from islands.shop.shop import Shop

_GENERATIONS, _ISLANDS = 13, 2


def quoted(
    shop: Shop, earlier: Earlier, baseline: int, model: Model, seed: int, stop: Stop
) -> Result:
    """`shop` is as it stands today, with its baseline."""
    settings = Settings(OBJECTIVES, model, scale=Scale(_ISLANDS), seed=seed)
    began, layout, names = time.perf_counter(), Layout(shop), [job.name for job in shop.jobs]
    is_new = np.isin(names, [job.name for job in new_jobs(shop)])
    if not is_new[layout.job].any():
        raise InputError(
            "found no order to quote: the run has every job of the shop that has open work"
        )
    packed, limits = pack(layout, settings.model, OBJECTIVES), limits_of(shop)
    warm_up(parts_for(settings, searched := for_search(packed, None)))
    plan = list(old_plans(layout, OBJECTIVES, earlier))[baseline - 1]
    quoting = Quoting(
        searched,
        is_new,
        np.array([limits.get(name, np.inf) for name in names]),
        kept := in_its_order(searched, plan, False),
    )
    ready, trials, progress = (
        time.perf_counter(),
        [quoting.tried(kept)],
        Progress(),
    )
    islands = [quoting.island(settings.seed, index) for index in range(settings.islands)]
    if stop.generations is None and stop.seconds is None:
        stop = replace(stop, generations=_GENERATIONS)
    with ThreadPoolExecutor(len(islands)) as threads:
        while not (ending := limit_reached(stop, progress)):
            trials += threads.map(
                QuotingIsland.step, islands, [progress.generation + 1] * len(islands)
            )
            progress = Progress(progress.generation + 1, time.perf_counter() - ready, len(trials))
    found = solutions_of(layout, packed, OBJECTIVES, quoting.shortlist(trials), None, False)
    possible = {name: quoting.limits[names.index(name)] for name in limits}
    solutions = _worth_offering(shop, found, limits, possible)
    facts = settings.islands, 1, settings.seed, progress.generation, len(trials), 0.0
    run = Run(QUOTE, *facts, progress.seconds, ready - began, ending)
    result = Result(shop, settings.model, OBJECTIVES, solutions, run, (), 1)
    doubts = _doubts(broken_by(solutions[0], limits), broken_by(solutions[0], possible))
    return replace(result, _doubts=(*doubts_about(result), *doubts))


def _worth_offering(
    shop: Shop, found: Sequence[Solution], limits: dict[str, float], possible: dict[str, float]
) -> tuple[Solution, ...]:
    """The earliest that breaks least, and then ever sooner ones that break ever more."""
    new, leeway = new_jobs(shop), noticeable(shop)

    def date(solution: Solution) -> float:
        return float(np.mean([solution.promises[job.name] for job in new]))

    def harm(solution: Solution) -> tuple[int, int]:
        return len(broken_by(solution, possible)), len(broken_by(solution, limits))

    offers: list[Solution] = []
    for solution in sorted(found, key=lambda s: (harm(s), date(s), s.values["changes"])):
        if not offers or date(solution) < date(offers[-1]) - leeway / 4:
            offers.append(replace(solution, id=len(offers) + 1))
    return tuple(offers)


def _doubts(broken: list[str], by_the_quote: list[str]) -> list[str]:
    doubts = []
    if anyway := [name for name in broken if name not in by_the_quote]:
        doubts.append(
            f"the promise of {some_of(anyway, 10)} is broken even without the new orders; the "
            "quote makes it no later"
        )
    if by_the_quote:
        doubts.append(
            f"found no date that keeps the promise of {some_of(by_the_quote, 10)}; search longer "
            "with stop.seconds, or give the new orders a later release"
        )
    return doubts
