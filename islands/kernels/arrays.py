"""Shops and schedules as the arrays that kernels work on."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from islands.kernels.floor import Floor
from islands.kernels.jit import inner, view
from islands.shop.model import IDLE_RULES, OBJECTIVES

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
# Unsigned, because Numba then leaves out its check for negative indices.
Indices: TypeAlias = NDArray[np.uint32]
# Numba's int() leaves an index unsigned, and unsigned and signed together make a float.
signed = cast(Callable[[Any], int], np.int64)

MAKESPAN, LOAD_BALANCE, COST, ENERGY, TOTAL_WORKLOAD, MAX_WORKLOAD, TARDINESS, CHANGES = range(
    len(OBJECTIVES)
)
UNTIL_LAST, HORIZON, BETWEEN = range(len(IDLE_RULES))


class PackedShop(NamedTuple):
    """A shop, a model and the objectives to minimise.

    Operations are numbered job after job. An option is an operation on one of its machines.
    Times are in ticks, chosen so that they are whole numbers and add without rounding.
    """

    first_operation: Indices  # Per job, and one more to end the last job.
    job: Indices  # Per operation.
    first_option: Indices  # Per operation, and one more.
    machine: Indices  # Per option.
    time: Floats  # Per option: the expected time.
    triangle: Floats  # Per option: optimistic, likely and pessimistic time.
    power: Floats  # Per machine, like the next two.
    idle_power: Floats
    cost_rate: Floats
    objectives: Indices
    ticks: float  # Per unit of the user's time.
    componentwise: bool
    idle_rule: int
    floor: Floor | None


class Fish(NamedTuple):
    """One schedule, and its value in each of the shop's objectives."""

    sequence: Indices  # Jobs.
    choices: Indices  # Per operation: its option.
    values: Floats


class School(NamedTuple):
    """Many fish, one in each row."""

    sequences: Indices
    choices: Indices
    values: Floats


def new_school(shop: PackedShop, size: int) -> School:
    genes = size, len(shop.job)
    values = np.zeros((size, len(shop.objectives)))
    return School(np.zeros(genes, np.uint32), np.zeros(genes, np.uint32), values)


def take(school: School, rows: Ints | Flags | slice) -> School:
    return School(school.sequences[rows], school.choices[rows], school.values[rows])


def join(*schools: School) -> School:
    return School(*(np.concatenate(parts) for parts in zip(*schools, strict=True)))


def assignment_of(shop: PackedShop, fish: Fish) -> Indices:
    """The fish's machines, side by side with its sequence."""
    assignment = np.empty_like(fish.choices)
    assignment[np.argsort(fish.sequence, kind="stable")] = shop.machine[fish.choices]
    return assignment


@view
def fish_at(school: School, row: int) -> Fish:
    return Fish(school.sequences[row], school.choices[row], school.values[row])


@inner
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@inner
def fill(target: NDArray[Any], value: float) -> None:
    for i in range(len(target)):
        target[i] = value


@inner
def total(values: Floats) -> float:
    added = 0.0
    for value in values:
        added += value
    return added


@inner
def copy_fish(source: Fish, target: Fish) -> None:
    copy(source.sequence, target.sequence)
    copy(source.choices, target.choices)
    copy(source.values, target.values)
