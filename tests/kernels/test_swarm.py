import numpy as np

from islands import Job, Model, Shop
from islands.kernels.arrays import new_school
from islands.kernels.evaluation import evaluate_school
from islands.kernels.packing.pack import pack_shop
from islands.kernels.paper.swarm import SwarmRules, new_swarm_space, swim
from islands.kernels.random import new_stream
from islands.kernels.tally import new_tally
from islands.kernels.timing.replay import new_workspace

# Three operations, each quick on the first of its two machines.
SHOP = pack_shop(Shop([Job("J", [{"quick": 1, "slow": 5}] * 3)]), Model(), ["makespan"])


def generation(slow, visual=3.0, crowding=1.0, tries=0):
    school = new_school(SHOP, len(slow))
    school.orders[:], school.choices[:] = [0, 1, 2], np.array([0, 2, 4]) + slow
    evaluate_school(SHOP, school, new_workspace(SHOP))
    pool, space, tally = (
        new_school(SHOP, 2 * len(slow)),
        new_swarm_space(SHOP, len(slow)),
        new_tally(3),
    )
    swim(SHOP, SwarmRules(visual, crowding, tries), school, pool, space, tally, new_stream(1))
    return pool.values[:, 0], space, tally


def test_swarm_moves_to_the_commonest_machines_and_follow_to_the_best_fish():
    values, space, tally = generation([[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
    assert values[:2].tolist() == [3, 7]
    assert space.followed.tolist() == [False, True, True, True]
    assert tally.succeeded[1] == 1


def test_a_crowded_fish_preys_instead():
    values, _, tally = generation([[1, 1, 1], [0, 0, 0]], crowding=0.4)
    assert values[:2].tolist() == [3, 3]
    assert (tally.tried.tolist(), tally.succeeded.tolist()) == ([2, 2, 4], [0, 0, 2])


def test_with_nobody_in_sight_a_fish_crosses_until_a_child_dominates():
    values, _, tally = generation([[1, 1, 1], [0, 0, 0]], visual=2.0, tries=15)
    assert max(values[:2]) < 15
    assert tally.succeeded.tolist() == [0, 0, 2]
    assert 2 * 16 + 2 <= tally.evaluations[0] < 4 * 16  # The best fish uses all its tries.
