"""A shop's history as arrays: its clockings, and each order's steps that they add up to."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[Any]  # NumPy's stubs take weighted counts for integers.


class Names(NamedTuple):
    parts: list[str]
    steps: list[str]
    machines: list[str]
    operators: list[str]


class Log(NamedTuple):
    names: Names
    unit: str
    is_dated: bool  # Its times are then minutes since a Monday.
    # Per order.
    part: Ints
    quantity: Floats
    # Per clocking.
    order: Ints
    step: Ints
    machine: Ints
    operator: Ints  # Or -1.
    start: Floats  # NaN if it is not known, like the next.
    end: Floats


class Visits(NamedTuple):
    """A row for each step of each order."""

    order: Ints
    part: Ints
    step: Ints
    machine: Ints  # On which it spent the most time.
    quantity: Floats
    first: Floats
    last: Floats
    time: Floats  # NaN if a clocking lacks its start or its end.

    def where(self, rows: NDArray[np.bool_]) -> "Visits":
        return Visits._make(column[rows] for column in self)


def visits_of(log: Log, worked: Floats) -> Visits:
    keys, visit = np.unique(log.order * len(log.names.steps) + log.step, return_inverse=True)
    order, step = np.divmod(keys, len(log.names.steps))
    first, last = np.full((2, len(keys)), np.nan)
    np.fmin.at(first, visit, np.fmin(log.start, log.end))
    np.fmax.at(last, visit, np.fmax(log.start, log.end))
    pairs, pair = np.unique(visit * len(log.names.machines) + log.machine, return_inverse=True)
    own, machine = np.divmod(pairs, len(log.names.machines))
    by_time = np.lexsort((np.bincount(pair, np.nan_to_num(worked)), own))
    longest = by_time[np.cumsum(np.bincount(own)) - 1]
    columns = log.part[order], step, machine[longest], log.quantity[order]
    return Visits(order, *columns, first, last, np.bincount(visit, worked))
