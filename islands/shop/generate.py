"""Made-up remanufacturing shops, for trials and benchmarks."""

from itertools import permutations
from random import Random
from typing import NamedTuple

from islands.shop.errors import InputError, check_whole
from islands.shop.shop import MOST_MACHINES, MOST_OPERATIONS, Job, Machine, Operation, Shop
from islands.shop.working import Setup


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


def generate_shop(jobs: int, machines: int, seed: int) -> Shop:
    """Make a shop whose jobs have ten operations on average.

    Every part is stripped, cleaned and inspected, gets the repairs that it needs in an order of
    its own, and is assembled and tested. Faster machines cost more and draw more power.
    """
    check_whole("--jobs", jobs, 1)
    check_whole("--machines", machines, 1, MOST_MACHINES)
    check_whole("--seed", seed, 0)
    if jobs * len(_ROUTE) > MOST_OPERATIONS:
        raise InputError(f"--jobs: expected at most {MOST_OPERATIONS // len(_ROUTE):,}, got {jobs}")
    rng = Random(seed)
    speeds = [rng.uniform(0.75, 1.3) for _ in range(machines)]
    homes = _home_stages(machines)
    park = [_machine(rng, k, homes[k], speeds[k]) for k in range(machines)]
    able = {stage: _able_machines(rng, stage, homes) for stage in _ROUTE}

    def operation(stage: _Stage, size: float) -> Operation:
        work = stage.minutes * size * rng.uniform(0.7, 1.3)
        early, late = rng.uniform(0.05, 0.25), stage.overrun * rng.uniform(0.3, 1)
        times = {}
        count = min(len(able[stage]), rng.randint(2, _MOST_OPTIONS))
        for k in sorted(rng.sample(able[stage], count)):
            likely = max(2, round(work / speeds[k] * rng.uniform(0.85, 1.15)))
            times[park[k].name] = round(likely * (1 - early)), likely, round(likely * (1 + late))
        return Operation(times, stage.name)

    def job(number: int) -> Job:
        route = list(_ROUTE)
        route[_REPAIRS] = rng.sample(route[_REPAIRS], len(route[_REPAIRS]))
        size = rng.uniform(0.6, 1.4)
        needed = [stage for stage in route if rng.random() < stage.share_of_jobs]
        return Job(f"J{number}", [operation(stage, size) for stage in needed])

    return Shop([job(number) for number in range(1, jobs + 1)], park)


def as_working_shop(shop: Shop, seed: int) -> Shop:
    """Add releases in the first half of the plan, tight due dates, and setups."""
    rng = Random(seed)
    work = {
        j.name: sum(min(t.likely for t in o.times.values()) for o in j.operations)
        for j in shop.jobs
    }
    span = sum(work.values()) / len(shop.machines)
    queueing = max(0, span - sum(work.values()) / len(work))
    jobs = []
    for job in shop.jobs:
        release = round(rng.uniform(0, span / 2))
        due = release + round(work[job.name] * rng.uniform(1, 1.2) + rng.uniform(0, queueing))
        weight, family = rng.choice((1, 1, 2, 4)), rng.choice(_FAMILIES)
        jobs.append(
            Job(job.name, job.operations, release=release, due=due, weight=weight, family=family)
        )
    setups = [Setup(*pair, rng.randint(5, 10)) for pair in permutations(_FAMILIES, 2)]
    return Shop(jobs, shop.machines, setups=setups)


def as_crisp_shop(shop: Shop) -> Shop:
    """Keep only the likely times."""
    routes = (
        (
            j.name,
            [Operation({m: t.likely for m, t in o.times.items()}, o.label) for o in j.operations],
        )
        for j in shop.jobs
    )
    return Shop([Job(*route) for route in routes], shop.machines)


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
