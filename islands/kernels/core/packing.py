"""From a shop to the arrays that kernels work on."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from islands.kernels.core.arrays import (
    CHANGES,
    EXPENSES,
    FLOW_TIME,
    LATE_JOBS,
    TARDINESS,
    Links,
    PackedShop,
    Routes,
    Setups,
    owners,
)
from islands.kernels.core.availability import pack_clocks, worked
from islands.kernels.core.baseline import NO_BASELINE, pack_baseline
from islands.kernels.core.chances import pack_chances
from islands.kernels.core.layout import Layout
from islands.kernels.core.links import finished_ends, link_nodes
from islands.kernels.core.resources import Resources
from islands.kernels.core.side_rules import NO_SIDE_RULES, SidePacker
from islands.kernels.core.ticks import in_ticks, ticks_and_never
from islands.kernels.vectors import Floats, as_indices, offsets
from islands.shop.conflicts import conflicts, early_pins, raise_any, unmet_pins
from islands.shop.errors import NEVER, InputError
from islands.shop.fuzzy import ZERO, decimal, expected
from islands.shop.job import is_optional, not_before
from islands.shop.machine import is_unlimited
from islands.shop.model import IDLE_RULES, Model
from islands.shop.objectives import formula_of
from islands.shop.replay import exactly
from islands.shop.shop import Shop, families_of, setup_family
from islands.shop.state import OperationKey
from islands.shop.timeline import Timeline

_MOST_SETUP_CELLS = 5_000_000
_InTicks: TypeAlias = Callable[[Any], Floats]


def pack_shop(shop: Shop, model: Model, objectives: Sequence[str]) -> PackedShop:
    return pack(Layout(shop), model, objectives)


def pack(layout: Layout, model: Model, objectives: Sequence[str]) -> PackedShop:
    with exactly():
        line = Timeline(layout.rest, model, {})
        raise_any(conflicts(layout.rest))
        if not layout.shop.state.is_replanned:
            raise_any(unmet_pins(layout.rest))
            raise_any(early_pins(layout.rest, line))
        return _pack(layout, line, model, objectives)


def _pack(layout: Layout, line: Timeline, model: Model, objectives: Sequence[str]) -> PackedShop:
    shop, count, resources = layout.shop, len(layout.open), Resources(layout, line)
    triangles = layout.options.triangle
    waiting, dated = _still_waiting(shop, line), _dated(layout, line)
    terms, factors = _terms(layout, objectives)
    side = SidePacker(layout, line, resources, EXPENSES in terms.to)
    times = [*waiting.values(), *(time for both in dated.values() for time in both), *side.times]
    ticks, never = ticks_and_never(layout, triangles, resources.hours, line.wall.hours, times)
    scaled = partial(in_ticks, ticks=ticks)
    clocks, triangle = pack_clocks(list(resources.hours), scaled, never), scaled(triangles)
    time = _expected(triangle)

    def readings(times: list[Any]) -> Floats:
        pairs = zip(resources.machine_clock.tolist(), scaled(times).tolist(), strict=True)
        return np.array([worked(clocks, c, t) if c and 0 < t < math.inf else t for c, t in pairs])

    finished, logs, size = finished_ends(shop), resources.logs, len(resources.clock)
    certain = [*(job.release for job in shop.jobs), *finished.values(), *waiting.values()]
    certain += (end for end, _ in dated.values())
    fixed = scaled([*[(0, 0, 0)] * count, *resources.free_times(), *((t,) * 3 for t in certain)])
    both = link_nodes(
        layout,
        resources.running,
        size,
        list(finished),
        list(waiting),
        {i: lag for i, (_, lag) in dated.items()},
    )
    predecessors, successors = (arcs._replace(lag=scaled(arcs.lag)) for arcs in both)
    setups = _setups(layout, line, size, len(fixed), scaled)
    expense = (
        _expenses(layout, side.wages[side.team] * np.minimum(time, side.attended(scaled)), ticks)
        if EXPENSES in terms.to
        else np.zeros(0)
    )
    wages = sum(float(line.people[p.name].load) * p.cost_rate for p in shop.operators)
    simulated = next((i for i, name in enumerate(objectives) if formula_of(name).is_simulated), -1)
    counts_ends = FLOW_TIME in terms.to or LATE_JOBS in terms.to
    lists = (np.diff(links.first[: count + 1]) for links in (predecessors, successors))
    packed = PackedShop(
        operations=count,
        machines=len(logs),
        queues=layout.queues,
        secondary=len(layout.units),
        ticks=ticks,
        job=as_indices(layout.job),
        first_option=layout.first_option,
        machine=layout.machine,
        resource=resources.resource,
        uses=layout.uses,
        work_clock=resources.work_clock,
        time=time,
        triangle=triangle,
        expense=expense,
        begun_expense=(float(line.fixed_costs) + wages) * ticks,
        routes=_routes(layout),
        predecessors=predecessors,
        successors=successors,
        fixed_end=_expected(fixed),
        fixed_triangle=fixed,
        clock=resources.clock,
        units=resources.units,
        begun_load=scaled([log.load for log in logs]),
        begun_start=readings([log.first_start[0] if log.first_start else math.inf for log in logs]),
        begun_end=readings([expected(log.last_end) for log in logs]),
        power=np.array([machine.power if machine else 0.0 for machine in layout.machines]),
        due=scaled([math.inf if j.due is None or j.due >= NEVER else j.due for j in shop.jobs]),
        weight=np.array([job.weight for job in shop.jobs], float),
        leeway=np.zeros(len(shop.jobs)),
        release=scaled([job.release for job in shop.jobs] * counts_ends),
        softness=0.0,
        uncertainty=resources.uncertainty(simulated, model.wear, setups.exist, scaled),
        clocks=clocks,
        wall=pack_clocks([line.wall.hours], scaled, never),
        setups=setups,
        side=NO_SIDE_RULES,
        chances=pack_chances(layout, model, scaled),
        baseline=pack_baseline(layout, line, ticks) if CHANGES in terms.to else NO_BASELINE,
        terms=terms,
        factors=factors,
        componentwise=model.max == "componentwise",
        idle_rule=IDLE_RULES.index(model.idle),
        overrun=_overrun(triangles, setups.triangle, fixed)
        if TARDINESS in terms.to
        else float(counts_ends),
        is_plain=len(resources.hours) == 1
        and not (setups.exist or layout.units or len(predecessors.lag))
        and bool((layout.machine < layout.queues).all())
        and all((each == 1).all() for each in lists),
    )
    return packed._replace(side=side.rules(packed, scaled))


def _dated(layout: Layout, line: Timeline) -> dict[int, tuple[float, float]]:
    """For each operation that may not start yet: the end of a node before it, and a lag after that.

    Only a lag leaves an operation alone when it is skipped.
    """
    times = ((i, not_before(step)) for i, step in enumerate(layout.steps))
    return {
        i: (0.0, float(line.wall.moment(decimal(time), True)))
        if is_optional(layout.steps[i])
        else (time, 0.0)
        for i, time in times
        if time > layout.shop.state.now
    }


def _still_waiting(shop: Shop, line: Timeline) -> dict[OperationKey, float]:
    """Finished work whose wait is not over by now, and when it will be."""
    finished = (entry for entry in shop.state.begun if entry.end is not None)
    over = {
        (e.job, e.operation): line.waits_over[e.job].get(e.operation - 1, ZERO) for e in finished
    }
    return {key: float(time[0]) for key, time in over.items() if time > line.now}


def _expenses(layout: Layout, wages: Floats, ticks: float) -> Floats:
    if not (layout.shop.operators or any(step.cost for step in layout.shop.operations)):
        return np.zeros(0)
    return wages + (layout.options.cost * ticks if len(layout.options.cost) else 0.0)


def _routes(layout: Layout) -> Routes:
    routes = [sorted(layout.ids[key] for key in r) for routes in layout.choices for r in routes]
    members = Links(offsets([len(r) for r in routes]), as_indices([i for r in routes for i in r]))
    first, choice = offsets([len(each) for each in layout.choices]), np.full(len(layout.open), -1)
    choice[members.to] = owners(first)[owners(members.first)]
    skip = np.where(choice < 0, -1, layout.first_option[:-1].astype(np.int64))
    return Routes(layout.skipping, choice, skip, first, members)


def _expected(triangles: Floats) -> Floats:
    return (triangles[:, 0] + 2 * triangles[:, 1] + triangles[:, 2]) / 4


def _overrun(*triangles: Floats) -> float:
    times = np.concatenate(triangles)
    times = times[times[:, 2] > 0]
    return float((times[:, 2] / _expected(times)).max(initial=1))


def _setups(layout: Layout, line: Timeline, resources: int, nodes: int, scaled: _InTicks) -> Setups:
    shop, count = layout.shop, len(layout.open)
    present = families_of(shop)
    setups = [setup for setup in shop.setups if {setup.before, setup.after} <= present]
    names = sorted({name for setup in setups for name in (setup.before, setup.after)})
    families = {name: number for number, name in enumerate(names, 1)}  # 0 is for no setup.
    tables = {name: t for t, name in enumerate(sorted({"", *(s.machine for s in setups)}))}
    width = len(families) + 1
    if (cells := len(tables) * width**2) > _MOST_SETUP_CELLS:
        raise InputError(
            f"setups: expected at most {_MOST_SETUP_CELLS:,} pairs of families over all machines "
            f"with setups of their own, got {cells:,}"
        )
    times = np.zeros((len(tables), width, width, 3))
    for setup in sorted(setups, key=lambda setup: setup.machine):
        where = tables[setup.machine] or slice(None)
        times[where, families[setup.before], families[setup.after]] = setup.time

    table, column = np.zeros(resources, int), np.zeros(nodes, int)
    if setups:
        family, pairs = setup_family(shop), zip(layout.job.tolist(), layout.steps, strict=True)
        column[:count] = [families.get(family(shop.jobs[j], step), 0) for j, step in pairs]
    row = column.copy()
    for k, machine in enumerate(filter(None, layout.machines[: layout.queues])):
        table[k] = tables.get(machine.name, 0)
        row[count + k] = families.get(line.logs[machine.name].family, 0)
    triangles = scaled(times.reshape(-1, 3))
    slots = map(as_indices, (table * width**2, row * width, column))
    return Setups(
        bool(triangles.any()),
        next(slots),
        next(slots),
        next(slots),
        _expected(triangles),
        triangles,
    )


def _terms(layout: Layout, objectives: Sequence[str]) -> tuple[Links, Floats]:
    machines = layout.machines
    factors = np.array(
        [
            [
                *entry.measures,
                *(entry.load(m) if m else 0 for m in machines),
                *(entry.idle(m) if m and not is_unlimited(m) else 0 for m in machines),
            ]
            for entry in map(formula_of, objectives)
        ],
        float,
    )
    rows, measures = np.nonzero(factors)
    first = offsets(np.bincount(rows, minlength=len(objectives)))
    return Links(first, as_indices(measures)), factors[rows, measures]
