"""CP-SAT on the makespan or tardiness, with the bounds on loads that it needs to do well."""

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from islands import Job, Operation, Shop, Timetable, replay
from islands.kernels.vectors import Floats
from islands.shop.model.copies import with_what_is_left
from islands.shop.model.machine import is_unlimited
from islands.shop.model.operation import attended_for, key_for, machines_of, not_before
from islands.shop.model.operator import options_of, skills_of
from islands.shop.model.pieces import time_ahead, time_behind
from scripts.bench.trial import Trial

_PARTS = 32  # The expected time of a piece in a generated lot is a whole number of these.
_MOST_TO_PRESOLVE = 10_000  # Variables. With more, and setups, presolving takes all the time.


class _Task(NamedTuple):
    job: int
    position: int
    start: cp_model.IntVar
    end: cp_model.IntVar
    chosen: dict[tuple[str, str], cp_model.IntVar]  # By machine and operator.
    leads: dict[tuple[str, str], cp_model.IntVar]  # The same, unless it joins another's load.
    step: Operation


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
) -> Trial:
    """Building the model is off the clock."""
    shop = with_what_is_left(given := shop)
    unit = _common_unit(shop)
    model, tasks, _ = _model(shop, unit, objective)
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

    true = _replayed(given, tasks, solver).values[objective]
    # The replay starts everything as early as it can, which CP-SAT's schedule need not do.
    assert solver.best_objective_bound * unit <= true <= solver.objective_value * unit
    return Trial(np.array([[true]]), history.points, proved=status == cp_model.OPTIMAL)


def _replayed(shop: Shop, tasks: list[_Task], solver: cp_model.CpSolver) -> Timetable:
    machines = {machine.name: k for k, machine in enumerate(shop.machines)}
    people = {"": -1, **{person.name: p for p, person in enumerate(shop.operators)}}
    tasks, loads = sorted(tasks, key=lambda t: (solver.value(t.start), solver.value(t.end))), {}
    takes_loads, rows = {machine.name for machine in shop.machines if machine.batch_size}, []
    for task in tasks:
        if crew := [key for key, on in task.chosen.items() if solver.value(on)]:
            machine, start = crew[0][0], solver.value(task.start)
            load = loads.setdefault((machine, start), len(loads) + 1) * (machine in takes_loads)
            lead, *mates = (people[operator] for _, operator in crew)
            rows.append((start, load, task.job, task.position, machines[machine], lead, mates))
    starts, batches, jobs, positions, assignment, operators, crewmates = zip(
        *sorted(rows, key=lambda row: row[:2]), strict=True
    )
    has_limits = any(step.max_wait is not None for step in shop.operations)
    holds = np.multiply(starts, _common_unit(shop) * has_limits)
    columns = {"operations": positions, "operators": operators, "batches": batches, "holds": holds}
    table = replay(shop, jobs, assignment, crewmates=crewmates, **columns)
    assert not any(wait.is_breached for wait in table.waits)
    return table


def _common_unit(shop: Shop) -> float:
    times = [time.expected for step in shop.operations for time in step.times.values()]
    times += [setup.time.expected for setup in shop.setups]
    times += [moment or 0 for job in shop.jobs for moment in (job.release, job.due)]
    for step in shop.operations:
        times += [not_before(step), step.max_wait or 0, step.wait_after, *step.attended.values()]
        times += [time_behind(step, key) for key in step.times]
        times += [time_ahead(step, key, 1) for key in step.times]
    times += [time for down in shop.downtime for time in (down.start, down.end)]
    times += [time for each in shop.stock for time in (each.available, each.lead_time or 0)]
    return int(np.gcd.reduce([round(_PARTS * time) for time in times])) / _PARTS


def _model(shop: Shop, unit: float, objective: str) -> _Model:
    setups = {(s.before, s.after): round(s.time.expected / unit) for s in shop.setups}
    work = sum(max(time.expected for time in step.times.values()) for step in shop.operations)
    work += sum(step.wait_after for step in shop.operations) + max(map(not_before, shop.operations))
    absences = [down for down in shop.downtime if not any(p.post for p in shop.operators)]
    work += max([0, *(d.end for d in absences), *(s.lead_time or s.available for s in shop.stock)])
    horizon = round((work + max(job.release for job in shop.jobs)) / unit)
    horizon += len(shop.operations) * max(setups.values(), default=0)

    model = cp_model.CpModel()
    makespan = model.new_int_var(0, horizon, "")
    intervals, loads, held = defaultdict(list), defaultdict(list), defaultdict(list)
    tasks, tardiness, skills = [], [], skills_of(shop.operators)
    sizes = {machine.name: machine.batch_size for machine in shop.machines}
    # The people of a post must between them always be there.
    hands = {person.name: person.post or person.name for person in shop.operators}
    stays = {}
    for j, job in enumerate(shop.jobs):
        assert not job.after
        taken = {
            (c, r): model.new_bool_var("") for c, routes in job._choices.items() for r in routes
        }
        for choice, routes in job._choices.items():
            model.add_exactly_one(taken[choice, route] for route in routes)
        for position, step in enumerate(job.operations):
            options = {
                (m, hands.get(p), round(t.expected / unit)): p
                for (m, p), t in options_of(step, skills).items()
            }
            lengths = {
                (machine, person): length for (machine, _, length), person in options.items()
            }
            skip = [~taken[step.choice, step.route]] if step.choice else []
            start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
            domain = cp_model.Domain.from_values(sorted({*lengths.values(), *[0] * len(skip)}))
            can_join = any(sizes[machine] for machine, _ in lengths)
            domain = cp_model.Domain(min(lengths.values()), horizon) if can_join else domain
            length = model.new_int_var_from_domain(domain, "")
            whole = model.new_interval_var(start, length, end, "")
            for tool, amount in Counter(step.tools).items():
                held[tool].append((whole, amount))
            if all(p and attended_for(step, m, p) == np.inf and not sizes[m] for m, p in lengths):
                held[""].append((whole, step.crew))
            chosen, shared = {key: model.new_bool_var("") for key in lengths}, defaultdict(list)
            manned = _crews(model, shop, step, chosen)
            model.add_exactly_one(*manned.values(), *skip)
            model.add(length == 0).only_enforce_if(skip or False)
            leads = {
                key: model.new_bool_var("") if sizes[key[0]] else on for key, on in chosen.items()
            }
            for (machine, operator), on in leads.items():
                time, person = lengths[machine, operator], ("", hands.get(operator))
                model.add(length == time).only_enforce_if(on)
                is_brief = bool(operator) and attended_for(step, machine, operator) < np.inf
                for resource in [(machine, ""), person][: 1 + (operator != "" and not is_brief)]:
                    if resource == person:
                        shared[resource].append((on, time))
                        loads[resource].append(time * on)
                    elif (machine, operator) in manned:
                        busy = on if step.crew == 1 else manned[machine, operator]
                        shared[resource].append((busy, time))
                        loads[resource].append(time * busy)
                if is_brief:
                    least = min(time, round(attended_for(step, machine, operator) / unit))
                    stay = model.new_int_var(least, time if sizes[machine] else least, "")
                    leaves = model.new_int_var(0, horizon, "")
                    intervals[person].append(
                        model.new_optional_interval_var(start, stay, leaves, on, "")
                    )
                    loads[person].append(least * on)
                    stays[j, position, machine, operator] = least, stay
            for resource, ((on, fixed), *others) in shared.items():
                if others:  # One interval for all the options that use the resource.
                    uses = model.new_bool_var("")
                    model.add(uses == on + sum(other for other, _ in others))
                    interval = model.new_optional_interval_var(start, length, end, uses, "")
                else:
                    interval = model.new_optional_fixed_size_interval_var(start, fixed, on, "")
                intervals[resource].append(interval)
            tasks.append(_Task(j, position, start, end, chosen, leads, step))
        lasts = _link(model, job, tasks[-len(job.operations) :], unit)
        for end in lasts:
            model.add(makespan >= end)
        if objective == "tardiness":
            late = model.new_int_var(0, horizon, "")
            for end in lasts:
                model.add(late >= end - round(job.due / unit))
            tardiness.append(round(job.weight) * late)
    machines = [(machine.name, "") for machine in shop.machines if not is_unlimited(machine)]
    for down in absences:
        assert all(step.unbroken for step in shop.operations)
        first, last = round(down.start / unit), round(down.end / unit)
        away = model.new_fixed_size_interval_var(first, last - first, "")
        intervals["", down.operator].append(away)
        held[""].append((away, 1))
    for resource in (*machines, *(("", name) for name in dict.fromkeys(hands.values()))):
        model.add_no_overlap(intervals[resource])
        model.add(makespan >= sum(loads[resource]))
    # That all people together are a pool is implied, but helps it with crews.
    pool = [("", len({*hands.values()}))] * any(step.crew > 1 for step in shop.operations)
    for name, count in (*((tool.name, tool.count) for tool in shop.tools), *pool):
        if held[name]:
            model.add_cumulative(*zip(*held[name], strict=True), count)
    _keep_stock(model, tasks, shop, unit)
    _share_loads(model, tasks, shop, stays)
    if setups:
        assert not shop.operators
        _keep_apart(model, tasks, [job.family for job in shop.jobs], setups)
    model.minimize(sum(tardiness) if objective == "tardiness" else makespan)
    return _Model(model, tasks, makespan)


def _link(model: cp_model.CpModel, job: Job, tasks: list[_Task], unit: float) -> list:
    """Add the job's release and precedences. Returns the ends that nothing of it comes after."""
    lasts = dict(enumerate(task.end for task in tasks))
    for task, predecessors in zip(tasks, job._predecessors, strict=True):
        step, ends = task.step, [tasks[position].end for position in predecessors]
        model.add(task.start >= round(max(job.release, not_before(step)) / unit))
        if step.fixed_start is not None:
            model.add(task.start <= round(step.fixed_start / unit))
        if step.max_wait is not None:
            (end,) = ends
            model.add(task.start <= end + round(step.max_wait / unit))
        for position, end in zip(predecessors, ends, strict=True):
            earlier = tasks[position]
            over = end + round(earlier.step.wait_after / unit)
            if pieces := earlier.step.transfer:
                _overlap(model, earlier, over, partial(time_behind, earlier.step), task, unit)
                _overlap(model, task, over, partial(time_ahead, step, pieces=pieces), task, unit)
            else:
                model.add(task.start >= over)
            lasts.pop(position, None)
    return list(lasts.values())


def _overlap(
    model: cp_model.CpModel, own: _Task, end: object, by: Callable, task: _Task, unit: float
) -> None:
    """The task may start before that end, by what the option of `own` allows."""
    for (machine, operator), on in own.chosen.items():
        sooner = round(by(key_for(own.step, machine, operator)) / unit)
        model.add(task.start >= end - sooner).only_enforce_if(on)


def _crews(model: cp_model.CpModel, shop: Shop, step: Operation, chosen: dict) -> dict:
    """Returns whether each machine is taken, under one of its keys. Alone, each key has its own."""
    manned, holds = {}, {person.name: person.certificates for person in shop.operators}
    if step.crew == 1:
        for (_, person), on in chosen.items():
            model.add_bool_or(~on, {*step.certificates} <= {*holds.get(person, ())})
        return chosen
    for machine in machines_of(step):
        own = {key: on for key, on in chosen.items() if key[0] == machine}
        if own:
            manned[next(iter(own))] = taken = model.new_bool_var("")
            model.add(sum(own.values()) == step.crew * taken)
            for name in step.certificates:
                model.add_bool_or(~taken, *(on for (_, p), on in own.items() if name in holds[p]))
    return manned


def _keep_stock(model: cp_model.CpModel, tasks: list[_Task], shop: Shop, unit: float) -> None:
    moves, plenty = defaultdict(list), 0
    for task in tasks:
        assert not (task.step.choice and (task.step.needs or task.step.yields))
        plenty += sum(task.step.needs.values())
        for time, amounts, sign in (
            (task.start, task.step.needs, -1),
            (task.end, task.step.yields, 1),
        ):
            for item, amount in amounts.items():
                moves[item].append((time, sign * round(amount)))
    for each in shop.stock:
        moves[each.item].append((round(each.available / unit), round(each.quantity)))
        if each.lead_time is not None:
            moves[each.item].append((round(each.lead_time / unit), round(plenty)))
    for own in moves.values():
        model.add_reservoir_constraint(*zip(*own, strict=True), 0, sum(abs(n) for _, n in own))


def _share_loads(model: cp_model.CpModel, tasks: list[_Task], shop: Shop, stays: dict) -> None:
    """The longest operation of a load leads it, and holds its machine and its person."""
    skills = skills_of(shop.operators)
    for machine in (machine for machine in shop.machines if machine.batch_size):
        for key in dict.fromkeys(key for t in tasks for key in t.chosen if key[0] == machine.name):
            own = {(t.job, t.position): t for t in tasks if key in t.chosen}
            ranks = {i: (options_of(t.step, skills)[key].expected, i) for i, t in own.items()}
            joins, fills = defaultdict(list), defaultdict(list)
            for (i, leader), (j, member) in permutations(own.items(), 2):
                if (
                    ranks[j] < ranks[i]
                    and i[0] != j[0]
                    and leader.step.recipe == member.step.recipe
                ):
                    joins[j].append(on := model.new_bool_var(""))
                    fills[i].append(round(member.step.size) * on)
                    model.add(member.start == leader.start).only_enforce_if(on)
                    model.add(member.end == leader.end).only_enforce_if(on)
                    if (*i, *key) in stays:
                        model.add(stays[*i, *key][1] >= stays[*j, *key][0]).only_enforce_if(on)
            for i, task in own.items():
                model.add(task.chosen[key] == task.leads[key] + sum(joins[i]))
                room = round(machine.batch_size - task.step.size)
                model.add(sum(fills[i]) <= room * task.leads[key])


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
