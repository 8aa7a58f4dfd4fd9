"""A net for the schedules that local search passes and that the archive does not yet cover."""

from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Floats, Ints, PackedShop, School, copy, fish_at, new_school, take
from islands.kernels.chance import Stream, below
from islands.kernels.graph import Graph, write_fish
from islands.kernels.jit import inner
from islands.kernels.pareto import covers


class Net(NamedTuple):
    front: Floats  # The archive's values.
    school: School  # Its last row is room for the schedule on offer.
    size: Ints  # One number.


def new_net(shop: PackedShop, front: Floats, capacity: int) -> Net:
    return Net(front, new_school(shop, capacity + 1), np.zeros(1, np.int64))


def haul(net: Net) -> School:
    return take(net.school, slice(net.size[0]))


@inner
def offer(shop: PackedShop, net: Net, graph: Graph, totals: Floats, stream: Stream) -> int:
    """Keep the graph's schedule unless a known one covers it. Returns the effort."""
    capacity, size = len(net.school.values) - 1, net.size[0]
    values = net.school.values[capacity]
    for i in range(len(values)):
        values[i] = totals[shop.objectives[i]]
    for row in range(len(net.front)):
        if covers(net.front[row], values):
            return 3 * row
    place = size
    for row in range(size):
        if covers(net.school.values[row], values):
            return 3 * len(net.front) + 6 * row
        if covers(values, net.school.values[row]):
            place = row
    if place == capacity:
        place = below(stream, capacity)
    net.size[0] = max(size, place + 1)
    write_fish(shop, graph, fish_at(net.school, place))
    copy(values, net.school.values[place])
    return int(3 * len(net.front) + 6 * size + graph.none)
