"""A run from beginning to end: start the islands, drive the loop, collect the result."""

import signal
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from islands._result import Result, Risk, Run, Solution
from islands.kernels.arrays import PackedShop, School, assignment_of, fish_at, pack_shop, take
from islands.kernels.decode import makespan_triangle, new_ledger
from islands.runtime.interrupt import Interruption
from islands.runtime.places import Runtime
from islands.search.archive import Summary
from islands.search.loop import Bookmark, Evolving, Progress, generations, limit_reached
from islands.search.risk import risks
from islands.search.settings import Settings, Stop, check_fits
from islands.shop.errors import RunError
from islands.shop.fuzzy import Triangle
from islands.shop.shop import Shop

Watcher: TypeAlias = Callable[[Progress, Summary], None]

_BOOKMARK_SECONDS = 10.0  # Sooner while the run is younger than that.
_BOOKMARK_SHARE = 0.05  # Of the run's time, at most.


class Hooks(NamedTuple):
    """How a command takes part in a run."""

    watchers: Sequence[Watcher] = ()
    keep: Callable[[Bookmark], None] = lambda _: None
    signals: Sequence[signal.Signals] = (signal.SIGINT,)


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
    bookmarks, interruption, failure = _Bookmarks(start, hooks.keep), Interruption(), None
    with runtime.host(packed, settings, interruption.happened) as archipelago:
        if start.snapshot:
            archipelago.restore(start.snapshot)
        startup_seconds, progress = time.perf_counter() - began, start.progress
        try:
            with interruption.deferring(hooks.signals):
                steps = generations(archipelago, stop, start.progress, interruption.happened)
                for progress, summary in steps:
                    if progress.seconds >= bookmarks.due:
                        bookmarks.take(archipelago, progress)
                    for watch in hooks.watchers:
                        watch(progress, summary)
                bookmarks.take(archipelago, progress)
        except RunError as error:
            if not bookmarks.latest.snapshot:
                raise
            failure = error

    progress, snapshot = bookmarks.latest
    assert snapshot
    ending = "fault" if failure and not interruption.happened() else "interrupt"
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
        stopped_by=limit_reached(stop, progress) or ending,
    )
    front = School(*(snapshot.archive[name] for name in School._fields))
    solutions = _solutions(packed, settings.objectives, front)
    result = Result(shop, settings.model, settings.objectives, solutions, facts, progress.history)
    if failure:
        failure.result = result
        raise failure
    return result


def _solutions(shop: PackedShop, objectives: Sequence[str], front: School) -> tuple[Solution, ...]:
    ledger = new_ledger(shop)
    front = take(front, np.lexsort(front.values.T[::-1]))
    school = [(fish_at(front, row), risk) for row, risk in enumerate(risks(shop, front).tolist())]
    return tuple(
        Solution(
            id=number,
            values=dict(zip(objectives, fish.values.tolist(), strict=True)),
            makespan=Triangle(*makespan_triangle(shop, fish, ledger)),
            risk=Risk(*risk),
            sequence=fish.sequence.astype(np.int32),
            assignment=assignment_of(shop, fish).astype(np.int32),
        )
        for number, (fish, risk) in enumerate(school, 1)
    )
