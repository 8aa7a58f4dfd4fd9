"""The arcs between a packed shop's nodes."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from islands.kernels.links import Arcs
from islands.kernels.packing.layout import Layout
from islands.kernels.vectors import Ints, as_indices, offsets
from islands.shop.model.job import may_be_skipped, waits_for
from islands.shop.model.shop import Shop
from islands.shop.state.state import Begun, OperationKey


def finished_ends(shop: Shop) -> dict[str, float]:
    """By job: the latest end of its finished work."""
    ends = {name: 0.0 for name, _ in shop.state.routes}  # The route that it took may have left.
    for entry in shop.state.begun:
        if entry.end is not None:
            ends[entry.job] = max(entry.end, ends.get(entry.job, 0))
    return ends


def link_nodes(
    layout: Layout,
    running: dict[int, Begun],
    resources: int,
    finished: list[str],
    waiting: list[OperationKey],
    dated: dict[int, float],
) -> tuple[Arcs, Arcs]:
    """Predecessors and successors. Lags are in the user's unit.

    Finished work ended by now, and so holds nothing up, unless it is among those that are `waiting`
    still. Each of these has a node, which ends when the wait does. So has each operation that is
    `dated`, with that lag after it.
    """
    shop, count = layout.shop, len(layout.open)
    first_job, index = count + resources, {job.name: j for j, job in enumerate(shop.jobs)}
    nodes = layout.ids | {(e.job, e.operation): count + r for r, e in running.items()}
    passed = layout.passed

    def arcs() -> Iterator[tuple[int, int]]:
        lasts = {}
        for job in shop.jobs:
            still_open = (p for p in range(len(job.operations)) if p not in passed[job.name])
            inner = {other for p in still_open for other in waits_for(job, p, passed[job.name])}
            keys = ((job.name, p + 1) for p in range(len(job.operations)) if p not in inner)
            lasts[job.name] = [nodes[key] for key in keys if key in nodes]
            yield from ((node, first_job + index[job.name]) for node in lasts[job.name])
        for node, name in enumerate(finished, first_job + len(shop.jobs)):
            yield node, first_job + index[name]
        for node, (j, position) in enumerate(layout.open):
            job = shop.jobs[j]
            before = [
                nodes[key]
                for p in waits_for(job, position, passed[job.name])
                if (key := (job.name, p + 1)) in nodes
            ]
            if not before or min(before) >= count:
                before += [other for name in job.after for other in lasts[name]]
                before += [first_job + j] * (not before or job.release > shop.state.now)
            yield from ((other, node) for other in before)

    size = first_job + len(shop.jobs) + len(finished)
    waits = {key: (node, 0.0) for node, key in enumerate(waiting, size)}
    for (name, number), node in nodes.items():
        if wait := shop.jobs[index[name]].operations[number - 1].wait_after:
            waits[name, number] = node, wait
    pairs, lags = list(arcs()), np.zeros(0)
    size += len(waiting)
    if waits or dated:
        lagged = dict.fromkeys(pairs, 0.0) | dict(_arcs_of_waits(layout, waits) if waits else ())
        lagged |= {(node, to): lag for node, (to, lag) in enumerate(dated.items(), size)}
        pairs, lags = list(lagged), np.array(list(lagged.values()))
    sources, targets = np.array(pairs, np.int64).T

    def lists(of: Ints, to: Ints) -> Arcs:
        first, order = offsets(np.bincount(of, minlength=size + len(dated))), np.lexsort((to, of))
        return Arcs(first, as_indices(to[order]), lags[order] if lags.any() else lags[:0])

    return lists(targets, sources), lists(sources, targets)


def _arcs_of_waits(
    layout: Layout, waits: dict[OperationKey, tuple[int, float]]
) -> Iterator[tuple[tuple[int, int], float]]:
    """A skipped operation passes no lag on, so these arcs reach past all that may be skipped."""
    by_job: dict[str, dict[int, tuple[int, float]]] = defaultdict(dict)
    for (name, number), wait in waits.items():
        by_job[name][number - 1] = wait
    for node, (j, position) in enumerate(layout.open):
        job = layout.shop.jobs[j]
        may_pass = layout.passed[job.name] | may_be_skipped(job)
        before = waits_for(job, position, may_pass)
        found = [by_job[job.name][p] for p in before if p in by_job[job.name]]
        if may_pass.issuperset(before):
            found += [wait for name in job.after for wait in by_job[name].values()]
        yield from (((other, node), lag) for other, lag in found)
