"""How urgent each operation is, and dispatching by that in both directions."""

import math
from functools import partial

import numpy as np

from islands.kernels.arrays import Fish, PackedShop
from islands.kernels.clocks import pack_clocks
from islands.kernels.construct.ordering import longest_tails
from islands.kernels.floor.choice import SAME_MACHINE, Policy
from islands.kernels.floor.dispatch import dispatch
from islands.kernels.floor.urgency import deadlines_of
from islands.kernels.packing.side_rules import NO_SIDE_RULES
from islands.kernels.vectors import Floats
from islands.shop.time.availability import ALWAYS

_TIE = 1e-3
_SETUP_AVERSION_EXPONENTS = 2, 8  # From a slight one, to one that outweighs any urgency.


def forward_backward(
    shop: PackedShop, fish: Fish, urgency: Floats, policy: Policy, rounds: int
) -> None:
    """Fill in the order. What ends last in one direction is most urgent in the other."""
    backwards = shop._replace(  # With nothing but the work itself.
        predecessors=shop.successors,
        successors=shop.predecessors,
        fixed_end=np.zeros_like(shop.fixed_end),
        clock=np.zeros_like(shop.clock),
        work_clock=np.zeros_like(shop.work_clock),
        wall=pack_clocks([ALWAYS], partial(np.array, dtype=float), shop.wall.never),
        setups=shop.setups._replace(exist=False),
        side=NO_SIDE_RULES,
    )
    ends = dispatch(shop, fish, urgency, policy)
    for _ in range(rounds):
        ends = dispatch(shop, fish, dispatch(backwards, fish, ends, Policy()), policy)


def any_person(setup_aversion: float = 0.0) -> Policy:
    """Work keeps its machine, and takes whoever is free and would end it soonest."""
    return Policy(setup_aversion, SAME_MACHINE, _TIE)


def any_setup_aversion(rng: np.random.Generator) -> float:
    return math.exp(rng.uniform(*_SETUP_AVERSION_EXPONENTS))


def work_remaining(shop: PackedShop, work: Floats) -> Floats:
    """For each operation, the longest path of work from its start on."""
    return work + longest_tails(shop, work)


def latest_ends(shop: PackedShop, work: Floats, deadlines: Floats) -> Floats:
    """When each operation must end, if it and all that follows it are to meet their deadlines."""
    return -longest_tails(shop, work, -deadlines)


def due_times(shop: PackedShop) -> Floats:
    """Per operation: when its job is due or promised."""
    return deadlines_of(shop, np.minimum(shop.due, shop.promised))


def lightness(shop: PackedShop) -> Floats:
    """Per job: the mean weight over its own."""
    ratios: Floats = (shop.weight.mean() or 1) / (shop.weight + 1e-9 * (shop.weight.max() or 1))
    return ratios
