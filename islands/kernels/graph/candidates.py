"""Candidates for the archive: schedules that local search passes, and that no known one covers."""

from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, School, fish_at, new_school, take
from islands.kernels.graph.edits import write_fish
from islands.kernels.graph.graph import Graph
from islands.kernels.jit import inner
from islands.kernels.pareto import covers
from islands.kernels.random import Stream, below
from islands.kernels.vectors import Floats, Ints, copy


class Candidates(NamedTuple):
    front: Floats  # The archive's values.
    school: School
    size: Ints  # One number.


def new_candidates(shop: PackedShop, front: Floats, capacity: int) -> Candidates:
    return Candidates(front, new_school(shop, capacity), np.zeros(1, np.int64))


def kept(candidates: Candidates) -> School:
    return take(candidates.school, slice(candidates.size[0]))


@inner
def offer(candidates: Candidates, graph: Graph, values: Floats, stream: Stream) -> int:
    """Keep the graph's schedule unless a known one covers it. Returns the effort."""
    slot, effort = _slot_and_effort(candidates, values, stream)
    if slot < 0:
        return effort
    fish = fish_at(candidates.school, slot)
    write_fish(graph, fish)
    copy(values, fish.values)
    return int(effort + graph.operations)


@inner
def slot_for(candidates: Candidates, values: Floats, stream: Stream) -> int:
    """The row in which a schedule with these values is to be kept, or -1."""
    return _slot_and_effort(candidates, values, stream)[0]


@inner
def _slot_and_effort(candidates: Candidates, values: Floats, stream: Stream) -> tuple[int, int]:
    front, school, size = candidates.front, candidates.school, candidates.size[0]
    for row in range(len(front)):
        if covers(front[row], values):
            return -1, 3 * row
    slot = size
    for row in range(size):
        if covers(school.values[row], values):
            return -1, 3 * len(front) + 6 * row
        if covers(values, school.values[row]):
            slot = row
    if slot == len(school.values):
        slot = below(stream, size)
    candidates.size[0] = max(size, slot + 1)
    return slot, int(3 * len(front) + 6 * size)
