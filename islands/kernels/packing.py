"""From a shop to the arrays that kernels work on."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from islands.kernels.arrays import Floats, Indices, PackedShop
from islands.kernels.floor import FIRST_OPEN, GONE, NEW, Floor, Machinery
from islands.shop.errors import InputError
from islands.shop.fuzzy import ZERO, Triangle, expected, rounded
from islands.shop.model import IDLE_RULES, OBJECTIVES, Model
from islands.shop.replay import exactly, lateness
from islands.shop.shop import Job, Shop
from islands.shop.timeline import Timeline
from islands.shop.working import Step

_MOST_SETUP_CELLS = 5_000_000


def open_jobs(shop: Shop) -> list[tuple[int, int]]:
    """The packed shop's jobs: each one's index in the shop, and how many operations have begun."""
    begun = Counter(entry.job for entry in shop.standing.begun)
    jobs = enumerate(shop.jobs)
    return [(j, begun[job.name]) for j, job in jobs if begun[job.name] < len(job.operations)]


def open_steps(shop: Shop) -> list[tuple[Job, int]]:
    """The packed shop's operations: each one's job, and its number there."""
    routes = ((shop.jobs[j], begun) for j, begun in open_jobs(shop))
    return [(job, n + 1) for job, begun in routes for n in range(begun, len(job.operations))]


def needs_floor(shop: Shop) -> bool:
    return bool(_other_times(shop) or shop.standing.earlier)


def pack_shop(shop: Shop, model: Model, objectives: Sequence[str]) -> PackedShop:
    lengths = [len(shop.jobs[j].operations) - begun for j, begun in open_jobs(shop)]
    options = _options(shop)
    triangles = np.array([time for choices in options for _, time in choices], float).reshape(-1, 3)
    moments = _other_times(shop)
    longest_setup = max((setup.time.pessimistic for setup in shop.setups), default=0)
    work = sum(max(t[2] for t in step.times.values()) + longest_setup for step in shop.operations)
    never = 2 * (max(moments, default=0) + work) + 1
    ticks = _ticks(np.append(triangles, moments), never if moments else work)
    triangles = _scaled(triangles, ticks)
    with exactly():
        floor = (
            _floor(shop, model, objectives, ticks, math.ceil(never)) if needs_floor(shop) else None
        )
    return PackedShop(
        first_operation=_offsets(lengths),
        job=np.repeat(np.arange(len(lengths), dtype=np.uint32), np.array(lengths, int)),
        first_option=_offsets(map(len, options)),
        machine=np.array([k for choices in options for k, _ in choices], np.uint32),
        time=_expected(triangles),
        triangle=triangles,
        power=np.array([machine.power for machine in shop.machines]),
        idle_power=np.array([machine.idle_power for machine in shop.machines]),
        cost_rate=np.array([machine.cost_rate for machine in shop.machines]),
        objectives=np.array([OBJECTIVES.index(name) for name in objectives], np.uint32),
        ticks=ticks or 1.0,
        componentwise=model.max == "componentwise",
        idle_rule=IDLE_RULES.index(model.idle),
        floor=floor,
    )


def _options(shop: Shop) -> list[list[tuple[int, Triangle]]]:
    """Sorted, so that a search does not depend on the order in which a file lists them."""
    index = {machine.name: k for k, machine in enumerate(shop.machines)}
    closed = {d.machine for d in shop.downtime if d.end is None and d.start <= shop.standing.now}
    options = []
    for job, number in open_steps(shop):
        times = job.operations[number - 1].times.items()
        options.append(sorted((index[m], t) for m, t in times if m not in closed or not t[2]))
        if not options[-1]:
            raise InputError(
                f"job {job.name}, operation {number}: needs {' or '.join(m for m, _ in times)}, "
                "which is down for good; give that downtime an end"
            )
    return options


def _other_times(shop: Shop) -> list[float]:
    """Every time in the shop beside those of operations. None, for the paper's kind of shop."""
    spans = [time for down in shop.downtime for time in (down.start, down.end)]
    spans += [time for entry in shop.standing.begun for time in (entry.start, entry.end)]
    dates = [time for job in shop.jobs for time in (job.release or None, job.due)]
    setups = [time for setup in shop.setups for time in setup.time]
    return [t for t in (*spans, *dates, *setups, shop.standing.now or None) if t is not None]


def _ticks(times: Floats, horizon: float) -> float | None:
    """The least power of ten that makes the times whole, if their longest sum then stays exact."""
    for decimals in range(16):
        ticks = 10.0**decimals
        if 4 * horizon * ticks > 2**53:
            break
        if np.array_equal(np.rint(times * ticks) / ticks, times):
            return ticks
    return None


def _scaled(times: Any, ticks: float | None) -> Floats:
    """In ticks. A pause is a difference of expected times, so quarters of a tick occur."""
    array = np.array(times, float)
    return np.asarray(np.rint(array * ticks * 4) / 4) if ticks else array


def _expected(triangles: Floats) -> Floats:
    return (triangles[..., 0] + 2 * triangles[..., 1] + triangles[..., 2]) / 4


def _offsets(counts: Iterable[int]) -> Indices:
    return np.cumsum([0, *counts], dtype=np.uint32)


def _floor(
    shop: Shop, model: Model, objectives: Sequence[str], ticks: float | None, never: float
) -> Floor:
    line = Timeline(shop, model)
    jobs, logs = [shop.jobs[j] for j, _ in open_jobs(shop)], list(line.logs.values())
    numbers = {job.name: j for j, job in enumerate(jobs)}
    running = {entry.machine: entry for entry in shop.standing.begun if entry.end is None}
    times = (time for step in shop.operations for time in step.times.values())
    uncertain = any(t[0] < t[2] for t in (*times, *(setup.time for setup in shop.setups)))

    def running_on(machine: str) -> tuple[float, ...]:
        if not (entry := running.get(machine)):
            return (math.nan,) * 5
        job = line.jobs[entry.job]
        return entry.start, *job.operations[entry.operation - 1].times[machine], _due(job)

    latest = ZERO
    for log in logs:
        latest = line.later(latest, log.last_end)
    done = (job for job in shop.jobs if job.name not in numbers)
    return Floor(
        release=_scaled([rounded(line.job_end[job.name]) for job in jobs], ticks).reshape(-1, 3),
        due=_scaled([_due(job) for job in jobs], ticks),
        weight=np.array([job.weight for job in jobs], float),
        machinery=_machinery(shop, line, ticks, never),
        never=never * (ticks or 1.0),
        now=float(_scaled(shop.standing.now, ticks)),
        begun_load=_scaled([log.load for log in logs], ticks),
        begun_start=_scaled(
            [log.first_start[0] if log.first_start else math.inf for log in logs], ticks
        ),
        begun_end=_scaled([expected(log.last_end) for log in logs], ticks),
        running=_scaled([running_on(machine) for machine in line.logs], ticks),
        running_job=np.array(
            [numbers.get(running[m].job, -1) if m in running else -1 for m in line.logs]
        ),
        begun_makespan=_scaled(rounded(latest), ticks),
        finished_makespan=float(
            _scaled(max((e.end or 0 for e in shop.standing.begun), default=0), ticks)
        ),
        begun_tardiness=sum(job.weight * lateness(job, line) for job in done) * (ticks or 1.0),
        earlier_machine=(earlier := _earlier(shop, line))[0].copy(),
        earlier_before=earlier[1].copy(),
        beyond_graph="changes" in objectives or ("tardiness" in objectives and uncertain),
    )


def _machinery(shop: Shop, line: Timeline, ticks: float | None, never: float) -> Machinery:
    steps, logs = open_steps(shop), list(line.logs.values())
    families, setups, setup_table = _setup_tables(shop)
    return Machinery(
        family=np.array([*(families.get(job.family, 0) for job, _ in steps), 0], np.uint32),
        setups=np.concatenate([s := _scaled(setups, ticks), _expected(s)[..., None]], axis=-1),
        setup_table=setup_table,
        first_window=_offsets(len(log.downtime) for log in logs),
        windows=_scaled(
            [min(never, t) for log in logs for w in log.downtime for t in w], ticks
        ).reshape(-1, 2),
        free=_scaled([rounded(line.later(log.last_end, line.now)) for log in logs], ticks),
        last_family=np.array(
            [
                families.get(line.jobs[log.last_step[0]].family, 0) if log.last_step else 0
                for log in logs
            ],
            np.uint32,
        ),
    )


def _due(job: Job) -> float:
    return math.inf if job.due is None else job.due


def _setup_tables(shop: Shop) -> tuple[dict[str, int], Floats, Indices]:
    """The families' numbers, the tables of setups, and which table each machine has."""
    present = {job.family for job in shop.jobs}
    setups = [setup for setup in shop.setups if {setup.before, setup.after} <= present]
    names = sorted({name for setup in setups for name in (setup.before, setup.after)})
    families = {name: number for number, name in enumerate(names, 1)}
    tables = {name: t for t, name in enumerate(sorted({"", *(s.machine for s in setups)}))}
    shape = len(tables), len(families) + 1, len(families) + 1
    if math.prod(shape) > _MOST_SETUP_CELLS:
        raise InputError(
            f"setups: expected at most {_MOST_SETUP_CELLS:,} pairs of families over all machines "
            f"with setups of their own, got {math.prod(shape):,}"
        )
    times = np.zeros((*shape, 3))
    for setup in sorted(setups, key=lambda setup: setup.machine):
        table = tables[setup.machine] or slice(None)
        times[table, families[setup.before], families[setup.after]] = setup.time
    return families, times, np.array([tables.get(m.name, 0) for m in shop.machines], np.uint32)


def _earlier(shop: Shop, line: Timeline) -> Any:
    """For each open operation: its machine in the earlier schedule, and whom it stood behind."""
    machines = {machine.name: k for k, machine in enumerate(shop.machines)}
    steps: dict[Step | None, int] = {
        (job.name, n): i for i, (job, n) in enumerate(open_steps(shop))
    }
    places = np.full((2, len(steps)), NEW, np.int64)
    for step, i in steps.items():
        if step and (place := shop.standing.earlier.get(step)):
            is_first = (
                place.machine in machines and place.behind == line.logs[place.machine].last_step
            )
            behind = FIRST_OPEN if is_first else steps.get(place.behind, GONE)
            places[:, i] = machines.get(place.machine, GONE), behind
    return places
