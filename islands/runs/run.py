"""A run from beginning to end: start the islands, drive the loop, collect the result."""

import signal
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, new_school
from islands.kernels.packing.layout import Layout
from islands.report.text.doubts import doubts_about
from islands.result.data import Run, gap_to
from islands.result.record import Record
from islands.runs.collect import check_constraints, check_ends_in_time, solutions_of
from islands.runs.generation import Callback, Generation
from islands.runs.problem import Problem
from islands.runs.result import Result
from islands.runtime.interrupt import Interruption
from islands.runtime.rehearsals import parts_for
from islands.runtime.runtimes import Runtime
from islands.search.cooperation.archive import Summary
from islands.search.cooperation.finalists import finalists
from islands.search.islands.archipelago import Snapshot
from islands.search.islands.kinds import engines_for
from islands.search.loop import Evolving, Progress, RunState, generations, limit_reached
from islands.search.objectives.judge import evaluated
from islands.search.objectives.preparation import with_breach_costs
from islands.search.objectives.quality import hypervolume, shop_bounds
from islands.search.settings import Settings, Stop
from islands.shop.errors import InputError, RunError
from islands.shop.state.baseline import is_as_it_was

_SAVING_SECONDS = 10.0  # Between saved states; less while the run is younger than that.
_SAVING_SHARE = 0.05  # Of the run's time, at most.


class Hooks(NamedTuple):
    """How a caller takes part in a run."""

    watchers: Sequence[Callable[[Progress, Summary], None]] = ()
    keep: Callable[[RunState], None] = lambda _: None
    signals: Sequence[signal.Signals] = (signal.SIGINT,)
    # Called before the runtime stops, which after SIGTERM takes Ray longer than we may have.
    deliver: Callable[[Result], None] = lambda _: None
    callback: Callback | None = None
    interruption: Interruption | None = None  # If several runs share one.
    announce: Callable[[Sequence[str]], None] = lambda _: None  # The parts of the kernels to load.


class _SavedStates:
    """Takes snapshots, which both recovery and checkpoints go back to."""

    def __init__(
        self, archipelago: Evolving, start: RunState, keep: Callable[[RunState], None]
    ) -> None:
        self.latest = start
        self.due = 0.0
        self._archipelago = archipelago
        self._keep = keep

    def save(self, progress: Progress) -> None:
        if progress is self.latest.progress:
            return
        began = time.perf_counter()
        self.latest = RunState(progress, self._archipelago.snapshot())
        self._keep(self.latest)
        interval = min(_SAVING_SECONDS, max(1.0, progress.seconds))
        self.due = progress.seconds + max(interval, (time.perf_counter() - began) / _SAVING_SHARE)


def run(
    problem: Problem,
    stop: Stop,
    runtime: Runtime,
    hooks: Hooks | None = None,
    start: RunState | None = None,
    record: Record | None = None,
) -> Result:
    began, hooks, start = time.perf_counter(), hooks or Hooks(), start or RunState(Progress(), None)
    (settings, layout, packed, searched), interruption = (
        problem,
        hooks.interruption or Interruption(),
    )
    if not packed.operations:
        result = result_of(layout, packed, settings, _without_search(packed, settings), 0.0, "done")
        hooks.deliver(result := replace(result, _record=record))
        return result

    check_ends_in_time(layout.shop, packed)

    def result_so_far(cause: str) -> Result:
        ending = limit_reached(stop, saved.latest.progress) or cause
        result = result_of(layout, packed, settings, saved.latest, startup_seconds, ending)
        return replace(result, _record=record)

    def result_now() -> Result:
        saved.save(progress)
        return result_so_far("callback")

    hooks.announce(parts_for(settings, searched))
    with runtime.host(searched, settings, interruption.happened) as archipelago:
        if start.snapshot:
            archipelago.restore(start.snapshot)
        saved, progress = _SavedStates(archipelago, start, hooks.keep), start.progress
        startup_seconds, cause = time.perf_counter() - began, "interrupt"
        try:
            with interruption.deferring(hooks.signals):
                for progress, summary in generations(
                    archipelago, stop, start.progress, interruption.happened
                ):
                    if progress.seconds >= saved.due:
                        saved.save(progress)
                    for watch in hooks.watchers:
                        watch(progress, summary)
                    if hooks.callback and hooks.callback(
                        _generation(settings, progress, summary, result_now)
                    ):
                        cause = "callback"
                        break
                saved.save(progress)
        except RunError as error:
            if saved.latest.progress.generation >= 0:
                with suppress(InputError, RunError):  # The first cause is the one to report.
                    error.result = result_so_far(
                        "interrupt" if interruption.happened() else "fault"
                    )
                    hooks.deliver(error.result)
            raise
        result = result_so_far(cause)
        hooks.deliver(result)
    return result


def _generation(
    settings: Settings, progress: Progress, summary: Summary, result: Callable[[], Result]
) -> Generation:
    front = summary.front[np.lexsort(summary.front.T[::-1])]
    facts = progress.generation, progress.seconds, summary.hypervolume
    return Generation(*facts, settings.objectives, front, result)


def result_of(
    layout: Layout,
    packed: PackedShop,
    settings: Settings,
    state: RunState,
    startup_seconds: float,
    ending: str,
) -> Result:
    progress, snapshot = state
    assert snapshot
    # Values in the archive count breaches, at the cost that the search gave them.
    searched = with_breach_costs(packed, settings.judge)
    front = finalists(searched, snapshot.archive, settings.archive_size, is_as_it_was(layout.shop))
    if settings.judge:
        check_constraints(packed, settings.judge, front)
    solutions = solutions_of(layout, searched, settings.objectives, front, settings.judge)
    least = min(solution.makespan.expected for solution in solutions)
    bound = progress.bound if packed.operations else least
    facts = Run(
        search=settings.search.name,
        islands=settings.islands,
        fish=settings.fish,
        seed=int(settings.seed),
        generations=progress.generation,
        evaluations=progress.evaluations,
        hypervolume=progress.history[-1][2],
        search_seconds=progress.seconds,
        startup_seconds=startup_seconds,
        stopped_by=ending,
        makespan_bound=bound,
        makespan_gap=None if bound is None else gap_to(bound, least),
        engines=engines_for(packed, settings),
    )
    history = [point[:-1] for point in progress.history]
    result = Result(layout.shop, settings.model, settings.objectives, solutions, facts, history)
    evaluations = [point[-1] for point in progress.history]
    return replace(result, _doubts=doubts_about(result), _evaluations=evaluations)


def _without_search(packed: PackedShop, settings: Settings) -> RunState:
    """Everything has begun, so there is one schedule, with no open work in it."""
    school = evaluated(packed, new_school(packed, 1), settings.judge)
    volume = hypervolume(school.values, shop_bounds(packed))
    progress = Progress(0, evaluations=1, history=[(0, 0.0, volume, *school.values[0].tolist(), 1)])
    return RunState(progress, Snapshot(0, school._asdict(), [], []))
