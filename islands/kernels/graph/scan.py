"""Annealing in scans, which weighs and makes a move in constant time.

A scan goes through the operations in the order of their ends, and moves only those at its front.
Heads behind the front have just been worked out, and tails ahead of it cannot have changed. So each
move is weighed on true paths, and none needs a pass over the graph.

A move is judged by the longest path through the operations that it touches, critical or not. The
maximum in those paths is *soft*, so that every nearly longest path counts too.
"""

from typing import NamedTuple

from islands.kernels.jit import frugal_kernel, inner, shared, slim
from islands.kernels.links import Arcs
from islands.kernels.random import Stream, random_option, uniform
from islands.kernels.vectors import Flags, Floats, Indices, copy, fill

HARD = 1e-9  # The softness of a plain maximum.


@slim
class Side(NamedTuple):
    """A window's graph as seen from its beginning, or from its end. All are per node."""

    arcs: Arcs  # Towards that side. Each has a lag, if only 0.
    neighbour: Indices  # On the resource, towards that side.
    path: Floats  # From that side, up to and including the node.
    family: Indices  # What the node adds to an index into `setup`, as the one nearer that side.


@slim
class Window(NamedTuple):
    """Some operations of a schedule. Further nodes, the resources' first, have fixed paths."""

    operations: int
    is_plain: bool  # One arc to each side, no lags and no setups.
    reassign: bool
    heads: Side
    tails: Side
    # Per operation.
    order: Indices
    choices: Indices
    first_option: Indices  # And one more.
    # Per option.
    resource: Indices
    time: Floats
    penalty: Floats
    # Per resource: where its setups begin.
    table: Indices
    setup: Floats


@slim
class Scratch(NamedTuple):
    is_done: Flags  # Per node.
    front: Indices  # Per resource: its last node that is done.
    # Per operation.
    work: Floats
    done: Indices  # In the order of the scan.
    bucket: Indices
    counts: Indices  # And two more.


class Heat(NamedTuple):
    """In ticks."""

    noise: float  # By how much a move may lengthen a critical path, on average.
    softness: float  # Paths that differ by more than this have a plain maximum.
    reach: float  # The slack at which the noise has faded.


@frugal_kernel
def scan(window: Window, scratch: Scratch, heat: Heat, scans: int, stream: Stream) -> None:
    """So many scans from the end, which push work late, and as many from the beginning."""
    for operation in range(window.operations):
        scratch.work[operation] = window.time[window.choices[operation]]
    near, far = window.heads, window.tails
    for _ in range(2):
        near, far = far, near
        for position in range(window.operations):
            scratch.done[window.operations - 1 - position] = window.order[position]
        update_paths(window, scratch, scratch.done, near, far, heat.softness, False)
        for number in range(scans + 1):
            if number % 2:
                copy(scratch.done, window.order)
            else:
                sort_by_ends(window, scratch, near.path)
            if number == scans:
                break
            longest = update_paths(window, scratch, window.order, far, near, heat.softness, True)
            scan_once(window, scratch, near, far, heat, longest, stream)


@frugal_kernel
def measure_paths(window: Window, scratch: Scratch, softness: float) -> float:
    """Bring heads and tails up to date, and return the longest path."""
    for operation in range(window.operations):
        scratch.work[operation] = window.time[window.choices[operation]]
    update_paths(window, scratch, window.order, window.heads, window.tails, softness, False)
    return update_paths(window, scratch, window.order, window.tails, window.heads, softness, True)


@inner
def _soft(x: float, y: float, softness: float) -> float:
    """The maximum, with its corner rounded by a parabola."""
    overlap = max(0.0, softness - abs(x - y))
    return max(x, y) + overlap * overlap * (0.25 / softness)


@inner
def _linked(side: Side, operation: int, softness: float, is_plain: bool) -> float:
    """The longest path that reaches the operation from that side, other than by its resource."""
    if is_plain:
        return float(side.path[side.arcs.to[operation]])
    first = side.arcs.first[operation]
    path = float(side.path[side.arcs.to[first]] + side.arcs.lag[first])
    for arc in range(first + 1, side.arcs.first[operation + 1]):
        path = _soft(path, side.path[side.arcs.to[arc]] + side.arcs.lag[arc], softness)
    return path


@inner
def _is_ready(side: Side, is_done: Flags, operation: int, is_plain: bool) -> bool:
    if is_plain:
        return bool(is_done[side.arcs.to[operation]])
    is_ready = True
    for arc in range(side.arcs.first[operation], side.arcs.first[operation + 1]):
        is_ready &= is_done[side.arcs.to[arc]]
    return is_ready


@inner
def _setup(
    window: Window, near: Side, far: Side, resource: int, first: int, second: int, is_plain: bool
) -> float:
    if is_plain:
        return -0.0  # Unlike 0.0, it drops out of a sum.
    return float(window.setup[window.table[resource] + near.family[first] + far.family[second]])


@shared
def update_paths(
    window: Window,
    scratch: Scratch,
    order: Indices,
    side: Side,
    other: Side,
    softness: float,
    backwards: bool,
) -> float:
    """Work out the paths from one side, and return the longest that reaches the other."""
    count, is_plain, longest = window.operations, window.is_plain, 0.0
    for turn in range(count):
        operation = order[count - 1 - turn if backwards else turn]
        behind, resource = side.neighbour[operation], window.resource[window.choices[operation]]
        free = side.path[behind] + _setup(
            window, side, other, resource, behind, operation, is_plain
        )
        path = _soft(_linked(side, operation, softness, is_plain), free, softness)
        side.path[operation] = path = path + scratch.work[operation]
        ahead = other.neighbour[operation]
        if ahead >= count:
            setup = _setup(window, side, other, resource, operation, ahead, is_plain)
            longest = max(longest, path + setup + other.path[ahead])
        for arc in range(other.arcs.first[operation], other.arcs.first[operation + 1]):
            linked = other.arcs.to[arc]
            if linked >= count:
                longest = max(longest, path + other.arcs.lag[arc] + other.path[linked])
    return longest


@inner
def sort_by_ends(window: Window, scratch: Scratch, path: Floats) -> None:
    """From `done` to `order`, by counting. That is stable, so each still follows its arcs."""
    count, least, most = window.operations, path[0], path[0]
    for operation in range(count):
        least, most = min(least, path[operation]), max(most, path[operation])
    scale = count / (most - least) if most > least else 0.0
    fill(scratch.counts, 0)
    for operation in range(count):
        scratch.bucket[operation] = bucket = int((path[operation] - least) * scale)
        scratch.counts[bucket + 1] += 1
    for bucket in range(count):
        scratch.counts[bucket + 1] += scratch.counts[bucket]
    for position in range(count):
        operation = scratch.done[position]
        bucket = scratch.bucket[operation]
        window.order[scratch.counts[bucket]] = operation
        scratch.counts[bucket] += 1


@shared
def scan_once(
    window: Window,
    scratch: Scratch,
    near: Side,
    far: Side,
    heat: Heat,
    longest: float,
    stream: Stream,
) -> None:
    """From `order` to `done`. The far side's paths must be up to date."""
    if window.is_plain:  # A constant, for which the compiler makes a leaner loop.
        _scan(window, scratch, near, far, heat, longest, stream, True)
    else:
        _scan(window, scratch, near, far, heat, longest, stream, False)


@inner
def _scan(
    window: Window,
    scratch: Scratch,
    near: Side,
    far: Side,
    heat: Heat,
    longest: float,
    stream: Stream,
    is_plain: bool,
) -> None:
    count, soft, work, is_done, done = (
        window.operations,
        heat.softness,
        scratch.work,
        scratch.is_done,
        0,
    )
    for operation in range(count):
        is_done[operation] = False
    for resource in range(len(scratch.front)):
        scratch.front[resource] = count + resource
    for position in range(count):
        operation = window.order[position]
        if is_done[operation]:
            continue
        ready, rest = (
            _linked(near, operation, soft, is_plain),
            _linked(far, operation, soft, is_plain),
        )
        if window.reassign:
            option = random_option(window.first_option, operation, stream)
            if window.resource[option] != window.resource[window.choices[operation]]:
                this = _Pass(window, near, far, heat, longest, is_plain)
                _reassign(this, scratch, _Visit(operation, ready, rest), option, stream)
        resource, behind = window.resource[window.choices[operation]], near.neighbour[operation]
        setup = _setup(window, near, far, resource, behind, operation, is_plain)
        end = _soft(ready, near.path[behind] + setup, soft) + work[operation]
        while True:
            other = far.neighbour[operation]
            if other >= count or not _is_ready(near, is_done, other, is_plain):
                break
            ahead, its_ready = far.neighbour[other], _linked(near, other, soft, is_plain)
            between = _setup(window, near, far, resource, operation, other, is_plain)
            old = _soft(end + rest, _soft(its_ready, end + between, soft) + far.path[other], soft)
            first = _setup(window, near, far, resource, behind, other, is_plain)
            second = _setup(window, near, far, resource, other, operation, is_plain)
            third = _setup(window, near, far, resource, operation, ahead, is_plain)
            its_end = _soft(its_ready, near.path[behind] + first, soft) + work[other]
            new_end = _soft(ready, its_end + second, soft) + work[operation]
            new = _soft(
                its_end + _linked(far, other, soft, is_plain),
                new_end + _soft(rest, third + far.path[ahead], soft),
                soft,
            )
            if new - old > _allowance(heat, longest - old, stream):
                break
            link(near, far, behind, other)
            link(near, far, other, operation)
            link(near, far, operation, ahead)
            near.path[other], is_done[other], scratch.done[done] = its_end, True, other
            behind, end, done = other, new_end, done + 1
        near.path[operation], is_done[operation], scratch.done[done] = end, True, operation
        scratch.front[resource], done = operation, done + 1


class _Pass(NamedTuple):
    """One scan, in one direction."""

    window: Window
    near: Side
    far: Side
    heat: Heat
    longest: float
    is_plain: bool


class _Visit(NamedTuple):
    operation: int
    ready: float  # The longest paths that its arcs give it, on the near side and on the far one.
    rest: float


@inner
def _reassign(this: _Pass, scratch: Scratch, visit: _Visit, option: int, stream: Stream) -> None:
    """Try the operation at the front of another resource."""
    (window, near, far, heat, longest, _), operation = this, visit.operation
    current, soft = window.choices[operation], heat.softness
    here = window.resource[current], near.neighbour[operation], far.neighbour[operation]
    behind = scratch.front[window.resource[option]]
    there = window.resource[option], behind, far.neighbour[behind]
    stays, left = _with_and_without(this, here, visit)
    goes, spared = _with_and_without(this, there, visit)
    old = _soft(stays + window.time[current], spared, soft)
    new = _soft(goes + window.time[option], left, soft)
    new += window.penalty[option] - window.penalty[current]
    if new - old <= _allowance(heat, longest - old, stream):
        link(near, far, here[1], here[2])
        link(near, far, there[1], operation)
        link(near, far, operation, there[2])
        window.choices[operation], scratch.work[operation] = option, window.time[option]


@inner
def _with_and_without(
    this: _Pass, slot: tuple[int, int, int], visit: _Visit
) -> tuple[float, float]:
    """The path through a slot with the operation, less its time, and the path without it."""
    (window, near, far, heat, _, is_plain), (operation, ready, rest) = this, visit
    softness = heat.softness
    resource, behind, ahead = slot
    before = _setup(window, near, far, resource, behind, operation, is_plain)
    after = _setup(window, near, far, resource, operation, ahead, is_plain)
    direct = _setup(window, near, far, resource, behind, ahead, is_plain)
    free, tail = near.path[behind], far.path[ahead]
    through = _soft(ready, free + before, softness) + _soft(rest, after + tail, softness)
    return through, free + direct + tail


@inner
def _allowance(heat: Heat, slack: float, stream: Stream) -> float:
    """By how much a move may lengthen its path. Noise far from the critical ones is only waste."""
    draw = uniform(stream)
    return heat.noise * draw * draw * (1.2 + 3.6 * draw**3) * max(0.0, 1 - slack * (1 / heat.reach))


@inner
def link(near: Side, far: Side, first: int, second: int) -> None:
    far.neighbour[first], near.neighbour[second] = second, first
