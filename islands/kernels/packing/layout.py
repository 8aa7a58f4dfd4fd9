"""How a shop's open work, machines and options are numbered once it is packed."""

from collections import Counter
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from islands.kernels.arrays import Fish
from islands.kernels.links import Links
from islands.kernels.packing.options import Options, Pairs, with_twins
from islands.kernels.vectors import Indices, Ints, as_indices, offsets
from islands.shop.errors import InputError
from islands.shop.model.conflicts import place_of, too_large
from islands.shop.model.copies import with_what_is_left
from islands.shop.model.job import Job
from islands.shop.model.machine import Machine, is_unlimited
from islands.shop.model.operation import Operation, OptionKey, key_for, machines_of
from islands.shop.model.precedence import topological_order
from islands.shop.model.routes import ruled_out
from islands.shop.model.shop import Shop, job_order
from islands.shop.model.tool import scarce_tools
from islands.shop.state.state import OperationKey, begun_positions
from islands.shop.time.availability import Availabilities

_Column: TypeAlias = NDArray[np.integer[Any]]


class Columns(NamedTuple):
    """A schedule as a `Solution` has it: side by side, begun work first, without skipped work."""

    sequence: _Column
    operations: _Column
    assignment: _Column
    operators: _Column


class Layout:
    def __init__(self, shop: Shop) -> None:
        # `rest` is the same shop, with only what is left of the times of paused work.
        self.shop, self.rest, self.available = shop, with_what_is_left(shop), Availabilities(shop)
        self._operator_ids = {"": -1, **{person.name: p for p, person in enumerate(shop.operators)}}
        # For each packed machine: what it is, and its index in the shop. None and -1 for the rest.
        queueing = [k for k, machine in enumerate(shop.machines) if not is_unlimited(machine)]
        unlimited = [k for k, machine in enumerate(shop.machines) if is_unlimited(machine)]
        # The secondary resources are the operators, and then each tool's pool.
        self.units, self._pools = [1] * len(shop.operators), {}
        for tool in scarce_tools(shop.tools, shop.operations):
            self._pools[tool.name] = len(queueing) + len(self.units)
            self.units += [tool.count, *[1] * (tool.count - 1)]
        self.queues, indices = len(queueing), [*queueing, *[-1] * len(self.units), *unlimited]
        self.machines: list[Machine | None] = [
            shop.machines[k] if k >= 0 else None for k in indices
        ]
        self.machine_ids = {machine.name: k for k, machine in enumerate(self.machines) if machine}

        # By job: the positions that have begun, or lie on a route which cannot be taken any more.
        self.passed: dict[str, set[int]] = {job.name: set() for job in shop.jobs}
        self.choices: list[list[list[OperationKey]]] = []  # The open ones, route by route.
        self.pairs = Pairs(shop, self.available, self.machine_ids)
        self._room = {m.name: m.batch_size for m in shop.machines if m.batch_size}
        begun = begun_positions(shop.state.begun)
        for job in self.rest.jobs:
            self._sort_routes(job, begun[job.name])
            self.passed[job.name] |= begun[job.name]
        self.skipping = len(indices) if self.choices else -1
        self.machines += [None] * bool(self.choices)
        self.in_shop = np.array(indices + [-1] * bool(self.choices))
        # Each open operation's job, and its position there from 0.
        self.open = [
            (j, position)
            for j in job_order(shop.jobs)
            for position in topological_order(shop.jobs[j]._predecessors, shop.jobs[j]._steps)
            if position not in self.passed[shop.jobs[j].name]
        ]
        self.job, self.position = np.array(self.open, np.int64).reshape(-1, 2).T

    @cached_property
    def ids(self) -> dict[OperationKey, int]:
        jobs = self.shop.jobs
        return {(jobs[j].name, position + 1): i for i, (j, position) in enumerate(self.open)}

    @cached_property
    def options(self) -> Options:
        operations = self.steps
        may_skip = [self.ids[key] for routes in self.choices for route in routes for key in route]
        options = self.pairs.options(operations, may_skip)
        for j, position in (self.open[i] for i in np.flatnonzero(np.diff(options.first) == 0)):
            self._refuse(self.rest.jobs[j], position)
        for (j, position), step in zip(self.open, operations, strict=True) if self._room else ():
            if cause := too_large(step, self._room):
                raise InputError(f"{place_of(self.rest.jobs[j], position + 1)}: {cause}")
        takes_loads = np.array([*(bool(m and m.batch_size) for m in self.machines), False])
        if takes_loads.any() and operations:
            return with_twins(options, operations, self.pairs.machine[options.pair], takes_loads)
        return options

    @property
    def first_option(self) -> Indices:
        return self.options.first

    @cached_property
    def machine(self) -> Indices:
        return as_indices(np.append(self.skipping, self.pairs.machine[1:])[self.options.pair])

    @cached_property
    def operator(self) -> Ints:
        operator: Ints = self.pairs.operator[self.options.pair]
        return operator

    @cached_property
    def hands(self) -> Ints:
        """Per option: the operator who stands for its post, or -1."""
        hands: Ints = self.pairs.hands[self.options.pair]
        return hands

    @cached_property
    def posts(self) -> Ints:
        """A number for each operator's, and last for none."""
        return np.unique(
            [*(person.post for person in self.shop.operators), ""], return_inverse=True
        )[1]

    @cached_property
    def relief(self) -> Ints:
        """Per option: the post, if any of its people may do the work; or -1."""
        is_shared = np.array([len(relay) > 1 for relay in self.pairs.relays])[self.options.pair]
        return np.where(is_shared, self.posts[self.operator], -1)

    @cached_property
    def steps(self) -> list[Operation]:
        return [self.rest.jobs[j].operations[position] for j, position in self.open]

    @cached_property
    def uses(self) -> Links:
        """Per option: its secondary resources."""
        attended = np.flatnonzero(self.hands >= 0)
        options, resources = [attended], [self.queues + self.hands[attended]]
        for i, (j, position) in enumerate(self.open if self._pools else ()):
            step = self.shop.jobs[j].operations[position]
            for pool in self.tools_of(step):
                own = np.arange(self.first_option[i], self.first_option[i + 1], dtype=np.int64)
                options.append(own[self.machine[own] != self.skipping])
                resources.append(np.full(len(options[-1]), pool))
        option, resource = np.concatenate(options), np.concatenate(resources)
        first = offsets(np.bincount(option, minlength=len(self.machine)))
        return Links(first, as_indices(resource[np.argsort(option, kind="stable")]))

    def tools_of(self, step: Operation) -> Counter[int]:
        """By pool: how many units it takes."""
        return Counter(self._pools[name] for name in step.tools if name in self._pools)

    def keys_of(self, operation: int) -> list[tuple[int, OptionKey]]:
        """Its options, but for skipping, each with its key among the step's times."""
        step, options = self.steps[operation], range(*self.first_option[operation : operation + 2])
        pairs = ((option, self.pairs.names[self.options.pair[option]]) for option in options)
        return [(option, key_for(step, *pair)) for option, pair in pairs if pair[0]]

    def takes_loads(self, option: int) -> bool:
        return self.pairs.names[self.options.pair[option]][0] in self._room

    def crewmates_of(self, people: Ints, choices: Indices) -> Indices:
        """As a fish has them, from a row of operators for each operation. -1 stands for anyone."""
        places, machines = (
            np.array([step.crew - 1 for step in self.steps], int),
            self.machine[choices],
        )
        people = np.pad(people, ((0, 0), (0, places.max(initial=0))), constant_values=-1)
        named = np.zeros((len(places), places.max(initial=0)), np.uint32)
        for place in range(named.shape[1]):
            options = self.options_with(machines.astype(np.int64), people[:, place])
            named[:, place] = (options + 1) * (people[:, place] >= 0)
        return as_indices(named[np.arange(named.shape[1]) < places[:, None]])

    def crewmates_in(self, named: Indices, choices: Indices, leaders: Indices) -> NDArray[np.int32]:
        """The other way round, as a column of the schedule: begun work, and then these leaders'."""
        rows = [[self._operator_ids[name] for name in e.crewmates] for e in self.shop.state.begun]
        if not (len(named) or any(rows)):
            return np.zeros(0, np.int32)
        first = offsets([step.crew - 1 for step in self.steps])
        for i in leaders.tolist():
            is_staffed = self.hands[choices[i]] >= 0
            rows.append(
                self.operator[named[first[i] : first[i + 1]] - 1].tolist() if is_staffed else []
            )
        width = max(map(len, rows))
        return np.array([row + [-1] * (width - len(row)) for row in rows], np.int32)

    def schedule(self, fish: Fish) -> Columns:
        done = fish.order[self.machine[fish.choices[fish.order]] != self.skipping]
        options = fish.choices[done]
        where = self.in_shop[self.machine[options]], self.operator[options]
        return Columns(
            *np.concatenate([self.begun, (self.job[done], self.position[done], *where)], 1)
        )

    def options_with(self, machines: Ints, operators: Ints) -> Ints:
        """Each operation's option on that packed machine, if it can with that operator; or -1."""
        found, owner = np.full(len(self.open), -1), self._owner
        on_machine = self.machine == machines[owner]
        by_post = on_machine & (self.relief == self.posts[operators[owner]])
        for fits in (on_machine, by_post, on_machine & (self.operator == operators[owner])):
            found[owner[fits]] = np.flatnonzero(fits)
        return found

    def turns_and_options(self, columns: Columns) -> tuple[Ints, Indices]:
        """Per open operation: its turn in the schedule, or -1 if it is skipped; and its option."""
        first, count = self.first_operation, len(self.open)
        turns = np.full(first[-1], -1)
        turns[first[columns.sequence] + columns.operations] = np.arange(len(columns.sequence))
        turns, packed = turns[first[self.job] + self.position], np.argsort(self.in_shop)
        machines = packed[(self.in_shop < 0).sum() :][columns.assignment[turns]] if count else turns
        machines = np.where(turns < 0, self.skipping, machines)
        return turns, as_indices(self.options_with(machines, columns.operators[turns].astype(int)))

    @cached_property
    def first_operation(self) -> Indices:
        """Per job, and one more: where it begins among all the shop's operations."""
        return offsets([len(job.operations) for job in self.shop.jobs])

    @cached_property
    def _owner(self) -> Ints:
        return np.repeat(np.arange(len(self.open)), np.diff(self.first_option))

    @cached_property
    def begun(self) -> Ints:
        """As the columns of a schedule."""
        jobs = {job.name: j for j, job in enumerate(self.shop.jobs)}
        machines = {machine.name: k for k, machine in enumerate(self.shop.machines)}
        rows = [
            (jobs[e.job], e.operation - 1, machines[e.machine], self._operator_ids[e.operator])
            for e in self.shop.state.begun
        ]
        return np.array(rows, np.int64).reshape(-1, 4).T

    def _sort_routes(self, job: Job, begun: set[int]) -> None:
        """A route is out by what has begun, or if one of its steps cannot be done."""
        out = ruled_out(job, self.shop.state.routes, begun) if job._choices else set()
        self.passed[job.name] |= (
            {p for p, step in enumerate(job.operations) if step.odds == 0}
            if job._findings
            else set()
        )
        for routes in job._choices.values():
            possible = [route for route in routes.values() if route[0] not in out]
            left = [r for r in possible if all(self._can_do(job.operations[p]) for p in r)]
            left = left or possible[:1]
            self.passed[job.name] |= set(chain(*routes.values())).difference(*left)
            if len(left) > 1:
                self.choices.append([[(job.name, p + 1) for p in route] for route in left])

    def _can_do(self, step: Operation) -> bool:
        return self.pairs.can_do(step) and not too_large(step, self._room)

    def _refuse(self, job: Job, position: int) -> NoReturn:
        machines = machines_of(job.operations[position])
        cause = "which works no more; give its downtime an end, or give it shifts"
        if any(self.available.of(name).closes > self.shop.state.now for name in machines):
            cause = "but nobody who can do it is ever there when the machine works"
        place = place_of(job, position + 1)
        raise InputError(f"{place}: needs {' or '.join(machines)}, {cause}")
