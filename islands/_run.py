"""A run from beginning to end: start the islands, drive the loop, collect the result."""

import signal
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from islands._collect import solutions_of
from islands._result import Result, Run
from islands.kernels.arrays import PackedShop, School, new_school
from islands.kernels.decode import evaluate_school, new_ledger
from islands.kernels.packing import pack_shop
from islands.runtime.interrupt import Interruption
from islands.runtime.places import Runtime
from islands.search.archipelago import Snapshot
from islands.search.archive import Summary
from islands.search.loop import Bookmark, Evolving, Progress, generations, limit_reached
from islands.search.quality import hypervolume, shop_bounds
from islands.search.settings import Settings, Stop, check_fits
from islands.shop.errors import RunError
from islands.shop.shop import Shop

Watcher: TypeAlias = Callable[[Progress, Summary], None]

_BOOKMARK_SECONDS = 10.0  # Sooner while the run is younger than that.
_BOOKMARK_SHARE = 0.05  # Of the run's time, at most.


class Hooks(NamedTuple):
    """How a command takes part in a run."""

    watchers: Sequence[Watcher] = ()
    keep: Callable[[Bookmark], None] = lambda _: None
    signals: Sequence[signal.Signals] = (signal.SIGINT,)
    # Called before the runtime stops, which after SIGTERM takes Ray longer than we may have.
    deliver: Callable[[Result], None] = lambda _: None


class _Bookmarks:
    """Takes snapshots, which both recovery and checkpoints go back to."""

    def __init__(self, start: Bookmark, keep: Callable[[Bookmark], None]) -> None:
        self.latest = start
        self.due = 0.0
        self._keep = keep

    def take(self, archipelago: Evolving, progress: Progress) -> None:
        if progress is self.latest.progress:
            return
        began = time.perf_counter()
        self.latest = Bookmark(progress, archipelago.snapshot())
        self._keep(self.latest)
        interval = min(_BOOKMARK_SECONDS, max(1.0, progress.seconds))
        self.due = progress.seconds + max(interval, (time.perf_counter() - began) / _BOOKMARK_SHARE)


def run(
    shop: Shop,
    settings: Settings,
    stop: Stop,
    runtime: Runtime,
    hooks: Hooks | None = None,
    start: Bookmark | None = None,
) -> Result:
    began, hooks, start = time.perf_counter(), hooks or Hooks(), start or Bookmark(Progress(), None)
    check_fits(settings, len(shop.operations))
    packed = pack_shop(shop, settings.model, settings.objectives)
    bookmarks, interruption = _Bookmarks(start, hooks.keep), Interruption()
    if not len(packed.job):
        result = _result(shop, packed, settings, _without_search(packed), 0.0, "done")
        hooks.deliver(result)
        return result

    def result_so_far(cause: str) -> Result:
        ending = limit_reached(stop, bookmarks.latest.progress) or cause
        return _result(shop, packed, settings, bookmarks.latest, startup_seconds, ending)

    with runtime.host(packed, settings, interruption.happened) as archipelago:
        if start.snapshot:
            archipelago.restore(start.snapshot)
        startup_seconds = time.perf_counter() - began
        try:
            _search(archipelago, stop, hooks, bookmarks, interruption)
        except RunError as error:
            if bookmarks.latest.progress.generation >= 0:
                error.result = result_so_far("interrupt" if interruption.happened() else "fault")
                with suppress(RunError):  # The first cause is the one to report.
                    hooks.deliver(error.result)
            raise
        result = result_so_far("interrupt")
        hooks.deliver(result)
    return result


def _result(
    shop: Shop,
    packed: PackedShop,
    settings: Settings,
    bookmark: Bookmark,
    startup_seconds: float,
    ending: str,
) -> Result:
    progress, snapshot = bookmark
    assert snapshot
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
    )
    front = School(*(snapshot.archive[name] for name in School._fields))
    solutions = solutions_of(shop, packed, settings.objectives, front)
    return Result(shop, settings.model, settings.objectives, solutions, facts, progress.history)


def _search(
    archipelago: Evolving,
    stop: Stop,
    hooks: Hooks,
    bookmarks: _Bookmarks,
    interruption: Interruption,
) -> None:
    start = progress = bookmarks.latest.progress
    with interruption.deferring(hooks.signals):
        for progress, summary in generations(archipelago, stop, start, interruption.happened):
            if progress.seconds >= bookmarks.due:
                bookmarks.take(archipelago, progress)
            for watch in hooks.watchers:
                watch(progress, summary)
        bookmarks.take(archipelago, progress)


def _without_search(packed: PackedShop) -> Bookmark:
    """Everything has begun, so there is one schedule, with no open work in it."""
    school = new_school(packed, 1)
    evaluate_school(packed, school, new_ledger(packed))
    volume = hypervolume(school.values, shop_bounds(packed))
    progress = Progress(0, evaluations=1, history=[(0, 0.0, volume, *school.values[0].tolist())])
    return Bookmark(progress, Snapshot(0, school._asdict(), [], []))
