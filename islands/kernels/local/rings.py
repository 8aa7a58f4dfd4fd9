"""Each resource's operations in their order: as a ring with its own node, and as a list.

The functions here serve the machines, whose rings are part of the graph itself, and the operators.
"""

from typing import Any, NamedTuple, TypeAlias

from islands.kernels.jit import inner
from islands.kernels.vectors import Indices, signed, slim

Rings: TypeAlias = Any  # A `Staff`, or a graph.


@slim
class Staff(NamedTuple):
    """A graph's operators. The first seven are as the graph's own are for its machines."""

    before: Indices
    after: Indices
    resource: Indices
    slot: Indices
    sequences: Indices
    first_slot: Indices
    end_slot: Indices
    machine_clock: Indices  # Per resource.
    work_clock: Indices  # Per operation.


@inner
def enter(rings: Rings, operation: int, resource: int, behind: int) -> None:
    free = rings.slot[behind] + 1 if behind < len(rings.slot) else rings.first_slot[resource]
    for slot in range(rings.end_slot[resource], free, -1):
        rings.sequences[slot] = rings.sequences[slot - 1]
        rings.slot[rings.sequences[slot]] = slot
    rings.end_slot[resource] += 1
    rings.sequences[free], rings.slot[operation] = operation, free
    rings.resource[operation], ahead = resource, rings.after[behind]
    rings.before[operation], rings.after[operation] = behind, ahead
    rings.after[behind] = rings.before[ahead] = operation


@inner
def leave(rings: Rings, operation: int) -> None:
    resource, behind, ahead = (
        rings.resource[operation],
        rings.before[operation],
        rings.after[operation],
    )
    rings.after[behind], rings.before[ahead] = ahead, behind
    rings.end_slot[resource] -= 1
    for slot in range(rings.slot[operation], rings.end_slot[resource]):
        rings.sequences[slot] = rings.sequences[slot + 1]
        rings.slot[rings.sequences[slot]] = slot


@inner
def bypass(rings: Rings, operation: int, is_on: bool) -> None:
    """Let the operation's neighbours see past it, or see it again."""
    behind, ahead = rings.before[operation], rings.after[operation]
    rings.after[behind], rings.before[ahead] = (ahead, behind) if is_on else (operation, operation)


@inner
def last_before(rings: Rings, positions: Indices, resource: int, position: int) -> int:
    """The resource's last operation that stands before that position in the order, or its node."""
    first = slot = signed(rings.first_slot[resource])
    count = rings.end_slot[resource] - first
    while count > 0:
        half = count >> 1
        slot += (count - half) * (positions[rings.sequences[slot + half]] < position)
        count = half
    return signed(rings.sequences[slot - 1]) if slot > first else len(positions) + resource
