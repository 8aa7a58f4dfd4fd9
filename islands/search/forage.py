"""Finding a good schedule for a taste: prices and dispatching, tabu search, annealing."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.anneal import Cooling, anneal, new_room
from islands.kernels.arrays import (
    CHANGES,
    COST,
    ENERGY,
    HORIZON,
    LOAD_BALANCE,
    MAKESPAN,
    MAX_WORKLOAD,
    TARDINESS,
    TOTAL_WORKLOAD,
    Fish,
    Floats,
    PackedShop,
    School,
    fish_at,
    new_school,
)
from islands.kernels.chance import Stream, new_stream
from islands.kernels.decode import evaluate_school, new_ledger
from islands.kernels.dispatch import dispatch, dispatch_effort
from islands.kernels.floor import Floor
from islands.kernels.graph import new_graph
from islands.kernels.levelling import level_loads, new_levelling
from islands.kernels.net import Net
from islands.kernels.pricing import Tariff, price_machines, pricing_effort
from islands.kernels.tabu import Rules, new_memory, tabu_search
from islands.search.closing import Aim, close_sooner
from islands.search.mirror import Mirror
from islands.search.urgency import any_setup_aversion, slack, work_remaining
from islands.shop.model import OBJECTIVES, ROUNDING

# Annealing starts near this share of what a typical operation weighs: cooler in a larger shop,
# which has fewer moves for each operation to settle in.
_HEAT, _HEAT_GROWTH, _COOLING = 0.3, -0.28, 0.25
_LEVELLING_HEAT, _LEVELLING_MOVE = 0.04, 25  # Of a typical time; the effort of a move.
_LEISURE, _MELT = 5.0, 2.5
_MOST_ROUNDS = 5
_LATE_SHARE = 0.3  # Of the jobs with a due time, those that a slower shop is taken to delay.
_CHANGES_A_MOVE = 3
_CLOSING_SHARE = 0.3  # Of a turn.
_CLOSING_SIZES = (100, 500)  # In operations: never in a shop below the one, always above the other.
_LEAST_IDLING = 0.002  # Against what a typical operation weighs.
_TURN_EFFORT = 100_000  # Of the Python around a turn.


class Work(NamedTuple):
    effort: int
    evaluations: int


class Forager:
    def __init__(self, shop: PackedShop) -> None:
        self.shop = shop
        self.graph, self.ledger = new_graph(shop), new_ledger(shop)
        # Tabu search sees expected times and the makespan only; annealing sees to the rest.
        is_plain = not (shop.componentwise or shop.floor)
        self.tabu_only = is_plain and shop.objectives.tolist() == [MAKESPAN]
        fastest = np.minimum.reduceat(shop.time, shop.first_option[:-1].astype(int))
        self.typical = float(fastest.mean() or shop.time.mean() or 1)
        self.no_surcharge = np.zeros(len(shop.time))
        self.overhead, self.job_weight, self.due_weight = _overheads(shop, fastest), 0.0, 0.0
        if shop.floor:
            self.overhead = _lost_time(shop.floor, fastest.sum(), self.overhead)
            weights = shop.floor.weight[shop.floor.due < np.inf]
            self.job_weight = float(weights.mean()) if len(weights) else 0.0
            self.due_weight = _LATE_SHARE * float(weights.sum())
        # How scarce each machine's time is when only the makespan counts; 1 on average.
        tariff = self._tariff(np.eye(len(OBJECTIVES))[MAKESPAN])
        prices = price_machines(shop, tariff, new_school(shop, 1).choices[0], new_stream(0))
        self.scarcity = prices / prices.mean()
        self.mirror = Mirror(shop)
        self.levelling = new_levelling(shop, self.overhead)

    def priced_start(self, taste: Floats, rng: np.random.Generator, stream: Stream) -> School:
        """One fish, with machines chosen by price and the most work remaining dispatched first."""
        shop, weights = self.shop, self._weights(taste)
        tariff = self._tariff(weights)
        # Loads do not show that jobs wait for their own operations, so fast machines get a bonus.
        hurry = self._makespan_share(weights, tariff) ** 4 + 3 * self._pressure(weights)
        haste = hurry * rng.random() ** 2
        tariff = tariff._replace(rate=tariff.rate + haste * tariff.unit / self.typical)
        start = new_school(shop, 1)
        fish = fish_at(start, 0)
        price_machines(shop, tariff, fish.choices, stream)
        work = shop.time[fish.choices] * rng.uniform(0.8, 1.2, len(shop.job))
        if weights[ENERGY] and shop.idle_rule != HORIZON:
            # Hurry the work of machines that have little, so that they can be switched off.
            machine = shop.machine[fish.choices]
            load = np.bincount(machine, work)
            work *= 1 + 8 * rng.random() * (1 - load / (load.max() or 1))[machine]
        urgency, aversion = work_remaining(shop, work), 0.0
        if shop.floor:
            urgency -= self._pressure(weights) * slack(shop, shop.floor, work, urgency, rng)
            aversion = any_setup_aversion(rng)
        # The mirror serves the makespan, and forgets what `urgency` says of due times and idling.
        rounds = (
            int(rng.integers(_MOST_ROUNDS + 1)) if self._pressure(weights) < rng.random() else 0
        )
        self.mirror.dispatch(fish, urgency, aversion, rounds)
        evaluate_school(shop, start, self.ledger)
        return start

    def is_load_bound(self, fish: Fish) -> bool:
        """Whether no other sequence could shorten the fish: its busiest machine never waits."""
        shop = self.shop
        load = np.bincount(shop.machine[fish.choices], shop.time[fish.choices], len(shop.power))
        return bool(fish.values[0] * shop.ticks <= (load + self.overhead).max() * (1 + ROUNDING))

    def levelled_start(
        self, taste: Floats, effort: int, rng: np.random.Generator, stream: Stream
    ) -> School:
        """A priced start with its loads levelled, and a sequence sought for just those machines."""
        shop, start = self.shop, self.priced_start(taste, rng, stream)
        fish = fish_at(start, 0)
        heat = _LEVELLING_HEAT * self.typical * _either_side_of_one(rng)
        level_loads(shop, self.levelling, fish.choices, heat, effort // _LEVELLING_MOVE, stream)
        dispatch(shop, fish, work_remaining(shop, shop.time[fish.choices]), 0.0)
        self._tabu_search(fish, self._rules(False, effort // 4, rng), stream)
        evaluate_school(shop, start, self.ledger)
        return start

    def forage(
        self,
        school: School,
        taste: Floats,
        fresh: bool,
        effort: int,
        net: Net,
        rng: np.random.Generator,
        stream: Stream,
    ) -> Work:
        """Improve the school's one fish by its taste, with about this much effort."""
        shop, fish, weights = self.shop, fish_at(school, 0), self._weights(taste)
        aim = self.aim(taste)
        tariff = aim.tariff
        spent = _TURN_EFFORT + fresh * (pricing_effort(shop) + _MOST_ROUNDS * dispatch_effort(shop))
        evaluations = 0
        if self._should_close(aim, fresh, rng):
            budget = int(effort * _CLOSING_SHARE)
            evaluations += close_sooner(shop, school, aim, budget, rng, stream)
            spent += budget
        only_makespan = self._makespan_share(weights, tariff) > 0.99
        by_due_times = self._pressure(weights) > 0.3
        if only_makespan or (fresh and tariff.peak > 0 and not by_due_times):
            share = 1.0 if self.tabu_only else 0.7 if only_makespan else 0.5
            rules = self._rules(only_makespan, int(effort * share), rng)
            moves, used = self._tabu_search(fish, rules, stream)
            evaluations, spent = evaluations + moves, spent + used
        if not self.tabu_only:
            rest = max(effort - spent, effort // 5)
            cooling = self._cooling(weights, tariff, by_due_times, rest, rng)
            room = new_room(shop, cooling)
            evaluations += anneal(shop, fish, cooling, net, self.graph, self.ledger, room, stream)
            spent += rest
        evaluate_school(shop, school, self.ledger)
        return Work(spent, evaluations)

    def aim(self, taste: Floats) -> Aim:
        shop, weights = self.shop, self._weights(taste)
        # A machine that stays on until the horizon saves nothing by finishing early.
        idle_rate = weights[ENERGY] * shop.idle_power / shop.ticks * (shop.idle_rule != HORIZON)
        return Aim(taste, self._tariff(weights), idle_rate)

    def _should_close(self, aim: Aim, fresh: bool, rng: np.random.Generator) -> bool:
        """Where idling matters to the taste, and the shop is too large for annealing to cut it."""
        idling = self.typical * aim.idle_rate.mean() / aim.tariff.unit
        if idling < _LEAST_IDLING:
            return False
        odds = np.interp(len(self.shop.job), _CLOSING_SIZES, (0, 1 if fresh else 0.5))
        return bool(rng.random() < odds)

    def _tabu_search(self, fish: Fish, rules: Rules, stream: Stream) -> tuple[int, int]:
        memory = new_memory(self.shop)
        return tabu_search(self.shop, fish, rules, self.graph, self.ledger, memory, stream)

    def _cooling(
        self,
        weights: Floats,
        tariff: Tariff,
        by_due_times: bool,
        effort: int,
        rng: np.random.Generator,
    ) -> Cooling:
        operations, delay, melt = len(self.shop.job), weights[MAKESPAN], 1.0
        heat = tariff.unit * _HEAT * operations**_HEAT_GROWTH * _either_side_of_one(rng)
        leisure = math.sqrt(effort) / operations
        if self.shop.floor:  # Its moves are dear, so a large one has no time to cool from much.
            heat *= min(1, leisure / _LEISURE) ** 2
        if by_due_times:
            delay += weights[TARDINESS] * self.job_weight / 2
            # Whole jobs overtake each other only in great heat, and then need time to settle.
            melt = max(1, _MELT * leisure) ** math.sqrt(rng.random())
        hottest, coldest = heat * melt, heat * math.sqrt(melt) * _COOLING
        per_tick = delay / self.shop.ticks
        return Cooling(weights, tariff.rate, per_tick, by_due_times, hottest, coldest, effort)

    def _rules(self, reassign: bool, effort: int, rng: np.random.Generator) -> Rules:
        """No one toll or tenure suits every shop, so each search draws its own."""
        prices = (self.scarcity + rng.random() ** 2)[self.shop.machine]
        toll = self.shop.time * prices * (0.75 * rng.random())
        return Rules(toll, reassign, _either_side_of_one(rng), effort)

    def _weights(self, taste: Floats) -> Floats:
        """The taste, with a 0 for each objective that the run does not have."""
        weights = np.zeros(len(OBJECTIVES))
        weights[self.shop.objectives] = taste
        return weights

    def _tariff(self, weights: Floats) -> Tariff:
        shop, per_tick = self.shop, weights / self.shop.ticks
        rate = per_tick[COST] * shop.cost_rate + per_tick[ENERGY] * shop.power
        rate += per_tick[TOTAL_WORKLOAD]
        timed = per_tick[MAKESPAN] + per_tick[TARDINESS] * self.due_weight
        if shop.idle_rule == HORIZON:
            rate -= per_tick[ENERGY] * shop.idle_power
            timed += per_tick[ENERGY] * shop.idle_power.sum()
        peak, spread = timed + per_tick[MAX_WORKLOAD], per_tick[LOAD_BALANCE]
        unit = self.typical * (np.abs(rate).mean() + (peak + spread) / len(rate))
        unit = unit + weights[CHANGES] * _CHANGES_A_MOVE or 1.0
        overhead = self.overhead * (timed / peak if peak else 0)
        return Tariff(rate, float(peak), float(spread), overhead, float(unit), self.no_surcharge)

    def _pressure(self, weights: Floats) -> float:
        """How much of the weight on time is for due times, and not for the makespan."""
        late = weights[TARDINESS] * self.due_weight
        return float(late and late / (late + weights[MAKESPAN]))

    def _makespan_share(self, weights: Floats, tariff: Tariff) -> float:
        per_operation = weights[MAKESPAN] / self.shop.ticks * self.typical / len(tariff.rate)
        return float(per_operation / tariff.unit)


def _either_side_of_one(rng: np.random.Generator) -> float:
    return math.exp(rng.uniform(-0.5, 0.5))


def _overheads(shop: PackedShop, fastest: Floats) -> Floats:
    """Per machine: the least time that must pass before its first operation and after its last."""
    remaining = work_remaining(shop, fastest)
    before, after = remaining[shop.first_operation[shop.job]] - remaining, remaining - fastest
    overheads = np.zeros(len(shop.power))
    for wait in (before, after):
        least = np.full(len(shop.power), np.inf)
        np.minimum.at(least, shop.machine, np.repeat(wait, np.diff(shop.first_option)))
        overheads += np.where(least < np.inf, least, 0)
    return overheads


def _lost_time(floor: Floor, work: float, overheads: Floats) -> Floats:
    """Per machine: the time until the plan's likely end that it cannot give to open work."""
    free = np.average(floor.machinery.free, axis=1, weights=(1, 2, 1)) + overheads
    machine = np.repeat(np.arange(len(free)), np.diff(floor.machinery.first_window))
    end = free.mean() + work / len(free)
    for _ in range(4):
        down, up = np.clip(
            floor.machinery.windows, free[machine, None], np.maximum(end, free)[machine, None]
        ).T
        lost: Floats = free + np.bincount(machine, up - down, len(free))
        end = (lost.sum() + 1.1 * work) / len(free)
    return lost - floor.begun_load
