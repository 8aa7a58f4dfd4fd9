import csv
import json
import warnings
from datetime import date

import numpy as np
import pytest

from islands import Downtime, Job, Operation, Shop, ShopWarning, Stop, load_result, read_shop, solve
from islands.formats.read import Reader
from islands.runs.earlier import earlier_of
from islands.runs.problem import problem_of
from islands.runs.replan import first_state
from islands.search.settings import Settings
from islands.shop.generate.shops import generate_shop
from tests.helpers import CASES, assert_replays, table

pytestmark = pytest.mark.filterwarnings("error::islands.ShopWarning")
LOG = "job,operation,machine,start,end\n"


def again(shop, objectives=("makespan",), **options):
    result = solve(shop, Stop(2), objectives=objectives, **options)
    assert_replays(result)
    return result


def case(name, **options):
    return again(
        read_shop(CASES / name / "shop"), progress=CASES / name / "progress.csv", **options
    )


def statuses(result):
    return {(task.job, task.step): task.status for task in result.timetable().tasks}


def route(*steps):
    return [Operation({"M": 2}, label, step=step) for step, label in steps]


@pytest.mark.parametrize(
    ("name", "now", "makespan", "doubt"),
    [
        ("finished-step-gone", 2, 9, None),
        ("step-inserted", 3, 9, "starts before operation 15"),
        ("remaining", 8, 23, None),
        ("clocked-overlap", None, 100, "row 3.*overlaps job A"),
    ],
)
def test_cases(name, now, makespan, doubt):
    with pytest.warns(ShopWarning, match=doubt) if doubt else warnings.catch_warnings():
        result = case(name, now=now)
    assert (result.values[0, 0], len(result.warnings)) == (makespan, bool(doubt))


def test_overtime_is_load_and_comes_back_as_logged(tmp_path):
    result = case("overtime", objectives=["cost"], out=tmp_path)
    assert result.values[0, 0] == 300
    first = next(csv.DictReader((tmp_path / "schedule.csv").open()))
    assert (first["start"], first["end"]) == ("2026-03-02 15:00:00", "2026-03-02 18:00:00")
    assert load_result(tmp_path).timetable().values["cost"] == 300


def test_running_work_is_drawn_given_that_it_has_lasted():
    solution = case("overrunning", now=8).recommended
    assert (solution.on_time["A"], solution.risk.p90) == (0, pytest.approx(9.37, abs=0.03))


@pytest.mark.parametrize(
    ("steps", "progress"),
    [
        (["20", "30"], "job,operation,step,machine,start,end\nA,1,10,M,0,1\nA,2,20,M,1,3"),
        (["2", "3"], f"{LOG}A,1,M,0,1\nA,2,M,1,3"),
        (["1", "2"], "job,operation,label,machine,start,end\nA,1,Strip,M,0,1\nA,2,Weld,M,1,3"),
        (["20", "30"], f"{LOG}A,Strip,M,0,1\nA,Weld,M,1,3"),
        (["20", "30"], f"{LOG}A,1,M,1,3"),
    ],
)
def test_progress_finds_its_operation(steps, progress):
    shop = Shop([Job("A", route(*zip(steps, ["Weld", "Test"], strict=True)))])
    assert list(statuses(again(shop, progress=table(progress))).values()) == ["finished", ""]


def test_what_has_happened_is_accepted():
    jobs = [Job(name, [{"M": 4}, {"N": 1}, {"N": 1}]) for name in "ABC"]
    log = table(f"{LOG}A,1,M,0,\nB,1,M,1,\nC,2,Hired,0,1")
    with pytest.warns(ShopWarning) as caught:
        result = again(Shop(jobs), progress=log, now=2)
    assert len(caught) == 3
    ends = {(task.job, task.operation): task.planned_end for task in result.timetable().tasks}
    assert (ends["A", 1], ends["B", 1], ends["C", 1], ends["C", 3]) == (4, 5, 9, 10)


def test_a_later_plan_remembers_what_had_begun(tmp_path):
    shop = Shop([Job("A", route((10, "Strip"), (20, "Weld"), (30, "Test")))])
    first = again(shop, progress=table(f"{LOG}A,10,M,0,2\nA,20,M,2,"), out=tmp_path)
    known = {("A", "10"): "finished", ("A", "20"): "running", ("A", "30"): ""}
    assert statuses(again(shop, warm_start=first, now=3)) == known
    assert statuses(again(read_shop(tmp_path), now=3)) == known
    assert (
        statuses(again(shop, warm_start=first, progress=table(f"{LOG}A,20,M,,")))["A", "20"] == ""
    )
    fresh = Shop([Job("A", route((20, "Weld"), (30, "Test")))])
    assert statuses(again(fresh, warm_start=first, now=3))["A", "20"] == "running"


def test_the_start_date_may_move_with_each_export():
    def export(start):
        shifts = table("day,start,end\nMon-Fri,8:00,16:00")
        return read_shop({"a": table("job,step,machine,hours\nA,1,M,5"), "b": shifts}, start=start)

    monday = again(export(date(2026, 3, 2)), progress=table(f"{LOG}A,1,M,2026-03-02 14:00,"))
    assert again(export(date(2026, 3, 3)), warm_start=monday).values[0, 0] == 3


@pytest.mark.parametrize("steps", [(10, 15, 20), ("", "", "")])
def test_an_inserted_step_changes_only_the_one_behind_it(steps):
    def shop(*labels):
        work = {"Strip": "M", "Weld": "W", "Test": "N"}
        numbers = dict(zip(work, steps, strict=True))
        return Shop([Job("A", [Operation({work[n]: 1}, n, step=numbers[n]) for n in labels])])

    result = again(
        shop("Strip", "Weld", "Test"), ["changes"], warm_start=again(shop("Strip", "Test"))
    )
    assert list(statuses(result).values()) == ["", "new", ""]


def test_the_repair_keeps_work_off_a_machine_that_is_down_for_long():
    jobs = [Job(f"J{i}", [{"A": 1, "B": 2}]) for i in range(6)]
    earlier = again(Shop(jobs), ["total_workload"])
    broken = Shop(jobs, downtime=[Downtime("A", 0, 500)])
    start = first_state(
        problem_of(broken, Settings(("total_workload", "makespan"))),
        earlier_of(earlier, broken, Reader()),
        None,
        print,
    )
    assert start.snapshot.archive["values"].tolist() == [[6, 506], [12, 12]]


def test_the_repair_offers_new_work_both_last_and_slotted_in():
    jobs = [Job(f"J{i}", [{"A": 1}]) for i in range(6)]
    today = Shop([*jobs, Job("New", [{"A": 1}, {"B": 9}])])
    start = first_state(
        problem_of(today, Settings(("makespan",))),
        earlier_of(again(Shop(jobs)), today, Reader()),
        None,
        print,
    )
    assert start.snapshot.archive["values"][:2].tolist() == [[16], [11]]


@pytest.mark.slow
def test_the_front_has_plans_between_the_earlier_one_and_a_wholly_new_one():
    shop, stop = generate_shop(60, 20, 1), Stop(5)
    earlier = solve(shop, stop, objectives=["makespan"])
    pause = Downtime(shop.machines[0].name, 0, earlier.values.min() / 5)
    today = Shop(shop.jobs, shop.machines, downtime=[pause])
    warm = solve(today, stop, objectives=["makespan", "changes"], warm_start=earlier)
    changes = np.sort([*warm.values[:, 1], len(shop.operations)])
    assert np.diff(changes).max() < len(shop.operations) * 0.6


def test_warnings_stay_with_a_run(command):
    quickly = "stop.generations=0", "runtime=threads"
    status, _, error = command("solve", CASES / "lunch-row/shop", *quickly, "out=run")
    first, second = error.splitlines()
    assert (status, first) == (0, second)
    with open("run/result.json") as file:  # noqa: PTH123
        assert [f"warning: {text}" for text in json.load(file)["warnings"]] == [first]
    assert command("export", "run", "plan.xlsx")[2] == f"{first}\n"
    assert command("solve", CASES / "lunch-row/shop", *quickly, "read.strict=true")[0] == 2
