"""How a shop's open work, machines and options are numbered once it is packed."""

from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from islands.kernels.core.arrays import Fish, positions
from islands.kernels.vectors import Indices, Ints, as_indices, offsets
from islands.shop.availability import availabilities
from islands.shop.errors import NEVER, InputError
from islands.shop.fuzzy import Triangle
from islands.shop.job import Job
from islands.shop.machine import is_unlimited
from islands.shop.precedence import topological_order
from islands.shop.shop import Shop, job_order
from islands.shop.state import OperationKey

_Column: TypeAlias = NDArray[np.integer[Any]]


class Layout:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.availabilities = availabilities(shop)
        self.machines = sorted(shop.machines, key=is_unlimited)
        self.machine_ids = {machine.name: k for k, machine in enumerate(self.machines)}
        begun = {(entry.job, entry.operation - 1) for entry in shop.state.begun}
        # Each open operation's job, and its position there from 0.
        self.open = [
            (j, position)
            for j in job_order(shop.jobs)
            for position in topological_order(shop.jobs[j]._predecessors, shop.jobs[j]._steps)
            if (shop.jobs[j].name, position) not in begun
        ]
        self.job, self.position = np.array(self.open, np.int64).reshape(-1, 2).T
        # For each packed machine, its index in the shop.
        self.in_shop = np.argsort([is_unlimited(m) for m in shop.machines], kind="stable")

    @cached_property
    def ids(self) -> dict[OperationKey, int]:
        jobs = self.shop.jobs
        return {(jobs[j].name, position + 1): i for i, (j, position) in enumerate(self.open)}

    @cached_property
    def options(self) -> list[list[tuple[int, Triangle]]]:
        """Sorted, so that a search does not depend on the order in which a file lists them."""
        now = self.shop.state.now
        closed = {name for name, hours in self.availabilities.items() if hours.closes <= now}
        return [self._usable(self.shop.jobs[j], position, closed) for j, position in self.open]

    @cached_property
    def first_option(self) -> Indices:
        return offsets([len(options) for options in self.options])

    @cached_property
    def machine(self) -> Indices:
        return as_indices([k for options in self.options for k, _ in options])

    def schedule(self, fish: Fish) -> tuple[Ints, Ints, Ints]:
        """A solution's sequence, operations and assignment, which have begun work first."""
        machines = self.in_shop[self.machine[fish.choices[fish.order]]]
        columns = self.job[fish.order], self.position[fish.order], machines
        whole = np.concatenate([self._begun, columns], axis=1)
        return whole[0], whole[1], whole[2]

    def genes(
        self, sequence: _Column, operations: _Column, assignment: _Column
    ) -> tuple[Indices, Indices]:
        """The other way round: a fish's order and choices."""
        first, count = self._first_operation, len(self.open)
        ids = np.zeros(first[-1], np.int64)
        ids[first[self.job] + self.position] = np.arange(count)
        skip = len(sequence) - count
        order = as_indices(ids[first[sequence[skip:]] + operations[skip:]])
        return order, self.choices(np.argsort(self.in_shop)[assignment[skip:]][positions(order)])

    def choices(self, machines: Ints) -> Indices:
        """Each operation's option on that packed machine; or its first, if it has none there."""
        choices, owner = self.first_option[:-1].copy(), self._owner
        options = np.flatnonzero(self.machine == machines[owner])
        choices[owner[options]] = options
        return choices

    @cached_property
    def _owner(self) -> Ints:
        return np.repeat(np.arange(len(self.open)), np.diff(self.first_option))

    @cached_property
    def _first_operation(self) -> Indices:
        return offsets([len(job.operations) for job in self.shop.jobs])

    @cached_property
    def _begun(self) -> Ints:
        jobs = {job.name: j for j, job in enumerate(self.shop.jobs)}
        rows = [
            (jobs[entry.job], entry.operation - 1, self.in_shop[self.machine_ids[entry.machine]])
            for entry in self.shop.state.begun
        ]
        return np.array(rows, np.int64).reshape(-1, 3).T

    def _usable(self, job: Job, position: int, closed: set[str]) -> list[tuple[int, Triangle]]:
        times = job.operations[position].times
        options = [
            (self.machine_ids[m], t) for m, t in times.items() if m not in closed or not t[2]
        ]
        if not options:
            raise InputError(
                f"job {job.name}, operation {job._steps[position]}: needs {' or '.join(times)}, "
                "which works no more; give its downtime an end, or give it shifts"
            )
        return sorted([option for option in options if option[1][0] < NEVER] or options)
