"""The one generation loop, whatever the search and wherever the islands live."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from islands.search.cooperation.archive import Summary
from islands.search.islands.archipelago import Snapshot
from islands.search.settings import DEFAULT_GENERATIONS, Stop
from islands.shop.model.rules import ROUNDING

_HISTORY_POINTS = 256
# A limit on evaluations is reached with this share, or when no engine can spend so few as are left.
_NEARLY_ALL, _MOST_IDLE = 0.985, 8
_LONG_GENERATION = 0.5  # In seconds. A time limit then ends the run at the nearest, not the next.


class Evolving(Protocol):
    """An `Archipelago`, or something that stands in for one."""

    def advance(self) -> Summary: ...

    def snapshot(self) -> Snapshot: ...

    def restore(self, snapshot: Snapshot) -> None: ...


@dataclass(frozen=True)
class Progress:
    """Where a run stands after a generation, counted from its beginning."""

    generation: int = -1
    seconds: float = 0.0
    evaluations: int = 0
    record_hypervolume: float = 0.0
    stalled: int = 0
    # Generation, seconds, hypervolume, each objective's best, and the evaluations so far. Ever
    # sparser as the run goes on.
    history: Sequence[Sequence[float]] = ()
    bound: float | None = None  # On the makespan.
    is_optimal: bool = False  # The makespan is the only objective, and meets the bound.
    idle: int = 0  # Generations in a row without an evaluation.

    @property
    def best(self) -> Sequence[float]:
        return self.history[-1][3:-1] if self.history else ()

    def after(self, summary: Summary, seconds: float) -> "Progress":
        generation = self.generation + 1
        evaluations = self.evaluations + summary.evaluations
        idle = 0 if summary.evaluations else self.idle + 1
        if not len(summary.front):
            return Progress(generation, seconds, evaluations, stalled=self.stalled + 1, idle=idle)
        best = summary.front.min(axis=0)
        # Against the record, since truncation can trade schedules back and forth for ever.
        improved = (
            not self.best
            or summary.hypervolume > self.record_hypervolume * (1 + ROUNDING)
            or bool(np.any(best + np.abs(best) * ROUNDING < self.best))
        )
        stride = 1 << (generation // _HISTORY_POINTS).bit_length()
        earlier = [point for point in self.history if point[0] % stride == 0]
        return Progress(
            generation=generation,
            seconds=seconds,
            evaluations=evaluations,
            history=(
                *earlier,
                (generation, seconds, summary.hypervolume, *best.tolist(), evaluations),
            ),
            record_hypervolume=max(self.record_hypervolume, summary.hypervolume),
            stalled=0 if improved else self.stalled + 1,
            bound=summary.bound,
            is_optimal=len(best) == 1 and summary.gap == 0,
            idle=idle,
        )


class RunState(NamedTuple):
    """A point in a run to go on from. Before the first population there is no snapshot."""

    progress: Progress
    snapshot: Snapshot | None


def shares_used(stop: Stop, progress: Progress) -> dict[str, float]:
    """How much of each limit the run has used. It ends when one reaches 1."""
    pace = progress.seconds / max(1, progress.generation + 1)
    unspendable = (stop.evaluations or 0) * (progress.idle >= _MOST_IDLE)
    limits = {
        "generations": (progress.generation, stop.generations),
        "seconds": (progress.seconds + pace / 2 * (pace > _LONG_GENERATION), stop.seconds),
        "stall": (progress.stalled, stop.stall),
        "evaluations": (max(progress.evaluations / _NEARLY_ALL, unspendable), stop.evaluations),
    }
    if stop == Stop():
        limits["generations"] = progress.generation, DEFAULT_GENERATIONS
    return {
        name: used / limit if limit else 1.0
        for name, (used, limit) in limits.items()
        if limit is not None
    }


def limit_reached(stop: Stop, progress: Progress) -> str | None:
    """The name of a limit that ends the run. The first population always completes."""
    if progress.generation < 0:
        return None
    if progress.is_optimal and stop.generations is None:
        return "optimal"
    return next((name for name, used in shares_used(stop, progress).items() if used >= 1), None)


def generations(
    archipelago: Evolving, stop: Stop, progress: Progress, interrupted: Callable[[], bool]
) -> Iterator[tuple[Progress, Summary]]:
    """Run the search on from `progress`, and yield after each generation."""
    began = time.perf_counter() - progress.seconds
    while not limit_reached(stop, progress):
        summary = archipelago.advance()
        progress = progress.after(summary, time.perf_counter() - began)
        yield progress, summary
        if interrupted():
            return
