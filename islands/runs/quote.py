"""Quoting dates for new orders."""

import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from islands.formats.read import Reader
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack
from islands.kernels.timing.replay import IMPOSSIBLE
from islands.report.text.doubts import doubts_about
from islands.report.text.quotes import QUOTE, broken_by, limits_of, new_jobs
from islands.report.text.words import some_of
from islands.result.data import Run, Solution
from islands.result.record import Record, calls_of
from islands.runs.collect import check_constraints, check_ends_in_time, solutions_of
from islands.runs.earlier import Earlier, earlier_in
from islands.runs.replan import News, as_it_stands, baseline_plan, with_missed_pins
from islands.runs.result import Result
from islands.runtime.rehearsals import parts_for
from islands.runtime.warmup import warm_up
from islands.search.engines.relaxation import lists_support
from islands.search.loop import Progress, limit_reached
from islands.search.objectives.judge import Judge, with_values
from islands.search.objectives.preparation import for_search
from islands.search.replanning.quoting import OBJECTIVES, Quoting
from islands.search.replanning.warm import by_its_list, in_its_order
from islands.search.settings import Scale, Settings, Stop
from islands.shop.errors import InputError
from islands.shop.model.copies import with_book
from islands.shop.model.functions import GIVE_AGAIN, Function, Functions, functions_among
from islands.shop.model.rules import Model
from islands.shop.model.shop import Shop
from islands.shop.model.traits import floor_of
from islands.shop.state.arrivals import arrival_rate
from islands.shop.state.baseline import noticeable

_GENERATIONS, _ISLANDS = 13, 2


class QuoteRequest(NamedTuple):
    stop: Stop
    model: Model
    seed: int
    baseline: int | None
    constraints: Iterable[Function] | None  # None for the run's own.


def quoted(run: Result, shop: Shop, request: QuoteRequest, reader: Reader, news: News) -> Result:
    """`reader` reads the progress, and gives out its warnings."""
    functions = functions_among((), _constraints(run._asked, request.constraints))
    earlier, known = earlier_in(run), shop.warnings
    shop = as_it_stands(shop, reader, news, earlier, request.baseline)
    reader.announce([doubt for doubt in shop.warnings if doubt not in known])
    record = Record(shop._reading, request.model, OBJECTIVES, calls_of(functions))
    return replace(_search(shop, earlier, request, functions), _record=record)


def _constraints(record: Record, given: Iterable[Function] | None) -> object:
    if given is not None:
        return given
    if lacking := [str(call) for call in record.constraints if not call.function]:
        raise InputError(
            f"the run keeps the constraint {' and '.join(lacking)}, and so must its quote; "
            f"{GIVE_AGAIN}: add constraints=[…] as for the run, or constraints=[] to go without"
        )
    return [call.function for call in record.constraints]


def _search(shop: Shop, earlier: Earlier, request: QuoteRequest, functions: Functions) -> Result:
    """`shop` is as it stands today, with its baseline."""
    stop, _, seed, baseline, _ = request
    # An enquiry is no sign yet of how many orders come.
    new = {job.name for job in new_jobs(shop)}
    came = {name: time for name, time in shop._book.came.items() if name not in new}
    rate = arrival_rate(with_book(shop, replace(shop._book, came=came)), request.model)
    model = replace(request.model, arrivals=rate)
    shop, on_pins = with_missed_pins(shop, model, earlier, baseline, lambda _: None)
    began, layout, names = time.perf_counter(), Layout(shop), [job.name for job in shop.jobs]
    is_new = np.isin(names, [*new])
    if not is_new[layout.job].any():
        raise InputError(
            "found no order to quote: the run has every job of the shop that has open work"
        )
    judge = Judge(functions, OBJECTIVES, layout, model) if any(functions) else None
    settings = Settings(OBJECTIVES, model, scale=Scale(_ISLANDS), seed=seed, judge=judge)
    packed, limits = pack(layout, model, OBJECTIVES), limits_of(shop)
    check_ends_in_time(shop, packed)
    warm_up(parts_for(settings, searched := for_search(packed, judge)))
    # The limits stand for the promised dates, so that a sooner date can be shown to break one.
    free = searched._replace(promised=searched.promised + np.inf)
    plan = baseline_plan(layout, OBJECTIVES, earlier, baseline)
    kept, listed = (
        in_its_order(free, plan, False),
        by_its_list(free, plan) if lists_support(free).is_used else None,
    )
    if on_pins and kept.values[0, 0] >= IMPOSSIBLE:
        kept = on_pins
    kept, by_job = with_values(free, kept, judge), [limits.get(name, np.inf) for name in names]
    quoting = Quoting(free, is_new, np.array(by_job), kept, judge)
    ready, trials, progress = (
        time.perf_counter(),
        [quoting.tried(kept)],
        Progress(),
    )
    islands = [quoting.island(settings.seed, index, listed) for index in range(settings.islands)]
    if stop.generations is None and stop.seconds is None:
        stop = replace(stop, generations=_GENERATIONS)
    with ThreadPoolExecutor(len(islands)) as threads:
        while not (ending := limit_reached(stop, progress)):
            steps = [threads.submit(island.step, progress.generation + 1) for island in islands]
            trials += (step.result() for step in steps)
            progress = Progress(progress.generation + 1, time.perf_counter() - ready, len(trials))
    shortlist = quoting.shortlist(trials)
    if judge:
        check_constraints(packed, judge, shortlist)
    found = solutions_of(layout, searched, OBJECTIVES, shortlist, judge, quoting.limits)
    possible = {name: quoting.limits[names.index(name)] for name in limits}
    solutions = _worth_offering(shop, found, limits, possible)
    facts = settings.islands, 1, settings.seed, progress.generation, len(trials), 0.0
    run = Run(QUOTE, *facts, progress.seconds, ready - began, ending)
    drawn_with = floor_of(shop, model), rate
    result = Result(shop, request.model, OBJECTIVES, solutions, run, (), 1, _drawn_with=drawn_with)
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
