"""Compiling with Numba's public interface alone, and with bounds checks.

It gives the same results. But it takes minutes to compile, and the kernels are slower.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
from numba.extending import overload, register_jitable

from islands.kernels.compile.vector import Vector, define_access

OPTIONS: dict[str, Any] = {"error_model": "numpy", "boundscheck": True}
FRUGAL: dict[str, bool] = {}


def entry_point(function: Callable[..., Any], **options: Any) -> Any:
    return numba.njit(cache=True, **OPTIONS, **options)(function)


def callee(function: Callable[..., Any], _is_inlined: bool) -> None:
    register_jitable(**OPTIONS)(function)


def _read(vector: Any, index: int) -> Any:
    return vector[index]


def _write(vector: Any, index: int, value: Any) -> None:
    vector[index] = value


def _checked_read(vector: Any, index: int) -> Any:
    if not 0 <= index < len(vector):
        raise IndexError("a kernel read beyond a vector")
    return _read(vector, index)


def _checked_write(vector: Any, index: int, value: Any) -> None:
    if not 0 <= index < len(vector):
        raise IndexError("a kernel wrote beyond a vector")
    _write(vector, index, value)


def _for_vectors(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *kinds: function if isinstance(kinds[0], Vector) else None


define_access(_read, _write)
overload(operator.getitem, strict=False)(_for_vectors(_checked_read))
overload(operator.setitem, strict=False)(_for_vectors(_checked_write))
