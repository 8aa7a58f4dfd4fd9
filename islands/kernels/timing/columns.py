"""Between fish and schedules as users have them: columns of jobs and machines, and times."""

from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import Fish, PackedShop, School, fish_at, take
from islands.kernels.construct.ordering import Sorter, sort
from islands.kernels.jit import frugal_kernel, inner, shared
from islands.kernels.packing.layout import Layout
from islands.kernels.timing.arrange import arrange_school
from islands.kernels.timing.arrangement import new_arrangement
from islands.kernels.timing.place import latest_start
from islands.kernels.timing.replay import Workspace, evaluate, is_fuzzy
from islands.kernels.timing.times import at, planned
from islands.kernels.vectors import Floats, Indices, Ints, fill, signed


class Numbering(NamedTuple):
    """A shop's own numbers for what is packed."""

    first: Ints  # Per job, and one more: where it begins among all the shop's operations.
    packed: Ints  # Per operation of the shop: its number once packed, or -1 if it is not open.
    in_shop: Ints  # The other way round.
    # Per option, or -1.
    machine: Ints
    operator: Ints
    relief: Ints  # The post whose people all stand for it, or -1; or -2 for a twin.
    post: Ints  # Per operator.
    begun: int  # Operations, which a schedule lists first.


def numbering_of(layout: Layout) -> Numbering:
    first = layout.first_operation.astype(np.int64)
    in_shop, packed = first[layout.job] + layout.position, np.full(first[-1], -1)
    packed[in_shop] = np.arange(len(in_shop))
    machine, begun = layout.in_shop[layout.machine], len(layout.shop.state.begun)
    relief = np.where(layout.options.lengthens, -2, layout.relief)
    return Numbering(first, packed, in_shop, machine, layout.operator, relief, layout.posts, begun)


class Spans(NamedTuple):
    """A row for each fish, and a column for each operation of the shop."""

    start: Floats
    end: Floats
    machine: Ints  # -1 for one that is skipped.
    operator: Ints


class Rows(NamedTuple):
    """Schedules, side by side. A negative job ends a short row. The last three may have no rows."""

    sequences: Ints
    assignments: Ints
    operations: Ints
    operators: Ints
    batches: Ints


def replay_spans(
    shop: PackedShop, numbering: Numbering, school: School, workspace: Workspace, spans: Spans
) -> None:
    """Fill in the values, and the spans of the open operations."""
    if not shop.side.exist:
        _replay_spans(shop, numbering, school, workspace, spans)
        return
    state, columns = new_arrangement(shop), numbering.in_shop
    for row, choices in enumerate(school.choices):
        arrange_school(shop, take(school, slice(row, row + 1)), workspace, state, False)
        spans.start[row, columns], spans.end[row, columns] = (
            state.start / shop.ticks,
            state.end / shop.ticks,
        )
        spans.machine[row, columns], spans.operator[row, columns] = (
            numbering.machine[choices],
            numbering.operator[choices],
        )


@frugal_kernel
def _replay_spans(
    shop: PackedShop, numbering: Numbering, school: School, workspace: Workspace, spans: Spans
) -> None:
    for row in range(len(school.values)):
        fish = fish_at(school, row)
        evaluate(shop, fish, workspace, False)
        write_spans(shop, numbering, fish, workspace, spans, row)


@shared
def write_spans(
    shop: PackedShop, numbering: Numbering, fish: Fish, workspace: Workspace, spans: Spans, row: int
) -> None:
    """Of the fish that was last replayed."""
    for operation in range(shop.operations):
        option, column = signed(fish.choices[operation]), numbering.in_shop[operation]
        end = (
            planned(at(workspace.fuzzy.end, operation))
            if is_fuzzy(shop)
            else workspace.crisp.end[operation]
        )
        start = latest_start(shop.clocks, shop.work_clock[option], end, shop.time[option])
        spans.start[row, column], spans.end[row, column] = start / shop.ticks, end / shop.ticks
        spans.machine[row, column] = numbering.machine[option]
        spans.operator[row, column] = numbering.operator[option]


def as_school(
    shop: PackedShop, numbering: Numbering, rows: Rows, school: School, sorter: Sorter
) -> Ints:
    """Fill in the genes. Returns the rows that are no schedules of the packed shop."""
    is_right = np.zeros(len(school.values), np.int64)
    seen, turns = np.zeros(len(shop.due), np.int64), np.zeros(shop.operations, np.int64)
    _read_rows(shop, numbering, rows, school, sorter, seen, turns, is_right)
    return np.flatnonzero(is_right == 0)


def allow_longer_loads(shop: PackedShop, numbering: Numbering, rows: Rows, school: School) -> None:
    """An operation that shares a load with the one before it takes its option's twin."""
    has_twin = np.append(shop.side.lengthens[1:], False)
    for order, choices, batches in zip(school.orders, school.choices, rows.batches, strict=True):
        done = order[shop.machine[choices[order]] != shop.routes.skipping]
        own = batches[numbering.begun :][: len(done)]
        joining = done[1:][(own[1:] > 0) & (own[1:] == own[:-1])]
        choices[joining] += has_twin[choices[joining]]


@frugal_kernel
def _read_rows(
    shop: PackedShop,
    numbering: Numbering,
    rows: Rows,
    school: School,
    sorter: Sorter,
    seen: Ints,
    turns: Ints,
    is_right: Ints,
) -> None:
    for row in range(len(school.values)):
        fish = fish_at(school, row)
        listed = _read_row(shop, numbering, rows, row, fish, seen, turns)
        if 0 <= listed < shop.operations:
            is_right[row] = _skip_the_rest(shop, fish, turns, sorter)
        elif listed >= 0:
            is_right[row] = shop.routes.skipping < 0 and _keeps_precedence(shop, turns)


@inner
def _read_row(
    shop: PackedShop,
    numbering: Numbering,
    rows: Rows,
    row: int,
    fish: Fish,
    seen: Ints,
    turns: Ints,
) -> int:
    """How many open operations it lists, or -1 if an entry is wrong. `turns` count from 1."""
    fill(seen, 0)
    fill(turns, 0)
    listed = 0
    for turn in range(rows.sequences.shape[1]):
        job = rows.sequences[row, turn]
        if job < 0:
            break
        if job >= len(seen):
            return -1
        position = rows.operations[row, turn] if len(rows.operations) else seen[job]
        seen[job] += 1
        if not 0 <= position < numbering.first[job + 1] - numbering.first[job]:
            return -1
        operation = numbering.packed[numbering.first[job] + position]
        if (operation < 0) != (turn < numbering.begun) or (operation >= 0 and turns[operation]):
            return -1
        if operation < 0:
            continue
        machine, found, count = rows.assignments[row, turn], 0, 0
        operator = rows.operators[row, turn] if len(rows.operators) else -1
        if operator >= len(numbering.post) - 1:
            return -1
        by_post = -1
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            is_there = (numbering.machine[option] == machine) & (numbering.relief[option] != -2)
            fits = is_there & ((operator < 0) | (numbering.operator[option] == operator))
            found, count = found + fits * signed(option), count + fits
            if is_there and operator >= 0 and numbering.relief[option] == numbering.post[operator]:
                by_post = signed(option)
        if not count and by_post >= 0:
            found, count = by_post, 1
        if count != 1 or machine < 0:
            return -1
        fish.order[listed], fish.choices[operation], turns[operation] = operation, found, listed + 1
        listed += 1
    return listed


@inner
def _keeps_precedence(shop: PackedShop, turns: Ints) -> bool:
    arcs, is_kept = shop.predecessors, True
    for operation in range(shop.operations):
        for arc in range(arcs.first[operation], arcs.first[operation + 1]):
            other = arcs.to[arc]
            is_kept &= other >= shop.operations or turns[other] < turns[operation]
    return is_kept


@inner
def _skip_the_rest(shop: PackedShop, fish: Fish, turns: Ints, sorter: Sorter) -> bool:
    """Whether those that are not listed are all but one route of each choice."""
    for operation in range(shop.operations):
        sorter.priority[operation] = -turns[operation]
        if not turns[operation]:
            if shop.routes.skip[operation] < 0:
                return False
            fish.choices[operation] = shop.routes.skip[operation]
    sort(sorter, fish.order)
    return _is_in_turn(fish.order, turns) and _takes_one_route(shop, turns)


@inner
def _is_in_turn(order: Indices, turns: Ints) -> bool:
    last = 0
    for operation in order:
        if 0 < turns[operation] < last:
            return False
        last = max(last, turns[operation])
    return True


@inner
def _takes_one_route(shop: PackedShop, turns: Ints) -> bool:
    routes, members = shop.routes, shop.routes.members
    for choice in range(len(routes.first) - 1):
        taken = 0
        for route in range(routes.first[choice], routes.first[choice + 1]):
            listed, size = 0, signed(members.first[route + 1] - members.first[route])
            for member in range(members.first[route], members.first[route + 1]):
                listed += turns[members.to[member]] > 0
            taken += 0 if not listed else 1 if listed == size else 2
        if taken != 1:
            return False
    return True
