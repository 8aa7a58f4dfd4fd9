"""What a run was asked holds for whatever goes on from it."""

import csv
import pickle
import shutil
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import yaml

from islands import (
    InputError,
    Job,
    Model,
    Objective,
    Scale,
    Shop,
    ShopWarning,
    Stop,
    load_result,
    quote,
    read_shop,
    resume,
    solve,
)

QUICKLY = "runtime=threads", "stop.generations=1", "scale.islands=1", "pictures=false"
MODULE = """
def end_of(plan, job):
    return float(plan.end[plan.job == job].max())

def mill_rests(plan, machine=1):
    return float((plan.machine == machine).sum())
"""
TWO = Shop([Job("A", [{"Lathe": 5}]), Job("B", [{"Lathe": 3}])])
OLD, NEW = (Job(name, [{"Lathe": 5, "Mill": 5}], due=9) for name in "AN")
# Nine in ten of the draws from (5, 10, 30) lie below this.
PROMISE = pytest.approx(30 - 50**0.5, abs=0.2)


@pytest.fixture(autouse=True)
def files(command, monkeypatch):  # noqa: ARG001 - they go in its folder.
    monkeypatch.setattr("sys.path", list(sys.path))
    Path("mine.py").write_text(MODULE)
    Path("two.csv").write_text("job,operation,machine,time\nA,10,Lathe,5\nB,10,Lathe,3\n")
    Path("monday.csv").write_text(text := "Los,operation,machine,time,due\nA,10,Lathe,10,100\n")
    Path("today.csv").write_text(f"{text}N,10,Mill,10,100\n")
    yield
    sys.modules.pop("mine", None)


def end_of(plan, job):
    return float(plan.end[plan.job == job].max())


def closure(job):
    return lambda plan: end_of(plan, job)


def in_an_array(job):
    weights = np.eye(2)[job]
    return lambda plan: plan.end @ weights


class EndOf:
    def __init__(self, job):
        self._job = job

    def __call__(self, plan):
        return end_of(plan, self._job)


def mill_rests(plan):
    return float((plan.machine == 1).sum())


def test_other_arguments_are_another_run_and_another_problem(command):
    def run(job, *words):
        own = f"objectives=[{{_target_:mine.end_of,job:{job}}}]"
        return command("solve", "two.csv", own, *QUICKLY, *words)

    assert run(0, "out=runs/a")[0] == run(1, "out=runs/b")[0] == 0
    assert "finished already" in run(0, "out=runs/a", "resume=true")[1]
    for more in ((), ("stop.stall=5",)):
        status, _, error = run(1, "out=runs/a", "resume=true", *more)
        assert (status, "end_of(job=0) is now end_of(job=1)" in error) == (2, True)
    assert resume("runs/a", objectives=[partial(end_of, job=0)]).values.tolist() == [[5]]
    assert command("compare", "runs")[0] == 0
    rows = csv.DictReader(Path("runs/runs.csv").read_text().splitlines())
    assert len({row["shop"] for row in rows}) == 2


@pytest.mark.parametrize(
    "made", [lambda job: partial(end_of, job=job), closure, in_an_array, EndOf]
)
def test_however_a_function_holds_its_arguments(made):
    solve(TWO, Stop(0), objectives=[Objective("end", made(0))], out="run", pictures=False)
    with pytest.raises(InputError, match=r"end\(.*\) is now end\("):
        resume("run", objectives=[Objective("end", made(1))])
    assert resume("run", objectives=[Objective("end", made(0))]).values.tolist() == [[5]]


def test_a_function_whose_code_has_changed_is_found_out():
    def own(function):
        return {"objectives": [Objective("end", function)], "constraints": [mill_rests]}

    solve(TWO, Stop(0), out="run", pictures=False, **own(lambda plan: plan.end[0]))
    with pytest.raises(InputError, match="end gives its schedules other values"):
        resume("run", **own(lambda plan: plan.end[0] + 1))
    stricter = {"constraints": [Objective("mill_rests", lambda _: 1)]}
    with pytest.raises(InputError, match="break these constraints"):
        resume("run", **own(lambda plan: plan.end[0]) | stricter)


def test_text_that_a_function_holds_is_not_stored():
    token = "very secret"
    own = Objective("end", lambda plan: len(token) + plan.end[0])
    result = solve(TWO, Stop(0), objectives=[own], out="run", pictures=False)
    assert not any(b"secret" in p.read_bytes() for p in Path("run").rglob("*") if p.is_file())
    assert pickle.loads(pickle.dumps(result)).solutions == result.solutions


def test_a_quote_keeps_the_runs_constraints():
    plan = solve(Shop([OLD]), Stop(1), constraints=[mill_rests], out="run", pictures=False)
    today = Shop([OLD, NEW])
    for result in (quote(plan, today), quote("run", today, constraints=[mill_rests])):
        assert result.recommended.promises["N"] == 10
        assert not any(solution.assignment.any() for solution in result.solutions)
    with pytest.raises(InputError, match="keeps the constraint mill_rests"):
        quote("run", today)
    assert quote("run", today, constraints=()).recommended.promises["N"] == 5
    with pytest.warns(ShopWarning, match="kept the constraint mill_rests, and this one does not"):
        solve(today, Stop(0), warm_start="run")


def test_the_command_asks_for_them_and_runs_no_stored_code(command):
    Path("a.csv").write_text(text := "job,step,Lathe,Mill,due\nA,10,5,5,9\n")
    Path("b.csv").write_text(f"{text}N,10,5,5,9\n")
    own = "constraints=[{_target_:mine.mill_rests,machine:1}]"
    assert command("solve", "a.csv", own, *QUICKLY, "out=run")[0] == 0
    status, _, error = command("quote", "run", "b.csv", "out=quote")
    assert (status, "mill_rests(machine=1)" in error) == (2, True)
    assert "Can be promised: N 10 " in command("quote", "run", "b.csv", own, "out=quote")[1]
    assert load_result("quote")._record.calls == load_result("run")._record.calls


def test_a_new_plan_inherits_says_so_and_lets_it_be_overridden(command):
    def promise(earlier, out, *words):
        status, shown, _ = command(
            "solve", "today.csv", f"warm_start={earlier}", *QUICKLY, f"out={out}", *words
        )
        assert status == 0
        return load_result(out).recommended.promises["N"], load_result(out).model.wear, shown

    settings = "read.spread=[0.5,3]", "columns.job=Los", "model.wear=0.3"
    command("solve", "monday.csv", *settings, *QUICKLY, "out=a")
    *found, shown = promise("a", "b")
    assert found == [PROMISE, 0.3]
    assert f"As in a, unless you give others: {' '.join(settings)}" in shown
    assert promise("b", "c")[:2] == (PROMISE, 0.3)
    assert promise("b", "d", "read.spread=null", "model.wear=0")[:2] == (10, 0)
    assert promise("d", "e")[:2] == (10, 0)
    assert yaml.safe_load(command("solve", "warm_start=a", "-c", "job")[1])["model"]["wear"] == 0.3

    # A repeated run keeps what it overrode, and so does a user's config.
    assert command("solve", "-cd", "d", "-cn", "config", "out=f")[0] == 0
    assert load_result("f").recommended.promises["N"] == 10
    Path("own.yaml").write_text("model: {wear: 0}")
    assert promise("a", "g", "-cd", ".", "-cn", "own")[:2] == (PROMISE, 0)

    Path("done.csv").write_text("Los,operation,machine,start,end\nA,10,Lathe,0,12\n")
    assert command("review", "a", "done.csv")[0] == 0


def test_a_run_made_in_python_passes_its_settings_on(command):
    read = partial(read_shop, columns={"job": "Los"})
    monday = read("monday.csv", spread=(0.5, 3))
    (plan := solve(monday, Stop(0), model=Model(wear=0.3), scale=Scale(1))).save("run")
    assert command("quote", "run", "today.csv", "out=quote")[0] == 0
    assert load_result("quote").recommended.promises["N"] == PROMISE
    with pytest.warns(ShopWarning, match=r"spread=\(0.5, 3.0\)"):
        assert quote(plan, read("today.csv")).recommended.promises["N"] == PROMISE
    with pytest.warns(ShopWarning, match="spread=|wear=0.3"):
        again = solve(read("today.csv"), Stop(0), warm_start="run")
    assert (again.recommended.promises["N"], again.model.wear) == (PROMISE, 0.3)
    plain = solve(read("today.csv", spread=(1, 1)), Stop(0), warm_start=plan, model=Model())
    assert (plain.recommended.promises["N"], plain.model.wear) == (10, 0)


def test_so_does_a_run_that_was_stored_without_a_record(command):
    shutil.copytree(Path(__file__).parent / "data/format3/whole", "run")
    assert (
        command("solve", "today.csv", "columns.job=Los", "warm_start=run", *QUICKLY, "out=b")[0]
        == 0
    )
    assert (load_result("b").recommended.promises["N"], load_result("b").model.wear) == (
        PROMISE,
        0.3,
    )
