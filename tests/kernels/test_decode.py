import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from islands.kernels.arrays import fish_at, new_school
from islands.kernels.chance import new_stream
from islands.kernels.decode import evaluate_school, makespan_triangle, new_ledger
from islands.kernels.operators import first_population
from islands.kernels.packing import pack_shop
from islands.shop.model import OBJECTIVES
from tests.helpers import ANY_FLOATS, models, replay_row, shops, working_shops

subsets = st.lists(st.sampled_from(OBJECTIVES), min_size=1, unique=True)


def evaluated(shop, model, objectives):
    packed = pack_shop(shop, model, objectives)
    school = new_school(packed, 10)
    first_population(packed, school, new_stream(1))
    evaluate_school(packed, school, new_ledger(packed))
    return packed, school


@settings(max_examples=250)
@given(shops() | working_shops(), models, subsets)
def test_kernel_agrees_with_the_replay(shop, model, objectives):
    packed, school = evaluated(shop, model, objectives)
    for row, values in enumerate(school.values):
        timetable = replay_row(shop, packed, school, row, model)
        assert values == pytest.approx(
            [timetable.values[o] for o in objectives], rel=1e-13, abs=1e-12
        )
        triangle = makespan_triangle(packed, fish_at(school, row), new_ledger(packed))
        assert triangle == timetable.makespan


@given(shops(ANY_FLOATS), models)
def test_times_that_are_no_short_decimals_agree_within_rounding(shop, model):
    packed, school = evaluated(shop, model, OBJECTIVES)
    for row, values in enumerate(school.values):
        true = replay_row(shop, packed, school, row, model).values
        assert values == pytest.approx(list(true.values()), rel=1e-12, abs=1e-13 * true["makespan"])
