"""Making fish: at random, by the paper's rule, and from other fish."""

from heapq import heapify, heappop, heappush

import numpy as np

from islands.kernels.arrays import Fish, Indices, PackedShop, School, copy, fish_at, signed
from islands.kernels.chance import Stream, below, shuffle, uniform
from islands.kernels.jit import inner, kernel

# The component by which a rule-made fish judges machines: the paper's 1:2:1.
_JUDGED_BY = (1, 0, 1, 2)


@kernel
def first_population(shop: PackedShop, school: School, stream: Stream) -> None:
    """Nine fish in ten are random. The tenth puts complex jobs first, on the fastest machines."""
    turn = below(stream, len(_JUDGED_BY))
    for row in range(len(school.values)):
        fish = fish_at(school, row)
        if row % 10 == 9:
            _most_complex_first(shop, fish.sequence, stream)
            _fastest_machines(shop, fish.choices, _JUDGED_BY[(turn + row // 10) % 4], stream)
        else:
            randomise(shop, fish, stream)


@kernel
def _most_complex_first(shop: PackedShop, sequence: Indices, stream: Stream) -> None:
    remaining = np.zeros(len(shop.job))  # Complexity of an operation and the rest of its job.
    for operation in range(len(shop.job) - 1, -1, -1):
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            energy = (shop.power[shop.machine[option]] or 1.0) * shop.time[option]
            remaining[operation] = max(remaining[operation], energy)
        if operation + 1 < shop.first_operation[shop.job[operation] + 1]:
            remaining[operation] += remaining[operation + 1]
    queue = [(-remaining[o], uniform(stream), signed(o)) for o in shop.first_operation[:-1]]
    heapify(queue)
    for position in range(len(sequence)):
        following = heappop(queue)[2] + 1
        sequence[position] = job = shop.job[following - 1]
        if following < shop.first_operation[job + 1]:
            heappush(queue, (-remaining[following], uniform(stream), following))


@inner
def _fastest_machines(shop: PackedShop, choices: Indices, component: int, stream: Stream) -> None:
    for operation in range(len(choices)):
        fastest = (np.inf, 0.0)
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            time_and_lot = shop.triangle[option, component], uniform(stream)
            if time_and_lot < fastest:
                fastest, choices[operation] = time_and_lot, option


@inner
def randomise(shop: PackedShop, fish: Fish, stream: Stream) -> None:
    copy(shop.job, fish.sequence)
    shuffle(stream, fish.sequence)
    for operation in range(len(fish.choices)):
        fish.choices[operation] = random_option(shop, operation, stream)


@inner
def random_option(shop: PackedShop, operation: int, stream: Stream) -> int:
    first = signed(shop.first_option[operation])
    return first + below(stream, shop.first_option[operation + 1] - first)


@inner
def cross(mother: Fish, father: Fish, child: Fish, kept: Indices, stream: Stream) -> None:
    """Half the jobs keep the mother's positions, and the others follow in the father's order.

    Each machine comes from either parent. `kept` is room for a mark on each job.
    """
    for job in range(len(kept)):
        kept[job] = uniform(stream) < 0.5
    # The child's choices first hold the father's other jobs; written so as to need no branch.
    others, count = child.choices, np.uint64(0)  # Unsigned, to spare the test for a negative index.
    for job in father.sequence:
        others[count], count = job, count + np.uint64(kept[job] == 0)
    count = np.uint64(0)
    for position in range(len(child.sequence)):
        job, other = mother.sequence[position], others[count]
        is_his = kept[job] == 0
        child.sequence[position], count = other if is_his else job, count + np.uint64(is_his)
    for first in range(0, len(child.choices), 32):
        coins = below(stream, 2**32)
        for bit in range(min(32, len(child.choices) - first)):
            operation = np.uint64(first + bit)
            hers, his = mother.choices[operation], father.choices[operation]
            child.choices[operation] = hers if coins >> bit & 1 else his


@inner
def mutate(shop: PackedShop, fish: Fish, stream: Stream) -> None:
    """Move one operation in the sequence, or draw one machine again."""
    source = below(stream, len(fish.sequence))
    if uniform(stream) < 0.5:
        shift(fish.sequence, source, below(stream, len(fish.sequence)))
    else:
        fish.choices[source] = random_option(shop, source, stream)


@inner
def shift(items: Indices, source: int, target: int) -> None:
    moved = items[source]
    for position in range(source, target):
        items[position] = items[position + 1]
    for position in range(source, target, -1):
        items[position] = items[position - 1]
    items[target] = moved


@inner
def mismatches(x: Indices, y: Indices) -> int:
    count = 0
    for i in range(len(x)):
        count += x[i] != y[i]
    return count


@kernel
def diversity(school: School) -> float:
    """The share of genes in which two of the fish differ, on average."""
    size, operations = school.sequences.shape
    differing = 0
    for i in range(size):
        for j in range(i):
            differing += mismatches(school.sequences[i], school.sequences[j])
            differing += mismatches(school.choices[i], school.choices[j])
    return float(differing / max(1, size * (size - 1) * operations))
