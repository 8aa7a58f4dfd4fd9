"""The arcs between a packed shop's nodes."""

from collections.abc import Iterator

import numpy as np

from islands.kernels.core.arrays import Arcs
from islands.kernels.core.layout import Layout
from islands.kernels.vectors import Ints, as_indices, offsets
from islands.shop.job import waits_for
from islands.shop.shop import Shop
from islands.shop.state import Begun


def finished_ends(shop: Shop) -> dict[str, float]:
    """By job: the latest end of its finished work."""
    ends = {name: 0.0 for name, _ in shop.state.routes}  # The route that it took may have left.
    for entry in shop.state.begun:
        if entry.end is not None:
            ends[entry.job] = max(entry.end, ends.get(entry.job, 0))
    return ends


def link_nodes(
    layout: Layout, running: dict[int, Begun], resources: int, finished: list[str]
) -> tuple[Arcs, Arcs]:
    """Predecessors and successors. Finished work ended by now, and so holds nothing up."""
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

    sources, targets = np.array(list(arcs()), np.int64).T
    size = first_job + len(shop.jobs) + len(finished)

    def lists(of: Ints, to: Ints) -> Arcs:
        first, order = offsets(np.bincount(of, minlength=size)), np.lexsort((to, of))
        return Arcs(first, as_indices(to[order]), np.zeros(0))

    return lists(targets, sources), lists(sources, targets)
