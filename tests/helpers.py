"""Random shops, and checks that several tests share."""

import csv
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path

import numpy as np
import psutil
import pytest
from hypothesis import strategies as st

from islands import (
    Calendar,
    Closure,
    Downtime,
    Job,
    Machine,
    Model,
    Operation,
    Operator,
    Result,
    Setup,
    Shift,
    Shop,
    Tool,
    Units,
    replay,
)
from islands.formats.read import Reader
from islands.formats.runs.results import schedule_rows
from islands.kernels.evaluation import evaluate_school
from islands.kernels.graph.candidates import new_candidates
from islands.kernels.packing.layout import Layout
from islands.kernels.packing.pack import pack, pack_shop
from islands.kernels.random import new_stream
from islands.kernels.timing.replay import new_workspace
from islands.runs import collect
from islands.search.engines.engine import Turn
from islands.search.engines.goal import goal_of
from islands.search.engines.starts import priced_start
from islands.search.engines.survey import Survey
from islands.search.islands.paper import first_population
from islands.shop.model.copies import in_state, remade
from islands.shop.model.job import changed
from islands.shop.model.objectives import OBJECTIVES
from islands.shop.model.rules import IDLE_RULES, MAXIMA
from islands.shop.state.state import Begun, ShopState, Slot
from islands.shop.time.calendar import DAYS

CASES = Path(__file__).parent / "data/cases"
TIMES = {
    "tied": st.integers(0, 3),
    "whole": st.integers(0, 99),
    "decimal": st.integers(0, 12).map(lambda tenths: tenths / 10),
    "large": st.integers(0, 4).map(lambda n: n and 10**13 + n),
}
ANY_FLOATS = st.just(0.0) | st.floats(1e-6, 1e18)
REPLAYED = tuple(name for name, objective in OBJECTIVES.items() if not objective.is_simulated)
CLASSIC = tuple(OBJECTIVES)[:6]  # Those that any shop with rates can ask for.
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
def assemblies(draw, times=None, **sizes):
    """Any graph within jobs and between them; perhaps waits, and unlimited machines."""
    chains = draw(shops(times, **sizes))

    def some_earlier(names):
        """In a random order, each comes after some of those before it."""
        order = draw(st.permutations(names))
        return {n: [m for m in order[:i] if draw(st.booleans())] for i, n in enumerate(order)}

    jobs, job_after = [], some_earlier([job.name for job in chains.jobs])
    for job in chains.jobs:
        after = some_earlier(range(1, len(job.operations) + 1))
        route = [Operation(o.times, after=after[n]) for n, o in enumerate(job.operations, 1)]
        jobs.append(Job(job.name, route, after=job_after[job.name][: draw(st.integers(0, 2))]))
    if draw(st.booleans()):
        wait = st.just(0) | (TIMES["whole"] if times is None else times)
        jobs = [
            changed(j, operations=[replace(o, wait_after=draw(wait)) for o in j.operations])
            for j in jobs
        ]
    capacity = st.sampled_from([1, 1, "unlimited"])
    return Shop(jobs, [replace(machine, capacity=draw(capacity)) for machine in chains.machines])


@st.composite
def staffed_shops(draw, times=None, **sizes):
    """With some of operators, tools, and routes with fixed costs."""
    number = draw(st.sampled_from([TIMES["tied"], TIMES["whole"]])) if times is None else times
    plain = draw(shops(number, **sizes) | assemblies(number, **sizes))
    people, has_routes = draw(st.sampled_from([(1, 0), (2, 0), (3, 1), (2, 1), (0, 1), (0, 1)]))
    skills = st.lists(st.sampled_from([machine.name for machine in plain.machines]), min_size=1)
    operators = [Operator(f"W{n}", draw(skills), draw(st.integers(0, 3))) for n in range(people)]
    triangle = st.lists(number, min_size=3, max_size=3).map(sorted)

    counts = draw(st.sampled_from([(), (), (1,), (2,), (1, 2), (2, 3)]))
    tools = [Tool(f"T{n}", count) for n, count in enumerate(counts)]

    def varied(operation, route):
        pairs = [(m, p.name) for p in operators for m in p.machines if m in operation.times]
        times = operation.times | {pair: draw(triangle) for pair in pairs if draw(st.booleans())}
        cost = {key: draw(st.sampled_from([0, 0, 2, 7.5])) for key in times}
        needs = [tool.name for tool in tools if draw(st.integers(0, 2))]
        return replace(
            operation, times=times, cost=cost, choice=route[:1], route=route, tools=needs
        )

    def with_routes(job):
        names = st.sampled_from(["", "a1", "a2", "a3", "b1", "b2"] if has_routes else [""])
        routes = [draw(names) for _ in job.operations]
        routes = [r * any(o != r and o[:1] == r[:1] for o in routes) for r in routes]
        return changed(job, operations=map(varied, job.operations, routes))

    return Shop(map(with_routes, plain.jobs), plain.machines, operators=operators, tools=tools)


@st.composite
def calendars(draw, machines, operators):
    """Short shifts, so that work of a few hours meets many pauses."""
    hour, day = st.integers(0, 23).map(time), st.sampled_from(DAYS)
    dated = st.integers(2, 12).map(lambda number: date(2026, 3, number))

    def shift(on, machine):
        start = draw(hour)
        return Shift(draw(on), start, time((start.hour + draw(st.integers(1, 9))) % 24), machine)

    shifts = [shift(day, ""), shift(day, "")]
    shifts += [shift(day, name) for name in draw(st.lists(machines, max_size=3))]
    shifts += [shift(dated, name) for name in draw(st.lists(st.just("") | machines, max_size=1))]
    for name in operators:  # Each overlaps every shift, so that nobody is never there.
        if draw(st.booleans()) or any(shift.machine for shift in shifts):
            starts = {(s.day, s.start.hour) for s in shifts}
            shifts += [
                Shift(on, time(h), time((h + 2) % 24), operator=name)
                for on, h in sorted(starts, key=str)
            ]
    moment = st.builds(datetime.combine, dated, hour)
    spans = draw(st.lists(st.lists(moment, min_size=2, max_size=2, unique=True), max_size=1))
    return Calendar(
        datetime(2026, 3, 2, 6),
        shifts,
        draw(st.lists(dated, max_size=2)),
        closures=[Closure(*sorted(span), draw(st.just("") | machines)) for span in spans],
        time_zone=draw(st.sampled_from(["", "", "", "America/Chicago"])),  # It changes on 8 March.
    )


@st.composite
def working_shops(draw, times=None, staffed=False, **sizes):
    """With releases, due times, setups, downtime that ends, and perhaps shifts and begun work."""
    number = draw(st.sampled_from([TIMES["tied"], TIMES["decimal"]])) if times is None else times
    unstaffed = shops(number, **sizes) | assemblies(number, **sizes)
    plain = draw(staffed_shops(number, **sizes) if staffed else unstaffed)
    people = [person.name for person in plain.operators]
    absences = [(name, draw(number), draw(number)) for name in people if draw(st.booleans())]
    triangle = st.lists(number, min_size=3, max_size=3).map(sorted)
    machine = st.sampled_from([machine.name for machine in plain.machines])
    jobs = [
        changed(
            job,
            release=draw(number),
            due=round(3 * draw(number), 6),
            weight=draw(st.integers(0, 3)),
            family=draw(st.sampled_from("ab")),
        )
        for job in plain.jobs
    ]
    family = st.sampled_from(sorted({job.family for job in jobs}))
    queueing = st.sampled_from(["", *(m.name for m in plain.machines if m.capacity == 1)])
    pairs = draw(st.dictionaries(st.tuples(family, family, queueing), triangle))
    windows = draw(st.lists(st.tuples(machine, number, number), max_size=3))
    shop = Shop(
        jobs,
        [
            replace(m, set_up_for=draw(st.just("") | family)) if m.capacity == 1 else m
            for m in plain.machines
        ],
        units=Units("h"),
        setups=[Setup(before, after, time, on) for (before, after, on), time in pairs.items()],
        downtime=[Downtime(on, start, round(start + length, 6)) for on, start, length in windows]
        + [
            Downtime("", start, round(start + length, 6), operator=who)
            for who, start, length in absences
        ],
        calendar=draw(st.none() | calendars(machine, people)),
        operators=plain.operators,
        tools=plain.tools,
    )
    if draw(st.booleans()):
        return shop
    now, begun, paused, slots, last = draw(number), [], [], {}, {}
    for task in replay_row(shop, random_school(shop, 1)[1], 0).tasks:
        key, queues = (
            (task.job, task.operation),
            shop.machines[int(task.machine[1]) - 1].capacity == 1,
        )
        slots[key] = Slot(task.machine, last.get(task.machine) if queues else None)
        last[task.machine] = key
        if task.planned_start < now:
            end = task.planned_end if task.planned_end <= now else None
            entry = Begun(*key, task.machine, task.planned_start, end, operator=task.operator)
            if end is None and draw(st.booleans()):
                paused.append(replace(entry, end=now, remaining=draw(triangle)))
            else:
                begun.append(entry)
    return in_state(shop, ShopState(now, tuple(begun), slots, paused=tuple(paused)))


@st.composite
def whole_shops(draw, times=None, rules="paewbo", **sizes):
    """With some of posts, attended times, earliest starts, max waits, batches and odds."""
    number = draw(st.sampled_from([TIMES["tied"], TIMES["decimal"]])) if times is None else times
    shop, wanted = (
        draw(working_shops(number, staffed=True, **sizes)),
        draw(st.sets(st.sampled_from(rules), min_size=1)),
    )

    def sometimes(rule, values, otherwise=None):
        return draw(values) if rule in wanted and draw(st.booleans()) else otherwise

    def varied(job, position):
        step, before = job.operations[position], job._predecessors[position]
        least = max((job.operations[other].wait_after for other in before), default=0)
        return replace(
            step,
            attended={
                key: length for key in step.times if (length := sometimes("a", number)) is not None
            },
            earliest_start=sometimes("e", number.map(lambda time: round(4 * time, 6)), 0),
            max_wait=sometimes("w", number.map(lambda time: round(least + time, 6))),
            size=sometimes("b", st.sampled_from([0.5, 2]), 1),
            odds=None if step.route else sometimes("o", st.sampled_from([0.1, 0.5, 1])),
            recipe=sometimes("b", st.sampled_from("ax"), ""),
        )

    machines = [
        replace(m, batch_size=sometimes("b", st.integers(2, 4), 2 * ("b" in wanted)))
        if m.capacity == 1
        else m
        for m in shop.machines
    ]
    jobs = [
        changed(j, operations=[varied(j, p) for p in range(len(j.operations))]) for j in shop.jobs
    ]
    people = [
        replace(p, post="P" * ("p" in wanted and draw(st.integers(0, 3)) > 0))
        for p in shop.operators
    ]
    people = people if "b" in rules else [replace(person, cost_rate=1) for person in people]
    return in_state(remade(shop, jobs=jobs, machines=machines, operators=people), shop.state)


def table(text):
    return [line.split(",") for line in text.splitlines()]


def tables(**texts):
    return {name: list(csv.reader(text.splitlines())) for name, text in texts.items()}


def read_noting(source, **options):
    """The shop, with its warnings in it and not given out."""
    return Reader(**options).read(source)


def graph_shops(**sizes):
    """Without the side rules, which a graph cannot hold."""
    return any_shops(rules="peo", **sizes)


def any_shops(rules="paewbo", **sizes):
    unstaffed = shops(**sizes) | assemblies(**sizes) | working_shops(**sizes)
    return (
        unstaffed
        | staffed_shops(**sizes)
        | working_shops(staffed=True, **sizes)
        | whole_shops(rules=rules, **sizes)
    )


def random_school(shop, size, model=None, objectives=("makespan",), seed=1):
    """The packed shop, and that many schedules with their values."""
    packed = pack_shop(shop, model or Model(), objectives)
    school = first_population(packed, size, new_stream(seed))
    evaluate_school(packed, school, new_workspace(packed))
    return packed, school


def new_turn(packed, seed=1, room=4, **changes):
    candidates = new_candidates(packed, np.zeros((0, len(packed.terms.first) - 1)), room)
    return Turn(np.random.default_rng(seed), new_stream(seed), candidates, **changes)


def priced_school(packed):
    """One schedule for the shop's only objective, and the goal of that."""
    survey, turn = Survey(packed), new_turn(packed)
    goal = goal_of(survey, np.ones(1))
    school = priced_start(survey, goal, turn.rng, turn.stream)
    evaluate_school(packed, school, new_workspace(packed))
    return school, goal


def assert_replays(result):
    for solution in result.solutions:
        timetable = result.timetable(solution)
        true = {
            name: timetable.values[name] for name in result.objectives if name in timetable.values
        }
        assert {name: solution.values[name] for name in true} == pytest.approx(
            true, rel=1e-12, abs=1e-12
        )
        if solution.makespan != timetable.makespan:
            # A hold need be no short decimal, and times with very many digits have no whole ticks.
            packed = pack(Layout(result.shop), result.model, ["makespan"])
            has_fractions = (np.append(packed.triangle, packed.fixed_triangle) * 4 % 1).any()
            assert solution.holds.any() or has_fractions
            assert solution.makespan == pytest.approx(timetable.makespan, rel=1e-12, abs=0)


def replay_row(shop, school, row, model=None):
    return replay(shop, model=model, **columns_of(shop, school, row, model))


def solution_of(shop, packed, school, model=None):
    """A result with the school's one fish."""
    evaluate_school(packed, school, new_workspace(packed))
    solutions = collect.solutions_of(Layout(shop), packed, ["makespan"], school, None)
    return Result(shop, model or Model(), ("makespan",), solutions, None, ())


def columns_of(shop, school, row, model=None):
    layout = Layout(shop)
    packed = pack(layout, replace(model or Model(), floor="order"), ["makespan"])
    return collect.columns_of(layout, packed, school, row)


def actors(kind):
    """This process's own Ray actors of one kind."""
    found = []
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if f"ray::{kind}" in " ".join(process.cmdline()):
                found.append(process)
    return found


def as_planned(result, now):
    """The clockings of a floor that has kept to the plan until that date."""
    header, *rows = schedule_rows(result.shop, result.timetable())
    return [
        row
        | {
            "start": row["planned_start"],
            "end": row["planned_end"] if row["planned_end"] <= now else "",
        }
        for row in (dict(zip(header, cells, strict=True)) for cells in rows)
        if row["planned_start"] < now
    ]
