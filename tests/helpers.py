"""Random shops, and checks that several tests share."""

from contextlib import suppress

import psutil
import pytest
from hypothesis import strategies as st

from islands import Downtime, Job, Machine, Model, Setup, Shop, replay
from islands.kernels.arrays import assignment_of, fish_at
from islands.kernels.packing import open_jobs
from islands.shop.model import IDLE_RULES, MAXIMA, OBJECTIVES
from islands.shop.shop import at_standing
from islands.shop.working import Begun, Place, Standing

TIMES = {
    "tied": st.integers(0, 3),
    "whole": st.integers(0, 99),
    "decimal": st.integers(0, 12).map(lambda tenths: tenths / 10),
    "large": st.integers(0, 4).map(lambda n: n and 10**13 + n),
}
ANY_FLOATS = st.just(0.0) | st.floats(1e-6, 1e18)
CLASSIC = OBJECTIVES[:6]  # Those that any shop with rates can ask for.
models = st.builds(Model, st.sampled_from(MAXIMA), st.sampled_from(IDLE_RULES))


@st.composite
def shops(draw, times=None, most_jobs=4, most_steps=4, most_machines=4):
    number = draw(st.sampled_from(list(TIMES.values()))) if times is None else times
    triangle = st.lists(number, min_size=3, max_size=3).map(sorted)
    names = [f"M{k + 1}" for k in range(draw(st.integers(1, most_machines)))]
    operation = st.dictionaries(st.sampled_from(names), triangle, min_size=1)
    route = st.lists(operation, min_size=1, max_size=most_steps)
    routes = draw(st.lists(route, min_size=1, max_size=most_jobs))
    rate = st.integers(0, 40).map(lambda n: n / 4)
    machines = [Machine(name, 1 + draw(rate), draw(rate), draw(rate)) for name in names]
    return Shop([Job(f"J{j + 1}", steps) for j, steps in enumerate(routes)], machines)


@st.composite
def working_shops(draw, times=None, **sizes):
    """With releases, due times, setups, downtime that ends, and perhaps some work begun."""
    number = draw(st.sampled_from([TIMES["tied"], TIMES["decimal"]])) if times is None else times
    plain, family = draw(shops(number, **sizes)), st.sampled_from("ab")
    triangle = st.lists(number, min_size=3, max_size=3).map(sorted)
    machine = st.sampled_from([machine.name for machine in plain.machines])
    jobs = [
        Job(
            job.name,
            job.operations,
            release=draw(number),
            due=round(3 * draw(number), 6),
            weight=draw(st.integers(0, 3)),
            family=draw(family),
        )
        for job in plain.jobs
    ]
    pairs = draw(st.dictionaries(st.tuples(family, family, machine | st.just("")), triangle))
    windows = draw(st.lists(st.tuples(machine, number, number), max_size=3))
    shop = Shop(
        jobs,
        plain.machines,
        setups=[Setup(before, after, time, on) for (before, after, on), time in pairs.items()],
        downtime=[Downtime(on, start, round(start + length, 6)) for on, start, length in windows],
    )
    if draw(st.booleans()):
        return shop
    steps = [(j, step) for j, job in enumerate(jobs) for step in job.operations]
    names = [machine.name for machine in shop.machines]
    tasks = replay(shop, [j for j, _ in steps], [names.index(min(s.times)) for _, s in steps]).tasks
    now, begun, places, last = draw(number), [], {}, {}
    for task in tasks:
        step = task.job, task.operation
        places[step], last[task.machine] = Place(task.machine, last.get(task.machine)), step
        if task.planned_start < now:
            end = task.planned_end if task.planned_end <= now else None
            begun.append(Begun(*step, task.machine, task.planned_start, end))
    return at_standing(shop, Standing(now, tuple(begun), places))


def assert_replays(result):
    for solution in result.solutions:
        timetable = result.timetable(solution)
        true = {name: timetable.values[name] for name in result.objectives}
        assert solution.values == pytest.approx(true, rel=1e-12, abs=1e-12)
        assert solution.makespan == timetable.makespan


def replay_row(shop, packed, school, row, model=None):
    fish, begun = fish_at(school, row), shop.standing.begun
    jobs, machines = ([each.name for each in names] for names in (shop.jobs, shop.machines))
    sequence = [jobs.index(e.job) for e in begun] + [open_jobs(shop)[j][0] for j in fish.sequence]
    assignment = [machines.index(e.machine) for e in begun] + assignment_of(packed, fish).tolist()
    return replay(shop, sequence, assignment, model)


def actors(kind):
    """This process's own Ray actors of one kind."""
    found = []
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if f"ray::{kind}" in " ".join(process.cmdline()):
                found.append(process)
    return found
