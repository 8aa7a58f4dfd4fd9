import numpy as np
import pytest
from hypothesis import given

from islands import Job, Machine, Model, Shop
from islands.kernels.arrays import fish_at
from islands.kernels.construct.pricing import Prices, price_machines
from islands.kernels.floor.choice import Policy
from islands.kernels.floor.dispatch import dispatch
from islands.kernels.packing.pack import pack_shop
from islands.kernels.random import new_stream
from tests.helpers import random_school, replay_row, shops


@pytest.mark.parametrize(
    ("rate", "peak", "spread", "loads"),
    [
        ([1, 1], 0, 0, [30, 0]),
        ([3, 1], 0, 0, [0, 60]),
        ([0, 0], 1, 0, [20, 20]),
        ([0, 0], 0, 1, [20, 20]),
    ],
)
def test_prices_share_out_the_work(rate, peak, spread, loads):
    jobs = [Job(f"J{j}", [{"fast": 1, "slow": 2}]) for j in range(30)]
    packed = pack_shop(Shop(jobs, [Machine("fast"), Machine("slow")]), Model(), ["makespan"])
    prices = Prices(
        np.array(rate, float), float(peak), float(spread), np.zeros(2), 0.5, np.zeros(60)
    )
    choices = np.zeros(30, np.uint32)
    price_machines(packed, prices, choices, new_stream(1))
    assert np.bincount(packed.machine[choices], packed.time[choices], 2).tolist() == loads


def test_a_surcharge_drives_its_operation_away_in_a_shop_of_many_blocks():
    jobs = [Job(f"J{j}", [{"fast": 1, "slow": 2}]) for j in range(1300)]
    packed = pack_shop(Shop(jobs, [Machine("fast"), Machine("slow")]), Model(), ["makespan"])
    is_driven, surcharge = np.arange(1300) % 3 == 0, np.zeros(2600)
    surcharge[::2] = 5 * packed.ticks * is_driven
    prices, choices = (
        Prices(np.ones(2), 0.0, 0.0, np.zeros(2), 1.0, surcharge),
        np.zeros(1300, "u4"),
    )
    price_machines(packed, prices, choices, new_stream(1))
    assert choices.tolist() == (2 * np.arange(1300) + is_driven).tolist()


@given(shops())
def test_no_machine_idles_while_a_job_waits_for_it(shop):
    packed, school = random_school(shop, 1)
    dispatch(
        packed, fish_at(school, 0), np.random.default_rng(1).random(packed.operations), Policy()
    )
    ready, free, last_idle = {}, {}, {}
    for task in replay_row(shop, school, 0).tasks:
        if task.planned_start > free.get(task.machine, 0):
            last_idle[task.machine] = task.planned_start
        assert ready.get(task.job, 0) >= last_idle.get(task.machine, 0)
        ready[task.job] = free[task.machine] = task.planned_end
