"""What the hybrid works out about a shop before it begins: which of its rules bind, and how."""

import numpy as np

from islands.kernels.arrays import (
    FLOW_TIME,
    LATE_JOBS,
    LOADS,
    MAKESPAN,
    TARDINESS,
    PackedShop,
    fish_at,
    new_school,
    owners,
)
from islands.kernels.clocks import worked
from islands.kernels.construct.ordering import longest_heads, longest_tails
from islands.kernels.construct.pricing import Prices, price_machines
from islands.kernels.evaluation import replay_school
from islands.kernels.floor.dispatch import dispatch
from islands.kernels.random import new_stream
from islands.kernels.timing.replay import new_workspace
from islands.kernels.vectors import Floats, Indices
from islands.search.engines.dispatching import any_person, work_remaining
from islands.search.objectives.judge import Judge
from islands.search.objectives.quality import least_per_operation

_LONG_DOWNTIME = 0.5  # Of the plan's length, from now on.
_WEIGHTY_SETUPS = 0.03  # From this share of the work, setups count in full.
_SAFELY_DUE = 3.0  # A job that is due after so many makespans is not one that may be late.
_LATE_SHARE = 0.3  # Of the jobs that may be late: those that a slower shop is taken to delay.


class Survey:
    def __init__(self, shop: PackedShop, judge: Judge | None = None) -> None:
        self.shop, self.judge = shop, judge
        fastest = least_per_operation(shop, shop.time)
        self.typical_time = _typical_time(shop)
        self.typical_expense = float(np.median(shop.expense)) if len(shop.expense) else 0.0
        self._first_starts, self._last_tails = _waits(shop, fastest)

        # One schedule for the makespan alone shows which machines are scarce. With pauses it takes
        # a few, since the time that each machine loses depends on the makespan.
        has_pauses, workspace = len(shop.clocks.closes) > 1, new_workspace(shop)
        school, measures = new_school(shop, 1), workspace.totals.measures
        fish = fish_at(school, 0)
        horizon = self._first_starts.min() + fastest.sum() / shop.machines + fastest.max()
        for _ in range(4 if has_pauses else 1):
            self.overhead = self.overhead_by(horizon)
            self.scarcity = scarcity(shop, self.overhead, fish.choices)
            dispatch(
                shop,
                fish,
                work_remaining(shop, shop.time[fish.choices]),
                any_person(),
            )
            replay_school(shop, school, workspace, False)
            horizon = min(measures[MAKESPAN], 8 * horizon)

        self.choices = fish.choices
        load = measures[LOADS:][: shop.machines] - shop.begun_load
        work = shop.time[fish.choices].sum()
        # By how much a tick of work lengthens a path, pauses included.
        on_shift = (load * self._readings(horizon)).sum()
        self.stretch = float(horizon * load.sum() / on_shift) if has_pauses and on_shift else 1.0
        now = float(shop.fixed_end[shop.operations :][: len(shop.clock)].min())
        soon = now + _LONG_DOWNTIME * (horizon - now)
        self.is_down_for_long = (self._readings(soon) == self._readings(now)) & (soon > now)
        # Per option on a route: by how much its job alone would outlast the trial schedule.
        others = (longest_heads(shop, fastest) + longest_tails(shop, fastest))[
            owners(shop.first_option)
        ]
        is_on_route = (shop.routes.choice >= 0)[owners(shop.first_option)]
        least = min(horizon, (self.overhead + load + shop.begun_load)[: shop.queues].max(initial=0))
        self.overlength = np.maximum(0, others + shop.time - max(least, others.max())) * is_on_route
        self.slowness = (horizon or 1) / np.maximum(
            self._readings(horizon or 1), 1e-3 * (horizon or 1)
        )
        # From 0 to 1: how much setups count.
        self.setups = min(1.0, max(0.0, load.sum() - work) / (work or 1) / _WEIGHTY_SETUPS)
        at_risk = shop.weight[shop.due < _SAFELY_DUE * measures[MAKESPAN]]
        self.job_length = float(work / len(shop.due) * self.stretch) or 1.0
        # Per measure: what a tick of delay adds to it, for one job and for the whole shop.
        self.job_delay, self.shop_delay = np.zeros((2, LOADS))
        for measure, each in (
            (TARDINESS, at_risk),
            (LATE_JOBS, np.full(len(at_risk), shop.ticks / self.job_length)),
            (FLOW_TIME, shop.weight),
        ):
            if len(each) and measure in shop.terms.to:
                self.job_delay[measure] = each.mean()
                self.shop_delay[measure] = _LATE_SHARE * each.sum()
        # Prices know nothing of either, and moves take longer.
        self.is_constrained = self.setups == 1 or bool(self.shop_delay.any())

    def load_prices(self, least: float) -> Floats:
        """Per option: how scarce its resources are, with `least` added to each."""
        shop, prices = self.shop, self.scarcity + least
        on_machine = prices[shop.machine] * (shop.machine < shop.queues)
        used = (prices[: shop.unary] / shop.units[: shop.unary])[shop.uses.to]
        return on_machine + np.bincount(owners(shop.uses.first), used, len(shop.time))

    def overhead_by(self, horizon: float) -> Floats:
        """Per machine: the time until then that it cannot give to work, begun or open."""
        lost = horizon - self._readings(horizon) + self._first_starts + self._last_tails
        overhead: Floats = (lost - self.shop.begun_load) * (np.arange(len(lost)) < self.shop.unary)
        return overhead

    def _readings(self, time: float) -> Floats:
        """Per machine: its clock then."""
        shop = self.shop
        by_clock = [worked(shop.clocks, clock, time) for clock in range(len(shop.clocks.closes))]
        readings = np.full(shop.machines, time)
        readings[: shop.unary] = np.array(by_clock)[shop.clock[: shop.unary]]
        return readings


def scarcity(shop: PackedShop, overhead: Floats, choices: Indices) -> Floats:
    """Per machine, 1 on average: its price where only the makespan counts. Fills in the choices."""
    unit, nothing = _typical_time(shop) / shop.machines, np.zeros(len(shop.time))
    prices = Prices(np.zeros(shop.machines), 1.0, 0.0, overhead, unit, nothing)
    blame = price_machines(shop, prices, choices, new_stream(0))
    return blame * shop.unary / float(blame.sum() or 1)


def likely_stretch(shop: PackedShop) -> float:
    """`Survey.stretch` without a trial schedule: each operation's options share it evenly."""
    if len(shop.clocks.closes) == 1:
        return 1.0
    counts = np.diff(shop.first_option).astype(int)
    share = np.repeat(least_per_operation(shop, shop.time) / counts, counts)
    longest = np.bincount(shop.job, least_per_operation(shop, shop.time)).max()
    horizon = shop.fixed_end.max() + max(longest, np.bincount(shop.resource, share).max())
    readings = [worked(shop.clocks, clock, horizon) for clock in range(len(shop.clocks.closes))]
    on_shift = (share * np.array(readings)[shop.work_clock]).sum()
    return float(horizon * share.sum() / on_shift) if on_shift else 1.0


def _typical_time(shop: PackedShop) -> float:
    return float(least_per_operation(shop, shop.time).mean() or shop.time.mean() or 1)


def _waits(shop: PackedShop, fastest: Floats) -> tuple[Floats, Floats]:
    """Per machine: the least time on its clock before its first operation, and after its last."""
    free = shop.fixed_end[shop.operations :][: len(shop.clock)]

    def least(per_operation: Floats) -> Floats:
        found = np.full(shop.machines, np.inf)
        per_option = per_operation[owners(shop.first_option)]
        np.minimum.at(found, shop.machine, per_option)
        np.minimum.at(found, shop.uses.to, per_option[owners(shop.uses.first)])
        return np.where(found < np.inf, found, 0)

    since_now = longest_heads(shop._replace(fixed_end=np.zeros_like(shop.fixed_end)), fastest)
    starts, by_work = least(longest_heads(shop, fastest)), least(since_now)
    for k in range(shop.unary):
        now, given = (
            worked(shop.clocks, int(shop.clock[k]), t)
            for t in (free.min(), max(starts[k], free[k]))
        )
        starts[k] = max(given, now + by_work[k])
    return starts, least(longest_tails(shop, fastest))
