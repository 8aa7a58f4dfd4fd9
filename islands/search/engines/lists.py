"""List search: finding the list that does best in the floor's own draws.

It is an evolution strategy on the genes of a rule. Each draw is played twice, with the genes moved
a random way and the opposite way, and the genes then go towards the better. Every island does so on
draws of its own, and the archive takes the mean. Machines and routes are no genes. They are
*raced*: all islands try theirs on the same draws, and drop the poor ones early.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import PackedShop, School, fish_at, new_school
from islands.kernels.construct.ordering import longest_heads
from islands.kernels.evaluation import (
    SEARCH_SEED,
    SURE,
    breach_weight,
    chances_to_keep,
    draw_effort,
)
from islands.kernels.floor.choice import ANY_OTHER, Policy
from islands.kernels.floor.day import new_list
from islands.kernels.floor.dispatch import dispatch
from islands.kernels.floor.drawn import DrawnFloor, Played
from islands.kernels.floor.lists import plan_by_list
from islands.kernels.random import new_stream
from islands.kernels.timing.lanes import LANES
from islands.kernels.timing.routes import settle_routes
from islands.kernels.vectors import Floats, Indices
from islands.search.engines.engine import Rule, RuleEngine, Support, Turn, Work
from islands.search.engines.goal import Goal
from islands.search.engines.list_rule import ALL, PLAIN_RULES, PROMISED, WEIGHT, ListRule
from islands.search.engines.relaxation import lists_lead, lists_support
from islands.search.engines.starts import priced_start
from islands.search.engines.survey import Survey
from islands.search.objectives.quality import least_per_operation
from islands.shop.model.rules import SAFE

# How far heavy orders go forward in a list that is amended. Any first few span the whole range.
_AMENDMENTS = 14, -14, 0, -6, 6, -3, 3, -8, 9, -4.5, -1.5, -10, 1.5


@dataclass(frozen=True)
class ListParameters:
    front_share: float = 0.5  # Of a generation, where other engines run too.
    racing: float = 0.3  # Of its effort, where work has a choice of machines or routes.
    step: float = 0.3  # For each standard error by which a gene is known to be wrong.
    settling: float = 15.0  # The generations after which steps have shrunk by a third.
    fading: float = 0.02  # Of a single order's gene, in a generation. It may be only noise.
    neighbours: int = 40  # A job's gene is judged by so many jobs on either side, by their dates.
    per_end: float = 0.01  # What a job's end weighs beside its lateness. It leads across plateaus.
    heaviest_promise: float = 5.0  # As a logarithm, over a job that is late by its own length.
    fewest_draws: int = 4


class _Runner(NamedTuple):
    """In a race."""

    genes: Floats
    lists: ListRule


class ListSearch(RuleEngine):
    """A rule's genes are those of a `ListRule`, and then the logarithm of each promise's weight."""

    name, parameters = "list search", ListParameters()

    def __init__(self, survey: Survey, amend: School | None = None) -> None:
        """It may be given a fish whose list it is only to `amend`. Work then keeps its options."""
        super().__init__(survey)
        shop, self._prices = self.shop, survey.load_prices(0.1)
        choices = amend.choices[0] if amend else survey.choices
        self._floor, self._lists = DrawnFloor(shop), ListRule(shop, choices, self._prices, amend)
        least, soonest = least_per_operation(shop, shop.triangle[:, 0]), np.zeros(len(shop.due))
        np.maximum.at(soonest, shop.job, longest_heads(shop, least) + least)
        self._promised = np.flatnonzero((soonest <= shop.promised) & (shop.promised < np.inf))
        self._by_date = np.argsort(np.minimum(shop.due, shop.promised), kind="stable")
        queue = np.where(shop.machine < shop.queues, shop.alike.first[shop.resource], shop.machine)
        first = shop.first_option[:-1]
        self._flexible = np.flatnonzero(
            np.minimum.reduceat(queue, first) < np.maximum.reduceat(queue, first)
        )
        self._plain = [{**a, **b} for a, b in product(PLAIN_RULES, ({}, {ALL: 8.0}))]
        # The dates of a list that is amended are its own promises, which have no chance to spare.
        self._sure = SAFE if amend else SURE
        if amend:
            self._flexible = self._flexible[:0]
            self._plain = [{WEIGHT: weight} for weight in _AMENDMENTS]

    @staticmethod
    def supports(shop: PackedShop) -> Support:
        return lists_support(shop)

    def effort_in(self, _front: Floats, effort: int) -> int:
        is_alone = lists_lead(self.shop) and not self.survey.judge
        return effort if is_alone else int(effort * self.parameters.front_share)

    def improve(self, schedule: School, goal: Goal, effort: int, turn: Turn) -> Work:
        """On one island of each generation, the fish takes the list of the rule that was given."""
        given = self.rule
        draws = self.seek(goal, effort, turn)
        if not given.age or given.age % turn.islands == turn.island:
            self.write(given if given.age else self.rule, schedule)
        return Work(effort, max(1, draws))

    def seek(self, goal: Goal, effort: int, turn: Turn) -> int:
        """Take the rule one generation further. Returns the draws that it may use."""
        draws, rule = effort // draw_effort(self.shop), self.rule
        if not rule.age:
            self.rule = self._best_plain_rule(goal, draws, turn)
            return draws
        self._lists = self._for(rule.choices)
        for_race = int(draws * self.parameters.racing) * bool(len(self._flexible))
        choices, gain = self._better_choices(goal, for_race, turn)
        self.rule = Rule(self._moved(draws - for_race, turn), gain, choices, rule.age + 1)
        return draws

    def write(self, rule: Rule, schedule: School) -> None:
        """Give the school's one fish the rule's list and its day. Its values become 0."""
        lists = self._for(rule.choices)
        order, unbroken = lists.lists(rule.genes[None, : lists.size])
        schedule.choices[0], schedule.values[0] = lists.choices, 0
        plan_by_list(self.shop, schedule, order[0], unbroken[0])

    def plain_rule(self, number: int) -> Rule:
        """One of those that a search starts from."""
        genes = self._lists.genes_for(self._plain[number % len(self._plain)])
        return Rule(genes, 0.0, self._lists.choices, 1)

    def _for(self, choices: Indices) -> ListRule:
        is_same = np.array_equal(choices, self._lists.choices)
        return self._lists if is_same else ListRule(self.shop, choices, self._prices)

    def _best_plain_rule(self, goal: Goal, draws: int, turn: Turn) -> Rule:
        """The islands share them out."""
        lists, runners = self._lists, []
        extras = [{}, *[{PROMISED: 8.0}] * bool(len(self._promised))]
        for number, (plain, first) in enumerate(product(self._plain, extras)):
            if (number + number // turn.islands) % turn.islands == turn.island % 32:
                genes = lists.genes_for({**plain, **first})
                runners.append(_Runner(np.append(genes, np.zeros(len(self._promised))), lists))
        runners = runners or [_Runner(np.zeros(lists.size + len(self._promised)), lists)]
        for runner in runners[: 4 * bool(len(self._flexible))]:
            runners.append(runner._replace(lists=self._challenger(runner, goal, turn)))
        winner, costs = self._raced(runners, draws)
        return Rule(winner.genes, float(costs.mean()), winner.lists.choices, 1)

    def _better_choices(self, goal: Goal, draws: int, turn: Turn) -> tuple[Indices, float]:
        """With what they surely gain, as a number below 0; or else the rule's own."""
        if not draws:
            return self.rule.choices, 0.0
        known = _Runner(self.rule.genes, self._lists)
        count = int(np.clip(draws // (4 * self.parameters.fewest_draws), 1, 8))
        runners = [known._replace(lists=self._challenger(known, goal, turn)) for _ in range(count)]
        winner, costs = self._raced(runners, draws * 2 // 3)
        gains = costs - self._costs(known)
        gain = float(gains.mean() + gains.std() / math.sqrt(len(gains)))
        return (winner.lists.choices, gain) if gain < 0 else (self.rule.choices, 0.0)

    def _raced(self, runners: Sequence[_Runner], draws: int) -> tuple[_Runner, Floats]:
        """The better half goes on after each heat. The winner's costs are in the floor's draws."""
        heats = (len(runners) - 1).bit_length()
        for heat in range(heats, -1, -1):
            share = draws // (heats + 1) // len(runners) if heat else draws // 4
            size = int(np.clip(share, self.parameters.fewest_draws, LANES))
            self._floor.draw(new_stream(SEARCH_SEED, self.rule.age, heat), size)
            costs = [self._costs(runner) for runner in runners]
            kept = np.argsort([each.mean() for each in costs], kind="stable")
            runners = [runners[i] for i in kept[: (len(kept) + 1) // 2]]
        return runners[0], costs[kept[0]]

    def _challenger(self, runner: _Runner, goal: Goal, turn: Turn) -> ListRule:
        """Other choices: as a foreman would make them, by price, or with a few at random."""
        shop, rng, school = self.shop, turn.rng, new_school(self.shop, 1)
        school.choices[0], lot = runner.lists.choices, rng.random()
        if self.rule.age and lot * len(self._flexible) < min(30, 0.6 * len(self._flexible)):
            changed = rng.choice(self._flexible, 1 + rng.poisson(0.5))
            counts = np.diff(shop.first_option)[changed]
            school.choices[0, changed] = shop.first_option[changed] + rng.integers(counts)
            settle_routes(shop.first_option, shop.routes, school.choices[0])
            return ListRule(shop, school.choices[0], self._prices)
        if rng.random() < 0.3:
            school = priced_start(self.survey, goal, rng, turn.stream)
        if rng.random() < 0.8:
            urgency = runner.lists.urgency(runner.genes[None, : runner.lists.size])[0]
            patience = np.full(shop.operations, self.survey.typical_time * 4 ** rng.uniform(-2, 1))
            setup, delay = np.exp(rng.uniform(0, 5, 2)).tolist()
            dispatch(shop, fish_at(school, 0), urgency, Policy(setup, ANY_OTHER, delay, patience))
        return ListRule(shop, school.choices[0], self._prices)

    def _moved(self, draws: int, turn: Turn) -> Floats:
        """The rule's genes after one step."""
        parameters, lists = self.parameters, self._lists
        genes, weights = np.split(self.rule.genes, [lists.size])
        pairs = max(parameters.fewest_draws, draws // 2)
        batches = -(-pairs // LANES)
        pairs -= pairs % batches
        slope, kept = np.zeros(lists.size), np.zeros(len(self.shop.due))
        for _ in range(batches):
            self._floor.draw(turn.stream, pairs // batches)
            moves = turn.rng.standard_normal((pairs // batches, lists.size))
            there, back = (self._played(genes + way * moves, lists) for way in (1, -1))
            slope += self._slope(moves, there, back, weights)
            kept += sum(chances_to_keep(self.shop, each.ends) for each in (there, back)) / 2
        size = parameters.step / math.sqrt(1 + self.rule.age / parameters.settling)
        genes = genes - (size * slope * math.sqrt(turn.islands / pairs)).clip(-2, 2)
        genes[lists.of_single_work] *= 1 - parameters.fading
        weights = weights + ((self._sure - kept[self._promised] / batches) / (1 - SURE)).clip(
            -0.3, 1
        )
        return np.append(genes, weights.clip(-2, parameters.heaviest_promise))

    def _slope(self, moves: Floats, there: Played, back: Played, weights: Floats) -> Floats:
        """Summed over the pairs, each of which counts about 1."""
        by_job = self._by_job(there, weights) - self._by_job(back, weights)
        others = self._others(there) - self._others(back)
        slope: Floats = (moves * _tamed(by_job.sum(axis=0) + others)[:, None]).sum(axis=0)
        if len(by_job) > 2 * (reach := self.parameters.neighbours):
            sums = np.pad(by_job[self._by_date].cumsum(axis=0), ((reach + 1, 0), (0, 0)))
            sums = np.pad(sums, ((0, reach), (0, 0)), "edge")
            by_job[self._by_date] = sums[2 * reach + 1 :] - sums[: len(by_job)]
            slope[self._lists.of_jobs] = (moves[:, self._lists.of_jobs].T * _tamed(by_job)).sum(
                axis=1
            )
        return slope

    def _played(self, genes: Floats, lists: ListRule) -> Played:
        order, unbroken = lists.lists(genes)
        return self._floor.play(new_list(order, lists.choices, unbroken))

    def _costs(self, runner: _Runner) -> Floats:
        """In each of the floor's draws."""
        genes, weights = np.split(runner.genes, [runner.lists.size])
        played = self._played(genes[None], runner.lists)
        weights = weights if self.rule.age else weights + self.parameters.heaviest_promise
        costs: Floats = self._by_job(played, weights).sum(axis=0) + self._others(played)
        return costs

    def _by_job(self, played: Played, weights: Floats) -> Floats:
        """What each job's end costs in each draw."""
        shop, ends, length = self.shop, played.ends, self.survey.job_length
        late = np.maximum(0, ends - shop.due[:, None]) + self.parameters.per_end * ends
        costs: Floats = late * shop.weight[:, None]
        over = ends[self._promised] - shop.promised[self._promised, None]
        broken = (over > 0) + over / (np.abs(over) + length / 4) / 2
        costs[self._promised] += (
            np.exp(weights)[:, None] * (shop.weight.mean() or 1) * length * broken
        )
        return costs

    def _others(self, played: Played) -> Floats:
        return played.to_come + breach_weight(self.shop) * played.breached


def _tamed(differences: Floats) -> Floats:
    """In each row, to a mean square of 1. A rare, large difference would drown the others."""
    soft = np.arcsinh(differences / (np.abs(differences).mean(axis=-1, keepdims=True) + 1e-300))
    tamed: Floats = soft / (np.sqrt(np.square(soft).mean(axis=-1, keepdims=True)) + 1e-300)
    return tamed
