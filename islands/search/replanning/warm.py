"""An earlier run's schedules, repaired to fit today's shop."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, School, fish_at, join, new_school, positions, take
from islands.kernels.construct.ordering import by_priority
from islands.kernels.construct.pricing import price_machines
from islands.kernels.evaluation import (
    evaluate_school,
    simulate_values,
    without_draws,
)
from islands.kernels.floor.choice import Policy
from islands.kernels.floor.dispatch import dispatch
from islands.kernels.floor.lists import plan_by_list
from islands.kernels.floor.urgency import (
    may_be_unbroken,
    most_urgent_first,
    usual_urgency,
    with_limits,
)
from islands.kernels.random import Stream, new_stream
from islands.kernels.timing.replay import new_workspace
from islands.kernels.timing.routes import options_on_route, settle_routes
from islands.kernels.vectors import Flags, Floats, Indices, Ints, as_indices
from islands.search.engines.dispatching import any_setup_aversion, latest_ends, work_remaining
from islands.search.engines.goal import Goal, goal_of
from islands.search.engines.relaxation import lists_lead, lists_support
from islands.search.engines.survey import Survey
from islands.search.engines.switch_off import last_ends, overtime, switch_off_sooner
from islands.search.objectives.judge import Judge, evaluated
from islands.search.objectives.quality import shop_bounds
from islands.search.objectives.weights import WeightSampler, scores

_SETUP_AVERSION = 20.0  # In ticks of urgency. It is enough to keep the families' old batches.
_INERTIAS = 0.3, 0.05  # What leaving its machine costs an operation, in typical operations.
_DOWN_SURCHARGE = 1000  # In the same, for a machine that is down for long.
_EFFORT, _MOST_EFFORT = 1000, 2_000_000  # On switch-off times: for each operation, and in all.


class OldPlan(NamedTuple):
    """An earlier schedule, as far as it speaks of today's open operations."""

    position: Floats  # Per operation: in the earlier order; infinite for new work.
    option: Ints  # Per operation; -1 for new work, and for a machine that is gone.
    values: Floats  # Per objective of today; NaN for one that the earlier run did not have.
    # Per operation.
    priority: Floats  # On its list, as for `position`. Empty if it had none.
    unbroken: Flags
    crewmates: Indices  # As a fish has them.


def repaired(shop: PackedShop, plans: Sequence[OldPlan], seed: int, judge: Judge | None) -> School:
    """Each plan in its order, which changes least, and mended for what it was good at.

    In its order, new work comes last. A plan that has some is kept once more, with it slotted in.
    Where only the lists count, each plan is just the day that its list makes.
    """
    if lists_support(shop).is_used:
        slotted = [by_its_list(shop, plan) for plan in plans]
    else:
        slotted = [in_its_order(shop, p, True) for p in plans if np.isinf(p.position).any()]
    if lists_lead(shop):
        return evaluated(shop, join(*slotted), judge) if judge else join(*slotted)
    kept = join(*(in_its_order(shop, plan, False) for plan in plans))
    # Today's values of an old order mostly show how ill it fits, and not what it was made for.
    earlier = np.array([plan.values for plan in plans])
    values = np.where(np.isnan(earlier), kept.values, earlier)
    survey, bounds = Survey(shop), shop_bounds(shop)

    def mend(row: int) -> School:
        stream = new_stream(seed, row)
        rng = np.random.Generator(np.random.PCG64(stream))
        goal = goal_of(survey, WeightSampler(values, bounds, rng).most_favourable(values[row]))
        return _mended(shop, plans[row], survey.is_down_for_long, goal, rng, stream)

    with ThreadPoolExecutor() as threads:
        school = join(kept, *slotted, *threads.map(mend, range(len(plans))))
    return evaluated(shop, school, judge) if judge else school


def in_its_order(shop: PackedShop, plan: OldPlan, slots_new_work: bool) -> School:
    school = new_school(shop, 1)
    school.choices[0] = _choices(shop, plan, np.zeros(shop.machines, np.bool_))
    urgency = _urgency(shop, plan, school.choices[0]) if slots_new_work else -plan.position
    school.orders[0], school.crewmates[0] = by_priority(shop, urgency), plan.crewmates
    if len(plan.priority) and shop.chances.takes_ready and not slots_new_work:
        order = np.lexsort((positions(school.orders[0]), plan.priority))
        school.priorities[0] = 1 + positions(as_indices(order))
        school.unbroken[0] = plan.unbroken & may_be_unbroken(shop, school.choices[0])
    evaluate_school(shop, school, new_workspace(shop))
    return school


def by_its_list(shop: PackedShop, plan: OldPlan) -> School:
    """The day that its list makes today. New work gets its place by the usual rule."""
    school, is_new = new_school(shop, 1), np.isinf(plan.position)
    school.choices[0] = choices = _choices(shop, plan, np.zeros(shop.machines, np.bool_))
    urgency = usual_urgency(shop, choices)
    old = np.flatnonzero(~is_new)
    old = old[np.argsort((plan.priority if len(plan.priority) else plan.position)[old])]
    urgency[old] = -np.sort(-urgency[old])
    order = most_urgent_first(with_limits(shop, school.choices[0], urgency))
    plan_by_list(shop, school, order, plan.unbroken & may_be_unbroken(shop, school.choices[0]))
    evaluate_school(shop, school, new_workspace(shop))
    return school


def _choices(shop: PackedShop, plan: OldPlan, avoided: Flags) -> Indices:
    """An operation that cannot keep its machine goes where it adds least to a high load."""
    choices = np.zeros(shop.operations, np.uint32)
    stays = (plan.option >= 0) & ~avoided[shop.machine[plan.option]]
    choices[stays] = kept = plan.option[stays]
    load = np.bincount(shop.machine[kept], shop.time[kept], shop.machines) + 0.0
    load[: shop.queues] += shop.fixed_end[shop.operations :][: shop.queues]
    for homeless in np.flatnonzero(~stays):
        options = np.arange(*options_on_route(shop.first_option, shop.routes, int(homeless), -1))
        time = shop.time[options]
        machines = shop.machine[options]
        option = options[np.lexsort((time * (load[machines] + time), avoided[machines]))[0]]
        choices[homeless] = option
        load[shop.machine[option]] += shop.time[option]
    settle_routes(shop.first_option, shop.routes, choices)
    return choices


def _mended(
    shop: PackedShop,
    plan: OldPlan,
    avoided: Flags,
    goal: Goal,
    rng: np.random.Generator,
    stream: Stream,
) -> School:
    """Close the plan's gaps, then price anew the machines that the day has left uneven."""
    drafts = new_school(shop, 1 + len(_INERTIAS))
    drafts.choices[:] = choices = _choices(shop, plan, avoided)
    ends = dispatch(
        shop,
        fish_at(drafts, 0),
        _urgency(shop, plan, choices),
        Policy(_SETUP_AVERSION),
    )
    off = last_ends(shop, choices, ends)
    late, moved = overtime(shop, goal.idle_rate, ends, off), np.ones(len(shop.time))
    moved[choices] = 0
    late += goal.prices.surcharge + _DOWN_SURCHARGE * goal.prices.unit * avoided[shop.machine]
    for row, inertia in enumerate(_INERTIAS, 1):
        fish, surcharge = fish_at(drafts, row), late + inertia * goal.prices.unit * moved
        price_machines(shop, goal.prices._replace(surcharge=surcharge), fish.choices, stream)
        deadlines = np.minimum(ends, off[shop.machine[fish.choices]])
        urgency = -latest_ends(shop, shop.time[fish.choices], deadlines)
        dispatch(shop, fish, urgency, Policy(any_setup_aversion(rng)))
    undrawn = without_draws(shop)
    evaluate_school(undrawn, drafts, new_workspace(shop))
    best = take(drafts, np.array([scores(drafts.values, goal.weights).argmin()]))
    effort = min(_EFFORT * shop.operations, _MOST_EFFORT)
    switch_off_sooner(undrawn, best, goal, effort, rng, stream)
    simulate_values(shop, best)
    return best


def _urgency(shop: PackedShop, plan: OldPlan, choices: Indices) -> Floats:
    """The plan's order, in about ticks. New work is as urgent as old work with as much to come."""
    work, is_new = shop.time[choices], np.isinf(plan.position)
    rank = np.argsort(np.argsort(plan.position, kind="stable"))
    by_work = np.argsort(np.argsort(-work_remaining(shop, work), kind="stable"))
    urgency: Floats = -np.where(is_new, by_work, rank) * work.mean() / shop.machines
    return urgency
