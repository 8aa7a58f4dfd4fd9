"""A generation of the paper's fish swarm: swarm, follow, prey, select."""

from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import (
    Fish,
    Flags,
    Indices,
    Ints,
    PackedShop,
    School,
    copy,
    copy_fish,
    fill,
    fish_at,
)
from islands.kernels.chance import Stream, below
from islands.kernels.decode import Ledger, evaluate, new_ledger
from islands.kernels.jit import inner, kernel
from islands.kernels.operators import cross, mismatches, mutate
from islands.kernels.pareto import dominates, fittest_first
from islands.kernels.tally import FOLLOW, PREY, SWARM, Tally, count


class Habits(NamedTuple):
    visual: float  # In differing genes.
    crowding: float
    tries: int


class Pond(NamedTuple):
    """Room for a generation's work."""

    ledger: Ledger
    sequence_distance: Ints  # Per pair of fish, like the next two.
    sees: Flags
    beats: Flags
    in_sight: Ints  # Room for the rows of all fish, like the next.
    leaders: Ints
    followed: Flags  # Per fish: it was non-dominated in some follower's sight.
    votes: Indices  # Per option.
    kept: Indices  # Per job.


def new_pond(shop: PackedShop, size: int) -> Pond:
    return Pond(
        ledger=new_ledger(shop),
        sequence_distance=np.zeros((size, size), np.int64),
        sees=np.zeros((size, size), np.bool_),
        beats=np.zeros((size, size), np.bool_),
        in_sight=np.zeros(size, np.int64),
        leaders=np.zeros(size, np.int64),
        followed=np.zeros(size, np.bool_),
        votes=np.zeros(len(shop.machine), np.uint32),
        kept=np.zeros(len(shop.first_operation) - 1, np.uint32),
    )


@kernel
def swim(
    shop: PackedShop,
    habits: Habits,
    school: School,
    pool: School,
    pond: Pond,
    tally: Tally,
    stream: Stream,
) -> Ints:
    """Put two results per fish in the pool, ahead of its elites. Return its rows, fittest first."""
    _look_around(habits, school, pond)
    size = len(school.values)
    for row in range(size):
        in_sight = pond.in_sight[: _find_in_sight(pond, row)]
        leaders = pond.leaders[: _find_leaders(pond, in_sight)]
        can_move = len(in_sight) > 0 and len(in_sight) / size <= habits.crowding
        for behaviour in (SWARM, FOLLOW):
            result = fish_at(pool, 2 * row + behaviour)
            if not can_move:
                moved = False
            elif behaviour == SWARM:
                moved = _swarm(shop, school, row, in_sight, result, pond, tally)
            else:
                moved = _follow(school, row, leaders, result, pond, stream)
            count(tally, behaviour, moved)
            if not moved:
                fed = _join_leader(school, row, leaders, result, pond, stream) or _prey(
                    shop, habits.tries, school, row, result, pond, tally, stream
                )
                count(tally, PREY, fed)
    return fittest_first(pool.values)


@inner
def _swarm(
    shop: PackedShop,
    school: School,
    row: int,
    in_sight: Ints,
    centre: Fish,
    pond: Pond,
    tally: Tally,
) -> bool:
    """Move to the centre of the fish in sight, if it dominates."""
    copy(school.sequences[_medoid(pond, in_sight)], centre.sequence)
    fill(pond.votes, 0)
    for other in in_sight:
        for option in school.choices[other]:
            pond.votes[option] += 1
    for operation in range(len(centre.choices)):
        centre.choices[operation] = school.choices[row, operation]
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            if pond.votes[option] > pond.votes[centre.choices[operation]]:
                centre.choices[operation] = option
    evaluate(shop, centre, pond.ledger)
    tally.evaluations[0] += 1
    return dominates(centre.values, school.values[row])


@inner
def _follow(
    school: School, row: int, leaders: Ints, result: Fish, pond: Pond, stream: Stream
) -> bool:
    """Move to a leader that dominates; then all the leaders go to the archive."""
    moved = _join_leader(school, row, leaders, result, pond, stream)
    for leader in leaders:
        pond.followed[leader] |= moved
    return moved


@inner
def _prey(
    shop: PackedShop,
    tries: int,
    school: School,
    row: int,
    result: Fish,
    pond: Pond,
    tally: Tally,
    stream: Stream,
) -> bool:
    """With no leader to join: cross with others until a child dominates, or else mutate."""
    size, fish = len(school.values), fish_at(school, row)
    for _ in range(tries):
        mate = fish_at(school, (row + 1 + below(stream, size - 1)) % size)
        cross(fish, mate, result, pond.kept, stream)
        evaluate(shop, result, pond.ledger)
        tally.evaluations[0] += 1
        if dominates(result.values, fish.values):
            return True
    copy_fish(fish, result)
    mutate(shop, result, stream)
    evaluate(shop, result, pond.ledger)
    tally.evaluations[0] += 1
    return False


@inner
def _join_leader(
    school: School, row: int, leaders: Ints, result: Fish, pond: Pond, stream: Stream
) -> bool:
    """Become a random one of the leaders that dominate this fish, if there is one."""
    chosen = candidates = 0
    for leader in leaders:
        if pond.beats[leader, row]:
            candidates += 1
            if below(stream, candidates) == 0:
                chosen = leader
    if candidates:
        copy_fish(fish_at(school, chosen), result)
    return candidates > 0


@inner
def _look_around(habits: Habits, school: School, pond: Pond) -> None:
    for i in range(len(school.values)):
        pond.followed[i] = False
        for j in range(i):
            in_sequence = mismatches(school.sequences[i], school.sequences[j])
            in_machines = mismatches(school.choices[i], school.choices[j])
            pond.sequence_distance[i, j] = pond.sequence_distance[j, i] = in_sequence
            pond.sees[i, j] = pond.sees[j, i] = in_sequence + in_machines <= habits.visual
            pond.beats[i, j] = dominates(school.values[i], school.values[j])
            pond.beats[j, i] = dominates(school.values[j], school.values[i])


@inner
def _find_in_sight(pond: Pond, row: int) -> int:
    found = 0
    for other in range(len(pond.in_sight)):
        if pond.sees[row, other]:
            pond.in_sight[found] = other
            found += 1
    return found


@inner
def _find_leaders(pond: Pond, in_sight: Ints) -> int:
    """List the fish in sight that no other fish in sight dominates."""
    found = 0
    for candidate in in_sight:
        for other in in_sight:
            if pond.beats[other, candidate]:
                break
        else:
            pond.leaders[found] = candidate
            found += 1
    return found


@inner
def _medoid(pond: Pond, in_sight: Ints) -> int:
    medoid, least = 0, np.inf
    for candidate in in_sight:
        distance = 0
        for other in in_sight:
            distance += pond.sequence_distance[candidate, other]
        if distance < least:
            medoid, least = candidate, distance
    return medoid
