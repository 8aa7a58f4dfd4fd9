from dataclasses import replace

import numpy as np
import pytest

from islands import Model, Stop, solve
from islands.kernels.arrays import new_school
from islands.kernels.packing.pack import pack_shop
from islands.search.cooperation import population
from islands.search.cooperation.population import suits_population, survivors
from islands.shop.generate.shops import as_working_shop, generate_shop, random_job_shop
from tests.helpers import assert_replays

SHOP = as_working_shop(random_job_shop(20, 8, 2), 2)


@pytest.mark.parametrize(
    ("shop", "objectives", "suits"),
    [
        (SHOP, ["tardiness"], True),
        (SHOP, ["expected_tardiness"], True),  # Its times are certain.
        (SHOP, ["tardiness", "makespan"], False),
        (as_working_shop(generate_shop(20, 8, 1), 1), ["tardiness"], False),
        (as_working_shop(random_job_shop(50, 10, 1), 1), ["tardiness"], False),
    ],
)
def test_it_is_for_the_tardiness_of_a_small_job_shop(shop, objectives, suits):
    assert suits_population(pack_shop(shop, Model(), objectives)) == suits


@pytest.mark.parametrize(("cooled", "values"), [(0, [1, 4]), (1, [1, 3])])
def test_survivors_are_the_best_that_are_far_enough_apart(cooled, values):
    shop = pack_shop(SHOP, Model(), ["tardiness"])
    offered, order = new_school(shop, 4), np.arange(shop.operations)
    offered.orders[:] = [order[::-1], np.roll(order, 3), order, order]
    offered.values[:, 0] = 4, 3, 2, 1
    assert survivors(shop, offered, 2, cooled).values[:, 0].tolist() == values


@pytest.mark.slow
def test_it_goes_further_than_islands_with_their_own_fish(monkeypatch):
    together = solve(SHOP, Stop(10), objectives=["tardiness"])
    assert_replays(together)
    never = replace(population._PARAMETERS, most_operations=0)
    monkeypatch.setattr(population, "_PARAMETERS", never)
    assert together.values[0, 0] < solve(SHOP, Stop(10), objectives=["tardiness"]).values[0, 0]
