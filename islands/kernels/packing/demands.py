"""Packing crews, amounts of tools, stock and transfers."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from islands.kernels.arrays import PackedShop
from islands.kernels.demands import NO_DEMANDS, Amounts, Crews, Demands, Items, Transfers
from islands.kernels.links import as_arcs, as_links
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.resources import Resources
from islands.kernels.vectors import Floats, as_indices, offsets
from islands.shop.model.job import may_be_skipped
from islands.shop.model.operation import Operation
from islands.shop.model.pieces import awaited_in_pieces, time_ahead, time_behind
from islands.shop.replay.shelves import scarce_items
from islands.shop.replay.timeline import Timeline

_InTicks: TypeAlias = Callable[[Any], Floats]


class DemandPacker:
    """It is made before the ticks are known, since it adds times."""

    def __init__(self, layout: Layout, line: Timeline, resources: Resources) -> None:
        self._layout, self._line, count = layout, line, len(layout.open)
        self._items = {item: number for number, item in enumerate(scarce_items(layout.shop))}
        self._running = {count + r: (e.job, e.operation) for r, e in resources.running.items()}
        self._nodes = count + len(resources.clock)
        has_transfers = any(job._transfers for job in layout.shop.jobs)
        self._behind = {
            option: time_behind(step, key)
            for i, step in enumerate(layout.steps if has_transfers else ())
            for option, key in layout.keys_of(i) * bool(step.transfer)
            if not layout.takes_loads(option)
        }
        # By operation, and the position of an earlier one with a transfer: a time for each option.
        self._ahead: dict[int, dict[int, dict[int, float]]] = defaultdict(dict)
        for i, (j, position) in enumerate(layout.open if has_transfers else ()):
            job = layout.rest.jobs[j]
            for other in awaited_in_pieces(job, position, layout.passed[job.name]):
                if pieces := job.operations[other].transfer:
                    self._ahead[i][other] = {
                        option: time_ahead(layout.steps[i], key, pieces)
                        for option, key in layout.keys_of(i)
                        if not layout.takes_loads(option)
                    }

    @property
    def times(self) -> Iterator[float]:
        shelves, stock = self._line.shelves, self._layout.shop.stock
        yield from (float(time) for item, time in shelves.buyable.items() if item in self._items)
        yield from (each.available for each in stock if each.item in self._items)
        yield from (float(time) for _, time in self._line.transfers.values())
        yield from self._behind.values()
        yield from (
            t for own in self._ahead.values() for each in own.values() for t in each.values()
        )

    def demands(self, shop: PackedShop, scaled: _InTicks) -> Demands:
        layout, items = self._layout, self._items.keys()
        has_any = np.array(
            [
                step.crew > 1
                or step.unbroken
                or bool(step.transfer)
                or (len(step.tools) > 1 and max(layout.tools_of(step).values(), default=1) > 1)
                or (bool(items) and not items.isdisjoint({*step.needs, *step.yields}))
                for step in layout.steps
            ],
            np.bool_,
        )
        has_any[[*self._ahead]] = True
        if not has_any.any():
            return NO_DEMANDS
        return Demands(
            has_any, self._crews(shop), self._stock(scaled), self._transfers(shop, scaled)
        )

    def _crews(self, shop: PackedShop) -> Crews:
        layout, steps, posts = self._layout, self._layout.steps, self._line.posts
        holds, amounts = np.zeros(len(shop.time), np.int64), np.ones(len(shop.uses.to), np.uint32)
        for i, step in enumerate(steps):
            for option, _ in layout.keys_of(i) if step.crew > 1 and step.certificates else ():
                name = layout.pairs.names[layout.options.pair[option]][1]
                held = posts.member(name).certificates if name else ()
                holds[option] = sum(1 << k for k, c in enumerate(step.certificates) if c in held)
            uses = slice(*shop.uses.first[shop.first_option[[i, i + 1]]])
            for pool, amount in layout.tools_of(step).items():
                amounts[uses][shop.uses.to[uses] == pool] = amount
        return Crews(
            first=offsets([step.crew - 1 for step in steps]),
            # One who works alone has them all, or is no option.
            certificates=np.array([(1 << len(s.certificates) * (s.crew > 1)) - 1 for s in steps]),
            unbroken=np.array([step.unbroken for step in steps]),
            holds=holds,
            amounts=amounts,
        )

    def _stock(self, scaled: _InTicks) -> Items:
        layout, items, jobs = self._layout, self._items, self._line.jobs
        steps: dict[int, Operation] = dict(enumerate(layout.steps))
        steps |= {node: jobs[name].operations[n - 1] for node, (name, n) in self._running.items()}
        needs = self._amounts([step.needs for step in layout.steps])
        yields = self._amounts([steps[n].yields if n in steps else {} for n in range(self._nodes)])
        takers: list[list[int]] = [[] for _ in items]
        for i, step in enumerate(layout.steps):
            for item in filter(items.__contains__, step.needs):
                takers[items[item]].append(i)
        deliveries: list[list[tuple[float, float]]] = [[] for _ in items]
        for each in (each for each in layout.shop.stock if each.item in items):
            time = each.available if each.available > layout.shop.state.now else 0.0
            deliveries[items[each.item]].append((time, each.quantity))
        room = np.bincount(np.append(needs.item, yields.item), minlength=len(items))
        moves = [sorted(own) + [(0.0, 0.0)] * n for own, n in zip(deliveries, room, strict=True)]
        time, amount = np.array([*chain(*moves)], float).reshape(-1, 2).T
        buyable = [float(self._line.shelves.buyable.get(item, math.inf)) for item in items]
        return Items(
            needs,
            yields,
            scaled(buyable),
            as_links(takers),
            offsets([*map(len, moves)]),
            as_indices([*map(len, deliveries)]),
            scaled(time.copy()),
            amount.copy(),
        )

    def _amounts(self, each: list[Mapping[str, float]]) -> Amounts:
        items = self._items
        return Amounts(*as_arcs([[(items[i], own[i]) for i in own if i in items] for own in each]))

    def _transfers(self, shop: PackedShop, scaled: _InTicks) -> Transfers:
        layout, first_ahead, ahead = self._layout, list[int](), list[float]()
        before = [self._before(shop, i) if i in self._ahead else [] for i in range(shop.operations)]
        for i in sorted(self._ahead):
            name, options = (
                layout.shop.jobs[layout.job[i]].name,
                range(*shop.first_option[i : i + 2]),
            )
            sources = {(name, position + 1): own for position, own in self._ahead[i].items()}
            by_node = {layout.ids[key]: own for key, own in sources.items() if key in layout.ids}
            by_node |= {node: sources[key] for node, key in self._running.items() if key in sources}
            for node, _ in before[i]:
                first_ahead.append(len(ahead) if node in by_node else -1)
                ahead += (by_node[node].get(option, 0.0) for option in options if node in by_node)
        behind, first_out = np.zeros(len(shop.time)), np.full(len(shop.fixed_end), math.inf)
        behind[[*self._behind]] = [*self._behind.values()]
        for node, key in self._running.items():
            first_out[node] = self._line.transfers.get(key, (0, math.inf))[1]
        times = scaled(ahead), scaled(behind), scaled(first_out)
        return Transfers(as_arcs(before), np.array(first_ahead, np.int64), *times)

    def _before(self, shop: PackedShop, operation: int) -> list[tuple[int, float]]:
        """Its own arcs, and those of all before it that may be skipped. Lags reach past those."""
        layout, arcs, j = self._layout, shop.predecessors, self._layout.job[operation]
        may_skip, lags, front = may_be_skipped(layout.rest.jobs[j]), dict[int, float](), [operation]
        for node in front:
            for arc in range(*arcs.first[node : node + 2]):
                if (other := int(arcs.to[arc])) not in lags:
                    lags[other] = arcs.lag[arc] if len(arcs.lag) and node == operation else 0.0
                    is_own = other < shop.operations and layout.job[other] == j
                    front += [other] * bool(is_own and layout.position[other] in may_skip)
        return [*lags.items()]
