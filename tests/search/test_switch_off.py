import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from islands import Job, Machine, Model, Shop
from islands.kernels.packing.pack import pack_shop
from islands.kernels.random import new_stream
from islands.search.engines.dispatching import latest_ends
from islands.search.engines.switch_off import overtime, switch_off_sooner
from islands.shop.generate.shops import generate_shop
from tests.helpers import TIMES, priced_school, replay_row, shops


@given(shops(TIMES["whole"]), st.data())
def test_latest_ends_leave_room_for_the_rest_of_the_job(shop, data):
    packed = pack_shop(shop, Model(), ["makespan"])
    count, work = packed.operations, packed.time[packed.first_option[:-1]]
    deadlines = data.draw(st.lists(st.integers(-99, 999), min_size=count, max_size=count))
    expected = list(deadlines)
    for step in reversed(range(count - 1)):
        if packed.job[step] == packed.job[step + 1]:
            expected[step] = min(deadlines[step], expected[step + 1] - work[step + 1])
    assert latest_ends(packed, work, np.array(deadlines, float)).tolist() == expected


def test_only_machines_that_would_be_off_charge_overtime():
    shop = Shop([Job("J", [{"A": 1, "B": 1}, {"A": 1, "B": 1}])], [Machine("A"), Machine("B")])
    packed = pack_shop(shop, Model(), ["makespan"])
    charges = overtime(packed, np.ones(2), ends=np.array([5.0, 9.0]), off=np.array([1.0, 7.0]))
    assert (charges / charges[3]).tolist() == [2, 0, 4, 1]


def test_switching_off_sooner_saves_energy():
    shop = generate_shop(jobs=60, machines=20, seed=1)
    packed, rng = pack_shop(shop, Model(), ["energy"]), np.random.default_rng(1)
    school, goal = priced_school(packed)
    before = school.values[0, 0]
    switch_off_sooner(packed, school, goal, 10_000_000, rng, new_stream(1))
    assert replay_row(shop, school, 0).values["energy"] < 0.99 * before
