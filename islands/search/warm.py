"""An earlier run's schedules, repaired to fit today's shop."""

from collections.abc import Iterable, Mapping

import numpy as np

from islands.kernels.arrays import PackedShop, School, fish_at, join, new_school
from islands.kernels.decode import evaluate_school, new_ledger
from islands.kernels.dispatch import dispatch
from islands.kernels.packing import open_steps
from islands.search.mirror import Mirror
from islands.search.urgency import work_remaining
from islands.shop.shop import Shop
from islands.shop.working import Step

_AVERSION = 20.0  # To setups, in ticks of urgency for each of theirs.


def repaired(
    shop: Shop, packed: PackedShop, plans: Iterable[Mapping[Step, tuple[int, str]]]
) -> School:
    """Each plan gives an operation's position and machine, and is repaired in three ways.

    One keeps its order and adds new work at the end, which changes least. One keeps it as an order
    of urgency, closing the gaps. One goes on from there through the mirror.
    """
    steps = [(job.name, number) for job, number in open_steps(shop)]
    index = {machine.name: k for k, machine in enumerate(shop.machines)}
    operation = np.repeat(np.arange(len(steps)), np.diff(packed.first_option))
    mirror, schools = Mirror(packed), []
    for plan in plans:
        places = [plan.get(step, (len(plan), "")) for step in steps]
        position = np.array([place[0] for place in places], float)
        machine = np.array([index.get(place[1], -1) for place in places])
        kept = np.flatnonzero(packed.machine == machine[operation])
        school = new_school(packed, 3)
        school.choices[:, operation[kept]] = kept
        _place_homeless(packed, school, np.setdiff1d(np.arange(len(steps)), operation[kept]), kept)

        school.sequences[0] = packed.job[np.argsort(position, kind="stable")]
        remaining = work_remaining(packed, packed.time[school.choices[0]])
        is_new = position == len(plan)
        # New work is as urgent as old work that has as much before it.
        by_rank = np.sort(position)[::-1][np.argsort(np.argsort(remaining))]
        aversion = _AVERSION * len(plan) / (packed.time[school.choices[0]].sum() / len(index) or 1)
        urgency = -np.where(is_new, by_rank, position)
        dispatch(packed, fish_at(school, 1), urgency, aversion)
        mirror.dispatch(fish_at(school, 2), urgency, _AVERSION, rounds=2)
        schools.append(school)
    school = join(*schools)
    evaluate_school(packed, school, new_ledger(packed))
    return school


def _place_homeless(
    packed: PackedShop, school: School, homeless: np.ndarray, kept: np.ndarray
) -> None:
    """Give each operation without a machine the one where it would add least to a high load."""
    load = np.bincount(packed.machine[kept], packed.time[kept], len(packed.power)) + 0.0
    if packed.floor:
        load += packed.floor.machinery.free[:, 1]
    for operation in homeless:
        options = np.arange(*packed.first_option[operation : operation + 2])
        time = packed.time[options]
        option = options[np.argmin(time * (load[packed.machine[options]] + time))]
        school.choices[:, operation] = option
        load[packed.machine[option]] += packed.time[option]
