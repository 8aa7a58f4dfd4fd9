"""Counting what a generation did."""

from typing import NamedTuple

import numpy as np

from islands.kernels.jit import inner, slim
from islands.kernels.vectors import Ints

BEHAVIOURS = ("swarm", "follow", "prey")
SWARM, FOLLOW, PREY = range(len(BEHAVIOURS))


@slim
class Tally(NamedTuple):
    tried: Ints  # Per behaviour, like the next.
    succeeded: Ints
    evaluations: Ints  # One number.


def new_tally(behaviours: int) -> Tally:
    return Tally(*(np.zeros(size, np.int64) for size in (behaviours, behaviours, 1)))


@inner
def count(tally: Tally, behaviour: int, succeeded: bool) -> None:
    tally.tried[behaviour] += 1
    tally.succeeded[behaviour] += succeeded
