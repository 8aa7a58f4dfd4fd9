"""Graphs for inner functions that run as plain Python."""

import numpy as np

from islands.kernels.graph.edits import read_fish
from islands.kernels.graph.graph import new_graph


def as_graph(packed, fish):
    graph = signed(new_graph(packed))
    read_fish(signed(packed), fish, graph)
    return graph


def signed(value):
    """Kernels read indices as signed, where NumPy would wrap round."""
    if isinstance(value, tuple):
        return type(value)(*map(signed, value))
    return value.astype(np.int64) if getattr(value, "dtype", None) == np.uint32 else value
