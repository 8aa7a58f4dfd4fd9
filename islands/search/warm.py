"""An earlier run's schedules, repaired to fit today's shop."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import (
    Floats,
    Indices,
    Ints,
    PackedShop,
    School,
    fish_at,
    join,
    new_school,
    take,
)
from islands.kernels.chance import Stream, new_stream
from islands.kernels.decode import evaluate_school, new_ledger
from islands.kernels.dispatch import dispatch
from islands.kernels.pricing import price_machines
from islands.search.closing import Aim, close_sooner, overtime
from islands.search.forage import Forager
from islands.search.quality import shop_bounds
from islands.search.taste import Palate, scores
from islands.search.urgency import any_setup_aversion, latest_ends, work_remaining

_AVERSION = 20.0  # To setups, in ticks of urgency for each of theirs.
_INERTIAS = (0.3, 0.05)  # What leaving its machine costs an operation, in typical operations.
_CLOSING_EFFORT, _FULL_SIZE = 1000, 2000  # For each operation, up to that many.


class Plan(NamedTuple):
    """An earlier schedule, as far as it speaks of today's open operations."""

    position: Floats  # Per operation: in the earlier sequence; infinite for new work.
    machine: Ints  # Per operation; -1 for new work, and for a machine that is gone.
    values: Floats  # Per objective of today; NaN for one that the earlier run did not have.


def repaired(shop: PackedShop, plans: Sequence[Plan], seed: int) -> School:
    """Each plan twice: in its order, which changes least, and mended for what it was good at."""
    kept = join(*(_in_its_order(shop, plan) for plan in plans))
    # Today's values of an old order mostly show how ill it fits, and not what it was made for.
    earlier = np.array([plan.values for plan in plans])
    values = np.where(np.isnan(earlier), kept.values, earlier)
    forager, bounds = Forager(shop), shop_bounds(shop)

    def mend(row: int) -> School:
        stream = new_stream(seed, row)
        rng = np.random.Generator(np.random.PCG64(stream))
        aim = forager.aim(Palate(values, bounds, rng).flattering(values[row]))
        return _mended(forager, plans[row], kept.choices[row], aim, rng, stream)

    with ThreadPoolExecutor() as threads:
        return join(kept, *threads.map(mend, range(len(plans))))


def _in_its_order(shop: PackedShop, plan: Plan) -> School:
    """New work comes last."""
    school = new_school(shop, 1)
    school.choices[0] = _choices(shop, plan)
    school.sequences[0] = shop.job[np.argsort(plan.position, kind="stable")]
    evaluate_school(shop, school, new_ledger(shop))
    return school


def _choices(shop: PackedShop, plan: Plan) -> Indices:
    """An operation that cannot keep its machine goes where it adds least to a high load."""
    choices = np.zeros(len(shop.job), np.uint32)
    operation = np.repeat(np.arange(len(shop.job)), np.diff(shop.first_option))
    kept = np.flatnonzero(shop.machine == plan.machine[operation])
    choices[operation[kept]] = kept
    load = np.bincount(shop.machine[kept], shop.time[kept], len(shop.power)) + 0.0
    if shop.floor:
        load += shop.floor.machinery.free[:, 1]
    for homeless in np.setdiff1d(np.arange(len(shop.job)), operation[kept], assume_unique=True):
        options = np.arange(*shop.first_option[homeless : homeless + 2])
        time = shop.time[options]
        option = options[np.argmin(time * (load[shop.machine[options]] + time))]
        choices[homeless] = option
        load[shop.machine[option]] += shop.time[option]
    return choices


def _mended(
    forager: Forager,
    plan: Plan,
    choices: Indices,
    aim: Aim,
    rng: np.random.Generator,
    stream: Stream,
) -> School:
    """Close the plan's gaps, then price anew the machines that the day has left uneven."""
    shop, drafts = forager.shop, new_school(forager.shop, 1 + len(_INERTIAS))
    drafts.choices[:] = choices
    ends = dispatch(shop, fish_at(drafts, 0), _urgency(shop, plan, choices), _AVERSION)
    closings = np.zeros(len(shop.power))
    np.maximum.at(closings, shop.machine[choices], ends)
    late, moved = overtime(shop, aim.idle_rate, ends, closings), np.ones(len(shop.time))
    moved[choices] = 0
    for row, inertia in enumerate(_INERTIAS, 1):
        fish, surcharge = fish_at(drafts, row), late + inertia * aim.tariff.unit * moved
        price_machines(shop, aim.tariff._replace(surcharge=surcharge), fish.choices, stream)
        deadlines = np.minimum(ends, closings[shop.machine[fish.choices]])
        urgency = -latest_ends(shop, shop.time[fish.choices], deadlines)
        dispatch(shop, fish, urgency, any_setup_aversion(rng))
    evaluate_school(shop, drafts, new_ledger(shop))
    best = take(drafts, np.array([scores(drafts.values, aim.taste).argmin()]))
    close_sooner(shop, best, aim, _CLOSING_EFFORT * min(len(shop.job), _FULL_SIZE), rng, stream)
    return best


def _urgency(shop: PackedShop, plan: Plan, choices: Indices) -> Floats:
    """The plan's order, in about ticks. New work is as urgent as old work with as much to come."""
    work, is_new = shop.time[choices], np.isinf(plan.position)
    rank = np.argsort(np.argsort(plan.position, kind="stable"))
    by_work = np.argsort(np.argsort(-work_remaining(shop, work), kind="stable"))
    urgency: Floats = -np.where(is_new, by_work, rank) * work.mean() / len(shop.power)
    return urgency
