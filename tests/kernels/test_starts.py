from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given

from islands import Job, Machine, Model, Shop
from islands.kernels.arrays import fish_at, new_school
from islands.kernels.chance import new_stream
from islands.kernels.dispatch import dispatch
from islands.kernels.levelling import level_loads, new_levelling
from islands.kernels.operators import first_population
from islands.kernels.packing import pack_shop
from islands.kernels.pricing import Tariff, price_machines
from tests.helpers import TIMES, replay_row, shops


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
    tariff = Tariff(
        np.array(rate, float), float(peak), float(spread), np.zeros(2), 0.5, np.zeros(60)
    )
    choices = np.zeros(30, np.uint32)
    price_machines(packed, tariff, choices, new_stream(1))
    assert np.bincount(packed.machine[choices], packed.time[choices], 2).tolist() == loads


def test_a_surcharge_drives_its_operation_away_in_a_shop_of_many_blocks():
    jobs = [Job(f"J{j}", [{"fast": 1, "slow": 2}]) for j in range(1300)]
    packed = pack_shop(Shop(jobs, [Machine("fast"), Machine("slow")]), Model(), ["makespan"])
    is_driven, surcharge = np.arange(1300) % 3 == 0, np.zeros(2600)
    surcharge[::2] = 5 * packed.ticks * is_driven
    tariff, choices = (
        Tariff(np.ones(2), 0.0, 0.0, np.zeros(2), 1.0, surcharge),
        np.zeros(1300, "u4"),
    )
    price_machines(packed, tariff, choices, new_stream(1))
    assert choices.tolist() == (2 * np.arange(1300) + is_driven).tolist()


@given(shops())
def test_no_machine_idles_while_a_job_waits_for_it(shop):
    packed = pack_shop(shop, Model(), ["makespan"])
    school = new_school(packed, 1)
    first_population(packed, school, new_stream(1))
    dispatch(packed, fish_at(school, 0), np.random.default_rng(1).random(len(packed.job)), 0.0)
    ready, free, last_idle = {}, {}, {}
    for task in replay_row(shop, packed, school, 0).tasks:
        if task.planned_start > free.get(task.machine, 0):
            last_idle[task.machine] = task.planned_start
        assert ready.get(task.job, 0) >= last_idle.get(task.machine, 0)
        ready[task.job] = free[task.machine] = task.planned_end


@given(shops(TIMES["whole"], most_jobs=3, most_steps=2, most_machines=3))
def test_levelling_finds_the_least_peak_of_a_tiny_shop(shop):
    packed = pack_shop(shop, Model(), ["makespan"])
    overhead = np.arange(len(shop.machines), dtype=float)

    def peak(options):
        loads = np.bincount(packed.machine[options], packed.time[options], len(overhead))
        return (loads + overhead).max()

    choices, heat = packed.first_option[:-1].copy(), packed.time.max()
    level_loads(packed, new_levelling(packed, overhead), choices, heat, 20_000, new_stream(1))
    everything = product(*(range(*ends) for ends in pairwise(packed.first_option)))
    assert peak(choices) == min(peak(list(options)) for options in everything)
