"""A generation of the paper's fish swarm: swarm, follow, prey."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Fish, PackedShop, School, copy_fish, fish_at
from islands.kernels.jit import frugal_kernel, inner
from islands.kernels.paper.variation import Crossing, cross, mismatches, mutate, new_crossing
from islands.kernels.pareto import dominates
from islands.kernels.random import Stream, below
from islands.kernels.tally import FOLLOW, PREY, SWARM, Tally, count
from islands.kernels.timing.replay import Workspace, evaluate, new_workspace
from islands.kernels.vectors import Flags, Indices, Ints, copy, fill


class SwarmRules(NamedTuple):
    visual: float  # In differing genes.
    crowding: float
    tries: int
    evaluations: float = math.inf  # Once so many are spent, the other fish stay as they are.


class SwarmSpace(NamedTuple):
    """The workspace of a generation."""

    replay: Workspace
    crossing: Crossing
    jobs: Indices  # Per fish: its order, as a sequence of jobs.
    sequence_distance: Ints  # Per pair of fish, like the next two.
    sees: Flags
    beats: Flags
    neighbours: Ints  # Room for the rows of all fish, like the next.
    leaders: Ints
    followed: Flags  # Per fish: it was non-dominated in some follower's sight.
    votes: Indices  # Per option.


def new_swarm_space(shop: PackedShop, size: int) -> SwarmSpace:
    return SwarmSpace(
        replay=new_workspace(shop),
        crossing=new_crossing(shop),
        jobs=np.zeros((size, shop.operations), np.uint32),
        sequence_distance=np.zeros((size, size), np.int64),
        sees=np.zeros((size, size), np.bool_),
        beats=np.zeros((size, size), np.bool_),
        neighbours=np.zeros(size, np.int64),
        leaders=np.zeros(size, np.int64),
        followed=np.zeros(size, np.bool_),
        votes=np.zeros(len(shop.machine), np.uint32),
    )


@frugal_kernel
def swim(
    shop: PackedShop,
    rules: SwarmRules,
    school: School,
    pool: School,
    space: SwarmSpace,
    tally: Tally,
    stream: Stream,
) -> None:
    """Put two results per fish in the pool, ahead of its elites."""
    _measure_distances(rules, school, space)
    size = len(school.values)
    for row in range(size):
        neighbours = space.neighbours[: _find_neighbours(space, row)]
        leaders = space.leaders[: _find_leaders(space, neighbours)]
        can_move = len(neighbours) > 0 and len(neighbours) / size <= rules.crowding
        for behaviour in (SWARM, FOLLOW):
            result = fish_at(pool, 2 * row + behaviour)
            left = rules.evaluations - tally.evaluations[0]
            if left <= 0:
                copy_fish(fish_at(school, row), result)
                continue
            if not can_move:
                moved = False
            elif behaviour == SWARM:
                moved = _swarm(shop, school, row, neighbours, result, space, tally)
            else:
                moved = _follow(school, row, leaders, result, space, stream)
            count(tally, behaviour, moved)
            if not moved:
                tries = int(min(rules.tries, left - 1))
                fed = _join_leader(school, row, leaders, result, space, stream) or _prey(
                    shop, tries, school, row, result, space, tally, stream
                )
                count(tally, PREY, fed)


@inner
def _swarm(
    shop: PackedShop,
    school: School,
    row: int,
    neighbours: Ints,
    centre: Fish,
    space: SwarmSpace,
    tally: Tally,
) -> bool:
    """Move to the centre of the fish in sight, if it dominates."""
    copy(school.orders[_medoid(space, neighbours)], centre.order)
    fill(space.votes, 0)
    for other in neighbours:
        for option in school.choices[other]:
            space.votes[option] += 1
    for operation in range(len(centre.choices)):
        centre.choices[operation] = school.choices[row, operation]
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            if space.votes[option] > space.votes[centre.choices[operation]]:
                centre.choices[operation] = option
    evaluate(shop, centre, space.replay, False)
    tally.evaluations[0] += 1
    return dominates(centre.values, school.values[row])


@inner
def _follow(
    school: School, row: int, leaders: Ints, result: Fish, space: SwarmSpace, stream: Stream
) -> bool:
    """Move to a leader that dominates; then all the leaders go to the archive."""
    moved = _join_leader(school, row, leaders, result, space, stream)
    for leader in leaders:
        space.followed[leader] |= moved
    return moved


@inner
def _prey(
    shop: PackedShop,
    tries: int,
    school: School,
    row: int,
    result: Fish,
    space: SwarmSpace,
    tally: Tally,
    stream: Stream,
) -> bool:
    """With no leader to join: cross with others until a child dominates, or else mutate."""
    size, fish = len(school.values), fish_at(school, row)
    for _ in range(tries):
        mate = fish_at(school, (row + 1 + below(stream, size - 1)) % size)
        cross(fish, mate, result, space.crossing, stream)
        evaluate(shop, result, space.replay, False)
        tally.evaluations[0] += 1
        if dominates(result.values, fish.values):
            return True
    copy_fish(fish, result)
    mutate(shop, result, stream)
    evaluate(shop, result, space.replay, False)
    tally.evaluations[0] += 1
    return False


@inner
def _join_leader(
    school: School, row: int, leaders: Ints, result: Fish, space: SwarmSpace, stream: Stream
) -> bool:
    """Become a random one of the leaders that dominate this fish, if there is one."""
    chosen = candidates = 0
    for leader in leaders:
        if space.beats[leader, row]:
            candidates += 1
            if below(stream, candidates) == 0:
                chosen = leader
    if candidates:
        copy_fish(fish_at(school, chosen), result)
    return candidates > 0


@inner
def _measure_distances(rules: SwarmRules, school: School, space: SwarmSpace) -> None:
    for i in range(len(school.values)):
        space.followed[i] = False
        for position in range(space.jobs.shape[1]):
            space.jobs[i, position] = space.crossing.job[school.orders[i, position]]
        for j in range(i):
            in_sequence = mismatches(space.jobs[i], space.jobs[j])
            in_machines = mismatches(school.choices[i], school.choices[j])
            space.sequence_distance[i, j] = space.sequence_distance[j, i] = in_sequence
            space.sees[i, j] = space.sees[j, i] = in_sequence + in_machines <= rules.visual
            space.beats[i, j] = dominates(school.values[i], school.values[j])
            space.beats[j, i] = dominates(school.values[j], school.values[i])


@inner
def _find_neighbours(space: SwarmSpace, row: int) -> int:
    found = 0
    for other in range(len(space.neighbours)):
        if space.sees[row, other]:
            space.neighbours[found] = other
            found += 1
    return found


@inner
def _find_leaders(space: SwarmSpace, neighbours: Ints) -> int:
    """List the fish in sight that no other fish in sight dominates."""
    found = 0
    for candidate in neighbours:
        for other in neighbours:
            if space.beats[other, candidate]:
                break
        else:
            space.leaders[found] = candidate
            found += 1
    return found


@inner
def _medoid(space: SwarmSpace, neighbours: Ints) -> int:
    medoid, least = 0, np.inf
    for candidate in neighbours:
        distance = 0
        for other in neighbours:
            distance += space.sequence_distance[candidate, other]
        if distance < least:
            medoid, least = candidate, distance
    return medoid
