"""A shop's history as arrays: its clockings, and each order's steps that they add up to."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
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
    numbers: dict[tuple[int, int], str]  # The shop's own, by part and step. Empty if it has none.
    # Per order.
    part: Ints
    quantity: Floats
    # Per clocking.
    order: Ints
    step: Ints
    machine: Ints
    operator: Ints  # Or -1.
    start: Floats  # NaN if it is not known, like the rest.
    end: Floats
    hours: Floats  # The time worked, where the log gives it apart.
    done: Floats  # Pieces.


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

    def where(self, rows: Flags) -> "Visits":
        return Visits._make(column[rows] for column in self)
