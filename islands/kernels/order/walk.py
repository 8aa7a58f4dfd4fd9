"""A schedule on trial, beside the one that it came from. All changes to it go through here."""

from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Fish, PackedShop, positions
from islands.kernels.jit import inner, shared, slim
from islands.kernels.vectors import Flags, Floats, Indices, Ints, as_indices, copy, signed

# In `Walk.bounds`: the positions that moves may touch, and those that the trial has.
LOW, HIGH, FIRST, END = range(4)


@slim
class Walk(NamedTuple):
    order: Indices
    choices: Indices
    kept_order: Indices
    kept_choices: Indices
    crewmates: Indices
    kept_crewmates: Indices
    bounds: Ints
    # Per operation, in the kept schedule.
    position: Indices
    leader: Indices  # The first of its load, or itself.
    # Per operation.
    is_loose: Flags  # It is to take the option that ends it soonest, if the scorer can tell.
    key: Floats  # For sorting, like the next.
    tie: Ints
    # Room for carrying.
    marked: Flags  # Per node.
    carried: Indices


def restart(walk: Walk, fish: Fish) -> None:
    """Go on from the genes of another fish."""
    walk.order[:] = walk.kept_order[:] = fish.order
    walk.choices[:] = walk.kept_choices[:] = fish.choices
    walk.crewmates[:] = walk.kept_crewmates[:] = fish.crewmates
    walk.position[fish.order] = np.arange(len(fish.order))


def new_walk(shop: PackedShop, fish: Fish) -> Walk:
    """It works on the fish's own genes."""
    count = shop.operations
    return Walk(
        fish.order,
        fish.choices,
        fish.order.copy(),
        fish.choices.copy(),
        fish.crewmates,
        fish.crewmates.copy(),
        bounds=np.array([0, count, count, 0]),
        position=as_indices(positions(fish.order)),
        leader=as_indices(np.arange(count)),
        is_loose=np.zeros(count, np.bool_),
        key=np.zeros(count),
        tie=np.zeros(count, np.int64),
        marked=np.zeros(len(shop.fixed_end), np.bool_),
        carried=np.zeros(count, np.uint32),
    )


@shared
def settle(walk: Walk, is_taken: bool) -> None:
    """Keep the trial, or take it back."""
    for position in range(walk.bounds[FIRST], walk.bounds[END]):
        if is_taken:
            operation = walk.kept_order[position] = walk.order[position]
            walk.position[operation] = position
            walk.kept_choices[operation] = walk.choices[operation]
        else:
            operation = walk.order[position] = walk.kept_order[position]
            walk.choices[operation] = walk.kept_choices[operation]
    if is_taken:
        copy(walk.crewmates, walk.kept_crewmates)
    else:
        copy(walk.kept_crewmates, walk.crewmates)
    walk.bounds[FIRST], walk.bounds[END] = len(walk.order), 0


@inner
def touch(walk: Walk, one: int, other: int) -> None:
    """These two positions, and all between them."""
    walk.bounds[FIRST] = min(walk.bounds[FIRST], one, other)
    walk.bounds[END] = max(walk.bounds[END], one + 1, other + 1)


@inner
def has_moved(walk: Walk) -> bool:
    differs = False
    for position in range(walk.bounds[FIRST], walk.bounds[END]):
        operation = walk.order[position]
        differs |= operation != walk.kept_order[position]
        differs |= walk.choices[operation] != walk.kept_choices[operation]
    for place in range(len(walk.crewmates)):
        differs |= walk.crewmates[place] != walk.kept_crewmates[place]
    return differs


@inner
def is_within(walk: Walk, position: int) -> bool:
    return bool(walk.bounds[LOW] <= position < walk.bounds[HIGH])


@inner
def within(walk: Walk, position: int) -> int:
    return int(min(walk.bounds[HIGH] - 1, max(walk.bounds[LOW], position)))


@shared
def find(walk: Walk, operation: int) -> int:
    """Its position in the trial, which is near where it was."""
    position, last = signed(walk.position[operation]), len(walk.order) - 1
    for distance in range(len(walk.order)):
        if walk.order[max(0, position - distance)] == operation:
            return max(0, position - distance)
        if walk.order[min(last, position + distance)] == operation:
            return min(last, position + distance)
    return position


@inner
def assign(walk: Walk, operation: int, option: int) -> None:
    walk.choices[operation], position = option, signed(walk.position[operation])
    touch(walk, position, position)


@shared
def carry(shop: PackedShop, walk: Walk, source: int, target: int) -> None:
    """Take an operation, and any marked ones, past the target, with all that must follow them."""
    order, marked, step = walk.order, walk.marked, 1 if target > source else -1
    arcs = shop.predecessors if step > 0 else shop.successors
    marked[order[source]], carried, free = True, 0, source
    touch(walk, source, target)
    for position in range(source, target + step, step):
        operation = order[position]
        is_tied = marked[operation]
        for arc in range(arcs.first[operation], arcs.first[operation + 1]):
            is_tied |= marked[arcs.to[arc]]
        if is_tied:
            marked[operation], walk.carried[carried] = True, operation
            carried += 1
        else:
            order[free], free = operation, free + step
    for index in range(carried):
        order[free], marked[walk.carried[index]] = walk.carried[index], False
        free += step


@inner
def sort(walk: Walk) -> None:
    """By the keys, which are times. Work that takes another machine then stands at its own time."""
    order, key, low, high = walk.order, walk.key, walk.bounds[LOW], walk.bounds[HIGH]
    for position in range(low + 1, high):
        operation, free = order[position], position
        own = key[operation], walk.tie[operation]
        while free > low and (key[order[free - 1]], walk.tie[order[free - 1]]) > own:
            order[free], free = order[free - 1], free - 1
        order[free] = operation
    touch(walk, low, high - 1)
