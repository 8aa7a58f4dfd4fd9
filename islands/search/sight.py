"""How the hybrid's fish see each other: how far apart two are, and what lies between them."""

import numpy as np

from islands.kernels.arrays import Fish, Ints, PackedShop


def difference(shop: PackedShop, fish: Fish, other: Fish) -> float:
    """The share of operations that follow another one on their machine in the other fish."""
    return float(np.mean(_predecessors(shop, fish) != _predecessors(shop, other)))


def centre_of(
    shop: PackedShop, fish: Fish, other: Fish, centre: Fish, rng: np.random.Generator
) -> None:
    """Take each job a random share of the way from its positions in one fish to the other's.

    That is also the chance that each of its operations takes the other's machine.
    """
    here, there = _positions(fish), _positions(other)
    share = rng.random(len(shop.first_operation) - 1)[shop.job]
    centre.sequence[:] = shop.job[np.argsort(here + share * (there - here), kind="stable")]
    centre.choices[:] = np.where(rng.random(len(share)) < share, other.choices, fish.choices)


def _positions(fish: Fish) -> Ints:
    """Where each operation stands in the sequence."""
    return np.argsort(fish.sequence, kind="stable")


def _predecessors(shop: PackedShop, fish: Fish) -> Ints:
    machine_by_machine = np.lexsort((_positions(fish), shop.machine[fish.choices]))
    predecessors = np.empty_like(machine_by_machine)
    predecessors[machine_by_machine] = np.roll(machine_by_machine, 1)
    return predecessors
