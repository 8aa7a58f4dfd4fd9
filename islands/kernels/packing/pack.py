"""From a shop to the arrays that kernels work on."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from islands.kernels.arrays import (
    CHANGES,
    EXPENSES,
    FLOW_TIME,
    LATE_JOBS,
    TARDINESS,
    Alike,
    Future,
    PackedShop,
    Routes,
    Setups,
    Staffing,
    owners,
)
from islands.kernels.clocks import pack_clocks, worked
from islands.kernels.links import Links
from islands.kernels.packing.alike import pack_alike
from islands.kernels.packing.baseline import NO_BASELINE, pack_baseline
from islands.kernels.packing.chances import pack_chances
from islands.kernels.packing.future import pack_future
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.links import finished_ends, link_nodes
from islands.kernels.packing.resources import Resources
from islands.kernels.packing.side_rules import NO_SIDE_RULES, SidePacker
from islands.kernels.packing.ticks import in_ticks, ticks_and_never
from islands.kernels.vectors import Floats, as_indices, offsets
from islands.shop.errors import NEVER, InputError
from islands.shop.model.conflicts import conflicts, early_pins, raise_any, unmet_pins
from islands.shop.model.machine import is_unlimited
from islands.shop.model.objectives import formula_of
from islands.shop.model.operation import is_optional, not_before
from islands.shop.model.rules import IDLE_RULES, Model
from islands.shop.model.shop import Shop, families_of
from islands.shop.model.supplies import shortages, unmet_demands
from islands.shop.model.traits import setup_family
from islands.shop.replay.replay import exactly
from islands.shop.replay.timeline import Timeline
from islands.shop.state.arrivals import arrival_rate
from islands.shop.state.state import OperationKey
from islands.shop.time.fuzzy import ZERO, decimal, expected

_MOST_SETUP_CELLS = 5_000_000
_InTicks: TypeAlias = Callable[[Any], Floats]


def pack_shop(shop: Shop, model: Model, objectives: Sequence[str]) -> PackedShop:
    return pack(Layout(shop), model, objectives)


def pack(layout: Layout, model: Model, objectives: Sequence[str]) -> PackedShop:
    with exactly():
        line = Timeline(layout.rest, model, {})
        raise_any(conflicts(layout.rest))
        raise_any(unmet_demands(layout.rest))
        raise_any(shortages(layout.rest))
        if not layout.shop.state.is_replanned:
            raise_any(unmet_pins(layout.rest))
            raise_any(early_pins(layout.rest, line))
        packed = _Packer(layout, line, objectives).packed(model)
    rate = arrival_rate(layout.shop, model) if packed.chances.takes_ready and layout.open else 0
    closed = replace(model, floor="ready", arrivals=0)
    future = (
        pack_future(layout, packed, rate, lambda both: pack(both, closed, ())) if rate else None
    )
    return _with_future(packed, future)


def _with_future(shop: PackedShop, future: Future | None) -> PackedShop:
    """Where nothing is uncertain, the expected tardiness is the planned one."""
    times, chances = (shop.triangle, shop.setups.triangle, shop.uncertainty.triangle), shop.chances
    varies = any((each[:, 0] < each[:, 2]).any() for each in times)
    if future:  # Today's work may end later for the orders that come.
        never = math.ceil(future.shop.clocks.never / future.shop.ticks) * shop.ticks
        clocks, wall = (each._replace(never=never) for each in (shop.clocks, shop.wall))
        shop = shop._replace(clocks=clocks, wall=wall)
    varies |= bool((np.diff(chances.pieces.counts.first) > 1).any())
    if future or varies or chances.findings or (chances.mtbf < math.inf).any():
        return shop._replace(future=future)
    return shop._replace(is_certain=True, uncertainty=shop.uncertainty._replace(objective=-1))


class _Packer:
    def __init__(self, layout: Layout, line: Timeline, objectives: Sequence[str]) -> None:
        self._layout, self._line, self._objectives = layout, line, objectives
        self._resources = resources = Resources(layout, line)
        self._waiting, self._dated = _still_waiting(layout.shop, line), _dated(layout, line)
        self._terms, self._factors = _terms(layout, objectives)
        self._side = SidePacker(layout, line, resources, EXPENSES in self._terms.to)
        times = [*self._waiting.values(), *chain(*self._dated.values()), *self._side.times]
        hours = resources.hours, line.wall.hours
        self._ticks, self._never = ticks_and_never(layout, layout.options.triangle, *hours, times)
        self._scaled = partial(in_ticks, ticks=self._ticks)
        self._clocks = pack_clocks(list(resources.hours), self._scaled, self._never)

    def packed(self, model: Model) -> PackedShop:
        layout, resources, scaled, terms = self._layout, self._resources, self._scaled, self._terms
        options, nodes, count = self._options(), self._nodes(), len(layout.open)
        setups = _setups(layout, self._line, len(resources.clock), len(nodes["fixed_end"]), scaled)
        simulated = next(
            (i for i, name in enumerate(self._objectives) if formula_of(name).is_simulated), -1
        )
        counts_ends = FLOW_TIME in terms.to or LATE_JOBS in terms.to
        triangles = layout.options.triangle, setups.triangle, nodes["fixed_triangle"]
        arcs = nodes["predecessors"], nodes["successors"]
        are_chains = all((np.diff(own.first[: count + 1]) == 1).all() for own in arcs)
        is_bare = len(resources.hours) == 1 and not (
            setups.exist or layout.units or len(arcs[0].lag)
        )
        alike = pack_alike(
            layout, resources, np.minimum(options["time"], scaled(layout.options.attended))
        )
        packed = PackedShop(
            operations=count,
            ticks=self._ticks,
            job=as_indices(layout.job),
            **options,
            **nodes,
            **self._machines(),
            **self._jobs(counts_ends),
            staffing=_staffing(layout, resources, alike, options["time"]),
            alike=alike,
            uncertainty=resources.uncertainty(simulated, model.wear, setups.exist, scaled),
            clocks=self._clocks,
            wall=pack_clocks([self._line.wall.hours], scaled, self._never),
            setups=setups,
            side=NO_SIDE_RULES,
            chances=pack_chances(layout, model, scaled),
            baseline=pack_baseline(layout, self._line, self._ticks)
            if CHANGES in terms.to
            else NO_BASELINE,
            terms=terms,
            factors=self._factors,
            componentwise=model.max == "componentwise",
            idle_rule=IDLE_RULES.index(model.idle),
            overrun=_overrun(*triangles) if TARDINESS in terms.to else float(counts_ends),
            is_plain=are_chains and is_bare and bool((layout.machine < layout.queues).all()),
            is_certain=False,
            future=None,
        )
        side = self._side.rules(packed, scaled)
        return packed._replace(side=side._replace(breach_cost=np.zeros(len(self._objectives))))

    def _options(self) -> dict[str, Any]:
        layout, line, side = self._layout, self._line, self._side
        triangle = self._scaled(layout.options.triangle)
        time, expense = _expected(triangle), np.zeros(0)
        if EXPENSES in self._terms.to:
            wages = side.wages[side.team] * np.minimum(time, side.attended(self._scaled))
            expense = _expenses(layout, wages, self._ticks)
        paid = sum(float(line.people[p.name].load) * p.cost_rate for p in layout.shop.operators)
        return {
            "first_option": layout.first_option,
            "machine": layout.machine,
            "resource": self._resources.resource,
            "uses": layout.uses,
            "work_clock": self._resources.work_clock,
            "time": time,
            "triangle": triangle,
            "expense": expense,
            "begun_expense": (float(line.fixed_costs) + paid) * self._ticks,
            "routes": _routes(layout),
        }

    def _nodes(self) -> dict[str, Any]:
        layout, resources, finished = (
            self._layout,
            self._resources,
            finished_ends(self._layout.shop),
        )
        certain = [*(job.release for job in layout.shop.jobs), *finished.values()]
        certain += *self._waiting.values(), *(end for end, _ in self._dated.values())
        fixed = self._scaled(
            [*[(0, 0, 0)] * len(layout.open), *resources.free_times(), *((t,) * 3 for t in certain)]
        )
        lags, ended = (
            {i: lag for i, (_, lag) in self._dated.items()},
            (list(finished), list(self._waiting)),
        )
        before, after = link_nodes(layout, resources.running, len(resources.clock), *ended, lags)
        return {
            "predecessors": before._replace(lag=self._scaled(before.lag)),
            "successors": after._replace(lag=self._scaled(after.lag)),
            "fixed_end": _expected(fixed),
            "fixed_triangle": fixed,
        }

    def _machines(self) -> dict[str, Any]:
        layout, resources, logs = self._layout, self._resources, self._resources.logs

        def readings(times: list[Any]) -> Floats:
            pairs = zip(resources.machine_clock.tolist(), self._scaled(times).tolist(), strict=True)
            return np.array(
                [worked(self._clocks, c, t) if c and 0 < t < math.inf else t for c, t in pairs]
            )

        return {
            "machines": len(logs),
            "queues": layout.queues,
            "secondary": len(layout.units),
            "clock": resources.clock,
            "units": resources.units,
            "begun_load": self._scaled([log.load for log in logs]),
            "begun_start": readings(
                [log.first_start[0] if log.first_start else math.inf for log in logs]
            ),
            "begun_end": readings([expected(log.last_end) for log in logs]),
            "power": np.array([machine.power if machine else 0.0 for machine in layout.machines]),
        }

    def _jobs(self, counts_ends: bool) -> dict[str, Any]:
        jobs = self._layout.shop.jobs

        def dates(times: Iterable[float | None]) -> Floats:
            return self._scaled([math.inf if t is None or t >= NEVER else t for t in times])

        return {
            "due": dates(job.due for job in jobs),
            "weight": np.array([job.weight for job in jobs], float),
            "promised": dates(job.promised for job in jobs),
            "release": self._scaled([job.release for job in jobs] * counts_ends),
            "softness": 0.0,
        }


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


def _staffing(layout: Layout, resources: Resources, alike: Alike, time: Floats) -> Staffing:
    """Work with no use, or first of all that of a pool, waits for its own machine instead."""
    uses, size, clocks = layout.uses, len(resources.clock), len(resources.hours)
    options = np.flatnonzero(resources.resource < layout.queues * bool(layout.units))
    machine, use = resources.resource[options], np.append(uses.to, 0)[uses.first[options]]
    use = np.where((np.diff(uses.first)[options] > 0) & (resources.units[use] == 1), use, machine)
    clock = resources.work_clock[options] * (time[options] > 0)
    kinds = np.unique((alike.first[machine].astype(np.int64) * size + use) * clocks + clock)
    firsts, *needs = np.unravel_index(kinds, (size, size, clocks))
    return Staffing(offsets(np.bincount(firsts, minlength=size)), *map(as_indices, needs))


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
        ndmin=2,
    )
    rows, measures = np.nonzero(factors)
    first = offsets(np.bincount(rows, minlength=len(objectives)))
    return Links(first, as_indices(measures)), factors[rows, measures]
