"""A makespan that no schedule beats.

Each operation has a *head*, before which it cannot start, and a *tail* that has to follow it. So
the machines that must do some work can only do it between its heads and its tails.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, owners
from islands.kernels.clocks import WORKING_TIME, worked
from islands.kernels.links import Links
from islands.kernels.vectors import Floats, Ints
from islands.search.engines.survey import scarcity
from islands.search.objectives.certified import hours_of_the_few
from islands.search.objectives.paths import Paths, least_paths
from islands.search.objectives.quality import (
    attended_loads,
    least_loads,
    least_on_best_routes,
    least_per_operation,
    units_taken,
)
from islands.shop.model.rules import ROUNDING

_GROUPS = 30  # Of several machines: those with the most work for each.
_STAGES, _ROUNDS = 8, 12  # Of refining prices, and in each.
_REFINED_OPTIONS = 2_000_000  # In a stage. Very many options get fewer rounds.
_SHARPNESS = 20, 300  # Of the leaning to cheap machines, in the first and the last stage.
_LEVELS = 40  # Of how full a machine must be to keep its price.


class _Demand(NamedTuple):
    """Some machines' time, valued at their prices, must add up to `work`."""

    work: float
    machines: Ints
    # Side by side with the machines.
    prices: Floats
    heads: Floats
    tails: Floats


def makespan_bound(shop: PackedShop) -> float:
    """The best of the longest path, machines' and groups' loads, and the priced relaxation."""
    if not shop.operations:
        return _rounded_up(shop, 0.0)
    paths = least_paths(shop)
    views = range(-1, np.diff(shop.uses.first).max())
    bound = max(_Bounder(_view(shop, use), paths).bound() for use in views)
    bounder = _Bounder(shop, paths)
    for people, hours in hours_of_the_few(shop):
        bound = bounder.to_do(people, np.flatnonzero(hours), hours, bound)
    return _rounded_up(shop, bound) / shop.ticks


def _view(shop: PackedShop, use: int) -> PackedShop:
    """The shop with only one resource for each option: the one of that use, or else its machine.

    A pool is relaxed to one resource that is as many times faster as it has units, and a crew to
    one person who does the work of all.
    """
    none = Links(np.zeros_like(shop.uses.first), shop.uses.to[:0])
    if use < 0:
        return shop._replace(time=least_loads(shop), secondary=0, uses=none)
    machine, time, ends = shop.machine.copy(), least_loads(shop).copy(), shop.fixed_end.copy()
    if shop.side.exist and use == 0:
        time = np.where(shop.side.attended > 0, attended_loads(shop), time)
    has_it, free = np.diff(shop.uses.first) > use, ends[shop.operations :]
    uses = shop.uses.first[:-1][has_it] + use
    machine[has_it] = shop.uses.to[uses]
    time[has_it] *= units_taken(shop)[uses] / shop.units[machine[has_it]]
    for pool in np.flatnonzero(shop.units > 1):
        free[pool] = free[pool:][: shop.units[pool]].min()
    return shop._replace(
        machine=machine, time=time, fixed_end=ends, queues=shop.unary, secondary=0, uses=none
    )


class _Bounder:
    def __init__(self, shop: PackedShop, paths: Paths) -> None:
        self._shop, self._operation = shop, owners(shop.first_option)
        self._fastest = least_per_operation(shop, shop.time)
        self._heads, self._tails, self._longest = paths
        self._free = shop.fixed_end[shop.operations :][: len(shop.clock)]

    def bound(self) -> float:
        bound = self._longest
        for machines, operations in self._groups():
            bound = self.to_do(machines, operations, self._fastest, bound)
        if len(self._shop.time) > self._shop.operations and self._shop.queues:
            bound = self._first_to_meet(self._priced(bound), bound)
        return bound

    def to_do(self, machines: Ints, operations: Ints, work: Floats, bound: float) -> float:
        """The makespan, from `bound` on, that these machines need for that work."""
        for chosen in self._tightest(operations, work / len(machines)):
            each = np.ones(len(machines))
            heads, tails = (each * side[chosen].min() for side in (self._heads, self._tails))
            demand = _Demand(work[chosen].sum(), machines, each, heads, tails)
            bound = self._first_to_meet(demand, bound)
        return bound

    def _groups(self) -> Iterator[tuple[Ints, Ints]]:
        """Machines on which work queues, with the operations that no others can do."""
        shop, numbers = self._shop, self._shop.machine.astype(float)
        fixed = np.flatnonzero(
            least_per_operation(shop, numbers) == -least_per_operation(shop, -numbers)
        )
        machine = shop.machine[shop.first_option[fixed]]
        order = np.argsort(machine, kind="stable")
        machines, firsts = np.unique(machine[order], return_index=True)
        for k, operations in zip(machines, np.split(fixed[order], firsts[1:]), strict=False):
            if k < shop.queues:
                yield np.array([k], np.int64), operations

        shares: Counter[tuple[int, ...]] = Counter()
        options, first = shop.machine.tolist(), shop.first_option.tolist()
        for operation, work in enumerate(self._fastest.tolist()):
            group = tuple(sorted(set(options[first[operation] : first[operation + 1]])))
            if len(group) > 1 and max(group) < shop.queues:
                shares[group] += work / len(group)
        for group in (*dict(shares.most_common(_GROUPS)), tuple(range(shop.queues))):
            is_inside = np.isin(np.arange(shop.machines), group)[shop.machine]
            if len(
                operations := np.flatnonzero(least_per_operation(shop, is_inside.astype(float)))
            ):
                yield np.unique(group), operations

    def _tightest(self, operations: Ints, work: Floats) -> Iterator[Ints]:
        """Those with the latest heads, then the longest tails, that ask most of the machines."""
        for near, far in ((self._heads, self._tails), (self._tails, self._heads)):
            order = operations[np.argsort(-near[operations], kind="stable")]
            loads = np.cumsum(work[order])
            yield order[: 1 + np.argmax(near[order] + loads + np.minimum.accumulate(far[order]))]
        yield operations  # Pauses may leave less room early on.

    def _priced(self, bound: float) -> _Demand:
        """At any prices, each operation costs at least its cheapest option."""
        shop, machines = self._shop, np.arange(self._shop.queues)
        heads, tails = np.full((2, shop.machines), bound)
        np.minimum.at(heads, shop.machine, self._heads[self._operation])
        np.minimum.at(tails, shop.machine, self._tails[self._operation])
        demand = _Demand(0.0, machines, np.ones(shop.queues), heads[machines], tails[machines])
        overhead = -shop.begun_load
        overhead[machines] += bound - self._room(demand, bound)
        prices = scarcity(shop, overhead, np.zeros(shop.operations, np.uint32))[machines] + 1e-6
        for sharpness in np.geomspace(*_SHARPNESS, _STAGES):
            demand = self._at(prices, demand)
            room = self._room(demand, self._first_to_meet(demand, bound)) + 1e-9
            prices, strain = self._refined(prices, room, sharpness)
        # The prices of machines with a little time to spare are slow to fall to nothing.
        levels = np.unique(np.quantile(strain, np.linspace(0, 1, _LEVELS)))
        demands = [self._at(prices * (strain >= level), demand) for level in levels]
        return max(demands, key=lambda each: each.work / (each.prices @ room or 1))

    def _at(self, prices: Floats, demand: _Demand) -> _Demand:
        work = least_on_best_routes(self._shop, self._charges(prices)).sum()
        return demand._replace(work=work, prices=prices)

    def _charges(self, prices: Floats) -> Floats:
        """Per option. A machine on which nothing queues is free."""
        shop = self._shop
        return shop.time * np.pad(prices, (0, shop.machines - shop.queues))[shop.machine]

    def _refined(self, prices: Floats, room: Floats, sharpness: float) -> tuple[Floats, Floats]:
        """Raise the prices of the fuller machines, if operations only lean to the cheaper ones.

        Also returns how full each is.
        """
        shop, operation = self._shop, self._operation
        for _ in range(max(1, min(_ROUNDS, _REFINED_OPTIONS // len(shop.time)))):
            charges = self._charges(prices) + 1e-300
            least = least_on_best_routes(shop, charges)[operation]
            odds = np.where(shop.machine == shop.routes.skipping, 0, least) / charges
            # Powers that underflow are slow, and count for nothing.
            is_likely = odds > ROUNDING ** (1 / sharpness)
            odds = np.power(odds, sharpness, np.zeros_like(odds), where=is_likely)
            work = shop.time * odds / np.maximum(1, np.bincount(operation, odds))[operation]
            load = np.bincount(shop.machine, work, shop.machines)[: shop.queues]
            strain = load / room / ((prices @ load) / (prices @ room) or 1)
            prices = prices * np.clip(strain, 0.2, 5) ** (1.5 / sharpness)
        return prices, strain

    def _first_to_meet(self, demand: _Demand, least: float) -> float:
        """The makespan, from `least` on, before which the machines cannot meet the demand."""

        def is_short(makespan: float) -> bool:
            return bool(demand.prices @ self._room(demand, makespan) < demand.work * (1 - 1e-12))

        if not is_short(least):
            return least
        step = 1 + least / 16
        while is_short(least + step):
            least, step = least + step, 2 * step
        while (step := step / 2) > least * 1e-12 + 1e-12:
            least += step * is_short(least + step)
        return least

    def _room(self, demand: _Demand, makespan: float) -> Floats:
        """How long each machine can work between its head and its tail."""
        begins = np.maximum(demand.heads, self._free[demand.machines])
        ends, clocks = (
            np.maximum(begins, makespan - demand.tails),
            self._shop.clock[demand.machines],
        )
        for i in np.flatnonzero(clocks != WORKING_TIME):
            for times in (begins, ends):
                times[i] = worked(self._shop.clocks, int(clocks[i]), times[i])
        room: Floats = ends - begins
        return room


def _rounded_up(shop: PackedShop, bound: float) -> float:
    """A makespan is a sum of the shop's times, and so a multiple of what divides them all."""
    clocks = shop.clocks
    kinds = shop.time, shop.fixed_end, shop.setups.time, clocks.down, clocks.up, clocks.period
    waits = shop.successors.lag, shop.wall.down, shop.wall.up, shop.wall.period
    _, _, items, transfers = shop.side.demands
    demands = items.buyable, items.time, transfers.ahead, transfers.behind, transfers.first_out
    side = shop.side.attended, shop.side.max_wait, *demands
    times = np.concatenate([*kinds, clocks.closes, clocks.repeats_from, *waits, *side])
    times = times[np.isfinite(times)]
    if shop.componentwise and np.ptp(shop.triangle, axis=1).any():
        return bound
    if (times % 1).any() or times.max() > 2**53:
        return bound
    grain = float(np.gcd.reduce(times.astype(np.int64))) or 1.0
    return float(np.ceil(bound / grain * (1 - ROUNDING)) * grain)
