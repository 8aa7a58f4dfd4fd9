"""A packed shop's resources, their clocks, and the work that is running on them."""

from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np

from islands.kernels.arrays import Uncertainty, owners
from islands.kernels.packing.layout import Layout
from islands.kernels.random import keys_of
from islands.kernels.vectors import Floats, as_indices
from islands.shop.model.operator import Crew, time_of
from islands.shop.replay.timeline import Timeline
from islands.shop.replay.work import Log
from islands.shop.state.begun import pausing_with, worked_until
from islands.shop.state.state import Begun
from islands.shop.time.availability import ALWAYS, Availabilities, Availability
from islands.shop.time.fuzzy import Triangle, rounded


class Resources:
    """First those that do one thing at a time; then one for each running operation that its machine
    does not wait for; then one for each operation on each machine where nothing queues."""

    def __init__(self, layout: Layout, line: Timeline) -> None:
        self._layout, self._line = layout, line
        self.hours: dict[Availability, str] = {ALWAYS: ""}  # For each clock: who has it.
        self._clocks = {ALWAYS: 0}
        people, machine = layout.shop.operators, layout.machine
        unary = layout.queues + len(layout.units)
        # Per packed machine.
        self.logs = [line.logs[m.name] if m else Log() for m in layout.machines]
        clocks = [self.clock_of(m.name) if m else 0 for m in layout.machines]
        for resource, person in enumerate(people, layout.queues):
            clocks[resource] = self.clock_of("", *line.posts.members[person.name])
        self.machine_clock = as_indices(clocks)

        running = [entry for entry in layout.shop.state.begun if entry.end is None]
        lasts = [e for e in running if line.logs[e.machine].last == (e.job, e.operation)]
        others = [entry for entry in running if entry not in lasts]
        self.running = {layout.machine_ids[e.machine]: e for e in lasts} | dict(
            enumerate(others, unary)
        )
        is_own, outside = machine >= unary, [layout.machine_ids[entry.machine] for entry in others]
        is_new = is_own & (
            np.diff(owners(layout.first_option) * len(clocks) + machine, prepend=-1) != 0
        )
        self.clock = self.machine_clock[[*range(unary), *outside, *machine[is_new].tolist()]]
        self.units = np.ones(len(self.clock), np.uint32)
        self.units[layout.queues : unary] = layout.units
        # Per option.
        self.resource = as_indices(
            np.where(is_own, unary + len(others) + np.cumsum(is_new) - 1, machine)
        )
        self.work_clock = self.machine_clock[machine]
        if people:
            team, teams = layout.pairs.team[layout.options.pair], layout.pairs.teams
            is_used = np.bincount(team, minlength=len(teams))[1:] > 0
            clocks = [
                self.clock_of(*each) if used else 0
                for each, used in zip(teams[1:], is_used, strict=True)
            ]
            self.work_clock = as_indices([0, *clocks])[team]

        if layout.available.tools_down:
            self._pause_for_tools()

        # For each resource that running work keeps busy: the resource of that work's machine.
        self._owners = {resource: resource for resource in self.running}
        self._loading: dict[int, Triangle] = {}
        where = {(entry.job, entry.operation): r for r, entry in self.running.items()}
        for resource, log in enumerate(
            chain(line.people.values(), *line.tools.values()), layout.queues
        ):
            if log.last in where and log.last_end == line.ends[log.last]:
                self._owners[resource] = where[log.last]
            elif log.last in where:  # It is being loaded.
                self._loading[resource] = rounded(max(log.last_end, line.now))
        for entry in self.running.values():
            self._running_clock(entry)

    def _pause_for_tools(self) -> None:
        layout, first = self._layout, self._layout.first_option
        for i, (j, position) in enumerate(layout.open):
            hours = layout.available.during(layout.shop.jobs[j].operations[position])
            for option in range(first[i], first[i + 1]) if hours is not layout.available else ():
                if team := layout.pairs.team[layout.options.pair[option]]:
                    machine, *relay = layout.pairs.teams[team]
                    self.work_clock[option] = self.numbered(hours.of(machine, *relay), machine)

    def _running_clock(self, entry: Begun) -> int:
        hours = self._during(entry).together(entry.machine, self._crew(entry))
        return self.numbered(hours, entry.machine)

    def _during(self, entry: Begun) -> Availabilities:
        step = self._line.jobs[entry.job].operations[entry.operation - 1]
        return self._layout.available.during(step)

    def free_times(self) -> list[Triangle]:
        now = rounded(self._line.now)
        times = [self._loading.get(resource, now) for resource in range(len(self.clock))]
        for resource, owner in self._owners.items():
            entry = self.running[owner]
            times[resource] = rounded(self._line.ends[entry.job, entry.operation])
        return times

    def uncertainty(
        self, objective: int, wear: float, has_setups: bool, scaled: Callable[[Any], Floats]
    ) -> Uncertainty:
        shop, count = self._layout.rest, len(self.clock)
        index = {job.name: j for j, job in enumerate(shop.jobs)}
        job, (sources, clock) = np.full(count, -1), np.zeros((2, count), np.uint32)
        triangle, elapsed = np.zeros((count, 3)), np.zeros(count)
        steps = [(shop.jobs[j], position) for j, position in self._layout.open]
        names = [f"{own.name}\n{own._steps[position]}" for own, position in steps] + [""] * count
        for resource, owner in self._owners.items():
            entry = self.running[owner]
            operation = shop.jobs[index[entry.job]].operations[entry.operation - 1]
            step = shop.jobs[index[entry.job]]._steps[entry.operation - 1]
            names[len(steps) + resource] = f"{entry.job}\n{step}"
            job[resource], sources[resource] = index[entry.job], owner
            clock[resource] = self._running_clock(entry)
            triangle[resource] = entry.remaining or time_of(
                operation, entry.machine, entry.operator
            )
            elapsed[resource] = 0 if entry.remaining else self._elapsed(entry)
        now = float(scaled(shop.state.now))
        keys = keys_of(names)
        keys = np.append(keys, ~keys[: len(steps) * has_setups][::-1])
        return Uncertainty(
            objective,
            wear,
            now,
            keys,
            keys_of(index),
            job,
            sources,
            clock,
            scaled(triangle),
            scaled(elapsed),
        )

    def clock_of(self, machine: str, *relay: str) -> int:
        return self.numbered(self._layout.available.of(machine, *relay), machine or relay[0])

    def numbered(self, hours: Availability, name: str) -> int:
        self.hours.setdefault(hours, name)
        return self._clocks.setdefault(hours, len(self._clocks))

    def _elapsed(self, entry: Begun) -> float:
        shop, hours = self._layout.shop, self._during(entry)
        return worked_until(shop, entry, self._crew(entry), hours, shop.state.now)

    def _crew(self, entry: Begun) -> Crew:
        step = self._line.jobs[entry.job].operations[entry.operation - 1]
        return pausing_with(self._line.posts, step, entry)
