import re
import shlex
import shutil
from pathlib import Path

from islands import Stop, load_result, read_shop, solve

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


def test_the_example_with_branches(tmp_path):
    (tmp_path / "shop.csv").write_text(block("files.md", "csv", 1))
    assert solve(read_shop(tmp_path / "shop.csv"), Stop(0)).values[0, 0] == 10


def test_the_example_table(tmp_path):
    (tmp_path / "shop.csv").write_text(block("files.md", "csv"))
    assert read_shop(tmp_path / "shop.csv").operations[1].times == {
        "L1": (90,) * 3,
        "L2": (90,) * 3,
    }


def test_the_walk_through(command):
    page = (DOCS / "working-shop.md").read_text("utf-8")
    first, second = re.findall(r"```sh\n(.*?)```", page, re.S)
    breakdown, progress = re.findall(r"```csv\n(.*?)```", page, re.S)

    def run(lines):
        for line in lines.replace("\\\n", "").splitlines():
            status, _, error = command(*shlex.split(line)[1:])
            assert status == 0, error

    shutil.copytree(DOCS / "week", "docs/week")
    run(first)
    with Path("docs/week/downtime.csv").open("a") as downtime:
        downtime.write(breakdown)
    Path("done.csv").write_text(progress)
    run(f"islands convert docs/week week.xlsx --overwrite\n{second}")
    tasks = load_result("again").timetable().tasks
    assert [task.status for task in tasks[:3]] == ["finished", "finished", "running"]
    assert all(
        t.planned_start >= 180 and (t.machine != "Lathe 1" or t.planned_end > 960)
        for t in tasks[3:]
    )

    # Both of the plan's own tables serve as progress.
    command("export", "again", "again.xlsx")
    for table in ("again/schedule.csv", "again.xlsx"):
        quickly = "stop.generations=0 runtime=threads out=next overwrite=true"
        run(f"islands solve week.xlsx progress={table} {quickly}")
        assert load_result("next").shop.state.begun == load_result("again").shop.state.begun
