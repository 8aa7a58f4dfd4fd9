"""Made-up remanufacturing shops, for trials and benchmarks."""

from dataclasses import replace
from itertools import permutations
from random import Random
from typing import NamedTuple

from islands.shop.errors import InputError, check_whole
from islands.shop.model.copies import remade
from islands.shop.model.job import Job, changed
from islands.shop.model.machine import MOST_MACHINES, UNLIMITED, Machine, Setup, is_unlimited
from islands.shop.model.operation import Operation, OptionKey
from islands.shop.model.operator import Operator
from islands.shop.model.shop import MOST_OPERATIONS, Shop
from islands.shop.time.fuzzy import Triangle, as_triangle


class _Stage(NamedTuple):
    name: str
    share_of_jobs: float
    minutes: float
    overrun: float  # How far wear can stretch the likely time, as a share of it.
    watts: float
    cost_per_minute: float


_ROUTE = (
    _Stage("Strip", 1.0, 35, 0.8, 300, 0.55),
    _Stage("Clean", 1.0, 25, 0.4, 900, 0.45),
    _Stage("Inspect", 1.0, 20, 0.3, 200, 0.80),
    _Stage("Rough turn", 0.8, 35, 0.5, 700, 0.90),
    _Stage("Weld", 0.6, 45, 0.9, 1100, 1.10),
    _Stage("Coat", 0.6, 40, 0.4, 1000, 1.20),
    _Stage("Mill", 0.8, 40, 0.5, 750, 1.00),
    _Stage("Grind", 0.8, 30, 0.4, 600, 0.95),
    _Stage("Hone", 0.7, 25, 0.3, 400, 0.85),
    _Stage("Balance", 0.7, 20, 0.3, 300, 0.70),
    _Stage("Assemble", 1.0, 40, 0.3, 250, 0.60),
    _Stage("Test", 1.0, 25, 0.5, 500, 0.75),
)
_FAMILIES = ("Gearbox", "Pump", "Engine", "Axle")
_REPAIRS = slice(3, 10)
_MOST_OPTIONS = 5
_PLATER = Machine("Plater", cost_rate=0.3, capacity=UNLIMITED)
_PLATING_SHARE, _PLATING_TIME = 0.15, (90, 120, 200)
_SUPPLIER, _REPLACE = Machine("Supplier", capacity=UNLIMITED), "Replace"
_SKILLED, _LEARNERS_PACE = 3, 1.25


def generate_shop(jobs: int, machines: int, seed: int, branches: bool = False) -> Shop:
    """Make a shop whose jobs have ten operations on average.

    Every part is stripped, cleaned and inspected, gets the repairs that it needs in an order of
    its own, and is assembled and tested. Faster machines cost more and draw more power.

    With `branches`, a job is an overhaul: its repairs belong to two to four parts, which go
    through the shop side by side, and some parts are sent out for plating.
    """
    check_whole("--jobs", jobs, 1)
    check_whole("--machines", machines, 1, MOST_MACHINES)
    check_whole("--seed", seed, 0)
    if jobs * len(_ROUTE) > MOST_OPERATIONS:
        raise InputError(f"--jobs: expected at most {MOST_OPERATIONS // len(_ROUTE):,}, got {jobs}")
    rng = Random(seed)
    speeds = [rng.uniform(0.75, 1.3) for _ in range(machines)]
    homes = _home_stages(machines)
    machine_list = [_machine(rng, k, homes[k], speeds[k]) for k in range(machines)]
    able = {stage: _able_machines(rng, stage, homes) for stage in _ROUTE}

    def operation(stage: _Stage, size: float) -> Operation:
        work = stage.minutes * size * rng.uniform(0.7, 1.3)
        early, late = rng.uniform(0.05, 0.25), stage.overrun * rng.uniform(0.3, 1)
        times = {}
        count = min(len(able[stage]), rng.randint(2, _MOST_OPTIONS))
        for k in sorted(rng.sample(able[stage], count)):
            likely = max(2, round(work / speeds[k] * rng.uniform(0.85, 1.15)))
            times[machine_list[k].name] = (
                round(likely * (1 - early)),
                likely,
                round(likely * (1 + late)),
            )
        return Operation(times, stage.name)

    def job(number: int) -> Job:
        route = list(_ROUTE)
        route[_REPAIRS] = rng.sample(route[_REPAIRS], len(route[_REPAIRS]))
        size = rng.uniform(0.6, 1.4)
        needed = [stage for stage in route if rng.random() < stage.share_of_jobs]
        chain = [operation(stage, size) for stage in needed]
        return Job(f"J{number}", _overhaul(rng, chain) if branches else chain)

    return Shop([job(number) for number in range(1, jobs + 1)], machine_list + [_PLATER] * branches)


def random_job_shop(jobs: int, machines: int, seed: int) -> Shop:
    """In Taillard's manner: each job visits each machine once, in a random order."""
    rng, names = Random(seed), [f"M{k + 1}" for k in range(machines)]
    routes = ([{m: rng.randint(1, 99)} for m in rng.sample(names, machines)] for _ in range(jobs))
    return Shop([Job(f"J{j + 1}", route) for j, route in enumerate(routes)])


def as_working_shop(shop: Shop, seed: int) -> Shop:
    """Add releases in the first half of the plan, tight due dates, and setups."""
    rng = Random(seed)
    work = {
        j.name: sum(_fastest(o) for o in j.operations if o.route != _REPLACE) for j in shop.jobs
    }
    span = sum(work.values()) / len(shop.machines)
    queueing = max(0, span - sum(work.values()) / len(work))
    jobs = []
    for job in shop.jobs:
        release = round(rng.uniform(0, span / 2))
        due = release + round(work[job.name] * rng.uniform(1, 1.2) + rng.uniform(0, queueing))
        weight, family = rng.choice((1, 1, 2, 4)), rng.choice(_FAMILIES)
        jobs.append(changed(job, release=release, due=due, weight=weight, family=family))
    setups = [Setup(*pair, rng.randint(5, 10)) for pair in permutations(_FAMILIES, 2)]
    setups = [s for s in setups if {s.before, s.after} <= {job.family for job in jobs}]
    return remade(shop, jobs=jobs, setups=setups)


def as_crisp_shop(shop: Shop) -> Shop:
    """Keep only the likely times of a generated shop."""

    def crisp(operation: Operation) -> Operation:
        return replace(
            operation, times={k: as_triangle(t.likely) for k, t in operation.times.items()}
        )

    return remade(shop, jobs=[changed(j, operations=map(crisp, j.operations)) for j in shop.jobs])


def with_routes(shop: Shop, seed: int) -> Shop:
    """In each job of a generated shop, let a new part take the place of up to three repairs."""
    rng, repairs = Random(seed), {"Plate", *(stage.name for stage in list(_ROUTE)[_REPAIRS])}

    def with_choice(job: Job) -> Job:
        # Steps and links are spelled out, so that they stay as they are when a step is added.
        steps = [
            replace(operation, step=step, after=tuple(job._steps[p] for p in before))
            for operation, step, before in zip(
                job.operations, job._steps, job._predecessors, strict=True
            )
        ]
        if not (starts := [p for p, step in enumerate(steps) if step.label in repairs]):
            return job
        first = last = rng.choice(starts)
        while last < first + 2 and last + 1 in starts and job._predecessors[last + 1] == (last,):
            last += 1
        old = [replace(step, choice="Part", route="Repair") for step in steps[first : last + 1]]
        work = sum(map(_fastest, old))
        lead, price = round(work * rng.uniform(0.3, 1.5)), round(work * rng.uniform(1.2, 3))
        times = {_SUPPLIER.name: (round(0.9 * lead), lead, round(1.3 * lead))}
        new = Operation(
            times,
            "Buy new",
            step=f"{old[0].step}b",
            after=old[0].after,
            choice="Part",
            route=_REPLACE,
            cost=price,
        )
        old[0] = replace(old[0], after=(new.step,))
        return changed(job, operations=[*steps[:first], new, *old, *steps[last + 1 :]])

    return remade(shop, jobs=map(with_choice, shop.jobs), machines=[*shop.machines, _SUPPLIER])


def with_operators(shop: Shop, count: int, seed: int) -> Shop:
    """Each machine gets three people who can run it. Every third one is slower, and paid less."""
    check_whole("--operators", count, 1, MOST_MACHINES)
    rng, names = Random(seed), [f"W{number + 1}" for number in range(count)]
    machines = [m.name for m in shop.machines if not is_unlimited(m)]
    skills: dict[str, list[str]] = {name: [] for name in names}
    for turn in range(max(_SKILLED * len(machines), count)):
        skills[names[turn % count]].append(machines[turn // _SKILLED % len(machines)])
    learners = names[2::3]

    def with_paces(operation: Operation) -> Operation:
        slower: dict[OptionKey, Triangle] = {
            (machine, name): as_triangle([round(_LEARNERS_PACE * part) for part in time])
            for machine, time in operation.times.items()
            for name in learners
            if isinstance(machine, str) and machine in skills[name]
        }
        return replace(operation, times={**operation.times, **slower})

    wages = {
        name: rng.uniform(0.3, 0.4) if name in learners else rng.uniform(0.5, 0.7) for name in names
    }
    return remade(
        shop,
        jobs=[changed(job, operations=map(with_paces, job.operations)) for job in shop.jobs],
        operators=[Operator(name, skills[name], round(wages[name], 2)) for name in names],
    )


def _fastest(operation: Operation) -> float:
    return min(time.likely for time in operation.times.values())


def _overhaul(rng: Random, chain: list[Operation]) -> list[Operation]:
    """The same work, with the repairs dealt to parts that meet again at assembly."""
    route, repairs, (assemble, test) = chain[:3], chain[3:-2], chain[-2:]
    inspected, parts, lasts = len(route), rng.randint(2, 4), []
    for part in range(min(parts, len(repairs))):
        first, *rest = repairs[part::parts]
        if rng.random() < _PLATING_SHARE:
            rest.insert(0, Operation({_PLATER.name: _PLATING_TIME}, "Plate"))
        route += [replace(first, after=(str(inspected),)), *rest]
        lasts.append(str(len(route)))
    return [*route, replace(assemble, after=tuple(lasts) or None), test]


def _home_stages(machines: int) -> list[_Stage]:
    """Give each machine to the stage that has the most work for each machine it has."""
    counts = dict.fromkeys(_ROUTE, 0)
    for _ in range(machines):
        counts[max(_ROUTE, key=lambda s: s.share_of_jobs * s.minutes / (counts[s] + 0.5))] += 1
    return [stage for stage in _ROUTE for _ in range(counts[stage])]


def _able_machines(rng: Random, stage: _Stage, homes: list[_Stage]) -> list[int]:
    """The stage's own machines, and some others that are tooled for it too."""
    own = [k for k, home in enumerate(homes) if home is stage]
    others = [k for k, home in enumerate(homes) if home is not stage]
    return own + rng.sample(others, min(len(others), max(2, len(own))))


def _machine(rng: Random, index: int, stage: _Stage, speed: float) -> Machine:
    power = round(stage.watts * speed**1.5 * rng.uniform(0.8, 1.2))
    cost_rate = round(stage.cost_per_minute * speed**1.5 * rng.uniform(0.8, 1.2), 2)
    return Machine(f"M{index + 1}", power, round(power * rng.uniform(0.12, 0.3)), cost_rate)
