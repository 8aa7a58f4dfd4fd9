"""The rules of a working shop, as kernels see them.

A shop that has none has None in place of a `Floor`. Where `floor` is an argument, Numba drops the
branches for the other case as it compiles, so the paper's kind of shop pays nothing for all this.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from islands.kernels.jit import inner, view

NEW, FIRST_OPEN, GONE = -1, -2, -3


class Machinery(NamedTuple):
    """When machines can work. Passed by itself, as each array in an argument slows compiling."""

    family: NDArray[np.uint32]  # Per operation, and for none; 0 is no family.
    setups: NDArray[np.float64]  # By table, earlier family and later family: a triangle, then E.
    windows: NDArray[np.float64]  # Of downtime: start and end.
    first_window: NDArray[np.uint32]  # Per machine, and one more.
    # Per machine.
    setup_table: NDArray[np.uint32]
    free: NDArray[np.float64]  # A triangle: when it is done with its begun work.
    last_family: NDArray[np.uint32]  # In that work.


class Floor(NamedTuple):
    """Only open operations are searched; begun work is how jobs and machines stand at first."""

    release: NDArray[np.float64]  # Per job, a triangle: when its first open operation may start.
    due: NDArray[np.float64]  # Per job, like the next; infinite for none.
    weight: NDArray[np.float64]
    machinery: Machinery
    never: float  # The end of a window that has none: later than any schedule that avoids it.
    now: float
    # Per machine.
    begun_load: NDArray[np.float64]
    begun_start: NDArray[np.float64]
    begun_end: NDArray[np.float64]
    running: NDArray[np.float64]  # Start, the time's triangle, and the job's due time; or NaN.
    running_job: NDArray[np.int64]  # If that job has open operations too; else -1.
    begun_makespan: NDArray[np.float64]  # A triangle.
    finished_makespan: float
    begun_tardiness: float  # Of the jobs that have nothing open.
    # Per operation, in the earlier schedule.
    earlier_machine: NDArray[np.int64]  # Or NEW.
    earlier_before: NDArray[np.int64]  # Or FIRST_OPEN, or GONE if it cannot be so again.
    beyond_graph: bool  # The objectives need more than expected times.


@view
def machinery_of(floor: Floor | None) -> Machinery | None:
    if floor is None:
        return None
    return floor.machinery


@inner
def pause(machinery: Machinery | None, machine: int, start: float, work: float) -> float:
    """The downtime that work runs into."""
    if machinery is None:
        return -0.0  # Which, unlike 0.0, the compiler may leave out of a sum.
    paused = 0.0
    for window in range(machinery.first_window[machine], machinery.first_window[machine + 1]):
        down, up = machinery.windows[window, 0], machinery.windows[window, 1]
        if work <= 0 or down >= start + work + paused:
            break
        paused += max(0.0, up - max(down, start))
    return paused


@inner
def down_between(machinery: Machinery | None, machine: int, start: float, end: float) -> float:
    if machinery is None:
        return 0.0
    total = 0.0
    for window in range(machinery.first_window[machine], machinery.first_window[machine + 1]):
        total += max(
            0.0, min(end, machinery.windows[window, 1]) - max(start, machinery.windows[window, 0])
        )
    return total


@inner
def setup_part(machinery: Machinery, machine: int, before: int, after: int, part: int) -> float:
    """Between two operations. With none before, it is after the machine's begun work."""
    is_first = before == len(machinery.family) - 1
    family = machinery.last_family[machine] if is_first else machinery.family[before]
    return float(
        machinery.setups[machinery.setup_table[machine], family, machinery.family[after], part]
    )


@inner
def setup_time(machinery: Machinery | None, machine: int, before: int, after: int) -> float:
    if machinery is None:
        return -0.0
    return setup_part(machinery, machine, before, after, 3)


@inner
def has_setups(machinery: Machinery | None) -> bool:
    if machinery is None:
        return False
    return bool(machinery.setups.shape[1] > 1)


@inner
def is_working(machinery: Floor | Machinery | None) -> bool:
    if machinery is None:  # noqa: SIM103 - only a branch is dropped.
        return False
    return True


@inner
def is_impossible(floor: Floor | None, end: float) -> bool:
    """Whether something that ends then has waited for a machine that is down for good."""
    if floor is None:
        return False
    return end >= floor.never


@inner
def mean_of(triangle: NDArray[np.float64]) -> float:
    return float(triangle[0] + 2 * triangle[1] + triangle[2]) / 4
