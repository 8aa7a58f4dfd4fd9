"""The time that was worked on a step, however many people clocked on and off."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def stretches_of(step: ArrayLike, start: ArrayLike, end: ArrayLike) -> NDArray[Any]:
    """Number each clocking's stretch, which lasts while anyone is clocked on to its step.

    So overlaps count once, and gaps do not count. A step's stretches are numbered in turn.
    """
    times, ranks = np.unique([start, end], return_inverse=True)
    first, last = np.multiply(step, len(times)) + ranks.reshape(2, -1)
    in_turn, numbers = np.lexsort((last, first)), np.zeros(len(first), np.int64)
    is_new = first[in_turn][1:] >= np.maximum.accumulate(last[in_turn])[:-1]
    numbers[in_turn[1:]] = np.cumsum(is_new)
    return numbers
