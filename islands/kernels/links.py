"""Many short lists, laid end to end in one array."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from islands.kernels.jit import slim
from islands.kernels.vectors import Floats, Indices, as_indices, offsets


@slim
class Links(NamedTuple):
    """A list for each of several things."""

    first: Indices  # Where each list begins in `to`, and where the last ends.
    to: Indices


@slim
class Arcs(NamedTuple):
    """For each node, those that it waits for, or those that wait for it."""

    first: Indices
    to: Indices
    lag: Floats  # The least time from the earlier one's end to the later one's start. May be empty.


def as_links(lists: Sequence[Sequence[int]]) -> Links:
    return Links(offsets([*map(len, lists)]), as_indices([i for each in lists for i in each]))


def as_arcs(lists: Sequence[Sequence[tuple[int, float]]]) -> Arcs:
    lags = np.array([lag for each in lists for _, lag in each], float)
    return Arcs(*as_links([[to for to, _ in each] for each in lists]), lags)
