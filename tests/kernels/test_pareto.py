import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from islands.kernels.pareto import ascending, dispersion, fittest_first, non_dominated

points = arrays(
    np.float64,
    st.tuples(st.integers(1, 30), st.integers(2, 4)),
    elements=st.integers(0, 5),
    fill=st.nothing(),
)


@given(points)
def test_non_dominated_agrees_with_moocore(values):
    assert sorted(values[non_dominated(values)].tolist()) == sorted(
        moocore.filter_dominated(values).tolist()
    )


@given(points)
def test_selection_goes_front_by_front(values):
    order = fittest_first(values)
    assert sorted(order) == list(range(len(values)))
    assert np.all(np.diff(moocore.pareto_rank(values)[order]) >= 0)


@given(points)
def test_the_sort_is_stable(values):
    keys = values.ravel()
    assert np.array_equal(ascending(keys), np.argsort(keys, kind="stable"))


def test_values_that_differ_by_rounding_are_equal():
    assert non_dominated(np.array([[0.1 + 0.2, 1], [0.3, 1], [0.3, 2]])).tolist() == [1, 0, 0]


def test_dispersion_is_equation_10():
    values = np.array([[0, 10, 7], [1, 6, 7], [4, 5, 7], [10, 0, 7]], float)
    assert dispersion(values) == pytest.approx([np.inf, 0.4 + 0.5, 0.9 + 0.6, np.inf])
    assert fittest_first(values)[2:].tolist() == [2, 1]
