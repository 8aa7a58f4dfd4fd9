"""Unless asked to overwrite, we never replace or remove a file that is not as we wrote it."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from islands import InputError, Stop, load_result, resume, solve

SHOP = "job,operation,machine,time,due\nA,10,Lathe,5,9\n"
SOLVE = "solve", "shop.csv", "runtime=threads", "stop.generations=1", "scale.islands=1"
STORED = Path(__file__).parent / "data/format3/whole"
RUN_FILES = "schedule.csv", "front.csv", "config.yaml", "result.json", "report.html", "gantt.png"


@pytest.fixture(autouse=True)
def shop(command):  # noqa: ARG001 - the file goes in its folder.
    Path("shop.csv").write_text(SHOP)


def files_in(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def edit(path):
    with Path(path).open("ab") as file:
        file.write(b"\n")


def assert_refused(command, *words, named, folder="run"):
    before = files_in(folder)
    status, _, error = command(*words)
    assert (status, named in error) == (2, True), error
    assert before.items() <= files_in(folder).items()


@pytest.mark.parametrize("name", RUN_FILES)
def test_resuming_leaves_a_changed_file(command, name):
    # That the run was once allowed to overwrite does not count.
    command(*SOLVE, "out=run", "overwrite=true")
    edit(f"run/{name}")
    assert_refused(command, "resume", "run", "stop.generations=2", named=name)
    assert_refused(command, *SOLVE, "stop.stall=9", "out=run", "resume=true", named=name)
    with pytest.raises(InputError, match=name):
        resume("run")
    assert command("resume", "run", "stop.generations=2", "overwrite=true")[0] == 0
    assert command("resume", "run", "stop.generations=3")[0] == 0


def test_a_file_that_is_changed_while_the_run_goes_on_is_left_too(paper):
    solve(paper, Stop(0), out="run", pictures=False)
    with pytest.raises(InputError, match=r"schedule\.csv"):
        resume("run", Stop(1), callback=lambda _: edit("run/schedule.csv"))
    Path("run/schedule.csv").rename("run/mine.csv")
    assert resume("run").run.generations == 1
    assert Path("run/mine.csv").read_text().endswith("\n\n")


@pytest.mark.parametrize("sweep", [(), ("-m", "seed=1")])
@pytest.mark.parametrize("name", ["schedule.csv", "config.yaml", "shop.json", "error.txt"])
def test_resume_true_takes_nothing_from_a_folder_without_a_run(command, name, sweep):
    folder = Path("run", "0-shop" * bool(sweep))
    (folder / "tensorboard").mkdir(parents=True)
    for path in (folder / name, folder / "notes.txt", folder / "tensorboard/events.out.tfevents.1"):
        path.write_text("mine")
    assert_refused(command, *SOLVE, *sweep, "out=run", "resume=true", named=name)
    (folder / name).unlink()
    assert command(*SOLVE, *sweep, "out=run", "resume=true")[0] == 0
    assert list(files_in(folder).values()).count(b"mine") == 2


def test_nor_from_a_sweeps_folder(command):
    Path("run").mkdir()
    Path("run/multirun.yaml").write_text("mine: 1")
    assert_refused(command, *SOLVE, "-m", "seed=1", "out=run", "resume=true", named="multirun")


def test_overwriting_removes_only_what_a_run_would_write(command):
    command(*SOLVE, "out=run")
    for name in ("notes.txt", "tensorboard/notes.txt"):
        Path("run", name).write_text("mine")
    assert command(*SOLVE, "out=run", "overwrite=true")[0] == 0
    assert list(files_in("run").values()).count(b"mine") == 2
    assert len(list(Path("run/tensorboard").glob("events*"))) == 1


def test_compare_replaces_only_its_own_tables(command):
    command(*SOLVE, "out=run")
    Path("run/runs.csv").write_text("mine")
    assert_refused(command, "compare", "run", named="runs.csv")
    assert not Path("run/compare.csv").exists()
    assert command("compare", "run", "--overwrite")[0] == 0
    command("resume", "run", "stop.generations=2")
    assert command("compare", "run")[0] == 0


@pytest.mark.parametrize("words", [("report", "run"), ("review", "run", "done.csv")])
def test_a_changed_page_is_left(command, words):
    Path("done.csv").write_text("job,operation,machine,start,end\nA,10,Lathe,0,6")
    command(*SOLVE, "out=run")
    assert command(*words)[0] == 0
    edit(page := f"run/{words[0]}.html")
    assert_refused(command, *words, named=Path(page).name)
    assert command(*words, "--overwrite")[0] == 0


def test_a_run_from_before_the_digests_resumes_unless_its_schedule_has_changed(command):
    for name in ("clean", "run"):
        shutil.copytree(STORED, name)
    assert command("resume", "clean", "stop.generations=3")[0] == 0
    path = Path("run/schedule.csv")
    path.write_text(path.read_text().replace(",,,", ",0,5,", 1))
    assert_refused(command, "resume", "run", "stop.generations=3", named="run: schedule.csv would")


KILLED = """
import os, sys
from pathlib import Path
from islands.cli.main import main

def replace(draft, path, replace=Path.replace):
    if path == Path(sys.argv[1]):
        os._exit(9)
    return replace(draft, path)

Path.replace = replace
main(["quote", "run", "today.csv", "out=quote"])
"""


@pytest.mark.slow
def test_a_quote_that_is_killed_can_be_repeated(command):
    command(*SOLVE, "out=run")
    Path("today.csv").write_text(f"{SHOP}N,10,Lathe,2,\n")
    assert subprocess.run([sys.executable, "-c", KILLED, "quote/result.json"]).returncode == 9
    assert "repeat its command" in command("resume", "quote")[2]
    assert command("quote", "run", "today.csv", "out=quote")[0] == 0
    assert load_result("quote").quotes()[0]["promise"] == 2
    assert list(Path("quote").glob(".*")) == []
    assert_refused(
        command, "quote", "run", "today.csv", "out=quote", named="already", folder="quote"
    )
