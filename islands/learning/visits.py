"""From clockings to the steps of each order: who worked together, and what was come back to."""

from collections import Counter, defaultdict

import numpy as np

from islands.learning.log import Floats, Ints, Log, Visits
from islands.shop.time.clocked import stretches_of

# A return is a step of its own if this share of a part's orders make it, and at least so many.
# Rarer ones are mostly lots that were split, and add to the first visit's time.
_REGULAR, _FEWEST = 0.5, 3


def with_crews_as_one(log: Log) -> Log:
    """A clocking for each stretch in which anyone was clocked on to a step on one machine."""
    key = _numbered(log.order, log.step, log.machine)
    first, last = np.fmin(log.start, log.end), np.fmax(log.start, log.end)
    stretch = stretches_of(key, first, last)
    leader = np.unique(stretch, return_index=True)[1]
    start, end, hours, done = np.full((4, len(leader)), np.nan)
    np.fmin.at(start, stretch, log.start)
    for merged, own in ((end, log.end), (hours, log.hours), (done, log.done)):
        np.fmax.at(merged, stretch, own)
    columns = log.order, log.step, log.machine, log.operator
    return Log._make((*log[:6], *(column[leader] for column in columns), start, end, hours, done))


def with_returns(log: Log) -> Log:
    """Where orders regularly come back to a step after another one, that is a further step."""
    if log.numbers:
        return log
    in_turn = np.lexsort((np.fmin(log.start, log.end), log.order))
    order, step = log.order[in_turn], log.step[in_turn]
    pair = _numbered(order, step)
    begins = np.append(True, pair[1:] != pair[:-1])
    by_pair = np.argsort(pair, kind="stable")
    runs = np.cumsum(begins[by_pair])
    visit = np.zeros(len(pair), np.int64)
    visit[by_pair] = runs - runs[np.searchsorted(pair[by_pair], pair[by_pair])]
    kind = _numbered(log.part[order], step, visit)
    orders = np.bincount(kind, begins)[kind]
    at_all = np.bincount(own := _numbered(log.part[order], step), begins & (visit == 0))[own]
    visit *= orders >= np.maximum(_FEWEST, _REGULAR * at_all)
    keys, steps = np.unique(visit * len(log.names.steps) + step, return_inverse=True)
    names = [log.names.steps[key % len(log.names.steps)] for key in keys.tolist()]
    return log._replace(names=log.names._replace(steps=names), step=steps[np.argsort(in_turn)])


def with_own_numbers(log: Log, numbers: list[str]) -> Log:
    """Given each clocking's. A part's steps of one name then differ by their numbers."""
    parts = log.part[log.order].tolist()
    seen: dict[tuple[int, str], Counter[int]] = defaultdict(Counter)
    for (part, number, step), count in Counter(
        zip(parts, numbers, log.step.tolist(), strict=True)
    ).items():
        seen[part, number][step] = count
    steps, repeats, own = dict[tuple[int, int], int](), Counter[tuple[int, int]](), {}
    for part, number in sorted(seen, key=lambda pair: (len(pair[1]), pair[1])):
        ((step, _),) = seen[part, number].most_common(1)
        repeats[part, step] += 1
        own[part, number] = steps.setdefault((step, repeats[part, step]), len(steps))
    return log._replace(
        names=log.names._replace(steps=[log.names.steps[step] for step, _ in steps]),
        numbers={(part, step): number for (part, number), step in own.items()},
        step=np.array([own[pair] for pair in zip(parts, numbers, strict=True)]),
    )


def with_quantities(log: Log) -> Log:
    """An order that states none has the most pieces that any of its steps has reported."""
    visit, most = _numbered(log.order, log.step), np.zeros(len(log.part))
    np.maximum.at(most, log.order, np.bincount(visit, np.nan_to_num(log.done))[visit])
    return log._replace(quantity=np.select([log.quantity > 0, most > 0], [log.quantity, most], 1))


def visits_of(log: Log, worked: Floats) -> Visits:
    keys, visit = np.unique(log.order * len(log.names.steps) + log.step, return_inverse=True)
    order, step = np.divmod(keys, len(log.names.steps))
    first, last = np.full((2, len(keys)), np.nan)
    np.fmin.at(first, visit, np.fmin(log.start, log.end))
    np.fmax.at(last, visit, np.fmax(log.start, log.end))
    pairs, pair = np.unique(visit * len(log.names.machines) + log.machine, return_inverse=True)
    own, machine = np.divmod(pairs, len(log.names.machines))
    by_time = np.lexsort((np.bincount(pair, np.nan_to_num(worked)), own))
    longest = by_time[np.cumsum(np.bincount(own)) - 1]
    columns = log.part[order], step, machine[longest], log.quantity[order]
    time = np.bincount(visit, worked)
    # No work takes no time. Such a step was booked afterwards.
    return Visits(order, *columns, first, last, np.where(time > 0, time, np.nan))


def _numbered(*columns: Ints) -> Ints:
    """Rows that agree in all of these have one number."""
    key = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        key = np.unique(key * (column.max() + 1) + column, return_inverse=True)[1]
    return key
