import numpy as np
import pytest

from islands import Model
from islands.kernels.construct.dispatch import Manner
from islands.kernels.core.arrays import fish_at
from islands.kernels.core.packing import pack_shop
from islands.kernels.random import new_stream
from islands.search.dispatching import forward_backward, work_remaining
from islands.search.local_search import LocalSearch
from islands.shop.generate import as_working_shop, generate_shop
from tests.helpers import replay_row

PLAIN = generate_shop(jobs=60, machines=20, seed=1)


@pytest.mark.parametrize("shop", [PLAIN, as_working_shop(PLAIN, 1)], ids=["plain", "working"])
def test_going_back_and_forth_shortens_a_dispatched_schedule(shop):
    packed = pack_shop(shop, Model(), ["makespan"])
    local, makespans = LocalSearch(packed), []
    start = local.priced_start(np.ones(1), np.random.default_rng(1), new_stream(1))
    urgency = work_remaining(packed, packed.time[start.choices[0]])
    for rounds in (0, 4):
        forward_backward(packed, fish_at(start, 0), urgency, Manner(), rounds)
        makespans.append(replay_row(shop, start, 0).values["makespan"])
    assert makespans[1] < 0.97 * makespans[0]
