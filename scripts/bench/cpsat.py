"""CP-SAT on the makespan, with the load bound per machine that it needs to do well."""

import numpy as np
from ortools.sat.python import cp_model

from islands import Shop, replay
from islands.kernels.arrays import Floats
from scripts.bench.trial import Trial

_QUARTERS = 4  # The expected value of a triangle of whole numbers is a whole number of these.


class _History(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.points: list[tuple[float, Floats]] = []
        self.unit = 1.0

    def on_solution_callback(self) -> None:
        self.points.append((self.wall_time, np.array([[self.objective_value * self.unit]])))


def run_cpsat(shop: Shop, seconds: float, seed: int, workers: int = 2) -> Trial:
    times = [[{m: t.expected for m, t in o.times.items()} for o in j.operations] for j in shop.jobs]
    quarters = [round(_QUARTERS * t) for job in times for step in job for t in step.values()]
    unit = int(np.gcd.reduce(quarters)) / _QUARTERS
    horizon = round(sum(max(step.values()) for job in times for step in job) / unit)

    model = cp_model.CpModel()
    makespan = model.new_int_var(0, horizon, "")
    intervals = {machine.name: [] for machine in shop.machines}
    loads = {machine.name: [] for machine in shop.machines}
    tasks = []
    for job, steps in enumerate(times):
        ready = 0
        for number, step in enumerate(steps):
            lengths = {machine: round(time / unit) for machine, time in step.items()}
            start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
            domain = cp_model.Domain.from_values(sorted(set(lengths.values())))
            length = model.new_int_var_from_domain(domain, "")
            model.new_interval_var(start, length, end, "")
            chosen = {machine: model.new_bool_var("") for machine in lengths}
            model.add_exactly_one(chosen.values())
            for machine, on in chosen.items():
                fixed = lengths[machine]
                model.add(length == fixed).only_enforce_if(on)
                intervals[machine].append(
                    model.new_optional_fixed_size_interval_var(start, fixed, on, "")
                )
                loads[machine].append(fixed * on)
            model.add(start >= ready)
            ready = end
            tasks.append((start, end, number, job, chosen))
        model.add(makespan >= ready)
    for machine in intervals:
        model.add_no_overlap(intervals[machine])
        model.add(makespan >= sum(loads[machine]))
    model.minimize(makespan)

    solver, history = cp_model.CpSolver(), _History()
    history.unit = unit
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed
    if solver.solve(model, history) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Trial(np.zeros((0, 1)), [])

    index = {machine.name: k for k, machine in enumerate(shop.machines)}
    tasks.sort(key=lambda task: (solver.value(task[0]), solver.value(task[1]), task[2]))
    machines = [next(index[m] for m, on in task[4].items() if solver.value(on)) for task in tasks]
    true = replay(shop, [task[3] for task in tasks], machines).values["makespan"]
    # The replay starts everything as early as it can, which CP-SAT's schedule need not do.
    assert solver.best_objective_bound * unit <= true <= solver.objective_value * unit
    return Trial(np.array([[true]]), history.points)
