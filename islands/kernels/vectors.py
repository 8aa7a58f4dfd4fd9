"""The kinds of arrays that kernels work on."""

from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from islands.kernels.jit import inner

Floats: TypeAlias = NDArray[np.float64]
Triangles: TypeAlias = NDArray[np.float64]  # With three columns.
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
# Unsigned, because in an ordinary array Numba then leaves out its check for negative indices.
Indices: TypeAlias = NDArray[np.uint32]
# Numba's int() leaves an index unsigned, and unsigned and signed together make a float.
signed = cast(Callable[[Any], int], np.int64)


def as_indices(values: Any) -> Indices:
    return np.ascontiguousarray(values, np.uint32)


def offsets(counts: Any) -> Indices:
    """Where each of several lists begins when they are laid end to end, and where the last ends."""
    return as_indices(np.concatenate([[0], np.cumsum(counts)]))


@inner
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inner
def fill(target: NDArray[Any], value: float) -> None:
    for i in range(len(target)):
        target[i] = value
