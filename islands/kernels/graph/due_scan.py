"""Scans for the tardiness. They shorten the longest paths, so late jobs get long tails."""

from math import inf
from typing import NamedTuple

from islands.kernels.construct.ordering import Sorter, sort
from islands.kernels.graph.scan import (
    HARD,
    Heat,
    Scratch,
    Window,
    link,
    scan_once,
    sort_by_ends,
    update_paths,
)
from islands.kernels.jit import frugal_kernel, inner, slim
from islands.kernels.random import Stream
from islands.kernels.vectors import Floats, Indices, copy, fill


@slim
class Dues(NamedTuple):
    """The jobs of a window that has all the operations."""

    first_node: int
    scale: float  # A path that is longer by this many softnesses counts 2.7 times as much.
    # Per arc to a job's end.
    last: Indices
    job: Indices
    # Per job.
    due: Floats
    weight: Floats
    log_weight: Floats  # 0 for the heaviest.
    true_end: Floats
    soft_end: Floats
    best_order: Indices  # Of the operations: the least late that the last cooling passed.


@frugal_kernel
def cool_for_dues(
    window: Window,
    scratch: Scratch,
    dues: Dues,
    sorter: Sorter,
    places: Floats,
    orders: Indices,
    heats: tuple[Heat, Heat],
    steps: int,
    stream: Stream,
) -> None:
    """Once from each row of places. That row of `orders` gets the least late order on the way."""
    for row in range(len(places)):
        for operation in range(window.operations):
            sorter.priority[operation] = -places[row, operation]
        _cool(window, scratch, dues, sorter, heats[0], heats[1], steps, stream)
        for position in range(window.operations):
            orders[row, position] = dues.best_order[position]


@inner
def _cool(
    window: Window,
    scratch: Scratch,
    dues: Dues,
    sorter: Sorter,
    hot: Heat,
    cold: Heat,
    steps: int,
    stream: Stream,
) -> None:
    """Start from the sorter's order. A step scans from the end, and from the beginning."""
    sort(sorter, window.order)
    _line_up(window, scratch)
    least, near, far = inf, window.heads, window.tails
    for step in range(steps + 1):
        _ends(window, scratch, dues, HARD, dues.true_end)
        tardiness = _tardiness(dues)
        if tardiness < least:
            least = tardiness
            copy(window.order, dues.best_order)
        if step == steps:
            break
        point = (step + 1) / steps
        heat = Heat(
            hot.noise * (cold.noise / hot.noise) ** point,
            hot.softness * (cold.softness / hot.softness) ** point,
            hot.reach,
        )
        _ends(window, scratch, dues, heat.softness, dues.soft_end)
        _make_late_jobs_critical(dues, window.tails.path, heat.softness)
        for _ in range(2):  # Each scan leaves the paths that the next one needs.
            near, far = far, near
            for position in range(window.operations):
                scratch.done[window.operations - 1 - position] = window.order[position]
            longest = update_paths(window, scratch, scratch.done, near, far, heat.softness, False)
            sort_by_ends(window, scratch, near.path)
            scan_once(window, scratch, near, far, heat, longest, stream)
            copy(scratch.done, window.order)


@inner
def _line_up(window: Window, scratch: Scratch) -> None:
    """Put the operations on their resources, in the window's order."""
    count, front = window.operations, scratch.front
    for resource in range(len(front)):
        front[resource] = count + resource
    for position in range(count):
        operation = window.order[position]
        option = window.choices[operation]
        link(window.heads, window.tails, front[window.resource[option]], operation)
        front[window.resource[option]], scratch.work[operation] = operation, window.time[option]
    for resource in range(len(front)):
        link(window.heads, window.tails, front[resource], count + resource)


@inner
def _ends(window: Window, scratch: Scratch, dues: Dues, softness: float, ends: Floats) -> None:
    update_paths(window, scratch, window.order, window.heads, window.tails, softness, False)
    fill(ends, 0)
    for arc in range(len(dues.last)):
        ends[dues.job[arc]] = max(ends[dues.job[arc]], window.heads.path[dues.last[arc]])


@inner
def _tardiness(dues: Dues) -> float:
    tardiness = 0.0
    for job in range(len(dues.due)):
        tardiness += dues.weight[job] * max(0.0, dues.true_end[job] - dues.due[job])
    return tardiness


@inner
def _make_late_jobs_critical(dues: Dues, tails: Floats, softness: float) -> None:
    """Give each job the tail by which its path is as long as any, less its time to spare.

    In a soft maximum, a path that is longer by a logarithm counts that many times as much.
    """
    horizon, scale = 0.0, dues.scale * softness
    for job in range(len(dues.due)):
        horizon = max(horizon, 2 * dues.soft_end[job])
    for job in range(len(dues.due)):
        spare = max(0.0, min(dues.due[job] - dues.true_end[job], horizon))
        tail = 2 * horizon - dues.soft_end[job] - spare + scale * dues.log_weight[job]
        tails[dues.first_node + job] = tail
