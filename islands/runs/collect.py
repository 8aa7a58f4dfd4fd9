"""From the archive's fish to solutions, with their makespans and their risk."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from islands.kernels.arrays import PackedShop, School, fish_at, take
from islands.kernels.evaluation import replay_school
from islands.kernels.packing.chances import Finding, findings_of
from islands.kernels.packing.layout import Layout
from islands.kernels.pareto import non_dominated
from islands.kernels.timing.arrange import arranged
from islands.kernels.timing.arrangement import Arrangement
from islands.kernels.timing.replay import IMPOSSIBLE, new_workspace
from islands.kernels.vectors import Floats, Indices
from islands.result.data import Outcome, Risk, Solution
from islands.search.objectives.judge import Judge, evaluated
from islands.search.objectives.risk import Outlook, draws_for, outlook
from islands.search.replanning.pins import missed_starts
from islands.shop.errors import InputError
from islands.shop.model.conflicts import place_of, shown
from islands.shop.model.limits import check_within, horizon_of
from islands.shop.model.objectives import OBJECTIVES
from islands.shop.model.shop import Shop
from islands.shop.state.begun import begun_loads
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
    packed: PackedShop,
    objectives: Sequence[str],
    front: School,
    judge: Judge | None,
    drops_dominated: bool = True,
) -> tuple[Solution, ...]:
    if front.values.max() >= IMPOSSIBLE:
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
    risks, workspace = outlook(packed, front, draws_for(packed)), new_workspace(packed)
    front = front._replace(values=front.values.copy())
    if packed.side.exist:  # Without what breached waits have added.
        exact = front._replace(values=front.values.copy())
        evaluated(packed, exact, judge)
        is_known = [bool(judge) or name in OBJECTIVES for name in objectives]
        front.values[:, is_known] = exact.values[:, is_known]
    if packed.uncertainty.objective >= 0:  # The search has favoured its own draws.
        front.values[:, packed.uncertainty.objective] = risks.tardiness
    horizon = horizon_of(layout.shop.calendar, layout.shop.units.time)
    ends = np.nan_to_num(risks.makespans[:, 1:3], posinf=0).max(axis=1)
    check_within("the end of all the work", ends.min(), horizon)
    rows = np.flatnonzero(ends <= horizon)
    rows = rows[non_dominated(front.values[rows]) | (not drops_dominated)]
    rows = rows[np.lexsort(front.values[rows].T[::-1])]
    front, risks = take(front, rows), Outlook(*(each[rows] for each in risks))
    names, findings = [job.name for job in layout.shop.jobs], findings_of(layout)

    def solution(row: int) -> Solution:
        replay_school(packed, take(front, np.array([row])), workspace, True)
        fish = fish_at(front, row)
        chances = zip(layout.shop.jobs, risks.on_time[row].tolist(), strict=True)
        return Solution(
            id=row + 1,
            values=dict(zip(objectives, fish.values.tolist(), strict=True)),
            makespan=Triangle(*(workspace.fuzzy.makespan[0] / packed.ticks).tolist()),
            risk=Risk(*risks.makespans[row].tolist()),
            on_time={job.name: chance for job, chance in chances if job.due is not None},
            promises=dict(zip(names, risks.promises[row].tolist(), strict=True)),
            unfinished=float(risks.unfinished[row]),
            hinges=tuple(
                _hinges(layout, packed, findings, risks.if_needed[row], risks.if_none[row])
            ),
            waits=tuple(_waits(layout, packed, front, row, risks.breaches[row])),
            **columns_of(layout, packed, front, row),
        )

    return tuple(map(solution, range(len(front.values))))


def columns_of(layout: Layout, packed: PackedShop, school: School, row: int) -> dict[str, Any]:
    """One fish, as `replay` takes it."""
    fish, unvalued = (
        fish_at(school, row),
        np.zeros((len(school.values), len(packed.terms.first) - 1)),
    )
    columns = {
        name: column.astype(np.int32) for name, column in layout.schedule(fish)._asdict().items()
    }
    if not packed.side.exist:
        return columns
    state = arranged(packed, school._replace(values=unvalued), row, new_workspace(packed))
    return columns | _loads_and_holds(layout, packed, fish.order, fish.choices, state)


def _loads_and_holds(
    layout: Layout, packed: PackedShop, order: Indices, choices: Indices, state: Arrangement
) -> dict[str, Any]:
    """As columns of the schedule. Loads are numbered by their starts."""
    done, begun = (
        order[packed.machine[choices[order]] != packed.routes.skipping],
        begun_loads(layout.shop),
    )
    in_load = packed.side.room[packed.resource[choices[done]]] > 0
    leaders = np.unique(state.leader[done[in_load]])
    numbers = np.zeros(packed.operations, np.int32)
    numbers[leaders[np.argsort(state.start[leaders], kind="stable")]] = (
        max(begun.values(), default=0) + 1 + np.arange(len(leaders))
    )
    earlier = [begun.get((entry.job, entry.operation), 0) for entry in layout.shop.state.begun]
    columns = {
        "batches": np.append(earlier, numbers[state.leader[done]]).astype(np.int32),
        "holds": np.append(np.zeros(len(earlier)), state.hold[done] / packed.ticks),
    }
    return {name: column for name, column in columns.items() if column.any()}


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
