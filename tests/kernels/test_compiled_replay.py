import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from islands.kernels.packing.layout import Layout
from islands.kernels.timing.timetable import times_of
from tests.helpers import ANY_FLOATS, REPLAYED, any_shops, models, random_school, replay_row, shops

subsets = st.lists(st.sampled_from(list(REPLAYED)), min_size=1, unique=True)


@settings(max_examples=250)
@given(any_shops(), models, subsets)
@pytest.mark.slow
def test_kernel_agrees_with_the_replay(shop, model, objectives):
    packed, school = random_school(shop, 5, model, objectives)
    ids = Layout(shop).ids
    for row, values in enumerate(school.values):
        true, times = replay_row(shop, school, row, model), times_of(packed, school, row)
        assert values == pytest.approx([true.values[o] for o in objectives], rel=1e-13, abs=1e-12)
        rel = 1e-14 * any(task.held for task in true.tasks)  # A hold need be no short decimal.
        assert times.makespan / packed.ticks == pytest.approx(true.makespan, rel=rel, abs=0)
        for task in true.tasks[len(shop.state.begun) :]:
            at = ids[task.job, task.operation]
            found = *times.start[at], *times.end[at], times.setup_start[at], times.setup_end[at]
            expected = *task.start, *task.end, *(task.setup or (0, 0))
            assert np.array(found) / packed.ticks == pytest.approx(expected, rel=rel, abs=0)


@given(shops(ANY_FLOATS), models)
def test_times_that_are_no_short_decimals_agree_within_rounding(shop, model):
    _, school = random_school(shop, 10, model, REPLAYED)
    for row, values in enumerate(school.values):
        true = replay_row(shop, school, row, model).values
        assert values == pytest.approx(list(true.values()), rel=1e-12, abs=1e-13 * true["makespan"])
