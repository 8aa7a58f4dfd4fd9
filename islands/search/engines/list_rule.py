"""A rule that makes a list: a few numbers for the shop, and one for each kind of work and order.

Each number is a *gene*, scaled so that a change of 1 is worth trying. With all at 0, the list goes
by the earliest due date, and no work is unbroken.
"""

from collections.abc import Mapping

import numpy as np

from islands.kernels.arrays import PackedShop, School, owners
from islands.kernels.construct.ordering import latest_starts, longest_tails
from islands.kernels.floor.urgency import (
    may_be_unbroken,
    most_urgent_first,
    odds_of,
    traits_of,
    usual_urgency,
    with_limits,
)
from islands.kernels.vectors import Flags, Floats, Indices, Ints
from islands.search.engines.dispatching import due_times

# The genes for the whole shop. The last two say which work is unbroken.
SLACK, SHORT_STEPS, SHORT_JOBS, LIGHT_JOBS, WEIGHT, OVERDUE, ALLOWED, RISK, PROMISED, ALL, LONG = (
    range(11)
)
_OF_SHOP = 11
# As near as a list can come to the rules that foremen and textbooks use.
PLAIN_RULES: tuple[Mapping[int, float], ...] = (
    {SHORT_STEPS: 2},  # The earliest due date, and then the shortest step.
    {SLACK: 4, SHORT_STEPS: 4, OVERDUE: 4},  # The apparent tardiness cost.
    {RISK: 6, SHORT_STEPS: 3, OVERDUE: 2},
    {SHORT_JOBS: 4, LIGHT_JOBS: 4, OVERDUE: 4},  # The modified due date.
    {SLACK: 7, SHORT_STEPS: 7, OVERDUE: 4},  # Cost over time.
    {},  # The earliest due date.
    {SLACK: 4, SHORT_STEPS: 5, LIGHT_JOBS: 4, OVERDUE: 2},  # Raghu and Rajendran's.
    {SHORT_STEPS: 8, LIGHT_JOBS: 8},  # For a shop that is far behind.
    {SLACK: 7},  # The least slack.
)
_GROWTH = 0.4  # Far from 0, a change of 1 makes a trait count this much more.
# Of the genes of a kind, a pair, an operation and a job, in typical times.
_REACHES = 0.5, 0.5, 0.5, 1.0
_MOST_STEPS = 600  # A larger shop's operations have no genes of their own.
_MOST_PAIRS = 200  # Nor have so many pairs of a kind of work and the next.


class ListRule:
    """For a shop whose work has these options.

    Given a fish to `amend`, genes of 0 stand for its list.
    """

    def __init__(
        self, shop: PackedShop, choices: Indices, prices: Floats, amend: School | None = None
    ) -> None:
        self._shop, self.choices = shop, choices.copy()
        traits, count, jobs = traits_of(shop, choices), shop.operations, len(shop.due)
        lengths = np.zeros(jobs)
        np.maximum.at(lengths, shop.job, traits.remaining)
        self.length = length = float(lengths[lengths > 0].mean()) if lengths.any() else 1.0
        self.base, now = -due_times(shop), shop.uncertainty.now
        # Dates long after all the work only keep their order, or no gene could bridge them.
        beyond = np.maximum(0, -self.base - shop.fixed_end.max() - traits.work.sum())
        self.base += beyond - traits.typical * np.log1p(beyond / traits.typical) / 4
        load = (shop.time * prices)[choices]
        load += longest_tails(shop, load)
        release = np.maximum(now, shop.fixed_end[count + len(shop.clock) :][:jobs])[shop.job]
        ends = np.maximum(-self.base, release + lengths[shop.job])
        worst = shop.triangle[choices, 2] / odds_of(shop)
        lead = ends - latest_starts(shop, choices, worst, ends)
        self._traits = [
            traits.remaining * traits.typical / length,
            traits.brevity,
            traits.typical * np.log(traits.weight / (traits.remaining / length + 0.05)),
            traits.typical * np.log(traits.weight / (load / (load.mean() or 1) + 0.1)),
            traits.typical * np.log(traits.weight),
            np.minimum(0, -self.base - traits.remaining - release) / 2.4,
            np.minimum(-self.base - release, 10 * length) / 8,
            lead * traits.typical / length,
            length * (shop.promised < np.inf)[shop.job],
        ]
        self._typical = traits.typical
        self._may_wait = may_be_unbroken(shop, choices)
        self._longer = np.log(traits.work / traits.typical + 0.05) / 2
        # So that a kind's work does not all change at once.
        self._reluctance = 1.5 + np.random.default_rng(0).random(count)
        kind, pair = _kinds(shop)
        steps = np.arange(count) if count <= _MOST_STEPS else pair
        sizes = np.cumsum([_OF_SHOP, *[kind.max() + 1] * 2, pair.max() + 1, steps.max() + 1, jobs])
        self._unbroken = sizes[0] + kind
        groups = zip(sizes[1:], (kind, pair, steps, shop.job), _REACHES, strict=False)
        self._urgent = [(first + own, reach) for first, own, reach in groups]
        self.of_jobs, self.size = slice(sizes[4], sizes[5]), int(sizes[5])
        self.of_single_work = slice(sizes[3], sizes[5])
        if amend:
            self.base[np.argsort(amend.priorities[0])] = -np.sort(-usual_urgency(shop, choices))
            self._reluctance = 1 - 2.0 * amend.unbroken[0]

    def genes_for(self, rule: Mapping[int, float]) -> Floats:
        genes = np.zeros(self.size)
        genes[[*rule]] = [*rule.values()]
        return genes

    def urgency(self, genes: Floats) -> Floats:
        """By row of genes and operation."""
        # Not a matrix product, whose rounding differs from one processor to the next.
        factors = np.sinh(_GROWTH * genes[:, :_OF_SHOP].clip(-20, 20))
        factors[:, OVERDUE] = factors[:, OVERDUE].clip(0, 2.4)
        urgency = np.tile(self.base, (len(genes), 1))
        for gene, trait in enumerate(self._traits):
            urgency += factors[:, gene, None] * trait if trait.any() else 0
        # The further the traits set work apart, the more it takes to move it.
        scale = self._typical * np.sqrt(
            1 + np.square(factors[:, :WEIGHT]).sum(axis=1, keepdims=True) / 4
        )
        for gene, reach in self._urgent:
            urgency += (reach * scale * genes).take(gene, axis=1)
        return urgency

    def lists(self, genes: Floats) -> tuple[Indices, Flags]:
        """For each row of genes: the order of a list, and its unbroken work."""
        order = most_urgent_first(with_limits(self._shop, self.choices, self.urgency(genes)))
        if not self._may_wait.any():
            return order, self._may_wait[None]
        keen = genes.take(self._unbroken, axis=1) + genes[:, ALL, None] / 2
        return order, self._may_wait & (
            keen + genes[:, LONG, None] * self._longer > self._reluctance
        )


def _kinds(shop: PackedShop) -> tuple[Ints, Ints]:
    """Per operation: a number for where it can be done, and one for that and where it goes next."""
    machine = shop.machine[shop.first_option[1:] - 1]
    places = np.append(shop.alike.first[: shop.queues], np.arange(shop.queues, shop.machines))
    kind = np.unique(places[machine], return_inverse=True)[1]
    arcs, following = shop.successors, np.zeros(len(shop.fixed_end), np.int64)
    is_inner = arcs.to < shop.operations
    following[owners(arcs.first)[is_inner]] = 1 + kind[arcs.to[is_inner]]
    pair = np.unique(kind * (kind.max() + 2) + following[: len(kind)], return_inverse=True)[1]
    return kind, pair if pair.max() < _MOST_PAIRS else kind
