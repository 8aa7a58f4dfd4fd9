"""Schedules as a user's own search sees them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.kernels.arrays import School, join, take
from islands.kernels.vectors import Indices


class Schedules:
    """Evaluated schedules. They are joined by ``+``, and indexed as the rows of a NumPy array are.

    They never change: each attribute is a new array, with a row for each schedule.

    Attributes
    ----------
    values
        A column for each objective. Less is better. A schedule that breaks a rule or a constraint
        has values above those of any that does not.
    sequences
        The operations, by their numbers, in the order in which they are placed.
    assignments
        A column for each operation: which of its `SearchProblem.options` it takes.
    """

    def __init__(self, school: School, first_option: Indices) -> None:
        self._school, self._first_option = school, first_option

    @property
    def values(self) -> NDArray[np.float64]:
        return self._school.values.copy()

    @property
    def sequences(self) -> NDArray[np.int64]:
        return self._school.orders.astype(np.int64)

    @property
    def assignments(self) -> NDArray[np.int64]:
        return self._school.choices.astype(np.int64) - self._first_option[:-1]

    def __len__(self) -> int:
        return len(self._school.values)

    def __getitem__(self, rows: Any) -> "Schedules":
        return Schedules(take(self._school, np.arange(len(self))[rows].ravel()), self._first_option)

    def __add__(self, other: "Schedules") -> "Schedules":
        if not isinstance(other, Schedules):
            return NotImplemented
        return Schedules(join(self._school, other._school), self._first_option)

    def __repr__(self) -> str:
        return f"<{len(self)} schedules>"
