"""How long the hybrid's generations are, and how its fish spend them."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from islands.kernels.arrays import PackedShop
from islands.kernels.graph.candidates import new_candidates
from islands.kernels.random import Stream
from islands.kernels.vectors import Floats
from islands.search.engines.engine import Turn
from islands.search.engines.portfolio import Portfolio
from islands.search.engines.survey import Survey

# A generation's effort grows more slowly than the shop, so that large shops still exchange.
_EFFORT, _EFFORT_GROWTH = 700_000, 0.55
# With several objectives, each turn has to make up for its priced start, and the whole for Ray's
# round trip. That takes this much for each operation, up to that many.
_FRONT_EFFORT, _FULL_SIZE = 55_000, 2000
_TURNS = 6  # With several objectives. A lone one wants one long search.
# A factor on a front's effort, by operations. Long generations lose least to waiting for the
# slowest island, but beyond the processor's cache a visit takes longer, and 200 must not take long.
_LENGTH_BY_SIZE = (1000, 2000, 7000), (1, 3 / 2, 2 / 3)
# Few fish converge fast and many go far, so a school starts with some and adds one at a time.
_FIRST_ACTIVE, _TURNS_PER_FISH = 3, 30
_CANDIDATE_GENES, _MOST_CANDIDATES = 40_000, 96  # More make no better front, and have to travel.
_MOST_FAILURES, _OVERDRAFT = 8, 1.01  # To keep within some evaluations.
_T = TypeVar("_T")

# The odds of swarm, follow and prey.
_BY_TABU = 0.92, 0.04, 0.04  # Tabu search soon mends any centre, and recombining takes it further.
_BETWEEN_COOLINGS = 0, 1, 0  # One generation takes no other start as far as joint annealing did.
# Annealing takes the longer to mend a centre the larger the shop. So with a lone objective the odds
# of swarming are the least, plus this many operations over the shop's, up to the most.
_LEAST_SWARM, _SWARM_OPERATIONS, _MOST_SWARM, _LONE_PREY = 0.1, 100, 0.6, 0.05
# For a front, prices achieve more the larger the shop, but less where setups or due times count.
_LEAST_PREY, _PREY_OPERATIONS, _MOST_PREY, _MOST_PREY_UNPRICED = 0.1, 4000, 0.7, 0.3


def efforts(survey: Survey, factor: float) -> tuple[int, int]:
    """Of a generation, and of a turn."""
    operations, usual = survey.shop.operations, _EFFORT * survey.shop.operations**_EFFORT_GROWTH
    if len(survey.shop.terms.first) == 2:
        return int(factor * usual) + 1, int(factor * usual) + 1
    if not survey.is_constrained:
        usual = max(usual, _FRONT_EFFORT * min(operations, _FULL_SIZE))
    effort, turns = int(factor * usual) + 1, _TURNS // (2 if survey.is_constrained else 1)
    return int(effort * np.interp(operations, *_LENGTH_BY_SIZE)), effort // turns


def active_fish(fish: int, turns: int) -> int:
    return min(fish, _FIRST_ACTIVE + turns // _TURNS_PER_FISH)


def behaviour_odds(portfolio: Portfolio, is_joint: bool) -> Floats:
    operations, survey = portfolio.shop.operations, portfolio.survey
    if is_joint:
        return np.array(_BETWEEN_COOLINGS)
    if len(portfolio.shop.terms.first) > 2:
        most = _MOST_PREY_UNPRICED if survey.is_constrained else _MOST_PREY
        prey = min(most, _LEAST_PREY + operations / _PREY_OPERATIONS)
        return np.array([_LEAST_SWARM, 1 - _LEAST_SWARM - prey, prey])
    swarm = min(_MOST_SWARM, _LEAST_SWARM + _SWARM_OPERATIONS / operations)
    annealed = np.array([swarm, 1 - _LONE_PREY - swarm, _LONE_PREY])
    by_tabu = portfolio.is_for_makespan * (1 - survey.setups)
    odds: Floats = by_tabu * np.array(_BY_TABU) + (1 - by_tabu) * annealed
    return odds


def new_turn(shop: PackedShop, front: Floats, stream: Stream) -> Turn:
    room = min(_MOST_CANDIDATES, 4 + _CANDIDATE_GENES // shop.operations)
    rng = np.random.Generator(np.random.PCG64(stream))
    return Turn(rng, stream, new_candidates(shop, front, room))


def within(
    allowed: float, effort: int, attempt: Callable[[int], _T], evaluations: Callable[[_T], int]
) -> _T:
    """Engines count effort, and not evaluations. So an attempt that has made too many of those is
    thrown away, and made again with less effort."""
    for failures in range(_MOST_FAILURES if allowed >= 1 else 0):
        outcome = attempt(effort)
        if (made := evaluations(outcome)) <= allowed * _OVERDRAFT:
            return outcome
        effort = int(effort * allowed / made * 0.6**failures)
    return attempt(0)
