"""The rules that look at a lot's single pieces: piece odds, and transfers."""

from collections.abc import Collection
from dataclasses import replace

from islands.shop.model.job import Job, may_be_skipped, waits_for
from islands.shop.model.lot import Lot, binomial
from islands.shop.model.operation import Operation, OptionKey
from islands.shop.time.fuzzy import Triangle


def lot_of(step: Operation, key: OptionKey) -> Lot:
    """Work that has no quantity is for one piece."""
    return step._lots.get(key) or Lot(1.0)


def pieces_of(step: Operation) -> float:
    return lot_of(step, next(iter(step.times))).pieces


def counts_of(step: Operation) -> dict[int, float]:
    """For a step with piece odds: the chance of each count. Found to be needed, it has a piece."""
    is_found = step.odds == 1 and not step.choice
    return binomial(round(pieces_of(step)), step.piece_odds or 1.0, int(is_found))


def as_expected(step: Operation) -> Operation:
    """A step with piece odds, with the means of its times, costs, needs and yields."""
    counts = counts_of(step)
    pieces, needed = sum(n * p for n, p in counts.items()), 1 - counts.get(0, 0.0)
    share, times, cost, lots = pieces / (pieces_of(step) or 1), {}, {}, {}
    for key, time in step.times.items():
        lot = lot_of(step, key)
        runs = sum(lot.runs(n) * p for n, p in counts.items()) / (lot.runs(lot.pieces) or 1)
        setup = Triangle(*(round(needed * each, 6) for each in lot.setup))
        parts = zip(setup, lot.work_on(time, lot.pieces), strict=True)
        times[key] = Triangle(*(round(fixed + runs * work, 6) for fixed, work in parts))
        lots[key] = lot._replace(pieces=pieces, setup=setup, lost=0.0)
        if key in step.cost:
            cost[key] = round(needed * (step.cost[key] - lot.cost) + share * lot.cost, 6)
    return with_stock_share(replace(step, times=times, cost=cost, _lots=lots), share)


def with_stock_share(step: Operation, share: float) -> Operation:
    """It needs and yields so much of what it did."""
    if not (step.needs or step.yields):
        return step
    needs, yields = (
        {item: round(share * amount, 9) for item, amount in each.items()}
        for each in (step.needs, step.yields)
    )
    return replace(step, needs=needs, yields=yields)


def time_behind(step: Operation, key: OptionKey) -> float:
    """How much of its time is still to come when its first pieces go on."""
    if not step.transfer or key not in step.times:
        return 0.0
    lot, time = lot_of(step, key), step.times[key]
    all_pieces, first = (lot.work_on(time, n).expected for n in (lot.pieces, step.transfer))
    return round(all_pieces - first, 6)


def time_ahead(step: Operation, key: OptionKey, pieces: float) -> float:
    """How much of its time can pass without so many last pieces.

    Pieces that take no time of their own share all of it, and so must all be there.
    """
    time = step.times[key]
    last = lot_of(step, key).work_on(time, pieces).expected
    return max(0.0, round(time.expected - last, 6)) if last else 0.0


def awaited_in_pieces(job: Job, position: int, passed: Collection[int]) -> list[int]:
    """If a step with a transfer may come right before it: all the steps that may. Else none."""
    before = waits_for(job, position, {*passed, *may_be_skipped(job)}) if job._transfers else ()
    return [*before] if any(job.operations[other].transfer for other in before) else []
