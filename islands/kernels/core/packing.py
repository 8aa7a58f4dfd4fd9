"""From a shop to the arrays that kernels work on."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from islands.kernels.core.arrays import (
    FIRST_OPEN,
    GONE,
    NEW,
    Links,
    PackedShop,
    Setups,
    Uncertainty,
)
from islands.kernels.core.availability import pack_clocks, worked
from islands.kernels.core.layout import Layout
from islands.kernels.vectors import Floats, Ints, as_indices, offsets
from islands.shop.availability import ALWAYS
from islands.shop.begun import uncounted_work
from islands.shop.errors import NEVER, InputError
from islands.shop.fuzzy import decimal, expected, rounded
from islands.shop.job import waits_for
from islands.shop.machine import is_unlimited
from islands.shop.model import IDLE_RULES, Model
from islands.shop.objectives import OBJECTIVES
from islands.shop.replay import exactly
from islands.shop.shop import Shop
from islands.shop.state import Begun
from islands.shop.timeline import Timeline

_MOST_SETUP_CELLS = 5_000_000
_MOST_WEEKS = 5_000  # Of pauses in one operation; the plain replay walks through them all.
_InTicks: TypeAlias = Callable[[Any], Floats]


def pack_shop(shop: Shop, model: Model, objectives: Sequence[str]) -> PackedShop:
    return pack(Layout(shop), model, objectives)


def pack(layout: Layout, model: Model, objectives: Sequence[str]) -> PackedShop:
    with exactly():
        return _pack(layout, Timeline(layout.shop, model), model, objectives)


def _running_work(layout: Layout, line: Timeline) -> dict[int, Begun]:
    """By resource. Running work that its machine does not wait for gets one after the machines'."""
    queues = sum(not is_unlimited(machine) for machine in layout.machines)
    running = [entry for entry in layout.shop.state.begun if entry.end is None]
    lasts = [e for e in running if line.logs[e.machine].last == (e.job, e.operation)]
    others = enumerate((entry for entry in running if entry not in lasts), queues)
    return {layout.machine_ids[entry.machine]: entry for entry in lasts} | dict(others)


def in_ticks(times: Any, ticks: float) -> Floats:
    """A pause is a difference of expected times, so quarters of a tick occur."""
    array = np.array(times, float)
    whole = np.rint(array * ticks * 4) / 4
    is_whole = np.isclose(whole, array * ticks, rtol=1e-15, atol=0)
    scaled: Floats = np.where(is_whole, whole, array * ticks)
    return scaled


def _pack(layout: Layout, line: Timeline, model: Model, objectives: Sequence[str]) -> PackedShop:
    shop, machine, count = layout.shop, layout.machine, len(layout.open)
    triangles = np.array([t for options in layout.options for _, t in options], float).reshape(
        -1, 3
    )
    never = _never(layout, triangles)
    dues = [math.inf if job.due is None or job.due >= NEVER else job.due for job in shop.jobs]
    ticks = _ticks(np.append(triangles, [*_other_times(layout), *dues]), never)
    scaled = partial(in_ticks, ticks=ticks)

    logs, running = [line.logs[m.name] for m in layout.machines], _running_work(layout, line)
    queues = sum(log.queues for log in logs)
    outside = [layout.machine_ids[entry.machine] for r, entry in running.items() if r >= queues]
    is_own = machine >= queues
    resource = np.where(is_own, queues + len(outside) + np.cumsum(is_own) - 1, machine)
    machine_of = [*range(queues), *outside, *machine[is_own].tolist()]
    known = {ALWAYS: 0}
    clock = as_indices([known.setdefault(log.availability, len(known)) for log in logs])
    clocks = pack_clocks(list(known), scaled, math.ceil(never) * ticks)

    def readings(times: list[Any]) -> Floats:
        pairs = zip(clock.tolist(), scaled(times).tolist(), strict=True)
        return np.array([worked(clocks, c, t) if c and 0 < t < math.inf else t for c, t in pairs])

    finished = _finished_ends(shop)
    now = rounded(line.now)
    free = [
        rounded(line.ends[running[r].job, running[r].operation]) if r in running else now
        for r in range(len(machine_of))
    ]
    certain = [*(job.release for job in shop.jobs), *finished.values()]
    fixed = scaled([*[(0, 0, 0)] * count, *free, *((time,) * 3 for time in certain)])
    predecessors, successors = _links(layout, running, len(machine_of), list(finished))
    setups = _setups(layout, line, len(machine_of), len(fixed), scaled)
    terms, factors = _terms(layout, objectives)
    counted = {
        field
        for name in objectives
        for field, on in OBJECTIVES[name].measures._asdict().items()
        if on
    }
    earlier = earlier_places(layout, line)[:, : count * ("changes" in counted)]
    lists = (np.diff(links.first[: count + 1]) for links in (predecessors, successors))
    return PackedShop(
        operations=count,
        machines=len(logs),
        queues=queues,
        ticks=ticks,
        job=as_indices(layout.job),
        first_option=layout.first_option,
        earlier_machine=earlier[0].copy(),
        earlier_before=earlier[1].copy(),
        machine=machine,
        resource=as_indices(resource),
        time=_expected(scaled(triangles)),
        triangle=scaled(triangles),
        predecessors=predecessors,
        successors=successors,
        fixed_end=_expected(fixed),
        fixed_triangle=fixed,
        clock=clock[machine_of],
        begun_load=scaled([log.load for log in logs]),
        begun_start=readings([log.first_start[0] if log.first_start else math.inf for log in logs]),
        begun_end=readings([expected(log.last_end) for log in logs]),
        power=np.array([m.power for m in layout.machines]),
        due=scaled(dues),
        weight=np.array([job.weight for job in shop.jobs], float),
        leeway=np.zeros(len(shop.jobs)),
        uncertainty=_uncertainty(layout, model, objectives, running, len(machine_of), scaled),
        clocks=clocks,
        setups=setups,
        terms=terms,
        factors=factors,
        componentwise=model.max == "componentwise",
        idle_rule=IDLE_RULES.index(model.idle),
        overrun=_overrun(triangles, setups.triangle, fixed) if "tardiness" in counted else 0.0,
        is_plain=len(known) == 1
        and not (setups.exist or is_own.any())
        and all((each == 1).all() for each in lists),
    )


def _uncertainty(
    layout: Layout,
    model: Model,
    objectives: Sequence[str],
    running: dict[int, Begun],
    resources: int,
    scaled: _InTicks,
) -> Uncertainty:
    shop, index = layout.shop, {job.name: j for j, job in enumerate(layout.shop.jobs)}
    job, triangle, elapsed = np.full(resources, -1), np.zeros((resources, 3)), np.zeros(resources)
    for resource, entry in running.items():
        job[resource] = j = index[entry.job]
        triangle[resource] = (
            entry.remaining or shop.jobs[j].operations[entry.operation - 1].times[entry.machine]
        )
        if not entry.remaining:
            start, now = decimal(entry.start), decimal(shop.state.now)
            paused = layout.availabilities[entry.machine].paused_between(start, now)
            elapsed[resource] = float(now - start - paused) + uncounted_work(shop, entry)
    simulated = next((i for i, name in enumerate(objectives) if OBJECTIVES[name].is_simulated), -1)
    now_in_ticks = float(scaled(shop.state.now))
    return Uncertainty(simulated, model.wear, now_in_ticks, job, scaled(triangle), scaled(elapsed))


def _other_times(layout: Layout) -> list[float]:
    """Every time in the shop beside those of open operations, and due times."""
    shop = layout.shop
    times: list[float | None] = [shop.state.now]
    for hours in set(layout.availabilities.values()):
        times += [*(t for pause in hours.pauses for t in pause), hours.period, hours.closes]
    jobs = {job.name: job for job in shop.jobs}
    for entry in shop.state.begun:
        times += [entry.start, entry.end, uncounted_work(shop, entry), *(entry.remaining or ())]
        times += jobs[entry.job].operations[entry.operation - 1].times[entry.machine]
    times += [job.release for job in shop.jobs]
    times += [time for setup in shop.setups for time in setup.time]
    return [time for time in times if time is not None and time < NEVER]


def _never(layout: Layout, triangles: Floats) -> float:
    """Later than the end of any schedule that can be run."""
    shop = layout.shop
    longest = (
        np.maximum.reduceat(triangles[:, 2], layout.first_option[:-1])
        if layout.open
        else triangles[:, 2]
    )
    longest = longest + max((setup.time.pessimistic for setup in shop.setups), default=0)
    begun = 2 * max(*_other_times(layout), *(job.release for job in shop.jobs))
    slowest = np.append(longest, begun)
    for name, hours in {
        id(h): (n, h) for n, h in layout.availabilities.items() if h.period
    }.values():
        begin = hours.repeats_from
        weekly = hours.period - sum(
            up - max(down, begin) for down, up in hours.pauses if up > begin
        )
        if longest.max(initial=0) > _MOST_WEEKS * weekly:
            raise InputError(f"machine {name}: one operation would take a century; check the units")
        slowest = np.maximum(slowest, (np.append(longest, begun) / weekly + 2) * hours.period)
    return float(slowest.sum()) + 1


def _ticks(times: Floats, horizon: float) -> float:
    """The least power of ten that makes the times whole, if their longest sum then stays exact."""
    for decimals in range(16):
        ticks = 10.0**decimals
        if 4 * horizon * ticks > 2**53:
            break
        if np.array_equal(np.rint(times * ticks) / ticks, times):
            return ticks
    return 1.0


def _expected(triangles: Floats) -> Floats:
    return (triangles[:, 0] + 2 * triangles[:, 1] + triangles[:, 2]) / 4


def _overrun(*triangles: Floats) -> float:
    times = np.concatenate(triangles)
    times = times[times[:, 2] > 0]
    return float((times[:, 2] / _expected(times)).max(initial=1))


def _finished_ends(shop: Shop) -> dict[str, float]:
    """By job: the latest end of its finished work."""
    ends: dict[str, float] = {}
    for entry in shop.state.begun:
        if entry.end is not None:
            ends[entry.job] = max(entry.end, ends.get(entry.job, 0))
    return ends


def _links(
    layout: Layout, running: dict[int, Begun], resources: int, finished: list[str]
) -> tuple[Links, Links]:
    """Predecessors and successors. Finished work ended by now, and so holds nothing up."""
    shop, count = layout.shop, len(layout.open)
    first_job, index = count + resources, {job.name: j for j, job in enumerate(shop.jobs)}
    nodes = layout.ids | {(e.job, e.operation): count + r for r, e in running.items()}
    begun: dict[str, set[int]] = defaultdict(set)
    for entry in shop.state.begun:
        begun[entry.job].add(entry.operation - 1)

    def arcs() -> Iterator[tuple[int, int]]:
        lasts = {}
        for job in shop.jobs:
            still_open = (p for p in range(len(job.operations)) if p not in begun[job.name])
            inner = {other for p in still_open for other in waits_for(job, p, begun[job.name])}
            keys = ((job.name, p + 1) for p in range(len(job.operations)) if p not in inner)
            lasts[job.name] = [nodes[key] for key in keys if key in nodes]
            yield from ((node, first_job + index[job.name]) for node in lasts[job.name])
        for node, name in enumerate(finished, first_job + len(shop.jobs)):
            yield node, first_job + index[name]
        for node, (j, position) in enumerate(layout.open):
            job = shop.jobs[j]
            before = [
                nodes[key]
                for p in waits_for(job, position, begun[job.name])
                if (key := (job.name, p + 1)) in nodes
            ]
            if not before or min(before) >= count:
                before += [other for name in job.after for other in lasts[name]]
                before += [first_job + j] * (not before or job.release > shop.state.now)
            yield from ((other, node) for other in before)

    sources, targets = np.array(list(arcs()), np.int64).T
    size = first_job + len(shop.jobs) + len(finished)

    def lists(of: Ints, to: Ints) -> Links:
        return Links(offsets(np.bincount(of, minlength=size)), as_indices(to[np.lexsort((to, of))]))

    return lists(targets, sources), lists(sources, targets)


def _setups(layout: Layout, line: Timeline, resources: int, nodes: int, scaled: _InTicks) -> Setups:
    shop, count = layout.shop, len(layout.open)
    present = {job.family for job in shop.jobs}
    setups = [setup for setup in shop.setups if {setup.before, setup.after} <= present]
    names = sorted({name for setup in setups for name in (setup.before, setup.after)})
    families = {name: number for number, name in enumerate(names, 1)}  # 0 is for no setup.
    tables = {name: t for t, name in enumerate(sorted({"", *(s.machine for s in setups)}))}
    width = len(families) + 1
    if (cells := len(tables) * width**2) > _MOST_SETUP_CELLS:
        raise InputError(
            f"setups: expected at most {_MOST_SETUP_CELLS:,} pairs of families over all machines "
            f"with setups of their own, got {cells:,}"
        )
    times = np.zeros((len(tables), width, width, 3))
    for setup in sorted(setups, key=lambda setup: setup.machine):
        where = tables[setup.machine] or slice(None)
        times[where, families[setup.before], families[setup.after]] = setup.time

    table, column = np.zeros(resources, int), np.zeros(nodes, int)
    column[:count] = np.array([families.get(job.family, 0) for job in shop.jobs])[layout.job]
    row = column.copy()
    for k, machine in enumerate(m for m in layout.machines if not is_unlimited(m)):
        table[k] = tables.get(machine.name, 0)
        if last := line.logs[machine.name].last:
            row[count + k] = families.get(line.jobs[last[0]].family, 0)
    triangles = scaled(times.reshape(-1, 3))
    places = map(as_indices, (table * width**2, row * width, column))
    return Setups(
        bool(triangles.any()),
        next(places),
        next(places),
        next(places),
        _expected(triangles),
        triangles,
    )


def _terms(layout: Layout, objectives: Sequence[str]) -> tuple[Links, Floats]:
    machines = layout.machines
    factors = np.array(
        [
            [
                *entry.measures,
                *map(entry.load, machines),
                *(entry.idle(m) * (not is_unlimited(m)) for m in machines),
            ]
            for entry in map(OBJECTIVES.__getitem__, objectives)
        ],
        float,
    )
    rows, measures = np.nonzero(factors)
    first = offsets(np.bincount(rows, minlength=len(objectives)))
    return Links(first, as_indices(measures)), factors[rows, measures]


def earlier_places(layout: Layout, line: Timeline) -> Ints:
    """For each open operation: its machine in the earlier schedule, and whom it stood behind."""
    places = np.full((2, len(layout.open)), NEW, np.int64)
    for key, (machine, behind) in layout.shop.state.earlier.items():
        if key in layout.ids:
            is_first = machine in line.logs and behind == line.logs[machine].last
            before = FIRST_OPEN if is_first else layout.ids.get(behind or ("", 0), GONE)
            places[:, layout.ids[key]] = layout.machine_ids.get(machine, GONE), before
    return places
