"""Each open operation's options. Thirty machines and sixty people make many, so they are arrays."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import owners
from islands.kernels.vectors import Flags, Floats, Indices, Ints, as_indices, offsets
from islands.shop.errors import NEVER
from islands.shop.model.operation import Operation, OptionKey, as_pair
from islands.shop.model.operator import Posts, Relay, fixed_cost, skills_of
from islands.shop.model.shop import Shop
from islands.shop.time.availability import Availabilities
from islands.shop.time.fitting import Able, has_demands


class Options(NamedTuple):
    first: Indices  # Per operation, and one more.
    # Per option.
    pair: Indices  # Its machine and operator, in `Pairs.names`.
    triangle: Floats
    cost: Floats  # The fixed one. Empty if there are none.
    attended: Floats  # Infinite for the whole time.
    lengthens: Flags  # See `SideRules`.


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
        posts, listed = Posts(shop.operators), range(len(self.names))
        self.relays = [posts.relief.get(pair, (pair[1],) * bool(pair[1])) for pair in self.names]
        # A pair has further forms: for a time that names its person, and for work needing nobody.
        self._alone = np.array(
            [self._with_relay(i, self.names[i][1:]) if self.relays[i][1:] else i for i in listed]
        )
        has_none = any(0 in step.attended.values() for step in shop.operations)
        self._unattended = np.array(
            [self._with_relay(i, ()) if has_none and self.relays[i] else i for i in listed]
        )
        # And one for each list of certificates, which not all of a post may hold.
        self._rank, self._certified = list(range(len(self.names))), {}
        for needed in sorted({step.certificates for step in shop.operations} - {()}):
            relays = (
                posts.certified(needed, *self.names[i]) if self.relays[i] else () for i in listed
            )
            self._certified[needed] = np.array(
                [
                    i if own == self.relays[i] else self._with_relay(i, own)
                    for i, own in enumerate(relays)
                ]
            )
            self._rank += (i for i in listed if self._certified[needed][i] != i)
        self._able = Able(shop, available)
        people = {person.name: p for p, person in enumerate(shop.operators)}
        self.machine = np.array([machines.get(machine, -1) for machine, _ in self.names])
        self.operator = np.array([people.get(person, -1) for _, person in self.names])
        self.hands = np.array(
            [people[posts.members[relay[0]][0]] if relay else -1 for relay in self.relays]
        )
        teams = [
            (machine, *relay) for (machine, _), relay in zip(self.names, self.relays, strict=True)
        ]
        numbers = {team: number for number, team in enumerate(dict.fromkeys(teams))}
        self.teams, self.team = list(numbers), np.array([numbers[team] for team in teams])
        closes = [math.inf, *(available.of(*team).closes for team in teams[1:])]
        self._works, self._has_forms = (
            np.array(closes) > shop.state.now,
            len(self.names) > len(listed),
        )

    def can_do(self, operation: Operation) -> bool:
        def forms(key: OptionKey) -> Ints:
            pairs = np.array(self._ranges[key])
            form: Ints = (
                self._unattended[pairs]
                if operation.attended.get(key) == 0
                else pairs
                if isinstance(key, str)
                else self._alone[pairs]
            )
            return form

        if has_demands(operation):
            return self._able.on_any(operation)
        return any(
            not time.pessimistic or self._works[forms(key)].any()
            for key, time in operation.times.items()
        )

    def _with_relay(self, pair: int, relay: Relay) -> int:
        self.names.append(self.names[pair])
        self.relays.append(relay)
        return len(self.names) - 1

    def options(self, operations: Sequence[Operation], may_skip: Sequence[int]) -> Options:
        """By machine, time and operator, so that a search does not depend on a file's order."""
        keys = [key for operation in operations for key in operation.times] + [""] * len(may_skip)
        times = [time for operation in operations for time in operation.times.values()]
        triangle = np.array(times + [(0, 0, 0)] * len(may_skip), float).reshape(-1, 3)
        owner = np.append(owners(offsets([len(o.times) for o in operations])), may_skip).astype(int)
        key, pair = self._spelled_out(keys, owner)
        attended = np.full(len(keys), math.inf)
        if any(operation.attended for operation in operations):
            lengths = [o.attended.get(each, math.inf) for o in operations for each in o.times]
            attended[: len(lengths)] = lengths
        if self._has_forms:
            needed = [operations[i].certificates for i in owner] if self._certified else []
            key, pair = self._in_their_forms(keys, attended, needed, key, pair)
        is_usable = self._works[pair] | (triangle[:, 2] == 0)[key]
        demanding = np.array([*map(has_demands, operations)], bool)[owner[key]] & (pair > 0)
        rows = np.flatnonzero(demanding)
        able = cache(lambda i, machine: self._able.on(operations[i], machine))
        for row, i, own in zip(rows, owner[key[rows]].tolist(), pair[rows].tolist(), strict=True):
            is_usable[row] &= self.names[own][1] in able(i, self.names[own][0])
        is_real = is_usable & (triangle[:, 0] < NEVER)[key]
        has_real = np.bincount(owner[key], is_real & (pair > 0), len(operations)) > 0
        is_kept = is_real | (is_usable & ~has_real[owner[key]])
        key, pair = key[is_kept], pair[is_kept]
        machine = self.machine[[self._ranges[each].start for each in keys]]
        rank = _ranks(np.column_stack([owner, machine, triangle]))
        order = np.argsort(rank[key] * len(self.names) + np.array(self._rank)[pair], kind="stable")
        key, costs = key[order], np.zeros(0)
        if any(operation.cost for operation in operations):
            amounts = [fixed_cost(o, *as_pair(each)) for o in operations for each in o.times]
            costs = np.array(amounts + [0] * len(may_skip), float)[key]
        first = offsets(np.bincount(owner[key], minlength=len(operations)))
        return Options(
            first,
            as_indices(pair[order]),
            triangle[key],
            costs,
            attended[key],
            np.zeros(len(key), bool),
        )

    def _in_their_forms(
        self,
        keys: list[OptionKey],
        attended: Floats,
        needed: list[tuple[str, ...]],
        key: Ints,
        pair: Ints,
    ) -> tuple[Ints, Ints]:
        """Of the pairs that a key has for one team, the first is kept."""
        is_named = np.array([not isinstance(each, str) for each in keys], bool)[key]
        needs_none = attended[key] == 0
        shared = pair.copy()
        for own, forms in self._certified.items():
            rows = np.array([each == own for each in needed], bool)[key]
            shared[rows] = forms[pair[rows]]
        pair = np.where(
            needs_none, self._unattended[pair], np.where(is_named, self._alone[pair], shared)
        )
        kept = np.unique(key * len(self.teams) + self.team[pair], return_index=True)[1]
        return key[kept], pair[kept]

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


def with_twins(
    options: Options, operations: Sequence[Operation], machine: Ints, takes_loads: Flags
) -> Options:
    """An option gets a twin that lengthens a load, if another of its recipe there takes less."""
    owner, rows = owners(options.first), np.flatnonzero(takes_loads[machine])
    recipe = np.unique([step.recipe for step in operations], return_inverse=True)[1][owner[rows]]
    kind = np.unique(recipe * len(takes_loads) + machine[rows], return_inverse=True)[1]
    has_twin = np.zeros(len(owner), bool)
    for length in (options.triangle[rows] @ (1, 2, 1), options.attended[rows]):
        np.minimum.at(least := np.full(len(rows), math.inf), kind, length)
        has_twin[rows] |= length > least[kind]
    each = np.repeat(np.arange(len(owner)), 1 + has_twin)
    first = offsets(np.bincount(owner[each], minlength=len(operations)))
    cost = options.cost[each] if len(options.cost) else options.cost
    return Options(
        first,
        options.pair[each],
        options.triangle[each],
        cost,
        options.attended[each],
        np.diff(each, prepend=-1) == 0,
    )


def _ranks(rows: Floats) -> Ints:
    """Equal rows have the same one."""
    order = np.lexsort(rows.T[::-1])
    ranks = np.zeros(len(rows), np.int64)
    ranks[order[1:]] = np.cumsum(np.diff(rows[order], axis=0).any(axis=1))
    return ranks
