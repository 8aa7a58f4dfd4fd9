"""Packing the schedule that changes are counted against."""

import numpy as np

from islands.kernels.arrays import FIRST_OPEN, GONE, NEW, Baseline, owners
from islands.kernels.packing.layout import Layout
from islands.shop.replay.timeline import Timeline

NO_BASELINE = Baseline(np.zeros(0, np.bool_), np.zeros(0, np.int64), np.zeros(0), 0.0)
_ANYONE = -2


def pack_baseline(layout: Layout, line: Timeline, ticks: float) -> Baseline:
    count, people = len(layout.open), [person.name for person in layout.shop.operators]
    (machine, before, hands), start = np.full((3, count), NEW, np.int64), np.full(count, np.nan)
    index = {name: p for p, name in enumerate(people)}
    posts = {None: _ANYONE, "": -1} | {n: index[line.posts.members[n][0]] for n in people}
    for key, slot in layout.shop.state.earlier.items():
        if (i := layout.ids.get(key)) is not None:
            is_first = slot.machine in line.logs and slot.behind == line.logs[slot.machine].last
            before[i] = FIRST_OPEN if is_first else layout.ids.get(slot.behind or ("", 0), GONE)
            machine[i] = layout.machine_ids.get(slot.machine, GONE)
            hands[i] = posts.get(slot.operator, GONE)
            start[i] = np.nan if slot.start is None else slot.start * ticks
    owner = owners(layout.first_option)
    # Work that is not attended holds nobody, but still names its operator.
    named = np.array([posts[name] for name in (*people, "")])[layout.operator]
    has_hands = (hands[owner] == _ANYONE) | (hands[owner] == named)
    keeps = (machine[owner] == layout.machine) & has_hands
    return Baseline(keeps, before.copy(), start, float(line.leeway * ticks))
