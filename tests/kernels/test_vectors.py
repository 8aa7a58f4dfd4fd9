"""The members of slim tuples, in compiled code."""

import os
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from islands.kernels.jit import inner, slim
from islands.kernels.vectors import copy, fill, offsets

IS_SAFE = os.environ.get("ISLANDS_SAFE_KERNELS") == "1"


@slim
class Inner(NamedTuple):
    triangles: np.ndarray
    flags: np.ndarray


@slim
class Outer(NamedTuple):
    count: int
    indices: np.ndarray
    floats: np.ndarray
    inner: Inner


def outer():
    members = Inner(np.arange(6.0).reshape(2, 3), np.array([True, False]))
    return Outer(7, np.array([1, 3, 2**32 - 1], np.uint32), np.zeros(3), members)


@inner
def difference(indices, first, second):
    return indices[first] - indices[second]


def test_whole_numbers_are_read_as_signed():
    read = numba.njit(lambda o: (difference(o.indices, 0, 1), o.indices[2] + 1, o.count))
    assert read(outer()) == (-2, 2**32, 7)


def test_lengths_flags_and_triangles():
    @numba.njit
    def read(o):
        least, _, most = o.inner.triangles[1]
        return (
            len(o.indices),
            len(o.inner.triangles),
            o.inner.flags[0],
            o.inner.flags[1],
            most - least,
        )

    assert read(outer()) == (3, 2, True, False, 2)


def test_writes_reach_the_callers_arrays_and_nothing_beside_them():
    @numba.njit
    def write(o):
        o.indices[1], o.inner.flags[1], o.inner.triangles[0] = 9, True, (7.0, 8.0, 9.0)
        copy(o.indices, o.floats)

    value = outer()
    write(value)
    assert value.indices.tolist() == value.floats.tolist() == [1, 9, 2**32 - 1]
    assert value.inner.flags.all()
    assert value.inner.triangles.tolist() == [[7, 8, 9], [3, 4, 5]]


def test_a_call_keeps_no_reference():
    value, clear = outer(), numba.njit(lambda o: fill(o.floats, 1.0))
    clear(value)
    before = sys.getrefcount(value.floats)
    for _ in range(5):
        clear(value)
    after = sys.getrefcount(value.floats)
    assert (after, value.floats.tolist()) == (before, [1, 1, 1])


def test_an_array_with_gaps_is_refused():
    with pytest.raises((AssertionError, TypeError, ValueError, numba.TypingError)):
        numba.njit(lambda o: o.floats[1])(outer()._replace(floats=np.zeros(6)[::2]))


@pytest.mark.skipif(not IS_SAFE, reason="only ISLANDS_SAFE_KERNELS=1 checks bounds")
@pytest.mark.parametrize("index", [-1, 3])
def test_the_safe_mode_checks_bounds(index):
    @numba.njit
    def write(o, index):
        o.floats[index] = 1.0

    for access in (write, numba.njit(lambda o, index: o.floats[index])):
        with pytest.raises(IndexError, match="beyond a vector"):
            access(outer(), index)


def test_offsets():
    assert offsets([2, 0, 3]).tolist() == [0, 2, 2, 5]
