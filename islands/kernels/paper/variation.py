"""The paper's ways to make a fish from others. It sees an order as a sequence of jobs."""

from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Fish, PackedShop, School, fish_at, owners
from islands.kernels.construct.ordering import Sorter, new_sorter, sort
from islands.kernels.jit import frugal_kernel, inner, slim
from islands.kernels.links import Arcs
from islands.kernels.random import Stream, below, random_option, uniform
from islands.kernels.vectors import Indices, signed


@slim
class Crossing(NamedTuple):
    job: Indices  # Per operation.
    kept: Indices  # Room for a mark on each job.
    is_his: Indices  # And on each operation.
    links_jobs: bool  # Some job comes after another.
    sorter: Sorter


def new_crossing(shop: PackedShop) -> Crossing:
    sources, targets = owners(shop.successors.first), shop.successors.to
    is_open = np.maximum(sources, targets) < shop.operations
    links_jobs = bool(np.any(shop.job[sources[is_open]] != shop.job[targets[is_open]]))
    sorter = new_sorter(shop, np.zeros(shop.operations))
    kept, is_his = np.zeros(len(shop.due), np.uint32), np.zeros_like(shop.job)
    return Crossing(shop.job, kept, is_his, links_jobs, sorter)


@inner
def cross(mother: Fish, father: Fish, child: Fish, crossing: Crossing, stream: Stream) -> None:
    """Half the jobs keep the mother's positions, and the others follow in the father's order.

    Each machine comes from either parent.
    """
    kept, is_his = crossing.kept, crossing.is_his
    for index in range(len(kept)):
        kept[index] = uniform(stream) < 0.5
    for index in range(len(is_his)):
        is_his[index] = 1 - kept[crossing.job[index]]
    # The child's choices first hold the father's other jobs; written so as to need no branch.
    others, count = child.choices, np.uint64(0)  # Unsigned, to spare the test for a negative index.
    for operation in father.order:
        others[count], count = operation, count + np.uint64(is_his[operation])
    count = np.uint64(0)
    for position in range(len(child.order)):
        hers, his = mother.order[position], others[count]
        mark = is_his[hers]
        child.order[position], count = his if mark else hers, count + np.uint64(mark)
    if crossing.links_jobs:
        for position in range(len(child.order)):
            crossing.sorter.priority[child.order[position]] = -position
        sort(crossing.sorter, child.order)
    for first in range(0, len(child.choices), 32):
        coins = below(stream, 2**32)
        for bit in range(min(32, len(child.choices) - first)):
            gene = np.uint64(first + bit)
            hers, his = mother.choices[gene], father.choices[gene]
            child.choices[gene] = hers if coins >> bit & 1 else his


@inner
def mutate(shop: PackedShop, fish: Fish, stream: Stream) -> None:
    """Move one operation in the order, or draw one machine again."""
    source = below(stream, shop.operations)
    if uniform(stream) < 0.5:
        target = below(stream, shop.operations)
        shift(shop.successors if target > source else shop.predecessors, fish.order, source, target)
    else:
        fish.choices[source] = random_option(shop.first_option, source, stream)


@frugal_kernel
def cross_all(
    mothers: School, fathers: School, children: School, crossing: Crossing, stream: Stream
) -> None:
    for row in range(len(children.values)):
        mother, father = fish_at(mothers, row), fish_at(fathers, row)
        cross(mother, father, fish_at(children, row), crossing, stream)


@frugal_kernel
def mutate_all(shop: PackedShop, school: School, stream: Stream) -> None:
    for row in range(len(school.values)):
        mutate(shop, fish_at(school, row), stream)


@inner
def shift(links: Arcs, order: Indices, source: int, target: int) -> None:
    """An operation that meets one which it cannot pass stays, and that one goes on instead."""
    step = 1 if target > source else -1
    for position in range(source, target, step):
        moving, met = signed(order[position]), signed(order[position + step])
        for link in range(links.first[moving], links.first[moving + 1]):
            if links.to[link] == met:
                break
        else:
            order[position], order[position + step] = met, moving


@inner
def mismatches(x: Indices, y: Indices) -> int:
    count = 0
    for i in range(len(x)):
        count += x[i] != y[i]
    return count


def diversity(shop: PackedShop, school: School) -> float:
    """The share of genes in which two of the fish differ, on average."""
    size = len(school.values)
    differing = _mismatches_in_pairs(shop.job[school.orders]) + _mismatches_in_pairs(school.choices)
    return differing / max(1, size * (size - 1) * shop.operations)


@frugal_kernel
def _mismatches_in_pairs(rows: Indices) -> int:
    count = 0
    for i in range(len(rows)):
        for j in range(i):
            count += mismatches(rows[i], rows[j])
    return count
