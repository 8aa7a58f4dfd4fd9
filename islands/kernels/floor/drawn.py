"""How lists fare in draws that go one by one, with the orders to come."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Future, PackedShop, School, owners
from islands.kernels.floor.allotments import allotted
from islands.kernels.floor.day import WorkList, keep_order, new_day, new_list
from islands.kernels.floor.lists import BY_LIST, list_of, pins_in
from islands.kernels.floor.play import new_floor, play
from islands.kernels.floor.sample import draw_sample, new_sample
from islands.kernels.floor.urgency import (
    may_be_unbroken,
    most_urgent_first,
    traits_of,
    usual_urgency,
    with_limits,
)
from islands.kernels.random import Stream
from islands.kernels.timing.lanes import FIRST_DRAW, LANES, Draws
from islands.kernels.vectors import Floats, as_indices

# An order that comes so many days from now weighs half. Today's list does little to later ones,
# and their lateness would only blur what it does.
_NEAR_DAYS = 3.0
# Later plans move an order on the list by about so many typical times, mostly to make it wait.
_UNREST, _SLIP = 3.0, 0.5


class Played(NamedTuple):
    """By lane, and in the shop's ticks."""

    ends: Floats  # By job.
    to_come: Floats  # The weighted lateness of the orders that came.
    breached: Floats  # How many max waits were.
    breaches: Floats  # Per operation instead: in how many lanes.


def follow_lists(shop: PackedShop, school: School, draws: Draws, stream: Stream) -> None:
    """Fill in the draws. Breaches are counted, and not yet divided by the draws."""
    lists, floor = (
        [list_of(shop, school, row) for row in range(len(school.values))],
        DrawnFloor(shop),
    )
    for first in range(0, draws.ends.shape[2], LANES):
        size = min(LANES, draws.ends.shape[2] - first)
        floor.draw(stream, size, 0 if first else FIRST_DRAW)
        lanes = slice(first, first + size)
        draws.lots[:, lanes] = floor.lots
        for row, (work, starts) in enumerate(lists):
            played = floor.play(work, starts)
            draws.ends[row, :, lanes], draws.to_come[row, lanes] = played.ends, played.to_come
            draws.breached[row, lanes] = played.breached
            draws.breaches[row] += played.breaches


class DrawnFloor:
    """One batch of draws at a time, in which any number of lists can be played."""

    def __init__(self, shop: PackedShop) -> None:
        self._today, self._arrivals = shop, shop.future and _Arrivals(shop, shop.future)
        whole = shop.future.shop if shop.future else shop
        # Each draw notes in this what it skips.
        self._shop = whole._replace(routes=whole.routes._replace(skip=whole.routes.skip.copy()))
        self._sample, first = new_sample(whole), whole.first_option
        self._to_models = first[:-1] - first[whole.alike.model]

    def draw(self, stream: Stream, size: int, first: int = 0) -> None:
        """So many lanes, of which those before the first are all well, and all ill."""
        self._sample = sample = self._sample._replace(size=size, first=first)
        draw_sample(self._shop, sample, stream)
        if self._arrivals:
            nodes = self._shop.operations + len(self._shop.clock) + len(self._today.due)
            release = self._arrivals.draw(np.random.Generator(np.random.PCG64(stream)), size, first)
            sample.lanes.end.reshape(-1, LANES)[nodes:][: release.shape[1], :size] = release.T

    @property
    def lots(self) -> Floats:
        """By finding and lane."""
        lots = self._sample.lots.reshape(-1, LANES)
        return lots[: self._today.chances.findings, : self._sample.size]

    def play(self, work: WorkList, starts: Floats | None = None) -> Played:
        """The list may have another order, and other unbroken work, for each lane.

        Given the planned starts, the draws also allow for the plan being made again. Without
        them, it gets the holds by which scarce items go to the most urgent work.
        """
        shop, today, size = self._shop, self._today, self._sample.size
        if starts is None:
            work = work._replace(hold=allotted(today, work.order, work.choices))
        work, day = (
            self._arrivals.added_to(work, starts) if self._arrivals else work,
            new_day(shop, self._sample),
        )
        if shop.chances.takes_ready:
            pins = pins_in(shop, work.order[: shop.operations], work.choices)
            work = work._replace(choices=work.choices - self._to_models)
            play(shop, new_floor(shop, BY_LIST, work, pins, day))
        else:
            keep_order(shop, work, day)
        ends, jobs = day.job_ends.reshape(-1, LANES)[:, :size], len(today.due)
        # Wages alone can give today's shop side rules, and the shop with more orders none.
        breaches, to_come = (
            day.breaches if shop.side.exist else np.zeros(today.operations),
            np.zeros(size),
        )
        if self._arrivals:
            scale = today.ticks / shop.ticks
            to_come = scale * self._arrivals.lateness(ends[jobs:].T)
            ends = np.where(ends < shop.clocks.never, ends * scale, today.clocks.never)
        return Played(
            ends[:jobs], to_come, day.breached[:size], breaches[: len(today.side.max_wait)]
        )


class _Arrivals:
    """Orders that come get their places on the list by the usual rule, as a new plan would give.

    Today's work keeps the list's order, in the places that the same rule leaves for it. So no list
    can put all of today's work before all that comes.
    """

    def __init__(self, today: PackedShop, future: Future) -> None:
        self._today, self._future, shop = today, future, future.shop
        count, self._job = today.operations, shop.job[today.operations :] - len(today.due)
        fastest = np.lexsort((shop.time, owners(shop.first_option)))[shop.first_option[:-1]]
        choices = as_indices(np.append(fastest[:count], future.choices))
        due = np.minimum(shop.due, shop.promised)
        due[len(today.due) :] = 0  # Each draw takes off its own.
        urgency = usual_urgency(shop, choices, due)
        urgency = with_limits(shop, choices.copy(), urgency)
        self._places, self._lead = -np.sort(-urgency[:count]), urgency[count:]
        self._unrest = _UNREST * traits_of(shop, choices).typical
        self._may_wait = may_be_unbroken(shop, choices)
        self._queue = shop.alike.first[shop.resource[choices]]

    def draw(self, rng: np.random.Generator, size: int, first: int) -> Floats:
        """Returns the releases, by lane and order. When all goes well, none comes in time."""
        future, count = self._future, self._future.days.shape[1]
        came = rng.permuted(rng.exponential(1 / future.rate, (size, count)).cumsum(axis=1), axis=1)
        came[: min(1, first)] = math.inf
        days = np.minimum(came[:, None] + future.days, len(future.mornings) - 2).astype(int)
        dates = np.minimum(future.mornings[days] + future.rests, future.mornings[days + 1])
        release, is_due = dates[:, 0], future.days[1] >= 0
        self._due = np.where(is_due, dates[:, 1], math.inf)
        self._urgency = (
            self._lead - np.minimum(self._due, release + future.mornings[-1])[:, self._job]
        )
        self._weight = future.shop.weight[len(self._today.due) :] / (1 + (came / _NEAR_DAYS) ** 2)
        self._shifts = self._unrest * (rng.standard_normal((size, len(self._today.due))) - _SLIP)
        self._shifts[:first] = 0
        return np.asarray(release)

    def added_to(self, work: WorkList, starts: Floats | None) -> WorkList:
        future, count, lanes = self._future, self._today.operations, len(self._due)
        urgency = np.empty((lanes, future.shop.operations))
        urgency[np.arange(lanes)[:, None], work.order.reshape(-1, count)] = self._places
        urgency[:, count:] = self._urgency
        if starts is not None:
            is_later = starts * future.shop.ticks >= future.mornings[0] * self._today.ticks
            urgency[:, :count] += self._shifts[:, self._today.job] * is_later
        # New work is unbroken where most of today's is.
        own, queue = work.unbroken.reshape(-1, count), self._queue
        votes = (2 * own.mean(axis=0) - 1) * self._may_wait[:count]
        is_usual = np.bincount(queue[:count], votes, len(future.shop.clock)) > 0
        new = np.tile(is_usual[queue[count:]] & self._may_wait[count:], (len(own), 1))
        choices = np.append(future.option[work.choices], future.choices)
        whole = new_list(most_urgent_first(urgency), choices, np.hstack([own, new]))
        hold = work.hold.reshape(-1, count) * (future.shop.ticks / self._today.ticks)
        crewmates = np.zeros(future.shop.crewmates * bool(len(work.crewmates)), np.uint32)
        named = np.flatnonzero(work.crewmates)
        crewmates[named] = future.option[work.crewmates[named] - 1] + 1
        hold = np.pad(hold, ((0, 0), (0, len(future.choices))))
        return whole._replace(hold=hold.ravel(), crewmates=crewmates)

    def lateness(self, ends: Floats) -> Floats:
        """From their ends, by lane and order. One that can never end counts as ending late."""
        late = np.maximum(0, np.minimum(ends, 2 * self._future.mornings[-1]) - self._due)
        total: Floats = (late * self._weight).sum(axis=1)
        return total
