"""Pieces that were scrapped at one step need none of the later ones."""

from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from dataclasses import replace

from islands.shop.model.job import Job, changed
from islands.shop.model.operation import Operation
from islands.shop.model.pieces import pieces_of, with_stock_share
from islands.shop.model.routing import ancestors
from islands.shop.model.shop import Shop
from islands.shop.state.state import Begun


def with_scrap(shop: Shop, clockings: Iterable[Begun]) -> Shop:
    """Given all its clockings. Doing so twice changes nothing."""
    scrap: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for entry in (entry for entry in clockings if entry.scrap):
        scrap[entry.job][entry.operation - 1] += entry.scrap
    today = copy(shop)
    today._set(jobs=tuple(_less(j, scrap[j.name]) if j.name in scrap else j for j in shop.jobs))
    return today


def _less(job: Job, scrap: dict[int, float]) -> Job:
    shares = {
        position: pieces / (lot.pieces + lot.lost)
        for position, pieces in scrap.items()
        for lot in job.operations[position]._lots.values()
    }
    lost = (
        sum(shares.get(other, 0) for other in ancestors(job._predecessors, [p]) if other != p)
        for p in range(len(job.operations))
    )
    return changed(job, operations=map(_for_fewer, job.operations, lost))


def _for_fewer(step: Operation, share: float) -> Operation:
    times, lots = dict(step.times), dict(step._lots)
    for key, lot in step._lots.items():
        if lot.pieces and share:
            times[key], lots[key] = lot.after_loss(times[key], min(1, share))
    fewer = replace(step, times=times, _lots=lots)
    return with_stock_share(fewer, pieces_of(fewer) / (pieces_of(step) or 1))
