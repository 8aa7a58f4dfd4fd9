"""Packing a shop's side rules."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from islands.kernels.arrays import PackedShop, SideRules, owners
from islands.kernels.clocks import moment
from islands.kernels.demands import NO_DEMANDS
from islands.kernels.links import Arcs, Links, as_arcs, as_links
from islands.kernels.packing.demands import DemandPacker
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.resources import Resources
from islands.kernels.timing.place import finish, first_worked, run_on
from islands.kernels.vectors import Floats, Ints, as_indices
from islands.shop.errors import NEVER
from islands.shop.model.job import may_be_skipped, waits_for
from islands.shop.model.rules import ROUNDING
from islands.shop.replay.timeline import Timeline


def _no_side_rules() -> SideRules:
    floats, indices, links = np.zeros(0), as_indices([]), as_links([])
    of_options = floats, indices, np.zeros(0, bool), floats, Arcs(*links, floats)
    return SideRules(
        False,
        0.0,
        *of_options,
        floats,
        indices,
        floats,
        floats,
        np.zeros(0, np.int64),
        links,
        floats,
        floats,
        links,
        NO_DEMANDS,
        floats,
    )


NO_SIDE_RULES = _no_side_rules()


class SidePacker:
    """It is made before the clocks are packed, since it adds some."""

    def __init__(
        self, layout: Layout, line: Timeline, resources: Resources, counts_wages: bool
    ) -> None:
        self._layout, self._line, self._resources = layout, line, resources
        self._demands = DemandPacker(layout, line, resources)
        wages = {person.name: person.cost_rate for person in layout.shop.operators}
        self.wages = np.array(
            [min(map(wages.__getitem__, relay), default=0.0) for _, *relay in layout.pairs.teams]
        )
        self._duties: list[list[tuple[int, float]]] = [[] for _ in self.wages]
        self.team: Ints = layout.pairs.team[layout.options.pair]
        for team in np.unique(self.team).tolist() if counts_wages and wages else ():
            (machine, *relay), least = layout.pairs.teams[team], self.wages[team]
            if any(wages[name] > least for name in relay):
                duties = zip(relay, layout.available.duties(machine, *relay), strict=True)
                self._duties[team] = [
                    (resources.numbered(hours, name), wages[name] - least)
                    for name, hours in duties
                    if wages[name] > least
                ]
        self._since = {
            i: float(since)
            for i, (j, position) in enumerate(layout.open)
            if layout.steps[i].max_wait is not None
            and (
                since := line.last_finished(
                    job := layout.rest.jobs[j],
                    position + 1,
                    layout.passed[job.name] | may_be_skipped(job),
                )
            )
            is not None
        }

    @property
    def times(self) -> list[float]:
        return [*map(abs, self._since.values()), *self._demands.times]

    def attended(self, scaled: Callable[[Any], Floats]) -> Floats:
        return np.where(self._layout.hands < 0, 0.0, scaled(self._layout.options.attended))

    def rules(self, shop: PackedShop, scaled: Callable[[Any], Floats]) -> SideRules:
        layout, steps, attended = self._layout, self._layout.steps, self.attended(scaled)
        room = np.zeros(len(shop.clock))
        room[: layout.queues] = [
            machine.batch_size for machine in layout.machines[: layout.queues] if machine
        ]
        demands = self._demands.demands(shop, scaled)
        is_limited = demands is not NO_DEMANDS or any(
            step.fixed_start is not None or step.max_wait is not None for step in steps
        )
        runs_on = (attended > 0) & (attended < shop.triangle[:, 2])
        if not (is_limited or runs_on.any() or room[shop.resource].any() or any(self._duties)):
            return NO_SIDE_RULES
        missed = layout.shop.state.missed_pins
        pins = [missed.get(key, steps[i].fixed_start) for key, i in layout.ids.items()]
        pin, max_wait = (
            scaled([math.inf if time is None or time >= NEVER else time for time in times])
            for times in (pins, [step.max_wait for step in steps])
        )
        pin_option, reserved = _reserved(shop, pin, attended, room)
        rules = SideRules(
            exist=True,
            share=0.0,
            attended=attended,
            team=as_indices(self.team),
            lengthens=layout.options.lengthens,
            wage=self.wages,
            duties=as_arcs(self._duties),
            size=np.array([step.size for step in steps], float),
            recipe=as_indices(
                np.unique([*map(layout.available.recipe_of, steps)], return_inverse=True)[1]
            ),
            pin=pin,
            max_wait=max_wait,
            pin_option=pin_option,
            awaited=self._awaited(),
            since=scaled([self._since.get(i, -math.inf) for i in range(len(steps))]),
            room=room,
            reserved=reserved,
            demands=demands,
            breach_cost=np.zeros(0),
        )
        return rules._replace(share=_share_concerned(shop, rules))

    def _awaited(self) -> Links:
        layout, count, lists = self._layout, len(self._layout.open), []
        running = {(e.job, e.operation): count + r for r, e in self._resources.running.items()}
        nodes, jobs = layout.ids | running, self._line.jobs
        for (j, position), step in zip(layout.open, layout.steps, strict=True):
            job, keys = layout.rest.jobs[j], []
            if step.max_wait is not None:
                may_pass = layout.passed[job.name] | may_be_skipped(job)
                keys = [(job.name, p + 1) for p in waits_for(job, position, may_pass)]
                keys += [
                    (name, p + 1) for name in job.after for p in range(len(jobs[name].operations))
                ]
            lists.append([nodes[key] for key in keys if key in nodes])
        return as_links(lists)


def _share_concerned(shop: PackedShop, side: SideRules) -> float:
    """A load that no two operations fit, or a wait longer than any schedule, concerns none."""
    operation = owners(shop.first_option)
    counts = (side.attended > 0) & (side.attended < shop.time)
    counts |= np.diff(side.duties.first)[side.team] > 0
    loads = np.flatnonzero(side.room[shop.resource] > 0)
    kinds = shop.resource[loads].astype(np.int64) * shop.operations + side.recipe[operation[loads]]
    kind, size = np.unique(kinds, return_inverse=True)[1], side.size[operation[loads]]
    least, first, last = np.full((3, len(loads)), [[math.inf], [math.inf], [-1]])
    np.minimum.at(least, kind, size)
    np.minimum.at(first, kind, operation[loads])
    np.maximum.at(last, kind, operation[loads])
    fits = size + least[kind] <= side.room[shop.resource[loads]] * (1 + ROUNDING)
    counts[loads] |= fits & (first < last)[kind]
    longest = moment(shop.wall, 0, _serial_end(shop), True) - side.since[
        side.since > -math.inf
    ].min(initial=0)
    is_limited = (side.pin < math.inf) | (side.max_wait < longest)
    is_limited[np.flatnonzero(side.demands.has_any)] = True
    return float(np.mean((np.bincount(operation, counts) > 0) | is_limited))


def _serial_end(shop: PackedShop) -> float:
    """Of all work, done one operation at a time and by the slowest clock."""
    work = np.maximum.reduceat(shop.time, shop.first_option[:-1]).sum()
    work += shop.operations * shop.setups.time.max() + shop.predecessors.lag.sum()
    clocks, begin = shop.clocks, shop.fixed_end.max()
    return float(
        max(finish(clocks, clock, begin, float(work)) for clock in range(len(clocks.closes)))
    )


def _reserved(shop: PackedShop, pin: Floats, attended: Floats, room: Floats) -> tuple[Ints, Links]:
    """Each pin gets the option that clashes least with those of the others, the fussiest first."""
    spans: dict[int, list[tuple[float, float, int]]] = defaultdict(list)

    def needs(option: int, start: float) -> list[tuple[int, float]]:
        resource, work_clock = int(shop.resource[option]), int(shop.work_clock[option])
        released, end = run_on(
            shop.clocks,
            int(shop.clock[resource]),
            work_clock,
            start,
            float(shop.time[option]),
            attended[option],
        )
        uses = shop.uses.to[shop.uses.first[option] : shop.uses.first[option + 1]].tolist()
        ends = [released if attended[option] else end, *[end] * len(uses)]
        return [
            (resource, end),
            *(pair for pair in zip(uses, ends, strict=False) if shop.units[pair[0]] == 1),
        ]

    def trouble(option: int, start: float) -> tuple[bool, int, float]:
        is_away = first_worked(shop.clocks, int(shop.work_clock[option]), start) > start
        shares = room[shop.resource[option]] > 0
        clashes = sum(
            shop.fixed_end[shop.operations + resource] > start
            or any(
                a < end
                and start < b
                and not (shares and a == start and shop.resource[o] == shop.resource[option])
                for a, b, o in spans[resource]
            )
            for resource, end in needs(option, start)
        )
        return is_away, clashes, float(shop.time[option])

    pinned, options = np.flatnonzero(pin < math.inf), np.full(len(pin), -1)
    for operation in pinned[np.lexsort((pin[pinned], np.diff(shop.first_option)[pinned]))]:
        start, first = (
            float(pin[operation]),
            int(shop.first_option[operation]) + (shop.routes.choice[operation] >= 0),
        )
        options[operation] = option = min(
            range(first, int(shop.first_option[operation + 1])), key=partial(trouble, start=start)
        )
        for resource, end in needs(option, start):
            spans[resource].append((start, end, option))
    owner = owners(shop.first_option)
    return options, as_links(
        [[owner[option] for _, _, option in sorted(spans[r])] for r in range(len(room))]
    )
