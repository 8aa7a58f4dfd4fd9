"""Dominance, and the paper's dispersion."""

import numpy as np

from islands.kernels.jit import inner, kernel
from islands.kernels.vectors import Flags, Floats, Ints
from islands.shop.model.rules import ROUNDING


@inner
def covers(x: Floats, y: Floats) -> bool:
    """Whether x is nowhere worse than y."""
    worse = False
    for i in range(len(x)):
        worse |= x[i] > y[i] + abs(y[i]) * ROUNDING
    return not worse


@inner
def dominates(x: Floats, y: Floats) -> bool:
    return covers(x, y) and not covers(y, x)


@kernel
def non_dominated(values: Floats) -> Flags:
    """Mark the rows that no other dominates; of equal rows, the first."""
    marks = np.zeros(len(values), np.bool_)
    front, size = np.zeros(len(values), np.int64), 0
    for row in range(len(values)):
        if _is_covered(values, front[:size], row):
            continue
        kept = 0
        for member in front[:size]:
            marks[member] = not covers(values[row], values[member])
            front[kept] = member
            kept += marks[member]
        marks[row], front[kept], size = True, row, kept + 1
    return marks


def non_dominated_beyond(known: Floats, values: Floats) -> Flags:
    """Mark the non-dominated rows that no row of `known` dominates or equals."""
    return non_dominated(np.concatenate([known, values]))[len(known) :]


@inner
def _is_covered(values: Floats, front: Ints, row: int) -> bool:
    for member in front:  # noqa: SIM110 - Numba compiles no generator expression.
        if covers(values[member], values[row]):
            return True
    return False


@kernel
def dispersion(values: Floats) -> Floats:
    """The paper's equation 10: per objective, |next - previous| / range, summed.

    Each objective's best is infinitely dispersed; its worst stands in for its own next.
    """
    scores = np.zeros(len(values))
    for objective in range(values.shape[1]):
        column = values[:, objective].copy()
        order = ascending(column)
        span = column[order[-1]] - column[order[0]]
        if span <= ROUNDING * abs(column[order[-1]]):
            continue
        scores[order[0]] = np.inf
        for rank in range(1, len(order)):
            following = order[min(rank + 1, len(order) - 1)]
            scores[order[rank]] += (column[following] - column[order[rank - 1]]) / span
    return scores


@kernel
def fittest_first(values: Floats) -> Ints:
    """Order the rows front by front, and within a front the most dispersed first."""
    size, objectives = values.shape
    dominators = np.zeros(size, np.int64)
    for row in range(size):
        for other in range(size):
            dominators[row] += dominates(values[other], values[row])
    order, front = np.zeros(size, np.int64), np.zeros(size, np.int64)
    front_values = np.zeros((size, objectives))
    ranked = 0
    while ranked < size:
        # The fewest and not none: equality within rounding lets dominance run in a circle.
        fewest, count = size, 0
        for row in range(size):
            fewest = min(fewest, dominators[row])
        for row in range(size):
            if dominators[row] == fewest:
                front[count] = row
                for objective in range(objectives):
                    front_values[count, objective] = values[row, objective]
                count += 1
        for member in ascending(dispersion(front_values[:count]))[::-1]:
            order[ranked] = row = front[member]
            ranked += 1
            dominators[row] = 2 * size
            for other in range(size):
                dominators[other] -= dominates(values[row], values[other])
    return order


@kernel
def ascending(keys: Floats) -> Ints:
    """A stable argsort, by merging. Numba compiles this much faster than its own."""
    size = len(keys)
    order, merged = np.arange(size), np.arange(size)
    width = 1
    while width < size:
        for begin in range(0, size, 2 * width):
            middle, end = min(begin + width, size), min(begin + 2 * width, size)
            left, right = begin, middle
            for rank in range(begin, end):
                if right == end or (left < middle and keys[order[left]] <= keys[order[right]]):
                    merged[rank], left = order[left], left + 1
                else:
                    merged[rank], right = order[right], right + 1
        order, merged, width = merged, order, 2 * width
    return order
