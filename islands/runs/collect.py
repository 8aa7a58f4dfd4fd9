"""From the archive's fish to solutions, with their makespans and their risk."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.kernels.arrays import PackedShop, School, fish_at, positions, take
from islands.kernels.evaluation import replay_school, without_breaches, without_draws
from islands.kernels.floor.lists import list_of
from islands.kernels.packing.chances import Finding, findings_of
from islands.kernels.packing.layout import Layout
from islands.kernels.pareto import non_dominated
from islands.kernels.timing.arrange import arranged
from islands.kernels.timing.arrangement import Arrangement
from islands.kernels.timing.replay import IMPOSSIBLE, new_workspace
from islands.kernels.vectors import Floats, Indices, as_indices
from islands.result.choice import choose, lateness_floor
from islands.result.data import Outcome, Risk, Solution
from islands.search.objectives.judge import Judge, evaluated
from islands.search.objectives.risk import Outlook, draws_for, outlook
from islands.search.replanning.pins import missed_starts
from islands.shop.errors import InputError
from islands.shop.model.conflicts import place_of, shown
from islands.shop.model.limits import check_within, horizon_of
from islands.shop.model.objectives import OBJECTIVES
from islands.shop.model.shop import Shop
from islands.shop.model.stock import lead_times
from islands.shop.state.begun import begun_loads
from islands.shop.time.fitting import has_demands
from islands.shop.time.fuzzy import Triangle
from islands.shop.time.waits import Wait


def check_constraints(packed: PackedShop, judge: Judge, front: School) -> None:
    """Until some schedule keeps them all, the front has only the one that comes nearest."""
    if front.values.max() >= IMPOSSIBLE and judge.functions.constraints:
        nearest = take(front, np.array([0]))
        spans = judge.without_constraints().evaluate(packed, nearest)
        if nearest.values.max() < IMPOSSIBLE:
            pairs = zip(
                judge.functions.constraints, judge.breaches(judge.plan(spans, 0)), strict=True
            )
            broken = " and ".join(f"{each.name} by {breach:g}" for each, breach in pairs if breach)
            raise InputError(
                f"found no schedule that keeps the constraints; the nearest breaks {broken}. "
                "Search longer, or loosen them. No schedule leaves work waiting on purpose"
            )


def check_ends_in_time(shop: Shop, packed: PackedShop) -> None:
    """Before any search, as far as a glance shows it."""
    first = packed.first_option[:-1].astype(int)
    longest = np.minimum.reduceat(packed.time, first).max()
    queued = np.minimum.reduceat(packed.time * (packed.machine < packed.queues), first).sum()
    least = max(longest, queued / max(1, packed.queues)) / packed.ticks
    check_within("the end of all the work", least, horizon_of(shop.calendar, shop.units.time))


def solutions_of(
    layout: Layout,
    searched: PackedShop,
    objectives: Sequence[str],
    front: School,
    judge: Judge | None,
    given: Floats | None = None,
) -> tuple[Solution, ...]:
    """The front's values count breaches at the cost that this shop gives them.

    A quote has `given` each job a date. That stays its promise while it is nearly safe, and even
    dominated schedules are kept.
    """
    drops_dominated = given is None
    packed = searched._replace(side=searched.side._replace(breach_cost=np.zeros(len(objectives))))
    if front.values.max() >= IMPOSSIBLE:
        _check_demands(layout, packed, front)
        _check_pins(layout, packed, front)
        shop, hours = layout.shop, layout.available.of
        ends = [(m.name, hours(m.name)) for m in shop.machines] + [
            (p.name, hours("", p.name)) for p in shop.operators
        ]
        closing = (
            ", ".join(name for name, own in ends if own.closes < math.inf)
            or "a machine with its operator"
        )
        raise InputError(
            f"found no schedule that is done before {closing} goes down for good or has its last "
            "shift; give that downtime an end, add shifts, or search longer"
        )
    workspace, front = new_workspace(packed), front._replace(values=front.values.copy())
    if packed.side.exist or packed.has_promises:  # Without what breaches have added.
        exact = front._replace(values=front.values.copy())
        evaluated(without_draws(packed), exact, judge)
        is_own = [not judge and name not in OBJECTIVES for name in objectives]
        front.values[:] = np.where(is_own, without_breaches(searched, front.values), exact.values)
    few = draws_for(packed, len(front.values) * drops_dominated)
    risks = _outlooks(layout.shop, packed, objectives, front, few)
    if given is not None:
        np.minimum(risks.promises, given, out=risks.promises, where=risks.soonest <= given)
    if packed.uncertainty.objective >= 0:  # The search has favoured its own draws.
        front.values[:, packed.uncertainty.objective] = risks.tardiness
    horizon = horizon_of(layout.shop.calendar, layout.shop.units.time)
    ends = np.nan_to_num(risks.makespans[:, 1:3], posinf=0).max(axis=1)
    check_within("the end of all the work", ends.min(), horizon)
    rows = np.flatnonzero(ends <= horizon)
    if drops_dominated:
        rows = rows[non_dominated(front.values[rows])]
    rows = rows[np.lexsort(front.values[rows].T[::-1])]
    front, risks = take(front, rows), Outlook(*(each[rows] for each in risks))
    names, findings = [job.name for job in layout.shop.jobs], findings_of(layout)

    def solution(row: int) -> Solution:
        replay_school(packed, take(front, np.array([row])), workspace, True)
        fish = fish_at(front, row)
        chances = zip(layout.shop.jobs, risks.on_time[row].tolist(), strict=True)
        kept = zip(layout.shop.jobs, risks.kept[row].tolist(), strict=True)
        return Solution(
            id=row + 1,
            values=dict(zip(objectives, fish.values.tolist(), strict=True)),
            makespan=Triangle(*(workspace.fuzzy.makespan[0] / packed.ticks).tolist()),
            risk=Risk(*risks.makespans[row].tolist()),
            on_time={job.name: chance for job, chance in chances if job.due is not None},
            promises=dict(zip(names, risks.promises[row].tolist(), strict=True)),
            kept={job.name: chance for job, chance in kept if job.promised is not None},
            unfinished=float(risks.unfinished[row]),
            hinges=tuple(
                _hinges(layout, packed, findings, risks.if_needed[row], risks.if_none[row])
            ),
            waits=tuple(_waits(layout, packed, front, row, risks.breaches[row])),
            **columns_of(layout, packed, front, row),
        )

    return tuple(map(solution, range(len(front.values))))


def _outlooks(
    shop: Shop, packed: PackedShop, objectives: Sequence[str], front: School, few: int
) -> Outlook:
    """Where each of many schedules gets few draws, those that may be recommended get them all."""
    full = draws_for(packed)
    risks, values, done = outlook(packed, front, few), front.values.copy(), set[int]()
    while few < full:
        if packed.uncertainty.objective >= 0:
            values[:, packed.uncertainty.objective] = risks.tardiness
        measures, floor = (
            dict(zip(objectives, values.T, strict=True)),
            lateness_floor(shop, objectives),
        )
        wanted = {choose(measures, objectives, {}, {}, floor)}
        wanted |= {
            int(measures[n].argmin()) for n in ("expected_tardiness", "changes") if n in measures
        }
        if not (rows := sorted(wanted - done)):
            break
        for whole, part in zip(
            risks, outlook(packed, take(front, np.array(rows)), full), strict=True
        ):
            whole[rows] = part
        done |= wanted
    return risks


def columns_of(layout: Layout, packed: PackedShop, school: School, row: int) -> dict[str, Any]:
    """One fish, as `replay` takes it, and with its list."""
    school, workspace = take(school, np.array([row])), new_workspace(packed)
    fish, school = (
        fish_at(school, 0),
        school._replace(values=np.zeros((1, len(packed.terms.first) - 1))),
    )
    columns = {name: own.astype(np.int32) for name, own in layout.schedule(fish)._asdict().items()}
    done = fish.order[packed.machine[fish.choices[fish.order]] != packed.routes.skipping]
    begun = len(layout.shop.state.begun)
    if packed.side.exist:
        state = arranged(packed, school, 0, workspace)
        further = {"batches": _batches(layout, packed, done, fish.choices, state)}
        further["holds"] = np.pad(state.hold[done], (begun, 0)) / packed.ticks
        named, leaders = state.crewmates, state.leader[done]
    else:
        replay_school(packed, school, workspace, False)
        further = {"holds": np.pad(workspace.hold[done], (begun, 0)) / packed.ticks}
        named, leaders = fish.crewmates, done
    if (crewmates := layout.crewmates_in(named, fish.choices, leaders)).size:
        columns["crewmates"] = crewmates
    if packed.chances.takes_ready:
        work, _ = list_of(packed, school, 0)
        priorities = 1 + positions(as_indices(np.argsort(positions(work.order)[done])))
        further["priorities"] = np.pad(priorities, (begun, 0)).astype(np.int32)
        further["not_before"] = np.pad(work.hold[done], (begun, 0)) / packed.ticks
        is_unbroken = work.unbroken | np.array([step.unbroken for step in layout.steps], np.bool_)
        further["unbroken"] = np.pad(is_unbroken[done], (begun, 0))
    return columns | {name: column for name, column in further.items() if column.any()}


def _batches(
    layout: Layout, packed: PackedShop, done: Indices, choices: Indices, state: Arrangement
) -> NDArray[Any]:
    """As a column of the schedule. Loads are numbered by their starts."""
    begun, in_load = begun_loads(layout.shop), packed.side.room[packed.resource[choices[done]]] > 0
    leaders, numbers = np.unique(state.leader[done[in_load]]), np.zeros(packed.operations, np.int32)
    numbers[leaders[np.argsort(state.start[leaders], kind="stable")]] = (
        max(begun.values(), default=0) + 1 + np.arange(len(leaders))
    )
    earlier = [begun.get((entry.job, entry.operation), 0) for entry in layout.shop.state.begun]
    return np.append(earlier, numbers[state.leader[done]]).astype(np.int32)


def _waits(
    layout: Layout, packed: PackedShop, front: School, row: int, chances: Floats
) -> Iterator[Wait]:
    if not packed.side.exist:
        return
    lengths, limits = arranged(packed, front, row, new_workspace(packed)).wait, packed.side.max_wait
    for i in np.flatnonzero((limits < math.inf) & (lengths >= 0)).tolist():
        job, length = layout.shop.jobs[layout.job[i]], float(lengths[i] / packed.ticks)
        limit = float(limits[i] / packed.ticks)
        yield Wait(job.name, job._steps[layout.position[i]], length, limit, float(chances[i]))


def _hinges(
    layout: Layout, packed: PackedShop, findings: list[Finding], if_needed: Floats, if_none: Floats
) -> Iterator[Outcome]:
    """For each job, those of the finding on which its promise depends most."""
    by_job: dict[int, list[list[Outcome]]] = defaultdict(list)
    for j, choice, routes in findings:
        name, firsts = layout.shop.jobs[j].name, {route: min(own) for route, own in routes.items()}
        hinges = [
            Outcome(name, choice, r, float(packed.chances.odds[i]), float(if_needed[i]))
            for r, i in firsts.items()
        ]
        hinges.append(
            Outcome(
                name,
                choice,
                "",
                round(1 - sum(h.odds for h in hinges), 12),
                float(if_none[min(firsts.values())]),
            )
        )
        if len(known := [outcome for outcome in hinges if not math.isnan(outcome.promise)]) > 1:
            by_job[j].append(sorted(known, key=lambda outcome: outcome.promise))
    for alternatives in by_job.values():
        yield from max(alternatives, key=lambda hinges: hinges[-1].promise - hinges[0].promise)


def _check_demands(layout: Layout, packed: PackedShop, front: School) -> None:
    """The first operation that never starts may lack an item, or its crew."""
    if not len(packed.side.demands.has_any):
        return
    start = arranged(packed, front, 0, new_workspace(packed)).start
    stuck = front.orders[0][start[front.orders[0]] >= packed.clocks.never].tolist()
    for i in stuck[:1]:
        step, leads = layout.steps[i], lead_times(layout.shop.stock)
        place = place_of(layout.shop.jobs[layout.job[i]], layout.position[i] + 1)
        if items := [item for item in step.needs if item not in leads]:
            raise InputError(
                f"{place}: found no schedule in which it gets its {' and '.join(items)}. Add a "
                "delivery to the stock, give the item a lead time, or search longer"
            )
        if has_demands(step):
            raise InputError(
                f"{place}: found no schedule in which its crew is there for it; add shifts, give "
                "downtime an end, or search longer"
            )


def _check_pins(layout: Layout, packed: PackedShop, front: School) -> None:
    if not packed.side.exist:
        return

    def named(operation: int) -> str:
        return place_of(layout.shop.jobs[layout.job[operation]], layout.position[operation] + 1)

    state = arranged(packed, front, 0, new_workspace(packed))
    for missed in missed_starts(packed, front):
        pin, cause = (
            shown(layout.shop, packed.side.pin[missed] / packed.ticks),
            int(state.cause[missed]),
        )
        behind = (
            "the work before it, or the shifts"
            if cause == missed
            else f"{named(cause)}, which holds its machine, its person or a tool"
        )
        raise InputError(
            f"{named(missed)}: found no schedule that meets its fixed start at {pin}. The nearest "
            f"starts it at {shown(layout.shop, state.start[missed] / packed.ticks)}, because of "
            f"{behind}. Move "
            "or clear a pin, or search longer"
        )
