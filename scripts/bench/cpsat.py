"""CP-SAT on the makespan or tardiness, with the bounds on loads that it needs to do well."""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from islands import Job, Shop, Timetable, replay
from islands.kernels.vectors import Floats
from islands.shop.machine import is_unlimited
from islands.shop.operator import fixed_cost, options_of, skills_of
from scripts.bench.trial import Trial

_QUARTERS = 4  # The expected value of a triangle of whole numbers is a whole number of these.
_CENTS = 100  # Rates, wages and prices are whole numbers of these.
_MOST_TO_PRESOLVE = 10_000  # Variables. With more, and setups, presolving takes all the time.


class _Task(NamedTuple):
    job: int
    position: int
    start: cp_model.IntVar
    end: cp_model.IntVar
    chosen: dict[tuple[str, str], cp_model.IntVar]  # By machine and operator.


class _Model(NamedTuple):
    model: cp_model.CpModel
    tasks: list[_Task]
    makespan: cp_model.IntVar


class _History(cp_model.CpSolverSolutionCallback):
    def __init__(self, unit: float) -> None:
        super().__init__()
        self.points: list[tuple[float, Floats]] = []
        self.unit = unit

    def on_solution_callback(self) -> None:
        self.points.append((self.wall_time, np.array([[self.objective_value * self.unit]])))


def run_cpsat(
    shop: Shop,
    seconds: float,
    seed: int,
    objective: str = "makespan",
    start: Timetable | None = None,
) -> Trial:
    """Building the model, and making a hint of `start`, are off the clock."""
    unit = _common_unit(shop)
    model, tasks, _ = _model(shop, unit, objective)
    if start:
        _hint(model, tasks, shop, start, unit)
    solver, history = cp_model.CpSolver(), _History(unit)
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 2
    solver.parameters.random_seed = seed
    if shop.setups and len(model.proto.variables) > _MOST_TO_PRESOLVE:
        solver.parameters.cp_model_presolve = False
        solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
    status = solver.solve(model, history)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Trial(np.zeros((0, 1)), [])

    true = _replayed(shop, tasks, solver).values[objective]
    # The replay starts everything as early as it can, which CP-SAT's schedule need not do.
    assert solver.best_objective_bound * unit <= true <= solver.objective_value * unit
    return Trial(np.array([[true]]), history.points, proved=status == cp_model.OPTIMAL)


def exact_front(shop: Shop) -> Floats:
    """Of makespan and cost: again and again, the least makespan below the last cost."""
    unit, solver, front = _common_unit(shop), cp_model.CpSolver(), []
    model, tasks, makespan = _model(shop, unit, "makespan")
    rates, skills = {m.name: m.cost_rate for m in shop.machines}, skills_of(shop.operators)
    wages, cost = {"": 0, **{p.name: p.cost_rate for p in shop.operators}}, 0
    for task in tasks:
        step = shop.jobs[task.job].operations[task.position]
        for (machine, operator), time in options_of(step, skills).items():
            amount = time.expected * (rates[machine] + wages[operator]) + fixed_cost(
                step, machine, operator
            )
            cost += round(_QUARTERS * _CENTS * amount) * task.chosen[machine, operator]
    solver.parameters.num_workers = 2
    while solver.solve(model) == cp_model.OPTIMAL:
        cheapest = model.clone()
        cheapest.add(makespan <= solver.value(makespan))
        cheapest.minimize(cost)
        assert solver.solve(cheapest) == cp_model.OPTIMAL
        values = _replayed(shop, tasks, solver).values
        front.append([values["makespan"], values["cost"]])
        model.add(cost < solver.value(cost))
    return np.array(front)


def _replayed(shop: Shop, tasks: list[_Task], solver: cp_model.CpSolver) -> Timetable:
    machines = {machine.name: k for k, machine in enumerate(shop.machines)}
    people = {"": -1, **{person.name: p for p, person in enumerate(shop.operators)}}
    rows = [
        (task.job, task.position, machines[machine], people[operator])
        for task in sorted(tasks, key=lambda t: (solver.value(t.start), solver.value(t.end)))
        for (machine, operator), on in task.chosen.items()
        if solver.value(on)
    ]
    jobs, positions, assignment, operators = zip(*rows, strict=True)
    return replay(shop, jobs, assignment, operations=positions, operators=operators)


def _hint(
    model: cp_model.CpModel, tasks: list[_Task], shop: Shop, start: Timetable, unit: float
) -> None:
    """CP-SAT takes a hint at once only if every variable has one, so let it fill in the rest."""
    planned = {(task.job, task.operation - 1): task for task in start.tasks}
    for task in tasks:
        plan = planned[shop.jobs[task.job].name, task.position]
        model.add_hint(task.start, round(plan.planned_start / unit))
        for option, on in task.chosen.items():
            model.add_hint(on, option == (plan.machine, plan.operator))
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    assert solver.solve(model) == cp_model.OPTIMAL
    model.clear_hints()
    for index, value in enumerate(solver.response_proto.solution):
        model.add_hint(model.get_int_var_from_proto_index(index), value)


def _common_unit(shop: Shop) -> float:
    times = [time.expected for step in shop.operations for time in step.times.values()]
    times += [setup.time.expected for setup in shop.setups]
    times += [moment or 0 for job in shop.jobs for moment in (job.release, job.due)]
    return int(np.gcd.reduce([round(_QUARTERS * time) for time in times])) / _QUARTERS


def _model(shop: Shop, unit: float, objective: str) -> _Model:
    setups = {(s.before, s.after): round(s.time.expected / unit) for s in shop.setups}
    work = sum(max(time.expected for time in step.times.values()) for step in shop.operations)
    horizon = round((work + max(job.release for job in shop.jobs)) / unit)
    horizon += len(shop.operations) * max(setups.values(), default=0)

    model = cp_model.CpModel()
    makespan = model.new_int_var(0, horizon, "")
    intervals, loads = defaultdict(list), defaultdict(list)
    tasks, tardiness, skills = [], [], skills_of(shop.operators)
    for j, job in enumerate(shop.jobs):
        assert not job.after
        taken = {
            (c, r): model.new_bool_var("") for c, routes in job._choices.items() for r in routes
        }
        for choice, routes in job._choices.items():
            model.add_exactly_one(taken[choice, route] for route in routes)
        for position, step in enumerate(job.operations):
            lengths = {key: round(t.expected / unit) for key, t in options_of(step, skills).items()}
            skip = [~taken[step.choice, step.route]] if step.choice else []
            start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
            domain = cp_model.Domain.from_values(sorted({*lengths.values(), *[0] * len(skip)}))
            length = model.new_int_var_from_domain(domain, "")
            model.new_interval_var(start, length, end, "")
            chosen, shared = {key: model.new_bool_var("") for key in lengths}, defaultdict(list)
            model.add_exactly_one(*chosen.values(), *skip)
            model.add(length == 0).only_enforce_if(skip or False)
            for (machine, operator), on in chosen.items():
                model.add(length == lengths[machine, operator]).only_enforce_if(on)
                for resource in [(machine, ""), ("", operator)][: 1 + bool(operator)]:
                    shared[resource].append((on, lengths[machine, operator]))
                    loads[resource].append(lengths[machine, operator] * on)
            for resource, ((on, fixed), *others) in shared.items():
                if others:  # One interval for all the options that use the resource.
                    uses = model.new_bool_var("")
                    model.add(uses == on + sum(other for other, _ in others))
                    interval = model.new_optional_interval_var(start, length, end, uses, "")
                else:
                    interval = model.new_optional_fixed_size_interval_var(start, fixed, on, "")
                intervals[resource].append(interval)
            tasks.append(_Task(j, position, start, end, chosen))
        lasts = _link(model, job, tasks[-len(job.operations) :], unit)
        for end in lasts:
            model.add(makespan >= end)
        if objective == "tardiness":
            late = model.new_int_var(0, horizon, "")
            for end in lasts:
                model.add(late >= end - round(job.due / unit))
            tardiness.append(round(job.weight) * late)
    machines = [(machine.name, "") for machine in shop.machines if not is_unlimited(machine)]
    for resource in (*machines, *(("", person.name) for person in shop.operators)):
        model.add_no_overlap(intervals[resource])
        model.add(makespan >= sum(loads[resource]))
    if setups:
        assert not shop.operators
        _keep_apart(model, tasks, [job.family for job in shop.jobs], setups)
    model.minimize(sum(tardiness) if objective == "tardiness" else makespan)
    return _Model(model, tasks, makespan)


def _link(model: cp_model.CpModel, job: Job, tasks: list[_Task], unit: float) -> list:
    """Add the job's release and precedences. Returns the ends that nothing of it comes after."""
    lasts = dict(enumerate(task.end for task in tasks))
    for task, predecessors in zip(tasks, job._predecessors, strict=True):
        model.add(task.start >= round(job.release / unit))
        for position in predecessors:
            model.add(task.start >= tasks[position].end)
            lasts.pop(position, None)
    return list(lasts.values())


def _keep_apart(
    model: cp_model.CpModel, tasks: list[_Task], families: list[str], setups: dict
) -> None:
    """A setup between any two on a machine, neighbours or not.

    That is exact where no setup is longer than two others, as in generated shops, and it takes
    far fewer variables than a circuit for each machine.
    """
    for one, other in combinations(tasks, 2):
        pair = families[one.job], families[other.job]
        if pair in setups and (shared := sorted(one.chosen.keys() & other.chosen.keys())):
            leads, follows = model.new_bool_var(""), model.new_bool_var("")
            model.add(other.start >= one.end + setups[pair]).only_enforce_if(leads)
            model.add(one.start >= other.end + setups[pair[::-1]]).only_enforce_if(follows)
            for machine in shared:
                model.add_bool_or(~one.chosen[machine], ~other.chosen[machine], leads, follows)
