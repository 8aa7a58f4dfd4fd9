"""Each open operation's options. Thirty machines and sixty people make many, so they are arrays."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from islands.kernels.core.arrays import owners
from islands.kernels.vectors import Floats, Indices, Ints, as_indices, offsets
from islands.shop.availability import Availabilities
from islands.shop.errors import NEVER
from islands.shop.job import Operation, OptionKey, as_pair
from islands.shop.operator import fixed_cost, skills_of
from islands.shop.shop import Shop


class Options(NamedTuple):
    first: Indices  # Per operation, and one more.
    # Per option.
    pair: Indices  # Its machine and operator, in `Pairs.names`.
    triangle: Floats
    cost: Floats  # The fixed one. Empty if there are none.


class Pairs:
    """Each machine with each person who can run it, or with nobody. The first is for skipping."""

    def __init__(self, shop: Shop, available: Availabilities, machines: Mapping[str, int]) -> None:
        skills = skills_of(shop.operators)
        self.names = [("", "")]
        self._ranges: dict[OptionKey, range] = {"": range(1)}  # The pairs that a key stands for.
        for machine in machines:
            first = len(self.names)
            self.names += [(machine, person) for person in skills.get(machine, [""])]
            self._ranges[machine] = range(first, len(self.names))
        self._ranges |= {pair: range(i, i + 1) for i, pair in enumerate(self.names) if pair[1]}
        people = {person.name: p for p, person in enumerate(shop.operators)}
        self.machine = np.array([machines.get(machine, -1) for machine, _ in self.names])
        self.operator = np.array([people.get(person, -1) for _, person in self.names])
        closes = [math.inf, *(available.of(*pair).closes for pair in self.names[1:])]
        self._works = np.array(closes) > shop.state.now

    def can_do(self, operation: Operation) -> bool:
        return any(
            not time.pessimistic or self._works[self._ranges[key]].any()
            for key, time in operation.times.items()
        )

    def options(self, operations: Sequence[Operation], may_skip: Sequence[int]) -> Options:
        """By machine, time and operator, so that a search does not depend on a file's order."""
        keys = [key for operation in operations for key in operation.times] + [""] * len(may_skip)
        times = [time for operation in operations for time in operation.times.values()]
        triangle = np.array(times + [(0, 0, 0)] * len(may_skip), float).reshape(-1, 3)
        owner = np.append(owners(offsets([len(o.times) for o in operations])), may_skip).astype(int)
        key, pair = self._spelled_out(keys, owner)
        is_usable = self._works[pair] | (triangle[:, 2] == 0)[key]
        is_real = is_usable & (triangle[:, 0] < NEVER)[key]
        has_real = np.bincount(owner[key], is_real & (pair > 0), len(operations)) > 0
        is_kept = is_real | (is_usable & ~has_real[owner[key]])
        key, pair = key[is_kept], pair[is_kept]
        machine = self.machine[[self._ranges[each].start for each in keys]]
        rank = _ranks(np.column_stack([owner, machine, triangle]))
        order = np.argsort(rank[key] * len(self.names) + pair, kind="stable")
        key, costs = key[order], np.zeros(0)
        if any(operation.cost for operation in operations):
            amounts = [fixed_cost(o, *as_pair(each)) for o in operations for each in o.times]
            costs = np.array(amounts + [0] * len(may_skip), float)[key]
        first = offsets(np.bincount(owner[key], minlength=len(operations)))
        return Options(first, as_indices(pair[order]), triangle[key], costs)

    def _spelled_out(self, keys: list[OptionKey], owner: Ints) -> tuple[Ints, Ints]:
        """Each key once for each of its pairs. One with a person goes before its machine's."""
        ranges = [self._ranges[key] for key in keys]
        first = offsets([len(each) for each in ranges])
        key = owners(first)
        pair = np.arange(len(key)) + (np.array([r.start for r in ranges], int) - first[:-1])[key]
        is_named = np.array([not isinstance(each, str) for each in keys], bool)[key]
        if not is_named.any():
            return key, pair
        codes = owner[key] * len(self.names) + pair
        is_kept = is_named | ~np.isin(codes, codes[is_named])
        return key[is_kept], pair[is_kept]


def _ranks(rows: Floats) -> Ints:
    """Equal rows have the same one."""
    order = np.lexsort(rows.T[::-1])
    ranks = np.zeros(len(rows), np.int64)
    ranks[order[1:]] = np.cumsum(np.diff(rows[order], axis=0).any(axis=1))
    return ranks
