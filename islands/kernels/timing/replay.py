"""The compiled replay: from a fish's genes to its times and its objective values."""

import math
from typing import NamedTuple

import numpy as np

from islands.kernels.arrays import (
    BETWEEN,
    CHANGES,
    EXPENSES,
    FIRST_OPEN,
    FLOW_TIME,
    HORIZON,
    LATE_JOBS,
    LOAD_SPREAD,
    LOADS,
    MAKESPAN,
    NEW,
    PEAK_LOAD,
    TARDINESS,
    Fish,
    PackedShop,
    School,
    fish_at,
    setup_index,
)
from islands.kernels.clocks import WORKING_TIME, worked
from islands.kernels.jit import frugal_kernel, inner, shared, slim
from islands.kernels.timing.place import Load, first_worked, held_back, place, ready, unbroken_hold
from islands.kernels.timing.routes import settle_routes
from islands.kernels.timing.times import at, lateness, later, planned
from islands.kernels.vectors import Floats, Indices, Triangles, signed
from islands.shop.model.rules import ROUNDING

# A schedule that cannot be run is worse than this in everything. It never leaves the search.
IMPOSSIBLE = 1e30


@slim
class Crisp(NamedTuple):
    """The times that a replay reads and writes, as expected values."""

    work: Floats
    setup: Floats
    start: Floats  # Per node, like the next. A start may lie in a pause.
    end: Floats
    free: Floats  # Per resource.
    makespan: Floats  # One.


@slim
class Fuzzy(NamedTuple):
    """The same, as triangles."""

    work: Triangles
    setup: Triangles
    start: Triangles
    end: Triangles
    free: Triangles
    makespan: Triangles


@slim
class Totals(NamedTuple):
    measures: Floats  # In ticks. Last comes the work that is stuck on closed resources.
    # Per resource, on its own clock.
    first_start: Floats
    last_end: Floats


@slim
class Workspace(NamedTuple):
    crisp: Crisp
    fuzzy: Fuzzy
    # Per operation: the one before it on its resource. Per resource: its last. For none, its node.
    before: Indices
    choices: Indices
    hold: Floats  # Per operation that is unbroken: see `unbroken_hold`.
    totals: Totals


def new_workspace(shop: PackedShop) -> Workspace:
    ends, triangles = shop.fixed_end, shop.fixed_triangle
    if shop.side.exist:  # After the nodes' ends come the times at which people are released.
        ends, triangles = (
            np.append(ends, np.zeros(shop.operations)),
            np.pad(triangles, ((0, shop.operations), (0, 0))),
        )
    return Workspace(
        Crisp(shop.time, shop.setups.time, ends.copy(), ends.copy(), ends.copy(), np.zeros(1)),
        Fuzzy(
            shop.triangle,
            shop.setups.triangle,
            triangles.copy(),
            triangles.copy(),
            triangles.copy(),
            np.zeros((1, 3)),
        ),
        np.zeros(len(ends), np.uint32),
        np.zeros(shop.operations, np.uint32),
        np.zeros(shop.operations),
        Totals(np.zeros(LOADS + 2 * shop.machines + 1), *np.zeros((2, len(shop.clock)))),
    )


@frugal_kernel
def replay_graphs(shop: PackedShop, school: School, workspace: Workspace, fuzzy: bool) -> None:
    for row in range(len(school.values)):
        evaluate(shop, fish_at(school, row), workspace, fuzzy)


@shared
def evaluate(shop: PackedShop, fish: Fish, workspace: Workspace, fuzzy: bool) -> None:
    """This knows no side rules."""
    if shop.routes.skipping >= 0:
        settle_routes(shop.first_option, shop.routes, fish.choices)
    if fuzzy or is_fuzzy(shop):
        _replay(shop, fish, workspace, workspace.fuzzy, fuzzy)
    else:
        _replay(shop, fish, workspace, workspace.crisp, False)
    for objective in range(len(fish.values)):
        fish.values[objective] = value_of(shop, workspace.totals, objective)


@inner
def is_fuzzy(shop: PackedShop) -> bool:
    """Lei's order compares expected times first, so they decide all but a triangle's lateness."""
    return shop.componentwise or shop.overrun > 1


@inner
def add_job_end(shop: PackedShop, measures: Floats, job: int, end: float) -> None:
    """To the flow time and the late jobs. The first job begins both anew."""
    late = end - shop.due[job]
    counts = 0.0 if late <= 0 else 1 - shop.softness / (shop.softness + late) / 2
    flow = shop.weight[job] * max(0.0, end - shop.release[job])
    measures[FLOW_TIME] = flow + (measures[FLOW_TIME] if job else 0.0)
    measures[LATE_JOBS] = counts * shop.ticks + (measures[LATE_JOBS] if job else 0.0)


@inner
def value_of(shop: PackedShop, totals: Totals, objective: int) -> float:
    stuck, value = totals.measures[len(totals.measures) - 1], 0.0
    for term in range(shop.terms.first[objective], shop.terms.first[objective + 1]):
        value += shop.factors[term] * totals.measures[shop.terms.to[term]]
    return IMPOSSIBLE * (1 + math.log1p(stuck)) if stuck > 0 else value / shop.ticks


@inner
def _replay(
    shop: PackedShop, fish: Fish, workspace: Workspace, times: Crisp | Fuzzy, in_detail: bool
) -> None:
    begin_replay(shop, workspace, times)
    needs_details = in_detail or shop.idle_rule == BETWEEN or len(shop.baseline.before) > 0
    if shop.is_plain and not needs_details:  # A constant, for a leaner loop.
        _place_all(shop, fish, workspace, times, True)
    else:
        _place_all(shop, fish, workspace, times, False)
    end_replay(shop, fish, workspace, times)


@inner
def begin_replay(shop: PackedShop, workspace: Workspace, times: Crisp | Fuzzy) -> None:
    totals = workspace.totals
    for resource in range(len(shop.clock)):
        node = shop.operations + resource
        workspace.before[node], times.free[resource] = node, at(times.end, node)
        totals.first_start[resource], totals.last_end[resource] = math.inf, 0.0
    for machine in range(shop.machines):
        totals.measures[LOADS + machine] = shop.begun_load[machine]


@inner
def end_replay(shop: PackedShop, fish: Fish, workspace: Workspace, times: Crisp | Fuzzy) -> None:
    """Once all operations have their times, work out the measures."""
    totals, before = workspace.totals, workspace.before
    operations, resources = shop.operations, len(shop.clock)
    for operation in range(operations if shop.secondary and shop.idle_rule == BETWEEN else 0):
        option, start = fish.choices[operation], planned(times.start[operation])
        if (
            before[operation] >= operations and shop.time[option] > 0
        ):  # Its work clock may stand still.
            start = first_worked(shop.clocks, shop.work_clock[option], start)
            totals.first_start[shop.resource[option]] = start
    for resource in range(resources):
        clock = shop.clock[resource]
        if before[operations + resource] < operations:
            start, end = totals.first_start[resource], planned(times.free[resource])
            if clock != WORKING_TIME:
                start, end = worked(shop.clocks, clock, start), worked(shop.clocks, clock, end)
            totals.first_start[resource], totals.last_end[resource] = start, end
    makespan, tardiness = at(times.end, operations), 0.0
    for job in range(len(shop.due)):
        node = operations + resources + job
        finish = ready(shop, fish.choices, times.end, node, shop.componentwise)
        makespan = later(makespan, finish, shop.componentwise) if job else finish
        if shop.overrun:
            tardiness += shop.weight[job] * lateness(finish, shop.due[job])
        if len(shop.release):
            add_job_end(shop, totals.measures, job, planned(finish))
    times.makespan[0] = makespan
    for operation in range(operations if len(shop.expense) else 0):
        workspace.choices[operation] = fish.choices[operation]
    complete_totals(shop, totals, workspace.choices, planned(makespan), tardiness)
    changes = 0
    for operation in range(len(shop.baseline.before)):
        option, start = signed(fish.choices[operation]), planned(times.start[operation])
        changes += has_changed(shop, operation, option, signed(before[operation]), start)
    totals.measures[CHANGES] = changes * shop.ticks


@inner
def _place_all(
    shop: PackedShop, fish: Fish, workspace: Workspace, times: Crisp | Fuzzy, is_plain: bool
) -> None:
    before, totals, no_setup = workspace.before, workspace.totals, at(times.setup, 0)
    for entry in fish.order:
        operation, option = signed(entry), signed(fish.choices[entry])
        resource = machine = shop.resource[option]
        node, setup, work = shop.operations + resource, no_setup, at(times.work, option)
        if is_plain:
            may_start = at(times.end, shop.predecessors.to[operation])
        else:
            may_start = ready(shop, fish.choices, times.end, operation, shop.componentwise)
            setup = at(times.setup, setup_index(shop.setups, resource, before[node], operation))
            machine, before[operation] = shop.machine[option], before[node]
            totals.measures[LOADS + machine] += planned(setup)
            if len(fish.unbroken) and fish.unbroken[operation]:
                load = Load(option, may_start, setup, work, 0.0)
                workspace.hold[operation] = unbroken_hold(shop, times.free, load)
                may_start = held_back(may_start, workspace.hold[operation], shop.componentwise)
        start, end = place(shop, times.free, Load(option, may_start, setup, work, 0.0), is_plain)
        times.end[operation], before[node] = end, operation
        totals.measures[LOADS + machine] += planned(work)
        if not is_plain:
            times.start[operation] = start
            totals.first_start[resource] = min(totals.first_start[resource], planned(start))


@inner
def complete_totals(
    shop: PackedShop,
    totals: Totals,
    choices: Indices,
    makespan: float,
    tardiness: float,
) -> None:
    """Given the loads and each resource's first start and last end, work out the other measures."""
    measures, queues = totals.measures, shop.queues
    total = peak = squares = stuck = 0.0
    for machine in range(queues):
        load, on = measures[LOADS + machine], 0.0
        off = max(totals.last_end[machine], shop.begun_end[machine])
        if shop.idle_rule == BETWEEN:  # An unused machine starts at infinity.
            on = min(totals.first_start[machine], shop.begun_start[machine])
        elif shop.idle_rule == HORIZON:
            off = worked(shop.clocks, shop.clock[machine], makespan)
        measures[LOADS + shop.machines + machine] = max(0.0, off - on - load)
        total, peak = total + load, max(peak, load)
    for machine in range(queues):
        squares += (measures[LOADS + machine] * queues - total) ** 2  # Scaled, to stay whole.
    if makespan >= shop.clocks.never:
        for resource in range(len(shop.clock)):
            stuck += max(
                0.0, totals.last_end[resource] - shop.clocks.last_reading[shop.clock[resource]]
            )
        stuck = stuck or makespan - shop.clocks.never + 1  # A secondary resource has closed.
    expenses = shop.begun_expense
    for operation in range(shop.operations if len(shop.expense) else 0):
        expenses += shop.expense[choices[operation]]
    spread = math.sqrt(squares / queues) / queues if queues else 0.0
    measures[MAKESPAN], measures[PEAK_LOAD], measures[TARDINESS] = makespan, peak, tardiness
    measures[LOAD_SPREAD] = spread if spread > 1e-15 * peak else 0.0
    measures[EXPENSES], measures[len(measures) - 1] = expenses, stuck


@shared
def has_changed(shop: PackedShop, operation: int, option: int, behind: int, start: float) -> bool:
    was = shop.baseline
    if shop.machine[option] == shop.routes.skipping or was.before[operation] == NEW:
        return False
    if not was.keeps[option] or was.before[operation] != (
        FIRST_OPEN if behind >= shop.operations else behind
    ):
        return True
    if shop.time[option] > 0:
        start = first_worked(shop.clocks, shop.work_clock[option], start)
    return bool(abs(start - was.start[operation]) > was.leeway + ROUNDING * (start + was.leeway))
