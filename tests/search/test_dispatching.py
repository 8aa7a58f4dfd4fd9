import pytest

from islands import Model
from islands.kernels.arrays import fish_at
from islands.kernels.floor.choice import Policy
from islands.kernels.packing.pack import pack_shop
from islands.search.engines.dispatching import forward_backward, work_remaining
from islands.shop.generate.shops import as_working_shop, generate_shop
from tests.helpers import priced_school, replay_row

PLAIN = generate_shop(jobs=60, machines=20, seed=1)


@pytest.mark.parametrize("shop", [PLAIN, as_working_shop(PLAIN, 1)], ids=["plain", "working"])
def test_going_back_and_forth_shortens_a_dispatched_schedule(shop):
    packed = pack_shop(shop, Model(), ["makespan"])
    start, makespans = priced_school(packed)[0], []
    urgency = work_remaining(packed, packed.time[start.choices[0]])
    for rounds in (0, 4):
        forward_backward(packed, fish_at(start, 0), urgency, Policy(), rounds)
        makespans.append(replay_row(shop, start, 0).values["makespan"])
    assert makespans[1] < 0.97 * makespans[0]
