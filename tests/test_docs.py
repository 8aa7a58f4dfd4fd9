import csv
import re
import shlex
import shutil
from datetime import datetime
from pathlib import Path

import pytest

from islands import Stop, load_result, read_shop, solve

pytestmark = pytest.mark.slow

DOCS = Path(__file__).parents[1] / "docs"


def block(page, language, index=0):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S)[index]


def test_the_python_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(block("python.md", "python"), {})
    assert "{'makespan': 130.0, 'cost': 166.375}" in capsys.readouterr().out
    assert Path("runs/plan.xlsx").exists()


def test_the_notebook_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(block("python.md", "python", 1), {})
    assert load_result("runs/notebook").run.generations == 12


def test_the_examples_for_researchers():
    exec(block("experiments.md", "python"), names := {})
    assert names["evaluate"].objectives == ("makespan", "cost")
    exec(block("experiments.md", "python", 1), names)
    tasks = names["result"].timetable().tasks
    assert max(task.planned_end for task in tasks if task.job == "J1") <= 45


def test_the_example_with_branches(tmp_path):
    (tmp_path / "shop.csv").write_text(block("files.md", "csv", 1))
    assert solve(read_shop(tmp_path / "shop.csv"), Stop(0)).values[0, 0] == 10


def test_the_example_table(tmp_path):
    (tmp_path / "shop.csv").write_text(block("files.md", "csv"))
    assert read_shop(tmp_path / "shop.csv").operations[1].times == {
        "L1": (90,) * 3,
        "L2": (90,) * 3,
    }


def test_the_example_of_orders_and_routings(tmp_path):
    for index, name in enumerate(("orders", "routings"), 2):
        (tmp_path / f"{name}.csv").write_text(block("files.md", "csv", index))
    shop = read_shop(tmp_path, start="2026-03-02", strict=True)
    assert solve(shop, Stop(0)).values[0, 0] == (10 + 4 * 45) + (20 + 4 * 70)


def test_the_example_with_people_and_routes(tmp_path):
    for index, name in enumerate(("operators", "operations")):
        (tmp_path / f"{name}.csv").write_text(block("people-and-routes.md", "csv", index))
    assert solve(read_shop(tmp_path, strict=True), Stop(3)).values.tolist() == [
        [4, 660],
        [8, 420],
        [9, 340],
    ]


def test_the_example_with_crews_and_stock(tmp_path):
    for index, name in enumerate(("operators", "stock", "operations")):
        (tmp_path / f"{name}.csv").write_text(block("crews-and-stock.md", "csv", index))
    result = solve(read_shop(tmp_path, strict=True), Stop(3), objectives=["makespan"])
    assert result.values.min() == 11
    assert [(row["quantity"], row["order_by"]) for row in result.purchases()] == [(2, 0)]


def test_the_walk_through(command):
    def run(lines):
        for line in lines.replace("\\\n", "").splitlines():
            status, _, error = command(*shlex.split(line, comments=True)[1:])
            assert (status, error) == (0, "")

    shutil.copytree(DOCS / "exports", "docs/exports")
    run("".join(block("working-shop.md", "sh", index) for index in range(6)))
    tuesday, wednesday = (load_result(f"runs/{day}") for day in ("tuesday", "wednesday"))
    status = {(task.job, task.step): task.status for task in tuesday.timetable().tasks}
    assert [status["4711", "20"], status["4715", "10"]] == ["running", "new"]
    for run_of_day, odds in ((load_result("runs/monday"), 0.3), (tuesday, 1), (wednesday, 1)):
        axles = next(job for job in run_of_day.shop.jobs if job.name == "4713")
        assert axles.operations[2].odds == odds and 0.5 < run_of_day.arrivals < 1.5
    assert len(Path("runs/simulation/simulation.csv").read_text().splitlines()) == 1 + 4 * 7
    assert all(
        row["machine"] != "Lathe 1" or row["start"] >= datetime(2026, 3, 5)
        for row in tuesday.work()
    )
    # Monday's work is in neither Wednesday's export nor its clockings, and stays finished.
    status = {(task.job, task.step): task.status for task in wednesday.timetable().tasks}
    assert (status["4713", "10"], status["4713", "20"]) == ("finished", "running")

    quoted = load_result("runs/quote").quotes()[0]
    assert (quoted["job"], quoted["breaks"]) == ("4716", [])
    verdicts = csv.DictReader(
        Path("runs/what-if/scenarios.csv").read_text("utf-8-sig").splitlines()
    )
    assert [row["verdict"] for row in verdicts if "lateness" in row["measure"]] == ["better"] * 2

    # Both of the plan's own tables serve as progress.
    for table in ("runs/wednesday/schedule.csv", "wednesday.xlsx"):
        quickly = "stop.generations=0 runtime=threads out=next overwrite=true"
        run(f"islands solve docs/exports/wednesday progress={table} {quickly}")
        assert load_result("next").shop.state.begun == wednesday.shop.state.begun
