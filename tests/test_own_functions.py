"""Users' own objectives and constraints, and our replay in their hands."""

import math
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

from islands import (
    Evaluator,
    InputError,
    Job,
    Objective,
    RunError,
    Scale,
    Shop,
    Stop,
    load_result,
    replay,
    resume,
    solve,
)
from islands.search.settings import SEARCHES
from tests.helpers import (
    assemblies,
    columns_of,
    random_school,
    staffed_shops,
    whole_shops,
    working_shops,
)

SMALL = Scale(2, 4)
MODULE = """
import numpy as np
from islands import Objective

def on_machine(plan, machine=0):
    return (plan.end - plan.start)[plan.machine == machine].sum()

def priced(rate):
    return Objective("priced", lambda plan: rate * on_machine(plan))

def spare_the_second(plan):
    return (plan.machine == 1).sum() - 2

def broken(plan):
    return 1 / 0 if plan.end.max() < 80 else plan.end.max()
"""


def ends(plan):
    return plan.end.sum()


def most_at_once(plan):
    return (
        ((plan.start <= plan.start[:, None]) & (plan.start[:, None] < plan.end)).sum(axis=1).max()
    )


@pytest.fixture
def module(command, monkeypatch):  # noqa: ARG001 - the file goes in its folder.
    monkeypatch.setattr("sys.path", list(sys.path))
    Path("mine.py").write_text(MODULE)
    yield
    sys.modules.pop("mine", None)


@given(assemblies() | staffed_shops() | working_shops(staffed=True) | whole_shops())
@settings(max_examples=60)
def test_the_evaluator_and_a_plan_agree_with_the_plain_replay(shop):
    _, school = random_school(shop, 2)
    schedules = [columns_of(shop, school, row) for row in range(2)]
    seen, names = [], ["makespan", "weighted_flow_time", "total_workload"]
    names += ["late_jobs"] * any(job.due is not None for job in shop.jobs)
    evaluate = Evaluator(
        shop, [*names, Objective("look", lambda plan: seen.append([a.copy() for a in plan]) or 0)]
    )
    columns = (
        [each.get(name, 0 * each["sequence"]) for each in schedules]
        for name in ("sequence", "assignment", "operations", "operators", "batches")
    )
    for schedule, values in zip(schedules, evaluate(*columns), strict=True):
        if np.isfinite(values).all():
            table = replay(shop, **schedule)
            assert values[:-1] == pytest.approx([table.values[name] for name in names])
            order = {job.name: j for j, job in enumerate(shop.jobs)}
            tasks = sorted(table.tasks, key=lambda task: (order[task.job], task.operation))
            start, end, machine, *_ = seen.pop(0)
            assert start == pytest.approx([task.planned_start for task in tasks])
            assert end == pytest.approx([task.planned_end for task in tasks])
            assert [shop.machines[k].name for k in machine] == [task.machine for task in tasks]


@pytest.mark.parametrize(
    ("sequence", "assignment"),
    [([0, 0], [0, 0]), ([0, 1], [0, 1]), ([0, 7], [0, 0]), ([0], [0]), ([0, 1], [0, -1])],
)
def test_the_evaluator_names_a_row_that_is_no_schedule(sequence, assignment):
    evaluate = Evaluator(Shop([Job("A", [{"M": 4, "N": 5}]), Job("B", [{"M": 3}])]))
    with pytest.raises(InputError, match=r"^schedule 1: "):
        evaluate([[0, 1], sequence], [[0, 0], assignment])


def test_flow_time_and_late_jobs_reach_the_optima_that_rules_give():
    times, weights, dues = [7, 2, 5, 3, 9, 4, 6], [1, 3, 2, 1, 9, 2, 5], [8, 9, 11, 12, 20, 21, 22]
    shop = Shop([Job(f"J{j}", [{"M": times[j]}], due=dues[j], weight=weights[j]) for j in range(7)])
    by_smith = sorted(range(7), key=lambda j: times[j] / weights[j])
    least = np.cumsum(np.take(times, by_smith)) @ np.take(weights, by_smith)
    result = solve(shop, Stop(4), objectives=["weighted_flow_time", "late_jobs"], scale=SMALL)
    assert result.values.min(axis=0).tolist() == [least, 2]  # Moore's rule drops the 7 and the 9.


@pytest.mark.parametrize("search", SEARCHES)
def test_an_own_objective_steers_every_search(paper, search):
    def wanted(plan):  # No objective of ours leads here, and it is negative.
        return -float(((plan.machine + plan.job) % 2).sum())

    options = {"objectives": [Objective("odd", wanted)], "search": search, "scale": Scale(2, 10)}
    first, last = (
        solve(paper, Stop(n), **options).values.min() for n in (0, 3 if search == "hybrid" else 30)
    )
    most = sum(
        any((k + j) % 2 for k, m in enumerate(paper.machines) if m.name in step.times)
        for j, job in enumerate(paper.jobs)
        for step in job.operations
    )
    assert last == -most if search == "hybrid" else last < first


def test_a_constraint_that_no_first_schedule_keeps_is_met(paper):
    def few_at_once(plan):
        return np.maximum(
            0,
            ((plan.start <= plan.start[:, None]) & (plan.start[:, None] < plan.end)).sum(axis=1)
            - 3,
        ).sum()

    result = solve(paper, Stop(6), objectives=["makespan"], constraints=[few_at_once], scale=SMALL)
    (solution,) = result.solutions
    assert Evaluator(paper, [most_at_once])([solution.sequence], [solution.assignment])[0, 0] <= 3
    with pytest.raises(InputError, match="the nearest breaks ends by"):
        solve(paper, Stop(0), constraints=[ends], scale=SMALL)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda _: math.nan, "gave NaN"),
        (lambda plan: plan.nope, "AttributeError"),
        (lambda _: None, "TypeError"),
    ],
)
def test_a_function_that_fails_is_named_with_its_cause(paper, function, cause):
    with pytest.raises(RunError, match=f"objective mine: {cause}"):
        solve(paper, Stop(1), objectives=["makespan", Objective("mine", function)])


def test_such_a_run_opens_without_its_function_and_resumes_with_it(paper, command):
    options = {"objectives": ["makespan", ends], "scale": SMALL}
    stored = solve(paper, Stop(1), out="run", **options)
    assert load_result("run").solutions == stored.solutions
    Path("run/result.json").unlink()
    assert load_result("run").solutions == stored.solutions
    assert command("export", "run", "plan.xlsx", "--least", "ends")[0] == 0
    assert "needs ends; a run stores only the names" in command("resume", "run")[2]
    assert (
        resume("run", Stop(2), objectives=[ends]).solutions
        == solve(paper, Stop(2), **options).solutions
    )


@pytest.mark.usefixtures("module")
@pytest.mark.parametrize(
    ("target", "name"),
    [
        ("{_target_:mine.on_machine}", "on_machine"),
        ("{_target_:mine.on_machine,machine:2,_partial_:true}", "on_machine"),
        ("{_target_:mine.priced,rate:2}", "priced"),
        (
            "{_target_:islands.Objective,name:x,function:{_target_:hydra.utils.get_method,path:mine.on_machine}}",
            "x",
        ),
        ("{_target_:islands.Objective,name:x,function:mine.on_machine}", "x"),
    ],
)
def test_hydras_target(command, target, name):
    words = "runtime=threads", "stop.generations=0", "scale.islands=1", "pictures=false", "out=run"
    assert command("solve", f"objectives=[makespan,{target}]", *words)[0] == 0
    assert load_result("run").objectives == ("makespan", name)
    assert not any(b"mine." in path.read_bytes() for path in Path("run").glob("*.*"))


@pytest.mark.usefixtures("module")
def test_no_stored_file_runs_code(command):
    words = "runtime=threads", "stop.generations=1", "scale.islands=1", "pictures=false", "out=s"
    line = "solve", "-m", "seed=1", "constraints=[{_target_:mine.spare_the_second}]", *words
    assert command(*line)[0] == 0
    assert "no stored file may run" in command("resume", "s")[2]
    assert "has finished already" in command(*line, "resume=true")[1]
    config = Path("s/0-paper/config.yaml")
    config.write_text(
        config.read_text().replace("- spare_the_second", "- {_target_: os.mkdir, path: ran}")
    )
    assert command("solve", "--config-dir", config.parent, "--config-name", "config")[0] == 2
    assert not Path("ran").exists()


@pytest.mark.slow
@pytest.mark.usefixtures("running_ray", "module")
def test_on_ray_whose_workers_lack_the_module(command, caplog):
    words = "stop.generations=2", "scale.islands=1", "pictures=false"
    own = (
        "objectives=[makespan,{_target_:mine.priced,rate:2}]",
        "constraints=[{_target_:mine.spare_the_second}]",
    )
    for runtime in ("ray", "threads"):
        assert command("solve", *own, *words, f"runtime={runtime}", f"out={runtime}")[0] == 0
    assert load_result("ray").solutions == load_result("threads").solutions
    status, _, error = command("solve", "objectives=[makespan,{_target_:mine.broken}]", *words)
    assert (status, "objective broken: ZeroDivisionError" in error, caplog.messages) == (
        2,
        True,
        [],
    )
